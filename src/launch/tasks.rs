//! A record of each launch: starting, running, exited or failed. Times come in as values.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::model::supervision::Exit;

/// An app with no window by now counts as running all the same.
pub const STARTING: Duration = Duration::from_secs(3);
/// An app that ends badly within this time has failed to start.
const FIRST_SECONDS: Duration = Duration::from_secs(5);
/// A window later than this is not credited to a launch.
const APPEAR_LIMIT: Duration = Duration::from_secs(60);
const MAX_TASKS: usize = 200;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Starting,
    Running,
    Exited,
    Failed,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Task {
    pub number: u64,
    pub id: String,
    pub state: State,
    pub pid: Option<u32>,
    pub caller: String,
    pub reason: String,
    /// From the request to the app's window.
    pub appeared_ms: Option<u64>,
    /// As a shell would report it.
    pub status: Option<i32>,
    /// Why it failed.
    pub cause: Option<String>,
    /// The shortcut that the app was started for.
    pub shortcut: Option<String>,
}

impl Task {
    /// The ID of what the user has picked.
    pub fn picked(&self) -> &str {
        self.shortcut.as_ref().unwrap_or(&self.id)
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Exited | State::Failed)
    }
}

#[derive(Default)]
pub struct Tasks {
    records: VecDeque<(Task, Instant)>,
    count: u64,
}

impl Tasks {
    /// Oldest first.
    pub fn list(&self) -> impl Iterator<Item = &Task> {
        self.records.iter().map(|record| &record.0)
    }

    /// Records a launch that was asked for at `asked`.
    pub fn add(
        &mut self,
        (id, shortcut): (&str, Option<&str>),
        caller: &str,
        reason: &str,
        pid: Option<u32>,
        asked: Instant,
    ) -> Task {
        if self.records.len() >= MAX_TASKS
            && let Some(oldest_ended) = self.records.iter().position(|record| record.0.has_ended())
        {
            self.records.remove(oldest_ended);
        }
        self.count += 1;
        let id = id.to_owned();
        let caller = caller.to_owned();
        let reason = reason.to_owned();
        let task = Task {
            number: self.count,
            id,
            state: State::Starting,
            pid,
            caller,
            reason,
            appeared_ms: None,
            status: None,
            cause: None,
            shortcut: shortcut.map(str::to_owned),
        };
        self.records.push_back((task.clone(), asked));
        task
    }

    /// Changes a task that has not ended, and returns it if it now differs.
    fn change(&mut self, number: u64, change: impl FnOnce(&mut Task, Instant)) -> Option<Task> {
        let (task, asked) = self
            .records
            .iter_mut()
            .find(|record| record.0.number == number && !record.0.has_ended())?;
        let before = task.clone();
        change(task, *asked);
        (*task != before).then(|| task.clone())
    }

    pub fn fail(&mut self, number: u64, cause: String) -> Option<Task> {
        self.change(number, |task, _| {
            (task.state, task.cause) = (State::Failed, Some(cause))
        })
    }

    pub fn stop_waiting(&mut self, number: u64) -> Option<Task> {
        self.change(number, |task, _| task.state = State::Running)
    }

    /// Credits a new window to the oldest launch still without one that `fits`.
    pub fn appear(&mut self, fits: impl Fn(&Task) -> bool, now: Instant) -> Option<Task> {
        let waits = |(task, asked): &&(Task, Instant)| {
            !task.has_ended() && task.appeared_ms.is_none() && now < *asked + APPEAR_LIMIT
        };
        let number = self
            .records
            .iter()
            .filter(waits)
            .find(|record| fits(&record.0))?
            .0
            .number;
        self.change(number, |task, asked| {
            task.state = State::Running;
            task.appeared_ms = Some(now.duration_since(asked).as_millis() as u64);
        })
    }

    /// `exit` is `None` for an app that was no child of ours.
    pub fn end(&mut self, number: u64, exit: Option<Exit>, now: Instant) -> Option<Task> {
        self.change(number, |task, asked| {
            let was_told_to = matches!(
                exit,
                Some(Exit::Signal(libc::SIGTERM | libc::SIGINT | libc::SIGHUP))
            );
            let failure = exit
                .filter(|exit| exit.status() != 0 && !was_told_to && now < asked + FIRST_SECONDS);
            task.state = if failure.is_some() {
                State::Failed
            } else {
                State::Exited
            };
            task.status = exit.map(Exit::status);
            task.cause = failure.map(|exit| exit.to_string());
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bad_end_in_the_first_seconds_is_a_failure() {
        let mut tasks = Tasks::default();
        let start = Instant::now();
        let mut state = |exit, seconds| {
            let number = tasks.add(("a", None), "", "", None, start).number;
            tasks
                .end(number, Some(exit), start + Duration::from_secs(seconds))
                .unwrap()
                .state
        };
        assert_eq!(state(Exit::Code(2), 1), State::Failed);
        assert_eq!(state(Exit::Signal(libc::SIGSEGV), 4), State::Failed);
        assert_eq!(state(Exit::Code(2), 6), State::Exited);
        assert_eq!(state(Exit::Signal(libc::SIGTERM), 1), State::Exited);
    }

    #[test]
    fn the_list_is_bounded_and_keeps_what_is_running() {
        let mut tasks = Tasks::default();
        let now = Instant::now();
        tasks.add(("running", None), "", "", None, now);
        for _ in 0..1000 {
            let number = tasks.add(("a", None), "", "", None, now).number;
            tasks.end(number, None, now);
        }
        assert_eq!(
            (
                tasks.list().count(),
                tasks.list().next().unwrap().id.as_str()
            ),
            (MAX_TASKS, "running")
        );
    }
}
