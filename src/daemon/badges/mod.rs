//! Collects the apps' badges, and the notifications for the lock screen.
//!
//! Each source has its own connection, so a flood delays nothing else.

mod launcher_entry;
mod notifications;

use std::cell::Cell;
use std::rc::Rc;

use doorsill::model::badge::{BadgeClaims, Badges};
use doorsill::model::lock::{AppArrivals, Arrivals, LockShows};
use doorsill::model::notification::Notification;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::sandbox;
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
    is_on: bool,
    /// `None` while badges are off, or we are the notification server.
    monitoring: Option<Job>,
    post: Post<Report>,
    journal: Journal,
}

impl BadgeService {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            claims: BadgeClaims::default(),
            badges: Badges::new(),
            arrivals: Arrivals::default(),
            wants_text: Rc::default(),
            listening: None,
            is_on: false,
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

    /// `history` is that of our own server, while it serves. A Flatpak sees no source.
    pub fn settle(&mut self, is_on: bool, history: Option<&[Notification]>) {
        if sandbox::is_sandboxed() {
            return;
        }
        let was_on = std::mem::replace(&mut self.is_on, is_on);
        let monitors = is_on && history.is_none();
        let has_changed = monitors != self.monitoring.is_some() || is_on != was_on;
        if has_changed {
            self.start_or_stop(monitors);
        }
        let is_news = history.is_some_and(|all| self.claims.follow_history(all));
        if has_changed || is_news {
            self.publish();
        }
    }

    fn start_or_stop(&mut self, monitors: bool) {
        let (to_listener, to_monitor) = (self.post.clone(), self.post.clone());
        self.listening.get_or_insert_with(|| {
            Job::spawn(async { drop(launcher_entry::listen(to_listener).await) })
        });
        let wants_text = self.wants_text.clone();
        self.monitoring = monitors.then(|| {
            Job::spawn(async {
                if let Err(error) = notifications::monitor(to_monitor, wants_text).await {
                    tracing::warn!("notifications get no badges: {error}");
                }
            })
        });
        self.claims.forget_notifications();
    }

    pub fn handle(&mut self, report: Report, inventory: &Inventory) {
        match report {
            Report::Updates(sender, updates) => {
                for (name, fields) in updates {
                    if let Some(app) = inventory.app_named(&name) {
                        self.claims
                            .update(&sender, app.id(), &Value::Object(fields));
                    }
                }
            }
            Report::SenderLeft(sender) => self.claims.forget_sender(&sender),
            Report::Notified(number, notifications::Notification { names, text }) => {
                let entry = names.iter().find_map(|name| inventory.app_named(name));
                let id = entry.map(|entry| entry.id().to_owned());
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
        let badges = match self.is_on {
            true => self.claims.badges(),
            false => Badges::new(),
        };
        if self.badges != badges {
            self.badges = badges;
            self.journal.emit(Signal::BadgesChanged);
        }
    }
}
