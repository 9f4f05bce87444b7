//! `doorsill-ui paint`: the helper process that decodes and draws.

use std::error::Error;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;

use doorsill::api::link::decode;
use doorsill::system::files::MIB;
use doorsill::tr;
use gtk::cairo::{Context, Format, ImageSurface};
use gtk::gdk_pixbuf::{InterpType, Pixbuf};
use gtk::prelude::*;
use rustix::process::{Resource, Rlimit, Signal};

use super::{Order, Source, art, cache};

pub const SOURCE: &[u8] = include_bytes!("painter.rs");
pub const OWN_ICON: &[u8] = include_bytes!("../../../data/icons/io.github.doorsill.Doorsill.svg");
const MAX_MEMORY: u64 = 1536 * MIB;
const MAX_ICON_PIXELS: i64 = 8192 * 8192;
const MAX_PHOTO_PIXELS: i64 = 200_000_000;
/// A photo is dimmed until its brighter parts are no lighter than this, so that white labels read.
const LIGHTEST: f64 = 0.45;

pub fn serve() -> io::Result<()> {
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    // It fails only where the limit is lower already.
    let _ = rustix::process::setrlimit(Resource::Data, Rlimit { current: Some(MAX_MEMORY), maximum: Some(MAX_MEMORY) });
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    for (count, order) in std::iter::from_fn(|| decode::<Order>(&socket).ok()).enumerate() {
        // Named first: if the source changes while we draw, the pixels must not get the new name.
        let name = cache::path(&order);
        let (complaint, answer) = match paint(&order) {
            Ok(pixels) => {
                name.inspect(|name| cache::store(name, &pixels));
                (0, pixels)
            }
            Err(error) => {
                let text: String = format!("{error} ").chars().take(500).collect();
                (text.len() as u16, text.into_bytes())
            }
        };
        (&socket).write_all(&complaint.to_ne_bytes())?;
        (&socket).write_all(&answer)?;
        if count == 0 {
            cache::prune();
        }
    }
    Ok(())
}

fn paint(order: &Order) -> Result<Vec<u8>, Box<dyn Error>> {
    let (width, height) = (order.width, order.height);
    let mut surface = ImageSurface::create(Format::ARgb32, width, height)?;
    let canvas = Context::new(&surface)?;
    let centre = |picture: &Pixbuf| {
        canvas.set_source_pixbuf(
            picture,
            f64::from((width - picture.width()) / 2),
            f64::from((height - picture.height()) / 2),
        );
        canvas.paint()
    };
    match &order.source {
        Source::Art { scene, dark } => art::draw(&canvas, f64::from(width), f64::from(height), *scene, *dark)?,
        Source::OwnIcon => {
            let svg = gio::MemoryInputStream::from_bytes(&glib::Bytes::from_static(OWN_ICON));
            centre(&Pixbuf::from_stream_at_scale(&svg, width, height, true, gio::Cancellable::NONE)?)?;
        }
        Source::Icon(path) => {
            natural_size(path, MAX_ICON_PIXELS)?;
            centre(&Pixbuf::from_file_at_scale(path, width, height, true)?)?;
        }
        Source::Photo(path) => {
            let photo = covering(path, width, height)?;
            canvas.paint()?;
            centre(&photo)?;
            canvas.set_source_rgba(0.02, 0.02, 0.08, (1.0 - LIGHTEST / brightness(&photo)).clamp(0.15, 0.6));
            canvas.paint()?;
        }
    }
    drop(canvas);
    Ok(surface.data()?.to_vec())
}

fn natural_size(path: &Path, max_pixels: i64) -> Result<(i32, i32), String> {
    let (_, width, height) = path
        .is_file()
        .then(|| Pixbuf::file_info(path))
        .flatten()
        .ok_or_else(|| tr!("it is missing, or not a picture"))?;
    let pixels = i64::from(width) * i64::from(height);
    if (1..=max_pixels).contains(&pixels) {
        Ok((width, height))
    } else {
        Err(tr!("it takes too much time or memory to draw"))
    }
}

/// The photo, upright, at the least size that covers the screen.
fn covering(path: &Path, width: i32, height: i32) -> Result<Pixbuf, Box<dyn Error>> {
    let size = |(own_width, own_height): (i32, i32), (width, height): (i32, i32)| {
        let scale = (f64::from(width) / f64::from(own_width)).max(f64::from(height) / f64::from(own_height));
        ((f64::from(own_width) * scale).ceil() as i32, (f64::from(own_height) * scale).ceil() as i32)
    };
    let natural = natural_size(path, MAX_PHOTO_PIXELS)?;
    let wanted = size(natural, (width, height));
    let loaded = Pixbuf::from_file_at_scale(path, wanted.0, wanted.1, false)?;
    let upright = loaded.apply_embedded_orientation().unwrap_or(loaded);
    if (upright.width(), upright.height()) == wanted {
        return Ok(upright);
    }
    let wanted = size((upright.width(), upright.height()), (width, height));
    Ok(upright.scale_simple(wanted.0, wanted.1, InterpType::Bilinear).ok_or("out of memory")?)
}

/// The lightness, from 0 to 1, that a fifth of the picture exceeds.
fn brightness(photo: &Pixbuf) -> f64 {
    let Some(small) = photo.scale_simple(16, 16, InterpType::Bilinear) else { return 1.0 };
    let lightness =
        |pixel: &[u8]| (0.3 * f64::from(pixel[0]) + 0.59 * f64::from(pixel[1]) + 0.11 * f64::from(pixel[2])) / 255.0;
    let mut values: Vec<_> =
        small.read_pixel_bytes().chunks_exact(small.n_channels() as usize).map(lightness).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() * 4 / 5).copied().unwrap_or(1.0)
}
