//! The one reader of key files: entries, `mimeapps.list` and `index.theme`.
//!
//! It uses the line tokeniser of `freedesktop-desktop-entry` alone, because that crate's whole-file
//! decoder rejects ordinary files. A line that cannot be read costs only itself.

use std::borrow::Cow;
use std::env;

use freedesktop_desktop_entry::{Line, parse_line};

/// More warnings than this say nothing new about a file.
const MAX_WARNINGS: usize = 5;

#[derive(Default)]
pub struct KeyFile<'a> {
    groups: Vec<Group<'a>>,
    pub warnings: Vec<String>,
}

pub struct Group<'a> {
    name: &'a str,
    pairs: Vec<Pair<'a>>,
}

struct Pair<'a> {
    key: &'a str,
    /// The place of its locale among the user's; `None` for the untranslated value.
    rank: Option<usize>,
    raw: &'a str,
    /// KDE's `[$e]`: the value holds environment variables.
    expands: bool,
}

impl<'a> KeyFile<'a> {
    /// Keeps only the translations for `locales`, which come best first.
    pub fn parse(text: &'a str, locales: &[String]) -> Self {
        let mut file = Self::default();
        let mut current = None;
        let mut known = std::collections::HashMap::new();
        for (index, line) in text.split('\n').enumerate() {
            match (parse_line(line.trim_start()), current) {
                (Ok(Line::Comment(_)), _) => {}
                (Ok(Line::Group(name)), _) => {
                    // KDE puts flags after the name: `[Desktop Entry][$i]`.
                    let name = name.split_once("][$").map_or(name, |(name, _)| name).trim();
                    current = Some(*known.entry(name).or_insert_with(|| {
                        file.groups.push(Group {
                            name,
                            pairs: Vec::new(),
                        });
                        file.groups.len() - 1
                    }));
                }
                (Ok(Line::Entry(key, value)), Some(group)) => {
                    file.groups[group].pairs.extend(pair(key, value, locales))
                }
                _ if file.warnings.len() >= MAX_WARNINGS || line.trim_start().starts_with(';') => {}
                (Ok(Line::Entry(..)), None) => file
                    .warnings
                    .push(format!("line {}: a key before any [group]", index + 1)),
                (Err(_), _) => file.warnings.push(format!(
                    "line {}: neither a [group] nor Key=value",
                    index + 1
                )),
            }
        }
        file
    }

    pub fn has_variables(&self) -> bool {
        self.groups
            .iter()
            .flat_map(|group| &group.pairs)
            .any(|pair| pair.expands)
    }

    pub fn groups(&self) -> impl Iterator<Item = (&'a str, &Group<'a>)> {
        self.groups.iter().map(|group| (group.name, group))
    }

    pub fn group(&self, name: &str) -> Option<&Group<'a>> {
        let exact = self.groups.iter().find(|group| group.name == name);
        exact.or_else(|| {
            self.groups
                .iter()
                .find(|group| group.name.eq_ignore_ascii_case(name))
        })
    }
}

fn pair<'a>(key: &'a str, value: &'a str, locales: &[String]) -> Option<Pair<'a>> {
    let (key, mut suffixes) = key.split_once('[').unwrap_or((key, ""));
    let mut rank = None;
    let mut expands = false;
    while let Some((suffix, rest)) = suffixes.split_once(']') {
        match suffix.strip_prefix('$') {
            Some(flags) => expands = flags.contains('e'),
            None => rank = Some(locales.iter().position(|locale| locale == suffix)?),
        }
        suffixes = rest.strip_prefix('[').unwrap_or_default();
    }
    Some(Pair {
        key: key.trim_end(),
        rank,
        raw: value.trim_ascii(),
        expands,
    })
}

impl<'a> Group<'a> {
    /// Of equal keys the last counts, as in GLib. A key in the wrong case counts if no other does.
    fn plain(&self, key: &str) -> Option<&Pair<'a>> {
        let mut alike = self
            .pairs
            .iter()
            .rev()
            .filter(|pair| pair.rank.is_none() && pair.key.eq_ignore_ascii_case(key));
        let last = alike.next()?;
        if last.key == key {
            Some(last)
        } else {
            alike.find(|pair| pair.key == key).or(Some(last))
        }
    }

    fn best_translation(&self, key: &str) -> Option<&Pair<'a>> {
        let translations = self
            .pairs
            .iter()
            .rev()
            .filter(|pair| pair.rank.is_some() && !pair.raw.is_empty());
        translations
            .filter(|pair| pair.key.eq_ignore_ascii_case(key))
            .min_by_key(|pair| pair.rank)
    }

    /// The untranslated value; an empty one counts as absent.
    pub fn string(&self, key: &str) -> Option<String> {
        self.plain(key)
            .map(Pair::text)
            .filter(|text| !text.is_empty())
    }

    pub fn translation(&self, key: &str) -> Option<String> {
        self.best_translation(key).map(Pair::text)
    }

    pub fn list(&self, key: &str) -> Option<Vec<String>> {
        self.plain(key).map(|pair| split_list(pair.raw))
    }

    pub fn translated_list(&self, key: &str) -> Option<Vec<String>> {
        self.best_translation(key).map(|pair| split_list(pair.raw))
    }

    /// A value that is one word, without the comment, quotes or semicolon that people add.
    pub fn word(&self, key: &str) -> Option<&'a str> {
        let value = self.plain(key)?.raw.split(['#', ';']).next()?;
        Some(value.trim().trim_matches(['"', '\''])).filter(|word| !word.is_empty())
    }

    /// `Err` holds a value that is neither true nor false.
    pub fn boolean(&self, key: &str) -> Result<Option<bool>, &'a str> {
        let Some(word) = self.word(key) else {
            return Ok(None);
        };
        let is_one_of =
            |words: [&str; 4]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
        match (
            is_one_of(["true", "1", "yes", "on"]),
            is_one_of(["false", "0", "no", "off"]),
        ) {
            (false, false) => Err(word),
            (value, _) => Ok(Some(value)),
        }
    }
}

