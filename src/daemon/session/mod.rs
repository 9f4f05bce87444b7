//! What makes a session of a home: the roles' programs, the lock, idleness and sleep.
//!
//! Without `--session` nothing here starts by itself, and only a lock that is asked of us is looked after.

mod idle;
mod lock;
mod locker;
mod login;
mod looks;
mod roles;
mod screensaver;

use std::collections::BTreeSet;
use std::sync::Arc;

use futures_lite::StreamExt;
use rustix::process::Signal;
use zbus::Connection;

use self::lock::Lock;
use self::looks::Looks;
use self::roles::Players;
use super::journal::Journal;
use super::post::Post;
use super::{unlock, wallpaper};
use crate::api::{RoleState, RunOptions};
use crate::inventory::Inventory;
use crate::launch::Error;
use crate::role::{Event, Happening, Notice, Role};
use crate::system::display::Seat;
use crate::system::event_loop::Job;
use crate::system::{self, notifications, typing};
use crate::tr;

const WVKBD: &str = "doorsill-wvkbd.desktop";

pub enum Report {
    Lock(lock::Report),
    Roles(Event),
    /// Whether the notifications' bus name has an owner.
    Server(bool),
    Wallpaper(wallpaper::Shown),
}

/// What the other parts know.
pub struct Circumstances {
    pub inventory: Arc<Inventory>,
    pub seat: Seat,
    /// The first unlock has happened.
    pub is_unlocked: bool,
    pub is_home_up: bool,
}

pub struct Session {
    /// `--session` was given.
    pub is_ours: bool,
    lock: Lock,
    players: Players,
    looks: Looks,
    has_server: Option<bool>,
    /// Until a home is up, it needs the processor more than the roles do.
    has_had_home: bool,
    first_unlock: Post<unlock::Report>,
    journal: Journal,
    _watching: Option<Job>,
}

impl Session {
    pub fn new(
        options: &RunOptions,
        bus: Option<Connection>,
        post: Post<Report>,
        first_unlock: Post<unlock::Report>,
        journal: Journal,
    ) -> Self {
        let lock_post = post.of(Report::Lock);
        let watching = bus
            .clone()
            .filter(|_| options.session)
            .map(|bus| Job::spawn(watch_server(bus, post.of(Report::Server))));
        Self {
            is_ours: options.session,
            lock: Lock::new(options.session, lock_post.clone(), journal.clone()),
            players: Players::new(
                options.locker.clone(),
                post.of(Report::Roles),
                lock_post.of(lock::Report::Happened),
                journal.clone(),
            ),
            looks: Looks::new(bus, options.session),
            has_server: None,
            has_had_home: false,
            first_unlock,
            journal,
            _watching: watching,
        }
    }

    pub fn is_to_begin_locked(&self, inventory: &Inventory) -> bool {
        self.players.has_command() || (self.is_ours && inventory.config.session.lock_at_start)
    }

    /// Takes over a lock that an earlier daemon left, or makes the first. True if the session begins locked.
    pub fn begin(&mut self, around: &Circumstances) -> bool {
        self.files_changed(around);
        // A daemon that the session starts again must not lock the user out of their work.
        let is_first = || {
            !system::login::is_scripted()
                || system::login::is_first(system::login::file_of_display("began"))
        };
        let is_due = self.is_to_begin_locked(&around.inventory) && is_first();
        match locker::left_behind() {
            locker::Left::Lock(id) => {
                self.lock.ask("an earlier daemon left the screen locked");
                let adopted = self.players.adopt(id);
                self.supervise(adopted, around);
            }
            left => {
                if left == locker::Left::Hint {
                    self.lock.clear_stale_hint();
                }
                if is_due {
                    self.lock_for("the session begins locked", drop);
                }
            }
        }
        self.settle(around);
        self.lock.guard.is_locked()
    }

    pub fn files_changed(&mut self, around: &Circumstances) {
        let roles = self.players.roles(&around.inventory);
        self.supervise(Event::RolesChanged(roles), around);
    }

    pub fn retry(&mut self, around: &Circumstances) {
        self.supervise(Event::Retry, around);
    }

    pub fn set_contrast(&mut self, contrast: bool) {
        self.looks.set_contrast(contrast);
    }

    pub fn handle(&mut self, report: Report, around: &Circumstances) {
        match report {
            Report::Roles(event) => self.supervise(event, around),
            Report::Server(is_there) => self.has_server = Some(is_there),
            Report::Wallpaper(shown) => self.looks.set_wallpaper(shown),
            Report::Lock(report) => {
                let facts = lock::Facts {
                    cannot_lock: self.why_no_locker(),
                    auto_lock: around.inventory.config.session.auto_lock,
                    is_kiosk: around.inventory.config.policy.is_kiosk(),
                    has_keys: around.seat.has_keys,
                    needs_password: self.players.has_bundled_locker(&around.inventory),
                };
                if let Some(reason) = self.lock.handle(report, &facts) {
                    self.first_unlock.send(unlock::Report::unlocked(reason));
                }
            }
        }
    }

    fn why_no_locker(&self) -> Option<String> {
        self.players.supervisor.filling(Role::Locker).id.is_none().then(|| {
            tr!(
                "The screen cannot be locked, because no screen locker is installed. Install {package}.",
                package = Role::Locker.package()
            )
        })
    }

