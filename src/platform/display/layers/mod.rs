//! Plain layer-shell surfaces, on a connection of their own. They need neither GTK nor
//! gtk4-layer-shell.

mod seat;

use std::cell::RefCell;
use std::error::Error;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;

use glib::IOCondition;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_dispatch, delegate_noop,
};
pub use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::ZwlrLayerShellV1;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{
    self, Anchor, KeyboardInteractivity, ZwlrLayerSurfaceV1,
};

pub use self::seat::Listening;
use super::compositor;
use super::outputs::Outputs;
use super::socket::exchange;
use crate::model::input::Finger;
use crate::platform::event_loop::when_ready;

type Size = (i32, i32);

pub struct Layers {
    connection: Connection,
    queue: RefCell<(EventQueue<State>, State)>,
    handle: QueueHandle<State>,
    compositor: WlCompositor,
    shm: WlShm,
    shell: ZwlrLayerShellV1,
    has_session_lock: bool,
}

#[derive(Default)]
struct State {
    outputs: Outputs,
    surfaces: Vec<(WlSurface, Report)>,
    devices: seat::Devices,
    has_news: bool,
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

pub enum Extent {
    WholeOutput,
    /// The whole output, of which it takes all pointer and touch input.
    Shield,
    OnePixel,
    /// In the middle of the bottom edge, above panels and keyboards. It takes pointer and touch
    /// input.
    Handle(Size),
    /// This far above the middle of the bottom edge.
    Label(Size, i32),
}

/// It shows nothing until it is given a buffer.
pub struct Surface {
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
        let connection = Connection::connect_to_env()?;
        let (globals, mut queue) = registry_queue_init(&connection)?;
        let handle = queue.handle();
        let mut state = State {
            outputs: Outputs::among(&globals, &handle),
            ..State::default()
        };
        if listening != Listening::Nothing {
            globals.bind::<WlSeat, _, _>(&handle, 3..=3, listening)?;
        }
        queue.roundtrip(&mut state)?;
        Ok(Self {
            compositor: globals.bind(&handle, 4..=4, ())?,
            shm: globals.bind(&handle, 1..=1, ())?,
            shell: globals.bind(&handle, 1..=4, ())?,
            has_session_lock: compositor::has_session_lock(&globals),
            queue: (queue, state).into(),
            handle,
            connection,
        })
    }

    pub fn has_session_lock(&self) -> bool {
        self.has_session_lock
    }

    /// Each output's name and scale.
    pub fn outputs(&self) -> Vec<(String, i32)> {
        let state = &self.queue.borrow().1;
        state
            .outputs
            .named()
            .map(|(name, output)| (name.to_owned(), output.scale))
            .collect()
    }

    /// On the output with this name, or wherever the compositor likes.
    pub fn surface(
        &self,
        output: Option<&str>,
        layer: Layer,
        extent: Extent,
        namespace: &str,
    ) -> Surface {
        let state = &mut self.queue.borrow_mut().1;
        let output = state
            .outputs
            .named()
            .find(|(name, _)| Some(*name) == output)
            .map(|(_, known)| &known.proxy);
        let surface = self.compositor.create_surface(&self.handle, ());
        let layer = self.shell.get_layer_surface(
            &surface,
            output,
            layer,
            namespace.into(),
            &self.handle,
            surface.clone(),
        );
        match extent {
            Extent::WholeOutput | Extent::Shield => layer.set_anchor(Anchor::all()),
            Extent::OnePixel => {
                layer.set_anchor(Anchor::Top | Anchor::Left);
                layer.set_size(1, 1);
            }
            Extent::Handle((width, height)) | Extent::Label((width, height), _) => {
                layer.set_anchor(Anchor::Bottom);
                layer.set_size(width.unsigned_abs(), height.unsigned_abs());
            }
        }
        if let Extent::Label(_, rise) = extent {
            layer.set_margin(0, 0, rise, 0);
        }
        if !matches!(extent, Extent::Handle(_)) {
            layer.set_exclusive_zone(-1);
        }
        if !matches!(extent, Extent::Handle(_) | Extent::Shield) {
            let nowhere = self.compositor.create_region(&self.handle, ());
            surface.set_input_region(Some(&nowhere));
            nowhere.destroy();
        }
        surface.commit();
        state.surfaces.retain(|(surface, _)| surface.is_alive());
        state.surfaces.push((surface.clone(), Report::default()));
        Surface { surface, layer }
    }

    pub fn report(&self, surface: &Surface) -> Report {
        self.queue
            .borrow_mut()
            .1
            .report(&surface.surface)
            .copied()
            .unwrap_or_default()
    }

