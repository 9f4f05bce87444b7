//! What is stored about the passcode.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Passcode {
    /// An Argon2id hash in the PHC format. `None` if no passcode is set.
    pub hash: Option<String>,
    /// The tries with a passcode or a finger since the lock was last opened.
    pub wrong_tries: u32,
}

/// What can still open the lock, besides the password. The default is nothing.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Tries {
    pub has_passcode: bool,
    pub left: u32,
}

impl Passcode {
    pub const DIGITS: RangeInclusive<usize> = 4..=12;
    pub const MAX_TRIES: u32 = 5;

    /// Whether `text` could be a passcode.
    pub fn has_form(text: &str) -> bool {
        Self::DIGITS.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn tries(&self) -> Tries {
        Tries {
            has_passcode: self.hash.is_some(),
            left: Self::MAX_TRIES.saturating_sub(self.wrong_tries),
        }
    }

    /// Counts a try as wrong. False if none was left.
    pub fn spend_try(&mut self) -> bool {
        let has_one = self.tries().left > 0;
        self.wrong_tries += u32::from(has_one);
        has_one
    }
}

impl Tries {
    pub fn allow_passcode(self) -> bool {
        self.has_passcode && self.left > 0
    }
}
