//! The connection to the compositor, and the lock that it grants.

mod keyboard;
mod monitor;
mod seat;

use std::error::Error;
use std::future::poll_fn;
use std::io;
use std::os::fd::AsFd;

use doorsill::model::lock::{Input, Target};
use doorsill::platform::display::as_io;
use doorsill::platform::event_loop::Readiness;
use glib::IOCondition;
use smithay_client_toolkit::compositor::{CompositorHandler, CompositorState};
use smithay_client_toolkit::output::{OutputHandler, OutputState};
use smithay_client_toolkit::registry::{ProvidesRegistryState, RegistryState};
use smithay_client_toolkit::seat::SeatState;
use smithay_client_toolkit::session_lock::{
    SessionLock, SessionLockHandler, SessionLockState, SessionLockSurface,
    SessionLockSurfaceConfigure,
};
use smithay_client_toolkit::shm::{Shm, ShmHandler};
use smithay_client_toolkit::subcompositor::SubcompositorState;
use smithay_client_toolkit::{delegate_dispatch2, delegate_registry, registry_handlers};
use wayland_client::globals::registry_queue_init;
use wayland_client::protocol::wl_output::{Transform, WlOutput};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, EventQueue, QueueHandle};
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

pub use self::keyboard::Keyboard;
pub use self::monitor::Monitor;
use self::seat::Devices;

pub enum News {
    Locked,
    /// The compositor refuses the lock, or has taken it away.
    Refused,
    /// A monitor shows the lock screen.
    Shown,
    Key {
        input: Input,
        is_from_remote: bool,
    },
    KeyReleased,
    Press {
        target: Option<Target>,
        is_touch: bool,
    },
    /// What the pointer is over, or a finger is on.
    Pointed(Option<Target>),
    /// A keyboard or another device has come or gone.
    DevicesChanged,
}

/// What a monitor needs to make its surfaces and buffers.
pub struct Globals {
    handle: QueueHandle<State>,
    compositor: CompositorState,
    subcompositor: SubcompositorState,
    shm: Shm,
    viewporter: Option<WpViewporter>,
    fractional_scales: Option<WpFractionalScaleManagerV1>,
}

pub struct State {
    pub globals: Globals,
    pub monitors: Vec<Monitor>,
    pub keyboard: Keyboard,
    devices: Devices,
    lock: SessionLock,
    news: Vec<News>,
    registry: RegistryState,
    outputs: OutputState,
    seats: SeatState,
}

pub struct Display {
    pub state: State,
    // Fields drop in order, so the watches go before the socket.
    readable: Readiness,
    writable: Readiness,
    queue: EventQueue<State>,
    connection: Connection,
}

impl Display {
    /// Asks for the lock before anything else is done.
    pub fn lock() -> Result<Self, Box<dyn Error>> {
        let connection = Connection::connect_to_env()
            .map_err(|error| format!("cannot connect to a Wayland compositor: {error}"))?;
        let (offered, queue) = registry_queue_init(&connection)?;
        let handle = queue.handle();
        let compositor = CompositorState::bind(&offered, &handle)?;
        let globals = Globals {
            subcompositor: SubcompositorState::bind(
                compositor.wl_compositor().clone(),
                &offered,
                &handle,
            )?,
            compositor,
            shm: Shm::bind(&offered, &handle)?,
            viewporter: offered.bind(&handle, 1..=1, ()).ok(),
            fractional_scales: offered.bind(&handle, 1..=1, ()).ok(),
            handle: handle.clone(),
        };
        let outputs = OutputState::new(&offered, &handle);
        let lock = SessionLockState::new(&offered, &handle).lock(&handle);
        let mut state = State {
            lock: lock.or(Err("the compositor does not offer ext-session-lock"))?,
            globals,
            monitors: Vec::new(),
            keyboard: Keyboard::default(),
            devices: Devices::default(),
            news: Vec::new(),
            registry: RegistryState::new(&offered),
            seats: SeatState::new(&offered, &handle),
            outputs,
        };
        state
            .outputs
            .outputs()
            .for_each(|output| state.cover(output));
        connection.flush()?;
        Ok(Self {
            state,
            readable: Readiness::default(),
            writable: Readiness::default(),
            queue,
            connection,
        })
    }

