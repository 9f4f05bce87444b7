//! The notifications that are kept. These rules hold after every event:
//!
//! - the history is bounded, and it is the app with the most that makes room;
//! - only a critical notification has a banner while the user is not to be disturbed;
//! - a sender hears once of each notification's end.
//!
//! A banner's end is not the notification's. It stays open in the history, since a sender forgets
//! the actions of one that has closed.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::Notification;

pub(super) const MAX_PER_APP: usize = 50;
/// The portal sends for many apps.
const MAX_PER_SENDER: usize = 100;
pub(super) const MAX_IN_ALL: usize = 200;
const MAX_BANNERS: usize = 3;
const MAX_BANNERS_PER_APP: usize = 2;
/// How long a banner shows unless its sender says.
const USUAL_TIME: Duration = Duration::from_secs(6);
/// A banner stays at least this long after the pointer has left it.
const AFTER_HOLD: Duration = Duration::from_secs(2);

/// A notification as it comes from the bus. The history gives it its key.
#[derive(Clone, Debug, Default)]
pub struct Arrival {
    pub notification: Notification,
    /// The sender chose the number, to replace an earlier one.
    pub replaces: bool,
    /// In milliseconds. 0 is never, and less leaves it to us.
    pub timeout: i32,
}

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Conditions {
    /// Do-not-disturb is on, or an app fills the screen.
    pub wants_quiet: bool,
    pub is_locked: bool,
    /// The list is in view.
    pub is_being_read: bool,
}

/// Why a notification has closed, by the specification's numbers.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Reason {
    Expired = 1,
    Dismissed = 2,
    Withdrawn = 3,
    Other = 4,
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Effect {
    /// The notification with this key has come, changed or gone.
    Changed(u32),
    TellClosed(Box<Notification>, Reason),
}

#[derive(Debug)]
struct Kept {
    notification: Notification,
    has_banner: bool,
    /// When the banner ends.
    until: Option<Instant>,
    /// Its sender set a time and offers no action, so it may be waiting to hear of the end.
    closes_on_time: bool,
}

#[derive(Debug, Default)]
pub struct History {
    /// The oldest first.
    kept: Vec<Kept>,
    conditions: Conditions,
    /// The pointer is on the banners, so none ends.
    is_held: bool,
    effects: Vec<Effect>,
}

impl History {
    /// Carries on from an earlier daemon.
    pub fn restored(mut saved: Vec<Notification>) -> Self {
        saved.sort_by_key(|one| (one.time, one.key));
        let keep = |notification: Notification| Kept {
            has_banner: notification.is_critical() && !notification.is_read,
            notification,
            until: None,
            closes_on_time: false,
        };
        Self {
            kept: saved.into_iter().map(keep).collect(),
            ..Self::default()
        }
    }

