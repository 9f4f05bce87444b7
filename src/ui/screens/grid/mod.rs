//! The bundled home: pages of apps under a search field, and a dock.

mod dock;
mod edits;
mod folder;
mod header;
mod keys;
mod launching;
mod menus;
mod model;
mod pager;
mod pages;
mod pointer;

use std::cell::{Cell, RefCell};

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::store::layout::ItemId;
use doorsill::tr;
use gtk::prelude::*;

use self::dock::Dock;
use self::header::Header;
use self::model::Model;
use self::pager::Pager;
use self::pages::Pages;
use super::{View, settings};
use crate::images::icons;
use crate::pane::Pane;
use crate::widgets::{self, Glyph, Place, Tile};
use crate::{link, power};

/// Where a tile stands.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Area {
    Pages,
    Results,
    Dock,
    Recent,
    Folder(u32),
}

pub struct Grid {
    pane: &'static Pane,
    model: RefCell<Model>,
    header: Header,
    pages: Pages,
    middle: gtk::Overlay,
    empty: RefCell<Option<gtk::Box>>,
    dock: Dock,
    folder: RefCell<Option<folder::Open>>,
    launching: launching::State,
    keys: keys::State,
    pointer: pointer::State,
    /// An input method is in the middle of a character.
    composing: Cell<bool>,
    wants_power_menu: Cell<bool>,
    /// Whether the apps have arrived.
    has_apps: Cell<bool>,
}

