//! logind: whether the login session is locked, sleep, idleness, and the power menu's actions.

mod manager;
mod session;

use std::env;
use std::time::{Duration, Instant};

use zbus::fdo::{DBusProxy, PropertiesChanged, PropertiesProxy};
use zbus::proxy::CacheProperties;
use zbus::{Message, OwnedFd, Proxy};

use self::manager::ManagerProxy;
use self::session::SessionProxy;
use super::bus;
use super::subscription::Subscription;
use crate::model::Power;
use crate::platform::event_loop::within;

pub const NAME: &str = "org.freedesktop.login1";
/// Errors that asking again would not change.
const REFUSALS: [&str; 5] = [
    "org.freedesktop.DBus.Error.AccessDenied",
    "org.freedesktop.DBus.Error.InteractiveAuthorizationRequired",
    "org.freedesktop.DBus.Error.InvalidArgs",
    "org.freedesktop.DBus.Error.NotSupported",
    "org.freedesktop.DBus.Error.UnknownMethod",
];
/// Answers to `CanSuspend` and its kin that keep the action in the menu. An inhibitor passes, and
/// until then logind's refusal says who holds it.
const POSSIBLE: [&str; 5] = [
    "yes",
    "challenge",
    "inhibited",
    "inhibitor-blocked",
    "challenge-inhibitor-blocked",
];
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

/// What logind reports about a session.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum LockNews {
    HintCleared,
    /// The hint has changed, and must be read to learn how.
    HintUnknown,
    LockSignal,
    UnlockSignal,
    Sleeping,
    Awake,
    /// The session has come to the front of its seat, or left it. Or an inhibitor has come or gone.
    StateChanged,
    /// logind stopped or started. A new one has forgotten the hint.
    Restarted,
}

#[derive(Clone)]
pub struct Session {
    manager: ManagerProxy<'static>,
    session: SessionProxy<'static>,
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
    let is_refusal =
        |error: &zbus::Error| bus::error_name(error).is_some_and(|name| REFUSALS.contains(&&*name));
    loop {
        let answer = ask(async {
            match question().await {
                Err(error) if is_refusal(&error) => Ok(Err(bus::cause(&error))),
                answer => answer.map(Ok),
            }
        });
        match answer.await {
            Err(_) if Instant::now() < deadline => glib::timeout_future(RETRY).await,
            answer => return answer.flatten(),
        }
    }
}

/// What a `PropertiesChanged` signal says of the session's hint.
fn hint_news(signal: Message) -> Option<LockNews> {
    const HINT: &str = "LockedHint";
    let signal = PropertiesChanged::from_message(signal)?;
    let change = signal.args().ok()?;
    match change.changed_properties.get(HINT) {
        Some(value) => (!bool::try_from(value).ok()?).then_some(LockNews::HintCleared),
        None => (change.invalidated_properties.contains(&HINT)).then_some(LockNews::HintUnknown),
    }
}

/// Whether a `PropertiesChanged` signal names this property.
fn has_changed(signal: Message, property: &str) -> Option<LockNews> {
    let signal = PropertiesChanged::from_message(signal)?;
    let change = signal.args().ok()?;
    let is_named = change.changed_properties.contains_key(property)
        || change.invalidated_properties.contains(&property);
    is_named.then_some(LockNews::StateChanged)
}

async fn property_changes(
    object: &Proxy<'static>,
) -> zbus::Result<zbus::proxy::SignalStream<'static>> {
    let (bus, path) = (object.connection(), object.path().to_owned());
    let properties = PropertiesProxy::new(bus, NAME, path).await?;
    Ok(properties.receive_properties_changed().await?.into_inner())
}

impl Session {
    /// Finds our session. A look-up by process would fail in a user service and in a sandbox.
    pub async fn find() -> zbus::Result<Self> {
        let bus = bus::system().await?;
        let manager = ManagerProxy::new(&bus).await?;
        let named = match env::var("XDG_SESSION_ID") {
            Ok(id) if !id.is_empty() => manager.get_session(&id).await.ok(),
            _ => None,
        };
        // This returns the session's real path. logind emits nothing on the "auto" path.
        let path = match named {
            Some(path) => path,
            None => manager.get_session("auto").await?,
        };
        let session = SessionProxy::builder(&bus)
            .path(path)
            .cache_properties(CacheProperties::No)
            .build()
            .await?;
        Ok(Self { manager, session })
    }

    pub fn path(&self) -> &str {
        self.session.inner().path()
    }

    pub async fn is_locked(&self) -> zbus::Result<bool> {
        self.session.locked_hint().await
    }

    /// False while another session has the seat, as after a switch of user.
    pub async fn is_active(&self) -> zbus::Result<bool> {
        self.session.active().await
    }

    pub async fn set_locked(&self, is_locked: bool) -> zbus::Result<()> {
        self.session.set_locked_hint(is_locked).await
    }

