//! The conventions by which apps name their windows.

use std::sync::Arc;

use super::command::Command;
use crate::model::Package;
use crate::model::id::without_suffix;
use crate::storage::catalog::Entry;

const VENDORS: [&str; 6] = ["debian-", "fedora-", "gnome-", "kde-", "kde4-", "mozilla-"];
const SUFFIXES: [&str; 17] = [
    ".appimage",
    ".bin",
    ".desktop",
    ".exe",
    ".jar",
    ".js",
    ".pl",
    ".py",
    ".rb",
    ".real",
    ".sh",
    ".x86-64",
    "-bin",
    "-server",
    "-stable",
    "-wrapped",
    "-wrapper",
];
/// At the end of a reverse-DNS name, these say nothing of the app.
const GENERIC: [&str; 6] = [
    "app",
    "application",
    "client",
    "desktop",
    "launcher",
    "main",
];

/// How well an entry explains a name, best first.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
enum Fit {
    /// No other kind of entry makes such a name.
    Own,
    IdAndClass,
    Class,
    Id,
    LikeId,
    LikeProgram,
}

/// A window name that follows from an entry's arguments.
enum Shortcut {
    SteamGame(String),
    /// Chromium's. Its name has the app's key or address, and on Wayland also the profile.
    WebApp {
        name: String,
        profile: String,
    },
}

struct Clues {
    entry: Arc<Entry>,
    command: Command,
    shortcut: Option<Shortcut>,
    /// The stems of its ID and class.
    id_stems: Vec<String>,
    program_stem: String,
}

pub struct WindowNames(Vec<Clues>);

/// The entries that could explain a window's names.
#[derive(Clone, Debug, Default)]
pub struct NameMatches {
    pub fitting: Vec<Arc<Entry>>,
    /// The one that fits better than the rest.
    pub best: Option<Arc<Entry>>,
}

fn is_reverse_dns(name: &str) -> bool {
    name.matches('.').count() >= 2
}

/// Without the differences of case and spacing, and the suffixes of scripts and wrappers.
fn tidied(name: &str) -> String {
    let name = name.to_lowercase().replace(['_', ' '], "-");
    let mut rest = name.trim_start_matches('.');
    while let Some(shorter) = SUFFIXES.iter().find_map(|suffix| rest.strip_suffix(suffix)) {
        rest = shorter;
    }
    rest.to_owned()
}

/// The part that names the app, as in "org.example.LeafView", "gnome-leafview" and "leafview.py".
fn stem(name: &str) -> String {
    let tidy = tidied(name);
    let mut rest = tidy.as_str();
    if is_reverse_dns(name) {
        let is_telling =
            |part: &&str| !GENERIC.contains(part) && part.contains(char::is_alphabetic);
        rest = rest.rsplit('.').find(is_telling).unwrap_or(rest);
    }
    VENDORS
        .iter()
        .find_map(|vendor| rest.strip_prefix(vendor))
        .unwrap_or(rest)
        .replace('-', "")
}

impl Shortcut {
    fn of(command: &Command) -> Option<Self> {
        let in_link = |word: &String| {
            let rest = word
                .strip_prefix("steam://rungameid/")
                .or(word.strip_prefix("steam://run/"))?;
            rest.split('/').next().map(str::to_owned)
        };
        let game = command.arguments.iter().find_map(in_link);
        if let Some(number) = game.or_else(|| command.value_of("-applaunch").map(str::to_owned)) {
            return Some(Self::SteamGame(format!("steam_app_{number}")));
        }
        let by_address = || {
            let address =
                glib::Uri::parse(command.value_of("--app")?, glib::UriFlags::ENCODED).ok()?;
            Some(
                format!("{}_{}", address.host().unwrap_or_default(), address.path())
                    .replace('/', "_"),
            )
        };
        let name = command
            .value_of("--app-id")
            .filter(|key| key.len() == 32)
            .map(str::to_owned)
            .or_else(by_address)?;
        let profile = command
            .value_of("--profile-directory")
            .unwrap_or("Default")
            .replace(' ', "_");
        Some(Self::WebApp {
            name: name.trim_matches('_').to_owned(),
            profile,
        })
    }

    fn makes(&self, window: &str) -> bool {
        match self {
            Self::SteamGame(name) => name == window,
            Self::WebApp { name, profile } => {
                let on_x11 = window.strip_prefix("crx_").unwrap_or(window);
                let without_profile = window
                    .strip_suffix(profile.as_str())
                    .and_then(|rest| rest.strip_suffix('-'));
                let on_wayland = without_profile.and_then(|rest| Some(rest.split_once('-')?.1));
                [Some(on_x11), on_wayland]
                    .into_iter()
                    .flatten()
                    .any(|own| own.trim_matches('_') == name)
            }
        }
    }
}

