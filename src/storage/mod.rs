//! What Doorsill keeps on disk: configuration, state and the grid's layout.

pub mod catalog;
pub mod config;
mod file;
mod formats;
pub mod inventory;
pub mod notifications;
pub mod pictures;
pub mod recent_files;
pub mod screenshots;
pub mod session_config;
mod shortcuts;
pub mod software;
pub mod terminal;
mod unknown;

pub use file::{Error, Stored};
