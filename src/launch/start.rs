//! Starts an entry: by D-Bus activation where it declares that, otherwise from `Exec`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use tracing::warn;
use zbus::{Connection, Variant};

use super::{Caller, Context, Request};
use crate::model::RequestError;
use crate::model::id::without_suffix;
use crate::model::uri::local_path;
use crate::platform::dbus::application::ApplicationProxy;
use crate::platform::dbus::systemd::Scope;
use crate::platform::dbus::{broker, bus, gpu};
use crate::platform::event_loop::{on_thread, within};
use crate::platform::files::{self, dirs, sandbox};
use crate::platform::process::{Lifetime, Process, Spec, host};
use crate::storage::catalog::Entry;
use crate::storage::catalog::exec::{Exec, Fields};
use crate::storage::config::Config;
use crate::storage::terminal;
use crate::tr;

/// An app that has not refused by now is starting, and running `Exec` would start a second copy.
const ACTIVATION_LIMIT: Duration = Duration::from_secs(25);

pub enum Started {
    Raised,
    /// With the process that owns the app's bus name.
    Activated(Option<u32>),
    Processes(Vec<Process>),
}

pub async fn app(
    context: &Context,
    entry: &Arc<Entry>,
    request: &Request,
) -> Result<Started, RequestError> {
    let options = &request.options;
    let token = async || match (&options.activation_token, &context.display) {
        _ if entry.app.startup_notify == Some(false) => None,
        (None, Some(display)) => display.activation_token(without_suffix(entry.id())).await,
        (given, _) => given.clone(),
    };
    // An activated app is not our child, so we can neither wait for it nor set its environment.
    let needs_a_process =
        options.wait || entry.declared.heavy || entry.prefers_other_gpu || entry.terminal;
    let has_exec = command(entry, options.action.as_deref()).is_some();
    if entry.dbus_activatable && !(needs_a_process && has_exec) {
        let activated = match &context.bus {
            Some(_) if sandbox::is_sandboxed() => {
                Err("the sandbox cannot reach its bus name".to_owned())
            }
            Some(bus) => activate(bus, entry, request, token().await).await,
            None => Err("there is no session bus".to_owned()),
        };
        match activated {
            Ok(pid) => return Ok(Started::Activated(pid)),
            Err(_) if sandbox::is_sandboxed() => {}
            Err(cause) if has_exec => warn!(
                "{}: D-Bus activation failed, so Exec is used: {cause}",
                entry.id()
            ),
            Err(cause) => {
                return Err(RequestError::cannot_start(
                    entry.id(),
                    without_suffix(entry.id()),
                    &cause,
                ));
            }
        }
    }

    let gpu = if entry.prefers_other_gpu {
        gpu::discrete().await
    } else {
        Vec::new()
    };
    let home = on_thread(|| Some(dirs::home()).filter(|home| host::local(home).is_dir())).await;
    let mut processes = Vec::new();
    for mut spec in specs(
        entry,
        &context.config,
        options.action.clone(),
        request.uris.clone(),
        Lifetime::Own,
    )
    .await?
    {
        spec.env.extend(gpu.iter().cloned());
        if let Some(token) = token().await {
            spec.env.extend(
                ["XDG_ACTIVATION_TOKEN", "DESKTOP_STARTUP_ID"]
                    .map(|name| (name.into(), (&token).into())),
            );
        }
        // The daemon's own folder is an accident of how it was started.
        if spec.folder.is_none() && !matches!(request.caller, Caller::CommandLine) {
            spec.folder = home.clone();
        }
        spec.share_output = options.wait && matches!(request.caller, Caller::CommandLine);
        if let Some(bus) = &context.bus {
            spec.scope = Scope::for_app(bus, without_suffix(entry.id()), &entry.app.name).await;
        }
        let program = spec.argv[0].to_string_lossy().into_owned();
        match host::start(spec).await.map_err(|error| {
            RequestError::cannot_start(entry.id(), &program, &files::cause(&error))
        }) {
            Ok(process) => processes.push(process),
            Err(error) if processes.is_empty() => return Err(error),
            // Those that did start must still be looked after.
            Err(error) => warn!("{error}"),
        }
    }
    Ok(Started::Processes(processes))
}

/// The process of an entry that the daemon keeps running. One that outlived the daemon would be
/// doubled by the next.
pub async fn supervised(entry: &Arc<Entry>, config: &Arc<Config>) -> Result<Spec, RequestError> {
    Ok(specs(entry, config, None, Vec::new(), Lifetime::Tied)
        .await?
        .remove(0))
}

/// Starts a home or a persistent entry.
pub async fn start_tied(
    entry: &Arc<Entry>,
    config: &Arc<Config>,
    env: Vec<(String, OsString)>,
) -> Result<Process, RequestError> {
    let mut spec = supervised(entry, config).await?;
    spec.env.extend(env);
    host::start(spec).await.map_err(|error| {
        RequestError::cannot_start(entry.id(), &entry.app.program, &files::cause(&error))
    })
}

