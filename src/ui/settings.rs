//! The settings: on a sheet over the grid, or in a window of their own for `doorsill settings`.

use std::rc::Rc;

use doorsill::api::link::HomeOption;
use doorsill::catalog::Catalog;
use doorsill::home::{Choices, FALLBACK, Situation};
use doorsill::store::layout::{Layout, Order};
use doorsill::store::{Stored, config};
use doorsill::{tr, trn};
use gtk::prelude::*;

use crate::chooser;
use crate::images::icons::Icon;
use crate::images::wallpaper::{self, Wallpaper};
use crate::images::{self, SCENES};
use crate::look::{self, Look};
use crate::stage::Stage;
use crate::surface::Placement;
use crate::widgets::{self, Glyph, pill};

/// Called after a change to the layout, so that a grid in this process need not wait for the daemon.
type Changed = Rc<dyn Fn()>;

pub fn run() {
    let stage = Stage::new(Look::install(), Placement::Window(620, 760));
    let card = card(stage, || std::process::exit(0), || ());
    stage.content.append(&gtk::WindowHandle::builder().child(&card).vexpand(true).build());
    card.child_focus(gtk::DirectionType::TabForward);
    stage.window().set_title(Some(&tr!("Settings")));
    stage.connect_key(|_, key, _| if key == gtk::gdk::Key::Escape { std::process::exit(0) } else { false });
    stage.surface.connect_closed(|| std::process::exit(0));
    stage.surface.show(|_| ());
    glib::MainLoop::new(None, false).run();
}

pub fn card(stage: &'static Stage, close: impl Fn() + 'static, changed: impl Fn() + 'static) -> gtk::Box {
    let (title, changed): (_, Changed) = (tr!("Settings"), Rc::new(changed));
    let (card, header, content) = (widgets::card(&title, 4), widgets::row(8), widgets::column(8));
    let label = widgets::line(&title, &["title"], 30);
    label.set_hexpand(true);
    label.set_margin_start(4);
    header.append(&label);
    header.append(&widgets::round(Glyph::Close, &tr!("Close"), close));
    card.set_hexpand(false);
    if stage.metrics().compact {
        card.set_valign(gtk::Align::Fill);
    }
    card.append(&header);
    let scrolling = widgets::scrolling(&content);
    scrolling.set_vexpand(true);
    card.append(&scrolling);

    let catalog = Catalog::load(&stage.config.borrow().policy);
    let layout = Layout::load().unwrap_or_default();
    let sections = [
        (tr!("Wallpaper"), wallpapers(stage)),
        (tr!("Icon size"), icon_sizes(stage)),
        (tr!("Order of apps"), orders(stage, layout.order, changed.clone())),
        (tr!("Home screen"), homes(stage, &catalog)),
        (tr!("Hidden apps"), hidden(stage, &catalog, &layout, &changed)),
    ];
    for (title, section) in sections {
        content.append(&heading(&title));
        content.append(&section);
    }
    card
}

pub fn heading(title: &str) -> gtk::Label {
    let label = widgets::line(title, &["heading"], 40);
    label.set_margin_top(10);
    label
}

fn set(stage: &'static Stage, key: &str, value: Option<toml_edit::Value>) {
    match config::set("grid", key, value) {
        Ok(()) => stage.reload_config(),
        Err(error) => stage.toast.show_problem(&error.to_string()),
    }
}

/// Adds a toggle to the group that `row` holds.
fn add_choice(row: &gtk::Box, button: &gtk::ToggleButton, name: &str, is_current: bool, chosen: impl Fn() + 'static) {
    button.set_group(row.first_child().and_downcast_ref::<gtk::ToggleButton>());
    button.set_active(is_current);
    button.connect_clicked(move |_| chosen());
    widgets::set_name(button, name);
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
            .child(&widgets::centred(title, &[], 16))
            .css_classes(["pill", "small"])
            .build();
        let (value, chosen) = (*value, chosen.clone());
        add_choice(&row, &button, title, value == current, move || chosen(value));
    }
    row
}

/// The place of the wallpaper among the bundled ones; a photo comes after them.
fn current_wallpaper(stage: &Stage) -> usize {
    match wallpaper::source(stage.config.borrow().wallpaper.as_deref(), false) {
        images::Source::Art { scene, .. } => scene,
        _ => SCENES.len(),
    }
}

pub fn wallpapers(stage: &'static Stage) -> gtk::Box {
    let row = gtk::Box::builder().spacing(2).homogeneous(true).build();
    let (current, dark) = (current_wallpaper(stage), stage.look.wishes().dark);
    let (width, height) = if stage.metrics().width < 600 { (46, 60) } else { (86, 58) };
    let scale = stage.surface.monitor().map_or(1, |monitor| monitor.scale_factor());
    let swatch = |name: &str, content: &gtk::Widget| {
        content.add_css_class("thumbnail");
        content.set_size_request(width, height);
        gtk::ToggleButton::builder().child(content).css_classes(["swatch"]).tooltip_text(name).build()
    };
    for (index, scene) in SCENES.iter().enumerate() {
        let (thumbnail, title) = (Wallpaper::new(), (scene.title)());
        thumbnail.show(
            images::Order {
                source: wallpaper::source(Some(scene.name), dark),
                width: width * scale,
                height: height * scale,
            },
            dark,
            drop,
        );
        add_choice(&row, &swatch(&title, thumbnail.widget.upcast_ref()), &title, index == current, move || {
            set(stage, "wallpaper", Some(scene.name.into()))
        });
    }
    let title = tr!("Choose a picture…");
    let sign = gtk::CenterBox::builder().css_classes(["dim"]).build();
    sign.set_center_widget(Some(&Glyph::Picture.widget(22)));
    let weak_row = row.downgrade();
    add_choice(&row, &swatch(&title, sign.upcast_ref()), &title, current == SCENES.len(), move || {
        let row = weak_row.clone();
        glib::spawn_future_local(async move {
            choose_photo(stage).await;
            // The user may have cancelled.
            let current =
                row.upgrade().and_then(|row| widgets::children(&row).into_iter().nth(current_wallpaper(stage)));
            current.and_downcast::<gtk::ToggleButton>().inspect(|button| button.set_active(true));
        });
    });
    row
}

