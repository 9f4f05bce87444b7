//! Search as you type. The grid, `doorsill apps QUERY` and D-Bus share it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::catalog::App;
use crate::store::state::Usage;
use crate::text::fold;

/// A query is cut to this many characters; no name needs more.
const MAX_QUERY: usize = 100;
/// Shorter words are one slip away from too many others.
const SHORTEST_WITH_SLIP: usize = 4;

/// How well an app matches, best first. An app ranks by the worst of the query's words.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
enum Rank {
    WholeName,
    StartOfName,
    WordOfName,
    WholeProgram,
    Initials,
    WordOfDescription,
    WordOfAction,
    InsideName,
    InsideDescription,
    SlipInName,
    SlipInDescription,
}

/// An app's searchable text, folded, with one value to a line.
struct Terms {
    id: String,
    names: String,
    initials: String,
    program: String,
    description: String,
    actions: String,
}

/// One result.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Found {
    App(String),
}

pub struct Index(Vec<Terms>);

/// Whether there is anything to search for.
pub fn is_query(text: &str) -> bool {
    !text.trim().is_empty()
}

impl Index {
    pub fn new<'a>(apps: impl IntoIterator<Item = &'a App>) -> Self {
        Self(apps.into_iter().map(Terms::of).collect())
    }

    /// What matches, best first. Among equals, the app used last leads, and then the one that was indexed first.
    pub fn search(&self, query: &str, hidden: &BTreeSet<String>, usage: &Usage) -> Vec<Found> {
        let query = fold(&query.chars().take(MAX_QUERY).collect::<String>());
        let words: Vec<_> = query.split_whitespace().collect();
        let whole = words.join(" ");
        let matches = |slips: bool| -> Vec<_> {
            let ranked = self
                .0
                .iter()
                .filter_map(|terms| Some((terms.rank(&whole, &words, slips)?, &terms.id)));
            ranked.filter(|(_, id)| !hidden.contains(*id)).collect()
        };
        let mut found = matches(false);
        // Guessing at slips only clutters a search that found something.
        if found.is_empty() {
            found = matches(true);
        }
        found.sort_by_cached_key(|(rank, id)| (*rank, Reverse(usage.of(id).last)));
        found
            .into_iter()
            .map(|(_, id)| Found::App(id.clone()))
            .collect()
    }
}

