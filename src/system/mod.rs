//! The outside world, a file for each part of it.

pub mod backlight;
pub mod bus;
mod bus_runtime;
pub mod caller;
pub mod dirs;
pub mod display;
pub mod event_loop;
pub mod files;
mod flatpak;
pub mod gpu;
pub mod gsettings;
pub mod host;
mod inotify;
pub mod links;
pub mod login;
pub mod login_manager;
pub mod logind;
pub mod notifications;
pub mod peer;
pub mod process;
pub mod process_table;
pub mod pulse;
pub mod readiness;
pub mod sandbox;
pub mod systemd;
pub mod typing;
pub mod ui_program;
