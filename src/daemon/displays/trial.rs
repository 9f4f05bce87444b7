//! A change in the settings goes back unless the user keeps it, since it may have left them unable
//! to see. A file in the runtime folder lets the next daemon take it back too.

use std::fs;
use std::time::Duration;

use doorsill::model::displays::{Monitor, TRIAL_SECONDS, Wish, Wishes};
use doorsill::platform::display::output_manager::OutputManager;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::{self, login};

use super::{Displays, Report, apply};
use crate::daemon::post::Post;

const FILE: &str = "displays-before";

pub struct Trial {
    /// The process of the screen that has asked for it.
    pub screen: u32,
    /// It tells one trial from the next.
    pub number: u32,
    wishes: Wishes,
    before: Vec<Monitor>,
    /// `None` until the change has been made.
    countdown: Option<Job>,
}

impl Trial {
    pub fn is_running(&self) -> bool {
        self.countdown.is_some()
    }

    /// Changes what undoing it goes back to.
    pub fn amend(&mut self, change: impl FnOnce(&[Monitor]) -> Vec<Monitor>) {
        self.before = change(&self.before);
        note(&self.before);
    }
}

fn note(before: &[Monitor]) {
    if let (Ok(file), Ok(text)) = (login::file_of_display(FILE), serde_json::to_string(before)) {
        let _ = fs::write(file, text);
    }
}

fn forget() {
    let _ = login::file_of_display(FILE).and_then(fs::remove_file);
}

async fn restore(before: &[Monitor], manager: &OutputManager, post: &Post<Report>) {
    let as_before = |now: &Monitor| {
        let earlier = before.iter().find(|one| one.identity == now.identity);
        match earlier {
            Some(earlier) if earlier.is_on => earlier.clone(),
            Some(_) => Monitor {
                is_on: false,
                ..now.clone()
            },
            None => now.clone(),
        }
    };
    let plan = |monitors: &[Monitor]| {
        let after: Vec<_> = monitors.iter().map(as_before).collect();
        // The only one that was on may have been unplugged since.
        Ok(if after.iter().any(|one| one.is_on) {
            after
        } else {
            monitors.to_vec()
        })
    };
    if let Err(error) = apply(manager, post, plan).await {
        post.send(Report::Failed(error.to_string()));
    }
    forget();
}

pub async fn undo_an_earlier_daemons(manager: &OutputManager, post: &Post<Report>) {
    let text = login::file_of_display(FILE).and_then(|file| files::read_text(&file));
    if let Ok(Ok(before)) = text.map(|text| serde_json::from_str::<Vec<Monitor>>(&text)) {
        restore(&before, manager, post).await;
    }
}

impl Displays {
    /// Call it before the change is made. False while another is on trial.
    pub fn prepare_trial(&mut self, screen: u32, identity: String, wish: Wish) -> bool {
        if self.trial.is_some() {
            return false;
        }
        note(&self.monitors);
        self.trial = Some(Trial {
            screen,
            number: glib::random_int(),
            wishes: Wishes::from([(identity, wish)]),
            before: self.monitors.clone(),
            countdown: None,
        });
        true
    }

    pub fn start_countdown(&mut self) {
        if let Some(trial) = &mut self.trial {
            let time = Duration::from_secs(TRIAL_SECONDS.into());
            trial.countdown = Some(self.post.send_after(time, Report::TrialOver));
        }
    }

    /// Returns what is to be remembered.
    pub fn keep_trial(&mut self) -> Option<Wishes> {
        let trial = self.trial.take_if(|trial| trial.is_running())?;
        forget();
        Some(trial.wishes)
    }

    pub fn undo_trial(&mut self) {
        if let Some((trial, manager)) = self.trial.take().zip(self.manager.clone()) {
            let post = self.post.clone();
            glib::spawn_future_local(async move { restore(&trial.before, &manager, &post).await });
        }
    }
}
