//! A remote's Home key, as a compositor's key binding tells of it.
//!
//! labwc cannot bind both the press and the release of a key. But every compositor runs a binding
//! again and again while its key is held, faster than anyone can press.

use std::time::{Duration, Instant};

use super::InputCommand;

const REPEAT: Duration = Duration::from_millis(220);
/// A held key first repeats within this time, and must not undo its own press.
const FIRST_REPEAT: Duration = Duration::from_millis(800);
const REPEATS_TO_HOLD: u32 = 2;

#[derive(Debug, Default)]
pub struct HomeKey {
    last: Option<Instant>,
    repeats: u32,
}

impl HomeKey {
    pub fn press(&mut self, now: Instant) -> Option<InputCommand> {
        let last = self.last.replace(now);
        let follows_within = |time| last.is_some_and(|last| now < last + time);
        self.repeats = if follows_within(REPEAT) {
            self.repeats.saturating_add(1)
        } else {
            0
        };
        match self.repeats {
            0 if follows_within(FIRST_REPEAT) => Some(InputCommand::HomeOnly),
            0 => Some(InputCommand::Home),
            REPEATS_TO_HOLD => Some(InputCommand::Recents),
            _ => None,
        }
    }
}
