//! Has the compositor count idle time, and switches the monitors.

use std::fs;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use futures_lite::future::or;

use crate::daemon::post::Post;
use crate::system::display::idle::Idle;
use crate::system::event_loop::within;
use crate::system::process::STOP_LIMIT;
use crate::system::{login, typing};

pub enum Report {
    Away { has_password: bool },
    Back,
}

/// The time to count, and a number that changes when the count must start again.
type Count = (Option<Duration>, u64);

#[derive(Clone, Copy, Default, PartialEq)]
struct Wanted {
    count: Count,
    is_blank: bool,
}

pub struct IdleWatch {
    last: Wanted,
    changes: Sender<Wanted>,
    watching: glib::JoinHandle<()>,
}

impl IdleWatch {
    pub fn start(post: Post<Report>) -> Self {
        let (changes, changed) = async_channel::bounded(1);
        Self {
            last: Wanted::default(),
            changes,
            watching: glib::spawn_future_local(watch(changed, post)),
        }
    }

    /// Without a `count`, the present one goes on. Returns `is_blank` if that is a change.
    pub fn want(&mut self, count: Option<Count>, is_blank: bool) -> Option<bool> {
        let wanted = Wanted {
            count: count.unwrap_or(self.last.count),
            is_blank,
        };
        let before = std::mem::replace(&mut self.last, wanted);
        if before != wanted {
            let _ = self.changes.force_send(wanted);
        }
        (before.is_blank != is_blank).then_some(is_blank)
    }

    /// Leaves the monitors on.
    pub async fn finish(self) {
        self.changes.close();
        within(STOP_LIMIT, self.watching).await;
    }
}

enum Event {
    Changed(Wanted),
    Idle(bool),
}

async fn watch(changes: Receiver<Wanted>, post: Post<Report>) {
    let idle = match Idle::connect() {
        Ok(idle) => idle,
        Err(cause) => return tracing::warn!("the screen will not blank by itself: {cause}"),
    };
    // The compositor leaves the monitors off if we are killed, so a file tells our successor.
    let marker = login::file_of_display("blank").unwrap_or_default();
    let set_blank = |is_blank: bool| {
        if is_blank {
            let _ = fs::write(&marker, "");
        }
        idle.set_monitors(!is_blank);
        if !is_blank {
            let _ = fs::remove_file(&marker);
        }
    };
    if marker.exists() {
        set_blank(false);
    }
    let mut now = Wanted::default();
    let mut is_away = false;
    loop {
        let changed = async { changes.recv().await.ok().map(Event::Changed) };
        match or(changed, async { idle.news().await.ok().map(Event::Idle) }).await {
            Some(Event::Changed(wanted)) => {
                if wanted.is_blank != now.is_blank {
                    set_blank(wanted.is_blank);
                }
                if wanted.count != now.count {
                    idle.count(wanted.count.0);
                    // The new count would never tell of the user's return.
                    if std::mem::take(&mut is_away) {
                        post.send(Report::Back);
                    }
                }
                now = wanted;
            }
            Some(Event::Idle(false)) => {
                is_away = false;
                post.send(Report::Back);
            }
            Some(Event::Idle(true)) => {
                is_away = true;
                let has_password = typing::has_password().await;
                post.send(Report::Away { has_password });
            }
            None => break,
        }
    }
    if now.is_blank {
        set_blank(false);
    }
}
