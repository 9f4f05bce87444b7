//! Waits for the session to be unlocked, once. Whenever logind cannot tell, the answer is "unlocked":
//! the fallback is no lock, and nobody must be stranded behind it.

use std::pin::pin;

use async_channel::{Receiver, Sender};
use futures_lite::StreamExt;
use futures_lite::future::{or, pending};

use super::journal::Journal;
use super::server::Signal;
use crate::home::back_off;
use crate::system::event_loop::Job;
use crate::system::logind::{self, LockNews, Session, until_answered};
use crate::system::process::{Exit, Lifetime, Spec};
use crate::system::{files, host};
use crate::tr;

pub struct Report {
    /// What to show while locked; `None` means unlocked.
    waiting: Option<String>,
    reason: String,
}

impl Report {
    pub fn is_locked(&self) -> bool {
        self.waiting.is_some()
    }
}

pub struct Unlock {
    last: Report,
    has_locker: bool,
    journal: Journal,
    _watching: Job,
}

impl Unlock {
    /// With a locker's command, the session begins locked.
    pub fn watch(locker: Option<Vec<String>>, journal: Journal) -> (Self, Receiver<Report>) {
        let (reports, reported) = async_channel::unbounded();
        let last = Report {
            waiting: Some(tr!("Waiting for the login session…")),
            reason: "waiting for logind".into(),
        };
        (
            Self {
                last,
                has_locker: locker.is_some(),
                journal,
                _watching: Job::spawn(watch(locker, reports)),
            },
            reported,
        )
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
        self.journal.log(
            if report.is_locked() {
                "locked"
            } else {
                "unlocked"
            },
            None,
            &report.reason,
        );
        self.last = report;
        if !self.last.is_locked() {
            self.journal.emit(Signal::Unlocked);
        }
        !self.last.is_locked()
    }

    /// The locker outlives us, but nobody would clear the hint after it.
    pub async fn withdraw_hint(&self) {
        if self.has_locker && self.last.is_locked() {
            let _ = logind::ask(async { Session::find().await?.set_locked(false).await }).await;
        }
    }
}

struct Reporter(Sender<Report>);

impl Reporter {
    fn locked(&self, reason: impl Into<String>, waiting: String) {
        let _ = self.0.try_send(Report {
            waiting: Some(waiting),
            reason: reason.into(),
        });
    }

    fn unlocked(&self, reason: impl Into<String>) {
        let _ = self.0.try_send(Report {
            waiting: None,
            reason: reason.into(),
        });
    }
}

async fn watch(locker: Option<Vec<String>>, reports: Sender<Report>) {
    let reporter = Reporter(reports);
    match locker {
        Some(command) => with_locker(&command, &reporter).await,
        None => reporter.unlocked(follow_hint(&reporter).await),
    }
}

/// Returns why the wait is over.
async fn follow_hint(reporter: &Reporter) -> String {
    // Subscribing comes before reading, or an unlock in between would be missed.
    let first = logind::ask(async {
        let session = Session::find().await?;
        let changes = session.changes().await?;
        Ok((session.is_locked().await?, session, changes))
    });
    let (session, mut changes) = match first.await {
        Ok((true, session, changes)) => (session, changes),
        Ok((false, ..)) => return "LockedHint is false".into(),
        Err(cause) => return cause,
    };
    reporter.locked(
        "LockedHint is true",
        tr!("Waiting for the session to be unlocked…"),
    );
    while let Some(change) = changes.next().await {
        if let Some(reason) = change.as_unlock() {
            return reason.into();
        }
        if change == LockNews::Restarted {
            match until_answered(async || session.is_locked().await).await {
                Ok(true) => {}
                Ok(false) => return "logind restarted, and LockedHint is false".into(),
                Err(cause) => return cause,
            }
        }
    }
    "the system bus has gone".into()
}

/// Speaks to logind on behalf of a locker that does not.
async fn with_locker(command: &[String], reporter: &Reporter) {
    reporter.locked(
        "the locker is running",
        tr!("Waiting for the session to be unlocked…"),
    );
    let session = std::cell::OnceCell::new();
    // The locker does not wait for logind, so the screen is locked at once even if logind is slow.
    let by_logind = async {
        let connected = logind::ask(async {
            let found = Session::find().await?;
            let changes = found.changes().await?;
            let found = session.get_or_init(|| found);
            found.set_locked(true).await?;
            Ok((found, changes))
        });
        if let Ok((session, mut changes)) = connected.await {
            while let Some(change) = changes.next().await {
                if let Some(reason) = change.as_unlock() {
                    return reason;
                }
                let _ = until_answered(async || session.set_locked(true).await).await;
            }
        }
        pending().await
    };
    let is_over = std::cell::Cell::new(false);
    let mut locker = pin!(run_locker(command, reporter, &is_over));
    let unlocked_elsewhere = or(
        async {
            (&mut locker).await;
            None
        },
        async { Some(by_logind.await) },
    )
    .await;
    is_over.set(true);
    reporter.unlocked(unlocked_elsewhere.unwrap_or("the locker exited with status 0"));
    if let Some(session) = session.get() {
        let _ = until_answered(async || session.set_locked(false).await).await;
    }
    if unlocked_elsewhere.is_some() {
        locker.await;
    }
}

async fn run_locker(command: &[String], reporter: &Reporter, is_over: &std::cell::Cell<bool>) {
    for failures in 1.. {
        // A locker that died with us would leave the screen open.
        let cause = match host::start(Spec::new(command, Lifetime::Own)).await {
            Ok(process) => match process.exit.await {
                Exit::Code(0) => return,
                exit => exit.to_string(),
            },
            Err(error) => files::cause(&error),
        };
        let waiting = tr!(
            "The screen locker \"{program}\" failed: {cause}",
            program = command[0],
            cause = cause
        );
        reporter.locked(waiting.clone(), waiting);
        glib::timeout_future(back_off(failures)).await;
        if is_over.get() {
            return;
        }
    }
}
