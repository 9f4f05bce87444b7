//! What a screen knows of the machine, who is to hear of changes, and the way to ask for one.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use doorsill::api::link::{FromScreen, Refusal, ToScreen};
use doorsill::model::machine::{Adjustment, Helper, Machine};
use doorsill::model::notification::NotificationList;
use doorsill::model::tray::TrayItem;
use gtk::prelude::*;

use crate::controls::{Host, Place};
use crate::{controls, link};

/// A part of the card, and what draws it.
pub type Part = (gtk::Widget, Box<dyn Fn(&Machine)>);
type Draw = Rc<dyn Fn(&Machine)>;
type Answered = Box<dyn FnOnce(Option<Refusal>)>;

/// The tray menu that has been asked for.
pub struct AwaitedMenu {
    pub item: TrayItem,
    pub title: String,
    /// 1 for the item's own menu, 2 for a submenu of that, and so on.
    pub level: usize,
    /// Whether it begins with an entry that does what a click on the item does.
    pub offers_opening: bool,
}

pub struct MachineState {
    pub host: Rc<Host>,
    machine: RefCell<Rc<Machine>>,
    notifications: RefCell<Option<Rc<NotificationList>>>,
    tray: RefCell<Rc<[TrayItem]>>,
    pub awaited_menu: RefCell<Option<AwaitedMenu>>,
    /// The ID and the name of each settings app that may be started.
    helpers: RefCell<Vec<(Helper, String, String)>>,
    /// Each open sheet, with what draws it.
    sheets: RefCell<Vec<(gtk::Box, Draw)>>,
    waiting: RefCell<HashMap<u32, Answered>>,
    tickets: Cell<u32>,
    /// Where the sheets open.
    pub place: Cell<Place>,
}

/// The round buttons, such as Power and Back, come last. GTK's own order is by place, which a new
/// sheet has not got.
pub fn focus_first(card: &gtk::Box) {
    let mut all = controls::descendants(card);
    all.retain(|widget| widget.is_focusable() && widget.is_visible());
    all.sort_by_key(|widget| widget.has_css_class("round"));
    all.iter().any(WidgetExt::grab_focus);
}

impl MachineState {
    pub fn new(host: &Rc<Host>) -> Rc<Self> {
        Rc::new(Self {
            host: host.clone(),
            machine: RefCell::default(),
            notifications: RefCell::default(),
            tray: RefCell::default(),
            awaited_menu: RefCell::default(),
            helpers: RefCell::default(),
            sheets: RefCell::default(),
            waiting: RefCell::default(),
            tickets: Cell::new(0),
            place: Cell::new(Place::Centre),
        })
    }

    /// A callback for a control, which does not keep the state alive.
    pub fn callback<F: Fn(&Rc<Self>)>(self: &Rc<Self>, action: F) -> impl Fn() + use<F> {
        let weak = Rc::downgrade(self);
        move || weak.upgrade().iter().for_each(&action)
    }

    pub fn machine(&self) -> Rc<Machine> {
        self.machine.borrow().clone()
    }

    /// `None` unless we are the notification server.
    pub fn notifications(&self) -> Option<Rc<NotificationList>> {
        self.notifications.borrow().clone()
    }

    pub fn tray(&self) -> Rc<[TrayItem]> {
        self.tray.borrow().clone()
    }

    pub fn helper(&self, wanted: Helper) -> Option<(String, String)> {
        let all = self.helpers.borrow();
        let (_, id, name) = all.iter().find(|(helper, ..)| *helper == wanted)?;
        Some((id.clone(), name.clone()))
    }

    pub fn receive(&self, message: &ToScreen) {
        match message {
            ToScreen::Machine(machine) => {
                self.machine.replace(Rc::new((**machine).clone()));
                self.draw();
            }
            ToScreen::Notifications(list) => {
                self.notifications.replace(list.clone().map(Rc::new));
                self.draw();
            }
            ToScreen::Tray(items) => {
                self.tray.replace(items[..].into());
                self.draw();
            }
            ToScreen::Adjusted(ticket, refusal) => {
                let answered = self.waiting.borrow_mut().remove(ticket);
                if let Some(answered) = answered {
                    answered(refusal.clone());
                }
            }
            ToScreen::Apps(list) => {
                let installed = |helper: Helper| {
                    let mut ids = helper.ids().iter();
                    let app = ids.find_map(|id| list.apps.iter().find(|app| app.id == *id))?;
                    Some((helper, app.id.clone(), app.name.clone()))
                };
                self.helpers
                    .replace(Helper::ALL.into_iter().filter_map(installed).collect());
            }
            _ => {}
        }
    }

    /// Opens a sheet in place of the one that is open, and keeps it drawn until it closes.
    pub fn open(self: &Rc<Self>, card: &gtk::Box, place: Place, draw: impl Fn(&Machine) + 'static) {
        let forget_closed = self.callback(|own| {
            let is_closed = |(card, _): &mut (gtk::Box, Draw)| card.root().is_none();
            let closed: Vec<_> = own.sheets.borrow_mut().extract_if(.., is_closed).collect();
            drop(closed);
        });
        let forget_closed = Rc::new(forget_closed);
        card.connect_root_notify(move |_| {
            let forget_closed = forget_closed.clone();
            glib::idle_add_local_once(move || forget_closed());
        });
        draw(&self.machine());
        self.sheets.borrow_mut().push((card.clone(), Rc::new(draw)));
        self.host.sheets.open(card, place);
        self.host.sheets.hide_the_one_beneath();
        focus_first(card);
    }

    pub fn draw(&self) {
        let sheets = self.sheets.borrow().clone();
        // The topmost goes first, since it may close.
        for (_, draw) in sheets
            .iter()
            .rev()
            .filter(|(card, _)| card.root().is_some())
        {
            draw(&self.machine());
        }
        // The control that had the focus may have gone with its service.
        let top = self
            .host
            .sheets
            .top()
            .filter(|top| sheets.iter().any(|(card, _)| card == top));
        let focus = self.host.focus().filter(WidgetExt::is_mapped);
        if let Some(top) = top.filter(|top| !focus.is_some_and(|focus| focus.is_ancestor(top))) {
            focus_first(&top);
        }
    }

    /// Closes this sheet, with any above it.
    pub fn close(&self, card: &gtk::Box) {
        while card.root().is_some() && self.host.sheets.close() {}
    }

    pub fn ask(&self, adjustment: Adjustment, answered: impl FnOnce(Option<Refusal>) + 'static) {
        if adjustment == (Adjustment::SignIn {}) {
            // The browser is about to open.
            self.host.sheets.close_all();
            (self.host.setup.step_back)();
        }
        let ticket = self.tickets.replace(self.tickets.get().wrapping_add(1));
        self.waiting.borrow_mut().insert(ticket, Box::new(answered));
        link::send(&FromScreen::Adjust(ticket, adjustment));
    }

    /// If it fails, a message says why.
    pub fn adjust(self: &Rc<Self>, adjustment: Adjustment) {
        let own = self.clone();
        self.ask(adjustment, move |refusal| own.explain(refusal));
    }

    pub fn explain(&self, refusal: Option<Refusal>) {
        if let Some(cause) = refusal.and_then(|refusal| refusal.cause) {
            self.host.toast.show_problem(&cause);
        }
    }
}
