//! Checks a large file against the checksum that follows its content, once.
//!
//! Summing a 4K wallpaper takes a tenth of a start. So a file that has passed is sealed: the
//! fraction of a second in its time is set from its checksum. Any later write breaks that seal.

use std::fs::{File, Metadata};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::time::{Duration, UNIX_EPOCH};
use std::{io, thread};

use crate::platform::files::Stamp;

/// This much stays in the processor's cache between being read and being summed.
const CHUNK: usize = 128 * 1024;

/// Whether the first `length` bytes are what was stored. By the time it says so, they are in the
/// kernel's memory.
pub fn is_whole(file: &File, length: usize) -> bool {
    let (Ok(found), Ok(checksum)) = (file.metadata(), stored_sum(file, length)) else {
        return false;
    };
    if is_sealed(&found, checksum) && fetch(file, length).is_ok_and(|sent| sent == length) {
        return true;
    }
    let has_passed = sum(file, length).is_ok_and(|sum| sum == checksum);
    if has_passed && let Ok(file) = file.try_clone() {
        // Without a seal it is only checked again.
        let _ = thread::Builder::new().spawn(move || seal(&file, &found, checksum));
    }
    has_passed
}

fn stored_sum(file: &File, length: usize) -> io::Result<u32> {
    let mut bytes = [0; 4];
    file.read_exact_at(&mut bytes, length as u64)?;
    Ok(u32::from_le_bytes(bytes))
}

fn sum(file: &File, length: usize) -> io::Result<u32> {
    let mut sum = crc32fast::Hasher::new();
    let mut chunk = vec![0; CHUNK];
    for start in (0..length).step_by(CHUNK) {
        let part = &mut chunk[..CHUNK.min(length - start)];
        file.read_exact_at(part, start as u64)?;
        sum.update(part);
    }
    Ok(sum.finalize())
}

/// Never 0, which is all that a file system with coarse times has.
fn nanoseconds_for(checksum: u32) -> u32 {
    1 + checksum % 999_999_999
}

fn is_sealed(file: &Metadata, checksum: u32) -> bool {
    file.mtime_nsec() == i64::from(nanoseconds_for(checksum))
}

/// The content goes to the disk first, so that no power cut leaves a seal on half a file.
fn seal(file: &File, checked: &Metadata, checksum: u32) -> io::Result<()> {
    file.sync_data()?;
    if Stamp::of(&file.metadata()?) != Stamp::of(checked) {
        return Ok(());
    }
    let seconds = checked.mtime().clamp(0, u32::MAX.into()).cast_unsigned();
    file.set_modified(UNIX_EPOCH + Duration::new(seconds, nanoseconds_for(checksum)))
}

/// Reads the file without copying it. A compositor that maps it would otherwise wait for the disk.
fn fetch(file: &File, length: usize) -> io::Result<usize> {
    let nowhere = File::options().write(true).open("/dev/null")?;
    Ok(rustix::fs::sendfile(nowhere, file, Some(&mut 0), length)?)
}

#[test]
fn a_file_is_sealed_only_while_it_is_whole() {
    let content = vec![5; 3 * CHUNK + 1];
    let (length, checksum) = (content.len(), crc32fast::hash(&content));
    let file = tempfile::tempfile().unwrap();
    let write = |bytes: &[u8], at: usize| file.write_all_at(bytes, at as u64).unwrap();
    let has_seal = || is_sealed(&file.metadata().unwrap(), checksum);
    write(&content, 0);
    assert!(!is_whole(&file, length), "it has no checksum");

    write(&checksum.to_le_bytes(), length);
    assert!(!has_seal() && is_whole(&file, length));
    let is_sealed_soon = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        has_seal()
    });
    assert!(is_sealed_soon && is_whole(&file, length));
    assert_eq!(fetch(&file, length).unwrap(), length);

    let checked = file.metadata().unwrap();
    write(&[6], 2 * CHUNK);
    assert!(!has_seal() && !is_whole(&file, length));
    seal(&file, &checked, checksum).unwrap();
    assert!(!has_seal(), "it changed after it was checked");
}
