//! Decisions and plain data. Nothing here draws, calls D-Bus, opens a file or reads a clock.

pub mod app;
pub mod badge;
pub mod encoding;
pub mod grid;
pub mod home;
pub mod id;
pub mod input;
pub mod layout;
pub mod machine;
pub mod palette;
pub mod policy;
pub mod request_error;
pub mod role;
pub mod search;
pub mod supervision;
pub mod text;
pub mod usage;
pub mod widget;
