//! Keeps each wanted role filled. These rules hold after every event:
//!
//! - a role has at most one run, since two would fight over a bus name or a lock;
//! - a wanted role that an entry can fill has a run, or one is due at a time that a `WakeAt` names;
//! - a locker is stopped only when it is no longer wanted, and the last one is never given up.
//!
//! Each event only changes facts. The runs are then brought into line with the facts, in one place.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::{Role, RoleResolution, Roles};
use crate::model::supervision::{Exit, Failure, Restarts, STOP_LIMIT, Verdict};

#[derive(Clone, Debug)]
pub enum Event {
    RolesChanged(Roles),
    Wanted(BTreeSet<Role>),
    /// The locker with this ID was started by an earlier daemon.
    Adopted(String),
    /// With the cause, if it could not be started.
    Ended(Role, Result<Exit, String>),
    Retry,
    TimerFired,
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Effect {
    /// The entry's ID, and the reason for the log.
    Start(Role, String, String),
    Stop(Role),
    Kill(Role),
    /// Replaces the time asked for before.
    WakeAt(Option<Instant>),
    Announce(Notice),
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Notice {
    Failed(Role, String, Failure),
    Benched(Role, String, Failure),
    /// No other is left to try.
    LockerKeepsFailing(String, Failure),
    /// It exited with status 0.
    LockerFinished,
}

#[derive(Debug)]
struct Run {
    id: String,
    started: Instant,
    is_stopping: bool,
    kill_at: Option<Instant>,
}

#[derive(Debug, Default)]
pub struct Supervisor {
    roles: Roles,
    wanted: BTreeSet<Role>,
    runs: BTreeMap<Role, Run>,
    restarts: Restarts,
    /// The locker of the present lock. It is tried even when uninstalled, for want of another.
    last_locker: Option<String>,
    wake_at: Option<Instant>,
    effects: Vec<Effect>,
}

impl Supervisor {
    pub fn handle(&mut self, event: Event, now: Instant) -> Vec<Effect> {
        self.take_in(event, now);
        let times = Role::ALL.map(|role| self.reconcile(role, now));
        let next = times.into_iter().flatten().min();
        if std::mem::replace(&mut self.wake_at, next) != next {
            self.effects.push(Effect::WakeAt(next));
        }
        std::mem::take(&mut self.effects)
    }

    pub fn wanted(&self) -> &BTreeSet<Role> {
        &self.wanted
    }

    /// The ID of the entry that is running for the role.
    pub fn running(&self, role: Role) -> Option<&str> {
        self.runs.get(&role).map(|run| run.id.as_str())
    }

    pub fn benched(&self) -> impl Iterator<Item = &String> {
        self.restarts.benched().keys()
    }

    /// The entry that would start now.
    pub fn resolution(&self, role: Role) -> RoleResolution {
        let resolution = self.roles.resolve(role, |id| self.restarts.is_benched(id));
        match &self.last_locker {
            Some(last) if role == Role::Locker && resolution.id.is_none() => RoleResolution {
                id: Some(last.clone()),
                reason: "the last locker is never given up".into(),
            },
            _ => resolution,
        }
    }

    fn take_in(&mut self, event: Event, now: Instant) {
        match event {
            Event::RolesChanged(roles) => self.adopt(roles),
            Event::Wanted(wanted) => self.wanted = wanted,
            Event::Adopted(id) => {
                self.wanted.insert(Role::Locker);
                self.begin(Role::Locker, id, now);
            }
            Event::Ended(role, how) => {
                if let Some(run) = self.runs.remove(&role) {
                    self.ended(role, run, how, now);
                }
            }
            Event::Retry => self.restarts.forgive(|_| true),
            Event::TimerFired => {}
        }
        if !self.wanted.contains(&Role::Locker) {
            self.last_locker = None;
        }
    }

    /// An entry that has changed, or is chosen anew, gets another try.
    fn adopt(&mut self, roles: Roles) {
        let old = std::mem::replace(&mut self.roles, roles);
        let new = &self.roles;
        let was_chosen = old.choices.times_role_chosen != new.choices.times_role_chosen;
        let revision = |roles: &Roles, id: &str| roles.manifest(id).map(|entry| entry.revision);
        self.restarts.forgive(|id| {
            revision(&old, id) != revision(new, id)
                || (was_chosen && new.choices.roles.values().any(|chosen| chosen == id))
        });
    }

    fn announce(&mut self, notice: Notice) {
        self.effects.push(Effect::Announce(notice));
    }

    fn ended(&mut self, role: Role, run: Run, how: Result<Exit, String>, now: Instant) {
        if role == Role::Locker && how == Ok(Exit::Code(0)) {
            self.wanted.remove(&role);
            return self.announce(Notice::LockerFinished);
        }
        let Some(failure) = Failure::of(how, run.started, now).filter(|_| !run.is_stopping) else {
            return;
        };
        let id = run.id;
        self.announce(Notice::Failed(role, id.clone(), failure.clone()));
        let is_out = |other: &str| other == id || self.restarts.is_benched(other);
        let is_last_locker = role == Role::Locker && self.roles.resolve(role, is_out).id.is_none();
        match self
            .restarts
            .record((&id, None), &failure, !is_last_locker, now)
        {
            Verdict::Benched => self.announce(Notice::Benched(role, id, failure)),
            Verdict::KeepsFailing if is_last_locker => {
                // One of those that were set aside may do better by now.
                for locker in self.roles.offered(role) {
                    self.restarts.unbench(&locker.id);
                }
                self.announce(Notice::LockerKeepsFailing(id, failure));
            }
            Verdict::KeepsFailing | Verdict::TryAgain => {}
        }
    }

    fn begin(&mut self, role: Role, id: String, now: Instant) {
        if role == Role::Locker {
            self.last_locker = Some(id.clone());
        }
        let run = Run {
            id,
            started: now,
            is_stopping: false,
            kill_at: None,
        };
        self.runs.insert(role, run);
    }

    /// Starts or stops the role's run. Returns the time to do so again.
    fn reconcile(&mut self, role: Role, now: Instant) -> Option<Instant> {
        let is_wanted = self.wanted.contains(&role);
        let resolution = self.resolution(role);
        let Some(run) = self.runs.get_mut(&role) else {
            let id = resolution.id.filter(|_| is_wanted)?;
            let due = self.restarts.due((&id, None), now);
            if due > now {
                return Some(due);
            }
            self.begin(role, id.clone(), now);
            self.effects
                .push(Effect::Start(role, id, resolution.reason));
            return None;
        };
        let is_replaced = role != Role::Locker && resolution.id.as_ref() != Some(&run.id);
        if !run.is_stopping && (is_replaced || !is_wanted) {
            run.is_stopping = true;
            run.kill_at = Some(now + STOP_LIMIT);
            self.effects.push(Effect::Stop(role));
        }
        if run.kill_at.take_if(|time| *time <= now).is_some() {
            self.effects.push(Effect::Kill(role));
        }
        run.kill_at
    }
}
