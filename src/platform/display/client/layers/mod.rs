//! Plain layer-shell surfaces. They need neither GTK nor gtk4-layer-shell.

mod seat;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::error::Error;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::rc::Rc;

use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Proxy, delegate_noop};
pub use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::ZwlrLayerShellV1;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{
    self, Anchor, KeyboardInteractivity, ZwlrLayerSurfaceV1,
};

pub use self::seat::Listening;
use super::{Client, State};
use crate::model::input::Finger;
use crate::platform::display::compositor::SESSION_LOCK;

type Size = (i32, i32);
type Fingers = Rc<RefCell<VecDeque<Finger>>>;

/// One user's surfaces on the shared connection.
pub struct Layers {
    client: &'static Client,
    globals: Globals,
    /// The input on these surfaces.
    fingers: Fingers,
    changes_seen: Cell<u64>,
}

#[derive(Clone)]
struct Globals {
    compositor: WlCompositor,
    shm: WlShm,
    shell: ZwlrLayerShellV1,
}

/// The surfaces of all users.
#[derive(Default)]
pub struct Surfaces {
    /// Bound once, since the compositor would keep each copy.
    globals: Option<Globals>,
    list: Vec<(WlSurface, Report, Fingers)>,
    pub devices: seat::Devices,
    changes: u64,
}

/// What the compositor has said of a surface.
#[derive(Clone, Copy, Default)]
pub struct Report {
    /// In logical pixels; `None` until it is configured.
    pub size: Option<Size>,
    pub is_closed: bool,
    pub has_keyboard: bool,
    /// How often it has come into view.
    pub appearances: u32,
    /// How many of the frames that were asked for have been drawn.
    pub frames: u32,
}

#[derive(Clone, Copy)]
pub enum Extent {
    WholeOutput,
    /// The whole output, of which it takes all pointer and touch input.
    Shield,
    OnePixel,
    /// Centred on the bottom edge, above panels and keyboards. It takes pointer and touch input.
    Handle(Size),
    /// This far above the middle of the bottom edge.
    Label(Size, i32),
    /// One pixel that keeps windows this far from the top edge.
    Strip(i32),
    /// Centred on the top edge, which a width of 0 fills. It takes pointer and touch input.
    TopEdge(Size),
}

/// It shows nothing until it is given a buffer.
pub struct Surface {
    client: &'static Client,
    surface: WlSurface,
    layer: ZwlrLayerSurfaceV1,
}

pub struct Buffer(WlBuffer);

/// Pixels in memory that can be shared with the compositor.
pub fn share(pixels: &[u8]) -> io::Result<File> {
    let mut file = File::from(rustix::fs::memfd_create(
        "doorsill-pixels",
        rustix::fs::MemfdFlags::CLOEXEC,
    )?);
    file.write_all(pixels)?;
    Ok(file)
}

/// Transparent pixels, which take no memory until the compositor reads them.
pub fn share_clear((width, height): Size) -> io::Result<File> {
    let length = width
        .checked_mul(height)
        .and_then(|area| area.checked_mul(4));
    let length = length.filter(|_| width > 0 && height > 0);
    let file = share(&[])?;
    file.set_len(
        length
            .ok_or(io::ErrorKind::InvalidInput)?
            .unsigned_abs()
            .into(),
    )?;
    Ok(file)
}

impl Layers {
    pub fn connect(listening: Listening) -> Result<Self, Box<dyn Error>> {
        let client = Client::shared()?;
        let bound = client.state().surfaces.globals.clone();
        let globals = match bound {
            Some(globals) => globals,
            None => Globals {
                shell: client.bind(1..=4)?,
                compositor: client.bind(4..=4)?,
                shm: client.bind(1..=1)?,
            },
        };
        let mut state = client.state();
        state.surfaces.globals = Some(globals.clone());
        state.listen(listening, &client.handle);
        Ok(Self {
            client,
            globals,
            fingers: Fingers::default(),
            changes_seen: Cell::default(),
        })
    }

    pub fn has_session_lock(&self) -> bool {
        self.client.offers(SESSION_LOCK).is_some()
    }

