//! What Doorsill keeps on disk: configuration, state and the grid's layout.

pub mod config;
pub mod edit;
mod file;
mod formats;
pub mod layout;
mod lock_settings;
mod unknown;
pub mod usage;

pub use file::{Error, Stored};
