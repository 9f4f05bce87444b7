//! From `.desktop` files to entries: read, scan and watch.

pub mod autostart;
mod cache;
pub mod entry;
pub mod exec;
mod homes;
pub mod icons;
mod keyfile;
pub mod mime;
mod providers;
mod read;
mod roles;
mod scan;
pub mod shortcuts;
pub mod watch;
mod widgets;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use entry::Entry;
pub use providers::Provider;
use scan::Scan;

use crate::model::home::{CHOOSER, FALLBACK, GRID, WELCOME};
use crate::model::policy::Policy;
use crate::model::text;
use crate::platform::files::dirs;
use crate::platform::process::host;

const BUNDLED: [(&str, &str); 4] = [
    (
        WELCOME,
        include_str!("../../../data/homes/doorsill-welcome.desktop"),
    ),
    (
        GRID,
        include_str!("../../../data/homes/doorsill-grid.desktop"),
    ),
    (
        FALLBACK,
        include_str!("../../../data/homes/doorsill-fallback.desktop"),
    ),
    (
        CHOOSER,
        include_str!("../../../data/homes/doorsill-chooser.desktop"),
    ),
];

/// Every entry on the machine, as of one moment.
#[derive(Debug, Default)]
pub struct Catalog {
    scan: Scan,
    roots: Vec<PathBuf>,
    shortcut_roots: Vec<PathBuf>,
    /// By MIME type: the app that would open a shortcut, if the policy refuses it.
    refused_openers: BTreeMap<String, String>,
    /// For each ID whose program is not installed, that program.
    missing: HashMap<String, String>,
    desktops: Vec<String>,
}

/// The manifest that is compiled in under this ID.
pub fn bundled(id: &str) -> Option<Arc<Entry>> {
    let (id, text) = BUNDLED.iter().find(|manifest| manifest.0 == id)?;
    Some(Entry::read(id, Path::new(""), text.as_bytes(), &[]).into())
}

impl Catalog {
    /// Only the homes that are compiled in.
    pub fn of_bundled() -> Self {
        let mut catalog = Self::default();
        BUNDLED
            .iter()
            .filter_map(|manifest| bundled(manifest.0))
            .for_each(|entry| catalog.scan.insert(entry));
        catalog
    }

    pub fn load(policy: &Policy) -> Self {
        // The cache is the user's to write, like the entries that an allow list ignores.
        let scan = policy
            .trusts_user_entries()
            .then(cache::load)
            .flatten()
            .unwrap_or_default();
        Self {
            scan,
            ..Self::default()
        }
        .reload(policy)
    }

    /// Whether the scan read files that it would be worth [remembering](Self::remember).
    pub fn has_news(&self) -> bool {
        self.scan.has_news
    }

    /// Makes the next [`Self::load`] quick.
    pub fn remember(&self) {
        cache::store(&self.scan);
    }

    /// Scans again, reading only the files that changed.
    pub fn reload(&self, policy: &Policy) -> Self {
        let users = dirs::data_home();
        let folders = dirs::data()
            .into_iter()
            .filter(|folder| policy.trusts_user_entries() || !folder.starts_with(&users));
        let mut catalog = Self::of(
            folders.map(|folder| folder.join("applications")).collect(),
            shortcuts::folders(policy),
            &self.scan,
        );
        if !policy.trusts_user_entries() {
            let found = &mut catalog.scan.found;
            found.retain(|_, found| !shortcuts::has_chosen_id(&found.entry));
        }
        catalog.refused_openers = catalog.find_refused_openers(policy);
        for (id, _) in BUNDLED {
            let is_essential = id == FALLBACK || id == CHOOSER;
            let overridden = catalog.get(id).is_some_and(|entry| {
                if is_essential {
                    catalog.why_unusable(entry).is_none()
                } else {
                    host::local(&entry.path).exists()
                }
            });
            if let Some(entry) = bundled(id).filter(|_| !overridden) {
                catalog.missing.remove(id);
                catalog.scan.insert(entry);
            }
        }
        catalog.add_bundled_roles();
        catalog.add_bundled_widgets();
        catalog
    }

    /// The XDG autostart entries.
    pub fn autostart(policy: &Policy) -> Self {
        let folders = if policy.trusts_user_entries() {
            dirs::config()
        } else {
            dirs::system_config()
        };
        Self::of(
            folders
                .iter()
                .map(|folder| folder.join("autostart"))
                .collect(),
            Vec::new(),
            &Scan::default(),
        )
    }

    fn of(roots: Vec<PathBuf>, shortcut_roots: Vec<PathBuf>, earlier: &Scan) -> Self {
        let scan = Scan::of(&roots, &shortcut_roots, earlier);
        let mut on_path = HashMap::new();
        let mut exists = |program: &str, folder: Option<&Path>| match on_path.get(program) {
            Some(&exists) if !program.contains('/') => exists,
            _ => {
                let exists = host::find_program(program, folder).is_some();
                on_path.insert(program.to_owned(), exists);
                exists
            }
        };
        let missing = (scan.found.iter())
            .filter_map(|(id, found)| {
                Some((
                    id.clone(),
                    found.entry.missing_program(&mut exists)?.to_owned(),
                ))
            })
            .collect();
        Self {
            scan,
            roots,
            shortcut_roots,
            refused_openers: BTreeMap::new(),
            missing,
            desktops: dirs::desktops(),
        }
    }

