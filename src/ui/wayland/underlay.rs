//! A picture on a subsurface beneath a window. The compositor maps its file, so that we neither
//! hold nor repaint it.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::ptr::null;
use std::rc::Rc;

use glib::translate::ToGlibPtr;
use gtk::gdk;

use super::{Interface, Library, Proxy, SURFACE_COMMIT, commit, surface_of, symbol};

/// The requests' numbers.
const DESTROY: u32 = 0;
const DISPLAY_GET_REGISTRY: u32 = 1;
const REGISTRY_BIND: u32 = 0;
const COMPOSITOR_CREATE_SURFACE: u32 = 0;
const COMPOSITOR_CREATE_REGION: u32 = 1;
const GET_SUBSURFACE: u32 = 1;
const SUBSURFACE_PLACE_BELOW: u32 = 3;
const SURFACE_ATTACH: u32 = 1;
const SURFACE_DAMAGE: u32 = 2;
const SURFACE_SET_OPAQUE_REGION: u32 = 4;
const SURFACE_SET_INPUT_REGION: u32 = 5;
const SURFACE_SET_BUFFER_SCALE: u32 = 8;
const REGION_ADD: u32 = 1;
const SHM_CREATE_POOL: u32 = 0;
const POOL_CREATE_BUFFER: u32 = 0;
const POOL_DESTROY: u32 = 1;

const ARGB8888: u32 = 0;
const NEW: *const c_void = null();
/// Each global that we bind, with the version that we need.
const GLOBALS: [(&CStr, u32); 3] = [
    (c"wl_compositor", 3),
    (c"wl_subcompositor", 1),
    (c"wl_shm", 1),
];

unsafe extern "C" {
    fn gdk_wayland_display_get_wl_display(display: *mut gdk::ffi::GdkDisplay) -> Proxy;
    fn gdk_wayland_display_query_registry(
        display: *mut gdk::ffi::GdkDisplay,
        interface: *const c_char,
    ) -> c_int;
}

/// The part of a file's picture that shows, in its own pixels.
#[derive(Clone)]
pub struct Crop {
    pub file: Rc<File>,
    pub stride: i32,
    pub corner: (i32, i32),
    pub size: (i32, i32),
    pub scale: i32,
}

impl PartialEq for Crop {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.file, &other.file)
            && (self.corner, self.size, self.scale) == (other.corner, other.size, other.scale)
    }
}

/// An object of ours, which ends when this is dropped.
struct Object {
    library: Library,
    proxy: Proxy,
    destructor: u32,
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the proxy is ours alone, and a destructor takes no arguments.
        unsafe {
            (self.library.send)(self.proxy, self.destructor);
            (self.library.destroy)(self.proxy);
        }
    }
}

/// As in `GLOBALS`. The compositor announces them before it lets a window draw, so nothing waits
/// for them.
type Globals = [Cell<Option<Proxy>>; 3];

/// The fields drop in the order that the protocol wants.
struct Laid {
    _subsurface: Object,
    surface: Object,
    parent: Proxy,
    shown: Option<(Crop, Object)>,
}

pub struct Underlay {
    library: Library,
    globals: &'static Globals,
    laid: Option<Laid>,
}

#[repr(C)]
struct RegistryListener(
    extern "C" fn(*mut c_void, Proxy, u32, *const c_char, u32),
    extern "C" fn(*mut c_void, Proxy, u32),
);

static LISTENER: RegistryListener = RegistryListener(on_global, on_removal);

extern "C" fn on_global(
    globals: *mut c_void,
    registry: Proxy,
    number: u32,
    name: *const c_char,
    version: u32,
) {
    // SAFETY: `Underlay::new` passes these, which live for good, and libwayland a C string.
    let (globals, name) = unsafe { (&*globals.cast::<Globals>(), CStr::from_ptr(name)) };
    for (&(wanted, least), global) in GLOBALS.iter().zip(globals) {
        if wanted == name && version >= least && global.get().is_none() {
            // SAFETY: the registry has just announced it.
            global.set(unsafe { bind(registry, number, wanted, least) });
        }
    }
}

extern "C" fn on_removal(_: *mut c_void, _: Proxy, _: u32) {}

fn interface(name: &CStr) -> Option<Interface> {
    let name = std::ffi::CString::new([name.to_bytes(), b"_interface"].concat()).ok()?;
    // SAFETY: only the address is taken.
    unsafe { symbol(&name) }
}

/// # Safety
/// The `wl_registry` must have a global of this number and name, in this version at least.
unsafe fn bind(registry: Proxy, number: u32, name: &CStr, version: u32) -> Option<Proxy> {
    // SAFETY: this is the function's type, and these are the request's arguments.
    let proxy = unsafe {
        let construct: unsafe extern "C" fn(Proxy, u32, Interface, u32, ...) -> Proxy =
            symbol(c"wl_proxy_marshal_constructor_versioned")?;
        let interface = interface(name)?;
        construct(
            registry,
            REGISTRY_BIND,
            interface,
            version,
            number,
            name.as_ptr(),
            version,
            NEW,
        )
    };
    Some(proxy).filter(|proxy| !proxy.is_null())
}

