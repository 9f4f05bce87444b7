//! The bundled wallpapers: ridges under a sky, drawn for whatever size the screen has.
//! Their colours are dark enough for white labels.

use std::f64::consts::TAU;

use doorsill::storage::config::WALLPAPERS;
use gtk::cairo::{
    Context, Error, Extend, Filter, Format, ImageSurface, LinearGradient, Operator, RadialGradient,
};

const RIDGES: u32 = 5;
const SKY_ROWS: f64 = 270.0;

pub struct Scene {
    /// As `config.toml` names it.
    pub name: &'static str,
    pub title: fn() -> String,
    /// From 0 for dunes to 1 for mountains.
    roughness: f64,
    /// For light and for dark.
    palettes: [Palette; 2],
}

/// The sky's top, middle and horizon; the glow; the farthest ridge and the nearest.
type Palette = [u32; 6];

pub const SCENES: [Scene; WALLPAPERS.len()] = [
    Scene {
        name: WALLPAPERS[0],
        title: || doorsill::tr!("Dusk"),
        roughness: 0.75,
        palettes: [
            [0x2b3a9e, 0x6a4fbf, 0xc9628f, 0xffa877, 0x8b4d9e, 0x221a5c],
            [0x080a26, 0x1f1a55, 0x6b2f72, 0xe0706b, 0x3f2466, 0x0a0922],
        ],
    },
    Scene {
        name: WALLPAPERS[1],
        title: || doorsill::tr!("Lagoon"),
        roughness: 0.15,
        palettes: [
            [0x15479c, 0x1570ad, 0x1f97a8, 0x8fe8cf, 0x16799a, 0x0a2a5a],
            [0x040d24, 0x082a4d, 0x0d5668, 0x3fc2b0, 0x0a3d58, 0x030c1f],
        ],
    },
    Scene {
        name: WALLPAPERS[2],
        title: || doorsill::tr!("Forest"),
        roughness: 1.0,
        palettes: [
            [0x174f66, 0x23736f, 0x5e9463, 0xf0dc8a, 0x3b7a5e, 0x0b2e2e],
            [0x04131c, 0x0a2b30, 0x1f5240, 0x9cb86a, 0x143c36, 0x031012],
        ],
    },
    Scene {
        name: WALLPAPERS[3],
        title: || doorsill::tr!("Dunes"),
        roughness: 0.0,
        palettes: [
            [0x5a2d78, 0xa5426b, 0xd06a4a, 0xffc478, 0xb04d48, 0x47183c],
            [0x120a22, 0x38153f, 0x7a2f3c, 0xe08445, 0x55203a, 0x140818],
        ],
    },
];

fn rgb(colour: u32) -> [f64; 3] {
    [16, 8, 0].map(|shift| f64::from((colour >> shift) & 0xff) / 255.0)
}

