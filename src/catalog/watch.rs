//! Tells when files may have changed. It never says which: the answer to any change is a rescan.
//!
//! inotify watches folders, not paths. To notice a folder that appears later or a link that is swapped,
//! we also watch the folder that holds the path, each link on the way, or the first name that is missing.
//! Other folders on the way are left alone, since every write in a watched folder wakes us.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use tracing::warn;

use crate::system::event_loop::within;
use crate::system::host;
use crate::system::links::{self, Step};

/// A burst counts as over after this long without an event…
const QUIET: Duration = Duration::from_millis(100);
/// …and a longer one is reported this often.
const LONGEST_WAIT: Duration = Duration::from_millis(600);
/// How often to look when inotify has no watch to spare.
const POLL: Duration = Duration::from_millis(800);

/// For each folder, the names in it that matter; `None` for all.
#[derive(Default)]
pub struct Interests(HashMap<PathBuf, Option<HashSet<OsString>>>);

impl Interests {
    /// A folder and everything directly in it.
    pub fn add_folder(&mut self, path: &Path) {
        if let Some(real) = self.follow(path) {
            self.0.insert(host::local(&real).into_owned(), None);
        }
    }

    /// One file, which need not exist yet.
    pub fn add_path(&mut self, path: &Path) {
        self.follow(path);
    }

    /// Follows `path` through links, adds the steps that could change, and returns where it ends if that exists.
    fn follow(&mut self, path: &Path) -> Option<PathBuf> {
        links::follow(path, |step, is_last| {
            let found = match host::read_link(step) {
                Some(target) => Step::Link(target),
                None if host::local(step).exists() => Step::Plain,
                None => Step::Missing,
            };
            if let Some((folder, name)) = step.parent().zip(step.file_name())
                && (is_last || !matches!(found, Step::Plain))
                && let Some(names) =
                    self.0.entry(host::local(folder).into_owned()).or_insert_with(|| Some(HashSet::new()))
            {
                names.insert(name.to_owned());
            }
            found
        })
    }

    fn cover(&self, path: &Path) -> bool {
        let names = path.parent().and_then(|folder| self.0.get(folder));
        let is_named = |names: &HashSet<OsString>| path.file_name().is_some_and(|name| names.contains(name));
        self.0.contains_key(path) || names.is_some_and(|names| names.as_ref().is_none_or(is_named))
    }
}

#[derive(Default)]
struct Shared {
    interests: Interests,
    /// Watched folders that were removed or moved. Another may take the path, and even the inode number.
    lost: HashSet<PathBuf>,
}

pub struct Watcher {
    inotify: Option<RecommendedWatcher>,
    shared: Arc<Mutex<Shared>>,
    /// The inode that each watch is on.
    watched: HashMap<PathBuf, u64>,
    bell: async_channel::Sender<Duration>,
    polling: bool,
}

/// The other end of a [`Watcher`].
pub struct Changes(async_channel::Receiver<Duration>);

impl Watcher {
    pub fn new() -> (Self, Changes) {
        let (bell, heard) = async_channel::bounded(1);
        let shared = Arc::new(Mutex::new(Shared::default()));
        let on_event = {
            let (bell, shared) = (bell.clone(), shared.clone());
            move |event: notify::Result<Event>| {
                let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
                // An overflow has no paths, and may stand for anything.
                let event = event.ok().filter(|event| !event.need_rescan());
                if event.as_ref().is_none_or(|event| event.paths.iter().any(|path| shared.interests.cover(path))) {
                    let Shared { interests, lost } = &mut *shared;
                    match event {
                        Some(event) => {
                            lost.extend(event.paths.into_iter().filter(|path| interests.0.contains_key(path)))
                        }
                        None => lost.extend(interests.0.keys().cloned()),
                    }
                    let _ = bell.force_send(Duration::ZERO);
                }
            }
        };
        // Without this mask, our own reading would count as a change.
        let inotify = RecommendedWatcher::new(on_event, Config::default().with_event_kinds(EventKindMask::CORE)).ok();
        (Self { inotify, shared, watched: HashMap::new(), bell, polling: false }, Changes(heard))
    }

    /// Watches `interests` from now on. Call it after every rescan.
    pub fn renew(&mut self, interests: Interests) {
        let inode = |path: &PathBuf| Some((path.clone(), path.metadata().ok().filter(|file| file.is_dir())?.ino()));
        let wanted: HashMap<_, _> = interests.0.keys().filter_map(inode).collect();
        let fresh = Shared { interests, lost: HashSet::new() };
        let lost = std::mem::replace(&mut *self.shared.lock().unwrap_or_else(PoisonError::into_inner), fresh).lost;
        let (mut added, mut exhausted) = (false, self.inotify.is_none());
        if let Some(inotify) = &mut self.inotify {
            for (path, _) in
                self.watched.extract_if(|path, inode| wanted.get(path) != Some(inode) || lost.contains(path))
            {
                // The kernel has dropped it already if the folder is gone.
                let _ = inotify.unwatch(&path);
            }
            for (path, inode) in wanted {
                if self.watched.contains_key(&path) {
                    continue;
                }
                match inotify.watch(&path, RecursiveMode::NonRecursive) {
                    Ok(()) => added |= self.watched.insert(path, inode).is_none(),
                    // An unreadable folder is covered by the watch on its parent.
                    Err(error) => exhausted |= matches!(error.kind, notify::ErrorKind::MaxFilesWatch),
                }
            }
        }
        if exhausted && !self.polling {
            warn!("inotify has no watches left, so folders are polled; raise fs.inotify.max_user_watches");
        }
        self.polling = exhausted;
        // What changed between the scan and a new watch raised no event, so look once more.
        if added || exhausted {
            let _ = self.bell.try_send(if added { Duration::ZERO } else { POLL });
        }
    }
}

impl Changes {
    /// Waits until a rescan is due. False once the watcher is gone.
    pub async fn next(&self) -> bool {
        let Ok(delay) = self.0.recv().await else { return false };
        let deadline = Instant::now() + LONGEST_WAIT;
        let mut wait = delay.max(QUIET);
        while Instant::now() < deadline && within(wait, self.0.recv()).await.is_some_and(|heard| heard.is_ok()) {
            wait = QUIET;
        }
        true
    }
}
