//! The `doorsill` command.

mod apps;
mod args;
mod displays;
mod doctor;
mod homes;
mod launch;
mod machine;
mod manual;
mod notifications;
mod passcode;
mod roles;
mod session;
mod shortcuts;
mod widgets;

use std::io::Write;
use std::process::ExitCode;

use args::{Args, Command};
use clap::Parser;
use doorsill::api::{Client, DisplayOptions, ERROR_PREFIX};
use doorsill::model::layout::edit::Edit;
use doorsill::platform::dbus::bus;
use doorsill::platform::process::host;
use doorsill::storage::inventory::{Change, Inventory};
use serde::Serialize;

const FAILED: u8 = 1;
const NO_DAEMON: u8 = 5;

/// An exit code other than 0, with what to say about it.
struct Failure(u8, String);

type Outcome = Result<(), Failure>;

impl From<doorsill::model::RequestError> for Failure {
    fn from(error: doorsill::model::RequestError) -> Self {
        Self(
            doorsill::model::RequestError::exit_code(error.name()),
            error.to_string(),
        )
    }
}

impl From<zbus::Error> for Failure {
    fn from(error: zbus::Error) -> Self {
        let code_for = |name: String| {
            name.strip_prefix(ERROR_PREFIX)
                .map_or(NO_DAEMON, doorsill::model::RequestError::exit_code)
        };
        let code = bus::error_name(&error).map_or(FAILED, code_for);
        Self(code, bus::cause(&error))
    }
}

pub fn main() -> ExitCode {
    // SAFETY: no thread has been started yet.
    unsafe { doorsill::i18n::init() };
    // SAFETY: a plain system call. Whoever started us may have had children reaped unseen.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    let args = Args::parse();
    let log = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .log_internal_errors(false);
    log.without_time().with_target(false).init();
    match glib::MainContext::default().block_on(run(args)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(code, sentence)) => {
            if !sentence.is_empty() {
                warn(&sentence);
            }
            ExitCode::from(code)
        }
    }
}

async fn run(Args { json, command }: Args) -> Outcome {
    host::connect().await.map_err(|error| {
        Failure(
            FAILED,
            format!("cannot reach the host from the Flatpak sandbox: {error}"),
        )
    })?;
    let output = Output { json };
    match command {
        Command::Run {
            windowed,
            session,
            locker,
        } => {
            let locker = locker.map(|command| command.words().to_vec());
            session::run(crate::daemon::RunOptions {
                windowed,
                session,
                locker,
            })
            .await
        }
        Command::Lock => Ok(daemon().await?.lock().await?),
        Command::Passcode(edit) => passcode::edit(edit),
        Command::PowerKey => Ok(daemon().await?.power_key().await?),
        Command::Roles => roles::list(output).await,
        Command::SetRole { role, id, .. } => roles::set(role, id).await,
        Command::Status => session::status(output).await,
        Command::Home { key: true, .. } => Ok(daemon().await?.home_key().await?),
        Command::Home { toggle: true, .. } => Ok(daemon().await?.toggle_home().await?),
        Command::Home { .. } => Ok(daemon().await?.home().await?),
        Command::Keyboard { request } => Ok(daemon().await?.keyboard(&request).await?),
        Command::Recents => Ok(daemon().await?.recents().await?),
        Command::Retry => Ok(daemon().await?.retry().await?),
        Command::Windows => session::windows(output).await,
        Command::Raise { key } => Ok(daemon().await?.raise(key).await?),
        Command::Close { key } => Ok(daemon().await?.close(key).await?),
        Command::Notifications => notifications::list(output).await,
        Command::Dismiss { key, .. } => notifications::dismiss(key).await,
        Command::DoNotDisturb { state } => {
            Ok(daemon().await?.do_not_disturb(state == "on").await?)
        }
        Command::Tray => notifications::tray(output).await,
        Command::Shade => Ok(daemon().await?.shade().await?),
        Command::System => machine::show(output).await,
        Command::Volume { amount } => Ok(daemon().await?.volume(&amount).await?),
        Command::Microphone { amount } => Ok(daemon().await?.microphone(&amount).await?),
        Command::Brightness { amount } => Ok(daemon().await?.brightness(&amount).await?),
        Command::Media { button } => Ok(daemon().await?.media(&button).await?),
        Command::Displays => displays::list(output).await,
        Command::Display {
            name,
            scale,
            rotate,
            mode,
            on,
            off,
        } => {
            let options = DisplayOptions {
                scale,
                rotation: rotate,
                mode,
                enabled: (on || off).then_some(on),
            };
            displays::set(&name, &options).await
        }
        Command::Screenshot { file, area } => displays::screenshot(file, area, output).await,
        Command::Tasks => session::tasks(output).await,
        Command::Log => session::log(output).await,
        Command::Settings { page } => session::settings(page).await,
        Command::Resolve { locked } => homes::resolve(locked, output).await,
        Command::SetHome { id, .. } => homes::set_home(id).await,
        Command::Enable { id } => save(Change::Enable(id)).await,
        Command::Disable { id } => save(Change::Disable(id)).await,
        Command::Apps { query, all } => apps::list(&query.join(" "), all, output).await,
        Command::Search { query } => apps::search(&query.join(" "), output).await,
        Command::Pin { id } => save(Change::Layout(Edit::Pin(id))).await,
        Command::Unpin { id } => save(Change::Layout(Edit::Unpin(id))).await,
        Command::Hide { id } => save(Change::Layout(Edit::Hide(id))).await,
        Command::Unhide { id } => save(Change::Layout(Edit::Unhide(id))).await,
        Command::Shortcut(command) => shortcuts::edit(command, output).await,
        Command::Widgets => widgets::list(output),
        Command::Widget(edit) => widgets::edit(edit).await,
        Command::Launch {
            id,
            files,
            action,
            new,
            how,
        } => launch::launch(Some(id), &files, action, new, how).await,
        Command::Open { file, how } => launch::launch(None, &[file], None, false, how).await,
        Command::Doctor => doctor::run(output).await,
        Command::SessionConfig {
            ours,
            folder,
            has_locker,
            no_session_lock,
        } => {
            doorsill::platform::display::note_session_lock(!no_session_lock);
            session::write_config(&ours, &folder, has_locker)
        }
        Command::Manual { folder } => manual::write(&folder)
            .map_err(|error| Failure(FAILED, format!("{}: {error}", folder.display()))),
    }
}

