//! Monitors from RandR, and windows from the window manager's EWMH properties.
//!
//! Two threads share the one connection, so that the main loop never waits for the server. One
//! follows its events, and the other makes our requests in their order.

use std::error::Error;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;

use async_channel::{Receiver, Sender};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::randr::{ConnectionExt as _, NotifyMask};
use x11rb::protocol::res::{ClientIdMask, ClientIdSpec, ConnectionExt as _};
use x11rb::protocol::xinput::{
    self, ConnectionExt as _, DeviceClassData, DeviceType, TouchMode, XIEventMask,
};
use x11rb::protocol::xkb::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ChangeWindowAttributesAux, ClientMessageEvent, ConnectionExt, EventMask, Screen,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{
    Abilities, Backend, Compositor, Display, Family, Publisher, Seat, Snapshot, Window, WindowList,
    WindowRequest,
};
use crate::model::input::Finger;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        _NET_ACTIVE_WINDOW,
        _NET_CLIENT_LIST_STACKING,
        _NET_CLOSE_WINDOW,
        _NET_CURRENT_DESKTOP,
        _NET_SHOWING_DESKTOP,
        _NET_WM_DESKTOP,
        _NET_WM_NAME,
        _NET_WM_STATE,
        _NET_WM_STATE_FULLSCREEN,
        _NET_WM_STATE_HIDDEN,
        _NET_WM_STATE_MAXIMIZED_HORZ,
        _NET_WM_STATE_MAXIMIZED_VERT,
        _NET_WM_STATE_SKIP_TASKBAR,
        _NET_WM_WINDOW_TYPE,
        _NET_WM_WINDOW_TYPE_DESKTOP,
        _NET_WM_WINDOW_TYPE_DOCK,
        _XKB_RULES_NAMES,
    }
}

/// EWMH's source for requests that stand for the user's own action.
const FROM_PAGER: u32 = 2;
const ADD_STATE: u32 = 1;
const ALL_DESKTOPS: u32 = u32::MAX;

pub struct Server {
    pub connection: RustConnection,
    pub screen: Screen,
    /// The shade's handle, or the last that there was.
    pub edge_window: AtomicU32,
    root: u32,
    atoms: Atoms,
}

type Work = Box<dyn FnOnce(&Server) + Send>;

/// The way to the thread that makes requests.
#[derive(Clone)]
pub struct Worker {
    work: Sender<Work>,
    /// What the pointer's first button does on the home bar, and on the shade's handle.
    pub fingers: Receiver<Finger>,
    pub fingers_on_edge: Receiver<Finger>,
}

/// Set once the display is connected.
pub static WORKER: OnceLock<Worker> = OnceLock::new();

impl Worker {
    pub fn run(&self, work: impl FnOnce(&Server) + Send + 'static) {
        let _ = self.work.try_send(Box::new(work));
    }

    /// By the time of the answer, the server has carried out all earlier work.
    pub async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Server) -> T + Send + 'static,
    ) -> Option<T> {
        let (reply, answer) = async_channel::bounded(1);
        self.run(move |server| drop(reply.try_send(question(server))));
        answer.recv().await.ok()
    }
}

