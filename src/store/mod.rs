//! What Doorsill keeps on disk: configuration, state and the grid's layout.

pub mod config;
pub mod edit;
mod file;
pub mod layout;
mod lock_settings;
pub mod state;
mod unknown;

pub use file::{Error, Stored};
