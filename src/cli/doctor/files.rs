//! The configuration, what is stored, and the entries.

use doorsill::model::Usage;
use doorsill::model::home::{FALLBACK, ResolveContext};
use doorsill::model::layout::Layout;
use doorsill::model::supervision::Choices;
use doorsill::platform::files::{dirs, sandbox};
use doorsill::storage::catalog::Catalog;
use doorsill::storage::config::Config;
use doorsill::storage::{Stored, terminal};

use super::{Findings, Level};

impl Findings {
    pub(super) fn files(&mut self, config: &Config) {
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
        for error in [Choices::problem(), Usage::problem(), Layout::problem()]
            .into_iter()
            .flatten()
        {
            let remedy = match error {
                doorsill::storage::Error::Newer(_) => "update Doorsill, or move the file away",
                doorsill::storage::Error::Damaged(..) => {
                    "correct or remove it; otherwise the next change sets it aside"
                }
                doorsill::storage::Error::UnknownKeys(..) => {
                    "correct or remove them; otherwise the next change keeps them only in a copy"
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

    pub(super) fn providers(&mut self, config: &Config, catalog: &Catalog) {
        let check = "search providers";
        if sandbox::is_sandboxed() {
            return self.ok(check, "none, since a Flatpak cannot call other apps");
        }
        let (providers, problems) = catalog.providers(&config.policy);
        let choices = Choices::load().unwrap_or_default();
        let on = providers
            .iter()
            .filter(|provider| provider.is_on(&choices))
            .count();
        self.ok(check, format!("{on} of {} are on", providers.len()));
        for problem in problems {
            self.add(Level::Warning, check, problem, "correct or remove the file");
        }
    }

    pub(super) fn entries(&mut self, config: &Config, catalog: &Catalog) {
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
            .resolve(&ResolveContext::default())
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
