//! The user's choices among homes, and how apps are used.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::home::Choices;
use crate::system::dirs;

/// The apps used longest ago are forgotten beyond this number.
const MAX_USED: usize = 1000;

impl Stored for Choices {
    const VERSION: u64 = 1;

    fn path() -> PathBuf {
        dirs::our_state().join("choices.json")
    }
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Usage {
    apps: BTreeMap<String, Use>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Use {
    pub count: u64,
    /// Milliseconds since 1970.
    pub last: u64,
}

impl Stored for Usage {
    const VERSION: u64 = 1;

    fn path() -> PathBuf {
        dirs::our_state().join("usage.json")
    }
}

impl Usage {
    pub fn of(&self, id: &str) -> Use {
        self.apps.get(id).copied().unwrap_or_default()
    }

    pub fn record(&mut self, id: &str) {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |time| time.as_millis() as u64);
        self.apps.insert(
            id.to_owned(),
            Use {
                count: self.of(id).count.saturating_add(1),
                last: now,
            },
        );
        if self.apps.len() > MAX_USED
            && let Some(oldest) = self.recent().last().map(|id| (*id).to_owned())
        {
            self.apps.remove(&oldest);
        }
    }

    /// IDs, the last used first.
    pub fn recent(&self) -> Vec<&str> {
        let mut ids: Vec<_> = self.apps.keys().map(String::as_str).collect();
        ids.sort_by_key(|id| std::cmp::Reverse(self.of(id).last));
        ids
    }
}
