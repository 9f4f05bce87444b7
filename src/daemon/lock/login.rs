//! Speaks to logind for the session: keeps its hints, holds sleep back, takes the power key, and
//! passes on its news.
//!
//! Listening, telling and reading are three tasks, so that no slow answer delays a request to lock.

use std::cell::Cell;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use doorsill::platform::dbus::logind::{self, LockNews, Session, until_answered};
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::typing;
use futures_lite::StreamExt;
use futures_lite::future::or;
use zbus::OwnedFd;

use crate::daemon::post::Post;

/// A missing logind is looked for after each of these delays, and then only when it is needed.
const RETRIES: [Duration; 3] = [
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(15),
];

pub enum Report {
    LockAsked,
    UnlockAsked,
    Sleeping { has_password: bool },
    Awake,
    State(State),
}

#[derive(Clone, Copy)]
pub struct State {
    /// No other session has the seat.
    pub is_active: bool,
    pub is_idle_inhibited: bool,
}

impl Default for State {
    /// What is assumed where logind does not tell.
    fn default() -> Self {
        Self {
            is_active: true,
            is_idle_inhibited: false,
        }
    }
}

/// A hint that is `None` is left alone.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wanted {
    pub locked_hint: Option<bool>,
    pub idle_hint: Option<bool>,
    pub delays_sleep: bool,
    pub takes_power_key: bool,
}

pub struct Login {
    last: Wanted,
    changes: Sender<Wanted>,
    _following: Job,
}

impl Login {
    pub fn follow(post: Post<Report>) -> Self {
        let (changes, changed) = async_channel::bounded(1);
        Self {
            last: Wanted::default(),
            changes,
            _following: Job::spawn(follow(changed, post)),
        }
    }

    pub fn want(&mut self, wanted: Wanted) {
        if std::mem::replace(&mut self.last, wanted) != wanted {
            let _ = self.changes.force_send(wanted);
        }
    }

    /// Clears the hints that were ours, since nobody else would.
    pub async fn withdraw(self) {
        let last = self.last;
        drop(self);
        if last.locked_hint.is_none() && last.idle_hint != Some(true) {
            return;
        }
        let clearing = async {
            let session = Session::find().await?;
            if last.idle_hint == Some(true) {
                let _ = session.set_idle(false).await;
            }
            match last.locked_hint {
                Some(_) => session.set_locked(false).await,
                None => Ok(()),
            }
        };
        let _ = logind::ask(clearing).await;
    }
}

async fn follow(changes: Receiver<Wanted>, post: Post<Report>) {
    let wanted = Cell::new(Wanted::default());
    let mut retries = RETRIES.iter();
    loop {
        if serve(&wanted, &changes, &post).await.is_ok() {
            retries = RETRIES.iter();
            post.send(Report::State(State::default()));
        }
        let change = match retries.next() {
            Some(&delay) => within(delay, changes.recv()).await,
            None => Some(changes.recv().await),
        };
        match change {
            Some(Ok(new)) => wanted.set(new),
            Some(Err(_)) => return,
            None => {}
        }
    }
}

/// What logind has lost of all that we told it.
#[derive(Clone, Copy)]
enum Lost {
    LockedHint,
    Everything,
}

/// Fails if there is no logind, and otherwise runs until the system bus goes away.
async fn serve(
    wanted: &Cell<Wanted>,
    changes: &Receiver<Wanted>,
    post: &Post<Report>,
) -> Result<(), String> {
    let session = logind::ask(Session::find()).await?;
    let news = logind::ask(session.changes()).await?;
    let (losses, lost) = async_channel::bounded(1);
    let (doubts, doubted) = async_channel::bounded(1);
    let telling = tell(&session, wanted, changes, lost);
    let reading = read_state(&session, doubted, post);
    let is_sleeping = Cell::new(false);
    let listening = listen(news, losses, doubts, &is_sleeping, post);
    or(listening, or(telling, reading)).await;
    stop_waiting_to_wake(&is_sleeping, post).await;
    Ok(())
}

/// A logind that has gone will never say that the sleep is over, and until then every unlock would
/// lock again.
async fn stop_waiting_to_wake(is_sleeping: &Cell<bool>, post: &Post<Report>) {
    if is_sleeping.take() {
        post.hand_over(Report::Awake).await;
    }
}

