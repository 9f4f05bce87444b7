//! Joining a Wi-Fi network. The password goes to NetworkManager, which stores it, and nowhere else.

use std::collections::HashMap;
use std::time::Duration;

use futures_lite::StreamExt;
use zbus::{ObjectPath, OwnedObjectPath, OwnedVariant, Variant};

use super::super::watch::{Watch, absent, refused};
use super::objects::{self, DEVICE, MANAGER, MANAGER_PATH, Point, ROOT, Security};
use crate::launch::Error;
use crate::machine::Password;
use crate::system::bus::{self, Remote};
use crate::system::peer::{Objects, Peer, list, text};
use crate::tr;

const PROFILE: &str = "org.freedesktop.NetworkManager.Settings.Connection";
const WIFI: &str = "802-11-wireless";
const SECURITY: &str = "802-11-wireless-security";
const FOR_ALL_USERS: &str = "org.freedesktop.NetworkManager.settings.modify.system";
/// NetworkManager gives up before this, unless an agent is asking the user.
const JOIN_LIMIT: Duration = Duration::from_secs(120);

/// A device's states.
const DISCONNECTED: u32 = 30;
const PREPARING: u32 = 40;
const ACTIVATED: u32 = 100;
const FAILED: u32 = 120;
/// The reasons for failing: no other secret was to be had, and the supplicant was turned away.
const REJECTED: [u32; 2] = [7, 8];

type Settings<V> = HashMap<String, HashMap<String, V>>;

/// Without a password it uses the one that is stored.
pub fn join(
    watch: &Watch,
    id: String,
    password: Option<Password>,
) -> impl Future<Output = Result<(), Error>> + use<> {
    watch.change(JOIN_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects(ROOT).await.map_err(refused)?;
        let point = objects::points(&objects)
            .into_iter()
            .find(|point| point.id() == id);
        let point = point.ok_or_else(|| Error::Failed(tr!("The network is out of reach.")))?;
        let saved = saved_profile(peer, &objects, &point).await;
        let password = check(point.security(), password, saved.is_some())?;

        let states = peer
            .at(point.radio, DEVICE)
            .signals(&peer.bus, "StateChanged")
            .await;
        let service = Remote {
            name: MANAGER,
            ..peer.at(MANAGER_PATH, MANAGER)
        };
        let changes = states
            .map_err(refused)?
            .or(service.owner_changes(&peer.bus).await.map_err(refused)?);
        let mut added = None;
        let activation = async {
            let asked = match saved {
                Some(profile) => reuse(peer, &point, profile, password).await,
                None => add(peer, &point, password)
                    .await
                    .map(|profile| added = Some(profile)),
            };
            asked.map_err(refused)
        };
        let outcome = match activation.await {
            Ok(()) => outcome(changes, &point).await,
            refusal => refusal,
        };
        // A profile with a wrong password would be tried again and again.
        if let (Err(_), Some(profile)) = (&outcome, added) {
            let _ = peer.tell(&profile, PROFILE, "Delete").await;
        }
        outcome
    })
}

/// The password to send, with the way that it is used.
fn check(
    security: Security,
    password: Option<Password>,
    is_saved: bool,
) -> Result<Option<(&'static str, Password)>, Error> {
    match (security, password) {
        (Security::Password(way), Some(password)) => {
            let Password(text) = &password;
            let is_key = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
            let lengths = if way == "sae" { 1..=255 } else { 8..=63 };
            let could_be = (is_key || lengths.contains(&text.len())) && !text.contains('\0');
            could_be
                .then_some(Some((way, password)))
                .ok_or(Error::WrongPassword)
        }
        (Security::Password(_), None) if !is_saved => Err(Error::PasswordNeeded),
        (Security::Unusual, _) if !is_saved => Err(Error::Failed(tr!(
            "This network must be set up in an app for network settings."
        ))),
        _ => Ok(None),
    }
}

