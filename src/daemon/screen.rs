//! The daemon's end of the link to one `doorsill-ui` process.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::rc::Rc;

use glib::IOCondition;

use super::{Inbox, Input, stored};
use crate::api::link::{self, Assignment, Desktop, HomeStatus, ToScreen};
use crate::catalog::App;
use crate::store::config::Config;
use crate::system::event_loop::{Job, when_ready};
use crate::system::process::{self, Lifetime, Signaller, Spec};
use crate::system::{sandbox, ui_program};

/// Beyond this many unsent messages the screen is frozen, and misses the oldest news.
const MAX_QUEUED: usize = 256;

pub type Message<'a> = ToScreen<&'a App>;
type Queue = RefCell<VecDeque<Encoded>>;

/// A message, encoded once for any number of screens.
#[derive(Clone)]
pub struct Encoded {
    state: Option<&'static str>,
    bytes: Rc<[u8]>,
}

impl Encoded {
    pub fn of(message: &Message<'_>) -> Self {
        Self { state: message.state(), bytes: link::encode(message).into() }
    }
}

pub struct Link {
    pub process: Signaller,
    /// What it has been told to prepare.
    pub assignment: Option<Assignment>,
    pub surface: Option<String>,
    /// It has asked to be replaced.
    pub is_outdated: bool,
    /// What it was last told, to send only changes.
    pub told: Option<Box<(Desktop, HomeStatus)>>,
    pub files: Box<stored::Told>,
    queue: Rc<Queue>,
    bell: async_channel::Sender<()>,
    _jobs: [Job; 2],
}

impl Link {
    pub fn spawn(inbox: &Inbox) -> io::Result<Self> {
        Self::spawn_as("home", inbox)
    }

    pub fn spawn_as(role: &str, inbox: &Inbox) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let mut spec = Spec::new(&[ui_program::installed().as_os_str(), role.as_ref()], Lifetime::Tied);
        spec.file = Some(ui_program::path());
        spec.stdin = Some(theirs.into());
        spec.env.extend(sandbox::view_of_host().map(|(name, value)| (name.to_owned(), value)));
        let process = process::start_now(spec)?;
        let (pid, exits) = (process.signaller.pid, inbox.clone());
        glib::spawn_future_local(async move { exits.post(Input::ScreenExited(pid, process.exit.await)) });

        let (socket, queue) = (Rc::new(ours), Rc::<Queue>::default());
        let (bell, rung) = async_channel::bounded(1);
        let jobs =
            [Job::spawn(read(socket.clone(), pid, inbox.clone())), Job::spawn(write(socket, queue.clone(), rung))];
        Ok(Self {
            process: process.signaller,
            assignment: None,
            surface: None,
            is_outdated: false,
            told: None,
            files: Box::default(),
            queue,
            bell,
            _jobs: jobs,
        })
    }

    /// Tells it which screen to be, unless it has been told.
    pub fn prepare(&mut self, assignment: Assignment, config: &Config, is_renewal: bool) {
        if self.assignment.is_none() {
            self.assignment = Some(assignment.clone());
            self.files.preferences = stored::preferences(config);
            self.send(&ToScreen::Prepare { assignment, preferences: self.files.preferences.clone(), is_renewal });
        }
    }

    pub fn send(&self, message: &Message<'_>) {
        self.send_encoded(Encoded::of(message));
    }

    /// Never blocks, and holds a bounded amount however long the screen does not read.
    pub fn send_encoded(&self, message: Encoded) {
        let mut queue = self.queue.borrow_mut();
        if let Some(stale) = queue.iter_mut().find(|queued| queued.state.is_some() && queued.state == message.state) {
            *stale = message;
            return;
        }
        if queue.len() >= MAX_QUEUED
            && let Some(oldest_news) = queue.iter().position(|queued| queued.state.is_none())
        {
            queue.remove(oldest_news);
        }
        queue.push_back(message);
        let _ = self.bell.try_send(());
    }
}

async fn read(socket: Rc<UnixStream>, pid: u32, inbox: Inbox) {
    let (mut pending, mut chunk) = (Vec::new(), [0; 1024]);
    while let Ok(length @ 1..) = when_ready(&*socket, IOCondition::IN, || (&*socket).read(&mut chunk)).await {
        pending.extend(&chunk[..length]);
        loop {
            let mut rest = &pending[..];
            match link::decode(&mut rest) {
                Ok(message) => inbox.post(Input::Screen(pid, message)),
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
                Err(error) => return tracing::warn!("{error}"),
            }
            pending = rest.to_vec();
        }
    }
}

async fn write(socket: Rc<UnixStream>, queue: Rc<Queue>, rung: async_channel::Receiver<()>) {
    let next = || queue.borrow_mut().pop_front();
    while rung.recv().await.is_ok() {
        while let Some(message) = next() {
            let mut rest = &message.bytes[..];
            while !rest.is_empty() {
                let Ok(written) = when_ready(&*socket, IOCondition::OUT, || (&*socket).write(rest)).await else {
                    return;
                };
                rest = &rest[written..];
            }
        }
    }
}
