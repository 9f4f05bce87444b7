//! The card's switches, two to a row.

use std::rc::Rc;

use doorsill::model::machine::{Adjustment, Machine};
use doorsill::tr;
use gtk::prelude::*;

use super::machine_state::{MachineState, Part};
use super::{describe, lists};
use crate::controls::{self, Glyph};

type Open = fn(&Rc<MachineState>);

struct Kind {
    glyph: Glyph,
    title: String,
    /// Whether it is on, and a note. `None` while it is absent.
    state: fn(&Machine) -> Option<(bool, String)>,
    switch: Option<fn(bool) -> Adjustment>,
    /// Opens its list, and has this name where there is a switch too.
    list: Option<(Open, String)>,
}

fn kinds() -> [Kind; 8] {
    [
        Kind {
            glyph: Glyph::Wifi(4),
            title: tr!("Wi-Fi"),
            state: |machine| {
                let wifi = machine.wifi.as_ref()?;
                let joined = wifi.networks.iter().find(|one| one.active);
                Some((
                    wifi.on,
                    joined.map_or_else(|| describe::switch(wifi.on), |one| one.name.clone()),
                ))
            },
            switch: Some(|on| Adjustment::Wifi { on }),
            list: Some((lists::open_networks, tr!("Wi-Fi networks"))),
        },
        Kind {
            glyph: Glyph::Bluetooth,
            title: tr!("Bluetooth"),
            state: |machine| {
                let bluetooth = machine.bluetooth.as_ref()?;
                let device = bluetooth
                    .devices
                    .iter()
                    .find(|one| one.connected && bluetooth.on);
                Some((
                    bluetooth.on,
                    device.map_or_else(|| describe::switch(bluetooth.on), |one| one.name.clone()),
                ))
            },
            switch: Some(|on| Adjustment::Bluetooth { on }),
            list: Some((lists::open_devices, tr!("Bluetooth devices"))),
        },
        Kind {
            glyph: Glyph::Speaker(2),
            title: tr!("Sound output"),
            state: |machine| {
                let active = machine.outputs.iter().find(|one| one.active);
                active
                    .filter(|_| machine.outputs.len() > 1)
                    .map(|one| (false, one.name.clone()))
            },
            switch: None,
            list: Some((lists::open_outputs, String::new())),
        },
        Kind {
            glyph: Glyph::Gauge,
            title: tr!("Power mode"),
            state: |machine| Some((false, describe::profile(&machine.profiles.as_ref()?.active))),
            switch: None,
            list: Some((lists::open_profiles, String::new())),
        },
        Kind {
            glyph: Glyph::Moon,
            title: tr!("Dark style"),
            state: |machine| machine.dark.map(|is_on| (is_on, describe::switch(is_on))),
            switch: Some(|on| Adjustment::Dark { on }),
            list: None,
        },
        Kind {
            glyph: Glyph::Rotate,
            title: tr!("Rotation lock"),
            state: |machine| {
                machine
                    .rotation_lock
                    .map(|is_on| (is_on, describe::switch(is_on)))
            },
            switch: Some(|on| Adjustment::RotationLock { on }),
            list: None,
        },
        Kind {
            glyph: Glyph::Sunset,
            title: tr!("Night light"),
            state: |machine| {
                machine
                    .night_light
                    .map(|is_on| (is_on, describe::switch(is_on)))
            },
            switch: Some(|on| Adjustment::NightLight { on }),
            list: None,
        },
        Kind {
            glyph: Glyph::BellOff,
            title: tr!("Do not disturb"),
            state: |machine| {
                machine
                    .do_not_disturb
                    .map(|is_on| (is_on, describe::switch(is_on)))
            },
            switch: Some(|on| Adjustment::DoNotDisturb { on }),
            list: None,
        },
    ]
}

struct Tile {
    widget: gtk::Box,
    main: gtk::Button,
    note: gtk::Label,
    state: fn(&Machine) -> Option<(bool, String)>,
    is_switch: bool,
}

impl Tile {
    fn new(
        Kind {
            glyph,
            title,
            state,
            switch,
            list,
        }: Kind,
        machine_state: &Rc<MachineState>,
    ) -> Self {
        let note = controls::line("", &["caption"], 1);
        let words = controls::column(0);
        words.set_hexpand(true);
        words.append(&controls::line(&title, &["heading"], 1));
        words.append(&note);
        let face = controls::row(10);
        face.append(&glyph.widget(18));
        face.append(&words);
        let main = gtk::Button::builder().child(&face).hexpand(true).build();
        controls::set_name(&main, &title);
        let widget = gtk::Box::builder().css_classes(["switch"]).build();
        widget.append(&main);
        if let Some(switch) = switch {
            let toggle = machine_state.callback(move |machine_state| {
                if let Some((is_on, _)) = state(&machine_state.machine()) {
                    machine_state.adjust(switch(!is_on));
                }
            });
            main.connect_clicked(move |_| toggle());
        }
        if let Some((open, name)) = list {
            let mut opener = main.clone();
            if switch.is_some() {
                opener = gtk::Button::builder()
                    .child(&Glyph::Onward.widget(14))
                    .css_classes(["more"])
                    .tooltip_text(&name)
                    .build();
                controls::set_name(&opener, &name);
                widget.append(&opener);
            }
            let open = machine_state.callback(open);
            opener.connect_clicked(move |_| open());
        }
        Self {
            widget,
            main,
            note,
            state,
            is_switch: switch.is_some(),
        }
    }

    fn draw(&self, machine: &Machine) {
        let state = (self.state)(machine);
        self.widget.set_visible(state.is_some());
        if let Some((is_on, note)) = state {
            self.note.set_text(&note);
            controls::set_description(&self.main, &note);
            controls::set_class(&self.widget, "on", is_on);
            if self.is_switch {
                controls::set_pressed(&self.main, is_on);
            }
        }
    }
}

pub fn all(machine_state: &Rc<MachineState>) -> Part {
    let grid = gtk::Grid::builder()
        .column_spacing(8)
        .row_spacing(8)
        .column_homogeneous(true)
        .build();
    let tiles = kinds().map(|kind| Tile::new(kind, machine_state));
    tiles
        .iter()
        .for_each(|tile| grid.attach(&tile.widget, 0, 0, 1, 1));
    let own = grid.clone();
    let draw = move |machine: &Machine| {
        tiles.iter().for_each(|tile| tile.draw(machine));
        let shown: Vec<_> = tiles
            .iter()
            .filter(|tile| tile.widget.get_visible())
            .collect();
        own.set_visible(!shown.is_empty());
        // Moving a tile by its cell keeps the focus on it.
        for (tile, at) in shown.iter().zip(0..) {
            let cell = own
                .layout_manager()
                .map(|layout| layout.layout_child(&tile.widget));
            if let Some(cell) = cell.and_downcast::<gtk::GridLayoutChild>() {
                cell.set_column(at % 2);
                cell.set_row(at / 2);
                cell.set_column_span(if at % 2 == 0 && at + 1 == shown.len() as i32 {
                    2
                } else {
                    1
                });
            }
        }
    };
    (grid.upcast(), Box::new(draw))
}
