//! Joining a Wi-Fi network. The password goes to NetworkManager, which stores it, and nowhere else.
//!
//! A saved profile is changed only after a new password has worked on a copy of it. So neither a
//! typing mistake nor the daemon's death can cost the password that was saved.

use std::collections::HashMap;
use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::machine::Password;
use doorsill::platform::dbus::network_manager::device::{DeviceProxy, StateChanged};
use doorsill::platform::dbus::network_manager::manager::ManagerProxy;
use doorsill::platform::dbus::network_manager::profile::ProfileProxy;
use doorsill::platform::dbus::network_manager::profiles::ProfilesProxy;
use doorsill::platform::dbus::network_manager::{
    ACTIVE, DEVICE, MANAGER, MANAGER_PATH, PROFILES_PATH, ROOT, Settings,
};
use doorsill::platform::dbus::peer::{Objects, Peer, list, text};
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::platform::dbus::{broker, bus};
use doorsill::tr;
use futures_lite::{Stream, StreamExt};
use serde_json::Value;
use zbus::{ObjectPath, OwnedObjectPath, OwnedVariant, Variant};

use super::super::watch::{Watch, absent, refused};
use super::objects::{self, Point, Security};

const WIFI: &str = "802-11-wireless";
const SECURITY: &str = "802-11-wireless-security";
const FOR_ALL_USERS: &str = "org.freedesktop.NetworkManager.settings.modify.system";
/// Marks a copy that is made to try a password, among the profile's `user.data`.
const TRIAL: &str = "io.github.doorsill.trial";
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

struct Profile {
    path: String,
    settings: Settings<OwnedVariant>,
}

impl Profile {
    async fn read(peer: &Peer, path: &str) -> zbus::Result<Self> {
        let profile: ProfileProxy<'_> = peer.proxy(path).await?;
        let (path, settings) = (path.to_owned(), profile.get_settings().await?);
        Ok(Self { path, settings })
    }

    fn group(&self, name: &str) -> Value {
        self.settings
            .get(name)
            .map(bus::fields_to_json)
            .unwrap_or_default()
    }

    /// NetworkManager's name for the way that it uses a password, if it has one.
    fn way(&self) -> Option<&'static str> {
        let security = self.group(SECURITY);
        ["wpa-psk", "sae"]
            .into_iter()
            .find(|way| security["key-mgmt"] == *way)
    }

    fn is_trial(&self) -> bool {
        !self.group("user")["data"][TRIAL].is_null()
    }

    /// Its other settings, such as a fixed address and the way that the password is used, stay.
    fn with_password(self, password: Password) -> Settings<Variant<'static>> {
        let group = |keys: HashMap<_, OwnedVariant>| {
            keys.into_iter()
                .map(|(key, value)| (key, value.into()))
                .collect()
        };
        let mut settings = self
            .settings
            .into_iter()
            .map(|(name, keys)| (name, group(keys)))
            .collect();
        set_password(&mut settings, password);
        settings
    }
}

/// Without a password it uses the one that is stored.
pub fn join(
    watch: &Watch,
    id: String,
    password: Option<Password>,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(JOIN_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects(ROOT).await.map_err(refused)?;
        let point = objects::points(&objects)
            .into_iter()
            .find(|point| point.id() == id);
        let point =
            point.ok_or_else(|| RequestError::Failed(tr!("The network is out of reach.")))?;
        let (trials, saved): (Vec<_>, Vec<_>) = profiles_for(peer, &objects, &point)
            .await
            .into_iter()
            .partition(Profile::is_trial);
        // A daemon that died while it tried a password has left its copy behind.
        for trial in trials {
            delete(peer, &trial.path).await;
        }
        match (point.security(), password, saved.first()) {
            (Security::Password(offered), Some(password), _) => {
                match saved
                    .into_iter()
                    .find_map(|profile| Some((profile.way()?, profile)))
                {
                    Some((way, profile)) => {
                        change_password(peer, &point, profile, check(way, password)?).await
                    }
                    None => add(peer, &point, Some((offered, check(offered, password)?))).await,
                }
            }
            (_, _, Some(profile)) => activate(peer, &point, &profile.path).await,
            (Security::Open, ..) => add(peer, &point, None).await,
            (Security::Password(_), ..) => Err(RequestError::PasswordNeeded),
            (Security::Unusual, ..) => Err(RequestError::Failed(tr!(
                "This network must be set up in an app for network settings."
            ))),
        }
    })
}

