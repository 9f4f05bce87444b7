//! A finger on the home bar. A tap or a swipe up goes home, and a swipe up that comes to rest opens
//! the recents. A tap on the keyboard's mark calls the keyboard, or sends it away.

use std::time::{Duration, Instant};

use super::InputCommand;
use crate::model::input::Finger;

/// In logical pixels: a swipe goes up at least this far, and a tap or a resting finger strays no
/// further than that.
const SWIPE: f64 = 36.0;
const SLACK: f64 = 14.0;
const REST: Duration = Duration::from_millis(350);

type Point = (f64, f64);

#[derive(Debug)]
struct Touching {
    start: Point,
    last: Point,
    /// Where it has been lingering, high above the bar, and since when.
    resting: Option<(Point, Instant)>,
    has_strayed: bool,
}

#[derive(Debug, Default)]
pub struct Stroke {
    touching: Option<Touching>,
    /// The keyboard's mark reaches from this far along the bar to its end.
    keyboard_from: Option<f64>,
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

impl Stroke {
    pub fn on_bar(keyboard_from: Option<f64>) -> Self {
        let touching = None;
        Self {
            touching,
            keyboard_from,
        }
    }

    pub fn is_touching(&self) -> bool {
        self.touching.is_some()
    }

    pub fn handle(&mut self, finger: Finger, now: Instant) -> Option<InputCommand> {
        match (finger, &mut self.touching) {
            (Finger::Down(start), _) => {
                self.touching = Some(Touching {
                    start,
                    last: start,
                    resting: None,
                    has_strayed: false,
                });
            }
            (Finger::Moved(at), Some(touch)) => {
                touch.last = at;
                touch.has_strayed |= distance(at, touch.start) > SLACK;
                let still = touch
                    .resting
                    .filter(|(place, _)| distance(*place, at) <= SLACK);
                touch.resting = still
                    .or(Some((at, now)))
                    .filter(|_| touch.start.1 - at.1 >= SWIPE);
            }
            (Finger::Up, _) => {
                let touch = self.touching.take()?;
                let is_on_mark = self.keyboard_from.is_some_and(|from| touch.start.0 >= from);
                if is_on_mark && !touch.has_strayed {
                    return Some(InputCommand::Keyboard);
                }
                let has_risen = touch.start.1 - touch.last.1 > SLACK;
                return (has_risen || !touch.has_strayed).then_some(InputCommand::Home);
            }
            (Finger::Cancelled, _) => self.touching = None,
            (Finger::Moved(_), None) => {}
        }
        None
    }

    pub fn wake_at(&self) -> Option<Instant> {
        Some(self.touching.as_ref()?.resting?.1 + REST)
    }

    pub fn tick(&mut self, now: Instant) -> Option<InputCommand> {
        self.wake_at().filter(|due| *due <= now)?;
        self.touching = None;
        Some(InputCommand::Recents)
    }
}
