//! Monitors and other programs' windows, over a connection of our own to Wayland or X11.

pub mod bar;
mod compositor;
pub mod idle;
pub mod layers;
pub mod lock_probe;
mod outputs;
pub mod session_lock;
mod socket;
mod sway;
mod toplevels;
mod wayland;
mod x11;

use std::cell::RefCell;
use std::os::fd::OwnedFd;
use std::{env, io};

pub use compositor::{Abilities, Compositor, Family, WindowList};
use glib::IOCondition;
use serde::{Deserialize, Serialize};

use super::event_loop::when_ready;

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Window {
    pub key: u32,
    /// The Wayland app ID, or both parts of `WM_CLASS`.
    pub names: Vec<String>,
    /// Only X11 and sway tell.
    pub pid: Option<u32>,
    /// One line of plain text.
    pub title: String,
    pub active: bool,
    /// Neither minimised nor, as far as we are told, on another workspace.
    pub showing: bool,
    /// Fullscreen, and the last to have had the keyboard.
    pub covers_all: bool,
    /// It belongs in no list of windows, though it can cover the home and have the keyboard. Only
    /// X11 tells.
    pub skips_taskbar: bool,
}

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Snapshot {
    /// Monitors' names, the system's primary first.
    pub outputs: Vec<String>,
    /// The most recently used last. `None` where the compositor does not tell.
    pub windows: Option<Vec<Window>>,
    /// The focused one, which only sway tells of.
    pub workspace: Option<Workspace>,
    pub seat: Seat,
    /// That of the largest monitor, in logical pixels.
    pub size: (i32, i32),
}

/// The kinds of input device that are plugged in. X11 always claims keys.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Seat {
    pub has_keys: bool,
    pub has_pointer: bool,
    pub has_touch: bool,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Workspace {
    pub id: u64,
    pub output: String,
    pub is_empty: bool,
}

#[derive(Clone, Copy)]
pub enum WindowRequest {
    Raise(u32),
    Close(u32),
    /// It leaves a dialog as it is.
    Maximise(u32),
    ShowDesktop(bool),
}

fn named(variable: &str) -> Option<String> {
    env::var(variable).ok().filter(|value| !value.is_empty())
}

fn wants_x11() -> bool {
    named("GDK_BACKEND").is_some_and(|backends| backends.starts_with("x11"))
}

/// Whether the environment names an X11 display, and no Wayland one.
pub fn is_x11() -> bool {
    named("WAYLAND_DISPLAY").is_none() && named("DISPLAY").is_some()
}

trait Backend {
    fn compositor(&self) -> Compositor;
    /// Takes in what the server has sent, without blocking.
    fn snapshot(&mut self) -> io::Result<Snapshot>;
    fn send(&mut self, request: WindowRequest) -> io::Result<()>;
    fn activation_token(&mut self, app_id: &str) -> Option<String>;

    fn abilities(&self) -> Abilities {
        Abilities::default()
    }
}

pub struct Display {
    backend: RefCell<Box<dyn Backend>>,
    socket: OwnedFd,
    /// Rung after a request, which may have read events that the socket then no longer announces.
    bell: (async_channel::Sender<()>, async_channel::Receiver<()>),
}

impl Display {
    /// Connects to the display that GTK would choose.
    pub fn connect() -> Result<Self, String> {
        let wayland = named("WAYLAND_DISPLAY")
            .filter(|_| !wants_x11())
            .map(|name| {
                wayland::connect().map_err(|cause| {
                    format!("cannot connect to the Wayland display {name}: {cause}")
                })
            });
        let x11 = || {
            let name = named("DISPLAY")?;
            Some(
                x11::connect()
                    .map_err(|cause| format!("cannot connect to the X11 display {name}: {cause}")),
            )
        };
        let (backend, socket) = match wayland {
            Some(Ok(connected)) => connected,
            Some(Err(cause)) => x11().and_then(Result::ok).ok_or(cause)?,
            None => x11().ok_or("no display: neither WAYLAND_DISPLAY nor DISPLAY is set")??,
        };
        Ok(Self {
            backend: RefCell::new(backend),
            socket,
            bell: async_channel::bounded(1),
        })
    }

    pub fn compositor(&self) -> Compositor {
        self.backend.borrow().compositor()
    }

    pub fn abilities(&self) -> Abilities {
        self.backend.borrow().abilities()
    }

    /// Fails once the display has gone.
    pub fn snapshot(&self) -> io::Result<Snapshot> {
        self.ask(|backend| backend.snapshot())
    }

    /// Waits until things differ from `known`.
    pub async fn changed(&self, known: &Snapshot) -> io::Result<Snapshot> {
        loop {
            let differing = when_ready(&self.socket, IOCondition::IN, || {
                let now = self.backend.borrow_mut().snapshot()?;
                if now == *known {
                    Err(io::ErrorKind::WouldBlock.into())
                } else {
                    Ok(now)
                }
            });
            let rung = async {
                let _ = self.bell.1.recv().await;
                None
            };
            if let Some(result) =
                futures_lite::future::or(async { Some(differing.await) }, rung).await
            {
                return result;
            }
        }
    }

    pub fn send(&self, request: WindowRequest) {
        // A lost display is noticed by whoever waits for changes.
        let _ = self.ask(|backend| backend.send(request));
    }

    /// A token for a launch that no click or key press of ours stands behind.
    pub fn activation_token(&self, app_id: &str) -> Option<String> {
        self.ask(|backend| backend.activation_token(app_id))
    }

    fn ask<T>(&self, question: impl FnOnce(&mut dyn Backend) -> T) -> T {
        let _ = self.bell.0.try_send(());
        question(&mut **self.backend.borrow_mut())
    }
}
