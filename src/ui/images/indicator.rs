//! Draws the indicator for volume, brightness and media. The daemon shows it.

use doorsill::storage::pictures::Indication;
use gtk::cairo::{Context, Error, LineCap};
use gtk::gdk::RGBA;
use gtk::prelude::*;

use super::glyph::{self, Glyph};

/// Where the level's track starts and ends.
const TRACK: (f64, f64) = (60.0, 240.0);
const GLYPH_SIZE: f64 = 24.0;
const RIM: RGBA = RGBA::new(0.4, 0.38, 0.55, 1.0);
const GROUND: RGBA = RGBA::new(0.102, 0.09, 0.2, 1.0);
const ACCENT: RGBA = RGBA::new(0.69, 0.65, 1.0, 1.0);
const GREY: RGBA = RGBA::new(0.55, 0.55, 0.55, 1.0);

pub fn draw(pen: &Context, pixels_across: i32, indication: Indication) -> Result<(), Error> {
    let (glyph, level) = match indication {
        Indication::Volume(percent) => (Glyph::Speaker(2), Some((percent, ACCENT))),
        Indication::Muted(percent) => (Glyph::Muted, Some((percent, GREY))),
        Indication::Microphone(percent) => (Glyph::Microphone, Some((percent, ACCENT))),
        Indication::MicrophoneMuted(percent) => (Glyph::MicrophoneOff, Some((percent, GREY))),
        Indication::Brightness(percent) => (Glyph::Sun, Some((percent, ACCENT))),
        Indication::Playing => (Glyph::Play, None),
        Indication::Paused => (Glyph::Pause, None),
        Indication::Next => (Glyph::Next, None),
        Indication::Previous => (Glyph::Previous, None),
    };
    let (width, height) = (f64::from(Indication::SIZE.0), f64::from(Indication::SIZE.1));
    let (scale, radius) = (f64::from(pixels_across) / width, height / 2.0);
    pen.scale(scale, scale);
    pen.set_line_cap(LineCap::Round);
    let bar = |(from, to), thickness, colour| {
        pen.set_source_color(&colour);
        pen.set_line_width(thickness);
        pen.move_to(from, radius);
        pen.line_to(to, radius);
        pen.stroke()
    };
    // A glyph with no level stands in a disc.
    let (ground, centre) = match level {
        Some(_) => ((radius, width - radius), radius + 5.0),
        None => ((width / 2.0, width / 2.0), width / 2.0),
    };
    bar(ground, height, RIM)?;
    bar(ground, height - 2.0, GROUND)?;
    if let Some((percent, colour)) = level {
        let end = TRACK.0 + (TRACK.1 - TRACK.0) * f64::from(percent.min(100)) / 100.0;
        bar(TRACK, 8.0, RGBA::WHITE.with_alpha(0.2))?;
        bar((TRACK.0, end), 8.0, colour)?;
    }
    pen.translate(centre - GLYPH_SIZE / 2.0, radius - GLYPH_SIZE / 2.0);
    glyph::prepare(pen, GLYPH_SIZE);
    glyph.draw(pen, [1.0; 4]);
    Ok(())
}
