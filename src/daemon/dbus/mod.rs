//! The daemon's name and interface on the session bus.

pub mod claim;
pub mod server;
pub mod unanswered;
