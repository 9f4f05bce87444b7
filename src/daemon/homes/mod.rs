//! Carries out the supervisor's effects: starts and stops homes, and keeps our screens informed.

pub mod runs;
pub mod unlock;

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Instant;

use doorsill::api::link::{Assignment, HomeStatus, Offer, Screen, ToScreen};
use doorsill::launch;
use doorsill::model::RequestError;
use doorsill::model::home::{
    Effect, Event, FALLBACK, Notice, ResolveContext, RunId, Supervisor, Target,
};
use doorsill::model::supervision::{Exit, Failure};
use doorsill::platform::event_loop::Job;
use doorsill::platform::files;
use doorsill::platform::process::readiness::ReadySocket;
use doorsill::platform::process::{Signaller, ui_program};
use doorsill::storage::catalog::{self, Entry};
use doorsill::storage::config::Config;
use doorsill::storage::inventory::Inventory;
use futures_lite::future::{or, pending};
use rustix::process::Signal;

use self::runs::{Run, Runs};
use super::dbus::server;
use super::journal::Journal;
use super::post::Post;
use super::screens::screen::Link;
use super::screens::{ScreenContext, screen};

pub enum Report {
    Event(Event),
    Started(RunId, Signaller),
    /// With the cause, if it could not be started.
    Ended(RunId, Result<Exit, String>),
}

/// What the other parts need to hear of.
pub enum Outcome {
    /// With a sentence for the user.
    Benched(String),
    StageFinished(String),
    /// The home of `run --windowed` has exited.
    Closed(String),
}

pub struct Supervision {
    pub supervisor: Supervisor,
    pub runs: Runs,
    timer: Option<Job>,
    /// The fallback that overrides ours keeps failing.
    use_own_fallback: bool,
    post: Post<Report>,
    screens: Post<screen::Report>,
    journal: Journal,
}

fn benched_sentence(id: &str, failure: &Failure, inventory: &Inventory) -> String {
    let name = inventory
        .catalog
        .get(id)
        .map_or(id, |entry| &entry.app.name);
    failure.benched_sentence(name)
}

impl Supervision {
    pub fn new(
        standby: Option<Link>,
        post: Post<Report>,
        screens: Post<screen::Report>,
        journal: Journal,
    ) -> Self {
        let supervisor = Supervisor::default();
        Self {
            supervisor,
            runs: Runs::new(standby),
            timer: None,
            use_own_fallback: false,
            post,
            screens,
            journal,
        }
    }

    /// Brings the runs up to date, and returns what the supervisor is to hear.
    pub fn event_for(&mut self, report: Report) -> Option<Event> {
        match report {
            Report::Event(event) => Some(event),
            Report::Started(run, process) => {
                if let Some(Run::Starting(Some(due))) =
                    self.runs.runs.insert(run, Run::Process(process.clone()))
                {
                    process.send(due);
                }
                None
            }
            Report::Ended(run, ended) => {
                self.runs.runs.remove(&run);
                Some(ended.map_or_else(
                    |cause| Event::CannotStart(run, cause),
                    |exit| Event::Exited(run, exit),
                ))
            }
        }
    }

    pub fn handle(&mut self, event: Event, context: &ScreenContext) -> Vec<Outcome> {
        let before = self.supervisor.home().to_owned();
        let now = Instant::now();
        let mut outcomes = Vec::new();
        for effect in self.supervisor.handle(event, now) {
            match effect {
                Effect::Start(..) if matches!(outcomes.last(), Some(Outcome::Closed(_))) => {}
                Effect::Start(run, target, reason) => self.start(run, &target, reason, context),
                Effect::Stop(run) => self.runs.signal(run, Signal::TERM),
                Effect::Kill(run) => self.runs.signal(run, Signal::KILL),
                Effect::WakeAt(time) => {
                    self.timer =
                        time.map(|time| self.post.send_at(time, Report::Event(Event::TimerFired)));
                }
                Effect::Announce(notice) => outcomes.extend(self.announce(notice, context)),
            }
        }
        if self.supervisor.home() != before {
            self.journal.emit(server::Signal::HomeChanged(
                self.supervisor.home().to_owned(),
            ));
        }
        outcomes
    }

