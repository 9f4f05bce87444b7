//! The settings of a whole session: the idle time and the roles.

use doorsill::api::link::{RoleChoice, Stores};
use doorsill::model::role::Role;
use doorsill::model::settings::{Key, Value};
use doorsill::storage::inventory::Change;
use doorsill::{tr, trn};
use gtk::prelude::*;

use super::{choices, lock, note, section, title_of};
use crate::pane::Pane;

const IDLE_TIMES: [u32; 4] = [120, 600, 1800, 0];

pub fn append_to(content: &gtk::Box, pane: &'static Pane, stores: &Stores) {
    let times = idle_times(pane, stores.session.blank_after);
    content.append(&section(&tr!("Turn the screen off after"), &times));
    for choice in &stores.roles {
        let title = match choice.role {
            Role::Locker => {
                lock::append_to(content, pane, stores, choice, &programs(pane, choice));
                continue;
            }
            Role::Notifications => tr!("Notifications"),
            Role::Polkit => tr!("Administrator prompts"),
            Role::Keyboard => tr!("On-screen keyboard"),
        };
        content.append(&section(&title, &programs(pane, choice)));
    }
}

/// A time from the configuration takes the place of the nearest of ours.
fn idle_times(pane: &'static Pane, current: u32) -> gtk::Box {
    let mut times = IDLE_TIMES;
    let nearest = times
        .iter_mut()
        .filter(|time| **time > 0)
        .min_by_key(|time| time.abs_diff(current));
    if let Some(nearest) = nearest.filter(|_| current > 0) {
        *nearest = current;
    }
    let title = |seconds: u32| match seconds as usize {
        0 => tr!("Never"),
        seconds if seconds % 60 == 0 => trn!("{count} min", "{count} min", seconds / 60),
        seconds => trn!("{count} s", "{count} s", seconds),
    };
    choices(
        &times.map(|time| (time, title(time))),
        current,
        move |time| {
            pane.set(Key::BlankAfter, Some(Value::Number(time.into())));
        },
    )
}

fn programs(pane: &'static Pane, choice: &RoleChoice) -> gtk::Widget {
    let role = choice.role;
    if choice.offered.is_empty() {
        let advice = tr!(
            "None is installed. Try {package}.",
            package = role.package()
        );
        return note(&advice).upcast();
    }
    let names: Vec<_> = choice.offered.iter().map(title_of).enumerate().collect();
    let ids: Vec<_> = choice
        .offered
        .iter()
        .map(|option| option.app.id.clone())
        .collect();
    let current = ids
        .iter()
        .position(|id| Some(id) == choice.current.as_ref());
    choices(&names, current.unwrap_or(usize::MAX), move |place| {
        pane.change(Change::Role(role, ids.get(place).cloned()));
    })
    .upcast()
}
