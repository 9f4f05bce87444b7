//! Which way up the machine is held, from iio-sensor-proxy.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::platform::dbus::peer::{Peer, text};
use doorsill::platform::dbus::sensors::{NAME, PATH, SensorsProxy};
use zbus::Connection;

use super::watch::Watch;
use crate::daemon::post::Post;

/// There is an accelerometer.
#[derive(Clone, Copy)]
pub struct Reading {
    /// The rotation that suits. `None` while the machine lies flat, or the sensor rests.
    pub rotation: Option<u32>,
}

pub struct Sensor {
    watch: Watch,
    is_wanted: Rc<Cell<bool>>,
}

impl Sensor {
    pub fn start(bus: &Connection, post: Post<Option<Reading>>) -> Self {
        let is_wanted = Rc::new(Cell::new(false));
        let wanted = is_wanted.clone();
        // The unique name of the service that has our claim. One that has restarted has not.
        let claimed = RefCell::new(String::new());
        let read = async move |peer: &Peer| {
            let is_claimed = *claimed.borrow() == peer.owner();
            let sensors: SensorsProxy<'_> = peer.proxy(PATH).await?;
            if wanted.get() && !is_claimed {
                sensors.claim_accelerometer().await?;
                claimed.replace(peer.owner().to_owned());
            } else if !wanted.get() && is_claimed {
                claimed.take();
                sensors.release_accelerometer().await?;
            }
            let state = peer.properties(PATH, NAME).await?;
            let rotation = match text(&state["AccelerometerOrientation"]) {
                _ if claimed.borrow().is_empty() => None,
                "normal" => Some(0),
                "left-up" => Some(90),
                "bottom-up" => Some(180),
                "right-up" => Some(270),
                _ => None,
            };
            Ok((state["HasAccelerometer"] == true).then_some(Reading { rotation }))
        };
        Self {
            watch: Watch::start(bus, (NAME, Some(PATH)), read, post),
            is_wanted,
        }
    }

    /// It draws power while it reports.
    pub fn want(&self, is_wanted: bool) {
        if self.is_wanted.replace(is_wanted) != is_wanted {
            self.watch.refresher.ring();
        }
    }
}
