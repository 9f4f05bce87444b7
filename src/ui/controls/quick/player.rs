//! What is playing, with its buttons.

use std::rc::Rc;

use doorsill::model::machine::{Adjustment, Media, Transport};
use doorsill::tr;
use gtk::prelude::*;

use super::machine_state::MachineState;
use crate::controls::{self, Glyph, Sign};

pub struct Player {
    pub widget: gtk::Box,
    title: gtk::Label,
    artist: gtk::Label,
    sign: Sign,
    /// Previous, play or pause, and next.
    buttons: [gtk::Button; 3],
}

impl Player {
    pub fn new(state: &Rc<MachineState>) -> Self {
        let widget = gtk::Box::builder()
            .spacing(10)
            .css_classes(["player"])
            .accessible_role(gtk::AccessibleRole::Group)
            .build();
        controls::set_name(&widget, &tr!("Now playing"));
        let [title, artist] =
            [&["heading"][..], &["caption", "dim"]].map(|classes| controls::line("", classes, 1));
        let words = controls::column(0);
        words.set_hexpand(true);
        words.set_valign(gtk::Align::Center);
        words.append(&title);
        words.append(&artist);
        let press = |transport| state.callback(move |own| own.adjust(Adjustment::Media(transport)));
        let sign = Sign::new(Glyph::Play, 18);
        let buttons = [
            controls::round(
                Glyph::Previous,
                &tr!("Previous track"),
                press(Transport::Previous),
            ),
            controls::round_with(&sign, &tr!("Play"), press(Transport::PlayPause)),
            controls::round(Glyph::Next, &tr!("Next track"), press(Transport::Next)),
        ];
        buttons[1].add_css_class("primary");
        let row = controls::row(6);
        // Time runs to the right in every script.
        row.set_direction(gtk::TextDirection::Ltr);
        buttons.iter().for_each(|button| row.append(button));
        widget.append(&Glyph::Note.widget(20));
        widget.append(&words);
        widget.append(&row);
        Self {
            widget,
            title,
            artist,
            sign,
            buttons,
        }
    }

    pub fn draw(&self, media: Option<&Media>) {
        self.widget.set_visible(media.is_some());
        let Some(media) = media else { return };
        self.title.set_text(&media.title);
        self.artist.set_text(&media.artist);
        self.artist.set_visible(!media.artist.is_empty());
        let [previous, play, next] = &self.buttons;
        previous.set_visible(media.has_previous);
        next.set_visible(media.has_next);
        let (glyph, name) = if media.playing {
            (Glyph::Pause, tr!("Pause"))
        } else {
            (Glyph::Play, tr!("Play"))
        };
        self.sign.show(Some(glyph));
        controls::set_name(play, &name);
        play.set_tooltip_text(Some(&name));
    }
}
