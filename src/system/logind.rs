//! logind: whether the login session is locked, sleep, and the power menu's actions.

use std::collections::HashMap;
use std::env;
use std::time::{Duration, Instant};

use futures_lite::{Stream, StreamExt};
use serde::{Deserialize, Serialize};
use zbus::{Connection, Message, OwnedFd, OwnedObjectPath, OwnedVariant};

use super::bus::{self, Remote};
use super::event_loop::within;

pub const MANAGER: Remote<'static> = Remote {
    name: "org.freedesktop.login1",
    path: "/org/freedesktop/login1",
    interface: "org.freedesktop.login1.Manager",
};
const HINT: &str = "LockedHint";
/// Answers to `CanSuspend` and its kin that keep the action in the menu. An inhibitor passes, and until then
/// logind's refusal says who holds it.
const POSSIBLE: [&str; 5] = [
    "yes",
    "challenge",
    "inhibited",
    "inhibitor-blocked",
    "challenge-inhibitor-blocked",
];
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Power {
    Lock,
    LogOut,
    Suspend,
    Restart,
    PowerOff,
}

impl Power {
    /// As the D-Bus API has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lock => "lock",
            Self::LogOut => "log-out",
            Self::Suspend => "suspend",
            Self::Restart => "restart",
            Self::PowerOff => "power-off",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [
            Self::Lock,
            Self::LogOut,
            Self::Suspend,
            Self::Restart,
            Self::PowerOff,
        ]
        .into_iter()
        .find(|action| action.name() == name)
    }
}

/// What logind reports about a session.
#[derive(Debug, Eq, PartialEq)]
pub enum LockNews {
    HintCleared,
    LockSignal,
    UnlockSignal,
    Sleeping,
    Awake,
    /// logind stopped or started. A new one has forgotten the hint.
    Restarted,
}

#[derive(Clone)]
pub struct Session {
    bus: Connection,
    path: String,
}

/// Bounds a conversation with logind, and puts its failure into words.
pub async fn ask<T>(question: impl Future<Output = zbus::Result<T>>) -> Result<T, String> {
    match within(ANSWER_LIMIT, question).await {
        Some(Ok(answer)) => Ok(answer),
        Some(Err(error)) if bus::error_name(&error).is_some() => {
            Err(format!("no login session: {}", bus::cause(&error)))
        }
        Some(Err(error)) => Err(format!("no system bus: {error}")),
        None => Err(format!(
            "logind did not answer in {} s",
            ANSWER_LIMIT.as_secs()
        )),
    }
}

/// Asks a logind that may be between two lives.
pub async fn until_answered<T>(question: impl AsyncFn() -> zbus::Result<T>) -> Result<T, String> {
    const RETRY: Duration = Duration::from_millis(100);
    let deadline = Instant::now() + ANSWER_LIMIT;
    loop {
        match ask(question()).await {
            Err(_) if Instant::now() < deadline => glib::timeout_future(RETRY).await,
            answer => return answer,
        }
    }
}

impl LockNews {
    /// Why this ends the wait for the first unlock, if it does.
    pub fn as_unlock(&self) -> Option<&'static str> {
        match self {
            Self::UnlockSignal => Some("logind sent Unlock"),
            Self::HintCleared => Some("LockedHint turned false"),
            _ => None,
        }
    }
}

impl Session {
    /// Finds our session. A look-up by process would fail in a user service and in a sandbox.
    pub async fn find() -> zbus::Result<Self> {
        let bus = bus::system().await?;
        let get = async |id: &str| {
            MANAGER
                .call::<_, OwnedObjectPath>(&bus, "GetSession", &id)
                .await
        };
        let named = match env::var("XDG_SESSION_ID") {
            Ok(id) if !id.is_empty() => get(&id).await.ok(),
            _ => None,
        };
        // This returns the session's real path. logind emits nothing on the "auto" path.
        let path = match named {
            Some(path) => path,
            None => get("auto").await?,
        };
        Ok(Self {
            path: path.to_string(),
            bus,
        })
    }