pub fn connect() -> Result<Display, Box<dyn Error>> {
    let (connection, screen) = x11rb::connect(None)?;
    let screen = connection
        .setup()
        .roots
        .get(screen)
        .ok_or("no such screen")?
        .clone();
    let root = screen.root;
    let atoms = Atoms::new(&connection)?.reply()?;
    let changes = EventMask::PROPERTY_CHANGE | EventMask::STRUCTURE_NOTIFY;
    connection
        .change_window_attributes(root, &ChangeWindowAttributesAux::new().event_mask(changes))?;
    // A server without RandR has one nameless monitor.
    let _ =
        connection.randr_select_input(root, NotifyMask::SCREEN_CHANGE | NotifyMask::OUTPUT_CHANGE);
    // One without XInput 2.2 has no touch screen.
    let _ = connection
        .xinput_xi_query_version(2, 2)
        .map(|cookie| cookie.reply());
    let plugging = xinput::EventMask {
        deviceid: xinput::Device::ALL.into(),
        mask: vec![XIEventMask::HIERARCHY],
    };
    let _ = connection.xinput_xi_select_events(root, &[plugging]);
    // One without XKB has one layout.
    let _ = follow_layout(&connection);
    let server = Arc::new(Server {
        connection,
        screen,
        edge_window: AtomicU32::new(0),
        root,
        atoms,
    });
    let (work, queued) = async_channel::unbounded::<Work>();
    let (felt, fingers) = async_channel::unbounded();
    let (felt_on_edge, fingers_on_edge) = async_channel::unbounded();
    let worker = Worker {
        work,
        fingers,
        fingers_on_edge,
    };
    let compositor = Compositor {
        family: Family::X11,
        layer_shell: 0,
        windows: WindowList::Full,
    };
    let _ = WORKER.set(worker.clone());
    let socket = server.connection.stream().as_fd();
    let (display, publisher) = Display::new(
        Backend::X11(worker),
        socket,
        compositor,
        Abilities::default(),
    )?;
    let followed = server.clone();
    thread::Builder::new().spawn(move || followed.follow(&publisher, [&felt, &felt_on_edge]))?;
    thread::Builder::new().spawn(move || {
        while let Ok(work) = queued.recv_blocking() {
            work(&server);
            let _ = server.connection.sync();
        }
    })?;
    Ok(display)
}

fn follow_layout(connection: &RustConnection) -> Result<(), Box<dyn Error>> {
    connection.xkb_use_extension(1, 0)?.reply()?;
    let switches = xkb::SelectEventsAuxStateNotify {
        affect_state: xkb::StatePart::GROUP_STATE,
        state_details: xkb::StatePart::GROUP_STATE,
    };
    let (no_events, no_parts) = (xkb::EventType::default(), xkb::MapPart::default());
    connection.xkb_select_events(
        xkb::ID::USE_CORE_KBD.into(),
        no_events,
        no_events,
        no_parts,
        no_parts,
        &xkb::SelectEventsAux::new().state_notify(switches),
    )?;
    Ok(())
}

/// With the window that it is on.
fn finger_of(event: &Event) -> Option<(u32, Finger)> {
    let place = |x: i16, y: i16| (x.into(), y.into());
    Some(match event {
        Event::ButtonPress(press) if press.detail == 1 => {
            (press.event, Finger::Down(place(press.root_x, press.root_y)))
        }
        Event::MotionNotify(motion) => (
            motion.event,
            Finger::Moved(place(motion.root_x, motion.root_y)),
        ),
        Event::ButtonRelease(release) if release.detail == 1 => (release.event, Finger::Up),
        _ => return None,
    })
}

impl Server {
    /// Empty if the property is not set or the window has gone.
    fn bytes(&self, window: u32, property: Atom) -> Vec<u8> {
        let request = self
            .connection
            .get_property(false, window, property, AtomEnum::ANY, 0, 4096);
        request
            .ok()
            .and_then(|cookie| cookie.reply().ok())
            .map(|reply| reply.value)
            .unwrap_or_default()
    }

