//! Joins the monitors and the input devices to the configuration, the machine's services, the
//! policy and the screens.

use doorsill::api::ListedDisplay;
use doorsill::api::link::ToScreen;
use doorsill::model::RequestError;
use doorsill::model::displays::{Monitor, NightSchedule, Property, Situation, Wish, Wishes};
use doorsill::model::home::Event;
use doorsill::model::settings::Key;
use doorsill::storage::inventory::Change;
use doorsill::storage::session_config::InputSetup;

use super::{Daemon, displays};

impl Daemon {
    pub(super) fn built_in(&self) -> Option<&Monitor> {
        let named = self.inventory.config.values.text(Key::BuiltIn);
        let mut all = self.displays.monitors.iter();
        all.find(|monitor| monitor.is_built_in(named.as_deref()))
    }

    /// The connector of the monitor that `display.primary` names.
    pub(super) fn chosen_primary(&self) -> Option<&str> {
        let chosen = self.inventory.config.primary.as_deref()?;
        Some(
            self.displays
                .find(chosen)
                .map_or(chosen, |monitor| &monitor.name),
        )
    }

    pub(super) fn displays_reported(&mut self, report: displays::Report) {
        let before = self.outputs();
        self.displays.handle(report);
        if before != self.outputs() {
            self.supervise(Event::OutputsChanged(self.outputs()));
        }
    }

    /// Whether the built-in screen can turn with the machine.
    fn can_turn(&self) -> bool {
        let is_free = |monitor| {
            let (claims, all) = (&self.displays.claims, &self.displays.monitors);
            claims.file_for(all, monitor, Property::Rotation).is_none()
        };
        self.session.is_ours
            && self.services.posture.is_some()
            && self.built_in().is_some_and(is_free)
    }

    /// The monitor that a touch screen is taken to lie on: the only one, or else the built-in one.
    /// Touches turn with a monitor only once they are mapped to it.
    fn touched_monitor(&self) -> Option<&str> {
        let has_touch = self.session.is_ours && self.windows.snapshot().seat.has_touch;
        let name = match self.windows.outputs() {
            [only] => Some(only),
            _ => self.built_in().map(|monitor| &monitor.name),
        };
        name.filter(|_| has_touch).map(String::as_str)
    }

    pub(super) fn settle_input(&mut self) {
        let setup = InputSetup::of(&self.inventory.config.values, self.touched_monitor());
        self.input.settle(setup);
    }

    pub(super) fn settle_displays(&mut self) {
        let inventory = self.inventory.clone();
        let values = &inventory.config.values;
        let is_in_use = !self.session.is_blank() && self.session.is_active();
        let is_rotation_locked = values.is_on(Key::RotationLock);
        let built_in = self
            .built_in()
            .map(|monitor| (monitor.name.clone(), monitor.is_on));
        let is_panel_on = built_in.as_ref().is_some_and(|(_, is_on)| *is_on);
        let turns = self.session.is_ours && is_in_use && is_panel_on && !is_rotation_locked;
        self.services.want_sensor(turns);
        let reading = self.services.posture.and_then(|reading| reading.rotation);
        self.displays.held = reading.filter(|_| turns).or(self.displays.held);

        let schedule = NightSchedule::of(values);
        // Elsewhere even a look at the ramps could take them from the user's own program.
        if is_in_use
            && (self.session.is_ours || schedule.is_some() || self.displays.night_light.is_possible)
        {
            self.displays
                .night_light
                .settle(self.windows.outputs(), schedule);
        }
        let switches = (
            self.can_turn().then_some(is_rotation_locked),
            self.displays
                .night_light
                .is_possible
                .then_some(schedule.is_some()),
        );
        let machine = self.services.machine();
        if (machine.rotation_lock, machine.night_light) != switches {
            if (machine.rotation_lock, switches.0) == (Some(false), Some(true)) {
                self.remember_rotation();
            }
            self.change_machine(|services| services.set_display_switches(switches.0, switches.1));
        }
        if is_in_use {
            self.displays.settle(&Situation {
                remembered: &inventory.displays,
                built_in: built_in.as_ref().map(|(name, _)| &**name),
                is_lid_closed: self.session.is_ours && self.services.is_lid_closed,
                held: self.displays.held,
                picks_scale: self.session.is_ours,
            });
        }
    }

    /// A rotation that has been locked holds at the next login too.
    fn remember_rotation(&self) {
        if let Some(monitor) = self.built_in() {
            let wish = Wish {
                rotation: Some(monitor.rotation),
                ..Wish::default()
            };
            let change = Change::Displays(Wishes::from([(monitor.identity.clone(), wish)]));
            self.save(change, Self::tell_of_save);
        }
    }

    pub(super) fn listed_displays(&self) -> Result<Vec<ListedDisplay>, RequestError> {
        let primary = self.outputs().into_iter().next();
        let listed = |one: &Monitor| ListedDisplay::of(one, primary.as_ref() == Some(&one.name));
        Ok(self.displays.list()?.iter().map(listed).collect())
    }

    /// The identity of the monitor with this name, if the user may change it.
    fn changeable_display(&self, name: &str) -> Result<String, RequestError> {
        let policy = &self.inventory.config.policy;
        policy.check_unlocked().map_err(RequestError::Frozen)?;
        Ok(self.displays.find(name)?.identity.clone())
    }

    pub(super) fn set_display(
        &mut self,
        name: &str,
        wish: Wish,
        reply: impl FnOnce(Result<(), RequestError>) + 'static,
    ) {
        let identity = match self.changeable_display(name) {
            Ok(identity) => identity,
            Err(error) => return reply(Err(error)),
        };
        let changing = self
            .displays
            .change(&identity, &wish, &self.inventory.displays);
        self.after(changing, move |daemon, changed| match changed {
            Ok(()) => {
                let change = Change::Displays(Wishes::from([(identity, wish)]));
                daemon.save_for_caller(change, move |saved| reply(saved.map(drop)))
            }
            error => reply(error),
        });
    }

    /// For the screen with this process.
    pub(super) fn try_display(&mut self, screen: u32, name: &str, wish: Wish) {
        let identity = match self.changeable_display(name) {
            Ok(identity) => identity,
            Err(error) => return self.tell_screen(screen, &error),
        };
        let changing = self
            .displays
            .change(&identity, &wish, &self.inventory.displays);
        if self.displays.prepare_trial(screen, identity, wish) {
            self.after(changing, move |daemon, changed| match changed {
                Ok(()) => daemon.displays.start_countdown(),
                Err(error) => {
                    daemon.displays.undo_trial();
                    daemon.tell_screen(screen, &error);
                }
            });
        }
    }

    fn tell_screen(&mut self, screen: u32, error: &RequestError) {
        if let Some(link) = self.link_with_pid(screen) {
            link.send(&ToScreen::Notice(error.to_string()));
        }
    }

    pub(super) fn end_trial(&mut self, keeps: bool) {
        if !keeps {
            self.displays.undo_trial();
        } else if let Some(wishes) = self.displays.keep_trial() {
            self.save(Change::Displays(wishes), Self::tell_of_save);
        }
    }
}
