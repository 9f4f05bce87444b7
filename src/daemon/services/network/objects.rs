//! NetworkManager's radios and access points.

use doorsill::model::text::plain;
use doorsill::platform::dbus::network_manager::{ACCESS_POINT, DEVICE, WIRELESS};
use doorsill::platform::dbus::peer::{Objects, list, number, text};
use serde_json::Value;

const PRIVACY: u64 = 0x1;
const PSK: u64 = 0x100;
const SAE: u64 = 0x400;
/// Encryption without a password, and the step towards it.
const OWE: u64 = 0x800 | 0x1000;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Security {
    Open,
    /// With NetworkManager's name for the way that it is used.
    Password(&'static str),
    /// WEP, or an account of one's own.
    Unusual,
}

pub struct Point<'a> {
    pub path: &'a str,
    pub radio: &'a str,
    properties: &'a Value,
}

fn bytes(ssid: &Value) -> Vec<u8> {
    list(ssid)
        .iter()
        .take(32)
        .map(|byte| number(byte) as u8)
        .collect()
}

pub fn id_of(ssid: &Value) -> String {
    bytes(ssid)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// The Wi-Fi devices that NetworkManager looks after.
pub fn radios(objects: &Objects) -> impl Iterator<Item = (&str, &Value)> {
    objects
        .with(WIRELESS)
        .filter(|(path, _)| objects.get(&(*path).into(), DEVICE)["Managed"] == true)
}

/// The strongest first.
pub fn points(objects: &Objects) -> Vec<Point<'_>> {
    let mut all = Vec::new();
    for (radio, properties) in radios(objects) {
        all.extend(list(&properties["AccessPoints"]).iter().map(|path| Point {
            path: text(path),
            radio,
            properties: objects.get(path, ACCESS_POINT),
        }));
    }
    all.sort_by_key(|point| std::cmp::Reverse(point.strength()));
    all
}

impl Point<'_> {
    pub fn ssid(&self) -> Vec<u8> {
        bytes(&self.properties["Ssid"])
    }

    pub fn id(&self) -> String {
        id_of(&self.properties["Ssid"])
    }

    pub fn name(&self) -> String {
        plain(&String::from_utf8_lossy(&self.ssid()))
    }

    pub fn strength(&self) -> u64 {
        number(&self.properties["Strength"])
    }

    pub fn security(&self) -> Security {
        let ways = number(&self.properties["WpaFlags"]) | number(&self.properties["RsnFlags"]);
        match ways {
            _ if ways & PSK != 0 => Security::Password("wpa-psk"),
            _ if ways & SAE != 0 => Security::Password("sae"),
            _ if ways & OWE != 0 => Security::Open,
            0 if number(&self.properties["Flags"]) & PRIVACY == 0 => Security::Open,
            _ => Security::Unusual,
        }
    }
}