    /// What has to be done since this was last called.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// The newest first, with those that are banners only.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Notification> {
        self.kept.iter().rev().map(|kept| &kept.notification)
    }

    /// The newest first.
    pub fn listed(&self) -> impl DoubleEndedIterator<Item = &Notification> {
        self.all().filter(|one| !one.is_transient)
    }

    pub fn get(&self, key: u32) -> Option<&Notification> {
        self.all().find(|one| one.key == key)
    }

    /// The critical ones first, and then the newest.
    pub fn banners(&self) -> Vec<&Notification> {
        let kept = self.kept.iter().rev();
        let showing = kept.filter(|kept| kept.has_banner && !self.conditions.is_locked);
        let mut waiting: Vec<_> = showing.map(|kept| &kept.notification).collect();
        waiting.sort_by_key(|one| !one.is_critical());
        let mut counts = HashMap::new();
        waiting.retain(|one| {
            let count = counts.entry(one.origin.group()).or_insert(0);
            *count += 1;
            *count <= MAX_BANNERS_PER_APP
        });
        waiting.truncate(MAX_BANNERS);
        waiting
    }

    pub fn arrive(&mut self, arrival: Arrival, now: Instant) {
        let mut new = arrival.notification;
        // Some senders make their numbers up, so a number counts only within one app.
        let is_replaced = |kept: &Kept| {
            let old = &kept.notification;
            let is_same_app = old.sender == new.sender || old.origin.group() == new.origin.group();
            arrival.replaces && old.number == new.number && is_same_app
        };
        let old = self.kept.iter().position(is_replaced);
        let old = old.map(|place| (place, self.kept.remove(place)));
        let mut keys = [new.number].into_iter().chain((1..=u32::MAX).rev());
        new.key = match &old {
            Some((_, old)) => old.notification.key,
            None => keys.find(|key| self.get(*key).is_none()).unwrap_or(0),
        };
        let time = match arrival.timeout {
            _ if new.is_critical() => None,
            0 => None,
            ..0 => Some(USUAL_TIME),
            millis => Some(Duration::from_millis(millis.unsigned_abs().into())),
        };
        new.is_read = self.conditions.is_being_read;
        let mut kept = Kept {
            has_banner: self.conditions.allow_banner(&new),
            until: time.map(|time| now + time),
            closes_on_time: arrival.timeout > 0 && new.actions.is_empty(),
            notification: new,
        };
        let mut place = self.kept.len();
        if let Some((old_place, old)) = old.filter(|(_, old)| kept.only_goes_on_from(old)) {
            kept.has_banner &= old.has_banner;
            kept.notification.is_read |= old.notification.is_read;
            kept.notification.time = old.notification.time;
            place = old_place;
        }
        self.effects.push(Effect::Changed(kept.notification.key));
        let (app, sender) = (
            kept.notification.origin.group().to_owned(),
            kept.notification.sender.clone(),
        );
        self.kept.insert(place, kept);
        self.make_room(&app, &sender);
        self.drop_unseen_transients();
    }

    fn make_room(&mut self, app: &str, sender: &str) {
        self.limit(MAX_PER_APP, |one| one.origin.group() == app);
        self.limit(MAX_PER_SENDER, |one| one.sender == sender);
        if self.kept.len() > MAX_IN_ALL {
            let mut counts = HashMap::<&str, usize>::new();
            for one in self.all() {
                *counts.entry(one.origin.group()).or_default() += 1;
            }
            // Of equals, this finds the last, which is the oldest.
            let oldest_of_most = self.all().max_by_key(|one| counts[one.origin.group()]);
            if let Some(key) = oldest_of_most.map(|one| one.key) {
                self.close(key, Reason::Other);
            }
        }
    }

    fn limit(&mut self, most: usize, counts: impl Fn(&Notification) -> bool) {
        let beyond = self.all().filter(|one| counts(one)).nth(most);
        if let Some(key) = beyond.map(|one| one.key) {
            self.close(key, Reason::Other);
        }
    }

    /// For `CloseNotification`. A script may call that from another connection than it sent on.
    pub fn withdraw(&mut self, sender: &str, number: u32) {
        let mut all = self.all();
        let own = all.find(|one| one.sender == sender && one.number == number);
        let key = own.map_or(number, |one| one.key);
        drop(all);
        self.close(key, Reason::Withdrawn);
    }

    /// False if there is none with this key.
    pub fn close(&mut self, key: u32, reason: Reason) -> bool {
        let before = self.kept.len();
        self.close_all(reason, |one| one.key == key);
        self.kept.len() < before
    }

    pub fn close_all(&mut self, reason: Reason, is_meant: impl Fn(&Notification) -> bool) {
        self.remove(reason, |kept| is_meant(&kept.notification));
    }

    fn remove(&mut self, reason: Reason, is_meant: impl Fn(&Kept) -> bool) {
        for Kept { notification, .. } in self.kept.extract_if(.., |kept| is_meant(kept)) {
            self.effects.push(Effect::Changed(notification.key));
            if !notification.is_closed {
                let effect = Effect::TellClosed(notification.into(), reason);
                self.effects.push(effect);
            }
        }
        self.is_held &= self.kept.iter().any(|kept| kept.has_banner);
    }

    /// The user has clicked it, or one of its buttons.
    pub fn picked(&mut self, key: u32) {
        self.close_all(Reason::Dismissed, |one| one.key == key && !one.is_resident);
        self.change(|kept| {
            if kept.notification.key == key {
                (kept.has_banner, kept.notification.is_read) = (false, true);
            }
        });
    }

    pub fn follow(&mut self, conditions: Conditions) {
        if std::mem::replace(&mut self.conditions, conditions) != conditions {
            self.change(|kept| {
                kept.has_banner &= conditions.allow_banner(&kept.notification);
                kept.notification.is_read |= conditions.is_being_read;
            });
            self.is_held &= !conditions.is_locked;
        }
    }

    /// The pointer has come onto the banners, or has left them.
    pub fn hold(&mut self, is_held: bool, now: Instant) {
        let was_held = self.is_held;
        self.is_held = is_held && !self.banners().is_empty();
        for kept in self.kept.iter_mut().filter(|_| was_held && !is_held) {
            kept.until = kept.until.map(|until| until.max(now + AFTER_HOLD));
        }
    }

    /// When [`Self::tick`] has something to do.
    pub fn wake_at(&self) -> Option<Instant> {
        let timed = self.kept.iter().filter(|kept| kept.is_timed());
        let first = timed.filter_map(|kept| kept.until).min();
        first.filter(|_| !self.is_held)
    }

    pub fn tick(&mut self, now: Instant) {
        if self.is_held {
            return;
        }
        let mut expired = Vec::new();
        self.change(|kept| {
            if kept.until.take_if(|until| *until <= now).is_none() {
                return;
            }
            kept.has_banner = false;
            if kept.closes_on_time {
                kept.notification.is_closed = true;
                let notification = kept.notification.clone().into();
                expired.push(Effect::TellClosed(notification, Reason::Expired));
            }
        });
        self.effects.extend(expired);
    }

    /// Applies `change` to each, and reports those that differ afterwards.
    fn change(&mut self, mut change: impl FnMut(&mut Kept)) {
        for kept in &mut self.kept {
            let state = |kept: &Kept| {
                let one = &kept.notification;
                (kept.has_banner, one.is_read, one.is_closed)
            };
            let before = state(kept);
            change(kept);
            if before != state(kept) {
                self.effects.push(Effect::Changed(kept.notification.key));
            }
        }
        self.drop_unseen_transients();
    }

    fn drop_unseen_transients(&mut self) {
        self.remove(Reason::Expired, |kept| {
            kept.notification.is_transient && !kept.has_banner
        });
    }
}

impl Kept {
    fn is_timed(&self) -> bool {
        self.has_banner || self.closes_on_time
    }

    /// Whether it only tells how far the same work has come, which is no news.
    fn only_goes_on_from(&self, old: &Self) -> bool {
        let (new, old) = (&self.notification, &old.notification);
        new.percent.is_some_and(|percent| percent < 100)
            && old.percent.is_some()
            && new.urgency == old.urgency
            && !old.is_closed
            && !new.is_transient
    }
}

impl Conditions {
    /// A critical banner outlasts a lock, and shows after it.
    fn allow_banner(self, notification: &Notification) -> bool {
        let is_quiet = self.wants_quiet || self.is_locked;
        let is_in_view = self.is_being_read && !notification.is_transient;
        !is_in_view && (notification.is_critical() || !is_quiet)
    }
}
