//! The apps, where the user has put them, and the way back from each edit.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::cards::WidgetCards;
use crate::model::badge::{Badge, Badges};
use crate::model::layout::edit::Edit;
use crate::model::layout::{Arrangement, Folder, Installed, Item, ItemId, Layout};
use crate::model::search::{self, Hit, Index, WebSearch};
use crate::model::shortcut::{Absence, ShortcutEdit};
use crate::model::widget::Widget;
use crate::model::{App, AppList, OpenWindow, Package, Power, Software, Usage, category};
use crate::tr;

const MAX_UNDO: usize = 30;
/// The dock shows this many recent apps, or more if more are running.
const RECENT_WHEN_IDLE: usize = 3;

/// What one undo goes back to.
struct Step {
    layout: Layout,
    /// These take back what was done to shortcuts.
    shortcuts: Vec<ShortcutEdit>,
}

#[derive(Default)]
pub struct Model {
    list: AppList,
    pub widgets: WidgetCards,
    pub(super) badges: Badges,
    /// The shortcuts whose files cannot be opened.
    pub(super) absent: BTreeMap<String, Absence>,
    pub(super) power_options: Vec<Power>,
    pub(super) web_search: Option<WebSearch>,
    pub software: Software,
    places: HashMap<String, usize>,
    index: OnceCell<Index>,
    layout: Layout,
    usage: Usage,
    running: Vec<String>,
    windows: Vec<OpenWindow>,
    arranged: Arrangement,
    /// The sandboxed apps that share their name with one that came another way.
    namesakes: HashSet<String>,
    /// The latest last.
    history: Vec<Step>,
}

impl Model {
    pub(super) fn set_apps(&mut self, list: AppList) {
        self.places = list
            .apps
            .iter()
            .map(|app| app.id.clone())
            .zip(0..)
            .collect();
        self.list = list;
        self.index.take();
        self.arrange();
    }

    /// Takes what is on disk. After someone else's edit, undoing ours would undo theirs too.
    pub(super) fn set_stored(&mut self, layout: Layout, usage: Usage) {
        if layout != self.layout {
            self.history.clear();
        }
        self.layout = layout;
        self.usage = usage;
        self.arrange();
    }

    /// False if that is no news.
    pub(super) fn set_widgets(&mut self, widgets: Vec<Widget>) -> bool {
        let is_news = self.widgets.installed != widgets;
        if is_news {
            self.widgets.installed = widgets;
            self.arrange();
        }
        is_news
    }

    /// False if that is no news.
    pub(super) fn set_running(&mut self, running: Vec<String>) -> bool {
        std::mem::replace(&mut self.running, running) != self.running
    }

    pub(super) fn set_windows(&mut self, windows: Vec<OpenWindow>) {
        self.windows = windows;
    }

    /// The last used first.
    pub fn windows(&self) -> &[OpenWindow] {
        &self.windows
    }

    /// Never empty.
    pub fn title_of(&self, window: &OpenWindow) -> String {
        match &window.id {
            _ if !window.title.trim().is_empty() => window.title.clone(),
            Some(id) => self.app_name(id),
            None => tr!("Untitled window"),
        }
    }

    /// False if it changes nothing.
    pub(super) fn edit(&mut self, edit: Edit) -> bool {
        let before = self.apply(edit);
        before.map(|layout| self.remember(layout)).is_some()
    }

    /// The same, but as a part of the latest step. Returns the layout before it, if that differs.
    pub(super) fn apply(&mut self, edit: Edit) -> Option<Layout> {
        let mut after = self.layout.clone();
        after.apply(edit, &self.installed());
        if after == self.layout {
            return None;
        }
        let before = std::mem::replace(&mut self.layout, after);
        self.arrange();
        Some(before)
    }

    fn remember(&mut self, layout: Layout) {
        let shortcuts = Vec::new();
        self.history.push(Step { layout, shortcuts });
        self.history
            .drain(..self.history.len().saturating_sub(MAX_UNDO));
    }

    pub(super) fn begin_step(&mut self) {
        self.remember(self.layout.clone());
    }

    /// Has undoing the latest step make this edit too.
    pub(super) fn undo_also(&mut self, edit: ShortcutEdit) {
        if let Some(step) = self.history.last_mut() {
            step.shortcuts.push(edit);
        }
    }

    pub(super) fn can_undo(&self) -> bool {
        !self.history.is_empty()
    }

    /// Returns the layout that it went back to, if that is another, and the edits to shortcuts that
    /// are left to make.
    pub(super) fn undo(&mut self) -> Option<(Option<Layout>, Vec<ShortcutEdit>)> {
        let Step { layout, shortcuts } = self.history.pop()?;
        let has_changed = std::mem::replace(&mut self.layout, layout) != self.layout;
        self.arrange();
        Some((has_changed.then(|| self.layout.clone()), shortcuts))
    }

