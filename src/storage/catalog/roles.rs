//! The catalog's entries as candidates for roles, and the manifests for roles that are compiled in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::exec::Exec;
use super::{Catalog, Entry};
use crate::model::policy::Policy;
use crate::model::role::Roles;
use crate::model::supervision::{Choices, Manifest};
use crate::model::{App, notification};
use crate::platform::display;
use crate::platform::files::{dirs, sandbox};
use crate::platform::process::{host, lock_program};

macro_rules! manifests {
    ($($name:literal),*) => {
        &[$((
            concat!("doorsill-", $name, ".desktop"),
            include_str!(concat!("../../../data/roles/doorsill-", $name, ".desktop")),
        )),*]
    };
}

const BUNDLED: &[(&str, &str)] = manifests![
    "lock",
    "swaylock",
    "gtklock",
    "hyprlock",
    "notifications",
    "mako",
    "dunst",
    "swaync",
    "polkit-mate",
    "polkit-lxqt",
    "polkit-lxde",
    "polkit-kde",
    "squeekboard",
    "wvkbd"
];

/// Where distributions keep the polkit agents that are not on `PATH`. `@` is Debian's name for the
/// architecture.
const AGENT_FOLDERS: [&str; 6] = [
    "/usr/libexec",
    "/usr/libexec/kf6",
    "/usr/lib",
    "/usr/lib/mate-polkit",
    "/usr/lib/@/libexec",
    "/usr/lib/@/polkit-mate",
];
const AGENT_SUFFIXES: [&str; 2] = ["-authentication-agent-1", "-policykit-agent"];

fn agent_paths(program: &str) -> impl Iterator<Item = String> {
    let architecture = match std::env::consts::ARCH {
        "arm" => "arm-linux-gnueabihf".to_owned(),
        "x86" => "i386-linux-gnu".to_owned(),
        other => format!("{other}-linux-gnu"),
    };
    AGENT_FOLDERS
        .into_iter()
        .filter(move |_| {
            AGENT_SUFFIXES
                .iter()
                .any(|suffix| program.ends_with(suffix))
        })
        .map(move |folder| format!("{}/{program}", folder.replace('@', &architecture)))
}

fn read(id: &str, text: &str) -> Entry {
    let read = |text: &str| Entry::read(id, Path::new(""), text.as_bytes(), &[]);
    let entry = read(text);
    if id == notification::SERVER {
        return Entry {
            exec: None,
            ..entry
        };
    }
    let program = entry.try_exec.clone().unwrap_or_default();
    if program == lock_program::NAME {
        return beside_us(entry);
    }
    let is_installed = |program: &str| host::find_program(program, None).is_some();
    match agent_paths(&program).find(|path| is_installed(path)) {
        Some(path) if !is_installed(&program) => read(&text.replace(&program, &path)),
        _ => entry,
    }
}

/// Our own lock screen is the one beside this program, which need not be on `PATH`.
fn beside_us(entry: Entry) -> Entry {
    let path = lock_program::path().to_string_lossy().into_owned();
    let command = glib::shell_quote(path.replace('%', "%%"))
        .to_string_lossy()
        .into_owned();
    Entry {
        exec: Exec::parse(&command).ok(),
        try_exec: Some(path),
        app: App {
            command,
            ..entry.app
        },
        ..entry
    }
}

impl Entry {
    /// The daemon itself plays this role.
    pub fn is_our_notification_server(&self) -> bool {
        self.id() == notification::SERVER && self.is_compiled_in()
    }
}

impl Catalog {
    /// A file with the same ID goes first.
    pub(super) fn add_bundled_roles(&mut self) {
        for (id, text) in BUNDLED {
            if self.get(id).is_some_and(|entry| !entry.is_compiled_in()) {
                continue;
            }
            let entry = read(id, text);
            let missing =
                entry.missing_program(|program, _| host::find_program(program, None).is_some());
            self.missing
                .extend(missing.map(|program| (entry.id().to_owned(), program.to_owned())));
            self.scan.insert(Arc::new(entry));
        }
    }

    /// The places off `PATH` where a missing program may yet appear.
    pub(super) fn awaited_agents(&self) -> impl Iterator<Item = PathBuf> {
        self.missing
            .values()
            .flat_map(|program| agent_paths(program))
            .map(PathBuf::from)
    }

    /// Whether this entry starts a program that a bundled role's manifest starts too.
    pub fn has_role_for(&self, other: &Entry) -> bool {
        self.entries().any(|entry| {
            entry.declared.role.is_some()
                && entry.is_compiled_in()
                && entry.exec.is_some()
                && entry.app.program == other.app.program
        })
    }

    pub fn roles(&self, policy: &Policy, choices: Choices) -> Roles {
        let candidate = |entry: &Arc<Entry>| {
            let role = entry.declared.role?;
            let manifest = Manifest {
                unavailable: self.why_unfit(entry, policy),
                ..entry.manifest()
            };
            Some((role, manifest))
        };
        let mut manifests: Vec<_> = self.entries().filter_map(candidate).collect();
        manifests.sort_by(|a, b| a.1.id.cmp(&b.1.id));
        Roles { manifests, choices }
    }

    /// Why the entry cannot fill its role here.
    fn why_unfit(&self, entry: &Entry, policy: &Policy) -> Option<String> {
        if let Some(reason) = self.why_unusable(entry) {
            return Some(reason);
        }
        if !self.suits(entry) {
            let desktop = dirs::desktops().join(":");
            return Some(format!("it is not meant for the desktop \"{desktop}\""));
        }
        if entry.is_our_notification_server() && sandbox::is_sandboxed() {
            return Some("a Flatpak cannot own org.freedesktop.Notifications".into());
        }
        if entry.declared.needs_wayland && display::is_x11() {
            return Some("it needs Wayland".into());
        }
        if entry.declared.needs_session_lock && display::lacks_session_lock() {
            return Some("it needs ext-session-lock, which this compositor lacks".into());
        }
        entry
            .check_as_part(policy)
            .err()
            .map(|denial| denial.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agents_are_also_looked_for_where_fedora_keeps_them() {
        for program in ["lxqt-policykit-agent", "polkit-mate-authentication-agent-1"] {
            assert!(agent_paths(program).any(|path| path == format!("/usr/libexec/{program}")));
        }
        assert_eq!(agent_paths("swaylock").count(), 0);
    }

    #[test]
    fn every_bundled_manifest_has_a_role_a_try_exec_for_its_program_and_a_priority_below_zero() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/data/roles");
        assert_eq!(std::fs::read_dir(folder).unwrap().count(), BUNDLED.len());
        for (id, text) in BUNDLED {
            let entry = read(id, text);
            assert!(entry.fault.is_none() && entry.warnings.is_empty(), "{id}");
            assert!(
                entry.declared.role.is_some() && entry.declared.priority < 0,
                "{id}"
            );
            assert_eq!(
                entry.try_exec.as_deref(),
                entry.exec.as_ref().map(Exec::program)
            );
        }
    }
}
