//! A Wayland socket that hides one global of a compositor, to stand in for one that lacks it.

use std::io::{IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};

use super::Desk;

impl Desk {
    /// Returns the name of the new display.
    pub fn display_without(&self, interface: &'static str) -> String {
        let folder = PathBuf::from(&self.env["XDG_RUNTIME_DIR"]);
        let real = folder.join(&self.env["WAYLAND_DISPLAY"]);
        let name = format!("{}-less", self.env["WAYLAND_DISPLAY"]);
        let listener = UnixListener::bind(folder.join(&name)).unwrap();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let server = UnixStream::connect(&real).unwrap();
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let from = from.try_clone().unwrap();
                    let to = to.try_clone().unwrap();
                    std::thread::spawn(move || {
                        relay(&from, &to, interface.as_bytes());
                        let _ = to.shutdown(std::net::Shutdown::Both);
                    });
                }
            }
        });
        name
    }
}

/// Passes on every message but those that contain `unwanted`.
fn relay(from: &UnixStream, to: &UnixStream, unwanted: &[u8]) -> Option<()> {
    let mut pending = Vec::new();
    let mut descriptors = Vec::<OwnedFd>::new();
    let mut chunk = [0; 4096];
    loop {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(64))];
        let mut received = RecvAncillaryBuffer::new(&mut space);
        let read = rustix::net::recvmsg(
            from,
            &mut [IoSliceMut::new(&mut chunk)],
            &mut received,
            RecvFlags::CMSG_CLOEXEC,
        );
        pending.extend(
            &chunk[..read
                .ok()
                .map(|read| read.bytes)
                .filter(|&length| length > 0)?],
        );
        for message in received.drain() {
            if let RecvAncillaryMessage::ScmRights(more) = message {
                descriptors.extend(more);
            }
        }
        let length_of_first = |bytes: &[u8]| {
            Some(u32::from_ne_bytes(bytes.get(4..8)?.try_into().ok()?) as usize >> 16)
        };
        while let Some(length) = length_of_first(&pending).filter(|&length| length <= pending.len())
        {
            let message: Vec<u8> = pending.drain(..length).collect();
            if message.windows(unwanted.len()).any(|part| part == unwanted) {
                continue;
            }
            let owned = std::mem::take(&mut descriptors);
            let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(64))];
            let borrowed = owned.iter().map(AsFd::as_fd).collect::<Vec<_>>();
            let mut sent = SendAncillaryBuffer::new(&mut space);
            if !borrowed.is_empty() {
                sent.push(SendAncillaryMessage::ScmRights(&borrowed));
            }
            rustix::net::sendmsg(
                to,
                &[IoSlice::new(&message)],
                &mut sent,
                SendFlags::NOSIGNAL,
            )
            .ok()?;
        }
    }
}
