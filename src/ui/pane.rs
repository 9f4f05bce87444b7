//! What every screen has: a window with the wallpaper, room for content, sheets and a toast.

use std::cell::{Cell, RefCell};

use doorsill::api::link::{Assignment, FromScreen, Preferences, Stores};
use doorsill::inventory::{Change, Setting};
use doorsill::pictures::{PaintJob, Source};
use doorsill::store::config;
use doorsill::tr;
use glib::Propagation;
use gtk::gdk::{Key, ModifierType};
use gtk::prelude::*;

use crate::images::wallpaper::Wallpaper;
use crate::link;
use crate::look::Look;
use crate::metrics::Metrics;
use crate::photo_dialog::PhotoDialog;
use crate::surface::{self, Surface};
use crate::widgets::{self, Sheets, Toast, set_class};

/// A screen's own handling of a key press. True if it took the key.
type KeyHandler = Box<dyn Fn(&gtk::EventControllerKey, Key, ModifierType) -> bool>;

pub struct Pane {
    pub surface: &'static Surface,
    pub look: &'static Look,
    /// The daemon looks after the whole session.
    pub is_in_session: bool,
    pub overlay: gtk::Overlay,
    pub content: gtk::Box,
    pub sheets: Sheets,
    pub toast: Toast,
    pub preferences: RefCell<Preferences>,
    pub stores: RefCell<Stores>,
    /// The file chooser, while it is open.
    dialog: Cell<Option<PhotoDialog>>,
    changes_sent: Cell<u64>,
    pub keys: gtk::EventControllerKey,
    wallpaper: Wallpaper,
    /// Darkens the wallpaper for high contrast.
    veil: gtk::Box,
    metrics: Cell<Metrics>,
    on_change: RefCell<Option<Box<dyn Fn()>>>,
    on_key: RefCell<Option<KeyHandler>>,
    enter_is_down: Cell<bool>,
}

pub fn is_enter(key: Key) -> bool {
    matches!(
        key,
        Key::Return | Key::KP_Enter | Key::ISO_Enter | Key::Select
    )
}

