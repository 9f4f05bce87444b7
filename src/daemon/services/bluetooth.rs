//! Bluetooth and its paired devices, from BlueZ.

use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::machine::{Bluetooth, PairedDevice};
use doorsill::model::text::{alphabetical, plain};
use doorsill::platform::dbus::bluez::{DEVICE, DeviceProxy};
use doorsill::platform::dbus::peer::{Peer, text};
use doorsill::tr;
use zbus::Connection;

use super::watch::{Watch, absent, refused};
use crate::daemon::post::Post;

const NAME: &str = "org.bluez";
const ADAPTER: &str = "org.bluez.Adapter1";
const MAX_DEVICES: usize = 50;
/// A device that is out of reach takes this long to be given up.
const RADIO_LIMIT: Duration = Duration::from_secs(35);

pub fn watch(bus: &Connection, post: Post<Option<Bluetooth>>) -> Watch {
    Watch::start(bus, (NAME, Some("/")), read, post)
}

async fn read(peer: &Peer) -> zbus::Result<Option<Bluetooth>> {
    let objects = peer.objects("/").await?;
    let paired = objects
        .with(DEVICE)
        .filter(|(_, device)| device["Paired"] == true);
    let mut devices: Vec<_> = paired
        .take(MAX_DEVICES)
        .map(|(_, device)| PairedDevice {
            id: plain(text(&device["Address"])),
            name: plain(text(&device["Alias"])),
            connected: device["Connected"] == true,
        })
        .collect();
    devices.sort_by_cached_key(|device| alphabetical(&device.name));
    let on = objects
        .with(ADAPTER)
        .map(|(_, adapter)| adapter["Powered"] == true)
        .max();
    Ok(on.map(|on| Bluetooth { on, devices }))
}

pub fn switch(watch: &Watch, on: bool) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(RADIO_LIMIT, async move |peer: &Peer| {
        for (path, adapter) in peer.objects("/").await.map_err(refused)?.with(ADAPTER) {
            if on && adapter["PowerState"] == "off-blocked" {
                return Err(RequestError::Failed(tr!(
                    "A switch or flight mode keeps the radio off."
                )));
            }
            peer.set(path, ADAPTER, "Powered", on.into())
                .await
                .map_err(refused)?;
        }
        Ok(())
    })
}

pub fn connect(
    watch: &Watch,
    address: String,
    on: bool,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    watch.change(RADIO_LIMIT, async move |peer: &Peer| {
        let objects = peer.objects("/").await.map_err(refused)?;
        let (path, device) = objects
            .with(DEVICE)
            .find(|(_, device)| device["Address"] == address && device["Paired"] == true)
            .ok_or_else(absent)?;
        let proxy: DeviceProxy<'_> = peer.proxy(path).await.map_err(refused)?;
        match on {
            false => proxy.disconnect().await.map_err(refused),
            // BlueZ's own words are codes such as "br-connection-page-timeout".
            true => proxy.connect().await.map_err(|_| {
                let name = plain(text(&device["Alias"]));
                RequestError::Failed(tr!(
                    "{name} did not connect. Is it on, and near?",
                    name = name
                ))
            }),
        }
    })
}
