//! Icons and wallpapers.
//!
//! A screen never decodes an image. A helper process does, under limits, and leaves plain pixels in a cache.
//! So a broken or huge file can cost only the helper, and a warm start needs no decoder at all.

mod art;
mod cache;
pub mod icons;
pub mod painter;
mod picture;
mod queue;
pub mod wallpaper;

use std::path::PathBuf;

pub use art::SCENES;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Source {
    Icon(PathBuf),
    OwnIcon,
    Photo(PathBuf),
    Art { scene: usize, dark: bool },
}

impl Source {
    fn is_opaque(&self) -> bool {
        matches!(self, Self::Photo(_) | Self::Art { .. })
    }
}

/// An image at a size in device pixels.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Order {
    pub source: Source,
    pub width: i32,
    pub height: i32,
}

impl Order {
    /// Pixels are cairo's: premultiplied ARGB in the machine's byte order, with no padding.
    fn length(&self) -> usize {
        self.width as usize * self.height as usize * 4
    }
}
