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

/// Starts reading on a thread, so that the list of apps is parsed while GTK starts.
/// The channel closes when the daemon goes.
pub fn open() -> Result<async_channel::Receiver<ToScreen>, String> {
    let socket = io::stdin()
        .as_fd()
        .try_clone_to_owned()
        .map(UnixStream::from)
        .ok();
    let socket = socket
        .filter(|socket| socket.peer_addr().is_ok())
        .ok_or(NOT_BY_HAND)?;
    let socket = SOCKET.get_or_init(|| socket);
    let (sender, messages) = async_channel::bounded(8);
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
