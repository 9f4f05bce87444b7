//! The battery, from UPower, which sums up several.

use doorsill::model::machine::Battery;
use doorsill::platform::dbus::peer::{Peer, number};
use zbus::Connection;

use super::watch::Watch;
use crate::daemon::post::Post;

const NAME: &str = "org.freedesktop.UPower";
const DISPLAY_DEVICE: &str = "/org/freedesktop/UPower/devices/DisplayDevice";
/// Charging, full, and held back by a charge limit.
const PLUGGED_IN: [u64; 3] = [1, 4, 5];

pub fn watch(bus: &Connection, post: Post<Option<Battery>>) -> Watch {
    Watch::start(bus, (NAME, Some(DISPLAY_DEVICE)), read, post)
}

async fn read(peer: &Peer) -> zbus::Result<Option<Battery>> {
    let device = peer
        .properties(DISPLAY_DEVICE, "org.freedesktop.UPower.Device")
        .await?;
    let percent = device["Percentage"]
        .as_f64()
        .filter(|_| device["IsPresent"] == true);
    Ok(percent.map(|percent| Battery {
        percent: (percent.round() as u32).min(100),
        charging: PLUGGED_IN.contains(&number(&device["State"])),
    }))
}
