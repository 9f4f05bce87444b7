//! Joins the shade, the notifications and the tray to the lock, the windows and the screens.

mod requests;

use doorsill::api::link::{Desktop, HomeStatus, OverApps, ShadeStatus, Stance};
use doorsill::model::RequestError;
use doorsill::model::notification::Conditions;
use doorsill::platform::display::Family;
use doorsill::platform::display::top_edge::Reach;

use super::screens::ScreenContext;
use super::{Daemon, shade};

impl Daemon {
    pub(super) fn can_show_shade(&self) -> bool {
        !self.is_windowed && shade::is_possible(self.windows.display().compositor())
    }

    pub(super) fn has_status_bar(&self) -> bool {
        let config = &self.inventory.config;
        let by_default = self.session.is_ours && !config.sizes.television;
        self.can_show_shade() && config.status_bar.unwrap_or(by_default)
    }

    /// Whether the shade is kept ready, and every device can open it.
    pub(super) fn has_shade(&self) -> bool {
        self.has_status_bar() || (self.can_show_shade() && self.session.is_ours)
    }

    /// Also before the first unlock, and behind the barrier.
    pub(super) fn is_locked_in_any_way(&self) -> bool {
        self.session.is_screen_locked()
            || self.session.barrier().is_some()
            || self.homes.supervisor.is_locked()
    }

    /// Whether one of our homes has come forward over the apps.
    fn is_home_in_front(&self) -> bool {
        let primary = self.homes.supervisor.primary();
        let link = primary.and_then(|(run, _)| self.homes.runs.link(run));
        link.is_some_and(|link| matches!(link.stance, Stance::Forward | Stance::Busy))
    }

    /// False on one of our homes, whose corners do the status bar's job.
    pub(super) fn is_in_an_app(&self, desktop: &Desktop) -> bool {
        let primary = self.outputs().into_iter().next();
        let here = desktop.workspace.as_ref();
        let has_windows = match here.filter(|own| Some(&own.output) == primary.as_ref()) {
            Some(workspace) => !workspace.is_empty,
            // sway tells only of the focused workspace, which is on another monitor.
            None if here.is_some() => desktop.newest.is_some(),
            None => desktop.any_showing || !desktop.tracked,
        };
        !self.homes.is_on_our_screen() || (has_windows && !self.is_home_in_front())
    }

    pub(super) fn over_apps(&self, desktop: &Desktop) -> OverApps {
        let has_strip = self.has_status_bar();
        OverApps {
            has_shade: self.has_shade(),
            is_shade_open: self.shade.is_open(),
            has_strip,
            has_unread: self.notifications.listed().any(|one| !one.is_read),
            shows_bar: has_strip && !self.is_locked_in_any_way() && self.is_in_an_app(desktop),
        }
    }

    pub(super) fn open_shade(&mut self) -> Result<(), RequestError> {
        if !self.can_show_shade() {
            return Err(RequestError::Unsupported("no shade can be shown here"));
        }
        if self.is_locked_in_any_way() {
            return Err(RequestError::ScreenLocked);
        }
        self.shade.open();
        self.devices.lift_bar();
        self.services.refresh();
        Ok(())
    }

    pub(super) fn open_shade_by_key(&mut self) -> Result<(), RequestError> {
        self.open_shade()?;
        self.shade.is_opened_by_key = true;
        Ok(())
    }

    pub(super) fn toggle_shade(&mut self) -> Result<(), RequestError> {
        if !self.shade.is_open() {
            return self.open_shade_by_key();
        }
        self.shade.close();
        Ok(())
    }

