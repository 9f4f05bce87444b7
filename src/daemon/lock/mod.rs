//! Feeds the guard with what logind, the compositor and apps say, and carries out what it decides.

pub mod idle;
pub mod input_devices;
pub mod locker;
pub mod locker_processes;
pub mod login;
pub mod own_screen;
pub mod record;
pub mod screensaver;
pub mod wake_shield;

use std::time::{Duration, Instant};

use doorsill::model::RequestError;
use doorsill::model::lock::{LockerKind, Means, Obstacle};
use doorsill::model::role::{Guard, GuardEvent};
use doorsill::platform::display::session_lock;
use doorsill::platform::event_loop::Job;
use doorsill::storage::config::SessionSettings;
use doorsill::tr;

use self::idle::IdleWatch;
use self::login::Login;
use self::screensaver::ScreenSaver;
use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

/// Whoever asked for a lock is told after this long that there is none yet.
const REPLY_LIMIT: Duration = Duration::from_secs(10);
/// A press of the power key this soon after waking is the press that did the waking.
const WAKING: Duration = Duration::from_secs(2);
/// One press may be reported twice: by two devices, or by the compositor and by a screen.
const BOUNCING: Duration = Duration::from_millis(300);

pub enum Report {
    Guard(GuardEvent),
    Idle(idle::Report),
    Login(login::Report),
    ScreenSaver(screensaver::Report),
    Overdue,
    Released(Result<(), String>),
}

/// What decides whether a lock is possible, and wise.
pub struct LockConditions {
    /// A sentence for the user.
    pub cannot_lock: Option<String>,
    pub auto_lock: Option<bool>,
    pub is_kiosk: bool,
    pub can_type: bool,
    pub can_point: bool,
    pub locker: LockerKind,
}

impl LockConditions {
    /// Why the user should not be locked out unasked, nor be offered that.
    pub fn why_unwise(&self, has_password: bool) -> Option<&'static str> {
        let means = Means {
            has_keyboard: self.can_type,
            has_other_device: self.can_point,
            has_password,
        };
        match self.auto_lock {
            Some(true) => None,
            _ if self.is_kiosk => Some("this is a kiosk"),
            _ => means.obstacle(self.locker).map(|obstacle| match obstacle {
                Obstacle::NoKeyboard => "there is no keyboard to type on",
                Obstacle::NoPassword => "the account has no password",
            }),
        }
    }

    fn why_no_auto_lock(&self, has_password: bool) -> Option<&str> {
        match self.auto_lock {
            Some(false) => Some("auto_lock is false"),
            _ => self
                .why_unwise(has_password)
                .or(self.cannot_lock.as_deref()),
        }
    }
}

type Reply = Box<dyn FnOnce(Result<(), RequestError>)>;

/// How the present lock's lockers have fared.
#[derive(Default)]
struct LockHistory {
    /// The session began with this lock, so nothing is to be reachable before it has been opened.
    is_first: bool,
    /// An earlier daemon made it.
    is_inherited: bool,
    has_been_up: bool,
    /// A mistake in the configuration, which may be the only reason for this lock.
    mistake: Option<String>,
    /// Why none is expected to come up, as a sentence for the user.
    trouble: Option<String>,
}

pub struct Lock {
    pub guard: Guard,
    /// The first unlock has happened.
    pub is_in_use: bool,
    is_session: bool,
    history: LockHistory,
    replies: Vec<Reply>,
    deadline: Option<Job>,
    is_releasing: bool,
    login: Option<Login>,
    login_state: login::State,
    /// `None` until the hint is our business.
    hint: Option<bool>,
    idle: Option<IdleWatch>,
    screensaver: Option<ScreenSaver>,
    is_inhibited_over_bus: bool,
    woke_at: Option<Instant>,
    power_key_at: Option<Instant>,
    post: Post<Report>,
    journal: Journal,
}

impl Lock {
    pub fn new(is_session: bool, post: Post<Report>, journal: Journal) -> Self {
        Self {
            guard: Guard::default(),
            is_in_use: false,
            is_session,
            history: LockHistory::default(),
            replies: Vec::new(),
            deadline: None,
            is_releasing: false,
            login: None,
            login_state: login::State::default(),
            hint: None,
            idle: is_session.then(|| IdleWatch::start(post.of(Report::Idle))),
            screensaver: is_session.then(|| ScreenSaver::serve(post.of(Report::ScreenSaver))),
            is_inhibited_over_bus: false,
            woke_at: None,
            power_key_at: None,
            post,
            journal,
        }
    }

    /// Whether the screen is locked, or about to be. Not if no locker has ever managed to.
    pub fn holds(&self) -> bool {
        self.guard.is_locked() && (self.history.has_been_up || self.history.trouble.is_none())
    }

    /// Why a session that must begin locked cannot be locked.
    pub fn barrier(&self) -> Option<&str> {
        let is_barred = self.history.is_first && self.guard.is_locked() && !self.holds();
        self.history.trouble.as_deref().filter(|_| is_barred)
    }

    pub fn is_first(&self) -> bool {
        self.history.is_first
    }

