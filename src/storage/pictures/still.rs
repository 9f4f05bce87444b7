//! The wallpaper as a PNG file, for the screen locker.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use super::{PaintJob, Painting, cache};
use crate::platform::event_loop::on_thread;
use crate::platform::files::dirs;

/// A link to the latest.
fn link() -> PathBuf {
    dirs::our_cache().join("wallpaper.png")
}

/// The one made last, perhaps in an earlier login.
pub fn latest() -> Option<PathBuf> {
    let file = link().canonicalize().ok()?;
    // Other programs are given a path with no spaces in it.
    let plain = dirs::our_runtime().ok()?.join("wallpaper.png");
    point(&plain, &file).ok().map(|()| plain)
}

pub async fn make(job: PaintJob, dark: bool) {
    let wanted = job.clone();
    let place = on_thread(move || {
        let path = cache::path(&wanted)?.with_extension("png");
        Some((path.exists(), path))
    });
    let Some((is_there, path)) = place.await else {
        return;
    };
    let pixels = match is_there {
        true => None,
        false => super::wallpaper(job.clone(), dark, Painting::pixels).await,
    };
    on_thread(move || {
        // A lock with no picture still locks.
        if is_there || pixels.is_some_and(|pixels| store(&path, &job, &pixels).is_ok()) {
            let _ = point(&link(), &path);
        }
    })
    .await;
}

fn draft_of(path: &Path) -> PathBuf {
    path.with_extension(format!("{:x}", glib::random_int()))
}

fn point(link: &Path, target: &Path) -> std::io::Result<()> {
    let draft = draft_of(link);
    std::os::unix::fs::symlink(target, &draft)?;
    fs::rename(draft, link)
}

fn store(path: &Path, job: &PaintJob, pixels: &[u8]) -> Result<(), Box<dyn Error>> {
    let to_rgb = |pixel: &[u8; 4]| {
        let [_, red, green, blue] = u32::from_ne_bytes(*pixel).to_be_bytes();
        [red, green, blue]
    };
    let rgb: Vec<u8> = pixels.as_chunks().0.iter().flat_map(to_rgb).collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, job.width.try_into()?, job.height.try_into()?);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header()?.write_image_data(&rgb)?;
    let draft = draft_of(path);
    fs::write(&draft, file)?;
    Ok(fs::rename(draft, path)?)
}
