//! What zbus needs from an async runtime, supplied by GLib's main loop.

use std::ffi::OsStr;
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::pin::Pin;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use glib::{IOCondition, JoinHandle, MainContext};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use zbus::runtime::{Interest, IoSource, traits};

use crate::platform::event_loop::Readiness;

/// zbus reads for as long as there is anything to read. It is paused this often, so that a flood
/// starves no other task.
const READS_IN_A_ROW: u32 = 32;

pub struct OnGlib(pub MainContext);

impl traits::Runtime for OnGlib {
    type RegisteredIoSource = Socket;
    type Sleep = Pin<Box<dyn Future<Output = ()> + Send>>;
    type Task<T: Send + 'static> = Task<T>;

    fn register_io_source(&self, source: IoSource) -> io::Result<Socket> {
        Ok(Socket {
            readable: Readiness::default(),
            writable: Readiness::default(),
            reads: AtomicU32::new(0),
            source,
        })
    }

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        glib::timeout_future(duration)
    }

    fn spawn<T: Send + 'static>(
        &self,
        _: &str,
        future: impl Future<Output = T> + Send + 'static,
    ) -> Task<T> {
        Task(Mutex::new(Some(self.0.spawn(future))))
    }

    async fn connect_tcp(&self, address: SocketAddr) -> io::Result<IoSource> {
        let stream = self
            .spawn_blocking(move || TcpStream::connect(address))
            .await?;
        stream.set_nonblocking(true)?;
        Ok(OwnedFd::from(stream).into())
    }

    async fn connect_unix(&self, path: &Path) -> io::Result<IoSource> {
        let address = match path.as_os_str().as_bytes() {
            [0, name @ ..] => SocketAddrUnix::new_abstract_name(name)?,
            name => SocketAddrUnix::new(OsStr::from_bytes(name))?,
        };
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket =
            rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
        loop {
            match rustix::net::connect(&socket, &address) {
                // The listener's backlog is full.
                Err(rustix::io::Errno::AGAIN) => {
                    glib::timeout_future(Duration::from_millis(20)).await
                }
                result => return Ok(result.map(|()| socket.into())?),
            }
        }
    }

    fn spawn_process(
        &self,
        mut command: Command,
        stdin: Stdio,
        stdout: Stdio,
        stderr: Stdio,
    ) -> io::Result<Pin<Box<dyn Future<Output = io::Result<ExitStatus>> + Send>>> {
        let mut child = command.stdin(stdin).stdout(stdout).stderr(stderr).spawn()?;
        Ok(self.spawn_blocking(move || child.wait()))
    }
}

/// Fields drop in order, so the watches go before the descriptor.
pub struct Socket {
    readable: Readiness,
    writable: Readiness,
    reads: AtomicU32,
    source: IoSource,
}

impl traits::PollIo for Socket {
    fn poll_io<T>(
        &self,
        task: &mut Context<'_>,
        interest: Interest,
        operation: impl FnMut() -> io::Result<T>,
    ) -> Poll<io::Result<T>> {
        match interest {
            Interest::Writable => {
                self.writable
                    .poll(task, self.source.as_fd(), IOCondition::OUT, operation)
            }
            _ if self.reads.fetch_add(1, Ordering::Relaxed) % READS_IN_A_ROW
                == READS_IN_A_ROW - 1 =>
            {
                task.waker().wake_by_ref();
                Poll::Pending
            }
            _ => self
                .readable
                .poll(task, self.source.as_fd(), IOCondition::IN, operation),
        }
    }
}

/// The mutex only makes the handle `Sync`; it is never contended.
pub struct Task<T>(Mutex<Option<JoinHandle<T>>>);

impl<T> Task<T> {
    fn handle(&mut self) -> &mut Option<JoinHandle<T>> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Unpin for Task<T> {}

impl<T: 'static> Future for Task<T> {
    type Output = io::Result<T>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Self::Output> {
        let Some(handle) = self.handle() else {
            return Poll::Pending;
        };
        Pin::new(handle)
            .poll(task)
            .map_err(|error| io::Error::other(error.to_string()))
    }
}

impl<T: Send + 'static> traits::TaskHandle<T> for Task<T> {
    fn detach(mut self) {
        self.handle().take();
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        if let Some(handle) = self.handle() {
            handle.abort();
        }
    }
}
