//! Joins our lock screen to the machine's services and the gamepads.

use doorsill::api::lock_link::{FromLock, LockStatus, ToLock};
use doorsill::model::input::InputCommand;
use doorsill::model::lock::Arrivals;
use doorsill::model::machine::Adjustment;

use super::Daemon;
use super::lock::own_screen::Report;

impl Daemon {
    /// `None` unless our own lock screen is up.
    pub(super) fn lock_status(&self) -> Option<LockStatus> {
        let machine = self.services.machine();
        self.session.is_own_lock_up().then(|| LockStatus {
            style: self.session.style(),
            battery: machine.battery,
            media: machine.media.clone(),
            notifications: match self.notifications.is_serving() {
                true => {
                    let history = self.notifications.listed().rev();
                    let unread = history.filter(|one| !one.is_read);
                    Arrivals::of(self.inventory.config.lock_shows, unread).summary()
                }
                false => self.badge_service.arrivals(),
            },
            is_dark: self.session.is_blank(),
            is_away: self.session.is_sleeping() || !self.session.is_active(),
        })
    }

    pub(super) fn lock_screen_reported(&mut self, report: Report) {
        match report {
            // Settling sends it the status.
            Report::Connected => {}
            Report::Said(FromLock::Input) => self.session.note_input_under_lock(),
            Report::Said(FromLock::Media(transport)) => {
                self.adjust(Adjustment::Media(transport), |_, _| {})
            }
        }
    }

    pub(super) fn pass_to_lock_screen(&self, command: Option<InputCommand>, is_repeat: bool) {
        if let Some(InputCommand::Control(control)) = command {
            let brand = self.devices.make;
            self.lock_screen.send(&ToLock::Pad {
                control,
                brand,
                is_repeat,
            });
        }
    }
}
