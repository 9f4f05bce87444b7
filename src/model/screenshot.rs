//! Makes upright pictures from the monitors' pixels: a screenshot, in which they lie as they are
//! arranged, or a small picture of one part.

use serde::{Deserialize, Serialize};

use super::displays::Monitor;

/// A picture of monitors that lie far apart is made smaller, to have no more pixels than this.
const MAX_PIXELS: f64 = 100e6;

/// A small picture's pixel is the mean of at most this many of the monitor's, across and down.
const MAX_SAMPLES: u32 = 3;

/// Where red, green and blue lie in a pixel, which is a little-endian number.
#[derive(Clone, Copy)]
pub struct PixelFormat {
    pub bytes: usize,
    /// For each colour, the shift that brings its top eight bits down.
    pub shifts: [u32; 3],
}

/// What one monitor shows, as its hardware has it.
pub struct Frame {
    pub pixels: Vec<u8>,
    pub size: (u32, u32),
    pub stride: usize,
    pub format: PixelFormat,
    pub is_upside_down: bool,
}

/// A part of one monitor.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Area {
    pub output: String,
    /// Left, top, width and height, in logical pixels.
    pub rectangle: [u32; 4],
}

/// Three bytes a pixel.
#[derive(Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Picture {
    pub size: (u32, u32),
    pub pixels: Vec<u8>,
}

impl Frame {
    fn upright_size(&self, monitor: &Monitor) -> (u32, u32) {
        match monitor.rotation % 180 {
            0 => self.size,
            _ => (self.size.1, self.size.0),
        }
    }

    /// The colour at a place in the upright picture.
    fn colour_at(&self, (x, y): (u32, u32), monitor: &Monitor) -> Option<[u8; 3]> {
        let (width, height) = self.upright_size(monitor);
        let mirrored = (width.checked_sub(x + 1)?, height.checked_sub(y + 1)?);
        let (x, from_right) = if monitor.is_flipped {
            (mirrored.0, x)
        } else {
            (x, mirrored.0)
        };
        let (x, y) = match monitor.rotation {
            90 => (y, from_right),
            180 => (from_right, mirrored.1),
            270 => (mirrored.1, x),
            _ => (x, y),
        };
        let y = if self.is_upside_down {
            self.size.1 - 1 - y
        } else {
            y
        };
        let start = y as usize * self.stride + x as usize * self.format.bytes;
        let bytes = self.pixels.get(start..start + self.format.bytes)?;
        let pixel = bytes
            .iter()
            .rev()
            .fold(0, |pixel, byte| pixel << 8 | u32::from(*byte));
        Some(self.format.shifts.map(|shift| (pixel >> shift) as u8))
    }

    /// The part between these left, top, right and bottom edges, which count in the monitor's logical
    /// pixels, with no side longer than `longest`. `None` if none of it is on the monitor.
    pub fn shrink(&self, monitor: &Monitor, edges: [i32; 4], longest: u32) -> Option<Picture> {
        let whole = self.upright_size(monitor);
        let on_monitor = |edge: i32, limit: u32| {
            (i64::from(edge) * i64::from(monitor.scale) / 100).clamp(0, limit.into()) as u32
        };
        let (left, top) = (on_monitor(edges[0], whole.0), on_monitor(edges[1], whole.1));
        let width = on_monitor(edges[2], whole.0).checked_sub(left + 1)? + 1;
        let height = on_monitor(edges[3], whole.1).checked_sub(top + 1)? + 1;
        let ratio = (f64::from(width.max(height)) / f64::from(longest)).max(1.0);
        let samples = (ratio.ceil() as u32).min(MAX_SAMPLES);
        let places = |start: u32, length: u32| -> Vec<u32> {
            let count = ((f64::from(length) / ratio).round() as u32).max(1) * samples;
            let step = f64::from(length) / f64::from(count);
            let place = |at| start + ((f64::from(at) + 0.5) * step) as u32;
            (0..count).map(place).collect()
        };
        let (columns, rows) = (places(left, width), places(top, height));
        let size = (columns.len() as u32 / samples, rows.len() as u32 / samples);
        let mut pixels = Vec::with_capacity(size.0 as usize * size.1 as usize * 3);
        for rows in rows.chunks(samples as usize) {
            for columns in columns.chunks(samples as usize) {
                let mut sum = [0; 3];
                for &y in rows {
                    for &x in columns {
                        let [red, green, blue] = self.colour_at((x, y), monitor)?.map(u32::from);
                        sum = [sum[0] + red, sum[1] + green, sum[2] + blue];
                    }
                }
                pixels.extend(sum.map(|sum| (sum / samples.pow(2)) as u8));
            }
        }
        Some(Picture { size, pixels })
    }
}

