//! The ways home that need no keyboard: gamepads, the home bar and a remote's Home key.

mod gamepads;
mod home_bar;
pub mod setup;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::time::{Duration, Instant};

use doorsill::model::input::{HomeKey, InputCommand, PadBrand, PadButton, PadEvent, Pads};
use doorsill::platform::display::Snapshot;
use doorsill::platform::event_loop::Job;
use doorsill::storage::config::InputSettings;

use self::home_bar::HomeBar;
use super::post::Post;

/// The idle time starts again at most this often.
const ACTIVITY_PACE: Duration = Duration::from_millis(400);

pub enum Report {
    Pad(gamepads::Report),
    Bar(InputCommand),
    Tick,
    HomeKeyDue,
}

#[derive(Default)]
pub struct Outcome {
    pub command: Option<InputCommand>,
    /// The command comes of a button that is still held.
    pub is_repeat: bool,
    /// The compositor does not see gamepads, and must be told that the user is there.
    pub is_activity: bool,
}

pub struct Devices {
    settings: InputSettings,
    pads: Pads,
    /// That of the pad that was used last.
    pub make: PadBrand,
    last_activity: Option<Instant>,
    home_key: HomeKey,
    home_key_timer: Option<Job>,
    /// With the monitors that it was laid out for.
    bar: Option<(HomeBar, Vec<String>, (i32, i32))>,
    can_show_bar: bool,
    timer: Option<Job>,
    reading: Option<Job>,
    /// While another session has the seat: the input devices that there were when it took over.
    inactive_with: Option<BTreeSet<(OsString, u64)>>,
    post: Post<Report>,
}

impl Devices {
    pub fn new(can_show_bar: bool, post: Post<Report>) -> Self {
        Self {
            settings: InputSettings::default(),
            pads: Pads::default(),
            make: PadBrand::default(),
            last_activity: None,
            home_key: HomeKey::default(),
            home_key_timer: None,
            bar: None,
            can_show_bar,
            timer: None,
            reading: None,
            inactive_with: None,
            post,
        }
    }

    pub fn wants_bar(&self, settings: InputSettings, display: &Snapshot) -> bool {
        self.can_show_bar && settings.home_bar.unwrap_or(display.seat.has_touch)
    }

    /// A pad stays open after a switch of user, so it is ignored until this session is back.
    pub fn set_active(&mut self, is_active: bool) {
        if !is_active && self.inactive_with.is_none() {
            self.inactive_with = Some(gamepads::nodes());
            (self.pads, self.timer) = Default::default();
        }
        // One that was plugged in meanwhile could not be opened, as it was the other user's.
        if let Some(before) = self.inactive_with.take_if(|_| is_active)
            && before != gamepads::nodes()
        {
            self.reading = None;
        }
    }

    /// Nothing starts until a home is up, which needs the processor more. `has_keyboard` says
    /// whether an on-screen keyboard is running.
    pub fn settle(
        &mut self,
        settings: InputSettings,
        display: &Snapshot,
        is_home_up: bool,
        has_keyboard: bool,
    ) {
        self.settings = settings;
        if settings.gamepad && is_home_up && self.reading.is_none() {
            self.reading = Some(self.post.of(Report::Pad).forward(gamepads::read()));
        }
        let is_wanted = self.wants_bar(settings, display);
        let had_bar = self.bar.is_some();
        self.bar.take_if(|(bar, outputs, size)| {
            let made_for = (&*outputs, *size, bar.offers_keyboard);
            !is_wanted || made_for != (&display.outputs, display.size, has_keyboard)
        });
        if is_wanted && (is_home_up || had_bar) && self.bar.is_none() {
            let bar = HomeBar::show(has_keyboard, self.post.of(Report::Bar));
            self.bar = Some((bar, display.outputs.clone(), display.size));
        }
        if let Some((bar, ..)) = &mut self.bar {
            bar.set_over_all(
                display
                    .windows
                    .iter()
                    .flatten()
                    .any(|window| window.covers_all),
            );
        }
    }

    pub fn lift_bar(&mut self) {
        if let Some((bar, ..)) = &mut self.bar {
            bar.lift();
        }
    }

    pub fn press_home_key(&mut self) -> Option<InputCommand> {
        let command = self.home_key.press(Instant::now());
        let due = self.home_key.wake_at();
        self.home_key_timer = due.map(|time| self.post.send_at(time, Report::HomeKeyDue));
        command
    }

    pub fn offer_shade(&mut self, has_shade: bool) {
        self.pads.offers_shade = has_shade;
    }

    /// With the monitors off, a press only wakes them.
    pub fn handle(&mut self, report: Report, is_blank: bool) -> Outcome {
        let now = Instant::now();
        let mut outcome = Outcome::default();
        match report {
            Report::Bar(command) => outcome.command = Some(command),
            Report::HomeKeyDue => outcome.command = self.home_key.tick(now),
            Report::Pad(_) if self.inactive_with.is_some() => {}
            Report::Tick => (outcome.command, outcome.is_repeat) = (self.pads.tick(now), true),
            Report::Pad(gamepads::Report { pad, make, event }) => {
                if let PadEvent::Down(button) = event {
                    let is_due = self
                        .last_activity
                        .is_none_or(|last| now >= last + ACTIVITY_PACE);
                    outcome.is_activity = self.settings.gamepad && (is_due || is_blank);
                    self.last_activity = outcome.is_activity.then_some(now).or(self.last_activity);
                    self.make = make;
                    let is_ours = button != PadButton::Guide || self.settings.guide_is_home;
                    if is_blank || !is_ours || !self.settings.gamepad {
                        return outcome;
                    }
                }
                outcome.command = self.pads.handle(pad, event, now);
            }
        }
        self.timer = self
            .pads
            .wake_at()
            .map(|time| self.post.send_at(time, Report::Tick));
        outcome
    }
}
