//! One `.desktop` file, understood.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::autostart::Autostart;
use super::exec::Exec;
use crate::model::App;
use crate::model::id::{is_meant_by, without_suffix};
use crate::model::policy::{Denial, Policy};
use crate::model::role::Role;
use crate::model::supervision::Manifest;
use crate::model::widget::{Content, Span};

/// The `X-Doorsill-` keys.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Declared {
    pub home: bool,
    pub priority: i32,
    pub unlock_aware: bool,
    pub once: bool,
    pub notifies: bool,
    pub secondary: bool,
    pub persistent: bool,
    pub heavy: bool,
    pub role: Option<Role>,
    pub needs_wayland: bool,
    pub needs_session_lock: bool,
    /// Its size, and what the picker shows.
    pub widget: Option<Box<(Span, Content)>>,
}

impl Declared {
    /// Whether the daemon keeps it running, so that it can be enabled and disabled.
    pub fn is_supervised(&self) -> bool {
        self.home || self.persistent || self.role.is_some()
    }
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Entry {
    pub app: App,
    /// Empty for a manifest that is compiled in.
    pub path: PathBuf,
    /// Why this is no application that could be started.
    pub fault: Option<String>,
    pub warnings: Vec<String>,
    pub exec: Option<Exec>,
    pub try_exec: Option<String>,
    pub folder: Option<PathBuf>,
    pub hidden: bool,
    pub no_display: bool,
    pub only_show_in: Option<Vec<String>>,
    pub not_show_in: Vec<String>,
    pub terminal: bool,
    pub dbus_activatable: bool,
    pub prefers_other_gpu: bool,
    pub autostart: Autostart,
    pub wm_class: Option<String>,
    /// Flatpak renames an entry after the app's ID, but the program goes on giving these.
    pub former_ids: Vec<String>,
    pub mime_types: Vec<String>,
    /// The Flatpak ID or Snap name, if a sandboxed app exported this entry.
    pub sandbox: Option<String>,
    pub declared: Declared,
    /// Differs when the file of a supervised entry or a widget does.
    pub revision: u64,
    /// It depends on the environment or a gettext catalogue, so it may read differently next time.
    pub volatile: bool,
}

impl Entry {
    /// Stands for a file that could not be read.
    pub fn broken(id: &str, path: &Path, fault: String) -> Self {
        let file = path.to_string_lossy().into_owned();
        let app = App {
            id: id.to_owned(),
            name: without_suffix(id).to_owned(),
            file,
            ..App::default()
        };
        Self {
            app,
            path: path.to_owned(),
            fault: Some(fault),
            ..Self::default()
        }
    }

    pub fn id(&self) -> &str {
        &self.app.id
    }

    /// `name` may lack its `.desktop`.
    pub fn was_called(&self, name: &str) -> bool {
        let is_it = |id: &String| is_meant_by(without_suffix(id), name);
        self.former_ids.iter().any(is_it)
    }

    /// As a resolver sees it, before anything is known to be wrong with it.
    pub fn manifest(&self) -> Manifest {
        Manifest {
            id: self.id().to_owned(),
            priority: self.declared.priority,
            unlock_aware: self.declared.unlock_aware,
            once: self.declared.once,
            notifies: self.declared.notifies,
            secondary: self.declared.secondary,
            sandboxed: self.sandbox.is_some(),
            unavailable: None,
            revision: self.revision,
        }
    }

    pub fn is_compiled_in(&self) -> bool {
        self.path.as_os_str().is_empty()
    }

    /// For a role or a widget. An allow list of apps must not cost a session its lock, so a bundled
    /// manifest passes unless it is denied. Nor must a mistake in the policy, so any locker then
    /// does too.
    pub fn check_as_part(&self, policy: &Policy) -> Result<(), Denial> {
        let is_locker = self.declared.role == Some(Role::Locker);
        if self.is_compiled_in() || (is_locker && policy.check_readable().is_err()) {
            policy.check_not_denied(self.id())
        } else {
            policy.check(self.id())
        }
    }

    /// The name of the bundled screen or widget, if `Exec` is `doorsill-ui NAME`.
    pub fn screen(&self) -> Option<&str> {
        match self.exec.as_ref()?.words() {
            [program, screen] if program == "doorsill-ui" => Some(screen),
            _ => None,
        }
    }

    /// The `TryExec` or `Exec` program, if `exists` does not find it.
    pub fn missing_program(
        &self,
        mut exists: impl FnMut(&str, Option<&Path>) -> bool,
    ) -> Option<&str> {
        let program = self
            .exec
            .as_ref()
            .map(Exec::program)
            .filter(|_| self.screen().is_none());
        self.try_exec
            .as_deref()
            .into_iter()
            .chain(program)
            .find(|program| !exists(program, self.folder.as_deref()))
    }

    /// `OnlyShowIn` and `NotShowIn`: the first of `desktops` that either names decides.
    pub fn suits(&self, desktops: &[String]) -> bool {
        let verdict = |desktop: &String| {
            let wanted = self
                .only_show_in
                .iter()
                .flatten()
                .any(|name| name == desktop);
            (wanted || self.not_show_in.contains(desktop)).then_some(wanted)
        };
        desktops
            .iter()
            .find_map(verdict)
            .unwrap_or(self.only_show_in.is_none())
    }
}
