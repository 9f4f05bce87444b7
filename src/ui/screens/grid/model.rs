//! What the grid shows, apart from any widget.

use std::cell::OnceCell;
use std::collections::HashMap;

use doorsill::api::link::AppList;
use doorsill::catalog::App;
use doorsill::search::{Found, Index};
use doorsill::store::edit::Edit;
use doorsill::store::layout::{Arrangement, Folder, Installed, Item, ItemId, Layout};
use doorsill::store::state::Usage;
use doorsill::tr;

use crate::images::icons::Icon;
use crate::widgets::Face;

const MAX_UNDO: usize = 30;

#[derive(Default)]
pub struct Model {
    shelf: AppList,
    places: HashMap<String, usize>,
    index: OnceCell<Index>,
    pub layout: Layout,
    pub usage: Usage,
    pub running: Vec<String>,
    pub arranged: Arrangement,
    /// The matching apps' places, while there is a query.
    results: Option<Vec<usize>>,
    query: String,
    /// Layouts to go back to, the latest last.
    pub history: Vec<Layout>,
}

impl Model {
    pub fn set_apps(&mut self, shelf: AppList) {
        self.places = shelf.apps.iter().map(|app| app.id.clone()).zip(0..).collect();
        (self.shelf, self.index) = (shelf, OnceCell::new());
        self.arrange();
    }

    /// Takes what is on disk. After someone else's edit, undoing ours would undo theirs too.
    pub fn set_stored(&mut self, layout: Layout, usage: Usage) {
        if layout != self.layout {
            self.history.clear();
        }
        (self.layout, self.usage) = (layout, usage);
        self.arrange();
    }

    /// False if it changes nothing.
    pub fn edit(&mut self, edit: Edit) -> bool {
        let mut after = self.layout.clone();
        after.apply(edit, &self.installed());
        if after == self.layout {
            return false;
        }
        self.history.push(std::mem::replace(&mut self.layout, after));
        self.history.drain(..self.history.len().saturating_sub(MAX_UNDO));
        self.arrange();
        true
    }

    /// Returns the layout that it went back to.
    pub fn undo(&mut self) -> Option<Layout> {
        self.layout = self.history.pop()?;
        self.arrange();
        Some(self.layout.clone())
    }

    pub fn installed(&self) -> Installed<'_> {
        let apps = self.shelf.apps.iter().map(|app| app.id.as_str()).collect();
        Installed { apps, favourites: &self.shelf.favourites, usage: &self.usage }
    }

    pub fn arrange(&mut self) {
        self.arranged = self.layout.arrange(&self.installed());
        self.search(&self.query.clone());
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.shelf.apps))
    }

    pub fn search(&mut self, query: &str) {
        query.clone_into(&mut self.query);
        let found = (!query.trim().is_empty()).then(|| self.index().search(query, &self.layout.hidden, &self.usage));
        self.results = found.map(|found| found.into_iter().map(|Found::App(id)| self.places[&id]).collect());
    }

    pub fn is_searching(&self) -> bool {
        self.results.is_some()
    }

    /// The number of items on the pages.
    pub fn count(&self) -> usize {
        self.results.as_ref().map_or(self.arranged.items.len(), Vec::len)
    }

    pub fn face_at(&self, index: usize) -> Option<Face> {
        match (&self.results, self.arranged.items.get(index)) {
            (Some(results), _) => self.face_of(&self.shelf.apps[*results.get(index)?].id),
            (None, Some(Item::App(id))) => self.face_of(id),
            (None, Some(Item::Folder(folder))) => Some(Face {
                key: ItemId::Folder(folder.id),
                name: folder.name.clone(),
                icons: folder.apps.iter().filter_map(|id| self.app(id)).take(4).map(Icon::of).collect(),
                running: folder.apps.iter().any(|id| self.running.contains(id)),
            }),
            (None, None) => None,
        }
    }

    pub fn face_of(&self, id: &str) -> Option<Face> {
        Some(Face::of(self.app(id)?, self.running.iter().any(|running| running == id)))
    }

    pub fn app(&self, id: &str) -> Option<&App> {
        self.shelf.apps.get(*self.places.get(id)?)
    }

    pub fn name_of(&self, id: &str) -> String {
        self.app(id).map_or(id, |app| &app.name).to_owned()
    }

    pub fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.arranged.items.iter().filter_map(|item| if let Item::Folder(folder) = item { Some(folder) } else { None })
    }

    pub fn folder(&self, id: u32) -> Option<&Folder> {
        self.folders().find(|folder| folder.id == id)
    }

    /// Apps for the dock's far end that are not pinned: the running ones, then those used last.
    pub fn recent(&self, room: usize) -> Vec<String> {
        const WHEN_IDLE: usize = 3;
        let mut ids: Vec<_> = self.running.iter().map(String::as_str).collect();
        ids.extend(self.usage.recent().into_iter().filter(|id| !self.running.iter().any(|running| running == id)));
        ids.retain(|&id| {
            self.app(id).is_some()
                && !self.layout.hidden.contains(id)
                && self.arranged.dock.iter().all(|pinned| pinned != id)
        });
        let running = ids.iter().filter(|id| self.running.iter().any(|running| running == *id)).count();
        ids.into_iter().take(running.max(WHEN_IDLE).min(room)).map(str::to_owned).collect()
    }

    /// A name for a folder of two apps: a category that they share, or else one of either's.
    pub fn folder_name(&self, ids: [&str; 2]) -> String {
        let names = [
            ("Game", tr!("Games")),
            ("Development", tr!("Development")),
            ("Office", tr!("Office")),
            ("Graphics", tr!("Graphics")),
            ("AudioVideo", tr!("Sound and Video")),
            ("Network", tr!("Internet")),
            ("Science", tr!("Science")),
            ("Education", tr!("Education")),
            ("Settings", tr!("Settings")),
            ("System", tr!("System")),
            ("Utility", tr!("Utilities")),
        ];
        let members = |category: &str| {
            ids.iter()
                .filter_map(|id| self.app(id))
                .filter(|app| app.categories.iter().any(|own| own == category))
                .count()
        };
        let best = names.into_iter().rev().max_by_key(|(category, _)| members(category));
        best.filter(|(category, _)| members(category) > 0).map_or_else(|| tr!("Folder"), |(_, name)| name)
    }
}
