//! The machine's battery, network, sound, screen and media: how they stand, and how they can be
//! adjusted. Nothing here does I/O.

mod adjustment;
mod helpers;
mod levels;

pub use adjustment::{Adjustment, Amount, Password, Transport};
pub use helpers::Helper;
pub use levels::{LEAST_BRIGHTNESS, LowBattery, brightness_level, percent_of};
use serde::{Deserialize, Serialize};

/// A part is `None` where there is no such device, or its service does not answer.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Machine {
    pub battery: Option<Battery>,
    /// Until the battery is empty, or while it charges until it is full.
    pub minutes_left: Option<u32>,
    pub network: Option<Network>,
    /// A page that leads to the network's own, while that wants the user to sign in.
    pub sign_in_page: Option<String>,
    /// Whether every radio is off. `None` if there is none.
    pub flight_mode: Option<bool>,
    pub volume: Option<Volume>,
    pub brightness: Option<Brightness>,
    pub media: Option<Media>,
    pub outputs: Vec<Output>,
    pub microphone: Option<Volume>,
    pub inputs: Vec<Output>,
    pub wifi: Option<Wifi>,
    pub bluetooth: Option<Bluetooth>,
    pub pairing: Option<PairingQuestion>,
    pub profiles: Option<Profiles>,
    pub dark: Option<bool>,
    pub rotation_lock: Option<bool>,
    pub night_light: Option<bool>,
    /// `None` unless we are the notification server.
    pub do_not_disturb: Option<bool>,
}

impl Machine {
    /// Whether any service has something to show. The style alone is not worth a button.
    pub fn has_any(&self) -> bool {
        *self
            != Self {
                dark: self.dark,
                ..Self::default()
            }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Battery {
    pub percent: u32,
    /// Also once it is full.
    pub charging: bool,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Network {
    pub connected: bool,
    pub kind: Option<Medium>,
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Medium {
    Wired,
    Wifi,
    Mobile,
    Other,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Volume {
    pub percent: u32,
    pub muted: bool,
}

/// A device or a jack for sound, going out or coming in.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Output {
    pub id: String,
    pub name: String,
    pub active: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Brightness {
    pub percent: u32,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Media {
    /// The player's app.
    pub id: Option<String>,
    pub title: String,
    pub playing: bool,
    pub artist: String,
    /// The cover's file, unless the cover is on the web.
    pub art: Option<String>,
    pub has_previous: bool,
    pub has_next: bool,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Wifi {
    pub on: bool,
    /// One for each name: the joined one, and then the strongest first.
    pub networks: Vec<Hotspot>,
    /// Those with a profile, in reach or not.
    #[serde(default)]
    pub saved: Vec<SavedNetwork>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct SavedNetwork {
    /// As a [`Hotspot`] has it.
    pub id: String,
    pub name: String,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Hotspot {
    /// Its name's bytes in hexadecimal, since they need not be text.
    pub id: String,
    pub name: String,
    /// 1 to 4.
    pub bars: u32,
    pub secured: bool,
    pub active: bool,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Bluetooth {
    pub on: bool,
    /// Those that are paired.
    pub devices: Vec<BluetoothDevice>,
    /// Those that could be paired.
    #[serde(default)]
    pub nearby: Vec<BluetoothDevice>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct BluetoothDevice {
    pub id: String,
    pub name: String,
    pub connected: bool,
    /// In percent.
    pub battery: Option<u32>,
    /// BlueZ's name for its icon, such as `input-gaming`.
    pub kind: Option<String>,
}

/// What the user must do for a device to be paired.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct PairingQuestion {
    /// An answer names it, so that it cannot count for a later question.
    pub number: u32,
    /// The device's.
    pub name: String,
    pub kind: PairingKind,
    pub code: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PairingKind {
    /// Say whether the device shows the same code.
    Compare,
    /// Type the code on the device.
    TypeThere,
    /// Type the device's PIN, of up to 16 characters.
    EnterPin,
    /// Type the number that the device shows.
    EnterPasskey,
    /// Say whether the device may connect.
    Allow,
}

impl PairingKind {
    /// Whether this could be the code that is asked for.
    pub fn accepts(self, code: &str) -> bool {
        match self {
            Self::EnterPin => (1..=16).contains(&code.len()) && !code.contains('\0'),
            Self::EnterPasskey => {
                (1..=6).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_digit())
            }
            _ => true,
        }
    }
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Profiles {
    pub active: String,
    pub offered: Vec<String>,
}
