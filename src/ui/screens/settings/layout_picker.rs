//! The sheet on which a keyboard layout is picked by its name.

use std::rc::Rc;

use doorsill::model::settings::KeyboardLayout;
use doorsill::model::text::{alphabetical, fold};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::{self, Glyph, Place, menu};
use crate::pane::Pane;

const MAX_SHOWN: usize = 120;

/// The variants show only once something is typed, after the layouts themselves.
pub fn open(
    pane: &'static Pane,
    mut all: Vec<(KeyboardLayout, String)>,
    picked: impl Fn(&KeyboardLayout) + 'static,
) {
    all.sort_by_cached_key(|(layout, name)| (!layout.variant.is_empty(), alphabetical(name)));
    let title = tr!("Add a layout");
    let card = controls::card(&title, 8);
    card.set_hexpand(false);
    card.set_valign(gtk::Align::Fill);
    card.set_width_request(420.min(pane.metrics().width - 16));
    let close = controls::round(Glyph::Close, &tr!("Close"), pane.sheets.closer());
    let (field, list) = (
        pane.new_field(&tr!("Language or country")),
        controls::column(0),
    );
    let scroller = controls::scrolling(&list);
    scroller.set_propagate_natural_width(false);
    scroller.set_vexpand(true);
    card.append(&controls::title_row(&title, &close));
    card.append(&field);
    card.append(&scroller);

    let (picked, results) = (Rc::new(picked), list.clone());
    let fill = move |query: &str| {
        let query = fold(query.trim());
        let fits = |(layout, name): &&(KeyboardLayout, String)| match &*query {
            "" => layout.variant.is_empty(),
            query => {
                layout.layout == query
                    || query
                        .split_whitespace()
                        .all(|word| fold(name).contains(word))
            }
        };
        controls::clear(&results);
        let mut found: Vec<_> = all.iter().filter(fits).collect();
        if !query.is_empty() {
            // The name that has the least beside what was typed is the likeliest.
            found.sort_by_key(|(layout, name)| (!layout.variant.is_empty(), name.len()));
        }
        for (layout, name) in found.into_iter().take(MAX_SHOWN) {
            let (layout, picked) = (layout.clone(), picked.clone());
            results.append(&menu::item(None, name, move || {
                pane.sheets.close();
                picked(&layout);
            }));
        }
        if results.first_child().is_none() {
            results.append(&controls::centred(
                &tr!("No layout has this name."),
                &["dim", "nothing"],
                30,
            ));
        }
    };
    fill("");
    field.connect_changed(move |field| fill(&field.text()));
    field.connect_activate(move |_| _ = list.first_child().map(|first| first.grab_focus()));
    pane.sheets.open(&card, Place::Centre);
    field.grab_focus();
}
