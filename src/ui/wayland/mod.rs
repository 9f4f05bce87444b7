//! Requests that GTK does not offer, on its own Wayland connection.

#[cfg(layer_shell)]
mod frames;
mod queue;
mod underlay;

#[cfg(layer_shell)]
pub use frames::{FrameCallback, until_mapped};
use gdk4_wayland::WaylandSurface;
use gdk4_wayland::prelude::*;
use gtk::prelude::*;
pub use underlay::{Crop, Underlay};
use wayland_client::protocol::wl_surface::WlSurface;

/// `None` while the window is not mapped.
fn surface_of(window: &gtk::Window) -> Option<WlSurface> {
    let surface = window.surface().filter(|surface| surface.is_mapped())?;
    surface.downcast_ref::<WaylandSurface>()?.wl_surface()
}

/// Applies the changes. GTK would only with its next frame, and a covered surface gets none.
#[cfg(layer_shell)]
pub fn commit(window: &gtk::Window) {
    if let Some(surface) = surface_of(window) {
        surface.commit();
    }
}
