//! The card of quick settings. A control shows only while its service is there.

use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::machine::{Adjustment, Amount, LEAST_BRIGHTNESS, Machine};
use doorsill::tr;
use gtk::prelude::*;

use super::machine_state::{MachineState, Part};
use super::player::Player;
use super::{describe, list, notifications, tiles, tray};
use crate::controls::{Glyph, Place, Sign, Slider};
use crate::{controls, link};

/// The card's edge and paddings, on both sides together.
const FRAME: i32 = 38;

/// The grid's card, for where there is no shade. It has notifications and a tray only while there
/// is something in them.
pub fn open_card(state: &Rc<MachineState>, place: Place, open_power_menu: impl Fn() + 'static) {
    link::send(&FromScreen::RefreshMachine);
    let card = list::sheet(state, &tr!("Quick settings"));
    let content = controls::column(spacing(state));
    let close = state.host.sheets.closer();
    let mut parts = settings(state, move || {
        close();
        open_power_menu();
    });
    parts.push(tray::part(state));
    parts.extend(notifications::parts(
        state,
        card.width_request() - FRAME,
        false,
    ));
    parts.iter().for_each(|(widget, _)| content.append(widget));
    card.append(&controls::scrolling(&content));
    state.place.set(place);
    state.open(&card, place, move |machine| {
        parts.iter().for_each(|(_, draw)| draw(machine))
    });
}

/// The room between two parts.
pub fn spacing(state: &MachineState) -> i32 {
    if state.host.metrics().television {
        8
    } else {
        12
    }
}

pub fn settings(state: &Rc<MachineState>, open_power_menu: impl Fn() + 'static) -> Vec<Part> {
    let mut parts = vec![
        header(state, open_power_menu),
        volume(state),
        brightness(state),
    ];
    if state.host.is_editable() {
        parts.push(tiles::all(state));
    }
    parts.push(player(state));
    parts
}

fn header(state: &Rc<MachineState>, open_power_menu: impl Fn() + 'static) -> Part {
    let sign = Sign::new(Glyph::Gauge, 26);
    let [title, note] =
        [&["heading"][..], &["caption", "dim"]].map(|classes| controls::line("", classes, 1));
    let words = controls::column(0);
    words.set_hexpand(true);
    words.set_valign(gtk::Align::Center);
    words.append(&title);
    words.append(&note);
    let row = controls::row(12);
    sign.widget.set_margin_start(4);
    row.append(&sign.widget);
    row.append(&words);
    if !state.host.setup.is_windowed {
        row.append(&controls::round(
            Glyph::Power,
            &tr!("Power"),
            open_power_menu,
        ));
    }
    let draw = move |machine: &Machine| {
        let mut parts = machine
            .battery
            .map(describe::battery)
            .into_iter()
            .chain(describe::network(machine));
        let (glyph, first) = parts
            .next()
            .unwrap_or((Glyph::Gauge, tr!("Quick settings")));
        let rest = parts.map(|(_, words)| words);
        let rest: Vec<_> = describe::time_left(machine)
            .into_iter()
            .chain(rest)
            .collect();
        sign.show(Some(glyph));
        title.set_text(&first);
        note.set_visible(!rest.is_empty());
        note.set_text(&rest.join(" · "));
    };
    (row.upcast(), Box::new(draw))
}

fn volume(state: &Rc<MachineState>) -> Part {
    let own = state.clone();
    let slider = Slider::new(&tr!("Volume"), 0, move |percent| {
        own.adjust(Adjustment::Volume(Amount::To(percent)))
    });
    let sign = Sign::new(Glyph::Muted, 18);
    let toggle = state.callback(|own| own.adjust(Adjustment::Mute));
    let mute = controls::round_with(&sign, &tr!("Mute"), toggle);
    let row = controls::row(10);
    row.append(&mute);
    row.append(&slider.widget);
    let draw = {
        let row = row.clone();
        move |machine: &Machine| {
            row.set_visible(machine.volume.is_some());
            if let Some(volume) = machine.volume {
                slider.show(volume.percent);
                sign.show(Some(describe::volume(volume).0));
                controls::set_pressed(&mute, volume.muted);
                controls::set_class(&slider.widget, "muted", volume.muted);
            }
        }
    };
    (row.upcast(), Box::new(draw))
}

fn brightness(state: &Rc<MachineState>) -> Part {
    let own = state.clone();
    let slider = Slider::new(&tr!("Brightness"), LEAST_BRIGHTNESS, move |percent| {
        own.adjust(Adjustment::Brightness(Amount::To(percent)))
    });
    let sun = Glyph::Sun.widget(18);
    sun.set_margin_start(8);
    sun.set_margin_end(8);
    let row = controls::row(10);
    row.append(&sun);
    row.append(&slider.widget);
    let draw = {
        let row = row.clone();
        move |machine: &Machine| {
            row.set_visible(machine.brightness.is_some());
            slider.show(machine.brightness.map_or(0, |light| light.percent));
        }
    };
    (row.upcast(), Box::new(draw))
}

fn player(state: &Rc<MachineState>) -> Part {
    let player = Player::new(state);
    (
        player.widget.clone().upcast(),
        Box::new(move |machine| player.draw(machine.media.as_ref())),
    )
}
