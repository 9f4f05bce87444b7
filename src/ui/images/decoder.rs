//! Decodes an image file. Asking for its size first would decode it twice with newer gdk-pixbuf.

use std::cell::Cell;
use std::error::Error;
use std::io::ErrorKind;
use std::path::Path;
use std::rc::Rc;

use doorsill::platform::files::{self, MIB};
use doorsill::tr;
use gtk::gdk_pixbuf::{Colorspace, InterpType, Pixbuf, PixbufError, PixbufLoader};
use gtk::prelude::*;

const MAX_FILE: u64 = 256 * MIB;
const ICO_MAGIC: &[u8] = &[0, 0, 1, 0];
const CHUNK: usize = 64 * 1024;

pub type Size = (i32, i32);

/// The picture at the size that `resize` makes of its own, unless it has more than `max_pixels`.
pub fn decode(
    path: &Path,
    max_pixels: i64,
    resize: impl Fn(Size) -> Size + 'static,
) -> Result<Pixbuf, Box<dyn Error>> {
    let no_picture = || tr!("it is missing, or not a picture");
    let bytes = files::read(path, MAX_FILE).map_err(|error| match error.kind() {
        ErrorKind::NotFound => no_picture(),
        ErrorKind::FileTooLarge => tr!("it is larger than {size} MiB", size = MAX_FILE / MIB),
        _ => files::cause(&error),
    })?;
    if bytes.starts_with(ICO_MAGIC)
        && let Some(picture) = largest_in_ico(&bytes, max_pixels)
    {
        let (width, height) = resize((picture.width(), picture.height()));
        return Ok(picture
            .scale_simple(width, height, InterpType::Bilinear)
            .ok_or_else(no_picture)?);
    }
    let loader = loader_for(path, &bytes[..bytes.len().min(CHUNK)]);
    let is_too_large = Rc::new(Cell::new(false));
    let verdict = is_too_large.clone();
    loader.connect_size_prepared(move |loader, width, height| {
        let pixels = i64::from(width) * i64::from(height);
        verdict.set(pixels > max_pixels);
        // A size of nothing makes the decoder stop.
        let (width, height) = if verdict.get() || pixels < 1 {
            (0, 0)
        } else {
            resize((width, height))
        };
        loader.set_size(width, height);
    });
    let written = bytes
        .chunks(CHUNK)
        .take_while(|_| !is_too_large.get())
        .try_for_each(|chunk| loader.write(chunk));
    let closed = loader.close();
    if is_too_large.get() {
        return Err(tr!(
            "it has more than {count} million pixels",
            count = max_pixels / 1_000_000
        )
        .into());
    }
    match written.and(closed) {
        Ok(()) => Ok(loader.pixbuf().ok_or_else(no_picture)?),
        Err(error) if error.matches(PixbufError::InsufficientMemory) => {
            Err(tr!("it takes too much time or memory to draw").into())
        }
        Err(_) => Err(no_picture().into()),
    }
}

/// gdk-pixbuf cannot read the PNGs that newer icon files hold.
fn largest_in_ico(bytes: &[u8], max_pixels: i64) -> Option<Pixbuf> {
    let file = ico::IconDir::read(std::io::Cursor::new(bytes)).ok()?;
    let pixels = |entry: &ico::IconDirEntry| u64::from(entry.width()) * u64::from(entry.height());
    let mut entries: Vec<_> = file
        .entries()
        .iter()
        .filter(|entry| pixels(entry) <= max_pixels as u64)
        .collect();
    entries.sort_by_key(|entry| (pixels(entry), entry.bits_per_pixel()));
    let image = entries.iter().rev().find_map(|entry| entry.decode().ok())?;
    let (width, height) = (image.width() as i32, image.height() as i32);
    let rgba = glib::Bytes::from_owned(image.into_rgba_data());
    Some(Pixbuf::from_bytes(
        &rgba,
        Colorspace::Rgb,
        true,
        8,
        width,
        height,
        width * 4,
    ))
}

/// The content decides, since icons are often misnamed. Some formats show only in the name.
fn loader_for(path: &Path, start: &[u8]) -> PixbufLoader {
    let by_type = |name: Option<&Path>| {
        PixbufLoader::with_mime_type(&gio::content_type_guess(name, start).0).ok()
    };
    by_type(None)
        .or_else(|| by_type(Some(path)))
        .unwrap_or_default()
}
