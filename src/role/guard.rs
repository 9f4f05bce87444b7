//! Decides when the screen locks, blanks and lets the machine sleep. These rules hold after every happening:
//!
//! - a lock ends only because its locker has finished, or because logind asked for that;
//! - sleep that is to be locked waits until the lock is up;
//! - the monitors are off only while the user is idle, and never before a lock that is coming has had its chance.

use std::time::Duration;

/// A lock screen that was woken and left alone goes dark again this soon.
const LOCKED_IDLE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub enum Happening {
    LockAsked,
    UnlockAsked,
    /// The locker says that it is up, or has had its time where nothing can tell.
    LockerUp,
    /// Nothing is drawn any more but what a lock may draw.
    Covered,
    /// The locker has been given its time, and is not seen yet.
    LockerLate,
    LockerFailed,
    /// Nothing locks the screen any more.
    Opened,
    /// The locker has gone, but the compositor keeps the lock.
    CannotOpen,
    Idle {
        locks: bool,
    },
    /// The compositor has seen input, and counts afresh by itself.
    Input,
    /// Activity that the compositor knows nothing of.
    Stirred,
    /// Whether any app asks over D-Bus that the screen stay on.
    Inhibited(bool),
    Sleep {
        locks: bool,
    },
    Woke,
}

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
enum Lock {
    #[default]
    Open,
    Closing,
    Late,
    Closed,
    Opening {
        closes_again: bool,
    },
}

#[derive(Debug, Default)]
pub struct Guard {
    lock: Lock,
    is_idle: bool,
    is_inhibited: bool,
    /// While the machine is going to sleep: whether it must be locked first.
    sleep: Option<bool>,
    stirrings: u64,
}

impl Guard {
    pub fn handle(&mut self, happening: Happening) {
        match (happening, self.lock) {
            (Happening::LockAsked, _) => self.close(),
            (Happening::UnlockAsked, Lock::Open) => {}
            (Happening::UnlockAsked, _) => {
                self.lock = Lock::Opening {
                    closes_again: false,
                };
                self.stir();
            }
            // With the monitors off, anything looks covered.
            (Happening::Covered, Lock::Late) if self.is_idle => {}
            (Happening::LockerUp | Happening::Covered, Lock::Closing | Lock::Late) => {
                self.lock = Lock::Closed
            }
            (Happening::LockerLate | Happening::LockerFailed, Lock::Closing) => {
                self.lock = Lock::Late;
            }
            (Happening::LockerFailed, Lock::Closed) => self.lock = Lock::Late,
            (Happening::Opened, Lock::Opening { closes_again: true })
            | (Happening::CannotOpen, Lock::Opening { .. }) => self.lock = Lock::Closing,
            (Happening::Opened, _) => {
                self.lock = Lock::Open;
                self.stir();
            }
            (Happening::Idle { locks }, _) if !self.is_kept_awake() => {
                self.is_idle = true;
                if locks {
                    self.close();
                }
            }
            (Happening::Idle { .. } | Happening::Stirred, _) => self.stir(),
            (Happening::Input, _) => self.is_idle = false,
            (Happening::Inhibited(is_inhibited), _) => self.is_inhibited = is_inhibited,
            (Happening::Sleep { locks }, _) => self.sleep = Some(locks),
            (Happening::Woke, _) => {
                self.sleep = None;
                self.stir();
            }
            _ => {}
        }
        // Also if the password was accepted just as the lid closed.
        if self.sleep == Some(true) {
            self.close();
        }
    }

    fn close(&mut self) {
        match &mut self.lock {
            Lock::Open => self.lock = Lock::Closing,
            Lock::Opening { closes_again } => *closes_again = true,
            _ => {}
        }
    }

    fn stir(&mut self) {
        self.is_idle = false;
        self.stirrings += 1;
    }

    /// A film behind the lock is not being watched.
    fn is_kept_awake(&self) -> bool {
        self.is_inhibited && !self.is_locked()
    }

    pub fn is_locked(&self) -> bool {
        self.lock != Lock::Open
    }

    pub fn is_lock_up(&self) -> bool {
        self.lock == Lock::Closed
    }

    pub fn wants_locker(&self) -> bool {
        matches!(self.lock, Lock::Closing | Lock::Late | Lock::Closed)
    }

    pub fn is_opening(&self) -> bool {
        matches!(self.lock, Lock::Opening { .. })
    }

    pub fn is_blank(&self) -> bool {
        self.is_idle && self.lock != Lock::Closing
    }

    /// Whether logind must wait for us before it sleeps.
    pub fn delays_sleep(&self) -> bool {
        self.sleep.is_none_or(|locks| locks && !self.is_lock_up())
    }

    /// The idle time to count, with a number that changes when the count must start again.
    /// `None` while the present count must stay: a new one would not tell of the user's return.
    pub fn idle_count(&self, blank_after: Option<Duration>) -> Option<(Option<Duration>, u64)> {
        let limit = if self.is_locked() {
            LOCKED_IDLE
        } else {
            Duration::MAX
        };
        let time = blank_after.filter(|_| !self.is_kept_awake());
        (!self.is_idle).then_some((time.map(|time| time.min(limit)), self.stirrings))
    }
}
