//! NetworkManager's profiles for Wi-Fi networks.

use std::cell::RefCell;
use std::collections::HashMap;

use doorsill::model::RequestError;
use doorsill::model::machine::SavedNetwork;
use doorsill::model::text::alphabetical;
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::network_manager::profile::ProfileProxy;
use doorsill::platform::dbus::network_manager::{PROFILES, PROFILES_PATH, Settings};
use doorsill::platform::dbus::peer::{Peer, list, text};
use serde_json::Value;
use zbus::{OwnedVariant, Variant};

use super::super::watch::{ANSWER_LIMIT, Watch, absent, refused};
use super::objects;

pub const WIFI: &str = "802-11-wireless";
/// Marks a copy that is made to try a password, among the profile's `user.data`.
pub const TRIAL: &str = "io.github.doorsill.trial";
const MAX_PROFILES: usize = 300;

pub struct Profile {
    pub path: String,
    settings: Settings<OwnedVariant>,
}

impl Profile {
    pub async fn read(peer: &Peer, path: &str) -> zbus::Result<Self> {
        let profile: ProfileProxy<'_> = peer.proxy(path).await?;
        let (path, settings) = (path.to_owned(), profile.get_settings().await?);
        Ok(Self { path, settings })
    }

    pub fn group(&self, name: &str) -> Value {
        self.settings
            .get(name)
            .map(bus::fields_to_json)
            .unwrap_or_default()
    }

    pub fn is_trial(&self) -> bool {
        !self.group("user")["data"][TRIAL].is_null()
    }

    /// `None` for a cable, and for a hotspot of our own.
    pub fn network(&self) -> Option<SavedNetwork> {
        let wifi = self.group(WIFI);
        let network = SavedNetwork {
            id: objects::id_of(&wifi["ssid"]),
            name: objects::name_of(&wifi["ssid"]),
        };
        (!network.id.is_empty() && wifi["mode"] != "ap").then_some(network)
    }

    pub fn into_settings(self) -> Settings<Variant<'static>> {
        let group = |keys: HashMap<_, OwnedVariant>| {
            let keys = keys.into_iter();
            keys.map(|(key, value)| (key, value.into())).collect()
        };
        let groups = self.settings.into_iter();
        groups.map(|(name, keys)| (name, group(keys))).collect()
    }
}

pub async fn paths(peer: &Peer) -> Vec<String> {
    let all = peer
        .properties(PROFILES_PATH, PROFILES)
        .await
        .unwrap_or_default();
    let paths = list(&all["Connections"]).iter().take(MAX_PROFILES);
    paths.map(|path| text(path).to_owned()).collect()
}

/// Those among `paths` that are for the network with this ID.
pub async fn for_network(peer: &Peer, paths: Vec<String>, id: &str) -> Vec<Profile> {
    let mut found = Vec::new();
    for path in paths {
        // One that cannot be read is another user's.
        let profile = Profile::read(peer, &path).await.ok();
        found.extend(profile.filter(|own| own.network().is_some_and(|network| network.id == id)));
    }
    found
}

pub async fn delete(peer: &Peer, path: &str) -> zbus::Result<()> {
    peer.proxy::<ProfileProxy<'_>>(path).await?.delete().await
}

pub fn forget(watch: &Watch, id: String) -> impl Future<Output = Result<(), RequestError>> + use<> {
    // NetworkManager may ask for an administrator's password.
    watch.change(20 * ANSWER_LIMIT, async move |peer: &Peer| {
        let all = for_network(peer, paths(peer).await, &id).await;
        all.first().ok_or_else(absent)?;
        for profile in all {
            delete(peer, &profile.path).await.map_err(refused)?;
        }
        Ok(())
    })
}

/// The network of each profile, by the service's unique name and the profile's path. Reading them
/// all after each signal would take a call for each.
#[derive(Default)]
pub struct Known(RefCell<HashMap<[String; 2], Option<SavedNetwork>>>);

impl Known {
    pub async fn networks(&self, peer: &Peer) -> Vec<SavedNetwork> {
        let (mut before, mut now) = (self.0.take(), HashMap::new());
        for path in paths(peer).await {
            let key = [peer.owner().to_owned(), path];
            let network = match before.remove(&key) {
                Some(network) => network,
                None => {
                    let profile = Profile::read(peer, &key[1]).await.ok();
                    profile
                        .filter(|own| !own.is_trial())
                        .and_then(|own| own.network())
                }
            };
            now.insert(key, network);
        }
        let mut all: Vec<_> = now.values().flatten().cloned().collect();
        all.sort_by_cached_key(|one| (alphabetical(&one.name), one.id.clone()));
        all.dedup();
        self.0.replace(now);
        all
    }
}
