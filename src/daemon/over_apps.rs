//! Joins the notifications to the lock, the windows and the screens.

use doorsill::model::notification::Conditions;

use super::Daemon;

impl Daemon {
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
