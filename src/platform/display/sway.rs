//! sway's own socket. Over Wayland, a window on another workspace looks as if it were showing,
//! and no window has a process.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, epoll, poll};
use rustix::io::Errno;
use serde::Deserialize;
use serde_json::Value;

use super::Workspace;
use super::socket::peer_pid;

const MAGIC: &[u8] = b"i3-ipc";
const GET_WORKSPACES: u32 = 1;
const SUBSCRIBE: u32 = 2;
const GET_TREE: u32 = 4;
/// How long the main loop waits for an answer.
const ANSWER_LIMIT: Duration = Duration::from_secs(1);

#[derive(Deserialize)]
struct Listed {
    id: u64,
    output: String,
    focused: bool,
    /// Its windows, by recent focus.
    focus: Vec<u64>,
}

/// A window as sway has it.
pub struct View {
    pub id: u64,
    pub pid: u32,
    /// The app ID or class.
    pub name: String,
    pub title: String,
}

fn collect_views(node: &Value, views: &mut Vec<View>) {
    if let (Some(id), Some(pid)) = (node["id"].as_u64(), node["pid"].as_u64()) {
        let name = node["app_id"]
            .as_str()
            .or(node["window_properties"]["class"].as_str());
        let title = node["name"].as_str().unwrap_or_default().to_owned();
        views.push(View {
            id,
            pid: pid as u32,
            name: name.unwrap_or_default().to_owned(),
            title,
        });
    }
    for child in ["nodes", "floating_nodes"]
        .iter()
        .filter_map(|kind| node[kind].as_array())
        .flatten()
    {
        collect_views(child, views);
    }
}

pub struct Sway {
    /// Readable when the focused workspace may have changed.
    events: UnixStream,
    requests: UnixStream,
    /// What has come so far of an answer.
    received: Vec<u8>,
    /// We have stopped waiting for an answer, and it must not be taken for that to a later
    /// question.
    is_overdue: bool,
    workspace: Option<Workspace>,
    is_workspace_current: bool,
}

fn send(mut socket: &UnixStream, kind: u32, question: &[u8]) -> io::Result<()> {
    let length = (question.len() as u32).to_ne_bytes();
    socket.write_all(&[MAGIC, &length, &kind.to_ne_bytes(), question].concat())
}

/// Appends all that has come, without blocking. It fails if sway has hung up.
fn read_available(mut socket: &UnixStream, into: &mut Vec<u8>) -> io::Result<()> {
    match socket.read_to_end(into) {
        Ok(_) => Err(io::ErrorKind::UnexpectedEof.into()),
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
        Err(error) => Err(error),
    }
}

/// A message's content, once all of it has come.
fn content_of(message: &[u8]) -> Option<&[u8]> {
    let (header, rest) = message.split_first_chunk::<{ MAGIC.len() + 8 }>()?;
    let [.., a, b, c, d, _, _, _, _] = *header;
    rest.get(..u32::from_ne_bytes([a, b, c, d]) as usize)
}

impl Sway {
    /// `None` unless `SWAYSOCK` leads to the compositor behind `wayland`: a nested one inherits the
    /// variable. The epoll descriptor `wakeups` becomes readable when there is news, or a late
    /// answer.
    pub fn connect(wayland: impl AsFd, wakeups: impl AsFd) -> Option<Self> {
        let connect = || {
            let socket = UnixStream::connect(std::env::var_os("SWAYSOCK")?).ok()?;
            socket.set_nonblocking(true).ok()?;
            epoll::add(
                &wakeups,
                &socket,
                epoll::EventData::new_u64(0),
                epoll::EventFlags::IN,
            )
            .ok()?;
            Some(socket)
        };
        let events = connect()?;
        let requests = connect()?;
        if peer_pid(&events)? != peer_pid(wayland)? {
            return None;
        }
        // The answer to this is read as one more event.
        send(&events, SUBSCRIBE, br#"["workspace", "window"]"#).ok()?;
        Some(Self {
            events,
            requests,
            received: Vec::new(),
            is_overdue: false,
            workspace: None,
            is_workspace_current: false,
        })
    }

    /// `None` while sway is late. Its late answer wakes the caller, who then asks again.
    fn ask(&mut self, kind: u32) -> io::Result<Option<String>> {
        if self.is_overdue {
            return Ok(None);
        }
        send(&self.requests, kind, b"")?;
        let deadline = Instant::now() + ANSWER_LIMIT;
        loop {
            if let Some(answer) = self.take_answer()? {
                return Ok(Some(answer));
            }
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                self.is_overdue = true;
                return Ok(None);
            };
            let left = Timespec::try_from(left).map_err(io::Error::other)?;
            match poll(
                &mut [PollFd::new(&self.requests, PollFlags::IN)],
                Some(&left),
            ) {
                Ok(_) | Err(Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn take_answer(&mut self) -> io::Result<Option<String>> {
        read_available(&self.requests, &mut self.received)?;
        // sway passes titles on as they are, even if they are not UTF-8.
        let answer =
            content_of(&self.received).map(|answer| String::from_utf8_lossy(answer).into_owned());
        if answer.is_some() {
            self.received = Vec::new();
        }
        Ok(answer)
    }

    /// `None` if sway does not answer in time.
    pub fn views(&mut self) -> Option<Vec<View>> {
        let tree = self.ask(GET_TREE).ok()??;
        let mut views = Vec::new();
        collect_views(&serde_json::from_str(&tree).unwrap_or_default(), &mut views);
        Some(views)
    }

    /// While sway is late, this is the last one that it told of. It fails if sway has hung up.
    pub fn focused_workspace(&mut self) -> io::Result<Option<Workspace>> {
        let mut events = Vec::new();
        read_available(&self.events, &mut events)?;
        self.is_workspace_current &= events.is_empty();
        if self.take_answer()?.is_some() {
            self.is_overdue = false;
        }
        if !self.is_workspace_current
            && let Some(answer) = self.ask(GET_WORKSPACES)?
        {
            let all: Vec<Listed> = serde_json::from_str(&answer).unwrap_or_default();
            let focused = all.into_iter().find(|workspace| workspace.focused);
            self.workspace = focused.map(|listed| Workspace {
                id: listed.id,
                output: listed.output,
                is_empty: listed.focus.is_empty(),
            });
            self.is_workspace_current = true;
        }
        Ok(self.workspace.clone())
    }
}
