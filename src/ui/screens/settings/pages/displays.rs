//! Each monitor, how they lie, the brightness and the night light.

use std::rc::Rc;

use doorsill::api::link::{FromScreen, ShownDisplay};
use doorsill::model::displays::{Beside, Property, Side, Wish};
use doorsill::model::machine::{Adjustment, LEAST_BRIGHTNESS};
use doorsill::model::settings::{Key, Value};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::quick::describe;
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Choice, Form, Group, Row};
use crate::{controls, link};

/// The room for the picture of the monitors.
const MAP: (i32, i32) = (270, 120);

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let hardware = settings.hardware.borrow();
    let all = &hardware.displays;
    let on: Vec<_> = all
        .iter()
        .filter(|one| one.monitor.is_on)
        .cloned()
        .collect();
    let primary = on.iter().map(|one| {
        let identity = Value::Text(one.monitor.identity.clone());
        Choice::new(title_of(one), one.is_primary, move || {
            settings.pane.set(Key::Primary, Some(identity.clone()))
        })
    });
    let primary = Row::choice(tr!("Primary monitor"), primary);
    let primary =
        primary.map(|row| row.with_note(tr!("It has the status bar and the chosen home.")));
    let brightness = settings.state.machine().brightness;
    let brightness = brightness.map(|now| {
        Row::slider(
            tr!("Brightness"),
            now.percent,
            LEAST_BRIGHTNESS,
            Adjustment::Brightness,
        )
    });
    let general = [
        (on.len() > 1).then(|| map(on.clone())),
        primary,
        brightness,
        settings.row_for(Key::RotationLock),
    ];
    let is_night_on = settings.pane.stores.borrow().values.is_on(Key::NightLight);
    let night = [
        Key::NightLight,
        Key::NightFrom,
        Key::NightUntil,
        Key::NightWarmth,
    ];
    let night = night
        .into_iter()
        .take(if is_night_on { night.len() } else { 1 });
    let mut groups = vec![Group::of(String::new(), general)];
    groups.extend(all.iter().map(|one| monitor(one, &on)));
    groups.push(Group::of(
        tr!("Colours"),
        night.map(|key| settings.row_for(key)),
    ));
    groups
}

fn title_of(
    ShownDisplay {
        monitor,
        is_built_in,
        ..
    }: &ShownDisplay,
) -> String {
    match monitor.title() {
        _ if *is_built_in => tr!("Built-in screen"),
        title if title == monitor.name => title,
        title => tr!("{port} ({device})", port = title, device = monitor.name),
    }
}

