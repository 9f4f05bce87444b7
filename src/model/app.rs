//! An app, its windows and the ways to launch it, as screens and the search know them.

use serde::{Deserialize, Serialize};

use super::shortcut::Shortcut;

/// Who put an entry where it is.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum Installer {
    #[default]
    PackageManager,
    Administrator,
    User,
}

/// What a screen or a search needs to know about an entry.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct App {
    pub id: String,
    pub name: String,
    /// Empty if `name` is the untranslated one.
    pub original_name: String,
    pub generic_names: Vec<String>,
    /// One to a line, translated and not.
    pub keywords: String,
    pub comment: String,
    pub icon: String,
    pub categories: Vec<String>,
    pub actions: Vec<Action>,
    /// The file name of the program.
    pub program: String,
    /// `Exec`, as written.
    pub command: String,
    /// The file's path, for people to read.
    pub file: String,
    pub package: Option<Package>,
    pub installer: Installer,
    pub single_window: bool,
    pub startup_notify: Option<bool>,
    pub shortcut: Option<Box<Shortcut>>,
}

impl App {
    /// What it is, as the JSON has it. An ordinary app has none.
    pub fn source(&self) -> Option<&'static str> {
        self.shortcut.as_ref().map(|_| "shortcut")
    }

    /// Whether it is there to look after the system, and so is seldom opened.
    pub fn is_system_tool(&self) -> bool {
        let is_in_any = |categories: &[&str]| categories.iter().any(|one| self.is_in(one));
        is_in_any(&[
            "System",
            "Settings",
            "Monitor",
            "TerminalEmulator",
            "ConsoleOnly",
        ]) && !is_in_any(&["FileManager", "PackageManager", "Game", "Emulator"])
    }

    pub fn is_in(&self, category: &str) -> bool {
        self.categories.iter().any(|own| own == category)
    }
}

/// How a sandboxed app was installed.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Package {
    Flatpak,
    Snap,
}

impl Package {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flatpak => "Flatpak",
            Self::Snap => "Snap",
        }
    }
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Action {
    pub id: String,
    pub name: String,
    pub command: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct AppList<A = App> {
    /// In alphabetical order.
    pub apps: Vec<A>,
    pub favourites: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct OpenWindow {
    pub key: u32,
    /// Its app's.
    pub id: Option<String>,
    pub title: String,
    pub active: bool,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct LaunchOptions {
    pub action: Option<String>,
    /// Start a copy even if the app has a window.
    pub new: bool,
    /// Stop the heavy app that is in the way.
    pub replace: bool,
    /// The caller needs a process to wait for, so neither raise a window nor use D-Bus activation.
    pub wait: bool,
    pub activation_token: Option<String>,
    pub reason: Option<String>,
}
