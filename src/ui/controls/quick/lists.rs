//! The lists behind the card's switches.

use std::rc::Rc;

use doorsill::api::link::Refusal;
use doorsill::model::machine::{Adjustment, Helper, Machine};
use doorsill::model::settings::Page;
use doorsill::tr;

use super::list::{self, Item, Kind};
use super::machine_state::MachineState;
use super::{describe, password};
use crate::controls::Glyph;

fn explain(state: &Rc<MachineState>, _: &Item, refusal: Refusal) {
    state.explain(Some(refusal));
}

fn choice(id: &str, name: String, glyph: Glyph, is_current: bool, adjustment: Adjustment) -> Item {
    let adjustment = Some(adjustment).filter(|_| !is_current);
    Item {
        id: id.to_owned(),
        name,
        glyph,
        is_current,
        is_secured: false,
        adjustment,
    }
}

/// The only row of a list whose radio is off.
fn turn_on(adjustment: Adjustment) -> Vec<Item> {
    vec![choice("", tr!("Turn on"), Glyph::Power, false, adjustment)]
}

pub fn open_networks(state: &Rc<MachineState>) {
    let items = |machine: &Machine| {
        let wifi = machine.wifi.as_ref()?;
        let networks = wifi.networks.iter().map(|one| {
            let join = Adjustment::Join {
                id: one.id.clone(),
                password: None,
            };
            Item {
                is_secured: one.secured,
                ..choice(
                    &one.id,
                    one.name.clone(),
                    Glyph::Wifi(one.bars),
                    one.active,
                    join,
                )
            }
        });
        let sign_in = machine.sign_in_page.as_ref().map(|_| {
            let title = tr!("Sign in to the network");
            choice(
                "sign-in",
                title,
                Glyph::Warning,
                false,
                Adjustment::SignIn {},
            )
        });
        Some(if wifi.on {
            sign_in.into_iter().chain(networks).collect()
        } else {
            turn_on(Adjustment::Wifi { on: true })
        })
    };
    state.ask(Adjustment::Scan {}, drop);
    list::open(
        state,
        Kind {
            title: tr!("Wi-Fi networks"),
            items,
            when_empty: tr!("No network is in reach."),
            helper: Some(Helper::Network),
            page: Some((Page::Network, tr!("Network settings…"))),
            is_choice: false,
            refused: |state, item, refusal| {
                password::follow_refusal(state, &item.id, &item.name, refusal)
            },
        },
    );
}

pub fn open_devices(state: &Rc<MachineState>) {
    let items = |machine: &Machine| {
        let bluetooth = machine.bluetooth.as_ref()?;
        let devices = bluetooth.devices.iter().map(|one| {
            let toggle = Adjustment::Connect {
                id: one.id.clone(),
                on: !one.connected,
            };
            Item {
                is_current: one.connected,
                ..choice(
                    &one.id,
                    one.name.clone(),
                    describe::device_glyph(one),
                    false,
                    toggle,
                )
            }
        });
        Some(if bluetooth.on {
            devices.collect()
        } else {
            turn_on(Adjustment::Bluetooth { on: true })
        })
    };
    let kind = Kind {
        title: tr!("Bluetooth devices"),
        items,
        when_empty: tr!("No device is paired."),
        helper: Some(Helper::Bluetooth),
        page: Some((Page::Bluetooth, tr!("Pair a device…"))),
        is_choice: false,
        refused: explain,
    };
    list::open(state, kind);
}

pub fn open_outputs(state: &Rc<MachineState>) {
    let items = |machine: &Machine| {
        let outputs = machine.outputs.iter().map(|one| {
            choice(
                &one.id,
                one.name.clone(),
                Glyph::Speaker(2),
                one.active,
                Adjustment::Output { id: one.id.clone() },
            )
        });
        machine.volume.map(|_| outputs.collect())
    };
    open_choice(state, tr!("Sound output"), items, Some(Helper::Sound));
}

pub fn open_profiles(state: &Rc<MachineState>) {
    let items = |machine: &Machine| {
        let profiles = machine.profiles.as_ref()?;
        let all = profiles.offered.iter().map(|id| {
            choice(
                id,
                describe::profile(id),
                Glyph::Gauge,
                *id == profiles.active,
                Adjustment::Profile { id: id.clone() },
            )
        });
        Some(all.collect())
    };
    open_choice(state, tr!("Power mode"), items, None);
}

fn open_choice(
    state: &Rc<MachineState>,
    title: String,
    items: fn(&Machine) -> Option<Vec<Item>>,
    helper: Option<Helper>,
) {
    let kind = Kind {
        title,
        items,
        when_empty: String::new(),
        helper,
        page: None,
        is_choice: true,
        refused: explain,
    };
    list::open(state, kind);
}
