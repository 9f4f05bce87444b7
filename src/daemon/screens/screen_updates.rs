//! What one screen has been sent, so that it is sent only changes.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use doorsill::api::link::{
    Desktop, Hardware, HomeChoice, HomeStatus, Offer, Preferences, RoleChoice, Screen, ShadeStatus,
    Stores, ToScreen, WindowPictures,
};
use doorsill::model::badge::Badges;
use doorsill::model::home::{FALLBACK, ResolveContext};
use doorsill::model::machine::{Helper, Machine};
use doorsill::model::role::Role;
use doorsill::model::shortcut::FileStates;
use doorsill::model::tray::TrayItem;
use doorsill::model::widget::Cards;
use doorsill::model::{App, AppList, OpenWindow};
use doorsill::storage::config::Config;
use doorsill::storage::inventory::{Inventory, ListedEntries};

use crate::daemon::notifications::Published;

pub type Message<'a> = ToScreen<&'a App>;

#[derive(Default)]
pub struct SentToScreen {
    preferences: Option<Preferences>,
    icons: Option<(u64, Option<String>)>,
    stores: Option<Stores>,
    apps: Option<Arc<ListedEntries>>,
    desktop: Option<Desktop>,
    windows: Option<Vec<OpenWindow>>,
    window_pictures: WindowPictures,
    machine: Machine,
    hardware: Hardware,
    cards: Cards,
    badges: Badges,
    files: FileStates,
    homes: Option<HomeStatus>,
    published: Rc<Published>,
    tray: Vec<TrayItem>,
    shade: Option<ShadeStatus>,
    /// What the shade's apps were picked from, and the apps that had windows then.
    few_apps: (Weak<Inventory>, BTreeSet<String>),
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
        web_search: inventory.web_search.clone(),
        software: inventory.software.clone(),
        values: inventory.config.values.clone(),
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

    pub fn about_window_pictures(&mut self, pictures: &WindowPictures) -> Option<Message<'static>> {
        // Comparing an `Arc` with itself does not read its pixels.
        change(&mut self.window_pictures, pictures).map(ToScreen::WindowPictures)
    }

    pub fn about_machine(&mut self, machine: &Machine) -> Option<Message<'static>> {
        change(&mut self.machine, machine).map(|machine| ToScreen::Machine(machine.into()))
    }

    pub fn about_hardware(&mut self, hardware: &Hardware) -> Option<Message<'static>> {
        change(&mut self.hardware, hardware).map(ToScreen::Hardware)
    }

    pub fn about_tiles(
        &mut self,
        cards: &Cards,
        badges: &Badges,
        files: &FileStates,
    ) -> Vec<Message<'static>> {
        let cards = change(&mut self.cards, cards).map(ToScreen::Cards);
        cards
            .into_iter()
            .chain(change(&mut self.badges, badges).map(ToScreen::Badges))
            .chain(change(&mut self.files, files).map(ToScreen::ShortcutFiles))
            .collect()
    }

    pub fn about_few_apps<'a>(
        &mut self,
        inventory: &'a Arc<Inventory>,
        windows: &[OpenWindow],
    ) -> Vec<Message<'a>> {
        let running: BTreeSet<_> = windows.iter().filter_map(|one| one.id.clone()).collect();
        let now = Arc::downgrade(inventory);
        if self.few_apps.0.ptr_eq(&now) && self.few_apps.1 == running {
            return Vec::new();
        }
        let listed = inventory.apps.entries.iter();
        let is_helper = |id: &str| Helper::ALL.iter().any(|kind| kind.ids().contains(&id));
        let helpers = listed.filter(|entry| is_helper(entry.id()));
        let with_windows = running.iter().filter_map(|id| inventory.catalog.get(id));
        let apps = helpers
            .chain(with_windows)
            .map(|entry| &entry.app)
            .collect();
        self.few_apps = (now, running);
        let mut messages = self.about_files(Screen::Shade, inventory);
        messages.push(ToScreen::Apps(AppList {
            apps,
            favourites: Vec::new(),
        }));
        messages
    }

    pub fn about_notifications(
        &mut self,
        published: &Rc<Published>,
        tray: &[TrayItem],
    ) -> Vec<Message<'static>> {
        let before = std::mem::replace(&mut self.published, published.clone());
        let is_new = !Rc::ptr_eq(&before, published);
        let mut messages = Vec::new();
        if is_new && before.banners != published.banners {
            messages.push(ToScreen::Banners(published.banners.clone()));
        }
        if is_new && before.list != published.list {
            messages.push(ToScreen::Notifications(published.list.clone()));
        }
        if self.tray != tray {
            self.tray = tray.to_vec();
            messages.push(ToScreen::Tray(tray.to_vec()));
        }
        messages
    }

    pub fn about_shade(&mut self, status: ShadeStatus) -> Option<Message<'static>> {
        news(&mut self.shade, status).map(ToScreen::Shade)
    }

    pub fn about_session(&mut self, desktop: Desktop, homes: HomeStatus) -> Vec<Message<'static>> {
        let desktop = news(&mut self.desktop, desktop).map(ToScreen::Desktop);
        desktop
            .into_iter()
            .chain(news(&mut self.homes, homes).map(ToScreen::HomeStatus))
            .collect()
    }
}
