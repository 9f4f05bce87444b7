//! The welcome's lines on getting around, one for each device that is there.

use std::cell::{Cell, RefCell};

use doorsill::api::link::{Desktop, ToScreen};
use doorsill::model::input::lessons::{Device, Ways};
use doorsill::model::settings::Key;
use doorsill::platform::typing;
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::{self, Glyph};
use crate::pane::Pane;

pub struct Lessons {
    pub widget: gtk::Box,
    pane: &'static Pane,
    desktop: RefCell<Desktop>,
    /// A pad's button has been pressed, perhaps on one that was plugged in just now.
    has_heard_pad: Cell<bool>,
}

fn glyph_of(device: Device) -> Glyph {
    match device {
        Device::Gamepad => Glyph::Gamepad,
        Device::Remote => Glyph::Remote,
        Device::Touch => Glyph::Finger,
        Device::Keyboard => Glyph::Keyboard,
        Device::Mouse => Glyph::Mouse,
    }
}

impl Lessons {
    pub fn new(pane: &'static Pane) -> Self {
        let widget = controls::column(6);
        widget.add_css_class("lessons");
        widget.set_hexpand(false);
        Self {
            widget,
            pane,
            desktop: RefCell::default(),
            has_heard_pad: Cell::new(false),
        }
    }

    pub fn receive(&self, message: &ToScreen) {
        match message {
            ToScreen::Desktop(desktop) => self.desktop.borrow_mut().clone_from(desktop),
            ToScreen::Pad(..) if !self.has_heard_pad.replace(true) => {}
            ToScreen::Stores(_) | ToScreen::Preferences(_) => {}
            _ => return,
        }
        self.draw();
    }

    fn is_on(&self, key: Key) -> bool {
        self.pane.stores.borrow().values.is_on(key)
    }

    fn devices(&self, desktop: &Desktop) -> Vec<Device> {
        let with_keys = typing::devices(!desktop.lacks_keys);
        let has = |kind| with_keys.contains(&kind);
        let has_keyboard = with_keys.iter().any(|device| device.is_keyboard());
        let has_pad = has(typing::Device::Gamepad) || self.has_heard_pad.get();
        // Many remotes claim to be keyboards.
        let has_remote =
            has(typing::Device::Remote) || (has_keyboard && self.pane.metrics().television);
        let all = [
            (Device::Gamepad, has_pad && self.is_on(Key::Gamepad)),
            (Device::Remote, has_remote),
            (Device::Touch, desktop.has_touch),
            (Device::Keyboard, has_keyboard),
            (Device::Mouse, desktop.has_pointer),
        ];
        let there = all.into_iter().filter(|(_, is_there)| *is_there);
        there.map(|(device, _)| device).collect()
    }

    fn draw(&self) {
        let desktop = &*self.desktop.borrow();
        let ways = Ways {
            is_in_session: self.pane.is_in_session,
            is_windowed: self.pane.surface.is_windowed(),
            has_shade: desktop.over_apps.has_shade,
            has_status_bar: desktop.over_apps.has_strip,
            has_home_bar: desktop.has_home_bar,
            guide_is_home: self.is_on(Key::GuideIsHome),
        };
        let devices = self.devices(desktop).into_iter();
        let mut lines =
            Vec::from_iter(devices.map(|device| (glyph_of(device), ways.lesson(device))));
        if ways.has_shade {
            let meaning =
                tr!("The shade holds your notifications and quick settings, over any app.");
            lines.push((Glyph::Bell, meaning));
        }
        controls::clear(&self.widget);
        self.widget.set_visible(!lines.is_empty());
        for (glyph, words) in lines {
            let line = controls::row(12);
            let sign = glyph.widget(20);
            sign.set_valign(gtk::Align::Center);
            line.append(&sign);
            let label = controls::text(&words, &["caption"], 64);
            label.set_hexpand(true);
            line.append(&label);
            self.widget.append(&line);
        }
    }
}
