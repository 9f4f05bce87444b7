//! The daemon's end of the link to one `doorsill-ui` process.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::sync::Arc;

use doorsill::api::link::{
    Assignment, Desktop, FromScreen, Hardware, HomeStatus, Screen, ShadeStatus, Stance, ToScreen,
    WindowPictures,
};
use doorsill::model::OpenWindow;
use doorsill::model::badge::Badges;
use doorsill::model::machine::Machine;
use doorsill::model::shortcut::FileStates;
use doorsill::model::supervision::Exit;
use doorsill::model::tray::TrayItem;
use doorsill::model::widget::Cards;
use doorsill::platform::event_loop::{Job, when_ready};
use doorsill::platform::files::sandbox;
use doorsill::platform::process::{Lifetime, Signaller, Spec, ui_program};
use doorsill::platform::{framing, process};
use doorsill::storage::inventory::{self, Inventory, Saved};
use glib::IOCondition;

use super::screen_updates::{Message, SentToScreen};
use crate::daemon::notifications::Published;
use crate::daemon::post::Post;

/// Beyond this many unsent messages the screen is frozen, and misses the oldest news.
const MAX_QUEUED: usize = 256;

/// Each names the screen by its process ID.
pub enum Report {
    Said(u32, FromScreen),
    /// Its oldest change is done with.
    Saved(u32, Saved),
    Exited(u32, Exit),
}

type Queue = RefCell<VecDeque<Encoded>>;

/// A message, encoded once for any number of screens.
#[derive(Clone)]
pub struct Encoded {
    state: Option<&'static str>,
    bytes: Rc<Vec<u8>>,
}

impl Encoded {
    pub fn of(message: &Message<'_>) -> Self {
        Self {
            state: message.state(),
            bytes: framing::encode(message).into(),
        }
    }
}

pub struct Link {
    pub process: Signaller,
    /// What it has been told to prepare.
    pub assignment: Option<Assignment>,
    pub surface: Option<String>,
    pub stance: Stance,
    /// It shows the cards of the open windows, and so wants their pictures.
    pub shows_windows: bool,
    /// It has asked to be replaced.
    pub is_outdated: bool,
    told: Box<SentToScreen>,
    queue: Rc<Queue>,
    bell: async_channel::Sender<()>,
    _jobs: [Job; 2],
}

impl Link {
    pub fn spawn(mode: &str, post: &Post<Report>) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let mut spec = Spec::new(
            &[ui_program::installed().as_os_str(), mode.as_ref()],
            Lifetime::Tied,
        );
        spec.file = Some(ui_program::path());
        spec.stdin = Some(theirs.into());
        spec.env
            .extend(sandbox::view_of_host().map(|(name, value)| (name.to_owned(), value)));
        let process = process::start_now(spec)?;
        let pid = process.signaller.pid;
        post.send_result(async move { Report::Exited(pid, process.exit.await) });

