//! The ways in which what is typed can differ from a name.

/// Shorter words are one slip away from too many others.
const SHORTEST_WITH_SLIP: usize = 4;

pub fn starts_a_word(text: &str, word: &str) -> bool {
    text.match_indices(word)
        .any(|(at, _)| !text[..at].ends_with(char::is_alphanumeric))
}

/// "texteditor" starts "text editor", and "text-ed" does too.
pub fn starts_ignoring_gaps(name: &str, word: &str) -> bool {
    let mut letters = name.chars().filter(|c| c.is_alphanumeric());
    word.ends_with(char::is_alphanumeric)
        && word
            .chars()
            .filter(|c| c.is_alphanumeric())
            .all(|c| letters.next() == Some(c))
}

/// Whether some word of `text` starts with `typed`, but for one letter wrong, missing, extra or
/// swapped.
pub fn starts_with_slip(text: &str, typed: &str) -> bool {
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
pub fn initials(name: &str) -> [String; 2] {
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

/// The rest of its line, from the start of each word in `text` that begins with `first`.
fn from_words_with(text: &str, first: char) -> impl Iterator<Item = &str> {
    let starts = text.match_indices(first).map(|(at, _)| at);
    starts
        .filter(|&at| !text[..at].ends_with(char::is_alphanumeric))
        .filter_map(|at| text[at..].split('\n').next())
}

/// "wifi" is in "advanced wi-fi". `letters` must have no punctuation itself.
pub fn has_ignoring_punctuation(text: &str, letters: &str) -> bool {
    let first = letters.chars().next();
    first.is_some_and(|first| {
        from_words_with(text, first).any(|rest| starts_ignoring_gaps(rest, letters))
    })
}

/// "ffx" is in "firefox": the letters come in order, and the first starts a word.
pub fn has_with_letters_left_out(text: &str, letters: &str) -> bool {
    let has_all = |rest: &str| {
        let mut rest = rest.chars();
        letters.chars().all(|letter| rest.any(|own| own == letter))
    };
    letters
        .chars()
        .next()
        .is_some_and(|first| from_words_with(text, first).any(has_all))
}
