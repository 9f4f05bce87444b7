//! Joins the power menu and the power key to the lock, the windows and the prompt.
//!
//! Before the session ends, each window is asked to close. One that stays may hold unsaved work, so
//! the user decides.

pub mod actions;
pub mod dozing;

use std::time::Duration;

use doorsill::api::link::{FromScreen, Prompt, ToScreen};
use doorsill::launch::Caller;
use doorsill::model::Power;
use doorsill::model::settings::Key;
use doorsill::model::{OpenWindow, RequestError};
use doorsill::platform::display::WindowRequest;
use doorsill::platform::event_loop::Job;
use doorsill::platform::typing;
use doorsill::tr;

use super::screens::screen;
use super::{Daemon, Input};

/// A window that is still there after this long is taken to be staying.
const CLOSING: Duration = Duration::from_millis(1500);
/// After the last window has gone, its app has this long to write its files, or to open a question.
const FINISHING: Duration = Duration::from_millis(700);
/// If the user goes to deal with a window and it closes within this time, the session ends as they
/// had asked.
const DEALING: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Eq, PartialEq)]
enum Stage {
    Closing,
    Asking,
    Dealing,
    Finishing,
}

/// A log-out, restart or power-off that waits for the windows.
pub struct Ending {
    action: Power,
    stage: Stage,
    /// The windows that were asked to close.
    asked: Vec<u32>,
    _timer: Option<Job>,
}

impl Daemon {
    pub(super) fn power_options(&self) -> impl Future<Output = Vec<Power>> + use<> {
        let offers_lock = self
            .session
            .is_ours
            .then(|| self.session.offers_lock(&self.session_context()));
        let config = &self.inventory.config;
        let is_kiosk = config.policy.is_kiosk() && config.session.auto_lock != Some(true);
        let can_log_out = self.compositor_to_end().is_some();
        async move {
            let mut options = actions::options().await;
            if is_kiosk || offers_lock.is_some() {
                options.retain(|action| *action != Power::Lock);
            }
            if let Some(offers_lock) = offers_lock {
                if can_log_out && options.is_empty() {
                    options.push(Power::LogOut);
                }
                if offers_lock.await {
                    options.insert(0, Power::Lock);
                }
            }
            options
        }
    }

    fn compositor_to_end(&self) -> Option<u32> {
        self.windows
            .display()
            .abilities()
            .pid
            .filter(|_| self.session.is_ours)
    }

    pub(super) fn press_power_key(&mut self) {
        // Otherwise logind acts on the key, and a menu would only be in its way.
        if !self.session.is_ours || self.session.wake_by_power_key() {
            return;
        }
        let chosen = self.inventory.config.values.text(Key::PowerKey);
        let blanks = match chosen.as_deref() {
            Some("sleep") => return self.carry_out_power(Power::Suspend, Self::tell_of_failure),
            Some(word) => word == "blank",
            // On a tablet the key is the screen's switch.
            None => self.session.is_on_a_tablet(),
        };
        // No menu can open under a lock.
        if blanks || self.session.is_screen_locked() {
            return self.after(typing::has_password(), |daemon, has_password| {
                daemon
                    .session
                    .blank(&daemon.session_context(), has_password);
            });
        }
        match self.prompt.question() {
            Some(Prompt::Power(_)) => self.prompt.close(),
            Some(Prompt::Staying(..)) => {}
            None if self.session.barrier().is_some() => {}
            None => self.after(self.power_options(), |daemon, options| {
                if !options.is_empty() && daemon.prompt.question().is_none() {
                    daemon.ask_user(Prompt::Power(options));
                }
            }),
        }
    }

    pub(super) fn power(
        &mut self,
        action: Power,
        caller: &Caller,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        self.journal
            .log("power", None, format!("{action:?}, asked by {caller}"));
        // Behind the barrier no window can be reached, and logging out is the only way on.
        let can_ask = action.ends_session() && self.session.barrier().is_none();
        let to_close = self.windows_to_close();
        let asked: Vec<_> = to_close.iter().map(|window| window.key).collect();
        let close = |key: &u32| self.windows.request((*key).into(), WindowRequest::Close);
        if can_ask && !asked.is_empty() && asked.iter().try_for_each(close).is_ok() {
            self.homes.runs.broadcast(&ToScreen::StepBack);
            self.prompt.close();
            self.ending = Some(Ending {
                action,
                stage: Stage::Closing,
                asked,
                _timer: None,
            });
            self.enter(Stage::Closing);
            return reply(self, Ok(()));
        }
        self.carry_out_power(action, reply);
    }

    fn carry_out_power(
        &mut self,
        action: Power,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        self.ending = None;
        self.prompt.close();
        match (action, self.compositor_to_end()) {
            (Power::Lock, _) if self.session.is_ours => {
                let inbox = self.inbox.clone();
                self.session.lock_for("the power menu", move |result| {
                    inbox.send(Input::Resume(Box::new(move |daemon| reply(daemon, result))));
                });
            }
            (Power::Lock, _) => self.after(actions::ask_others_to_lock(), |daemon, asked| {
                let result = asked.map(|outcome| daemon.after(outcome, Self::tell_of_failure));
                reply(daemon, result);
            }),
            (Power::LogOut, Some(compositor)) => {
                reply(self, Ok(()));
                self.after(actions::log_out(compositor), Self::tell_of_failure);
            }
            _ => self.after(actions::carry_out(action), reply),
        }
    }