impl Grid {
    pub fn new(pane: &'static Pane) -> &'static Self {
        let grid: &'static Self = Box::leak(Box::new(Self {
            pane,
            model: RefCell::default(),
            header: Header::new(pane),
            pages: Pages::new(&tr!("Apps")),
            middle: gtk::Overlay::builder().vexpand(true).build(),
            empty: RefCell::default(),
            dock: Dock::new(),
            folder: RefCell::default(),
            launching: Default::default(),
            keys: Default::default(),
            pointer: Default::default(),
            composing: Cell::new(false),
            wants_power_menu: Cell::new(false),
            has_apps: Cell::new(false),
        }));
        grid.middle.set_child(Some(&grid.pages.pager));
        pane.content.append(&grid.header.widget);
        pane.content.append(&grid.middle);
        pane.content.append(&grid.pages.dots);
        pane.content.append(&grid.dock.widget);
        grid.pages.feed(|| grid.new_tile(true), |index| grid.model.borrow().face_at(index));
        grid.pages.scroll_from(&pane.content);
        grid.header.connect(grid);
        grid.listen_to_keys();
        grid.listen_to_pointer();
        grid.header.search.grab_focus();
        pane.connect_metrics(|| {
            let gap = pane.metrics().gap;
            grid.header.fit(pane);
            grid.dock.widget.set_margin_top(gap / 4);
            grid.dock.widget.set_margin_bottom(gap * 3 / 4);
            grid.refresh();
        });
        grid
    }

    fn new_tile(&'static self, labelled: bool) -> Tile {
        let tile = Tile::new(labelled);
        // Typing should go on reaching the search field after a click.
        tile.set_focus_on_click(false);
        tile.connect_clicked(|tile| self.click(tile));
        tile
    }

    fn area_of(&self, tile: &Tile) -> Area {
        let is_in = |parent: &gtk::Widget| tile.parent().as_ref() == Some(parent);
        match &*self.folder.borrow() {
            Some(open) if is_in(open.pages.pager.upcast_ref()) => Area::Folder(open.id),
            _ if is_in(self.dock.pinned.upcast_ref()) => Area::Dock,
            _ if is_in(self.dock.recent.upcast_ref()) => Area::Recent,
            _ if self.model.borrow().is_searching() => Area::Results,
            _ => Area::Pages,
        }
    }

    /// The pager that keys and swipes act on.
    fn front_pager(&self) -> Pager {
        self.folder.borrow().as_ref().map_or(&self.pages, |open| &open.pages).pager.clone()
    }

    /// Whether the grid, or a folder of it, is in front, rather than a menu or dialog.
    fn is_in_front(&self) -> bool {
        self.pane.sheets.top() == self.folder.borrow().as_ref().map(|open| open.card.clone())
    }

    fn focused_tile(&self) -> Option<Tile> {
        self.pane.focus().and_downcast()
    }

    fn place_of(&self, widget: &impl IsA<gtk::Widget>) -> Place {
        widget.compute_bounds(&self.pane.overlay).map_or(Place::Centre, Place::Near)
    }

    /// Shows the model as it now is. The focus stays with its app, even if that has moved.
    fn refresh(&'static self) {
        if !self.has_apps.get() {
            return;
        }
        let focused = self.focused_tile().and_then(|tile| Some((self.area_of(&tile), tile.key()?, tile)));
        self.header.settings.set_visible(self.pane.is_editable());
        self.header.close.set_visible(self.pane.is_editable());
        self.dock.show(&self.model.borrow(), &self.pane.metrics(), || self.new_tile(false));
        self.show_pages();
        self.refresh_folder();
        if let Some((area, key, tile)) = focused
            .filter(|(_, key, tile)| tile.key().as_ref() != Some(key) || !tile.is_visible() || tile.root().is_none())
        {
            let is_still_there = tile.is_visible() && tile.root().is_some();
            let is_on_this_page = |tile: &&Tile| tile.key().as_ref() == Some(&key);
            let page = self.front_pager().tiles();
            let nearby = || page.iter().find(is_on_this_page).or(page.last()).is_some_and(WidgetExt::grab_focus);
            if !(self.focus_key(area, &key) || is_still_there || nearby()) {
                self.header.search.grab_focus();
            }
        }
    }

    fn show_pages(&'static self) {
        let (count, is_searching) = (self.model.borrow().count(), self.model.borrow().is_searching());
        self.pages.pager.reload(count, self.pane.metrics().page);
        self.mark_first_result();
        if let Some(old) = self.empty.take() {
            self.middle.remove_overlay(&old);
        }
        if count == 0 && (is_searching || self.model.borrow().arranged.dock.is_empty()) {
            let empty = self.empty_state(is_searching);
            self.middle.add_overlay(&empty);
            self.empty.replace(Some(empty));
        }
    }

    /// Highlights the app that Enter in the search field would start.
    fn mark_first_result(&self) {
        let applies = self.model.borrow().is_searching() && self.header.search.is_focus();
        for (slot, tile) in self.pages.pager.tiles().iter().enumerate() {
            widgets::set_class(tile, "first", applies && slot == 0);
        }
    }

    fn empty_state(&self, is_searching: bool) -> gtk::Box {
        let (title, advice) = match self.pane.preferences.borrow().policy_fault.clone() {
            Some(fault) => (tr!("Apps cannot be started"), fault),
            None if is_searching => (tr!("No app matches"), tr!("Try fewer letters, or a word for what the app does.")),
            None if !self.model.borrow().arranged.hidden.is_empty() => {
                (tr!("Every app is hidden"), tr!("You can bring them back in the settings."))
            }
            None => (
                tr!("No apps yet"),
                tr!("Apps appear here as soon as they are installed. If some are missing, run “doorsill doctor”."),
            ),
        };
        let empty =
            gtk::Box::builder().orientation(gtk::Orientation::Vertical).spacing(10).margin_start(24).margin_end(24);
        let empty = empty.halign(gtk::Align::Center).valign(gtk::Align::Center).build();
        empty.append(&if is_searching { Glyph::Search } else { Glyph::Apps }.widget(56));
        empty.append(&widgets::centred(&title, &["title"], 30));
        empty.append(&widgets::centred(&advice, &["date"], 52));
        empty
    }

    /// Gives the focus to the tile for `key`. False if it is not in that area.
    fn focus_key(&self, area: Area, key: &ItemId) -> bool {
        let index = self.keys_in(area).iter().position(|own| own == key);
        match (area, index) {
            (Area::Pages | Area::Folder(_), Some(index)) => self.front_pager().focus_item(index),
            (Area::Dock | Area::Recent, _) => {
                self.dock.tiles().iter().any(|tile| tile.key().as_ref() == Some(key) && tile.grab_focus())
            }
            _ => false,
        }
    }

    /// The order of an area whose order the user decides.
    fn keys_in(&self, area: Area) -> Vec<ItemId> {
        let model = self.model.borrow();
        let apps = |ids: &[String]| ids.iter().cloned().map(ItemId::App).collect();
        match area {
            Area::Pages => model.arranged.items.iter().map(|item| item.id()).collect(),
            Area::Dock => apps(&model.arranged.dock),
            Area::Folder(id) => model.folder(id).map(|folder| apps(&folder.apps)).unwrap_or_default(),
            Area::Results | Area::Recent => Vec::new(),
        }
    }

    fn search(&'static self, query: &str) {
        self.model.borrow_mut().search(query);
        if self.pages.pager.page() > 0 {
            self.pages.pager.jump_to(0);
        }
        self.show_pages();
    }

    /// Back to how the grid is at rest, but for its page.
    fn reset(&self) {
        self.end_move();
        self.pane.sheets.close_all();
        self.header.search.set_text("");
    }

    fn open_settings(&'static self) {
        let card = settings::card(self.pane, || _ = self.pane.sheets.close());
        self.pane.sheets.open(&card, Place::Centre);
    }

    fn ask_for_power_menu(&self) {
        self.wants_power_menu.set(true);
        link::send(&FromScreen::AskPowerOptions);
    }
}

impl View for Grid {
    fn receive(&'static self, message: ToScreen) {
        match message {
            ToScreen::Apps(shelf) => {
                self.model.borrow_mut().set_apps(shelf);
                if self.has_apps.replace(true) {
                    icons::refresh();
                }
                self.refresh();
                self.pages.pager.tiles().iter().chain(&self.dock.tiles()).for_each(Tile::preload);
                // The index is not needed for the first frame, but should be there for the first key.
                glib::timeout_add_local_once(std::time::Duration::from_millis(200), || {
                    self.model.borrow().index();
                    doorsill::system::process::trim_memory();
                });
            }
            ToScreen::Preferences(_) => self.refresh(),
            ToScreen::Stores(stores) => {
                self.model.borrow_mut().set_stored(stores.layout, stores.usage);
                self.refresh();
            }
            ToScreen::Desktop(desktop) => {
                self.launching.tracked.set(desktop.tracked);
                if self.model.borrow().running != desktop.running {
                    self.model.borrow_mut().running = desktop.running;
                    self.refresh();
                }
            }
            ToScreen::Home => {
                self.reset();
                self.header.search.grab_focus();
                self.pages.pager.turn_to(0);
            }
            ToScreen::PowerOptions(options) if self.wants_power_menu.take() => {
                power::open_menu(self.pane, &options, self.place_of(&self.header.power));
            }
            other => self.follow_launch(other),
        }
    }
}
