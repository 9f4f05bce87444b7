//! The settings for how large things are, and how many fit on a page.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::model::settings::{Key, Value};
use doorsill::tr;
use gtk::prelude::*;

use super::{choices, section};
use crate::controls::{self, Glyph, set_class};
use crate::metrics::PageShape;
use crate::pane::Pane;

pub fn append_to(content: &gtk::Box, pane: &'static Pane) {
    let sizes = pane.preferences.borrow().sizes;
    let screens = [
        (false, tr!("Computer or tablet")),
        (true, tr!("Television")),
    ];
    let screens = choices(&screens, sizes.television, move |is_on| {
        pane.set(Key::Television, Some(Value::Flag(is_on)));
    });
    let icons = [
        (None, tr!("Auto")),
        (Some(64), tr!("Small")),
        (Some(96), tr!("Large")),
        (Some(128), tr!("Huge")),
    ];
    let icons = choices(&icons, sizes.icon, move |size| {
        pane.set(Key::IconSize, size.map(|size| Value::Number(size.into())));
    });
    content.append(&section(&tr!("Screen"), &screens));
    content.append(&section(&tr!("Icon size"), &icons));

    let columns = stepper(pane, sizes.columns, |page| page.columns, Key::Columns);
    let rows = stepper(pane, sizes.rows, |page| page.rows, Key::Rows);
    let both = gtk::Box::builder()
        .spacing(if pane.metrics().is_narrow() { 8 } else { 20 })
        .homogeneous(true)
        .build();
    if pane.metrics().width < 480 {
        both.set_orientation(gtk::Orientation::Vertical);
    }
    both.append(&section(&tr!("Columns"), &columns));
    both.append(&section(&tr!("Rows"), &rows));
    content.append(&both);
}

/// From Auto, a step starts at the number that shows.
fn stepper(
    pane: &'static Pane,
    current: Option<i32>,
    showing: fn(PageShape) -> usize,
    key: Key,
) -> gtk::Box {
    let number = gtk::Label::builder()
        .width_chars(2)
        .css_classes(["heading"])
        .build();
    let auto = controls::pill(&tr!("Auto"), &["small"], || ());
    let count = Rc::new(Cell::new(current));
    let show = {
        let (number, auto) = (number.clone(), auto.downgrade());
        move |count: Option<i32>| {
            number.set_text(
                &count
                    .unwrap_or(showing(pane.metrics().page) as i32)
                    .to_string(),
            );
            set_class(&number, "dim", count.is_none());
            if let Some(auto) = auto.upgrade() {
                set_class(&auto, "primary", count.is_none());
                controls::set_pressed(&auto, count.is_none());
            }
        }
    };
    show(current);
    let step = Rc::new(move |by: Option<i32>| {
        let from = count.get().unwrap_or(showing(pane.metrics().page) as i32);
        count.set(by.map(|by| (from + by).clamp(1, 12)));
        show(count.get());
        pane.set(key, count.get().map(|count| Value::Number(count.into())));
    });
    let [reset, fewer, more] = std::array::from_fn(|_| step.clone());
    auto.connect_clicked(move |_| reset(None));
    auto.set_hexpand(true);
    let row = controls::row(6);
    row.append(&auto);
    row.append(&controls::round(Glyph::Minus, &tr!("Fewer"), move || {
        fewer(Some(-1))
    }));
    row.append(&number);
    row.append(&controls::round(Glyph::Plus, &tr!("More"), move || {
        more(Some(1))
    }));
    row
}
