//! A whole screen: a host for controls, with the wallpaper beneath it.

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::time::Duration;

use doorsill::api::link::{Assignment, FromScreen, Stores, ToScreen};
use doorsill::model::input::Control;
use doorsill::model::settings::{Key, Value};
use doorsill::platform::display::bar;
use doorsill::platform::event_loop::Job;
use doorsill::storage::config;
use doorsill::storage::inventory::Change;
use doorsill::storage::pictures::{PaintJob, Source};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::{Host, Room};
use crate::file_dialog::{FileDialog, Wanted};
use crate::images::wallpaper::Wallpaper;
use crate::surface::{self, Surface};
use crate::{link, metrics, remote};

/// One sheet often closes just before the next opens. The windows should not flash up between.
const BETWEEN_SHEETS: Duration = Duration::from_millis(120);

pub struct Pane {
    pub host: Rc<Host>,
    pub surface: &'static Surface,
    /// The daemon looks after the whole session.
    pub is_in_session: bool,
    pub stores: RefCell<Stores>,
    /// The file chooser, while it is open.
    dialog: RefCell<Option<FileDialog>>,
    changes_sent: Cell<u64>,
    wallpaper: Wallpaper,
    /// Darkens the wallpaper for high contrast.
    veil: gtk::Box,
    has_home_bar: Cell<bool>,
    /// The height of the status bar's room, which on X11 counts among the panels.
    strip: Cell<i32>,
    is_searching: Cell<bool>,
    /// The countdown to letting the windows return.
    lowering: Cell<Option<Job>>,
}

impl Deref for Pane {
    type Target = Rc<Host>;

    fn deref(&self) -> &Rc<Host> {
        &self.host
    }
}

