//! Search as you type. The grid and `doorsill apps QUERY` share it.

use std::cmp::Reverse;
use std::ffi::CString;
use std::sync::Arc;

use super::{App, Entry};
use crate::store::state::Usage;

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
    names: String,
    initials: String,
    program: String,
    description: String,
    actions: String,
}

pub struct Index(Vec<Terms>);

impl Index {
    pub fn new<'a>(apps: impl IntoIterator<Item = &'a App>) -> Self {
        Self(apps.into_iter().map(Terms::of).collect())
    }

    /// The positions of the matching apps, best first. Among equals, the one used last leads.
    pub fn search(&self, query: &str, last_used: impl Fn(usize) -> u64) -> Vec<usize> {
        let query = fold(&query.chars().take(MAX_QUERY).collect::<String>());
        let words: Vec<_> = query.split_whitespace().collect();
        let whole = words.join(" ");
        let matches = |slips: bool| -> Vec<_> {
            let ranks = self.0.iter().map(|terms| terms.rank(&whole, &words, slips));
            ranks.enumerate().filter_map(|(index, rank)| Some((rank?, Reverse(last_used(index)), index))).collect()
        };
        // Guessing at slips only clutters a search that found something.
        let mut found = Some(matches(false)).filter(|found| !found.is_empty()).unwrap_or_else(|| matches(true));
        found.sort_unstable();
        found.into_iter().map(|(_, _, index)| index).collect()
    }
}

/// The entries that match, best first. Without a query, all of them as they are.
pub fn filter(entries: Vec<Arc<Entry>>, query: &str, usage: &Usage) -> Vec<Arc<Entry>> {
    if query.trim().is_empty() {
        return entries;
    }
    let found = Index::new(entries.iter().map(|entry| &entry.app)).search(query, |at| usage.of(entries[at].id()).last);
    found.into_iter().map(|at| entries[at].clone()).collect()
}

impl Terms {
    fn of(app: &App) -> Self {
        let names = [app.name.as_str(), &app.original_name];
        let description = [&app.generic_names.join("\n"), &app.keywords, &app.program];
        Self {
            names: fold(&names.join("\n")),
            initials: fold(&names.iter().flat_map(|name| initials(name)).collect::<Vec<_>>().join("\n")),
            program: fold(&app.program),
            description: fold(&description.map(String::as_str).join("\n")),
            actions: fold(&app.actions.iter().map(|action| action.name.as_str()).collect::<Vec<_>>().join("\n")),
        }
    }

