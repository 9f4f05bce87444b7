//! Our notification server. The daemon keeps the history, so that a screen's crash loses nothing.

pub mod server;

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use std::time::{Duration, Instant};

use async_channel::Sender;
use doorsill::model::RequestError;
use doorsill::model::notification::{
    Conditions, DEFAULT_ACTION, Effect, History, Notification, NotificationList, Origin, Reason,
};
use doorsill::model::text::alphabetical;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files;
use doorsill::storage::inventory::Inventory;
use doorsill::storage::notifications::SavedNotifications;
use doorsill::tr;

use self::server::{Answer, Call, Notify, ToSender};
use super::dbus::server::Signal;
use super::journal::Journal;
use super::post::Post;

/// Screens hear of changes at most this often.
const PACE: Duration = Duration::from_millis(100);
/// This many apps are remembered for their switches.
const MAX_KNOWN_APPS: usize = 60;

pub enum Report {
    /// With the way to the senders. `None` once the server has stopped.
    Serving(Option<Sender<ToSender>>),
    Calls(Vec<Call>),
    Tick,
    /// The screens may be told again.
    Paced,
}

/// What the screens show.
#[derive(Default, PartialEq)]
pub struct Published {
    /// `None` unless we are the server.
    pub list: Option<NotificationList>,
    pub banners: Vec<Notification>,
}

pub struct Notifications {
    history: History,
    /// `None` until the server first starts, and where the runtime folder cannot be used.
    saved: Option<SavedNotifications>,
    to_senders: Option<Sender<ToSender>>,
    /// Those that have notified, the latest at the end.
    known_apps: VecDeque<Origin>,
    published: Rc<Published>,
    switches_alone: Rc<Published>,
    is_outdated: bool,
    pause: Option<Job>,
    timer: Option<(Instant, Job)>,
    has_warned: bool,
    post: Post<Report>,
    journal: Journal,
}

/// The highest number that an earlier daemon's notifications have.
pub fn last_number() -> u32 {
    let saved = SavedNotifications::open().map(|saved| saved.load());
    let numbers = saved.into_iter().flatten().map(|one| one.number);
    numbers.max().unwrap_or(0)
}

fn origin_of(inventory: &Inventory, names: &[String], icon: &str) -> Origin {
    if let Some(entry) = names.iter().find_map(|name| inventory.app_named(name)) {
        return Origin {
            id: Some(entry.id().to_owned()),
            name: entry.app.name.clone(),
            icon: entry.app.icon.clone(),
        };
    }
    let name = names.iter().rfind(|name| !name.trim().is_empty());
    Origin {
        id: None,
        name: name.cloned().unwrap_or_else(|| tr!("Unknown app")),
        icon: icon.to_owned(),
    }
}

fn is_on(inventory: &Inventory, origin: &Origin) -> bool {
    inventory.choices.notifications.get(origin.group()) != Some(&false)
}

