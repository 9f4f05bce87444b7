//! Keeps the persistent entries running.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use doorsill::launch;
use doorsill::model::supervision::{Exit, Failure, Restarts, STOP_LIMIT};
use doorsill::platform::event_loop::Job;
use doorsill::platform::process::Signaller;
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use rustix::process::Signal;

use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

/// Each names its entry.
pub enum Report {
    Started(String, Signaller),
    Ended(String, Result<Exit, String>),
    Due(String),
}

#[derive(Default)]
struct PersistentEntry {
    /// It is starting or running.
    is_active: bool,
    process: Option<Signaller>,
    /// Counts down to the next start, or to SIGKILL.
    timer: Option<Job>,
}

pub struct Persistent {
    entries: BTreeMap<String, PersistentEntry>,
    restarts: Restarts,
    post: Post<Report>,
    journal: Journal,
}

fn should_run(entry: &Entry, inventory: &Inventory, is_locked: bool) -> bool {
    let (catalog, choices) = (&inventory.catalog, &inventory.choices);
    (entry.declared.unlock_aware || !is_locked)
        && (entry.sandbox.is_none() || choices.approved.contains(entry.id()))
        && !choices.disabled.contains(entry.id())
        && catalog.suits(entry)
        && catalog.why_unusable(entry).is_none()
        && inventory.config.policy.check(entry.id()).is_ok()
}

impl Persistent {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            entries: BTreeMap::new(),
            restarts: Restarts::unhurried(),
            post,
            journal,
        }
    }

    fn processes(&self) -> impl Iterator<Item = &Signaller> {
        self.entries
            .values()
            .filter_map(|state| state.process.as_ref())
    }

    pub fn have_ended(&self) -> bool {
        self.processes().next().is_none()
    }

    pub fn signal_all(&self, signal: Signal) {
        self.processes().for_each(|process| process.send(signal));
    }

    /// Starts what should be running, and stops what no longer should.
    pub fn settle(&mut self, inventory: &Inventory, is_locked: bool, is_barred: bool) {
        let wanted: Vec<_> = inventory
            .persistent
            .iter()
            .filter(|entry| !is_barred && should_run(entry, inventory, is_locked))
            .collect();
        self.entries.retain(|id, state| {
            let is_wanted = wanted.iter().any(|entry| entry.id() == id);
            let must_stop = !is_wanted && state.timer.is_none();
            if let Some(process) = state.process.clone().filter(|_| must_stop) {
                process.send(Signal::TERM);
                state.timer = Some(Job::after(STOP_LIMIT, move || process.send(Signal::KILL)));
            }
            is_wanted || state.is_active
        });
        self.restarts.forgive(|id| !self.entries.contains_key(id));
        for entry in wanted {
            let state = self.entries.entry(entry.id().to_owned()).or_default();
            if !state.is_active && state.timer.is_none() {
                state.is_active = true;
                self.start(entry.clone(), inventory);
            }
        }
    }

    fn start(&self, entry: Arc<Entry>, inventory: &Inventory) {
        self.journal
            .log("start", Some(entry.id()), "a persistent entry");
        let post = self.post.clone();
        let config = inventory.config.clone();
        self.post.send_result(async move {
            let id = entry.id().to_owned();
            let how = match launch::start_tied(&entry, &config, Vec::new()).await {
                Ok(process) => {
                    post.send(Report::Started(id.clone(), process.signaller));
                    Ok(process.exit.await)
                }
                Err(error) => Err(error.to_string()),
            };
            Report::Ended(id, how)
        });
    }

    pub fn handle(&mut self, report: Report) {
        let (Report::Started(id, _) | Report::Ended(id, _) | Report::Due(id)) = &report;
        let Some(state) = self.entries.get_mut(id) else {
            return;
        };
        match report {
            Report::Started(_, process) => state.process = Some(process),
            Report::Ended(id, how) => {
                // It should always be running, so any end counts, and none benches it.
                let failure = how.map_or_else(Failure::CannotStart, Failure::Exited);
                self.journal.log("exited", Some(&id), failure.to_string());
                let now = Instant::now();
                self.restarts.record((&id, None), &failure, false, now);
                let delay = self.restarts.due((&id, None), now) - now;
                (state.is_active, state.process) = (false, None);
                state.timer = Some(self.post.send_after(delay, Report::Due(id)));
            }
            Report::Due(_) => state.timer = None,
        }
    }
}
