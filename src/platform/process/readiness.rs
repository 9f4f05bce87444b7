//! The socket on which a home says `READY=1`. Each run has its own, so no other can answer for it.

use std::ffi::OsString;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::path::PathBuf;
use std::{fs, io};

use glib::IOCondition;

use crate::platform::event_loop::when_ready;
use crate::platform::files::dirs;

const PREFIX: &str = "ready-";

pub struct ReadySocket {
    socket: UnixDatagram,
    /// The value for `NOTIFY_SOCKET`.
    pub address: OsString,
    file: Option<PathBuf>,
}

impl ReadySocket {
    pub fn bind() -> io::Result<Self> {
        let name = format!("{PREFIX}{:08x}", glib::random_int());
        let in_folder = dirs::our_runtime().map(|folder| folder.join(&name));
        let bound = match in_folder.and_then(|path| Ok((UnixDatagram::bind(&path)?, path))) {
            Ok((socket, path)) => Self {
                socket,
                address: path.clone().into(),
                file: Some(path),
            },
            // The folder is full, missing or has too long a path.
            Err(_) => {
                let socket = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(format!(
                    "doorsill-{name}"
                ))?)?;
                Self {
                    socket,
                    address: format!("@doorsill-{name}").into(),
                    file: None,
                }
            }
        };
        bound.socket.set_nonblocking(true)?;
        Ok(bound)
    }

    /// Whether only this user can write to it. Any user can write to one that has no file.
    pub fn is_private(&self) -> bool {
        self.file.is_some()
    }

    /// Waits for the next `READY=1`, passing over other messages.
    pub async fn ready(&self) -> io::Result<()> {
        let mut message = vec![0; 4096];
        loop {
            let length = when_ready(&self.socket, IOCondition::IN, || {
                self.socket.recv(&mut message)
            })
            .await?;
            if message[..length]
                .split(|&byte| byte == b'\n')
                .any(|line| line == b"READY=1")
            {
                return Ok(());
            }
            futures_lite::future::yield_now().await;
        }
    }

    /// Removes the sockets that a killed daemon left.
    pub fn sweep() {
        for file in dirs::our_runtime()
            .and_then(fs::read_dir)
            .into_iter()
            .flatten()
            .flatten()
        {
            let is_dead =
                || UnixDatagram::unbound().is_ok_and(|probe| probe.connect(file.path()).is_err());
            if file.file_name().to_string_lossy().starts_with(PREFIX) && is_dead() {
                let _ = fs::remove_file(file.path());
            }
        }
    }
}

impl Drop for ReadySocket {
    fn drop(&mut self) {
        if let Some(path) = &self.file {
            let _ = fs::remove_file(path);
        }
    }
}
