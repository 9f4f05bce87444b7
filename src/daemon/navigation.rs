//! The ways home and back, whichever key, button or command asks for them.

use doorsill::api::link::{Prompt, Stance, ToScreen};
use doorsill::launch;
use doorsill::model::RequestError;
use doorsill::model::home::Event;
use doorsill::model::input::{InputCommand, KeyboardRequest};

use super::Daemon;
use super::dbus::server::Signal;

/// Where the Home key has taken the user.
#[derive(Clone, Copy)]
pub enum Trip {
    Home,
    ToApp,
}

impl Daemon {
    pub(super) fn press_home_key(&mut self) {
        let command = self.devices.press_home_key();
        self.grant(command);
    }

    pub(super) fn grant(&mut self, command: Option<InputCommand>) {
        let leaves_window = matches!(
            command,
            Some(InputCommand::Home | InputCommand::HomeOnly | InputCommand::Recents)
        );
        // What follows such a command must not overtake it.
        if leaves_window || (command.is_some() && self.camera.is_holding_up()) {
            self.after_picture(move |daemon| daemon.grant_now(command));
        } else {
            self.grant_now(command);
        }
    }

    /// Gamepads get past the compositor, and so past its lock.
    fn grant_now(&mut self, command: Option<InputCommand>) {
        match command.filter(|_| !self.session.is_screen_locked()) {
            Some(InputCommand::Home) => self.toggle_home(),
            Some(InputCommand::HomeOnly) => self.go_home(),
            Some(InputCommand::HomeTwice) if self.has_shade() => {
                // The shade opens over what the user was looking at before the first press.
                match self.last_trip {
                    Some(Trip::Home) => _ = self.return_to_app(),
                    Some(Trip::ToApp) => self.go_home(),
                    None => {}
                }
                let _ = self.open_shade_by_key();
            }
            Some(InputCommand::HomeTwice) => self.go_home(),
            Some(InputCommand::Shade) => drop(self.toggle_shade()),
            Some(InputCommand::Recents) if self.show_recents().is_err() => self.go_home(),
            Some(InputCommand::Keyboard) => {
                let asking = self.session.ask_keyboard(KeyboardRequest::Toggle);
                self.after(asking, Self::tell_of_failure);
            }
            Some(InputCommand::Control(control)) => {
                let message = ToScreen::Pad(control, self.devices.make);
                if let Some(picker) = self.screenshots.picker() {
                    return picker.send(&message);
                }
                if self.shade.is_open() {
                    return self.shade.link.iter().for_each(|link| link.send(&message));
                }
                for (_, link) in self.homes.runs.links().filter(|(run, _)| run.is_some()) {
                    link.send(&message);
                }
                for link in self
                    .prompt
                    .link()
                    .into_iter()
                    .chain(&self.settings_window.link)
                {
                    link.send(&message);
                }
            }
            Some(InputCommand::Recents) | None => {}
        }
    }

    pub(super) fn show_recents(&mut self) -> Result<(), RequestError> {
        self.windows.list()?;
        self.bring_home_forward(true);
        self.journal.emit(Signal::RecentsRequested);
        Ok(())
    }

    pub(super) fn go_home(&mut self) {
        self.bring_home_forward(false);
    }

    fn bring_home_forward(&mut self, with_recents: bool) {
        if matches!(self.prompt.question(), Some(Prompt::Power(_))) {
            self.prompt.close();
        }
        self.shade.close();
        self.cancel_picking();
        self.devices.lift_bar();
        self.look_at_files();
        let id = self.homes.supervisor.home().to_owned();
        self.journal.log("home", Some(&id), "asked to come forward");
        self.journal.emit(Signal::HomeRequested);
        let Some((primary, _)) = self.homes.supervisor.primary() else {
            return;
        };
        self.windows
            .show_home(Some(id.as_str()).filter(|_| !self.homes.is_on_our_screen()));
        let mut asked = Vec::new();
        for (run, link) in self.homes.runs.links() {
            if let Some(run) = run {
                link.send(match with_recents && run == primary {
                    true => &ToScreen::Recents,
                    false => &ToScreen::Home,
                });
                asked.push(run);
            }
        }
        for run in asked {
            self.supervise(Event::Asked(run));
        }
        if let (Some(bus), Some(home)) =
            (self.bus.clone(), self.inventory.catalog.get(&id).cloned())
        {
            glib::spawn_future_local(async move { launch::activate_running(&bus, &home).await });
        }
    }

    /// For when the home comes into view: what it offers may have been deleted meanwhile.
    pub(super) fn look_at_files(&self) {
        self.widgets.refresh();
        self.shortcut_files.refresh();
    }

    /// Goes home, or from the home back to the app that was used last. It closes an open shade.
    pub(super) fn toggle_home(&mut self) {
        let was_in_an_app = self.is_in_an_app(&self.windows.desktop());
        self.last_trip = if self.shade.is_open() {
            self.shade.close();
            None
        } else if self.return_to_app() {
            Some(Trip::ToApp)
        } else {
            self.go_home();
            was_in_an_app.then_some(Trip::Home)
        };
    }

    /// False if the user is not on the home, or there is nowhere to return to.
    fn return_to_app(&mut self) -> bool {
        // No app may be raised behind a lock or over the barrier.
        if self.session.is_screen_locked() || self.session.barrier().is_some() {
            return false;
        }
        let has_no_window = self.windows.list().is_ok_and(<[_]>::is_empty);
        let Some((run, _)) = self.homes.supervisor.primary().filter(|_| !has_no_window) else {
            return false;
        };
        let is_in_its_window = self.windows.is_home_active(self.homes.supervisor.home());
        let is_at_home = match self.homes.runs.link(run) {
            Some(link) if link.stance == Stance::Forward => {
                link.send(&ToScreen::Back);
                self.supervise(Event::Asked(run));
                return true;
            }
            Some(link) if link.stance == Stance::Busy => false,
            Some(link) => link.stance == Stance::Uncovered || is_in_its_window,
            // Another project's home may be a layer, which is in no list of windows.
            None => is_in_its_window || self.windows.desktop().active.is_none(),
        };
        let last = self
            .windows
            .list()
            .ok()
            .and_then(|all| Some(all.first()?.key));
        is_at_home && last.is_some_and(|key| self.raise(key.into()).is_ok())
    }
}
