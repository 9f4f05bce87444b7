//! The top edge of the primary monitor: the room for the status bar, and an unseen handle that
//! pulls the shade down while there is no bar.
//!
//! Both belong to the daemon. So no window moves when the bar gives way, or when its process ends.

mod wayland;
mod x11;

use std::error::Error;

pub use self::wayland::reserve_strip;
use crate::model::input::Finger;

/// The height of the status bar, in logical pixels.
pub const STRIP: i32 = 32;
/// The handle reaches at most this far down, and banners leave that free.
pub const HANDLE: i32 = 10;

/// How much of the edge the handle takes from the app beneath.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Reach {
    /// All of it, and deep enough for a finger.
    Finger,
    /// The topmost pixels in the middle, which a pointer cannot miss.
    Pointer,
}

impl Reach {
    /// A width of 0 is the monitor's.
    fn size(self) -> (i32, i32) {
        match self {
            Self::Finger => (0, HANDLE),
            Self::Pointer => (320, 2),
        }
    }
}

/// Keeps the handle there for as long as this is awaited, and reports what happens on it.
pub async fn keep_handle(
    output: Option<String>,
    reach: Reach,
    report: impl AsyncFn(Finger),
) -> Result<(), Box<dyn Error>> {
    match super::is_x11() {
        true => x11::keep_handle(output, reach, report).await,
        false => wayland::keep_handle(output, reach, report).await,
    }
}
