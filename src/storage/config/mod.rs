//! `config.toml`, the administrator's and the user's. Mistakes are reported by file, line and key.

pub mod lock_settings;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml_edit::{Document, DocumentMut, Item, TableLike};

use super::{Error, file};
use crate::model::encoding;
use crate::model::lock::LockShows;
use crate::model::policy::{Policy, Rules};
use crate::model::search::WebSearch;
use crate::model::settings::{Key, Value, Values};
use crate::model::text::plain;
use crate::platform::files::{self, dirs};
use crate::platform::keyboard_layouts;
use crate::platform::process::host;
use crate::storage::catalog::exec::Exec;

pub const WALLPAPERS: [&str; 4] = ["dusk", "lagoon", "forest", "dunes"];
/// A file with more mistakes than this is hardly a configuration, and the rest are only counted.
const MAX_MISTAKES: usize = 20;

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Config {
    pub policy: Policy,
    /// The terminal's command line, to which an app's is appended.
    pub terminal: Option<Vec<String>>,
    /// Unset, it is on only in a Doorsill session.
    pub autostart: Option<bool>,
    pub wallpaper: Wallpaper,
    pub sizes: Sizes,
    pub badges: Option<bool>,
    pub input: InputSettings,
    pub primary: Option<String>,
    /// Unset, it shows in a Doorsill session, unless that is on a television.
    pub status_bar: Option<bool>,
    pub session: SessionSettings,
    pub lock_shows: LockShows,
    /// Every key that is set. The fields above hold some of them in a handier form.
    pub values: Values,
    pub mistakes: Vec<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct SessionSettings {
    /// In seconds; 0 is never.
    pub blank_after: u32,
    /// Unset, it is on where the user can type a password.
    pub auto_lock: Option<bool>,
    pub lock_at_start: bool,
}

/// What is unset follows the screen.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Sizes {
    pub icon: Option<i32>,
    pub columns: Option<i32>,
    pub rows: Option<i32>,
    pub television: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct InputSettings {
    pub gamepad: bool,
    pub guide_is_home: bool,
    /// Unset, it shows where there is a touch screen.
    pub home_bar: Option<bool>,
}

impl Default for InputSettings {
    fn default() -> Self {
        Self {
            gamepad: true,
            guide_is_home: true,
            home_bar: None,
        }
    }
}

impl Default for SessionSettings {
    fn default() -> Self {
        Self {
            blank_after: 600,
            auto_lock: None,
            lock_at_start: false,
        }
    }
}

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Wallpaper {
    /// Its place in [`WALLPAPERS`].
    Bundled(usize),
    /// A path that we can open.
    Photo(String),
}

impl Default for Wallpaper {
    fn default() -> Self {
        Self::Bundled(0)
    }
}

impl Wallpaper {
    fn named(setting: &str) -> Option<Self> {
        if let Some(place) = WALLPAPERS.iter().position(|name| *name == setting) {
            return Some(Self::Bundled(place));
        }
        let path = host::local(&dirs::home().join(dirs::expand_tilde(setting))).into_owned();
        path.to_str()
            .filter(|_| path.is_file())
            .map(|path| Self::Photo(path.to_owned()))
    }
}

pub fn user_file() -> PathBuf {
    dirs::our_config().join("config.toml")
}

/// Every place for the file, in the order of reading: later settings win, and policies add up.
pub fn paths() -> Vec<PathBuf> {
    let administrators = dirs::system_config()
        .into_iter()
        .rev()
        .map(|folder| folder.join("doorsill/config.toml"));
    administrators.chain([user_file()]).collect()
}

impl Config {
    pub fn shows_badges(&self) -> bool {
        self.badges.unwrap_or(true)
    }

    pub fn load() -> Self {
        let mut config = Self::default();
        let paths = paths();
        for (index, path) in paths.iter().enumerate() {
            match files::read(&host::local(path), files::MIB) {
                // A link that leads nowhere is a policy that has gone missing, so it is a mistake.
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                    ) && host::read_link(path).is_none() => {}
                bytes => config.read(path, bytes, index + 1 < paths.len()),
            }
        }
        config
    }

    fn read(&mut self, path: &Path, bytes: io::Result<Vec<u8>>, administrators: bool) {
        let guessed = bytes.as_deref().ok().and_then(encoding::first_guessed_line);
        self.mistakes.extend(
            guessed.map(|line| format!("{}:{line}: {}", path.display(), encoding::NOT_UTF8)),
        );
        let text = bytes.map(|bytes| encoding::decode(&bytes).into_owned());
        let rules = Rules {
            file: path.to_owned(),
            administrators,
            ..Rules::default()
        };
        let mut reader = Reader {
            config: self,
            rules,
            text: text.as_deref().unwrap_or_default(),
            mistakes: 0,
        };
        match text.as_deref().map(Document::parse) {
            Ok(Ok(document)) => reader.document(document.as_table()),
            Ok(Err(error)) => reader.syntax_error(&error),
            Err(error) => reader.report(
                |_| format!("{}: {}", path.display(), files::cause(error)),
                true,
            ),
        }
        let Reader {
            rules, mistakes, ..
        } = reader;
        self.policy.files.push(rules);
        if let more @ 1.. = mistakes.saturating_sub(MAX_MISTAKES) {
            self.mistakes
                .push(format!("{}: and {more} more mistakes", path.display()));
        }
        if mistakes > 0 {
            let strict = self.session;
            lock_settings::strengthen(&mut self.session, text.as_deref().ok());
            lock_settings::show_changes(&strict, &self.session, &mut self.values);
            if text
                .as_deref()
                .map_or(true, lock_settings::mentions_lock_shows)
            {
                self.lock_shows = LockShows::Nothing;
                self.values
                    .set(Key::LockShows, Value::Text("nothing".into()));
            }
        }
    }
}

