//! The programs that complete a session, and when the screen locks.

mod guard;
mod resolve;
mod supervisor;
#[cfg(test)]
mod tests;

pub use guard::{Guard, GuardEvent};
pub use resolve::{RoleResolution, Roles};
use serde::{Deserialize, Serialize};
pub use supervisor::{Effect, Event, Notice, Supervisor};

use crate::tr;

#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Locker,
    Notifications,
    Polkit,
    Keyboard,
}

impl Role {
    pub const ALL: [Self; 4] = [
        Self::Locker,
        Self::Notifications,
        Self::Polkit,
        Self::Keyboard,
    ];

    /// As manifests, commands and stored choices have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Locker => "locker",
            Self::Notifications => "notifications",
            Self::Polkit => "polkit",
            Self::Keyboard => "keyboard",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|role| role.name().eq_ignore_ascii_case(name))
    }

    /// Whether the user's password passes through its program.
    pub fn sees_passwords(self) -> bool {
        self != Self::Notifications
    }

    /// For the user, who may never have heard of the program.
    pub fn outage(self) -> String {
        match self {
            Self::Locker => tr!("The lock screen has stopped working."),
            Self::Notifications => tr!("Notifications have stopped working."),
            Self::Polkit => tr!("Password prompts have stopped working."),
            Self::Keyboard => tr!("The on-screen keyboard has stopped working."),
        }
    }

    /// The Debian package to suggest when nothing fills it.
    pub fn package(self) -> &'static str {
        match self {
            Self::Locker => "swaylock",
            Self::Notifications => "mako-notifier",
            Self::Polkit => "mate-polkit",
            Self::Keyboard => "squeekboard",
        }
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
