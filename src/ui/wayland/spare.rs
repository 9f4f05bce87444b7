//! The memory for GTK's first buffer, made ready on another core while the widgets are built.
//!
//! GTK has no call that takes a buffer. It makes an empty file, and has the C library set its
//! length. So this program defines that function, and first swaps the file for one that is full of
//! zeros already. Where GTK or the C library does otherwise, the spare goes unused.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use doorsill::platform::sync::lock;
use rustix::fs::MemfdFlags;

/// What GTK calls its files.
const NAME: &str = "gdk-wayland";
const STEP: usize = 128 << 10;
/// A screen that waits behind another gives the memory back.
const LIFE: Duration = Duration::from_millis(250);

/// The file is written to only under the inner lock, and so never once GTK has it. The outer one is
/// held only briefly, so that the filler cannot keep GTK waiting for more than a step.
static SPARE: Mutex<Option<Arc<Mutex<Option<File>>>>> = Mutex::new(None);

fn take() -> Option<File> {
    let spare = lock(&SPARE).take()?;
    lock(&spare).take()
}

fn fill(start: usize, zeros: &[u8]) -> Option<()> {
    let spare = lock(&SPARE).clone()?;
    lock(&spare)
        .as_ref()?
        .write_all_at(zeros, start as u64)
        .ok()
}

/// Starts filling a file of about this length, from the far end, unless there is one.
pub fn prepare(length: usize) {
    if lock(&SPARE).is_some() {
        return;
    }
    // It accepts no seals, since GTK would forbid shrinking it before it sets the length.
    let Ok(file) = rustix::fs::memfd_create(NAME, MemfdFlags::CLOEXEC) else {
        return;
    };
    *lock(&SPARE) = Some(Arc::new(Mutex::new(Some(file.into()))));
    // Without the thread, the frame is only slower.
    let _ = std::thread::Builder::new().spawn(move || {
        let zeros = vec![0; STEP];
        let mut starts = (0..length).step_by(STEP).rev();
        starts.try_for_each(|start| fill(start, &zeros));
        std::thread::sleep(LIFE);
        take();
    });
}

#[cfg(all(target_env = "gnu", target_pointer_width = "64"))]
#[unsafe(no_mangle)]
extern "C" fn ftruncate64(descriptor: std::ffi::c_int, length: i64) -> std::ffi::c_int {
    use std::os::fd::AsRawFd;

    let is_gtks = std::fs::read_link(format!("/proc/self/fd/{descriptor}"))
        .is_ok_and(|name| name.as_os_str() == format!("/memfd:{NAME} (deleted)").as_str());
    // SAFETY: plain system calls. If the first fails, the descriptor is as it was.
    unsafe {
        if is_gtks && let Some(spare) = take() {
            libc::dup3(spare.as_raw_fd(), descriptor, libc::O_CLOEXEC);
        }
        libc::syscall(libc::SYS_ftruncate, descriptor, length) as std::ffi::c_int
    }
}

#[cfg(all(target_env = "gnu", target_pointer_width = "64"))]
#[test]
fn only_gtks_next_file_is_swapped_and_nothing_is_written_to_it_afterwards() {
    use std::os::unix::fs::MetadataExt;

    let new_file = |name: &str| {
        let file = File::from(rustix::fs::memfd_create(name, MemfdFlags::CLOEXEC).unwrap());
        file.set_len(1000).unwrap();
        let found = file.metadata().unwrap();
        (found.len(), found.blocks() > 0)
    };
    let spare = tempfile::tempfile().unwrap();
    *lock(&SPARE) = Some(Arc::new(Mutex::new(Some(spare))));
    assert_eq!(fill(0, &[0; STEP]), Some(()));
    assert_eq!(new_file("other"), (1000, false));
    assert_eq!(new_file(NAME), (1000, true));
    assert_eq!(fill(0, &[0; STEP]), None);
    assert_eq!(new_file(NAME), (1000, false));
}
