//! The decisions of `doorsill-lock`.
//!
//! The [`Gate`] holds what is typed, and alone decides when the screen opens. The [`Panel`] decides
//! what the lock screen shows and what each key or touch means, and can only ask the gate.

mod arrivals;
mod gate;
mod panel;
mod passcode;
mod reach;
mod secret;
mod strokes;
#[cfg(test)]
mod tests;

pub use arrivals::{AppArrivals, Arrivals, LockShows, one_line};
pub use gate::{Check, Effect, Entry, Event, Finger, Gate, Notice, Verdict};
pub use panel::{Button, Input, Keys, Offers, Panel, Request, Target};
pub use passcode::{Passcode, Tries};
pub use reach::{LockerKind, Means, Obstacle};
pub use secret::Secret;
pub use strokes::strokes_for;

pub const PROGRAM: &str = "doorsill-lock";
