//! Tells when files may have changed. It never says which: the answer to any change is a rescan.
//!
//! inotify watches folders, not paths. To notice a folder that appears later or a link that is
//! swapped, we also watch the folder that holds the path, each link on the way, or the first name
//! that is missing. Other folders on the way are left alone, since every write in a watched folder
//! wakes us.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use tracing::warn;

use crate::platform::event_loop::within;
use crate::platform::files::links::Step;
use crate::platform::files::{dirs, links};
use crate::platform::process::host;
use crate::platform::sync::lock;

/// A burst counts as over after this long without an event…
const QUIET: Duration = Duration::from_millis(100);
/// …and a longer one is reported this often.
const LONGEST_WAIT: Duration = Duration::from_millis(600);
/// How often to look when inotify has no watch to spare.
const POLL: Duration = Duration::from_millis(800);
const MARKER_LIMIT: Duration = Duration::from_millis(100);

/// For each folder, the names in it that matter; `None` for all.
#[derive(Default)]
pub struct WatchedNames(HashMap<PathBuf, Option<HashSet<OsString>>>);

impl WatchedNames {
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

    /// Follows `path` through links, adds the steps that could change, and returns where it ends if
    /// that exists.
    fn follow(&mut self, path: &Path) -> Option<PathBuf> {
        links::follow(path, |step, is_last| {
            let found = match host::read_link(step) {
                Some(target) => Step::Link(target),
                None if host::local(step).exists() => Step::Plain,
                None => Step::Missing,
            };
            if let Some((folder, name)) = step.parent().zip(step.file_name())
                && (is_last || !matches!(found, Step::Plain))
                && let Some(names) = self
                    .0
                    .entry(host::local(folder).into_owned())
                    .or_insert_with(|| Some(HashSet::new()))
            {
                names.insert(name.to_owned());
            }
            found
        })
    }

    fn cover(&self, path: &Path) -> bool {
        let names = path.parent().and_then(|folder| self.0.get(folder));
        let is_named =
            |names: &HashSet<OsString>| path.file_name().is_some_and(|name| names.contains(name));
        self.0.contains_key(path) || names.is_some_and(|names| names.as_ref().is_none_or(is_named))
    }
}

#[derive(Default)]
struct Shared {
    interests: WatchedNames,
    /// Watched folders that were removed or moved. Another may take the path, and even the inode.
    lost: HashSet<PathBuf>,
    /// Something may have changed since the last scan began.
    has_news: bool,
    /// A file that we have just made, and whom to tell when its event comes.
    marker: Option<(PathBuf, mpsc::Sender<()>)>,
}

impl Shared {
    /// True if the event matters. An error or an overflow has no paths, and may stand for anything.
    fn hear(&mut self, event: notify::Result<Event>) -> bool {
        match event.ok().filter(|event| !event.need_rescan()) {
            Some(event) => {
                if let Some((_, heard)) = self
                    .marker
                    .take_if(|(marker, _)| event.paths.contains(marker))
                {
                    let _ = heard.send(());
                }
                if !event.paths.iter().any(|path| self.interests.cover(path)) {
                    return false;
                }
                self.lost.extend(
                    event
                        .paths
                        .into_iter()
                        .filter(|path| self.interests.0.contains_key(path)),
                );
            }
            None => self.lost.extend(self.interests.0.keys().cloned()),
        }
        self.has_news = true;
        true
    }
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
            let bell = bell.clone();
            let shared = shared.clone();
            move |event| {
                if lock(&shared).hear(event) {
                    let _ = bell.force_send(Duration::ZERO);
                }
            }
        };
        // Without this mask, our own reading would count as a change.
        let inotify = RecommendedWatcher::new(
            on_event,
            Config::default().with_event_kinds(EventKindMask::CORE),
        )
        .ok();
        let watcher = Self {
            inotify,
            shared,
            watched: HashMap::new(),
            bell,
            polling: false,
        };
        (watcher, Changes(heard))
    }

    /// Call it just before a rescan.
    pub fn forget_changes(&self) {
        lock(&self.shared).has_news = false;
    }

    /// Whether nothing has changed since the last rescan. When in doubt, false.
    pub fn is_quiet(&mut self) -> bool {
        self.await_earlier_events().is_some() && !lock(&self.shared).has_news
    }

    /// Events come in order, so once that of a new file is here, all earlier ones are.
    fn await_earlier_events(&mut self) -> Option<()> {
        let inotify = self.inotify.as_mut()?;
        let folder = dirs::our_runtime().ok()?;
        let marker = folder.join(format!("marker-{:08x}", glib::random_int()));
        let (heard, hearing) = mpsc::channel();
        lock(&self.shared).marker = Some((marker.clone(), heard));
        inotify.watch(&folder, RecursiveMode::NonRecursive).ok()?;
        let was_made = File::create_new(&marker)
            .and_then(|_| fs::remove_file(&marker))
            .is_ok();
        let was_heard = was_made && hearing.recv_timeout(MARKER_LIMIT).is_ok();
        let _ = inotify.unwatch(&folder);
        was_heard.then_some(())
    }

    /// Watches `interests` from now on. Call it after every rescan.
    pub fn renew(&mut self, interests: WatchedNames) {
        let inode = |path: &PathBuf| {
            Some((
                path.clone(),
                path.metadata().ok().filter(|file| file.is_dir())?.ino(),
            ))
        };
        let wanted: HashMap<_, _> = interests.0.keys().filter_map(inode).collect();
        lock(&self.shared).interests = interests;
        let lost = std::mem::take(&mut lock(&self.shared).lost);
        let mut added = false;
        let mut exhausted = self.inotify.is_none();
        if let Some(inotify) = &mut self.inotify {
            for (path, _) in self
                .watched
                .extract_if(|path, inode| wanted.get(path) != Some(inode) || lost.contains(path))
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
                    Err(error) => {
                        exhausted |= matches!(error.kind, notify::ErrorKind::MaxFilesWatch)
                    }
                }
            }
        }
        if exhausted && !self.polling {
            warn!(
                "inotify has no watches left, so folders are polled; raise fs.inotify.max_user_watches"
            );
        }
        self.polling = exhausted;
        // What changed between the scan and a new watch raised no event, so look once more.
        if added || exhausted {
            lock(&self.shared).has_news = true;
            let _ = self
                .bell
                .try_send(if added { Duration::ZERO } else { POLL });
        }
    }
}

impl Changes {
    /// Waits until a rescan is due. False once the watcher is gone.
    pub async fn next(&self) -> bool {
        let Ok(delay) = self.0.recv().await else {
            return false;
        };
        let deadline = Instant::now() + LONGEST_WAIT;
        let mut wait = delay.max(QUIET);
        while Instant::now() < deadline
            && within(wait, self.0.recv())
                .await
                .is_some_and(|heard| heard.is_ok())
        {
            wait = QUIET;
        }
        true
    }
}
