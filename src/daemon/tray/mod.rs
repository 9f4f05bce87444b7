//! The tray. The daemon keeps its items, so that a screen's crash loses none.

mod item;
mod requests;
mod watcher;

use async_channel::Sender;
use doorsill::model::tray::{TrayItem, TrayMenu, TrayRequest};
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::{login, sandbox};
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use doorsill::storage::pictures::ReceivedPictures;
use doorsill::tr;
use zbus::Connection;

use self::item::Reading;
use self::requests::{Outcome, Target};
use self::watcher::Address;
pub use self::watcher::NAME as WATCHER;
use super::dbus::server::Signal;
use super::journal::Journal;
use super::post::Post;

const MAX_ITEMS: usize = 32;
const MAX_PER_SENDER: usize = 8;
/// The kernel keeps this many bytes of a process's name.
const PROCESS_NAME: usize = 15;

pub enum Report {
    Connected(Connection),
    /// With the unique name of the one who registers it.
    Registered(Address, String),
    Read(u32, Box<Reading>),
    Gone(u32),
    /// The screen that asked, and the item.
    Answered(u32, u32, Outcome),
}

/// What the screen that asked is to show.
pub enum Reply {
    Menu(TrayMenu),
    Problem(String),
}

struct Registered {
    key: u32,
    address: Address,
    sender: String,
    /// `None` until it has answered.
    known: Option<(TrayItem, Target)>,
    /// Its file is kept, since a blinking icon comes back.
    earlier_icon: String,
    _following: Job,
}

pub struct Tray {
    serving: Option<Job>,
    bus: Option<Connection>,
    /// Takes the list for other trays. Only the latest waits.
    announcing: Option<(Sender<Vec<String>>, Job)>,
    registered: Vec<Registered>,
    last_key: u32,
    pictures: Option<ReceivedPictures>,
    items: Vec<TrayItem>,
    /// A new request takes the place of one that is still unanswered.
    asking: Option<Job>,
    post: Post<Report>,
    journal: Journal,
}

fn app_of<'a>(reading: &Reading, inventory: &'a Inventory) -> Option<&'a Entry> {
    let by_name = reading
        .names
        .iter()
        .find_map(|name| inventory.app_named(name));
    let runs_it = |entry: &&std::sync::Arc<Entry>| {
        let program = entry.app.program.as_bytes();
        !program.is_empty()
            && program[..program.len().min(PROCESS_NAME)] == *reading.program.as_bytes()
    };
    // Several entries may start one interpreter, and then that says nothing.
    let mut by_program = inventory.apps.entries.iter().filter(runs_it);
    let only = by_program.next().filter(|_| by_program.next().is_none());
    let found = by_name
        .or(only)
        .or_else(|| inventory.refused_among(runs_it));
    found.map(|entry| &**entry)
}

