//! The row of wallpapers to choose from, for the settings and the welcome.

use doorsill::model::settings::{Key, Value};
use doorsill::storage::pictures::Source;
use doorsill::storage::{config, pictures};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::Glyph;
use crate::images::SCENES;
use crate::images::wallpaper::Wallpaper;
use crate::pane::Pane;
use crate::{controls, zoom};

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
