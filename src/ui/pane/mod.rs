//! What every screen has: a window with the wallpaper, room for content, sheets and a toast.

#[path = "../controls/host/hints.rs"]
mod hints;
#[path = "../controls/host/input.rs"]
mod input;
#[path = "../controls/host/typing.rs"]
mod typing;

use std::cell::{Cell, RefCell};
use std::time::Duration;

use doorsill::api::link::{Assignment, Desktop, FromScreen, Preferences, Stores};
use doorsill::platform::display::bar;
use doorsill::platform::event_loop::Job;
use doorsill::storage::config;
use doorsill::storage::inventory::{Change, Setting};
use doorsill::storage::pictures::{PaintJob, Source};
use doorsill::tr;
use gtk::prelude::*;

use self::input::Input;
pub use self::input::Press;
use self::typing::Typing;
use crate::controls::{Sheets, Toast, set_class};
use crate::images::wallpaper::Wallpaper;
use crate::look::Look;
use crate::metrics::{self, Metrics};
use crate::photo_dialog::PhotoDialog;
use crate::surface::{self, Surface};
use crate::zoom::{self, Zoom};
use crate::{controls, link, renderer, wayland};

/// Televisions may cut this share off each edge.
const OVERSCAN: f64 = 0.05;
/// One sheet often closes just before the next opens, and the windows should not flash up between
/// them.
const BETWEEN_SHEETS: Duration = Duration::from_millis(120);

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
    dialog: RefCell<Option<PhotoDialog>>,
    changes_sent: Cell<u64>,
    pub keys: gtk::EventControllerKey,
    wallpaper: Wallpaper,
    /// Darkens the wallpaper for high contrast.
    veil: gtk::Box,
    metrics: Cell<Metrics>,
    on_change: RefCell<Option<Box<dyn Fn()>>>,
    zoom: Zoom,
    /// The overlay, and beneath it the key grid while that is open.
    stack: gtk::Box,
    hints: gtk::Box,
    has_home_bar: Cell<bool>,
    is_locked: Cell<bool>,
    is_searching: Cell<bool>,
    /// The countdown to letting the windows return.
    lowering: Cell<Option<Job>>,
    input: Input,
    typing: Typing,
}

