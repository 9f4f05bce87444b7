//! `doctor`: checks everything that Doorsill stands on, and says how to mend each fault.

mod display;
mod files;
mod hardware;
mod input;
mod lock_screen;
mod policy;
mod services;
mod session;
mod shade;

use doorsill::api::Client;
use doorsill::platform::dbus::logind::Session;
use doorsill::platform::dbus::{bus, logind, systemd};
use doorsill::storage::catalog::Catalog;
use doorsill::storage::config::Config;
use serde::Serialize;

use super::{FAILED, Failure, Outcome, Output};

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
    findings.display(&config).await;
    findings.gamepads(config.input);
    findings.buses().await;
    findings.services().await;
    findings.badges(&config);
    findings.files(&config);
    let catalog = Catalog::load(&config.policy);
    findings.policy(&config.policy, &catalog);
    findings.roles(&config, &catalog);
    findings.login_screen();
    findings.providers(&config, &catalog);
    findings.entries(&config, &catalog);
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

    async fn buses(&mut self) {
        match bus::session().await {
            Ok(bus) => {
                self.ok("session bus", "connected");
                let finding = match systemd::is_running(&bus).await {
                    true => "each app gets a systemd scope",
                    false => "no systemd user manager is in reach, so apps start without scopes",
                };
                self.ok("scopes", finding);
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

    async fn daemon(&mut self, client: Option<Client<'_>>) {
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
}