        let socket = Rc::new(ours);
        let queue = Rc::<Queue>::default();
        let (bell, rung) = async_channel::bounded(1);
        let jobs = [
            Job::spawn(read(socket.clone(), pid, post.clone())),
            Job::spawn(write(socket, queue.clone(), rung)),
        ];
        Ok(Self {
            process: process.signaller,
            assignment: None,
            surface: None,
            stance: Stance::default(),
            shows_windows: false,
            is_outdated: false,
            told: Box::default(),
            queue,
            bell,
            _jobs: jobs,
        })
    }

    /// Tells it which screen to be, unless it has been told.
    pub fn prepare(&mut self, assignment: Assignment, inventory: &Inventory, is_renewal: bool) {
        if self.assignment.is_none() {
            self.assignment = Some(assignment.clone());
            let preferences = self.told.first_preferences(&inventory.config);
            self.send(&ToScreen::Prepare {
                assignment,
                preferences,
                is_renewal,
            });
            if let Some(message) = self.told.about_icons(inventory) {
                self.send(&message);
            }
        }
    }

    /// Whether it has been told more than what to prepare.
    pub fn is_informed(&self) -> bool {
        self.told.has_begun()
    }

    pub fn send_files(&mut self, inventory: &Inventory) {
        let Some(assignment) = &self.assignment else {
            return;
        };
        for message in self.told.about_files(assignment.screen, inventory) {
            self.send(&message);
        }
    }

    pub fn send_session(
        &mut self,
        desktop: &Desktop,
        homes: &HomeStatus,
        primary_output: Option<&String>,
    ) {
        let output = self
            .assignment
            .as_ref()
            .and_then(|assignment| assignment.output.as_ref());
        let desktop = Desktop {
            primary: output.is_none() || output == primary_output,
            ..desktop.clone()
        };
        for message in self.told.about_session(desktop, homes.clone()) {
            self.send(&message);
        }
    }

    pub fn is_one_of(&self, screens: &[Screen]) -> bool {
        let own = self.assignment.as_ref();
        own.is_some_and(|own| screens.contains(&own.screen))
    }

    pub fn send_windows(&mut self, windows: &[OpenWindow]) {
        if self.is_one_of(&[Screen::Grid, Screen::Shade])
            && let Some(message) = self.told.about_windows(windows)
        {
            self.send(&message);
        }
    }

    pub fn send_window_pictures(&mut self, pictures: &WindowPictures) {
        let wanted = if self.shows_windows {
            pictures
        } else {
            &Vec::new()
        };
        if let Some(message) = self.told.about_window_pictures(wanted) {
            self.send(&message);
        }
    }

    pub fn send_tiles(&mut self, cards: &Cards, badges: &Badges, files: &FileStates) {
        if self.is_one_of(&[Screen::Grid]) {
            for message in self.told.about_tiles(cards, badges, files) {
                self.send(&message);
            }
        }
    }

    pub fn send_machine(&mut self, machine: &Machine) {
        if self.is_one_of(&[
            Screen::Grid,
            Screen::Settings,
            Screen::Shade,
            Screen::Welcome,
        ]) && let Some(message) = self.told.about_machine(machine)
        {
            self.send(&message);
        }
    }

    pub fn send_hardware(&mut self, hardware: &Hardware) {
        if self.is_one_of(&[Screen::Grid, Screen::Settings])
            && let Some(message) = self.told.about_hardware(hardware)
        {
            self.send(&message);
        }
    }

    pub fn send_notifications(&mut self, published: &Rc<Published>, tray: &[TrayItem]) {
        if self.is_one_of(&[Screen::Grid, Screen::Settings, Screen::Shade]) {
            for message in self.told.about_notifications(published, tray) {
                self.send(&message);
            }
        }
    }

    /// The shade has no use for the apps, but for those that it shows or can start.
    pub fn send_to_shade(&mut self, inventory: &Arc<Inventory>, windows: &[OpenWindow]) {
        for message in self.told.about_few_apps(inventory, windows) {
            self.send(&message);
        }
    }

    pub fn send_shade_status(&mut self, status: ShadeStatus) {
        if let Some(message) = self.told.about_shade(status) {
            self.send(&message);
        }
    }

    /// One of this screen's changes has been saved or refused.
    pub fn confirm_change(&mut self, saved: Saved, inventory: &Inventory) {
        self.told.count_change();
        self.send_files(inventory);
        if let Some(remark) = inventory::remark_on(saved) {
            self.send(&ToScreen::Notice(remark));
        }
    }

    pub fn send(&self, message: &Message<'_>) {
        self.send_encoded(Encoded::of(message));
    }

    /// Never blocks, and holds a bounded amount however long the screen does not read.
    pub fn send_encoded(&self, message: Encoded) {
        let mut queue = self.queue.borrow_mut();
        if let Some(stale) = queue
            .iter_mut()
            .find(|queued| queued.state.is_some() && queued.state == message.state)
        {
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

async fn read(socket: Rc<UnixStream>, pid: u32, post: Post<Report>) {
    let mut pending = Vec::new();
    let mut chunk = [0; 1024];
    while let Ok(length @ 1..) =
        when_ready(&*socket, IOCondition::IN, || (&*socket).read(&mut chunk)).await
    {
        pending.extend(&chunk[..length]);
        loop {
            let mut rest = &pending[..];
            match framing::decode(&mut rest) {
                Ok(message) => post.send(Report::Said(pid, message)),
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
                let Ok(written) =
                    when_ready(&*socket, IOCondition::OUT, || (&*socket).write(rest)).await
                else {
                    return;
                };
                rest = &rest[written..];
            }
        }
    }
}