/// Refuses what cannot be a password that is used in this way.
fn check(way: &str, password: Password) -> Result<Password, RequestError> {
    let Password(text) = &password;
    let is_key = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let lengths = if way == "sae" { 1..=255 } else { 8..=63 };
    let could_be = (is_key || lengths.contains(&text.len())) && !text.contains('\0');
    could_be
        .then_some(password)
        .ok_or(RequestError::WrongPassword)
}

async fn profiles_for(peer: &Peer, objects: &Objects, point: &Point<'_>) -> Vec<Profile> {
    let mut found = Vec::new();
    for path in list(&objects.get(&point.radio.into(), DEVICE)["AvailableConnections"]) {
        // One that cannot be read is another user's.
        let profile = Profile::read(peer, text(path)).await.ok();
        found.extend(profile.filter(|profile| {
            let wifi = profile.group(WIFI);
            objects::id_of(&wifi["ssid"]) == point.id() && wifi["mode"] != "ap"
        }));
    }
    found
}

fn set<'a>(
    settings: &mut Settings<Variant<'a>>,
    group: &str,
    key: &str,
    value: impl Into<Variant<'a>>,
) {
    settings
        .entry(group.into())
        .or_default()
        .insert(key.into(), value.into());
}

fn set_password(settings: &mut Settings<Variant<'_>>, password: Password) {
    set(settings, SECURITY, "psk", password.0);
    // NetworkManager keeps it itself, since the session may have no agent for secrets.
    set(settings, SECURITY, "psk-flags", 0_u32);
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
    typed: Password,
) -> Result<(), RequestError> {
    let path = saved.path.clone();
    let trial = add_trial(peer, saved, typed.clone()).await?;
    let result = async {
        activate(peer, point, &trial).await?;
        // After a wrong password, another program may have asked the user for the right one.
        let proven = stored_password(peer, &trial).await.unwrap_or(typed);
        // It may have been edited meanwhile.
        let saved = Profile::read(peer, &path).await.map_err(refused)?;
        let profile: ProfileProxy<'_> = peer.proxy(&path).await.map_err(refused)?;
        let settings = saved.with_password(proven);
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
    password: Password,
) -> Result<OwnedObjectPath, RequestError> {
    let mut settings = saved.with_password(password);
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

async fn stored_password(peer: &Peer, profile: &str) -> Option<Password> {
    let profile: ProfileProxy<'_> = peer.proxy(profile).await.ok()?;
    let secrets = profile.get_secrets(SECURITY).await.ok()?;
    let security = bus::fields_to_json(secrets.get(SECURITY)?);
    Some(Password(security["psk"].as_str()?.to_owned()))
}

async fn delete(peer: &Peer, profile: &str) {
    // If NetworkManager refuses, or has gone, nothing else can be done about it.
    if let Ok(profile) = peer.proxy::<ProfileProxy<'_>>(profile).await {
        let _ = profile.delete().await;
    }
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
    password: Option<(&'static str, Password)>,
) -> Result<(), RequestError> {
    let mut settings = Settings::new();
    set(&mut settings, "connection", "type", WIFI);
    set(&mut settings, WIFI, "ssid", point.ssid());
    if let Some((way, password)) = password {
        set(&mut settings, SECURITY, "key-mgmt", way);
        set_password(&mut settings, password);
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
                    && matches!(point.security(), Security::Password(_)) =>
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
