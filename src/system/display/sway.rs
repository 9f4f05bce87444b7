//! sway's own socket. Over Wayland, a window on another workspace looks as if it were showing.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde::Deserialize;

use super::Workspace;
use super::socket::peer_pid;

const MAGIC: &[u8] = b"i3-ipc";
const GET_WORKSPACES: u32 = 1;
const SUBSCRIBE: u32 = 2;

#[derive(Deserialize)]
struct Listed {
    id: u64,
    output: String,
    focused: bool,
    /// Its windows, by recent focus.
    focus: Vec<u64>,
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