impl Tray {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            serving: None,
            bus: None,
            announcing: None,
            registered: Vec::new(),
            last_key: 0,
            pictures: None,
            items: Vec::new(),
            asking: None,
            post,
            journal,
        }
    }

    /// In the order in which they came.
    pub fn items(&self) -> &[TrayItem] {
        &self.items
    }

    pub fn has_app(&self, id: &str) -> bool {
        self.items.iter().any(|item| item.id.as_deref() == Some(id))
    }

    /// Begins to serve, unless it has begun. A Flatpak may not call the apps, and so has no tray.
    pub fn start(&mut self) {
        if self.serving.is_none() && !sandbox::is_sandboxed() {
            let folder = login::file("tray", ()).ok();
            self.pictures = folder.map(ReceivedPictures::in_folder);
            let serving = watcher::serve(self.post.clone());
            self.serving = Some(Job::spawn(async {
                if let Err(error) = serving.await {
                    tracing::warn!("there is no tray: {error}");
                }
            }));
        }
    }

    /// With a reply, it returns the screen that is to get it.
    pub fn handle(&mut self, report: Report, inventory: &Inventory) -> Option<(u32, Reply)> {
        match report {
            Report::Connected(bus) => self.connect(bus),
            Report::Registered(address, sender) => self.register(address, sender),
            Report::Read(key, reading) => self.adopt(key, *reading, inventory),
            Report::Gone(key) | Report::Answered(_, key, Outcome::Gone) => {
                self.registered.retain(|one| one.key != key);
                self.announce();
            }
            Report::Answered(screen, item, Outcome::Menu(parent, entries)) => {
                let menu = TrayMenu {
                    item,
                    parent,
                    entries,
                };
                return Some((screen, Reply::Menu(menu)));
            }
            Report::Answered(screen, key, Outcome::NoAnswer) => {
                let name = &self.items.iter().find(|item| item.key == key)?.title;
                let problem = tr!("{name} does not answer.", name = name);
                return Some((screen, Reply::Problem(problem)));
            }
            Report::Answered(_, _, Outcome::Done) => {}
        }
        self.publish(inventory);
        None
    }

    fn connect(&mut self, bus: Connection) {
        let (lists, changed) = async_channel::bounded(1);
        self.bus = Some(bus.clone());
        let announcing = Job::spawn(async move {
            while let Ok(items) = changed.recv().await {
                // A lost bus ends the daemon by another way.
                let _ = watcher::announce(&bus, items).await;
            }
        });
        self.announcing = Some((lists, announcing));
    }

    fn announce(&self) {
        let items = self.registered.iter().map(|one| one.address.joined());
        if let Some((lists, _)) = &self.announcing {
            let _ = lists.force_send(items.collect());
        }
    }

    fn register(&mut self, address: Address, sender: String) {
        let all = &mut self.registered;
        // The name may have passed to a new copy of the app.
        all.retain(|one| one.address != address || one.sender == sender);
        let is_known = all.iter().any(|one| one.address == address);
        if is_known || all.iter().filter(|one| one.sender == sender).count() >= MAX_PER_SENDER {
            return;
        }
        if all.len() >= MAX_ITEMS {
            let Some(silent) = all.iter().position(|one| one.known.is_none()) else {
                return;
            };
            all.remove(silent);
        }
        let Some(bus) = self.bus.clone() else { return };
        self.last_key = self.last_key.wrapping_add(1);
        let following = item::follow(bus, address.clone(), self.last_key, self.post.clone());
        all.push(Registered {
            key: self.last_key,
            address,
            sender,
            known: None,
            earlier_icon: String::new(),
            _following: Job::spawn(following),
        });
        self.announce();
    }

    fn adopt(&mut self, key: u32, reading: Reading, inventory: &Inventory) {
        let Some(registered) = self.registered.iter_mut().find(|one| one.key == key) else {
            return;
        };
        let app = app_of(&reading, inventory).map(|entry| &entry.app);
        let drawn = reading.pixels.as_ref().zip(self.pictures.as_mut());
        let drawn = drawn.map(|(pixels, pictures)| pictures.add(pixels));
        let first = |texts: [Option<&String>; 3]| {
            let found = texts.into_iter().flatten().find(|text| !text.is_empty());
            found.cloned().unwrap_or_default()
        };
        let own_name = reading.names.iter().rfind(|name| !name.is_empty());
        let item = TrayItem {
            key,
            id: app.map(|app| app.id.clone()),
            title: first([Some(&reading.title), app.map(|app| &app.name), own_name]),
            icon: first([
                drawn.as_ref(),
                Some(&reading.icon),
                app.map(|app| &app.icon),
            ]),
            is_passive: reading.status == "Passive",
            needs_attention: reading.status == "NeedsAttention",
            is_menu: reading.is_menu,
            has_menu: reading.menu_path.is_some(),
        };
        let target = Target {
            peer: reading.peer,
            path: registered.address.path.clone(),
            menu_path: reading.menu_path,
            is_menu: reading.is_menu,
        };
        let icon = item.icon.clone();
        let before = registered.known.replace((item, target));
        if let Some((before, _)) = before.filter(|(before, _)| before.icon != icon) {
            registered.earlier_icon = before.icon;
        }
    }

    /// A tray's menu can start programs, so a kiosk has no tray, and a denied app is not in it.
    pub fn publish(&mut self, inventory: &Inventory) {
        let policy = &inventory.config.policy;
        let known = self.registered.iter().filter_map(|one| one.known.as_ref());
        let known = known.map(|(item, _)| item);
        if let Some(pictures) = &mut self.pictures {
            let earlier = self.registered.iter().map(|one| &one.earlier_icon);
            pictures.keep_only(known.clone().map(|item| &item.icon).chain(earlier));
        }
        // One with no entry is checked by its title, and so passes no allow list unless that names it.
        let is_allowed = |item: &&TrayItem| {
            policy
                .check(item.id.as_ref().unwrap_or(&item.title))
                .is_ok()
        };
        let shown = known.filter(|item| policy.check_unlocked().is_ok() && is_allowed(item));
        let items: Vec<_> = shown.cloned().collect();
        if self.items != items {
            self.items = items;
            self.journal.emit(Signal::TrayChanged);
        }
    }

    /// For the screen with this process ID.
    pub fn ask(&mut self, screen: u32, key: u32, request: TrayRequest, token: Option<String>) {
        let is_shown = self.items.iter().any(|item| item.key == key);
        let registered = self
            .registered
            .iter()
            .find(|one| is_shown && one.key == key);
        if let Some((_, target)) = registered.and_then(|one| one.known.clone()) {
            let post = self.post.clone();
            self.asking = Some(Job::spawn(async move {
                post.send(Report::Answered(
                    screen,
                    key,
                    target.ask(request, token).await,
                ));
            }));
        }
    }
}
