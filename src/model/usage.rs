//! How often and how lately each app was used.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The apps used longest ago are forgotten beyond this number.
const MAX_USED: usize = 1000;
/// A launch counts half as much after two weeks. In milliseconds.
const HALF_LIFE: f64 = 14.0 * 24.0 * 3_600_000.0;
/// A bare count may have been run up over years.
const MAX_ASSUMED_HABIT: u64 = 50;

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Usage {
    apps: BTreeMap<String, Use>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Use {
    pub count: u64,
    /// Milliseconds since 1970.
    pub last: u64,
    /// The launches as of `last`, in thousandths. Old ones count less. Older files lack it.
    habit: Option<u64>,
}

impl Use {
    fn habit(&self) -> f64 {
        self.habit
            .map_or(self.count.min(MAX_ASSUMED_HABIT) as f64, |habit| {
                habit as f64 / 1000.0
            })
    }

    /// The time at which the habit will have faded to one launch. All fade alike, so this ranks
    /// them with no clock.
    pub fn standing(&self) -> u64 {
        self.last
            .saturating_add((self.habit().max(1.0).log2() * HALF_LIFE) as u64)
    }
}

impl Usage {
    pub fn of(&self, id: &str) -> Use {
        self.apps.get(id).copied().unwrap_or_default()
    }

    /// `now` is in milliseconds since 1970.
    pub fn record_at(&mut self, id: &str, now: u64) {
        let before = self.of(id);
        let faded =
            before.habit() * 0.5_f64.powf(now.saturating_sub(before.last) as f64 / HALF_LIFE);
        let habit = Some(((faded + 1.0) * 1000.0).round() as u64);
        let (count, last) = (before.count.saturating_add(1), now);
        self.apps.insert(id.to_owned(), Use { count, last, habit });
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
