//! The event loop. Everything that happens arrives as an [`Input`], and is handled to its end before the next.
//! Whatever has to wait runs as a task of its own, and reports back with another input.

mod apps;
mod claim;
mod homes;
mod log;
mod persistent;
mod requests;
mod runs;
mod screen;
mod screen_updates;
mod server;
mod settings;
mod startup;
mod stored;
mod unlock;
mod wallpaper;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use zbus::Connection;

use crate::api::link::{FromScreen, ToScreen};
use crate::api::{RunOptions, Service};
use crate::home::{Event, RunId, Supervisor};
use crate::inventory::{Change, Disk, Inventory, Update};
use crate::launch::tasks::Tasks;
use crate::launch::{Context, Error};
use crate::system::display::{Display, Snapshot, Window};
use crate::system::event_loop::Job;
use crate::system::logind::Power;
use crate::system::process;

pub async fn run(service: Service) -> Result<(), String> {
    match service {
        Service::Session(options) => startup::run(options).await,
        Service::Settings => settings::run().await,
    }
}

enum Input {
    Supervisor(Event),
    Home(RunId, homes::Report),
    /// From the screen with this process ID.
    Screen(u32, FromScreen),
    /// That screen's oldest change is done with, and this is to be said about it.
    Saved(u32, Option<String>),
    ScreenExited(u32, process::Exit),
    Unlock(unlock::Report),
    App(apps::Report),
    Persistent(String, persistent::Report),
    Call(server::Call),
    FilesChanged(Update),
    /// The rest of something that had to wait.
    Resume(Box<dyn FnOnce(&mut Daemon)>),
    Display(Snapshot),
    /// Something to tell the user.
    Notice(String),
    PowerOptions(Vec<Power>),
    Quit(String),
}

/// Posts inputs to the loop.
#[derive(Clone)]
struct Inbox(async_channel::Sender<Input>);

impl Inbox {
    fn post(&self, input: Input) {
        // It fails only once the loop has ended.
        let _ = self.0.try_send(input);
    }

    fn forward<T: 'static>(&self, from: async_channel::Receiver<T>, wrap: fn(T) -> Input) -> Job {
        let inbox = self.clone();
        Job::spawn(async move {
            while let Ok(message) = from.recv().await {
                inbox.post(wrap(message));
            }
        })
    }

    fn report_save(&self, screen: u32, saving: impl Future<Output = Result<Option<String>, Error>> + 'static) {
        let inbox = self.clone();
        glib::spawn_future_local(async move { inbox.post(Input::Saved(screen, remark_on(saving.await))) });
    }

    /// Goes on with the result of `work`, once there is one.
    fn after<T: 'static>(&self, work: impl Future<Output = T> + 'static, rest: impl FnOnce(&mut Daemon, T) + 'static) {
        let inbox = self.clone();
        glib::spawn_future_local(async move {
            let result = work.await;
            inbox.post(Input::Resume(Box::new(move |daemon| rest(daemon, result))));
        });
    }
}

struct Daemon {
    options: RunOptions,
    inbox: Inbox,
    bus: Option<Connection>,
    signals: server::Signals,
    /// Why the session counts as locked or unlocked.
    phase_reason: String,
    /// The same for the fallback, in the user's language.
    waiting: String,
    display: Rc<Display>,
    desktop: Snapshot,
    /// The ID of each window's app.
    owners: HashMap<u32, String>,

    disk: Disk,
    inventory: Arc<Inventory>,

    supervisor: Supervisor,
    timer: Option<Job>,
    homes: runs::Runs,
    persistent: persistent::Keepers,
    /// `None` where there is no layer for it.
    wallpaper: Option<wallpaper::Wallpaper>,
    tasks: Tasks,
    log: log::Log,
    /// Notices that wait for a screen to show them.
    notices: Vec<String>,
    quitting: bool,
}

