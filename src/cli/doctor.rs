//! `doctor`: checks everything that Doorsill stands on, and says how to mend each fault.

use std::process::Command;

use serde::Serialize;

use super::{FAILED, Failure, Outcome, Output};
use crate::api::Client;
use crate::catalog::Catalog;
use crate::home::{Choices, FALLBACK, Situation};
use crate::launch::terminal;
use crate::store::Stored;
use crate::store::config::Config;
use crate::store::layout::Layout;
use crate::store::state::Usage;
use crate::system::display::{Compositor, Display, Family, WindowList};
use crate::system::logind::{self, Session};
use crate::system::{bus, dirs, sandbox, systemd, ui_program};

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Ok,
    Warning,
    Fault,
}

#[derive(Serialize)]
struct Finding {
    check: &'static str,
    level: Level,
    finding: String,
    remedy: Option<String>,
}

#[derive(Default)]
struct Findings(Vec<Finding>);

pub async fn run(output: Output) -> Outcome {
    let mut findings = Findings::default();
    let config = Config::load();
    findings.display(&config);
    findings.buses().await;
    findings.files(&config);
    findings.entries(&config, &Catalog::load(&config.policy));
    let rows = findings.0.iter().flat_map(|found| {
        let first = vec![
            format!("{:?}", found.level).to_lowercase(),
            found.check.into(),
            found.finding.clone(),
        ];
        [first].into_iter().chain(
            found
                .remedy
                .iter()
                .map(|remedy| vec![String::new(), String::new(), format!("→ {remedy}")]),
        )
    });
    output.print(&findings.0, rows)?;
    if findings.0.iter().any(|found| found.level == Level::Fault) {
        Err(Failure(FAILED, String::new()))
    } else {
        Ok(())
    }
}

/// Why a protocol is missing, and what to do about that.
fn why_missing() -> (&'static str, &'static str) {
    if sandbox::is_sandboxed() {
        (
            "the compositor hides it from Flatpak sandboxes, or lacks it",
            "install Doorsill outside Flatpak",
        )
    } else {
        (
            "the compositor lacks it",
            "use a compositor that has it, such as sway, labwc or niri",
        )
    }
}

impl Findings {
    fn ok(&mut self, check: &'static str, finding: impl Into<String>) {
        self.0.push(Finding {
            check,
            level: Level::Ok,
            finding: finding.into(),
            remedy: None,
        });
    }

    fn add(&mut self, level: Level, check: &'static str, finding: impl Into<String>, remedy: &str) {
        self.0.push(Finding {
            check,
            level,
            finding: finding.into(),
            remedy: Some(remedy.into()),
        });
    }

    fn display(&mut self, config: &Config) {
        let program = ui_program::installed();
        let features = Command::new(&program)
            .arg("features")
            .output()
            .ok()
            .filter(|output| output.status.success());
        if features.is_none() {
            let remedy = "install doorsill-ui in the same folder as doorsill, and GTK 4.8 or later";
            self.add(
                Level::Fault,
                "screens",
                format!("{} does not run", program.display()),
                remedy,
            );
        }
        let is_built_in = features.is_some_and(|output| output.stdout.starts_with(b"layer-shell"));
        let display = match Display::connect() {
            Ok(display) => display,
            Err(cause) => {
                return self.add(
                    Level::Fault,
                    "display",
                    cause,
                    "start Doorsill from inside a Wayland or X11 session",
                );
            }
        };
        let snapshot = display.snapshot().unwrap_or_default();
        let compositor = display.compositor();
        let protocol = if compositor.family == Family::X11 {
            "X11"
        } else {
            "Wayland"
        };
        self.ok(
            "display",
            format!(
                "{protocol}, with the monitors {}",
                snapshot.outputs.join(", ")
            ),
        );
        if let Some(primary) = config
            .primary
            .as_ref()
            .filter(|primary| !snapshot.outputs.contains(primary))
        {
            self.add(
                Level::Warning,
                "display",
                format!("display.primary names {primary}, which is not connected"),
                "use one of the names above",
            );
        }
        self.surface(compositor, is_built_in);
        match snapshot.windows {
            None if compositor.family == Family::X11 => self.add(
                Level::Warning,
                "windows",
                "no window manager lists the windows",
                "run one, such as Openbox",
            ),
            _ => self.windows(compositor),
        }
        if is_built_in && compositor.layer_shell > 0 {
            self.keyboard(compositor, snapshot.workspace.is_some());
        } else if compositor.windows != WindowList::Full {
            let finding = "the window cannot be raised, so Home opens it anew in front of the apps";
            self.add(Level::Warning, "home key", finding, why_missing().1);
        }
    }

