//! What the lock screen tells of notifications.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::model::notification::Notification;
use crate::model::text::plain;

/// Beyond this many, the oldest is forgotten.
const MAX_KEPT: usize = 200;
/// The lock screen has room for no more.
const MAX_APPS: usize = 4;

/// How much the lock screen tells of notifications.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum LockShows {
    Nothing,
    #[default]
    Apps,
    Text,
}

/// One app's notifications.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct AppArrivals {
    /// The app's name.
    pub app: String,
    pub count: usize,
    /// That of the newest, as one plain line. Empty unless the text is to be shown.
    pub text: String,
}

/// A notification's summary and the start of its body.
pub fn one_line(summary: &str, body: &str) -> String {
    let parts = [summary, body].map(plain).into_iter();
    let parts: Vec<_> = parts.filter(|part| !part.trim().is_empty()).collect();
    parts.join(" · ")
}

/// Under another server than ours, these are the notifications that have come since the lock.
#[derive(Default)]
pub struct Arrivals {
    /// `None` while the screen is open.
    shows: Option<LockShows>,
    /// Each one's number, app and text, the oldest first.
    kept: VecDeque<(u32, String, String)>,
}

impl Arrivals {
    /// From the unread part of our own server's history, the oldest first.
    pub fn of<'a>(shows: LockShows, history: impl Iterator<Item = &'a Notification>) -> Self {
        let line = |one: &Notification| {
            (
                one.key,
                one.origin.name.clone(),
                one_line(&one.summary, &one.body),
            )
        };
        let kept = history.map(line).collect();
        let mut arrivals = Self { shows: None, kept };
        arrivals.follow(Some(shows));
        arrivals
    }

    /// `shows` is `None` while the screen is open. Whatever may no longer be shown is forgotten.
    pub fn follow(&mut self, shows: Option<LockShows>) {
        self.shows = shows;
        match shows {
            None | Some(LockShows::Nothing) => self.kept.clear(),
            Some(LockShows::Apps) => self.kept.iter_mut().for_each(|(.., text)| text.clear()),
            Some(LockShows::Text) => {}
        }
    }

    /// One with a known number replaces the earlier one.
    pub fn arrived(&mut self, number: u32, app: String, text: String) {
        self.withdrawn(number);
        self.kept
            .drain(..self.kept.len().saturating_sub(MAX_KEPT - 1));
        self.kept.push_back((number, app, text));
        self.follow(self.shows);
    }

    pub fn withdrawn(&mut self, number: u32) {
        self.kept.retain(|(own, ..)| *own != number);
    }

    /// The app that notified last comes first.
    pub fn summary(&self) -> Vec<AppArrivals> {
        let mut apps = Vec::<AppArrivals>::new();
        for (_, app, text) in self.kept.iter().rev() {
            match apps.iter().position(|known| known.app == *app) {
                Some(place) => apps[place].count += 1,
                None if apps.len() == MAX_APPS => {}
                None => apps.push(AppArrivals {
                    app: app.clone(),
                    count: 1,
                    text: text.clone(),
                }),
            }
        }
        apps
    }
}

#[test]
fn only_what_may_be_shown_is_kept_and_only_until_the_unlock() {
    let after = |shows, later| {
        let mut arrivals = Arrivals::default();
        arrivals.follow(shows);
        for (number, app, text) in [
            (1, "Mail", "a"),
            (2, "Chat", "b"),
            (3, "Mail", "c"),
            (1, "Mail", "d"),
        ] {
            arrivals.arrived(number, app.into(), text.into());
        }
        arrivals.follow(later);
        let line = |one: AppArrivals| format!("{} {} {}", one.app, one.count, one.text);
        arrivals.summary().into_iter().map(line).collect::<Vec<_>>()
    };
    let [nothing, apps, text] = [LockShows::Nothing, LockShows::Apps, LockShows::Text].map(Some);
    assert_eq!(after(text, text), ["Mail 2 d", "Chat 1 b"]);
    for (shows, later) in [(apps, text), (text, apps)] {
        assert_eq!(after(shows, later), ["Mail 2 ", "Chat 1 "]);
    }
    for (shows, later) in [(None, text), (nothing, text), (text, None)] {
        assert_eq!(after(shows, later), [""; 0]);
    }
}