    fn announce(&mut self, notice: Notice, context: &ScreenContext) -> Option<Outcome> {
        let journal = &self.journal;
        match notice {
            Notice::Failed(id, failure) => journal.log("failed", Some(&id), failure.to_string()),
            Notice::Benched(id, failure) => {
                journal.log("benched", Some(&id), failure.benched_reason());
                let sentence = benched_sentence(&id, &failure, &context.inventory);
                // The rescue screen says it by itself.
                if self.supervisor.home() != FALLBACK {
                    journal.add_notice(sentence.clone());
                }
                return Some(Outcome::Benched(sentence));
            }
            Notice::FallbackKeepsFailing => self.use_own_fallback = true,
            Notice::StageFinished(id) => {
                journal.log(
                    "finished",
                    Some(&id),
                    "this set-up stage will not run again",
                );
                return Some(Outcome::StageFinished(id));
            }
            Notice::Closed(id) if context.windowed => return Some(Outcome::Closed(id)),
            Notice::Closed(id) => journal.log("exited", Some(&id), "it exited with status 0"),
            Notice::BootCompleted => {
                journal.log(
                    "boot-completed",
                    Some(self.supervisor.home()),
                    "the first real home is ready",
                );
                journal.emit(server::Signal::BootCompleted);
            }
        }
        None
    }

    fn entry_for(&self, target: &Target, context: &ScreenContext) -> Option<Arc<Entry>> {
        let needs_own_fallback = self.use_own_fallback || context.barrier.is_some();
        let is_own = target.backdrop || (target.id == FALLBACK && needs_own_fallback);
        if is_own {
            catalog::bundled(&target.id)
        } else {
            context.inventory.catalog.get(&target.id).cloned()
        }
    }

    /// `None` for a home that is not one of our screens.
    fn assignment_for(&self, target: &Target, context: &ScreenContext) -> Option<Assignment> {
        let named =
            serde_json::from_value(self.entry_for(target, context)?.screen()?.into()).ok()?;
        Some(Assignment {
            screen: if target.backdrop {
                Screen::Backdrop
            } else {
                named
            },
            output: target.output.clone(),
            windowed: context.windowed,
            session: context.session,
            compositor: context.compositor,
        })
    }

    fn start(&mut self, run: RunId, target: &Target, reason: String, context: &ScreenContext) {
        let place = target
            .output
            .as_ref()
            .map(|output| format!(" (on {output})"))
            .unwrap_or_default();
        self.journal.log("start", Some(&target.id), reason + &place);
        let started = match self.assignment_for(target, context) {
            Some(assignment) => self.show_screen(assignment, context),
            None => self.start_process(run, target, context),
        };
        match started {
            Ok(started) => drop(self.runs.runs.insert(run, started)),
            Err(cause) => self
                .post
                .send(Report::Event(Event::CannotStart(run, cause))),
        }
    }

    fn show_screen(
        &mut self,
        assignment: Assignment,
        context: &ScreenContext,
    ) -> Result<Run, String> {
        let link = self.prepare_screen(assignment.clone(), context)?;
        for (run, old) in self.runs.links() {
            if run.is_some()
                && old
                    .assignment
                    .as_ref()
                    .is_some_and(|old| old.output == assignment.output)
            {
                old.send(&ToScreen::MakeWay);
            }
        }
        link.send(&ToScreen::Show);
        Ok(Run::Screen(link))
    }

    /// The standby if it will do, otherwise a new screen.
    fn prepare_screen(
        &mut self,
        assignment: Assignment,
        context: &ScreenContext,
    ) -> Result<Link, String> {
        let will_do = |link: &mut Link| {
            link.assignment
                .as_ref()
                .is_none_or(|prepared| *prepared == assignment)
        };
        let standby = self.runs.standby.take_if(will_do);
        let mut link = standby
            .map_or_else(|| Link::spawn("home", &self.screens), Ok)
            .map_err(|error| {
                let program = ui_program::installed();
                RequestError::cannot_start(
                    ui_program::NAME,
                    &program.to_string_lossy(),
                    &files::cause(&error),
                )
                .to_string()
            })?;
        let is_renewal = self
            .runs
            .links()
            .any(|(_, old)| old.is_outdated && old.assignment.as_ref() == Some(&assignment));
        link.prepare(assignment, &context.inventory, is_renewal);
        link.send_files(&context.inventory);
        link.send_session(
            &context.desktop,
            &self.status(context),
            context.outputs.first(),
        );
        Ok(link)
    }

    /// Lets the standby build the screen that would show if only bundled homes were installed.
    pub fn guess_first_screen(&mut self, locked: bool, context: &ScreenContext) {
        let home = self
            .supervisor
            .homes()
            .resolve(&ResolveContext {
                locked,
                ..ResolveContext::default()
            })
            .home;
        if let Some(assignment) =
            self.assignment_for(&self.supervisor.primary_target(&home), context)
            && let Some(standby) = &mut self.runs.standby
        {
            standby.prepare(assignment, &context.inventory, false);
        }
    }