impl Terms {
    fn of(app: &App) -> Self {
        let names = [app.name.as_str(), &app.original_name];
        let description = [&app.generic_names.join("\n"), &app.keywords, &app.program];
        Self {
            id: app.id.clone(),
            names: fold(&names.join("\n")),
            initials: fold(
                &names
                    .iter()
                    .flat_map(|name| initials(name))
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
            program: fold(&app.program),
            description: fold(&description.map(String::as_str).join("\n")),
            actions: fold(
                &app.actions
                    .iter()
                    .map(|action| action.name.as_str())
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
        }
    }

    fn rank(&self, whole: &str, words: &[&str], slips: bool) -> Option<Rank> {
        let rest_of_names = self
            .names
            .split('\n')
            .filter_map(|name| name.strip_prefix(whole));
        match rest_of_names.map(str::len).min() {
            _ if whole.is_empty() => Some(Rank::StartOfName),
            Some(0) => Some(Rank::WholeName),
            Some(_) => Some(Rank::StartOfName),
            None => words.iter().try_fold(Rank::WordOfName, |worst, word| {
                Some(worst.max(self.rank_word(word, slips)?))
            }),
        }
    }

    fn rank_word(&self, word: &str, slips: bool) -> Option<Rank> {
        let in_name = self.names.contains(word);
        let in_description = self.description.contains(word);
        // One Latin letter is inside nearly everything, while one ideograph is a word.
        let is_telling = word.len() > 1;
        Some(if in_name && starts_a_word(&self.names, word) {
            Rank::WordOfName
        } else if self.program == word {
            Rank::WholeProgram
        } else if is_telling
            && self
                .initials
                .split('\n')
                .any(|initials| initials.starts_with(word))
        {
            Rank::Initials
        } else if in_description && starts_a_word(&self.description, word) {
            Rank::WordOfDescription
        } else if starts_a_word(&self.actions, word) {
            Rank::WordOfAction
        } else if in_name
            || (is_telling
                && self
                    .names
                    .split('\n')
                    .any(|name| starts_ignoring_gaps(name, word)))
        {
            Rank::InsideName
        } else if word.len() > 2
            && (in_description || (!word.is_ascii() && self.actions.contains(word)))
        {
            Rank::InsideDescription
        } else if slips && starts_with_slip(&self.names, word) {
            Rank::SlipInName
        } else if slips && starts_with_slip(&self.description, word) {
            Rank::SlipInDescription
        } else {
            return None;
        })
    }
}

fn starts_a_word(text: &str, word: &str) -> bool {
    text.match_indices(word)
        .any(|(at, _)| !text[..at].ends_with(char::is_alphanumeric))
}

/// "texteditor" starts "text editor", and "text-ed" does too.
fn starts_ignoring_gaps(name: &str, word: &str) -> bool {
    let mut letters = name.chars().filter(|c| c.is_alphanumeric());
    word.ends_with(char::is_alphanumeric)
        && word
            .chars()
            .filter(|c| c.is_alphanumeric())
            .all(|c| letters.next() == Some(c))
}

/// Whether some word of `text` starts with `typed`, but for one letter wrong, missing, extra or swapped.
fn starts_with_slip(text: &str, typed: &str) -> bool {
    let is_near = |word: &str| {
        let same = word
            .chars()
            .zip(typed.chars())
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a.len_utf8())
            .sum();
        let mut word = word[same..].chars();
        let mut typed = typed[same..].chars();
        let word_from_slip = word.as_str();
        let typed_from_slip = typed.as_str();
        let meant = word.next();
        let hit = typed.next();
        let wrong_missing_or_extra = word.as_str().starts_with(typed.as_str())
            || word.as_str().starts_with(typed_from_slip)
            || word_from_slip.starts_with(typed.as_str());
        wrong_missing_or_extra
            || (word.next() == hit
                && typed.next() == meant
                && word.as_str().starts_with(typed.as_str()))
    };
    typed.chars().count() >= SHORTEST_WITH_SLIP
        && text.split(|c: char| !c.is_alphanumeric()).any(is_near)
}

/// "LibreOffice Writer" has two sets: "LW" and "LOW".
fn initials(name: &str) -> [String; 2] {
    let mut of_words = String::new();
    let mut of_humps = String::new();
    let mut before = ' ';
    for character in name.chars() {
        let starts_word = character.is_alphanumeric() && !before.is_alphanumeric();
        of_words.extend(starts_word.then_some(character));
        of_humps.extend(
            (starts_word || (character.is_uppercase() && before.is_lowercase()))
                .then_some(character),
        );
        before = character;
    }
    [of_words, of_humps]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::entry::Action;

    fn apps() -> Vec<App> {
        let app = |name: &str| App {
            id: name.into(),
            name: name.into(),
            ..App::default()
        };
        let private = Action {
            id: "p".into(),
            name: "New Private Window".into(),
            command: None,
        };
        vec![
            App {
                keywords: "calc\nspreadsheet".into(),
                ..app("Abacus")
            },
            app("Calc"),
            app("Calculator"),
            App {
                original_name: "Files".into(),
                program: "nautilus".into(),
                ..app("Dateien")
            },
            app("Éditeur de Größe"),
            App {
                generic_names: vec!["Web Browser".into()],
                actions: vec![private],
                ..app("Firefox")
            },
            app("LibreOffice Calc"),
            app("Recalculate"),
            app("文本编辑器"),
            app("ターミナル"),
        ]
    }

    fn search_with(query: &str, hidden: &[&str], usage: &Usage) -> Vec<String> {
        let hidden = hidden.iter().map(|&id| id.to_owned()).collect();
        let found = Index::new(&apps()).search(query, &hidden, usage);
        found.into_iter().map(|Found::App(id)| id).collect()
    }

    fn search(query: &str) -> Vec<String> {
        search_with(query, &[], &Usage::default())
    }

    #[test]
    fn exact_and_prefix_matches_lead() {
        assert_eq!(
            search("calc"),
            [
                "Calc",
                "Calculator",
                "LibreOffice Calc",
                "Abacus",
                "Recalculate"
            ]
        );
    }

    #[test]
    fn each_way_of_naming_an_app_finds_it() {
        let ways = [
            ("Dateien", vec!["files", "nautilus", "DATEI"]),
            (
                "Éditeur de Größe",
                vec!["editeur", "ÉDIT", "grosse edit", "e\u{301}diteur"],
            ),
            (
                "Firefox",
                vec![
                    "browser web",
                    "private",
                    "ｆｉｒｅ",
                    "fierfox",
                    "firfox",
                    "firrefox",
                    "girefox",
                ],
            ),
            (
                "LibreOffice Calc",
                vec!["loc", "lc", "calc libre", "libreofficecalc", "office"],
            ),
            ("文本编辑器", vec!["编辑", "文"]),
            ("ターミナル", vec!["たーみ"]),
        ];
        for (name, queries) in ways {
            for query in queries {
                assert_eq!(
                    search(query).first().map(String::as_str),
                    Some(name),
                    "{query}"
                );
            }
        }
    }

    #[test]
    fn two_slips_or_a_stray_word_find_nothing() {
        for query in ["fiarfix", "firefox zzz", "xyz", "+++"] {
            assert_eq!(search(query), [""; 0], "{query}");
        }
    }

    #[test]
    fn recent_use_breaks_ties_only() {
        let mut usage = Usage::default();
        usage.record("Calculator");
        assert_eq!(search_with("cal", &[], &usage)[..2], ["Calculator", "Calc"]);
        assert_eq!(
            search_with("calc", &[], &usage)[..2],
            ["Calc", "Calculator"]
        );
    }

    #[test]
    fn a_hidden_match_does_not_stop_the_guessing() {
        assert_eq!(search("ecalc"), ["Recalculate"]);
        assert_eq!(
            search_with("ecalc", &["Recalculate"], &Usage::default())[..2],
            ["Calc", "Calculator"]
        );
    }
}