    pub async fn set_idle(&self, is_idle: bool) -> zbus::Result<()> {
        self.session.set_idle_hint(is_idle).await
    }

    pub async fn set_brightness(&self, backlight: &str, level: u32) -> zbus::Result<()> {
        self.session
            .set_brightness("backlight", backlight, level)
            .await
    }

    /// Sleep waits, within logind's limit, until the descriptor is closed.
    pub async fn delay_sleep(&self) -> zbus::Result<OwnedFd> {
        self.manager
            .inhibit("sleep", "Doorsill", "To lock the screen first", "delay")
            .await
    }

    /// logind leaves the power key alone until the descriptor is closed.
    pub async fn take_power_key(&self) -> zbus::Result<OwnedFd> {
        let why = "To wake the screen, or offer the power menu";
        self.manager
            .inhibit("handle-power-key", "Doorsill", why, "block")
            .await
    }

    /// Whether this user or root holds an idle inhibitor. Any user may take one, and must not keep
    /// our lock away.
    pub async fn is_idle_inhibited(&self) -> zbus::Result<bool> {
        let us = rustix::process::getuid().as_raw();
        let blockers = self.blockers_of("idle").await?;
        Ok(blockers.iter().any(|(_, user)| [us, 0].contains(user)))
    }

    /// The name and the user of each program that blocks `kind`, such as `sleep`.
    async fn blockers_of(&self, kind: &str) -> zbus::Result<Vec<(String, u32)>> {
        let inhibitors = self.manager.list_inhibitors().await?.into_iter();
        let blocking = inhibitors.filter(|(what, _, _, mode, ..)| {
            what.split(':').any(|own| own == kind) && mode.starts_with("block")
        });
        Ok(blocking
            .map(|(_, who, _, _, user, _)| (who, user))
            .collect())
    }

    /// Subscribes to what logind itself sends. The stream ends when the system bus goes away.
    pub async fn changes(&self) -> zbus::Result<Subscription<LockNews>> {
        // One subscription keeps them in order, so an Unlock never overtakes a wake-up.
        let news = Subscription::default();
        let (manager, session) = (&self.manager, &self.session);
        let locks = session.receive_lock().await?.into_inner();
        news.add(locks, |_| Some(LockNews::LockSignal));
        let unlocks = session.receive_unlock().await?.into_inner();
        news.add(unlocks, |_| Some(LockNews::UnlockSignal));
        let sleeps = manager.receive_prepare_for_sleep().await?.into_inner();
        news.add(sleeps, |signal| match signal.body().deserialize().ok()? {
            true => Some(LockNews::Sleeping),
            false => Some(LockNews::Awake),
        });
        news.add(property_changes(session.inner()).await?, hint_news);
        news.add(property_changes(session.inner()).await?, |signal| {
            has_changed(signal, "Active")
        });
        news.add(property_changes(manager.inner()).await?, |signal| {
            has_changed(signal, "BlockInhibited")
        });
        let broker = DBusProxy::new(manager.inner().connection()).await?;
        let restarts = broker.receive_name_owner_changed_with_args(&[(0, NAME)]);
        news.add(restarts.await?.into_inner(), |_| Some(LockNews::Restarted));
        Ok(news)
    }

    /// The actions that logind would carry out for us, if need be after a password.
    pub async fn power_options(&self) -> Vec<Power> {
        let answers = [
            (Power::Suspend, self.manager.can_suspend().await),
            (Power::Restart, self.manager.can_reboot().await),
            (Power::PowerOff, self.manager.can_power_off().await),
        ];
        let possible = answers.into_iter().filter_map(|(action, answer)| {
            POSSIBLE.contains(&answer.ok()?.as_str()).then_some(action)
        });
        [Power::Lock, Power::LogOut]
            .into_iter()
            .chain(possible)
            .collect()
    }

    /// Nobody is there to type a password, and a program that holds sleep off is obeyed.
    pub async fn suspend_unasked(&self) -> zbus::Result<()> {
        // Before version 257, logind overlooks the inhibitors of the user who asks.
        if let Some((who, _)) = self.blockers_of("sleep").await?.first() {
            let who = crate::model::text::plain(who);
            return Err(zbus::Error::Failure(format!("{who} holds sleep off")));
        }
        self.manager.suspend(false).await
    }

    pub async fn power(&self, action: Power) -> zbus::Result<()> {
        let may_ask_for_password = true;
        match action {
            Power::Lock => self.session.request_lock().await,
            Power::LogOut => self.session.terminate().await,
            Power::Suspend => self.manager.suspend(may_ask_for_password).await,
            Power::Restart => self.manager.reboot(may_ask_for_password).await,
            Power::PowerOff => self.manager.power_off(may_ask_for_password).await,
        }
    }
}