    /// It goes before the screens are told anything.
    pub(super) fn settle_notifications(&mut self) {
        let is_locked = self.is_locked_in_any_way();
        if is_locked {
            self.shade.close();
            self.cancel_picking();
        }
        if self.shade.link.is_none() {
            self.notifications.hold_banners(false);
        }
        let is_quiet = self.inventory.choices.do_not_disturb;
        let shown = self.notifications.is_serving().then_some(is_quiet);
        if self.services.machine().do_not_disturb != shown {
            self.change_machine(|services| services.set_do_not_disturb(shown));
        }
        let is_fullscreen = self.windows.is_fullscreen() && !self.is_home_in_front();
        let conditions = Conditions {
            wants_quiet: is_quiet || is_fullscreen,
            is_locked,
            is_being_read: self.shade.shows_its_card(),
        };
        let newest_before = self.notifications.published().banners.first().cloned();
        if self.notifications.settle(conditions, &self.inventory) && !self.can_show_shade() {
            self.show_banner_without_shade(newest_before.map(|one| (one.key, one.summary)));
        }
        if self.bus.is_some() && (self.session.is_ours || self.has_status_bar()) {
            self.tray.start();
        }
    }

    /// `before` is the key and the summary of the banner that showed until now.
    fn show_banner_without_shade(&mut self, before: Option<(u32, String)>) {
        let newest = self.notifications.published().banners.first();
        if self.windows.display().compositor().layer_shell > 0 {
            return self.plain_banner.show(newest);
        }
        if let Some(new) = newest.filter(|new| before != Some((new.key, new.summary.clone()))) {
            let line = doorsill::model::lock::one_line(&new.summary, &new.body);
            self.journal
                .add_notice(format!("{}: {line}", new.origin.name));
        }
    }

    /// The homes must have been told first, so that they know why the keyboard leaves them.
    pub(super) fn settle_shade(&mut self, context: &ScreenContext, is_home_up: bool) {
        let (desktop, output) = (&context.desktop, context.outputs.first().cloned());
        let over_apps = desktop.over_apps;
        let is_wayland = context.compositor.family != Family::X11;
        self.shade
            .reserve_strip((over_apps.has_strip && is_wayland).then(|| output.clone()));
        let is_due =
            self.shade.link.is_some() || (is_home_up && !self.homes.supervisor.is_locked());
        self.shade.settle(over_apps.has_shade && is_due, context);
        let snapshot = self.windows.snapshot();
        let handle = self.reach_of_handle(desktop).map(|reach| shade::Handle {
            reach,
            output: output.clone(),
            monitor_size: snapshot.size,
            front: (self.is_home_in_front(), desktop.active),
        });
        let status = ShadeStatus {
            position: self.shade.position(),
            is_opened_by_key: self.shade.is_opened_by_key,
            output,
            is_home_in_front: self.is_home_in_front(),
            keyboard_layout: snapshot.keyboard_layout.clone(),
        };
        self.shade.keep_handle(handle);
        let (published, tray) = (self.notifications.published(), self.tray.items());
        if let Some(link) = &mut self.shade.link {
            let windows = self.windows.list().unwrap_or_default();
            link.send_to_shade(&self.inventory, windows);
            link.send_session(desktop, &HomeStatus::default(), None);
            link.send_windows(windows);
            link.send_machine(self.services.machine());
            link.send_notifications(published, tray);
            link.send_shade_status(status);
        }
        // With a shade, the homes need only the apps' switches, for the settings.
        let (published, tray) = match over_apps.has_shade {
            true => (self.notifications.switches_alone(), &[][..]),
            false => (published, tray),
        };
        let homes = self.homes.runs.links().map(|(_, link)| link);
        for link in homes.chain(&mut self.settings_window.link) {
            link.send_notifications(published, tray);
        }
    }

    /// `None` where the bar is in view, and where nothing could use a handle.
    fn reach_of_handle(&self, desktop: &Desktop) -> Option<Reach> {
        let is_bar_in_view = desktop.over_apps.shows_bar && !desktop.fullscreen;
        if self.shade.link.is_none() || self.shade.is_open() || is_bar_in_view {
            return None;
        }
        let seat = self.windows.snapshot().seat;
        let serves_pointer = self.inventory.config.status_bar != Some(false)
            && seat.has_pointer
            && self.is_in_an_app(desktop);
        match (
            desktop.over_apps.has_shade && !self.is_locked_in_any_way(),
            seat.has_touch,
        ) {
            (true, true) => Some(Reach::Finger),
            (true, false) if serves_pointer => Some(Reach::Pointer),
            _ => None,
        }
    }
}
