//! The card for what is playing.

use doorsill::model::widget::{Card, NEXT, PREVIOUS};
use doorsill::tr;
use gtk::prelude::*;

use super::{Frame, Update};
use crate::controls::{self, Glyph};
use crate::images::icons::Icon;

/// With this much room, the cover stands beside the words and the buttons.
const WIDE: i32 = 230;

pub(super) fn build(frame: &Frame<'_>) -> Update {
    let Frame {
        root, shown, room, ..
    } = *frame;
    let content = &shown.card.content;
    let is_wide = room.0 >= WIDE;
    let side = if is_wide {
        room.1.min(room.0 - 140).min(room.0 * 2 / 5)
    } else {
        36
    };
    let cover = gtk::CenterBox::builder()
        .css_classes(["cover"])
        .overflow(gtk::Overflow::Hidden)
        .valign(gtk::Align::Center)
        .width_request(side)
        .height_request(side)
        .build();
    cover.set_center_widget(Some(&match content.icon.as_str() {
        "" => Glyph::Note.widget(side / 2),
        path if path.starts_with('/') => controls::icon(Icon::named(path, &content.title), side),
        name => controls::icon(Icon::named(name, &content.title), side * 3 / 4),
    }));
    controls::set_class(&cover, "small", !is_wide);

    let buttons = controls::row(8);
    // Time runs to the right in every script.
    buttons.set_direction(gtk::TextDirection::Ltr);
    buttons.set_visible(!content.buttons.is_empty());
    for button in &content.buttons {
        let glyph = match button.id.as_str() {
            PREVIOUS => Glyph::Previous,
            NEXT => Glyph::Next,
            _ if button.icon.ends_with("pause") => Glyph::Pause,
            _ => Glyph::Play,
        };
        let round = controls::round(glyph, &button.label, || ());
        controls::set_class(&round, "primary", shown.primary() == Some(button));
        buttons.append(&frame.connect(round, &button.id));
    }

    let title = controls::line("", &["heading"], 1);
    let artist = controls::line("", &["dim", "caption"], 1);
    let words = controls::two_lines(&title, &artist);
    let top = controls::row(if is_wide { 14 } else { 10 });
    top.set_vexpand(true);
    top.append(&cover);
    top.append(&words);
    root.append(&top);
    let holder = controls::row(0);
    holder.set_visible(!content.buttons.is_empty());
    holder.append(&buttons);
    if is_wide {
        holder.set_margin_top(8);
        words.append(&holder);
    } else {
        holder.set_halign(gtk::Align::Center);
        root.append(&holder);
    }

    let name = shown.widget.name.clone();
    Box::new(move |Card { content, .. }| {
        let is_silent = content.buttons.is_empty();
        title.set_text(if is_silent { &name } else { &content.title });
        artist.set_text(&if is_silent {
            tr!("Nothing is playing")
        } else {
            content.text.clone()
        });
        artist.set_visible(!artist.text().is_empty());
    })
}
