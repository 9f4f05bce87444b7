//! Joins the notifications to the lock, the windows and the screens.

use doorsill::api::link::ToScreen;
use doorsill::model::notification::Conditions;

use super::{Daemon, tray};

impl Daemon {
    pub(super) fn tray_reported(&mut self, report: tray::Report) {
        let Some((screen, reply)) = self.tray.handle(report, &self.inventory) else {
            return;
        };
        if let Some(link) = self.homes.runs.link_with_pid(screen) {
            link.send(&match reply {
                tray::Reply::Menu(menu) => ToScreen::TrayMenu(menu),
                tray::Reply::Problem(sentence) => ToScreen::Notice(sentence),
            });
        }
    }

    pub(super) fn settle_notifications(&mut self) {
        let is_quiet = self.inventory.choices.do_not_disturb;
        let shown = self.notifications.is_serving().then_some(is_quiet);
        if self.services.machine().do_not_disturb != shown {
            self.change_machine(|services| services.set_do_not_disturb(shown));
        }
        let conditions = Conditions {
            wants_quiet: is_quiet || self.windows.desktop().fullscreen,
            is_locked: self.session.is_screen_locked(),
            is_being_read: false,
        };
        self.notifications.settle(conditions, &self.inventory);
    }
}
