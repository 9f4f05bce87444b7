//! What the power menu can do.

use serde::{Deserialize, Serialize};

use crate::tr;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Power {
    Lock,
    LogOut,
    Suspend,
    Restart,
    PowerOff,
}

impl Power {
    pub const ALL: [Self; 5] = [
        Self::Lock,
        Self::LogOut,
        Self::Suspend,
        Self::Restart,
        Self::PowerOff,
    ];

    /// Whether the open windows go with it.
    pub fn ends_session(self) -> bool {
        matches!(self, Self::LogOut | Self::Restart | Self::PowerOff)
    }

    /// As the D-Bus API has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lock => "lock",
            Self::LogOut => "log-out",
            Self::Suspend => "suspend",
            Self::Restart => "restart",
            Self::PowerOff => "power-off",
        }
    }

    pub fn title(self) -> String {
        match self {
            Self::Lock => tr!("Lock"),
            Self::LogOut => tr!("Log out"),
            Self::Suspend => tr!("Suspend"),
            Self::Restart => tr!("Restart"),
            Self::PowerOff => tr!("Power off"),
        }
    }

    /// What else people call it, for the search.
    pub fn keywords(self) -> String {
        match self {
            Self::Lock => tr!("lock screen"),
            Self::LogOut => tr!("logout; log off; sign out"),
            Self::Suspend => tr!("sleep; standby"),
            Self::Restart => tr!("reboot"),
            Self::PowerOff => tr!("poweroff; shut down; shutdown; turn off; switch off"),
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|action| action.name() == name)
    }
}
