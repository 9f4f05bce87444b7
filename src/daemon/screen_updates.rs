//! Keeps one screen told of what is on disk, since screens read none of it themselves.

use std::sync::Arc;

use super::screen::Link;
use crate::api::link::{AppList, HomeChoice, HomeOption, Preferences, Screen, Stores, ToScreen};
use crate::home::{FALLBACK, Situation};
use crate::inventory::{Inventory, ListedEntries};
use crate::store::config::Config;

/// What a screen was last told, to send only changes.
#[derive(Default)]
pub struct Told {
    pub preferences: Preferences,
    stores: Option<Stores>,
    apps: Option<Arc<ListedEntries>>,
    pub changes_done: u64,
}

pub fn preferences(config: &Config) -> Preferences {
    Preferences {
        wallpaper: config.wallpaper.clone(),
        icon_size: config.icon_size,
        editable: config.policy.check_unlocked().is_ok(),
        may_browse: !config.policy.is_restricted(),
        policy_fault: config.policy.check_readable().err().map(|denial| denial.to_string()),
    }
}

fn stores(inventory: &Inventory, changes_done: u64) -> Stores {
    let Inventory { catalog, layout, usage, .. } = inventory;
    let resolution = inventory.homes().resolve(&Situation::default());
    let eligible = resolution.candidates.iter().filter(|home| home.eligible && home.id != FALLBACK);
    let homes =
        eligible.filter_map(|home| catalog.get(&home.id)).filter(|entry| !entry.role.once).map(|entry| HomeChoice {
            home: HomeOption::of(entry),
            is_current: resolution.home == entry.id(),
            can_win: resolution.offered.contains(&entry.app.id),
        });
    let hidden = catalog.sorted(|entry| layout.hidden.contains(entry.id()));
    Stores {
        layout: layout.clone(),
        usage: usage.clone(),
        hidden: hidden.iter().map(|entry| entry.app.clone()).collect(),
        homes: homes.collect(),
        changes_done,
    }
}

impl Link {
    pub fn send_files(&mut self, inventory: &Inventory) {
        let preferences = preferences(&inventory.config);
        if self.files.preferences != preferences {
            self.send(&ToScreen::Preferences(preferences.clone()));
            self.files.preferences = preferences;
        }
        let screen = self.assignment.as_ref().map(|assignment| assignment.screen);
        if matches!(screen, Some(Screen::Grid | Screen::Settings | Screen::Welcome)) {
            let stores = stores(inventory, self.files.changes_done);
            if self.files.stores.as_ref() != Some(&stores) {
                self.send(&ToScreen::Stores(stores.clone()));
                self.files.stores = Some(stores);
            }
        }
        let has_apps = self.files.apps.as_ref().is_some_and(|apps| Arc::ptr_eq(apps, &inventory.apps));
        if matches!(screen, Some(Screen::Grid | Screen::Welcome)) && !has_apps {
            let apps = inventory.apps.entries.iter().map(|entry| &entry.app).collect();
            self.send(&ToScreen::Apps(AppList { apps, favourites: inventory.apps.favourites.clone() }));
            self.files.apps = Some(inventory.apps.clone());
        }
    }

    /// One of this screen's changes has been saved or refused.
    pub fn confirm_change(&mut self, remark: Option<String>, inventory: &Inventory) {
        self.files.changes_done += 1;
        self.send_files(inventory);
        if let Some(remark) = remark {
            self.send(&ToScreen::Notice(remark));
        }
    }
}
