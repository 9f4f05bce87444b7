//! What makes a session of a home: the roles' programs, the lock, idleness and sleep.
//!
//! Without `--session` nothing here starts by itself, and the screen locks only on request.

use std::collections::BTreeSet;
use std::sync::Arc;

use doorsill::api::RoleState;
use doorsill::model::RequestError;
use doorsill::model::input::KeyboardRequest;
use doorsill::model::lock::LockerKind;
use doorsill::model::palette::Style;
use doorsill::model::role::{Event, GuardEvent, Notice, Role};
use doorsill::model::supervision::Exit;
use doorsill::platform::dbus::notifications;
use doorsill::platform::display::Seat;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::login;
use doorsill::platform::typing;
use doorsill::storage::inventory::Inventory;
use doorsill::tr;
use futures_lite::StreamExt;
use rustix::process::Signal;
use zbus::Connection;

use super::homes::unlock;
use super::journal::Journal;
use super::lock::input_devices::InputDevices;
use super::lock::record::Record;
use super::lock::{Lock, record};
use super::post::Post;
use super::roles::RolePrograms;
use super::roles::keyboard::OnScreenKeyboard;
use super::roles::themes::RoleThemes;
use super::screens::wallpaper;
use super::{RunOptions, lock};

pub enum Report {
    Lock(lock::Report),
    Roles(Event),
    NewInputDevice,
    /// Whether the notifications' bus name has an owner.
    Server(bool),
    Wallpaper(wallpaper::Shown),
}

