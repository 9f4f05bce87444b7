//! The process's one connection to a Wayland compositor.
//!
//! One task reads and writes the socket, and keeps [`State`] up to date. All others make requests,
//! and wait with [`Client::until`]. A protocol error ends the connection for all of them.

/// Says what the events of one interface do to the [`State`]. The closure takes the state, the
/// object, the event, the object's data and, if it likes, the queue.
macro_rules! on_event {
    ($interface:ty, $type:ty,
     |$state:tt, $object:tt, $event:tt, $data:tt $(, $queue:tt)?| $body:expr) => {
        impl wayland_client::Dispatch<$interface, $type> for State {
            fn event(
                $state: &mut Self,
                $object: &$interface,
                $event: <$interface as wayland_client::Proxy>::Event,
                $data: &$type,
                _: &wayland_client::Connection,
                _queue: &wayland_client::QueueHandle<Self>,
            ) {
                $(let $queue = _queue;)?
                $body
            }
        }
    };
}

pub mod heads;
pub mod layers;
mod outputs;
pub mod toplevels;

use std::cell::{Cell, RefCell, RefMut};
use std::error::Error;
use std::future::poll_fn;
use std::io;
use std::ops::RangeInclusive;
use std::os::fd::AsFd;
use std::sync::{Arc, OnceLock};
use std::task::{Poll, Waker};

use glib::IOCondition;
use wayland_client::backend::WaylandError;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle};

use self::heads::Heads;
use self::layers::Surfaces;
use self::outputs::Outputs;
use self::toplevels::Toplevels;
use crate::platform::event_loop::Readiness;

pub struct Client {
    pub connection: Connection,
    pub handle: QueueHandle<State>,
    registry: WlRegistry,
    queue: RefCell<EventQueue<State>>,
    state: RefCell<State>,
    serving: Cell<Option<Waker>>,
    waiting: RefCell<Vec<Waker>>,
    is_gone: Cell<bool>,
}

/// What the compositor has told us.
#[derive(Default)]
pub struct State {
    /// Each global that is offered: its interface, name and version.
    pub globals: Vec<(String, u32, u32)>,
    pub outputs: Outputs,
    pub heads: Heads,
    pub seat: Option<WlSeat>,
    pub toplevels: Toplevels,
    pub surfaces: Surfaces,
    /// Each change of idleness not yet passed on: true for idle.
    pub idleness: Vec<bool>,
    /// How many events have come.
    pub events: usize,
}

