//! Requests that GTK does not offer, on its own Wayland connection.
//!
//! libwayland-client is looked up and not linked, since gtk4-layer-shell must load before it.

#[cfg(layer_shell)]
mod frames;
mod underlay;

use std::ffi::{CStr, c_int, c_void};

#[cfg(layer_shell)]
pub use frames::FrameCallback;
use glib::translate::ToGlibPtr;
use gtk::gdk;
use gtk::prelude::*;
pub use underlay::{Crop, Underlay};

const SURFACE_COMMIT: u32 = 6;

type Proxy = *mut c_void;
type Interface = *const c_void;

unsafe extern "C" {
    fn gdk_wayland_surface_get_wl_surface(surface: *mut gdk::ffi::GdkSurface) -> Proxy;
}

/// The library's functions.
#[derive(Clone, Copy)]
struct Library {
    send: unsafe extern "C" fn(Proxy, u32, ...),
    /// The new object's place among the arguments takes a null pointer.
    construct: unsafe extern "C" fn(Proxy, u32, Interface, ...) -> Proxy,
    listen: unsafe extern "C" fn(Proxy, *const c_void, *const c_void) -> c_int,
    destroy: unsafe extern "C" fn(Proxy),
}

/// # Safety
/// `T` must be the pointer type of that symbol.
unsafe fn symbol<T>(name: &CStr) -> Option<T> {
    // SAFETY: the caller vouches for the type.
    unsafe { symbol_in(libc::RTLD_DEFAULT, name) }
}

/// # Safety
/// As for `symbol`, and the scope must be one that `dlsym` takes.
unsafe fn symbol_in<T>(scope: *mut c_void, name: &CStr) -> Option<T> {
    // SAFETY: the name is a C string, and the caller vouches for the type.
    unsafe {
        let address = libc::dlsym(scope, name.as_ptr());
        (!address.is_null()).then(|| std::mem::transmute_copy(&address))
    }
}

impl Library {
    fn find() -> Option<Self> {
        // SAFETY: the fields have these functions' types.
        unsafe {
            Some(Self {
                send: symbol(c"wl_proxy_marshal")?,
                construct: symbol(c"wl_proxy_marshal_constructor")?,
                listen: symbol(c"wl_proxy_add_listener")?,
                destroy: symbol(c"wl_proxy_destroy")?,
            })
        }
    }
}

pub fn is_in_use(display: &gdk::Display) -> bool {
    display.type_().name() == "GdkWaylandDisplay"
}

/// `None` while the window is not mapped.
fn surface_of(window: &gtk::Window) -> Option<Proxy> {
    let surface = window.surface().filter(|surface| surface.is_mapped())?;
    // SAFETY: only Wayland windows come here.
    Some(unsafe { gdk_wayland_surface_get_wl_surface(surface.to_glib_none().0) })
        .filter(|proxy| !proxy.is_null())
}

/// Makes changes take effect. GTK would do so only with its next frame, and a covered surface gets
/// none.
pub fn commit(window: &gtk::Window) -> Option<()> {
    // SAFETY: the request takes no arguments.
    unsafe { (Library::find()?.send)(surface_of(window)?, SURFACE_COMMIT) };
    Some(())
}
