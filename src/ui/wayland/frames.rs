//! Learning that the compositor draws a window.

use async_channel::{Receiver, Sender};
use gtk::prelude::*;
use wayland_client::protocol::wl_callback::{Event, WlCallback};
use wayland_client::{Connection, Dispatch, Proxy};

use super::queue::{self, Globals, Handle};
use super::surface_of;

/// A request to be told when the compositor next draws the window. Dropping it withdraws that.
pub struct FrameCallback {
    callback: WlCallback,
    pub drawn: Receiver<()>,
}

impl FrameCallback {
    /// `None` while the window is not mapped.
    pub fn request(window: &gtk::Window) -> Option<Self> {
        let (surface, (handle, _)) = (surface_of(window)?, queue::get()?);
        let (sender, drawn) = async_channel::bounded(1);
        let callback = surface.frame(&handle, sender);
        surface.commit();
        Some(Self { callback, drawn })
    }
}

impl Drop for FrameCallback {
    fn drop(&mut self) {
        self.drawn.close();
        if let Some(backend) = self.callback.backend().upgrade() {
            // One that has been answered is gone already.
            let _ = backend.destroy_object(&self.callback.id());
        }
    }
}

impl Dispatch<WlCallback, Sender<()>> for Globals {
    fn event(_: &mut Self, _: &WlCallback, _: Event, to: &Sender<()>, _: &Connection, _: &Handle) {
        let _ = to.try_send(());
    }
}

pub async fn until_mapped(window: &gtk::Window) {
    let Some(surface) = window.surface().filter(|surface| !surface.is_mapped()) else {
        return;
    };
    let (mapped, is_mapped) = async_channel::bounded(1);
    let handler = surface.connect_mapped_notify(move |_| _ = mapped.try_send(()));
    if is_mapped.recv().await.is_ok() {
        surface.disconnect(handler);
    }
}
