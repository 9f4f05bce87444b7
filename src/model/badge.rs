//! What apps have to tell at a glance, and who said it. Nothing here does I/O.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::notification::Notification;

/// Beyond this many of either kind, the oldest is forgotten.
const MAX_KEPT: usize = 512;

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Badge {
    pub count: Option<u32>,
    /// How far some work has come.
    pub percent: Option<u8>,
    pub urgent: bool,
    /// Those that are open.
    pub notifications: u32,
}

/// By the app's ID. None is empty.
pub type Badges = BTreeMap<String, Badge>;

impl Badge {
    /// The app's own count, or else that of its notifications.
    pub fn number(&self) -> Option<u32> {
        self.count
            .or((self.notifications > 0).then_some(self.notifications))
    }

    /// For a folder, or for two copies of an app.
    pub fn and(self, other: Self) -> Self {
        Self {
            count: self
                .count
                .into_iter()
                .chain(other.count)
                .reduce(u32::saturating_add),
            percent: self.percent.into_iter().chain(other.percent).min(),
            urgent: self.urgent || other.urgent,
            notifications: self.notifications.saturating_add(other.notifications),
        }
    }
}

/// What one sender has said of one app, through LauncherEntry.
#[derive(Default)]
struct Claim {
    sender: String,
    app: String,
    count: u32,
    shows_count: bool,
    percent: u8,
    shows_progress: bool,
    urgent: bool,
}

#[derive(Default)]
pub struct BadgeClaims {
    claims: VecDeque<Claim>,
    /// Each open one's number and app.
    notifications: VecDeque<(u32, String)>,
}

fn push_bounded<T>(list: &mut VecDeque<T>, item: T) {
    list.drain(..list.len().saturating_sub(MAX_KEPT - 1));
    list.push_back(item);
}

impl BadgeClaims {
    /// An update has only the fields that changed.
    pub fn update(&mut self, sender: &str, app: &str, fields: &Value) {
        let known = self
            .claims
            .iter()
            .position(|claim| claim.sender == sender && claim.app == app);
        let mut claim = known
            .and_then(|at| self.claims.remove(at))
            .unwrap_or_else(|| Claim {
                sender: sender.to_owned(),
                app: app.to_owned(),
                ..Claim::default()
            });
        if let Some(count) = fields["count"].as_f64() {
            claim.count = count as u32;
        }
        if let Some(share) = fields["progress"].as_f64() {
            claim.percent = (share.clamp(0.0, 1.0) * 100.0).round() as u8;
        }
        for (name, flag) in [
            ("count-visible", &mut claim.shows_count),
            ("progress-visible", &mut claim.shows_progress),
            ("urgent", &mut claim.urgent),
        ] {
            *flag = fields[name].as_bool().unwrap_or(*flag);
        }
        push_bounded(&mut self.claims, claim);
    }

    pub fn forget_sender(&mut self, sender: &str) {
        self.claims.retain(|claim| claim.sender != sender);
    }

    /// One with a known number replaces the earlier one. `None` is for a sender that is no app.
    pub fn notified(&mut self, number: u32, app: Option<String>) {
        self.closed(number);
        if let Some(app) = app {
            push_bounded(&mut self.notifications, (number, app));
        }
    }

    /// Takes the notifications from our own server's history. True if that is news.
    pub fn follow_history(&mut self, all: &[Notification]) -> bool {
        let of_apps = all
            .iter()
            .filter_map(|one| Some((one.key, one.origin.id.as_ref()?)));
        let known = self.notifications.iter().map(|(key, app)| (*key, app));
        let is_news = !of_apps.clone().eq(known);
        if is_news {
            self.notifications = of_apps.map(|(key, app)| (key, app.clone())).collect();
        }
        is_news
    }

    pub fn closed(&mut self, number: u32) {
        self.notifications.retain(|(open, _)| *open != number);
    }

    pub fn forget_notifications(&mut self) {
        self.notifications.clear();
    }

    pub fn badges(&self) -> Badges {
        let claimed = self.claims.iter().map(|claim| {
            let badge = Badge {
                count: (claim.shows_count && claim.count > 0).then_some(claim.count),
                percent: claim.shows_progress.then_some(claim.percent),
                urgent: claim.urgent,
                notifications: 0,
            };
            (&claim.app, badge)
        });
        let notified = self.notifications.iter().map(|(_, app)| {
            (
                app,
                Badge {
                    notifications: 1,
                    ..Badge::default()
                },
            )
        });
        let mut badges = Badges::new();
        for (app, badge) in claimed
            .chain(notified)
            .filter(|(_, badge)| *badge != Badge::default())
        {
            let sum = badges.entry(app.clone()).or_default();
            *sum = sum.and(badge);
        }
        badges
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn updates_are_partial_and_go_with_their_sender() {
        let mut claims = BadgeClaims::default();
        claims.update(":1", "mail", &json!({"count": 3}));
        assert!(claims.badges().is_empty());
        claims.update(
            ":1",
            "mail",
            &json!({"count-visible": true, "urgent": "yes"}),
        );
        claims.update(":2", "mail", &json!({"count": 1e30, "count-visible": true, "progress": -2, "progress-visible": true}));
        assert_eq!(
            (
                claims.badges()["mail"].count,
                claims.badges()["mail"].percent
            ),
            (Some(u32::MAX), Some(0))
        );
        claims.forget_sender(":2");
        assert_eq!(
            claims.badges()["mail"],
            Badge {
                count: Some(3),
                ..Badge::default()
            }
        );
        claims.update(":1", "mail", &json!({"count": -1}));
        assert!(claims.badges().is_empty());
    }

    #[test]
    fn a_replaced_notification_counts_once_and_a_flood_is_bounded() {
        let mut claims = BadgeClaims::default();
        for number in [1, 2, 1] {
            claims.notified(number, Some("chat".into()));
        }
        assert_eq!(claims.badges()["chat"].number(), Some(2));
        (0..9999).for_each(|number| claims.notified(number, Some("chat".into())));
        assert_eq!(claims.badges()["chat"].number(), Some(MAX_KEPT as u32));
    }
}
