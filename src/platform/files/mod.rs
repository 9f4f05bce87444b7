//! Reading files that anyone may have written: bounded, never blocking, in any common encoding.

pub mod bookmarks;
pub mod dirs;
pub mod inotify;
pub mod links;
pub mod login;
pub mod login_manager;
pub mod sandbox;

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::model::encoding::decode;

pub const MIB: u64 = 1 << 20;

/// Changes whenever a file's content may have. Packaging tools fix the modification time, hence the
/// rest.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Stamp([u64; 4]);

impl Stamp {
    /// File times move in ticks, so a file that has only just changed can change again under the
    /// same stamp.
    pub fn is_settled(&self) -> bool {
        const TICK: Duration = Duration::from_millis(20);
        !(UNIX_EPOCH + Duration::from_nanos(self.0[3]))
            .elapsed()
            .is_ok_and(|age| age < TICK)
    }

    pub fn of(file: &Metadata) -> Self {
        let nanos = |seconds: i64, nanos: i64| {
            seconds
                .wrapping_mul(1_000_000_000)
                .wrapping_add(nanos)
                .cast_unsigned()
        };
        Self([
            file.ino(),
            file.len(),
            nanos(file.mtime(), file.mtime_nsec()),
            nanos(file.ctime(), file.ctime_nsec()),
        ])
    }
}

/// Reads a regular file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    read_known(path, &path.metadata()?, limit)
}

/// [`read`], for a caller who has the file's metadata already.
pub fn read_known(path: &Path, file: &Metadata, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || too_large(limit);
    if !file.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    if file.len() > limit {
        return Err(too_large());
    }
    // It may have become a FIFO, or grown, since the check.
    let opened = File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(path)?;
    let mut bytes = Vec::with_capacity(file.len() as usize + 1);
    opened.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// The error for a file of more than `limit` bytes.
pub fn too_large(limit: u64) -> io::Error {
    let cause = format!("larger than the limit of {} MiB", limit / MIB);
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}

/// Reads and decodes a text file of at most 1 MiB.
pub fn read_text(path: &Path) -> io::Result<String> {
    Ok(decode(&read(path, MIB)?).into_owned())
}

/// The system's words for an error, without Rust's "(os error 2)".
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
