//! The settings' window, and what the settings are told wherever they show.

pub mod alone;

use std::io;

use doorsill::api::link::{Assignment, Hardware, HomeStatus, Screen, ShownDisplay, ToScreen};
use doorsill::model::RequestError;
use doorsill::model::displays::{Monitor, Property};
use doorsill::model::settings::{Abilities, Need, Page};
use doorsill::model::supervision::Exit;
use doorsill::platform::display::{Compositor, Family};
use doorsill::platform::files::{self, sandbox};
use doorsill::platform::process::ui_program;
use doorsill::storage::inventory::Inventory;

use super::Daemon;
use super::post::Post;
use super::screens::ScreenContext;
use super::screens::screen::{Link, Report};

type Reply = Box<dyn FnOnce(Result<(), RequestError>)>;

/// Each keeps a call to the daemon open, so only the latest few wait.
const MAX_WAITING: usize = 4;

pub struct SettingsWindow {
    pub link: Option<Link>,
    /// Those who wait for it to close.
    waiting: Vec<Reply>,
    post: Post<Report>,
}

impl SettingsWindow {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            link: None,
            waiting: Vec::new(),
            post,
        }
    }
}

fn cannot_start(error: io::Error) -> String {
    format!(
        "cannot start {}: {}",
        ui_program::installed().display(),
        files::cause(&error)
    )
}

fn outcome_of(exit: Exit) -> Result<(), String> {
    match exit {
        Exit::Code(0) => Ok(()),
        _ => Err(format!("the settings failed: {exit}")),
    }
}

fn prepare(link: &mut Link, inventory: &Inventory, session: bool, compositor: Compositor) {
    let assignment = Assignment {
        screen: Screen::Settings,
        output: None,
        windowed: true,
        session,
        compositor,
    };
    link.prepare(assignment, inventory, false);
    link.send_files(inventory);
}

fn show(link: &Link, page: Option<Page>) {
    link.send(&ToScreen::OpenSettings(page));
    link.send(&ToScreen::Show);
}

impl Daemon {
    pub(super) fn abilities(&self) -> Abilities {
        let (machine, compositor) = (self.services.machine(), self.windows.display().compositor());
        Abilities::of([
            (Need::Badges, !sandbox::is_sandboxed()),
            (Need::Battery, machine.battery.is_some()),
            (Need::Bluetooth, machine.bluetooth.is_some()),
            (Need::Displays, self.displays.is_possible()),
            (Need::Gamma, machine.night_light.is_some()),
            (Need::Input, self.input.is_possible()),
            (
                Need::Layers,
                compositor.layer_shell > 0 || compositor.family == Family::X11,
            ),
            (Need::Network, machine.network.is_some()),
            (Need::OurSession, self.session.is_ours),
            (Need::Sensor, machine.rotation_lock.is_some()),
            (Need::Shade, super::shade::is_possible(compositor)),
            (
                Need::Sound,
                machine.volume.is_some() || !machine.inputs.is_empty(),
            ),
        ])
    }

    fn hardware(&self, primary: Option<&String>) -> Hardware {
        let (all, built_in) = (&self.displays.monitors, self.built_in());
        let describe = |monitor: &Monitor| {
            let claim = |property| {
                Some((
                    property,
                    self.displays
                        .claims
                        .file_for(all, monitor, property)?
                        .to_owned(),
                ))
            };
            ShownDisplay {
                is_primary: primary == Some(&monitor.name),
                is_built_in: built_in == Some(monitor),
                claimed: Property::ALL.into_iter().filter_map(claim).collect(),
                monitor: monitor.clone(),
            }
        };
        Hardware {
            abilities: self.abilities(),
            displays: all.iter().map(describe).collect(),
            trial: None,
        }
    }

    /// The grid on the primary monitor, if that is the home.
    fn primary_grid(&self) -> Option<&Link> {
        let (run, _) = self.homes.supervisor.primary()?;
        self.homes
            .runs
            .link(run)
            .filter(|link| link.is_one_of(&[Screen::Grid]))
    }