    fn rank(&self, whole: &str, words: &[&str], slips: bool) -> Option<Rank> {
        let rest_of_names = self.names.split('\n').filter_map(|name| name.strip_prefix(whole));
        match rest_of_names.map(str::len).min() {
            _ if whole.is_empty() => Some(Rank::StartOfName),
            Some(0) => Some(Rank::WholeName),
            Some(_) => Some(Rank::StartOfName),
            None => {
                words.iter().try_fold(Rank::WordOfName, |worst, word| Some(worst.max(self.rank_word(word, slips)?)))
            }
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
        } else if is_telling && self.initials.split('\n').any(|initials| initials.starts_with(word)) {
            Rank::Initials
        } else if in_description && starts_a_word(&self.description, word) {
            Rank::WordOfDescription
        } else if starts_a_word(&self.actions, word) {
            Rank::WordOfAction
        } else if in_name || (is_telling && self.names.split('\n').any(|name| starts_ignoring_gaps(name, word))) {
            Rank::InsideName
        } else if word.len() > 2 && (in_description || (!word.is_ascii() && self.actions.contains(word))) {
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
    text.match_indices(word).any(|(at, _)| !text[..at].ends_with(char::is_alphanumeric))
}

/// "texteditor" starts "text editor", and "text-ed" does too.
fn starts_ignoring_gaps(name: &str, word: &str) -> bool {
    let mut letters = name.chars().filter(|c| c.is_alphanumeric());
    word.ends_with(char::is_alphanumeric)
        && word.chars().filter(|c| c.is_alphanumeric()).all(|c| letters.next() == Some(c))
}

/// Whether some word of `text` starts with `typed`, but for one letter wrong, missing, extra or swapped.
fn starts_with_slip(text: &str, typed: &str) -> bool {
    let is_near = |word: &str| {
        let same = word.chars().zip(typed.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
        let (mut word, mut typed) = (word[same..].chars(), typed[same..].chars());
        let (word_from_slip, typed_from_slip) = (word.as_str(), typed.as_str());
        let (meant, hit) = (word.next(), typed.next());
        let wrong_missing_or_extra = word.as_str().starts_with(typed.as_str())
            || word.as_str().starts_with(typed_from_slip)
            || word_from_slip.starts_with(typed.as_str());
        wrong_missing_or_extra
            || (word.next() == hit && typed.next() == meant && word.as_str().starts_with(typed.as_str()))
    };
    typed.chars().count() >= SHORTEST_WITH_SLIP && text.split(|c: char| !c.is_alphanumeric()).any(is_near)
}

/// "LibreOffice Writer" has two sets: "LW" and "LOW".
fn initials(name: &str) -> [String; 2] {
    let (mut of_words, mut of_humps, mut before) = (String::new(), String::new(), ' ');
    for character in name.chars() {
        let starts_word = character.is_alphanumeric() && !before.is_alphanumeric();
        of_words.extend(starts_word.then_some(character));
        of_humps.extend((starts_word || (character.is_uppercase() && before.is_lowercase())).then_some(character));
        before = character;
    }
    [of_words, of_humps]
}

/// Removes the differences that people do not type: case, accents, width, and katakana against hiragana.
fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let decomposed = glib::normalize(glib::casefold(text.replace('\0', "")), glib::NormalizeMode::All);
    let mut folded = String::with_capacity(decomposed.len());
    for character in decomposed.chars() {
        match character {
            // Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel points, and the soft hyphen.
            '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{64b}'..='\u{655}' | '\u{ad}' => {}
            'ァ'..='ヶ' => folded.extend(char::from_u32(u32::from(character) - 0x60)),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'đ' | 'ð' => folded.push('d'),
            'ł' => folded.push('l'),
            'ı' => folded.push('i'),
            '’' => folded.push('\''),
            other => folded.push(other.to_ascii_lowercase()),
        }
    }
    folded
}

/// A key that sorts names as the user's language does, and sensibly in the C locale too.
pub fn alphabetical(name: &str) -> Vec<u8> {
    let text = CString::new(name.to_lowercase()).unwrap_or_default();
    let mut key = vec![0; 8 * name.len()];
    loop {
        // SAFETY: strxfrm reads a C string, and writes at most the length that it is given.
        let length = unsafe { libc::strxfrm(key.as_mut_ptr().cast(), text.as_ptr(), key.len()) };
        let did_fit = length < key.len();
        key.resize(length + usize::from(!did_fit), 0);
        if did_fit {
            // The C locale leaves text as it is, which would put "é" after "z".
            return if key == text.as_bytes() { fold(name).into() } else { key };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::entry::Action;

    fn apps() -> Vec<App> {
        let app = |name: &str| App { name: name.into(), ..App::default() };
        let private = Action { id: "p".into(), name: "New Private Window".into(), command: None };
        vec![
            App { keywords: "calc\nspreadsheet".into(), ..app("Abacus") },
            app("Calc"),
            app("Calculator"),
            App { original_name: "Files".into(), program: "nautilus".into(), ..app("Dateien") },
            app("Éditeur de Größe"),
            App { generic_names: vec!["Web Browser".into()], actions: vec![private], ..app("Firefox") },
            app("LibreOffice Calc"),
            app("Recalculate"),
            app("文本编辑器"),
            app("ターミナル"),
        ]
    }

    fn search(query: &str) -> Vec<String> {
        let apps = apps();
        Index::new(&apps).search(query, |_| 0).into_iter().map(|index| apps[index].name.clone()).collect()
    }

    #[test]
    fn exact_and_prefix_matches_lead() {
        assert_eq!(search("calc"), ["Calc", "Calculator", "LibreOffice Calc", "Abacus", "Recalculate"]);
    }

    #[test]
    fn each_way_of_naming_an_app_finds_it() {
        let ways = [
            ("Dateien", vec!["files", "nautilus", "DATEI"]),
            ("Éditeur de Größe", vec!["editeur", "ÉDIT", "grosse edit", "e\u{301}diteur"]),
            ("Firefox", vec!["browser web", "private", "ｆｉｒｅ", "fierfox", "firfox", "firrefox", "girefox"]),
            ("LibreOffice Calc", vec!["loc", "lc", "calc libre", "libreofficecalc", "office"]),
            ("文本编辑器", vec!["编辑", "文"]),
            ("ターミナル", vec!["たーみ"]),
        ];
        for (name, queries) in ways {
            for query in queries {
                assert_eq!(search(query).first().map(String::as_str), Some(name), "{query}");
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
        let index = Index::new(&apps());
        assert_eq!(index.search("cal", |app| u64::from(app == 2))[..2], [2, 1]);
        assert_eq!(index.search("calc", |app| u64::from(app == 2))[..2], [1, 2]);
    }
}
