//! Copies the part of the screen where a window is. No compositor that we support copies a single
//! window, so whatever covers it is in the copy too.

use futures_lite::future::zip;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat, ImageOrder};

use super::screencopy::Copied;
use super::wayland::Wayland;
use super::x11::Server;
use super::{Backend, Display, WindowList, sway};
use crate::model::displays::Monitor;
use crate::model::screenshot::{Frame, Picture, PixelFormat};
use crate::platform::sync::lock;

enum Pixels {
    Unread(Copied),
    Read(Frame),
}

pub struct WindowCopy {
    pixels: Pixels,
    monitor: Monitor,
    /// The window's left, top, right and bottom on that monitor.
    edges: [i32; 4],
}

impl WindowCopy {
    /// This is work for a thread.
    pub fn shrink(self, longest: u32) -> Option<Picture> {
        let frame = match self.pixels {
            Pixels::Unread(copied) => copied.read().ok()?,
            Pixels::Read(frame) => frame,
        };
        frame.shrink(&self.monitor, self.edges, longest)
    }
}

impl Display {
    pub fn can_copy_windows(&self) -> bool {
        match &self.backend {
            Backend::Wayland(wayland) => {
                wayland.screencopy.is_some() && self.compositor.windows == WindowList::Full
            }
            Backend::X11(_) => true,
        }
    }

    /// The window must be the active one. Only sway and X11 tell where a window is. Elsewhere the copy is of its whole monitor, less
    /// what `bar_on` gives as the height of a bar at the top of the monitor with that name.
    pub async fn copy_window(&self, key: u32, bar_on: impl Fn(&str) -> i32) -> Option<WindowCopy> {
        match &self.backend {
            Backend::Wayland(wayland) => {
                let focused = lock(&self.latest).workspace.clone().map(|own| own.output);
                from_wayland(wayland, key, focused, bar_on).await
            }
            Backend::X11(worker) => worker.ask(move |server| from_x11(server, key)).await?,
        }
    }
}

/// `focused` is the monitor of sway's focused workspace. sway names none for a fullscreen window.
async fn from_wayland(
    wayland: &Wayland,
    key: u32,
    focused: Option<String>,
    bar_on: impl Fn(&str) -> i32,
) -> Option<WindowCopy> {
    let mut monitor = Monitor::default();
    let view = {
        let state = wayland.client.state();
        let (proxy, view) = state.toplevels.whereabouts(key)?;
        let (name, output) = state.outputs.named().find(|(name, own)| match &focused {
            Some(focused) => name == focused,
            None => Some(&own.proxy) == proxy,
        })?;
        name.clone_into(&mut monitor.name);
        output.describe(&mut monitor);
        view.filter(|_| wayland.is_sway)
    };
    let copying = wayland.screencopy.as_ref()?.copy(&monitor.name);
    let (copied, view) = zip(copying, async { sway::find_view(view?).await }).await;
    let (x, y) = monitor.position;
    let edges = match view.map(|view| view.edges) {
        Some([left, top, right, bottom]) => {
            [(left, x), (top, y), (right, x), (bottom, y)].map(|(edge, by)| edge.saturating_sub(by))
        }
        None => [0, bar_on(&monitor.name), i32::MAX, i32::MAX],
    };
    Some(WindowCopy {
        pixels: Pixels::Unread(copied.ok()?),
        monitor,
        edges,
    })
}

/// `None` unless the screen has at least eight bits for each colour, in pixels of four bytes.
fn x11_format(server: &Server) -> Option<PixelFormat> {
    let (setup, screen) = (server.connection.setup(), &server.screen);
    let mut formats = setup.pixmap_formats.iter();
    let format = formats.find(|format| format.depth == screen.root_depth)?;
    let mut visuals = screen.allowed_depths.iter().flat_map(|one| &one.visuals);
    let visual = visuals.find(|visual| visual.visual_id == screen.root_visual)?;
    let masks = [visual.red_mask, visual.green_mask, visual.blue_mask];
    let is_known = format.bits_per_pixel == 32
        && setup.image_byte_order == ImageOrder::LSB_FIRST
        && masks.iter().all(|mask| mask.count_ones() >= 8);
    is_known.then(|| PixelFormat {
        bytes: 4,
        shifts: masks.map(|mask| 24 - mask.leading_zeros()),
    })
}

/// From the root window, so that a window under a locker's gives nothing away.
fn from_x11(server: &Server, window: u32) -> Option<WindowCopy> {
    let (connection, root) = (&server.connection, server.screen.root);
    let format = x11_format(server)?;
    let size_of = |window| connection.get_geometry(window).ok()?.reply().ok();
    let (own, whole) = (size_of(window)?, size_of(root)?);
    let corner = connection.translate_coordinates(window, root, 0, 0);
    let corner = corner.ok()?.reply().ok()?;
    let on_screen = |start: i16, length: u16, limit: u16| {
        let end = (i32::from(start) + i32::from(length)).min(limit.into());
        let length = u16::try_from(end - i32::from(start.max(0))).ok()?;
        Some((start.max(0), length))
    };
    let (x, width) = on_screen(corner.dst_x, own.width, whole.width)?;
    let (y, height) = on_screen(corner.dst_y, own.height, whole.height)?;
    let image = connection.get_image(ImageFormat::Z_PIXMAP, root, x, y, width, height, u32::MAX);
    let frame = Frame {
        pixels: image.ok()?.reply().ok()?.data,
        size: (width.into(), height.into()),
        stride: usize::from(width) * format.bytes,
        format,
        is_upside_down: false,
    };
    Some(WindowCopy {
        pixels: Pixels::Read(frame),
        monitor: Monitor {
            scale: 100,
            ..Monitor::default()
        },
        edges: [0, 0, width.into(), height.into()],
    })
}
