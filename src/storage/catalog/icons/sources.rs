//! Where icons come from, and whether that has changed. An icon often arrives after its entry.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::platform::files::{self, Stamp, dirs};
use crate::platform::process::host;
use crate::storage::catalog::keyfile::{KeyFile, unquoted};
use crate::storage::catalog::watch::WatchedNames;

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct IconSources {
    /// The one that GTK's `settings.ini` names.
    pub theme: Option<String>,
    /// Differs when icons may have come or gone.
    pub revision: u64,
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

/// The folders that hold themes.
pub(super) fn bases() -> Vec<PathBuf> {
    let in_data = dirs::data().into_iter().map(|data| data.join("icons"));
    [dirs::home().join(".icons")]
        .into_iter()
        .chain(in_data)
        .collect()
}

pub(super) fn pixmaps() -> Vec<PathBuf> {
    dirs::data()
        .into_iter()
        .map(|data| data.join("pixmaps"))
        .collect()
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let items = fs::read_dir(host::local(folder))
        .into_iter()
        .flatten()
        .flatten();
    let folders = items.filter(|item| item.file_type().is_ok_and(|kind| !kind.is_file()));
    let mut paths: Vec<_> = folders.map(|item| folder.join(item.file_name())).collect();
    paths.sort();
    paths
}

/// The user's before the system's, and GTK 4's before GTK 3's.
fn settings_files() -> Vec<PathBuf> {
    let folders = dirs::config().into_iter().chain(["/etc".into()]);
    folders
        .flat_map(|folder| ["gtk-4.0", "gtk-3.0"].map(|gtk| folder.join(gtk).join("settings.ini")))
        .collect()
}

fn theme_in(file: &Path) -> Option<String> {
    let text = files::read_text(&host::local(file)).ok()?;
    let name = KeyFile::parse(&text, &[])
        .group("Settings")?
        .string("gtk-icon-theme-name")?;
    Some(unquoted(&name).to_owned())
}

impl IconSources {
    pub fn read() -> Self {
        let mut folders = pixmaps();
        let mut files = Vec::new();
        for base in bases() {
            files.extend(
                subfolders(&base)
                    .iter()
                    .map(|theme| theme.join("icon-theme.cache")),
            );
            // Apps put their icons here, and not every installer rebuilds the cache.
            let hicolor = base.join("hicolor");
            folders.extend(subfolders(&hicolor).iter().map(|size| size.join("apps")));
            folders.extend([hicolor, base]);
        }
        let mut revision = DefaultHasher::new();
        for path in folders.iter().chain(&files) {
            if let Ok(found) = host::local(path).metadata() {
                (path, Stamp::of(&found)).hash(&mut revision);
            }
        }
        let theme = settings_files().iter().find_map(|file| theme_in(file));
        Self {
            theme,
            revision: revision.finish(),
            folders,
            files,
        }
    }

    pub fn add_interests(&self, interests: &mut WatchedNames) {
        for folder in &self.folders {
            interests.add_folder(folder);
        }
        for file in self.files.iter().chain(&settings_files()) {
            interests.add_path(file);
        }
    }
}
