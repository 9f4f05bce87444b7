//! The set-up stage of the first login: the ways around, a wallpaper and favourites. Enter alone gets
//! through it.

mod lessons;

use std::cell::Cell;
use std::rc::Rc;

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::model::layout::edit::Edit;
use doorsill::model::{App, AppList};
use doorsill::storage::inventory::Change;
use doorsill::tr;
use gtk::prelude::*;

use self::lessons::Lessons;
use super::{View, passcode, settings};
use crate::controls::quick::{self, MachineState};
use crate::controls::{Face, Tile, centred};
use crate::images::icons::Icon;
use crate::pane::Pane;
use crate::{controls, link};

/// The kinds of app that people tend to want at hand, after the default favourites.
const LIKELY: [&str; 8] = [
    "Email",
    "TextEditor",
    "Player",
    "Office",
    "Graphics",
    "InstantMessaging",
    "Calculator",
    "Game",
];

pub struct Welcome {
    pane: &'static Pane,
    lessons: Lessons,
    /// What the policy can take away.
    choices: gtk::Box,
    favourites: gtk::Box,
    machine_state: Rc<MachineState>,
    passcode: gtk::Button,
    offers_passcode: Cell<bool>,
    wifi: gtk::Button,
    joined: gtk::Label,
    rights: Cell<(bool, bool)>,
}