fn command<'a>(entry: &'a Entry, action: Option<&str>) -> Option<&'a str> {
    match action {
        Some(id) => entry
            .app
            .actions
            .iter()
            .find(|action| action.id == id)?
            .command
            .as_deref(),
        None => entry.exec.as_ref().map(|_| entry.app.command.as_str()),
    }
}

/// The processes that `Exec` describes: at least one.
async fn specs(
    entry: &Arc<Entry>,
    config: &Arc<Config>,
    action: Option<String>,
    uris: Vec<String>,
    lifetime: Lifetime,
) -> Result<Vec<Spec>, RequestError> {
    let entry = entry.clone();
    let config = config.clone();
    on_thread(move || look_up_specs(&entry, &config, action.as_deref(), &uris, lifetime)).await
}

fn look_up_specs(
    entry: &Entry,
    config: &Config,
    action: Option<&str>,
    uris: &[String],
    lifetime: Lifetime,
) -> Result<Vec<Spec>, RequestError> {
    let id = entry.id();
    let exec = match (command(entry, action), action) {
        (Some(line), _) => Exec::parse(line),
        // From inside our Flatpak, GLib's tool on the host makes the D-Bus call.
        (None, None) if entry.dbus_activatable => {
            Exec::parse(&format!("gapplication launch {} %U", without_suffix(id)))
        }
        (None, Some(action)) => Err(format!("the action \"{action}\" has none")),
        (None, None) => Err("there is none".into()),
    };
    let exec = exec.map_err(|cause| {
        RequestError::Failed(format!(
            "{}: Exec cannot be used: {cause}",
            entry.path.display()
        ))
    })?;
    if let Some(folder) = entry
        .folder
        .as_ref()
        .filter(|folder| !host::local(folder).is_dir())
    {
        let cause = tr!(
            "its working folder {folder} does not exist",
            folder = folder.display()
        );
        return Err(RequestError::cannot_start(id, exec.program(), &cause));
    }
    let program = host::find_program(exec.program(), entry.folder.as_deref())
        .ok_or_else(|| RequestError::not_found(id, exec.program()))?;
    let mut wrapper = Vec::new();
    if entry.terminal {
        let words = terminal::command(config)
            .map_err(|cause| RequestError::cannot_start(id, exec.program(), &cause))?;
        wrapper = terminal::with_app_id(words, entry);
    }
    // As in GLib, a local file goes as a path even to `%u`, unless that would lose a fragment.
    let takes_uris = exec
        .words()
        .iter()
        .any(|word| word.contains("%u") || word.contains("%U"));
    let argument = |uri: &String| {
        local_path(uri)
            .filter(|_| !(takes_uris && uri.contains('#')))
            .map_or_else(|| uri.into(), Into::into)
    };
    let files: Vec<OsString> = uris.iter().map(argument).collect();
    let fields = Fields {
        name: &entry.app.name,
        icon: &entry.app.icon,
        location: entry.path.as_os_str(),
        files: &files,
    };
    let spec = |mut argv: Vec<OsString>| {
        if exec.program().contains('/') {
            argv[0] = program.clone().into();
        }
        argv.splice(..0, wrapper.iter().map(Into::into));
        let env = vec![(
            "GIO_LAUNCHED_DESKTOP_FILE".into(),
            entry.path.clone().into(),
        )];
        Spec {
            folder: entry.folder.clone(),
            env,
            ..Spec::new(&argv, lifetime)
        }
    };
    Ok(exec.commands(&fields).into_iter().map(spec).collect())
}

/// Asks a running app that speaks `org.freedesktop.Application` to come forward. It starts nothing.
pub async fn activate_running(bus: &Connection, entry: &Entry) {
    if entry.dbus_activatable
        && broker::is_running(bus, without_suffix(entry.id())).await
        && let Err(cause) = activate(bus, entry, &Request::default(), None).await
    {
        warn!("{}: cannot activate it: {cause}", entry.id());
    }
}

async fn activate(
    bus: &Connection,
    entry: &Entry,
    request: &Request,
    token: Option<String>,
) -> Result<Option<u32>, String> {
    let name = without_suffix(entry.id());
    let path = format!("/{}", name.replace('.', "/").replace('-', "_"));
    let with_token =
        |token| ["activation-token", "desktop-startup-id"].map(|key| (key, Variant::from(token)));
    let platform: HashMap<_, _> = token.as_deref().into_iter().flat_map(with_token).collect();
    let call = async {
        let app = ApplicationProxy::new(bus, name, path).await?;
        bus::ignore_answer(match &request.options.action {
            Some(action) => app.activate_action(action, &[], platform).await,
            None if request.uris.is_empty() => app.activate(platform).await,
            None => app.open(&request.uris, platform).await,
        })
    };
    if let Some(Err(error)) = within(ACTIVATION_LIMIT, call).await {
        return Err(bus::cause(&error));
    }
    Ok(broker::process_id(bus, name).await)
}
