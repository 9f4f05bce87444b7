//! logind: whether the login session is locked, and the power menu's actions.

use std::collections::HashMap;
use std::env;
use std::time::Duration;

use futures_lite::{Stream, StreamExt};
use serde::{Deserialize, Serialize};
use zbus::{Connection, Message, OwnedObjectPath, OwnedVariant};

use super::bus::{self, Remote};
use super::event_loop::within;

const MANAGER: Remote<'static> = Remote {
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
pub const ANSWER_LIMIT: Duration = Duration::from_secs(2);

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
    UnlockSignal,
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

    /// Subscribes. The stream ends when the system bus goes away.
    pub async fn changes(&self) -> zbus::Result<impl Stream<Item = LockNews> + Unpin + use<>> {
        let unlocks = self.remote().signals(&self.bus, "Unlock").await?;
        let properties = self
            .remote()
            .properties()
            .signals(&self.bus, "PropertiesChanged")
            .await?;
        let owners = MANAGER.owner_changes(&self.bus).await?;
        let session = self.clone();
        let signals = unlocks.or(properties).or(owners).map_while(Result::ok);
        Ok(Box::pin(
            signals
                .then(move |signal| session.clone().read(signal))
                .filter_map(|change| change),
        ))
    }

    async fn read(self, signal: Message) -> Option<LockNews> {
        match signal.header().member()?.as_str() {
            "Unlock" => return Some(LockNews::UnlockSignal),
            "NameOwnerChanged" => return Some(LockNews::Restarted),
            _ => {}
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
