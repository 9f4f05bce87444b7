//! Carries out the role supervisor's effects: starts and stops the programs that play the roles.

pub mod keyboard;
pub mod themes;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use async_channel::{Receiver, Sender};
use doorsill::model::RequestError;
use doorsill::model::lock::LockerKind;
use doorsill::model::role::{Effect, Event, GuardEvent, Notice, Role, Roles, Supervisor};
use doorsill::model::supervision::{Exit, Manifest};
use doorsill::platform::event_loop::Job;
use doorsill::platform::files;
use doorsill::platform::process::{Lifetime, Spec, host};
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use doorsill::{launch, tr};
use futures_lite::future::{or, pending};
use rustix::process::Signal;

use self::themes::RoleThemes;
use super::lock::locker;
use crate::daemon::journal::Journal;
use crate::daemon::notifications;
use crate::daemon::post::Post;

/// Stands where an entry's ID would, for the command that `--locker` gave.
const COMMAND: &str = "--locker";

struct Run {
    signals: Sender<Signal>,
    _running: Job,
}

pub struct RolePrograms {
    pub supervisor: Supervisor,
    runs: BTreeMap<Role, Run>,
    command: Option<Vec<String>>,
    /// The last locker, in case it is uninstalled while the screen is locked.
    locker: Option<Arc<Entry>>,
    is_dismissed: bool,
    timer: Option<Job>,
    post: Post<Event>,
    guard_events: Post<GuardEvent>,
    notifications: Post<notifications::Report>,
    journal: Journal,
}

impl RolePrograms {
    pub fn new(
        command: Option<Vec<String>>,
        post: Post<Event>,
        guard_events: Post<GuardEvent>,
        notifications: Post<notifications::Report>,
        journal: Journal,
    ) -> Self {
        Self {
            supervisor: Supervisor::default(),
            runs: BTreeMap::new(),
            command,
            locker: None,
            is_dismissed: false,
            timer: None,
            post,
            guard_events,
            notifications,
            journal,
        }
    }

    pub fn has_command(&self) -> bool {
        self.command.is_some()
    }

    /// The candidates. A command from `--locker` is the only one for its role.
    pub fn roles(&self, inventory: &Inventory) -> Roles {
        let mut roles = inventory.roles();
        if self.has_command() {
            let command = Manifest {
                id: COMMAND.into(),
                ..Manifest::default()
            };
            roles.manifests.retain(|(role, _)| *role != Role::Locker);
            roles.manifests.push((Role::Locker, command));
            roles
                .choices
                .choose_role(Role::Locker.name(), Some(COMMAND.into()));
        }
        roles
    }

    /// A sentence for the user.
    pub fn why_no_locker(&self) -> Option<String> {
        self.supervisor.resolution(Role::Locker).id.is_none().then(|| {
            tr!(
                "The screen cannot be locked, because no screen locker is installed. Install {package}.",
                package = Role::Locker.package()
            )
        })
    }

    fn kind_of(&self, locker_id: &str, inventory: &Inventory) -> LockerKind {
        let last = self.locker.as_ref().filter(|last| last.id() == locker_id);
        let entry = inventory.catalog.get(locker_id).or(last);
        entry.map_or(LockerKind::Unknown, |entry| LockerKind::of(&entry.app))
    }

    /// That of the locker that would start now.
    pub fn next_locker(&self, inventory: &Inventory) -> LockerKind {
        let id = self.supervisor.resolution(Role::Locker).id;
        self.kind_of(&id.unwrap_or_default(), inventory)
    }

    pub fn running_locker(&self, inventory: &Inventory) -> Option<LockerKind> {
        Some(self.kind_of(self.supervisor.running(Role::Locker)?, inventory))
    }

    pub fn name_of(&self, id: &str, inventory: &Inventory) -> String {
        let command = self.command.as_ref().filter(|_| id == COMMAND);
        let program = command.and_then(|words| words.first());
        let name = program.or(inventory.catalog.get(id).map(|entry| &entry.app.name));
        name.map_or(id, String::as_str).to_owned()
    }

    /// Looks after the locker that an earlier daemon started. Returns the supervisor's event.
    pub fn adopt(&mut self, id: String) -> Event {
        let guard_events = self.guard_events.clone();
        self.run(Role::Locker, async |signals| {
            locker::adopt(signals, guard_events).await
        });
        Event::Adopted(id)
    }