    fn surface(&mut self, compositor: Compositor, is_built_in: bool) {
        let (why, remedy) = why_missing();
        if compositor.family == Family::X11 {
            self.ok("surface", "a desktop-type window, since this is X11");
        } else if compositor.layer_shell == 0 {
            self.add(
                Level::Warning,
                "surface",
                format!("an ordinary window, for want of layer-shell: {why}"),
                remedy,
            );
        } else if is_built_in {
            self.ok("surface", "layer-shell, since the compositor offers it");
        } else {
            self.add(
                Level::Warning,
                "surface",
                "an ordinary window, since Doorsill was built without gtk4-layer-shell",
                "for a home beneath all windows, install that library's development package and build again",
            );
        }
        if compositor.layer_shell > 0 {
            self.ok("wallpaper", "it stays on screen while a home restarts");
        } else {
            let finding = "the screen is bare while a home restarts, since there is no layer-shell";
            self.add(
                Level::Warning,
                "wallpaper",
                finding,
                "have the compositor or another program draw a background",
            );
        }
    }

    fn windows(&mut self, compositor: Compositor) {
        let (why, remedy) = why_missing();
        let loss = match compositor.windows {
            WindowList::Full => return self.ok("windows", "running apps can be marked and raised"),
            WindowList::NamesOnly => {
                "running apps are marked, but cannot be raised or closed, for want of wlr-foreign-toplevel"
            }
            WindowList::Absent => "running apps cannot be raised, for want of foreign-toplevel",
        };
        self.add(Level::Warning, "windows", format!("{loss}: {why}"), remedy);
    }

    /// When typing reaches a layer surface without a click.
    fn keyboard(&mut self, compositor: Compositor, knows_workspaces: bool) {
        let by_hand = "otherwise click the grid, or press the Home key";
        match compositor.family {
            Family::Sway if !knows_workspaces => self.add(
                Level::Warning,
                "keyboard",
                "sway's own socket is out of reach, so an empty workspace may go unnoticed",
                "start Doorsill with SWAYSOCK set; for a user service, import that variable",
            ),
            Family::Sway | Family::Labwc | Family::Niri | Family::Hyprland | Family::Kwin => {
                self.ok("keyboard", "typing reaches the grid on an empty workspace");
            }
            _ if compositor.windows == WindowList::Absent => {
                let finding = "typing reaches the grid only after Home or a click, since windows are not listed";
                self.add(Level::Warning, "keyboard", finding, why_missing().1);
            }
            _ if !compositor.has_on_demand_keyboard() => self.add(
                Level::Warning,
                "keyboard",
                "typing reaches the grid only while no window is open, since this layer-shell has no on-demand mode",
                "otherwise press the Home key",
            ),
            _ => self.add(
                Level::Warning,
                "keyboard",
                "typing reaches the grid while no window is open on any workspace",
                by_hand,
            ),
        }
    }

    async fn buses(&mut self) {
        match bus::session().await {
            Ok(bus) => {
                self.ok("session bus", "connected");
                self.ok(
                    "scopes",
                    match systemd::is_running(&bus).await {
                        true => "each app gets a systemd scope",
                        false => {
                            "no systemd user manager is in reach, so apps start without scopes"
                        }
                    },
                );
                self.daemon(Client::find(&bus).await).await;
            }
            Err(error) => {
                let remedy =
                    "install dbus-user-session, or start the compositor under dbus-run-session";
                self.add(Level::Fault, "session bus", bus::cause(&error), remedy);
            }
        }
        let session = logind::ask(async {
            let session = Session::find().await?;
            Ok((session.is_locked().await?, session))
        });
        match session.await {
            Ok((false, session)) => self.ok("login session", format!("{}, unlocked", session.path())),
            Ok((true, session)) => {
                let clear = format!(
                    "busctl call org.freedesktop.login1 {} org.freedesktop.login1.Session SetLockedHint b false",
                    session.path()
                );
                self.add(
                    Level::Warning,
                    "login session",
                    "LockedHint is true",
                    &format!("unlock the screen, or if it is not locked run: {clear}"),
                );
            }
            Err(cause) => self.add(
                Level::Warning,
                "login session",
                format!("{cause}; the session counts as unlocked, and the power menu is empty"),
                "log in through systemd-logind or elogind; for a user service, import XDG_SESSION_ID",
            ),
        }
    }

