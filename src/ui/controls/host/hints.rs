//! Names a gamepad's buttons, in a corner, once one has been used.

use doorsill::model::input::{ButtonNames, PadBrand};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls;

/// What the buttons are for at the moment.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Purpose {
    Apps,
    Choosing,
    Typing,
}

pub fn new() -> gtk::Box {
    gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .spacing(3)
        .css_classes(["hints"])
        .halign(gtk::Align::End)
        .valign(gtk::Align::End)
        .can_target(false)
        .visible(false)
        .build()
}

pub fn fill(hints: &gtk::Box, make: PadBrand, purpose: Purpose) {
    let ButtonNames {
        south,
        east,
        north,
        shoulders,
    } = make.names();
    let lines = match purpose {
        Purpose::Apps => vec![
            (south, tr!("Open")),
            (east, tr!("Back")),
            (north, tr!("Menu")),
            (shoulders, tr!("Pages")),
        ],
        Purpose::Choosing => vec![(south, tr!("Choose")), (east, tr!("Back"))],
        Purpose::Typing => vec![
            (south, tr!("Type")),
            (east, tr!("Back")),
            (north, tr!("Erase")),
        ],
    };
    controls::clear(hints);
    for (button, meaning) in lines {
        let line = controls::row(6);
        line.set_halign(gtk::Align::End);
        line.append(&gtk::Label::new(Some(&meaning)));
        let chip = gtk::Label::builder()
            .label(button)
            .css_classes(["chip"])
            .build();
        line.append(&chip);
        hints.append(&line);
    }
}
