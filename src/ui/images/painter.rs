//! `doorsill-ui paint`: the helper process that decodes and draws.

use std::error::Error;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;

use doorsill::model::uri;
use doorsill::platform::files::MIB;
use doorsill::platform::framing;
use doorsill::platform::process::host;
use doorsill::storage::pictures::{IN_CACHE, PaintJob, Painting, Source, cache};
use gtk::cairo::{Context, Format, ImageSurface, ImageSurfaceDataOwned};
use gtk::gdk_pixbuf::{InterpType, Pixbuf};
use gtk::prelude::*;
use rustix::process::{Resource, Rlimit, Signal};

use super::decoder::{Size, decode};
use super::{art, banner, indicator, plate};

const OWN_ICON: &[u8] = include_bytes!("../../../data/icons/io.github.doorsill.Doorsill.svg");
const MAX_MEMORY: u64 = 1536 * MIB;
const MAX_ICON_PIXELS: i64 = 8192 * 8192;
const MAX_PHOTO_PIXELS: i64 = 200_000_000;
/// A photo is dimmed until its brighter parts are no lighter than this, so that white labels read.
const LIGHTEST: f64 = 0.45;

pub fn serve() -> io::Result<()> {
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    // It fails only where the limit is lower already.
    let _ = rustix::process::setrlimit(
        Resource::Data,
        Rlimit {
            current: Some(MAX_MEMORY),
            maximum: Some(MAX_MEMORY),
        },
    );
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    for (count, job) in std::iter::from_fn(|| framing::decode::<PaintJob>(&socket).ok()).enumerate()
    {
        match paint_and_store(&job) {
            Ok(None) => (&socket).write_all(&IN_CACHE.to_ne_bytes())?,
            Ok(Some(pixels)) => {
                (&socket).write_all(&0_u16.to_ne_bytes())?;
                (&socket).write_all(&pixels)?;
            }
            Err(error) => {
                let text: String = format!("{error} ").chars().take(500).collect();
                (&socket)
                    .write_all(&[&(text.len() as u16).to_ne_bytes(), text.as_bytes()].concat())?;
            }
        }
        if count == 0 {
            cache::prune();
        }
    }
    Ok(())
}

/// A bundled wallpaper is drawn from no file, so it needs no process of its own. It takes long, so
/// use a thread.
pub fn paint_art(job: PaintJob) -> Option<Painting> {
    let painting = match paint_and_store(&job).ok()? {
        Some(pixels) => Painting::Pixels(job, pixels.to_vec()),
        None => Painting::Stored(job),
    };
    cache::prune();
    Some(painting)
}

/// `None` for a wallpaper that is in the cache now.
fn paint_and_store(job: &PaintJob) -> Result<Option<ImageSurfaceDataOwned>, Box<dyn Error>> {
    // Named first: if the source changes while we draw, the pixels must not get the new name.
    let name = cache::path(job);
    let pixels = paint(job)?;
    let is_stored = name.is_some_and(|name| cache::store(&name, job, &pixels));
    Ok((!is_stored || !job.source.is_opaque()).then_some(pixels))
}

fn paint(job: &PaintJob) -> Result<ImageSurfaceDataOwned, Box<dyn Error>> {
    let (width, height) = (job.width, job.height);
    let surface = ImageSurface::create(Format::ARgb32, width, height)?;
    let canvas = Context::new(&surface)?;
    let centre = |picture: &Pixbuf| {
        canvas.set_source_pixbuf(
            picture,
            f64::from((width - picture.width()) / 2),
            f64::from((height - picture.height()) / 2),
        );
        canvas.paint()
    };
    match &job.source {
        Source::Art { scene, dark } => {
            art::draw(&canvas, f64::from(width), f64::from(height), *scene, *dark)?
        }
        Source::Indicator(indication) => indicator::draw(&canvas, width, *indication)?,
        Source::Banner(text) => banner::draw(&canvas, width, text)?,
        Source::OwnIcon => {
            let svg = gio::MemoryInputStream::from_bytes(&glib::Bytes::from_static(OWN_ICON));
            centre(&Pixbuf::from_stream_at_scale(
                &svg,
                width,
                height,
                true,
                gio::Cancellable::NONE,
            )?)?;
        }
        Source::Icon(path) => {
            let within = |side| {
                decode(path, MAX_ICON_PIXELS, move |own| {
                    scaled(own, (side, side), f64::min)
                })
            };
            let icon = within(width)?;
            let is_symbolic = path
                .file_name()
                .is_some_and(|name| name.to_string_lossy().contains("-symbolic."));
            // A sheet of paper is all but one colour, and still no mere outline.
            let is_of_a_file = path.iter().any(|folder| folder == "mimetypes");
            if is_symbolic || (!is_of_a_file && plate::is_needed(&icon)) {
                plate::draw(
                    &canvas,
                    width,
                    &within((f64::from(width) * plate::SHAPE) as i32)?,
                )?;
            } else {
                centre(&icon)?;
            }
        }
        Source::Cropped(path) | Source::Private(path) => centre(&covering(path, width, height)?)?,
        Source::Thumbnail(uri) => {
            let path = uri::local_path(uri).ok_or("it is no local file")?;
            draw_thumbnail(&canvas, width, &host::local(&path))?
        }
        Source::Photo(path) => {
            let photo = covering(path, width, height)?;
            canvas.paint()?;
            centre(&photo)?;
            canvas.set_source_rgba(
                0.02,
                0.02,
                0.08,
                (1.0 - LIGHTEST / brightness(&photo)).clamp(0.15, 0.6),
            );
            canvas.paint()?;
        }
    }
    drop(canvas);
    Ok(surface.take_data()?)
}

