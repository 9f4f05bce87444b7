//! Keeps each screen told of what it shows: the apps, the windows and the state of the homes.

use super::Daemon;
use super::screen::Link;
use crate::api::link::{Desktop, HomeOption, HomeStatus, Screen, ToScreen};
use crate::launch::windows;
use crate::system::display::Window;

fn shows(link: &Link, screens: &[Screen]) -> bool {
    link.assignment.as_ref().is_some_and(|assignment| screens.contains(&assignment.screen))
}

/// Whether this is one of our own homes, in an ordinary window.
pub fn is_ours(window: &Window) -> bool {
    window.names.iter().any(|name| name == crate::APP_ID)
}

impl Daemon {
    /// Tells a new screen all that it needs.
    pub(super) fn brief(&self, link: &mut Link) {
        link.send_files(&self.inventory);
        tell(link, &self.desktop_for_screens(), &self.home_status(), self.outputs().first());
    }

    pub(super) fn send_files(&mut self) {
        for (_, link) in self.homes.links() {
            link.send_files(&self.inventory);
        }
    }

    pub(super) fn update_screens(&mut self) {
        let (desktop, home_status, outputs) = (self.desktop_for_screens(), self.home_status(), self.outputs());
        for (_, link) in self.homes.links() {
            tell(link, &desktop, &home_status, outputs.first());
        }
        if let Some((run, true)) = self.supervisor.primary()
            && let Some(screen) = self.homes.link(run)
            && (home_status.rescue || shows(screen, &[Screen::Grid, Screen::Chooser]))
            && !self.notices.is_empty()
        {
            screen.send(&ToScreen::Notice(std::mem::take(&mut self.notices).join("\n")));
        }
    }

    /// Finds the owner of each window that has none yet.
    pub(super) fn match_windows(&mut self) {
        let all = self.desktop.windows.as_deref().unwrap_or_default();
        for window in all.iter().filter(|window| !is_ours(window)) {
            if !self.owners.contains_key(&window.key)
                && let Some(owner) = windows::owner(&self.inventory.catalog, window)
            {
                self.owners.insert(window.key, owner.id().to_owned());
            }
        }
    }

    fn desktop_for_screens(&self) -> Desktop {
        let apps = || self.desktop.windows.iter().flatten().filter(|window| !is_ours(window));
        let mut running: Vec<_> = self.owners.values().cloned().collect();
        running.sort();
        running.dedup();
        Desktop {
            tracked: self.desktop.windows.is_some(),
            any_showing: apps().any(|window| window.showing),
            active: apps().find(|window| window.active).map(|window| window.key),
            newest: apps().map(|window| window.key).max(),
            fullscreen: apps().any(|window| window.covers_all),
            workspace: self.desktop.workspace.clone(),
            running,
            primary: false,
        }
    }

    fn home_status(&self) -> HomeStatus {
        let option = |id: &String| Some(HomeOption::of(self.inventory.catalog.get(id)?));
        let is_rescue = self.supervisor.home() == crate::home::FALLBACK && !self.supervisor.is_locked();
        HomeStatus {
            waiting: self.supervisor.is_locked().then(|| self.waiting.clone()),
            failures: self
                .supervisor
                .benched()
                .iter()
                .map(|(id, failure)| self.failure_sentence(id, failure))
                .collect(),
            rescue: is_rescue,
            has_terminal: is_rescue && self.rescue_terminal().is_some(),
            offered: self.supervisor.resolution().offered.iter().filter_map(option).collect(),
        }
    }
}

fn tell(link: &mut Link, desktop: &Desktop, home_status: &HomeStatus, primary: Option<&String>) {
    let output = link.assignment.as_ref().and_then(|assignment| assignment.output.as_ref());
    let desktop = Desktop { primary: output.is_none() || output == primary, ..desktop.clone() };
    if link.told.as_ref().is_none_or(|told| told.0 != desktop) {
        link.send(&ToScreen::Desktop(desktop.clone()));
    }
    if link.told.as_ref().is_none_or(|told| told.1 != *home_status) {
        link.send(&ToScreen::HomeStatus(home_status.clone()));
    }
    link.told = Some((desktop, home_status.clone()).into());
}
