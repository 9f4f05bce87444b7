//! Where sound goes and comes from, and how loud.

use doorsill::model::machine::{Adjustment, Output};
use doorsill::tr;

use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Choice, Group, Row};

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let machine = settings.state.machine();
    let devices = |title, all: &[Output], adjustment: fn(String) -> Adjustment| {
        let choice = |one: &Output| {
            let id = one.id.clone();
            Choice::new(one.name.clone(), one.active, move || {
                settings.state.adjust(adjustment(id.clone()))
            })
        };
        Row::choice(title, all.iter().map(choice))
    };
    let output = [
        machine
            .volume
            .map(|now| Row::slider(tr!("Volume"), now.percent, 0, Adjustment::Volume)),
        machine
            .volume
            .map(|now| settings.switch_for(tr!("Mute"), now.muted, |_| Adjustment::Mute)),
        devices(tr!("Sound output"), &machine.outputs, |id| {
            Adjustment::Output { id }
        }),
    ];
    let microphone = machine.microphone;
    let input = [
        microphone.map(|now| {
            Row::slider(
                tr!("Microphone level"),
                now.percent,
                0,
                Adjustment::Microphone,
            )
        }),
        microphone.map(|now| {
            settings.switch_for(tr!("Mute the microphone"), now.muted, |_| {
                Adjustment::MuteMicrophone
            })
        }),
        devices(tr!("Sound input"), &machine.inputs, |id| {
            Adjustment::Input { id }
        }),
    ];
    vec![
        Group::of(tr!("Speakers and headphones"), output),
        Group::of(tr!("Microphone"), input),
    ]
}