/// With the sharpest monitor's pixels as they are. `area` is a part of the only one among `frames`.
/// `None` if nothing is left.
pub fn compose(frames: &[(Monitor, Frame)], area: Option<[u32; 4]>) -> Option<Picture> {
    // In logical pixels, as the left, top, right and bottom.
    let edges_of = |(monitor, frame): &(Monitor, Frame)| {
        let (width, height) = frame.upright_size(monitor);
        let (left, top) = (f64::from(monitor.position.0), f64::from(monitor.position.1));
        let logical = |side: u32| f64::from(side) * 100.0 / f64::from(monitor.scale.max(1));
        [left, top, left + logical(width), top + logical(height)]
    };
    let both = |a: [f64; 4], b: [f64; 4]| {
        [
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[2].max(b[2]),
            a[3].max(b[3]),
        ]
    };
    let [mut left, mut top, mut right, mut bottom] = frames.iter().map(edges_of).reduce(both)?;
    if let Some([x, y, width, height]) = area.map(|area| area.map(f64::from)) {
        (left, top) = (left + x, top + y);
        (right, bottom) = (right.min(left + width), bottom.min(top + height));
    }
    let sharpest = f64::from(frames.iter().map(|(monitor, _)| monitor.scale).max()?) / 100.0;
    let scale = sharpest.min((MAX_PIXELS / ((right - left) * (bottom - top))).sqrt());
    let size = (
        ((right - left) * scale).round() as u32,
        ((bottom - top) * scale).round() as u32,
    );
    let mut pixels = vec![0; size.0 as usize * size.1 as usize * 3];
    for own @ (monitor, frame) in frames {
        let [own_left, own_top, ..] = edges_of(own);
        let own_scale = f64::from(monitor.scale) / 100.0;
        let source = |at: u32, start: f64| {
            let place = (start + (f64::from(at) + 0.5) / scale) * own_scale;
            (0.0..1e6).contains(&place).then_some(place as u32)
        };
        let columns: Vec<_> = (0..size.0).map(|x| source(x, left - own_left)).collect();
        for (y, row) in (0..).zip(pixels.chunks_mut(columns.len().max(1) * 3)) {
            let Some(y) = source(y, top - own_top) else {
                continue;
            };
            for (x, pixel) in columns.iter().zip(row.chunks_mut(3)) {
                if let Some(colour) = x.and_then(|x| frame.colour_at((x, y), monitor)) {
                    pixel.copy_from_slice(&colour);
                }
            }
        }
    }
    (!pixels.is_empty()).then_some(Picture { size, pixels })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its pixels are 1 2 3 above 4 5 6.
    fn numbered(scale: u32, rotation: u32, x: i32) -> (Monitor, Frame) {
        let monitor = Monitor {
            scale,
            rotation,
            position: (x, 0),
            ..Monitor::default()
        };
        let frame = Frame {
            pixels: (1..=6).flat_map(|red| [0, 0, red, 0]).collect(),
            size: (3, 2),
            stride: 12,
            format: PixelFormat {
                bytes: 4,
                shifts: [16, 8, 0],
            },
            is_upside_down: false,
        };
        (monitor, frame)
    }

    fn rows(frames: &[(Monitor, Frame)], area: Option<[u32; 4]>) -> String {
        reds(compose(frames, area))
    }

    fn reds(picture: Option<Picture>) -> String {
        let Some(Picture { size, pixels }) = picture else {
            return String::new();
        };
        let row = |row: &[u8]| row.iter().step_by(3).map(u8::to_string).collect::<String>();
        pixels
            .chunks(size.0 as usize * 3)
            .map(row)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn a_turned_monitor_comes_out_upright() {
        let upright = [0, 90, 180, 270].map(|rotation| rows(&[numbered(100, rotation, 0)], None));
        assert_eq!(upright, ["123 456", "41 52 63", "654 321", "36 25 14"]);
    }

    #[test]
    fn monitors_lie_as_they_are_arranged_at_the_sharpest_ones_scale() {
        let both = [numbered(100, 0, -3), numbered(200, 0, 0)];
        assert_eq!(rows(&both, None), "112233123 112233456 445566000 445566000");
    }

    #[test]
    fn a_small_picture_is_the_mean_of_the_part_that_is_on_the_monitor() {
        let small = |scale, rotation, edges, longest| {
            let (monitor, frame) = numbered(scale, rotation, 500);
            reds(frame.shrink(&monitor, edges, longest))
        };
        let all = [i32::MIN, i32::MIN, i32::MAX, i32::MAX];
        assert_eq!(small(100, 90, all, 480), "41 52 63");
        assert_eq!(small(100, 0, [1, -5, 9, 1], 480), "23");
        assert_eq!(small(200, 0, [0, 0, 1, 1], 480), "12 45");
        assert_eq!(small(100, 0, [1, 0, 3, 2], 1), "4");
        assert_eq!(small(100, 0, [3, 0, 9, 9], 480), "");
        assert_eq!(small(100, 0, [2, 2, 1, 1], 480), "");
    }

    #[test]
    fn an_area_ends_at_the_monitors_edge() {
        let cut = |area| rows(&[numbered(100, 0, 50)], Some(area));
        assert_eq!(
            [[1, 1, 9, 9], [0, 0, 0, 1], [9, 9, 9, 9]].map(cut),
            ["56", "", ""]
        );
    }
}