impl Daemon {
    fn handle(&mut self, input: Input) {
        match input {
            Input::Supervisor(event) => self.supervise(event),
            Input::Home(run, report) => self.home_reported(run, report),
            Input::Screen(pid, message) => self.screen_said(pid, message),
            Input::Saved(pid, remark) => {
                if let Some((_, link)) = self.homes.links().find(|(_, link)| link.process.pid == pid) {
                    link.confirm_change(remark, &self.inventory);
                }
            }
            Input::ScreenExited(pid, exit) => self.screen_exited(pid, exit),
            Input::Unlock(report) => self.unlock_reported(report),
            Input::App(report) => self.app_reported(report),
            Input::Persistent(id, report) => self.persistent_reported(&id, report),
            Input::Call(call) => self.answer(call),
            Input::FilesChanged(update) => self.files_changed(update.inventory.clone()),
            Input::Resume(rest) => rest(self),
            Input::Display(snapshot) => self.display_changed(snapshot),
            Input::Notice(text) => self.tell_user(text),
            Input::PowerOptions(options) => self.homes.broadcast(&ToScreen::PowerOptions(options)),
            Input::Quit(reason) => self.quit(&reason),
        }
    }

    fn context(&self) -> Context {
        Context {
            catalog: self.inventory.catalog.clone(),
            config: self.inventory.config.clone(),
            locked: self.supervisor.is_locked(),
            home_sandbox: self.inventory.catalog.get(self.supervisor.home()).and_then(|home| home.sandbox.clone()),
            display: Some(self.display.clone()),
            bus: self.bus.clone(),
        }
    }

    /// Adopts what is on disk now, and passes on what changed.
    fn files_changed(&mut self, inventory: Arc<Inventory>) {
        let before = std::mem::replace(&mut self.inventory, inventory.clone());
        for problem in inventory.problems.iter().filter(|problem| !before.problems.contains(problem)) {
            self.tell_user(problem.clone());
        }
        let is_rescan = !Arc::ptr_eq(&before.catalog, &inventory.catalog);
        if is_rescan
            && !(before.catalog.is_same_as(&inventory.catalog) && before.config.policy == inventory.config.policy)
        {
            self.signals.emit(server::Signal::AppsChanged);
            self.owners.clear();
            self.match_windows();
        }
        self.send_files();
        self.supervise(Event::HomesChanged(inventory.homes()));
        self.supervise(Event::OutputsChanged(self.outputs()));
    }

    /// Saves a change, and goes on with what there is to say about that once the result has been adopted.
    fn save(&self, change: Change, rest: impl FnOnce(&mut Self, Result<Option<String>, Error>) + 'static) {
        self.inbox.after(self.disk.save(change, &self.inventory), rest);
    }

    /// The monitors to serve, the primary first.
    fn outputs(&self) -> Vec<String> {
        let mut outputs = if self.options.windowed { Vec::new() } else { self.desktop.outputs.clone() };
        outputs.sort_by_key(|name| Some(name) != self.inventory.config.primary.as_ref());
        outputs
    }

    fn display_changed(&mut self, snapshot: Snapshot) {
        let before = std::mem::replace(&mut self.desktop, snapshot);
        if before.outputs != self.desktop.outputs {
            self.log.add("monitors", None, self.desktop.outputs.join(", "));
            self.supervise(Event::OutputsChanged(self.outputs()));
            // A home that could not draw because the television was off is not to blame.
            if before.outputs.is_empty() {
                self.supervise(Event::Retry);
            }
        }
        // A window may change its app ID, as an office suite's does when it opens a document.
        let is_unchanged = |old: &&Window| {
            self.desktop.windows.iter().flatten().any(|new| (new.key, &new.names) == (old.key, &old.names))
        };
        for changed in before.windows.iter().flatten().filter(|old| !is_unchanged(old)) {
            self.owners.remove(&changed.key);
        }
        self.match_windows();
        self.credit_new_windows(&before, Instant::now());
        self.update_screens();
    }

    fn tell_user(&mut self, text: String) {
        self.log.add("notice", None, text.clone());
        self.queue_notice(text);
        self.update_screens();
    }

    /// A third-party home shows none of these, so only the latest few are kept.
    fn queue_notice(&mut self, text: String) {
        const MAX_WAITING: usize = 3;
        self.notices.push(text);
        self.notices.drain(..self.notices.len().saturating_sub(MAX_WAITING));
    }

    fn quit(&mut self, reason: &str) {
        if !std::mem::replace(&mut self.quitting, true) {
            self.log.add("quit", None, reason.to_owned());
        }
    }
}

/// The failure of a save, or where it put a damaged file.
fn remark_on(saved: Result<Option<String>, Error>) -> Option<String> {
    saved.unwrap_or_else(|error| Some(error.to_string()))
}