    pub fn handle(
        &mut self,
        event: Event,
        inventory: &Inventory,
        themes: &RoleThemes,
    ) -> Vec<Notice> {
        if let Event::Ended(role, _) = &event {
            self.runs.remove(role);
        }
        if self.is_dismissed {
            return Vec::new();
        }
        let now = Instant::now();
        let mut notices = Vec::new();
        for effect in self.supervisor.handle(event, now) {
            match effect {
                Effect::Start(role, id, reason) => {
                    self.journal
                        .log("start", Some(&id), format!("the role {role}: {reason}"));
                    self.start(role, id, inventory, themes);
                }
                // This is how swaylock and its kin are told to unlock.
                Effect::Stop(Role::Locker) => self.signal(Role::Locker, Signal::USR1),
                Effect::Stop(role) => self.signal(role, Signal::TERM),
                Effect::Kill(role) => self.signal(role, Signal::KILL),
                Effect::WakeAt(time) => {
                    self.timer = time.map(|time| self.post.send_at(time, Event::TimerFired));
                }
                Effect::Announce(notice) => {
                    self.announce(&notice, inventory);
                    notices.push(notice);
                }
            }
        }
        notices
    }

    fn announce(&self, notice: &Notice, inventory: &Inventory) {
        match notice {
            Notice::Failed(_, id, failure) => {
                self.journal.log("failed", Some(id), failure.to_string())
            }
            Notice::Benched(role, id, failure) => {
                self.journal
                    .log("benched", Some(id), failure.benched_reason());
                let cause = failure.benched_sentence(&self.name_of(id, inventory));
                self.journal
                    .add_notice(match self.supervisor.resolution(*role).id {
                        Some(next) => {
                            let next = self.name_of(&next, inventory);
                            let relief = tr!("{name} takes over.", name = next);
                            format!("{} {cause} {relief}", role.outage())
                        }
                        None => format!("{} {cause}", role.outage()),
                    });
            }
            Notice::LockerKeepsFailing(..) | Notice::LockerFinished => {}
        }
    }

    fn start(&mut self, role: Role, id: String, inventory: &Inventory, themes: &RoleThemes) {
        let mut entry = inventory.catalog.get(&id).cloned();
        if role == Role::Locker {
            entry = entry.or(self.locker.take().filter(|last| last.id() == id));
            self.locker.clone_from(&entry);
        }
        if entry
            .as_ref()
            .is_some_and(|own| own.is_our_notification_server())
        {
            let post = self.notifications.clone();
            return self.run(role, async |signals| {
                notifications::server::serve(notifications::last_number(), post, signals).await
            });
        }
        let notifies = entry.as_ref().is_some_and(|entry| entry.declared.notifies);
        let command = self.command.clone().filter(|_| id == COMMAND);
        let (config, themes) = (inventory.config.clone(), themes.clone());
        let guard_events = self.guard_events.clone();
        self.run(role, async move |signals| {
            let spec = match (command, entry) {
                (Some(command), _) => Spec::new(&command, Lifetime::Tied),
                (None, Some(entry)) => {
                    let spec = launch::supervised(&entry, &config).await;
                    let mut spec = spec.map_err(|error| error.to_string())?;
                    spec.argv.extend(themes.arguments_for(&entry).await);
                    spec.env.extend(themes::variable_for(&entry));
                    spec
                }
                (None, None) => return Err(RequestError::NoSuchEntry(id).to_string()),
            };
            match role {
                Role::Locker => locker::run(&id, spec, notifies, signals, guard_events).await,
                _ => serve(spec, signals).await,
            }
        });
    }

    fn run(
        &mut self,
        role: Role,
        work: impl AsyncFnOnce(Receiver<Signal>) -> Result<Exit, String> + 'static,
    ) {
        let (signals, signalled) = async_channel::unbounded();
        let post = self.post.clone();
        let _running =
            Job::spawn(async move { post.send(Event::Ended(role, work(signalled).await)) });
        self.runs.insert(role, Run { signals, _running });
    }

    pub fn signal(&self, role: Role, signal: Signal) {
        if let Some(run) = self.runs.get(&role) {
            let _ = run.signals.try_send(signal);
        }
    }

    /// Nothing starts any more, and the locker is on its own.
    pub fn dismiss(&mut self) {
        self.is_dismissed = true;
        self.runs.remove(&Role::Locker);
    }

    pub fn signal_all(&self, signal: Signal) {
        self.runs.keys().for_each(|&role| self.signal(role, signal));
    }

    pub fn have_ended(&self) -> bool {
        self.runs.is_empty()
    }
}

async fn serve(spec: Spec, signals: Receiver<Signal>) -> Result<Exit, String> {
    let process = host::start(spec)
        .await
        .map_err(|error| files::cause(&error))?;
    let passing_on = async {
        while let Ok(signal) = signals.recv().await {
            process.signaller.send(signal);
        }
        pending().await
    };
    Ok(or(process.exit, passing_on).await)
}
