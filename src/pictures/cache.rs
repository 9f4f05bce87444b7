//! Finished pixels on disk, each file followed by its checksum.
//!
//! A file's name covers everything that went into it, so none is ever stale. A damaged one counts as missing.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use super::{PaintJob, Source};
use crate::system::dirs;
use crate::system::files::{self, MIB, Stamp};

/// Beyond this size, the files written longest ago are removed.
const MAX_BYTES: u64 = 256 * MIB;
/// Stands for the code that draws, so that a change to it makes new names.
const RECIPE: &str = env!("DOORSILL_RECIPE");

fn folder() -> PathBuf {
    dirs::our_cache().join("images")
}

/// `None` if the source has gone.
pub fn path(job: &PaintJob) -> Option<PathBuf> {
    let stamp = match &job.source {
        Source::Icon(path) | Source::Photo(path) => Stamp::of(&path.metadata().ok()?),
        Source::OwnIcon | Source::Art { .. } => Stamp::default(),
    };
    let mut name = DefaultHasher::new();
    (RECIPE, job, stamp).hash(&mut name);
    Some(folder().join(format!("{:016x}", name.finish())))
}

pub fn load(job: &PaintJob) -> Option<Vec<u8>> {
    let mut pixels = files::read(&path(job)?, job.length() as u64 + 4).ok()?;
    let checksum = pixels.get(job.length()..)?.to_vec();
    pixels.truncate(job.length());
    (checksum == crc32fast::hash(&pixels).to_le_bytes()).then_some(pixels)
}

/// A cache that cannot be written only makes the next start slower.
pub fn store(path: &PathBuf, pixels: &[u8]) {
    let draft = path.with_extension(std::process::id().to_string());
    let content = [pixels, &crc32fast::hash(pixels).to_le_bytes()].concat();
    if fs::create_dir_all(folder())
        .and_then(|()| fs::write(&draft, content))
        .and_then(|()| fs::rename(&draft, path))
        .is_err()
    {
        let _ = fs::remove_file(draft);
    }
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
