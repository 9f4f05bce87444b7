//! gtk4-layer-shell.
//!
//! The library is declared here, not through its crate, so that the build script can leave it out
//! where it is not installed. It must be linked directly: it works by loading before
//! libwayland-client.

use std::ffi::{CStr, c_char, c_int};

use glib::translate::ToGlibPtr;
use gtk::ffi::GtkWindow;
use gtk::gdk;
use gtk::prelude::*;

use super::layer_state::{Keyboard, Layer};
use crate::wayland;

#[link(name = "gtk4-layer-shell")]
unsafe extern "C" {
    safe fn gtk_layer_is_supported() -> c_int;
    fn gtk_layer_init_for_window(window: *mut GtkWindow);
    fn gtk_layer_set_namespace(window: *mut GtkWindow, name: *const c_char);
    fn gtk_layer_set_anchor(window: *mut GtkWindow, edge: c_int, anchored: c_int);
    fn gtk_layer_set_margin(window: *mut GtkWindow, edge: c_int, margin: c_int);
    fn gtk_layer_set_monitor(window: *mut GtkWindow, monitor: *mut gdk::ffi::GdkMonitor);
    fn gtk_layer_set_layer(window: *mut GtkWindow, layer: c_int);
    fn gtk_layer_set_keyboard_mode(window: *mut GtkWindow, mode: c_int);
    fn gtk_layer_set_exclusive_zone(window: *mut GtkWindow, zone: c_int);
}

#[derive(Clone, Copy)]
pub enum Edge {
    Left,
    Right,
    Top,
    Bottom,
}

impl Edge {
    pub const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Top, Self::Bottom];
}

/// Where a surface begins.
#[derive(Clone, Copy)]
pub enum Top {
    /// It keeps to the area that panels leave to windows, but reaches this far above that.
    AboveWindows(i32),
    /// It ignores the panels, and begins this far down the monitor.
    BelowEdge(i32),
}

/// A window that has been made a layer surface.
pub struct LayerWindow(gtk::Window);

impl LayerWindow {
    pub fn is_supported(window: &gtk::Window) -> bool {
        !WidgetExt::display(window).is::<gdk4_x11::X11Display>() && gtk_layer_is_supported() != 0
    }

    /// The window must not have been realised.
    pub fn new(window: &gtk::Window, namespace: &CStr, anchors: &[Edge]) -> Self {
        // SAFETY: the window is alive, and the name is a C string.
        unsafe {
            gtk_layer_init_for_window(window.to_glib_none().0);
            gtk_layer_set_namespace(window.to_glib_none().0, namespace.as_ptr());
            for &edge in anchors {
                gtk_layer_set_anchor(window.to_glib_none().0, edge as c_int, 1);
            }
        }
        Self(window.clone())
    }

    pub fn set_monitor(&self, monitor: &gdk::Monitor) {
        // SAFETY: both objects are alive.
        unsafe { gtk_layer_set_monitor(self.0.to_glib_none().0, monitor.to_glib_none().0) };
    }

    pub fn place(&self, layer: Layer, keyboard: Keyboard, top: Top) {
        let number = match layer {
            Layer::Bottom => 1,
            Layer::Top => 2,
            Layer::Overlay => 3,
        };
        let mode = match keyboard {
            Keyboard::None => 0,
            Keyboard::Exclusive => 1,
            Keyboard::OnDemand => 2,
        };
        let (zone, margin) = match top {
            Top::AboveWindows(overhang) => (0, -overhang),
            Top::BelowEdge(margin) => (-1, margin),
        };
        // SAFETY: the window is alive, and was made a layer surface in `new`.
        unsafe {
            gtk_layer_set_layer(self.0.to_glib_none().0, number);
            gtk_layer_set_exclusive_zone(self.0.to_glib_none().0, zone);
            gtk_layer_set_margin(self.0.to_glib_none().0, Edge::Top as c_int, margin);
            gtk_layer_set_keyboard_mode(self.0.to_glib_none().0, mode);
        }
        wayland::commit(&self.0);
    }
}
