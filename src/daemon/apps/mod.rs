//! Launches apps, follows their windows, and keeps the persistent ones running.

pub mod autostart;
pub mod launches;
pub mod owners;
pub mod persistent;
pub mod shortcut_files;
pub mod windows;
