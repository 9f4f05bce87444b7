//! Notifications: what one holds, which are kept, and which show as banners.

mod history;
#[cfg(test)]
mod tests;

pub use history::{Arrival, Conditions, Effect, History, Reason};
use serde::{Deserialize, Serialize};

/// The entry that stands for our own server.
pub const SERVER: &str = "doorsill-notifications.desktop";
/// The action that a click on the notification itself stands for.
pub const DEFAULT_ACTION: &str = "default";

/// All its text is plain, and of bounded length.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Notification {
    /// No other in the history has it.
    pub key: u32,
    /// What its sender calls it. That is the key, unless the sender made up one that was taken.
    pub number: u32,
    /// The sender's unique name on the bus.
    pub sender: String,
    pub origin: Origin,
    pub summary: String,
    pub body: String,
    pub urgency: Urgency,
    pub actions: Vec<Action>,
    /// An icon's name or a file's path. Empty if there is none.
    pub picture: String,
    pub percent: Option<u8>,
    /// In seconds since 1970.
    pub time: i64,
    /// It is a banner only, and is in no list.
    pub is_transient: bool,
    /// It stays after one of its actions was picked.
    pub is_resident: bool,
    pub is_read: bool,
    /// Its sender has been told that it expired, and only the history still has it.
    pub is_closed: bool,
}

/// The app that a notification comes from.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Origin {
    /// `None` if no entry fits what the sender calls itself.
    pub id: Option<String>,
    pub name: String,
    pub icon: String,
}

impl Origin {
    /// What its notifications are grouped and switched off by.
    pub fn group(&self) -> &str {
        self.id.as_ref().unwrap_or(&self.name)
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Urgency {
    Low,
    #[default]
    Normal,
    Critical,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Action {
    pub id: String,
    pub name: String,
}

impl Notification {
    pub fn is_critical(&self) -> bool {
        self.urgency == Urgency::Critical
    }

    pub fn has_action(&self, id: &str) -> bool {
        self.actions.iter().any(|action| action.id == id)
    }

    /// The actions that get a button.
    pub fn buttons(&self) -> impl Iterator<Item = &Action> {
        let actions = self.actions.iter();
        actions.filter(|action| action.id != DEFAULT_ACTION && !action.name.is_empty())
    }
}

/// What a screen lists.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct NotificationList {
    /// The newest first.
    pub all: Vec<Notification>,
    /// The apps that have notified or have been switched, and whether each is on.
    pub switches: Vec<(Origin, bool)>,
}

impl NotificationList {
    /// Each app's notifications. The app that notified last comes first, but one with something
    /// critical goes before those without.
    pub fn groups(&self) -> Vec<Vec<&Notification>> {
        let mut groups = Vec::<Vec<&Notification>>::new();
        for one in &self.all {
            let is_its =
                |group: &&mut Vec<&Notification>| group[0].origin.group() == one.origin.group();
            match groups.iter_mut().find(is_its) {
                Some(group) => group.push(one),
                None => groups.push(vec![one]),
            }
        }
        for group in &mut groups {
            group.sort_by_key(|one| !one.is_critical());
        }
        groups.sort_by_key(|group| !group[0].is_critical());
        groups
    }

    pub fn unread(&self) -> usize {
        self.all.iter().filter(|one| !one.is_read).count()
    }
}