async fn listen(
    mut all_news: Subscription<LockNews>,
    losses: Sender<Lost>,
    doubts: Sender<()>,
    is_sleeping: &Cell<bool>,
    post: &Post<Report>,
) {
    while let Some(news) = all_news.next().await {
        match news {
            LockNews::LockSignal => post.hand_over(Report::LockAsked).await,
            LockNews::UnlockSignal => post.hand_over(Report::UnlockAsked).await,
            LockNews::Sleeping => {
                is_sleeping.set(true);
                let has_password = typing::has_password().await;
                post.hand_over(Report::Sleeping { has_password }).await;
            }
            LockNews::Awake => {
                is_sleeping.set(false);
                post.hand_over(Report::Awake).await;
            }
            // Any program of the user's can clear it, which opens no lock of ours.
            LockNews::HintCleared => _ = losses.try_send(Lost::LockedHint),
            LockNews::HintUnknown => {}
            LockNews::StateChanged => _ = doubts.try_send(()),
            LockNews::Restarted => {
                stop_waiting_to_wake(is_sleeping, post).await;
                let _ = losses.force_send(Lost::Everything);
                let _ = doubts.try_send(());
            }
        }
    }
}

async fn read_state(session: &Session, doubted: Receiver<()>, post: &Post<Report>) {
    loop {
        let is_active = logind::ask(session.is_active()).await;
        let is_idle_inhibited = logind::ask(session.is_idle_inhibited()).await;
        let unknown = State::default();
        let state = State {
            is_active: is_active.unwrap_or(unknown.is_active),
            is_idle_inhibited: is_idle_inhibited.unwrap_or(unknown.is_idle_inhibited),
        };
        post.hand_over(Report::State(state)).await;
        if doubted.recv().await.is_err() {
            return;
        }
    }
}

/// What logind has been told, and the inhibitors that it has given.
#[derive(Default)]
struct SentToLogind {
    locked_hint: Option<bool>,
    idle_hint: Option<bool>,
    sleep: Option<OwnedFd>,
    power_key: Option<OwnedFd>,
}

async fn tell(
    session: &Session,
    wanted: &Cell<Wanted>,
    changes: &Receiver<Wanted>,
    lost: Receiver<Lost>,
) {
    let mut sent = SentToLogind::default();
    let mut complaints = Vec::new();
    let mut inhibitor = |answer: Result<OwnedFd, String>, consequence: &'static str| {
        if let Err(cause) = &answer
            && !complaints.contains(&consequence)
        {
            complaints.push(consequence);
            tracing::warn!("{consequence}: {cause}");
        }
        answer.ok()
    };
    loop {
        let now = wanted.get();
        // The hint goes first, so that it is right by the time the machine sleeps.
        if let Some(is_locked) = now
            .locked_hint
            .filter(|&hint| Some(hint) != sent.locked_hint)
        {
            let _ = until_answered(async || session.set_locked(is_locked).await).await;
            sent.locked_hint = Some(is_locked);
        }
        if !now.delays_sleep {
            sent.sleep = None;
        } else if sent.sleep.is_none() {
            let answer = until_answered(async || session.delay_sleep().await).await;
            sent.sleep = inhibitor(answer, "sleep will not wait for the lock");
        }
        if now.takes_power_key && sent.power_key.is_none() {
            let answer = until_answered(async || session.take_power_key().await).await;
            sent.power_key = inhibitor(answer, "logind keeps the power key");
        }
        if let Some(is_idle) = now.idle_hint.filter(|&hint| Some(hint) != sent.idle_hint) {
            let _ = logind::ask(session.set_idle(is_idle)).await;
            sent.idle_hint = Some(is_idle);
        }
        let changed = async {
            changes
                .recv()
                .await
                .map(|new| wanted.set(new))
                .map(|()| None)
        };
        match or(changed, async { lost.recv().await.map(Some) }).await {
            Ok(None) => {}
            Ok(Some(Lost::LockedHint)) => _ = sent.locked_hint.take_if(|is_locked| *is_locked),
            Ok(Some(Lost::Everything)) => sent = SentToLogind::default(),
            Err(_) => return,
        }
    }
}
