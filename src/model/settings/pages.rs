//! The settings' pages, and what the machine must have for a page or a control to show.

use serde::{Deserialize, Serialize};

use crate::tr;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Page {
    Home,
    Displays,
    Sound,
    Network,
    Bluetooth,
    Keyboard,
    Power,
    Notifications,
    About,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Need {
    Nothing,
    /// We hear what apps send.
    Badges,
    Battery,
    Bluetooth,
    /// The compositor lets us set the monitors up.
    Displays,
    Gamma,
    /// The compositor lets us set the keyboard and the touchpad up.
    Input,
    /// We can keep a surface above the apps.
    Layers,
    Network,
    /// The compositor has been started from our files, so its defaults are ours.
    OurSession,
    /// A sensor tells which way up the built-in screen is.
    Sensor,
    /// We can show the status bar and the shade.
    Shade,
    Sound,
}

/// The needs that are met.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Abilities(u32);

impl Abilities {
    pub const NONE: Self = Self(0);

    pub fn of(needs: impl IntoIterator<Item = (Need, bool)>) -> Self {
        let bits = needs
            .into_iter()
            .map(|(need, is_met)| u32::from(is_met) << need as u32);
        Self(bits.fold(0, |all, bit| all | bit))
    }

    pub fn has(self, need: Need) -> bool {
        need == Need::Nothing || self.0 & (1 << need as u32) != 0
    }
}

impl Page {
    pub const ALL: [Self; 9] = [
        Self::Home,
        Self::Displays,
        Self::Sound,
        Self::Network,
        Self::Bluetooth,
        Self::Keyboard,
        Self::Power,
        Self::Notifications,
        Self::About,
    ];

    /// As `doorsill settings` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Home => "home",
            Self::Displays => "displays",
            Self::Sound => "sound",
            Self::Network => "network",
            Self::Bluetooth => "bluetooth",
            Self::Keyboard => "keyboard",
            Self::Power => "power",
            Self::Notifications => "notifications",
            Self::About => "about",
        }
    }

    pub fn named(name: &str) -> Result<Self, String> {
        let name = match name {
            "input" | "pointer" => "keyboard",
            "lock" => "power",
            name => name,
        };
        let page = Self::ALL.into_iter().find(|page| page.name() == name);
        page.ok_or_else(|| format!("expected one of {}", Self::ALL.map(Self::name).join(", ")))
    }

    pub fn title(self) -> String {
        match self {
            Self::Home => tr!("Home"),
            Self::Displays => tr!("Displays"),
            Self::Sound => tr!("Sound"),
            Self::Network => tr!("Network"),
            Self::Bluetooth => tr!("Bluetooth"),
            Self::Keyboard => tr!("Keyboard and pointer"),
            Self::Power => tr!("Lock and power"),
            Self::Notifications => tr!("Notifications"),
            Self::About => tr!("About"),
        }
    }

    /// What it holds, above all what is no key. The search reads this too.
    pub fn summary(self) -> String {
        match self {
            Self::Home => tr!("Wallpaper, widgets, hidden apps"),
            Self::Displays => tr!("Monitors, scale, resolution, rotation"),
            Self::Sound => tr!("Volume, speakers, headphones, microphone"),
            Self::Network => tr!("Wi-Fi, flight mode"),
            Self::Bluetooth => tr!("Pair a gamepad, headphones or a keyboard"),
            Self::Keyboard => tr!("Layouts, touchpad, touch screen"),
            Self::Power => tr!("Battery, sleep, passcode"),
            Self::Notifications => tr!("Do not disturb, badges"),
            Self::About => tr!("Version, faults and their remedies"),
        }
    }

    /// What else people call the things on it, for the search.
    pub fn keywords(self) -> String {
        match self {
            Self::Home => tr!(
                "background; dark mode; light mode; theme; appearance; TV; settings; preferences"
            ),
            Self::Displays => {
                tr!("screen; brightness; zoom; text size; projector; HDMI; blue light")
            }
            Self::Sound => tr!("audio; mute; loud; quiet; headset"),
            Self::Network => tr!("wireless; WLAN; internet; Ethernet; hotspot; airplane mode"),
            Self::Bluetooth => tr!("controller; mouse; earbuds; speaker; connect a device"),
            Self::Keyboard => tr!("typing; language; mouse; trackpad; scrolling; controller"),
            Self::Power => tr!("PIN; screensaver; timeout; energy; performance; standby"),
            Self::Notifications => tr!("alerts; banners; silence; DND"),
            Self::About => tr!("help; problems; system information"),
        }
    }

    pub fn need(self) -> Need {
        match self {
            Self::Displays => Need::Displays,
            Self::Sound => Need::Sound,
            Self::Network => Need::Network,
            Self::Bluetooth => Need::Bluetooth,
            _ => Need::Nothing,
        }
    }
}
