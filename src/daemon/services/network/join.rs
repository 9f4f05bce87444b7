//! Joining a Wi-Fi network. The password goes to NetworkManager, which stores it, and nowhere else.
//!
//! A saved profile is changed only after a new password has worked on a copy of it. So neither a
//! typing mistake nor the daemon's death can cost the password that was saved.

use std::collections::HashMap;
use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::machine::Password;
use doorsill::platform::dbus::broker;
use doorsill::platform::dbus::network_manager::device::{DeviceProxy, StateChanged};
use doorsill::platform::dbus::network_manager::manager::ManagerProxy;
use doorsill::platform::dbus::network_manager::profile::ProfileProxy;
use doorsill::platform::dbus::network_manager::profiles::ProfilesProxy;
use doorsill::platform::dbus::network_manager::{
    ACTIVE, DEVICE, MANAGER, MANAGER_PATH, PROFILES_PATH, ROOT, Settings,
};
use doorsill::platform::dbus::peer::{Objects, Peer, list, text};
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::tr;
use futures_lite::{Stream, StreamExt};
use serde_json::json;
use zbus::{ObjectPath, OwnedObjectPath, Variant};

use super::super::watch::{Watch, absent, refused};
use super::credentials::{Credentials, set};
use super::objects::{self, Point, Security};
use super::profiles::{self, Profile, TRIAL, WIFI};

const FOR_ALL_USERS: &str = "org.freedesktop.NetworkManager.settings.modify.system";
/// In bytes.
const MAX_NAME: usize = 32;
/// NetworkManager gives up before this, unless an agent is asking the user.
const JOIN_LIMIT: Duration = Duration::from_secs(120);

/// A device's states.
const DISCONNECTED: u32 = 30;
const PREPARING: u32 = 40;
const ACTIVATED: u32 = 100;
const FAILED: u32 = 120;
/// The reasons for failing: no other secret was to be had, and the supplicant was turned away.
const REJECTED: [u32; 2] = [7, 8];
/// Of an active connection's states.
const CONNECTED: u32 = 2;

/// What the user has typed.
pub enum Given {
    /// What is stored is used.
    Nothing,
    Password(Password),
    Account(Credentials),
}

pub fn join(
    watch: &Watch,
    id: String,
    given: Given,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(JOIN_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects(ROOT).await.map_err(refused)?;
        let point = objects::points(&objects)
            .into_iter()
            .find(|point| point.id() == id);
        let point =
            point.ok_or_else(|| RequestError::Failed(tr!("The network is out of reach.")))?;
        join_at(peer, &objects, &point, given).await
    })
}

pub fn join_hidden(
    watch: &Watch,
    name: String,
    password: Option<Password>,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(JOIN_LIMIT, async move |peer: &Peer| {
        if !(1..=MAX_NAME).contains(&name.len()) {
            return Err(RequestError::Failed(tr!(
                "That cannot be a network's name."
            )));
        }
        let objects = peer.objects(ROOT).await.map_err(refused)?;
        let (radio, _) = objects::radios(&objects).next().ok_or_else(absent)?;
        let password = password.filter(|password| !password.0.is_empty());
        let flags = if password.is_some() { objects::PSK } else { 0 };
        let properties = json!({"Ssid": name.as_bytes(), "RsnFlags": flags});
        let given = password.map_or(Given::Nothing, Given::Password);
        join_at(peer, &objects, &Point::hidden(radio, &properties), given).await
    })
}

async fn join_at(
    peer: &Peer,
    objects: &Objects,
    point: &Point<'_>,
    given: Given,
) -> Result<(), RequestError> {
    let available = &objects.get(&point.radio.into(), DEVICE)["AvailableConnections"];
    let available = list(available).iter().map(|path| text(path).to_owned());
    let all = profiles::for_network(peer, available.collect(), &point.id()).await;
    let (trials, saved): (Vec<_>, Vec<_>) = all.into_iter().partition(Profile::is_trial);
    // A daemon that died while it tried a password has left its copy behind.
    for trial in trials {
        delete(peer, &trial.path).await;
    }
    let (profile, credentials) = match (point.security(), given, saved.first()) {
        (Security::Password(offered), Given::Password(password), _) => {
            let profile = saved
                .into_iter()
                .find(|own| Credentials::way_of(own).is_some());
            let way = profile.as_ref().and_then(Credentials::way_of);
            (
                profile,
                Credentials::shared(way.unwrap_or(offered), password)?,
            )
        }
        (Security::Account, Given::Account(account), _) => {
            (saved.into_iter().find(Credentials::has_account), account)
        }
        (security, _, Some(profile)) => {
            return match activate(peer, point, &profile.path).await {
                Err(RequestError::WrongPassword) if security == Security::Account => {
                    Err(RequestError::AccountNeeded)
                }
                outcome => outcome,
            };
        }
        (Security::Open, ..) => return add(peer, point, None).await,
        (Security::Password(_), ..) => return Err(RequestError::PasswordNeeded),
        (Security::Account, ..) => return Err(RequestError::AccountNeeded),
        (Security::Unusual, ..) => {
            return Err(RequestError::Failed(tr!(
                "This network must be set up in an app for network settings."
            )));
        }
    };
    match profile {
        Some(profile) => change_password(peer, point, profile, credentials).await,
        None => add(peer, point, Some(credentials)).await,
    }
}

/// Makes a new profile this user's own if a shared one would need an administrator's password.
async fn set_owner(peer: &Peer, settings: &mut Settings<Variant<'_>>) -> Result<(), RequestError> {
    let manager: ManagerProxy<'_> = peer.proxy(MANAGER_PATH).await.map_err(refused)?;
    let rights = manager.get_permissions().await.map_err(refused)?;
    if rights
        .get(FOR_ALL_USERS)
        .is_none_or(|answer| answer != "yes")
    {
        let user = format!("user:{}", glib::user_name().display());
        set(settings, "connection", "permissions", vec![user]);
    }
    Ok(())
}

