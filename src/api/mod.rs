//! How other processes talk to the daemon: the public D-Bus interface, and the private link to our screens.

mod client;
pub mod dict;
pub mod link;

pub use client::Client;
use serde::{Deserialize, Serialize};

use crate::system::bus::Remote;

pub const DAEMON: Remote<'static> =
    Remote { name: crate::APP_ID, path: "/io/github/doorsill/Doorsill", interface: crate::APP_ID };
pub const ERROR_PREFIX: &str = "io.github.doorsill.Doorsill.Error.";

/// What a command asks the daemon's code to serve.
pub enum Service {
    Session(RunOptions),
    Settings,
}

/// What `doorsill run` was given.
pub struct RunOptions {
    pub windowed: bool,
    pub locker: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Status {
    /// `locked` or `unlocked`.
    pub phase: String,
    /// Why the phase is what it is.
    pub reason: String,
    pub home: String,
    /// The home's process.
    pub pid: Option<u32>,
    pub ready: bool,
    pub boot_completed: bool,
    pub daemon_pid: u32,
    pub benched: Vec<String>,
    pub just_once: Option<String>,
    pub outputs: Vec<String>,
    /// The kind of surface that a bundled home is on.
    pub surface: Option<String>,
}

/// One line of the log.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Decision {
    /// ISO 8601, local.
    pub time: String,
    pub event: String,
    pub id: Option<String>,
    pub reason: String,
}

/// An app for a third-party home to show.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Listed {
    pub id: String,
    pub name: String,
    pub icon: String,
    pub actions: Vec<String>,
}

impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let subject = self.id.as_ref().map(|id| format!(" {id}")).unwrap_or_default();
        write!(f, "{}{subject}: {}", self.event, self.reason)
    }
}
