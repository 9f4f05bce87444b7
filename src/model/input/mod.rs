//! What gamepads, fingers on the home bar and a remote's Home key mean.

mod home_key;
mod pads;
mod stroke;
#[cfg(test)]
mod tests;

pub use home_key::HomeKey;
pub use pads::{PadButton, PadEvent, Pads, Stick};
use serde::{Deserialize, Serialize};
pub use stroke::Stroke;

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

impl PadBrand {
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
    Home,
    Recents,
}

/// Places are in logical pixels, from any origin that holds for the stroke.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finger {
    Down((f64, f64)),
    Moved((f64, f64)),
    Up,
    Cancelled,
}