    /// An earlier daemon's user was at work, and no locker has ever kept them from it.
    pub fn has_failed_since_before(&self) -> bool {
        self.history.is_inherited && !self.holds() && self.barrier().is_none()
    }

    pub fn is_session_active(&self) -> bool {
        self.login_state.is_active
    }

    /// The lock with which a session begins.
    pub fn begin(&mut self, mistake: Option<String>) {
        self.ask("the session begins locked");
        self.history.mistake = mistake;
        self.history.is_first = true;
    }

    /// Goes on with the lock of an earlier daemon, whose record stays as it is.
    pub fn take_over(&mut self, is_first: bool, has_been_up: bool) {
        self.guard.handle(GuardEvent::LockAsked);
        self.history = LockHistory {
            is_first,
            is_inherited: true,
            has_been_up,
            ..LockHistory::default()
        };
        self.journal
            .log("lock", None, "an earlier daemon left the screen locked");
    }

    pub fn ask(&mut self, reason: &str) {
        let is_new = !self.guard.wants_locker();
        self.tell_guard(GuardEvent::LockAsked);
        if is_new {
            self.journal.log("lock", None, reason);
        }
    }

    pub fn await_outcome(&mut self, reply: Reply) {
        self.replies.push(reply);
        self.deadline
            .get_or_insert_with(|| self.post.send_after(REPLY_LIMIT, Report::Overdue));
    }

    fn fail_replies(&mut self, sentence: &str) {
        self.deadline = None;
        for reply in self.replies.drain(..) {
            reply(Err(RequestError::Failed(sentence.to_owned())));
        }
    }

    pub fn clear_stale_hint(&mut self) {
        self.hint = Some(false);
    }

    /// The lockers are still tried, but whoever waits is told, and the user once.
    pub fn report_failure(&mut self, mut sentence: String) {
        self.fail_replies(&sentence);
        if let Some(mistake) = &self.history.mistake {
            sentence = format!("{sentence}\n\n{mistake}");
        }
        let is_news = self.history.trouble.replace(sentence.clone()).is_none();
        match self.barrier() {
            Some(_) if is_news => self.journal.log("not-locked", None, sentence),
            None if is_news && !self.history.has_been_up => self.journal.tell_user(sentence),
            _ => {}
        }
    }

    pub fn tell_guard(&mut self, guard_event: GuardEvent) {
        let guard = &mut self.guard;
        let (was_locked, was_up, was_blank) =
            (guard.is_locked(), guard.is_lock_up(), guard.is_blank());
        let has_opened = match guard_event {
            GuardEvent::LockerFinished => guard.believes_locker(),
            GuardEvent::Released => guard.is_opening(),
            _ => false,
        };
        guard.handle(guard_event);
        // The record comes first: a daemon that dies from here on is followed by one that locks.
        if guard.is_locked() && (!was_locked || has_opened) {
            record::note_decision(self.is_in_use || has_opened);
        } else if has_opened {
            record::forget();
        }
        if has_opened {
            self.journal.log("opened", None, "the screen is unlocked");
            self.history = LockHistory::default();
        }
        if guard.is_lock_up() && !was_up {
            record::note_up();
            self.history.has_been_up = true;
            self.journal
                .log("lock-up", None, "the lock covers the screen");
        }
        if (was_blank && !guard.is_blank()) || matches!(guard_event, GuardEvent::Woke) {
            self.woke_at = Some(Instant::now());
        }
    }

    /// `conditions` is asked only when a lock is to be decided on.
    pub fn handle(&mut self, report: Report, conditions: impl FnOnce() -> LockConditions) {
        match report {
            Report::Guard(guard_event) => self.tell_guard(guard_event),
            Report::Idle(idle::Report::Back) => self.tell_guard(GuardEvent::Input),
            Report::Idle(idle::Report::Away { has_password }) => {
                let idle = |locks| GuardEvent::Idle { locks };
                self.lock_unasked(idle, "the user is idle", &conditions(), has_password);
            }
            Report::Login(login::Report::UnlockAsked) => self.tell_guard(GuardEvent::UnlockAsked),
            Report::Login(login::Report::State(state)) => {
                self.login_state = state;
                self.follow_inhibitors();
            }
            Report::Login(_) if !self.is_session => {}
            Report::Login(login::Report::LockAsked) => self.obey("logind sent Lock", conditions()),
            Report::Login(login::Report::Sleeping { has_password }) => {
                // A lock that was asked for just before must be up too.
                let is_coming = self.guard.wants_locker();
                let sleep = |locks| GuardEvent::Sleep {
                    locks: locks || is_coming,
                };
                self.lock_unasked(
                    sleep,
                    "the machine is going to sleep",
                    &conditions(),
                    has_password,
                );
            }
            Report::Login(login::Report::Awake) => self.tell_guard(GuardEvent::Woke),
            Report::ScreenSaver(screensaver::Report::Inhibited(is_inhibited)) => {
                self.is_inhibited_over_bus = is_inhibited;
                self.follow_inhibitors();
            }
            // A player behind the lock must not keep the lock screen lit.
            Report::ScreenSaver(screensaver::Report::Activity) if self.holds() => {}
            Report::ScreenSaver(screensaver::Report::Activity) => {
                self.tell_guard(GuardEvent::Activity)
            }
            Report::ScreenSaver(screensaver::Report::LockAsked) => {
                let (occasion, conditions) = ("an app asked the screen saver", conditions());
                if conditions.is_kiosk && conditions.auto_lock != Some(true) {
                    let why = format!("{occasion}, but this is a kiosk");
                    self.journal.log("not-locked", None, why);
                } else {
                    self.obey(occasion, conditions);
                }
            }
            Report::Overdue => self.fail_replies(&too_slow()),
            Report::Released(result) => {
                self.is_releasing = false;
                match result {
                    Ok(()) => self.tell_guard(GuardEvent::Released),
                    Err(cause) => {
                        self.journal
                            .log("lock", None, format!("it cannot be opened: {cause}"));
                        self.tell_guard(GuardEvent::CannotOpen);
                    }
                }
            }
        }
    }

