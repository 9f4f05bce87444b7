//! The radios, the networks in reach, and those that are saved.

use doorsill::model::machine::{Adjustment, Hotspot, SavedNetwork};
use doorsill::tr;

use crate::controls::Glyph;
use crate::controls::quick::{describe, password};
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Form, Group, Row};

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let machine = settings.state.machine();
    let wifi = machine.wifi.as_ref();
    let on = wifi.filter(|wifi| wifi.on);
    let connection = describe::network(&machine).map(|(glyph, words)| {
        Row::new(tr!("Connection"), Form::Text)
            .with_glyph(glyph)
            .with_value(words)
    });
    let sign_in = machine.sign_in_page.as_ref().map(|_| {
        let open = || settings.state.adjust(Adjustment::SignIn {});
        Row::button(tr!("Sign in to the network"), open).with_glyph(Glyph::Warning)
    });
    let radio =
        wifi.map(|wifi| settings.switch_for(tr!("Wi-Fi"), wifi.on, |on| Adjustment::Wifi { on }));
    let flight = machine.flight_mode.map(|is_on| {
        settings.switch_for(tr!("Flight mode"), is_on, |on| Adjustment::FlightMode {
            on,
        })
    });
    let hidden = on.map(|_| {
        let ask = || password::ask_for_hidden(&settings.state);
        Row::button(tr!("Join a hidden network…"), ask).with_glyph(Glyph::Plus)
    });
    let switches = [
        connection,
        sign_in,
        radio.map(|row| row.with_glyph(Glyph::Wifi(4))),
        flight.map(|row| row.with_glyph(Glyph::Plane)),
        hidden,
    ];
    let in_reach = on
        .iter()
        .flat_map(|wifi| &wifi.networks)
        .map(|one| in_reach(one, settings));
    let saved = wifi
        .iter()
        .flat_map(|wifi| &wifi.saved)
        .map(|one| saved(one, settings));
    vec![
        Group::of(String::new(), switches),
        Group {
            keeps_places: true,
            ..Group::new(tr!("Wi-Fi networks"), in_reach)
        },
        Group::new(tr!("Saved networks"), saved),
    ]
}

fn in_reach(network: &Hotspot, settings: &'static Settings) -> Row {
    let own = network.clone();
    let join = move || {
        let Hotspot {
            id, name, active, ..
        } = own.clone();
        if !active {
            let request = Adjustment::Join {
                id: id.clone(),
                password: None,
            };
            settings.ask(&own.id, request, move |refusal| {
                match settings.page().is_some() {
                    true => password::follow_refusal(&settings.state, &id, &name, refusal),
                    false => settings.state.explain(Some(refusal)),
                }
            });
        }
    };
    let state = match (network.active, network.secured) {
        (true, _) => tr!("Connected"),
        (false, true) => String::new(),
        (false, false) => tr!("No password"),
    };
    let row = Row::button(network.name.clone(), join).with_id(network.id.clone());
    row.with_glyph(Glyph::Wifi(network.bars)).with_value(state)
}

fn saved(network: &SavedNetwork, settings: &'static Settings) -> Row {
    let (own, row) = (network.clone(), format!("saved {}", network.id));
    let id = row.clone();
    let ask = move || {
        let (row, forget) = (row.clone(), Adjustment::Forget { id: own.id.clone() });
        settings.pane.sheets.confirm(
            &tr!("Forget {name}?", name = own.name),
            &tr!("Its password and its settings are deleted."),
            &tr!("Forget"),
            move || settings.adjust(&row, forget.clone()),
        );
    };
    let row = Row::button(network.name.clone(), ask)
        .with_id(id)
        .with_value(tr!("Forget"));
    row.with_name(tr!("Forget {name}", name = network.name))
}
