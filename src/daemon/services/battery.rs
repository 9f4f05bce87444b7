//! The battery and the lid, from UPower, which sums up several batteries.

use doorsill::model::machine::Battery;
use doorsill::platform::dbus::broker;
use doorsill::platform::dbus::peer::{Peer, number};
use zbus::Connection;

use super::watch::Watch;
use crate::daemon::post::Post;

/// It is also the interface of the object at `ROOT`.
const NAME: &str = "org.freedesktop.UPower";
const ROOT: &str = "/org/freedesktop/UPower";
const DISPLAY_DEVICE: &str = "/org/freedesktop/UPower/devices/DisplayDevice";
/// Charging, full, and held back by a charge limit.
const PLUGGED_IN: [u64; 3] = [1, 4, 5];
/// A longer estimate comes from a reading just after waking, and is wrong.
const MAX_MINUTES: u64 = 48 * 60;

#[derive(Default)]
pub struct State {
    pub battery: Option<Battery>,
    pub minutes_left: Option<u32>,
    /// A battery that is not charging may still be on the mains.
    pub is_on_battery: bool,
    pub is_lid_closed: bool,
}

/// UPower runs only once some program has asked for it, so we ask.
pub fn watch(bus: &Connection, post: Post<Option<State>>) -> Watch {
    let own = bus.clone();
    glib::spawn_future_local(async move { broker::start(&own, NAME).await });
    Watch::start(bus, (NAME, Some(ROOT)), read, post)
}

async fn read(peer: &Peer) -> zbus::Result<Option<State>> {
    let device = peer.properties(DISPLAY_DEVICE, "org.freedesktop.UPower.Device");
    let device = device.await.unwrap_or_default();
    let machine = peer.properties(ROOT, NAME).await.unwrap_or_default();
    let percent = device["Percentage"]
        .as_f64()
        .filter(|_| device["IsPresent"] == true);
    let battery = percent.map(|percent| Battery {
        percent: (percent.round() as u32).min(100),
        charging: PLUGGED_IN.contains(&number(&device["State"])),
    });
    let minutes = battery.map(|battery| match battery.charging {
        true => number(&device["TimeToFull"]) / 60,
        false => number(&device["TimeToEmpty"]) / 60,
    });
    let minutes = minutes.filter(|minutes| (1..=MAX_MINUTES).contains(minutes));
    Ok(Some(State {
        battery,
        minutes_left: minutes.map(|minutes| minutes as u32),
        is_on_battery: machine["OnBattery"] == true,
        is_lid_closed: machine["LidIsClosed"] == true,
    }))
}
