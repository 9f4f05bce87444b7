//! Launches on the daemon's behalf, and follows each task to its end.

use std::time::Instant;

use futures_lite::StreamExt;

use super::screen_updates::is_ours;
use super::server::Signal;
use super::{Daemon, Input};
use crate::api::link::ToScreen;
use crate::id::without_suffix;
use crate::inventory::Change;
use crate::launch::tasks::{self, Task};
use crate::launch::{Caller, Context, Error, Request, Started};
use crate::system::bus::Remote;
use crate::system::display::{Snapshot, WindowRequest};
use crate::system::event_loop::Job;
use crate::system::process::Exit;

/// Gets the new tasks: none if a window was raised.
pub type Reply = Box<dyn FnOnce(&mut Daemon, Result<Vec<Task>, Error>)>;

pub enum Report {
    NoLongerStarting(u64),
    Ended(u64, Option<Exit>),
}

impl Daemon {
    pub(super) fn launch(&mut self, context: Context, request: Request, reply: Reply) {
        let asked = Instant::now();
        let attempt = async move {
            let outcome = match context.admit(&request).await {
                Ok(entry) => {
                    let rule = context.config.policy.log_rule(entry.id()).map(str::to_owned);
                    (entry.id().to_owned(), rule, context.launch(&entry, &request).await)
                }
                Err(error) => {
                    let known = request.id.as_ref().and_then(|id| context.catalog.find(id));
                    (known.map(|entry| entry.id().to_owned()).unwrap_or_default(), None, Err(error))
                }
            };
            (request, outcome)
        };
        self.inbox.after(attempt, move |daemon, (request, (id, rule, result))| {
            if let Some(rule) = rule {
                daemon.log.add("policy", Some(&id), format!("allowed, and logged by the rule \"{rule}\""));
            }
            daemon.launched(&id, &request, asked, result, reply);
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

    fn record_use(&self, id: &str) {
        self.save(Change::Launched(vec![id.to_owned()]), |daemon, saved| {
            if let Some(problem) = super::remark_on(saved) {
                daemon.log.add("notice", None, problem);
            }
        });
    }

    pub(super) fn app_reported(&mut self, report: Report) {
        match report {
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
                Some(_) => self.inventory.catalog.get(&task.id).is_some_and(|entry| entry.terminal),
                None => task.state == tasks::State::Starting,
            };
            let task = self
                .tasks
                .appear(|task| owner.as_ref() == Some(&task.id), now)
                .or_else(|| self.tasks.appear(is_likely, now));
            // On sway, what the user has just started would open unseen behind a fullscreen window.
            let is_covered = self.desktop.windows.iter().flatten().any(|window| window.covers_all && window.key != key);
            if task.as_ref().is_some_and(|task| task.caller != Caller::Autostart.to_string()) && is_covered {
                self.display.send(WindowRequest::Raise(key));
            }
            self.task_changed(task);
        }
    }
}
