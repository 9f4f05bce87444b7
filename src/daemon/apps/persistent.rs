//! Keeps the persistent entries running.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use doorsill::launch;
use doorsill::model::supervision::{STOP_LIMIT, back_off};
use doorsill::platform::event_loop::Job;
use doorsill::platform::process::Signaller;
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use rustix::process::Signal;

use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

/// An entry that ran this long starts again with a clean slate.
const STEADY: Duration = Duration::from_secs(60);

/// Each names its entry.
pub enum Report {
    Started(String, Signaller),
    Ended { id: String, how: String },
    Due(String),
}

#[derive(Default)]
struct PersistentEntry {
    failures: usize,
    /// When the present process was asked for.
    since: Option<Instant>,
    process: Option<Signaller>,
    /// Counts down to the next start, or to SIGKILL.
    timer: Option<Job>,
}

pub struct Persistent {
    keepers: BTreeMap<String, PersistentEntry>,
    post: Post<Report>,
    journal: Journal,
}

fn should_run(entry: &Entry, inventory: &Inventory, is_locked: bool) -> bool {
    let Inventory {
        catalog,
        choices,
        config,
        ..
    } = inventory;
    (entry.declared.unlock_aware || !is_locked)
        && (entry.sandbox.is_none() || choices.approved.contains(entry.id()))
        && !choices.disabled.contains(entry.id())
        && catalog.suits(entry)
        && catalog.why_unusable(entry).is_none()
        && config.policy.check(entry.id()).is_ok()
}

impl Persistent {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            keepers: BTreeMap::new(),
            post,
            journal,
        }
    }

    fn processes(&self) -> impl Iterator<Item = &Signaller> {
        self.keepers
            .values()
            .filter_map(|keeper| keeper.process.as_ref())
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
        self.keepers.retain(|id, keeper| {
            let is_wanted = wanted.iter().any(|entry| entry.id() == id);
            if let Some(process) = keeper
                .process
                .clone()
                .filter(|_| !is_wanted && keeper.timer.is_none())
            {
                process.send(Signal::TERM);
                keeper.timer = Some(Job::after(STOP_LIMIT, move || process.send(Signal::KILL)));
            }
            is_wanted || keeper.since.is_some()
        });
        for entry in wanted {
            let keeper = self.keepers.entry(entry.id().to_owned()).or_default();
            if keeper.since.is_none() && keeper.timer.is_none() {
                keeper.since = Some(Instant::now());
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
                    process.exit.await.to_string()
                }
                Err(error) => error.to_string(),
            };
            Report::Ended { id, how }
        });
    }

    pub fn handle(&mut self, report: Report) {
        let (Report::Started(id, _) | Report::Ended { id, .. } | Report::Due(id)) = &report;
        let Some(keeper) = self.keepers.get_mut(id) else {
            return;
        };
        match report {
            Report::Started(_, process) => keeper.process = Some(process),
            Report::Ended { id, how } => {
                self.journal.log("exited", Some(&id), how);
                let was_steady = keeper
                    .since
                    .take()
                    .is_some_and(|since| since.elapsed() >= STEADY);
                keeper.failures = if was_steady { 1 } else { keeper.failures + 1 };
                keeper.process = None;
                keeper.timer = Some(
                    self.post
                        .send_after(back_off(keeper.failures + 1), Report::Due(id)),
                );
            }
            Report::Due(_) => keeper.timer = None,
        }
    }
}