    async fn daemon(&mut self, client: Option<Client>) {
        let Some(client) = client else {
            return self.ok("daemon", "not running");
        };
        match client.status().await {
            Ok(status) => {
                let surface = status
                    .surface
                    .map(|surface| format!(" (surface: {surface})"))
                    .unwrap_or_default();
                self.ok(
                    "daemon",
                    format!(
                        "running, {}, with the home {}{surface}",
                        status.phase, status.home
                    ),
                );
                for id in status.benched {
                    self.add(
                        Level::Warning,
                        "daemon",
                        format!("{id} is benched"),
                        "see `doorsill log` for the cause, then run `doorsill retry`",
                    );
                }
            }
            Err(error) => self.add(
                Level::Fault,
                "daemon",
                bus::cause(&error),
                "restart Doorsill",
            ),
        }
    }

    fn files(&mut self, config: &Config) {
        for mistake in &config.mistakes {
            self.add(
                Level::Fault,
                "configuration",
                mistake,
                "correct that line; the change applies at once",
            );
        }
        if config.mistakes.is_empty() {
            self.ok("configuration", "no mistakes");
        }
        for error in [
            Choices::load().err(),
            Usage::load().err(),
            Layout::load().err(),
        ]
        .into_iter()
        .flatten()
        {
            let remedy = match error {
                crate::store::Error::Newer(_) => "update Doorsill, or move the file away",
                crate::store::Error::Damaged(..) => {
                    "correct or remove it; otherwise the next change sets it aside"
                }
                _ => "check the file's owner and permissions",
            };
            self.add(Level::Fault, "stored data", error.to_string(), remedy);
        }
        match terminal::command(config) {
            Ok(command) => self.ok("terminal", command.join(" ")),
            Err(cause) => self.add(
                Level::Warning,
                "terminal",
                cause,
                "apps with Terminal=true need one; foot and xterm are small",
            ),
        }
    }

    fn entries(&mut self, config: &Config, catalog: &Catalog) {
        self.ok(
            "entries",
            format!("{} apps to show", catalog.listed(&config.policy).len()),
        );
        for problem in catalog.problems() {
            self.add(
                Level::Warning,
                "entries",
                problem,
                "remove it, or correct its permissions",
            );
        }
        for entry in catalog.sorted(|entry| !entry.hidden) {
            let is_mistake = |fault: &&String| !fault.starts_with("Type is");
            for finding in entry.fault.iter().filter(is_mistake).chain(&entry.warnings) {
                self.add(
                    Level::Warning,
                    "entries",
                    format!("{}: {finding}", entry.path.display()),
                    "correct or remove the file",
                );
            }
            // TryExec is there to hide an entry quietly.
            if let Some(program) = catalog
                .missing_program(entry.id())
                .filter(|_| entry.try_exec.is_none())
            {
                let finding = format!(
                    "{}: the program \"{program}\" is not installed",
                    entry.path.display()
                );
                self.add(
                    Level::Warning,
                    "entries",
                    finding,
                    "install the program, or remove the file",
                );
            }
        }
        let data = dirs::data();
        for folder in dirs::exports()
            .into_iter()
            .filter(|folder| folder.join("applications").is_dir() && !data.contains(folder))
        {
            let finding = format!("the apps in {} are not listed", folder.display());
            self.add(
                Level::Warning,
                "entries",
                finding,
                "add that folder to XDG_DATA_DIRS, or log in again",
            );
        }
        match catalog
            .homes(&config.policy, Choices::load().unwrap_or_default())
            .resolve(&Situation::default())
            .home
        {
            home if home == FALLBACK => self.add(
                Level::Fault,
                "home",
                "no home can run",
                "see `doorsill resolve`, or run `doorsill enable doorsill-grid`",
            ),
            home => self.ok("home", home),
        }
    }
}
