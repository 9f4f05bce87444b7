//! Checks what a session needs: its roles, the compositor's help, and a login manager's entry.

use doorsill::model::role::Role;
use doorsill::model::supervision::Choices;
use doorsill::platform::display::{Abilities, Compositor, Family};
use doorsill::platform::files::login_manager::LoginManager;
use doorsill::platform::files::{login_manager, sandbox};
use doorsill::platform::process::host;
use doorsill::storage::catalog::Catalog;
use doorsill::storage::config::Config;
use doorsill::storage::{Stored, session_config};

use super::{Findings, Level};

impl Findings {
    pub(super) fn roles(&mut self, config: &Config, catalog: &Catalog) {
        let roles = catalog.roles(&config.policy, Choices::load().unwrap_or_default());
        for role in Role::ALL {
            let loss = match role {
                Role::Locker => "the screen cannot be locked",
                Role::Notifications => "a Doorsill session shows no notifications",
                Role::Polkit => {
                    "in a Doorsill session no program can ask for an administrator's password"
                }
                Role::Keyboard => "in a Doorsill session a touch screen has no keyboard",
            };
            if let Some(id) = roles.resolve(role, |_| false).id {
                self.ok("roles", format!("{role}: {id}"));
                continue;
            }
            let installed = roles.manifests.iter().filter(|(own, entry)| {
                *own == role && catalog.missing_program(&entry.id).is_none()
            });
            let obstacles: String = installed
                .map(|(_, entry)| {
                    let why = entry.why_off(&roles.choices);
                    format!(
                        "; {}: {}",
                        entry.id,
                        why.unwrap_or("pick it with `doorsill set-role`")
                    )
                })
                .collect();
            let finding = format!("nothing fills the role {role}, so {loss}{obstacles}");
            let package = role.package();
            let remedy = format!("install the package {package}, or another program for this role");
            self.add(Level::Warning, "roles", finding, &remedy);
        }
        self.lock_screen(&roles, catalog);
    }

    /// `why_missing` is the reason and the remedy for a protocol that is not offered.
    pub(super) fn idleness(
        &mut self,
        compositor: Compositor,
        abilities: Abilities,
        why_missing: (&str, &str),
    ) {
        let (why, remedy) = match compositor.family {
            Family::X11 => ("this is X11", "use `xset dpms` and xss-lock"),
            _ => why_missing,
        };
        if !abilities.idle {
            let finding = format!(
                "--session neither blanks nor locks an idle screen, for want of ext-idle-notify: {why}"
            );
            self.add(Level::Warning, "idle", finding, remedy);
        } else if !abilities.monitor_power {
            let finding = format!(
                "--session cannot switch the monitors off, for want of wlr-output-power-management: {why}"
            );
            self.add(Level::Warning, "idle", finding, remedy);
        } else {
            self.ok("idle", "--session can blank and lock an idle screen");
        }
        if sandbox::is_sandboxed() {
            let finding = "apps are not told of the lock, since a Flatpak cannot own org.freedesktop.ScreenSaver";
            self.ok("lock", finding);
        }
        if !abilities.session_lock {
            let finding = format!(
                "the screen may be open while a crashed locker is replaced, for want of ext-session-lock: {why}"
            );
            self.add(
                Level::Warning,
                "lock",
                finding,
                "use sway 1.8 or later, or labwc",
            );
        }
    }

    pub(super) fn login_screen(&mut self) {
        let check = "login screen";
        if sandbox::is_sandboxed() {
            return self.ok(check, "a Flatpak cannot install a login session");
        }
        if let Some(mistake) = session_config::mistake_in_users_file() {
            self.add(Level::Fault, check, mistake, "correct it, and log in again");
        }
        let Some(file) = login_manager::our_session_file() else {
            return self.ok(check, "no login session was installed with these programs");
        };
        match LoginManager::installed() {
            None => self.ok(
                check,
                "no login manager is set up; run doorsill-session from a console",
            ),
            Some(manager) if manager.finds_us() => {
                self.ok(
                    check,
                    format!("{} can list the Doorsill session", manager.name),
                );
            }
            Some(manager) => {
                let finding = format!("{} will not find {}", manager.name, file.display());
                let folder = manager.best_folder().display();
                let remedy = format!(
                    "sudo mkdir -p {folder} && sudo ln -s {} {folder}/",
                    file.display()
                );
                self.add(Level::Warning, check, finding, &remedy);
            }
        }
        if ["labwc", "sway"]
            .iter()
            .all(|name| host::find_program(name, None).is_none())
        {
            let finding = "the Doorsill session has no compositor to start";
            self.add(
                Level::Warning,
                check,
                finding,
                "install the package labwc, or sway",
            );
        }
    }
}
