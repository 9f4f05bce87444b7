//! A notification as commands and other homes get it.

use serde::{Deserialize, Serialize};

use crate::model::notification::{Notification, Urgency};

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct ListedNotification {
    pub key: u32,
    /// Its app's.
    pub id: Option<String>,
    /// Its app's name, or what its sender calls itself.
    pub name: String,
    pub summary: String,
    pub body: String,
    pub urgency: Urgency,
    pub actions: Vec<String>,
    pub action_names: Vec<String>,
    pub percent: Option<u8>,
    pub read: bool,
    /// ISO 8601, local.
    pub time: String,
}

impl ListedNotification {
    pub fn of(notification: &Notification) -> Self {
        let one = notification.clone();
        let actions = one.actions.into_iter();
        let (actions, action_names) = actions.map(|action| (action.id, action.name)).unzip();
        let time = glib::DateTime::from_unix_local(one.time).and_then(|time| time.format_iso8601());
        Self {
            key: one.key,
            id: one.origin.id,
            name: one.origin.name,
            summary: one.summary,
            body: one.body,
            urgency: one.urgency,
            actions,
            action_names,
            percent: one.percent,
            read: one.is_read,
            time: time.map(Into::into).unwrap_or_default(),
        }
    }
}