impl Welcome {
    pub fn new(pane: &'static Pane) -> &'static Self {
        let machine_state = MachineState::new(pane);
        let welcome: &'static Self = Box::leak(Box::new(Self {
            pane,
            lessons: Lessons::new(pane),
            choices: controls::column(10),
            favourites: controls::column(8),
            machine_state: machine_state.clone(),
            passcode: controls::pill(&tr!("Set a passcode…"), &["small"], move || {
                passcode::ask(pane, true, || {})
            }),
            wifi: controls::pill(
                &tr!("Connect to Wi-Fi"),
                &[],
                machine_state.callback(quick::open_networks),
            ),
            joined: centred("", &["dim"], 40),
            offers_passcode: Cell::default(),
            rights: Cell::default(),
        }));
        let title = tr!("Welcome to Doorsill");
        let card = controls::card(&title, 10);
        let content = controls::column(10);
        card.set_vexpand(true);
        let metrics = pane.metrics();
        // A television has room only for what matters.
        if !metrics.television {
            let is_low = metrics.compact || metrics.height < 900;
            content.append(&controls::icon(Icon::own(), if is_low { 48 } else { 88 }));
        }
        content.append(&centred(&title, &["title"], 30));
        content.append(&welcome.lessons.widget);
        content.append(&welcome.choices);
        welcome.follow_policy();
        let start = controls::pill(&tr!("Get started"), &["primary"], || {
            link::send(&FromScreen::Finished)
        });
        card.append(&controls::scrolling(&content));
        card.append(&welcome.joined);
        card.append(&controls::button_row(&[&welcome.wifi, &start]));
        pane.content.append(&card);
        start.grab_focus();
        welcome
    }

    fn follow_policy(&self) {
        controls::clear(&self.choices);
        if self.pane.is_editable() {
            self.choices.append(&controls::heading(&tr!("Wallpaper")));
            self.choices.append(&settings::wallpapers(self.pane));
            self.choices.append(&self.favourites);
            self.choices.append(&self.passcode);
        }
        self.choices.set_visible(self.pane.is_editable());
        self.rights.set(self.pane.rights());
        self.follow_network();
        self.offer_passcode();
    }

    /// Only a session locks by itself.
    fn offer_passcode(&self) {
        let stores = self.pane.stores.borrow();
        let is_useful = self.pane.is_in_session && passcode::is_possible(&stores);
        if self.passcode.has_focus() && stores.has_passcode {
            self.wifi.next_sibling().map(|start| start.grab_focus());
        }
        let is_offered = is_useful && !stores.has_passcode;
        if self.offers_passcode.replace(is_offered) != is_offered && is_offered {
            passcode::hide_without_password(&self.passcode);
            self.passcode.set_visible(true);
        } else if !is_offered {
            self.passcode.set_visible(false);
        }
    }

    /// Once Wi-Fi has been offered, the offer gives way to the name of what was joined.
    fn follow_network(&self) {
        let machine = self.machine_state.machine();
        let network = machine.network.as_ref().filter(|network| network.connected);
        let was_waiting = self.wifi.get_visible();
        let was_offered = was_waiting || self.joined.get_visible();
        let name = network
            .and_then(|network| network.name.as_ref())
            .filter(|_| was_offered);
        self.joined.set_visible(name.is_some());
        if let Some(name) = name {
            self.joined
                .set_text(&tr!("Connected to {name}", name = name));
        }
        self.wifi
            .set_visible(network.is_none() && machine.wifi.is_some() && self.pane.is_editable());
        if network.is_some() && was_waiting && self.pane.sheets.top().is_some() {
            self.pane.sheets.close_all();
            self.wifi.next_sibling().map(|start| start.grab_focus());
        }
    }

    fn offer(&'static self, list: AppList) {
        controls::clear(&self.favourites);
        let columns = if self.pane.metrics().is_narrow() {
            3
        } else {
            5
        };
        let first_in = |category: &&str| list.apps.iter().find(|app| app.is_in(category));
        let defaults = list
            .favourites
            .iter()
            .filter_map(|id| list.apps.iter().find(|app| app.id == *id));
        let mut apps: Vec<&App> = Vec::new();
        for app in defaults
            .chain(LIKELY.iter().filter_map(first_in))
            .chain(&list.apps)
        {
            if apps.len()
                < if self.pane.metrics().height < 900 && columns > 3 {
                    columns
                } else {
                    2 * columns
                }
                && !apps.contains(&app)
            {
                apps.push(app);
            }
        }
        if apps.is_empty() {
            return;
        }
        let dock = self
            .pane
            .stores
            .borrow()
            .layout
            .dock
            .clone()
            .unwrap_or_else(|| list.favourites.clone());
        let tiles = gtk::Grid::builder()
            .column_spacing(6)
            .row_spacing(6)
            .column_homogeneous(true)
            .build();
        for (app, at) in apps.into_iter().zip(0..) {
            let tile = Tile::new(true);
            tile.show_face(Face::of(app, false), 44);
            tile.set_size_request(
                88,
                64 + (32.0 * self.pane.look.appearance().text_scale) as i32,
            );
            tile.add_css_class("small");
            mark(&tile, dock.contains(&app.id));
            let id = app.id.clone();
            tile.connect_clicked(move |tile| self.toggle(tile, id.clone()));
            tiles.attach(&tile, at % columns as i32, at / columns as i32, 1, 1);
        }
        self.favourites
            .append(&controls::heading(&tr!("Favourites for the dock")));
        self.favourites.append(&tiles);
    }

    fn toggle(&self, tile: &Tile, app: String) {
        let pinned = !tile.has_css_class("picked");
        let edit = if pinned {
            Edit::Pin(app)
        } else {
            Edit::Unpin(app)
        };
        self.pane.change(Change::Layout(edit));
        mark(tile, pinned);
    }
}

fn mark(tile: &Tile, picked: bool) {
    controls::set_class(tile, "picked", picked);
    controls::set_pressed(tile, picked);
}

impl View for Welcome {
    fn receive(&'static self, message: ToScreen) {
        self.machine_state.receive(&message);
        self.lessons.receive(&message);
        match message {
            ToScreen::Apps(list) => self.offer(list),
            ToScreen::Stores(_) => self.offer_passcode(),
            ToScreen::Machine(_) => self.follow_network(),
            ToScreen::Preferences(_) if self.rights.get() != self.pane.rights() => {
                self.follow_policy()
            }
            _ => {}
        }
    }
}
