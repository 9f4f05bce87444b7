//! Who is at the other end of a socket.

use std::os::fd::{AsFd, AsRawFd};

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
