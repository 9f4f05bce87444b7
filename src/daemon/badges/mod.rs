//! Collects the apps' badges, and the notifications for the lock screen.
//!
//! Each source has its own connection, so a flood delays nothing else.

mod launcher_entry;
mod notifications;

use std::cell::Cell;
use std::rc::Rc;

use doorsill::model::badge::{BadgeClaims, Badges};
use doorsill::model::id::without_suffix;
use doorsill::model::lock::{AppArrivals, Arrivals, LockShows};
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::sandbox;
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use serde_json::Value;

use super::dbus::server::Signal;
use super::journal::Journal;
use super::post::Post;

pub enum Report {
    /// With the bus name of their sender.
    Updates(String, launcher_entry::Updates),
    SenderLeft(String),
    Notified(u32, notifications::Notification),
    Closed {
        number: u32,
        has_expired: bool,
    },
    ServerLeft,
}

pub struct BadgeService {
    claims: BadgeClaims,
    badges: Badges,
    arrivals: Arrivals,
    /// Whether the monitor is to pass the notifications' words on.
    wants_text: Rc<Cell<bool>>,
    /// It goes on while badges are off, since an app tells only of changes.
    listening: Option<Job>,
    /// `None` while badges are off.
    monitoring: Option<Job>,
    post: Post<Report>,
    journal: Journal,
}

/// The hint for it is optional, and some apps give their name or their window's class in its place.
fn app_named(inventory: &Inventory, name: &str) -> Option<String> {
    let is_called = |entry: &Entry| {
        let names = [
            without_suffix(entry.id()),
            &entry.app.name,
            &entry.app.original_name,
        ];
        names
            .into_iter()
            .chain(entry.wm_class.as_deref())
            .any(|own| own.eq_ignore_ascii_case(name))
    };
    let by_name = || {
        inventory
            .apps
            .entries
            .iter()
            .find(|entry| !name.is_empty() && is_called(entry))
    };
    let entry = inventory.catalog.find(name).or_else(by_name)?;
    Some(entry.id().to_owned())
}

impl BadgeService {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            claims: BadgeClaims::default(),
            badges: Badges::new(),
            arrivals: Arrivals::default(),
            wants_text: Rc::default(),
            listening: None,
            monitoring: None,
            post,
            journal,
        }
    }

    pub fn badges(&self) -> &Badges {
        &self.badges
    }

    /// `shows` is `None` unless the screen is under our own lock screen.
    pub fn follow_lock(&mut self, shows: Option<LockShows>) {
        self.wants_text.set(shows == Some(LockShows::Text));
        self.arrivals.follow(shows);
    }

    pub fn arrivals(&self) -> Vec<AppArrivals> {
        self.arrivals.summary()
    }

    /// A Flatpak sees neither source.
    pub fn settle(&mut self, is_wanted: bool) {
        if is_wanted == self.monitoring.is_some() || sandbox::is_sandboxed() {
            return;
        }
        let (to_listener, to_monitor) = (self.post.clone(), self.post.clone());
        self.listening.get_or_insert_with(|| {
            Job::spawn(async { drop(launcher_entry::listen(to_listener).await) })
        });
        let wants_text = self.wants_text.clone();
        self.monitoring = is_wanted.then(|| {
            Job::spawn(async {
                if let Err(error) = notifications::monitor(to_monitor, wants_text).await {
                    tracing::warn!("notifications get no badges: {error}");
                }
            })
        });
        self.claims.forget_notifications();
        self.publish();
    }

    pub fn handle(&mut self, report: Report, inventory: &Inventory) {
        match report {
            Report::Updates(sender, updates) => {
                for (name, fields) in updates {
                    if let Some(app) = app_named(inventory, &name) {
                        self.claims.update(&sender, &app, &Value::Object(fields));
                    }
                }
            }
            Report::SenderLeft(sender) => self.claims.forget_sender(&sender),
            Report::Notified(number, notifications::Notification { names, text }) => {
                let id = names.iter().find_map(|name| app_named(inventory, name));
                let entry = id.as_ref().and_then(|id| inventory.catalog.get(id));
                let [_, own_name] = names;
                let name = entry.map_or(own_name, |entry| entry.app.name.clone());
                self.arrivals.arrived(number, name, text);
                self.claims.notified(number, id);
            }
            Report::Closed {
                number,
                has_expired,
            } => {
                self.claims.closed(number);
                // Behind the lock, nobody has seen one that has expired.
                if !has_expired {
                    self.arrivals.withdrawn(number);
                }
            }
            Report::ServerLeft => self.claims.forget_notifications(),
        }
        self.publish();
    }

    fn publish(&mut self) {
        let badges = self
            .monitoring
            .as_ref()
            .map(|_| self.claims.badges())
            .unwrap_or_default();
        if self.badges != badges {
            self.badges = badges;
            self.journal.emit(Signal::BadgesChanged);
        }
    }
}
