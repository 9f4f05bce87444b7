//! Only one heavy app runs at a time. The record is a file, so that the rule holds with no daemon and
//! across a restart of it.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde::{Deserialize, Serialize};
use tracing::warn;

use super::{Context, Error, windows};
use crate::catalog::Entry;
use crate::system::display::WindowRequest;
use crate::system::process::STOP_LIMIT;
use crate::system::{dirs, files, host};

const POLL: Duration = Duration::from_millis(50);

/// An app that we started. It leads a session, which also holds whatever it started in turn.
#[derive(Deserialize, Serialize)]
struct Record {
    id: String,
    pid: u32,
    /// Tells it from a later process with the same ID.
    born: u64,
}

/// The right to start a heavy app, until this is dropped.
pub struct Slot {
    file: File,
    records: Vec<Record>,
}

struct Stat {
    pid: u32,
    session: u32,
    born: u64,
}

/// The living processes.
async fn processes() -> Vec<Stat> {
    let parse = |line: &str| {
        let pid = line.split_once(' ')?.0;
        let rest = line.rsplit_once(") ")?.1;
        let fields: Vec<_> = rest.split(' ').collect();
        let stat = Stat {
            pid: pid.parse().ok()?,
            session: fields.get(3)?.parse().ok()?,
            born: fields.get(19)?.parse().ok()?,
        };
        (fields[0] != "Z").then_some(stat)
    };
    host::process_table()
        .await
        .lines()
        .filter_map(parse)
        .collect()
}

impl Slot {
    /// Refuses if another heavy app is running, or with `replace` stops it.
    pub async fn take(context: &Context, entry: &Entry, replace: bool) -> Result<Self, Error> {
        let failed = |error| {
            Error::Failed(format!(
                "{}: cannot keep the record of heavy apps: {}",
                entry.id(),
                files::cause(&error)
            ))
        };
        let mut slot = Self::open().await.map_err(failed)?;
        let started = Instant::now();
        let mut asked = false;
        loop {
            slot.forget_ended().await;
            let others: Vec<_> = slot
                .records
                .iter()
                .filter(|record| record.id != entry.id())
                .collect();
            let windows = heavy_windows(context, entry);
            let Some(first) = others
                .first()
                .map(|record| &record.id)
                .or(windows.first().map(|window| &window.1))
            else {
                return Ok(slot);
            };
            if !replace {
                return Err(Error::Heavy(entry.id().to_owned(), first.clone()));
            }
            if started.elapsed() > 2 * STOP_LIMIT {
                return Err(Error::Failed(format!(
                    "{}: {first} does not stop",
                    entry.id()
                )));
            }
            let is_overdue = started.elapsed() > STOP_LIMIT;
            if is_overdue || !std::mem::replace(&mut asked, true) {
                for record in others {
                    host::signal_group(
                        record.pid,
                        if is_overdue {
                            Signal::KILL
                        } else {
                            Signal::TERM
                        },
                    )
                    .await;
                }
                for (display, window) in context
                    .display
                    .iter()
                    .flat_map(|display| windows.iter().map(move |w| (display, w.0)))
                {
                    display.send(WindowRequest::Close(window));
                }
            }
            glib::timeout_future(POLL).await;
        }
    }

    async fn open() -> io::Result<Self> {
        let path = dirs::our_runtime()?.join("heavy.json");
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        while let Err(error) = file.try_lock() {
            match error {
                std::fs::TryLockError::WouldBlock => glib::timeout_future(POLL).await,
                std::fs::TryLockError::Error(error) => return Err(error),
            }
        }
        let mut json = Vec::new();
        file.read_to_end(&mut json)?;
        Ok(Self {
            file,
            records: serde_json::from_slice(&json).unwrap_or_default(),
        })
    }

    async fn forget_ended(&mut self) {
        let living = processes().await;
        self.records.retain(|record| {
            let is_reused = living
                .iter()
                .any(|process| process.pid == record.pid && process.born != record.born);
            !is_reused && living.iter().any(|process| process.session == record.pid)
        });
    }

    pub fn holds(&self, id: &str) -> bool {
        self.records.iter().any(|record| record.id == id)
    }

    pub async fn record(&mut self, id: &str, pids: impl Iterator<Item = u32>) {
        let living = processes().await;
        let born = |pid| {
            living
                .iter()
                .find(|process| process.pid == pid)
                .map_or(0, |process| process.born)
        };
        self.records.extend(pids.map(|pid| Record {
            id: id.to_owned(),
            pid,
            born: born(pid),
        }));
        let json = serde_json::json!(self.records).to_string();
        let written = self
            .file
            .set_len(0)
            .and_then(|()| self.file.rewind())
            .and_then(|()| self.file.write_all(json.as_bytes()));
        if let Err(error) = written {
            warn!("{id}: cannot record it as the running heavy app: {error}");
        }
    }
}

/// Windows of other heavy apps, however those were started.
fn heavy_windows(context: &Context, entry: &Entry) -> Vec<(u32, String)> {
    let all = context
        .display
        .as_ref()
        .and_then(|display| display.snapshot().ok()?.windows)
        .unwrap_or_default();
    let owned = all
        .iter()
        .filter_map(|window| Some((window.key, windows::owner(&context.catalog, window)?)));
    owned
        .filter(|(_, owner)| owner.role.heavy && owner.id() != entry.id())
        .map(|(key, owner)| (key, owner.id().to_owned()))
        .collect()
}
