//! Adds, renames and removes shortcuts. Only the daemon can tell what a target is, so a new one is
//! placed once it has come back among the apps.

use super::super::messages::{Effect, Target};
use super::super::moves;
use super::super::places::{Area, Focus, Spot};
use super::{Carrying, GridState};
use crate::model::layout::edit::Edit;
use crate::model::layout::{Item, ItemId};
use crate::model::shortcut::{self, NewShortcut, ShortcutEdit};
use crate::tr;

/// The shortcuts that were asked for together, and have yet to come.
#[derive(Default)]
pub struct Awaited {
    ids: Vec<String>,
    /// Where the next one goes. Without it, it stays where a new app would.
    target: Option<Target>,
    /// One of them has come, and begun the step that undoes them all.
    has_begun: bool,
}

impl GridState {
    /// A drag from another program has come over the grid.
    pub(super) fn expect_drop(&mut self) {
        if self.places.limits.is_editable {
            self.effects.extend([Effect::CloseSheets, Effect::Hush]);
            self.places.set_query(String::new(), &self.model);
            self.carrying = Some(Carrying::FromOutside { target: None });
        }
    }

    pub(super) fn add_shortcuts(&mut self, all: Vec<NewShortcut>, target: Option<Target>) {
        if !self.places.limits.is_editable {
            return;
        }
        if all.is_empty() {
            let advice = tr!("Only a file, a folder or an address can be put on the home screen.");
            return self.effects.push(Effect::Warn(advice));
        }
        if target.is_none() {
            self.come_to_rest();
        }
        let mut ids = Vec::new();
        for new in all {
            let id = new.id();
            if self.model.app(&id).is_some() {
                self.bring_back(&id, target.as_ref());
            } else if !ids.contains(&id) {
                ids.push(id);
                self.effects
                    .push(Effect::SaveShortcut(ShortcutEdit::Add(new)));
            }
        }
        self.awaited = Awaited {
            ids,
            target,
            has_begun: false,
        };
    }

    /// For a target that has a shortcut already.
    fn bring_back(&mut self, id: &str, target: Option<&Target>) {
        self.edit(Edit::Unhide(id.to_owned()), None);
        if let Some(edit) = target.and_then(|target| self.placing(id, target)) {
            self.edit(edit, None);
        }
        let name = self.model.app_name(id);
        let news = tr!("{name} is on the home screen already", name = name);
        self.effects.push(Effect::Announce(news));
        self.point_out(id);
    }

    pub(super) fn place_new_shortcuts(&mut self) {
        let has_come = |id: &mut String| self.model.app(id).is_some();
        let new: Vec<_> = self.awaited.ids.extract_if(.., has_come).collect();
        if !self.places.limits.is_editable {
            return;
        }
        for id in new {
            if !std::mem::replace(&mut self.awaited.has_begun, true) {
                self.model.begin_step();
            }
            self.model.undo_also(ShortcutEdit::Remove(id.clone()));
            let target = self.awaited.target.as_ref();
            if let Some(edit) = target.and_then(|target| self.placing(&id, target))
                && self.model.apply(edit.clone()).is_some()
            {
                self.effects.push(Effect::Save(edit));
                self.refill();
            }
            if let Some(Target::After(spot)) = &mut self.awaited.target {
                spot.item = ItemId::App(id.clone());
            }
            let news = tr!("{name} is added", name = self.model.app_name(&id));
            self.effects.push(Effect::AnnounceWithUndo(news));
            self.point_out(&id);
        }
    }

    fn placing(&self, id: &str, target: &Target) -> Option<Edit> {
        match target {
            Target::Onto(other) => self
                .grouping(id.to_owned(), other.clone())
                .map(|both| both.0),
            _ => moves::by_drop(ItemId::App(id.to_owned()), target, &self.places),
        }
    }

    /// Turns to the page that it is on, and focuses it or its folder.
    fn point_out(&mut self, id: &str) {
        let mut items = self.model.arranged().items.iter();
        let holder = items.find(|item| item.apps().iter().any(|own| own == id));
        let (area, item) = match holder.map(Item::id) {
            Some(item) => (Area::Pages, item),
            None => (Area::Dock, ItemId::App(id.to_owned())),
        };
        self.places.focus_on(Some(Focus::Tile(Spot { area, item })));
    }

    pub(super) fn rename_shortcut(&mut self, id: String, name: &str) {
        let old = self.model.app_name(&id);
        if let Some(name) = shortcut::tidy_name(name).filter(|name| *name != old) {
            let news = tr!("{old} is now called {new}", old = old, new = name);
            let back = ShortcutEdit::Rename {
                id: id.clone(),
                name: old,
            };
            self.edit_shortcut(ShortcutEdit::Rename { id, name }, back, news);
        }
    }

    pub(super) fn remove_shortcut(&mut self, id: String) {
        let news = tr!(
            "The shortcut {name} is removed",
            name = self.model.app_name(&id)
        );
        let back = ShortcutEdit::Restore(id.clone());
        self.edit_shortcut(ShortcutEdit::Remove(id), back, news);
    }

    fn edit_shortcut(&mut self, edit: ShortcutEdit, back: ShortcutEdit, news: String) {
        if self.places.limits.is_editable {
            self.model.begin_step();
            self.model.undo_also(back);
            self.effects
                .extend([Effect::SaveShortcut(edit), Effect::AnnounceWithUndo(news)]);
        }
    }
}
