//! The settings of the lock: when it locks, with which program, and the passcode.
//!
//! A choice that would lock the user out is turned off, and a note says why.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::api::link::{RoleChoice, Stores};
use doorsill::model::lock::{LockerKind, Means, Obstacle};
use doorsill::model::settings::{Key, Value};
use doorsill::platform::typing::{self, Device};
use doorsill::tr;
use gtk::gdk::SeatCapabilities;
use gtk::prelude::*;

use super::{choices, note, section};
use crate::controls;
use crate::pane::Pane;
use crate::screens::passcode;

/// The controls that depend on what the user can open a lock with.
struct Guarded {
    /// Until it is known, nothing is to be chosen.
    means: Cell<Option<Means>>,
    always: glib::WeakRef<gtk::Widget>,
    lockers: Vec<(glib::WeakRef<gtk::ToggleButton>, LockerKind)>,
    why: gtk::Label,
}

/// `programs` has a button for each of the `lockers`.
pub fn append_to(
    content: &gtk::Box,
    pane: &'static Pane,
    stores: &Stores,
    lockers: &RoleChoice,
    programs: &gtk::Widget,
) {
    let locks = [
        (None, tr!("Auto")),
        (Some(true), tr!("Always")),
        (Some(false), tr!("Never")),
    ];
    let locks = choices(&locks, stores.session.auto_lock, move |locks| {
        pane.set(Key::AutoLock, locks.map(Value::Flag));
    });
    let locking = section(&tr!("Lock then, and before sleep"), &locks);
    locking.append(&note(&tr!(
        "Auto locks only if you have a password, and a way to enter it."
    )));
    let buttons = controls::children(programs).into_iter();
    let buttons = buttons.filter_map(|button| button.downcast::<gtk::ToggleButton>().ok());
    let kinds = lockers
        .offered
        .iter()
        .map(|offer| LockerKind::of(&offer.app));
    let guarded = Rc::new(Guarded {
        means: Cell::default(),
        always: controls::children(&locks)[1].downgrade(),
        lockers: buttons
            .map(|button| button.downgrade())
            .zip(kinds)
            .collect(),
        why: note(""),
    });
    locking.append(&guarded.why);
    if !pane.is_in_session {
        locking.append(&note(&tr!(
            "This is not a Doorsill session. These times and the programs below apply when you log in to one."
        )));
    }
    content.append(&locking);
    content.append(&section(&tr!("Lock screen"), programs));
    if passcode::is_possible(stores) {
        let passcode = section(
            &tr!("Passcode"),
            &passcode::buttons(pane, stores.has_passcode),
        );
        passcode.append(&note(&tr!(
            "It opens Doorsill's own lock screen, beside your password."
        )));
        content.append(&passcode);
        if !stores.has_passcode {
            passcode::hide_without_password(&passcode);
        }
    }
    for button in guarded
        .lockers
        .iter()
        .filter_map(|(button, _)| button.upgrade())
    {
        let guarded = guarded.clone();
        button.connect_toggled(move |_| guarded.update());
    }
    guarded.update();
    glib::spawn_future_local(async move {
        guarded.means.set(Some(means(pane).await));
        guarded.update();
    });
}

async fn means(pane: &Pane) -> Means {
    let seat = WidgetExt::display(pane.window()).default_seat();
    let has = |kinds| {
        seat.as_ref()
            .is_some_and(|seat| seat.capabilities().intersects(kinds))
    };
    let devices = typing::devices(has(SeatCapabilities::KEYBOARD));
    Means {
        // Many remotes claim to be keyboards.
        has_keyboard: devices.into_iter().any(Device::is_keyboard) && !pane.metrics().television,
        // Whoever has got here has some device.
        has_other_device: true,
        has_password: typing::has_password().await,
    }
}

impl Guarded {
    fn update(&self) {
        let means = self.means.get();
        // Nothing is known of another program's needs, so the choice is the user's.
        let obstacle = |kind| {
            means?
                .obstacle(kind)
                .filter(|_| kind != LockerKind::Unknown)
        };
        let (mut current, mut lacks_keyboard) = (None, false);
        for (button, kind) in &self.lockers {
            let Some(button) = button.upgrade() else {
                continue;
            };
            let needs_keyboard = obstacle(*kind) == Some(Obstacle::NoKeyboard);
            lacks_keyboard |= needs_keyboard;
            button.set_sensitive(button.is_active() || (means.is_some() && !needs_keyboard));
            current = current.or(button.is_active().then(|| obstacle(*kind)).flatten());
        }
        if let Some(always) = self.always.upgrade() {
            always.set_sensitive(means.is_some() && current.is_none());
        }
        let why = match current {
            Some(Obstacle::NoPassword) => Some(tr!(
                "Your account has no password, so there is nothing to unlock with."
            )),
            _ => lacks_keyboard.then(|| {
                tr!("Other projects' lock screens need a keyboard, which this device may lack.")
            }),
        };
        self.why.set_visible(why.is_some());
        self.why.set_text(&why.unwrap_or_default());
    }
}
