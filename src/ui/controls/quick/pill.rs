//! The button in the grid's corner that shows the network, the volume and the battery.

use doorsill::model::machine::Machine;
use doorsill::tr;
use gtk::prelude::*;

use super::describe;
use crate::controls::{self, Glyph, Sign};

/// In percent.
const LOW: u32 = 10;

pub struct StatusPill {
    pub button: gtk::Button,
    signs: [Sign; 4],
    percent: gtk::Label,
    bell: Sign,
}

impl StatusPill {
    pub fn new() -> Self {
        let signs = std::array::from_fn(|_| Sign::new(Glyph::Gauge, 18));
        let percent = gtk::Label::new(None);
        let face = controls::row(0);
        face.set_halign(gtk::Align::Center);
        let bell = Sign::new(Glyph::Bell, 18);
        bell.show(None);
        face.append(&bell.widget);
        signs
            .iter()
            .for_each(|sign: &Sign| face.append(&sign.widget));
        face.append(&percent);
        let name = tr!("Quick settings");
        let button = gtk::Button::builder()
            .child(&face)
            .css_classes(["round", "status"])
            .valign(gtk::Align::Center)
            .tooltip_text(&name)
            .build();
        controls::set_name(&button, &name);
        Self {
            button,
            signs,
            percent,
            bell,
        }
    }

    pub fn show_unread(&self, has_unread: bool) {
        self.bell.show(has_unread.then_some(Glyph::Bell));
    }

    pub fn draw(&self, machine: &Machine, is_narrow: bool) {
        let parts = [
            describe::network(machine),
            machine.volume.map(describe::volume),
            machine.battery.map(describe::battery),
        ];
        for (sign, part) in self.signs.iter().zip(&parts) {
            sign.show(part.as_ref().map(|(glyph, _)| *glyph));
        }
        let words: Vec<_> = parts
            .into_iter()
            .flatten()
            .map(|(_, words)| words)
            .collect();
        self.signs[3].show(words.is_empty().then_some(Glyph::Gauge));
        controls::set_description(&self.button, &words.join("\n"));

        controls::set_class(&self.button, "narrow", is_narrow);
        let battery = machine.battery;
        self.percent.set_visible(battery.is_some() && !is_narrow);
        self.percent.set_text(&describe::percent(
            battery.map_or(0, |battery| battery.percent),
        ));
        let is_low = battery.is_some_and(|battery| battery.percent <= LOW && !battery.charging);
        controls::set_class(&self.button, "low", is_low);
    }
}
