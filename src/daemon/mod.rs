//! The event loop. Everything that happens arrives as an [`Input`], and is handled to its end before the next.
//! Whatever has to wait runs as a task of its own, and reports back with another input.

mod apps;
mod briefing;
mod claim;
mod homes;
mod log;
mod persistent;
mod requests;
mod runs;
mod screen;
mod server;
mod startup;
mod unlock;

use std::collections::HashMap;
use std::rc::Rc;
use std::time::Instant;

pub use startup::run;
use zbus::Connection;

use crate::api::RunOptions;
use crate::api::link::{FromScreen, ToScreen};
use crate::catalog::Catalog;
use crate::catalog::watch::{Interests, Watcher};
use crate::home::{Choices, Event, RunId, Supervisor};
use crate::launch::Context;
use crate::launch::tasks::Tasks;
use crate::store::Stored;
use crate::store::config::{self, Config};
use crate::store::layout::Layout;
use crate::system::display::{Display, Snapshot, Window};
use crate::system::event_loop::Job;
use crate::system::files::Stamp;
use crate::system::logind::Power;
use crate::system::process;

enum Input {
    Supervisor(Event),
    Home(RunId, homes::Report),
    /// From the screen with this process ID.
    Screen(u32, FromScreen),
    ScreenExited(u32, process::Exit),
    Unlock(unlock::Report),
    App(apps::Report),
    Persistent(String, persistent::Report),
    Call(server::Call),
    FilesChanged,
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

    config: Rc<Config>,
    catalog: Rc<Catalog>,
    is_cache_behind: bool,
    watcher: Watcher,
    /// The layout and the files that name default apps, as last seen.
    stamps: Vec<Option<Stamp>>,
    /// What is wrong with the files now. Each problem is told once.
    problems: Vec<String>,

    supervisor: Supervisor,
    timer: Option<Job>,
    homes: runs::Runs,
    persistent: persistent::Keepers,
    tasks: Tasks,
    /// Launches to save once the save under way is done; `None` if none is under way.
    unsaved_uses: Option<Vec<String>>,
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
            Input::ScreenExited(pid, exit) => self.screen_exited(pid, exit),
            Input::Unlock(report) => self.unlock_reported(report),
            Input::App(report) => self.app_reported(report),
            Input::Persistent(id, report) => self.persistent_reported(&id, report),
            Input::Call(call) => self.answer(call),
            Input::FilesChanged => {
                self.reload();
                self.renew_watches();
                if std::mem::take(&mut self.is_cache_behind) {
                    self.catalog.remember();
                }
                process::trim_memory();
            }
            Input::Display(snapshot) => self.display_changed(snapshot),
            Input::Notice(text) => self.tell_user(text),
            Input::PowerOptions(options) => self.homes.broadcast(&ToScreen::PowerOptions(options)),
            Input::Quit(reason) => self.quit(&reason),
        }
    }

    fn context(&self) -> Context {
        Context {
            catalog: self.catalog.clone(),
            config: self.config.clone(),
            locked: self.supervisor.is_locked(),
            home_sandbox: self.catalog.get(self.supervisor.home()).and_then(|home| home.sandbox.clone()),
            display: Some(self.display.clone()),
            bus: self.bus.clone(),
        }
    }

    /// Reads every file again, and passes on what changed.
    fn reload(&mut self) {
        let config = Config::load();
        let catalog = self.catalog.reload(&config.policy);
        let apps_changed = !catalog.is_same_as(&self.catalog) || config.policy != self.config.policy;
        self.is_cache_behind |= catalog.has_news();
        let stamps = Self::stamps();
        let stores_changed = config != *self.config || stamps[0] != self.stamps[0];
        let defaults_changed = stamps[1..] != self.stamps[1..] || config.terminal != self.config.terminal;
        (self.config, self.catalog, self.stamps) = (config.into(), catalog.into(), stamps);
        if stores_changed {
            self.homes.broadcast(&ToScreen::StoresChanged);
        }
        if apps_changed || defaults_changed {
            self.send_apps();
        }
        if apps_changed {
            self.signals.emit(server::Signal::AppsChanged);
            self.owners.clear();
            self.match_windows();
        }
        let choices = self.load_choices();
        let homes = self.catalog.homes(&self.config.policy, choices);
        self.supervise(Event::HomesChanged(homes));
        self.supervise(Event::OutputsChanged(self.outputs()));
    }

    /// Also tells the user of any new problem with the files.
    fn load_choices(&mut self) -> Choices {
        let mut problems = self.config.mistakes.clone();
        let choices = Choices::load_or_default(&mut problems);
        let known = std::mem::replace(&mut self.problems, problems.clone());
        for problem in problems.into_iter().filter(|problem| !known.contains(problem)) {
            self.tell_user(problem);
        }
        choices
    }

    fn stamped_files() -> [std::path::PathBuf; 2] {
        [Layout::path(), crate::system::dirs::config_home().join("mimeapps.list")]
    }

    fn stamps() -> Vec<Option<Stamp>> {
        Self::stamped_files().iter().map(|path| path.metadata().ok().as_ref().map(Stamp::of)).collect()
    }

    fn renew_watches(&mut self) {
        let mut interests = Interests::default();
        self.catalog.add_interests(&mut interests);
        for path in config::paths().into_iter().chain(Self::stamped_files()).chain([Choices::path()]) {
            interests.add_path(&path);
        }
        self.watcher.renew(interests);
    }

    /// The monitors to serve, the primary first.
    fn outputs(&self) -> Vec<String> {
        let mut outputs = if self.options.windowed { Vec::new() } else { self.desktop.outputs.clone() };
        outputs.sort_by_key(|name| Some(name) != self.config.primary.as_ref());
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
