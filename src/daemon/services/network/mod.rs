//! The connection and the Wi-Fi networks in reach, from NetworkManager.

mod credentials;
mod join;
mod objects;
mod profiles;

use std::collections::HashMap;

use doorsill::model::RequestError;
use doorsill::model::machine::{Hotspot, Medium, Network, Wifi};
use doorsill::model::text::plain;
use doorsill::platform::dbus::network_manager::wireless::WirelessProxy;
use doorsill::platform::dbus::network_manager::{
    ACCESS_POINT, ACTIVE, DEVICE, MANAGER, MANAGER_PATH, ROOT, WIRELESS,
};
use doorsill::platform::dbus::peer::{Objects, Peer, number, text};
use doorsill::tr;
use zbus::Connection;

pub use self::credentials::Credentials;
pub use self::join::{Given, join, join_hidden};
use self::objects::Security;
use self::profiles::Known;
pub use self::profiles::forget;
use super::watch::{ANSWER_LIMIT, Watch, refused};
use crate::daemon::post::Post;

const NAME: &str = MANAGER;
const MAX_NETWORKS: usize = 40;
/// Of the manager's states: one with no route out, which a container's bridge is enough for.
const CONNECTED_LOCALLY: u64 = 50;
/// Of a connection's states.
const ACTIVATED: u64 = 2;

/// Of the manager's verdicts on the way to the internet: a page stands in it.
const PORTAL: u64 = 2;
/// Of a device's kinds.
const MODEM: u64 = 8;

pub struct State {
    pub network: Network,
    pub wifi: Option<Wifi>,
    /// Whether mobile data is on. `None` without a modem.
    pub mobile: Option<bool>,
    pub sign_in_page: Option<String>,
}

pub fn watch(bus: &Connection, post: Post<Option<State>>) -> Watch {
    let known = Known::default();
    let read = async move |peer: &Peer| read(peer, &known).await;
    Watch::start(bus, (NAME, Some(ROOT)), read, post)
}

async fn read(peer: &Peer, known: &Known) -> zbus::Result<Option<State>> {
    let objects = peer.objects(ROOT).await?;
    let manager = objects.get(&MANAGER_PATH.into(), MANAGER);
    let on = manager["WirelessEnabled"] == true && manager["WirelessHardwareEnabled"] != false;
    let mut wifi = None;
    if objects::radios(&objects).next().is_some() {
        wifi = Some(Wifi {
            on,
            networks: if on { hotspots(&objects) } else { Vec::new() },
            saved: known.networks(peer).await,
        });
    }
    let has_modem = objects
        .with(DEVICE)
        .any(|(_, device)| device["DeviceType"] == MODEM);
    // The portal answers for the page with which NetworkManager tests the connection.
    let page = text(&manager["ConnectivityCheckUri"]);
    let is_web = page.starts_with("http://") || page.starts_with("https://");
    Ok(Some(State {
        network: network(&objects, number(&manager["State"])),
        wifi,
        mobile: has_modem.then(|| manager["WwanEnabled"] == true),
        sign_in_page: (is_web && manager["Connectivity"] == PORTAL).then(|| plain(page)),
    }))
}

/// It names the link itself, rather than a VPN on top of it.
fn network(objects: &Objects, state: u64) -> Network {
    let links = objects.with(ACTIVE).filter_map(|(_, link)| {
        let is_default = link["Default"] == true || link["Default6"] == true;
        let medium = match text(&link["Type"]) {
            "802-3-ethernet" => Medium::Wired,
            "802-11-wireless" => Medium::Wifi,
            "gsm" | "cdma" | "bluetooth" => Medium::Mobile,
            _ => is_default.then_some(Medium::Other)?,
        };
        (link["State"] == ACTIVATED).then(|| (medium, is_default, plain(text(&link["Id"]))))
    });
    let link = links
        .min_by_key(|(medium, is_default, _)| (*medium == Medium::Other, !is_default, *medium));
    let connected = state > CONNECTED_LOCALLY || (state == CONNECTED_LOCALLY && link.is_some());
    let (kind, name) = link
        .filter(|_| connected)
        .map(|(medium, _, name)| (medium, name))
        .unzip();
    Network {
        connected,
        kind,
        name,
    }
}

fn hotspots(objects: &Objects) -> Vec<Hotspot> {
    let mut joined = Vec::new();
    for (path, _) in objects::radios(objects) {
        let link = objects.get(
            &objects.get(&path.into(), DEVICE)["ActiveConnection"],
            ACTIVE,
        );
        // After roaming, only the radio knows the access point.
        let points = [
            &objects.get(&path.into(), WIRELESS)["ActiveAccessPoint"],
            &link["SpecificObject"],
        ];
        if link["State"] == ACTIVATED {
            joined.extend(
                points.map(|point| objects::id_of(&objects.get(point, ACCESS_POINT)["Ssid"])),
            );
        }
    }
    let hotspot = |point: &objects::Point<'_>| Hotspot {
        id: point.id(),
        name: point.name(),
        bars: (point.strength() as u32).div_ceil(25).clamp(1, 4),
        secured: point.security() != Security::Open,
        active: joined.contains(&point.id()),
    };
    let mut all: Vec<Hotspot> = Vec::new();
    for found in objects::points(objects).iter().map(hotspot) {
        if !found.name.trim().is_empty() && all.iter().all(|other| other.id != found.id) {
            all.push(found);
        }
    }
    // Finer strengths waver, and screens would hear of each change.
    all.sort_by_cached_key(|one| (!one.active, std::cmp::Reverse(one.bars), one.name.clone()));
    all.truncate(MAX_NETWORKS);
    all
}

pub fn switch(watch: &Watch, on: bool) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(ANSWER_LIMIT, async move |peer: &Peer| {
        let manager = peer
            .properties(MANAGER_PATH, MANAGER)
            .await
            .map_err(refused)?;
        if on && manager["WirelessHardwareEnabled"] == false {
            return Err(RequestError::Failed(tr!(
                "A switch or flight mode keeps the radio off."
            )));
        }
        peer.set(MANAGER_PATH, MANAGER, "WirelessEnabled", on.into())
            .await
            .map_err(refused)
    })
}

pub fn switch_mobile(
    watch: &Watch,
    on: bool,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(ANSWER_LIMIT, async move |peer: &Peer| {
        let setting = peer.set(MANAGER_PATH, MANAGER, "WwanEnabled", on.into());
        setting.await.map_err(refused)
    })
}

pub fn scan(watch: &Watch) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(ANSWER_LIMIT, async |peer: &Peer| {
        for (path, _) in objects::radios(&peer.objects(ROOT).await.map_err(refused)?) {
            let radio: WirelessProxy<'_> = peer.proxy(path).await.map_err(refused)?;
            // It refuses while a scan is under way or has just ended, which is as good.
            let _ = radio.request_scan(HashMap::new()).await;
        }
        Ok(())
    })
}
