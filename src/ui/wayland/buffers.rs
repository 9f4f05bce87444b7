//! Helps GTK's software renderer with its buffers, from another core.
//!
//! GTK makes a buffer just as it draws, and the kernel then supplies it one page at a time: 25 ms at 4K, for each of
//! the two. So a thread looks for the new mapping, and has its pages supplied in bulk, from the far end.

use std::cell::Cell;
use std::ffi::c_void;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::spare::{self, NAME};

const BUFFERS: u8 = 2;
/// Anything smaller is a cursor, or soon done.
const LEAST: usize = 4 << 20;
const STEP: usize = 1 << 20;
const SEARCH_LIMIT: Duration = Duration::from_millis(8);

/// The buffers that have been seen, by their files' inodes.
static KNOWN: Mutex<Vec<u64>> = Mutex::new(Vec::new());

pub struct BufferHelp {
    size: Cell<(i32, i32)>,
    frames: Cell<u8>,
}

impl BufferHelp {
    /// For a window whose first frame is likely to have this many pixels.
    pub fn new(size: (i32, i32)) -> Self {
        if length(size) >= LEAST {
            spare::prepare(length(size));
        }
        Self {
            size: Cell::new(size),
            frames: Cell::new(0),
        }
    }
    /// Call it when a frame of this many pixels is about to be rendered.
    pub fn before_frame(&self, size: (i32, i32)) {
        if self.size.replace(size) != size {
            self.frames.set(0);
        }
        let is_large = length(size) >= LEAST;
        if is_large && self.frames.replace(self.frames.get().saturating_add(1)) < BUFFERS {
            // Without the thread, the frame is only slower.
            let _ = std::thread::Builder::new().spawn(supply_next);
        }
    }
}

fn length((width, height): (i32, i32)) -> usize {
    width as usize * height as usize * 4
}

/// From a line of `/proc/self/maps`: a buffer's addresses and inode.
fn buffer_in(line: &str) -> Option<(Range<usize>, u64)> {
    let mut fields = Some(line).filter(|line| line.contains(NAME))?.split(' ');
    let (start, end) = fields.next()?.split_once('-')?;
    let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
    (range.len() >= LEAST).then_some((range, fields.nth(3)?.parse().ok()?))
}

fn supply_next() -> Option<()> {
    let began = Instant::now();
    let buffer = loop {
        let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
        let all: Vec<_> = maps.lines().filter_map(buffer_in).collect();
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let new = all.iter().find(|(_, inode)| !known.contains(inode));
        *known = all.iter().map(|(_, inode)| *inode).collect();
        match new {
            Some((range, _)) => break range.clone(),
            None if began.elapsed() > SEARCH_LIMIT => return None,
            None => {}
        }
    };
    for start in buffer.clone().step_by(STEP).rev() {
        // Reading maps the spare's pages many at a time, and in shared memory leaves them writable.
        // SAFETY: this changes no content, and fails harmlessly if the mapping has gone.
        let result = unsafe {
            libc::madvise(
                start as *mut c_void,
                STEP.min(buffer.end - start),
                libc::MADV_POPULATE_READ,
            )
        };
        (result == 0).then_some(())?;
    }
    Some(())
}

#[test]
fn only_gtks_large_buffers_count() {
    let line = |end: &str, name: &str| {
        format!("70000000-{end} rw-s 00000000 00:01 2051      /memfd:{name} (deleted)")
    };
    assert_eq!(
        buffer_in(&line("70800000", NAME)),
        Some((0x7000_0000..0x7080_0000, 2051))
    );
    assert_eq!(buffer_in(&line("70001000", NAME)), None);
    assert_eq!(buffer_in(&line("70800000", "other")), None);
}