    pub(super) fn settle_settings(&mut self, context: &ScreenContext) {
        let mut hardware = self.hardware(context.outputs.first());
        let trial = self
            .displays
            .trial
            .as_ref()
            .filter(|trial| trial.is_running());
        let (number, screen) = trial.map(|trial| (trial.number, trial.screen)).unzip();
        // The screen that asked has gone if its own monitor was turned off.
        let screen = screen
            .filter(|pid| self.homes.runs.run_of(*pid).is_some() || self.is_settings_window(*pid));
        let asker = screen.or_else(|| Some(self.primary_grid()?.process.pid));
        if let Some(link) = &mut self.settings_window.link {
            link.send_session(&context.desktop, &HomeStatus::default(), None);
            link.send_machine(self.services.machine());
        }
        let homes = self.homes.runs.links().map(|(_, link)| link);
        for link in homes.chain(&mut self.settings_window.link) {
            hardware.trial = number.filter(|_| asker == Some(link.process.pid));
            link.send_hardware(&hardware);
        }
    }

    fn is_settings_window(&self, pid: u32) -> bool {
        self.settings_window
            .link
            .as_ref()
            .is_some_and(|link| link.process.pid == pid)
    }

    /// For one of our screens: over the grid where that is the home, and else in the window.
    pub(super) fn bring_up_settings(&mut self, page: Option<Page>) {
        self.shade.close();
        if self.primary_grid().is_none() {
            let opened = self.open_settings_window(page);
            return self.tell_of_failure(opened);
        }
        self.go_home();
        self.primary_grid()
            .inspect(|link| link.send(&ToScreen::OpenSettings(page)));
    }

    /// There is one at most.
    fn open_settings_window(&mut self, page: Option<Page>) -> Result<(), RequestError> {
        let policy = &self.inventory.config.policy;
        policy
            .check_unlocked()
            .map_err(|denial| RequestError::Policy("settings".into(), denial))?;
        if self.session.barrier().is_some() {
            return Err(RequestError::Barred("settings".into()));
        }
        if let Some(link) = &self.settings_window.link {
            link.send(&ToScreen::OpenSettings(page));
            let mut windows = self.windows.snapshot().windows.iter().flatten();
            let own = windows.find(|window| {
                window
                    .names
                    .iter()
                    .any(|name| name == doorsill::SETTINGS_ID)
            });
            if let Some(key) = own
                .map(|window| window.key)
                .filter(|_| !self.session.is_screen_locked())
            {
                let _ = self.raise(key.into());
            }
            return Ok(());
        }
        let link = Link::spawn("settings", &self.settings_window.post);
        let mut link = link.map_err(|error| RequestError::Failed(cannot_start(error)))?;
        let context = self.screen_context();
        prepare(
            &mut link,
            &self.inventory,
            context.session,
            context.compositor,
        );
        link.send_machine(self.services.machine());
        link.send_hardware(&self.hardware(context.outputs.first()));
        show(&link, page);
        self.settings_window.link = Some(link);
        Ok(())
    }

    /// With `waits`, the reply comes once the window has closed.
    pub(super) fn open_settings_for_caller(
        &mut self,
        page: Option<Page>,
        waits: bool,
        reply: Reply,
    ) {
        match self.open_settings_window(page) {
            Ok(()) if waits => {
                let waiting = &mut self.settings_window.waiting;
                waiting.push(reply);
                waiting
                    .drain(..waiting.len().saturating_sub(MAX_WAITING))
                    .for_each(|reply| reply(Ok(())));
            }
            outcome => reply(outcome),
        }
    }

    pub(super) fn settings_window_reported(&mut self, report: Report) {
        match report {
            Report::Said(pid, message) if self.is_settings_window(pid) => {
                if let Some(message) = self.unless_locked(pid, message) {
                    self.answer_any_screen(pid, message);
                }
            }
            Report::Exited(_, exit) => {
                self.settings_window.link = None;
                let waiting = std::mem::take(&mut self.settings_window.waiting);
                // Whoever has waited expects the last change to be on disk.
                self.after(self.disk.flush(), move |_, ()| {
                    waiting
                        .into_iter()
                        .for_each(|reply| reply(outcome_of(exit).map_err(RequestError::Failed)))
                });
            }
            _ => {}
        }
    }
}
