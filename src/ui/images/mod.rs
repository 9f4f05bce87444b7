//! Icons and wallpapers on a screen, and the helper process that draws them.

mod art;
mod banner;
mod decoder;
mod finder;
pub mod glyph;
pub mod icons;
mod indicator;
pub mod painter;
pub mod picture;
mod plate;
pub mod wallpaper;

use std::path::PathBuf;
use std::time::Duration;

pub use art::SCENES;

/// A frame waits this long for pixels from the cache, and then goes ahead without them.
const CACHE_PATIENCE: Duration = Duration::from_millis(100);

/// This path leads to our own code even after an upgrade has replaced the file.
fn this_program() -> PathBuf {
    "/proc/self/exe".into()
}
