//! The screen's end of the link to the daemon.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::OnceLock;

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::platform::framing::{decode, encode};

pub const NOT_BY_HAND: &str =
    "this program draws Doorsill's screens; start `doorsill run` or `doorsill settings` instead";

static SOCKET: OnceLock<UnixStream> = OnceLock::new();

fn from_stdin() -> Option<UnixStream> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
    socket.peer_addr().is_ok().then_some(socket)
}

/// Waits for the first message without starting a thread. Pass it on to `open`.
pub fn read_first() -> Option<ToScreen> {
    decode(&from_stdin()?).ok()
}

/// Starts reading on a thread, so that the list of apps is parsed while GTK starts.
/// The channel closes when the daemon goes.
pub fn open(first: Option<ToScreen>) -> Result<async_channel::Receiver<ToScreen>, String> {
    let socket = from_stdin().ok_or(NOT_BY_HAND)?;
    let socket = SOCKET.get_or_init(|| socket);
    let (sender, messages) = async_channel::bounded(8);
    if let Some(first) = first {
        let _ = sender.try_send(first);
    }
    std::thread::spawn(move || {
        loop {
            match decode(socket) {
                Ok(message) => _ = sender.send_blocking(message),
                Err(error) if error.kind() == io::ErrorKind::Other => {
                    return eprintln!("doorsill-ui: {error}");
                }
                Err(_) => return,
            }
        }
    });
    Ok(messages)
}

pub fn send(message: &FromScreen) {
    if let Some(mut socket) = SOCKET.get() {
        // If the daemon has gone, so shall we.
        let _ = socket.write_all(&encode(message));
    }
}