    pub fn outputs_removed(&self) -> u64 {
        self.client.state().outputs.removals
    }

    /// Each output's name and scale.
    pub fn outputs(&self) -> Vec<(String, i32)> {
        let state = self.client.state();
        state
            .outputs
            .named()
            .map(|(name, output)| (name.to_owned(), output.scale))
            .collect()
    }

    /// For a small surface whose output the compositor picks.
    pub fn largest_scale(&self) -> i32 {
        let scales = self.outputs().into_iter().map(|(_, scale)| scale);
        scales.max().unwrap_or(1).clamp(1, 4)
    }

    /// On the output with this name, or wherever the compositor likes.
    pub fn surface(
        &self,
        output: Option<&str>,
        layer: Layer,
        extent: Extent,
        namespace: &str,
    ) -> Surface {
        let mut state = self.client.state();
        let Globals {
            compositor, shell, ..
        } = &self.globals;
        let output = state
            .outputs
            .named()
            .find(|(name, _)| Some(*name) == output)
            .map(|(_, known)| &known.proxy);
        let surface = compositor.create_surface(&self.client.handle, ());
        let layer = shell.get_layer_surface(
            &surface,
            output,
            layer,
            namespace.into(),
            &self.client.handle,
            surface.clone(),
        );
        match extent {
            Extent::WholeOutput | Extent::Shield => layer.set_anchor(Anchor::all()),
            Extent::OnePixel => {
                layer.set_anchor(Anchor::Top | Anchor::Left);
                layer.set_size(1, 1);
            }
            Extent::Strip(_) => {
                layer.set_anchor(Anchor::Top);
                layer.set_size(1, 1);
            }
            Extent::TopEdge((width, height)) => {
                let across = Anchor::Top | Anchor::Left | Anchor::Right;
                layer.set_anchor(if width == 0 { across } else { Anchor::Top });
                layer.set_size(width.unsigned_abs(), height.unsigned_abs());
            }
            Extent::Handle((width, height)) | Extent::Label((width, height), _) => {
                layer.set_anchor(Anchor::Bottom);
                layer.set_size(width.unsigned_abs(), height.unsigned_abs());
            }
        }
        if let Extent::Label(_, rise) = extent {
            layer.set_margin(0, 0, rise, 0);
        }
        layer.set_exclusive_zone(match extent {
            Extent::Handle(_) => 0,
            Extent::Strip(height) => height,
            _ => -1,
        });
        if !matches!(
            extent,
            Extent::Handle(_) | Extent::Shield | Extent::TopEdge(_)
        ) {
            let nowhere = compositor.create_region(&self.client.handle, ());
            surface.set_input_region(Some(&nowhere));
            nowhere.destroy();
        }
        surface.commit();
        let known = (surface.clone(), Report::default(), self.fingers.clone());
        state.surfaces.list.push(known);
        Surface {
            client: self.client,
            surface,
            layer,
        }
    }

    pub fn report(&self, surface: &Surface) -> Report {
        surface.report()
    }

    pub fn next_finger(&self) -> Option<Finger> {
        self.fingers.borrow_mut().pop_front()
    }

    /// Takes effect with the surface's next change.
    pub fn ask_for_frame(&self, surface: &Surface) {
        surface
            .surface
            .frame(&self.client.handle, surface.surface.clone());
    }

    /// `pixels` come from [`share`], and are cairo's.
    pub fn buffer(&self, pixels: &File, (width, height): Size, is_opaque: bool) -> Buffer {
        let pool = self.globals.shm.create_pool(
            pixels.as_fd(),
            width * height * 4,
            &self.client.handle,
            (),
        );
        let format = if is_opaque {
            Format::Xrgb8888
        } else {
            Format::Argb8888
        };
        let buffer =
            pool.create_buffer(0, width, height, width * 4, format, &self.client.handle, ());
        pool.destroy();
        Buffer(buffer)
    }

    /// Waits until the compositor has carried out every request so far. `None` once it has gone.
    pub async fn sync(&self) -> Option<()> {
        self.client.sync().await
    }

