//! The daemon's view of a Wayland compositor: what it offers, its outputs and its windows.

use std::error::Error;
use std::io;
use std::os::fd::OwnedFd;

use rustix::event::epoll;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::{self, WlSeat};
use wayland_client::{
    Connection, Dispatch, EventQueue, QueueHandle, WEnum, delegate_dispatch, delegate_noop,
};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_token_v1::{
    self, XdgActivationTokenV1,
};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;

use super::compositor::SESSION_LOCK;
use super::outputs::Outputs;
use super::socket::{exchange, peer_pid};
use super::sway::Sway;
use super::toplevels::{ExtHandle, ExtList, Handle, Manager, Toplevels};
use super::{Abilities, Backend, Compositor, Family, Seat, Snapshot, WindowList, WindowRequest};

struct Wayland {
    connection: Connection,
    /// An epoll descriptor for that connection and sway's sockets.
    wakeups: OwnedFd,
    queue: EventQueue<State>,
    state: State,
    sway: Option<Sway>,
    compositor: Compositor,
    abilities: Abilities,
}

#[derive(Default)]
struct State {
    /// Each global that was offered: its interface, name and version.
    globals: Vec<(String, u32, u32)>,
    outputs: Outputs,
    toplevels: Toplevels,
    seat: Option<WlSeat>,
    devices: Seat,
    activation: Option<XdgActivationV1>,
    token: Option<String>,
}

pub fn connect() -> Result<(Box<dyn Backend>, OwnedFd), Box<dyn Error>> {
    let connection = Connection::connect_to_env()?;
    let mut queue = connection.new_event_queue();
    let mut state = State::default();
    let registry = connection.display().get_registry(&queue.handle(), ());
    // One round for the globals, and one for what they say once bound.
    queue.roundtrip(&mut state)?;
    let offered = |wanted: &str| state.globals.iter().find(|global| global.0 == wanted);
    let windows = if let Some(&(_, name, version)) = offered("zwlr_foreign_toplevel_manager_v1") {
        registry.bind::<Manager, _, _>(name, version.min(3), &queue.handle(), ());
        WindowList::Full
    } else if let Some(&(_, name, _)) = offered("ext_foreign_toplevel_list_v1") {
        registry.bind::<ExtList, _, _>(name, 1, &queue.handle(), ());
        WindowList::NamesOnly
    } else {
        WindowList::Absent
    };
    let layer_shell = offered("zwlr_layer_shell_v1").map_or(0, |global| global.2);
    queue.roundtrip(&mut state)?;

    let wakeups = epoll::create(epoll::CreateFlags::CLOEXEC)?;
    epoll::add(
        &wakeups,
        &connection,
        epoll::EventData::new_u64(0),
        epoll::EventFlags::IN,
    )?;
    let sway = Sway::connect(&connection, &wakeups);
    let interfaces: Vec<_> = state
        .globals
        .iter()
        .map(|global| global.0.clone())
        .collect();
    let family = if sway.is_some() {
        Family::Sway
    } else {
        Family::of(&program_behind(&connection), &interfaces)
    };
    let has = |wanted: &str| interfaces.iter().any(|interface| interface == wanted);
    // KWin would be started again by its wrapper, and a stranger's socket may be systemd's.
    let exits_on_request = !matches!(family, Family::Kwin | Family::Cosmic | Family::Other);
    let abilities = Abilities {
        session_lock: has(SESSION_LOCK),
        idle: has("ext_idle_notifier_v1") || has("org_kde_kwin_idle"),
        monitor_power: has("zwlr_output_power_manager_v1"),
        pid: peer_pid(&connection)
            .filter(|_| exits_on_request)
            .map(i32::cast_unsigned),
    };
    Ok((
        Box::new(Wayland {
            connection,
            wakeups: wakeups.try_clone()?,
            abilities,
            queue,
            state,
            sway,
            compositor: Compositor {
                family,
                layer_shell,
                windows,
            },
        }),
        wakeups,
    ))
}

fn program_behind(connection: &Connection) -> String {
    let pid = peer_pid(connection).unwrap_or_default();
    std::fs::read_to_string(format!("/proc/{pid}/comm")).unwrap_or_default()
}

