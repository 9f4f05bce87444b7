//! What one screen has been sent, so that it is sent only changes.

use std::sync::Arc;

use doorsill::api::link::{
    Desktop, HomeChoice, HomeStatus, Offer, Preferences, RoleChoice, Screen, Stores, ToScreen,
};
use doorsill::model::badge::Badges;
use doorsill::model::home::{FALLBACK, ResolveContext};
use doorsill::model::machine::Machine;
use doorsill::model::role::Role;
use doorsill::model::widget::Cards;
use doorsill::model::{App, AppList, OpenWindow};
use doorsill::platform::files::sandbox;
use doorsill::storage::config::Config;
use doorsill::storage::inventory::{Inventory, ListedEntries};

pub type Message<'a> = ToScreen<&'a App>;

#[derive(Default)]
pub struct SentToScreen {
    preferences: Option<Preferences>,
    icons: Option<(u64, Option<String>)>,
    stores: Option<Stores>,
    apps: Option<Arc<ListedEntries>>,
    desktop: Option<Desktop>,
    windows: Option<Vec<OpenWindow>>,
    machine: Machine,
    cards: Cards,
    badges: Badges,
    homes: Option<HomeStatus>,
    changes_done: u64,
}

/// `value`, unless that is what was `told`.
fn news<T: Clone + PartialEq>(told: &mut Option<T>, value: T) -> Option<T> {
    (told.as_ref() != Some(&value)).then(|| told.insert(value).clone())
}

/// The same for what starts out empty on both sides.
fn change<T: Clone + PartialEq>(told: &mut T, value: &T) -> Option<T> {
    (told != value).then(|| {
        told.clone_from(value);
        value.clone()
    })
}

fn preferences(config: &Config) -> Preferences {
    Preferences {
        wallpaper: config.wallpaper.clone(),
        sizes: config.sizes,
        badges: (!sandbox::is_sandboxed()).then(|| config.shows_badges()),
        editable: config.policy.check_unlocked().is_ok(),
        may_browse: !config.policy.is_restricted(),
        policy_fault: config
            .policy
            .check_readable()
            .err()
            .map(|denial| denial.to_string()),
    }
}

fn stores(inventory: &Inventory, changes_done: u64) -> Stores {
    let Inventory {
        catalog,
        layout,
        usage,
        ..
    } = inventory;
    let resolution = inventory.homes().resolve(&ResolveContext::default());
    let eligible = resolution
        .candidates
        .iter()
        .filter(|home| home.eligible && home.id != FALLBACK);
    let homes = eligible
        .filter_map(|home| catalog.get(&home.id))
        .filter(|entry| !entry.declared.once)
        .map(|entry| HomeChoice {
            home: Offer::of(entry),
            is_current: resolution.home == entry.id(),
            can_win: resolution.offered.contains(&entry.app.id),
        });
    let hidden = catalog.sorted(|entry| layout.hidden.contains(entry.id()));
    let providers = inventory.providers.iter().filter_map(|provider| {
        Some((
            Offer::of(catalog.get(&provider.id)?),
            provider.is_on(&inventory.choices),
        ))
    });
    Stores {
        layout: layout.clone(),
        usage: usage.clone(),
        hidden: hidden.iter().map(|entry| entry.app.clone()).collect(),
        widgets: inventory.widgets.clone(),
        homes: homes.collect(),
        roles: roles(inventory),
        providers: providers.collect(),
        session: inventory.config.session,
        has_passcode: inventory.has_passcode,
        changes_done,
    }
}

fn roles(inventory: &Inventory) -> Vec<RoleChoice> {
    let roles = inventory.roles();
    let choice = |role| {
        let offered = roles.offered(role).into_iter();
        let entries = offered.filter_map(|manifest| inventory.catalog.get(&manifest.id));
        RoleChoice {
            role,
            offered: entries.map(|entry| Offer::of(entry)).collect(),
            current: roles.resolve(role, |_| false).id,
        }
    };
    Role::ALL.map(choice).into()
}

impl SentToScreen {
    pub fn first_preferences(&mut self, config: &Config) -> Preferences {
        self.preferences.insert(preferences(config)).clone()
    }

    /// Whether it has been told more than what to prepare.
    pub fn has_begun(&self) -> bool {
        self.desktop.is_some()
    }

    /// One of the screen's changes has been saved or refused.
    pub fn count_change(&mut self) {
        self.changes_done += 1;
    }

    pub fn about_icons(&mut self, inventory: &Inventory) -> Option<Message<'static>> {
        let icons = (inventory.icons.revision, inventory.icons.theme.clone());
        news(&mut self.icons, icons).map(|(_, theme)| ToScreen::Icons(theme))
    }

    pub fn about_files<'a>(
        &mut self,
        screen: Screen,
        inventory: &'a Inventory,
    ) -> Vec<Message<'a>> {
        let mut messages = Vec::from_iter(self.about_icons(inventory));
        messages.extend(
            news(&mut self.preferences, preferences(&inventory.config)).map(ToScreen::Preferences),
        );
        if matches!(screen, Screen::Grid | Screen::Settings | Screen::Welcome) {
            messages.extend(
                news(&mut self.stores, stores(inventory, self.changes_done)).map(ToScreen::Stores),
            );
        }
        let has_apps = self
            .apps
            .as_ref()
            .is_some_and(|apps| Arc::ptr_eq(apps, &inventory.apps));
        if matches!(screen, Screen::Grid | Screen::Welcome) && !has_apps {
            let apps = inventory
                .apps
                .entries
                .iter()
                .map(|entry| &entry.app)
                .collect();
            messages.push(ToScreen::Apps(AppList {
                apps,
                favourites: inventory.apps.favourites.clone(),
            }));
            self.apps = Some(inventory.apps.clone());
        }
        messages
    }

    pub fn about_windows(&mut self, windows: &[OpenWindow]) -> Option<Message<'static>> {
        news(&mut self.windows, windows.to_vec()).map(ToScreen::Windows)
    }

    pub fn about_machine(&mut self, machine: &Machine) -> Option<Message<'static>> {
        change(&mut self.machine, machine).map(|machine| ToScreen::Machine(machine.into()))
    }

    pub fn about_tiles(&mut self, cards: &Cards, badges: &Badges) -> Vec<Message<'static>> {
        let cards = change(&mut self.cards, cards).map(ToScreen::Cards);
        cards
            .into_iter()
            .chain(change(&mut self.badges, badges).map(ToScreen::Badges))
            .collect()
    }

    pub fn about_session(&mut self, desktop: Desktop, homes: HomeStatus) -> Vec<Message<'static>> {
        let desktop = news(&mut self.desktop, desktop).map(ToScreen::Desktop);
        desktop
            .into_iter()
            .chain(news(&mut self.homes, homes).map(ToScreen::HomeStatus))
            .collect()
    }
}
