//! Launches on the daemon's behalf, and follows each task to its end.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use doorsill::launch::tasks::{Task, Tasks};
use doorsill::launch::{Caller, Context, Request, Started, tasks};
use doorsill::model::RequestError;
use doorsill::model::id::without_suffix;
use doorsill::model::supervision::Exit;
use doorsill::platform::dbus::broker;
use doorsill::storage::catalog::Entry;
use zbus::Connection;

use crate::daemon::dbus::server::Signal;
use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

/// Gets the new tasks: none if a window was raised.
type Reply = Box<dyn FnOnce(Result<Vec<Task>, RequestError>)>;

pub enum Report {
    Attempted(Box<Attempt>),
    NoLongerStarting(u64),
    Ended(u64, Option<Exit>),
}

pub struct Attempt {
    request: Request,
    asked: Instant,
    entry: Option<Arc<Entry>>,
    shortcut: Option<String>,
    result: Result<Started, RequestError>,
    reply: Reply,
}

/// What the other parts need to hear of.
pub enum Outcome {
    Began {
        task: Task,
        entry: Arc<Entry>,
        asked: Instant,
        by_bus: bool,
    },
    TaskChanged(Task),
    /// The user has started or raised this app, or has opened this shortcut.
    Used(String),
    Raised,
}

pub struct Launches {
    tasks: Tasks,
    outcomes: Vec<Outcome>,
    bus: Option<Connection>,
    pub is_screen_locked: Rc<Cell<bool>>,
    post: Post<Report>,
    journal: Journal,
}

impl Launches {
    pub fn new(bus: Option<Connection>, post: Post<Report>, journal: Journal) -> Self {
        Self {
            tasks: Tasks::default(),
            outcomes: Vec::new(),
            bus,
            is_screen_locked: Rc::default(),
            post,
            journal,
        }
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.list()
    }

    pub fn launch(
        &self,
        context: Context,
        request: Request,
        reply: impl FnOnce(Result<Vec<Task>, RequestError>) + 'static,
    ) {
        let asked = Instant::now();
        let journal = self.journal.clone();
        let is_locked = self.is_screen_locked.clone();
        let is_pick = matches!(request.caller, Caller::Home) && !is_locked.get();
        self.post.send_result(async move {
            // A file's disk may take seconds to wake, and the user may have locked and left.
            let admitted = match context.admit(&request).await {
                Ok(_) if is_pick && is_locked.get() => Err(RequestError::ScreenLocked),
                admitted => admitted,
            };
            let (entry, shortcut, result) = match admitted {
                Ok(admitted) => {
                    if let Some(rule) = admitted.log_rule(&context.config) {
                        journal.log(
                            "policy",
                            Some(admitted.entry.id()),
                            format!("allowed, and logged by the rule \"{rule}\""),
                        );
                    }
                    let result = context.launch(&admitted).await;
                    (Some(admitted.entry), admitted.shortcut, result)
                }
                Err(error) => {
                    let entry = request.id.as_ref().and_then(|id| context.catalog.find(id));
                    (entry.cloned(), None, Err(error))
                }
            };
            Report::Attempted(Box::new(Attempt {
                request,
                asked,
                entry,
                shortcut,
                result,
                reply: Box::new(reply),
            }))
        });
    }

    pub fn handle(&mut self, report: Report) -> Vec<Outcome> {
        match report {
            Report::Attempted(attempt) => self.record(*attempt),
            Report::NoLongerStarting(number) => {
                let changed = self.tasks.stop_waiting(number);
                self.announce(changed);
            }
            Report::Ended(number, exit) => {
                let changed = self.tasks.end(number, exit, Instant::now());
                if let Some(Task {
                    id,
                    cause: Some(cause),
                    ..
                }) = &changed
                {
                    self.journal.log("launch-failed", Some(id), cause);
                }
                self.announce(changed);
            }
        }
        std::mem::take(&mut self.outcomes)
    }

