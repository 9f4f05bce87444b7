//! Keeps track of which app each window belongs to, and looks up the processes that this takes.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use doorsill::launch::OwnerOf;
use doorsill::launch::windows::{Claims, Descendants, WindowNames};
use doorsill::platform::display::Window;
use doorsill::platform::process::process_table;
use doorsill::storage::catalog::{Catalog, Entry};

use crate::daemon::post::Post;

/// Each launch's offspring, as of a moment.
pub struct Report(Vec<(u64, Descendants)>, Instant);

pub struct Owners {
    claims: Claims,
    catalog: Arc<Catalog>,
    /// Made for the first window.
    conventions: OnceCell<WindowNames>,
    /// By the window's key. Launches under way read it too.
    decided: Rc<RefCell<HashMap<u32, Option<String>>>>,
    reviewed: Instant,
    post: Post<Report>,
}

impl Owners {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            claims: Claims::default(),
            catalog: Arc::default(),
            conventions: OnceCell::new(),
            decided: Rc::default(),
            reviewed: Instant::now(),
            post,
        }
    }

    pub fn of(&self, key: u32) -> Option<String> {
        self.decided.borrow().get(&key)?.clone()
    }

    pub fn for_launches(&self) -> OwnerOf {
        let decided = self.decided.clone();
        Rc::new(move |window| decided.borrow().get(&window.key)?.clone())
    }

    pub fn entries_changed<'a>(
        &mut self,
        catalog: Arc<Catalog>,
        windows: impl Iterator<Item = &'a Window>,
    ) {
        self.catalog = catalog;
        self.conventions.take();
        windows.for_each(|window| self.see(window));
        self.look_again();
    }

    pub fn windows_changed(&mut self, before: &[&Window], now: &[&Window]) {
        // A window may change its app ID, as an office suite's does when it opens a document.
        // Its process is learnt late if sway is slow.
        let is_known = |new: &&&Window| {
            before
                .iter()
                .any(|old| old.key == new.key && old.names == new.names && old.pid == new.pid)
        };
        let new: Vec<_> = now.iter().filter(|new| !is_known(new)).collect();
        let gone: Vec<_> = before
            .iter()
            .filter(|old| now.iter().all(|new| new.key != old.key))
            .collect();
        for window in &gone {
            self.claims.closed(window.key);
            self.decided.borrow_mut().remove(&window.key);
        }
        new.iter().for_each(|window| self.see(window));
        if !(new.is_empty() && gone.is_empty()) {
            self.look_again();
        }
    }

    fn see(&mut self, window: &Window) {
        let conventions = self
            .conventions
            .get_or_init(|| WindowNames::new(self.catalog.entries()));
        self.claims.see(
            window.key,
            window.pid,
            &window.names,
            conventions.explain(&window.names),
            Instant::now(),
        );
    }

    pub fn launched(
        &mut self,
        number: u64,
        entry: Arc<Entry>,
        pid: Option<u32>,
        asked: Instant,
        by_bus: bool,
    ) {
        self.claims.launched(number, entry, pid, asked, by_bus);
        self.look_again();
    }

    pub fn ended(&mut self, number: u64, is_success: bool) {
        self.claims.ended(number, is_success);
        self.look_again();
    }

    fn look_again(&mut self) {
        let now = Instant::now();
        let leaders = self.claims.forget_old(now);
        self.post
            .send_result(async move { Report(look_up(leaders).await, now) });
    }

    /// Returns the keys of the windows that are new, or have another owner now.
    pub fn handle(&mut self, Report(descendants, as_of): Report) -> Vec<u32> {
        // A later look may have overtaken this one.
        if as_of < self.reviewed {
            return Vec::new();
        }
        self.reviewed = as_of;
        self.claims.review(descendants, as_of);
        let decided = self
            .claims
            .owners()
            .map(|(key, id)| (key, id.map(str::to_owned)))
            .collect();
        let before = self.decided.replace(decided);
        let is_news =
            |(key, id): &(u32, Option<&str>)| before.get(key).map(Option::as_deref) != Some(*id);
        self.claims
            .owners()
            .filter(is_news)
            .map(|(key, _)| key)
            .collect()
    }
}

async fn look_up(leaders: Vec<(u64, u32)>) -> Vec<(u64, Descendants)> {
    if leaders.is_empty() {
        return Vec::new();
    }
    let table = process_table::read().await;
    let mut found = Vec::new();
    for (number, leader) in leaders {
        let pids = process_table::family_of(leader, &table);
        found.push((
            number,
            Descendants {
                can_draw: process_table::can_draw(&pids).await,
                pids,
            },
        ));
    }
    found
}