impl Pane {
    pub fn new(
        host: Rc<Host>,
        surface: &'static Surface,
        assignment: &Assignment,
    ) -> &'static Self {
        let pane: &'static Self = Box::leak(Box::new(Self {
            host,
            surface,
            is_in_session: assignment.session,
            stores: RefCell::default(),
            dialog: RefCell::default(),
            changes_sent: Cell::new(0),
            wallpaper: Wallpaper::new(),
            veil: gtk::Box::builder()
                .css_classes(["veil"])
                .can_target(false)
                .build(),
            has_home_bar: Cell::new(false),
            strip: Cell::new(0),
            is_searching: Cell::new(false),
            lowering: Cell::default(),
        }));
        // Only the wallpaper is measured, so that the window can take any size.
        let all = gtk::Overlay::builder()
            .child(&pane.wallpaper.widget)
            .build();
        all.add_overlay(&pane.veil);
        all.add_overlay(&pane.root);
        pane.window().set_child(Some(&all));
        pane.wallpaper.lay_beneath(pane.window());
        pane.shows_hints.set(true);
        pane.sheets.connect_changed(|| pane.follow_what_is_open());
        pane.connect_resized(|| pane.fit());
        pane.look.connect_changed(|| pane.fit());
        pane.fit();
        pane
    }

    /// Whether the policy allows changes, and the file chooser.
    pub fn rights(&self) -> (bool, bool) {
        (self.is_editable(), self.preferences.borrow().may_browse)
    }

    /// Has the daemon save a change. If that fails, a notice says why.
    pub fn change(&self, change: Change) {
        self.changes_sent.set(self.changes_sent.get() + 1);
        link::send(&FromScreen::Change(change));
    }

    /// `None` leaves the key to Doorsill.
    pub fn set(&self, key: Key, value: Option<Value>) {
        let value = value.or_else(|| key.setting().kind.automatic_value());
        self.change(Change::Setting(key, value));
    }

    pub fn set_searching(&'static self, is_searching: bool) {
        if self.is_searching.replace(is_searching) != is_searching {
            self.follow_what_is_open();
        }
    }

    /// Sheets and search results come in front of the windows, which return when all have closed.
    fn follow_what_is_open(&'static self) {
        if self.sheets.top().is_some() || self.is_searching.get() {
            self.lowering.take();
            self.surface.set_has_opened(true);
        } else {
            let lower = || self.surface.set_has_opened(false);
            self.lowering.set(Some(Job::after(BETWEEN_SHEETS, lower)));
        }
    }

    /// Lets the user pick a picture as the wallpaper.
    pub fn choose_photo(&'static self, cancelled: impl Fn() + 'static) {
        self.choose_file(Wanted::Wallpaper, move |photo| {
            match photo.and_then(|photo| photo.path()) {
                Some(path) => self.set(
                    Key::Wallpaper,
                    Some(Value::Text(path.to_string_lossy().into())),
                ),
                None => cancelled(),
            }
        });
    }

    /// `answered` gets `None` if the user cancels. The chooser has closed by then.
    pub fn choose_file(
        &'static self,
        wanted: Wanted,
        answered: impl FnOnce(Option<gio::File>) + 'static,
    ) {
        self.dialog.take();
        let (dark, answered) = (self.look.appearance().dark, Cell::new(Some(answered)));
        let dialog = FileDialog::open(self.surface, dark, wanted, move |file| {
            if let Some(answered) = answered.take() {
                glib::idle_add_local_once(move || {
                    self.dialog.take();
                    answered(file);
                });
            }
        });
        self.dialog.replace(Some(dialog));
    }

    /// False unless the file chooser is open, which then takes a gamepad's buttons.
    pub fn steer_dialog(&self, control: Control) -> bool {
        let steer = |dialog: &FileDialog| dialog.control(control, remote::direction_of(control));
        self.dialog.borrow().as_ref().map(steer).is_some()
    }

    /// False for what was stored before our latest change, since showing it would take that back
    /// for a moment.
    pub fn receive(&'static self, message: &ToScreen) -> bool {
        let closes_dialog = match message {
            ToScreen::Stores(stores) if stores.changes_done != self.changes_sent.get() => {
                return false;
            }
            ToScreen::Stores(stores) => {
                self.stores.replace(stores.clone());
                return true;
            }
            ToScreen::Preferences(new) => !new.editable || !new.may_browse,
            ToScreen::Desktop(desktop) => {
                self.has_home_bar.set(desktop.has_home_bar);
                self.strip.set(desktop.strip());
                desktop.is_locked
            }
            _ => return true,
        };
        if closes_dialog {
            self.dialog.take();
        }
        // The sizes may have changed, or on X11 a panel may have come or gone.
        self.fit();
        true
    }

    /// Fits the wallpaper and the host to the window, the settings and the system's appearance.
    fn fit(&'static self) {
        let appearance = self.look.appearance();
        let monitor = self.surface.monitor();
        let surface = self.size().and(self.window().surface());
        let (width, height) = self.size().unwrap_or_else(|| self.surface.expected_size());
        let wallpaper = self.preferences.borrow().wallpaper.clone();

        let scale = surface
            .map(|surface| surface.scale_factor())
            .into_iter()
            .chain(monitor.as_ref().map(MonitorExt::scale_factor))
            .max()
            .unwrap_or(1);
        let area = monitor.as_ref().map(MonitorExt::geometry);
        let (across, down) = area.map_or((width, height), |area| {
            (area.width().max(width), area.height().max(height))
        });
        let source = Source::of(&wallpaper, appearance.dark);
        let job = PaintJob {
            source,
            width: across * scale,
            height: down * scale,
        };
        self.wallpaper
            .show(job, scale, appearance.dark, move |failure| {
                link::send(&FromScreen::Style(appearance.style()));
                if let (Some(cause), config::Wallpaper::Photo(file)) = (failure, wallpaper) {
                    self.toast.show_problem(&tr!(
                        "The wallpaper {file} cannot be shown: {cause}",
                        file = file,
                        cause = cause
                    ));
                }
            });
        self.veil.set_visible(appearance.contrast);

        let (seen, mut margins) = match self.surface.is_windowed() {
            true => ((width, height), [0; 4]),
            false => (
                (across, down),
                monitor.as_ref().map_or([0; 4], surface::panels),
            ),
        };
        margins[1] = (margins[1] - self.strip.get()).max(0);
        // A window of its own is seen from a desk.
        let is_television =
            self.preferences.borrow().sizes.television && !self.surface.is_settings();
        if is_television {
            for (margin, cut) in margins.iter_mut().zip(metrics::overscan(seen)) {
                *margin = (*margin).max(cut);
            }
        }
        if self.has_home_bar.get() {
            margins[3] = margins[3].max(bar::SIZE.1 - 8);
        }
        self.host.fit(Room {
            size: (width, height),
            margins,
            television: is_television.then_some(seen),
        });
    }
}
