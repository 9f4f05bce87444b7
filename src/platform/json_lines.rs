//! A socket that carries one JSON value on each line, and never blocks.
//!
//! Its two ends may be of different versions, so a line that is not understood is passed over.

use std::cell::RefCell;
use std::io::{self, IoSlice, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;

use glib::IOCondition;
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::event_loop::when_ready;

/// A longer line ends the connection.
const MAX_LINE: usize = 64 * 1024;

pub struct JsonLines {
    socket: UnixStream,
    unread: RefCell<Vec<u8>>,
}

impl JsonLines {
    pub fn new(socket: UnixStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        let unread = RefCell::default();
        Ok(Self { socket, unread })
    }

    /// It fails, rather than wait, if the listener has stopped accepting.
    pub fn connect(path: &Path) -> io::Result<Self> {
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket =
            rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
        rustix::net::connect(&socket, &SocketAddrUnix::new(path)?)?;
        Self::new(socket.into())
    }

    /// The process at the other end, unless it is another user's.
    pub fn own_users_peer(&self) -> Option<u32> {
        let peer = rustix::net::sockopt::socket_peercred(&self.socket).ok()?;
        (peer.uid == rustix::process::getuid()).then_some(peer.pid.as_raw_pid().cast_unsigned())
    }

    pub fn send(&self, message: &impl Serialize) {
        self.send_line(&serde_json::to_vec(message).unwrap_or_default());
    }

    /// Nothing is queued. If the other end has stopped reading, the connection ends.
    pub fn send_line(&self, line: &[u8]) {
        let parts = [IoSlice::new(line), IoSlice::new(b"\n")];
        if (&self.socket).write_vectored(&parts).ok() != Some(line.len() + 1) {
            let _ = self.socket.shutdown(Shutdown::Both);
        }
    }

    pub fn stop_sending(&self) {
        let _ = self.socket.shutdown(Shutdown::Write);
    }

    /// `None` once the connection has ended. Dropping the future loses nothing.
    pub async fn receive<T: DeserializeOwned>(&self) -> Option<T> {
        let mut chunk = [0; 4096];
        loop {
            while let Some(line) = self.take_line() {
                if let Ok(message) = serde_json::from_slice(&line) {
                    return Some(message);
                }
            }
            // A flood starves no other task.
            futures_lite::future::yield_now().await;
            let read = || (&self.socket).read(&mut chunk);
            let length = when_ready(&self.socket, IOCondition::IN, read).await.ok()?;
            let mut unread = self.unread.borrow_mut();
            if length == 0 || unread.len() > MAX_LINE {
                let _ = self.socket.shutdown(Shutdown::Both);
                return None;
            }
            unread.extend(&chunk[..length]);
        }
    }

    fn take_line(&self) -> Option<Vec<u8>> {
        let mut unread = self.unread.borrow_mut();
        let end = unread.iter().position(|&byte| byte == b'\n')?;
        Some(unread.drain(..=end).collect())
    }
}

#[test]
fn an_unknown_line_is_passed_over_and_an_endless_one_ends_the_connection() {
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    let link = JsonLines::new(ours).unwrap();
    theirs.write_all(b"1\n{\"new\": true}\n\xff\n2\n").unwrap();
    theirs.write_all(&[b' '; 2 * MAX_LINE]).unwrap();
    theirs.write_all(b"3\n").unwrap();
    let context = glib::MainContext::new();
    let received = [(); 3].map(|()| context.block_on(link.receive::<u32>()));
    assert_eq!(received, [Some(1), Some(2), None]);
}
