//! What gamepads, fingers on the home bar and on the top edge, and a remote's Home key mean.

mod home_key;
mod key_layout;
mod keysyms;
pub mod lessons;
mod pads;
mod pull;
mod stroke;
#[cfg(test)]
mod tests;

pub use home_key::HomeKey;
pub use key_layout::{KeyCap, KeyLayout};
pub use keysyms::{OK_KEYCODES, OK_KEYSYMS};
pub use pads::{PadButton, PadEvent, Pads, Stick};
pub use pull::{Pull, ShadePosition};
use serde::{Deserialize, Serialize};
pub use stroke::Stroke;

/// A television is laid out as if it had this many lines, so that text can be read from afar.
const TELEVISION_LINES: i32 = 540;

/// How much larger everything is drawn on a television of this size.
pub fn television_zoom(width: i32, height: i32) -> f64 {
    (f64::from(width.min(height)) / f64::from(TELEVISION_LINES)).max(1.0)
}

/// What a screen can be told to do without a keyboard.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Control {
    Up,
    Down,
    Left,
    Right,
    Open,
    Back,
    Menu,
    PageBack,
    PageOn,
}

impl Control {
    pub fn is_arrow(self) -> bool {
        matches!(self, Self::Up | Self::Down | Self::Left | Self::Right)
    }
}

/// Whose names a gamepad's buttons have.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum PadBrand {
    Nintendo,
    Sony,
    #[default]
    Xbox,
}

/// What is printed on a gamepad's buttons.
pub struct ButtonNames {
    pub south: &'static str,
    pub east: &'static str,
    pub north: &'static str,
    pub shoulders: &'static str,
}

impl PadBrand {
    pub fn names(self) -> ButtonNames {
        let [south, east, north, shoulders] = match self {
            Self::Xbox => ["A", "B", "Y", "LB RB"],
            Self::Nintendo => ["B", "A", "X", "L R"],
            Self::Sony => ["×", "○", "△", "L1 R1"],
        };
        ButtonNames {
            south,
            east,
            north,
            shoulders,
        }
    }

    pub fn of_vendor(usb_id: Option<u16>) -> Self {
        match usb_id {
            Some(0x057e) => Self::Nintendo,
            Some(0x054c) => Self::Sony,
            _ => Self::Xbox,
        }
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum InputCommand {
    Control(Control),
    /// Go home, or from there back to the app.
    Home,
    /// Go home, and stay there.
    HomeOnly,
    /// A remote's Home key was pressed a second time. The first press has been acted on.
    HomeTwice,
    /// Open or close the shade.
    Shade,
    Recents,
    /// Call the on-screen keyboard, or send it away.
    Keyboard,
}

/// What is asked of the on-screen keyboard.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum KeyboardRequest {
    Show,
    Hide,
    Toggle,
}

impl KeyboardRequest {
    pub const NAMES: [&str; 3] = ["show", "hide", "toggle"];

    pub fn named(word: &str) -> Option<Self> {
        let mut all = Self::NAMES
            .into_iter()
            .zip([Self::Show, Self::Hide, Self::Toggle]);
        all.find_map(|(name, request)| (name == word).then_some(request))
    }

    /// Whether a keyboard is to be shown afterwards.
    pub fn shows(self, is_shown: bool) -> bool {
        self == Self::Show || (self == Self::Toggle && !is_shown)
    }
}

/// Places are in logical pixels, from any origin that holds for the stroke.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Finger {
    Down((f64, f64)),
    Moved((f64, f64)),
    Up,
    Cancelled,
}
