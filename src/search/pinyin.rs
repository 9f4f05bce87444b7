//! Finds Chinese names by their sound: whole syllables, initials, or any mix of the two.

use pinyin::ToPinyinMulti;

use crate::text::fold;

/// For each letter or character of a name, the ways to type it.
pub struct Readings(Vec<Vec<String>>);

impl Readings {
    /// `None` for a name with no Chinese in it.
    pub fn of(name: &str) -> Option<Self> {
        if name.is_ascii()
            || name
                .chars()
                .all(|character| character.to_pinyin_multi().is_none())
        {
            return None;
        }
        let ways = |character: char| {
            let mut ways = vec![fold(character.encode_utf8(&mut [0; 4]))];
            for reading in character.to_pinyin_multi().into_iter().flatten() {
                // Keyboards have no "ü", and people type either "v" or "u" for it.
                ways.extend(["v", "u"].map(|stand_in| reading.plain().replace('ü', stand_in)));
            }
            ways.sort();
            ways.dedup();
            ways
        };
        Some(Self(
            name.chars()
                .filter(|character| character.is_alphanumeric())
                .map(ways)
                .collect(),
        ))
    }

    /// The first character from which the name sounds like `typed`.
    pub fn find(&self, typed: &str) -> Option<usize> {
        (0..self.0.len()).find(|&start| self.starts_at(start, typed))
    }

    fn starts_at(&self, start: usize, typed: &str) -> bool {
        // What may be left of the query after each character. As a set, it stays small.
        let mut rests = vec![typed];
        for ways in &self.0[start..] {
            let mut next = Vec::new();
            for (rest, way) in rests
                .iter()
                .flat_map(|rest| ways.iter().map(move |way| (*rest, way)))
            {
                if way.starts_with(rest) {
                    return true;
                }
                let initials = ["zh", "ch", "sh"]
                    .into_iter()
                    .find(|initial| way.starts_with(initial));
                let spellings = [Some(way.as_str()), way.get(..1), initials];
                next.extend(
                    spellings
                        .into_iter()
                        .flatten()
                        .filter_map(|spelling| rest.strip_prefix(spelling)),
                );
            }
            next.sort_unstable();
            next.dedup();
            if next.is_empty() {
                return false;
            }
            rests = next;
        }
        false
    }
}
