//! Feeds the guard with what logind, the compositor and apps say, and carries out what it decides.

use std::time::Duration;

use super::idle::{self, IdleWatch};
use super::login::{self, Login};
use super::{locker, screensaver};
use crate::daemon::journal::Journal;
use crate::daemon::post::Post;
use crate::launch::Error;
use crate::role::{Guard, Happening};
use crate::store::config::SessionSettings;
use crate::system::display::session_lock;
use crate::system::event_loop::Job;
use crate::system::logind::LockNews;
use crate::system::typing;
use crate::tr;

/// Whoever asked for a lock is told after this long that there is none yet.
const REPLY_LIMIT: Duration = Duration::from_secs(10);

pub enum Report {
    Happened(Happening),
    Idle(idle::Report),
    Login(login::Report),
    Overdue,
    Released(Result<(), String>),
}

/// What decides whether a lock is possible, and wise.
pub struct Facts {
    /// A sentence for the user.
    pub cannot_lock: Option<String>,
    pub auto_lock: Option<bool>,
    pub is_kiosk: bool,
    pub has_keys: bool,
    /// The locker is known to ask for the account's password.
    pub needs_password: bool,
}

impl Facts {
    fn why_no_auto_lock(&self, has_password: bool) -> Option<&str> {
        match self.auto_lock {
            Some(false) => Some("auto_lock is false"),
            None if self.is_kiosk => Some("this is a kiosk"),
            None if !typing::has_keyboard(self.has_keys) => Some("there is no keyboard to type on"),
            None if self.needs_password && !has_password => Some("the account has no password"),
            _ => self.cannot_lock.as_deref(),
        }
    }
}

type Reply = Box<dyn FnOnce(Result<(), Error>)>;

/// How the present lock's lockers have fared.
#[derive(Default)]
struct Record {
    /// One has been up, or has at least lived for its time.
    has_lasted: bool,
    /// All have failed again and again.
    is_hopeless: bool,
}

pub struct Lock {
    pub guard: Guard,
    is_session: bool,
    record: Record,
    replies: Vec<Reply>,
    deadline: Option<Job>,
    is_releasing: bool,
    /// Without `--session`, from the first lock on.
    login: Option<Login>,
    /// `None` until the hint is our business.
    hint: Option<bool>,
    idle: Option<IdleWatch>,
    post: Post<Report>,
    journal: Journal,
    _screensaver: Option<Job>,
}

impl Lock {
    pub fn new(is_session: bool, post: Post<Report>, journal: Journal) -> Self {
        Self {
            guard: Guard::default(),
            is_session,
            record: Record::default(),
            replies: Vec::new(),
            deadline: None,
            is_releasing: false,
            login: None,
            hint: None,
            idle: is_session.then(|| IdleWatch::start(post.of(Report::Idle))),
            _screensaver: is_session
                .then(|| Job::spawn(screensaver::serve(post.of(Report::Happened)))),
            post,
            journal,
        }
    }

    /// Whether the screen is locked, or about to be. Not if no locker has ever managed to.
    pub fn holds(&self) -> bool {
        self.guard.is_locked() && (self.record.has_lasted || !self.record.is_hopeless)
    }

    pub fn ask(&mut self, reason: &str) {
        if !self.guard.wants_locker() {
            self.journal.log("lock", None, reason);
        }
        self.happened(Happening::LockAsked);
    }

    pub fn await_outcome(&mut self, reply: Reply) {
        self.replies.push(reply);
        self.deadline
            .get_or_insert_with(|| self.post.send_after(REPLY_LIMIT, Report::Overdue));
    }

    fn disappoint(&mut self, sentence: &str) {
        self.deadline = None;
        for reply in self.replies.drain(..) {
            reply(Err(Error::Failed(sentence.to_owned())));
        }
    }

    pub fn clear_stale_hint(&mut self) {
        self.hint = Some(false);
    }

