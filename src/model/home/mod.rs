//! Which home runs. Nothing here does I/O or reads a clock.

mod resolve;
mod supervisor;
#[cfg(test)]
mod tests;

pub use resolve::{Candidate, Resolution, ResolveContext};
pub use supervisor::{Effect, Event, Notice, RunId, Supervisor, Target};

use crate::model::supervision::{Choices, Manifest};

pub const WELCOME: &str = "doorsill-welcome.desktop";
pub const GRID: &str = "doorsill-grid.desktop";
pub const FALLBACK: &str = "doorsill-fallback.desktop";
pub const CHOOSER: &str = "doorsill-chooser.desktop";

pub fn is_bundled(id: &str) -> bool {
    [WELCOME, GRID, FALLBACK, CHOOSER].contains(&id)
}

/// Everything that resolution reads from disk.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Homes {
    pub manifests: Vec<Manifest>,
    pub choices: Choices,
    /// The policy forbids a change of home, and so the chooser.
    pub fixed: bool,
}