impl Pane {
    pub fn new(
        look: &'static Look,
        assignment: &Assignment,
        preferences: Preferences,
    ) -> &'static Self {
        let overlay = gtk::Overlay::builder().vexpand(true).build();
        let stack = controls::column(0);
        stack.append(&overlay);
        let hints = hints::new();
        let zoomed = gtk::Overlay::builder().child(&stack).build();
        zoomed.add_overlay(&hints);
        let content = controls::column(0);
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
            dialog: RefCell::default(),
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
            zoom: Zoom::new(&zoomed),
            stack,
            hints,
            has_home_bar: Cell::new(false),
            is_locked: Cell::new(false),
            is_searching: Cell::new(false),
            lowering: Cell::default(),
            input: Input::default(),
            typing: Typing::default(),
        }));
        // Only the wallpaper is measured, so that the window can take any size.
        let all = gtk::Overlay::builder()
            .child(&pane.wallpaper.widget)
            .build();
        all.add_overlay(&pane.veil);
        all.add_overlay(&pane.zoom);
        pane.overlay.add_overlay(&pane.content);
        pane.overlay.add_overlay(&pane.toast.widget);
        let window = pane.window();
        window.set_child(Some(&all));
        match pane.surface.is_prompt() {
            true => pane.wallpaper.widget.set_opacity(0.0),
            false => pane.wallpaper.lay_beneath(window),
        }
        pane.sheets.connect_changed(|| pane.follow_what_is_open());
        pane.expect_first_frame();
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

    fn expect_first_frame(&self) {
        if renderer::is_software() && wayland::is_in_use(&WidgetExt::display(self.window())) {
            let (width, height) = self.surface.expected_size();
            let scale = self.surface.monitor().map_or(1, |own| own.scale_factor());
            wayland::expect_buffer((width * scale, height * scale));
        }
    }

    /// Shows the window, and tells the daemon when the display has its first frame.
    pub fn show(&self) {
        // A screen that has waited behind another has given that memory back.
        self.expect_first_frame();
        self.surface
            .show(|kind| link::send(&FromScreen::Ready(kind.into())));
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

    /// Has the daemon save a change. If that fails, a notice says why.
    pub fn change(&self, change: Change) {
        self.changes_sent.set(self.changes_sent.get() + 1);
        link::send(&FromScreen::Change(change));
    }

    pub fn set_searching(&'static self, is_searching: bool) {
        if self.is_searching.replace(is_searching) != is_searching {
            self.follow_what_is_open();
        }
    }

    /// Sheets and search results come in front of the windows, which return when the last has
    /// closed.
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
        self.dialog.replace(Some(dialog));
    }

    /// False for what was stored before our latest change, since showing it would take that back
    /// for a moment.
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

    pub fn follow_desktop(&'static self, desktop: &Desktop) {
        self.surface.follow(desktop);
        self.is_locked.set(desktop.is_locked);
        if desktop.is_locked {
            self.dialog.take();
        }
        self.follow_touch_screen(desktop.has_touch);
        self.has_home_bar.set(desktop.has_home_bar);
        // On X11, a panel may have come or gone.
        self.fit();
    }

    /// Brings the wallpaper and the metrics into line with the window, the settings and the
    /// system's appearance.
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
        // The prompt is only a card.
        if !self.surface.is_prompt() {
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
        }
        self.veil
            .set_visible(appearance.contrast && !self.surface.is_prompt());
        set_class(window, "contrast", appearance.contrast);
        set_class(window, "dark", appearance.dark);

        self.fit_content(monitor.as_ref(), (width, height), (across, down));
    }

    /// `whole` is the monitor's size, or the window's if that is larger.
    fn fit_content(
        &'static self,
        monitor: Option<&gtk::gdk::Monitor>,
        (width, height): (i32, i32),
        whole: (i32, i32),
    ) {
        let window = self.window();
        let mut sizes = self.preferences.borrow().sizes;
        let is_windowed = self.surface.is_windowed();
        // A window of its own is seen from a desk.
        sizes.television &= !self.surface.is_settings();
        let is_prompt = self.surface.is_prompt();
        let (across, down) = if is_windowed && !is_prompt {
            (width, height)
        } else {
            whole
        };
        self.zoom.set_factor(if sizes.television {
            metrics::television_zoom(across, down)
        } else {
            1.0
        });
        let mut margins = monitor
            .filter(|_| !is_windowed)
            .map_or([0; 4], surface::panels);
        if sizes.television && !is_prompt {
            for (margin, side) in margins.iter_mut().zip([across, down, across, down]) {
                *margin = (*margin).max((f64::from(side) * OVERSCAN) as i32);
            }
        }
        if self.has_home_bar.get() && !is_prompt {
            margins[3] = margins[3].max(bar::SIZE.1 - 8);
        }
        let [left, top, right, mut bottom] = margins.map(zoom::unzoomed);
        let (start, end) = if window.direction() == gtk::TextDirection::Rtl {
            (right, left)
        } else {
            (left, right)
        };
        self.hints.set_margin_end(end);
        self.hints.set_margin_bottom(bottom);
        self.follow_height();
        let mut height = zoom::unzoomed(height);
        if let Some(grid) = self.key_grid() {
            grid.widget
                .set_margin_bottom(std::mem::take(&mut bottom) + metrics::EDGE);
            height -= grid.widget.measure(gtk::Orientation::Vertical, -1).1;
        }
        self.content.set_margin_start(start);
        self.content.set_margin_end(end);
        self.content.set_margin_top(top);
        self.content.set_margin_bottom(bottom);
        self.sheets.keep_clear([left, top, right, bottom]);
        let metrics = Metrics::new(
            zoom::unzoomed(width) - left - right,
            height - top - bottom,
            self.look.appearance().text_scale,
            sizes,
        );
        if self.metrics.replace(metrics) != metrics {
            set_class(window, "compact", metrics.compact);
            set_class(window, "television", metrics.television);
            self.toast
                .widget
                .set_margin_bottom(bottom + metrics.footer_height());
            self.on_change.borrow().iter().for_each(|action| action());
        }
    }
}
