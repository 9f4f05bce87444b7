//! The indicator for volume, brightness and media: a pill above all windows that takes no input.
//! The daemon draws it, so that it shows with any home.

use std::error::Error;
use std::f64::consts::FRAC_PI_4;

use super::layers::{self, Buffer, Extent, Layer, Layers, Listening, Surface};

const NAMESPACE: &str = "doorsill-indicator";
/// In logical pixels, on a screen of ordinary size.
const SIZE: (i32, i32) = (264, 52);
/// From the bottom edge, clear of a television's overscan.
const RISE: i32 = 150;
const TRACK: (f64, f64) = (60.0, 240.0);
const GROUND: [f64; 3] = [0.102, 0.09, 0.20];
const ACCENT: [f64; 3] = [0.69, 0.65, 1.0];
const WHITE: [f64; 3] = [1.0; 3];

/// With a percentage.
#[derive(Clone, Copy)]
pub enum Sign {
    Volume(u32),
    Muted(u32),
    Brightness(u32),
    Playing,
    Paused,
    Next,
    Previous,
}

type Point = (f64, f64);

pub struct Indicator {
    surface: Surface,
    layers: Layers,
    scale: i32,
}

impl Indicator {
    /// On the monitor that the compositor picks, which is the one in use.
    pub fn open() -> Result<Self, Box<dyn Error>> {
        let layers = Layers::connect(Listening::Nothing)?;
        let scale = layers.outputs().iter().map(|(_, scale)| *scale).max();
        let surface = layers.surface(None, Layer::Overlay, Extent::Label(SIZE, RISE), NAMESPACE);
        layers.sync();
        Ok(Self {
            surface,
            layers,
            scale: scale.unwrap_or(1).clamp(1, 4),
        })
    }

    /// The picture must be kept while it shows.
    pub fn show(&self, sign: Sign) -> Option<Buffer> {
        self.layers.report(&self.surface).size?;
        let file = layers::share(&pixels(sign, self.scale)).ok()?;
        let buffer = self
            .layers
            .buffer(&file, (SIZE.0 * self.scale, SIZE.1 * self.scale), false);
        self.surface.show(&buffer, self.scale);
        self.layers.sync();
        Some(buffer)
    }
}

/// The distance to the nearest point of a line.
fn distance((x, y): Point, [from, to]: [Point; 2]) -> f64 {
    let (across, down) = (to.0 - from.0, to.1 - from.1);
    let along = ((x - from.0) * across + (y - from.1) * down)
        / (across * across + down * down).max(f64::EPSILON);
    let along = along.clamp(0.0, 1.0);
    (x - from.0 - along * across).hypot(y - from.1 - along * down)
}

/// The strokes of a sign, around the origin.
fn strokes(sign: Sign) -> Vec<[Point; 2]> {
    let arc = |x: f64, radius: f64, reach: f64| -> Vec<Point> {
        let angles = (-8..=8).map(|step| reach * f64::from(step) / 8.0);
        angles
            .map(|angle| (x + radius * angle.cos(), radius * angle.sin()))
            .collect()
    };
    let speaker = vec![
        (-10.0, -3.5),
        (-6.0, -3.5),
        (-1.0, -8.0),
        (-1.0, 8.0),
        (-6.0, 3.5),
        (-10.0, 3.5),
        (-10.0, -3.5),
    ];
    let skip = |way: f64| {
        let arrow = vec![
            (-7.0 * way, -7.0),
            (4.0 * way, 0.0),
            (-7.0 * way, 7.0),
            (-7.0 * way, -7.0),
        ];
        vec![arrow, vec![(7.0 * way, -7.0), (7.0 * way, 7.0)]]
    };
    let lines = match sign {
        Sign::Volume(_) => vec![speaker, arc(0.0, 5.0, FRAC_PI_4), arc(0.0, 10.0, FRAC_PI_4)],
        Sign::Muted(_) => vec![
            speaker,
            vec![(4.0, -3.0), (10.0, 3.0)],
            vec![(10.0, -3.0), (4.0, 3.0)],
        ],
        Sign::Brightness(_) => {
            let ray = |step| {
                let (sine, cosine) = (FRAC_PI_4 * f64::from(step)).sin_cos();
                vec![(8.0 * cosine, 8.0 * sine), (10.0 * cosine, 10.0 * sine)]
            };
            (0..8)
                .map(ray)
                .chain([arc(0.0, 4.0, 4.0 * FRAC_PI_4)])
                .collect()
        }
        Sign::Playing => vec![vec![(-5.0, -8.0), (8.0, 0.0), (-5.0, 8.0), (-5.0, -8.0)]],
        Sign::Paused => [-4.0, 4.0].map(|x| vec![(x, -7.0), (x, 7.0)]).into(),
        Sign::Next => skip(1.0),
        Sign::Previous => skip(-1.0),
    };
    lines
        .iter()
        .flat_map(|line| line.windows(2).map(|pair| [pair[0], pair[1]]))
        .collect()
}

fn pixels(sign: Sign, scale: i32) -> Vec<u8> {
    let (width, radius) = (f64::from(SIZE.0), f64::from(SIZE.1) / 2.0);
    let level = match sign {
        Sign::Volume(percent) | Sign::Brightness(percent) => Some((percent, ACCENT)),
        Sign::Muted(percent) => Some((percent, [0.55; 3])),
        _ => None,
    };
    let level_line = |from: f64, to: f64| [(from, radius), (to, radius)];
    // A sign with no level stands in a disc.
    let (ground, centre) = match level {
        Some(_) => (level_line(radius, width - radius), radius + 5.0),
        None => (level_line(width / 2.0, width / 2.0), width / 2.0),
    };
    let strokes = strokes(sign);
    let pixel = &|x: i32, y: i32| {
        let at = (
            (f64::from(x) + 0.5) / f64::from(scale),
            (f64::from(y) + 0.5) / f64::from(scale),
        );
        let cover = |distance: f64, reach: f64| {
            ((reach - distance) * f64::from(scale) + 0.5).clamp(0.0, 1.0)
        };
        let mut colour = [0.0; 4];
        let mut paint = |[red, green, blue]: [f64; 3], share: f64| {
            for (channel, value) in colour.iter_mut().zip([1.0, red, green, blue]) {
                *channel += (value - *channel) * share;
            }
        };
        paint([0.4, 0.38, 0.55], cover(distance(at, ground), radius));
        paint(GROUND, cover(distance(at, ground), radius - 1.0));
        if let Some((percent, filling)) = level {
            let end = TRACK.0 + (TRACK.1 - TRACK.0) * f64::from(percent.min(100)) / 100.0;
            paint(
                WHITE,
                0.2 * cover(distance(at, level_line(TRACK.0, TRACK.1)), 4.0),
            );
            paint(filling, cover(distance(at, level_line(TRACK.0, end)), 4.0));
        }
        let near = (at.0 - centre, at.1 - radius);
        if near.0.abs().max(near.1.abs()) < 12.0 {
            let nearest = strokes
                .iter()
                .map(|line| distance(near, *line))
                .fold(f64::MAX, f64::min);
            paint(WHITE, cover(nearest, 1.1));
        }
        u32::from_be_bytes(colour.map(|share| (share * 255.0).round() as u8)).to_ne_bytes()
    };
    let rows = 0..SIZE.1 * scale;
    rows.flat_map(|y| (0..SIZE.0 * scale).flat_map(move |x| pixel(x, y)))
        .collect()
}
