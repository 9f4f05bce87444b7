//! The home's look, its apps and its search.

use std::rc::Rc;

use doorsill::api::link::{HomeChoice, Offer};
use doorsill::model::App;
use doorsill::model::layout::Order;
use doorsill::model::layout::edit::Edit;
use doorsill::model::machine::Adjustment;
use doorsill::model::settings::Key;
use doorsill::storage::inventory::Change;
use doorsill::tr;
use gtk::prelude::*;

use super::title_of;
use crate::images::icons::Icon;
use crate::screens::settings::rows::{Choice, Form, Group, Row};
use crate::screens::settings::{Settings, wallpapers};

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let pane = settings.pane;
    let stores = pane.stores.borrow();
    let (wallpaper, _) = settings.words_for(Key::Wallpaper).unwrap_or_default();
    let swatches = Row::new(
        wallpaper.clone(),
        Form::Own(Rc::new(|| wallpapers(pane).upcast())),
    );
    let dark = settings.state.machine().dark;
    let dark = dark
        .map(|is_on| settings.switch_for(tr!("Dark style"), is_on, |on| Adjustment::Dark { on }));
    let orders = [
        (Order::Manual, tr!("Manual")),
        (Order::Alphabetical, tr!("A to Z")),
        (Order::Use, tr!("Most used")),
    ];
    let orders = orders.map(|(order, title)| {
        Choice::new(title, order == stores.layout.order, move || {
            pane.change(Change::Layout(Edit::SetOrder(order)))
        })
    });
    let home = |choice: &HomeChoice| {
        let (id, can_win) = (choice.home.app.id.clone(), choice.can_win);
        Choice::new(title_of(&choice.home), choice.is_current, move || {
            pane.change(Change::Home(Some(id.clone())));
            if !can_win {
                pane.toast
                    .show_news(&tr!("Saved, but a home with a higher priority goes first."));
            }
        })
    };
    let hidden = |app: &App| {
        let id = app.id.clone();
        let row = Row::button(app.name.clone(), move || {
            pane.change(Change::Layout(Edit::Unhide(id.clone())))
        });
        let row = row.with_id(app.id.clone()).with_icon(Icon::of(app));
        row.with_value(tr!("Show"))
            .with_name(tr!("Show {name}", name = app.name))
    };
    let provider = |(offer, is_on): &(Offer, bool)| {
        let (app, id) = (&offer.app, offer.app.id.clone());
        let row = Row::switch(title_of(offer), *is_on, move |is_on| {
            pane.change(Change::Provider(id.clone(), is_on))
        });
        let row = row.with_id(app.id.clone()).with_icon(Icon::of(app));
        row.with_name(tr!("Results from {name}", name = title_of(offer)))
    };
    let grid = [
        Some(Row::button(tr!("Add a widget…"), || {
            (settings.pick_widget)()
        })),
        Row::choice(tr!("Order of apps"), orders),
        settings.row_for(Key::IconSize),
        settings.row_for(Key::Columns),
        settings.row_for(Key::Rows),
        settings.row_for(Key::WebSearch),
    ];
    let screen = [
        dark,
        settings.row_for(Key::Television),
        settings.row_for(Key::StatusBar),
        Row::choice(tr!("Home screen"), stores.homes.iter().map(home)),
    ];
    vec![
        Group::new(wallpaper, [swatches]),
        Group::of(tr!("Apps and widgets"), grid),
        Group::of(tr!("Screen"), screen),
        Group::new(tr!("Hidden apps"), stores.hidden.iter().map(hidden)),
        Group::new(
            tr!("Results from apps"),
            stores.providers.iter().map(provider),
        )
        .with_note(tr!(
            "The apps that are on see what you type into the search."
        )),
    ]
}
