//! Waiting for a few files on the main loop. GIO's monitors would poll for one that is missing.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use glib::IOCondition;
pub use rustix::fs::inotify::WatchFlags;
use rustix::fs::inotify::{self, CreateFlags};

use crate::platform::event_loop::when_ready;

pub struct Inotify(Option<OwnedFd>);

impl Default for Inotify {
    /// Where the kernel refuses, it never hears of anything.
    fn default() -> Self {
        Self(inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok())
    }
}

impl Inotify {
    /// False if the file cannot be watched.
    pub fn add(&self, path: &Path, events: WatchFlags) -> bool {
        self.0
            .as_ref()
            .is_some_and(|fd| inotify::add_watch(fd, path, events).is_ok())
    }

    pub async fn event(&self) {
        if let Some(fd) = &self.0 {
            let read = || rustix::io::read(fd, &mut [0; 4096][..]).map_err(io::Error::from);
            if when_ready(fd, IOCondition::IN, read).await.is_ok() {
                return;
            }
        }
        std::future::pending().await
    }
}