    /// A persistent entry would only open its window again.
    fn windows_to_close(&self) -> Vec<&OpenWindow> {
        let is_persistent = |id: &str| self.inventory.persistent.iter().any(|own| own.id() == id);
        let all = self.windows.list().unwrap_or_default().iter();
        all.filter(|window| !window.id.as_deref().is_some_and(is_persistent))
            .collect()
    }

    fn enter(&mut self, stage: Stage) {
        let time = match stage {
            Stage::Closing => Some(CLOSING),
            Stage::Asking => None,
            Stage::Dealing => Some(DEALING),
            Stage::Finishing => Some(FINISHING),
        };
        let time_is_up = Input::Resume(Box::new(move |daemon| daemon.stage_ended(stage)));
        if let Some(ending) = &mut self.ending {
            ending.stage = stage;
            ending._timer = time.map(|time| self.inbox.send_after(time, time_is_up));
        }
    }

    fn stage_ended(&mut self, stage: Stage) {
        let Some(ending) = self.ending.as_ref().filter(|own| own.stage == stage) else {
            return;
        };
        match stage {
            Stage::Finishing => self.carry_out_power(ending.action, Self::tell_of_failure),
            Stage::Closing if !self.session.is_screen_locked() => {
                if let Some(key) = self.windows_to_close().first().map(|window| window.key) {
                    let _ = self.raise(key.into());
                }
                self.enter(Stage::Asking);
            }
            _ => self.cancel_ending("a window has stayed open"),
        }
    }

    pub(super) fn cancel_ending(&mut self, reason: &str) {
        if let Some(Ending { action, .. }) = self.ending.take() {
            self.prompt.close();
            self.journal
                .log("power", None, format!("{action:?} is called off: {reason}"));
        }
    }

    pub(super) fn settle_dozing(&mut self) {
        let (config, machine) = (&self.inventory.config, self.services.machine());
        let activity = self.session.activity().filter(|_| self.session.is_active());
        let is_lit = !self.session.is_blank() && !self.session.is_lock_up();
        let blank = is_lit.then_some(config.session.blank_after);
        let is_on_battery = self.services.is_on_battery;
        let is_playing = machine.media.as_ref().is_some_and(|media| media.playing);
        // Whoever keeps the screen on for ever does not expect sleep, unless they ask for it.
        let is_wanted =
            config.session.blank_after > 0 || config.values.written(Key::SleepAfter).is_some();
        let sleep = config
            .values
            .number(Key::SleepAfter)
            .filter(|_| is_wanted && is_on_battery && !is_playing);
        self.dozing.settle(blank.zip(activity), sleep.zip(activity));
    }

    /// Brings an ending and the prompt into line with the windows and the lock.
    pub(super) fn settle_power(&mut self) {
        let stage = self.ending.as_ref().map(|ending| ending.stage);
        if self.session.is_screen_locked() {
            self.prompt.close();
            if matches!(stage, Some(Stage::Asking | Stage::Dealing)) {
                self.cancel_ending("the screen has locked");
            }
        }
        let Some(ending) = &self.ending else {
            return;
        };
        let mut staying = self.windows_to_close();
        match (ending.stage, staying.is_empty()) {
            (Stage::Finishing, true) | (Stage::Closing | Stage::Dealing, false) => {}
            (Stage::Finishing, false) => self.enter(Stage::Closing),
            (_, true) => {
                self.prompt.close();
                self.enter(Stage::Finishing);
            }
            (Stage::Asking, false) => {
                // The others are their questions about saving, where those name no parent.
                let was_asked = |window: &&OpenWindow| ending.asked.contains(&window.key);
                if staying.iter().any(was_asked) {
                    staying.retain(was_asked);
                }
                staying.sort_by_key(|window| window.key);
                let with_app = |window: &OpenWindow| {
                    let entry = window
                        .id
                        .as_ref()
                        .and_then(|id| self.inventory.catalog.get(id));
                    let window = OpenWindow {
                        active: false,
                        ..window.clone()
                    };
                    (window, entry.map(|entry| entry.app.clone()))
                };
                let staying = staying.into_iter().map(with_app).collect();
                self.ask_user(Prompt::Staying(ending.action, staying));
            }
        }
    }

    fn ask_user(&mut self, question: Prompt) {
        self.shade.close();
        if let Err(cause) = self.prompt.ask(question, &self.screen_context()) {
            self.cancel_ending("the user cannot be asked");
            self.journal.tell_user(tr!(
                "The power menu cannot be shown: {cause}",
                cause = cause
            ));
        }
    }

    pub(super) fn prompt_reported(&mut self, report: screen::Report) {
        let action = self.ending.as_ref().map(|ending| ending.action);
        match (self.prompt.answer_in(report), action) {
            (Some(FromScreen::Power(chosen)), Some(action)) if chosen == action => {
                self.carry_out_power(action, Self::tell_of_failure)
            }
            (Some(FromScreen::Power(chosen)), _) => {
                self.power(chosen, &Caller::Home, Self::tell_of_failure)
            }
            (Some(FromScreen::Raise(key)), _) => {
                self.prompt.close();
                let _ = self.raise(key.into());
                self.enter(Stage::Dealing);
            }
            (Some(FromScreen::Quit), _) => {
                self.prompt.close();
                self.cancel_ending("the user has cancelled");
            }
            _ => {}
        }
    }
}
