//! The battery, the idle times and the lock.
//!
//! A choice that would lock the user out is turned off, and a note says why.

use doorsill::api::link::Offer;
use doorsill::model::lock::{LockerKind, Means, Obstacle};
use doorsill::model::machine::Adjustment;
use doorsill::model::role::Role;
use doorsill::model::settings::{Key, Value};
use doorsill::platform::typing::{self, Device};
use doorsill::tr;
use gtk::gdk::SeatCapabilities;
use gtk::prelude::*;

use super::role_row;
use crate::controls::quick::describe;
use crate::screens::passcode;
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Choice, Form, Group, Row};

pub async fn find_means(settings: &'static Settings) {
    let pane = settings.pane;
    let seat = WidgetExt::display(pane.window()).default_seat();
    let has_keys =
        seat.is_some_and(|seat| seat.capabilities().contains(SeatCapabilities::KEYBOARD));
    let means = Means {
        // Many remotes claim to be keyboards.
        has_keyboard: typing::devices(has_keys)
            .into_iter()
            .any(Device::is_keyboard)
            && !pane.metrics().television,
        // Whoever has got here has some device.
        has_other_device: true,
        has_password: typing::has_password().await,
    };
    settings.findings.borrow_mut().means = Some(means);
    settings.draw_soon();
}

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let machine = settings.state.machine();
    let battery = machine
        .battery
        .map(describe::battery)
        .map(|(glyph, words)| {
            let row = Row::new(words, Form::Text)
                .with_id("battery".into())
                .with_glyph(glyph);
            row.with_value(describe::time_left(&machine).unwrap_or_default())
        });
    let profiles = machine
        .profiles
        .iter()
        .flat_map(|all| all.offered.iter().map(|id| (id.clone(), *id == all.active)));
    let profiles = profiles.map(|(id, is_current)| {
        Choice::new(describe::profile(&id), is_current, move || {
            settings
                .state
                .adjust(Adjustment::Profile { id: id.clone() })
        })
    });
    let power = [
        battery,
        Row::choice(tr!("Power mode"), profiles),
        settings.row_for(Key::BlankAfter),
        settings.row_for(Key::SleepAfter),
        settings.row_for(Key::PowerKey),
    ];
    let note = (!settings.pane.is_in_session).then(|| {
        tr!("This is not a Doorsill session. These times and the programs below apply when you log in to one.")
    });
    let prompts = role_row(settings, Role::Polkit, tr!("Password prompts"), |_| true);
    vec![
        Group::of(String::new(), power).with_note(note.unwrap_or_default()),
        lock(settings),
        passcode(settings),
        Group::of(tr!("Administration"), [prompts]),
    ]
}

fn lock(settings: &'static Settings) -> Group {
    let (stores, means) = (
        settings.pane.stores.borrow(),
        settings.findings.borrow().means,
    );
    // Nothing is known of another program's needs, so the choice is the user's.
    let obstacle = |offer: &Offer| {
        let kind = LockerKind::of(&offer.app);
        means?
            .obstacle(kind)
            .filter(|_| kind != LockerKind::Unknown)
    };
    let needs_keyboard = |offer: &Offer| obstacle(offer) == Some(Obstacle::NoKeyboard);
    let lockers = stores
        .roles
        .iter()
        .find(|choice| choice.role == Role::Locker);
    let offered = lockers.map_or(&[][..], |lockers| &lockers.offered);
    let current = lockers.and_then(|lockers| lockers.current.as_ref());
    let current = offered.iter().find(|offer| Some(&offer.app.id) == current);
    let can_unlock = means.is_some() && current.is_some_and(|offer| obstacle(offer).is_none());

    let mut when = settings.row_for(Key::AutoLock);
    if let Some(Row {
        form: Form::Menu(choices),
        ..
    }) = &mut when
    {
        let values = Key::AutoLock.setting().kind.offered(None);
        for (choice, value) in choices.iter_mut().zip(values) {
            choice.is_enabled = can_unlock || value != Some(Value::Flag(true));
        }
    }
    let at_start = settings.row_for(Key::LockAtStart).map(|row| Row {
        is_enabled: can_unlock || stores.values.is_on(Key::LockAtStart),
        ..row
    });
    let is_usable = |offer: &Offer| means.is_some() && !needs_keyboard(offer);
    let program = role_row(settings, Role::Locker, tr!("Lock screen"), is_usable);
    let why = match current.and_then(obstacle) {
        Some(Obstacle::NoPassword) => {
            tr!("Your account has no password, so there is nothing to unlock with.")
        }
        _ if offered.iter().any(needs_keyboard) => {
            tr!("Other projects' lock screens need a keyboard, which this device may lack.")
        }
        _ => String::new(),
    };
    Group::of(tr!("Locking"), [when, at_start, program]).with_note(why)
}

fn passcode(settings: &'static Settings) -> Group {
    let (pane, stores) = (settings.pane, settings.pane.stores.borrow());
    let has_password = settings
        .findings
        .borrow()
        .means
        .is_some_and(|means| means.has_password);
    let row = |title, sets| {
        Row::button(title, move || passcode::ask(pane, sets, || ())).with_id(sets.to_string())
    };
    let rows = match (passcode::is_possible(&stores), stores.has_passcode) {
        (true, true) => vec![
            row(tr!("Change the passcode…"), true),
            row(tr!("Remove the passcode…"), false),
        ],
        (true, false) if has_password => vec![row(tr!("Set a passcode…"), true)],
        _ => Vec::new(),
    };
    Group::new(tr!("Passcode"), rows).with_note(tr!(
        "It opens Doorsill's own lock screen, beside your password."
    ))
}
