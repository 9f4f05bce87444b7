//! The parts that the `doorsill` and `doorsill-ui` programs share.
//!
//! This library is internal, and any release may change it. Other programs use the command line or the
//! D-Bus API. `docs/architecture.md` is the map of these modules.

#![doc(hidden)]

pub mod api;
pub mod app;
pub mod badge;
pub mod catalog;
pub mod cli;
pub mod daemon;
pub mod encoding;
pub mod grid;
pub mod home;
pub mod i18n;
pub mod id;
pub mod input;
pub mod inventory;
pub mod launch;
pub mod machine;
pub mod palette;
pub mod pictures;
pub mod policy;
pub mod request_error;
pub mod role;
pub mod search;
pub mod session_config;
pub mod store;
pub mod supervision;
pub mod system;
pub mod text;
pub mod widget;

/// The application ID, which is also the daemon's bus name.
pub const APP_ID: &str = "io.github.doorsill.Doorsill";
/// The app ID of the window that asks a question over the apps.
pub const PROMPT_ID: &str = "io.github.doorsill.Doorsill.Prompt";

#[cfg(test)]
include!("../tests/support/seeded.rs");
