//! Makes sure that a session has one daemon: by the bus name, or without a bus by a lock.
//!
//! A daemon that is stopping still holds either for a moment, so its successor waits.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use doorsill::api::Client;
use doorsill::model::supervision::STOP_LIMIT;
use doorsill::platform::dbus::bus;
use doorsill::platform::event_loop::within;
use doorsill::platform::files::dirs;
use zbus::Connection;

use super::server::{self, Call};
use crate::daemon::post::Post;

const RUNNING: &str = "Doorsill is running in this session already";
const RETRY: Duration = Duration::from_millis(20);
/// A daemon that still answers after this long was not told to stop.
const SIGNAL_TIME: Duration = Duration::from_millis(300);
/// The longest that a daemon takes to stop.
const PATIENCE: Duration = STOP_LIMIT.saturating_mul(3);

/// Held for as long as the daemon runs.
pub enum Claim {
    Bus(Connection),
    Lock { _file: Option<File> },
}

impl Claim {
    pub async fn stake(calls: &Post<Call>, urgent_calls: &Post<Call>) -> Result<Self, String> {
        let started = Instant::now();
        loop {
            match server::serve(calls, urgent_calls).await {
                Ok(bus) => return Ok(Self::Bus(bus)),
                Err(zbus::Error::NameTaken) => {}
                Err(error) => {
                    tracing::warn!(
                        "no session bus, so commands cannot reach this daemon: {}",
                        bus::cause(&error)
                    );
                    return Self::lock().await;
                }
            }
            if started.elapsed() > PATIENCE
                || (started.elapsed() > SIGNAL_TIME && owner_answers().await)
            {
                return Err(RUNNING.into());
            }
            glib::timeout_future(RETRY).await;
        }
    }

    async fn lock() -> Result<Self, String> {
        let mut display = DefaultHasher::new();
        ["WAYLAND_DISPLAY", "DISPLAY"]
            .map(std::env::var_os)
            .hash(&mut display);
        let name = format!("{:x}.lock", display.finish());
        let file = dirs::our_runtime()
            .and_then(|folder| File::create(folder.join(name)))
            .ok();
        let started = Instant::now();
        while file.as_ref().is_some_and(|file| file.try_lock().is_err()) {
            if started.elapsed() > PATIENCE {
                return Err(RUNNING.into());
            }
            glib::timeout_future(RETRY).await;
        }
        Ok(Self::Lock { _file: file })
    }

    pub fn bus(&self) -> Option<Connection> {
        match self {
            Self::Bus(bus) => Some(bus.clone()),
            Self::Lock { .. } => None,
        }
    }
}

/// A daemon that is stopping refuses every call.
async fn owner_answers() -> bool {
    within(SIGNAL_TIME, Client::status_of_running())
        .await
        .flatten()
        .is_some()
}
