//! A tile's menu, which can do all that dragging can, and an app's details.

use doorsill::api::link::FromScreen;
use doorsill::catalog::App;
use doorsill::launch::Options;
use doorsill::store::edit::Edit;
use doorsill::store::layout::ItemId;
use doorsill::system::display::WindowList;
use doorsill::tr;
use gtk::prelude::*;

use super::{Area, Grid};
use crate::images::icons::Icon;
use crate::link;
use crate::menu::Menu;
use crate::widgets::{self, Place, Tile};

impl Grid {
    pub(super) fn open_menu(&'static self, tile: &Tile) {
        let (Some(face), area, place) = (tile.face(), self.area_of(tile), self.place_of(tile)) else { return };
        let menu = Menu::new(self.pane, &face.name);
        let app = if let ItemId::App(id) = &face.key { self.model.borrow().app(id).cloned() } else { None };
        match (&app, &face.key) {
            (Some(app), _) => self.add_launching(&menu, app, face.running),
            (None, &ItemId::Folder(id)) => menu.add(&tr!("Open"), move || self.open_folder(id)),
            (None, ItemId::App(_)) => return,
        }
        menu.divide();
        if self.pane.is_editable() {
            if self.keys_in(area).len() > 1 {
                let tile = tile.clone();
                menu.add(&tr!("Move"), move || self.begin_move(&tile));
            }
            match (&app, &face.key) {
                (Some(app), _) => self.add_app_edits(&menu, app, area, place),
                (None, &ItemId::Folder(id)) => self.add_folder_edits(&menu, id),
                (None, ItemId::App(_)) => {}
            }
            if self.can_undo() {
                menu.add(&tr!("Undo"), || self.undo());
            }
            menu.divide();
        }
        if let Some(app) = app {
            menu.add(&tr!("Details"), move || self.open_details(&app));
        }
        menu.open(place);
    }

    fn add_launching(&'static self, menu: &Menu, app: &App, running: bool) {
        let add = |title: &str, options: Options| {
            let id = app.id.clone();
            menu.add(title, move || self.launch(&id, options.clone()));
        };
        for action in &app.actions {
            add(&action.name, Options { action: Some(action.id.clone()), ..Options::default() });
        }
        let has_its_own =
            app.actions.iter().any(|action| action.id.replace(['-', '_'], "").eq_ignore_ascii_case("newwindow"));
        if !app.single_window && !has_its_own {
            add(&tr!("New window"), Options { new: true, ..Options::default() });
        }
        if running && self.pane.surface.compositor.windows == WindowList::Full {
            let id = app.id.clone();
            menu.add(&tr!("Close"), move || link::send(&FromScreen::CloseWindows(id.clone())));
        }
    }

    fn add_edit(&'static self, menu: &Menu, title: &str, edit: Edit, news: String) {
        menu.add(title, move || self.edit(edit.clone(), Some(news.clone())));
    }

    fn add_app_edits(&'static self, menu: &Menu, app: &App, area: Area, place: Place) {
        let (id, name) = (app.id.clone(), &app.name);
        if self.model.borrow().arranged.dock.contains(&id) {
            self.add_edit(menu, &tr!("Unpin"), Edit::Unpin(id.clone()), tr!("{name} has left the dock", name = name));
        } else {
            self.add_edit(
                menu,
                &tr!("Pin to dock"),
                Edit::Pin(id.clone()),
                tr!("{name} is now in the dock", name = name),
            );
        }
        if let Area::Folder(_) = area {
            self.add_edit(
                menu,
                &tr!("Take out of folder"),
                Edit::LeaveFolder(id.clone()),
                tr!("{name} has left the folder", name = name),
            );
        }
        let targets = self.folder_targets(&id, area);
        if !targets.is_empty() {
            let id = id.clone();
            menu.add(&tr!("Add to folder…"), move || {
                let menu = Menu::new(self.pane, &tr!("Add to folder…"));
                for (title, onto) in targets.clone() {
                    let id = id.clone();
                    menu.add(&title, move || self.group(&id, onto.clone()));
                }
                menu.open(place);
            });
        }
        self.add_edit(menu, &tr!("Hide"), Edit::Hide(id), tr!("{name} is now hidden", name = name));
    }

    /// The folders that an app could join, and its neighbours, with which it could start one.
    fn folder_targets(&self, id: &str, area: Area) -> Vec<(String, ItemId)> {
        let keys = if area == Area::Pages { self.keys_in(area) } else { Vec::new() };
        let model = self.model.borrow();
        let others = model.folders().filter(|folder| folder.apps.iter().all(|app| app != id));
        let own = keys.iter().position(|key| *key == ItemId::App(id.to_owned()));
        let neighbours =
            own.into_iter().flat_map(|at| [at.wrapping_sub(1), at + 1]).filter_map(|at| match keys.get(at)? {
                key @ ItemId::App(other) => {
                    Some((tr!("New folder with {name}", name = model.name_of(other)), key.clone()))
                }
                ItemId::Folder(_) => None,
            });
        others.map(|folder| (folder.name.clone(), ItemId::Folder(folder.id))).chain(neighbours).collect()
    }

    fn add_folder_edits(&'static self, menu: &Menu, id: u32) {
        menu.add(&tr!("Rename"), move || {
            self.open_folder(id);
            if let Some(open) = self.folder.borrow().clone() {
                open.name.grab_focus();
                open.name.select_region(0, -1);
            }
        });
        self.add_edit(menu, &tr!("Sort by name"), Edit::SortFolder(id), tr!("The folder is sorted"));
        self.add_edit(menu, &tr!("Ungroup"), Edit::Dissolve(id), tr!("The folder’s apps are back on the grid"));
    }

    fn open_details(&'static self, app: &App) {
        let (card, content) = (widgets::card(&app.name, 8), widgets::column(4));
        content.append(&widgets::icon(Icon::of(app), 80));
        content.append(&widgets::centred(&app.name, &["title"], 30));
        if !app.comment.is_empty() {
            content.append(&widgets::centred(&app.comment, &["dim"], 48));
        }
        for (title, value) in [(tr!("File"), &app.file), (tr!("Command"), &app.command)] {
            let text = widgets::text(value, &["code"], 52);
            // A hyphen added at a line's end would read as part of the path.
            let attributes = gtk::pango::AttrList::new();
            attributes.insert(gtk::pango::AttrInt::new_insert_hyphens(false));
            text.set_attributes(Some(&attributes));
            // Selected text can be dragged into an app, and a browser opens a path.
            text.set_selectable(self.pane.is_editable());
            text.set_focusable(false);
            content.append(&widgets::heading(&title));
            content.append(&text);
        }
        let close = widgets::pill(&tr!("Close"), &[], || _ = self.pane.sheets.close());
        card.append(&widgets::scrolling(&content));
        card.append(&widgets::button_row(&[&close]));
        self.pane.sheets.open(&card, Place::Centre);
        close.grab_focus();
    }
}