struct Reader<'a> {
    config: &'a mut Config,
    rules: Rules,
    text: &'a str,
    mistakes: usize,
}

impl Reader<'_> {
    /// A mistake that may hide a rule makes an administrator's file refuse everything.
    /// Only those that are kept are put into words, since finding the line means counting through
    /// the file.
    fn report(&mut self, mistake: impl Fn(&Self) -> String, may_hide_a_rule: bool) {
        if may_hide_a_rule && self.rules.administrators && self.rules.broken.is_none() {
            self.rules.broken = Some(mistake(self));
        }
        self.mistakes += 1;
        if self.mistakes <= MAX_MISTAKES {
            let sentence = mistake(self);
            self.config.mistakes.push(sentence);
        }
    }

    fn line_number(&self, span: Option<Range<usize>>) -> usize {
        self.text
            .bytes()
            .take(span.map_or(0, |span| span.start))
            .filter(|&byte| byte == b'\n')
            .count()
            + 1
    }

    fn mistake(
        &mut self,
        span: Option<Range<usize>>,
        key: &str,
        cause: &str,
        may_hide_a_rule: bool,
    ) {
        let sentence = |reader: &Self| {
            let (file, line) = (
                reader.rules.file.display(),
                reader.line_number(span.clone()),
            );
            format!("{file}:{line}: {}: {}", plain(key), plain(cause))
        };
        self.report(sentence, may_hide_a_rule);
    }

    fn syntax_error(&mut self, error: &toml_edit::TomlError) {
        // The fault may lie lines below its key, inside a list.
        let above: Vec<_> = self
            .text
            .lines()
            .take(self.line_number(error.span()))
            .map(str::trim)
            .collect();
        let mut keys = above
            .iter()
            .rev()
            .filter(|line| !line.is_empty() && !line.starts_with(['#', '"', '\'', ']']));
        let key = keys
            .next()
            .and_then(|line| line.split('=').next())
            .unwrap_or_default()
            .trim();
        self.mistake(error.span(), key, error.message().trim(), true);
    }

    fn document(&mut self, document: &dyn TableLike) {
        let span_of =
            |table: &dyn TableLike, key: &str| table.key(key).and_then(toml_edit::Key::span);
        for (name, item) in document.iter() {
            let keys: Vec<_> = Key::of_table(name).collect();
            let Some(table) = item.as_table_like().filter(|_| !keys.is_empty()) else {
                let cause = format!(
                    "expected one of the tables [{}]",
                    Key::tables().join("], [")
                );
                self.mistake(span_of(document, name), name, &cause, true);
                continue;
            };
            for (key, value) in table.iter() {
                let is_this = |known: &Key| known.setting().name == key;
                let (cause, may_hide_a_rule) = match keys.iter().copied().find(is_this) {
                    Some(known) => (self.setting(known, value).err(), name == "policy"),
                    None => {
                        let names: Vec<_> = keys.iter().map(|key| key.setting().name).collect();
                        let cause = format!("unknown key; [{name}] has {}", names.join(", "));
                        let is_a_rule = Key::of_table("policy").any(|rule| is_this(&rule));
                        (Some(cause), name == "policy" || is_a_rule)
                    }
                };
                if let Some(cause) = cause {
                    self.mistake(
                        span_of(table, key),
                        &format!("{name}.{key}"),
                        &cause,
                        may_hide_a_rule,
                    );
                }
            }
        }
    }

    fn setting(&mut self, key: Key, item: &Item) -> Result<(), String> {
        let value = value_of(item);
        check(key, value.as_ref())?;
        let Some(value) = value else { return Ok(()) };
        let Self { config, rules, .. } = self;
        let flag = value.as_flag();
        match (key, value.clone()) {
            (Key::Allow, Value::List(list)) => rules.allow = Some(list),
            (Key::Deny, Value::List(list)) => rules.deny = list,
            (Key::Log, Value::List(list)) => rules.log = list,
            (Key::Locked, Value::Flag(is_on)) => rules.locked = is_on,
            (Key::Terminal, Value::Text(line)) => {
                config.terminal = Some(command(Exec::parse(&line)?.words().to_vec())?)
            }
            (Key::Terminal, Value::List(words)) => config.terminal = Some(command(words)?),
            (Key::Autostart, _) => config.autostart = flag,
            (Key::Wallpaper, Value::Text(name)) => {
                let cause = || format!("neither a file nor one of {}", WALLPAPERS.join(", "));
                config.wallpaper = Wallpaper::named(&name).ok_or_else(cause)?;
            }
            (Key::IconSize, Value::Number(size)) => config.sizes.icon = Some(size as i32),
            (Key::Columns, Value::Number(count)) => config.sizes.columns = Some(count as i32),
            (Key::Rows, Value::Number(count)) => config.sizes.rows = Some(count as i32),
            (Key::Badges, _) => config.badges = flag,
            (Key::WebSearchAddress, Value::Text(address)) => WebSearch::check_address(&address)?,
            (Key::Primary, Value::Text(name)) => config.primary = Some(name),
            (Key::Television, Value::Flag(is_on)) => config.sizes.television = is_on,
            (Key::StatusBar, _) => config.status_bar = flag,
            (Key::Gamepad, Value::Flag(is_on)) => config.input.gamepad = is_on,
            (Key::GuideIsHome, Value::Flag(is_on)) => config.input.guide_is_home = is_on,
            (Key::HomeBar, _) => config.input.home_bar = flag,
            (Key::BlankAfter, Value::Number(time)) => config.session.blank_after = time as u32,
            (Key::AutoLock, _) => config.session.auto_lock = flag,
            (Key::LockAtStart, Value::Flag(is_on)) => config.session.lock_at_start = is_on,
            (Key::LockShows, Value::Text(word)) => {
                config.lock_shows = match &*word {
                    "apps" => LockShows::Apps,
                    "text" => LockShows::Text,
                    _ => LockShows::Nothing,
                };
            }
            _ => {}
        }
        config.values.set(key, value);
        Ok(())
    }
}

