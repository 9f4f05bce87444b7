//! The home bar as a surface on the overlay layer.

use std::error::Error;

use super::{Finger, MARK_WIDTH, SIZE, SIZE_WITH_KEYBOARD, pill};
use crate::model::displays::is_for_a_panel;
use crate::platform::display::layers::{self, Buffer, Extent, Layer, Layers, Listening, Surface};

const NAMESPACE: &str = "doorsill-home-bar";

pub struct Bar {
    pub offers_keyboard: bool,
    layers: Layers,
    /// Each with its scale, and its picture at rest and pressed.
    surfaces: Vec<(Surface, i32, [Buffer; 2])>,
}

fn size(offers_keyboard: bool) -> (i32, i32) {
    if offers_keyboard {
        SIZE_WITH_KEYBOARD
    } else {
        SIZE
    }
}

/// How far a point lies outside a rounded box around the origin. It is negative inside.
fn outside_box((x, y): (f64, f64), (width, height): (f64, f64), radius: f64) -> f64 {
    let (across, down) = (
        x.abs() - width / 2.0 + radius,
        y.abs() - height / 2.0 + radius,
    );
    across.max(0.0).hypot(down.max(0.0)) + across.max(down).min(0.0) - radius
}

/// The same for a keyboard, with holes for five keys and a space bar.
fn outside_keyboard((x, y): (f64, f64)) -> f64 {
    let key = |place: i32| outside_box((x - f64::from(place) * 4.0, y + 2.5), (2.0, 2.0), 0.5);
    let space_bar = outside_box((x, y - 2.5), (12.0, 2.0), 1.0);
    let holes = (-2..=2).map(key).fold(space_bar, f64::min);
    outside_box((x, y), (26.0, 14.0), 3.5).max(-holes)
}

/// White shapes with a dark rim, which show on any app.
fn pixels(scale: i32, is_pressed: bool, offers_keyboard: bool) -> Vec<u8> {
    let (size, (width, height)) = (size(offers_keyboard), pill(is_pressed));
    let logical = |device: i32, side: i32| {
        (f64::from(device) + 0.5) / f64::from(scale) - f64::from(side) / 2.0
    };
    let pixel = |x: i32, y: i32| {
        let (x, y) = (logical(x, size.0), logical(y, size.1));
        let mut outside = outside_box(
            (x, y + 0.5),
            (width.into(), height.into()),
            f64::from(height) / 2.0,
        );
        if offers_keyboard {
            outside = outside.min(outside_keyboard((
                x - f64::from(size.0 - MARK_WIDTH) / 2.0,
                y,
            )));
        }
        let cover = |edge: f64| ((edge - outside) * f64::from(scale) + 0.5).clamp(0.0, 1.0);
        let white = 0.92 * cover(0.0);
        let alpha = white + (1.0 - white) * 0.4 * cover(1.0);
        let [white, alpha] = [white, alpha].map(|share| (share * 255.0).round() as u8);
        u32::from_be_bytes([alpha, white, white, white]).to_ne_bytes()
    };
    (0..size.1 * scale)
        .flat_map(|y| (0..size.0 * scale).flat_map(move |x| pixel(x, y)))
        .collect()
}

impl Bar {
    pub async fn open(offers_keyboard: bool) -> Result<Self, Box<dyn Error>> {
        let size = size(offers_keyboard);
        let layers = Layers::connect(Listening::Fingers)?;
        let mut outputs = layers.outputs();
        // No protocol tells which monitor a touch screen is. As a rule it is the built-in one.
        if outputs.iter().any(|(name, _)| is_for_a_panel(name)) {
            outputs.retain(|(name, _)| is_for_a_panel(name));
        }
        let mut surfaces = Vec::new();
        for (name, scale) in outputs {
            let scale = scale.min(8);
            let surface =
                layers.surface(Some(&name), Layer::Overlay, Extent::Handle(size), NAMESPACE);
            let buffer = |is_pressed| {
                let file = layers::share(&pixels(scale, is_pressed, offers_keyboard))?;
                std::io::Result::Ok(layers.buffer(&file, (size.0 * scale, size.1 * scale), false))
            };
            surfaces.push((surface, scale, [buffer(false)?, buffer(true)?]));
        }
        layers.sync().await;
        surfaces.retain(|(surface, ..)| layers.report(surface).size.is_some());
        let bar = Self {
            offers_keyboard,
            layers,
            surfaces,
        };
        bar.set_pressed(false);
        Ok(bar)
    }

    pub async fn finger(&self) -> Option<Finger> {
        loop {
            if let Some(finger) = self.layers.next_finger() {
                return Some(finger);
            }
            self.layers.news().await?;
        }
    }

    pub fn set_pressed(&self, is_pressed: bool) {
        for (surface, scale, buffers) in &self.surfaces {
            surface.show(&buffers[usize::from(is_pressed)], *scale);
        }
    }

    pub fn set_over_all(&self, is_over_all: bool) {
        for (surface, ..) in &self.surfaces {
            surface.ignore_panels(is_over_all);
        }
    }

    /// The surface that came to a layer last is its topmost.
    pub fn lift(&self) {
        for (surface, ..) in &self.surfaces {
            surface.move_to(Layer::Top);
            surface.move_to(Layer::Overlay);
        }
    }
}
