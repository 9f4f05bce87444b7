//! What the user does in the shade, on the bar and on a banner.

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::launch::{Caller, Request};
use doorsill::model::notification::DEFAULT_ACTION;
use doorsill::model::{LaunchOptions, RequestError};
use doorsill::platform::dbus::notifications;
use doorsill::storage::inventory::Change;
use doorsill::tr;

use crate::daemon::screens::screen::Link;
use crate::daemon::{Daemon, Input, shade, tray};

impl Daemon {
    /// The link to a home, to the shade or to the settings' window.
    pub(in crate::daemon) fn link_with_pid(&mut self, pid: u32) -> Option<&mut Link> {
        let mut others = self
            .shade
            .link
            .iter_mut()
            .chain(&mut self.settings_window.link);
        let other = others.find(|link| link.process.pid == pid);
        other.or_else(|| self.homes.runs.link_with_pid(pid))
    }

    pub(in crate::daemon) fn shade_reported(&mut self, report: shade::Report) {
        let Some((pid, message)) = self.shade.handle(report) else {
            return;
        };
        match message {
            _ if self.is_locked_in_any_way() && !message.is_report() => {}
            FromScreen::Launch { id, options } => self.launch_quietly(id, options),
            FromScreen::Power(_) => {
                self.shade.close();
                self.answer_any_screen(pid, message);
            }
            _ => self.answer_any_screen(pid, message),
        }
    }

    /// Only a failure is reported, as a notice.
    fn launch_quietly(&self, id: String, options: LaunchOptions) {
        let request = Request {
            id: Some(id),
            options,
            caller: Caller::Home,
            ..Request::default()
        };
        let inbox = self.inbox.clone();
        self.launches
            .launch(self.context(), request, move |result| {
                let tell = |daemon: &mut Self| daemon.tell_of_failure(result.map(drop));
                inbox.send(Input::Resume(Box::new(tell)));
            });
    }

    /// What a screen asks of the shade, the notifications or the tray.
    pub(in crate::daemon) fn answer_over_apps(&mut self, pid: u32, message: FromScreen) {
        match message {
            FromScreen::Shade(true) => drop(self.open_shade()),
            FromScreen::Shade(false) => self.shade.close(),
            FromScreen::PullShade(finger) => self.shade.follow_finger(finger),
            FromScreen::PickNotification { key, action, token } => {
                self.pick_notification(key, &action, token)
            }
            // One that has gone already is as good as dismissed.
            FromScreen::Dismiss(key) => drop(self.notifications.dismiss(key.into())),
            FromScreen::DismissAll(group) => self.notifications.dismiss_all(group.as_deref()),
            FromScreen::HoldBanners(is_held) => self.notifications.hold_banners(is_held),
            FromScreen::SwitchNotifications(app, is_on) => {
                self.save(Change::Notifications(app, is_on), Self::tell_of_save)
            }
            FromScreen::Tray(key, request, token) => {
                self.shade.expect_menu(request);
                self.tray.ask(pid, key, request, token);
            }
            _ => {}
        }
    }

    pub(in crate::daemon) fn pick_notification(
        &mut self,
        key: u32,
        action: &str,
        token: Option<String>,
    ) {
        let Some(picked) = self
            .notifications
            .get(key)
            .filter(|_| !self.is_locked_in_any_way())
        else {
            return;
        };
        let (id, has_action) = (picked.origin.id.clone(), picked.has_action(action));
        // An action can start a program, and through the portal the app itself. A sender with no
        // entry is checked by its name, and so passes no allow list unless that names it.
        let app = picked.origin.group();
        if (has_action || id.as_deref().is_some_and(|id| id != doorsill::OWN_ENTRY))
            && let Err(denial) = self.inventory.config.policy.check(app)
        {
            return self.tell_of_failure(Err(RequestError::Policy(app.to_owned(), denial)));
        }
        if let Some(id) = id.filter(|_| action == DEFAULT_ACTION) {
            self.bring_up(id, !has_action, token.clone());
        }
        self.notifications.pick(key, action, token);
    }

    /// Raises the app's last window. With none, it starts the app if it `may_start`.
    fn bring_up(&mut self, id: String, may_start: bool, activation_token: Option<String>) {
        let mut windows = self.windows.list().unwrap_or_default().iter();
        let own = windows.find(|window| window.id.as_ref() == Some(&id));
        let is_listed = self
            .inventory
            .apps
            .entries
            .iter()
            .any(|entry| entry.id() == id);
        if let Some(key) = own.map(|window| window.key) {
            // Where no window can be raised, the app may still use its token.
            let _ = self.raise(key.into());
        } else if may_start && is_listed && id != doorsill::OWN_ENTRY {
            let options = LaunchOptions {
                activation_token,
                reason: Some("its notification was clicked".into()),
                ..LaunchOptions::default()
            };
            self.launch_quietly(id, options);
        }
    }

    pub(in crate::daemon) fn tray_reported(&mut self, report: tray::Report) {
        let Some((screen, reply)) = self.tray.handle(report, &self.inventory) else {
            return;
        };
        let is_shade = self.shade.has_pid(screen);
        let message = match reply {
            _ if self.is_locked_in_any_way() => return,
            tray::Reply::Menu(_) if is_shade && !self.shade.open_for_menu() => return,
            tray::Reply::Menu(menu) => ToScreen::TrayMenu(menu),
            tray::Reply::Problem(sentence) if is_shade && !self.shade.is_open() => {
                let show = |bus| notifications::show(bus, tr!("Tray"), sentence);
                return drop(self.bus.clone().map(show).map(glib::spawn_future_local));
            }
            tray::Reply::Problem(sentence) => ToScreen::Notice(sentence),
        };
        if let Some(link) = self.link_with_pid(screen) {
            link.send(&message);
        }
    }
}
