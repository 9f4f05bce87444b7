//! An ordinary window: for compositors without layer-shell, for sandboxes, and for `--windowed`.

use std::cell::Cell;
use std::rc::Rc;

use gtk::gdk;
use gtk::prelude::*;

use super::{Kind, Stance};

pub struct Window {
    window: gtk::Window,
    fills_monitor: bool,
    exclusive: Rc<Cell<bool>>,
}

impl Window {
    pub fn new(window: &gtk::Window, fills_monitor: bool) -> Self {
        // An X11 window manager draws a frame. On Wayland we would have to, and the look has none.
        window.set_decorated(!fills_monitor && WidgetExt::display(window).is::<gdk4_x11::X11Display>());
        Self { window: window.clone(), fills_monitor, exclusive: Rc::default() }
    }
}

impl Kind for Window {
    fn name(&self) -> &'static str {
        "window"
    }

    fn cover(&self, monitor: &gdk::Monitor) {
        if !self.fills_monitor || self.window.is_visible() {
            return;
        }
        self.window.set_default_size(monitor.geometry().width(), monitor.geometry().height());
        self.window.maximize();
        // Going fullscreen is the only way to name a monitor. Staying so would cover the apps.
        if monitor.display().monitors().n_items() > 1 {
            self.window.fullscreen_on_monitor(monitor);
            let (frames, exclusive) = (Cell::new(0), self.exclusive.clone());
            self.window.add_tick_callback(move |window, _| {
                // By the second frame, the first is on screen.
                if frames.replace(1) == 0 {
                    return glib::ControlFlow::Continue;
                }
                window.set_fullscreened(exclusive.get());
                glib::ControlFlow::Break
            });
        }
    }

    fn set_exclusive(&self, exclusive: bool) {
        let has_monitor_request = !self.window.is_visible() && self.window.is_fullscreen();
        if self.fills_monitor && self.exclusive.replace(exclusive) != exclusive && !has_monitor_request {
            self.window.set_fullscreened(exclusive);
        }
    }

    fn adopt(&self, stance: Stance) {
        if stance == Stance::Forward {
            self.window.present();
        }
    }
}
