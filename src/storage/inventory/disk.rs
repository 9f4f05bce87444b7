//! Reads and writes on threads, so that no main loop waits for a lock or a disk.
//!
//! Reading has a thread of its own, since apps must still start while a save is stalled.

use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use async_channel::{Receiver, Sender};

use super::{Change, Inventory, Saved};
use crate::platform::event_loop::Job;
use crate::platform::process;
use crate::storage::catalog::watch::Watcher;
use crate::storage::config::Config;

/// Setting the watches takes the kernel a fifth of the time that the first screen needs. So it
/// waits this long, or for the first request. The scan that follows finds what has changed
/// meanwhile.
const WATCH_DELAY: Duration = Duration::from_millis(200);

/// A new inventory. Whoever asked for it goes on once this is dropped, so adopt it first.
pub struct Update {
    pub inventory: Arc<Inventory>,
    _waiting: Vec<Sender<()>>,
}

#[derive(Clone, Copy, Eq, PartialEq)]
enum Depth {
    /// It only has the watches set.
    Nothing,
    Stores,
    /// Everything, unless the watcher is sure that nothing has changed.
    WhatChanged,
    Everything,
}

struct Read(Depth, Sender<()>);

enum Write {
    Change(Change, Arc<Inventory>, Sender<Saved>),
    /// Dropped when its turn comes.
    Mark(#[expect(dead_code, reason = "dropping it is the answer")] Sender<()>),
}

pub struct Disk {
    reads: Sender<Read>,
    writes: Sender<Write>,
    _watching: Job,
}

impl Disk {
    /// Starts reading, and follows every change from then on. The first update lacks the entries.
    pub fn open() -> io::Result<(Self, Receiver<Update>)> {
        let (reads, to_read) = async_channel::unbounded();
        let (writes, to_write) = async_channel::unbounded();
        let (updates, updated) = async_channel::unbounded();
        let (watcher, changes) = Watcher::new();
        thread::Builder::new()
            .name("reader".into())
            .spawn(move || keep_reading(watcher, &to_read, &updates))?;
        thread::Builder::new()
            .name("writer".into())
            .spawn(move || keep_writing(&to_write))?;
        let for_changes = reads.clone();
        let watching = Job::spawn(async move {
            glib::timeout_future(WATCH_DELAY).await;
            read(&for_changes, Depth::Nothing).await;
            while changes.next().await {
                read(&for_changes, Depth::Everything).await;
            }
        });
        let disk = Self {
            reads,
            writes,
            _watching: watching,
        };
        Ok((disk, updated))
    }

    /// Reads every file again, and ends when the result has been adopted.
    pub fn reload(&self) -> impl Future<Output = ()> + use<> {
        read(&self.reads, Depth::Everything)
    }

    /// Ends when an inventory has been adopted that is as new as this call. That is quick if
    /// nothing has changed.
    pub fn catch_up(&self) -> impl Future<Output = ()> + use<> {
        read(&self.reads, Depth::WhatChanged)
    }

    /// Changes are saved in order. The future ends when an inventory with this one is adopted.
    pub fn save(
        &self,
        change: Change,
        inventory: &Arc<Inventory>,
    ) -> impl Future<Output = Saved> + use<> {
        let depth = if matches!(change, Change::Setting(..) | Change::Shortcut(_)) {
            Depth::Everything
        } else {
            Depth::Stores
        };
        let (reply, saved) = async_channel::bounded(1);
        let _ = self
            .writes
            .try_send(Write::Change(change, inventory.clone(), reply));
        let reads = self.reads.clone();
        async move {
            let saved = saved.recv().await.unwrap_or(Ok(None));
            read(&reads, depth).await;
            saved
        }
    }

    /// Ends when all that was to be saved so far is.
    pub fn flush(&self) -> impl Future<Output = ()> + use<> {
        let (mark, reached) = async_channel::bounded(1);
        let _ = self.writes.try_send(Write::Mark(mark));
        async move {
            let _ = reached.recv().await;
        }
    }
}

fn read(reads: &Sender<Read>, depth: Depth) -> impl Future<Output = ()> + use<> {
    let (waiting, adopted) = async_channel::bounded(1);
    let _ = reads.try_send(Read(depth, waiting));
    async move {
        let _ = adopted.recv().await;
    }
}

/// The next message, and all that wait behind it.
fn next_batch<T>(queue: &Receiver<T>) -> Option<Vec<T>> {
    let first = queue.recv_blocking().ok()?;
    Some(
        [first]
            .into_iter()
            .chain(std::iter::from_fn(|| queue.try_recv().ok()))
            .collect(),
    )
}

fn keep_reading(mut watcher: Watcher, reads: &Receiver<Read>, updates: &Sender<Update>) {
    let publish = |inventory: Arc<Inventory>, waiting| {
        let _ = updates.try_send(Update {
            inventory: inventory.clone(),
            _waiting: waiting,
        });
        inventory
    };
    let early = publish(Inventory::without_entries().with_icons().into(), Vec::new());
    let mut last = publish(
        Arc::unwrap_or_clone(early).with_entries().into(),
        Vec::new(),
    );
    // The cache can wait for the first screen. New watches cause another scan, which writes it.
    let mut is_cache_behind = last.catalog.has_news();
    let mut is_watching = false;
    while let Some(batch) = next_batch(reads) {
        if !std::mem::replace(&mut is_watching, true) {
            watcher.renew(last.interests());
        }
        let (depths, waiting): (Vec<_>, _) = batch
            .into_iter()
            .map(|Read(depth, waiting)| (depth, waiting))
            .unzip();
        // The policy is too important to leave to the watcher.
        let mut is_current = || watcher.is_quiet() && Config::load().policy == last.config.policy;
        if !depths.contains(&Depth::Everything)
            && (!depths.contains(&Depth::WhatChanged) || is_current())
        {
            let has_saved = depths.contains(&Depth::Stores);
            if has_saved {
                last = Inventory::clone(&last).with_stores().into();
            }
            last = publish(last, waiting);
            continue;
        }
        watcher.forget_changes();
        last = publish(last.reload().into(), waiting);
        watcher.renew(last.interests());
        if std::mem::take(&mut is_cache_behind) || last.catalog.has_news() {
            last.catalog.remember();
        }
        process::trim_memory();
    }
}

fn keep_writing(writes: &Receiver<Write>) {
    while let Some(batch) = next_batch(writes) {
        let mut batch = batch.into_iter().peekable();
        while let Some(write) = batch.next() {
            let Write::Change(mut change, inventory, reply) = write else {
                continue;
            };
            // Each save waits for the disk, so launches in a row share one.
            if let Change::Launched(ids) = &mut change {
                let is_launch =
                    |write: &Write| matches!(write, Write::Change(Change::Launched(_), ..));
                while let Some(Write::Change(Change::Launched(more), ..)) = batch.next_if(is_launch)
                {
                    ids.extend(more);
                }
            }
            let _ = reply.try_send(inventory.save(change));
        }
    }
}