    pub fn next_finger(&self) -> Option<Finger> {
        self.queue.borrow_mut().1.devices.fingers.pop_front()
    }

    /// Takes effect with the surface's next change.
    pub fn ask_for_frame(&self, surface: &Surface) {
        surface.surface.frame(&self.handle, surface.surface.clone());
    }

    /// `pixels` come from [`share`], and are cairo's.
    pub fn buffer(&self, pixels: &File, (width, height): Size, is_opaque: bool) -> Buffer {
        let pool = self
            .shm
            .create_pool(pixels.as_fd(), width * height * 4, &self.handle, ());
        let format = if is_opaque {
            Format::Xrgb8888
        } else {
            Format::Argb8888
        };
        let buffer = pool.create_buffer(0, width, height, width * 4, format, &self.handle, ());
        pool.destroy();
        Buffer(buffer)
    }

    /// Returns once the compositor has carried out every request so far.
    pub fn sync(&self) {
        let (queue, state) = &mut *self.queue.borrow_mut();
        // A lost display is noticed by whoever waits for news.
        let _ = queue.roundtrip(state);
    }

    /// Sends the requests so far, and waits until an output or a [`Report`] has changed.
    pub async fn news(&self) -> io::Result<()> {
        when_ready(&self.connection, IOCondition::IN, || {
            let (queue, state) = &mut *self.queue.borrow_mut();
            exchange(queue, state)?;
            if std::mem::take(&mut state.has_news) | std::mem::take(&mut state.outputs.has_news) {
                Ok(())
            } else {
                Err(io::ErrorKind::WouldBlock.into())
            }
        })
        .await
    }
}

impl Surface {
    pub fn show(&self, buffer: &Buffer, scale: i32) {
        self.surface.set_buffer_scale(scale);
        self.surface.attach(Some(&buffer.0), 0, 0);
        self.surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
        self.surface.commit();
    }

    pub fn move_to(&self, layer: Layer) {
        self.layer.set_layer(layer);
        self.surface.commit();
    }

    pub fn ignore_panels(&self, ignores: bool) {
        self.layer.set_exclusive_zone(-i32::from(ignores));
        self.surface.commit();
    }

    pub fn claim_keyboard(&self, is_wanted: bool) {
        let mode = if is_wanted {
            KeyboardInteractivity::Exclusive
        } else {
            KeyboardInteractivity::None
        };
        self.layer.set_keyboard_interactivity(mode);
        self.surface.commit();
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.layer.destroy();
        self.surface.destroy();
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

impl State {
    fn report(&mut self, surface: &WlSurface) -> Option<&mut Report> {
        self.surfaces
            .iter_mut()
            .find(|(known, _)| known == surface)
            .map(|(_, report)| report)
    }

    fn change(&mut self, surface: &WlSurface, change: impl FnOnce(&mut Report)) {
        if let Some(report) = self.report(surface) {
            change(report);
            self.has_news = true;
        }
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        state.outputs.follow(registry, event, queue);
    }
}

impl Dispatch<ZwlrLayerSurfaceV1, WlSurface> for State {
    fn event(
        state: &mut Self,
        layer: &ZwlrLayerSurfaceV1,
        event: zwlr_layer_surface_v1::Event,
        surface: &WlSurface,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            zwlr_layer_surface_v1::Event::Configure {
                serial,
                width,
                height,
            } => {
                layer.ack_configure(serial);
                state.change(surface, |report| {
                    report.size = Some((width.cast_signed(), height.cast_signed()))
                });
            }
            zwlr_layer_surface_v1::Event::Closed => {
                state.change(surface, |report| report.is_closed = true)
            }
            _ => {}
        }
    }
}

impl Dispatch<WlSurface, ()> for State {
    fn event(
        state: &mut Self,
        surface: &WlSurface,
        event: wl_surface::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_surface::Event::Enter { .. } = event {
            state.change(surface, |report| report.appearances += 1);
        }
    }
}

impl Dispatch<WlCallback, WlSurface> for State {
    fn event(
        state: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        surface: &WlSurface,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.change(surface, |report| report.frames += 1);
    }
}

delegate_noop!(State: WlCompositor);
delegate_noop!(State: WlRegion);
delegate_noop!(State: WlShmPool);
delegate_noop!(State: ZwlrLayerShellV1);
delegate_noop!(State: ignore WlBuffer);
delegate_noop!(State: ignore WlShm);
delegate_dispatch!(State: [WlOutput: ()] => Outputs);

impl AsMut<Outputs> for State {
    fn as_mut(&mut self) -> &mut Outputs {
        &mut self.outputs
    }
}
