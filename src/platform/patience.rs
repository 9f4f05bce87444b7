//! Asks about the user's files, which may lie on a share that never answers.
//!
//! No call into such a file system can be broken off. So each runs on a thread of its own, which is
//! left behind when the time is up.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use crate::platform::process::host;
use crate::platform::sync::lock;

/// For a look that nobody is waiting for.
pub const GLANCE: Duration = Duration::from_secs(1);
/// For a file that the user has asked for. A sleeping disk takes this long to wake.
pub const SPIN_UP: Duration = Duration::from_secs(8);
const MAX_THREADS: usize = 128;

/// The paths that threads are busy with, and since when.
static ASKED: Mutex<Vec<(PathBuf, Instant)>> = Mutex::new(Vec::new());

/// Holds a place in [`ASKED`].
struct Turn((PathBuf, Instant));

impl Turn {
    /// `None` if the path, or a folder above it, has already been silent for longer than `limit`.
    fn take(path: &Path, limit: Duration) -> Option<Self> {
        let mut asked = lock(&ASKED);
        let is_stuck = |(other, since): &(PathBuf, Instant)| {
            path.starts_with(other) && since.elapsed() >= limit
        };
        if asked.len() >= MAX_THREADS || asked.iter().any(is_stuck) {
            return None;
        }
        let turn = Self((path.to_owned(), Instant::now()));
        asked.push(turn.0.clone());
        Some(turn)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut asked = lock(&ASKED);
        if let Some(at) = asked.iter().position(|other| *other == self.0) {
            asked.swap_remove(at);
        }
    }
}

/// The result of `work` on a path of the host's, or `None` if it takes longer than `limit`. This
/// waits, so it is not for a main loop.
pub fn ask<T: Send + 'static>(
    path: &Path,
    limit: Duration,
    work: impl FnOnce(&Path) -> T + Send + 'static,
) -> Option<T> {
    let turn = Turn::take(path, limit)?;
    let (answer, answered) = mpsc::channel();
    let thread = std::thread::Builder::new().name("file".into());
    let started = thread.spawn(move || {
        let result = work(&host::local(&turn.0.0));
        drop(turn);
        drop(answer.send(result));
    });
    started.ok().and_then(|_| answered.recv_timeout(limit).ok())
}

#[test]
fn a_silent_folder_is_asked_once_and_costs_no_other() {
    let (wake, woken) = mpsc::channel::<()>();
    let brief = Duration::from_millis(1);
    assert_eq!(
        ask(Path::new("/silent"), brief, move |_| woken.recv()),
        None
    );
    let (note, noted) = mpsc::channel();
    assert_eq!(
        ask(Path::new("/silent/a"), brief, move |_| note.send(())),
        None
    );
    assert!(noted.recv().is_err());
    assert_eq!(ask(Path::new("/other"), SPIN_UP, |_| 7), Some(7));
    drop(wake);
}
