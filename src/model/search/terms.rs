//! How well one app matches a query.

use super::layouts;
use super::pinyin::PinyinName;
use super::spelling::{
    has_ignoring_punctuation, has_with_letters_left_out, initials, starts_a_word,
    starts_ignoring_gaps, starts_with_slip,
};
use crate::model::text::fold;
use crate::model::{App, category};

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
    WordOfCategory,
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
struct Phrase {
    text: String,
    alphabet: Alphabet,
}

/// Roughly which letters and digits a text has. It rules most apps out of a search at once.
#[derive(Clone, Copy)]
struct Alphabet(u128);

impl Alphabet {
    fn of(characters: impl Iterator<Item = char>) -> Self {
        const LATIN: u32 = 36;
        let bit = |character: char| {
            character
                .to_digit(LATIN)
                .unwrap_or(LATIN + u32::from(character) % (u128::BITS - LATIN))
        };
        Self(
            characters
                .filter(|character| character.is_alphanumeric())
                .fold(0, |bits, character| bits | 1 << bit(character)),
        )
    }

    fn lacks(self, wanted: Self) -> u32 {
        (wanted.0 & !self.0).count_ones()
    }
}

pub struct Query {
    typed: Phrase,
    in_other_layouts: Vec<Phrase>,
    /// The runs of letters and digits, and all of them together.
    pieces: Vec<String>,
    letters: String,
    sounds: Vec<char>,
}

/// An app's searchable text, folded, with one value to a line.
pub struct Terms {
    pub id: String,
    names: String,
    initials: String,
    program: String,
    description: String,
    actions: String,
    categories: String,
    /// Of the name, and then of the generic names.
    spoken: Vec<PinyinName>,
    alphabet: Alphabet,
}

impl Phrase {
    fn new(text: &str) -> Self {
        let text = fold(text).split_whitespace().collect::<Vec<_>>().join(" ");
        Self {
            alphabet: Alphabet::of(text.chars()),
            text,
        }
    }
}

impl Query {
    pub fn new(text: &str) -> Self {
        let text: String = text.chars().take(MAX_QUERY).collect();
        let typed = Phrase::new(&text);
        let pieces = typed
            .text
            .split(|character: char| !character.is_alphanumeric());
        let pieces: Vec<_> = pieces
            .filter(|piece| !piece.is_empty())
            .map(str::to_owned)
            .collect();
        let others = layouts::alternatives(&text)
            .into_iter()
            .map(|other| Phrase::new(&other));
        Self {
            in_other_layouts: others.filter(|other| !other.text.is_empty()).collect(),
            letters: pieces.concat(),
            sounds: pieces.concat().chars().collect(),
            pieces,
            typed,
        }
    }
}

impl Terms {
    pub fn of(app: &App, words: &category::Words) -> Self {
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
        let said = [&app.name].into_iter().chain(&app.generic_names);
        let spoken: Vec<_> = said.filter_map(|name| PinyinName::of(name)).collect();
        let [names, description, actions] =
            [names.join("\n"), description, actions.join("\n")].map(|text| fold(&text));
        let categories = fold(&words.of(app));
        let written = [&names, &description, &actions, &categories]
            .into_iter()
            .flat_map(|text| text.chars());
        Self {
            id: app.id.clone(),
            alphabet: Alphabet::of(written.chain(spoken.iter().flat_map(PinyinName::letters))),
            initials: fold(&all_initials.join("\n")),
            program: fold(&app.program),
            names,
            description,
            actions,
            categories,
            spoken,
        }
    }

    /// For the query as it was typed, or with `slips` nearly so.
    pub fn rank(&self, query: &Query, slips: bool) -> Option<Rank> {
        self.rank_phrase(&query.typed, slips)
    }

    /// For what else the query may have meant.
    pub fn rank_loosely(&self, query: &Query) -> Option<Rank> {
        if self.alphabet.lacks(query.typed.alphabet) > 0 {
            return self.rank_in_other_layouts(query);
        }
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
            self.rank_by_sound(&query.sounds),
            self.rank_in_other_layouts(query),
            but_for_punctuation(&self.description).then_some(Rank::DescriptionButForPunctuation),
        ];
        ranks
            .into_iter()
            .flatten()
            .min()
            .or_else(|| has_gaps().then_some(Rank::LettersLeftOut))
    }

    fn rank_by_sound(&self, sounds: &[char]) -> Option<Rank> {
        if self.spoken.first()?.starts_with(sounds) {
            return Some(Rank::StartOfPinyin);
        }
        let is_inside = sounds.len() > 1 && self.spoken.iter().any(|name| name.contains(sounds));
        is_inside.then_some(Rank::InsidePinyin)
    }

    fn rank_in_other_layouts(&self, query: &Query) -> Option<Rank> {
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

    fn rank_phrase(&self, phrase: &Phrase, slips: bool) -> Option<Rank> {
        let whole = &phrase.text;
        // Each word may have one slip.
        let may_lack = if slips { whole.split(' ').count() } else { 0 };
        if self.alphabet.lacks(phrase.alphabet) as usize > may_lack {
            return None;
        }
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
        } else if word.len() > 2 && starts_a_word(&self.categories, word) {
            Rank::WordOfCategory
        } else if slips && starts_with_slip(&self.names, word) {
            Rank::SlipInName
        } else if slips && starts_with_slip(&self.description, word) {
            Rank::SlipInDescription
        } else {
            return None;
        })
    }
}
