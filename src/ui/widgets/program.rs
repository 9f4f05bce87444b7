//! The card of a widget that is a program.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::model::widget::Card;
use doorsill::tr;
use gtk::prelude::*;

use super::{Frame, Update};
use crate::canvas::Canvas;
use crate::controls::{self, Glyph};
use crate::images::icons::Icon;

/// About what each part takes, in pixels.
const LINE: i32 = 19;
const BUTTON_ROW: i32 = 38;
const BUTTON_WIDTH: i32 = 76;

pub(super) fn build(frame: &Frame<'_>) -> Update {
    let Frame {
        root, shown, room, ..
    } = *frame;
    let Card { content, fault } = &shown.card;
    let title = controls::line("", &["heading"], 1);
    let class = if fault.is_some() { "caption" } else { "dim" };
    let text = controls::text("", &[class], 1);
    text.set_ellipsize(gtk::pango::EllipsizeMode::End);
    let top = controls::row(10);
    top.set_vexpand(true);
    let name = shown.widget.name.clone();
    if fault.is_some() {
        let sign = Glyph::Warning.widget(22);
        sign.add_css_class("fault");
        top.append(&sign);
    } else if let Some(icon) = [&content.icon, &shown.widget.icon]
        .into_iter()
        .find(|icon| !icon.is_empty())
    {
        let size = if room.0 < 180 || room.1 < 100 { 32 } else { 48 };
        top.append(&controls::icon(Icon::named(icon, &name), size));
    }
    if let Some(icon) = top.first_child() {
        icon.set_visible(room.0 >= 130 || content.text.is_empty());
    }
    top.append(&controls::two_lines(&title, &text));
    root.append(&top);

    let progress = Rc::new(Cell::new(0.0));
    let bar = progress_bar(progress.clone());
    bar.set_visible(content.progress.is_some());
    root.append(&bar);
    let per_row = match shown.widget.span.rows {
        1 => content.buttons.len(),
        _ => (room.0 / BUTTON_WIDTH) as usize,
    };
    let rows = content.buttons.chunks(per_row.max(1));
    let taken =
        LINE + rows.len() as i32 * BUTTON_ROW + if content.progress.is_some() { 12 } else { 0 };
    for buttons in rows {
        let row = gtk::Box::builder().spacing(6).homogeneous(true).build();
        for button in buttons {
            let label = controls::line(&button.label, &[], 1);
            label.set_xalign(0.5);
            let pill = gtk::Button::builder()
                .child(&label)
                .css_classes(["pill", "small"])
                .build();
            controls::set_class(&pill, "primary", shown.primary() == Some(button));
            controls::set_name(&pill, &button.label);
            row.append(&frame.connect(pill, &button.id));
        }
        root.append(&row);
    }

    let lines = ((room.1 - taken) / LINE).max(1) as usize;
    Box::new(move |Card { content, fault }| {
        let problem = fault
            .as_ref()
            .map(|cause| tr!("Not working: {cause}", cause = cause));
        let paragraphs: Vec<_> = problem
            .as_ref()
            .unwrap_or(&content.text)
            .lines()
            .take(lines)
            .collect();
        title.set_text(if content.title.is_empty() {
            &name
        } else {
            &content.title
        });
        // GTK counts the lines of each paragraph by themselves.
        text.set_lines((lines / paragraphs.len().max(1)) as i32);
        text.set_text(&paragraphs.join("\n"));
        text.set_visible(!paragraphs.is_empty());
        progress.set(f32::from(content.progress.unwrap_or(0)) / 1000.0);
        bar.queue_draw();
    })
}

fn progress_bar(share: Rc<Cell<f32>>) -> Canvas {
    let bar = Canvas::new(move |bar, snapshot| {
        let track = gtk::graphene::Rect::new(0.0, 0.0, bar.width() as f32, bar.height() as f32);
        controls::draw_progress(snapshot, &track, share.get(), bar.style_context().color());
    });
    bar.set_height_request(6);
    bar.add_css_class("progress");
    bar
}