    fn start_process(
        &self,
        run: RunId,
        target: &Target,
        context: &ScreenContext,
    ) -> Result<Run, String> {
        let entry = self.entry_for(target, context);
        let entry =
            entry.ok_or_else(|| RequestError::NoSuchEntry(target.id.clone()).to_string())?;
        let socket = entry
            .declared
            .notifies
            .then(ReadySocket::bind)
            .transpose()
            .map_err(|error| files::cause(&error))?;
        let mut env = Vec::new();
        env.extend(
            socket
                .as_ref()
                .map(|socket| ("NOTIFY_SOCKET".into(), socket.address.clone())),
        );
        env.extend(
            target
                .output
                .as_ref()
                .map(|output| ("DOORSILL_OUTPUT".into(), output.into())),
        );
        env.extend(
            context
                .windowed
                .then(|| ("DOORSILL_WINDOWED".into(), "1".into())),
        );
        let config = context.inventory.config.clone();
        let running = run_process(run, entry, config, env, socket, self.post.clone());
        self.post
            .send_result(async move { Report::Ended(run, running.await) });
        Ok(Run::Starting(None))
    }

    /// Tells the screens what has changed, and has the likely next one ready.
    pub fn settle(&mut self, context: &ScreenContext) {
        let status = self.status(context);
        for (_, link) in self.runs.links() {
            link.send_session(&context.desktop, &status, context.outputs.first());
        }
        if let Some((run, true)) = self.supervisor.primary()
            && let Some(
                link @ Link {
                    assignment: Some(assignment),
                    ..
                },
            ) = self.runs.link(run)
            && (status.rescue || matches!(assignment.screen, Screen::Grid | Screen::Chooser))
        {
            let notices = self.journal.take_notices();
            if !notices.is_empty() {
                link.send(&ToScreen::Notice(notices.join("\n")));
            }
        }
        self.keep_standby(context);
    }

    /// There is a standby while a passing screen is up, and no spare process otherwise.
    fn keep_standby(&mut self, context: &ScreenContext) {
        let next = self
            .supervisor
            .successor()
            .and_then(|target| self.assignment_for(&target, context));
        if self
            .runs
            .standby
            .as_ref()
            .is_some_and(|link| next.is_none() || link.assignment != next)
        {
            self.runs.drop_standby();
        }
        // Until the present screen is up, it needs the processor more.
        let is_up = self.supervisor.primary().is_some_and(|(_, ready)| ready);
        if let Some(next) =
            next.filter(|_| is_up && self.runs.standby.is_none() && !self.runs.standby_failed)
        {
            self.runs.standby = self.prepare_screen(next, context).ok();
        }
    }

    fn status(&self, context: &ScreenContext) -> HomeStatus {
        let inventory = &context.inventory;
        let is_rescue = self.supervisor.home() == FALLBACK && !self.supervisor.is_locked();
        let failures = self
            .supervisor
            .benched()
            .iter()
            .map(|(id, failure)| benched_sentence(id, failure, inventory));
        let option = |id: &String| Some(Offer::of(inventory.catalog.get(id)?));
        HomeStatus {
            waiting: context.waiting.clone(),
            barrier: context.barrier.clone(),
            failures: failures.collect(),
            rescue: is_rescue,
            has_terminal: is_rescue && inventory.rescue_terminal().is_some(),
            offered: self
                .supervisor
                .resolution()
                .offered
                .iter()
                .filter_map(option)
                .collect(),
        }
    }

    /// Whether the primary home is one of our screens.
    pub fn is_on_our_screen(&self) -> bool {
        self.supervisor
            .primary()
            .is_some_and(|(run, _)| self.runs.link(run).is_some())
    }

    /// The monitors on which a third-party home has drawn.
    pub fn outputs_of_others(&self, context: &ScreenContext) -> Vec<String> {
        let others = self
            .supervisor
            .on_screen(Instant::now())
            .filter(|(run, _)| self.runs.link(*run).is_none());
        others
            .filter_map(|(_, target)| target.output.as_ref().or(context.outputs.first()).cloned())
            .collect()
    }
}

async fn run_process(
    run: RunId,
    entry: Arc<Entry>,
    config: Arc<Config>,
    env: Vec<(String, OsString)>,
    socket: Option<ReadySocket>,
    post: Post<Report>,
) -> Result<Exit, String> {
    let process = launch::start_tied(&entry, &config, env)
        .await
        .map_err(|error| error.to_string())?;
    post.send(Report::Started(run, process.signaller));
    let readiness = async {
        let ready = || post.hand_over(Report::Event(Event::Ready(run)));
        match &socket {
            Some(socket) => {
                while socket.ready().await.is_ok() {
                    ready().await;
                }
            }
            None => ready().await,
        }
        pending().await
    };
    Ok(or(readiness, process.exit).await)
}
