//! Waits for the session to be unlocked, once. Whenever logind cannot tell, the answer is
//! "unlocked": the fallback is no lock, and nobody must be stranded behind it.

use async_channel::{Receiver, Sender};
use doorsill::platform::dbus::logind::{self, LockNews, Session, until_answered};
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use futures_lite::StreamExt;

use crate::daemon::dbus::server::Signal;
use crate::daemon::journal::Journal;

pub struct Report {
    /// What to show while locked; `None` means unlocked.
    waiting: Option<String>,
    reason: String,
}

impl Report {
    pub fn locked(reason: &str) -> Self {
        Self {
            waiting: Some(tr!("Waiting for the session to be unlocked…")),
            reason: reason.into(),
        }
    }

    /// Locked, with a sentence that says what is wrong.
    pub fn stuck(sentence: String) -> Self {
        Self {
            waiting: Some(sentence.clone()),
            reason: sentence,
        }
    }

    pub fn unlocked(reason: impl Into<String>) -> Self {
        Self {
            waiting: None,
            reason: reason.into(),
        }
    }

    pub fn is_locked(&self) -> bool {
        self.waiting.is_some()
    }
}

pub struct Unlock {
    last: Report,
    journal: Journal,
    _watching: Job,
}

impl Unlock {
    /// Follows logind's hint. A session that begins with a lock of ours drops the reports, and
    /// waits for that.
    pub fn watch(journal: Journal) -> (Self, Receiver<Report>) {
        let (reports, reported) = async_channel::unbounded();
        let last = Report {
            waiting: Some(tr!("Waiting for the login session…")),
            reason: "waiting for logind".into(),
        };
        let unlock = Self {
            last,
            journal,
            _watching: Job::spawn(watch(reports)),
        };
        (unlock, reported)
    }

    /// What is being waited for, in the user's language. `None` once unlocked.
    pub fn waiting(&self) -> Option<&str> {
        self.last.waiting.as_deref()
    }

    /// Why the session counts as locked or unlocked.
    pub fn reason(&self) -> &str {
        &self.last.reason
    }

    /// True if this ends the wait.
    pub fn handle(&mut self, report: Report) -> bool {
        if !self.last.is_locked() {
            return false;
        }
        let event = match report.is_locked() {
            true => "locked",
            false => "unlocked",
        };
        self.journal.log(event, None, &report.reason);
        self.last = report;
        if !self.last.is_locked() {
            self.journal.emit(Signal::Unlocked);
        }
        !self.last.is_locked()
    }
}

async fn watch(reports: Sender<Report>) {
    let _ = reports.try_send(Report::unlocked(follow_hint(&reports).await));
}

/// Returns why the wait is over.
async fn follow_hint(reports: &Sender<Report>) -> String {
    let first = logind::ask(async {
        let session = Session::find().await?;
        if !session.is_locked().await? {
            return Ok(None);
        }
        // It is read again after subscribing, or an unlock in between would be missed.
        let changes = session.changes().await?;
        Ok(session.is_locked().await?.then_some((session, changes)))
    });
    let (session, mut changes) = match first.await {
        Ok(Some(locked)) => locked,
        Ok(None) => return "LockedHint is false".into(),
        Err(cause) => return cause,
    };
    let _ = reports.try_send(Report::locked("LockedHint is true"));
    while let Some(change) = changes.next().await {
        let reason = match change {
            LockNews::UnlockSignal => return "logind sent Unlock".into(),
            LockNews::HintCleared => return "LockedHint turned false".into(),
            LockNews::HintUnknown => "LockedHint turned false",
            LockNews::Restarted => "logind restarted, and LockedHint is false",
            _ => continue,
        };
        match until_answered(async || session.is_locked().await).await {
            Ok(true) => {}
            Ok(false) => return reason.into(),
            Err(cause) => return cause,
        }
    }
    "the system bus has gone".into()
}
