//! A connection to the sound server, in PulseAudio's protocol, which PipeWire speaks too.
//!
//! The `pulseaudio` crate encodes the messages. libpulse would load many codecs into each command.

mod devices;

use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Duration;

use glib::IOCondition;
use pulseaudio::protocol::{
    self, Command, CommandReply, CommandTag, DESCRIPTOR_SIZE, SubscriptionMask,
};
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

pub use self::devices::{Device, Direction, Port};
use super::event_loop::when_ready;
use super::files::inotify::{Inotify, WatchFlags};
use super::files::{self, dirs};
use super::process::host;

const MAX_MESSAGE: usize = 4 << 20;
/// PipeWire ignores the cookie, but not its length.
const COOKIE_LENGTH: usize = 256;
/// A server makes its socket a moment before it listens.
const BINDING: Duration = Duration::from_millis(100);

pub struct Pulse {
    socket: UnixStream,
    received: Vec<u8>,
    version: u16,
    sequence: u32,
    has_news: bool,
}

fn socket_path() -> PathBuf {
    let servers = std::env::var("PULSE_SERVER").unwrap_or_default();
    let mut paths = servers
        .split_whitespace()
        .map(|server| server.trim_start_matches("unix:"));
    paths.find(|path| path.starts_with('/')).map_or_else(
        || glib::user_runtime_dir().join("pulse/native"),
        PathBuf::from,
    )
}

/// A full queue of connections must not hold up the main loop.
pub fn knock() -> io::Result<UnixStream> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let socket = rustix::net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
    rustix::net::connect(&socket, &SocketAddrUnix::new(socket_path())?)?;
    Ok(socket.into())
}

async fn wait_for_server() -> UnixStream {
    loop {
        let inotify = Inotify::default();
        let events = WatchFlags::CREATE | WatchFlags::MOVED_TO | WatchFlags::DELETE_SELF;
        let path = socket_path();
        let _nearest = path
            .ancestors()
            .skip(1)
            .find(|folder| inotify.add(folder, events));
        if let Ok(socket) = knock() {
            return socket;
        }
        inotify.event().await;
        glib::timeout_future(BINDING).await;
    }
}

fn cookie() -> Vec<u8> {
    let named = std::env::var_os("PULSE_COOKIE").map(PathBuf::from);
    let path = named.unwrap_or_else(|| dirs::config_home().join("pulse/cookie"));
    let mut cookie = files::read(&host::local(&path), files::MIB).unwrap_or_default();
    cookie.resize(COOKIE_LENGTH, 0);
    cookie
}

impl Pulse {
    /// Waits for a server, however long, and subscribes to its outputs and inputs.
    pub async fn connect() -> io::Result<Self> {
        let mut pulse = Self {
            socket: wait_for_server().await,
            received: Vec::new(),
            version: protocol::MAX_VERSION,
            sequence: 0,
            has_news: false,
        };
        let greeting = Command::Auth(protocol::AuthParams {
            version: pulse.version,
            supports_shm: false,
            supports_memfd: false,
            cookie: cookie(),
        });
        let theirs: protocol::AuthReply = pulse.ask(greeting).await?;
        pulse.version = pulse.version.min(theirs.version);
        let mut name = protocol::Props::new();
        name.set(protocol::Prop::ApplicationName, c"Doorsill");
        pulse.tell(Command::SetClientName(name)).await?;
        pulse
            .tell(Command::Subscribe(
                SubscriptionMask::SINK | SubscriptionMask::SOURCE | SubscriptionMask::SERVER,
            ))
            .await?;
        Ok(pulse)
    }

    pub async fn ask<T: CommandReply>(&mut self, command: Command) -> io::Result<T> {
        let reply = self.exchange(command).await?;
        let read = protocol::read_reply_message(&mut &reply[..], self.version);
        read.map(|(_, answer)| answer).map_err(io::Error::other)
    }

    pub async fn devices(&mut self, direction: Direction) -> io::Result<Vec<Device>> {
        let question = match direction {
            Direction::Output => Command::GetSinkInfoList,
            Direction::Input => Command::GetSourceInfoList,
        };
        let reply = self.exchange(question).await?;
        let content = reply.get(DESCRIPTOR_SIZE..).unwrap_or_default();
        devices::read_list(content, direction, self.version).map_err(io::Error::other)
    }

    pub async fn tell(&mut self, command: Command) -> io::Result<()> {
        let reply = self.exchange(command).await?;
        protocol::read_ack_message(&mut &reply[..])
            .map(drop)
            .map_err(io::Error::other)
    }

    /// Returns once anything may have changed since the last call. It may be cancelled.
    pub async fn news(&mut self) -> io::Result<()> {
        while !std::mem::take(&mut self.has_news) {
            self.receive().await?;
        }
        Ok(())
    }

    async fn exchange(&mut self, command: Command) -> io::Result<Vec<u8>> {
        self.sequence = self.sequence.wrapping_add(1);
        let mut message = Vec::new();
        protocol::write_command_message(&mut message, self.sequence, &command, self.version)
            .map_err(io::Error::other)?;
        self.socket.write_all(&message)?;
        loop {
            match self.receive().await? {
                (Some(sequence), reply) if sequence == self.sequence => return Ok(reply),
                _ => {}
            }
        }
    }

    /// The next message, with the number of the command that it answers.
    async fn receive(&mut self) -> io::Result<(Option<u32>, Vec<u8>)> {
        let word =
            |bytes: &[u8], at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?));
        loop {
            let length = word(&self.received, 0)
                .map(|length| (length as usize).saturating_add(DESCRIPTOR_SIZE));
            match length {
                Some(length) if length > MAX_MESSAGE => {
                    return Err(io::ErrorKind::InvalidData.into());
                }
                Some(length) if length <= self.received.len() => {
                    let message: Vec<_> = self.received.drain(..length).collect();
                    // The command and its number each follow a byte that gives their type.
                    let is_event = word(&message, DESCRIPTOR_SIZE + 1)
                        == Some(CommandTag::SubscribeEvent as u32);
                    self.has_news |= is_event;
                    return Ok((
                        word(&message, DESCRIPTOR_SIZE + 6).filter(|_| !is_event),
                        message,
                    ));
                }
                _ => {}
            }
            let mut chunk = [0; 4096];
            match when_ready(&self.socket, IOCondition::IN, || {
                (&self.socket).read(&mut chunk)
            })
            .await?
            {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                length => self.received.extend(&chunk[..length]),
            }
        }
    }
}
