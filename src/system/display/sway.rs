//! sway's own socket. Over Wayland, a window on another workspace looks as if it were showing,
//! and no window has a process.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::Workspace;
use super::socket::peer_pid;

const MAGIC: &[u8] = b"i3-ipc";
const GET_WORKSPACES: u32 = 1;
const SUBSCRIBE: u32 = 2;
const GET_TREE: u32 = 4;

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
    pub events: UnixStream,
    requests: UnixStream,
    known: Option<Workspace>,
}

fn ask(mut socket: &UnixStream, kind: u32, question: &[u8]) -> io::Result<Vec<u8>> {
    socket.write_all(
        &[
            MAGIC,
            &(question.len() as u32).to_ne_bytes(),
            &kind.to_ne_bytes(),
            question,
        ]
        .concat(),
    )?;
    let mut header = [0; MAGIC.len() + 8];
    socket.read_exact(&mut header)?;
    let [.., a, b, c, d, _, _, _, _] = header;
    let mut answer = Vec::new();
    socket
        .take(u32::from_ne_bytes([a, b, c, d]).into())
        .read_to_end(&mut answer)?;
    Ok(answer)
}

impl Sway {
    /// `None` unless `SWAYSOCK` leads to the compositor behind `wayland`: a nested one inherits the variable.
    pub fn connect(wayland: impl AsFd) -> Option<Self> {
        let connect = || {
            let socket = UnixStream::connect(std::env::var_os("SWAYSOCK")?).ok()?;
            socket
                .set_read_timeout(Some(Duration::from_secs(1)))
                .ok()
                .map(|()| socket)
        };
        let events = connect()?;
        let requests = connect()?;
        if peer_pid(&events)? != peer_pid(wayland)? {
            return None;
        }
        ask(&events, SUBSCRIBE, br#"["workspace", "window"]"#)
            .and_then(|_| events.set_nonblocking(true))
            .ok()?;
        Some(Self {
            events,
            requests,
            known: None,
        })
    }

    pub fn views(&self) -> io::Result<Vec<View>> {
        let mut views = Vec::new();
        collect_views(
            &serde_json::from_slice(&ask(&self.requests, GET_TREE, b"")?)?,
            &mut views,
        );
        Ok(views)
    }

    pub fn focused_workspace(&mut self) -> io::Result<Option<Workspace>> {
        loop {
            match self.events.read(&mut [0; 4096]) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(_) => self.known = None,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => break,
                Err(error) => return Err(error),
            }
        }
        if self.known.is_none() {
            let all: Vec<Listed> =
                serde_json::from_slice(&ask(&self.requests, GET_WORKSPACES, b"")?)?;
            let focused = all.into_iter().find(|workspace| workspace.focused);
            self.known = focused.map(
                |Listed {
                     id, output, focus, ..
                 }| Workspace {
                    id,
                    output,
                    is_empty: focus.is_empty(),
                },
            );
        }
        Ok(self.known.clone())
    }
}
