//! The devices that are paired, and those that could be. It looks for them while it shows.

use std::time::Duration;

use doorsill::model::machine::{Adjustment, BluetoothDevice};
use doorsill::platform::event_loop::Job;
use doorsill::tr;

use crate::controls::Glyph;
use crate::controls::quick::describe;
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Choice, Form, Group, Row};

/// The daemon ends a search that is not asked for again.
const RENEWAL: Duration = Duration::from_secs(20);
/// A search costs power and makes headphones stutter, so it ends after five minutes.
const RENEWALS: u32 = 15;

#[derive(Default)]
pub enum Search {
    #[default]
    NotBegun,
    Running {
        _renewing: Job,
        _closing: Closing,
    },
    /// A device that has been found can still be paired, which opens the line again.
    Over {
        _closing: Closing,
    },
}

/// Dropping it ends the search and any pairing.
pub struct Closing(&'static Settings);

impl Drop for Closing {
    fn drop(&mut self) {
        self.0.state.ask(Adjustment::Discover { on: false }, drop);
    }
}

fn begin_search(settings: &'static Settings) -> Search {
    let renew = async move {
        for _ in 0..RENEWALS {
            settings.state.ask(Adjustment::Discover { on: true }, drop);
            glib::timeout_future(RENEWAL).await;
        }
        while !settings.busy.borrow().is_empty() {
            glib::timeout_future(RENEWAL).await;
        }
        // Not from inside the job, which this ends.
        glib::idle_add_local_once(move || {
            settings.findings.borrow_mut().search = Search::Over {
                _closing: Closing(settings),
            };
            settings.draw_soon();
        });
    };
    Search::Running {
        _renewing: Job::spawn(renew),
        _closing: Closing(settings),
    }
}

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let machine = settings.state.machine();
    let Some(bluetooth) = &machine.bluetooth else {
        return Vec::new();
    };
    let search = &mut settings.findings.borrow_mut().search;
    match (bluetooth.on, &search) {
        (true, Search::NotBegun) => *search = begin_search(settings),
        (true, _) => {}
        (false, _) => *search = Search::NotBegun,
    }
    let switch = settings.switch_for(tr!("Bluetooth"), bluetooth.on, |on| Adjustment::Bluetooth {
        on,
    });
    let paired = bluetooth
        .devices
        .iter()
        .map(|device| paired(device, bluetooth.on, settings));
    let state = match search {
        Search::NotBegun => None,
        Search::Running { .. } => Some(
            Row::new(tr!("Looking for devices…"), Form::Text)
                .with_note(tr!("Put the device into its pairing mode.")),
        ),
        // Looking again would end the pairing.
        Search::Over { .. } if !settings.busy.borrow().is_empty() => None,
        Search::Over { .. } => Some(Row::button(tr!("Look again"), || {
            settings.findings.borrow_mut().search = Search::NotBegun;
            settings.draw_soon();
        })),
    };
    let nearby = bluetooth
        .nearby
        .iter()
        .filter(|_| bluetooth.on)
        .map(|device| {
            let id = device.id.clone();
            let pair = move || settings.adjust(&id, Adjustment::Pair { id: id.clone() });
            let row = Row::button(device.name.clone(), pair).with_id(device.id.clone());
            row.with_glyph(describe::device_glyph(device))
                .with_value(tr!("Pair"))
        });
    vec![
        Group::new(String::new(), [switch.with_glyph(Glyph::Bluetooth)]),
        Group::new(tr!("Your devices"), paired),
        Group {
            keeps_places: true,
            ..Group::new(
                tr!("Devices nearby"),
                state
                    .map(|row| row.with_glyph(Glyph::Search))
                    .into_iter()
                    .chain(nearby),
            )
        },
    ]
}

fn paired(device: &BluetoothDevice, is_radio_on: bool, settings: &'static Settings) -> Row {
    let (id, on) = (device.id.clone(), !device.connected);
    let verb = if on {
        tr!("Connect")
    } else {
        tr!("Disconnect")
    };
    let connect = Choice {
        is_enabled: is_radio_on,
        ..Choice::new(verb, false, move || {
            settings.adjust(&id, Adjustment::Connect { id: id.clone(), on })
        })
    };
    let own = device.clone();
    let forget = Choice::new(tr!("Forget"), false, move || {
        let id = own.id.clone();
        settings.pane.sheets.confirm(
            &tr!("Forget {name}?", name = own.name),
            &tr!("You will have to pair it again to use it."),
            &tr!("Forget"),
            move || settings.adjust(&id, Adjustment::Unpair { id: id.clone() }),
        );
    });
    let battery = device
        .battery
        .map(|percent| tr!("Battery at {percent}%", percent = percent));
    Row::new(device.name.clone(), Form::Menu(vec![connect, forget]))
        .with_id(device.id.clone())
        .with_glyph(describe::device_glyph(device))
        .with_note(battery.unwrap_or_default())
        .with_value(if on { String::new() } else { tr!("Connected") })
}