    fn record(
        &mut self,
        Attempt {
            request,
            asked,
            entry,
            shortcut,
            result,
            reply,
        }: Attempt,
    ) {
        let id = entry
            .as_ref()
            .map(|entry| entry.id().to_owned())
            .unwrap_or_default();
        let caller = request.caller.to_string();
        let reason = request
            .options
            .reason
            .as_deref()
            .unwrap_or("no reason given");
        let (event, what) = match &result {
            Ok(Started::Raised) => ("raise", String::new()),
            Ok(_) => ("launch", String::new()),
            Err(error @ RequestError::Failed(_)) => ("launch-failed", format!("{error}; ")),
            Err(error) => ("refused", format!("{error}; ")),
        };
        let known_id = Some(id.as_str()).filter(|id| !id.is_empty());
        self.journal.log(
            event,
            known_id,
            format!("{what}asked by {caller}: {reason}"),
        );
        let add = |tasks: &mut Tasks, pid| {
            tasks.add((&id, shortcut.as_deref()), &caller, reason, pid, asked)
        };
        let by_bus = matches!(result, Ok(Started::Activated(_)));
        let mut new_tasks = Vec::new();
        match result {
            Ok(Started::Raised) => self.outcomes.push(Outcome::Raised),
            Ok(Started::Activated(pid)) => {
                let task = add(&mut self.tasks, pid);
                self.follow(
                    &task,
                    leaving_the_bus(self.bus.clone(), without_suffix(&id).to_owned()),
                );
                new_tasks.push(task);
            }
            Ok(Started::Processes(processes)) => {
                for process in processes {
                    let task = add(&mut self.tasks, Some(process.signaller.pid));
                    self.follow(&task, async { Some(process.exit.await) });
                    new_tasks.push(task);
                }
            }
            Err(error) => {
                if let (RequestError::Failed(cause), Some(_)) = (&error, known_id) {
                    let number = add(&mut self.tasks, None).number;
                    let failed = self.tasks.fail(number, cause.clone());
                    self.announce(failed);
                }
                return reply(Err(error));
            }
        }
        if let Some(entry) = entry {
            let began = |task: &Task| Outcome::Began {
                task: task.clone(),
                entry: entry.clone(),
                asked,
                by_bus,
            };
            self.outcomes.extend(new_tasks.iter().map(began));
        }
        if !matches!(request.caller, Caller::Autostart) {
            self.outcomes.push(Outcome::Used(shortcut.unwrap_or(id)));
        }
        reply(Ok(new_tasks));
    }

    fn follow(&mut self, task: &Task, ended: impl Future<Output = Option<Exit>> + 'static) {
        let number = task.number;
        let timer = self
            .post
            .send_after(tasks::STARTING, Report::NoLongerStarting(number));
        self.post.send_result(async move {
            let exit = ended.await;
            drop(timer);
            Report::Ended(number, exit)
        });
        self.announce(Some(task.clone()));
    }

    fn announce(&mut self, changed: Option<Task>) {
        if let Some(task) = changed {
            self.journal.emit(Signal::TaskChanged(task.clone()));
            self.outcomes.push(Outcome::TaskChanged(task));
        }
    }

    /// Ends the wait of the launch that a new window belongs to, and returns its task.
    pub fn credit_window(&mut self, owner: Option<&str>) -> Option<Task> {
        // A window of doubtful origin is not the app's, but is reason enough to stop waiting.
        let is_likely = |task: &Task| owner.is_none() && task.state == tasks::State::Starting;
        let now = Instant::now();
        let task = self
            .tasks
            .appear(|task| owner == Some(&task.id), now)
            .or_else(|| self.tasks.appear(is_likely, now))?;
        self.journal.emit(Signal::TaskChanged(task.clone()));
        Some(task)
    }
}

/// Waits for the end of an app that D-Bus started, whose status we cannot learn.
async fn leaving_the_bus(bus: Option<Connection>, name: String) -> Option<Exit> {
    broker::departure(bus.as_ref()?, &name).await;
    None
}
