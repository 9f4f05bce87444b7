//! The card for recent files.

use doorsill::tr;
use gtk::prelude::*;

use super::Frame;
use crate::controls::{self, Glyph};
use crate::images::icons::Icon;

const HEADING: i32 = 30;
const ROW: i32 = 36;

pub(super) fn build(frame: &Frame<'_>) {
    let Frame {
        root, shown, room, ..
    } = *frame;
    root.append(&controls::line(
        &shown.widget.name,
        &["heading", "caption-row"],
        1,
    ));
    let files = &shown.card.content.buttons;
    let list = controls::column(0);
    list.set_vexpand(true);
    root.append(&list);
    if files.is_empty() {
        let sign = Glyph::Picture.widget(32);
        sign.add_css_class("dim");
        sign.set_visible(room.1 > 120);
        list.set_valign(gtk::Align::Center);
        list.set_spacing(8);
        list.append(&sign);
        list.append(&controls::centred(
            &tr!("Files that you open appear here."),
            &["dim", "caption"],
            1,
        ));
    }
    let count = ((room.1 - HEADING) / ROW).clamp(1, 5);
    let height = ((room.1 - HEADING) / count).clamp(ROW, 56);
    for file in files.iter().take(count as usize) {
        let name = controls::line(&file.label, &[], 1);
        name.set_ellipsize(gtk::pango::EllipsizeMode::Middle);
        name.set_hexpand(true);
        let row = controls::row(10);
        row.append(&controls::icon(
            Icon::named(&file.icon, &file.label),
            if height < 44 { 24 } else { 32 },
        ));
        row.append(&name);
        let button = gtk::Button::builder()
            .child(&row)
            .css_classes(["row"])
            .height_request(height)
            .build();
        controls::set_name(&button, &file.label);
        list.append(&frame.connect(button, &file.id));
    }
}
