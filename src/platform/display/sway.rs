//! sway's own socket. Over Wayland, a window on another workspace looks as if it were showing,
//! and no window has a process.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use glib::IOCondition;
use serde::Deserialize;
use serde_json::Value;

use super::Workspace;
use super::socket::peer_pid;
use crate::platform::event_loop::when_ready;

const MAGIC: &[u8] = b"i3-ipc";
const RUN_COMMAND: u32 = 0;
const GET_WORKSPACES: u32 = 1;
const SUBSCRIBE: u32 = 2;
const GET_TREE: u32 = 4;
const GET_INPUTS: u32 = 100;

#[derive(Deserialize)]
struct Listed {
    id: u64,
    output: String,
    focused: bool,
    /// Its windows, by recent focus.
    focus: Vec<u64>,
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(default)]
struct Keyboard {
    identifier: String,
    xkb_layout_names: Vec<Option<String>>,
    xkb_active_layout_name: Option<String>,
}

/// A window as sway has it.
pub struct View {
    pub id: u64,
    pub pid: u32,
    /// The app ID or class.
    pub name: String,
    pub title: String,
    pub is_floating: bool,
    /// The left, top, right and bottom of its content, among all the monitors.
    pub edges: [i32; 4],
}

fn edges_of(node: &Value) -> [i32; 4] {
    let number = |rectangle: &str, name: &str| node[rectangle][name].as_i64().unwrap_or(0) as i32;
    let [left, top] =
        ["x", "y"].map(|axis| number("rect", axis).saturating_add(number("window_rect", axis)));
    let [width, height] = ["width", "height"].map(|side| number("window_rect", side));
    [
        left,
        top,
        left.saturating_add(width),
        top.saturating_add(height),
    ]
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
            is_floating: node["type"] == "floating_con",
            edges: edges_of(node),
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
    workspace: Option<Workspace>,
    is_workspace_current: bool,
    /// Those with several layouts. The one whose layout changed last is first.
    keyboards: Vec<Keyboard>,
    are_keyboards_current: bool,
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

fn open() -> Option<UnixStream> {
    let socket = UnixStream::connect(std::env::var_os("SWAYSOCK")?).ok()?;
    socket.set_nonblocking(true).ok()?;
    Some(socket)
}

/// It must be awaited to its end, or its answer is taken for that to the next question.
async fn ask(socket: &UnixStream, kind: u32, question: &str) -> io::Result<String> {
    send(socket, kind, question.as_bytes())?;
    let mut received = Vec::new();
    when_ready(socket, IOCondition::IN, || {
        read_available(socket, &mut received)?;
        let answer = content_of(&received).ok_or(io::ErrorKind::WouldBlock)?;
        // sway passes titles on as they are, even if they are not UTF-8.
        Ok(String::from_utf8_lossy(answer).into_owned())
    })
    .await
}

/// Fails with sway's words for the first command that it refuses. Call it only under sway.
pub async fn run_sway_commands(commands: &[String]) -> io::Result<()> {
    let socket = open().ok_or(io::ErrorKind::NotConnected)?;
    for command in commands {
        let answer: Value = serde_json::from_str(&ask(&socket, RUN_COMMAND, command).await?)?;
        if let Some(cause) = answer[0]["error"].as_str() {
            return Err(io::Error::other(cause));
        }
    }
    Ok(())
}

async fn views_through(socket: &UnixStream) -> io::Result<Vec<View>> {
    let tree = ask(socket, GET_TREE, "").await?;
    let mut views = Vec::new();
    collect_views(&serde_json::from_str(&tree).unwrap_or_default(), &mut views);
    Ok(views)
}

/// Call it only under sway.
pub async fn find_view(id: u64) -> Option<View> {
    let views = views_through(&open()?).await.ok()?;
    views.into_iter().find(|view| view.id == id)
}

impl Sway {
    /// `None` unless `SWAYSOCK` leads to the compositor behind `wayland`: a nested one inherits the
    /// variable.
    pub fn connect(wayland: impl AsFd) -> Option<Self> {
        let events = open()?;
        let requests = open()?;
        if peer_pid(&events)? != peer_pid(wayland)? {
            return None;
        }
        // The answer to this is read as one more event.
        send(&events, SUBSCRIBE, br#"["workspace", "window", "input"]"#).ok()?;
        Some(Self {
            events,
            requests,
            workspace: None,
            is_workspace_current: false,
            keyboards: Vec::new(),
            are_keyboards_current: false,
        })
    }

    async fn ask(&self, kind: u32) -> io::Result<String> {
        ask(&self.requests, kind, "").await
    }

    pub async fn views(&self) -> io::Result<Vec<View>> {
        views_through(&self.requests).await
    }

    /// Waits until the focused workspace may have changed, or sway has hung up.
    pub async fn news(&mut self) {
        let _ = when_ready(&self.events, IOCondition::IN, || {
            (&self.events).read(&mut [0])
        })
        .await;
        self.is_workspace_current = false;
    }

    /// It fails if sway has hung up.
    pub async fn focused_workspace(&mut self) -> io::Result<Option<Workspace>> {
        let mut events = Vec::new();
        read_available(&self.events, &mut events)?;
        self.are_keyboards_current &= !String::from_utf8_lossy(&events).contains("xkb_");
        if !self.is_workspace_current || !events.is_empty() {
            let answer = self.ask(GET_WORKSPACES).await?;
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

    /// Each keyboard has its own. Call [`Self::focused_workspace`] first, which reads the events.
    pub async fn keyboard_layout(&mut self) -> io::Result<Option<String>> {
        if !self.are_keyboards_current {
            let answer = self.ask(GET_INPUTS).await?;
            let mut now: Vec<Keyboard> = serde_json::from_str(&answer).unwrap_or_default();
            now.retain(|keyboard| keyboard.xkb_layout_names.len() > 1);
            let before = &self.keyboards;
            now.sort_by_key(|new| {
                let place = before
                    .iter()
                    .position(|old| old.identifier == new.identifier);
                let has_switched = place.is_some() && !before.contains(new);
                (!has_switched, place.unwrap_or(usize::MAX))
            });
            (self.keyboards, self.are_keyboards_current) = (now, true);
        }
        let first = self.keyboards.first();
        Ok(first.and_then(|keyboard| keyboard.xkb_active_layout_name.clone()))
    }
}