impl Pane {
    pub fn new(
        look: &'static Look,
        assignment: &Assignment,
        preferences: Preferences,
    ) -> &'static Self {
        let overlay = gtk::Overlay::new();
        let content = widgets::column(0);
        let toast = Toast::new();
        let pane: &'static Self = Box::leak(Box::new(Self {
            surface: Surface::new(assignment),
            look,
            is_in_session: assignment.session,
            sheets: Sheets::new(&overlay, &content, &toast.widget),
            overlay,
            content,
            toast,
            preferences: preferences.into(),
            stores: RefCell::default(),
            dialog: Cell::default(),
            changes_sent: Cell::new(0),
            keys: gtk::EventControllerKey::builder()
                .propagation_phase(gtk::PropagationPhase::Capture)
                .build(),
            wallpaper: Wallpaper::new(),
            veil: gtk::Box::builder()
                .css_classes(["veil"])
                .can_target(false)
                .build(),
            metrics: Cell::default(),
            on_change: RefCell::default(),
            on_key: RefCell::default(),
            enter_is_down: Cell::new(false),
        }));
        // Only the wallpaper is measured, so that the window can take any size.
        pane.overlay.set_child(Some(&pane.wallpaper.widget));
        for layer in [&pane.veil, &pane.content, &pane.toast.widget] {
            pane.overlay.add_overlay(layer);
        }
        let window = pane.window();
        window.set_child(Some(&pane.overlay));
        pane.listen_to_input();
        let follow_size = |window: &gtk::Window| {
            for property in ["width", "height", "scale-factor"] {
                window
                    .surface()
                    .map(|surface| surface.connect_notify_local(Some(property), |_, _| pane.fit()));
            }
        };
        follow_size(window);
        window.connect_realize(follow_size);
        look.connect_changed(|| pane.fit());
        pane.fit();
        pane
    }

    pub fn window(&self) -> &gtk::Window {
        &self.surface.window
    }

    pub fn focus(&self) -> Option<gtk::Widget> {
        GtkWindowExt::focus(self.window())
    }

    pub fn metrics(&self) -> Metrics {
        self.metrics.get()
    }

    pub fn is_editable(&self) -> bool {
        self.preferences.borrow().editable
    }

    /// Whether the policy allows changes, and the file chooser.
    pub fn rights(&self) -> (bool, bool) {
        (self.is_editable(), self.preferences.borrow().may_browse)
    }

    /// Calls `action` now, and whenever the metrics change.
    pub fn connect_metrics(&self, action: impl Fn() + 'static) {
        action();
        self.on_change.replace(Some(Box::new(action)));
    }

    pub fn connect_key(
        &self,
        handler: impl Fn(&gtk::EventControllerKey, Key, ModifierType) -> bool + 'static,
    ) {
        self.on_key.replace(Some(Box::new(handler)));
    }

    /// Has the daemon save a change. If that fails, a notice says why.
    pub fn change(&self, change: Change) {
        self.changes_sent.set(self.changes_sent.get() + 1);
        link::send(&FromScreen::Change(change));
    }

    /// Lets the user pick a picture as the wallpaper.
    pub fn choose_photo(&'static self, cancelled: impl Fn() + 'static) {
        self.dialog.take();
        let dialog = PhotoDialog::open(self.surface, self.look.appearance().dark, move |photo| {
            match photo {
                Some(path) => self.change(Change::Setting(Setting::Wallpaper(
                    path.to_string_lossy().into_owned(),
                ))),
                None => cancelled(),
            }
            glib::idle_add_local_once(|| drop(self.dialog.take()));
        });
        self.dialog.set(Some(dialog));
    }

    /// False for what was stored before our latest change, since showing it would take that back for a moment.
    pub fn adopt_stores(&self, stores: &Stores) -> bool {
        let is_current = stores.changes_done == self.changes_sent.get();
        if is_current {
            self.stores.replace(stores.clone());
        }
        is_current
    }

    pub fn adopt_preferences(&'static self, preferences: Preferences) {
        let before = self.preferences.replace(preferences.clone());
        if !preferences.editable || (before.may_browse && !preferences.may_browse) {
            self.dialog.take();
            self.sheets.close_all();
        }
        self.fit();
    }

    /// Brings the wallpaper and the metrics into line with the window, the settings and the system's appearance.
    pub fn fit(&'static self) {
        let window = self.window();
        let appearance = self.look.appearance();
        let monitor = self.surface.monitor();
        let surface = window
            .surface()
            .filter(|surface| window.is_visible() && surface.width() > 1 && surface.height() > 1);
        let (width, height) = surface.as_ref().map_or_else(
            || self.surface.expected_size(),
            |surface| (surface.width(), surface.height()),
        );
        let Preferences {
            sizes, wallpaper, ..
        } = self.preferences.borrow().clone();

        let scale = surface
            .map(|surface| surface.scale_factor())
            .into_iter()
            .chain(monitor.as_ref().map(MonitorExt::scale_factor))
            .max();
        let area = monitor.as_ref().map(MonitorExt::geometry);
        let (across, down) = area.map_or((width, height), |area| {
            (area.width().max(width), area.height().max(height))
        });
        let source = Source::of(&wallpaper, appearance.dark);
        let job = PaintJob {
            source,
            width: across * scale.unwrap_or(1),
            height: down * scale.unwrap_or(1),
        };
        self.wallpaper.show(job, appearance.dark, move |failure| {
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
        set_class(window, "contrast", appearance.contrast);
        set_class(window, "dark", appearance.dark);

        let [left, top, right, bottom] = monitor
            .filter(|_| !self.surface.is_windowed())
            .as_ref()
            .map_or([0; 4], surface::panels);
        let (start, end) = if window.direction() == gtk::TextDirection::Rtl {
            (right, left)
        } else {
            (left, right)
        };
        self.content.set_margin_start(start);
        self.content.set_margin_end(end);
        self.content.set_margin_top(top);
        self.content.set_margin_bottom(bottom);
        let metrics = Metrics::new(
            width - left - right,
            height - top - bottom,
            appearance.text_scale,
            sizes.icon,
        );
        if self.metrics.replace(metrics) != metrics {
            set_class(window, "compact", metrics.compact);
            self.toast
                .widget
                .set_margin_bottom(bottom + metrics.footer_height());
            self.on_change.borrow().iter().for_each(|action| action());
        }
    }

    fn listen_to_input(&'static self) {
        self.keys
            .connect_key_pressed(|controller, key, _, modifiers| {
                Propagation::from(self.key_pressed(controller, key, modifiers))
            });
        self.keys.connect_key_released(|_, key, _, _| {
            self.enter_is_down
                .set(self.enter_is_down.get() && !is_enter(key))
        });
        self.window().add_controller(self.keys.clone());
        // The release may go to the app that Enter has just started.
        self.window()
            .connect_is_active_notify(|_| self.enter_is_down.set(false));

        // GTK hides the focus a few seconds after the last key, which loses someone with a remote.
        let press = gtk::GestureClick::builder()
            .button(0)
            .propagation_phase(gtk::PropagationPhase::Capture)
            .build();
        press.connect_pressed(|_, _, _, _| self.window().remove_css_class("keyboard"));
        self.window().add_controller(press);
    }

    fn key_pressed(
        &self,
        controller: &gtk::EventControllerKey,
        key: Key,
        modifiers: ModifierType,
    ) -> bool {
        // A held Enter must not go on to press whatever it has opened.
        if self.enter_is_down.replace(is_enter(key)) && is_enter(key) {
            return true;
        }
        if key.to_unicode().is_none_or(char::is_control) {
            self.window().add_css_class("keyboard");
        }
        if self
            .on_key
            .borrow()
            .as_ref()
            .is_some_and(|handler| handler(controller, key, modifiers))
        {
            return true;
        }
        match (key, self.focus().and_downcast::<gtk::Button>()) {
            (Key::Escape | Key::Back, _) => self.sheets.close(),
            (Key::q | Key::w, _)
                if modifiers.contains(ModifierType::CONTROL_MASK) && self.is_editable() =>
            {
                self.window().close();
                true
            }
            (_, Some(button)) if is_enter(key) => {
                button.emit_clicked();
                true
            }
            _ => false,
        }
    }
}