    fn remote(&self) -> Remote<'_> {
        Remote {
            path: &self.path,
            interface: "org.freedesktop.login1.Session",
            ..MANAGER
        }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub async fn is_locked(&self) -> zbus::Result<bool> {
        Ok(bool::try_from(&self.remote().property(&self.bus, HINT).await?).unwrap_or(false))
    }

    pub async fn set_locked(&self, locked: bool) -> zbus::Result<()> {
        self.remote()
            .send(&self.bus, "SetLockedHint", &locked)
            .await
            .map(drop)
    }

    pub async fn set_brightness(&self, backlight: &str, level: u32) -> zbus::Result<()> {
        let request = ("backlight", backlight, level);
        self.remote()
            .send(&self.bus, "SetBrightness", &request)
            .await
            .map(drop)
    }

    /// Sleep waits, within logind's limit, until the descriptor is closed.
    pub async fn delay_sleep(&self) -> zbus::Result<OwnedFd> {
        let request = ("sleep", "Doorsill", "To lock the screen first", "delay");
        MANAGER.call(&self.bus, "Inhibit", &request).await
    }

    /// Subscribes. The stream ends when the system bus goes away.
    pub async fn changes(&self) -> zbus::Result<impl Stream<Item = LockNews> + Unpin + use<>> {
        // One stream keeps them in order: an Unlock that follows a wake-up must not be taken before it.
        let all = MANAGER.signals_beneath(&self.bus).await?;
        let owners = MANAGER.owner_changes(&self.bus).await?;
        let session = self.clone();
        let signals = all.or(owners).map_while(Result::ok);
        Ok(Box::pin(
            signals
                .then(move |signal| session.clone().read(signal))
                .filter_map(|change| change),
        ))
    }

    async fn read(self, signal: Message) -> Option<LockNews> {
        let header = signal.header();
        let is_ours = header.path()?.as_str() == self.path;
        match header.member()?.as_str() {
            "Unlock" if is_ours => return Some(LockNews::UnlockSignal),
            "Lock" if is_ours => return Some(LockNews::LockSignal),
            "PrepareForSleep" => {
                let is_sleeping = signal.body().deserialize().ok()?;
                return Some(if is_sleeping {
                    LockNews::Sleeping
                } else {
                    LockNews::Awake
                });
            }
            "NameOwnerChanged" => return Some(LockNews::Restarted),
            "PropertiesChanged" if is_ours => {}
            _ => return None,
        }
        let (_, changed, invalidated): (String, HashMap<String, OwnedVariant>, Vec<String>) =
            signal.body().deserialize().ok()?;
        let locked = match changed.get(HINT) {
            Some(value) => bool::try_from(value).ok()?,
            None if invalidated.iter().any(|name| name == HINT) => self.is_locked().await.ok()?,
            None => return None,
        };
        (!locked).then_some(LockNews::HintCleared)
    }

    /// The actions that logind would carry out for us, if need be after a password.
    pub async fn power_options(&self) -> Vec<Power> {
        let mut options = vec![Power::Lock, Power::LogOut];
        let questions = [
            (Power::Suspend, "CanSuspend"),
            (Power::Restart, "CanReboot"),
            (Power::PowerOff, "CanPowerOff"),
        ];
        for (action, question) in questions {
            let answer: String = MANAGER
                .call(&self.bus, question, &())
                .await
                .unwrap_or_default();
            if POSSIBLE.contains(&answer.as_str()) {
                options.push(action);
            }
        }
        options
    }

    pub async fn power(&self, action: Power) -> zbus::Result<()> {
        let may_ask_for_password = true;
        match action {
            Power::Lock => self.remote().send(&self.bus, "Lock", &()).await,
            Power::LogOut => self.remote().send(&self.bus, "Terminate", &()).await,
            Power::Suspend => {
                MANAGER
                    .send(&self.bus, "Suspend", &may_ask_for_password)
                    .await
            }
            Power::Restart => {
                MANAGER
                    .send(&self.bus, "Reboot", &may_ask_for_password)
                    .await
            }
            Power::PowerOff => {
                MANAGER
                    .send(&self.bus, "PowerOff", &may_ask_for_password)
                    .await
            }
        }
        .map(drop)
    }
}
