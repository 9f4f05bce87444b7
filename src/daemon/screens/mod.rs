//! The daemon's side of our own screens.

pub mod prompt;
pub mod screen;
pub mod screen_updates;
pub mod wallpaper;

use std::sync::Arc;

use doorsill::api::link::Desktop;
use doorsill::platform::display::Compositor;
use doorsill::storage::inventory::Inventory;

/// What homes and prompts are started into.
pub struct ScreenContext {
    pub inventory: Arc<Inventory>,
    pub desktop: Desktop,
    /// The monitors to serve, the primary first.
    pub outputs: Vec<String>,
    /// What the fallback is waiting for.
    pub waiting: Option<String>,
    /// Why a session that must begin locked cannot be locked.
    pub barrier: Option<String>,
    pub windowed: bool,
    pub session: bool,
    pub compositor: Compositor,
}
