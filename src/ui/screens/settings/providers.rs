//! The list of search providers, each with a switch.

use doorsill::api::link::{Offer, Stores};
use doorsill::storage::inventory::Change;
use doorsill::tr;
use gtk::prelude::*;

use super::{note, section, title_of};
use crate::controls;
use crate::images::icons::Icon;
use crate::pane::Pane;

pub fn append_to(content: &gtk::Box, pane: &'static Pane, stores: &Stores) {
    if stores.providers.is_empty() {
        return;
    }
    let list = controls::column(6);
    list.append(&note(&tr!(
        "The apps that are on see what you type into the search."
    )));
    for (offer, is_on) in &stores.providers {
        list.append(&row(pane, offer, *is_on));
    }
    content.append(&section(&tr!("Results from apps"), &list));
}

fn row(pane: &'static Pane, offer: &Offer, is_on: bool) -> gtk::Box {
    let state = |is_on| if is_on { tr!("On") } else { tr!("Off") };
    let label = controls::centred(&state(is_on), &[], 16);
    let switch = gtk::ToggleButton::builder()
        .child(&label)
        .css_classes(["pill", "small"])
        .active(is_on)
        .width_request(84)
        .build();
    controls::set_name(&switch, &tr!("Results from {name}", name = offer.app.name));
    let id = offer.app.id.clone();
    switch.connect_toggled(move |switch| {
        label.set_text(&state(switch.is_active()));
        pane.change(Change::Provider(id.clone(), switch.is_active()));
    });
    let name = controls::line(&title_of(offer), &[], 30);
    name.set_hexpand(true);
    let row = controls::row(12);
    row.append(&controls::icon(Icon::of(&offer.app), 32));
    row.append(&name);
    row.append(&switch);
    row
}
