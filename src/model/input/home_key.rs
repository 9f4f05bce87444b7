//! A remote's Home key, as a compositor's key binding tells of it.
//!
//! labwc cannot bind both the press and the release of a key. But every compositor runs a binding
//! again and again while its key is held, faster than anyone can press.

use std::time::{Duration, Instant};

use super::InputCommand;

const REPEAT: Duration = Duration::from_millis(220);
const REPEATS_TO_HOLD: u32 = 2;

#[derive(Debug, Default)]
pub struct HomeKey {
    last: Option<Instant>,
    repeats: u32,
}

impl HomeKey {
    pub fn press(&mut self, now: Instant) -> Option<InputCommand> {
        let is_repeat = self
            .last
            .replace(now)
            .is_some_and(|last| now < last + REPEAT);
        self.repeats = if is_repeat {
            self.repeats.saturating_add(1)
        } else {
            0
        };
        match self.repeats {
            0 => Some(InputCommand::Home),
            REPEATS_TO_HOLD => Some(InputCommand::Recents),
            _ => None,
        }
    }
}
