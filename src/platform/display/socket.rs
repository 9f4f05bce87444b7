//! What every connection to a Wayland compositor needs.

use std::io;
use std::os::fd::{AsFd, AsRawFd};

use wayland_client::EventQueue;
use wayland_client::backend::WaylandError;

/// The process at a socket's other end, unless a sandbox hides it.
pub fn peer_pid(socket: impl AsFd) -> Option<i32> {
    let mut peer = libc::ucred {
        pid: 0,
        uid: 0,
        gid: 0,
    };
    let mut length = size_of::<libc::ucred>() as libc::socklen_t;
    // SAFETY: the buffer has the type and length of this option. rustix's version cannot return a
    // hidden ID.
    let result = unsafe {
        libc::getsockopt(
            socket.as_fd().as_raw_fd(),
            libc::SOL_SOCKET,
            libc::SO_PEERCRED,
            (&raw mut peer).cast(),
            &mut length,
        )
    };
    Some(peer.pid).filter(|&pid| result == 0 && pid > 0)
}

/// Takes in what the compositor has sent, and sends what is queued, without blocking.
pub fn exchange<S>(queue: &mut EventQueue<S>, state: &mut S) -> io::Result<()> {
    let unless_blocked = |result: Result<(), WaylandError>| match result {
        Err(WaylandError::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
        other => other.map_err(io::Error::other),
    };
    if let Some(reading) = queue.prepare_read() {
        unless_blocked(reading.read().map(drop))?;
    }
    queue.dispatch_pending(state).map_err(io::Error::other)?;
    unless_blocked(queue.flush())
}
