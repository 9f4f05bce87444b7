//! All that Doorsill reads from disk, as of one moment, and the one way to change what is stored.

mod change;
mod disk;

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub use change::{Change, Saved, remark_on};
pub use disk::{Disk, Update};

use crate::model::displays::Remembered;
use crate::model::home::Homes;
use crate::model::id::{is_meant_by, without_suffix};
use crate::model::layout::{Installed, Layout, Order};
use crate::model::lock::Passcode;
use crate::model::role::Roles;
use crate::model::search::{self, Index, WebSearch};
use crate::model::supervision::Choices;
use crate::model::widget::Widget;
use crate::model::{Software, Usage};
use crate::platform::files::dirs;
use crate::storage::catalog::icons::IconSources;
use crate::storage::catalog::mime::Associations;
use crate::storage::catalog::watch::WatchedNames;
use crate::storage::catalog::{Catalog, Entry, Provider, mime};
use crate::storage::config::Config;
use crate::storage::{Stored, config, software, terminal};

#[derive(Clone, Default)]
pub struct Inventory {
    pub config: Arc<Config>,
    pub catalog: Arc<Catalog>,
    pub apps: Arc<ListedEntries>,
    /// Those that can be placed.
    pub widgets: Vec<Widget>,
    pub providers: Vec<Provider>,
    /// `None` without a browser that may start, in a kiosk, and where it is turned off.
    pub web_search: Option<WebSearch>,
    pub software: Software,
    /// The entries that ask to be kept running.
    pub persistent: Vec<Arc<Entry>>,
    /// The terminal's program, if there is one and the policy lets it be started by itself.
    pub terminal: Option<String>,
    pub icons: IconSources,
    pub choices: Choices,
    pub displays: Remembered,
    pub layout: Layout,
    pub usage: Usage,
    pub has_passcode: bool,
    /// What is wrong with the configuration and the stored files.
    pub problems: Vec<String>,
}

/// The apps for a home screen, before the user's own hiding.
#[derive(Default)]
pub struct ListedEntries {
    /// In alphabetical order.
    pub entries: Vec<Arc<Entry>>,
    pub favourites: Vec<String>,
    /// Made by the first search.
    index: OnceLock<Index>,
}

/// Whether nothing has been arranged or started yet.
fn is_new_user() -> bool {
    let is_missing = |path: PathBuf| {
        let found = path.symlink_metadata();
        found.is_err_and(|error| error.kind() == ErrorKind::NotFound)
    };
    is_missing(Layout::path()) && is_missing(Usage::path())
}

impl Inventory {
    /// Reads all that a command needs, which is everything but the icons.
    pub fn load() -> Self {
        Self::without_entries().with_entries()
    }

    /// Everything but the entries, which take long. Only the bundled homes are in its catalog.
    pub fn without_entries() -> Self {
        Self {
            config: Config::load().into(),
            catalog: Catalog::of_bundled().into(),
            ..Self::default()
        }
        .with_stores()
    }

    /// Adds the entries to [`Self::without_entries`].
    pub fn with_entries(self) -> Self {
        let catalog = Catalog::load(&self.config.policy);
        self.with_catalog(catalog, None).with_first_layout()
    }

    /// Reads every file again. What has not changed keeps its `Arc`.
    pub fn reload(&self) -> Self {
        let config = Config::load();
        let catalog = self.catalog.reload(&config.policy);
        let is_same = catalog.is_same_as(&self.catalog) && config.policy == self.config.policy;
        let entries = is_same.then(|| self.apps.entries.clone());
        Self {
            config: config.into(),
            ..self.clone()
        }
        .with_catalog(catalog, entries)
        .with_icons()
        .with_stores()
    }