pub fn as_io(error: WaylandError) -> io::Error {
    match error {
        WaylandError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl Client {
    /// Only the first call waits for the compositor, so the daemon makes it before it serves.
    pub fn shared() -> Result<&'static Self, Box<dyn Error>> {
        thread_local!(static SHARED: Cell<Option<&'static Client>> = const { Cell::new(None) });
        if let Some(client) = SHARED.get() {
            return Ok(client);
        }
        let client = Self::separate()?;
        // One round for the globals, and one for what they say once bound.
        client.sync_blocking()?;
        client.sync_blocking()?;
        let client = &*Box::leak(Box::new(client));
        glib::spawn_future_local(client.serve());
        SHARED.set(Some(client));
        Ok(client)
    }

    /// A further connection, on which nothing happens until it is served.
    pub fn separate() -> Result<Self, Box<dyn Error>> {
        let connection = Connection::connect_to_env()?;
        let queue = connection.new_event_queue();
        Ok(Self {
            registry: connection.display().get_registry(&queue.handle(), ()),
            handle: queue.handle(),
            queue: queue.into(),
            connection,
            state: RefCell::default(),
            serving: Cell::default(),
            waiting: RefCell::default(),
            is_gone: Cell::default(),
        })
    }

    /// Reads events and writes requests, until the connection ends.
    pub async fn serve(&self) {
        let (readable, writable) = (Readiness::default(), Readiness::default());
        let socket = self.connection.as_fd();
        let _ = poll_fn(|task| {
            self.serving.set(Some(task.waker().clone()));
            let _ = readable.poll(task, socket, IOCondition::IN, || self.read())?;
            let write = || self.connection.flush().map_err(as_io);
            let _ = writable.poll(task, socket, IOCondition::OUT, write)?;
            Poll::<io::Result<()>>::Pending
        })
        .await;
        self.is_gone.set(true);
        self.announce(0);
    }

    /// It ends with `WouldBlock` if all is well, since there is always more to wait for.
    fn read(&self) -> io::Result<()> {
        let read = self.connection.prepare_read().map(|guard| guard.read());
        let events = self.queue.borrow_mut().dispatch_pending(&mut self.state());
        match events.map_err(io::Error::other)? {
            0 => {}
            events => self.announce(events),
        }
        read.transpose().map_err(as_io)?;
        Err(io::ErrorKind::WouldBlock.into())
    }

    fn announce(&self, events: usize) {
        let mut state = self.state();
        state.events = state.events.wrapping_add(events);
        self.waiting.take().into_iter().for_each(Waker::wake);
    }

    /// Never hold this across an `await`.
    pub fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    /// The version in which an interface is offered.
    pub fn offers(&self, interface: &str) -> Option<u32> {
        Some(self.state().global(interface)?.1)
    }

    /// Each call leaves one more object with the compositor.
    pub fn bind<I: Proxy + 'static>(&self, versions: RangeInclusive<u32>) -> Result<I, String>
    where
        State: Dispatch<I, ()>,
    {
        let interface = I::interface().name;
        let global = self.state().global(interface);
        let (name, version) = global
            .filter(|(_, version)| version >= versions.start())
            .ok_or_else(|| format!("the compositor does not offer {interface}"))?;
        let version = version.min(*versions.end());
        Ok(self.registry.bind(name, version, &self.handle, ()))
    }

    /// Has the requests of this turn of the main loop sent together.
    pub fn send_soon(&self) {
        if let Some(serving) = self.serving.take() {
            serving.wake();
        }
    }

    /// Sends the requests so far, and waits until `find` answers. `None` if the display has gone.
    pub async fn until<T>(&self, mut find: impl FnMut(&mut State) -> Option<T>) -> Option<T> {
        self.send_soon();
        poll_fn(|task| {
            let found = find(&mut self.state());
            if found.is_some() || self.is_gone.get() {
                return Poll::Ready(found);
            }
            let mut waiting = self.waiting.borrow_mut();
            waiting.retain(|waker| !waker.will_wake(task.waker()));
            waiting.push(task.waker().clone());
            Poll::Pending
        })
        .await
    }

    /// Waits until the compositor has carried out every request so far.
    pub async fn sync(&self) -> Option<()> {
        let done = Arc::new(OnceLock::new());
        self.connection.display().sync(&self.handle, done.clone());
        self.until(|_| done.get().copied()).await
    }

    /// Like [`Self::sync`], but it holds up the main loop.
    pub fn sync_blocking(&self) -> io::Result<()> {
        self.send_soon();
        let events = self.queue.borrow_mut().roundtrip(&mut self.state());
        self.announce(events.map_err(io::Error::other)?);
        Ok(())
    }
}

impl State {
    fn global(&self, interface: &str) -> Option<(u32, u32)> {
        let (_, name, version) = self.globals.iter().find(|global| global.0 == interface)?;
        Some((*name, *version))
    }
}

on_event!(WlRegistry, (), |state, registry, event, _, queue| {
    match event {
        wl_registry::Event::Global {
            name,
            interface,
            version,
        } => match interface.as_str() {
            "wl_output" => state.outputs.add(registry, name, version, queue),
            "wl_seat" if state.seat.is_none() => {
                state.seat = Some(registry.bind(name, version.min(3), queue, ()))
            }
            _ => state.globals.push((interface, name, version)),
        },
        wl_registry::Event::GlobalRemove { name } => {
            state.globals.retain(|global| global.1 != name);
            state.outputs.remove(name);
        }
        _ => {}
    }
});

on_event!(WlCallback, Arc<OnceLock<()>>, |_, _, _, done| {
    let _ = done.set(());
});
