//! How other processes talk to the daemon: over D-Bus, or over the private link to our screens.

mod client;
pub mod dict;
mod displays;
mod found;
mod layout;
pub mod link;
pub mod lock_link;
mod notifications;
mod shortcuts;
mod widgets;

pub use client::{Client, record, records};
pub use displays::{DisplayOptions, ListedDisplay};
pub use found::Found;
pub use layout::{layout_record, read_edit};
pub use notifications::ListedNotification;
use serde::{Deserialize, Serialize};
pub use shortcuts::ShortcutOptions;
pub use widgets::{ListedWidget, widget_records};

use crate::model::badge::Badge;
use crate::model::role::Role;
use crate::model::tray::TrayItem;
use crate::model::{App, Package, Use};
use crate::storage::pictures::thumbnails;

pub const PATH: &str = "/io/github/doorsill/Doorsill";
pub const ERROR_PREFIX: &str = "io.github.doorsill.Doorsill.Error.";

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Status {
    /// `locked` or `unlocked`.
    pub phase: String,
    /// Why the phase is what it is.
    pub reason: String,
    pub home: String,
    /// The home's process.
    pub pid: Option<u32>,
    pub ready: bool,
    pub boot_completed: bool,
    pub daemon_pid: u32,
    pub benched: Vec<String>,
    pub just_once: Option<String>,
    pub outputs: Vec<String>,
    /// The kind of surface that a bundled home is on.
    pub surface: Option<String>,
    /// A locker of ours holds the screen.
    pub screen_locked: bool,
    /// The daemon runs with `--session`.
    pub session: bool,
    /// The shade is open.
    pub shade: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct RoleState {
    pub role: Role,
    pub id: Option<String>,
    /// `running`, `restarting`, `idle`, `external` or `unfilled`.
    pub state: String,
    pub reason: String,
}

/// One line of the log.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Decision {
    /// ISO 8601, local.
    pub time: String,
    pub event: String,
    pub id: Option<String>,
    pub reason: String,
}

/// An app for a third-party home to show.
#[derive(Serialize)]
pub struct Listed<'a> {
    id: &'a str,
    name: &'a str,
    icon: &'a str,
    comment: &'a str,
    categories: &'a [String],
    actions: Vec<&'a str>,
    action_names: Vec<&'a str>,
    file: &'a str,
    command: &'a str,
    package: Option<Package>,
    single_window: bool,
    running: bool,
    /// Milliseconds since 1970.
    last_used: Option<u64>,
    badge: Option<u32>,
    source: Option<&'a str>,
    target: Option<&'a str>,
    cover: Option<String>,
}

#[derive(Deserialize, Serialize)]
pub struct AppBadge {
    pub id: String,
    #[serde(flatten)]
    pub badge: Badge,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct ListedTrayItem {
    pub key: u32,
    /// Its app's.
    pub id: Option<String>,
    pub title: String,
}

impl ListedTrayItem {
    pub fn of(item: &TrayItem) -> Self {
        Self {
            key: item.key,
            id: item.id.clone(),
            title: item.title.clone(),
        }
    }
}

impl<'a> Listed<'a> {
    pub fn of(app: &'a App, running: bool, used: Use, badge: Option<&Badge>) -> Self {
        Self {
            id: &app.id,
            name: &app.name,
            icon: &app.icon,
            comment: &app.comment,
            categories: &app.categories,
            actions: app
                .actions
                .iter()
                .map(|action| action.id.as_str())
                .collect(),
            action_names: app
                .actions
                .iter()
                .map(|action| action.name.as_str())
                .collect(),
            file: &app.file,
            command: &app.command,
            package: app.package,
            single_window: app.single_window,
            running,
            last_used: (used.count > 0).then_some(used.last),
            badge: badge.and_then(Badge::number),
            source: app.source(),
            target: app.shortcut.as_ref().map(|own| own.uri.as_str()),
            cover: thumbnails::existing(app),
        }
    }
}

impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let subject = self
            .id
            .as_ref()
            .map(|id| format!(" {id}"))
            .unwrap_or_default();
        write!(f, "{}{subject}: {}", self.event, self.reason)
    }
}
