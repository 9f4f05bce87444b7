//! Whether the user could open a lock, with the devices that they have.

use crate::model::App;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum LockerKind {
    /// It has keys of its own, for any device.
    Ours,
    /// One of the others that Doorsill knows. It takes the account's password, from a keyboard.
    Known,
    Unknown,
}

impl LockerKind {
    pub fn of(locker: &App) -> Self {
        match (locker.program.as_str(), locker.file.is_empty()) {
            (super::PROGRAM, _) => Self::Ours,
            (_, true) => Self::Known,
            (_, false) => Self::Unknown,
        }
    }
}

/// What the user has to open a lock with.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Means {
    /// One with letters.
    pub has_keyboard: bool,
    /// A touch screen, a pointer, a remote or a gamepad.
    pub has_other_device: bool,
    pub has_password: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Obstacle {
    NoKeyboard,
    NoPassword,
}

impl Means {
    /// A passcode does not count in place of a password, since five wrong tries use it up.
    pub fn obstacle(self, locker: LockerKind) -> Option<Obstacle> {
        let can_enter = self.has_keyboard || (locker == LockerKind::Ours && self.has_other_device);
        if !can_enter {
            Some(Obstacle::NoKeyboard)
        } else {
            (!self.has_password && locker != LockerKind::Unknown).then_some(Obstacle::NoPassword)
        }
    }
}
