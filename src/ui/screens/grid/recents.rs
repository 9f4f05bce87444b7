//! The open windows as a row of cards, the last used first. It closes when it is dropped.

use std::cell::RefCell;
use std::rc::Rc;

use doorsill::model::OpenWindow;
use doorsill::model::grid::{Action, Command, Model};
use doorsill::tr;
use gtk::gdk::Key;
use gtk::prelude::*;

use super::Grid;
use crate::controls::{self, Glyph, Place, Sheets};
use crate::images::icons::Icon;

const WIDTH: i32 = 190;
const WHEEL_STEP: f64 = 100.0;

struct Card {
    window: OpenWindow,
    raise: gtk::Button,
    title: gtk::Label,
    close: gtk::Button,
}

pub struct Recents {
    panel: gtk::Box,
    /// Each card has a column, with its Close button beneath it. As siblings, they follow the
    /// arrows straight.
    row: gtk::Grid,
    nothing: gtk::Label,
    cards: RefCell<Vec<Card>>,
    sheets: Rc<Sheets>,
}

impl Recents {
    pub fn open(grid: &'static Grid) -> Self {
        let title = tr!("Open windows");
        let panel = controls::panel(gtk::AccessibleRole::Dialog, &title, 14);
        panel.set_css_classes(&["recents"]);
        let row = gtk::Grid::builder()
            .column_spacing(18)
            .row_spacing(16)
            .halign(gtk::Align::Center)
            .build();
        let scroller = controls::scrolling(&row);
        scroller.set_policy(gtk::PolicyType::External, gtk::PolicyType::Never);
        let wheel = gtk::EventControllerScroll::new(gtk::EventControllerScrollFlags::VERTICAL);
        let range = scroller.hadjustment();
        wheel.connect_scroll(move |wheel, _, down| {
            let is_wheel = wheel.unit() == gtk::gdk::ScrollUnit::Wheel;
            range.set_value(range.value() + down * if is_wheel { WHEEL_STEP } else { 1.0 });
            glib::Propagation::Proceed
        });
        panel.add_controller(wheel);
        // The cards lie on the wallpaper alone.
        panel.connect_map(|_| grid.pane.content.set_opacity(0.0));
        panel.connect_unmap(|_| grid.pane.content.set_opacity(1.0));
        let nothing = controls::centred(&tr!("No windows are open."), &["date"], 40);
        panel.append(&controls::centred(&title, &["title"], 30));
        panel.append(&scroller);
        panel.append(&nothing);
        let recents = Self {
            panel,
            row,
            nothing,
            cards: RefCell::default(),
            sheets: grid.pane.sheets.clone(),
        };
        recents.draw(grid.state().model(), grid);
        recents.sheets.open(&recents.panel, Place::Centre);
        recents
    }

    pub fn is_open(&self) -> bool {
        self.panel.root().is_some()
    }

    /// Cards keep their places while they show, so that none moves from under a finger.
    pub fn draw(&self, model: &Model, grid: &'static Grid) {
        let cards = &mut *self.cards.borrow_mut();
        let now = |key: u32| model.windows().iter().find(|window| window.key == key);
        let focused = cards
            .iter()
            .position(|card| card.raise.is_focus() || card.close.is_focus());
        let lost_focus = focused.filter(|&at| now(cards[at].window.key).is_none());
        while let Some(gone) = cards.iter().position(|card| now(card.window.key).is_none()) {
            cards.remove(gone);
            self.row.remove_column(gone as i32);
        }
        for window in model.windows() {
            if cards.iter().all(|card| card.window.key != window.key) {
                let card = Card::new(window, model, grid);
                self.row.attach(&card.raise, cards.len() as i32, 0, 1, 1);
                self.row.attach(&card.close, cards.len() as i32, 1, 1, 1);
                cards.push(card);
            }
        }
        for card in cards.iter() {
            if let Some(window) = now(card.window.key) {
                card.name(&model.title_of(window));
            }
        }
        self.nothing.set_visible(cards.is_empty());
        if let Some(next) = lost_focus.and_then(|at| cards.get(at).or(cards.last())) {
            next.raise.grab_focus();
        }
    }
}

impl Drop for Recents {
    fn drop(&mut self) {
        while self.is_open() && self.sheets.close() {}
    }
}

impl Card {
    fn new(window: &OpenWindow, model: &Model, grid: &'static Grid) -> Self {
        let key = window.key;
        let app = window.id.as_deref().and_then(|id| model.app(id));
        let metrics = grid.pane.metrics();
        let icon = app.map_or_else(|| Icon::placeholder(&window.title), Icon::of);
        let title = controls::centred("", &["heading"], 1);
        title.set_lines(2);
        title.set_ellipsize(gtk::pango::EllipsizeMode::End);
        title.set_height_request((42.0 * grid.pane.look.appearance().text_scale) as i32);
        let owner = controls::line(app.map_or("", |app| &app.name), &["caption", "dim"], 1);
        owner.set_xalign(0.5);
        let face = controls::column(6);
        face.append(&controls::icon(
            icon,
            if metrics.height < 400 { 48 } else { 88 },
        ));
        face.append(&title);
        face.append(&owner);
        let raise = gtk::Button::builder()
            .child(&face)
            .css_classes(["window"])
            .width_request(WIDTH)
            .build();
        controls::set_description(&raise, &owner.text());
        raise.connect_clicked(move |_| grid.act(Action::Run(Command::RaiseWindow(key))));
        let close_it = move || grid.act(Action::Run(Command::CloseWindow(key)));
        let close = controls::round(Glyph::Close, &tr!("Close"), close_it);

        for button in [&raise, &close] {
            let keys = gtk::EventControllerKey::new();
            keys.connect_key_pressed(move |_, key, _, _| {
                if key == Key::Delete {
                    close_it();
                }
                (key == Key::Delete).into()
            });
            button.add_controller(keys);
        }
        Self {
            window: window.clone(),
            raise,
            title,
            close,
        }
    }

    fn name(&self, title: &str) {
        if self.title.text() != title {
            self.title.set_text(title);
            controls::set_name(&self.raise, title);
            controls::set_name(&self.close, &tr!("Close {name}", name = title));
        }
    }
}
