//! Icons and wallpapers as plain pixels.
//!
//! Neither a screen nor the daemon decodes an image. `doorsill-ui paint` does, under limits, and
//! leaves the pixels in a cache. So a broken or huge file can cost only that process, and a warm
//! start needs no decoder at all.

pub mod cache;
mod queue;
mod received;
mod seal;
pub mod still;
pub mod thumbnails;

use std::path::PathBuf;
use std::time::Duration;

pub use queue::{IN_CACHE, Painting, Queue};
pub use received::ReceivedPictures;
use serde::{Deserialize, Serialize};

use crate::model::notification::Notification;
use crate::model::text::plain;
use crate::platform::event_loop::on_thread;
use crate::platform::process::ui_program;
use crate::storage::config::Wallpaper;

pub const WALLPAPER_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Source {
    Icon(PathBuf),
    OwnIcon,
    Photo(PathBuf),
    /// A picture that fills the whole size, such as a portrait.
    Cropped(PathBuf),
    Art {
        scene: usize,
        dark: bool,
    },
    Indicator(Indication),
    /// A picture from a notification or the tray. It fills the size, and is never cached.
    Private(PathBuf),
    Banner(Box<BannerText>),
    /// The picture with this URI, whole and in a frame. A job can carry only text, and a file's
    /// name need not be that.
    Thumbnail(String),
}

/// The three lines of a plain banner.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct BannerText {
    pub app: String,
    pub summary: String,
    pub body: String,
}

impl BannerText {
    /// In logical pixels.
    pub const SIZE: (i32, i32) = (420, 102);

    pub fn of(notification: &Notification) -> Self {
        Self {
            app: notification.origin.name.clone(),
            summary: notification.summary.clone(),
            body: plain(&notification.body),
        }
    }
}

/// What the indicator shows. Levels are percentages.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Indication {
    Volume(u32),
    Muted(u32),
    Microphone(u32),
    MicrophoneMuted(u32),
    Brightness(u32),
    Playing,
    Paused,
    Next,
    Previous,
}

impl Indication {
    /// In logical pixels.
    pub const SIZE: (i32, i32) = (264, 52);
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

/// For the daemon: from the cache, or else newly painted. `read` is [`Painting::pixels`] or
/// [`Painting::file`].
pub async fn wallpaper<T: Send + 'static>(
    job: PaintJob,
    dark: bool,
    read: fn(Painting) -> Option<T>,
) -> Option<T> {
    let cached = Painting::Stored(job.clone());
    if let Some(found) = on_thread(move || read(cached)).await {
        return Some(found);
    }
    let painted = Queue::new(WALLPAPER_LIMIT, ui_program::path)
        .paint_wallpaper(job, dark)
        .await
        .0?;
    on_thread(move || read(painted)).await
}
