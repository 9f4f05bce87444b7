//! An ordinary window: for compositors without layer-shell, for sandboxes, and for `--windowed`.

use std::cell::Cell;
use std::time::Duration;

use gtk::gdk;
use gtk::prelude::*;

use super::{Kind, Stance};

const LONGEST_HANDOVER: Duration = Duration::from_secs(1);

pub struct Window {
    window: gtk::Window,
    fills_monitor: bool,
}

impl Window {
    pub fn new(window: &gtk::Window, fills_monitor: bool) -> Self {
        // An X11 window manager draws a frame. On Wayland we would have to, and the look has none.
        window.set_decorated(!fills_monitor && WidgetExt::display(window).is::<gdk4_x11::X11Display>());
        Self { window: window.clone(), fills_monitor }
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

    /// A tiling compositor would halve both windows for a moment, and then wait for ours to answer as it dies.
    /// Beneath a fullscreen window, the next one keeps its size.
    fn make_way(&self) {
        if self.fills_monitor {
            self.window.fullscreen();
            let window = self.window.clone();
            glib::timeout_add_local_once(LONGEST_HANDOVER, move || window.unfullscreen());
        }
    }

    fn adopt(&self, stance: Stance) {
        if stance == Stance::Forward {
            self.window.present();
        }
    }
}
