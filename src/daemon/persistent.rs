//! What starts with the session: persistent entries, which are kept running, and XDG autostart entries.

use std::collections::BTreeMap;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use super::{Daemon, Input};
use crate::catalog::{Catalog, Entry};
use crate::home::back_off;
use crate::launch::{self, Caller, Context, Options, Request};
use crate::system::dirs;
use crate::system::event_loop::{Job, on_thread};
use crate::system::process::{STOP_LIMIT, Signaller};

/// An entry that ran this long starts again with a clean slate.
const STEADY: Duration = Duration::from_secs(60);

pub enum Report {
    Started(Signaller),
    Ended(String),
    Due,
}

#[derive(Default)]
struct Keeper {
    failures: usize,
    /// When the present process was asked for.
    since: Option<Instant>,
    process: Option<Signaller>,
    /// Counts down to the next start, or to SIGKILL.
    timer: Option<Job>,
}

#[derive(Default)]
pub struct Keepers {
    keepers: BTreeMap<String, Keeper>,
    autostarted: bool,
}

impl Keepers {
    pub fn is_empty(&self) -> bool {
        self.keepers.values().all(|keeper| keeper.process.is_none())
    }

    pub fn signal_all(&self, signal: Signal) {
        self.keepers.values().filter_map(|keeper| keeper.process.as_ref()).for_each(|process| process.send(signal));
    }
}

impl Daemon {
    fn should_run(&self, entry: &Entry) -> bool {
        let (choices, id) = (&self.supervisor.homes().choices, entry.id());
        entry.role.persistent
            && (entry.role.unlock_aware || !self.supervisor.is_locked())
            && (entry.sandbox.is_none() || choices.approved.contains(id))
            && !choices.disabled.contains(id)
            && self.inventory.catalog.suits(entry)
            && self.inventory.catalog.why_unusable(entry).is_none()
            && self.inventory.config.policy.check(id).is_ok()
    }

    /// Starts what should be running, and stops what no longer should.
    pub(super) fn keep_persistent(&mut self) {
        if self.quitting {
            return;
        }
        let wanted: Vec<_> = self.inventory.catalog.entries().filter(|entry| self.should_run(entry)).cloned().collect();
        self.persistent.keepers.retain(|id, keeper| {
            let is_wanted = wanted.iter().any(|entry| entry.id() == id);
            if let Some(process) = keeper.process.clone().filter(|_| !is_wanted && keeper.timer.is_none()) {
                process.send(Signal::TERM);
                keeper.timer = Some(Job::after(STOP_LIMIT, move || process.send(Signal::KILL)));
            }
            is_wanted || keeper.since.is_some()
        });
        for entry in wanted {
            let keeper = self.persistent.keepers.entry(entry.id().to_owned()).or_default();
            if keeper.since.is_none() && keeper.timer.is_none() {
                keeper.since = Some(Instant::now());
                self.start_persistent(entry);
            }
        }
        if self.supervisor.boot_completed()
            && !self.supervisor.is_locked()
            && !std::mem::replace(&mut self.persistent.autostarted, true)
        {
            self.autostart();
        }
    }

    fn start_persistent(&mut self, entry: Arc<Entry>) {
        self.log.add("start", Some(entry.id()), "a persistent entry".into());
        let (id, inbox, config) = (entry.id().to_owned(), self.inbox.clone(), self.inventory.config.clone());
        glib::spawn_future_local(async move {
            let run = async {
                let process =
                    launch::start_tied(&entry, &config, Vec::new()).await.map_err(|error| error.to_string())?;
                inbox.post(Input::Persistent(id.clone(), Report::Started(process.signaller)));
                Ok(process.exit.await.to_string())
            };
            let how = run.await.unwrap_or_else(|cause: String| cause);
            inbox.post(Input::Persistent(id, Report::Ended(how)));
        });
    }

    pub(super) fn persistent_reported(&mut self, id: &str, report: Report) {
        let Some(keeper) = self.persistent.keepers.get_mut(id) else { return };
        match report {
            Report::Started(process) => keeper.process = Some(process),
            Report::Ended(how) => {
                let was_steady = keeper.since.take().is_some_and(|since| since.elapsed() >= STEADY);
                keeper.failures = if was_steady { 1 } else { keeper.failures + 1 };
                let (inbox, due) = (self.inbox.clone(), Input::Persistent(id.to_owned(), Report::Due));
                (keeper.process, keeper.timer) =
                    (None, Some(Job::after(back_off(keeper.failures + 1), move || inbox.post(due))));
                self.log.add("exited", Some(id), how);
            }
            Report::Due => keeper.timer = None,
        }
        self.keep_persistent();
    }

    fn autostart(&mut self) {
        if !self.inventory.config.autostart || !self.is_first_autostart() {
            return;
        }
        let config = self.inventory.config.clone();
        self.inbox.after(on_thread(move || Arc::new(Catalog::autostart(&config.policy))), Self::launch_all);
    }

    fn launch_all(&mut self, catalog: Arc<Catalog>) {
        let is_wanted =
            |entry: &Entry| !entry.autostart_disabled && catalog.suits(entry) && catalog.why_unusable(entry).is_none();
        for entry in
            catalog.sorted(is_wanted).iter().filter(|entry| crate::id::without_suffix(entry.id()) != crate::APP_ID)
        {
            let options = Options { new: true, reason: Some("the session has started".into()), ..Options::default() };
            let request =
                Request { id: Some(entry.id().to_owned()), options, caller: Caller::Autostart, ..Request::default() };
            self.launch(Context { catalog: catalog.clone(), ..self.context() }, request, Box::new(|_, _| ()));
        }
    }

    /// The apps outlive the daemon, so a second daemon on the same bus and login must not start them again.
    fn is_first_autostart(&self) -> bool {
        let mut session = DefaultHasher::new();
        (self.bus.as_ref().map(|bus| bus.server_guid().to_string()), std::env::var_os("XDG_SESSION_ID"))
            .hash(&mut session);
        let marker = dirs::our_runtime()
            .and_then(|folder| File::create_new(folder.join(format!("{:x}.autostarted", session.finish()))));
        !marker.is_err_and(|error| error.kind() == std::io::ErrorKind::AlreadyExists)
    }
}
