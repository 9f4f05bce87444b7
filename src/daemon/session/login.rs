//! Speaks to logind on behalf of lockers that do not: keeps the hint, and holds sleep back.

use std::time::Duration;

use async_channel::{Receiver, Sender};
use futures_lite::StreamExt;
use futures_lite::future::or;
use zbus::OwnedFd;

use crate::daemon::post::Post;
use crate::system::event_loop::{Job, within};
use crate::system::logind::{self, LockNews, Session, until_answered};
use crate::system::typing;

/// With no logind, it is looked for again after each of these, and after that only when it is needed.
const RETRIES: [Duration; 3] = [
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(15),
];

pub struct Report {
    pub news: LockNews,
    /// Looked up only before sleep.
    pub has_password: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wanted {
    /// `None` leaves it alone.
    pub hint: Option<bool>,
    pub delays_sleep: bool,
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
}

pub async fn clear_hint() {
    let _ = logind::ask(async { Session::find().await?.set_locked(false).await }).await;
}

async fn follow(changes: Receiver<Wanted>, post: Post<Report>) {
    let mut wanted = Wanted::default();
    let mut retries = RETRIES.iter();
    loop {
        if serve(&mut wanted, &changes, &post).await.is_ok() {
            retries = RETRIES.iter();
        }
        let change = match retries.next() {
            Some(&delay) => within(delay, changes.recv()).await,
            None => Some(changes.recv().await),
        };
        match change {
            Some(Ok(new)) => wanted = new,
            Some(Err(_)) => return,
            None => {}
        }
    }
}

enum Event {
    Changed(Wanted),
    News(LockNews),
}

/// Fails if there is no logind, and otherwise runs until the system bus goes away.
async fn serve(
    wanted: &mut Wanted,
    changes: &Receiver<Wanted>,
    post: &Post<Report>,
) -> Result<(), String> {
    let (mut news, session) = logind::ask(async {
        let session = Session::find().await?;
        Ok((session.changes().await?, session))
    })
    .await?;
    let mut hint = None;
    let mut delay = None::<OwnedFd>;
    loop {
        // The hint goes first, so that it is right by the time the machine sleeps.
        if let Some(locked) = wanted.hint.filter(|_| hint != wanted.hint) {
            let _ = until_answered(async || session.set_locked(locked).await).await;
            hint = wanted.hint;
        }
        if !wanted.delays_sleep {
            delay = None;
        } else if delay.is_none() {
            delay = until_answered(async || session.delay_sleep().await)
                .await
                .inspect_err(|cause| tracing::warn!("sleep will not wait for the lock: {cause}"))
                .ok();
        }
        let changed = async { changes.recv().await.ok().map(Event::Changed) };
        match or(changed, async { news.next().await.map(Event::News) }).await {
            Some(Event::Changed(new)) => *wanted = new,
            // A new logind has forgotten the hint.
            Some(Event::News(LockNews::Restarted)) => (hint, delay) = (None, None),
            Some(Event::News(news)) => {
                let has_password = news != LockNews::Sleeping || typing::has_password().await;
                post.send(Report { news, has_password });
            }
            None => return Ok(()),
        }
    }
}