    fn follow_inhibitors(&mut self) {
        let is_inhibited = self.is_inhibited_over_bus || self.login_state.is_idle_inhibited;
        self.tell_guard(GuardEvent::Inhibited(is_inhibited));
    }

    /// For a request that nobody waits on an answer to.
    fn obey(&mut self, reason: &str, conditions: LockConditions) {
        match conditions.cannot_lock {
            Some(sentence) => self.journal.tell_user(sentence),
            None => self.ask(reason),
        }
    }

    /// Decides whether the `occasion` locks, tells the guard, and logs why.
    pub fn lock_unasked(
        &mut self,
        guard_event: impl FnOnce(bool) -> GuardEvent,
        occasion: &str,
        conditions: &LockConditions,
        has_password: bool,
    ) {
        let objection = conditions.why_no_auto_lock(has_password);
        let was_locked = self.guard.is_locked();
        self.tell_guard(guard_event(objection.is_none()));
        match objection {
            _ if was_locked => {}
            Some(why) => self
                .journal
                .log("not-locked", None, format!("{occasion}, but {why}")),
            None if self.guard.is_locked() => self.journal.log("lock", None, occasion),
            None => {}
        }
    }

    /// Our own lock screen has had input.
    pub fn note_input(&self) {
        self.idle.iter().for_each(IdleWatch::note_input);
    }

    /// Wakes a dark screen. True if there is no more to do for this press of the power key.
    pub fn wake_by_power_key(&mut self) -> bool {
        let before = self.power_key_at.replace(Instant::now());
        if before.is_some_and(|at| at.elapsed() < BOUNCING) {
            return true;
        }
        let has_just_woken = self.woke_at.take().is_some_and(|at| at.elapsed() < WAKING);
        let is_blank = self.guard.is_blank();
        self.tell_guard(GuardEvent::Activity);
        self.woke_at = None;
        is_blank || has_just_woken
    }

    /// Outside a session, logind is not followed until `is_home_up` or the first lock. `locker` is
    /// the one that is running.
    pub fn settle(
        &mut self,
        settings: SessionSettings,
        locker: Option<LockerKind>,
        is_home_up: bool,
    ) {
        let has_locker = locker.is_some();
        let is_locked = self.holds() || self.barrier().is_some();
        if self.guard.is_lock_up() || !self.guard.is_locked() {
            self.deadline = None;
            self.replies.drain(..).for_each(|reply| reply(Ok(())));
        }
        if self.guard.is_opening() && !has_locker && !self.is_releasing {
            self.is_releasing = true;
            self.post.send_result(async {
                Report::Released(
                    session_lock::release()
                        .await
                        .map_err(|error| error.to_string()),
                )
            });
        }
        if is_locked || self.hint.is_some() {
            self.hint = Some(is_locked);
        }
        if self.is_session || self.hint.is_some() || is_home_up {
            let login = self
                .login
                .get_or_insert_with(|| Login::follow(self.post.of(Report::Login)));
            login.want(login::Wanted {
                locked_hint: self.hint,
                idle_hint: self.is_session.then(|| self.guard.is_idle()),
                delays_sleep: self.is_session && self.guard.delays_sleep(),
                takes_power_key: self.is_session,
            });
        }
        if let Some(screensaver) = &self.screensaver {
            screensaver.set_locked(is_locked);
        }
        if let Some(idle) = &mut self.idle {
            let guard = &self.guard;
            let time = Duration::from_secs(settings.blank_after.into());
            let count = guard.idle_count(Some(time).filter(|time| !time.is_zero()));
            let cover = locker.filter(|_| guard.is_lock_up());
            if let Some(is_blank) = idle.want(count, guard.is_blank(), cover) {
                let change = if is_blank { "off" } else { "on" };
                self.journal
                    .log("blank", None, format!("the monitors go {change}"));
            }
        }
    }

    /// The locker outlives us, but nobody would clear the hint after it, or switch the monitors on.
    pub async fn withdraw(&mut self) {
        if let Some(idle) = self.idle.take() {
            idle.finish().await;
        }
        if let Some(login) = self.login.take() {
            login.withdraw().await;
        }
    }
}

pub fn too_slow() -> String {
    tr!("The screen is not locked yet: the locker is taking too long.")
}