async fn choose_photo(stage: &'static Stage) {
    look::add_stock_theme(stage.look.wishes().dark);
    let pictures = gtk::FileFilter::new();
    pictures.set_name(Some(&tr!("Pictures")));
    pictures.add_pixbuf_formats();
    // It has no parent, because a layer surface cannot be one.
    let dialog = gtk::FileChooserNative::builder().title(tr!("Wallpaper")).action(gtk::FileChooserAction::Open).build();
    dialog.add_filter(&pictures);
    stage.surface.set_has_dialog(true);
    if dialog.run_future().await == gtk::ResponseType::Accept
        && let Some(path) = dialog.file().and_then(|file| file.path())
    {
        set(stage, "wallpaper", Some(path.to_string_lossy().as_ref().into()));
    }
    dialog.destroy();
    stage.surface.set_has_dialog(false);
}

fn icon_sizes(stage: &'static Stage) -> gtk::Box {
    let sizes = [(None, tr!("Auto")), (Some(64), tr!("Small")), (Some(96), tr!("Large")), (Some(128), tr!("Huge"))];
    let current = stage.config.borrow().icon_size;
    choices(&sizes, current, move |size| set(stage, "icon_size", size.map(|size| i64::from(size).into())))
}

fn orders(stage: &'static Stage, current: Order, changed: Changed) -> gtk::Box {
    let orders = [(Order::Manual, tr!("Manual")), (Order::Alphabetical, tr!("A to Z")), (Order::Use, tr!("Most used"))];
    choices(&orders, current, move |order| {
        stage.save(|layout: &mut Layout| layout.order = order);
        changed();
    })
}

fn homes(stage: &'static Stage, catalog: &Catalog) -> gtk::Box {
    let list = widgets::column(2);
    let homes = catalog.homes(&stage.config.borrow().policy, Choices::load().unwrap_or_default());
    let resolution = homes.resolve(&Situation::default());
    let eligible = resolution.candidates.iter().filter(|home| home.eligible && home.id != FALLBACK);
    for entry in eligible.filter_map(|home| catalog.get(&home.id)).filter(|entry| !entry.role.once) {
        let row = chooser::add_home_row(
            &list,
            &HomeOption { app: entry.app.clone(), sandboxed: entry.sandbox.is_some() },
            40,
        );
        row.set_active(resolution.home == entry.id());
        let (id, can_win) = (entry.id().to_owned(), resolution.offered.contains(&entry.app.id));
        row.connect_clicked(move |_| {
            if stage.save(|choices: &mut Choices| choices.choose(Some(id.clone()))).is_some() && !can_win {
                stage.toast.show_news(&tr!("Saved, but a home with a higher priority goes first."));
            }
        });
    }
    list
}

fn hidden(stage: &'static Stage, catalog: &Catalog, layout: &Layout, changed: &Changed) -> gtk::Box {
    let list = widgets::column(6);
    let summary = widgets::text("", &["dim", "caption"], 50);
    let summarise = |summary: &gtk::Label, count: usize| {
        summary.set_text(&match count {
            0 => tr!("None. Choose Hide in an app’s menu to keep it off the grid."),
            _ => trn!("{count} app is kept off the grid.", "{count} apps are kept off the grid.", count),
        });
    };
    let entries = catalog.sorted(|entry| layout.hidden.contains(entry.id()));
    summarise(&summary, entries.len());
    list.append(&summary);
    for entry in entries {
        let (row, name) = (widgets::row(12), widgets::line(&entry.app.name, &[], 30));
        name.set_hexpand(true);
        let (id, changed, summary, weak_row) =
            (entry.id().to_owned(), changed.clone(), summary.clone(), row.downgrade());
        let show = pill(&tr!("Show"), &["small"], move || {
            if stage.save(|layout: &mut Layout| layout.hidden.retain(|hidden| *hidden != id)).is_some()
                && let Some((row, list)) = weak_row.upgrade().zip(summary.parent().and_downcast::<gtk::Box>())
            {
                stage.window().child_focus(gtk::DirectionType::TabBackward);
                list.remove(&row);
                summarise(&summary, widgets::children(&list).len() - 1);
                changed();
            }
        });
        widgets::set_name(&show, &tr!("Show {name}", name = entry.app.name));
        row.append(&widgets::icon(Icon::of(&entry.app), 32));
        row.append(&name);
        row.append(&show);
        list.append(&row);
    }
    list
}
