//! The outside world, a file for each part of it.

pub mod backlight;
pub mod clock;
pub mod dbus;
pub mod display;
pub mod event_loop;
pub mod files;
pub mod framing;
pub mod gsettings;
pub mod json_lines;
pub mod keyboard_layouts;
pub mod patience;
pub mod process;
pub mod pulse;
pub mod rfkill;
pub mod sync;
pub mod typing;