fn monitor(shown: &ShownDisplay, on: &[ShownDisplay]) -> Group {
    let monitor = &shown.monitor;
    let name = monitor.name.clone();
    let ask = move |wish| link::send(&FromScreen::TryDisplay(name.clone(), wish));
    let choice = |title, is_current: bool, wish: Wish| {
        let ask = ask.clone();
        Choice::new(title, is_current, move || {
            if !is_current {
                ask(wish.clone());
            }
        })
    };
    let others = || on.iter().filter(|other| other.monitor.name != monitor.name);
    let switch = ask.clone();
    let switch = others().next().map(|_| {
        Row::switch(tr!("Use this monitor"), monitor.is_on, move |is_on| {
            switch(Wish {
                enabled: Some(is_on),
                ..Wish::default()
            })
        })
    });
    let mut scales = monitor.usable_scales();
    scales.push(monitor.scale);
    scales.sort();
    scales.dedup();
    let scales = scales.into_iter().map(|scale| {
        choice(
            describe::percent(scale),
            scale == monitor.scale,
            Wish {
                scale_percent: Some(scale),
                ..Wish::default()
            },
        )
    });
    let sizes = monitor.sizes().into_iter().map(|size| {
        // The marks keep the numbers in this order in a right-to-left language.
        let title = format!("\u{2066}{} × {}\u{2069}", size.0, size.1);
        choice(
            title,
            size == monitor.likely_mode().size,
            Wish {
                mode: Some(size),
                ..Wish::default()
            },
        )
    });
    let rotations = [
        (0, tr!("Upright")),
        (90, tr!("Left side up")),
        (180, tr!("Upside down")),
        (270, tr!("Right side up")),
    ];
    let rotations = rotations.map(|(degrees, title)| {
        choice(
            title,
            degrees == monitor.rotation,
            Wish {
                rotation: Some(degrees),
                ..Wish::default()
            },
        )
    });
    let places = others()
        .flat_map(|other| Side::ALL.map(|side| (other, side)))
        .map(|(other, side)| {
            let name = title_of(other);
            let title = match side {
                Side::Left => tr!("Left of {name}", name = name),
                Side::Right => tr!("Right of {name}", name = name),
                Side::Above => tr!("Above {name}", name = name),
                Side::Below => tr!("Below {name}", name = name),
            };
            let beside = Some(Beside {
                side,
                of: other.monitor.identity.clone(),
            });
            choice(
                title,
                Side::of(monitor, &other.monitor) == Some(side),
                Wish {
                    beside,
                    ..Wish::default()
                },
            )
        });
    let rows = [
        (Property::Enabled, switch),
        (Property::Scale, Row::choice(tr!("Scale"), scales)),
        (Property::Mode, Row::choice(tr!("Resolution"), sizes)),
        (Property::Rotation, Row::choice(tr!("Rotation"), rotations)),
        (Property::Position, Row::choice(tr!("Position"), places)),
    ];
    let rows = rows
        .into_iter()
        .take(if monitor.is_on { usize::MAX } else { 1 });
    let rows =
        rows.map(
            |(property, row)| match shown.claimed.iter().find(|(own, _)| *own == property) {
                Some((_, file)) => row.map(|row| Row {
                    form: Form::Text,
                    ..row.with_note(tr!("This is set in {file}.", file = file))
                }),
                None => row,
            },
        );
    Group::of(title_of(shown), rows)
}

/// A picture of how the monitors lie.
fn map(on: Vec<ShownDisplay>) -> Row {
    let areas: Vec<_> = on
        .iter()
        .map(|one| {
            (
                one.monitor.position,
                one.monitor.extent(),
                title_of(one),
                one.is_primary,
            )
        })
        .collect();
    let id = format!("{areas:?}");
    let build = move || {
        let least =
            |of: fn((i32, i32)) -> i32| areas.iter().map(|area| of(area.0)).min().unwrap_or(0);
        let most = |of: fn((i32, i32)) -> i32| {
            areas
                .iter()
                .map(|area| of(area.0).saturating_add(of(area.1)))
                .max()
                .unwrap_or(1)
        };
        let (left, top) = (least(|both| both.0), least(|both| both.1));
        let (width, height) = (most(|both| both.0) - left, most(|both| both.1) - top);
        let factor =
            (f64::from(MAP.0) / f64::from(width)).min(f64::from(MAP.1) / f64::from(height));
        let picture = gtk::Fixed::builder()
            .halign(gtk::Align::Center)
            .hexpand(true)
            .build();
        picture.set_direction(gtk::TextDirection::Ltr);
        for ((x, y), size, title, is_primary) in &areas {
            let label = controls::line(title, &["monitor", "caption"], 1);
            label.set_xalign(0.5);
            controls::set_class(&label, "primary", *is_primary);
            let [across, down] = [size.0, size.1].map(|side| (f64::from(side) * factor) as i32 - 3);
            label.set_size_request(across.max(1), down.max(1));
            picture.put(
                &label,
                (f64::from(x - left) * factor).round(),
                (f64::from(y - top) * factor).round(),
            );
        }
        let row = controls::row(0);
        row.append(&picture);
        row.upcast()
    };
    Row::new(id, Form::Own(Rc::new(build)))
}
