//! Our own event queue on GTK's connection. GTK reads and writes the socket, and libwayland puts
//! the events of our objects here.

use std::cell::RefCell;
use std::ffi::c_int;

use gdk4_wayland::WaylandDisplay;
use glib::ffi::{GFALSE, GSource, GSourceFuncs, gboolean};
use gtk::gdk;
use gtk::prelude::*;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};

/// The compositor announces these before it lets a window draw, so nothing waits for them.
#[derive(Clone, Default)]
pub struct Globals {
    pub compositor: Option<WlCompositor>,
    pub subcompositor: Option<WlSubcompositor>,
    pub shm: Option<WlShm>,
}

pub type Handle = QueueHandle<Globals>;

thread_local! {
    static QUEUE: Option<RefCell<(EventQueue<Globals>, Globals)>> = open().map(RefCell::new);
}

/// `None` on any display but Wayland.
pub fn get() -> Option<(Handle, Globals)> {
    QUEUE.with(|queue| {
        let (queue, globals) = &*queue.as_ref()?.borrow();
        Some((queue.handle(), globals.clone()))
    })
}

fn open() -> Option<(EventQueue<Globals>, Globals)> {
    let display = gdk::Display::default().and_downcast::<WaylandDisplay>()?;
    let display = display.wl_display()?;
    let queue = Connection::from_backend(display.backend().upgrade()?).new_event_queue();
    display.get_registry(&queue.handle(), ());
    // A watch on the socket would miss the events that GTK reads during its own round trips. So
    // this source empties the queue at each turn of the main loop, and is itself never ready.
    let functions = Box::leak(Box::new(GSourceFuncs {
        prepare: Some(dispatch),
        check: None,
        dispatch: None,
        finalize: None,
        closure_callback: None,
        closure_marshal: None,
    }));
    // SAFETY: the functions live for good, and the source needs no room beyond GLib's own.
    unsafe {
        let source = glib::ffi::g_source_new(functions, size_of::<GSource>() as u32);
        glib::ffi::g_source_set_priority(source, glib::ffi::G_PRIORITY_HIGH);
        glib::ffi::g_source_attach(source, std::ptr::null_mut());
    }
    Some((queue, Globals::default()))
}

extern "C" fn dispatch(_: *mut GSource, _timeout: *mut c_int) -> gboolean {
    QUEUE.with(|queue| {
        let (queue, globals) = &mut *queue.as_ref()?.borrow_mut();
        // GTK ends the program if the connection has failed.
        queue.dispatch_pending(globals).ok()
    });
    GFALSE
}

impl Dispatch<WlRegistry, ()> for Globals {
    fn event(
        globals: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        handle: &Handle,
    ) {
        let wl_registry::Event::Global {
            name,
            interface,
            version,
        } = event
        else {
            return;
        };
        match interface.as_str() {
            "wl_compositor" if version >= 3 => {
                globals.compositor = Some(registry.bind(name, 3, handle, ()));
            }
            "wl_subcompositor" => globals.subcompositor = Some(registry.bind(name, 1, handle, ())),
            "wl_shm" => globals.shm = Some(registry.bind(name, 1, handle, ())),
            _ => {}
        }
    }
}

delegate_noop!(Globals: WlCompositor);
delegate_noop!(Globals: WlRegion);
delegate_noop!(Globals: WlShmPool);
delegate_noop!(Globals: WlSubcompositor);
delegate_noop!(Globals: WlSubsurface);
delegate_noop!(Globals: ignore WlBuffer);
delegate_noop!(Globals: ignore WlShm);
delegate_noop!(Globals: ignore WlSurface);