    fn installed(&self) -> Installed<'_> {
        let apps = self.list.apps.iter().map(|app| app.id.as_str()).collect();
        Installed {
            apps,
            widgets: self
                .widgets
                .installed
                .iter()
                .map(|widget| widget.id.as_str())
                .collect(),
            favourites: &self.list.favourites,
            usage: &self.usage,
        }
    }

    fn arrange(&mut self) {
        self.arranged = self.layout.arrange(&self.installed());
        self.namesakes = self.find_namesakes();
    }

    fn find_namesakes(&self) -> HashSet<String> {
        // The list is in alphabetical order, so equal names lie together.
        let alike = self
            .list
            .apps
            .chunk_by(|a, b| a.name.eq_ignore_ascii_case(&b.name));
        let mut namesakes = HashSet::new();
        for apps in alike.filter(|apps| apps.len() > 1) {
            let shown = || {
                apps.iter()
                    .filter(|app| !self.layout.hidden.contains(&app.id) && app.shortcut.is_none())
            };
            let needs_telling = |app: &&App| {
                app.package.is_some() && shown().any(|other| other.package != app.package)
            };
            namesakes.extend(shown().filter(needs_telling).map(|app| app.id.clone()));
        }
        namesakes
    }

    /// How the app was installed, if that is needed to tell it from another.
    pub fn distinction(&self, id: &str) -> Option<Package> {
        self.app(id)?
            .package
            .filter(|_| self.namesakes.contains(id))
    }

    pub fn arranged(&self) -> &Arrangement {
        &self.arranged
    }

    /// It is made when first asked for.
    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.list.apps))
    }

    pub(super) fn search(&self, query: &str) -> Vec<String> {
        self.index().search(query, &self.layout.hidden, &self.usage)
    }

    /// The actions of the apps that were `found`, and the windows if they can be raised.
    pub(super) fn nearby(&self, query: &str, found: &[String], with_windows: bool) -> Vec<Hit> {
        let windows = self.windows.iter().filter(|_| with_windows).map(|window| {
            (
                window.key,
                window.title.as_str(),
                window.id.as_deref().and_then(|id| self.app(id)),
            )
        });
        search::nearby(query, found.iter().filter_map(|id| self.app(id)), windows)
    }

    pub fn app(&self, id: &str) -> Option<&App> {
        self.list.apps.get(*self.places.get(id)?)
    }

    /// Of these apps together.
    pub fn badge(&self, ids: &[String]) -> Badge {
        ids.iter()
            .filter_map(|id| self.badges.get(id).copied())
            .fold(Badge::default(), Badge::and)
    }

    pub fn absence(&self, id: &str) -> Option<Absence> {
        self.absent.get(id).copied()
    }

    pub fn is_running(&self, id: &str) -> bool {
        self.running.iter().any(|running| running == id)
    }

    pub fn app_name(&self, id: &str) -> String {
        let name = self.app(id).map_or(id, |app| &app.name);
        self.distinction(id).map_or_else(
            || name.to_owned(),
            |package| format!("{name} ({})", package.name()),
        )
    }

    pub fn name(&self, item: &ItemId) -> String {
        match item {
            ItemId::App(id) => self.app_name(id),
            ItemId::Widget(id) => self
                .widgets
                .get(id)
                .map_or(id, |widget| &widget.name)
                .clone(),
            ItemId::Hit(_) => String::new(),
            ItemId::Folder(id) => self
                .folder(*id)
                .map(|folder| folder.name.clone())
                .unwrap_or_default(),
        }
    }

    pub(super) fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.arranged.items.iter().filter_map(|item| match item {
            Item::Folder(folder) => Some(folder),
            _ => None,
        })
    }

    pub fn folder(&self, id: u32) -> Option<&Folder> {
        self.folders().find(|folder| folder.id == id)
    }

    /// Apps for the dock's far end that are not pinned: the running ones, then those used last.
    pub(super) fn recent(&self, room: usize) -> Vec<String> {
        let mut ids: Vec<_> = self.running.iter().map(String::as_str).collect();
        ids.extend(
            self.usage
                .recent()
                .into_iter()
                .filter(|id| !self.is_running(id)),
        );
        ids.retain(|&id| {
            let is_pinned = self.arranged.dock.iter().any(|pinned| pinned == id);
            self.app(id).is_some() && !self.layout.hidden.contains(id) && !is_pinned
        });
        let running = ids.iter().filter(|id| self.is_running(id)).count();
        ids.truncate(running.max(RECENT_WHEN_IDLE).min(room));
        ids.into_iter().map(str::to_owned).collect()
    }

    /// A name for a folder of two apps: a category that they share, or else one of either's.
    pub(super) fn name_for_folder(&self, ids: [&str; 2]) -> String {
        let members = |category: &str| {
            let apps = ids.iter().filter_map(|id| self.app(id));
            apps.filter(|app| app.is_in(category)).count()
        };
        let best = category::main_ones()
            .into_iter()
            .rev()
            .max_by_key(|(category, _)| members(category));
        best.filter(|(category, _)| members(category) > 0)
            .map_or_else(|| tr!("Folder"), |(_, name)| name)
    }
}
