//! From an icon's name to its file, by the Icon Theme Specification.
//!
//! GTK's own look-up first loads every name in the theme, which takes longer than all else in the
//! grid's start. This one asks each theme's `icon-theme.cache` for just the names that are on
//! screen.

mod folder;
mod sources;
mod theme;

pub use sources::IconSources;
pub use theme::IconThemes;
