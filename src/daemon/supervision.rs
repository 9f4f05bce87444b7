//! Carries out the supervisor's effects: starts and stops homes, and tells the user what became of them.

use std::sync::Arc;
use std::time::Instant;

use futures_lite::future::{or, pending};
use rustix::process::Signal;

use super::runs::Run;
use super::screen::Link;
use super::wallpaper::Wanted;
use super::{Daemon, Input, server};
use crate::api::link::{Assignment, Screen, ToScreen};
use crate::catalog::{self, Entry};
use crate::home::{Effect, Event, FALLBACK, Failure, Notice, RunId, Situation, Target};
use crate::inventory::Change;
use crate::system::event_loop::Job;
use crate::system::process::{Exit, Signaller};
use crate::system::readiness::ReadySocket;
use crate::system::{files, notifications, ui_program};
use crate::{launch, tr};

pub enum Report {
    Started(Signaller),
    Ended(Result<Exit, String>),
}

pub fn describe(failure: &Failure) -> String {
    match failure {
        Failure::CannotStart(cause) => cause.clone(),
        Failure::Exited(exit) => exit.to_string(),
        Failure::ExitedAtOnce => tr!("it exited right after starting"),
        Failure::NotReady => tr!("it was not ready after 10 seconds"),
        Failure::Frozen => tr!("it stopped responding"),
    }
}

impl Daemon {
    pub(super) fn supervise(&mut self, event: Event) {
        if self.quitting {
            return;
        }
        let (before, now) = (self.supervisor.home().to_owned(), Instant::now());
        for effect in self.supervisor.handle(event, now) {
            match effect {
                Effect::Start(..) if self.quitting => {}
                Effect::Start(run, target, reason) => self.start_home(run, &target, reason),
                Effect::Stop(run) => self.homes.signal(run, Signal::TERM),
                Effect::Kill(run) => self.homes.signal(run, Signal::KILL),
                Effect::WakeAt(time) => {
                    let inbox = self.inbox.clone();
                    // GLib counts whole milliseconds, and waking early would find nothing due.
                    let delay = |time: Instant| time - now + std::time::Duration::from_millis(2);
                    self.timer = time
                        .map(|time| Job::after(delay(time), move || inbox.post(Input::Supervisor(Event::TimerFired))));
                }
                Effect::Announce(notice) => self.announce(notice),
            }
        }
        if self.supervisor.home() != before {
            self.signals.emit(server::Signal::HomeChanged(self.supervisor.home().to_owned()));
        }
        self.update_screens();
        self.keep_wallpaper();
        self.keep_standby();
        self.keep_persistent();
    }

    fn announce(&mut self, notice: Notice) {
        match notice {
            Notice::Failed(id, failure) => self.log.add("failed", Some(&id), describe(&failure)),
            Notice::Benched(id, failure) => {
                self.log.add(
                    "benched",
                    Some(&id),
                    format!("three failures in a minute; the last time, {}", describe(&failure)),
                );
                let sentence = self.failure_sentence(&id, &failure);
                if let Some(bus) = self.bus.clone() {
                    glib::spawn_future_local(notifications::show(
                        bus,
                        tr!("A home screen keeps failing"),
                        sentence.clone(),
                    ));
                }
                // The rescue screen says it by itself.
                if self.supervisor.home() != FALLBACK {
                    self.queue_notice(sentence);
                }
            }
            Notice::FallbackKeepsFailing => self.homes.use_own_fallback = true,
            Notice::StageFinished(id) => {
                self.log.add("finished", Some(&id), "this set-up stage will not run again".into());
                self.save(Change::StageFinished(id), Self::tell_of_save);
            }
            Notice::Closed(id) if self.options.windowed => self.quit(&format!("{id} was closed")),
            Notice::Closed(id) => self.log.add("exited", Some(&id), "it exited with status 0".into()),
            Notice::BootCompleted => {
                self.log.add("boot-completed", Some(self.supervisor.home()), "the first real home is ready".into());
                self.signals.emit(server::Signal::BootCompleted);
            }
        }
    }

    pub(super) fn tell_of_save(&mut self, saved: Result<Option<String>, launch::Error>) {
        if let Some(remark) = super::remark_on(saved) {
            self.tell_user(remark);
        }
    }

    pub(super) fn failure_sentence(&self, id: &str, failure: &Failure) -> String {
        let name = self.inventory.catalog.get(id).map_or(id, |entry| &entry.app.name);
        tr!("{name} failed three times and was set aside: {cause}.", name = name, cause = describe(failure))
    }

    fn entry_for(&self, target: &Target) -> Option<Arc<Entry>> {
        let own = target.backdrop || (target.id == FALLBACK && self.homes.use_own_fallback);
        if own { catalog::bundled(&target.id) } else { self.inventory.catalog.get(&target.id).cloned() }
    }

    fn assignment_for(&self, target: &Target) -> Option<Assignment> {
        let named = serde_json::from_value(self.entry_for(target)?.screen()?.into()).ok()?;
        let screen = if target.backdrop { Screen::Backdrop } else { named };
        Some(Assignment {
            screen,
            output: target.output.clone(),
            windowed: self.options.windowed,
            compositor: self.display.compositor(),
        })
    }

    fn start_home(&mut self, run: RunId, target: &Target, reason: String) {
        let place = target.output.as_ref().map(|output| format!(" (on {output})")).unwrap_or_default();
        self.log.add("start", Some(&target.id), reason + &place);
        let started = match self.assignment_for(target) {
            Some(assignment) => self.screen_for(assignment).map(Run::Screen),
            None => self.start_process(run, target),
        };
        match started {
            Ok(started) => {
                if let Run::Screen(link) = &started {
                    let is_in_its_place = |old: &Link| {
                        old.assignment.as_ref().is_some_and(|assignment| assignment.output == target.output)
                    };
                    for (_, old) in self.homes.links().filter(|(run, old)| run.is_some() && is_in_its_place(old)) {
                        old.send(&ToScreen::MakeWay);
                    }
                    link.send(&ToScreen::Show);
                }
                self.homes.runs.insert(run, started);
            }
            Err(cause) => self.inbox.post(Input::Supervisor(Event::CannotStart(run, cause))),
        }
    }

