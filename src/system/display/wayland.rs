//! Outputs from `wl_output`, and windows from wlr-foreign-toplevel where the compositor offers it.

use std::error::Error;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use rustix::event::epoll;
use wayland_client::backend::WaylandError;
use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop, event_created_child};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_token_v1::{self, XdgActivationTokenV1};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;
use wayland_protocols_wlr::foreign_toplevel::v1::client::zwlr_foreign_toplevel_handle_v1::{
    self as handle, ZwlrForeignToplevelHandleV1 as Handle,
};
use wayland_protocols_wlr::foreign_toplevel::v1::client::zwlr_foreign_toplevel_manager_v1::{
    self as manager, ZwlrForeignToplevelManagerV1 as Manager,
};

use super::sway::Sway;
use super::{Backend, Kind, Order, Snapshot, Window};

/// The first version of `wl_output` that gives names.
const NAMED_OUTPUTS: u32 = 4;

struct Wayland {
    queue: EventQueue<State>,
    state: State,
    sway: Option<Sway>,
}

#[derive(Default)]
struct State {
    outputs: Vec<Output>,
    toplevels: Vec<Toplevel>,
    opened: u32,
    seat: Option<WlSeat>,
    manager: Option<Manager>,
    activation: Option<XdgActivationV1>,
    token: Option<String>,
    layer_shell: bool,
}

struct Output {
    global: u32,
    proxy: WlOutput,
    name: Option<String>,
}

struct Toplevel {
    handle: Handle,
    key: u32,
    app_id: String,
    active: bool,
    minimised: bool,
    /// `None` until the compositor has said anything about it.
    outputs: Option<Vec<WlOutput>>,
    complete: bool,
}

pub fn connect() -> Result<(Box<dyn Backend>, OwnedFd), Box<dyn Error>> {
    let connection = Connection::connect_to_env()?;
    let (mut queue, mut state) = (connection.new_event_queue(), State::default());
    connection.display().get_registry(&queue.handle(), ());
    // One round for the globals, and one for what they say once bound.
    queue.roundtrip(&mut state)?;
    queue.roundtrip(&mut state)?;
    let (sway, either) = (Sway::connect(&connection), epoll::create(epoll::CreateFlags::CLOEXEC)?);
    for socket in sway.iter().map(|sway| sway.events.as_fd()).chain([connection.as_fd()]) {
        epoll::add(&either, socket, epoll::EventData::new_u64(0), epoll::EventFlags::IN)?;
    }
    Ok((Box::new(Wayland { queue, state, sway }), either))
}

impl Backend for Wayland {
    fn kind(&self) -> Kind {
        Kind::Wayland { layer_shell: self.state.layer_shell }
    }

