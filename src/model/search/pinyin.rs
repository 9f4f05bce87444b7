//! Finds Chinese names by their sound: whole syllables, initials, or any mix of the two.

use pinyin::ToPinyinMulti;

use crate::model::text::fold;

/// The letters and characters of a name that has Chinese in it.
pub struct PinyinName(Vec<char>);

fn readings(character: char) -> impl Iterator<Item = &'static str> {
    character
        .to_pinyin_multi()
        .into_iter()
        .flatten()
        .map(|reading| reading.plain())
}

/// Keyboards have no "ü", and people type either "v" or "u" for it.
fn sounds_like(sound: char, typed: char) -> bool {
    sound == typed || (sound == 'ü' && matches!(typed, 'u' | 'v'))
}

/// The numbers of letters at the start of `typed` that can stand for the character, as bits.
fn lengths_for(character: char, typed: &[char]) -> u128 {
    let mut lengths = u128::from(typed.first() == Some(&character)) << 1;
    for reading in readings(character) {
        let same = reading
            .chars()
            .zip(typed)
            .take_while(|&(sound, &typed)| sounds_like(sound, typed))
            .count();
        if same == 0 {
            continue;
        }
        lengths |= 1 << 1;
        // "zh", "ch" and "sh" are initials too.
        if same >= 2 && typed[1] == 'h' {
            lengths |= 1 << 2;
        }
        if same == typed.len() || same == reading.chars().count() {
            lengths |= 1 << same;
        }
    }
    lengths
}

impl PinyinName {
    pub fn of(name: &str) -> Option<Self> {
        let is_chinese = !name.is_ascii()
            && name
                .chars()
                .any(|character| readings(character).next().is_some());
        is_chinese.then(|| {
            Self(
                fold(name)
                    .chars()
                    .filter(|character| character.is_alphanumeric())
                    .collect(),
            )
        })
    }

    /// Every letter that a query for it could have.
    pub fn letters(&self) -> impl Iterator<Item = char> {
        let sounds = self
            .0
            .iter()
            .flat_map(|&character| readings(character))
            .flat_map(str::chars);
        sounds.flat_map(|sound| {
            if sound == 'ü' {
                ['u', 'v']
            } else {
                [sound; 2]
            }
        })
    }

    pub fn starts_with(&self, typed: &[char]) -> bool {
        self.matches(typed, false)
    }

    pub fn contains(&self, typed: &[char]) -> bool {
        self.matches(typed, true)
    }

    fn matches(&self, typed: &[char], may_start_anywhere: bool) -> bool {
        if !(1..u128::BITS as usize).contains(&typed.len()) {
            return false;
        }
        // Bit n is set if the characters so far can account for the first n letters.
        let mut reached: u128 = 1;
        for &character in &self.0 {
            let mut next = u128::from(may_start_anywhere);
            while reached != 0 {
                let done = reached.trailing_zeros() as usize;
                reached &= reached - 1;
                next |= lengths_for(character, &typed[done..]) << done;
            }
            if next >> typed.len() != 0 {
                return true;
            }
            reached = next;
        }
        false
    }
}