    /// The entry with exactly this ID.
    pub fn get(&self, id: &str) -> Option<&Arc<Entry>> {
        self.scan.found.get(id).map(|found| &found.entry)
    }

    /// The entry with this ID, given with or without `.desktop`. A `Hidden` one counts as deleted.
    pub fn find(&self, id: &str) -> Option<&Arc<Entry>> {
        self.get(id)
            .or_else(|| self.get(&format!("{id}{}", crate::model::id::SUFFIX)))
            .filter(|entry| !entry.hidden)
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.scan.found.values().map(|found| &found.entry)
    }

    /// The entries that `wanted` picks, in the order of the user's alphabet.
    pub fn sorted(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<Arc<Entry>> {
        let keyed = self
            .entries()
            .filter(|entry| wanted(entry))
            .map(|entry| (text::alphabetical(&entry.app.name), entry));
        let mut entries: Vec<_> = keyed.collect();
        entries.sort_unstable_by(|a, b| (&a.0, a.1.id()).cmp(&(&b.0, b.1.id())));
        entries
            .into_iter()
            .map(|(_, entry)| entry.clone())
            .collect()
    }

    /// The apps for a home screen, before the user's own hiding.
    pub fn listed(&self, policy: &Policy) -> Vec<Arc<Entry>> {
        self.sorted(|entry| self.why_unlisted(entry, policy).is_none())
    }

    pub fn problems(&self) -> &[String] {
        &self.scan.problems
    }

    pub fn missing_program(&self, id: &str) -> Option<&str> {
        self.missing.get(id).map(String::as_str)
    }

    /// Why the entry cannot be started, whoever asks.
    pub fn why_unusable(&self, entry: &Entry) -> Option<String> {
        if entry.hidden {
            return Some("Hidden is set".into());
        }
        let fault = entry
            .fault
            .as_ref()
            .map(|fault| format!("{}: {fault}", entry.path.display()));
        fault.or_else(|| {
            Some(format!(
                "the program \"{}\" is not installed",
                self.missing_program(entry.id())?
            ))
        })
    }

    /// Why the entry is no app to show.
    pub fn why_unlisted(&self, entry: &Entry, policy: &Policy) -> Option<String> {
        self.why_unusable(entry).or_else(|| {
            if let Some(role) = entry.declared.role {
                Some(format!("it fills the role {role}"))
            } else if entry.declared.widget.is_some() {
                Some("it is a widget".into())
            } else if entry.no_display {
                Some("NoDisplay is set".into())
            } else if !self.suits(entry) {
                Some(format!(
                    "OnlyShowIn or NotShowIn excludes the desktop \"{}\"",
                    self.desktops.join(":")
                ))
            } else if crate::model::id::without_suffix(entry.id()) == crate::APP_ID {
                Some("this is Doorsill itself".into())
            } else if let Err(denial) = policy.check(entry.id()) {
                Some(denial.to_string())
            } else {
                self.why_no_opener(entry.app.shortcut.as_ref()?, policy)
            }
        })
    }

    /// Whether the entry is meant for the current desktop.
    pub fn suits(&self, entry: &Entry) -> bool {
        entry.suits(&self.desktops)
    }

    /// Whether a rescan found nothing new.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let is_in_other = |entry: &Arc<Entry>| other.get(entry.id()) == Some(entry);
        self.missing == other.missing
            && self.refused_openers == other.refused_openers
            && self.scan.found.len() == other.scan.found.len()
            && self.entries().all(is_in_other)
    }

    /// Adds what must be watched for this catalog to stay current.
    pub fn add_interests(&self, interests: &mut watch::WatchedNames) {
        let roots = self.roots.iter().chain(&self.shortcut_roots);
        for folder in roots.chain(&self.scan.folders) {
            interests.add_folder(folder);
        }
        for folder in self.provider_folders() {
            interests.add_folder(&folder);
        }
        for link in &self.scan.links {
            interests.add_path(link);
        }
        // Flatpak touches this after each change to an installation.
        for installation in self
            .roots
            .iter()
            .filter(|root| root.ends_with("exports/share/applications"))
        {
            if let Some(folder) = installation.ancestors().nth(3) {
                interests.add_path(&folder.join(".changed"));
            }
        }
        for folder in dirs::programs() {
            interests.add_folder(&folder);
        }
        for program in self
            .missing
            .values()
            .map(Path::new)
            .filter(|program| program.is_absolute())
        {
            interests.add_path(program);
        }
        for program in self.awaited_agents() {
            interests.add_path(&program);
        }
    }
}
