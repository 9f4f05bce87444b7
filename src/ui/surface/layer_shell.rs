//! A layer-shell surface beneath all windows.
//!
//! The library is declared here, not through its crate, so that the build script can leave it out where it
//! is not installed. It must be linked directly: it works by loading before libwayland-client.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::rc::Rc;
use std::time::Duration;

use doorsill::system::event_loop::Job;
use glib::translate::ToGlibPtr;
use gtk::ffi::GtkWindow;
use gtk::gdk;
use gtk::prelude::*;

use super::{Kind, Stance};

const BOTTOM: c_int = 1;
const TOP: c_int = 2;
const NO_KEYS: c_int = 0;
const EXCLUSIVE: c_int = 1;
const ON_DEMAND: c_int = 2;
const EDGES: std::ops::Range<c_int> = 0..4;
/// Long enough for the compositor to have passed the keyboard on.
const HANDOVER: Duration = Duration::from_millis(200);

#[link(name = "gtk4-layer-shell")]
unsafe extern "C" {
    safe fn gtk_layer_is_supported() -> c_int;
    fn gtk_layer_init_for_window(window: *mut GtkWindow);
    fn gtk_layer_set_namespace(window: *mut GtkWindow, name: *const c_char);
    fn gtk_layer_set_anchor(window: *mut GtkWindow, edge: c_int, anchored: c_int);
    fn gtk_layer_set_monitor(window: *mut GtkWindow, monitor: *mut gdk::ffi::GdkMonitor);
    fn gtk_layer_set_layer(window: *mut GtkWindow, layer: c_int);
    fn gtk_layer_set_keyboard_mode(window: *mut GtkWindow, mode: c_int);
}

unsafe extern "C" {
    fn gdk_wayland_surface_get_wl_surface(surface: *mut gdk::ffi::GdkSurface) -> *mut c_void;
}

pub struct Layer {
    window: gtk::Window,
    stance: Rc<Cell<Stance>>,
    next_step: Cell<Option<Job>>,
}

fn set(window: &gtk::Window, layer: c_int, keyboard: c_int) {
    // SAFETY: the window is alive, and was made a layer surface in `Layer::new`.
    unsafe {
        gtk_layer_set_layer(window.to_glib_none().0, layer);
        gtk_layer_set_keyboard_mode(window.to_glib_none().0, keyboard);
    }
    commit(window);
}

/// Makes the changes take effect. GTK would do so only with its next frame, and a covered surface gets none.
fn commit(window: &gtk::Window) {
    const COMMIT: u32 = 6;
    let Some(surface) = window.surface().filter(|surface| surface.is_mapped()) else { return };
    // SAFETY: the surface is a Wayland one, and `wl_proxy_marshal` has this type. It is looked up, not linked,
    // so that libwayland-client cannot come to load first.
    unsafe {
        let marshal: Option<unsafe extern "C" fn(*mut c_void, u32, ...)> =
            std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, c"wl_proxy_marshal".as_ptr()));
        let proxy = gdk_wayland_surface_get_wl_surface(surface.to_glib_none().0);
        if let Some(marshal) = marshal.filter(|_| !proxy.is_null()) {
            marshal(proxy, COMMIT);
        }
    }
}

impl Layer {
    pub fn new(window: &gtk::Window) -> Option<Self> {
        if WidgetExt::display(window).is::<gdk4_x11::X11Display>() || gtk_layer_is_supported() == 0 {
            return None;
        }
        // SAFETY: the window is alive and not yet realised, and the name is a C string.
        unsafe {
            gtk_layer_init_for_window(window.to_glib_none().0);
            gtk_layer_set_namespace(window.to_glib_none().0, c"doorsill".as_ptr());
            EDGES.for_each(|edge| gtk_layer_set_anchor(window.to_glib_none().0, edge, 1));
        }
        set(window, BOTTOM, NO_KEYS);
        let stance = Rc::new(Cell::new(Stance::Behind));
        let current = stance.clone();
        window.connect_is_active_notify(move |window| {
            if window.is_active() && current.get() == Stance::Alone {
                set(window, BOTTOM, EXCLUSIVE);
            }
        });
        Some(Self { window: window.clone(), stance, next_step: Cell::default() })
    }
}

impl Kind for Layer {
    fn name(&self) -> &'static str {
        "layer-shell"
    }

    fn cover(&self, monitor: &gdk::Monitor) {
        self.window.set_default_size(monitor.geometry().width(), monitor.geometry().height());
        // SAFETY: both objects are alive.
        unsafe { gtk_layer_set_monitor(self.window.to_glib_none().0, monitor.to_glib_none().0) };
    }

    fn adopt(&self, stance: Stance) {
        self.stance.set(stance);
        self.next_step.take();
        match stance {
            Stance::Forward => set(&self.window, TOP, EXCLUSIVE),
            // sway gives keys to the bottom layer only after a click, but lets it keep keys that it got higher up.
            Stance::Alone => set(&self.window, if self.window.is_active() { BOTTOM } else { TOP }, EXCLUSIVE),
            // On-demand alone would not give the keyboard up.
            Stance::Behind => {
                set(&self.window, BOTTOM, NO_KEYS);
                let window = self.window.clone();
                self.next_step.set(Some(Job::after(HANDOVER, move || set(&window, BOTTOM, ON_DEMAND))));
            }
        }
    }
}
