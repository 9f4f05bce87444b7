//! `run`, `status`, `windows`, `tasks`, `log` and `settings`.

use std::path::Path;
use std::time::Duration;

use doorsill::api::{Client, Decision, records};
use doorsill::launch::tasks::Task;
use doorsill::model::role::Role;
use doorsill::model::settings::Page;
use doorsill::model::{OpenWindow, RequestError};
use doorsill::platform::dbus::bus;
use doorsill::platform::event_loop::within;
use doorsill::platform::files;
use doorsill::storage::config::Config;
use doorsill::storage::inventory::Inventory;
use doorsill::storage::session_config::{self, InputSetup, Trust};

use super::{FAILED, Failure, Outcome, Output, daemon, patient_daemon};
use crate::daemon::RunOptions;

const ANSWER_LIMIT: Duration = Duration::from_secs(2);

pub async fn run(options: RunOptions) -> Outcome {
    // Opening Doorsill from an app menu a second time should show it, not fail unseen.
    if options.windowed
        && let Ok(running) = daemon().await
    {
        let _ = running.home().await;
    }
    crate::daemon::run(options)
        .await
        .map_err(|cause| Failure(FAILED, cause))
}

pub fn write_config(ours: &Path, folder: &Path, has_locker: bool) -> Outcome {
    let Config {
        policy,
        session,
        values,
        ..
    } = Config::load();
    let lacks_locker = || {
        let roles = Inventory::load().roles();
        roles.resolve(Role::Locker, |_| false).id.is_none()
    };
    // A policy that cannot be read may be a kiosk's.
    let trust = if session.lock_at_start && !has_locker && lacks_locker() {
        Trust::Barred
    } else if policy.check_unlocked().is_err() {
        let may_lock = !policy.is_kiosk() || session.auto_lock == Some(true);
        Trust::Kiosk { may_lock }
    } else {
        Trust::Full
    };
    session_config::write(ours, folder, trust, &InputSetup::of(&values, None)).map_err(|error| {
        Failure(
            FAILED,
            format!("{}: {}", folder.display(), files::cause(&error)),
        )
    })
}

pub async fn status(output: Output) -> Outcome {
    let status = daemon().await?.status().await?;
    let process = status
        .pid
        .map(|pid| format!(", process {pid}"))
        .unwrap_or_default();
    let rows = [
        ("phase", format!("{} ({})", status.phase, status.reason)),
        (
            "home",
            format!(
                "{} ({}{process})",
                status.home,
                if status.ready { "ready" } else { "starting" }
            ),
        ),
        (
            "boot",
            if status.boot_completed {
                "completed"
            } else {
                "not completed"
            }
            .into(),
        ),
        (
            "screen",
            if status.screen_locked { "locked" } else { "" }.into(),
        ),
        ("surface", status.surface.clone().unwrap_or_default()),
        ("monitors", status.outputs.join(", ")),
        ("benched", status.benched.join(", ")),
    ];
    output.print(
        &status,
        rows.into_iter()
            .filter(|row| !row.1.is_empty())
            .map(|(name, value)| vec![name.into(), value]),
    )
}

pub async fn windows(output: Output) -> Outcome {
    let windows: Vec<OpenWindow> = records(daemon().await?.windows().await?)?;
    let row = |window: &OpenWindow| {
        let mark = if window.active { "*" } else { "" };
        vec![
            format!("{}{mark}", window.key),
            window.id.clone().unwrap_or_default(),
            window.title.clone(),
        ]
    };
    output.print(&windows, windows.iter().map(row))
}

pub async fn tasks(output: Output) -> Outcome {
    let tasks: Vec<Task> = records(daemon().await?.tasks().await?)?;
    let row = |task: &Task| {
        let appeared = task
            .appeared_ms
            .map(|time| format!("appeared after {time} ms"));
        let note = task
            .cause
            .clone()
            .or(task.status.map(|status| format!("status {status}")))
            .or(appeared);
        let pid = task.pid.map(|pid| pid.to_string()).unwrap_or_default();
        vec![
            task.id.clone(),
            format!("{:?}", task.state).to_lowercase(),
            pid,
            note.unwrap_or_default(),
        ]
    };
    output.print(&tasks, tasks.iter().map(row))
}

pub async fn log(output: Output) -> Outcome {
    let lines: Vec<Decision> = records(daemon().await?.log().await?)?;
    output.print(
        &lines,
        lines
            .iter()
            .map(|line| vec![line.time.clone(), line.to_string()]),
    )
}

pub async fn settings(page: Option<Page>) -> Outcome {
    Config::load()
        .policy
        .check_unlocked()
        .map_err(|denial| RequestError::Policy("settings".into(), denial))?;
    // A daemon that hangs must not keep the user from the settings that could mend it.
    let is_answering = within(ANSWER_LIMIT, Client::status_of_running())
        .await
        .flatten()
        .is_some();
    if is_answering {
        let asking = patient_daemon()
            .await?
            .settings(page.map_or("", Page::name), true)
            .await;
        match asking {
            // That daemon was started before an upgrade.
            Err(error)
                if bus::error_name(&error).is_some_and(|name| name.ends_with(".UnknownMethod")) => {
            }
            outcome => return Ok(outcome?),
        }
    }
    crate::daemon::run_settings(page)
        .await
        .map_err(|cause| Failure(FAILED, cause))
}
