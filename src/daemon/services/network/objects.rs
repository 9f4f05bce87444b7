//! NetworkManager's radios and access points.

use doorsill::model::encoding;
use doorsill::model::text::plain;
use doorsill::platform::dbus::network_manager::{ACCESS_POINT, DEVICE, WIRELESS};
use doorsill::platform::dbus::peer::{Objects, list, number, text};
use serde_json::Value;

const PRIVACY: u64 = 0x1;
pub const PSK: u64 = 0x100;
const ACCOUNT: u64 = 0x200;
const SAE: u64 = 0x400;
/// Encryption without a password, and the step towards it.
const OWE: u64 = 0x800 | 0x1000;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Security {
    Open,
    /// With NetworkManager's name for the way that it is used.
    Password(&'static str),
    /// Each user has a name and a password.
    Account,
    /// WEP, and what else is rare.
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

pub fn name_of(ssid: &Value) -> String {
    let locale = glib::language_names().first().map(ToString::to_string);
    plain(&encoding::decode_name(
        &bytes(ssid),
        &locale.unwrap_or_default(),
    ))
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

/// NetworkManager's path for no object.
const NOWHERE: &str = "/";

impl<'a> Point<'a> {
    /// For a network that does not announce itself. `properties` are those that it would have.
    pub fn hidden(radio: &'a str, properties: &'a Value) -> Self {
        Self {
            path: NOWHERE,
            radio,
            properties,
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.path == NOWHERE
    }

    pub fn ssid(&self) -> Vec<u8> {
        bytes(&self.properties["Ssid"])
    }

    pub fn id(&self) -> String {
        id_of(&self.properties["Ssid"])
    }

    pub fn name(&self) -> String {
        name_of(&self.properties["Ssid"])
    }

    pub fn strength(&self) -> u64 {
        number(&self.properties["Strength"])
    }

    pub fn security(&self) -> Security {
        let ways = number(&self.properties["WpaFlags"]) | number(&self.properties["RsnFlags"]);
        match ways {
            _ if ways & PSK != 0 => Security::Password("wpa-psk"),
            _ if ways & SAE != 0 => Security::Password("sae"),
            _ if ways & ACCOUNT != 0 => Security::Account,
            _ if ways & OWE != 0 => Security::Open,
            0 if number(&self.properties["Flags"]) & PRIVACY == 0 => Security::Open,
            _ => Security::Unusual,
        }
    }
}