    fn numbers(&self, window: u32, property: Atom) -> Vec<u32> {
        self.bytes(window, property)
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u32::from_ne_bytes)
            .collect()
    }

    /// From the server, since `_NET_WM_PID` may be missing, or count within a sandbox.
    fn pid(&self, window: u32) -> Option<u32> {
        let wanted = ClientIdSpec {
            client: window,
            mask: ClientIdMask::LOCAL_CLIENT_PID,
        };
        let answer = self
            .connection
            .res_query_client_ids(&[wanted])
            .ok()?
            .reply()
            .ok()?;
        answer.ids.first()?.value.first().copied()
    }

    fn title(&self, window: u32) -> String {
        let title = match self.bytes(window, self.atoms._NET_WM_NAME) {
            // The older property is in Latin-1, unless the program was careless.
            none if none.is_empty() => String::from_utf8(
                self.bytes(window, AtomEnum::WM_NAME.into()),
            )
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()),
            text => String::from_utf8_lossy(&text).into_owned(),
        };
        crate::model::text::plain(&title)
    }

    /// Titles change often, so the rest is not read again for one.
    fn follow_title(&self, event: &Event, known: &mut Option<Snapshot>) {
        if let Event::PropertyNotify(change) = event
            && [self.atoms._NET_WM_NAME, AtomEnum::WM_NAME.into()].contains(&change.atom)
        {
            let title = self.title(change.window);
            let mut windows = known
                .iter_mut()
                .flat_map(|known| known.windows.iter_mut().flatten());
            if let Some(window) = windows.find(|window| window.key == change.window) {
                window.title = title;
            }
        }
    }

    fn outputs(&self) -> Option<Vec<String>> {
        let mut monitors = self
            .connection
            .randr_get_monitors(self.root, true)
            .ok()?
            .reply()
            .ok()?
            .monitors;
        // GTK knows no monitor that lacks an output.
        monitors.retain(|monitor| !monitor.outputs.is_empty());
        monitors.sort_by_key(|monitor| !monitor.primary);
        // Mirrored monitors show one home.
        let mut places = Vec::new();
        monitors.retain(|monitor| {
            !places.contains(&(monitor.x, monitor.y)) && {
                places.push((monitor.x, monitor.y));
                true
            }
        });
        let name = |atom| {
            String::from_utf8(self.connection.get_atom_name(atom).ok()?.reply().ok()?.name).ok()
        };
        monitors.iter().map(|monitor| name(monitor.name)).collect()
    }

    fn size(&self) -> Option<(i32, i32)> {
        let root = self.connection.get_geometry(self.root).ok()?.reply().ok()?;
        Some((root.width.into(), root.height.into()))
    }

    fn seat(&self) -> Seat {
        let devices = self
            .connection
            .xinput_xi_query_device(xinput::Device::ALL)
            .ok();
        let devices = devices
            .and_then(|cookie| cookie.reply().ok())
            .map(|reply| reply.infos);
        let mut seat = Seat {
            has_keys: true,
            ..Seat::default()
        };
        for device in devices.unwrap_or_default() {
            let is_screen = device.classes.iter().any(|class| {
                matches!(&class.data, DeviceClassData::Touch(touch) if touch.mode == TouchMode::DIRECT)
            });
            if device.type_ == DeviceType::SLAVE_POINTER && device.enabled {
                seat.has_touch |= is_screen;
                seat.has_pointer |= !is_screen && !device.name.ends_with(b"XTEST pointer");
            }
        }
        seat
    }

    fn windows(&self) -> Option<Vec<Window>> {
        let atoms = &self.atoms;
        // Without a window manager that speaks EWMH there is no list.
        let desktop = *self
            .numbers(self.root, atoms._NET_CURRENT_DESKTOP)
            .first()?;
        let active = self.numbers(self.root, atoms._NET_ACTIVE_WINDOW);
        let furniture = [
            atoms._NET_WM_WINDOW_TYPE_DESKTOP,
            atoms._NET_WM_WINDOW_TYPE_DOCK,
        ];
        let is_app = |&key: &u32| {
            !self
                .numbers(key, atoms._NET_WM_WINDOW_TYPE)
                .iter()
                .any(|kind| furniture.contains(kind))
        };
        let describe = |key| {
            let watch = ChangeWindowAttributesAux::new().event_mask(EventMask::PROPERTY_CHANGE);
            let _ = self.connection.change_window_attributes(key, &watch);
            let class = self.bytes(key, AtomEnum::WM_CLASS.into());
            let is_here = self
                .numbers(key, atoms._NET_WM_DESKTOP)
                .first()
                .is_none_or(|&on| on == desktop || on == ALL_DESKTOPS);
            let state = self.numbers(key, atoms._NET_WM_STATE);
            Window {
                key,
                names: String::from_utf8_lossy(&class)
                    .split_terminator('\0')
                    .map(str::to_owned)
                    .collect(),
                pid: self.pid(key),
                title: self.title(key),
                active: active.contains(&key),
                showing: is_here && !state.contains(&atoms._NET_WM_STATE_HIDDEN),
                skips_taskbar: state.contains(&atoms._NET_WM_STATE_SKIP_TASKBAR),
                covers_all: state.contains(&atoms._NET_WM_STATE_FULLSCREEN),
                parent: self.numbers(key, AtomEnum::WM_TRANSIENT_FOR.into()).pop(),
            }
        };
        let stack = self.numbers(self.root, atoms._NET_CLIENT_LIST_STACKING);
        let mut windows: Vec<_> = stack.into_iter().filter(is_app).map(describe).collect();
        let top = windows.iter().rposition(|window| window.showing);
        for (place, window) in windows.iter_mut().enumerate() {
            window.covers_all &= top == Some(place);
        }
        Some(windows)
    }

    /// The code of the one in use, where there are several.
    fn keyboard_layout(&self) -> Option<String> {
        let names = self.bytes(self.root, self.atoms._XKB_RULES_NAMES);
        let names = String::from_utf8_lossy(&names);
        // The rules and the model come first.
        let layouts = names.split('\0').nth(2).filter(|all| all.contains(','))?;
        let state = self.connection.xkb_get_state(xkb::ID::USE_CORE_KBD.into());
        let group = u8::from(state.ok()?.reply().ok()?.group);
        layouts
            .split(',')
            .nth(group.into())
            .map(crate::model::text::plain)
    }

    fn matters(&self, event: &Event) -> bool {
        let atoms = &self.atoms;
        let read = [
            atoms._NET_ACTIVE_WINDOW,
            atoms._NET_CLIENT_LIST_STACKING,
            atoms._NET_CURRENT_DESKTOP,
            atoms._NET_WM_DESKTOP,
            atoms._NET_WM_STATE,
            atoms._XKB_RULES_NAMES,
            AtomEnum::WM_CLASS.into(),
            AtomEnum::WM_TRANSIENT_FOR.into(),
        ];
        match event {
            Event::PropertyNotify(change) => read.contains(&change.atom),
            Event::Error(_) => false,
            _ => true,
        }
    }

    /// Publishes a snapshot after each change, until the display has gone.
    fn follow(&self, publisher: &Publisher, [on_bar, on_edge]: [&Sender<Finger>; 2]) -> Option<()> {
        let mut known = None::<Snapshot>;
        loop {
            // Events may come while properties are read, so publish only when none is left.
            let event = match (self.connection.poll_for_event().ok()?, &known) {
                (Some(event), _) => event,
                (None, Some(snapshot)) => {
                    publisher.publish(snapshot.clone());
                    self.connection.wait_for_event().ok()?
                }
                (None, None) => {
                    known = Some(Snapshot {
                        outputs: self.outputs().unwrap_or_default(),
                        windows: self.windows(),
                        workspace: None,
                        seat: self.seat(),
                        size: self.size().unwrap_or_default(),
                        keyboard_layout: self.keyboard_layout(),
                        is_super_down: false,
                    });
                    continue;
                }
            };
            self.follow_title(&event, &mut known);
            if let Some((window, finger)) = finger_of(&event) {
                let is_on_edge = window == self.edge_window.load(Ordering::Relaxed);
                let _ = if is_on_edge { on_edge } else { on_bar }.try_send(finger);
            } else if self.matters(&event) {
                known = None;
            }
        }
    }

    pub fn send(&self, request: WindowRequest) {
        let (window, kind, data) = match request {
            WindowRequest::Raise(window) => (
                window,
                self.atoms._NET_ACTIVE_WINDOW,
                [FROM_PAGER, 0, 0, 0, 0],
            ),
            WindowRequest::Close(window) => (
                window,
                self.atoms._NET_CLOSE_WINDOW,
                [0, FROM_PAGER, 0, 0, 0],
            ),
            WindowRequest::Maximise(window)
                if !self
                    .bytes(window, AtomEnum::WM_TRANSIENT_FOR.into())
                    .is_empty() =>
            {
                return;
            }
            WindowRequest::Maximise(window) => (
                window,
                self.atoms._NET_WM_STATE,
                [
                    ADD_STATE,
                    self.atoms._NET_WM_STATE_MAXIMIZED_HORZ,
                    self.atoms._NET_WM_STATE_MAXIMIZED_VERT,
                    FROM_PAGER,
                    0,
                ],
            ),
            WindowRequest::ShowDesktop(show) => (
                self.root,
                self.atoms._NET_SHOWING_DESKTOP,
                [show.into(), 0, 0, 0, 0],
            ),
        };
        let to_manager = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
        let message = ClientMessageEvent::new(32, window, kind, data);
        let _ = self
            .connection
            .send_event(false, self.root, to_manager, message);
    }
}
