//! Bluetooth and its devices, from BlueZ. Several adapters count as one.

mod agent;
pub mod pairing;

use std::cmp::Reverse;
use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::machine::{Bluetooth, BluetoothDevice};
use doorsill::model::text::{alphabetical, plain};
use doorsill::platform::dbus::bluez::adapter::AdapterProxy;
use doorsill::platform::dbus::bluez::device::DeviceProxy;
use doorsill::platform::dbus::bluez::{ADAPTER, BATTERY, DEVICE, NAME};
use doorsill::platform::dbus::peer::{Objects, Peer, text};
use doorsill::platform::rfkill;
use doorsill::tr;
use serde_json::Value;
use zbus::{Connection, ObjectPath};

use super::watch::{Watch, absent, refused};
use crate::daemon::post::Post;

const MAX_DEVICES: usize = 50;
/// A device that is out of reach takes this long to be given up.
const RADIO_LIMIT: Duration = Duration::from_secs(35);
/// An adapter needs a moment after its block is lifted. It is asked so often, with this pause.
const WAKING_TRIES: u32 = 15;
const WAKING_PAUSE: Duration = Duration::from_millis(200);

pub fn watch(bus: &Connection, post: Post<Option<Bluetooth>>) -> Watch {
    Watch::start(bus, (NAME, Some("/")), read, post)
}

/// Each device once, though every adapter that knows it has an object for it.
fn devices(objects: &Objects) -> Vec<(&str, &Value)> {
    let mut all: Vec<_> = objects.with(DEVICE).collect();
    all.sort_by_key(|(_, device)| {
        let is_powered = objects.get(&device["Adapter"], ADAPTER)["Powered"] == true;
        let usefulness = (
            device["Paired"] == true,
            device["Trusted"] == true,
            device["Connected"] == true,
            is_powered,
        );
        (text(&device["Address"]), Reverse(usefulness))
    });
    all.dedup_by_key(|(_, device)| text(&device["Address"]));
    all
}

fn device_at<'a>(objects: &'a Objects, address: &str) -> Option<(&'a str, &'a Value)> {
    let mut all = devices(objects).into_iter();
    all.find(|(_, device)| device["Address"] == address)
}

fn name_of(device: &Value) -> String {
    plain(text(&device["Alias"]))
}

async fn read(peer: &Peer) -> zbus::Result<Option<Bluetooth>> {
    let objects = peer.objects("/").await?;
    let describe = |(path, device): (&str, &Value)| {
        let connected = device["Connected"] == true;
        let battery = objects.get(&path.into(), BATTERY)["Percentage"].as_u64();
        BluetoothDevice {
            id: plain(text(&device["Address"])),
            name: name_of(device),
            connected,
            battery: battery
                .filter(|_| connected)
                .map(|level| level.min(100) as u32),
            kind: device["Icon"].as_str().map(plain),
        }
    };
    // A gamepad on its cable is trusted before it has paired, and must be forgettable.
    let (paired, mut others): (Vec<_>, Vec<_>) = devices(&objects)
        .into_iter()
        .partition(|(_, device)| device["Paired"] == true || device["Trusted"] == true);
    // Those with no name are beacons and strangers' phones.
    others.retain(|(_, device)| !text(&device["Name"]).trim().is_empty());
    others.sort_by_key(|(_, device)| Reverse(device["RSSI"].as_i64()));
    let [devices, nearby] = [paired, others].map(|all| {
        let mut listed: Vec<_> = all.into_iter().take(MAX_DEVICES).map(describe).collect();
        listed.sort_by_cached_key(|device| alphabetical(&device.name));
        listed
    });
    let on = objects
        .with(ADAPTER)
        .map(|(_, adapter)| adapter["Powered"] == true)
        .max();
    Ok(on.map(|on| Bluetooth {
        on,
        devices,
        nearby,
    }))
}

/// One outcome for each adapter, since one that refuses must not keep the others as they are.
async fn power_each(peer: &Peer, on: bool) -> Result<Vec<Result<(), RequestError>>, RequestError> {
    let mut outcomes = Vec::new();
    for (path, adapter) in peer.objects("/").await.map_err(refused)?.with(ADAPTER) {
        outcomes.push(match adapter["PowerState"] == "off-blocked" {
            true if on => Err(RequestError::Failed(tr!(
                "A switch or flight mode keeps the radio off."
            ))),
            true => Ok(()),
            false => peer
                .set(path, ADAPTER, "Powered", on.into())
                .await
                .map_err(refused),
        });
    }
    Ok(outcomes)
}

/// It is on once any adapter is, and off once all are.
pub fn switch(watch: &Watch, on: bool) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(RADIO_LIMIT, async move |peer: &Peer| {
        let mut outcomes = power_each(peer, on).await?;
        // Before 5.66, BlueZ does not say that a block is the reason.
        if on && outcomes.iter().any(Result::is_err) {
            rfkill::unblock_bluetooth().await;
            for _ in 0..WAKING_TRIES {
                glib::timeout_future(WAKING_PAUSE).await;
                outcomes = power_each(peer, on).await?;
                if outcomes.iter().any(Result::is_ok) {
                    break;
                }
            }
        }
        match on && outcomes.iter().any(Result::is_ok) {
            true => Ok(()),
            false => outcomes.into_iter().collect(),
        }
    })
}

async fn connect_to(proxy: &DeviceProxy<'_>, device: &Value) -> Result<(), RequestError> {
    // BlueZ's own words are codes such as "br-connection-page-timeout".
    proxy.connect().await.map_err(|_| {
        let name = name_of(device);
        RequestError::Failed(tr!(
            "{name} did not connect. Is it on, and near?",
            name = name
        ))
    })
}

pub fn connect(
    watch: &Watch,
    address: String,
    on: bool,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(RADIO_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects("/").await.map_err(refused)?;
        let (path, device) = device_at(&objects, &address)
            .filter(|(_, device)| device["Paired"] == true)
            .ok_or_else(absent)?;
        let proxy: DeviceProxy<'_> = peer.proxy(path).await.map_err(refused)?;
        match on {
            false => proxy.disconnect().await.map_err(refused),
            true => connect_to(&proxy, device).await,
        }
    })
}

/// Every adapter forgets it.
pub fn unpair(
    watch: &Watch,
    address: String,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(RADIO_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects("/").await.map_err(refused)?;
        device_at(&objects, &address).ok_or_else(absent)?;
        let all = objects.with(DEVICE);
        for (path, device) in all.filter(|(_, device)| device["Address"] == address) {
            let adapter = peer.proxy::<AdapterProxy<'_>>(text(&device["Adapter"]));
            let path = ObjectPath::try_from(path).map_err(refused)?;
            let adapter = adapter.await.map_err(refused)?;
            adapter.remove_device(path).await.map_err(refused)?;
        }
        Ok(())
    })
}
