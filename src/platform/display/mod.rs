//! Monitors and other programs' windows, over one connection to Wayland or X11.

#[macro_use]
mod client;

pub mod bar;
pub mod clipboard;
mod compositor;
pub mod dialogs;
pub mod gamma;
pub mod idle;
pub mod lock_probe;
pub mod output_manager;
pub mod screencopy;
pub mod session_lock;
mod socket;
mod sway;
pub mod top_edge;
mod wayland;
pub mod window_copy;
mod x11;

use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, OnceLock};
use std::{env, io};

pub use client::{as_io, layers};
pub use compositor::{Abilities, Compositor, Family, WindowList};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::{Deserialize, Serialize};
pub use sway::run_sway_commands;

use super::sync::lock;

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
    /// The key of the window that this one is a dialog of.
    pub parent: Option<u32>,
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
    /// The name of the one in use, where there are several. Only sway, labwc and X11 tell.
    pub keyboard_layout: Option<String>,
    /// Only labwc tells.
    pub is_super_down: bool,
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

static HAS_SESSION_LOCK: OnceLock<bool> = OnceLock::new();

/// Tells this process whether its compositor has ext-session-lock. Connecting does so too.
pub fn note_session_lock(is_offered: bool) {
    HAS_SESSION_LOCK.get_or_init(|| is_offered);
}

/// False while that is not known.
pub fn lacks_session_lock() -> bool {
    is_x11() || HAS_SESSION_LOCK.get() == Some(&false)
}

enum Backend {
    Wayland(wayland::Wayland),
    X11(x11::Worker),
}

/// Once it is connected, no call waits for the server on the main loop.
pub struct Display {
    backend: Backend,
    socket: OwnedFd,
    compositor: Compositor,
    abilities: Abilities,
    latest: Arc<Mutex<Snapshot>>,
    /// Tells of each new snapshot, and closes when the display has gone.
    news: async_channel::Receiver<()>,
}

/// Held by the task or thread that follows the server.
struct Publisher {
    latest: Arc<Mutex<Snapshot>>,
    news: async_channel::Sender<()>,
}

impl Publisher {
    fn publish(&self, snapshot: Snapshot) {
        *lock(&self.latest) = snapshot;
        let _ = self.news.try_send(());
    }
}

fn gone() -> io::Error {
    io::ErrorKind::BrokenPipe.into()
}

impl Display {
    fn new(
        backend: Backend,
        socket: BorrowedFd<'_>,
        compositor: Compositor,
        abilities: Abilities,
    ) -> io::Result<(Self, Publisher)> {
        let (sender, news) = async_channel::bounded(1);
        let publisher = Publisher {
            latest: Arc::default(),
            news: sender,
        };
        let display = Self {
            backend,
            socket: socket.try_clone_to_owned()?,
            compositor,
            abilities,
            latest: publisher.latest.clone(),
            news,
        };
        Ok((display, publisher))
    }

    /// Connects to the display that GTK would choose. A process does so once.
    pub async fn connect() -> Result<Self, String> {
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
        let display = match wayland {
            Some(Ok(connected)) => connected,
            Some(Err(cause)) => x11().and_then(Result::ok).ok_or(cause)?,
            None => x11().ok_or("no display: neither WAYLAND_DISPLAY nor DISPLAY is set")??,
        };
        note_session_lock(display.abilities.session_lock);
        display.news.recv().await.or(Err("the display has gone"))?;
        Ok(display)
    }

    pub fn compositor(&self) -> Compositor {
        self.compositor
    }

    pub fn abilities(&self) -> Abilities {
        self.abilities
    }

    pub fn screencopy(&self) -> Option<&screencopy::Screencopy> {
        match &self.backend {
            Backend::Wayland(wayland) => wayland.screencopy.as_ref(),
            Backend::X11(_) => None,
        }
    }

    /// Fails once the display has gone, even if its follower has not noticed yet.
    pub fn snapshot(&self) -> io::Result<Snapshot> {
        let mut socket = [PollFd::new(&self.socket, PollFlags::RDHUP)];
        if self.news.is_closed() || poll(&mut socket, Some(&Timespec::default())) == Ok(1) {
            return Err(gone());
        }
        Ok(lock(&self.latest).clone())
    }

    /// Waits until things differ from `known`. Only one task may wait.
    pub async fn changed(&self, known: &Snapshot) -> io::Result<Snapshot> {
        while *lock(&self.latest) == *known {
            self.news.recv().await.map_err(|_| gone())?;
        }
        self.snapshot()
    }

    /// A lost display is noticed by whoever waits for changes.
    pub fn send(&self, request: WindowRequest) {
        match &self.backend {
            Backend::Wayland(wayland) => wayland.send(request, &lock(&self.latest)),
            Backend::X11(worker) => worker.run(move |server| server.send(request)),
        }
    }

    /// Raises a window, and its dialogs above it.
    pub fn raise_with_dialogs(&self, key: u32) {
        let windows = lock(&self.latest).windows.clone().unwrap_or_default();
        let groups = dialogs::group(&windows.iter().collect::<Vec<_>>());
        let own = groups.into_iter().filter(|group| group.window.key == key);
        self.send(WindowRequest::Raise(key));
        for dialog in own.flat_map(|group| group.dialogs) {
            self.send(WindowRequest::Raise(dialog.key));
        }
    }

    /// Waits until the server has read every request. It drops the unread ones of a client that has
    /// hung up, as a command soon does.
    pub async fn sync(&self) {
        match &self.backend {
            Backend::Wayland(wayland) => wayland.client.sync().await,
            Backend::X11(worker) => worker.ask(|_| ()).await,
        };
    }

    /// A token for a launch that no click or key press of ours stands behind.
    pub async fn activation_token(&self, app_id: &str) -> Option<String> {
        match &self.backend {
            Backend::Wayland(wayland) => wayland.activation_token(app_id).await,
            Backend::X11(_) => Some(format!(
                "doorsill-{}-{:08x}",
                std::process::id(),
                glib::random_int()
            )),
        }
    }
}
