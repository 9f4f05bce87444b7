//! Icons and wallpapers as plain pixels.
//!
//! Neither a screen nor the daemon decodes an image. `doorsill-ui paint` does, under limits, and leaves the pixels
//! in a cache. So a broken or huge file can cost only that process, and a warm start needs no decoder at all.

pub mod cache;
mod queue;
pub mod still;

use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

pub use queue::Queue;
use serde::{Deserialize, Serialize};

use crate::store::config::Wallpaper;
use crate::system::event_loop::on_thread;
use crate::system::ui_program;

pub const WALLPAPER_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Source {
    Icon(PathBuf),
    OwnIcon,
    Photo(PathBuf),
    Art { scene: usize, dark: bool },
}

impl Source {
    pub fn of(wallpaper: &Wallpaper, dark: bool) -> Self {
        match wallpaper {
            Wallpaper::Bundled(scene) => Self::Art {
                scene: *scene,
                dark,
            },
            Wallpaper::Photo(path) => Self::Photo(path.into()),
        }
    }

    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Photo(_) | Self::Art { .. })
    }
}

/// An image at a size in device pixels.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct PaintJob {
    pub source: Source,
    pub width: i32,
    pub height: i32,
}

impl PaintJob {
    /// Pixels are cairo's: premultiplied ARGB in the machine's byte order, with no padding.
    pub fn stride(&self) -> usize {
        self.width as usize * 4
    }

    fn length(&self) -> usize {
        self.stride() * self.height as usize
    }
}

/// For the daemon: from the cache, or else newly painted.
async fn wallpaper_pixels(job: PaintJob, dark: bool) -> Option<Vec<u8>> {
    let wanted = job.clone();
    match on_thread(move || cache::load(&wanted)).await {
        Some(pixels) => Some(pixels),
        None => {
            Queue::new(WALLPAPER_LIMIT, ui_program::path)
                .paint_wallpaper(job, dark)
                .await
                .0
        }
    }
}

/// The same as a file that a compositor can map.
pub async fn wallpaper_file(job: PaintJob, dark: bool) -> Option<File> {
    let wanted = job.clone();
    if let Some(file) = on_thread(move || cache::open(&wanted)).await {
        return Some(file);
    }
    let pixels = wallpaper_pixels(job.clone(), dark).await?;
    on_thread(move || cache::open(&job).or_else(|| cache::share(&job, &pixels))).await
}