    /// The lockers are still tried, but whoever waits is told, and the user once.
    pub fn despair(&mut self, sentence: String) {
        self.disappoint(&sentence);
        if !std::mem::replace(&mut self.record.is_hopeless, true) && !self.record.has_lasted {
            self.journal.tell_user(sentence);
        }
    }

    pub fn happened(&mut self, happening: Happening) {
        let was_up = self.guard.is_lock_up();
        self.guard.handle(happening);
        match happening {
            Happening::LockerUp | Happening::Covered | Happening::LockerLate => {
                self.record.has_lasted = true;
            }
            Happening::Opened => {
                self.journal.log("opened", None, "the screen is unlocked");
                self.record = Record::default();
                locker::forget();
            }
            _ => {}
        }
        if self.guard.is_lock_up() && !was_up {
            self.journal
                .log("lock-up", None, "the lock covers the screen");
        }
    }

    /// Returns why the wait for the first unlock is over, if it is.
    pub fn handle(&mut self, report: Report, facts: &Facts) -> Option<&'static str> {
        match report {
            Report::Happened(happening) => self.happened(happening),
            Report::Idle(idle::Report::Back) => self.happened(Happening::Input),
            Report::Idle(idle::Report::Away { has_password }) => {
                let locks = self.locks_since("the user is idle", facts, has_password);
                self.happened(Happening::Idle { locks });
            }
            Report::Login(report) => return self.logind_said(&report, facts),
            Report::Overdue => self.disappoint(&tr!(
                "The screen is not locked yet: the locker is taking too long."
            )),
            Report::Released(result) => {
                self.is_releasing = false;
                match result {
                    Ok(()) => self.happened(Happening::Opened),
                    Err(cause) => {
                        self.journal
                            .log("lock", None, format!("it cannot be opened: {cause}"));
                        self.happened(Happening::CannotOpen);
                    }
                }
            }
        }
        None
    }

    fn logind_said(&mut self, report: &login::Report, facts: &Facts) -> Option<&'static str> {
        match report.news {
            LockNews::UnlockSignal => self.happened(Happening::UnlockAsked),
            _ if !self.is_session => {}
            LockNews::LockSignal => match &facts.cannot_lock {
                Some(sentence) => self.journal.tell_user(sentence.clone()),
                None => self.ask("logind sent Lock"),
            },
            LockNews::Sleeping => {
                let occasion = "the machine is going to sleep";
                let locks = self.locks_since(occasion, facts, report.has_password);
                // A lock that was asked for just before must be up too.
                let locks = locks || self.guard.wants_locker();
                self.happened(Happening::Sleep { locks });
            }
            LockNews::Awake => self.happened(Happening::Woke),
            LockNews::HintCleared | LockNews::Restarted => {}
        }
        report.news.as_unlock()
    }

    /// Decides whether to lock unasked, and logs why.
    fn locks_since(&self, occasion: &str, facts: &Facts, has_password: bool) -> bool {
        let objection = facts.why_no_auto_lock(has_password);
        match objection {
            _ if self.guard.is_locked() => {}
            Some(why) => self
                .journal
                .log("not-locked", None, format!("{occasion}, but {why}")),
            None => self.journal.log("lock", None, occasion),
        }
        objection.is_none()
    }

    pub fn settle(&mut self, settings: SessionSettings, has_locker: bool) {
        let is_locked = self.holds();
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
        if self.is_session || self.hint.is_some() {
            let login = self
                .login
                .get_or_insert_with(|| Login::follow(self.post.of(Report::Login)));
            login.want(login::Wanted {
                hint: self.hint,
                delays_sleep: self.is_session && self.guard.delays_sleep(),
            });
        }
        if let Some(idle) = &mut self.idle {
            let time = Duration::from_secs(settings.blank_after.into());
            let count = self
                .guard
                .idle_count(Some(time).filter(|time| !time.is_zero()));
            if let Some(is_blank) = idle.want(count, self.guard.is_blank()) {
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
        if self.login.take().is_some() && self.hint.is_some() {
            login::clear_hint().await;
        }
    }
}
