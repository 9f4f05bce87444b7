//! Launches on the daemon's behalf, and follows each task to its end.

use std::time::Instant;

use futures_lite::StreamExt;

use super::briefing::is_ours;
use super::server::Signal;
use super::{Daemon, Input};
use crate::api::link::ToScreen;
use crate::catalog::entry::without_suffix;
use crate::launch::tasks::{self, Task};
use crate::launch::{Caller, Context, Error, Request, Started};
use crate::store::Stored;
use crate::store::state::Usage;
use crate::system::bus::Remote;
use crate::system::display::Snapshot;
use crate::system::event_loop::Job;
use crate::system::process::Exit;

/// Gets the new tasks: none if a window was raised.
pub type Reply = Box<dyn FnOnce(&mut Daemon, Result<Vec<Task>, Error>)>;

pub enum Report {
    Launched { id: String, request: Box<Request>, asked: Instant, result: Result<Started, Error>, reply: Reply },
    NoLongerStarting(u64),
    Ended(u64, Option<Exit>),
    UsageSaved(Option<String>),
}

impl Daemon {
    pub(super) fn launch(&mut self, context: Context, request: Request, reply: Reply) {
        let (asked, inbox) = (Instant::now(), self.inbox.clone());
        let entry = match context.admit(&request) {
            Ok(entry) => entry,
            Err(error) => {
                let known = request.id.as_ref().and_then(|id| context.catalog.find(id));
                let id = known.map(|entry| entry.id().to_owned()).unwrap_or_default();
                return self.launched(&id, &request, asked, Err(error), reply);
            }
        };
        if let Some(rule) = context.config.policy.log_rule(entry.id()) {
            self.log.add("policy", Some(entry.id()), format!("allowed, and logged by the rule \"{rule}\""));
        }
        glib::spawn_future_local(async move {
            let result = context.launch(&entry, &request).await;
            inbox.post(Input::App(Report::Launched {
                id: entry.id().to_owned(),
                request: request.into(),
                asked,
                result,
                reply,
            }));
        });
    }

    fn launched(&mut self, id: &str, request: &Request, asked: Instant, result: Result<Started, Error>, reply: Reply) {
        let (caller, reason) =
            (request.caller.to_string(), request.options.reason.as_deref().unwrap_or("no reason given"));
        let (event, what) = match &result {
            Ok(Started::Raised) => ("raise", String::new()),
            Ok(_) => ("launch", String::new()),
            Err(error @ Error::Failed(_)) => ("launch-failed", format!("{error}; ")),
            Err(error) => ("refused", format!("{error}; ")),
        };
        self.log.add(event, Some(id).filter(|id| !id.is_empty()), format!("{what}asked by {caller}: {reason}"));
        let add = |tasks: &mut tasks::Tasks, pid| tasks.add(id, &caller, reason, pid, asked);
        let result = result.map(|started| match started {
            Started::Raised => Vec::new(),
            Started::Activated(pid) => {
                let (task, bus, name) = (add(&mut self.tasks, pid), self.bus.clone(), without_suffix(id).to_owned());
                self.follow(&task, async move {
                    let app = Remote { name: &name, path: "/", interface: "" };
                    let mut changes = app.owner_changes(bus.as_ref()?).await.ok()?;
                    if app.is_running(bus.as_ref()?).await {
                        changes.next().await;
                    }
                    None
                });
                vec![task]
            }
            Started::Processes(processes) => (processes.into_iter())
                .map(|process| {
                    let task = add(&mut self.tasks, Some(process.signaller.pid));
                    self.follow(&task, async { Some(process.exit.await) });
                    task
                })
                .collect(),
        });
        match &result {
            Ok(_) if matches!(request.caller, Caller::Autostart) => {}
            Ok(_) => self.record_use(id),
            Err(Error::Failed(cause)) if !id.is_empty() => {
                let number = add(&mut self.tasks, None).number;
                let failed = self.tasks.fail(number, cause.clone());
                self.task_changed(failed);
            }
            Err(_) => {}
        }
        reply(self, result);
    }

    fn follow(&mut self, task: &Task, ended: impl Future<Output = Option<Exit>> + 'static) {
        let (number, inbox, for_timer) = (task.number, self.inbox.clone(), self.inbox.clone());
        glib::spawn_future_local(async move {
            let _timer =
                Job::after(tasks::STARTING, move || for_timer.post(Input::App(Report::NoLongerStarting(number))));
            inbox.post(Input::App(Report::Ended(number, ended.await)));
        });
        self.task_changed(Some(task.clone()));
    }

    /// Saving waits for the disk, so it has a thread, and launches that come meanwhile are saved together.
    fn record_use(&mut self, id: &str) {
        match &mut self.unsaved_uses {
            Some(waiting) => waiting.push(id.to_owned()),
            None => self.save_uses(vec![id.to_owned()]),
        }
    }

    fn save_uses(&mut self, ids: Vec<String>) {
        self.unsaved_uses = Some(Vec::new());
        let inbox = self.inbox.clone();
        glib::spawn_future_local(async move {
            let saved =
                gio::spawn_blocking(move || Usage::update(|usage| ids.iter().for_each(|id| usage.record(id)))).await;
            let problem =
                saved.ok().and_then(|saved| saved.map_or_else(|error| Some(error.to_string()), |saved| saved.notice));
            inbox.post(Input::App(Report::UsageSaved(problem)));
        });
    }

    pub(super) fn app_reported(&mut self, report: Report) {
        match report {
            Report::Launched { id, request, asked, result, reply } => {
                self.launched(&id, &request, asked, result, reply)
            }
            Report::NoLongerStarting(number) => {
                let changed = self.tasks.stop_waiting(number);
                self.task_changed(changed);
            }
            Report::Ended(number, exit) => {
                let changed = self.tasks.end(number, exit, Instant::now());
                if let Some(Task { id, cause: Some(cause), .. }) = &changed {
                    self.log.add("launch-failed", Some(id), cause.clone());
                }
                self.task_changed(changed);
            }
            Report::UsageSaved(problem) => {
                if let Some(problem) = problem {
                    self.log.add("notice", None, problem);
                }
                match self.unsaved_uses.take().filter(|waiting| !waiting.is_empty()) {
                    Some(waiting) => self.save_uses(waiting),
                    None => self.homes.broadcast(&ToScreen::StoresChanged),
                }
            }
        }
    }

    fn task_changed(&mut self, task: Option<Task>) {
        if let Some(task) = task {
            self.homes.broadcast(&ToScreen::Task(task.clone()));
            self.signals.emit(Signal::TaskChanged(task));
        }
    }

    /// Ends the wait of the launches that the windows new since `before` belong to.
    pub(super) fn credit_new_windows(&mut self, before: &Snapshot, now: Instant) {
        let is_known = |key| before.windows.iter().flatten().any(|window| window.key == key);
        let new = self.desktop.windows.iter().flatten().filter(|window| !is_ours(window) && !is_known(window.key));
        for key in new.map(|window| window.key).collect::<Vec<_>>() {
            let owner = self.owners.get(&key).cloned();
            // A terminal's window does not name the app inside it, and some apps' windows name nothing we know.
            let is_likely = |task: &Task| match &owner {
                Some(_) => self.catalog.get(&task.id).is_some_and(|entry| entry.terminal),
                None => task.state == tasks::State::Starting,
            };
            let task = self
                .tasks
                .appear(|task| owner.as_ref() == Some(&task.id), now)
                .or_else(|| self.tasks.appear(is_likely, now));
            self.task_changed(task);
        }
    }
}