fn command(words: Vec<String>) -> Result<Vec<String>, &'static str> {
    Some(words)
        .filter(|words| !words.is_empty())
        .ok_or("it names no program")
}

/// `None` for a type that no key takes.
fn value_of(item: &Item) -> Option<Value> {
    let word = |item: &toml_edit::Value| Some(item.as_str()?.trim().to_owned());
    Some(match item.as_value()? {
        toml_edit::Value::Boolean(flag) => Value::Flag(*flag.value()),
        toml_edit::Value::Integer(number) => Value::Number(*number.value()),
        toml_edit::Value::String(text) => Value::Text(text.value().clone()),
        toml_edit::Value::Array(list) => Value::List(list.iter().map(word).collect::<Option<_>>()?),
        _ => return None,
    })
}

/// The check of the key's kind, and of what only this system can tell.
pub(crate) fn check(key: Key, value: Option<&Value>) -> Result<(), String> {
    key.setting().kind.check(value)?;
    let (Key::Layouts, Some(Value::List(all))) = (key, value) else {
        return Ok(());
    };
    let is_missing = |one: &&String| !one.parse().is_ok_and(|one| keyboard_layouts::exists(&one));
    match all.iter().find(is_missing) {
        Some(missing) => Err(format!("this system has no layout \"{missing}\"")),
        None => Ok(()),
    }
}