    /// Like [`Self::sync`], but it holds up the main loop, so it is not for the daemon.
    pub fn sync_blocking(&self) {
        // A lost display is noticed by whoever waits for news.
        let _ = self.client.sync_blocking();
    }

    /// Sends the requests so far, and waits until an output or a [`Report`] may have changed, or a
    /// finger has come. `None` once the display has gone.
    pub async fn news(&self) -> Option<()> {
        let has_changed = |state: &mut State| {
            let changes = state.surfaces.changes + state.outputs.changes;
            (self.changes_seen.replace(changes) != changes).then_some(())
        };
        self.client.until(has_changed).await
    }
}

impl Surface {
    fn report(&self) -> Report {
        let mut state = self.client.state();
        state
            .surfaces
            .find(&self.surface)
            .map(|known| known.1)
            .unwrap_or_default()
    }

    /// A closed surface takes no more requests.
    fn commit(&self, change: impl FnOnce()) {
        if !self.report().is_closed {
            change();
            self.surface.commit();
            self.client.send_soon();
        }
    }

    /// It does nothing until the surface has a size, since that would be a protocol error.
    pub fn show(&self, buffer: &Buffer, scale: i32) {
        if self.report().size.is_some() {
            self.commit(|| {
                self.surface.set_buffer_scale(scale);
                self.surface.attach(Some(&buffer.0), 0, 0);
                self.surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
            });
        }
    }

    pub fn move_to(&self, layer: Layer) {
        if self.layer.version() >= zwlr_layer_surface_v1::REQ_SET_LAYER_SINCE {
            self.commit(|| self.layer.set_layer(layer));
        }
    }

    pub fn ignore_panels(&self, ignores: bool) {
        self.commit(|| self.layer.set_exclusive_zone(-i32::from(ignores)));
    }

    pub fn claim_keyboard(&self, is_wanted: bool) {
        let mode = if is_wanted {
            KeyboardInteractivity::Exclusive
        } else {
            KeyboardInteractivity::None
        };
        self.commit(|| self.layer.set_keyboard_interactivity(mode));
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        let list = &mut self.client.state().surfaces.list;
        list.retain(|known| known.0 != self.surface);
        self.layer.destroy();
        self.surface.destroy();
        self.client.send_soon();
    }
}

impl From<WlBuffer> for Buffer {
    fn from(proxy: WlBuffer) -> Self {
        Self(proxy)
    }
}

impl Buffer {
    pub fn proxy(&self) -> &WlBuffer {
        &self.0
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

impl Surfaces {
    fn find(&mut self, surface: &WlSurface) -> Option<&mut (WlSurface, Report, Fingers)> {
        self.list.iter_mut().find(|known| known.0 == *surface)
    }

    fn change(&mut self, surface: &WlSurface, change: impl FnOnce(&mut Report)) {
        if let Some((_, report, _)) = self.find(surface) {
            change(report);
            self.changes += 1;
        }
    }
}

on_event!(
    ZwlrLayerSurfaceV1,
    WlSurface,
    |state, layer, event, surface| {
        match event {
            zwlr_layer_surface_v1::Event::Configure {
                serial,
                width,
                height,
            } => {
                layer.ack_configure(serial);
                state.surfaces.change(surface, |report| {
                    report.size = Some((width.cast_signed(), height.cast_signed()))
                });
            }
            zwlr_layer_surface_v1::Event::Closed => state
                .surfaces
                .change(surface, |report| report.is_closed = true),
            _ => {}
        }
    }
);

on_event!(WlSurface, (), |state, surface, event, _| {
    if let wl_surface::Event::Enter { .. } = event {
        state
            .surfaces
            .change(surface, |report| report.appearances += 1);
    }
});

on_event!(WlCallback, WlSurface, |state, _, _, surface| {
    state.surfaces.change(surface, |report| report.frames += 1);
});

delegate_noop!(State: WlCompositor);
delegate_noop!(State: WlRegion);
delegate_noop!(State: WlShmPool);
delegate_noop!(State: ZwlrLayerShellV1);
delegate_noop!(State: ignore WlBuffer);
delegate_noop!(State: ignore WlShm);
