//! Warms the monitors' colours by the clock. By day we hold no monitor's ramps.

use std::collections::BTreeMap;
use std::rc::Rc;

use doorsill::model::displays::{NightSchedule, gamma_ramps};
use doorsill::platform::clock;
use doorsill::platform::display::gamma::{Gamma, GammaControl};
use doorsill::platform::event_loop::Job;

use crate::daemon::post::Post;

/// The monitors' names, and the schedule.
type Wanted = (Vec<String>, Option<NightSchedule>);

pub struct NightLight {
    gamma: Option<Rc<Gamma>>,
    /// Whether any monitor has ramps that we could set.
    pub is_possible: bool,
    running: Option<(Wanted, Job)>,
    post: Post<bool>,
}

impl NightLight {
    /// The post takes `is_possible`.
    pub fn new(gamma: Option<Gamma>, post: Post<bool>) -> Self {
        Self {
            gamma: gamma.map(Rc::new),
            is_possible: false,
            running: None,
            post,
        }
    }

    pub fn settle(&mut self, outputs: &[String], schedule: Option<NightSchedule>) {
        let wanted = (outputs.to_vec(), schedule);
        let is_new = self.running.as_ref().is_none_or(|(old, _)| *old != wanted);
        if let Some(gamma) = self.gamma.clone().filter(|_| is_new) {
            self.running = None;
            let following = follow(gamma, outputs.to_vec(), schedule, self.post.clone());
            self.running = Some((wanted, Job::spawn(following)));
        }
    }
}

async fn follow(
    gamma: Rc<Gamma>,
    outputs: Vec<String>,
    schedule: Option<NightSchedule>,
    post: Post<bool>,
) {
    // By output, with the colour that it was last given.
    let mut held: BTreeMap<&str, (GammaControl, Option<u32>)> = BTreeMap::new();
    let mut is_first = true;
    loop {
        let kelvin = schedule.and_then(|schedule| schedule.kelvin_at(clock::minute_of_day()));
        // A monitor may refuse while it is blank, and so is asked again.
        held.retain(|_, (control, _)| control.steps().is_some());
        for output in outputs.iter().filter(|_| is_first || kelvin.is_some()) {
            if !held.contains_key(&**output)
                && let Some(control) = gamma.take(output).await
            {
                held.insert(output, (control, None));
            }
        }
        if std::mem::take(&mut is_first) {
            post.send(!held.is_empty());
        }
        held.retain(|_, (control, given)| {
            let Some((kelvin, steps)) = kelvin.zip(control.steps()) else {
                return false;
            };
            given.replace(kelvin) == Some(kelvin)
                || control.set(&gamma_ramps(steps, kelvin)).is_ok()
        });
        if schedule.is_none() || clock::next_minute().await.is_err() {
            return;
        }
    }
}
