//! From the buttons of any number of gamepads to commands: arrows repeat, and Guide can be held.

use std::time::{Duration, Instant};

use super::{Control, InputCommand};

const FIRST_REPEAT: Duration = Duration::from_millis(400);
const NEXT_REPEAT: Duration = Duration::from_millis(110);
const HOLD: Duration = Duration::from_millis(550);
/// A stick counts as pushed beyond the first share of its travel, and until it is back within the
/// second.
const PUSHED: f32 = 0.6;
const RELEASED: f32 = 0.35;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum PadButton {
    Control(Control),
    /// The left stick, as a second d-pad.
    Stick(Control),
    Guide,
    /// It shows only that the user is there.
    Other,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum PadEvent {
    Down(PadButton),
    Up(PadButton),
    Unplugged,
}

/// A button that is down, with its pad and the time at which that next means something.
#[derive(Debug)]
struct Held {
    pad: usize,
    button: PadButton,
    due: Instant,
}

#[derive(Debug, Default)]
pub struct Pads {
    /// Only the arrow that was pressed last repeats.
    arrow: Option<Held>,
    guide: Option<Held>,
    /// Whether Up, while Guide is held, stands for the shade.
    pub offers_shade: bool,
}

impl Pads {
    pub fn handle(&mut self, pad: usize, event: PadEvent, now: Instant) -> Option<InputCommand> {
        let holds_guide =
            self.offers_shade && self.guide.as_ref().is_some_and(|held| held.pad == pad);
        match event {
            PadEvent::Down(PadButton::Control(Control::Up) | PadButton::Stick(Control::Up))
                if holds_guide =>
            {
                (self.guide, self.arrow) = (None, None);
                Some(InputCommand::Shade)
            }
            PadEvent::Down(button @ (PadButton::Control(control) | PadButton::Stick(control))) => {
                let due = now + FIRST_REPEAT;
                self.arrow = control.is_arrow().then_some(Held { pad, button, due });
                Some(InputCommand::Control(control))
            }
            PadEvent::Down(button @ PadButton::Guide) => {
                let due = now + HOLD;
                self.guide = Some(Held { pad, button, due });
                None
            }
            PadEvent::Down(PadButton::Other) => None,
            PadEvent::Up(button) => {
                let is_it = |held: &mut Held| held.pad == pad && held.button == button;
                self.arrow.take_if(is_it);
                self.guide.take_if(is_it).map(|_| InputCommand::Home)
            }
            PadEvent::Unplugged => {
                self.arrow.take_if(|held| held.pad == pad);
                self.guide.take_if(|held| held.pad == pad);
                None
            }
        }
    }

    /// When [`Self::tick`] has something to say.
    pub fn wake_at(&self) -> Option<Instant> {
        self.arrow
            .iter()
            .chain(&self.guide)
            .map(|held| held.due)
            .min()
    }

    pub fn tick(&mut self, now: Instant) -> Option<InputCommand> {
        if self.guide.take_if(|held| held.due <= now).is_some() {
            return Some(InputCommand::Recents);
        }
        let held = self.arrow.as_mut().filter(|held| held.due <= now)?;
        held.due = now + NEXT_REPEAT;
        match held.button {
            PadButton::Control(control) | PadButton::Stick(control) => {
                Some(InputCommand::Control(control))
            }
            PadButton::Guide | PadButton::Other => None,
        }
    }
}

/// Turns a stick's two axes into one of four directions, without flutter at an edge or a diagonal.
#[derive(Debug, Default)]
pub struct Stick {
    pub right: f32,
    pub up: f32,
    pushed: Option<Control>,
}

impl Stick {
    /// Call it after changing an axis. Returns the direction that ended and the one that began.
    pub fn settle(&mut self) -> [Option<Control>; 2] {
        let ways = [
            (Control::Right, self.right),
            (Control::Left, -self.right),
            (Control::Up, self.up),
            (Control::Down, -self.up),
        ];
        let goes_on = |&(way, share): &(Control, f32)| Some(way) == self.pushed && share > RELEASED;
        if ways.iter().any(goes_on) {
            return [None, None];
        }
        let beyond = ways.into_iter().filter(|(_, share)| *share > PUSHED);
        let now = beyond
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(way, _)| way);
        [std::mem::replace(&mut self.pushed, now), now]
    }
}