    fn with_catalog(self, catalog: Catalog, listed: Option<Vec<Arc<Entry>>>) -> Self {
        let entries = listed.unwrap_or_else(|| catalog.listed(&self.config.policy));
        let terminal = terminal::program(&self.config);
        let (associations, policy) = (Associations::load(), &self.config.policy);
        let favourites = mime::favourites(&associations, &catalog, &entries, terminal.as_deref());
        // A kiosk opens only what its administrator has put on the grid.
        let opener = |mime_type| {
            let entry = associations.opener(&catalog, mime_type, policy)?;
            (policy.check(entry.id()).is_ok() && !policy.is_kiosk()).then_some(entry)
        };
        let web_search = opener(mime::WEB_PAGE)
            .and_then(|browser| WebSearch::configured(&self.config.values, &browser.app.icon));
        let software = Software {
            distribution: software::distribution(),
            opens_appstream: opener(software::APPSTREAM).is_some(),
            opens_snap: opener(software::SNAP).is_some(),
        };
        let is_same = entries == self.apps.entries && favourites == self.apps.favourites;
        Self {
            apps: if is_same {
                self.apps
            } else {
                ListedEntries {
                    entries,
                    favourites,
                    index: OnceLock::new(),
                }
                .into()
            },
            terminal: terminal
                .filter(|program| terminal::is_allowed(program, &catalog, &self.config.policy)),
            web_search,
            software,
            widgets: catalog.widgets(&self.config.policy),
            providers: catalog.providers(&self.config.policy).0,
            persistent: catalog.sorted(|entry| entry.declared.persistent),
            catalog: catalog.into(),
            ..self
        }
    }

    fn with_icons(self) -> Self {
        Self {
            icons: IconSources::read(),
            ..self
        }
    }

    /// Reads the stored files again.
    pub fn with_stores(self) -> Self {
        let mut problems = self.config.mistakes.clone();
        Self {
            choices: Choices::load_or_default(&mut problems),
            displays: Remembered::load_or_default(&mut problems),
            layout: Layout::load_or_default(&mut problems),
            usage: Usage::load_or_default(&mut problems),
            has_passcode: Passcode::load_or_default(&mut problems).hash.is_some(),
            problems,
            ..self
        }
        .with_first_layout()
    }

    /// Until an app has been started or moved, the system's tools and helpers are out of the way in a
    /// folder. Whoever has used the grid before knows where the apps are, and keeps them there.
    fn first_layout(&self) -> Option<Layout> {
        if self.config.policy.is_kiosk() || !is_new_user() {
            return None;
        }
        let is_tool = |entry: &&Arc<Entry>| {
            let is_helper = entry.terminal && !entry.app.is_in("Game");
            (entry.app.is_system_tool() || is_helper)
                && !self.apps.favourites.contains(&entry.app.id)
        };
        let tools = self.apps.entries.iter().filter(is_tool);
        Some(Layout::first(
            tools.map(|entry| entry.id().to_owned()).collect(),
        ))
    }

    fn with_first_layout(self) -> Self {
        Self {
            layout: self.first_layout().unwrap_or(self.layout),
            ..self
        }
    }

    /// Whether the entries and the policy are as they were.
    pub fn has_entries_of(&self, before: &Self) -> bool {
        let is_same_catalog =
            Arc::ptr_eq(&self.catalog, &before.catalog) || self.catalog.is_same_as(&before.catalog);
        is_same_catalog && self.config.policy == before.config.policy
    }

    /// Whether the apps lie where they did, and may be moved as before.
    pub fn has_arrangement_of(&self, before: &Self) -> bool {
        Arc::ptr_eq(&self.apps, &before.apps)
            && self.layout == before.layout
            && self.widgets == before.widgets
            && self.config.policy == before.config.policy
            && (self.layout.order != Order::Use || self.usage == before.usage)
    }

    /// Whether the same widgets are installed and placed.
    pub fn has_widgets_of(&self, before: &Self) -> bool {
        self.widgets == before.widgets && self.placed_widgets().eq(before.placed_widgets())
    }

