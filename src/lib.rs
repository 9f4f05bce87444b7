//! The parts that the `doorsill` and `doorsill-ui` programs share.
//!
//! This library is internal, and any release may change it. Other programs use the command line or
//! the D-Bus API. `docs/architecture.md` is the map of these modules.

#![doc(hidden)]

pub mod api;
pub mod i18n;
pub mod launch;
pub mod model;
pub mod platform;
pub mod storage;

/// The application ID, which is also the daemon's bus name.
pub const APP_ID: &str = "io.github.doorsill.Doorsill";
/// The app ID of the window that asks a question over the apps.
/// The entry that starts Doorsill itself.
pub const OWN_ENTRY: &str = "io.github.doorsill.Doorsill.desktop";
pub const PROMPT_ID: &str = "io.github.doorsill.Doorsill.Prompt";
/// The app ID of the settings' window.
pub const SETTINGS_ID: &str = "io.github.doorsill.Doorsill.Settings";

#[cfg(test)]
include!("../tests/support/seeded.rs");
