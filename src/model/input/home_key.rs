//! A remote's Home key, as a compositor's key binding tells of it.
//!
//! labwc cannot bind both the press and the release of a key. But every compositor runs a binding
//! again and again while its key is held, faster than anyone can press. So a second press is known
//! from a held key's first repeat by the silence after it.

use std::time::{Duration, Instant};

use super::InputCommand;

const REPEAT: Duration = Duration::from_millis(220);
/// A held key first repeats within this time.
const FIRST_REPEAT: Duration = Duration::from_millis(800);
/// This many calls in a row, the first press among them, are a held key.
const CALLS_TO_HOLD: u32 = 4;

#[derive(Debug, Default)]
pub struct HomeKey {
    last: Option<Instant>,
    /// How many calls there have been in a row.
    calls: u32,
}

impl HomeKey {
    pub fn press(&mut self, now: Instant) -> Option<InputCommand> {
        let pause = if self.calls == 1 {
            FIRST_REPEAT
        } else {
            REPEAT
        };
        let goes_on = self
            .last
            .replace(now)
            .is_some_and(|last| now < last + pause);
        self.calls = if goes_on {
            self.calls.saturating_add(1)
        } else {
            1
        };
        match self.calls {
            1 => Some(InputCommand::Home),
            CALLS_TO_HOLD => Some(InputCommand::Recents),
            _ => None,
        }
    }

    /// When [`Self::tick`] has something to say.
    pub fn wake_at(&self) -> Option<Instant> {
        let is_undecided = (2..CALLS_TO_HOLD).contains(&self.calls);
        self.last.filter(|_| is_undecided).map(|last| last + REPEAT)
    }

    pub fn tick(&mut self, now: Instant) -> Option<InputCommand> {
        self.wake_at().filter(|due| *due <= now)?;
        let calls = std::mem::take(self).calls;
        Some(match calls {
            2 => InputCommand::HomeTwice,
            _ => InputCommand::HomeOnly,
        })
    }
}
