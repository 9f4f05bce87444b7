//! `org.freedesktop.ScreenSaver`: how apps keep the screen on, hear of the lock, and ask for it.
//!
//! A call only changes a table and rings a bell. So however many come, nothing queues up and
//! nothing waits for the bus.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use async_channel::{Receiver, Sender};
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::Job;
use doorsill::platform::sync::lock;
use futures_lite::future::or;
use zbus::Connection;
use zbus::connection::Builder;
use zbus::message::Header;
use zbus::object_server::SignalEmitter;

use crate::daemon::post::Post;

const NAME: &str = "org.freedesktop.ScreenSaver";
const PATHS: [&str; 2] = ["/org/freedesktop/ScreenSaver", "/ScreenSaver"];
/// Each costs one of the connection's match rules. Those that come later keep nothing on.
const MAX_CALLERS: usize = 200;
/// Of one caller's cookies, this many are known by their number, and older ones are only counted.
const MAX_COOKIES: usize = 256;

pub enum Report {
    Inhibited(bool),
    Activity,
    LockAsked,
}

/// The cookies that one caller holds.
#[derive(Default)]
struct Cookies {
    newest: VecDeque<u32>,
    older: u64,
}

impl Cookies {
    fn take(&mut self, cookie: u32) {
        self.newest.push_back(cookie);
        if self.newest.len() > MAX_COOKIES {
            self.newest.pop_front();
            self.older += 1;
        }
    }

    /// True if that was the last.
    fn give_back(&mut self, cookie: u32) -> bool {
        match self.newest.iter().position(|own| *own == cookie) {
            Some(place) => drop(self.newest.remove(place)),
            None => self.older = self.older.saturating_sub(1),
        }
        self.newest.is_empty() && self.older == 0
    }
}

#[derive(Default)]
struct Table {
    /// By the caller's unique bus name.
    held: HashMap<String, Cookies>,
    has_activity: bool,
    wants_lock: bool,
    locked_since: Option<Instant>,
}

#[derive(Clone)]
struct Server {
    table: Arc<Mutex<Table>>,
    bell: Sender<()>,
}

fn caller(call: &Header<'_>) -> String {
    call.sender().map(ToString::to_string).unwrap_or_default()
}

impl Server {
    fn change(&self, change: impl FnOnce(&mut Table)) {
        change(&mut lock(&self.table));
        let _ = self.bell.try_send(());
    }
}

// Without a task for each, calls are answered in turn, and a flood waits in the bus.
#[zbus::interface(
    name = "org.freedesktop.ScreenSaver",
    introspection_docs = false,
    spawn = false
)]
impl Server {
    fn inhibit(&self, _application: &str, _reason: &str, #[zbus(header)] call: Header<'_>) -> u32 {
        let (caller, cookie) = (caller(&call), glib::random_int().max(1));
        self.change(|table| {
            if table.held.len() < MAX_CALLERS || table.held.contains_key(&caller) {
                table.held.entry(caller).or_default().take(cookie);
            }
        });
        cookie
    }

    fn un_inhibit(&self, cookie: u32, #[zbus(header)] call: Header<'_>) {
        let caller = caller(&call);
        self.change(|table| {
            let cookies = table.held.get_mut(&caller);
            if cookies.is_some_and(|cookies| cookies.give_back(cookie)) {
                table.held.remove(&caller);
            }
        });
    }

    fn simulate_user_activity(&self) {
        self.change(|table| table.has_activity = true);
    }

    fn lock(&self) {
        self.change(|table| table.wants_lock = true);
    }

    /// It can lock, but never unlock.
    fn set_active(&self, is_active: bool) -> bool {
        self.change(|table| table.wants_lock |= is_active);
        is_active
    }

    fn get_active(&self) -> bool {
        lock(&self.table).locked_since.is_some()
    }

    /// In seconds.
    fn get_active_time(&self) -> u32 {
        let since = lock(&self.table).locked_since;
        since.map_or(0, |since| since.elapsed().as_secs() as u32)
    }

    #[zbus(signal)]
    async fn active_changed(emitter: &SignalEmitter<'_>, is_active: bool) -> zbus::Result<()>;
}

pub struct ScreenSaver {
    server: Server,
    announcements: Sender<bool>,
    _serving: Job,
}

impl ScreenSaver {
    pub fn serve(post: Post<Report>) -> Self {
        let (bell, rung) = async_channel::bounded(1);
        // Two, so that an app hears of a lock that has ended before the bus took the first signal.
        let (announcements, to_announce) = async_channel::bounded(2);
        let server = Server {
            table: Arc::default(),
            bell,
        };
        let own = server.clone();
        let serving = Job::spawn(async move {
            let builder = PATHS.into_iter().fold(Builder::session(), |builder, path| {
                builder.serve_at(path, own.clone())
            });
            match bus::connect(builder.name(NAME).replace_existing_names(false)).await {
                Ok(bus) => or(announce(&bus, to_announce), report(&bus, &own, rung, post)).await,
                Err(error) => tracing::warn!("{NAME} is not served: {}", bus::cause(&error)),
            }
        });
        Self {
            server,
            announcements,
            _serving: serving,
        }
    }

    pub fn set_locked(&self, is_locked: bool) {
        let since = &mut lock(&self.server.table).locked_since;
        if since.is_some() != is_locked {
            *since = is_locked.then(Instant::now);
            let _ = self.announcements.force_send(is_locked);
        }
    }
}

async fn announce(bus: &Connection, changes: Receiver<bool>) {
    while let Ok(is_locked) = changes.recv().await {
        for path in PATHS {
            if let Ok(emitter) = SignalEmitter::new(bus, path) {
                let _ = Server::active_changed(&emitter, is_locked).await;
            }
        }
    }
}

async fn report(bus: &Connection, server: &Server, rung: Receiver<()>, post: Post<Report>) {
    let mut watched = HashMap::new();
    let mut was_inhibited = false;
    while rung.recv().await.is_ok() {
        let reports = {
            let table = &mut *lock(&server.table);
            watched.retain(|caller, _| table.held.contains_key(caller));
            for caller in table.held.keys() {
                let watching = || Job::spawn(watch(bus.clone(), server.clone(), caller.clone()));
                watched.entry(caller.clone()).or_insert_with(watching);
            }
            let is_inhibited = !table.held.is_empty();
            [
                std::mem::take(&mut table.wants_lock).then_some(Report::LockAsked),
                std::mem::take(&mut table.has_activity).then_some(Report::Activity),
                (std::mem::replace(&mut was_inhibited, is_inhibited) != is_inhibited)
                    .then_some(Report::Inhibited(is_inhibited)),
            ]
        };
        for report in reports.into_iter().flatten() {
            post.hand_over(report).await;
        }
    }
}

/// Takes a caller's cookies back once it has left the bus.
async fn watch(bus: Connection, server: Server, caller: String) {
    broker::departure(&bus, &caller).await;
    server.change(|table| drop(table.held.remove(&caller)));
}

#[cfg(test)]
mod tests {
    use super::Cookies;

    #[test]
    fn the_last_of_any_number_of_cookies_counts_in_whichever_order_they_return() {
        for order in [(1..=5000).collect::<Vec<_>>(), (1..=5000).rev().collect()] {
            let mut cookies = Cookies::default();
            (1..=5000).for_each(|cookie| cookies.take(cookie));
            assert!(cookies.newest.len() < 1000);
            let last = order.iter().position(|&cookie| cookies.give_back(cookie));
            assert_eq!(last, Some(4999));
        }
    }
}