impl Underlay {
    /// `None` on any display but Wayland, and where the compositor has no subsurfaces.
    pub fn new(display: &gdk::Display) -> Option<Self> {
        if !super::is_in_use(display) {
            return None;
        }
        let library = Library::find()?;
        let display = display.to_glib_none().0;
        let globals: &Globals = Box::leak(Box::default());
        // SAFETY: the display is a Wayland one, and alive. The request's one argument is the new
        // object.
        unsafe {
            let is_offered = |(name, _): &(&CStr, u32)| {
                gdk_wayland_display_query_registry(display, name.as_ptr()) != 0
            };
            GLOBALS.iter().all(is_offered).then_some(())?;
            let registry = (library.construct)(
                gdk_wayland_display_get_wl_display(display),
                DISPLAY_GET_REGISTRY,
                interface(c"wl_registry")?,
                NEW,
            );
            (!registry.is_null()).then_some(())?;
            (library.listen)(
                registry,
                (&raw const LISTENER).cast(),
                (&raw const *globals).cast(),
            );
        }
        Some(Self {
            library,
            globals,
            laid: None,
        })
    }

    /// Call it before the window's surface goes.
    pub fn lift(&mut self) {
        self.laid = None;
    }

    /// Call it after each frame. It does nothing if this is what shows.
    pub fn show(&mut self, window: &gtk::Window, crop: Option<&Crop>) -> Option<()> {
        let parent = surface_of(window)?;
        self.laid
            .take_if(|laid| laid.parent != parent || crop.is_none());
        let crop = crop?;
        let mut laid = match self.laid.take() {
            Some(laid) => laid,
            None => self.lay(parent)?,
        };
        if laid.shown.as_ref().is_none_or(|(shown, _)| shown != crop) {
            let (buffer, opaque) = (self.buffer(crop)?, self.opaque_region(crop)?);
            let (send, surface) = (self.library.send, laid.surface.proxy);
            // SAFETY: these are the requests' arguments.
            unsafe {
                send(surface, SURFACE_ATTACH, buffer.proxy, 0, 0);
                send(surface, SURFACE_SET_OPAQUE_REGION, opaque.proxy);
                send(surface, SURFACE_SET_BUFFER_SCALE, crop.scale);
                send(surface, SURFACE_DAMAGE, 0, 0, crop.size.0, crop.size.1);
                send(surface, SURFACE_COMMIT);
            }
            commit(window);
            // sway 1.7 repaints a subsurface's last damage with every frame of its parent. This
            // leaves none.
            // SAFETY: the request takes no arguments.
            unsafe { send(surface, SURFACE_COMMIT) };
            laid.shown = Some((crop.clone(), buffer));
        }
        self.laid = Some(laid);
        Some(())
    }

    fn own(&self, proxy: Proxy, destructor: u32) -> Option<Object> {
        (!proxy.is_null()).then(|| Object {
            library: self.library,
            proxy,
            destructor,
        })
    }

    /// All of the surface but its outermost pixels, so that it never wholly hides the layer
    /// surfaces beneath it. sway 1.10 uses freed memory if one of those comes into view as their
    /// monitor is unplugged.
    fn opaque_region(&self, crop: &Crop) -> Option<Object> {
        let (width, height) = (crop.size.0 / crop.scale, crop.size.1 / crop.scale);
        // SAFETY: these are the requests' arguments.
        unsafe {
            let region = (self.library.construct)(
                self.globals[0].get()?,
                COMPOSITOR_CREATE_REGION,
                interface(c"wl_region")?,
                NEW,
            );
            let region = self.own(region, DESTROY)?;
            (self.library.send)(
                region.proxy,
                REGION_ADD,
                1,
                1,
                (width - 2).max(0),
                (height - 2).max(0),
            );
            Some(region)
        }
    }

    /// A surface that takes no input.
    fn lay(&self, parent: Proxy) -> Option<Laid> {
        let Library {
            send, construct, ..
        } = self.library;
        let (compositor, subcompositor) = (self.globals[0].get()?, self.globals[1].get()?);
        // SAFETY: these are the requests' arguments.
        unsafe {
            let surface = self.own(
                construct(
                    compositor,
                    COMPOSITOR_CREATE_SURFACE,
                    interface(c"wl_surface")?,
                    NEW,
                ),
                DESTROY,
            )?;
            let region = self.own(
                construct(
                    compositor,
                    COMPOSITOR_CREATE_REGION,
                    interface(c"wl_region")?,
                    NEW,
                ),
                DESTROY,
            )?;
            send(surface.proxy, SURFACE_SET_INPUT_REGION, region.proxy);
            let subsurface = construct(
                subcompositor,
                GET_SUBSURFACE,
                interface(c"wl_subsurface")?,
                NEW,
                surface.proxy,
                parent,
            );
            let subsurface = self.own(subsurface, DESTROY)?;
            send(subsurface.proxy, SUBSURFACE_PLACE_BELOW, parent);
            Some(Laid {
                _subsurface: subsurface,
                surface,
                parent,
                shown: None,
            })
        }
    }

    fn buffer(
        &self,
        Crop {
            file,
            stride,
            corner,
            size,
            ..
        }: &Crop,
    ) -> Option<Object> {
        let construct = self.library.construct;
        let offset = corner.1.checked_mul(*stride)?.checked_add(corner.0 * 4)?;
        let end = size.1.checked_mul(*stride)?.checked_add(offset)?;
        // SAFETY: these are the requests' arguments, and libwayland copies the descriptor.
        unsafe {
            let pool = construct(
                self.globals[2].get()?,
                SHM_CREATE_POOL,
                interface(c"wl_shm_pool")?,
                NEW,
                file.as_raw_fd(),
                end,
            );
            let pool = self.own(pool, POOL_DESTROY)?;
            let buffer = construct(
                pool.proxy,
                POOL_CREATE_BUFFER,
                interface(c"wl_buffer")?,
                NEW,
                offset,
                size.0,
                size.1,
                *stride,
                ARGB8888,
            );
            self.own(buffer, DESTROY)
        }
    }
}
