//! The daemon's side of our own screens.

pub mod prompt;
pub mod screen;
pub mod screen_updates;
pub mod wallpaper;
