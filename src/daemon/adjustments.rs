//! Joins the machine's services to the policy, the screens and the bus.

use doorsill::api::link::{Refusal, ToScreen};
use doorsill::launch::Caller;
use doorsill::model::RequestError;
use doorsill::model::machine::Adjustment;
use doorsill::model::settings::{Key, Value};
use doorsill::platform::dbus::notifications;
use doorsill::storage::inventory::Change;
use doorsill::tr;

use super::Daemon;
use super::dbus::server::Signal;
use super::services::Services;

impl Daemon {
    pub(super) fn change_machine<T>(&mut self, change: impl FnOnce(&mut Services) -> T) -> T {
        let before = self.services.machine().clone();
        let outcome = change(&mut self.services);
        if before != *self.services.machine() {
            self.journal.emit(Signal::SystemChanged);
        }
        let has_met_portal =
            before.sign_in_page.is_none() && self.services.machine().sign_in_page.is_some();
        if let Some(bus) = self
            .bus
            .clone()
            .filter(|_| has_met_portal && self.session.is_ours)
        {
            let advice = tr!(
                "Choose “Sign in to the network” among the Wi-Fi networks, or in the settings."
            );
            glib::spawn_future_local(notifications::show(bus, tr!("Sign-in needed"), advice));
        }
        let warning = self.services.take_warning();
        if let Some(percent) = warning.filter(|_| self.session.is_ours) {
            self.warn_of_battery(percent);
        }
        outcome
    }

    fn warn_of_battery(&self, percent: u32) {
        let advice = tr!(
            "The battery is down to {percent}%. Plug in the charger.",
            percent = percent
        );
        self.journal
            .log("battery", None, format!("{percent}% is left"));
        let (bus, body) = (self.bus.clone(), advice.clone());
        let notified =
            async move { Some(notifications::show(bus?, tr!("Low battery"), body).await) };
        self.after(notified, |daemon, is_shown| {
            if is_shown != Some(true) {
                daemon.journal.add_notice(advice);
            }
        });
    }

    pub(super) fn adjust(
        &mut self,
        adjustment: Adjustment,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        let machine = self.services.machine();
        let switch = |key, on| Some(Change::Setting(key, Some(Value::Flag(on))));
        let stored = match adjustment {
            Adjustment::DoNotDisturb { on } if self.notifications.is_serving() => {
                Some(Change::DoNotDisturb(on))
            }
            Adjustment::RotationLock { on } if machine.rotation_lock.is_some() => {
                switch(Key::RotationLock, on)
            }
            Adjustment::NightLight { on } if machine.night_light.is_some() => {
                switch(Key::NightLight, on)
            }
            _ => None,
        };
        if let Some(change) = stored {
            return self.save(change, |daemon, saved| {
                if let Ok(Some(notice)) = &saved {
                    daemon.journal.tell_user(notice.clone());
                }
                reply(daemon, saved.map(drop));
            });
        }
        let policy = &self.inventory.config.policy;
        let is_for_pairing = matches!(
            adjustment,
            Adjustment::Discover { on: true } | Adjustment::Pair { .. }
        );
        let allowed = match adjustment.is_everyday() {
            true => Ok(()),
            false if is_for_pairing && self.session.is_screen_locked() => {
                Err(RequestError::ScreenLocked)
            }
            false => policy.check_unlocked().map_err(RequestError::Frozen),
        };
        if allowed.is_ok() && adjustment == (Adjustment::SignIn {}) {
            return match self.services.machine().sign_in_page.clone() {
                Some(page) => {
                    self.open_uri(page, "the network wants a sign-in", Caller::Home, reply)
                }
                None => reply(
                    self,
                    Err(RequestError::Failed(tr!("The network needs no sign-in."))),
                ),
            };
        }
        match allowed.and_then(|()| self.change_machine(|services| services.adjust(adjustment))) {
            Ok(work) => self.after(work, reply),
            Err(error) => reply(self, Err(error)),
        }
    }

    pub(super) fn adjust_for_caller(
        &mut self,
        adjustment: Adjustment,
        reply: impl FnOnce(Result<(), RequestError>) + 'static,
    ) {
        let shown = adjustment.is_everyday().then(|| adjustment.clone());
        self.adjust(adjustment, move |daemon, result| {
            if let (Ok(()), Some(adjustment)) = (&result, shown) {
                daemon.services.indicate(&adjustment);
            }
            reply(result);
        });
    }

    pub(super) fn adjust_for_screen(&mut self, pid: u32, ticket: u32, adjustment: Adjustment) {
        self.adjust(adjustment, move |daemon, result| {
            let refusal = result.err().map(|error| Refusal {
                wants_password: matches!(
                    error,
                    RequestError::PasswordNeeded | RequestError::WrongPassword
                ),
                wants_account: error == RequestError::AccountNeeded,
                cause: Some(error)
                    .filter(|error| {
                        !matches!(
                            error,
                            RequestError::PasswordNeeded | RequestError::AccountNeeded
                        )
                    })
                    .map(|error| error.to_string()),
            });
            if let Some(link) = daemon.link_with_pid(pid) {
                link.send(&ToScreen::Adjusted(ticket, refusal));
            }
        });
    }
}
