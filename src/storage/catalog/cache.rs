//! Entries as they were last read, so that a start needs only to look at each file's stamp.
//!
//! The file starts with a checksum over its content and over all else that reading depends on: the
//! program itself, the languages and the home folder. If any of that differs, it is ignored.

use std::fs;
use std::hash::Hash;
use std::path::PathBuf;

use super::scan::{Found, Scan};
use crate::platform::files::{self, MIB, Stamp, dirs};

const MAX_SIZE: u64 = 64 * MIB;

fn path() -> PathBuf {
    dirs::our_cache().join("entries")
}

fn checksum(content: &[u8]) -> Option<[u8; 4]> {
    let mut sum = crc32fast::Hasher::new();
    Stamp::of(&fs::metadata("/proc/self/exe").ok()?).hash(&mut sum);
    (glib::language_names(), dirs::home()).hash(&mut sum);
    sum.update(content);
    Some(sum.finalize().to_le_bytes())
}

pub fn load() -> Option<Scan> {
    let bytes = files::read(&path(), MAX_SIZE).ok()?;
    let (_, content) = bytes
        .split_first_chunk()
        .filter(|(sum, content)| checksum(content) == Some(**sum))?;
    let entries: Vec<Found> = postcard::from_bytes(content).ok()?;
    Some(Scan {
        found: entries
            .into_iter()
            .map(|found| (found.entry.id().to_owned(), found))
            .collect(),
        ..Scan::default()
    })
}

/// An unwritten cache only makes the next start slower, and a torn one fails its checksum.
pub fn store(scan: &Scan) {
    let is_lasting = |found: &&Found| {
        found.stamp.is_some() && !found.entry.volatile && found.entry.path.to_str().is_some()
    };
    let entries: Vec<_> = scan.found.values().filter(is_lasting).collect();
    if let Ok(content) = postcard::to_stdvec(&entries)
        && let Some(sum) = checksum(&content)
    {
        let _ = fs::remove_file(path());
        let _ = fs::create_dir_all(dirs::our_cache())
            .and_then(|()| fs::write(path(), [&sum[..], &content].concat()));
    }
}
