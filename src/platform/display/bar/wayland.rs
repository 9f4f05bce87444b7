//! The home bar as a surface on the overlay layer.

use std::error::Error;

use super::{Finger, SIZE, pill};
use crate::platform::display::layers::{self, Buffer, Extent, Layer, Layers, Listening, Surface};

const NAMESPACE: &str = "doorsill-home-bar";
/// No protocol tells which monitor a touch screen is. As a rule it is the one that is built in.
const BUILT_IN: [&str; 3] = ["eDP", "DSI", "LVDS"];

pub struct Bar {
    layers: Layers,
    /// Each with its scale, and its picture at rest and pressed.
    surfaces: Vec<(Surface, i32, [Buffer; 2])>,
}

/// A white pill with a dark rim, which shows on any app.
fn pixels(scale: i32, is_pressed: bool) -> Vec<u8> {
    let (width, height) = pill(is_pressed);
    let radius = f64::from(height) / 2.0;
    let logical = |device: i32, side: i32| {
        (f64::from(device) + 0.5) / f64::from(scale) - f64::from(side) / 2.0
    };
    let pixel = |x: i32, y: i32| {
        let along = (logical(x, SIZE.0).abs() - (f64::from(width) / 2.0 - radius)).max(0.0);
        let outside = along.hypot(logical(y, SIZE.1) + 0.5) - radius;
        let cover = |edge: f64| ((edge - outside) * f64::from(scale) + 0.5).clamp(0.0, 1.0);
        let white = 0.92 * cover(0.0);
        let alpha = white + (1.0 - white) * 0.4 * cover(1.0);
        let [white, alpha] = [white, alpha].map(|share| (share * 255.0).round() as u8);
        u32::from_be_bytes([alpha, white, white, white]).to_ne_bytes()
    };
    (0..SIZE.1 * scale)
        .flat_map(|y| (0..SIZE.0 * scale).flat_map(move |x| pixel(x, y)))
        .collect()
}

impl Bar {
    pub async fn open() -> Result<Self, Box<dyn Error>> {
        let layers = Layers::connect(Listening::Fingers)?;
        let mut outputs = layers.outputs();
        let is_built_in = |name: &str| BUILT_IN.iter().any(|kind| name.starts_with(kind));
        if outputs.iter().any(|(name, _)| is_built_in(name)) {
            outputs.retain(|(name, _)| is_built_in(name));
        }
        let mut surfaces = Vec::new();
        for (name, scale) in outputs {
            let scale = scale.min(8);
            let surface =
                layers.surface(Some(&name), Layer::Overlay, Extent::Handle(SIZE), NAMESPACE);
            let buffer = |is_pressed| {
                let file = layers::share(&pixels(scale, is_pressed))?;
                std::io::Result::Ok(layers.buffer(&file, (SIZE.0 * scale, SIZE.1 * scale), false))
            };
            surfaces.push((surface, scale, [buffer(false)?, buffer(true)?]));
        }
        layers.sync().await;
        surfaces.retain(|(surface, ..)| layers.report(surface).size.is_some());
        let bar = Self { layers, surfaces };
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
