//! Reading files that anyone may have written: bounded, never blocking, in any common encoding.

use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

pub const MIB: u64 = 1 << 20;
pub const NOT_UTF8: &str = "not UTF-8, so read as Windows-1252; save the file as UTF-8";

/// Changes whenever a file's content may have. Packaging tools fix the modification time, hence the rest.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Stamp([u64; 4]);

impl Stamp {
    /// File times move in ticks, so a file that has only just changed can change again under the same stamp.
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

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, into text with `\n` line ends and no NUL.
/// Bytes that are not UTF-8 are read as Windows-1252, a superset of Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = match utf16_order(bytes) {
        Some(unit) => utf16(bytes, unit).into(),
        None => str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed),
    };
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned().into();
    }
    if text.contains('\r') || text.contains('\0') {
        text = text
            .replace('\0', "")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .into();
    }
    text
}

/// The number of the first line on which [`decode`] had to guess the encoding.
pub fn first_guessed_line(bytes: &[u8]) -> Option<usize> {
    let valid = &bytes[..str::from_utf8(bytes).err()?.valid_up_to()];
    utf16_order(bytes)
        .is_none()
        .then(|| valid.iter().filter(|&&byte| byte == b'\n').count() + 1)
}

fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units)
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn mixed(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    let legacy = |&byte: &u8| {
        FROM_0X80
            .chars()
            .nth(usize::from(byte & 0x7f))
            .unwrap_or(char::from(byte))
    };
    bytes
        .utf8_chunks()
        .flat_map(|chunk| {
            chunk
                .valid()
                .chars()
                .chain(chunk.invalid().iter().map(legacy))
        })
        .collect()
}

/// The system's words for an error, without Rust's "(os error 2)".
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_alike() {
        let text = "[A]\r\nName=Café €\r\n";
        let units = || text.encode_utf16();
        let files: [Vec<u8>; 6] = [
            format!("\u{feff}{text}\0").into(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_le_bytes)
                .collect(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_be_bytes)
                .collect(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            b"[A]\rName=Caf\xe9 \x80\r".into(),
        ];
        for file in files {
            assert_eq!(decode(&file), "[A]\nName=Café €\n");
        }
    }
}
