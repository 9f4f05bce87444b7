//! Learning that the compositor draws a window.

use std::ffi::c_void;
use std::ptr;

use super::{Library, Proxy, commit, surface_of, symbol};

const SURFACE_FRAME: u32 = 3;

static LISTENER: extern "C" fn(*mut c_void, Proxy, u32) = on_done;

/// A request to be told when the compositor next draws the window. Dropping it withdraws that.
pub struct FrameCallback {
    library: Library,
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
        let library = Library::find()?;
        let (sender, drawn) = async_channel::bounded(1);
        let sender = Box::new(sender);
        // SAFETY: the request's one argument is the new object, whose one event the listener takes.
        let proxy = unsafe {
            let interface = symbol(c"wl_callback_interface")?;
            let proxy = (library.construct)(
                surface_of(window)?,
                SURFACE_FRAME,
                interface,
                ptr::null::<c_void>(),
            );
            let proxy = Some(proxy).filter(|proxy| !proxy.is_null())?;
            (library.listen)(
                proxy,
                (&raw const LISTENER).cast(),
                (&raw const *sender).cast(),
            );
            proxy
        };
        commit(window);
        Some(Self {
            library,
            proxy,
            _sender: sender,
            drawn,
        })
    }
}

impl Drop for FrameCallback {
    fn drop(&mut self) {
        // SAFETY: nothing else destroys the proxy.
        unsafe { (self.library.destroy)(self.proxy) };
    }
}
