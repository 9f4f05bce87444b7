//! What entries declare about themselves, and which of them the user has chosen.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// What an entry declares about itself as a home, or for a role.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Manifest {
    pub id: String,
    pub priority: i32,
    pub unlock_aware: bool,
    pub once: bool,
    pub notifies: bool,
    pub secondary: bool,
    pub sandboxed: bool,
    /// Why it cannot run at all: hidden, denied, or without its program.
    pub unavailable: Option<String>,
    /// Differs when its file does.
    pub revision: u64,
}

/// The user's lasting choices.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Choices {
    pub home: Option<String>,
    /// Counts the choices of a home, since choosing the same one again means "try it now".
    pub times_chosen: u64,
    pub disabled: BTreeSet<String>,
    /// Sandboxed persistent entries that the user has enabled.
    pub approved: BTreeSet<String>,
    /// The entry for each role, by the role's name.
    pub roles: BTreeMap<String, String>,
    /// As `times_chosen`, for the roles.
    pub times_role_chosen: u64,
    /// The search providers that the user has turned on or off, by their apps' IDs.
    pub providers: BTreeMap<String, bool>,
    /// The apps whose notifications the user has turned off or on, by their IDs or else their names.
    pub notifications: BTreeMap<String, bool>,
    pub do_not_disturb: bool,
}

impl Choices {
    pub fn choose(&mut self, home: Option<String>) {
        self.home = home;
        self.times_chosen = self.times_chosen.wrapping_add(1);
    }

    pub fn choose_role(&mut self, role: &str, id: Option<String>) {
        self.roles.remove(role);
        self.roles.extend(id.map(|id| (role.to_owned(), id)));
        self.times_role_chosen = self.times_role_chosen.wrapping_add(1);
    }
}
