//! The machine's services, a file each. Any may be absent, come late, hang or restart. Only UPower
//! is started from here.

mod battery;
mod bluetooth;
mod brightness;
mod flight_mode;
mod indicator;
mod media;
mod network;
mod profiles;
mod sensor;
mod sound;
mod style;
mod watch;

use std::pin::Pin;

use async_channel::Sender;
use doorsill::model::RequestError;
use doorsill::model::machine::{
    Adjustment, Bluetooth, Brightness, LowBattery, Machine, Profiles, Transport,
};
use doorsill::platform::dbus::bus;
use doorsill::platform::event_loop::Job;
use doorsill::platform::process::host;
use doorsill::storage::pictures::Indication;
use zbus::Connection;

use self::bluetooth::pairing::{self, Pairing};
use self::brightness::BrightnessService;
use self::media::MediaPlayers;
use self::network::{Credentials, Given};
use self::sensor::{Reading, Sensor};
use self::sound::Sound;
use self::watch::{Watch, absent};
use super::post::Post;

pub enum Report {
    SystemBus(Option<Connection>),
    Battery(Option<battery::State>),
    Bluetooth(Option<Bluetooth>),
    Brightness(Option<Brightness>),
    Media(media::Report),
    Network(Option<network::State>),
    Pairing(pairing::Report),
    /// Under which of its names.
    Profiles(usize, Option<Profiles>),
    Sensor(Option<Reading>),
    Sound(Option<sound::State>),
}

pub type Adjusting = Pin<Box<dyn Future<Output = Result<(), RequestError>>>>;

struct OnSystemBus {
    battery: Watch,
    bluetooth: Watch,
    brightness: BrightnessService,
    network: Watch,
    profiles: [Watch; 2],
    sensor: Sensor,
}

pub struct Services {
    machine: Machine,
    pub is_lid_closed: bool,
    pub is_on_battery: bool,
    /// `None` without an accelerometer.
    pub posture: Option<Reading>,
    /// Whether mobile data is on. `None` without a modem.
    mobile: Option<bool>,
    before_flight: Option<flight_mode::Radios>,
    profiles: [Option<Profiles>; 2],
    system: Option<OnSystemBus>,
    pairing: Pairing,
    players: Option<MediaPlayers>,
    sound: Option<Sound>,
    low_battery: LowBattery,
    /// `None` where there is no layer for it.
    indicator: Option<(Sender<Indication>, Job)>,
    post: Post<Report>,
}

