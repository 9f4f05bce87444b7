//! The outputs or the inputs of the sound server, and the commands that change them.

use std::ffi::{CStr, CString};
use std::io;

use doorsill::model::machine::{Amount, Output, Volume, percent_of};
use doorsill::model::text::plain;
use doorsill::platform::pulse::{Device, Direction, Port, Pulse};
use doorsill::tr;
use pulseaudio::protocol::{self, ChannelVolume, Command};

const FULL: u32 = 0x10000;
const MAX_LISTED: usize = 32;

pub struct Side {
    direction: Direction,
    all: Vec<Device>,
    default: Option<CString>,
}

/// What the user can pick: a device, or one of its ports if it has several to choose from.
type Choice<'a> = (&'a Device, Option<&'a Port>);

fn text(name: &CStr) -> String {
    plain(&name.to_string_lossy())
}

fn id_of((device, port): Choice<'_>) -> String {
    match port {
        Some(port) => format!("{}:{}", text(&device.name), text(&port.name)),
        None => text(&device.name),
    }
}

fn is_in_use(port: &Port, device: &Device) -> bool {
    device.active_port.as_ref() == Some(&port.name)
}

fn choices_in(device: &Device) -> Vec<Choice<'_>> {
    let usable = |port: &&Port| !port.is_unplugged || is_in_use(port, device);
    let ports = device.ports.iter().filter(usable);
    match ports.clone().count() {
        0 | 1 => vec![(device, None)],
        _ => ports.map(|port| (device, Some(port))).collect(),
    }
}

fn loudest(device: &Device) -> u32 {
    let levels = device.volume.channels().iter();
    levels.map(protocol::Volume::as_u32).max().unwrap_or(0)
}

impl Side {
    pub async fn read(
        pulse: &mut Pulse,
        direction: Direction,
        default: Option<CString>,
    ) -> io::Result<Self> {
        let mut all = pulse.devices(direction).await?;
        // Either server makes this one up when there is no device.
        all.retain(|device| device.name.as_c_str() != c"auto_null");
        Ok(Self {
            direction,
            all,
            default,
        })
    }

    fn is_default(&self, device: &Device) -> bool {
        self.default.as_ref() == Some(&device.name)
    }

    fn active(&self) -> Option<&Device> {
        self.all.iter().find(|device| self.is_default(device))
    }

    pub fn volume(&self) -> Option<Volume> {
        self.active().map(|device| Volume {
            percent: percent_of(loudest(device), FULL),
            muted: device.is_muted,
        })
    }

    pub fn listed(&self) -> Vec<Output> {
        let describe = |(device, port): Choice<'_>| {
            let card = text(device.description.as_ref().unwrap_or(&device.name));
            let name = match port {
                Some(port) => {
                    let jack = text(port.description.as_ref().unwrap_or(&port.name));
                    tr!("{port} ({device})", port = jack, device = card)
                }
                None => card,
            };
            Output {
                id: id_of((device, port)),
                name,
                active: self.is_default(device) && port.is_none_or(|port| is_in_use(port, device)),
            }
        };
        let choices = self.all.iter().flat_map(choices_in);
        choices.take(MAX_LISTED).map(describe).collect()
    }

    /// The balance between the channels stays.
    pub fn to_set_volume(&self, amount: Amount) -> Option<Vec<Command>> {
        let device = self.active()?;
        let before = u64::from(loudest(device));
        let percent = amount.from(percent_of(loudest(device), FULL));
        let after = u64::from(percent) * u64::from(FULL) / 100;
        let mut volume = ChannelVolume::empty();
        for channel in device.volume.channels() {
            let level = (u64::from(channel.as_u32()) * after).checked_div(before);
            let level = level.unwrap_or(after) as u32;
            volume.push(protocol::Volume::from_u32_clamped(level));
        }
        let change = protocol::SetDeviceVolumeParams {
            device_index: Some(device.index),
            device_name: None,
            volume,
        };
        Some(match (self.direction, amount) {
            // A microphone opens only when that is what the user has asked for.
            (Direction::Input, _) => vec![Command::SetSourceVolume(change)],
            (_, Amount::By(..=0) | Amount::To(0)) => vec![Command::SetSinkVolume(change)],
            // Whoever turns it up wants to hear something.
            _ => vec![Command::SetSinkVolume(change), self.to_mute(device, false)],
        })
    }

    fn to_mute(&self, device: &Device, mute: bool) -> Command {
        let change = protocol::SetDeviceMuteParams {
            device_index: Some(device.index),
            device_name: None,
            mute,
        };
        match self.direction {
            Direction::Output => Command::SetSinkMute(change),
            Direction::Input => Command::SetSourceMute(change),
        }
    }

    pub fn to_toggle_mute(&self) -> Option<Vec<Command>> {
        let device = self.active()?;
        Some(vec![self.to_mute(device, !device.is_muted)])
    }

    /// A device's own name picks it with whichever port it has in use.
    pub fn to_choose(&self, id: &str) -> Option<Vec<Command>> {
        let whole = self.all.iter().map(|device| (device, None));
        let mut choices = self.all.iter().flat_map(choices_in).chain(whole);
        let (device, port) = choices.find(|choice| id_of(*choice) == id)?;
        let port = port.map(|port| protocol::SetPortParams {
            index: Some(device.index),
            name: None,
            port_name: port.name.clone(),
        });
        let name = device.name.clone();
        let (port, default) = match self.direction {
            Direction::Output => (
                port.map(Command::SetSinkPort),
                Command::SetDefaultSink(name),
            ),
            Direction::Input => (
                port.map(Command::SetSourcePort),
                Command::SetDefaultSource(name),
            ),
        };
        Some(port.into_iter().chain([default]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cards_jacks_are_offered_while_something_is_plugged_into_them() {
        let port = |name: &CStr, is_unplugged| Port {
            name: name.into(),
            description: None,
            is_unplugged,
        };
        let with_headphones = |are_unplugged| Side {
            direction: Direction::Output,
            all: vec![Device {
                index: 1,
                name: c"card".into(),
                description: Some(c"Built-in".into()),
                volume: ChannelVolume::empty(),
                is_muted: false,
                ports: vec![port(c"Speakers", false), port(c"Headphones", are_unplugged)],
                active_port: Some(c"Speakers".into()),
            }],
            default: Some(c"card".into()),
        };
        let names = |side: &Side| {
            let all = side.listed().into_iter();
            all.map(|one| format!("{} {}", one.name, one.active))
                .collect::<Vec<_>>()
        };
        assert_eq!(names(&with_headphones(true)), ["Built-in true"]);
        let side = with_headphones(false);
        assert_eq!(
            names(&side),
            ["Speakers (Built-in) true", "Headphones (Built-in) false"]
        );
        assert!(matches!(
            &side.to_choose(&side.listed()[1].id).unwrap()[..],
            [Command::SetSinkPort(port), Command::SetDefaultSink(_)] if port.port_name == c"Headphones"
        ));
        assert!(matches!(
            side.to_choose("card").unwrap()[..],
            [Command::SetDefaultSink(_)]
        ));
        assert!(side.to_choose("card:Line").is_none());
    }
}
