//! The settings: on a sheet over the grid, or in a window of their own for `doorsill settings`.
//!
//! A page is a function in `pages/` that returns rows as data. After any news it is called again,
//! and `view` makes the controls match.

mod frame;
mod layout_picker;
mod pages;
mod questions;
mod rows;
mod view;
mod wallpapers;
mod window;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use doorsill::api::link::{FromScreen, Hardware, Refusal, ToScreen};
use doorsill::model::machine::Adjustment;
use doorsill::model::settings::{Abilities, Key, Page};
use gtk::prelude::*;

use self::frame::Frame;
use self::pages::Findings;
use self::questions::Questions;
use self::view::PageView;
pub use self::wallpapers::wallpapers;
pub use self::window::Window;
use crate::controls::quick::MachineState;
use crate::link;
use crate::pane::Pane;

pub struct Settings {
    pane: &'static Pane,
    state: Rc<MachineState>,
    hardware: RefCell<Hardware>,
    pick_widget: Box<dyn Fn()>,
    /// `None` while they are closed.
    frame: RefCell<Option<Frame>>,
    /// `None` while a narrow screen shows the list of pages.
    view: RefCell<Option<PageView>>,
    /// What the page that shows has found out for itself.
    findings: RefCell<Findings>,
    /// The IDs of the rows that wait for an answer.
    busy: RefCell<BTreeSet<String>>,
    questions: Questions,
    is_draw_due: Cell<bool>,
}

impl Settings {
    /// It builds no control until it is opened.
    pub fn new(
        pane: &'static Pane,
        state: Rc<MachineState>,
        pick_widget: impl Fn() + 'static,
    ) -> &'static Self {
        let settings: &'static Self = Box::leak(Box::new(Self {
            pane,
            state,
            hardware: RefCell::default(),
            pick_widget: Box::new(pick_widget),
            frame: RefCell::default(),
            view: RefCell::default(),
            findings: RefCell::default(),
            busy: RefCell::default(),
            questions: Questions::default(),
            is_draw_due: Cell::new(false),
        }));
        pane.connect_metrics(|| settings.draw_soon());
        settings
    }

    pub fn abilities(&self) -> Abilities {
        self.hardware.borrow().abilities
    }

    /// Call it after the machine's state has had the message.
    pub fn receive(&'static self, message: &ToScreen) {
        match message {
            ToScreen::Hardware(hardware) => _ = self.hardware.replace(hardware.clone()),
            ToScreen::OpenSettings(page) => self.open(*page, None),
            ToScreen::Machine(_)
            | ToScreen::Notifications(_)
            | ToScreen::Preferences(_)
            | ToScreen::Stores(_) => {}
            _ => return,
        }
        self.draw_soon();
    }

    /// With the focus on the control for `key`.
    pub fn open(&'static self, page: Option<Page>, key: Option<Key>) {
        if !self.pane.is_editable() {
            return;
        }
        link::send(&FromScreen::RefreshMachine);
        self.forget_what_is_closed();
        if self.frame.borrow().is_none() {
            self.frame.replace(Some(Frame::open(self)));
        }
        let is_wide = self
            .frame
            .borrow()
            .as_ref()
            .is_some_and(|frame| frame.is_wide);
        match page.or((is_wide && self.page().is_none()).then_some(Page::Home)) {
            Some(page) => self.show(page),
            None => self.draw(),
        }
        self.restore_focus(key);
    }

    fn page(&self) -> Option<Page> {
        self.view.borrow().as_ref().map(|view| view.page)
    }

    fn show(&'static self, page: Page) {
        if self.page() != Some(page) {
            let view = PageView::new(page);
            self.frame
                .borrow()
                .iter()
                .for_each(|frame| frame.hold(&view, self));
            self.view.replace(Some(view));
            self.findings.take();
            pages::begin(page, self);
        }
        self.draw();
    }

    fn draw_soon(&'static self) {
        let has_work = self.frame.borrow().is_some() || self.questions.is_any_due(self);
        if has_work && !self.is_draw_due.replace(true) {
            // Ahead of GTK's painting, and not in the middle of its handling of a press.
            glib::idle_add_local_full(glib::Priority::HIGH_IDLE, || {
                self.is_draw_due.set(false);
                self.draw();
                glib::ControlFlow::Break
            });
        }
    }

    /// Has them drawn once this sheet has closed.
    fn follow_sheet(&'static self, card: &gtk::Box) {
        card.connect_root_notify(|_| self.draw_soon());
    }

    fn forget_what_is_closed(&self) {
        self.frame
            .borrow_mut()
            .take_if(|frame| frame.card.root().is_none());
        if self
            .view
            .borrow_mut()
            .take_if(|view| view.widget.root().is_none())
            .is_some()
        {
            self.findings.take();
        }
    }

    fn draw(&'static self) {
        self.forget_what_is_closed();
        let outgrown = self
            .frame
            .borrow_mut()
            .take_if(|frame| !frame.suits(self.pane));
        if let Some(frame) = outgrown {
            let page = self.page();
            self.questions.forget();
            frame.close(self);
            return self.open(page, None);
        }
        if let Some(view) = &mut *self.view.borrow_mut() {
            view.draw(pages::groups(view.page, self), self);
        }
        self.frame
            .borrow()
            .iter()
            .for_each(|frame| frame.draw(self));
        self.questions.draw(self);
        // The row that had the focus may have gone.
        if self
            .pane
            .focus()
            .is_none_or(|focus| focus.root().is_none() || !focus.is_visible())
        {
            self.restore_focus(None);
        }
    }

    fn restore_focus(&self, key: Option<Key>) {
        let (frame, view) = (self.frame.borrow(), self.view.borrow());
        let Some(frame) = &*frame else { return };
        let is_on_list = frame.is_wide && key.is_none();
        if is_on_list || !view.as_ref().is_some_and(|view| view.focus(key)) {
            frame.focus(view.as_ref().map(|view| view.page));
        }
    }

    /// The row with this ID shows that it is busy until the answer has come.
    fn ask(
        &'static self,
        row: &str,
        adjustment: Adjustment,
        refused: impl FnOnce(Refusal) + 'static,
    ) {
        let row = row.to_owned();
        if self.busy.borrow_mut().insert(row.clone()) {
            self.draw_soon();
            self.state.ask(adjustment, move |refusal| {
                self.busy.borrow_mut().remove(&row);
                self.draw_soon();
                if let Some(refusal) = refusal {
                    refused(refusal);
                }
            });
        }
    }

    /// The same. If it fails, a message says why.
    fn adjust(&'static self, row: &str, adjustment: Adjustment) {
        self.ask(row, adjustment, |refusal| self.state.explain(Some(refusal)));
    }
}