    /// The terminal that the rescue screen may offer.
    pub fn rescue_terminal(&self) -> Option<&str> {
        self.terminal
            .as_deref()
            .filter(|_| self.config.policy.check_unlocked().is_ok())
    }

    pub fn homes(&self) -> Homes {
        self.catalog
            .homes(&self.config.policy, self.choices.clone())
    }

    pub fn roles(&self) -> Roles {
        self.catalog
            .roles(&self.config.policy, self.choices.clone())
    }

    pub fn installed(&self) -> Installed<'_> {
        let apps = self.apps.entries.iter().map(|entry| entry.id()).collect();
        Installed {
            apps,
            widgets: self
                .widgets
                .iter()
                .map(|widget| widget.id.as_str())
                .collect(),
            favourites: &self.apps.favourites,
            usage: &self.usage,
        }
    }

    /// The widgets that are installed and have a place.
    pub fn placed_widgets(&self) -> impl Iterator<Item = &Widget> {
        self.widgets
            .iter()
            .filter(|widget| self.layout.widgets().any(|id| id == widget.id))
    }

    /// Those that may see what is typed.
    pub fn providers_in_use(&self) -> impl Iterator<Item = &Provider> {
        self.providers.iter().filter(|provider| {
            provider.is_on(&self.choices) && !self.layout.hidden.contains(&provider.id)
        })
    }

    /// The apps that the user has not hidden: those that match, best first, or without a query all
    /// of them.
    pub fn search(&self, query: &str) -> Vec<Arc<Entry>> {
        let ListedEntries { entries, index, .. } = &*self.apps;
        if !search::is_query(query) {
            return entries
                .iter()
                .filter(|entry| !self.layout.hidden.contains(entry.id()))
                .cloned()
                .collect();
        }
        let index = index.get_or_init(|| Index::new(entries.iter().map(|entry| &entry.app)));
        self.entries_for(index.search(query, &self.layout.hidden, &self.usage))
    }

    /// The app that a program means by `name`. Some give their entry's ID, as it is or as it was
    /// before Flatpak renamed it, and others their name or their window's class.
    pub fn app_named(&self, name: &str) -> Option<&Arc<Entry>> {
        let is_called = |entry: &&Arc<Entry>| {
            let app = &entry.app;
            let names = [without_suffix(entry.id()), &app.name, &app.original_name];
            let mut names = names.into_iter().chain(entry.wm_class.as_deref());
            !name.is_empty()
                && app.shortcut.is_none()
                && (entry.was_called(name) || names.any(|own| is_meant_by(own, name)))
        };
        let listed = || self.apps.entries.iter().find(is_called);
        // The policy takes an app off the list, and must still know it when it runs.
        let refused = || self.refused_among(is_called);
        self.catalog.find(name).or_else(listed).or_else(refused)
    }

    /// An app that the policy refuses, of those that `is_meant` picks.
    pub fn refused_among(&self, is_meant: impl Fn(&&Arc<Entry>) -> bool) -> Option<&Arc<Entry>> {
        let meant = self.catalog.entries().filter(is_meant);
        let apps = meant.filter(|entry| !entry.is_compiled_in() && !entry.hidden);
        apps.filter(|entry| self.config.policy.check(entry.id()).is_err())
            .min_by_key(|entry| entry.id())
    }

    pub fn entries_for(&self, found: Vec<String>) -> Vec<Arc<Entry>> {
        found
            .into_iter()
            .filter_map(|id| self.catalog.get(&id).cloned())
            .collect()
    }

    /// What must be watched for this to stay current.
    fn interests(&self) -> WatchedNames {
        let mut interests = WatchedNames::default();
        self.catalog.add_interests(&mut interests);
        self.icons.add_interests(&mut interests);
        let stored = [
            Layout::path(),
            Choices::path(),
            Remembered::path(),
            Passcode::path(),
            dirs::config_home().join("mimeapps.list"),
        ];
        for path in config::paths().into_iter().chain(stored) {
            interests.add_path(&path);
        }
        interests
    }
}