impl Backend for Wayland {
    fn compositor(&self) -> Compositor {
        self.compositor
    }

    fn abilities(&self) -> Abilities {
        self.abilities
    }

    fn snapshot(&mut self) -> io::Result<Snapshot> {
        exchange(&mut self.queue, &mut self.state)?;
        let workspace = self
            .sway
            .as_mut()
            .map(Sway::focused_workspace)
            .transpose()
            .unwrap_or_else(|_| {
                // sway hangs up on a client that falls far behind with its events.
                self.sway = Sway::connect(&self.connection, &self.wakeups);
                None
            });
        if let Some(sway) = &mut self.sway {
            self.state.toplevels.look_up_pids(|| sway.views());
        }
        let workspace = workspace.flatten();
        let is_on_empty_workspace = workspace
            .as_ref()
            .is_some_and(|workspace| workspace.is_empty);
        let is_listed = self.compositor.windows != WindowList::Absent;
        Ok(Snapshot {
            outputs: self
                .state
                .outputs
                .named()
                .map(|(name, _)| name.to_owned())
                .collect(),
            windows: is_listed.then(|| self.state.toplevels.windows(is_on_empty_workspace)),
            workspace,
            seat: self.state.devices,
            size: self.state.outputs.largest_size(),
        })
    }

    fn send(&mut self, request: WindowRequest) -> io::Result<()> {
        match request {
            WindowRequest::Raise(key) => {
                let windows = self.snapshot()?.windows.unwrap_or_default();
                let in_the_way = windows
                    .iter()
                    .find(|window| window.covers_all && window.key != key);
                // sway gives no focus to a window behind a fullscreen one.
                if let Some(window) = in_the_way.filter(|_| self.compositor.family == Family::Sway)
                {
                    self.state.toplevels.set_aside(window.key);
                }
                if let Some(seat) = &self.state.seat {
                    self.state.toplevels.raise(key, seat);
                }
            }
            WindowRequest::Close(key) => self.state.toplevels.close(key),
            WindowRequest::Maximise(key) => self.state.toplevels.maximise(key),
            WindowRequest::ShowDesktop(_) => return Ok(()),
        }
        // A compositor drops the unread requests of a client that has hung up, as a command soon
        // does.
        self.queue
            .roundtrip(&mut self.state)
            .map(drop)
            .map_err(io::Error::other)
    }

    fn activation_token(&mut self, app_id: &str) -> Option<String> {
        let request = self
            .state
            .activation
            .as_ref()?
            .get_activation_token(&self.queue.handle(), ());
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
            wl_registry::Event::Global {
                name,
                interface,
                version,
            } => match interface.as_str() {
                "wl_output" => state.outputs.add(registry, name, version, queue),
                "wl_seat" if state.seat.is_none() => {
                    state.seat = Some(registry.bind(name, 1, queue, ()))
                }
                "xdg_activation_v1" => state.activation = Some(registry.bind(name, 1, queue, ())),
                _ => state.globals.push((interface, name, version)),
            },
            wl_registry::Event::GlobalRemove { name } => state.outputs.remove(name),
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

impl Dispatch<WlSeat, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlSeat,
        event: wl_seat::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_seat::Event::Capabilities {
            capabilities: WEnum::Value(devices),
        } = event
        {
            state.devices = Seat {
                has_keys: devices.contains(wl_seat::Capability::Keyboard),
                has_pointer: devices.contains(wl_seat::Capability::Pointer),
                has_touch: devices.contains(wl_seat::Capability::Touch),
            };
        }
    }
}

delegate_noop!(State: XdgActivationV1);
delegate_dispatch!(State: [Manager: ()] => Toplevels);
delegate_dispatch!(State: [Handle: ()] => Toplevels);
delegate_dispatch!(State: [ExtList: ()] => Toplevels);
delegate_dispatch!(State: [ExtHandle: ()] => Toplevels);

impl AsMut<Toplevels> for State {
    fn as_mut(&mut self) -> &mut Toplevels {
        &mut self.toplevels
    }
}

delegate_dispatch!(State: [WlOutput: ()] => Outputs);

impl AsMut<Outputs> for State {
    fn as_mut(&mut self) -> &mut Outputs {
        &mut self.outputs
    }
}