/// What the other parts know.
pub struct SessionContext {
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
    input_devices: InputDevices,
    keyboard: OnScreenKeyboard,
    programs: RolePrograms,
    themes: RoleThemes,
    /// The one that is running.
    locker: Option<LockerKind>,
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
        to_notifications: Post<super::notifications::Report>,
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
            input_devices: InputDevices::new(
                options
                    .session
                    .then(|| post.of(|()| Report::NewInputDevice)),
            ),
            programs: RolePrograms::new(
                options.locker.clone(),
                post.of(Report::Roles),
                lock_post.of(lock::Report::Guard),
                to_notifications,
                journal.clone(),
            ),
            keyboard: OnScreenKeyboard::new(bus.clone()),
            themes: RoleThemes::new(bus, options.session),
            locker: None,
            has_server: None,
            has_had_home: false,
            first_unlock,
            journal,
            _watching: watching,
        }
    }

    pub fn is_to_begin_locked(&self, inventory: &Inventory) -> bool {
        self.programs.has_command() || (self.is_ours && inventory.config.session.lock_at_start)
    }

    /// Takes over an earlier daemon's lock, or makes the first. True if the session begins locked.
    pub fn begin(&mut self, context: &SessionContext) -> bool {
        self.files_changed(context);
        // A daemon that the session starts again must not lock the user out of their work.
        let began = login::file_of_display("began").ok();
        let began = began.filter(|_| login::is_scripted());
        let is_restart = began.as_ref().is_some_and(|file| file.exists());
        let begins_locked = self.is_to_begin_locked(&context.inventory) && !is_restart;
        match Record::read() {
            Some(record) if !record.has_unlocked => {
                let is_first = begins_locked || !record.is_later;
                // The record may be that of a login whose compositor died.
                let has_held = record.has_held && (!begins_locked || record::is_held());
                self.lock.take_over(is_first, has_held);
                if let Some(id) = record.locker_id {
                    let adopted = self.programs.adopt(id);
                    self.supervise(adopted, context);
                }
            }
            left => {
                if left.is_some() {
                    record::forget();
                    self.lock.clear_stale_hint();
                }
                if begins_locked {
                    let mistakes = &context.inventory.config.mistakes;
                    self.lock.begin(mistakes.first().cloned());
                }
            }
        }
        // Only now, since a daemon that dies before this must be followed by one that locks.
        if let Some(file) = began {
            let _ = std::fs::File::create(file);
        }
        self.settle(context);
        self.lock.guard.is_locked()
    }

    pub fn files_changed(&mut self, context: &SessionContext) {
        let roles = self.programs.roles(&context.inventory);
        self.supervise(Event::RolesChanged(roles), context);
    }

    pub fn retry(&mut self, context: &SessionContext) {
        self.supervise(Event::Retry, context);
    }

    /// One of our screens has told its style.
    pub fn set_style(&mut self, style: Style) {
        self.themes.follow_screen(style);
    }

    pub fn style(&self) -> Option<Style> {
        self.themes.screens_style()
    }

    pub fn handle(&mut self, report: Report, context: &SessionContext) {
        match report {
            Report::Roles(Event::Ended(Role::Locker, Ok(Exit::Code(0)))) => {
                // The command of `--locker` may be any wait, such as for a disk. It need not cover
                // the screen.
                if self.waits_for_command() {
                    self.lock.guard.handle(GuardEvent::LockerUp);
                }
                let how = match self.lock.guard.believes_locker() {
                    true => Ok(Exit::Code(0)),
                    false => Err(tr!("it exited before it had locked the screen")),
                };
                self.supervise(Event::Ended(Role::Locker, how), context);
            }
            Report::Roles(event) => self.supervise(event, context),
            Report::NewInputDevice => self.input_devices.remember(),
            Report::Server(is_there) => self.has_server = Some(is_there),
            Report::Wallpaper(shown) => self.themes.set_wallpaper(shown),
            Report::Lock(report) => {
                if matches!(report, lock::Report::Guard(GuardEvent::LockerLate))
                    && self.lock.is_first()
                    && !self.waits_for_command()
                {
                    self.lock.report_failure(lock::too_slow());
                }
                let was_opening = self.lock.guard.is_opening();
                let conditions = || Self::conditions(&self.programs, &self.input_devices, context);
                self.lock.handle(report, conditions);
                if !was_opening && self.lock.guard.is_opening() {
                    self.end_first_wait("logind sent Unlock");
                }
            }
        }
    }

    fn waits_for_command(&self) -> bool {
        self.programs.has_command() && self.lock.is_first()
    }

    fn conditions(
        programs: &RolePrograms,
        input_devices: &InputDevices,
        context: &SessionContext,
    ) -> lock::LockConditions {
        let config = &context.inventory.config;
        lock::LockConditions {
            cannot_lock: programs.why_no_locker(),
            auto_lock: config.session.auto_lock,
            is_kiosk: config.policy.is_kiosk(),
            can_type: input_devices.can_type(),
            can_point: input_devices.can_point(config.input.gamepad),
            locker: programs.next_locker(&context.inventory),
        }
    }

    /// `reply` is called once the lock is up, or has failed.
    pub fn lock_for(
        &mut self,
        reason: &str,
        reply: impl FnOnce(Result<(), RequestError>) + 'static,
    ) {
        match self.programs.why_no_locker() {
            Some(cause) => {
                self.journal.log("not-locked", None, &cause);
                reply(Err(RequestError::Failed(cause)));
            }
            None => {
                self.lock.ask(reason);
                self.lock.await_outcome(Box::new(reply));
            }
        }
    }

    /// Whether the power menu is to offer Lock: not to someone who could never unlock.
    pub fn offers_lock(&self, context: &SessionContext) -> impl Future<Output = bool> + use<> {
        let conditions = Self::conditions(&self.programs, &self.input_devices, context);
        async move {
            let has_password =
                conditions.locker == LockerKind::Unknown || typing::has_password().await;
            conditions.why_unwise(has_password).is_none()
        }
    }

    pub fn is_blank(&self) -> bool {
        self.lock.guard.is_blank()
    }

    pub fn is_lock_up(&self) -> bool {
        self.lock.guard.is_lock_up()
    }

    /// A number that changes with activity that the compositor cannot see. `None` while a program
    /// asks that the machine stay awake.
    pub fn activity(&self) -> Option<u64> {
        self.lock.guard.activity()
    }

    /// The user has done something that the compositor cannot see.
    pub fn note_activity(&mut self) {
        self.lock.tell_guard(GuardEvent::Activity);
    }

    pub fn note_input_under_lock(&self) {
        self.lock.note_input();
    }

    /// Also while our lock screen is on its way, or is being restarted.
    pub fn is_under_own_lock(&self) -> bool {
        self.lock.holds() && self.locker.is_none_or(|kind| kind == LockerKind::Ours)
    }

    pub fn is_own_lock_up(&self) -> bool {
        self.lock.guard.is_lock_up() && self.locker == Some(LockerKind::Ours)
    }

    pub fn is_sleeping(&self) -> bool {
        self.lock.guard.is_sleeping()
    }

    /// A field of one of our screens has been tapped, or is done with.
    pub fn follow_typing(&mut self, is_typing: bool) {
        let request = if is_typing {
            KeyboardRequest::Show
        } else {
            KeyboardRequest::Hide
        };
        self.keyboard.signal_wvkbd(request, &self.programs);
    }

    pub fn ask_keyboard(
        &mut self,
        request: KeyboardRequest,
    ) -> impl Future<Output = Result<(), RequestError>> + use<> {
        self.keyboard.ask(request, &self.programs)
    }

    pub fn runs_keyboard(&self) -> bool {
        self.programs.supervisor.running(Role::Keyboard).is_some()
    }

    pub fn is_screen_locked(&self) -> bool {
        self.lock.holds()
    }

    /// Why a session that must begin locked cannot be locked. Nothing may be reachable meanwhile.
    pub fn barrier(&self) -> Option<&str> {
        self.lock.barrier()
    }

    /// False while another user's session has the seat.
    pub fn is_active(&self) -> bool {
        self.lock.is_session_active()
    }

    /// Wakes a dark screen. True if there is no more to do for this press of the power key.
    pub fn wake_by_power_key(&mut self) -> bool {
        self.lock.wake_by_power_key()
    }

    pub fn is_on_a_tablet(&self) -> bool {
        self.input_devices.is_tablet()
    }

    /// Switches the monitors off, and locks as if the user were idle.
    pub fn blank(&mut self, context: &SessionContext, has_password: bool) {
        let conditions = Self::conditions(&self.programs, &self.input_devices, context);
        let blank = |locks| GuardEvent::BlankAsked { locks };
        self.lock.lock_unasked(
            blank,
            "the power key was pressed",
            &conditions,
            has_password,
        );
    }

    fn end_first_wait(&self, reason: &str) {
        self.first_unlock.send(unlock::Report::unlocked(reason));
    }

    fn supervise(&mut self, event: Event, context: &SessionContext) {
        for notice in self
            .programs
            .handle(event, &context.inventory, &self.themes)
        {
            let failed = |id: &str, failure| {
                let program = self.programs.name_of(id, &context.inventory);
                tr!(
                    "The screen locker \"{program}\" failed: {cause}",
                    program = program,
                    cause = failure
                )
            };
            match notice {
                Notice::LockerFinished => {
                    self.lock.tell_guard(GuardEvent::LockerFinished);
                    self.end_first_wait("the locker exited with status 0");
                }
                Notice::Failed(Role::Locker, id, failure) => {
                    self.lock.tell_guard(GuardEvent::LockerFailed);
                    self.first_unlock
                        .send(unlock::Report::stuck(failed(&id, failure)));
                }
                Notice::LockerKeepsFailing(id, failure) => {
                    self.lock.report_failure(failed(&id, failure))
                }
                Notice::Failed(..) | Notice::Benched(..) => {}
            }
        }
    }

    fn why_not_wanted(&self, role: Role, context: &SessionContext) -> Option<&'static str> {
        let is_running = self.programs.supervisor.running(role).is_some();
        let reason = match role {
            Role::Locker if self.lock.guard.wants_locker() => return None,
            Role::Locker => "it runs when the screen is locked",
            _ if !self.is_ours => "roles start by themselves only under --session",
            Role::Notifications if is_running || self.has_server == Some(false) => return None,
            Role::Notifications if self.has_server.is_none() => "it waits for the session bus",
            Role::Notifications => "another program owns org.freedesktop.Notifications",
            Role::Polkit if !context.is_unlocked => "it starts after unlock",
            Role::Keyboard if !context.seat.has_touch => "it runs while there is a touch screen",
            _ if !self.has_had_home => "it starts once the home is up",
            _ => return None,
        };
        Some(reason)
    }

    pub fn settle(&mut self, context: &SessionContext) {
        self.has_had_home |= context.is_home_up;
        self.lock.is_in_use = context.is_unlocked;
        let wanted: BTreeSet<_> = Role::ALL
            .into_iter()
            .filter(|&role| self.why_not_wanted(role, context).is_none())
            .collect();
        if wanted != *self.programs.supervisor.wanted() {
            self.supervise(Event::Wanted(wanted), context);
        }
        if self.is_ours {
            self.input_devices.follow(context.seat);
        }
        self.locker = self.programs.running_locker(&context.inventory);
        if self.lock.guard.wants_locker()
            && self.locker.is_none()
            && let Some(sentence) = self.programs.why_no_locker()
        {
            self.lock.report_failure(sentence);
        }
        if !context.is_unlocked && self.lock.has_failed_since_before() {
            self.end_first_wait("the lock of an earlier daemon never came up");
        }
        let settings = context.inventory.config.session;
        self.lock.settle(settings, self.locker, self.has_had_home);
    }

    pub fn list(&self, context: &SessionContext) -> Vec<RoleState> {
        let supervisor = &self.programs.supervisor;
        let describe = |role: Role| {
            let resolution = supervisor.resolution(role);
            let running = supervisor.running(role).map(str::to_owned);
            let is_served = role == Role::Notifications && self.has_server == Some(true);
            let (state, reason) = match (&running, self.why_not_wanted(role, context)) {
                (Some(_), _) if running == resolution.id => ("running", resolution.reason),
                (Some(_), _) => ("running", "it was picked when it started".into()),
                (None, Some(why)) if is_served => ("external", why.into()),
                _ if resolution.id.is_none() => ("unfilled", resolution.reason),
                (None, Some(why)) => ("idle", format!("{}; {why}", resolution.reason)),
                (None, None) => ("restarting", resolution.reason),
            };
            RoleState {
                role,
                id: running.or(resolution.id),
                state: state.into(),
                reason,
            }
        };
        Role::ALL.map(describe).into()
    }

    pub fn benched(&self) -> impl Iterator<Item = &String> {
        self.programs.supervisor.benched()
    }

    /// Leaves a locker running, and nothing else that a successor would have to undo.
    pub async fn withdraw(&mut self) {
        self.programs.dismiss();
        self.lock.withdraw().await;
    }

    pub fn signal_all(&self, signal: Signal) {
        self.programs.signal_all(signal);
    }

    pub fn has_ended(&self) -> bool {
        self.programs.have_ended()
    }
}

async fn watch_server(bus: Connection, post: Post<bool>) {
    if let Ok(mut presence) = notifications::presence(&bus).await {
        while let Some(is_there) = presence.next().await {
            post.hand_over(is_there).await;
        }
    }
}
