//! A Wayland socket that changes what a compositor says, to stand in for one that lacks a protocol,
//! or that has a real monitor.

use std::io::{IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};

use super::Desk;

/// Takes a message, whether the client sent it, and the descriptors that have come with it. Returns
/// what to pass on.
type Rewrite = Arc<Mutex<dyn FnMut(Vec<u8>, bool, &[OwnedFd]) -> Vec<u8> + Send>>;

/// The top of the red, green and blue ramp, while a client has set them.
pub type White = Arc<Mutex<Option<[u16; 3]>>>;

fn contains(message: &[u8], text: &str) -> bool {
    message
        .windows(text.len())
        .any(|part| part == text.as_bytes())
}

fn event(object: u32, opcode: u32, arguments: &[u32]) -> Vec<u8> {
    let header = [object, (8 + 4 * arguments.len() as u32) << 16 | opcode];
    header
        .iter()
        .chain(arguments)
        .flat_map(|word| word.to_ne_bytes())
        .collect()
}

impl Desk {
    /// Returns the name of the new display.
    pub fn display_without(&self, interface: &'static str) -> String {
        self.display_through("less", move || {
            Arc::new(Mutex::new(
                move |message: Vec<u8>, _, _: &[OwnedFd]| match contains(&message, interface) {
                    true => Vec::new(),
                    false => message,
                },
            ))
        })
    }

    /// From now on, each headless output has this size in millimetres, and colour ramps.
    pub fn simulate_panel(&mut self, (width, height): (u32, u32)) -> White {
        const STEPS: u64 = 256;
        let white = White::default();
        let shared = white.clone();
        let name = self.display_through("panel", move || {
            let (white, mut manager, mut controls) = (shared.clone(), 0, Vec::new());
            Arc::new(Mutex::new(
                move |message: Vec<u8>, is_request, files: &[OwnedFd]| {
                    let word =
                        |at: usize| u32::from_ne_bytes(message[at..at + 4].try_into().unwrap());
                    let (object, opcode) = (word(0), word(4) & 0xffff);
                    let is_control = controls.contains(&object);
                    match (is_request, opcode) {
                        (true, 0) if contains(&message, "zwlr_gamma_control_manager_v1") => {
                            manager = word(message.len() - 4)
                        }
                        (true, 0) if object == manager => controls.push(word(8)),
                        (true, 0) if is_control => {
                            let ramps =
                                std::fs::File::from(files.last().unwrap().try_clone().unwrap());
                            assert_eq!(ramps.metadata().unwrap().len(), 3 * STEPS * 2);
                            *white.lock().unwrap() = Some([1, 2, 3].map(|ramp| {
                                let mut top = [0; 2];
                                ramps.read_exact_at(&mut top, ramp * STEPS * 2 - 2).unwrap();
                                u16::from_ne_bytes(top)
                            }));
                        }
                        (true, 1) if is_control => {
                            controls.retain(|control| *control != object);
                            *white.lock().unwrap() = None;
                        }
                        // `gamma_size` in place of `failed`.
                        (false, 1) if is_control => return event(object, 0, &[STEPS as u32]),
                        // `physical_size` after a head's `name`.
                        (false, 0) if object >= 0xff00_0000 && contains(&message, "HEADLESS-") => {
                            return [message, event(object, 2, &[width, height])].concat();
                        }
                        _ => {}
                    }
                    message
                },
            ))
        });
        self.set("WAYLAND_DISPLAY", &name);
        white
    }

    /// `rewriter` is called once for each client.
    fn display_through(
        &self,
        suffix: &str,
        rewriter: impl Fn() -> Rewrite + Send + 'static,
    ) -> String {
        let folder = PathBuf::from(&self.env["XDG_RUNTIME_DIR"]);
        let real = folder.join(&self.env["WAYLAND_DISPLAY"]);
        let name = format!("{}-{suffix}", self.env["WAYLAND_DISPLAY"]);
        let listener = UnixListener::bind(folder.join(&name)).unwrap();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (server, rewrite) = (UnixStream::connect(&real).unwrap(), rewriter());
                for (from, to, is_request) in [(&client, &server, true), (&server, &client, false)]
                {
                    let from = from.try_clone().unwrap();
                    let to = to.try_clone().unwrap();
                    let rewrite = rewrite.clone();
                    std::thread::spawn(move || {
                        relay(&from, &to, |message, files| {
                            rewrite.lock().unwrap()(message, is_request, files)
                        });
                        let _ = to.shutdown(std::net::Shutdown::Both);
                    });
                }
            }
        });
        name
    }
}

/// `rewrite` is given the descriptors that came last, which may be those of an earlier message.
fn relay(
    from: &UnixStream,
    to: &UnixStream,
    rewrite: impl Fn(Vec<u8>, &[OwnedFd]) -> Vec<u8>,
) -> Option<()> {
    let mut latest = Vec::new();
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
                latest = descriptors.iter().flat_map(OwnedFd::try_clone).collect();
            }
        }
        let length_of_first = |bytes: &[u8]| {
            Some(u32::from_ne_bytes(bytes.get(4..8)?.try_into().ok()?) as usize >> 16)
        };
        while let Some(length) = length_of_first(&pending).filter(|&length| length <= pending.len())
        {
            let message = rewrite(pending.drain(..length).collect(), &latest);
            if message.is_empty() {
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
        // A pipe's reader waits until every copy of the other end has been closed.
        if pending.is_empty() {
            latest.clear();
        }
    }
}
