//! `launch` and `open`. They ask the daemon if there is one, and otherwise launch by themselves.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::rc::Rc;

use doorsill::api::Client;
use doorsill::launch;
use doorsill::launch::windows::WindowNames;
use doorsill::launch::{Context, Request, Started};
use doorsill::model::LaunchOptions;
use doorsill::platform::dbus::logind::Session;
use doorsill::platform::dbus::{bus, logind};
use doorsill::platform::display::Display;
use doorsill::storage::config::Config;
use doorsill::storage::inventory::{self, Change, Inventory};
use futures_lite::StreamExt;
use zbus::Connection;

use super::args::How;
use super::{Failure, NO_DAEMON, Outcome, warn};

pub async fn launch(
    id: Option<String>,
    files: &[OsString],
    action: Option<String>,
    new: bool,
    how: How,
) -> Outcome {
    let command = if id.is_some() { "launch" } else { "open" };
    let reason = Some(format!("doorsill {command}"));
    let options = LaunchOptions {
        action,
        new,
        wait: how.wait,
        replace: how.replace,
        reason,
        activation_token: None,
    };
    let uris = files
        .iter()
        .map(|file| launch::to_uri(file))
        .collect::<Result<_, _>>()?;
    let request = Request {
        id,
        uris,
        options,
        ..Request::default()
    };
    let bus = bus::session().await.ok();
    let daemon = match &bus {
        Some(bus) => Client::find(bus).await,
        None => None,
    };
    let statuses = match daemon {
        Some(daemon) => through(&daemon, &request).await?,
        None => here(bus, &request).await?,
    };
    statuses
        .into_iter()
        .find(|&status| status != 0)
        .map_or(Ok(()), |status| Err(Failure(status as u8, String::new())))
}

/// Returns the exit statuses, if the request waits for them.
async fn through(daemon: &Client<'_>, request: &Request) -> Result<Vec<i32>, Failure> {
    Config::load()
        .mistakes
        .iter()
        .for_each(|mistake| warn(mistake));
    if !request.options.wait {
        return Ok(daemon.launch(request).await.map(|_| Vec::new())?);
    }
    // Signals are read during the call, since a queue of them would hold back its answer.
    let mut changes = daemon.task_changes().await?.filter(|task| task.has_ended());
    let mut ended = Vec::new();
    let listening = async {
        while let Some(task) = changes.next().await {
            ended.push(task);
        }
        futures_lite::future::pending().await
    };
    let tasks = futures_lite::future::or(daemon.launch(request), listening).await?;
    let is_ours = |task: &launch::tasks::Task| tasks.iter().any(|ours| ours.number == task.number);
    let ended: Vec<_> = futures_lite::stream::iter(ended)
        .chain(changes)
        .filter(is_ours)
        .take(tasks.len())
        .collect()
        .await;
    if ended.len() < tasks.len() {
        return Err(Failure(
            NO_DAEMON,
            "the daemon stopped before the app did, so its status is unknown".into(),
        ));
    }
    Ok(ended.iter().filter_map(|task| task.status).collect())
}

async fn here(bus: Option<Connection>, request: &Request) -> Result<Vec<i32>, Failure> {
    let inventory = Inventory::load();
    inventory
        .config
        .mistakes
        .iter()
        .for_each(|mistake| warn(mistake));
    let locked = logind::ask(async { Session::find().await?.is_locked().await })
        .await
        .unwrap_or(false);
    let display = Display::connect().await.ok().map(Rc::new);
    // Only the daemon knows who started a window.
    let catalog = inventory.catalog.clone();
    let conventions = LazyCell::new(move || WindowNames::new(catalog.entries()));
    let context = Context {
        owner_of: Rc::new(move |window| {
            Some(conventions.explain(&window.names).best?.id().to_owned())
        }),
        catalog: inventory.catalog.clone(),
        config: inventory.config.clone(),
        locked,
        is_barred: false,
        home_sandbox: None,
        display,
        bus,
    };
    let admitted = context.admit(request).await?;
    if let Some(rule) = admitted.log_rule(&context.config) {
        warn(&format!(
            "{}: allowed, and logged by the rule \"{rule}\"",
            admitted.entry.id()
        ));
    }
    let started = context.launch(&admitted).await?;
    if let Some(display) = &context.display {
        display.sync().await;
    }
    if let Some(remark) =
        inventory::remark_on(inventory.save(Change::Launched(vec![admitted.picked().to_owned()])))
    {
        warn(&remark);
    }
    let mut statuses = Vec::new();
    if let (Started::Processes(processes), true) = (started, request.options.wait) {
        for process in processes {
            statuses.push(process.exit.await.status());
        }
    }
    Ok(statuses)
}
