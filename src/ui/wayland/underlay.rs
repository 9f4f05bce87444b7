//! A picture on a subsurface beneath a window. The compositor maps its file, so that we neither
//! hold nor repaint it.

use std::fs::File;
use std::os::fd::AsFd;
use std::rc::Rc;

use gdk4_wayland::WaylandDisplay;
use gtk::gdk;
use gtk::prelude::*;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;

use super::{queue, surface_of};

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

pub struct Underlay(Option<Subsurface>);

impl Underlay {
    /// `None` on any display but Wayland, and where the compositor has no subsurfaces.
    pub fn new(display: &gdk::Display) -> Option<Self> {
        let display = display.downcast_ref::<WaylandDisplay>()?;
        // Opening the queue asks for the globals, in time for the first frame.
        queue::get()?;
        display
            .query_registry("wl_subcompositor")
            .then_some(Self(None))
    }

    /// Call it before the window's surface goes.
    pub fn lift(&mut self) {
        self.0 = None;
    }

    /// Call it after each frame. It does nothing if this is what shows.
    pub fn show(&mut self, window: &gtk::Window, crop: Option<&Crop>) -> Option<()> {
        let parent = surface_of(window)?;
        self.0.take_if(|old| old.parent != parent || crop.is_none());
        let crop = crop?;
        let subsurface = self.0.take().or_else(|| Subsurface::beneath(parent))?;
        self.0.insert(subsurface).show(crop)
    }
}

struct Subsurface {
    role: WlSubsurface,
    surface: WlSurface,
    parent: WlSurface,
    shown: Option<(Crop, WlBuffer)>,
}

impl Subsurface {
    /// It takes no input.
    fn beneath(parent: WlSurface) -> Option<Self> {
        let (handle, globals) = queue::get()?;
        let (compositor, subcompositor) = (globals.compositor?, globals.subcompositor?);
        let surface = compositor.create_surface(&handle, ());
        let nothing = compositor.create_region(&handle, ());
        surface.set_input_region(Some(&nothing));
        nothing.destroy();
        let role = subcompositor.get_subsurface(&surface, &parent, &handle, ());
        role.place_below(&parent);
        Some(Self {
            role,
            surface,
            parent,
            shown: None,
        })
    }

    fn show(&mut self, crop: &Crop) -> Option<()> {
        if self.shown.as_ref().is_some_and(|(shown, _)| shown == crop) {
            return Some(());
        }
        let (handle, globals) = queue::get()?;
        let (compositor, shm) = (globals.compositor?, globals.shm?);
        let ((x, y), (width, height), stride) = (crop.corner, crop.size, crop.stride);
        let offset = y.checked_mul(stride)?.checked_add(x * 4)?;
        let end = height.checked_mul(stride)?.checked_add(offset)?;
        let pool = shm.create_pool(crop.file.as_fd(), end, &handle, ());
        // The format has alpha, and the outermost pixels are not declared opaque, so that this
        // never wholly hides the layer surfaces beneath it. sway 1.10 uses freed memory if one of
        // those comes into view as their monitor is unplugged.
        let format = Format::Argb8888;
        let buffer = pool.create_buffer(offset, width, height, stride, format, &handle, ());
        pool.destroy();
        let opaque = compositor.create_region(&handle, ());
        let inset = |length: i32| (length / crop.scale - 2).max(0);
        opaque.add(1, 1, inset(width), inset(height));
        self.surface.set_opaque_region(Some(&opaque));
        opaque.destroy();

        self.surface.attach(Some(&buffer), 0, 0);
        self.surface.set_buffer_scale(crop.scale);
        self.surface.damage(0, 0, width, height);
        self.surface.commit();
        self.parent.commit();
        // sway 1.7 repaints a subsurface's last damage with every frame of its parent. This leaves
        // none.
        self.surface.commit();
        if let Some((_, old)) = self.shown.replace((crop.clone(), buffer)) {
            old.destroy();
        }
        Some(())
    }
}

impl Drop for Subsurface {
    fn drop(&mut self) {
        self.role.destroy();
        self.surface.destroy();
        if let Some((_, buffer)) = &self.shown {
            buffer.destroy();
        }
    }
}
