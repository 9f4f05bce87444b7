//! A glyph and words for each state.

use doorsill::model::machine::{Battery, BluetoothDevice, Machine, Medium, Volume};
use doorsill::{tr, trn};

use crate::controls::Glyph;

pub fn percent(percent: u32) -> String {
    tr!("{percent}%", percent = percent)
}

pub fn battery(battery: Battery) -> (Glyph, String) {
    let words = match battery {
        Battery {
            charging: false,
            percent,
        } => tr!("Battery at {percent}%", percent = percent),
        Battery { percent: 100, .. } => tr!("Fully charged"),
        Battery { percent, .. } => tr!("Charging, at {percent}%", percent = percent),
    };
    (Glyph::Battery(battery), words)
}

/// How long the battery will last, or needs to fill.
pub fn time_left(machine: &Machine) -> Option<String> {
    let time = match machine.minutes_left? {
        minutes @ ..60 => trn!("{count} min", "{count} min", minutes as usize),
        minutes => tr!(
            "{hours} h {minutes} min",
            hours = minutes / 60,
            minutes = minutes % 60
        ),
    };
    Some(match machine.battery?.charging {
        true => tr!("Full in {time}", time = time),
        false => tr!("{time} left", time = time),
    })
}

pub fn network(machine: &Machine) -> Option<(Glyph, String)> {
    let network = machine.network.as_ref()?;
    if !network.connected {
        return Some((Glyph::Offline, tr!("No network")));
    }
    if machine.sign_in_page.is_some() {
        return Some((Glyph::Warning, tr!("Sign-in needed")));
    }
    let mut hotspots = machine.wifi.iter().flat_map(|wifi| &wifi.networks);
    let glyph = match network.kind {
        Some(Medium::Wifi) => {
            Glyph::Wifi(hotspots.find(|one| one.active).map_or(4, |one| one.bars))
        }
        Some(Medium::Mobile) => Glyph::Mobile,
        _ => Glyph::Wired,
    };
    Some((
        glyph,
        network.name.clone().unwrap_or_else(|| tr!("Connected")),
    ))
}

pub fn volume(volume: Volume) -> (Glyph, String) {
    match volume {
        Volume { muted: true, .. } => (Glyph::Muted, tr!("Muted")),
        Volume { percent, .. } => (
            Glyph::Speaker(percent.div_ceil(50).min(2)),
            tr!("Volume at {percent}%", percent = percent),
        ),
    }
}

pub fn device_glyph(device: &BluetoothDevice) -> Glyph {
    match device.kind.as_deref().unwrap_or_default() {
        "audio-headphones" | "audio-headset" => Glyph::Headphones,
        "audio-card" => Glyph::Speaker(2),
        "computer" => Glyph::Monitor,
        "input-gaming" => Glyph::Gamepad,
        "input-keyboard" => Glyph::Keyboard,
        "input-mouse" => Glyph::Mouse,
        _ => Glyph::Bluetooth,
    }
}

pub fn profile(id: &str) -> String {
    match id {
        "power-saver" => tr!("Power saver"),
        "balanced" => tr!("Balanced"),
        "performance" => tr!("Performance"),
        other => other.to_owned(),
    }
}

pub fn switch(is_on: bool) -> String {
    if is_on { tr!("On") } else { tr!("Off") }
}
