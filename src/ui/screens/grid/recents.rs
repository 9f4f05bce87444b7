//! The open windows as a row of cards, the last used first. It closes when it is dropped.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::api::link::{FromScreen, WindowPictures};
use doorsill::model::grid::{Action, Command, Model};
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use super::window_card::Card;
use crate::controls::{self, Place, Sheets};
use crate::link;

const WHEEL_STEP: f64 = 100.0;
/// Super+Tab reaches us through a command that the compositor starts, but the release of Super comes
/// straight. So a step may come this long after the release that followed it.
const STEP_DELAY: Duration = Duration::from_millis(400);
/// A pick waits this long for such a step.
const PICK_DELAY: Duration = Duration::from_millis(80);

pub struct Recents {
    panel: gtk::Box,
    /// Each card has a column, with its Close button beneath it. As siblings, they follow the
    /// arrows straight.
    row: gtk::Grid,
    nothing: gtk::Label,
    cards: RefCell<Vec<Card>>,
    sheets: Rc<Sheets>,
    /// Super+Tab has moved the focus, so letting go of Super picks.
    has_stepped: Cell<bool>,
    super_released: Cell<Option<Instant>>,
    picking: Cell<Option<Job>>,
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
        // A card that is flicked away flies out over the title.
        for clipping in [scroller.child(), Some(scroller.clone().upcast())] {
            clipping.inspect(|widget| widget.set_overflow(gtk::Overflow::Visible));
        }
        let wheel = gtk::EventControllerScroll::new(gtk::EventControllerScrollFlags::VERTICAL);
        let range = scroller.hadjustment();
        wheel.connect_scroll(move |wheel, _, down| {
            let is_wheel = wheel.unit() == gtk::gdk::ScrollUnit::Wheel;
            range.set_value(range.value() + down * if is_wheel { WHEEL_STEP } else { 1.0 });
            glib::Propagation::Proceed
        });
        panel.add_controller(wheel);
        let follow = |is_shown: bool| {
            // The cards lie on the wallpaper alone.
            grid.pane.content.set_opacity(f64::from(!is_shown));
            link::send(&FromScreen::ShowsWindows(is_shown));
        };
        panel.connect_map(move |_| follow(true));
        panel.connect_unmap(move |_| follow(false));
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
            has_stepped: Cell::new(false),
            super_released: Cell::default(),
            picking: Cell::default(),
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
        let focused = cards.iter().position(Card::has_focus);
        let lost_focus = focused.filter(|&at| now(cards[at].key).is_none());
        while let Some(gone) = cards.iter().position(|card| now(card.key).is_none()) {
            cards.remove(gone);
            self.row.remove_column(gone as i32);
        }
        for window in model.windows() {
            if cards.iter().all(|card| card.key != window.key) {
                let card = Card::new(window, model, grid);
                self.row.attach(&card.slide, cards.len() as i32, 0, 1, 1);
                self.row.attach(&card.close, cards.len() as i32, 1, 1, 1);
                cards.push(card);
            }
        }
        for card in cards.iter() {
            if let Some(window) = now(card.key) {
                card.name(&model.title_of(window));
            }
        }
        self.nothing.set_visible(cards.is_empty());
        if let Some(next) = lost_focus.and_then(|at| cards.get(at).or(cards.last())) {
            next.raise.grab_focus();
        }
    }

    pub fn show_pictures(&self, pictures: &WindowPictures) {
        for card in self.cards.borrow().iter() {
            if let Some((_, picture)) = pictures.iter().find(|(key, _)| *key == card.key) {
                card.show_picture(picture);
            }
        }
    }

    /// Moves the focus on by one card, or back, and round at the ends.
    pub fn step(&self, is_forward: bool, grid: &'static Grid) {
        let cards = self.cards.borrow();
        let at = cards.iter().position(Card::has_focus).unwrap_or(0);
        let next = at
            + if is_forward {
                1
            } else {
                cards.len().max(1) - 1
            };
        let Some(card) = next.checked_rem(cards.len()).map(|next| &cards[next]) else {
            return;
        };
        card.raise.grab_focus();
        grid.pane.show_focus();
        self.has_stepped.set(true);
        let released = self.super_released.get();
        if released.is_some_and(|time| time.elapsed() < STEP_DELAY) {
            self.pick_soon(grid);
        }
    }

    pub fn follow_super(&self, is_down: bool, grid: &'static Grid) {
        self.super_released.set((!is_down).then(Instant::now));
        if !is_down && self.has_stepped.get() {
            self.pick_soon(grid);
        }
    }

    fn pick_soon(&self, grid: &'static Grid) {
        let cards = self.cards.borrow();
        let key = cards
            .iter()
            .find(|card| card.has_focus())
            .map(|card| card.key);
        let raise = |key| move || grid.act(Action::Run(Command::RaiseWindow(key)));
        self.picking
            .set(key.map(|key| Job::after(PICK_DELAY, raise(key))));
    }
}

impl Drop for Recents {
    fn drop(&mut self) {
        while self.is_open() && self.sheets.close() {}
    }
}
