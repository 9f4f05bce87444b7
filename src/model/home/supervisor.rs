//! Keeps a home on every monitor. These rules hold after every event:
//!
//! - some home is running or starting, or due to start at a time that a `WakeAt` names;
//! - none that needs unlock runs before it, and no finished set-up stage runs again;
//! - a home that keeps failing waits longer each time;
//! - an old home stops only once its successor has had time to draw.
//!
//! Each event only changes facts. The runs are then brought into line with the facts, in one place.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::{CHOOSER, FALLBACK, GRID, Homes, Resolution, ResolveContext, is_bundled};
use crate::model::supervision::{Exit, Failure, Instance, Restarts, SETTLING, STOP_LIMIT, Verdict};

const READY_LIMIT: Duration = Duration::from_secs(10);
const ANSWER_LIMIT: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct RunId(pub u64);

/// A home on a monitor.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Target {
    pub id: String,
    /// `None` for a home that places itself.
    pub output: Option<String>,
    /// The fallback's wallpaper alone.
    pub backdrop: bool,
}

impl Target {
    /// Each monitor counts for itself, or one mishap on three monitors would bench a home.
    fn instance(&self) -> Instance<'_> {
        (&self.id, self.output.as_deref())
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    Unlocked,
    HomesChanged(Homes),
    /// Monitors' names, the primary first.
    OutputsChanged(Vec<String>),
    Ready(RunId),
    /// A set-up stage is done, and stays on screen until it is stopped.
    Finished(RunId),
    /// A run is to be replaced by another of the same home.
    Outdated(RunId),
    Exited(RunId, Exit),
    CannotStart(RunId, String),
    ChoseOnce(String),
    Retry,
    /// A run was asked something that it must answer.
    Asked(RunId),
    Answered(RunId),
    TimerFired,
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Effect {
    /// With the reason, for the log.
    Start(RunId, Target, String),
    Stop(RunId),
    Kill(RunId),
    /// Replaces the time asked for before.
    WakeAt(Option<Instant>),
    Announce(Notice),
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Notice {
    Failed(String, Failure),
    Benched(String, Failure),
    /// The fallback cannot be benched, but one that overrides ours can be passed over.
    FallbackKeepsFailing,
    StageFinished(String),
    /// The primary home exited of its own accord.
    Closed(String),
    BootCompleted,
}

#[derive(Debug)]
struct Run {
    id: RunId,
    target: Target,
    started: Instant,
    /// From when it can be trusted to be on screen; `None` until it is ready.
    drawn: Option<Instant>,
    answer_by: Option<Instant>,
    life: RunState,
    is_outdated: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum RunState {
    Live,
    Stopping { kill_at: Instant },
    Killed,
}

#[derive(Debug, Default)]
pub struct Supervisor {
    homes: Homes,
    unlocked: bool,
    outputs: Vec<String>,
    just_once: Option<String>,
    /// Stages finished in this session, whether or not that could be saved.
    finished: BTreeSet<String>,
    /// The primary home.
    home: String,
    reason: String,
    /// The primary home's run has ended, or the user has chosen: no incumbent has a claim.
    open: bool,
    runs: Vec<Run>,
    restarts: Restarts,
    started: u64,
    boot_completed: bool,
    wake_at: Option<Instant>,
    effects: Vec<Effect>,
}

impl Supervisor {
    /// Nothing starts until the first event.
    pub fn new(homes: Homes, outputs: Vec<String>) -> Self {
        Self {
            homes,
            outputs,
            ..Self::default()
        }
    }

    pub fn handle(&mut self, event: Event, now: Instant) -> Vec<Effect> {
        self.take_in(event, now);
        self.enforce_deadlines(now);
        self.choose();
        let next = self
            .reconcile(now)
            .into_iter()
            .chain(self.deadlines())
            .filter(|&time| time > now)
            .min();
        if std::mem::replace(&mut self.wake_at, next) != next {
            self.effects.push(Effect::WakeAt(next));
        }
        std::mem::take(&mut self.effects)
    }

    pub fn home(&self) -> &str {
        &self.home
    }

    pub fn homes(&self) -> &Homes {
        &self.homes
    }

    pub fn is_locked(&self) -> bool {
        !self.unlocked
    }

    pub fn boot_completed(&self) -> bool {
        self.boot_completed
    }

    pub fn benched(&self) -> &BTreeMap<String, Failure> {
        self.restarts.benched()
    }

    /// The primary home's run, and whether it is ready.
    pub fn primary(&self) -> Option<(RunId, bool)> {
        self.live(&self.primary_target(&self.home))
            .map(|run| (run.id, run.drawn.is_some()))
    }

    /// The runs that can be trusted to be on screen.
    pub fn on_screen(&self, now: Instant) -> impl Iterator<Item = (RunId, &Target)> {
        let is_up = move |run: &&Run| {
            run.life == RunState::Live && run.drawn.is_some_and(|time| time <= now)
        };
        self.runs
            .iter()
            .filter(is_up)
            .map(|run| (run.id, &run.target))
    }

    pub fn resolve_context(&self) -> ResolveContext {
        ResolveContext {
            locked: !self.unlocked,
            benched: self.benched().keys().cloned().collect(),
            just_once: self.just_once.clone(),
        }
    }

    pub fn resolution(&self) -> Resolution {
        self.homes.resolve(&self.resolve_context())
    }

    /// The home that is likely to follow a waiting screen or set-up stage, to be prepared early.
    pub fn successor(&self) -> Option<Target> {
        let mut then = ResolveContext {
            locked: false,
            ..self.resolve_context()
        };
        if self.unlocked {
            then.benched.push(self.home.clone());
        }
        let next = self.homes.resolve(&then).home;
        (!self.is_real(&self.home) && next != self.home && next != FALLBACK)
            .then(|| self.primary_target(&next))
    }

    /// Whether this is a home to live in: no fallback, chooser or set-up stage.
    fn is_real(&self, id: &str) -> bool {
        id != FALLBACK && id != CHOOSER && self.homes.manifest(id).is_some_and(|home| !home.once)
    }

    fn live(&self, target: &Target) -> Option<&Run> {
        self.runs
            .iter()
            .find(|run| run.life == RunState::Live && !run.is_outdated && run.target == *target)
    }

    fn announce(&mut self, notice: Notice) {
        self.effects.push(Effect::Announce(notice));
    }

    fn take_in(&mut self, event: Event, now: Instant) {
        let place = |id: RunId| self.runs.iter().position(|run| run.id == id);
        match event {
            Event::Unlocked => self.unlocked = true,
            Event::HomesChanged(homes) => self.adopt(homes),
            // With every monitor off there is nowhere to move to.
            Event::OutputsChanged(outputs) if outputs.is_empty() => {}
            Event::OutputsChanged(outputs) => self.outputs = outputs,
            Event::Ready(id) => {
                if let Some(run) = place(id).map(|at| &mut self.runs[at]) {
                    let notifies = self
                        .homes
                        .manifest(&run.target.id)
                        .is_some_and(|home| home.notifies);
                    run.drawn
                        .get_or_insert(if notifies { now } else { now + SETTLING });
                }
            }
            Event::Finished(id) => {
                if let Some(at) = place(id) {
                    self.finish(self.runs[at].target.id.clone());
                }
            }
            Event::Outdated(id) => {
                if let Some(at) = place(id) {
                    self.runs[at].is_outdated = true;
                }
            }
            Event::Exited(id, exit) => {
                if let Some(run) = place(id).map(|at| self.runs.remove(at)) {
                    self.ended(run, Ok(exit), now);
                }
            }
            Event::CannotStart(id, cause) => {
                if let Some(run) = place(id).map(|at| self.runs.remove(at)) {
                    self.ended(run, Err(cause), now);
                }
            }
            Event::ChoseOnce(id) => {
                self.forgive(&id);
                self.just_once = Some(id);
                self.open = true;
            }
            Event::Retry => {
                self.open |= !self.benched().is_empty();
                self.restarts.forgive(|_| true);
            }
            Event::Asked(id) | Event::Answered(id) => {
                if let Some(run) = place(id)
                    .map(|at| &mut self.runs[at])
                    .filter(|run| run.drawn.is_some())
                {
                    let deadline = run.answer_by.unwrap_or(now + ANSWER_LIMIT);
                    run.answer_by = matches!(event, Event::Asked(_)).then_some(deadline);
                }
            }
            Event::TimerFired => {}
        }
    }

    fn adopt(&mut self, homes: Homes) {
        let old = std::mem::replace(&mut self.homes, homes);
        for before in &old.manifests {
            if self
                .homes
                .manifest(&before.id)
                .is_none_or(|after| after.revision != before.revision)
            {
                self.forgive(&before.id);
            }
        }
        // Once a finished stage is on disk, the disk decides. One that could not be saved holds all
        // the same.
        self.finished
            .retain(|id| !self.homes.choices.disabled.contains(id));
        if self.homes.choices.home != old.choices.home
            || self.homes.choices.times_chosen != old.choices.times_chosen
        {
            self.just_once = None;
            self.open = true;
            self.forgive(&self.homes.choices.home.clone().unwrap_or_default());
        }
        self.homes
            .choices
            .disabled
            .extend(self.finished.iter().cloned());
    }

    fn forgive(&mut self, id: &str) {
        self.restarts.forgive(|other| other == id);
    }

    fn finish(&mut self, id: String) {
        if id != FALLBACK
            && self.homes.manifest(&id).is_some_and(|home| home.once)
            && self.homes.choices.disabled.insert(id.clone())
        {
            self.finished.insert(id.clone());
            self.announce(Notice::StageFinished(id));
        }
    }

    fn ended(&mut self, run: Run, how: Result<Exit, String>, now: Instant) {
        let is_clean = how == Ok(Exit::Code(0));
        let is_stage = run.target.id != FALLBACK
            && self
                .homes
                .manifest(&run.target.id)
                .is_some_and(|home| home.once);
        if run.life != RunState::Live {
            return;
        }
        let was_primary = run.target == self.primary_target(&self.home);
        self.open |= was_primary;
        if is_clean && is_stage {
            self.finish(run.target.id);
        } else if let Some(failure) = Failure::of(how, run.started, now) {
            self.fail(run.target, failure, now);
        } else if was_primary {
            self.just_once = None;
            self.announce(Notice::Closed(run.target.id));
        }
    }

    fn fail(&mut self, target: Target, failure: Failure, now: Instant) {
        let id = target.id.clone();
        self.announce(Notice::Failed(id.clone(), failure.clone()));
        match self
            .restarts
            .record(target.instance(), &failure, id != FALLBACK, now)
        {
            Verdict::Benched => self.announce(Notice::Benched(id, failure)),
            Verdict::KeepsFailing if id == FALLBACK => self.announce(Notice::FallbackKeepsFailing),
            Verdict::KeepsFailing | Verdict::TryAgain => {}
        }
    }

    fn deadline(run: &Run) -> Option<(Instant, Option<Failure>)> {
        match run.life {
            RunState::Live if run.drawn.is_none() => {
                Some((run.started + READY_LIMIT, Some(Failure::NotReady)))
            }
            RunState::Live => Some((run.answer_by?, Some(Failure::Frozen))),
            RunState::Stopping { kill_at } => Some((kill_at, None)),
            RunState::Killed => None,
        }
    }

    fn deadlines(&self) -> impl Iterator<Item = Instant> {
        self.runs
            .iter()
            .filter_map(|run| Some(Self::deadline(run)?.0))
    }

    fn enforce_deadlines(&mut self, now: Instant) {
        for at in 0..self.runs.len() {
            let Some((_, failure)) =
                Self::deadline(&self.runs[at]).filter(|(time, _)| *time <= now)
            else {
                continue;
            };
            if failure == Some(Failure::NotReady) {
                self.stop(at, now);
            } else {
                self.runs[at].life = RunState::Killed;
                self.effects.push(Effect::Kill(self.runs[at].id));
            }
            if let Some(failure) = failure {
                self.fail(self.runs[at].target.clone(), failure, now);
            }
        }
    }

    fn stop(&mut self, at: usize, now: Instant) {
        self.runs[at].life = RunState::Stopping {
            kill_at: now + STOP_LIMIT,
        };
        self.effects.push(Effect::Stop(self.runs[at].id));
    }

    /// Settles on the primary home. One that is running gives way only to something better.
    fn choose(&mut self) {
        let resolution = self.resolution();
        let top = resolution
            .candidates
            .iter()
            .find(|candidate| resolution.offered.contains(&candidate.id));
        let incumbent = resolution
            .candidates
            .iter()
            .find(|candidate| candidate.id == self.home);
        let keeps_its_place = !std::mem::take(&mut self.open)
            && !resolution.chosen
            && resolution.offered.contains(&self.home)
            && self
                .homes
                .manifest(&self.home)
                .is_some_and(|home| !home.sandboxed)
            && incumbent.map(|home| home.priority) == top.map(|home| home.priority);
        if !keeps_its_place {
            let winner = resolution
                .candidates
                .into_iter()
                .find(|candidate| candidate.id == resolution.home);
            self.reason = winner.map_or_else(
                || "the user is to choose a home".into(),
                |winner| winner.reason,
            );
            self.home = resolution.home;
        }
    }

    pub fn primary_target(&self, id: &str) -> Target {
        let takes_a_monitor =
            is_bundled(id) || self.homes.manifest(id).is_some_and(|home| home.secondary);
        Target {
            id: id.to_owned(),
            output: self.outputs.first().filter(|_| takes_a_monitor).cloned(),
            backdrop: false,
        }
    }

    fn targets(&self) -> Vec<Target> {
        let serves = |id: &&str| {
            let fits = |home| {
                self.homes
                    .why_ineligible(home, &self.resolve_context())
                    .is_none()
                    && home.secondary
                    && !home.once
            };
            self.unlocked && self.is_real(&self.home) && self.homes.manifest(id).is_some_and(fits)
        };
        let id = [self.home.as_str(), GRID].into_iter().find(serves);
        let further = self.outputs.iter().skip(1).map(|output| Target {
            id: id.unwrap_or(FALLBACK).to_owned(),
            output: Some(output.clone()),
            backdrop: id.is_none(),
        });
        [self.primary_target(&self.home)]
            .into_iter()
            .chain(further)
            .collect()
    }

    /// Starts what is missing and stops what is no longer needed. Returns the times to do so again.
    fn reconcile(&mut self, now: Instant) -> Vec<Instant> {
        let targets = self.targets();
        let mut times = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            if self.live(target).is_some() {
                continue;
            }
            let due = self.restarts.due(target.instance(), now);
            times.push(due);
            if due <= now {
                self.started += 1;
                let id = RunId(self.started);
                let reason = if index == 0 {
                    &self.reason
                } else {
                    "a further monitor"
                };
                self.effects
                    .push(Effect::Start(id, target.clone(), reason.to_owned()));
                self.runs.push(Run {
                    id,
                    target: target.clone(),
                    started: now,
                    drawn: None,
                    answer_by: None,
                    life: RunState::Live,
                    is_outdated: false,
                });
            }
        }
        for at in 0..self.runs.len() {
            let run = &self.runs[at];
            if run.life != RunState::Live || (targets.contains(&run.target) && !run.is_outdated) {
                continue;
            }
            let is_unplugged = run
                .target
                .output
                .as_ref()
                .is_some_and(|output| !self.outputs.contains(output));
            let successor = targets
                .iter()
                .find(|target| target.output == run.target.output)
                .unwrap_or(&targets[0]);
            let covered_from = self.live(successor).and_then(|successor| successor.drawn);
            if is_unplugged || run.drawn.is_none() || covered_from.is_some_and(|time| time <= now) {
                self.stop(at, now);
            }
        }
        times.extend(self.runs.iter().filter_map(|run| run.drawn));
        if !self.boot_completed
            && self.is_real(&self.home)
            && self.primary().is_some_and(|(_, ready)| ready)
        {
            self.boot_completed = true;
            self.announce(Notice::BootCompleted);
        }
        times
    }
}
