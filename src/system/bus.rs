//! D-Bus connections: zbus, driven by GLib's main loop.

use std::ffi::OsStr;
use std::future::Future;
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::pin::Pin;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use glib::{IOCondition, JoinHandle, MainContext};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::runtime::{Interest, IoSource, traits};
use zbus::{Connection, DBusError, DynamicType, MatchRule, Message, MessageStream, OwnedVariant, Type};

use super::event_loop::{Readiness, within};

const CONNECT_LIMIT: Duration = Duration::from_secs(2);
const CALL_LIMIT: Duration = Duration::from_secs(40);

pub async fn session() -> zbus::Result<Connection> {
    connect(Builder::session()).await
}

pub async fn system() -> zbus::Result<Connection> {
    connect(Builder::system()).await
}

/// Finishes `builder` on the calling thread's main context.
pub async fn connect(builder: Builder<'_>) -> zbus::Result<Connection> {
    let building = builder.runtime(OnGlib(MainContext::ref_thread_default())).method_timeout(CALL_LIMIT).build();
    within(CONNECT_LIMIT, building).await.unwrap_or_else(|| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
}

/// One interface of one object on a bus.
#[derive(Clone, Copy)]
pub struct Remote<'a> {
    pub name: &'a str,
    pub path: &'a str,
    pub interface: &'a str,
}

/// The bus itself.
pub const BROKER: Remote<'static> =
    Remote { name: "org.freedesktop.DBus", path: "/org/freedesktop/DBus", interface: "org.freedesktop.DBus" };

impl Remote<'_> {
    pub async fn send<B>(self, bus: &Connection, method: &str, body: &B) -> zbus::Result<Message>
    where
        B: Serialize + DynamicType,
    {
        bus.call_method(Some(self.name), self.path, Some(self.interface), method, body).await
    }

    pub async fn call<B, R>(self, bus: &Connection, method: &str, body: &B) -> zbus::Result<R>
    where
        B: Serialize + DynamicType,
        R: DeserializeOwned + Type,
    {
        self.send(bus, method, body).await?.body().deserialize()
    }

    /// Reads a property afresh: a cached one would go stale when the service restarts.
    pub async fn property(self, bus: &Connection, name: &str) -> zbus::Result<OwnedVariant> {
        self.properties().call(bus, "Get", &(self.interface, name)).await
    }

    pub fn properties(self) -> Self {
        Self { interface: "org.freedesktop.DBus.Properties", ..self }
    }

    pub async fn signals(self, bus: &Connection, member: &str) -> zbus::Result<MessageStream> {
        MessageStream::for_match_rule(self.rule(member).build()?, bus, None).await
    }

    /// `NameOwnerChanged` for this service.
    pub async fn owner_changes(self, bus: &Connection) -> zbus::Result<MessageStream> {
        MessageStream::for_match_rule(BROKER.rule("NameOwnerChanged").add_arg(self.name).build()?, bus, None).await
    }

    pub async fn is_running(self, bus: &Connection) -> bool {
        BROKER.call(bus, "NameHasOwner", &self.name).await.unwrap_or(false)
    }
}

impl<'a> Remote<'a> {
    fn rule(self, member: &'a str) -> zbus::match_rule::Builder<'a> {
        let signals = MatchRule::builder().msg_type(zbus::message::Type::Signal);
        signals.sender(self.name).path(self.path).interface(self.interface).member(member)
    }
}

/// The name of the error, if it is one that the other side or the bus sent.
pub fn error_name(error: &zbus::Error) -> Option<String> {
    match error {
        zbus::Error::MethodError(name, ..) => Some(name.to_string()),
        zbus::Error::FDO(error) => Some(error.name().to_string()),
        _ => None,
    }
}

/// What the other side said, without the error's D-Bus name.
pub fn cause(error: &zbus::Error) -> String {
    match error {
        zbus::Error::MethodError(_, Some(text), _) => text.clone(),
        zbus::Error::FDO(sent) => sent.description().map_or_else(|| error.to_string(), str::to_owned),
        other => other.to_string(),
    }
}

struct OnGlib(MainContext);

impl traits::Runtime for OnGlib {
    type RegisteredIoSource = Socket;
    type Sleep = Pin<Box<dyn Future<Output = ()> + Send>>;
    type Task<T: Send + 'static> = Task<T>;

    fn register_io_source(&self, source: IoSource) -> io::Result<Socket> {
        Ok(Socket { readable: Readiness::default(), writable: Readiness::default(), source })
    }

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        glib::timeout_future(duration)
    }

    fn spawn<T: Send + 'static>(&self, _: &str, future: impl Future<Output = T> + Send + 'static) -> Task<T> {
        Task(Mutex::new(Some(self.0.spawn(future))))
    }

    async fn connect_tcp(&self, address: SocketAddr) -> io::Result<IoSource> {
        let stream = self.spawn_blocking(move || TcpStream::connect(address)).await?;
        stream.set_nonblocking(true)?;
        Ok(OwnedFd::from(stream).into())
    }

    async fn connect_unix(&self, path: &Path) -> io::Result<IoSource> {
        let address = match path.as_os_str().as_bytes() {
            [0, name @ ..] => SocketAddrUnix::new_abstract_name(name)?,
            name => SocketAddrUnix::new(OsStr::from_bytes(name))?,
        };
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket = rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
        loop {
            match rustix::net::connect(&socket, &address) {
                // The listener's backlog is full.
                Err(rustix::io::Errno::AGAIN) => glib::timeout_future(Duration::from_millis(20)).await,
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
struct Socket {
    readable: Readiness,
    writable: Readiness,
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
            Interest::Writable => self.writable.poll(task, self.source.as_fd(), IOCondition::OUT, operation),
            _ => self.readable.poll(task, self.source.as_fd(), IOCondition::IN, operation),
        }
    }
}

/// The mutex only makes the handle `Sync`; it is never contended.
struct Task<T>(Mutex<Option<JoinHandle<T>>>);

impl<T> Task<T> {
    fn handle(&mut self) -> &mut Option<JoinHandle<T>> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Unpin for Task<T> {}

impl<T: 'static> Future for Task<T> {
    type Output = io::Result<T>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Self::Output> {
        let Some(handle) = self.handle() else { return Poll::Pending };
        Pin::new(handle).poll(task).map_err(|error| io::Error::other(error.to_string()))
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