#[derive(Clone, Copy)]
struct Output {
    json: bool,
}

impl Output {
    /// Prints `value` as JSON, or else `rows` in aligned columns. A closed pipe is no error.
    fn print(self, value: &impl Serialize, rows: impl IntoIterator<Item = Vec<String>>) -> Outcome {
        let text = if self.json {
            serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
        } else {
            table(rows)
        };
        match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Failure(FAILED, format!("cannot print: {error}")))
            }
            _ => Ok(()),
        }
    }
}

fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const WIDEST: usize = 48;
    let rows: Vec<_> = rows.into_iter().collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| Some(row.get(column)?.chars().count()))
            .max()
            .unwrap_or(0)
            .min(WIDEST)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(width)
        .collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{:width$}", printable(cell)))
            .collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Text from an entry must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn warn(sentence: &str) {
    let _ = writeln!(std::io::stderr(), "doorsill: {}", printable(sentence));
}

/// Reads all that is on disk, and reports what is wrong with it.
fn load() -> Inventory {
    let inventory = Inventory::load();
    for problem in &inventory.problems {
        warn(problem);
    }
    inventory
}

async fn save(change: Change) -> Outcome {
    save_in(&Inventory::load(), change).await
}

/// Saves a change, and returns once a running daemon has seen it.
async fn save_in(inventory: &Inventory, change: Change) -> Outcome {
    for mistake in &inventory.config.mistakes {
        warn(mistake);
    }
    if let Some(notice) = inventory.save(change)? {
        warn(&notice);
    }
    if let Ok(daemon) = daemon().await {
        // It watches the file too, so a daemon that is slow to answer catches up.
        let _ = doorsill::platform::event_loop::within(
            std::time::Duration::from_secs(2),
            daemon.reload(),
        )
        .await;
    }
    Ok(())
}

async fn daemon() -> Result<Client<'static>, Failure> {
    daemon_on(bus::session().await).await
}

/// For a call that waits for the user.
async fn patient_daemon() -> Result<Client<'static>, Failure> {
    daemon_on(bus::connect_patiently(zbus::connection::Builder::session()).await).await
}

async fn daemon_on(bus: zbus::Result<zbus::Connection>) -> Result<Client<'static>, Failure> {
    let bus = bus.map_err(|error| {
        Failure(
            NO_DAEMON,
            format!("no daemon, since there is no session bus: {error}"),
        )
    })?;
    Client::find(&bus).await.ok_or_else(|| {
        Failure(
            NO_DAEMON,
            "no daemon is running; start one with `doorsill run`".into(),
        )
    })
}
