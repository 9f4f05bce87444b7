//! The settings: on a sheet over the grid, or in a window of their own for `doorsill settings`.

mod lock;
mod providers;
mod session;
mod sizes;

use doorsill::api::link::{Offer, Stores, ToScreen};
use doorsill::model::grid::Shown;
use doorsill::model::layout::Order;
use doorsill::model::layout::edit::Edit;
use doorsill::model::settings::{Key, Value};
use doorsill::model::widget::Widget;
use doorsill::storage::inventory::Change;
use doorsill::storage::pictures::Source;
use doorsill::storage::{config, pictures};
use doorsill::{tr, trn};
use gtk::prelude::*;

use super::{View, chooser};
use crate::controls::{Glyph, pill};
use crate::images::SCENES;
use crate::images::icons::Icon;
use crate::images::wallpaper::Wallpaper;
use crate::pane::Pane;
use crate::widgets::picker;
use crate::{controls, zoom};

pub struct Window(&'static Pane);

impl Window {
    pub fn new(pane: &'static Pane) -> &'static Self {
        pane.window().set_title(Some(&tr!("Settings")));
        pane.connect_press(|press| {
            if press.key == gtk::gdk::Key::Escape {
                std::process::exit(0);
            }
            false
        });
        Box::leak(Box::new(Self(pane)))
    }
}

impl View for Window {
    fn receive(&'static self, message: ToScreen) {
        let pane = self.0;
        match message {
            ToScreen::Stores(_) if pane.content.first_child().is_none() => {
                let card = card(pane, || std::process::exit(0), || pick_widget(pane));
                pane.content.append(
                    &gtk::WindowHandle::builder()
                        .child(&card)
                        .vexpand(true)
                        .build(),
                );
                card.child_focus(gtk::DirectionType::TabForward);
            }
            ToScreen::Preferences(preferences) if !preferences.editable => std::process::exit(0),
            _ => {}
        }
    }
}

fn pick_widget(pane: &'static Pane) {
    let stores = pane.stores.borrow();
    let offer = |widget: &Widget| {
        (
            Shown::preview(widget),
            stores.layout.widgets().any(|id| id == widget.id),
        )
    };
    let offered = stores.widgets.iter().map(offer).collect();
    picker::open(pane, offered, |id| {
        pane.change(Change::Layout(Edit::AddWidget(id)));
        pane.toast.show_news(&tr!("On the home screen"));
    });
}

pub fn card(
    pane: &'static Pane,
    close: impl Fn() + 'static,
    pick_widget: impl Fn() + 'static,
) -> gtk::Box {
    let title = tr!("Settings");
    let card = controls::card(&title, 4);
    let header = controls::title_row(&title, &controls::round(Glyph::Close, &tr!("Close"), close));
    let content = controls::column(8);
    card.set_hexpand(false);
    if pane.metrics().compact {
        card.set_valign(gtk::Align::Fill);
    }
    card.append(&header);
    let scrolling = controls::scrolling(&content);
    scrolling.set_vexpand(true);
    card.append(&scrolling);

    let stores = pane.stores.borrow();
    content.append(&section(&tr!("Wallpaper"), &wallpapers(pane)));
    content.append(&section(
        &tr!("Widgets"),
        &pill(&tr!("Add a widget…"), &["small"], pick_widget),
    ));
    sizes::append_to(&content, pane);
    let sections = [
        (tr!("Order of apps"), orders(pane, stores.layout.order)),
        (tr!("Home screen"), homes(pane, &stores)),
        (tr!("Hidden apps"), hidden(pane, &stores)),
    ];
    for (title, controls) in sections {
        content.append(&section(&title, &controls));
    }
    if let Some(is_on) = pane.preferences.borrow().badges {
        let change = move |is_on| pane.set(Key::Badges, Some(Value::Flag(is_on)));
        let both = choices(
            &[(true, tr!("Show badges")), (false, tr!("No badges"))],
            is_on,
            change,
        );
        content.append(&section(&tr!("Counts and dots on apps"), &both));
    }
    providers::append_to(&content, pane, &stores);
    session::append_to(&content, pane, &stores);
    card
}

/// Screen readers hear the title with each control, since several sections have an "Auto".
fn section(title: &str, controls: &impl IsA<gtk::Widget>) -> gtk::Box {
    let section = gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .spacing(8)
        .accessible_role(gtk::AccessibleRole::Group)
        .build();
    controls::set_name(&section, title);
    section.append(&controls::heading(title));
    section.append(controls);
    section
}

fn note(text: &str) -> gtk::Label {
    controls::text(text, &["dim", "caption"], 50)
}

fn title_of(offer: &Offer) -> String {
    match offer.sandboxed {
        true => tr!("{name} (sandboxed)", name = offer.app.name),
        false => offer.app.name.clone(),
    }
}

/// Adds a toggle to the group that `row` holds.
fn add_choice(
    row: &gtk::Box,
    button: &gtk::ToggleButton,
    name: &str,
    is_current: bool,
    chosen: impl Fn() + 'static,
) {
    button.set_group(row.first_child().and_downcast_ref::<gtk::ToggleButton>());
    button.set_active(is_current);
    button.connect_clicked(move |_| chosen());
    controls::set_name(button, name);
    row.append(button);
}

fn choices<T: Copy + PartialEq + 'static>(
    options: &[(T, String)],
    current: T,
    chosen: impl Fn(T) + Clone + 'static,
) -> gtk::Box {
    let row = gtk::Box::builder().spacing(6).homogeneous(true).build();
    for (value, title) in options {
        let button = gtk::ToggleButton::builder()
            .child(&controls::centred(title, &[], 16))
            .css_classes(["pill", "small"])
            .build();
        let value = *value;
        let chosen = chosen.clone();
        add_choice(&row, &button, title, value == current, move || {
            chosen(value)
        });
    }
    row
}

/// The place of the wallpaper among the bundled ones; a photo comes after them.
fn current_wallpaper(pane: &Pane) -> usize {
    match pane.preferences.borrow().wallpaper {
        config::Wallpaper::Bundled(scene) => scene,
        config::Wallpaper::Photo(_) => SCENES.len(),
    }
}

pub fn wallpapers(pane: &'static Pane) -> gtk::Box {
    let row = gtk::Box::builder().spacing(2).homogeneous(true).build();
    let current = current_wallpaper(pane);
    let dark = pane.look.appearance().dark;
    let (width, height) = if pane.metrics().is_narrow() {
        (46, 60)
    } else {
        (86, 58)
    };
    let scale = pane
        .surface
        .monitor()
        .map_or(1, |monitor| monitor.scale_factor());
    let swatch = |name: &str, content: &gtk::Widget| {
        content.add_css_class("thumbnail");
        content.set_size_request(width, height);
        gtk::ToggleButton::builder()
            .child(content)
            .css_classes(["swatch"])
            .tooltip_text(name)
            .build()
    };
    for (index, scene) in SCENES.iter().enumerate() {
        let thumbnail = Wallpaper::thumbnail();
        let title = (scene.title)();
        let source = Source::Art { scene: index, dark };
        let job = pictures::PaintJob {
            source,
            width: zoom::zoomed(width) * scale,
            height: zoom::zoomed(height) * scale,
        };
        thumbnail.show(job, scale, dark, drop);
        add_choice(
            &row,
            &swatch(&title, thumbnail.widget.upcast_ref()),
            &title,
            index == current,
            move || {
                pane.set(Key::Wallpaper, Some(Value::Text(scene.name.into())));
            },
        );
    }
    if !pane.preferences.borrow().may_browse {
        return row;
    }
    let title = tr!("Choose a picture…");
    let sign = gtk::CenterBox::builder().css_classes(["dim"]).build();
    sign.set_center_widget(Some(&Glyph::Picture.widget(22)));
    let weak_row = row.downgrade();
    add_choice(
        &row,
        &swatch(&title, sign.upcast_ref()),
        &title,
        current == SCENES.len(),
        move || {
            let row = weak_row.clone();
            pane.choose_photo(move || {
                let before = row.upgrade().and_then(|row| {
                    controls::children(&row)
                        .into_iter()
                        .nth(current_wallpaper(pane))
                });
                if let Some(button) = before.and_downcast::<gtk::ToggleButton>() {
                    button.set_active(true);
                }
            });
        },
    );
    row
}

fn orders(pane: &'static Pane, current: Order) -> gtk::Box {
    let orders = [
        (Order::Manual, tr!("Manual")),
        (Order::Alphabetical, tr!("A to Z")),
        (Order::Use, tr!("Most used")),
    ];
    choices(&orders, current, move |order| {
        pane.change(Change::Layout(Edit::SetOrder(order)))
    })
}

fn homes(pane: &'static Pane, stores: &Stores) -> gtk::Box {
    let list = controls::column(2);
    for choice in stores.homes.clone() {
        let row = chooser::add_home_row(&list, &choice.home, 40);
        row.set_active(choice.is_current);
        row.connect_clicked(move |_| {
            pane.change(Change::Home(Some(choice.home.app.id.clone())));
            if !choice.can_win {
                pane.toast
                    .show_news(&tr!("Saved, but a home with a higher priority goes first."));
            }
        });
    }
    list
}

fn hidden(pane: &'static Pane, stores: &Stores) -> gtk::Box {
    let list = controls::column(6);
    let summary = controls::text("", &["dim", "caption"], 50);
    let summarise = |summary: &gtk::Label, count: usize| {
        summary.set_text(&match count {
            0 => tr!("None. Choose Hide in an app’s menu to keep it off the grid."),
            _ => trn!(
                "{count} app is kept off the grid.",
                "{count} apps are kept off the grid.",
                count
            ),
        });
    };
    summarise(&summary, stores.hidden.len());
    list.append(&summary);
    for app in &stores.hidden {
        let row = controls::row(12);
        let name = controls::line(&app.name, &[], 30);
        name.set_hexpand(true);
        let id = app.id.clone();
        let summary = summary.clone();
        let weak_row = row.downgrade();
        let show = pill(&tr!("Show"), &["small"], move || {
            pane.change(Change::Layout(Edit::Unhide(id.clone())));
            if let Some((row, list)) = weak_row
                .upgrade()
                .zip(summary.parent().and_downcast::<gtk::Box>())
            {
                pane.window().child_focus(gtk::DirectionType::TabBackward);
                list.remove(&row);
                summarise(&summary, controls::children(&list).len() - 1);
            }
        });
        controls::set_name(&show, &tr!("Show {name}", name = app.name));
        row.append(&controls::icon(Icon::of(app), 32));
        row.append(&name);
        row.append(&show);
        list.append(&row);
    }
    list
}
