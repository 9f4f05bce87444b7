//! An icon of one colour is lost on a wallpaper or a card of much the same. So it is drawn in
//! white, on a plate.

use std::f64::consts::FRAC_PI_2;

use gtk::cairo::{self, Context, LinearGradient};
use gtk::gdk_pixbuf::Pixbuf;
use gtk::prelude::*;

/// The share of the icon's side that the shape takes.
pub const SHAPE: f64 = 0.54;
/// Channels that differ by no more than this, of 255, look alike.
const ALIKE: u8 = 32;

/// Whether it is a shape in one colour, and that colour is a grey or too dark to show.
pub fn is_needed(icon: &Pixbuf) -> bool {
    let channels = icon.n_channels() as usize;
    let bytes = icon.read_pixel_bytes();
    let rows = bytes.chunks(icon.rowstride() as usize);
    let pixels = rows.flat_map(|row| row.chunks_exact(channels).take(icon.width() as usize));
    let mut lowest = [u8::MAX; 3];
    let mut highest = [0; 3];
    let mut solid = 0;
    for pixel in pixels.filter(|pixel| pixel.get(3).is_none_or(|&alpha| alpha > 96)) {
        solid += 1;
        for channel in 0..3 {
            lowest[channel] = lowest[channel].min(pixel[channel]);
            highest[channel] = highest[channel].max(pixel[channel]);
        }
    }
    if solid == 0 || (0..3).any(|channel| highest[channel] - lowest[channel] > ALIKE) {
        return false;
    }
    let [red, green, blue] = highest;
    let is_grey = red.max(green).max(blue) - red.min(green).min(blue) <= ALIKE;
    let lightness =
        (0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue)) / 255.0;
    let is_shape = solid < icon.width() * icon.height() * 9 / 10;
    is_grey || (is_shape && lightness < 0.3)
}

/// Adds a rectangle with round corners to the path.
pub fn outline(canvas: &Context, [left, top, right, bottom]: [f64; 4], radius: f64) {
    let corners = [
        (right - radius, bottom - radius),
        (left + radius, bottom - radius),
        (left + radius, top + radius),
        (right - radius, top + radius),
    ];
    for ((x, y), quarter) in corners.into_iter().zip([0.0, 1.0, 2.0, 3.0]) {
        let from = quarter * FRAC_PI_2;
        canvas.arc(x, y, radius, from, from + FRAC_PI_2);
    }
}

/// Draws the plate over a square of this side, with `shape` in its middle.
pub fn draw(canvas: &Context, side: i32, shape: &Pixbuf) -> Result<(), cairo::Error> {
    let near = f64::from(side / 14);
    let far = f64::from(side) - near;
    outline(canvas, [near, near, far, far], (far - near) / 4.0);
    let slate = LinearGradient::new(0.0, near, 0.0, far);
    slate.add_color_stop_rgb(0.0, 0.42, 0.44, 0.56);
    slate.add_color_stop_rgb(1.0, 0.26, 0.27, 0.39);
    canvas.set_source(slate)?;
    canvas.fill()?;

    canvas.set_source_pixbuf(
        shape,
        f64::from((side - shape.width()) / 2),
        f64::from((side - shape.height()) / 2),
    );
    let mask = canvas.source();
    canvas.set_source_rgb(1.0, 1.0, 1.0);
    canvas.mask(mask)
}
