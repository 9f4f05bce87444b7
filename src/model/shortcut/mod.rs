//! Shortcuts: entries that name a file, an address or an app's action, and no program.
//!
//! The target is always a URI. An action's is `application://ID#ACTION`.

mod dropped;

use std::collections::BTreeMap;

pub use dropped::{DROP_TYPES, from_drop};
use serde::{Deserialize, Serialize};

use super::id::SUFFIX;
use super::text::{fold, plain};
use super::uri;
use crate::tr;

/// Every shortcut's ID starts with this.
pub const PREFIX: &str = "shortcut-";
/// In characters, of a name that the user types.
pub const MAX_NAME: usize = 100;
const MAX_URI: usize = 16 * 1024;
/// So much of the target's name goes into the ID.
const MAX_SLUG: usize = 24;
const ACTION_SCHEME: &str = "application://";

/// What an [`App`](super::App) has in addition if it is a shortcut.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Shortcut {
    pub uri: String,
    /// As it was when the shortcut was made. Opening it finds the type out anew.
    pub mime_type: String,
    /// False for one that an administrator ships, which the user can only hide.
    pub is_own: bool,
    /// Its entry names no icon, so the file's thumbnail or its type's icon serves.
    pub has_type_icon: bool,
}

/// Why a shortcut's file cannot be opened now.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Absence {
    Gone,
    /// Its disk or share does not answer.
    Silent,
}

/// What is known of the shortcuts' files.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct FileStates {
    /// By the shortcut's ID.
    pub absent: BTreeMap<String, Absence>,
    /// Rises when a thumbnail has been made or removed.
    pub thumbnails: u64,
}

/// A shortcut that is to be added.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct NewShortcut {
    uri: String,
    /// Without it, the shortcut is named after its target.
    name: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum ShortcutEdit {
    /// For a target that has a shortcut already, it can only rename that.
    Add(NewShortcut),
    Rename {
        id: String,
        name: String,
    },
    Remove(String),
    /// Brings back one that was removed during this login.
    Restore(String),
}

impl Absence {
    /// Short enough to stand beneath a name.
    pub fn label(self) -> String {
        match self {
            Self::Gone => tr!("Missing"),
            Self::Silent => tr!("No answer"),
        }
    }
}

/// One line, or `None` if nothing is left.
pub fn tidy_name(name: &str) -> Option<String> {
    Some(plain(name).trim().to_owned()).filter(|name| !name.is_empty())
}

/// The app's ID and the action's, if the URI names an action.
pub fn action_in(uri: &str) -> Option<(String, String)> {
    let (app, action) = uri.strip_prefix(ACTION_SCHEME)?.split_once('#')?;
    Some((uri::unescaped(app), uri::unescaped(action)))
}

impl NewShortcut {
    /// `None` if `target` is no URI, or far too long for one.
    pub fn new(target: &str, name: Option<&str>) -> Option<Self> {
        let target = target.trim();
        let is_usable = target.len() <= MAX_URI && !target.contains(char::is_control);
        let scheme = uri::scheme(target).filter(|_| is_usable)?;
        // One file has one spelling, and so one shortcut.
        let uri = match uri::local_path(target) {
            Some(path) if !target.contains('#') => uri::of_path(&path)?,
            None if scheme == "file" => return None,
            _ => target.replace(' ', "%20"),
        };
        let name = name.and_then(tidy_name);
        Some(Self { uri, name })
    }

    pub fn of_action(app: &str, action: &str, name: Option<&str>) -> Self {
        let escaped = |part| glib::Uri::escape_string(part, None, false);
        Self {
            uri: format!("{ACTION_SCHEME}{}#{}", escaped(app), escaped(action)),
            name: name.and_then(tidy_name),
        }
    }

    pub fn uri(&self) -> &str {
        &self.uri
    }

    pub fn given_name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// It follows from the target alone, so a screen knows it before the shortcut is saved.
    pub fn id(&self) -> String {
        let name = action_in(&self.uri).map_or_else(|| uri::name_of(&self.uri), |action| action.1);
        let name: String = fold(&name).chars().take(MAX_SLUG).collect();
        let words = name.split(|character: char| !character.is_ascii_alphanumeric());
        let slug: String = (words.filter(|word| !word.is_empty()))
            .flat_map(|word| [word, "-"])
            .collect();
        let checksum = crc32fast::hash(self.uri.as_bytes());
        format!("{PREFIX}{slug}{checksum:08x}{SUFFIX}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(target: &str) -> String {
        NewShortcut::new(target, None).unwrap().id()
    }

    #[test]
    fn one_target_has_one_id_which_is_safe_as_a_files_name() {
        assert_eq!(id("file:///a/%62%20c/"), id("file://localhost/a/b c"));
        assert_ne!(id("file:///a/b"), id("file:///c/b"));
        let odd = id("file:///..%20%24(R%C3%A9sum%C3%A9)%FF.pdf");
        assert!(odd.starts_with("shortcut-resume-pdf-"), "{odd}");
    }

    #[test]
    fn only_a_uri_of_one_line_is_a_target() {
        let long = format!("https://example.org/{}", "a".repeat(MAX_URI));
        for target in ["", "words", "https://a\nExec=b", "file://other/a", &long] {
            assert_eq!(NewShortcut::new(target, None), None, "{target}");
        }
    }

    #[test]
    fn an_action_comes_back_from_its_uri() {
        let shortcut = NewShortcut::of_action("a#b.desktop", "New Window", None);
        let parts = ("a#b.desktop".into(), "New Window".into());
        assert_eq!(action_in(shortcut.uri()), Some(parts));
    }
}