/// Like a print with a white rim, as large as an icon in a square of this side.
fn draw_thumbnail(canvas: &Context, side: i32, path: &Path) -> Result<(), Box<dyn Error>> {
    let (room, rim) = (side * 7 / 8, f64::from(side) / 36.0);
    let fit = move |own| scaled(own, (room, room), f64::min);
    let loaded = decode(path, MAX_PHOTO_PIXELS, fit)?;
    let picture = loaded.apply_embedded_orientation().unwrap_or(loaded);
    let [left, top] = [picture.width(), picture.height()].map(|own| f64::from((side - own) / 2));
    let (right, bottom) = (
        left + f64::from(picture.width()),
        top + f64::from(picture.height()),
    );
    let radius = (2.5 * rim).min((right - left).min(bottom - top) / 2.0);
    let framed = [left - rim, top - rim, right + rim, bottom + rim];
    plate::outline(canvas, framed, radius + rim);
    canvas.close_path();
    // The line sets it off from a white card.
    canvas.set_source_rgba(0.1, 0.1, 0.25, 0.3);
    canvas.set_line_width(rim);
    canvas.stroke_preserve()?;
    canvas.set_source_rgb(1.0, 1.0, 1.0);
    canvas.fill()?;
    plate::outline(canvas, [left, top, right, bottom], radius);
    canvas.set_source_pixbuf(&picture, left, top);
    Ok(canvas.fill()?)
}

/// `own`, in proportion: within `room` if `pick` is the minimum, and covering it if the maximum.
fn scaled(own: Size, room: Size, pick: fn(f64, f64) -> f64) -> Size {
    let scale = pick(
        f64::from(room.0) / f64::from(own.0),
        f64::from(room.1) / f64::from(own.1),
    );
    let side = |own: i32| ((f64::from(own) * scale).round() as i32).max(1);
    (side(own.0), side(own.1))
}

/// The photo, upright, at the least size that covers the screen.
fn covering(path: &Path, width: i32, height: i32) -> Result<Pixbuf, Box<dyn Error>> {
    let cover = move |own| scaled(own, (width, height), f64::max);
    let loaded = decode(path, MAX_PHOTO_PIXELS, cover)?;
    let upright = loaded.apply_embedded_orientation().unwrap_or(loaded);
    let size = (upright.width(), upright.height());
    if cover(size) == size {
        return Ok(upright);
    }
    let (width, height) = cover(size);
    Ok(upright
        .scale_simple(width, height, InterpType::Bilinear)
        .ok_or("out of memory")?)
}

/// The lightness, from 0 to 1, that a fifth of the picture exceeds.
fn brightness(photo: &Pixbuf) -> f64 {
    let Some(small) = photo.scale_simple(16, 16, InterpType::Bilinear) else {
        return 1.0;
    };
    let lightness = |pixel: &[u8]| {
        (0.3 * f64::from(pixel[0]) + 0.59 * f64::from(pixel[1]) + 0.11 * f64::from(pixel[2]))
            / 255.0
    };
    let mut values: Vec<_> = small
        .read_pixel_bytes()
        .chunks_exact(small.n_channels() as usize)
        .map(lightness)
        .collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() * 4 / 5).copied().unwrap_or(1.0)
}