    /// `reply` is called once the lock is up, or has failed.
    pub fn lock_for(&mut self, reason: &str, reply: impl FnOnce(Result<(), Error>) + 'static) {
        match self.why_no_locker() {
            Some(cause) => {
                self.journal.log("not-locked", None, &cause);
                reply(Err(Error::Failed(cause)));
            }
            None => {
                self.lock.ask(reason);
                self.lock.await_outcome(Box::new(reply));
            }
        }
    }

    /// Whether the power menu is to offer Lock: not to someone who could never unlock.
    pub fn offers_lock(&self, around: &Circumstances) -> impl Future<Output = bool> + use<> {
        let is_insisted_on = around.inventory.config.session.auto_lock == Some(true);
        let has_keys = around.seat.has_keys;
        let needs_password = self.players.has_bundled_locker(&around.inventory);
        async move {
            is_insisted_on
                || (typing::has_keyboard(has_keys)
                    && (!needs_password || typing::has_password().await))
        }
    }

    pub fn is_blank(&self) -> bool {
        self.lock.guard.is_blank()
    }

    /// The user has done something that the compositor cannot see.
    pub fn stir(&mut self) {
        self.lock.happened(Happening::Stirred);
    }

    /// wvkbd does not follow the text fields by itself.
    pub fn show_keyboard(&self, is_shown: bool) {
        if self.players.supervisor.running(Role::Keyboard) == Some(WVKBD) {
            self.players.signal(
                Role::Keyboard,
                if is_shown { Signal::USR2 } else { Signal::USR1 },
            );
        }
    }

    pub fn is_screen_locked(&self) -> bool {
        self.lock.holds()
    }

    fn supervise(&mut self, event: Event, around: &Circumstances) {
        for notice in self.players.handle(event, &around.inventory, &self.looks) {
            let failed = |id: &str, failure| {
                let program = self.players.name_of(id, &around.inventory);
                tr!(
                    "The screen locker \"{program}\" failed: {cause}",
                    program = program,
                    cause = failure
                )
            };
            match notice {
                Notice::LockerFinished => {
                    self.lock.happened(Happening::Opened);
                    let reason = "the locker exited with status 0";
                    self.first_unlock.send(unlock::Report::unlocked(reason));
                }
                Notice::Failed(Role::Locker, id, failure) => {
                    self.lock.happened(Happening::LockerFailed);
                    self.first_unlock
                        .send(unlock::Report::stuck(failed(&id, failure)));
                }
                Notice::LockerKeepsFailing(id, failure) => self.lock.despair(failed(&id, failure)),
                Notice::Failed(..) | Notice::Benched(..) => {}
            }
        }
    }

    fn why_not_wanted(&self, role: Role, around: &Circumstances) -> Option<&'static str> {
        let is_running = self.players.supervisor.running(role).is_some();
        let reason = match role {
            Role::Locker if self.lock.guard.wants_locker() => return None,
            Role::Locker => "it runs when the screen is locked",
            _ if !self.is_ours => "roles start by themselves only under --session",
            Role::Notifications if is_running || self.has_server == Some(false) => return None,
            Role::Notifications if self.has_server.is_none() => "it waits for the session bus",
            Role::Notifications => "another program owns org.freedesktop.Notifications",
            Role::Polkit if !around.is_unlocked => "it starts after unlock",
            Role::Keyboard if !around.seat.has_touch => "it runs while there is a touch screen",
            _ if !self.has_had_home => "it starts once the home is up",
            _ => return None,
        };
        Some(reason)
    }

    pub fn settle(&mut self, around: &Circumstances) {
        self.has_had_home |= around.is_home_up;
        let wanted: BTreeSet<_> = Role::ALL
            .into_iter()
            .filter(|&role| self.why_not_wanted(role, around).is_none())
            .collect();
        if wanted != *self.players.supervisor.wanted() {
            self.supervise(Event::Wanted(wanted), around);
        }
        let has_locker = self.players.supervisor.running(Role::Locker).is_some();
        self.lock
            .settle(around.inventory.config.session, has_locker);
    }

    pub fn list(&self, around: &Circumstances) -> Vec<RoleState> {
        let supervisor = &self.players.supervisor;
        let describe = |role: Role| {
            let filling = supervisor.filling(role);
            let running = supervisor.running(role).map(str::to_owned);
            let is_served = role == Role::Notifications && self.has_server == Some(true);
            let (state, reason) = match (&running, self.why_not_wanted(role, around)) {
                (Some(_), _) if running == filling.id => ("running", filling.reason),
                (Some(_), _) => ("running", "it was picked when it started".into()),
                (None, Some(why)) if is_served => ("external", why.into()),
                _ if filling.id.is_none() => ("unfilled", filling.reason),
                (None, Some(why)) => ("idle", format!("{}; {why}", filling.reason)),
                (None, None) => ("restarting", filling.reason),
            };
            RoleState {
                role,
                id: running.or(filling.id),
                state: state.into(),
                reason,
            }
        };
        Role::ALL.map(describe).into()
    }

    pub fn benched(&self) -> impl Iterator<Item = &String> {
        self.players.supervisor.benched().iter()
    }

    /// Leaves a locker running, and nothing else that a successor would have to undo.
    pub async fn withdraw(&mut self) {
        self.players.dismiss();
        self.lock.withdraw().await;
    }

    pub fn signal_all(&self, signal: Signal) {
        self.players.signal_all(signal);
    }

    pub fn has_ended(&self) -> bool {
        self.players.have_ended()
    }
}

async fn watch_server(bus: Connection, post: Post<bool>) {
    if let Ok(mut presence) = notifications::presence(&bus).await {
        while let Some(is_there) = presence.next().await {
            post.send(is_there);
        }
    }
}