impl Notifications {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            history: History::default(),
            saved: None,
            to_senders: None,
            known_apps: VecDeque::new(),
            published: Rc::default(),
            switches_alone: Rc::default(),
            is_outdated: false,
            pause: None,
            timer: None,
            has_warned: false,
            post,
            journal,
        }
    }

    pub fn is_serving(&self) -> bool {
        self.to_senders.is_some()
    }

    /// It is a new `Rc` after each change.
    pub fn published(&self) -> &Rc<Published> {
        &self.published
    }

    /// The same, with no notification in it.
    pub fn switches_alone(&self) -> &Rc<Published> {
        &self.switches_alone
    }

    /// The newest first.
    pub fn listed(&self) -> impl DoubleEndedIterator<Item = &Notification> {
        self.history.listed()
    }

    pub fn get(&self, key: u32) -> Option<&Notification> {
        self.history.get(key)
    }

    pub fn handle(&mut self, report: Report, inventory: &Inventory) {
        match report {
            Report::Serving(to_senders) => self.start_or_stop(to_senders),
            Report::Calls(calls) => {
                for call in calls {
                    match call {
                        Call::Notify(notify) => self.receive(*notify, inventory),
                        Call::Close(sender, number) => self.history.withdraw(&sender, number),
                    }
                }
            }
            Report::Tick => {
                self.timer = None;
                self.history.tick(Instant::now());
            }
            Report::Paced => self.pause = None,
        }
        self.carry_out();
    }

    /// Under another server the files stay, and ours finds them when it is chosen again.
    fn start_or_stop(&mut self, to_senders: Option<Sender<ToSender>>) {
        self.saved = to_senders.as_ref().and_then(|_| {
            SavedNotifications::open()
                .inspect_err(|error| self.warn_once(error))
                .ok()
        });
        self.history =
            History::restored(self.saved.iter().flat_map(|saved| saved.load()).collect());
        let origins = self.history.all().rev().map(|one| one.origin.clone());
        for origin in origins.collect::<Vec<_>>() {
            self.remember(origin);
        }
        (self.to_senders, self.is_outdated) = (to_senders, true);
    }

    fn warn_once(&mut self, error: &std::io::Error) {
        if !std::mem::replace(&mut self.has_warned, true) {
            let cause = files::cause(error);
            tracing::warn!("notifications cannot be saved in the runtime folder: {cause}");
        }
    }

    fn remember(&mut self, origin: Origin) {
        let known = &mut self.known_apps;
        known.retain(|old| old.group() != origin.group());
        if known.len() >= MAX_KNOWN_APPS {
            // Anyone can make up a name, so those with no entry go first.
            known.remove(known.iter().position(|old| old.id.is_none()).unwrap_or(0));
        }
        known.push_back(origin);
    }

    fn receive(&mut self, notify: Notify, inventory: &Inventory) {
        let mut arrival = notify.arrival;
        let new = &mut arrival.notification;
        new.origin = origin_of(inventory, &notify.names, &notify.icon);
        if !is_on(inventory, &new.origin) {
            return self.tell(new, Answer::Closed(Reason::Other as u32));
        }
        if let Some((pixels, saved)) = notify.pixels.zip(self.saved.as_mut()) {
            new.picture = saved.pictures.add(&pixels);
        } else if new.picture.is_empty() && notify.icon != new.origin.icon {
            new.picture = notify.icon;
        }
        self.remember(new.origin.clone());
        self.history.arrive(arrival, Instant::now());
    }

    fn tell(&self, about: &Notification, answer: Answer) {
        let mut others = self.history.all().filter(|other| other.key != about.key);
        let is_ambiguous = others.any(|other| other.number == about.number);
        if let Some(to_senders) = &self.to_senders {
            let _ = to_senders.force_send(ToSender {
                number: about.number,
                only_to: is_ambiguous.then(|| about.sender.clone()),
                answer,
            });
        }
    }

    pub fn dismiss(&mut self, key: i64) -> Result<(), RequestError> {
        let close = |key| self.history.close(key, Reason::Dismissed);
        let was_there = u32::try_from(key).is_ok_and(close);
        self.carry_out();
        was_there
            .then_some(())
            .ok_or(RequestError::NoSuchNotification(key))
    }

    /// Those of one app, or with `None` of all.
    pub fn dismiss_all(&mut self, group: Option<&str>) {
        let is_meant = |one: &Notification| group.is_none_or(|group| one.origin.group() == group);
        self.history.close_all(Reason::Dismissed, is_meant);
        self.carry_out();
    }

    /// The user has clicked a notification, or the button of one of its actions.
    pub fn pick(&mut self, key: u32, action: &str, token: Option<String>) {
        let Some(picked) = self.history.get(key) else {
            return;
        };
        if picked.has_action(action) {
            self.tell(picked, Answer::Picked(action.to_owned(), token));
        } else if action != DEFAULT_ACTION {
            return;
        }
        self.history.picked(key);
        self.carry_out();
    }

    pub fn hold_banners(&mut self, is_held: bool) {
        self.history.hold(is_held, Instant::now());
    }

    /// The user has switched an app, or the entries have changed.
    pub fn files_changed(&mut self, inventory: &Inventory) {
        let is_off = |one: &Notification| !is_on(inventory, &one.origin);
        self.history.close_all(Reason::Other, is_off);
        self.is_outdated |= self.is_serving();
    }

    fn carry_out(&mut self) {
        let mut changed = BTreeSet::new();
        for effect in self.history.take_effects() {
            match effect {
                Effect::Changed(key) => _ = changed.insert(key),
                Effect::TellClosed(one, reason) => self.tell(&one, Answer::Closed(reason as u32)),
            }
        }
        self.is_outdated |= !changed.is_empty();
        let Some(saved) = self.saved.as_mut().filter(|_| !changed.is_empty()) else {
            return;
        };
        let save = |key| saved.save(key, self.history.get(key).filter(|one| !one.is_transient));
        let failures: Vec<_> = changed
            .into_iter()
            .filter_map(|key| save(key).err())
            .collect();
        let pictures = self.history.all().map(|one| &one.picture);
        saved.pictures.keep_only(pictures);
        failures.iter().for_each(|error| self.warn_once(error));
    }

    /// True if [`Self::published`] has changed.
    pub fn settle(&mut self, conditions: Conditions, inventory: &Inventory) -> bool {
        self.history.follow(conditions);
        self.carry_out();
        let wake_at = self.history.wake_at();
        if wake_at != self.timer.as_ref().map(|(time, _)| *time) {
            self.timer = wake_at.map(|time| (time, self.post.send_at(time, Report::Tick)));
        }
        // A lock or its end changes no notification, but hides or shows the critical banners.
        let lacks_banners = self.history.banners().is_empty();
        let is_urgent = lacks_banners != self.published.banners.is_empty();
        if !(is_urgent || (self.is_outdated && self.pause.is_none())) {
            return false;
        }
        self.is_outdated = false;
        let now = Published {
            list: self.is_serving().then(|| NotificationList {
                all: self.listed().cloned().collect(),
                switches: self.switches(inventory),
            }),
            banners: self.history.banners().into_iter().cloned().collect(),
        };
        if now == *self.published {
            return false;
        }
        if now.list != self.published.list {
            self.journal.emit(Signal::NotificationsChanged);
        }
        let list = now.list.as_ref().map(|list| NotificationList {
            all: Vec::new(),
            switches: list.switches.clone(),
        });
        self.switches_alone = Rc::new(Published {
            list,
            banners: Vec::new(),
        });
        self.published = now.into();
        self.pause = Some(self.post.send_after(PACE, Report::Paced));
        true
    }

    fn switches(&self, inventory: &Inventory) -> Vec<(Origin, bool)> {
        let is_known = |group: &&String| self.known_apps.iter().any(|app| app.group() == *group);
        let switched = inventory.choices.notifications.keys();
        let earlier = switched.filter(|group| !is_known(group)).map(|group| {
            let origin = origin_of(inventory, std::slice::from_ref(group), "");
            // An app of this name may have been installed since.
            match origin.group() == group {
                true => origin,
                false => Origin {
                    name: group.clone(),
                    ..Origin::default()
                },
            }
        });
        let mut apps: Vec<_> = self.known_apps.iter().cloned().chain(earlier).collect();
        apps.sort_by_cached_key(|app| alphabetical(&app.name));
        let with_state = |app| {
            let is_on = is_on(inventory, &app);
            (app, is_on)
        };
        apps.into_iter().map(with_state).collect()
    }
}
