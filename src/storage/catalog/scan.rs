//! Walks folders of entries. Whatever is wrong with one file or folder costs only itself.

use std::collections::{HashMap, HashSet};
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::entry::Entry;
use super::shortcuts;
use crate::model::id::SUFFIX;
use crate::platform::files::{self, MIB, Stamp};
use crate::platform::process::host;

const MAX_DEPTH: usize = 16;
const MAX_ENTRIES: usize = 50_000;

/// Takes an ID, a path, the file's bytes and the user's locales.
type Reader = fn(&str, &Path, &[u8], &[String]) -> Entry;

/// An entry, and the state of its file when it was read.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Found {
    pub entry: Arc<Entry>,
    /// `None` if the file must be read again next time.
    pub stamp: Option<Stamp>,
}

#[derive(Debug, Default)]
pub struct Scan {
    /// The winning file for each ID.
    pub found: HashMap<String, Found>,
    /// Folders that could not be read, and bad links or special files that lost to a real entry.
    pub problems: Vec<String>,
    pub folders: Vec<PathBuf>,
    /// Entries that are links: a change to the target happens in no folder of ours.
    pub links: Vec<PathBuf>,
    /// Whether it read a file that the cache could spare it.
    pub has_news: bool,
}

struct Walk<'a> {
    scan: Scan,
    earlier: &'a Scan,
    locales: Vec<String>,
    /// Names that hold no file to read, and so mask nothing.
    unusable: Vec<Entry>,
    /// The folders that we are inside, to stop at a link back to one.
    inside: Vec<(u64, u64)>,
    /// Folders reached through links, each walked once under a root.
    linked: HashSet<(u64, u64)>,
    /// The root that is being walked holds shortcuts.
    has_shortcuts: bool,
}

impl Scan {
    /// Earlier roots win. A file that has not changed since `earlier` is not read again.
    pub fn of(roots: &[PathBuf], shortcut_roots: &[PathBuf], earlier: &Self) -> Self {
        let locales = glib::language_names()
            .iter()
            .map(ToString::to_string)
            .collect();
        let scan = Self {
            found: HashMap::with_capacity(earlier.found.len()),
            ..Self::default()
        };
        let linked = HashSet::new();
        let mut walk = Walk {
            scan,
            earlier,
            locales,
            unusable: Vec::new(),
            inside: Vec::new(),
            linked,
            has_shortcuts: false,
        };
        for root in roots.iter().chain(shortcut_roots) {
            walk.has_shortcuts = shortcut_roots.contains(root);
            walk.linked.clear();
            match host::local(root).metadata() {
                Ok(folder) => walk.folder(root, &folder, ""),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => walk.problem(root, &files::cause(&error)),
            }
        }
        for entry in std::mem::take(&mut walk.unusable) {
            if walk.scan.found.contains_key(entry.id()) {
                walk.problem(&entry.path, entry.fault.as_deref().unwrap_or_default());
            } else {
                walk.scan.found.insert(
                    entry.id().to_owned(),
                    Found {
                        entry: entry.into(),
                        stamp: None,
                    },
                );
            }
        }
        walk.scan
    }

    /// Adds an entry that no file holds.
    pub fn insert(&mut self, entry: Arc<Entry>) {
        self.found
            .insert(entry.id().to_owned(), Found { entry, stamp: None });
    }
}

impl Walk<'_> {
    fn problem(&mut self, path: &Path, cause: &str) {
        self.scan
            .problems
            .push(format!("{}: {cause}", path.display()));
    }

    fn folder(&mut self, path: &Path, folder: &Metadata, prefix: &str) {
        let identity = (folder.dev(), folder.ino());
        if self.inside.contains(&identity) {
            return;
        }
        if self.inside.len() > MAX_DEPTH {
            return self.problem(
                path,
                &format!("deeper than the limit of {MAX_DEPTH} folders"),
            );
        }
        self.scan.folders.push(path.to_owned());
        let listing = match fs::read_dir(host::local(path)) {
            Ok(listing) => listing,
            Err(error) => return self.problem(path, &files::cause(&error)),
        };
        let mut folders = Vec::new();
        for item in listing.flatten() {
            let Ok(kind) = item.file_type() else { continue };
            let name = item.file_name();
            let is_entry = name.as_encoded_bytes().ends_with(SUFFIX.as_bytes());
            if !is_entry && !kind.is_dir() && !kind.is_symlink() {
                continue;
            }
            let inner = path.join(&name);
            let id = format!("{prefix}{}", name.to_string_lossy());
            match if kind.is_symlink() {
                host::local(&inner).metadata()
            } else {
                item.metadata()
            } {
                Ok(folder) if folder.is_dir() => {
                    folders.push((kind.is_symlink(), id, inner, folder))
                }
                _ if !is_entry => {}
                _ if self.scan.found.len() + self.unusable.len() >= MAX_ENTRIES => {
                    return self.problem(
                        path,
                        &format!("more entries than the limit of {MAX_ENTRIES}"),
                    );
                }
                file => {
                    self.scan
                        .links
                        .extend(kind.is_symlink().then(|| inner.clone()));
                    self.file(id, &inner, file);
                }
            }
        }
        // Files go before folders, and folders in order, so that the same file always wins an ID.
        folders.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        self.inside.push(identity);
        for (is_link, id, inner, folder) in folders {
            if self.linked.insert((folder.dev(), folder.ino())) || !is_link {
                self.folder(&inner, &folder, &format!("{id}-"));
            }
        }
        self.inside.pop();
    }

    fn file(&mut self, id: String, path: &Path, file: io::Result<Metadata>) {
        let (id, read): (_, Reader) = match self.has_shortcuts {
            true => (shortcuts::id_of(id), Entry::read_shortcut),
            false => (id, Entry::read),
        };
        if self.scan.found.contains_key(&id) {
            return;
        }
        let file = match file {
            Ok(file) if file.is_file() => file,
            // A link to /dev/null is the customary way to mask a file.
            Ok(file) if file.file_type().is_char_device() => {
                let entry = Entry::broken(&id, path, "masked by a link to a device".into());
                let hidden = true;
                return self.scan.insert(Entry { hidden, ..entry }.into());
            }
            Ok(_) => {
                return self
                    .unusable
                    .push(Entry::broken(&id, path, "not a regular file".into()));
            }
            Err(error) => {
                return self.unusable.push(Entry::broken(
                    &id,
                    path,
                    format!("a broken link: {}", files::cause(&error)),
                ));
            }
        };
        let stamp = Some(Stamp::of(&file));
        let unchanged = self
            .earlier
            .found
            .get(&id)
            .filter(|found| found.stamp == stamp && found.entry.path == path);
        let found = unchanged.cloned().unwrap_or_else(|| {
            let stamp = stamp.filter(Stamp::is_settled);
            match files::read_known(&host::local(path), &file, MIB) {
                Ok(bytes) => {
                    let entry = read(&id, path, &bytes, &self.locales);
                    self.scan.has_news |= stamp.is_some() && !entry.volatile;
                    Found {
                        entry: entry.into(),
                        stamp,
                    }
                }
                Err(error) => Found {
                    entry: Entry::broken(&id, path, files::cause(&error)).into(),
                    stamp: None,
                },
            }
        });
        self.scan.found.insert(id, found);
    }
}
