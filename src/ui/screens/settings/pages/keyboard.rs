//! Keyboard layouts, the touchpad, the touch screen and gamepads.

use doorsill::model::role::Role;
use doorsill::model::settings::{Key, KeyboardLayout, MAX_LAYOUTS, Value};
use doorsill::platform::keyboard_layouts;
use doorsill::tr;

use super::role_row;
use crate::controls::Glyph;
use crate::screens::settings::rows::{Choice, Form, Group, Row};
use crate::screens::settings::{Settings, layout_picker};

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let (title, note) = settings.words_for(Key::Layouts).unzip();
    let rows = title
        .iter()
        .flat_map(|_| layouts(settings))
        .collect::<Vec<_>>();
    let touch = [
        settings.row_for(Key::HomeBar),
        role_row(settings, Role::Keyboard, tr!("On-screen keyboard"), |_| {
            true
        }),
    ];
    vec![
        Group::new(title.unwrap_or_default(), rows).with_note(note.unwrap_or_default()),
        Group::of(
            tr!("Touchpad"),
            [Key::TapToClick, Key::NaturalScroll].map(|key| settings.row_for(key)),
        ),
        Group::of(tr!("Touch screen"), touch),
        Group::of(tr!("Gamepad"), [settings.row_for(Key::GuideIsHome)]),
    ]
}

/// Those that the user has chosen, or else the system's.
fn in_use(settings: &Settings) -> Vec<KeyboardLayout> {
    let chosen = settings.pane.stores.borrow().values.layouts();
    if chosen.is_empty() {
        keyboard_layouts::of_session()
    } else {
        chosen
    }
}

/// Takes `layout` out, and puts it back at `place` if there is one.
fn put(settings: &Settings, layout: &KeyboardLayout, place: Option<usize>) {
    let mut all = in_use(settings);
    all.retain(|other| other != layout);
    if let Some(place) = place {
        all.insert(place.min(all.len()), layout.clone());
    }
    let all = all.iter().map(ToString::to_string).collect();
    settings.pane.set(Key::Layouts, Some(Value::List(all)));
}

fn layouts(settings: &'static Settings) -> Vec<Row> {
    let (all, findings) = (in_use(settings), settings.findings.borrow());
    let row = |(place, layout): (usize, &KeyboardLayout)| {
        let listed = findings.layouts.iter().find(|(own, _)| own == layout);
        let name = listed.map_or_else(|| layout.to_string(), |(_, name)| name.clone());
        let choice = |title, place| {
            let layout = layout.clone();
            Choice::new(title, false, move || put(settings, &layout, place))
        };
        let form = match (place, all.len()) {
            (_, 1) => Form::Text,
            (0, _) => Form::Menu(vec![choice(tr!("Remove"), None)]),
            _ => Form::Menu(vec![
                choice(tr!("Put first"), Some(0)),
                choice(tr!("Remove"), None),
            ]),
        };
        Row::new(name, form).with_glyph(Glyph::Keyboard)
    };
    let add = Row::button(tr!("Add a layout…"), || {
        let listed = settings.findings.borrow().layouts.clone();
        layout_picker::open(settings.pane, listed, |layout| {
            put(settings, layout, Some(usize::MAX))
        });
    });
    let add = add
        .with_id(Key::Layouts.setting().name.into())
        .with_glyph(Glyph::Plus);
    all.iter()
        .enumerate()
        .map(row)
        .chain((all.len() < MAX_LAYOUTS).then_some(add))
        .collect()
}
