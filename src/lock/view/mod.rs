//! What the lock screen looks like. Each frame is first described as a [`Scene`], and then only the
//! parts that differ from the last scene are painted.

mod keys;
mod notifications;
mod painter;
mod prompt;
mod resting;
mod scene;
mod sketch;
#[cfg(test)]
mod tests;
pub mod words;

use doorsill::model::input::{PadBrand, television_zoom};
use doorsill::model::lock::{AppArrivals, Panel, Target};
use doorsill::model::machine::{Battery, Media};

pub use self::painter::Painter;
use self::scene::{Area, Shape};
pub use self::scene::{Kind, Part, Scene};
use self::sketch::Sketch;
use crate::look::Look;
use crate::pictures::Picture;

/// The short side of a screen on which everything has its plain size.
const PLAIN_SIDE: f64 = 900.0;
/// Everything fits into this, in either orientation.
const LEAST_ROOM: (f64, f64) = (340.0, 640.0);

/// All that is shown besides the panel's own state. Of the secret it has only the length.
#[derive(Default)]
pub struct Content {
    pub time: String,
    pub date: String,
    pub name: String,
    pub portrait: Option<Picture>,
    pub battery: Option<Battery>,
    pub media: Option<Media>,
    pub cover: Option<Picture>,
    pub notifications: Vec<AppArrivals>,
    /// The keyboard's, if there is one.
    pub layout: Option<String>,
    pub has_caps_lock: bool,
    pub reads_fingers: bool,
    /// What the empty field says.
    pub question: String,
    pub dots: usize,
    pub status: words::Status,
    pub is_checking: bool,
    /// That of the gamepad, if one was used last.
    pub pad: Option<PadBrand>,
    pub pointed: Option<Target>,
}

fn zoom_for((width, height): (i32, i32), look: &Look) -> f64 {
    let (short, long) = (f64::from(width.min(height)), f64::from(width.max(height)));
    let wanted = match look.is_television {
        true => television_zoom(width, height),
        false => (short / PLAIN_SIDE).max(1.0),
    };
    (wanted * look.text_scale)
        .min(short / LEAST_ROOM.0)
        .min(long / LEAST_ROOM.1)
}

/// `size` is in logical pixels.
pub fn scene(
    size: (i32, i32),
    has_wallpaper: bool,
    (panel, content): (&Panel, &Content),
    look: &Look,
    painter: &Painter,
) -> Scene {
    let zoom = zoom_for(size, look);
    let whole = Area::new(0.0, 0.0, size.0.into(), size.1.into()).scaled(1.0 / zoom);
    let mut sketch = Sketch::new(whole, zoom, panel, content, look, painter);
    if !has_wallpaper {
        sketch.fill(whole, 0.0, sketch::NIGHT);
    }
    let veil = match (look.style.contrast, panel.is_open()) {
        (true, _) => Some([0.0, 0.0, 0.0, 0.75]),
        (false, true) => Some(sketch::SCRIM),
        (false, false) => None,
    };
    if let Some(colour) = veil {
        sketch.add(
            whole,
            Shape::Fill {
                radius: 0.0,
                colour,
            },
        );
    }
    match panel.is_open() {
        true => prompt::draw(&mut sketch),
        false => resting::draw(&mut sketch),
    }
    sketch.finish()
}