/// Sets or removes one key in the user's file, keeping its comments and layout.
pub(crate) fn set(key: Key, value: Option<Value>) -> Result<(), Error> {
    let (table, key) = (key.setting().table, key.setting().name);
    let value = value.map(|value| match value {
        Value::Flag(flag) => flag.into(),
        Value::Number(number) => number.into(),
        Value::Text(text) => text.into(),
        Value::List(list) => toml_edit::Value::from_iter(list),
    });
    let path = user_file();
    let unwritable = |error| Error::Unwritable(path.clone(), error);
    let _lock = file::lock(&path).map_err(unwritable)?;
    let text = match files::read_text(&path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            return Err(Error::Unreadable(path, error));
        }
        text => text.unwrap_or_default(),
    };
    let changed = with_setting(&text, table, key, value)
        .map_err(|cause| Error::Damaged(path.clone(), cause))?;
    file::replace(&path, &changed).map_err(unwritable)
}

fn with_setting(
    text: &str,
    table: &str,
    key: &str,
    value: Option<toml_edit::Value>,
) -> Result<String, String> {
    let mut document: DocumentMut = text
        .parse()
        .map_err(|error: toml_edit::TomlError| error.message().to_owned())?;
    let section = document.entry(table).or_insert_with(toml_edit::table);
    let section = section
        .as_table_like_mut()
        .ok_or_else(|| format!("{table} is not a table"))?;
    let mut orphaned = String::new();
    match (section.get_mut(key).and_then(Item::as_value_mut), value) {
        (Some(old), Some(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (None, Some(new)) => drop(section.insert(key, Item::Value(new))),
        (old, None) => {
            let after = old.and_then(|old| old.decor().suffix()?.as_str().map(str::to_owned));
            let above = section
                .key(key)
                .and_then(|key| key.leaf_decor().prefix()?.as_str());
            let lines = above
                .into_iter()
                .chain(after.as_deref())
                .flat_map(str::lines)
                .map(str::trim);
            orphaned = lines
                .filter(|line| line.starts_with('#'))
                .flat_map(|line| [line, "\n"])
                .collect();
            section.remove(key);
        }
    }
    // A removed key's comments move to the end.
    Ok(document.to_string() + &orphaned)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, administrators: bool) -> Config {
        let mut config = Config::default();
        config.read(Path::new("/c.toml"), Ok(text.into()), administrators);
        config
    }

    #[test]
    fn a_mistake_names_file_line_and_key() {
        let mistakes = [
            (
                "[policy]\n\nalow = []",
                "/c.toml:3: policy.alow: unknown key",
            ),
            (
                "[policy]\nlocked = \"yes\"",
                "/c.toml:2: policy.locked: expected true or false",
            ),
            (
                "[policy]\ndeny = [\n\"a\",\n\"b\" \"c\"]",
                "/c.toml:4: deny: ",
            ),
            ("# x\n[Policy]", "/c.toml:2: Policy: expected one of"),
            (
                "[grid]\ndeny = [\"a\"]",
                "/c.toml:2: grid.deny: unknown key",
            ),
        ];
        for (text, expected) in mistakes {
            let config = read(text, true);
            assert!(
                config.mistakes[0].starts_with(expected),
                "{:?}",
                config.mistakes
            );
            assert!(config.policy.check("a.desktop").is_err(), "{text}");
            assert!(
                read(text, false).policy.check("a.desktop").is_ok(),
                "{text}"
            );
        }
    }

    #[test]
    fn a_mistake_in_the_look_costs_only_its_key() {
        let config = read("[grid]\nicon_size = 9000\nwallpaper = \"dunes\"", true);
        assert_eq!(
            (config.mistakes.len(), config.sizes.icon, &config.wallpaper),
            (1, None, &Wallpaper::Bundled(3))
        );
        assert!(config.policy.check("a.desktop").is_ok());
        assert!(
            read("[grid]\nwallpaper = 'lagon'", false).mistakes[0]
                .contains(":2: grid.wallpaper: neither a file")
        );
    }

    #[test]
    fn a_mistake_or_an_unreadable_file_keeps_the_lock_at_the_start() {
        let text = "[session]\nlock_at_start = true\n[grid]\nwallpaper = \"lagoon";
        assert!(read(text, false).session.lock_at_start);
        let mut config = Config::default();
        let denied = io::ErrorKind::PermissionDenied.into();
        config.read(Path::new("/c.toml"), Err(denied), false);
        assert!(config.session.lock_at_start);
    }

    #[test]
    fn another_programs_file_gets_a_few_short_sentences_and_still_breaks_the_policy() {
        let keys: String = (0..5000).map(|at| format!("key{at} = 1\n")).collect();
        let config = read(&format!("[grid]\n{keys}[policy]\nalow = []"), true);
        assert_eq!(config.mistakes.len(), 21);
        assert_eq!(config.mistakes[20], "/c.toml: and 4981 more mistakes");
        let denial = config.policy.check("a.desktop").unwrap_err().to_string();
        assert!(denial.contains(":5003: policy.alow"), "{denial}");
        let long = "x".repeat(100_000);
        for text in [
            long.clone(),
            format!("{long} = 1"),
            format!("[grid]\n{long} = 1"),
        ] {
            assert!(read(&text, false).mistakes[0].len() < 1000);
        }
    }

    #[test]
    fn writes_keep_comments() {
        let text = "# mine\n[grid]\n# big\nicon_size = 96 # px\n";
        assert_eq!(
            with_setting(text, "grid", "icon_size", Some(64.into())).unwrap(),
            text.replace("96", "64")
        );
        assert_eq!(
            with_setting(text, "grid", "icon_size", None).unwrap(),
            "# mine\n[grid]\n# big\n# px\n"
        );
    }

    #[test]
    fn every_example_in_the_docs_is_valid() {
        let pages = [
            include_str!("../../../docs/configuration.md"),
            include_str!("../../../docs/kiosk.md"),
            include_str!("../../../docs/sessions.md"),
        ];
        for page in pages {
            let examples: Vec<_> = page
                .split("```toml\n")
                .skip(1)
                .map(|rest| rest.split("```").next().unwrap())
                .collect();
            assert!(!examples.is_empty());
            for example in examples {
                assert_eq!(read(example, true).mistakes, [""; 0]);
            }
        }
    }
}