    /// Sends our requests, and waits for any event. Dropping the future loses none.
    pub async fn news(&mut self) -> io::Result<Vec<News>> {
        poll_fn(|task| {
            let socket = self.connection.as_fd();
            let write = || self.connection.flush().map_err(as_io);
            let _ = self.writable.poll(task, socket, IOCondition::OUT, write)?;
            self.readable.poll(task, socket, IOCondition::IN, || {
                let read = self.connection.prepare_read().map(|guard| guard.read());
                let queued = self.queue.dispatch_pending(&mut self.state);
                // A buffer's release passes no queue, and a frame may be waiting for it.
                let count = read.unwrap_or(Ok(1)).map_err(as_io);
                match (queued.map_err(io::Error::other)?, count) {
                    (0, Ok(0)) => Err(io::ErrorKind::WouldBlock.into()),
                    (0, Err(error)) => Err(error),
                    _ => Ok(std::mem::take(&mut self.state.news)),
                }
            })
        })
        .await
    }

    /// A failure shows at the next wait for news.
    pub fn flush(&self) {
        let _ = self.connection.flush();
    }

    /// It waits for the compositor, which would drop the request if we hung up first.
    pub fn unlock(&mut self) -> Result<(), Box<dyn Error>> {
        self.state.lock.unlock();
        self.connection.roundtrip()?;
        Ok(())
    }
}

impl State {
    fn cover(&mut self, output: WlOutput) {
        // A second surface for one output is a protocol error.
        if self.monitors.iter().all(|monitor| monitor.output != output) {
            let monitor = Monitor::cover(output, &self.lock, &self.globals);
            self.monitors.push(monitor);
        }
    }

    fn monitor_with(&mut self, surface: &WlSurface) -> Option<&mut Monitor> {
        let mut monitors = self.monitors.iter_mut();
        monitors.find(|monitor| monitor.surface() == surface)
    }
}

impl SessionLockHandler for State {
    fn locked(&mut self, _: &Connection, _: &QueueHandle<Self>, _: SessionLock) {
        self.news.push(News::Locked);
    }

    fn finished(&mut self, _: &Connection, _: &QueueHandle<Self>, _: SessionLock) {
        self.news.push(News::Refused);
    }

    fn configure(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        surface: SessionLockSurface,
        configure: SessionLockSurfaceConfigure,
        _: u32,
    ) {
        if let Some(monitor) = self.monitor_with(surface.wl_surface()) {
            monitor.set_size(configure.new_size);
        }
    }
}

impl OutputHandler for State {
    fn output_state(&mut self) -> &mut OutputState {
        &mut self.outputs
    }

    fn new_output(
        &mut self,
        connection: &Connection,
        handle: &QueueHandle<Self>,
        output: WlOutput,
    ) {
        self.cover(output.clone());
        self.update_output(connection, handle, output);
    }

    fn update_output(&mut self, _: &Connection, _: &QueueHandle<Self>, output: WlOutput) {
        let monitor = self
            .monitors
            .iter_mut()
            .find(|monitor| monitor.output == output);
        if let Some((monitor, info)) = monitor.zip(self.outputs.info(&output)) {
            monitor.set_scale(info.scale_factor);
        }
    }

    fn output_destroyed(&mut self, _: &Connection, _: &QueueHandle<Self>, output: WlOutput) {
        self.monitors.retain(|monitor| monitor.output != output);
    }
}

/// A lock surface never leaves its output, so the output's own events tell all that these would.
impl CompositorHandler for State {
    fn frame(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlSurface, _: u32) {
        self.news.push(News::Shown);
    }

    fn scale_factor_changed(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlSurface,
        _: i32,
    ) {
    }

    fn transform_changed(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlSurface,
        _: Transform,
    ) {
    }

    fn surface_enter(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlSurface,
        _: &WlOutput,
    ) {
    }

    fn surface_leave(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlSurface,
        _: &WlOutput,
    ) {
    }
}

impl ShmHandler for State {
    fn shm_state(&mut self) -> &mut Shm {
        &mut self.globals.shm
    }
}

impl ProvidesRegistryState for State {
    fn registry(&mut self) -> &mut RegistryState {
        &mut self.registry
    }

    registry_handlers![OutputState, SeatState];
}

delegate_registry!(State);
delegate_dispatch2!(State);