    fn snapshot(&mut self) -> io::Result<Snapshot> {
        let unless_blocked = |result: Result<(), WaylandError>| match result {
            Err(WaylandError::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
            other => other.map_err(io::Error::other),
        };
        if let Some(reading) = self.queue.prepare_read() {
            unless_blocked(reading.read().map(drop))?;
        }
        self.queue.dispatch_pending(&mut self.state).map_err(io::Error::other)?;
        unless_blocked(self.queue.flush())?;

        let workspace = self.sway.as_mut().map(Sway::focused_workspace).transpose().unwrap_or_else(|_| {
            self.sway = None;
            None
        });
        let workspace = workspace.flatten();
        let is_on_empty_workspace = workspace.as_ref().is_some_and(|workspace| workspace.focus.is_empty());
        let State { outputs, toplevels, manager, .. } = &self.state;
        let windows = toplevels.iter().filter(|toplevel| toplevel.complete).map(|toplevel| Window {
            key: toplevel.key,
            names: vec![toplevel.app_id.clone()],
            active: toplevel.active,
            showing: !toplevel.minimised
                && !is_on_empty_workspace
                && (toplevel.active || toplevel.outputs.as_ref().is_none_or(|on| !on.is_empty())),
        });
        Ok(Snapshot {
            outputs: outputs.iter().filter_map(|output| output.name.clone()).collect(),
            windows: manager.is_some().then(|| windows.collect()),
            workspace: workspace.map(|workspace| workspace.id),
        })
    }

    fn send(&mut self, order: Order) -> io::Result<()> {
        let (Order::Raise(key) | Order::Close(key)) = order else { return Ok(()) };
        let Some(toplevel) = self.state.toplevels.iter().find(|toplevel| toplevel.key == key) else { return Ok(()) };
        match (order, &self.state.seat) {
            (Order::Close(_), _) => toplevel.handle.close(),
            (_, Some(seat)) => {
                if toplevel.minimised {
                    toplevel.handle.unset_minimized();
                }
                toplevel.handle.activate(seat);
            }
            _ => {}
        }
        // A compositor drops the unread requests of a client that has hung up, as a command soon does.
        self.queue.roundtrip(&mut self.state).map(drop).map_err(io::Error::other)
    }

    fn activation_token(&mut self, app_id: &str) -> Option<String> {
        let request = self.state.activation.as_ref()?.get_activation_token(&self.queue.handle(), ());
        request.set_app_id(app_id.to_owned());
        request.commit();
        self.queue.roundtrip(&mut self.state).ok()?;
        request.destroy();
        self.state.token.take()
    }
}

impl Dispatch<WlRegistry, ()> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        (): &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        match event {
            wl_registry::Event::Global { name, interface, version } => match interface.as_str() {
                "wl_output" => {
                    let proxy = registry.bind(name, version.min(NAMED_OUTPUTS), queue, ());
                    state.outputs.push(Output { global: name, proxy, name: None });
                }
                "wl_seat" if state.seat.is_none() => state.seat = Some(registry.bind(name, 1, queue, ())),
                "xdg_activation_v1" => state.activation = Some(registry.bind(name, 1, queue, ())),
                "zwlr_foreign_toplevel_manager_v1" => {
                    state.manager = Some(registry.bind(name, version.min(2), queue, ()))
                }
                "zwlr_layer_shell_v1" => state.layer_shell = true,
                _ => {}
            },
            wl_registry::Event::GlobalRemove { name } => {
                for output in state.outputs.extract_if(.., |output| output.global == name) {
                    if output.proxy.version() >= NAMED_OUTPUTS {
                        output.proxy.release();
                    }
                }
            }
            _ => {}
        }
    }
}

impl Dispatch<WlOutput, ()> for State {
    fn event(
        state: &mut Self,
        proxy: &WlOutput,
        event: wl_output::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_output::Event::Name { name } = event
            && let Some(output) = state.outputs.iter_mut().find(|output| output.proxy == *proxy)
        {
            output.name = Some(name);
        }
    }
}

impl Dispatch<Manager, ()> for State {
    fn event(state: &mut Self, _: &Manager, event: manager::Event, (): &(), _: &Connection, _: &QueueHandle<Self>) {
        if let manager::Event::Toplevel { toplevel: handle } = event {
            state.opened = state.opened.wrapping_add(1);
            let (key, app_id) = (state.opened, String::new());
            state.toplevels.push(Toplevel {
                handle,
                key,
                app_id,
                active: false,
                minimised: false,
                outputs: None,
                complete: false,
            });
        }
    }

    event_created_child!(State, Manager, [manager::EVT_TOPLEVEL_OPCODE => (Handle, ())]);
}

impl Dispatch<Handle, ()> for State {
    fn event(state: &mut Self, proxy: &Handle, event: handle::Event, (): &(), _: &Connection, _: &QueueHandle<Self>) {
        let Some(index) = state.toplevels.iter().position(|toplevel| toplevel.handle == *proxy) else { return };
        let toplevel = &mut state.toplevels[index];
        match event {
            handle::Event::AppId { app_id } => toplevel.app_id = app_id,
            handle::Event::OutputEnter { output } => toplevel.outputs.get_or_insert_default().push(output),
            handle::Event::OutputLeave { output } => {
                toplevel.outputs.get_or_insert_default().retain(|on| *on != output)
            }
            handle::Event::State { state: flags } => {
                let has = |flag: handle::State| flags.as_chunks().0.contains(&(flag as u32).to_ne_bytes());
                (toplevel.active, toplevel.minimised) = (has(handle::State::Activated), has(handle::State::Minimized));
                if toplevel.active {
                    state.toplevels[index..].rotate_left(1);
                }
            }
            handle::Event::Done => toplevel.complete = true,
            handle::Event::Closed => state.toplevels.remove(index).handle.destroy(),
            _ => {}
        }
    }
}

impl Dispatch<XdgActivationTokenV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &XdgActivationTokenV1,
        event: xdg_activation_token_v1::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_activation_token_v1::Event::Done { token } = event {
            state.token = Some(token);
        }
    }
}

delegate_noop!(State: ignore WlSeat);
delegate_noop!(State: XdgActivationV1);
