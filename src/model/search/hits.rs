//! The results that are no apps: actions, open windows, commands, settings, files, addresses, and
//! what providers answer.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::spelling::starts_a_word;
use crate::model::settings::{Abilities, Key, Page};
use crate::model::shortcut::NewShortcut;
use crate::model::text::{fold, plain};
use crate::model::{App, Power, uri};
use crate::tr;

/// Only the best apps' actions are looked at.
const MAX_APPS: usize = 30;
/// In bytes, so that one ideograph is enough.
const SHORTEST_QUERY: usize = 3;

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Hit {
    pub subject: Subject,
    /// Its heading.
    pub section: String,
    pub title: String,
    pub text: String,
    pub icon: String,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Subject {
    Action {
        app: String,
        action: String,
    },
    Window {
        app: Option<String>,
        key: u32,
    },
    /// With no key, it is the page itself.
    Setting {
        page: Page,
        key: Option<Key>,
    },
    Command(Power),
    /// Each of these four has a URI to open.
    Address(String),
    Path(String),
    RecentFile(String),
    Web(String),
    Answer {
        app: String,
        result: String,
        /// What picking it puts on the clipboard.
        copy: Option<String>,
        /// That text is a character or two, and makes the best icon.
        is_symbol: bool,
    },
}

impl Hit {
    pub const PER_SECTION: usize = 4;

    pub fn app(&self) -> Option<&str> {
        match &self.subject {
            Subject::Action { app, .. } | Subject::Answer { app, .. } => Some(app),
            Subject::Window { app, .. } => app.as_deref(),
            _ => None,
        }
    }

    /// For one that opens in its default app.
    pub fn uri(&self) -> Option<&str> {
        match &self.subject {
            Subject::Address(uri)
            | Subject::Path(uri)
            | Subject::RecentFile(uri)
            | Subject::Web(uri) => Some(uri),
            _ => None,
        }
    }

    /// `as_subject` tells a typed path from a recent file.
    pub fn of_file(
        as_subject: fn(String) -> Subject,
        path: &Path,
        icon: String,
        home: &Path,
    ) -> Option<Self> {
        let (file, folder) = (uri::of_path(path)?, path.parent().and_then(uri::of_path));
        let (title, subject) = (uri::name_of(&file), as_subject(file));
        Some(Self {
            section: match subject {
                Subject::RecentFile(_) => tr!("Recent files"),
                _ => tr!("Files and folders"),
            },
            subject,
            title,
            text: folder
                .map(|folder| uri::for_people(&folder, home))
                .unwrap_or_default(),
            icon,
        })
    }

    /// For one that can be put on the grid.
    pub fn shortcut(&self) -> Option<NewShortcut> {
        match &self.subject {
            Subject::Action { app, action } => Some(NewShortcut::of_action(app, action, None)),
            // File managers name their results by their URIs.
            Subject::Answer { result, .. } if uri::local_path(result).is_some() => {
                NewShortcut::new(result, None)
            }
            Subject::Web(_) => None,
            _ => NewShortcut::new(self.uri()?, None),
        }
    }

    /// Whether both stand under one heading.
    pub fn is_beside(&self, other: &Self) -> bool {
        match (&self.subject, &other.subject) {
            (Subject::Answer { app, .. }, Subject::Answer { app: others, .. }) => app == others,
            (own, others) => std::mem::discriminant(own) == std::mem::discriminant(others),
        }
    }
}

/// A letter or two would bring only noise.
pub fn seeks_more_than_apps(query: &str) -> bool {
    query.trim().len() >= SHORTEST_QUERY || is_path(query)
}

pub fn is_path(query: &str) -> bool {
    uri::of_typed_path(query, Path::new("/")).is_some()
}

/// Both are folded.
fn has(text: &str, word: &str) -> bool {
    starts_a_word(text, word) || (!word.is_ascii() && text.contains(word))
}

/// A query for short texts, in which each of its words must start one.
pub struct Words(String);

impl Words {
    /// `None` if the query is too short for that, or is a path.
    pub fn of(query: &str) -> Option<Self> {
        (seeks_more_than_apps(query) && !is_path(query)).then(|| Self(fold(query)))
    }

    pub fn are_in(&self, text: &str) -> bool {
        // "wifi" is to find "Wi-Fi".
        let text = fold(text);
        let text = format!("{text} {}", text.replace('-', ""));
        self.0.split_whitespace().all(|word| has(&text, word))
    }
}

/// Those of the power menu's `options` that the query names.
pub fn commands(query: &str, options: &[Power]) -> Vec<Hit> {
    let Some(words) = Words::of(query) else {
        return Vec::new();
    };
    // Each phrase counts by itself, so that "turn down" is not made of two.
    let is_named = |action: &&Power| {
        let phrases = format!("{};{}", action.title(), action.keywords());
        phrases.split(';').any(|phrase| words.are_in(phrase))
    };
    let hit = |&action: &Power| Hit {
        subject: Subject::Command(action),
        section: tr!("Power"),
        title: action.title(),
        text: String::new(),
        icon: match action {
            Power::Lock => "system-lock-screen",
            Power::LogOut => "system-log-out",
            Power::Suspend => "system-suspend",
            Power::Restart => "system-reboot",
            Power::PowerOff => "system-shutdown",
        }
        .into(),
    };
    options.iter().filter(is_named).map(hit).collect()
}

/// If the query is an address.
pub fn address(query: &str) -> Option<Hit> {
    let address = uri::of_typed_address(query)?;
    Some(Hit {
        section: tr!("Address"),
        title: plain(query.trim()),
        text: tr!("Open this address"),
        icon: uri::icon_for_scheme(&uri::scheme(&address)?).into(),
        subject: Subject::Address(address),
    })
}

/// The pages and the controls of the settings that a machine with these `abilities` has.
pub fn settings(query: &str, abilities: Abilities) -> Vec<Hit> {
    let Some(words) = Words::of(query) else {
        return Vec::new();
    };
    let hit = |page, key, title, text| Hit {
        subject: Subject::Setting { page, key },
        section: tr!("Settings"),
        title,
        text,
        icon: crate::APP_ID.into(),
    };
    let pages = Page::ALL
        .into_iter()
        .filter(|page| abilities.has(page.need()));
    let pages = pages.map(|page| {
        (
            hit(page, None, page.title(), page.summary()),
            page.keywords(),
        )
    });
    let controls = Key::ALL.iter().filter_map(|key| {
        let control = key.setting().control?;
        let is_there = abilities.has(control.need) && abilities.has(control.page.need());
        is_there.then(|| {
            hit(
                control.page,
                Some(*key),
                (control.title)(),
                control.page.title(),
            )
        })
    });
    let (mut all, mut by_keyword) = (Vec::new(), Vec::new());
    for (hit, keywords) in pages {
        let shown = format!("{} {}", hit.title, hit.text);
        if words.are_in(&shown) {
            all.push(hit);
        } else if words.are_in(&format!("{shown} {keywords}")) {
            by_keyword.push(hit);
        }
    }
    all.extend(controls.filter(|hit| words.are_in(&hit.title)));
    all.extend(by_keyword);
    all.truncate(Hit::PER_SECTION);
    all
}

/// The actions of the apps that were `found`, and the windows, each with its key, title and app.
pub fn nearby<'a>(
    query: &str,
    found: impl Iterator<Item = &'a App>,
    windows: impl Iterator<Item = (u32, &'a str, Option<&'a App>)>,
) -> Vec<Hit> {
    if !seeks_more_than_apps(query) {
        return Vec::new();
    }
    let query = fold(query);
    // Its app's name may supply some of the words, but not all: the app itself is a result already.
    let matches = |title: &str, app: &str| {
        let (title, app) = (fold(title), fold(app));
        let mut words = query.split_whitespace();
        words.clone().any(|word| has(&title, word))
            && words.all(|word| has(&title, word) || has(&app, word))
    };
    let actions = found
        .take(MAX_APPS)
        .flat_map(|app| app.actions.iter().map(move |action| (app, action)))
        .filter(|(app, action)| matches(&action.name, &app.name))
        .map(|(app, action)| Hit {
            subject: Subject::Action {
                app: app.id.clone(),
                action: action.id.clone(),
            },
            section: tr!("Actions"),
            title: plain(&action.name),
            text: plain(&app.name),
            icon: app.icon.clone(),
        });
    let windows = windows
        .filter(|(_, title, app)| matches(title, app.map_or("", |app| &app.name)))
        .map(|(key, title, app)| Hit {
            subject: Subject::Window {
                app: app.map(|app| app.id.clone()),
                key,
            },
            section: tr!("Open windows"),
            title: title.to_owned(),
            text: app.map(|app| plain(&app.name)).unwrap_or_default(),
            icon: app.map(|app| app.icon.clone()).unwrap_or_default(),
        });
    actions
        .take(Hit::PER_SECTION)
        .chain(windows.take(Hit::PER_SECTION))
        .collect()
}
