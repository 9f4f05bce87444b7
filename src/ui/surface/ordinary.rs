//! An ordinary window: for compositors without layer-shell, for sandboxes, and for `--windowed`.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::display::{Compositor, Family, WindowList};
use gtk::gdk;
use gtk::prelude::*;

use super::Kind;
use super::stacking::Effect;

const LONGEST_HANDOVER: Duration = Duration::from_secs(1);

pub struct Window {
    window: gtk::Window,
    fills_monitor: bool,
    compositor: Compositor,
    monitor: RefCell<Option<gdk::Monitor>>,
    /// It was opened anew in front of an app.
    is_over_apps: Rc<Cell<bool>>,
}

impl Window {
    pub fn new(window: &gtk::Window, fills_monitor: bool, compositor: Compositor) -> Self {
        // An X11 window manager draws a frame. On Wayland we would have to, and the look has none.
        window.set_decorated(
            !fills_monitor && WidgetExt::display(window).is::<gdk4_x11::X11Display>(),
        );
        Self {
            window: window.clone(),
            fills_monitor,
            compositor,
            monitor: RefCell::default(),
            is_over_apps: Rc::default(),
        }
    }

    /// cage stacks windows by age alone, and has no list of them. The home gets behind an app only
    /// by closing.
    fn needs_doormat(&self) -> bool {
        self.fills_monitor
            && self.compositor.family == Family::Cage
            && self.compositor.windows != WindowList::Full
    }

    /// An empty window beneath all others. It gets the focus when the last app has gone, and opens
    /// the home again.
    fn lay_doormat(&self) {
        let doormat = gtk::Window::builder()
            .title("Doorsill")
            .decorated(false)
            .css_classes(["doorsill"])
            .build();
        doormat.connect_close_request(|_| glib::Propagation::Stop);
        doormat.set_visible(true);
        let Some(surface) = doormat.surface().and_downcast::<gdk::Toplevel>() else {
            return;
        };
        let window = self.window.clone();
        let is_over_apps = self.is_over_apps.clone();
        surface.connect_state_notify(move |surface| {
            if surface.state().contains(gdk::ToplevelState::FOCUSED) && !window.is_visible() {
                is_over_apps.set(false);
                window.set_visible(true);
            }
        });
    }

    /// Without a token from a click or key press, only a new window gets to the front.
    fn reopen(&self) {
        self.window.set_visible(false);
        if let Some(monitor) = self.monitor.take() {
            self.cover(&monitor);
        }
        self.window.set_visible(true);
        self.is_over_apps.set(true);
    }
}

impl Kind for Window {
    fn name(&self) -> &'static str {
        "window"
    }

    fn cover(&self, monitor: &gdk::Monitor) {
        self.monitor.replace(Some(monitor.clone()));
        if !self.fills_monitor || self.window.is_visible() {
            return;
        }
        self.window
            .set_default_size(monitor.geometry().width(), monitor.geometry().height());
        self.window.maximize();
        // Going fullscreen is the only way to name a monitor. Staying so would cover the apps.
        if monitor.display().monitors().n_items() > 1 {
            self.window.fullscreen_on_monitor(monitor);
            let frames = Cell::new(0);
            self.window.add_tick_callback(move |window, _| {
                // By the second frame, the first is on screen.
                if frames.replace(1) == 0 {
                    return glib::ControlFlow::Continue;
                }
                window.unfullscreen();
                glib::ControlFlow::Break
            });
        }
    }

    /// A tiling compositor would halve both windows for a moment, and then wait for ours to answer
    /// as it dies. Beneath a fullscreen window, the next one keeps its size.
    fn make_way(&self) {
        if self.fills_monitor {
            self.window.fullscreen();
            let window = self.window.clone();
            glib::timeout_add_local_once(LONGEST_HANDOVER, move || window.unfullscreen());
        }
    }

    /// On cage, the doormat opens the window.
    fn open(&self, window: &gtk::Window) {
        if self.needs_doormat() {
            WidgetExt::realize(window);
            self.lay_doormat();
        } else {
            window.set_visible(true);
        }
    }

    fn carry_out(&self, effect: Effect) {
        if effect != Effect::Raise {
            return;
        }
        let toplevel = self
            .window
            .surface()
            .and_downcast::<gdk::Toplevel>()
            .filter(|_| self.window.is_visible());
        let is_in_front =
            toplevel.is_some_and(|toplevel| toplevel.state().contains(gdk::ToplevelState::FOCUSED));
        if self.fills_monitor && self.compositor.windows != WindowList::Full && !is_in_front {
            self.reopen();
        } else {
            self.window.present();
        }
    }

    fn can_lower(&self) -> bool {
        self.is_over_apps.get() && self.needs_doormat()
    }

    fn lower(&self) {
        if self.is_over_apps.take() && self.needs_doormat() {
            self.window.set_visible(false);
        }
    }
}