    /// A screen that has been told to prepare `assignment`: the standby if it will do, otherwise a new one.
    fn screen_for(&mut self, assignment: Assignment) -> Result<Link, String> {
        let standby =
            self.homes.standby.take_if(|link| link.assignment.as_ref().is_none_or(|prepared| *prepared == assignment));
        let mut link = standby.map_or_else(|| Link::spawn(&self.inbox), Ok).map_err(|error| {
            let program = ui_program::installed();
            launch::Error::cannot_start(ui_program::NAME, &program.to_string_lossy(), &files::cause(&error)).to_string()
        })?;
        let is_renewal =
            self.homes.links().any(|(_, old)| old.is_outdated && old.assignment.as_ref() == Some(&assignment));
        link.prepare(assignment, &self.inventory.config, is_renewal);
        if link.told.is_none() {
            self.brief(&mut link);
        }
        Ok(link)
    }

    /// Lets the standby build the screen that would come up if only the bundled homes were installed.
    pub(super) fn guess_first_screen(&mut self, locked: bool) {
        let home = self.supervisor.homes().resolve(&Situation { locked, ..Situation::default() }).home;
        if let Some((assignment, standby)) =
            self.assignment_for(&self.supervisor.primary_target(&home)).zip(self.homes.standby.as_mut())
        {
            standby.prepare(assignment, &self.inventory.config, false);
        }
    }

    pub(super) fn keep_wallpaper(&mut self) {
        let primary = self.outputs().into_iter().next();
        let of_others = self.supervisor.on_screen(Instant::now()).filter(|(run, _)| self.homes.link(*run).is_none());
        let given_up = of_others.filter_map(|(_, target)| target.output.clone().or(primary.clone())).collect();
        let wish = Wanted { wallpaper: self.inventory.config.wallpaper.clone(), given_up };
        let is_screen_coming = self.supervisor.primary().is_some_and(|(run, _)| self.homes.link(run).is_some());
        if let Some(wallpaper) = &mut self.wallpaper {
            wallpaper.follow(wish, is_screen_coming);
        }
    }

    /// Has the likely next screen ready while a passing one is up, and no spare process otherwise.
    fn keep_standby(&mut self) {
        let assignment = self.supervisor.successor().and_then(|target| self.assignment_for(&target));
        if self.homes.standby.as_ref().is_some_and(|link| assignment.is_none() || link.assignment != assignment) {
            self.homes.drop_standby();
        }
        // Until the present screen is up, it needs the processor more.
        let is_up = self.supervisor.primary().is_some_and(|(_, ready)| ready);
        if let Some(assignment) =
            assignment.filter(|_| is_up && self.homes.standby.is_none() && !self.homes.standby_failed && !self.quitting)
        {
            self.homes.standby = self.screen_for(assignment).ok();
        }
    }

    fn start_process(&mut self, run: RunId, target: &Target) -> Result<Run, String> {
        let entry = self.entry_for(target).ok_or_else(|| launch::Error::NoSuchEntry(target.id.clone()).to_string())?;
        let socket = entry.role.notifies.then(ReadySocket::bind).transpose().map_err(|error| files::cause(&error))?;
        let mut env = Vec::new();
        env.extend(socket.as_ref().map(|socket| ("NOTIFY_SOCKET".into(), socket.address.clone())));
        env.extend(target.output.as_ref().map(|output| ("DOORSILL_OUTPUT".into(), output.into())));
        env.extend(self.options.windowed.then(|| ("DOORSILL_WINDOWED".into(), "1".into())));
        let (inbox, config) = (self.inbox.clone(), self.inventory.config.clone());
        glib::spawn_future_local(async move {
            let ended = match launch::start_tied(&entry, &config, env).await {
                Ok(process) => {
                    inbox.post(Input::Home(run, Report::Started(process.signaller)));
                    let readiness = async {
                        let ready = || inbox.post(Input::Supervisor(Event::Ready(run)));
                        match &socket {
                            Some(socket) => {
                                while socket.ready().await.is_ok() {
                                    ready()
                                }
                            }
                            None => ready(),
                        }
                        pending().await
                    };
                    Ok(or(readiness, process.exit).await)
                }
                Err(error) => Err(error.to_string()),
            };
            inbox.post(Input::Home(run, Report::Ended(ended)));
        });
        Ok(Run::Starting(None))
    }

    pub(super) fn home_reported(&mut self, run: RunId, report: Report) {
        match report {
            Report::Started(process) => {
                if let Some(Run::Starting(Some(due))) = self.homes.runs.insert(run, Run::Process(process.clone())) {
                    process.send(due);
                }
            }
            Report::Ended(ended) => {
                self.homes.runs.remove(&run);
                // A home that died with the display has not failed.
                if self.display.snapshot().is_err() {
                    self.quit("the display has gone");
                }
                self.supervise(
                    ended.map_or_else(|cause| Event::CannotStart(run, cause), |exit| Event::Exited(run, exit)),
                );
            }
        }
    }

    pub(super) fn screen_exited(&mut self, pid: u32, exit: Exit) {
        if let Some(run) = self.homes.run_of(pid) {
            self.home_reported(run, Report::Ended(Ok(exit)));
        } else if self.homes.standby.take_if(|link| link.process.pid == pid).is_some() {
            self.homes.standby_failed = true;
        }
    }
}
