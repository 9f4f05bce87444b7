//! Only one heavy app runs at a time. The record is a file, so that the rule holds with no daemon
//! and across a restart of it.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rustix::process::Signal;
use serde::{Deserialize, Serialize};
use tracing::warn;

use super::Context;
use crate::model::RequestError;
use crate::model::supervision::STOP_LIMIT;
use crate::platform::display::WindowRequest;
use crate::platform::files::{self, dirs};
use crate::platform::process::{Process, host, process_table};
use crate::storage::catalog::Entry;

const POLL: Duration = Duration::from_millis(50);
/// A program that ends sooner than this was a wrapper, and what it left behind is the app.
/// After that, what it leaves behind is only a helper.
const WRAPPER_TIME: Duration = Duration::from_secs(2);
/// For this long after a wrapper, the app is taken to be loading.
const LOADING: Duration = Duration::from_secs(15);

/// An app that we started. It leads a session, which also holds whatever it started in turn.
#[derive(Deserialize, Serialize)]
struct Record {
    id: String,
    pid: u32,
    /// Tells it from a later process with the same ID.
    born: u64,
    /// Since 1970.
    #[serde(default)]
    started: Duration,
    #[serde(skip)]
    is_alive: bool,
}

fn now() -> Duration {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
}

/// The right to start a heavy app, until this is dropped.
pub struct Slot {
    file: File,
    records: Vec<Record>,
}

impl Slot {
    /// Refuses if another heavy app is running, or with `replace` stops it.
    pub async fn take(
        context: &Context,
        entry: &Entry,
        replace: bool,
    ) -> Result<Self, RequestError> {
        let failed = |error| {
            RequestError::Failed(format!(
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
                return Err(RequestError::Heavy(entry.id().to_owned(), first.clone()));
            }
            if started.elapsed() > 2 * STOP_LIMIT {
                return Err(RequestError::Failed(format!(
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
        let living = process_table::read().await;
        self.records.retain_mut(|record| {
            record.is_alive = living.iter().any(|process| process.pid == record.pid);
            let is_reused = living
                .iter()
                .any(|process| process.pid == record.pid && process.born != record.born);
            !is_reused && living.iter().any(|process| process.session == record.pid)
        });
    }

    /// Whether the app is running or loading.
    pub fn holds(&self, id: &str) -> bool {
        let is_going =
            |record: &Record| record.is_alive || now().saturating_sub(record.started) < LOADING;
        self.records
            .iter()
            .any(|record| record.id == id && is_going(record))
    }

    /// Records the app, until whoever awaits its processes sees them end.
    pub async fn record(&mut self, id: &str, processes: &mut [Process]) {
        let living = process_table::read().await;
        for process in processes {
            let pid = process.signaller.pid;
            let born = living
                .iter()
                .find(|own| own.pid == pid)
                .map_or(0, |own| own.born);
            self.records.push(Record {
                id: id.to_owned(),
                pid,
                born,
                started: now(),
                is_alive: true,
            });
            let started = Instant::now();
            let ending = std::mem::replace(&mut process.exit, Box::pin(std::future::pending()));
            process.exit = Box::pin(async move {
                let exit = ending.await;
                if started.elapsed() > WRAPPER_TIME {
                    Self::forget(pid).await;
                }
                exit
            });
        }
        self.write();
    }

    async fn forget(pid: u32) {
        if let Ok(mut slot) = Self::open().await {
            slot.records.retain(|record| record.pid != pid);
            slot.write();
        }
    }

    fn write(&mut self) {
        let json = serde_json::json!(self.records).to_string();
        let written = self
            .file
            .set_len(0)
            .and_then(|()| self.file.rewind())
            .and_then(|()| self.file.write_all(json.as_bytes()));
        if let Err(error) = written {
            warn!("cannot record which heavy app is running: {error}");
        }
    }
}

/// Windows of other heavy apps, however those were started.
fn heavy_windows(context: &Context, entry: &Entry) -> Vec<(u32, String)> {
    let mut windows = context.owned_windows();
    windows.retain(|(_, id)| {
        id != entry.id()
            && context
                .catalog
                .get(id)
                .is_some_and(|owner| owner.declared.heavy)
    });
    windows
}
