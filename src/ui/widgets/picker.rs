//! The sheet that offers the widgets, each with a preview.

use doorsill::model::grid::Shown;
use doorsill::model::widget::Widget;
use doorsill::tr;
use gtk::prelude::*;

use super::WidgetCard;
use crate::controls::{self, Glyph, Place};
use crate::pane::Pane;

const WIDTH: i32 = 250;
const ROW: i32 = 112;

/// `chosen` gets the ID once the sheet has closed.
pub fn open(
    pane: &'static Pane,
    offered: Vec<(Shown, bool)>,
    chosen: impl Fn(String) + Clone + 'static,
) {
    let title = tr!("Add a widget");
    let card = controls::card(&title, 8);
    card.set_hexpand(false);
    card.append(&controls::title_row(
        &title,
        &controls::round(Glyph::Close, &tr!("Close"), || _ = pane.sheets.close()),
    ));
    let columns = ((pane.metrics().width - 90) / (WIDTH + 28)).clamp(1, 3) as usize;
    let all = gtk::Grid::builder()
        .column_spacing(4)
        .row_spacing(4)
        .margin_top(4)
        .build();
    for (index, (shown, is_placed)) in offered.iter().enumerate() {
        let button = offer(shown, *is_placed);
        let (id, chosen) = (shown.widget.id.clone(), chosen.clone());
        button.connect_clicked(move |_| {
            pane.sheets.close();
            chosen(id.clone());
        });
        all.attach(
            &button,
            (index % columns) as i32,
            (index / columns) as i32,
            1,
            1,
        );
    }
    if offered.is_empty() {
        card.append(&controls::text(
            &tr!("No widgets are installed."),
            &["dim"],
            40,
        ));
    }
    card.append(&controls::scrolling(&all));
    pane.sheets.open(&card, Place::Centre);
    all.first_child()
        .iter()
        .for_each(|first| _ = first.grab_focus());
}

fn offer(shown: &Shown, is_placed: bool) -> gtk::Button {
    let Widget {
        name,
        comment,
        span,
        ..
    } = &shown.widget;
    let size = (
        if span.columns > 1 { WIDTH } else { WIDTH / 2 },
        span.rows.min(2) as i32 * ROW,
    );
    let preview = WidgetCard::still(shown, size);
    preview.set_halign(gtk::Align::Center);
    preview.set_valign(gtk::Align::Center);
    let stage = gtk::CenterBox::builder()
        .orientation(gtk::Orientation::Vertical)
        .vexpand(true)
        .build();
    stage.set_center_widget(Some(&preview));
    let note = if is_placed {
        tr!("On the home screen")
    } else {
        comment.clone()
    };
    let name_line = controls::line(name, &["heading"], 1);
    name_line.set_hexpand(true);
    let caption = controls::row(8);
    caption.set_margin_top(8);
    caption.append(&name_line);
    if is_placed {
        caption.append(&Glyph::Check.widget(16));
    }
    caption.append(&controls::line(
        &format!("\u{200e}{} × {}", span.columns, span.rows),
        &["dim", "caption"],
        8,
    ));
    let face = controls::column(1);
    face.set_width_request(WIDTH);
    face.append(&stage);
    face.append(&caption);
    face.append(&controls::line(&note, &["dim", "caption"], 1));
    let button = gtk::Button::builder()
        .child(&face)
        .css_classes(["offer"])
        .hexpand(false)
        .vexpand(false)
        .build();
    controls::set_name(&button, name);
    controls::set_description(&button, &note);
    button
}
