//! Two requests that GTK does not offer, on the `wl_surface` of one of its windows.
//!
//! libwayland-client is looked up and not linked, since gtk4-layer-shell must load before it.

use std::ffi::{CStr, c_int, c_void};
use std::ptr;

use glib::translate::ToGlibPtr;
use gtk::gdk;
use gtk::prelude::*;

const FRAME: u32 = 3;
const COMMIT: u32 = 6;

type Proxy = *mut c_void;
type Done = extern "C" fn(*mut c_void, Proxy, u32);

static LISTENER: Done = on_done;

unsafe extern "C" {
    fn gdk_wayland_surface_get_wl_surface(surface: *mut gdk::ffi::GdkSurface) -> Proxy;
}

/// # Safety
/// `T` must be the pointer type of that symbol.
unsafe fn symbol<T>(name: &CStr) -> Option<T> {
    // SAFETY: the name is a C string, and the caller vouches for the type.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
        (!address.is_null()).then(|| std::mem::transmute_copy(&address))
    }
}

fn surface_of(window: &gtk::Window) -> Option<Proxy> {
    let surface = window.surface().filter(|surface| surface.is_mapped())?;
    // SAFETY: only Wayland windows come here.
    Some(unsafe { gdk_wayland_surface_get_wl_surface(surface.to_glib_none().0) })
        .filter(|proxy| !proxy.is_null())
}

/// Makes changes take effect. GTK would do so only with its next frame, and a covered surface gets none.
pub fn commit(window: &gtk::Window) -> Option<()> {
    // SAFETY: this is the function's type, and the request takes no arguments.
    unsafe {
        symbol::<unsafe extern "C" fn(Proxy, u32, ...)>(c"wl_proxy_marshal")?(
            surface_of(window)?,
            COMMIT,
        )
    };
    Some(())
}

/// A request to be told when the compositor next draws the window. Dropping it withdraws that.
pub struct FrameCallback {
    proxy: Proxy,
    _sender: Box<async_channel::Sender<()>>,
    pub drawn: async_channel::Receiver<()>,
}

extern "C" fn on_done(sender: *mut c_void, _: Proxy, _: u32) {
    // SAFETY: the sender lives for as long as the proxy does.
    let _ = unsafe { &*sender.cast::<async_channel::Sender<()>>() }.try_send(());
}

impl FrameCallback {
    /// `None` while the window is not mapped.
    pub fn request(window: &gtk::Window) -> Option<Self> {
        let (sender, drawn) = async_channel::bounded(1);
        let sender = Box::new(sender);
        // SAFETY: these are the symbols' types. The request's one argument is the new object.
        let proxy = unsafe {
            let construct = symbol::<unsafe extern "C" fn(Proxy, u32, *const c_void, ...) -> Proxy>(
                c"wl_proxy_marshal_constructor",
            )?;
            let listen = symbol::<unsafe extern "C" fn(Proxy, *const Done, *const c_void) -> c_int>(
                c"wl_proxy_add_listener",
            )?;
            let proxy = construct(
                surface_of(window)?,
                FRAME,
                symbol(c"wl_callback_interface")?,
                ptr::null::<c_void>(),
            );
            listen(
                Some(proxy).filter(|proxy| !proxy.is_null())?,
                &LISTENER,
                (&raw const *sender).cast(),
            );
            proxy
        };
        commit(window);
        Some(Self {
            proxy,
            _sender: sender,
            drawn,
        })
    }
}

impl Drop for FrameCallback {
    fn drop(&mut self) {
        // SAFETY: this is the function's type, and nothing else destroys the proxy.
        unsafe {
            if let Some(destroy) = symbol::<unsafe extern "C" fn(Proxy)>(c"wl_proxy_destroy") {
                destroy(self.proxy);
            }
        }
    }
}