impl Clues {
    fn of(entry: &Arc<Entry>) -> Self {
        let command = entry.exec.as_ref().map(Command::of).unwrap_or_default();
        let id = without_suffix(entry.id());
        // A Snap's entry is called "package_app".
        let in_snap = id
            .split_once('_')
            .filter(|_| entry.app.package == Some(Package::Snap))
            .map(|(_, app)| app);
        let ids = [Some(id), in_snap, entry.wm_class.as_deref()];
        Self {
            entry: entry.clone(),
            shortcut: Shortcut::of(&command),
            id_stems: ids.into_iter().flatten().map(stem).collect(),
            program_stem: stem(&command.program),
            command,
        }
    }

    fn fit(&self, name: &str, name_stem: &str) -> Option<Fit> {
        let entry = &self.entry;
        let id = without_suffix(entry.id());
        let is_id = id.eq_ignore_ascii_case(name) || entry.id().eq_ignore_ascii_case(name);
        let is_class = entry
            .wm_class
            .as_ref()
            .is_some_and(|class| class.eq_ignore_ascii_case(name));
        // Two makers' apps may well end in the same word.
        let is_of_other_maker =
            is_reverse_dns(name) && is_reverse_dns(id) && tidied(name) != tidied(id);
        if self
            .shortcut
            .as_ref()
            .is_some_and(|shortcut| shortcut.makes(name))
            || (entry.terminal && is_id)
        {
            Some(Fit::Own)
        } else if is_class {
            Some(if is_id { Fit::IdAndClass } else { Fit::Class })
        } else if is_id {
            Some(Fit::Id)
        } else if entry.was_called(name) {
            Some(Fit::LikeId)
        } else if is_of_other_maker || name_stem.is_empty() || self.shortcut.is_some() {
            None
        } else if self.id_stems.iter().any(|own| own == name_stem) {
            Some(Fit::LikeId)
        } else {
            let is_its_program =
                self.program_stem == name_stem && !self.command.has_subject() && !entry.terminal;
            is_its_program.then_some(Fit::LikeProgram)
        }
    }
}

impl WindowNames {
    pub fn new<'a>(entries: impl Iterator<Item = &'a Arc<Entry>>) -> Self {
        Self(
            entries
                .filter(|entry| !entry.hidden && entry.fault.is_none())
                .filter(|entry| entry.app.shortcut.is_none())
                .map(Clues::of)
                .collect(),
        )
    }

    /// `names` is a window's app ID, or both parts of its `WM_CLASS`.
    pub fn explain(&self, names: &[String]) -> NameMatches {
        // On X11 a web app's window also bears the browser's class, but is not the browser.
        let count = if names.first().is_some_and(|name| name.starts_with("crx_")) {
            1
        } else {
            names.len()
        };
        let names: Vec<_> = names[..count]
            .iter()
            .filter(|name| !name.is_empty())
            .map(|name| (name, stem(name)))
            .collect();
        let mut ranked = Vec::new();
        for clues in &self.0 {
            let fits = names
                .iter()
                .enumerate()
                .filter_map(|(place, (name, stem))| Some((clues.fit(name, stem)?, place)));
            if let Some(fit) = fits.min() {
                let arguments = (
                    clues.command.has_subject(),
                    !clues.command.arguments.is_empty(),
                );
                ranked.push(((fit, clues.entry.no_display, arguments), clues));
            }
        }
        ranked.sort_by_key(|(rank, clues)| (*rank, clues.entry.id()));
        let best = ranked.first().filter(|(best, first)| {
            let mut equals = ranked.iter().take_while(|(rank, _)| rank == best);
            equals.all(|(_, other)| {
                other.command == first.command && other.entry.app.package == first.entry.app.package
            })
        });
        NameMatches {
            best: best.map(|(_, clues)| clues.entry.clone()),
            fitting: ranked
                .iter()
                .map(|(_, clues)| clues.entry.clone())
                .collect(),
        }
    }
}

/// Whether the entry says what its window will be called.
pub fn foretells_its_window(entry: &Arc<Entry>) -> bool {
    !entry.terminal && (entry.wm_class.is_some() || Clues::of(entry).shortcut.is_some())
}

/// Whether `entry` starts the program of `plain` in a way of its own, such as with another profile.
pub fn is_variant_of(entry: &Arc<Entry>, plain: &Arc<Entry>) -> bool {
    let [own, other] = [entry, plain].map(Clues::of);
    !own.program_stem.is_empty()
        && own.program_stem == other.program_stem
        && !other.command.has_subject()
        && (own.command.has_subject() || other.command.arguments.is_empty())
        && entry.app.command != plain.app.command
}