fn mix(from: [f64; 3], to: [f64; 3], share: f64) -> [f64; 3] {
    [0, 1, 2].map(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

/// The same number from 0 to 1 for the same seed.
fn noise(seed: u32) -> f64 {
    let mixed = (seed ^ (seed >> 15)).wrapping_mul(0x2c1b_3c6d);
    let mixed = (mixed ^ (mixed >> 12)).wrapping_mul(0x297a_2d39);
    f64::from(mixed ^ (mixed >> 15)) / f64::from(u32::MAX)
}

impl Scene {
    /// The sky's top and the nearest ridge, to stand in until the picture is drawn.
    pub fn colours(&self, dark: bool) -> [[f64; 3]; 2] {
        let palette = self.palettes[usize::from(dark)];
        [rgb(palette[0]), rgb(palette[5])]
    }

    /// A ridge's rise at `x`, from about -1 to 1.
    fn rise(&self, ridge: u32, x: f64) -> f64 {
        let wave = |octave: u32| {
            let frequency = (2.6 - 0.25 * f64::from(ridge)) * 2.13_f64.powi(octave as i32);
            let sine = (x * frequency + TAU * noise(ridge * 31 + octave * 7 + 5)).sin();
            // Folding a sine makes peaks of it.
            let peaked = 1.0 - 2.0 * (sine * sine + 0.004).sqrt();
            let weight = if octave == 0 {
                1.0
            } else {
                (0.26 + 0.2 * self.roughness).powi(octave as i32)
            };
            weight
                * if octave == 0 {
                    sine
                } else {
                    sine + (peaked - sine) * self.roughness
                }
        };
        (0..5).map(wave).sum()
    }
}

fn use_vertical(
    canvas: &Context,
    from: f64,
    to: f64,
    stops: &[(f64, [f64; 3])],
) -> Result<(), Error> {
    let gradient = LinearGradient::new(0.0, from, 0.0, to);
    for &(at, [red, green, blue]) in stops {
        gradient.add_color_stop_rgb(at, red, green, blue);
    }
    canvas.set_source(&gradient)
}

/// A round gradient is slow to work out, and so smooth that an enlarged small copy looks the same.
fn draw_sky(
    canvas: &Context,
    width: f64,
    height: f64,
    [top, middle, horizon, glow, ..]: [[f64; 3]; 6],
) -> Result<(), Error> {
    let step = (height / SKY_ROWS).floor().max(1.0);
    let side = |side: f64| (side / step).ceil() as i32;
    let small = ImageSurface::create(Format::ARgb32, side(width), side(height))?;
    let sky = Context::new(&small)?;
    sky.scale(1.0 / step, 1.0 / step);
    use_vertical(
        &sky,
        0.0,
        0.76 * height,
        &[(0.0, top), (0.55, middle), (1.0, horizon)],
    )?;
    sky.paint()?;
    let (x, y) = (0.76 * width, 0.76 * height);
    let light = RadialGradient::new(x, y, 0.0, x, y, 0.62 * height.max(0.6 * width));
    for at in (0..=10).map(|tenths| f64::from(tenths) / 10.0) {
        light.add_color_stop_rgba(at, glow[0], glow[1], glow[2], 0.55 * (1.0 - at).powf(2.4));
    }
    sky.set_source(&light)?;
    sky.paint()?;

    canvas.save()?;
    canvas.scale(step, step);
    canvas.set_source_surface(&small, 0.0, 0.0)?;
    canvas.source().set_filter(Filter::Bilinear);
    canvas.source().set_extend(Extend::Pad);
    canvas.set_operator(Operator::Source);
    canvas.paint()?;
    canvas.restore()
}

pub fn draw(
    canvas: &Context,
    width: f64,
    height: f64,
    scene: usize,
    dark: bool,
) -> Result<(), Error> {
    let scene = SCENES.get(scene).unwrap_or(&SCENES[0]);
    let palette = scene.palettes[usize::from(dark)].map(rgb);
    let [_, _, horizon, _, far, near] = palette;
    draw_sky(canvas, width, height, palette)?;

    let stars = if dark {
        (110.0 * width / height) as u32
    } else {
        0
    };
    for star in (0..stars).map(|star| [0, 1, 2].map(|part| noise(1000 + star * 3 + part))) {
        canvas.set_source_rgba(1.0, 1.0, 1.0, (0.15 + 0.5 * star[2]) * (1.0 - star[1]));
        canvas.arc(
            star[0] * width,
            star[1] * 0.62 * height,
            (0.5 + 0.9 * star[2].powi(3)) * height / 1000.0,
            0.0,
            TAU,
        );
        canvas.fill()?;
    }

    for ridge in 0..RIDGES {
        let nearness = f64::from(ridge) / f64::from(RIDGES - 1);
        let base = height * (0.70 + 0.235 * nearness);
        let swing = height * (0.042 - 0.008 * nearness);
        canvas.move_to(0.0, height);
        for x in (0..=width as u32 / 2 + 1).map(|step| f64::from(step * 2)) {
            canvas.line_to(
                x,
                base - swing * scene.rise(ridge, (x - width / 2.0) / height * 1.5),
            );
        }
        canvas.line_to(width + 2.0, height);
        // Haze lies in the valleys.
        let colour = mix(far, near, nearness.powf(0.85));
        let haze = mix(colour, horizon, 0.3 * (1.0 - nearness));
        let stops = [(0.0, colour), (1.0, haze)];
        use_vertical(canvas, base - swing, base + 0.14 * height, &stops)?;
        canvas.fill()?;
    }
    Ok(())
}
