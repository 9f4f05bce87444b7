//! Finished pixels on disk, each file followed by its checksum.
//!
//! A file's name covers everything that went into it, so none is ever stale. A damaged one counts
//! as missing.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use super::{PaintJob, Source, seal};
use crate::platform::display::layers;
use crate::platform::files::{self, MIB, Stamp, dirs};

/// Beyond this size, the files written longest ago are removed.
const MAX_BYTES: u64 = 256 * MIB;
/// Stands for the code that draws, so that a change to it makes new names.
const RECIPE: &str = env!("DOORSILL_RECIPE");

fn folder() -> PathBuf {
    dirs::our_cache().join("images")
}

/// True at the first start, and after the cache has been deleted.
pub fn is_new() -> bool {
    !folder().exists()
}

/// `None` if the source has gone, and for the indicator, which is quick to draw at any level. What
/// comes from a notification is not kept either, since that must not outlast the login.
pub fn path(job: &PaintJob) -> Option<PathBuf> {
    let stamp = match &job.source {
        Source::Icon(path) | Source::Photo(path) | Source::Cropped(path) => {
            Stamp::of(&path.metadata().ok()?)
        }
        Source::OwnIcon | Source::Art { .. } => Stamp::default(),
        Source::Indicator(_) | Source::Private(_) | Source::Banner(_) => return None,
        // It is kept in a folder of its own.
        Source::Thumbnail(_) => return None,
    };
    let mut name = DefaultHasher::new();
    (RECIPE, job, stamp).hash(&mut name);
    Some(folder().join(format!("{:016x}", name.finish())))
}

/// The checksum, and for a wallpaper padding up to one row. A compositor is given a part of the
/// picture by an offset, and wants whole rows from there on.
fn tail_length(job: &PaintJob) -> usize {
    if job.source.is_opaque() {
        job.stride()
    } else {
        4
    }
}

pub fn load(job: &PaintJob) -> Option<Vec<u8>> {
    let length = job.length() + tail_length(job);
    let mut pixels = files::read(&path(job)?, length as u64)
        .ok()
        .filter(|bytes| bytes.len() == length)?;
    let checksum = pixels.split_off(job.length());
    checksum
        .starts_with(&crc32fast::hash(&pixels).to_le_bytes())
        .then_some(pixels)
}

/// A wallpaper's file, for a compositor to map.
pub fn open(job: &PaintJob) -> Option<File> {
    open_own(job).or_else(|| share(job, &load(job)?))
}

/// A compositor maps only what it may write to.
fn open_own(job: &PaintJob) -> Option<File> {
    let file = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path(job)?)
        .ok()?;
    let is_complete = file.metadata().ok()?.len() == (job.length() + tail_length(job)) as u64;
    (is_complete && seal::is_whole(&file, job.length())).then_some(file)
}

/// The same from memory.
pub(super) fn share(job: &PaintJob, pixels: &[u8]) -> Option<File> {
    let file = layers::share(pixels).ok()?;
    file.set_len((job.length() + tail_length(job)) as u64)
        .ok()?;
    Some(file)
}

/// False if the cache cannot be written, which only makes the next start slower.
pub fn store(path: &PathBuf, job: &PaintJob, pixels: &[u8]) -> bool {
    let draft = path.with_extension(format!("{:08x}", glib::random_int()));
    let mut tail = crc32fast::hash(pixels).to_le_bytes().to_vec();
    tail.resize(tail_length(job), 0);
    let stored = fs::create_dir_all(folder())
        .and_then(|()| File::create(&draft))
        .and_then(|mut file| file.write_all(pixels).and_then(|()| file.write_all(&tail)))
        .and_then(|()| fs::rename(&draft, path));
    if stored.is_err() {
        let _ = fs::remove_file(draft);
    }
    stored.is_ok()
}

pub fn prune() {
    let listing = fs::read_dir(folder()).into_iter().flatten().flatten();
    let mut files: Vec<_> = listing
        .filter_map(|file| Some((file.metadata().ok()?, file.path())))
        .collect();
    files.sort_by_key(|(file, _)| std::cmp::Reverse(file.modified().ok()));
    let mut total = 0;
    for (file, path) in files {
        total += file.len();
        if total > MAX_BYTES {
            let _ = fs::remove_file(path);
        }
    }
}