impl Pair<'_> {
    fn text(&self) -> String {
        let text = unescape(self.raw);
        if self.expands {
            expand_variables(&text)
        } else {
            text.into_owned()
        }
    }
}

/// An unknown escape keeps its backslash, which Exec's own quoting may need.
fn unescape(raw: &str) -> Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let mut text = String::with_capacity(raw.len());
    let mut characters = raw.chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('s') => text.push(' '),
            Some('n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some('r') => text.push('\r'),
            Some('\\') | None => text.push('\\'),
            Some(other) => text.extend(['\\', other]),
        }
    }
    text.into()
}

/// Paths and lists take no quotes, but people write them.
pub fn unquoted(value: &str) -> &str {
    ['"', '\'']
        .iter()
        .find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(value)
}

fn split_list(raw: &str) -> Vec<String> {
    let mut escaped = false;
    let items = unquoted(raw).split(|character| {
        let ends_item = character == ';' && !escaped;
        escaped = character == '\\' && !escaped;
        ends_item
    });
    items
        .map(|item| unescape(&item.trim().replace("\\;", ";")).into_owned())
        .filter(|item| !item.is_empty())
        .collect()
}

/// Expands `$NAME`, `${NAME}` and `$$`. `$(command)` stays text.
fn expand_variables(mut text: &str) -> String {
    let mut expanded = String::new();
    while let Some((before, after)) = text.split_once('$') {
        expanded.push_str(before);
        let bare = || {
            after.split_at(
                after
                    .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                    .unwrap_or(after.len()),
            )
        };
        let (name, rest) = after
            .strip_prefix('{')
            .and_then(|braced| braced.split_once('}'))
            .unwrap_or_else(bare);
        if name.is_empty() {
            expanded.push('$');
            text = after.strip_prefix('$').unwrap_or(after);
        } else {
            expanded.push_str(&env::var(name).unwrap_or_default());
            text = rest;
        }
    }
    expanded + text
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn value(lines: &str, key: &str) -> Option<String> {
        KeyFile::parse(&format!("[G]\n{lines}"), &[])
            .group("G")?
            .string(key)
    }

    #[test]
    fn the_last_of_equal_keys_counts_and_the_right_case_wins() {
        assert_eq!(
            value("Name=a\n[H]\nName=x\n[G]\nName=b\nname=c", "Name").as_deref(),
            Some("b")
        );
        assert_eq!(value("NAME=c", "Name").as_deref(), Some("c"));
    }

    #[test]
    fn kde_values_expand_variables_but_run_nothing() {
        let path = env::var("PATH").unwrap();
        assert_eq!(
            value("P[$e]=$PATH/${PATH}$$ $(id)", "P"),
            Some(format!("{path}/{path}$ $(id)"))
        );
        assert_eq!(value("P=$PATH", "P").as_deref(), Some("$PATH"));
    }

    #[test]
    fn lists_keep_escaped_semicolons() {
        assert_eq!(split_list(r"a\;b; c\\;d\sx;;"), ["a;b", "c\\", "d x"]);
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn what_glib_writes_reads_back(text in "[a-z \t\n\\\\;#=\\[\\]é漢]{0,20}[a-z]", translated in "[a-zü]{1,8}") {
            let written = glib::KeyFile::new();
            written.set_locale_string("G", "Name", "de", &translated);
            written.set_locale_string("G", "Name", "fr", "other");
            written.set_string("G", "Name", &text);
            let data = written.to_data();
            let file = KeyFile::parse(&data, &["de_AT".into(), "de".into(), "fr".into()]);
            prop_assert_eq!(file.group("G").unwrap().string("Name"), Some(text));
            prop_assert_eq!(file.group("G").unwrap().translation("Name"), Some(translated));
        }
    }
}
