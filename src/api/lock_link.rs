//! The link between the daemon and `doorsill-lock`: lines of JSON, on a socket that the lock screen
//! listens on.
//!
//! A lock outlives the daemon, so the two may come from different builds. No message can unlock.

use std::io;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::model::input::{Control, PadBrand};
use crate::model::lock::AppArrivals;
use crate::model::machine::{Battery, Media, Transport};
use crate::model::palette::Style;
use crate::platform::files::login;

pub fn path() -> io::Result<PathBuf> {
    login::file_of_display("lock-screen")
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct LockStatus {
    /// The home's, once one of our screens has told it.
    pub style: Option<Style>,
    pub battery: Option<Battery>,
    pub media: Option<Media>,
    pub notifications: Vec<AppArrivals>,
    /// The monitors are off.
    pub is_dark: bool,
    /// The machine is going to sleep, or another session has the seat.
    pub is_away: bool,
}

/// It cannot be printed, as a gamepad's buttons may spell a secret.
#[derive(Deserialize, Serialize)]
pub enum ToLock {
    Status(LockStatus),
    Pad {
        control: Control,
        brand: PadBrand,
        /// The button is still held from before.
        is_repeat: bool,
    },
}

#[derive(Debug, Deserialize, Serialize)]
pub enum FromLock {
    /// The user has pressed, touched or pointed at something.
    Input,
    Media(Transport),
}