impl Services {
    pub fn new(has_layers: bool, post: Post<Report>) -> Self {
        let (signs, wanted) = async_channel::bounded(1);
        Self {
            machine: Machine::default(),
            is_lid_closed: false,
            is_on_battery: false,
            posture: None,
            mobile: None,
            before_flight: None,
            profiles: Default::default(),
            system: None,
            pairing: Pairing::new(post.of(Report::Pairing)),
            players: None,
            sound: None,
            low_battery: LowBattery::default(),
            indicator: has_layers.then(|| (signs, indicator::show_from(wanted))),
            post,
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Begins to listen, unless it has begun.
    pub fn start(&mut self, session_bus: Option<&Connection>) {
        if self.sound.is_none() {
            self.sound = Some(Sound::start(self.post.of(Report::Sound)));
            self.players =
                session_bus.map(|bus| MediaPlayers::start(bus, self.post.of(Report::Media)));
            self.post
                .send_result(async { Report::SystemBus(bus::system().await.ok()) });
        }
    }

    /// Our screens know the style, so the daemon need not load GSettings.
    pub fn set_dark(&mut self, is_dark: bool) {
        self.machine.dark = host::find_program(style::PROGRAM, None).map(|_| is_dark);
    }

    pub fn set_do_not_disturb(&mut self, is_on: Option<bool>) {
        self.machine.do_not_disturb = is_on;
    }

    /// These are keys of the configuration. `None` where the machine has no use for one.
    pub fn set_display_switches(&mut self, rotation_lock: Option<bool>, night_light: Option<bool>) {
        (self.machine.rotation_lock, self.machine.night_light) = (rotation_lock, night_light);
    }

    pub fn want_sensor(&self, is_wanted: bool) {
        self.system
            .iter()
            .for_each(|all| all.sensor.want(is_wanted));
    }

    pub fn handle(&mut self, report: Report) {
        let Self { machine, post, .. } = self;
        match report {
            Report::SystemBus(bus) => {
                self.system = bus.map(|bus| OnSystemBus {
                    battery: battery::watch(&bus, post.of(Report::Battery)),
                    bluetooth: bluetooth::watch(&bus, post.of(Report::Bluetooth)),
                    brightness: BrightnessService::start(&bus, post.of(Report::Brightness)),
                    network: network::watch(&bus, post.of(Report::Network)),
                    sensor: Sensor::start(&bus, post.of(Report::Sensor)),
                    profiles: std::array::from_fn(|which| {
                        profiles::watch(
                            &bus,
                            which,
                            post.of(move |now| Report::Profiles(which, now)),
                        )
                    }),
                });
            }
            Report::Battery(state) => {
                let state = state.unwrap_or_default();
                (machine.battery, machine.minutes_left) = (state.battery, state.minutes_left);
                self.is_lid_closed = state.is_lid_closed;
                self.is_on_battery = state.is_on_battery;
            }
            Report::Bluetooth(bluetooth) => machine.bluetooth = bluetooth,
            Report::Pairing(report) => {
                self.pairing.handle(report);
                machine.pairing = self.pairing.question();
            }
            Report::Brightness(brightness) => machine.brightness = brightness,
            Report::Media(report) => {
                if let Some(players) = &mut self.players {
                    players.handle(report);
                    machine.media = players.media();
                }
            }
            Report::Network(state) => {
                self.mobile = state.as_ref().and_then(|state| state.mobile);
                (machine.network, machine.wifi, machine.sign_in_page) = state
                    .map(|state| (Some(state.network), state.wifi, state.sign_in_page))
                    .unwrap_or_default();
            }
            Report::Profiles(which, profiles) => {
                self.profiles[which] = profiles;
                machine.profiles = self.profiles.iter().flatten().next().cloned();
            }
            Report::Sensor(reading) => self.posture = reading,
            Report::Sound(state) => {
                let state = state.unwrap_or_default();
                (machine.volume, machine.outputs) = (state.volume, state.outputs);
                (machine.microphone, machine.inputs) = (state.microphone, state.inputs);
            }
        }
        self.machine.flight_mode = self.is_in_flight_mode();
    }

    /// The percentage that is left, if it has fallen to a level that the user has not heard of.
    pub fn take_warning(&mut self) -> Option<u32> {
        let battery = self.machine.battery?;
        self.low_battery
            .should_warn(battery)
            .then_some(battery.percent)
    }

    /// Asks each service again. One that hangs sends no signal to say so.
    pub fn refresh(&self) {
        if let Some(all) = &self.system {
            let watches = [
                &all.battery,
                &all.bluetooth,
                &all.brightness.watch,
                &all.network,
            ];
            watches
                .into_iter()
                .chain(&all.profiles)
                .for_each(|watch| watch.refresher.ring());
        }
        self.players.iter().for_each(MediaPlayers::refresh);
        self.sound.iter().for_each(Sound::refresh);
    }

    pub fn is_pairing(&self) -> bool {
        self.pairing.is_open()
    }

    pub fn stop_pairing(&mut self) {
        self.pairing.stop();
        self.machine.pairing = None;
    }

    pub fn adjust(&mut self, adjustment: Adjustment) -> Result<Adjusting, RequestError> {
        let machine = &self.machine;
        let system = |is_there: bool| self.system.as_ref().filter(|_| is_there).ok_or_else(absent);
        let radio = || system(machine.wifi.is_some()).map(|all| &all.network);
        let adapter = || system(machine.bluetooth.is_some()).map(|all| &all.bluetooth);
        Ok(match adjustment {
            Adjustment::Volume(_) | Adjustment::Mute | Adjustment::Output { .. } => {
                let sound = self.sound.as_ref().filter(|_| machine.volume.is_some());
                Box::pin(
                    sound
                        .ok_or(RequestError::Unsupported("there is no sound output"))?
                        .adjust(adjustment),
                )
            }
            Adjustment::Microphone(_) | Adjustment::MuteMicrophone | Adjustment::Input { .. } => {
                let sound = self.sound.as_ref().filter(|_| !machine.inputs.is_empty());
                let sound = sound.ok_or(RequestError::Unsupported("there is no microphone"))?;
                Box::pin(sound.adjust(adjustment))
            }
            Adjustment::Brightness(amount) => {
                let all = system(machine.brightness.is_some());
                Box::pin(
                    all.map_err(|_| RequestError::Unsupported("there is no backlight"))?
                        .brightness
                        .set(amount),
                )
            }
            Adjustment::Media(transport) => {
                let pressing = self
                    .players
                    .as_ref()
                    .and_then(|players| players.press(transport));
                Box::pin(
                    pressing.ok_or_else(|| {
                        RequestError::Failed("no player has anything to play".into())
                    })?,
                )
            }
            Adjustment::Wifi { on } => Box::pin(network::switch(radio()?, on)),
            Adjustment::Scan {} => Box::pin(network::scan(radio()?)),
            Adjustment::Join { id, password } => {
                let given = password.map_or(Given::Nothing, Given::Password);
                Box::pin(network::join(radio()?, id, given))
            }
            Adjustment::JoinWithAccount {
                id,
                user,
                password,
                domain,
            } => {
                let account = Credentials::account(&user, password, domain.as_deref())?;
                Box::pin(network::join(radio()?, id, Given::Account(account)))
            }
            Adjustment::JoinHidden { name, password } => {
                Box::pin(network::join_hidden(radio()?, name, password))
            }
            Adjustment::Forget { id } => Box::pin(network::forget(radio()?, id)),
            Adjustment::FlightMode { on } => self.set_flight_mode(on)?,
            // The first is a launch and the others are stored, so they do not come here.
            Adjustment::SignIn {}
            | Adjustment::RotationLock { .. }
            | Adjustment::NightLight { .. } => return Err(absent()),
            Adjustment::Bluetooth { on } => Box::pin(bluetooth::switch(adapter()?, on)),
            Adjustment::Connect { id, on } => Box::pin(bluetooth::connect(adapter()?, id, on)),
            Adjustment::Discover { on: true } => {
                adapter()?;
                Box::pin(self.pairing.search())
            }
            Adjustment::Discover { on: false } => {
                self.stop_pairing();
                Box::pin(async { Ok(()) })
            }
            Adjustment::Pair { id } => Box::pin(self.pairing.pair(adapter()?, id)),
            Adjustment::Answer {
                number,
                accept,
                code,
            } => {
                self.pairing.answer(number, accept, code)?;
                self.machine.pairing = None;
                Box::pin(async { Ok(()) })
            }
            Adjustment::Unpair { id } => Box::pin(bluetooth::unpair(adapter()?, id)),
            Adjustment::Profile { id } => {
                let offers =
                    |all: &Option<Profiles>| all.iter().any(|all| all.offered.contains(&id));
                let which = self.profiles.iter().position(offers).ok_or_else(absent)?;
                Box::pin(profiles::choose(&system(true)?.profiles[which], which, id))
            }
            Adjustment::Dark { on } => Box::pin(style::set_dark(on)),
            // With our own server it is a stored choice, and does not come here.
            Adjustment::DoNotDisturb { .. } => {
                return Err(RequestError::Unsupported(
                    "Doorsill is not this session's notification server",
                ));
            }
        })
    }

    /// Shows how things stand after an adjustment that was made without the card.
    pub fn indicate(&self, adjustment: &Adjustment) {
        let Machine {
            volume,
            microphone,
            brightness,
            media,
            ..
        } = &self.machine;
        let sign = match adjustment {
            Adjustment::Volume(_) | Adjustment::Mute => volume.map(|volume| match volume.muted {
                true => Indication::Muted(volume.percent),
                false => Indication::Volume(volume.percent),
            }),
            Adjustment::Microphone(_) | Adjustment::MuteMicrophone => {
                microphone.map(|level| match level.muted {
                    true => Indication::MicrophoneMuted(level.percent),
                    false => Indication::Microphone(level.percent),
                })
            }
            Adjustment::Brightness(_) => {
                brightness.map(|light| Indication::Brightness(light.percent))
            }
            Adjustment::Media(Transport::Next) => Some(Indication::Next),
            Adjustment::Media(Transport::Previous) => Some(Indication::Previous),
            Adjustment::Media(Transport::PlayPause) => media.as_ref().map(|media| {
                if media.playing {
                    Indication::Playing
                } else {
                    Indication::Paused
                }
            }),
            _ => None,
        };
        if let (Some(sign), Some((signs, _))) = (sign, &self.indicator) {
            let _ = signs.force_send(sign);
        }
    }
}
