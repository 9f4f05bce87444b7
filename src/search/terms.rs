//! How well one app matches a query.

use super::layouts;
use super::pinyin::Readings;
use super::spelling::{
    has_ignoring_punctuation, has_with_letters_left_out, initials, starts_a_word,
    starts_ignoring_gaps, starts_with_slip,
};
use crate::catalog::App;
use crate::text::fold;

/// A query is cut to this many characters; no name needs more.
const MAX_QUERY: usize = 100;
/// Fewer letters than this are scattered through too many names.
const SHORTEST_WITH_GAPS: usize = 3;

/// How well an app matches, best first. An app ranks by the worst of the query's words.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Rank {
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
    NameButForPunctuation,
    StartOfPinyin,
    StartOfNameInOtherLayout,
    DescriptionButForPunctuation,
    InsidePinyin,
    InOtherLayout,
    LettersLeftOut,
}

/// Folded text, with one space between words.
struct Phrase(String);

pub struct Query {
    typed: Phrase,
    in_other_layouts: Vec<Phrase>,
    /// The runs of letters and digits, and all of them together.
    pieces: Vec<String>,
    letters: String,
}

/// An app's searchable text, folded, with one value to a line.
pub struct Terms {
    pub id: String,
    names: String,
    initials: String,
    program: String,
    description: String,
    actions: String,
    /// Of the name, and then of the generic names.
    readings: Vec<Readings>,
    is_ascii: bool,
}

impl Phrase {
    fn new(text: &str) -> Self {
        Self(fold(text).split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl Query {
    pub fn new(text: &str) -> Self {
        let text: String = text.chars().take(MAX_QUERY).collect();
        let typed = Phrase::new(&text);
        let pieces = typed
            .0
            .split(|character: char| !character.is_alphanumeric());
        let pieces: Vec<_> = pieces
            .filter(|piece| !piece.is_empty())
            .map(str::to_owned)
            .collect();
        let others = layouts::alternatives(&text)
            .into_iter()
            .map(|other| Phrase::new(&other));
        Self {
            in_other_layouts: others.filter(|other| !other.0.is_empty()).collect(),
            letters: pieces.concat(),
            pieces,
            typed,
        }
    }
}

impl Terms {
    pub fn of(app: &App) -> Self {
        let names = [app.name.as_str(), &app.original_name];
        let all_initials: Vec<_> = names.iter().flat_map(|name| initials(name)).collect();
        let actions: Vec<_> = app
            .actions
            .iter()
            .map(|action| action.name.as_str())
            .collect();
        let description = [
            app.generic_names.join("\n").as_str(),
            &app.keywords,
            &app.program,
        ]
        .join("\n");
        let spoken = [&app.name].into_iter().chain(&app.generic_names);
        Self {
            id: app.id.clone(),
            names: fold(&names.join("\n")),
            initials: fold(&all_initials.join("\n")),
            program: fold(&app.program),
            actions: fold(&actions.join("\n")),
            readings: spoken.filter_map(|name| Readings::of(name)).collect(),
            is_ascii: app.name.is_ascii() && description.is_ascii(),
            description: fold(&description),
        }
    }

    /// For the query as it was typed, or with `slips` nearly so.
    pub fn rank(&self, query: &Query, slips: bool) -> Option<Rank> {
        self.rank_phrase(&query.typed, slips)
    }

    /// For what else the query may have meant.
    pub fn rank_loosely(&self, query: &Query) -> Option<Rank> {
        let letters = query.letters.as_str();
        let but_for_punctuation = |text: &str| {
            let has_pieces = || {
                query
                    .pieces
                    .iter()
                    .all(|piece| has_ignoring_punctuation(text, piece))
            };
            letters.len() > 1
                && (has_ignoring_punctuation(text, letters)
                    || (query.pieces.len() > 1 && has_pieces()))
        };
        if but_for_punctuation(&self.names) {
            return Some(Rank::NameButForPunctuation);
        }
        let has_gaps = || {
            letters.chars().count() >= SHORTEST_WITH_GAPS
                && has_with_letters_left_out(&self.names, letters)
        };
        let ranks = [
            self.rank_by_sound(letters),
            self.rank_in_other_layouts(query),
            but_for_punctuation(&self.description).then_some(Rank::DescriptionButForPunctuation),
        ];
        ranks
            .into_iter()
            .flatten()
            .min()
            .or_else(|| has_gaps().then_some(Rank::LettersLeftOut))
    }

    fn rank_by_sound(&self, letters: &str) -> Option<Rank> {
        let found = self
            .readings
            .iter()
            .enumerate()
            .filter(|_| !letters.is_empty());
        match found
            .filter_map(|(line, readings)| Some((line, readings.find(letters)?)))
            .next()?
        {
            (0, 0) => Some(Rank::StartOfPinyin),
            _ => (letters.len() > 1).then_some(Rank::InsidePinyin),
        }
    }

    fn rank_in_other_layouts(&self, query: &Query) -> Option<Rank> {
        if self.is_ascii && query.typed.0.is_ascii() {
            return None;
        }
        let ranks = query
            .in_other_layouts
            .iter()
            .filter_map(|phrase| self.rank_phrase(phrase, false));
        match ranks.min()? {
            Rank::WholeName | Rank::StartOfName => Some(Rank::StartOfNameInOtherLayout),
            // One letter is inside too much.
            rank if rank >= Rank::InsideName && query.letters.chars().count() < 2 => None,
            _ => Some(Rank::InOtherLayout),
        }
    }

    fn rank_phrase(&self, Phrase(whole): &Phrase, slips: bool) -> Option<Rank> {
        let rest_of_names = self
            .names
            .split('\n')
            .filter_map(|name| name.strip_prefix(whole));
        match rest_of_names.map(str::len).min() {
            _ if whole.is_empty() => Some(Rank::StartOfName),
            Some(0) => Some(Rank::WholeName),
            Some(_) => Some(Rank::StartOfName),
            None => whole.split(' ').try_fold(Rank::WordOfName, |worst, word| {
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