async fn change_password(
    peer: &Peer,
    point: &Point<'_>,
    saved: Profile,
    mut credentials: Credentials,
) -> Result<(), RequestError> {
    let path = saved.path.clone();
    let trial = add_trial(peer, saved, &credentials).await?;
    let result = async {
        activate(peer, point, &trial).await?;
        credentials.take_password_from(peer, &trial).await;
        // It may have been edited meanwhile.
        let saved = Profile::read(peer, &path).await.map_err(refused)?;
        let profile: ProfileProxy<'_> = peer.proxy(&path).await.map_err(refused)?;
        let mut settings = saved.into_settings();
        credentials.put_into(&mut settings);
        profile.update(settings).await.map_err(refused)?;
        activate(peer, point, &path).await
    }
    .await;
    delete(peer, &trial).await;
    result
}

/// Adds a copy of `saved` that is never written to disk and never joined automatically.
///
/// `AddAndActivateConnection2` could make one, but turns `sae` into `wpa-psk` where the access
/// point offers both.
async fn add_trial(
    peer: &Peer,
    saved: Profile,
    credentials: &Credentials,
) -> Result<OwnedObjectPath, RequestError> {
    let mut settings = saved.into_settings();
    credentials.put_into(&mut settings);
    set(
        &mut settings,
        "connection",
        "uuid",
        glib::uuid_string_random().to_string(),
    );
    set(&mut settings, "connection", "autoconnect", false);
    set(
        &mut settings,
        "user",
        "data",
        HashMap::from([(TRIAL, "yes")]),
    );
    set_owner(peer, &mut settings).await?;
    let all: ProfilesProxy<'_> = peer.proxy(PROFILES_PATH).await.map_err(refused)?;
    all.add_connection_unsaved(settings).await.map_err(refused)
}

async fn delete(peer: &Peer, profile: &str) {
    // If NetworkManager refuses, or has gone, nothing else can be done about it.
    let _ = profiles::delete(peer, profile).await;
}

async fn activate(peer: &Peer, point: &Point<'_>, profile: &str) -> Result<(), RequestError> {
    let changes = state_changes(peer, point).await.map_err(refused)?;
    let manager: ManagerProxy<'_> = peer.proxy(MANAGER_PATH).await.map_err(refused)?;
    let call = manager.activate_connection(path(profile)?, path(point.radio)?, path(point.path)?);
    let active = call.await.map_err(refused)?;
    outcome(peer, changes, point, &active).await
}

/// Joins with a new profile. NetworkManager fills in the rest from the access point.
async fn add(
    peer: &Peer,
    point: &Point<'_>,
    credentials: Option<Credentials>,
) -> Result<(), RequestError> {
    let mut settings = Settings::new();
    set(&mut settings, "connection", "type", WIFI);
    set(&mut settings, WIFI, "ssid", point.ssid());
    if point.is_hidden() {
        set(&mut settings, WIFI, "hidden", true);
    }
    if let Some(credentials) = credentials {
        credentials.put_into(&mut settings);
    }
    set_owner(peer, &mut settings).await?;
    let changes = state_changes(peer, point).await.map_err(refused)?;
    let manager: ManagerProxy<'_> = peer.proxy(MANAGER_PATH).await.map_err(refused)?;
    let call = manager.add_and_activate_connection(settings, path(point.radio)?, path(point.path)?);
    let (profile, active) = call.await.map_err(refused)?;
    let result = outcome(peer, changes, point, &active).await;
    // A profile with a wrong password would be tried again and again.
    if result.is_err() {
        delete(peer, &profile).await;
    }
    result
}

fn path(text: &str) -> Result<ObjectPath<'_>, RequestError> {
    ObjectPath::try_from(text).map_err(refused)
}

/// The radio's changes of state, and `None` for the service's end.
async fn state_changes(
    peer: &Peer,
    point: &Point<'_>,
) -> zbus::Result<impl Stream<Item = Option<StateChanged>> + Unpin + use<>> {
    let radio: DeviceProxy<'_> = peer.proxy(point.radio).await?;
    let states = Subscription::of(radio.receive_state_changed().await?);
    let ends = broker::owner_changes(&peer.bus, MANAGER).await?;
    Ok(states.map(Some).or(ends.map(|_| None)))
}

async fn is_connected(peer: &Peer, active: &str) -> bool {
    let properties = peer.properties(active, ACTIVE).await;
    properties.is_ok_and(|properties| properties["State"] == CONNECTED)
}

/// The radio first leaves the network that it was on, so being disconnected counts only once it has
/// begun.
async fn outcome(
    peer: &Peer,
    mut changes: impl Stream<Item = Option<StateChanged>> + Unpin,
    point: &Point<'_>,
    active: &str,
) -> Result<(), RequestError> {
    let mut has_begun = false;
    while let Some(signal) = changes.next().await {
        let signal = signal.ok_or_else(absent)?;
        let change = signal.args().map_err(|_| absent())?;
        let (state, reason) = (change.state, change.reason);
        match state {
            // An earlier attempt that succeeds just now proves nothing about this password.
            ACTIVATED if is_connected(peer, active).await => return Ok(()),
            FAILED
                if REJECTED.contains(&reason)
                    && matches!(point.security(), Security::Password(_) | Security::Account) =>
            {
                return Err(RequestError::WrongPassword);
            }
            FAILED => break,
            ..=DISCONNECTED if has_begun => break,
            _ => has_begun |= state == PREPARING,
        }
    }
    Err(RequestError::Failed(tr!(
        "{name} could not be joined.",
        name = point.name()
    )))
}
