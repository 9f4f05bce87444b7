//! The home bar's surface: a slim pill on the bottom edge, above fullscreen windows.
//! It takes no keys, and takes touches only on itself.

mod wayland;
mod x11;

use std::error::Error;

use crate::model::input::Finger;

/// In logical pixels: the area that takes touches, and the pill in its middle.
pub const SIZE: (i32, i32) = (240, 22);
/// With the keyboard's mark the bar is wider at both ends, so that the pill stays in the middle.
const SIZE_WITH_KEYBOARD: (i32, i32) = (340, 22);
const MARK_WIDTH: i32 = 70;
const PILL: (i32, i32) = (120, 5);
const PRESSED_PILL: (i32, i32) = (140, 7);

pub enum Bar {
    Wayland(Box<wayland::Bar>),
    X11(Box<x11::Bar>),
}

impl Bar {
    /// The keyboard's mark shows only on Wayland, where the keyboards run.
    pub async fn open(offers_keyboard: bool) -> Result<Self, Box<dyn Error>> {
        Ok(if super::is_x11() {
            Self::X11(x11::Bar::open().await?.into())
        } else {
            Self::Wayland(wayland::Bar::open(offers_keyboard).await?.into())
        })
    }

    /// How far along the bar the keyboard's mark begins, if it has one.
    pub fn keyboard_from(&self) -> Option<f64> {
        let has_mark = matches!(self, Self::Wayland(bar) if bar.offers_keyboard);
        has_mark.then_some((SIZE_WITH_KEYBOARD.0 - MARK_WIDTH).into())
    }

    /// What the first finger or the pointer does next. `None` once the display has gone.
    pub async fn finger(&self) -> Option<Finger> {
        match self {
            Self::Wayland(bar) => bar.finger().await,
            Self::X11(bar) => bar.finger().await,
        }
    }

    pub fn set_pressed(&self, is_pressed: bool) {
        match self {
            Self::Wayland(bar) => bar.set_pressed(is_pressed),
            Self::X11(bar) => bar.set_pressed(is_pressed),
        }
    }

    /// It stands above panels and an on-screen keyboard, unless a fullscreen window covers those.
    pub fn set_over_all(&self, is_over_all: bool) {
        if let Self::Wayland(bar) = self {
            bar.set_over_all(is_over_all);
        }
    }

    /// Goes above all that has come since.
    pub fn lift(&self) {
        match self {
            Self::Wayland(bar) => bar.lift(),
            Self::X11(bar) => bar.lift(),
        }
    }
}

fn pill(is_pressed: bool) -> (i32, i32) {
    if is_pressed { PRESSED_PILL } else { PILL }
}