async fn saved_profile(
    peer: &Peer,
    objects: &Objects,
    point: &Point<'_>,
) -> Option<(String, Settings<OwnedVariant>)> {
    for path in list(&objects.get(&point.radio.into(), DEVICE)["AvailableConnections"]) {
        let settings = peer
            .at(text(path), PROFILE)
            .call(&peer.bus, "GetSettings", &())
            .await;
        let settings: Settings<OwnedVariant> = settings.unwrap_or_default();
        let wifi = settings
            .get(WIFI)
            .map(bus::fields_to_json)
            .unwrap_or_default();
        if objects::id_of(&wifi["ssid"]) == point.id() && wifi["mode"] != "ap" {
            return Some((text(path).to_owned(), settings));
        }
    }
    None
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

fn set_password(settings: &mut Settings<Variant<'_>>, (way, password): (&'static str, Password)) {
    set(settings, SECURITY, "key-mgmt", way);
    set(settings, SECURITY, "psk", password.0);
    // NetworkManager keeps it itself, since the session may have no agent for secrets.
    set(settings, SECURITY, "psk-flags", 0_u32);
}

/// The profile's other settings, such as a fixed address, stay.
async fn reuse(
    peer: &Peer,
    point: &Point<'_>,
    (profile, stored): (String, Settings<OwnedVariant>),
    password: Option<(&'static str, Password)>,
) -> zbus::Result<()> {
    if let Some(password) = password {
        let group = |keys: HashMap<_, OwnedVariant>| {
            keys.into_iter()
                .map(|(key, value)| (key, value.into()))
                .collect()
        };
        let mut settings: Settings<Variant<'_>> = stored
            .into_iter()
            .map(|(name, keys)| (name, group(keys)))
            .collect();
        set_password(&mut settings, password);
        peer.at(&profile, PROFILE)
            .send(&peer.bus, "Update", &settings)
            .await?;
    }
    let request = (path(&profile)?, path(point.radio)?, path(point.path)?);
    peer.at(MANAGER_PATH, MANAGER)
        .send(&peer.bus, "ActivateConnection", &request)
        .await
        .map(drop)
}

/// NetworkManager fills in the rest from the access point. Returns the new profile.
async fn add(
    peer: &Peer,
    point: &Point<'_>,
    password: Option<(&'static str, Password)>,
) -> zbus::Result<OwnedObjectPath> {
    let manager = peer.at(MANAGER_PATH, MANAGER);
    let mut settings = Settings::new();
    set(&mut settings, "connection", "type", WIFI);
    set(&mut settings, WIFI, "ssid", point.ssid());
    if let Some(password) = password {
        set_password(&mut settings, password);
    }
    // One for every user would ask for an administrator's password.
    let rights: HashMap<String, String> = manager.call(&peer.bus, "GetPermissions", &()).await?;
    if rights
        .get(FOR_ALL_USERS)
        .is_none_or(|answer| answer != "yes")
    {
        let user = format!("user:{}", glib::user_name().display());
        set(&mut settings, "connection", "permissions", vec![user]);
    }
    let request = (settings, path(point.radio)?, path(point.path)?);
    let (profile, _active): (_, OwnedObjectPath) = manager
        .call(&peer.bus, "AddAndActivateConnection", &request)
        .await?;
    Ok(profile)
}

fn path(text: &str) -> zbus::Result<ObjectPath<'_>> {
    ObjectPath::try_from(text)
}

/// The radio first leaves the network that it was on, so being disconnected counts only once it has begun.
async fn outcome(
    mut changes: impl futures_lite::Stream<Item = zbus::Result<zbus::Message>> + Unpin,
    point: &Point<'_>,
) -> Result<(), Error> {
    let mut has_begun = false;
    while let Some(Ok(signal)) = changes.next().await {
        // Anything else is the service's end.
        let (state, _, reason): (u32, u32, u32) =
            signal.body().deserialize().map_err(|_| absent())?;
        match state {
            ACTIVATED => return Ok(()),
            FAILED
                if REJECTED.contains(&reason)
                    && matches!(point.security(), Security::Password(_)) =>
            {
                return Err(Error::WrongPassword);
            }
            FAILED => break,
            ..=DISCONNECTED if has_begun => break,
            _ => has_begun |= state == PREPARING,
        }
    }
    Err(Error::Failed(tr!(
        "{name} could not be joined.",
        name = point.name()
    )))
}
