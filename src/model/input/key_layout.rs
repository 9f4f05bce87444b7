//! Keys on the screen: which key is where, and which the cursor is on.

use super::Control;

const LATIN: &str = "qwertyuiop asdfghjkl zxcvbnm";
/// With the letters, these are all that a password may need.
const SIGNS: [&str; 2] = [
    "1234567890 -/:;()$&@\" .,?!'_#+",
    "[]{}%^*=<> \\|~`€£¥§ éèàçñßøå",
];

/// A password was perhaps set on a keyboard of another language.
const ACCENTS: [&str; 2] = [
    "áàâäãåąæçčć éèêëěęíìîïı ñńóòôöõőøœ",
    "úùûüůűýÿßšś řžźżłďťňğşþ ðđ¡¿°µ²³´¨",
];

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum KeyCap {
    Text(String),
    Shift,
    /// With the first characters of the next page.
    NextPage(String),
    Space,
    Erase,
    Done,
}

#[derive(Debug)]
pub struct KeyLayout {
    /// Each has its rows between spaces.
    pages: Vec<String>,
    page: usize,
    is_shifted: bool,
    /// A row, and a place in it.
    pub cursor: (usize, usize),
}

impl KeyLayout {
    /// `letters` are the rows of the user's own alphabet.
    pub fn new(letters: &str) -> Self {
        let latin = Some(LATIN).filter(|_| !('a'..='z').all(|letter| letters.contains(letter)));
        let own = Some(letters).filter(|letters| !letters.trim().is_empty());
        Self {
            pages: own
                .into_iter()
                .chain(latin)
                .chain(SIGNS)
                .map(str::to_owned)
                .collect(),
            page: 0,
            is_shifted: false,
            cursor: (0, 0),
        }
    }

    /// The same, with more of the accented letters.
    pub fn for_passwords(letters: &str) -> Self {
        let mut layout = Self::new(letters);
        layout.pages.extend(ACCENTS.map(str::to_owned));
        layout
    }

    /// Adds pages for those that no key types yet, with Shift or without.
    pub fn add_characters(&mut self, characters: impl IntoIterator<Item = char>) {
        const PAGE: usize = 36;
        let mut new = Vec::new();
        for character in characters {
            // A capital is typed as Shift and its small letter, if that leads back to it.
            let small = character.to_lowercase().next().unwrap_or(character);
            let key = if small.to_uppercase().eq([character]) {
                small
            } else {
                character
            };
            let is_known = new.contains(&key) || self.pages.iter().any(|page| page.contains(key));
            if !(is_known || key.is_whitespace() || key.is_control()) {
                new.push(key);
            }
        }
        let pages = new.len().div_ceil(PAGE).max(1);
        for page in new.chunks(new.len().div_ceil(pages).max(1)) {
            let rows: Vec<_> = page
                .chunks(page.len().div_ceil(3))
                .map(String::from_iter)
                .collect();
            self.pages.push(rows.join(" "));
        }
    }

    /// Goes back to the first key of the first page.
    pub fn reset(&mut self) {
        (self.page, self.is_shifted, self.cursor) = (0, false, (0, 0));
    }

    pub fn rows(&self) -> Vec<Vec<KeyCap>> {
        let cap = |letter: char| match self.is_shifted {
            true if letter.to_uppercase().len() == 1 => {
                KeyCap::Text(letter.to_uppercase().collect())
            }
            _ => KeyCap::Text(letter.into()),
        };
        let next = &self.pages[(self.page + 1) % self.pages.len()];
        let next = if next.contains('a') {
            "abc".into()
        } else {
            next.chars().take(3).collect()
        };
        let commands = vec![
            KeyCap::Shift,
            KeyCap::NextPage(next),
            KeyCap::Space,
            KeyCap::Erase,
            KeyCap::Done,
        ];
        let rows = self.pages[self.page].split_whitespace();
        rows.map(|row| row.chars().map(cap).collect())
            .chain([commands])
            .collect()
    }

    /// False for a step off the top. Rows wrap round, since a remote's every press counts.
    pub fn step(&mut self, control: Control) -> bool {
        let lengths: Vec<_> = self.rows().iter().map(Vec::len).collect();
        let (row, place) = self.cursor;
        let length = lengths[row];
        let beneath = |other: usize| (other, (2 * place + 1) * lengths[other] / (2 * length));
        self.cursor = match control {
            Control::Up if row == 0 => return false,
            Control::Up => beneath(row - 1),
            Control::Down => beneath((row + 1) % lengths.len()),
            Control::Left => (row, (place + length - 1) % length),
            Control::Right => (row, (place + 1) % length),
            _ => self.cursor,
        };
        true
    }

    /// Presses the key under the cursor, and returns it.
    pub fn press(&mut self) -> KeyCap {
        let cap = self
            .rows()
            .swap_remove(self.cursor.0)
            .swap_remove(self.cursor.1);
        match cap {
            KeyCap::Shift => self.is_shifted = !self.is_shifted,
            KeyCap::Text(_) => self.is_shifted = false,
            KeyCap::NextPage(_) => {
                self.page = (self.page + 1) % self.pages.len();
                self.cursor.0 = self.rows().len() - 1;
            }
            KeyCap::Space | KeyCap::Erase | KeyCap::Done => {}
        }
        cap
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn added_characters_get_one_key_each_and_capitals_come_by_shift() {
        let mut layout = KeyLayout::new("");
        let before = layout.pages.len();
        layout.add_characters("aAйЙцЖ İ\nй№".chars());
        assert_eq!(layout.pages[before..], ["йц жİ №"]);
    }

    #[test]
    fn the_arrows_reach_every_printable_ascii_character_and_the_users_own_letters() {
        for letters in [LATIN, "ضصث شس", ""] {
            let mut layout = KeyLayout::new(letters);
            layout.cursor = (layout.rows().len() - 1, 0);
            let mut typed = BTreeSet::new();
            for _ in 0..layout.pages.len() {
                let rows = layout.rows();
                for (row, caps) in rows.iter().enumerate().take(rows.len() - 1) {
                    layout.step(Control::Down);
                    assert_eq!(layout.cursor.0, row);
                    for _ in caps {
                        for is_shifted in [false, true] {
                            layout.is_shifted = is_shifted;
                            let KeyCap::Text(text) = layout.press() else {
                                panic!()
                            };
                            typed.extend(text.chars());
                        }
                        layout.step(Control::Right);
                    }
                }
                layout.cursor = (rows.len() - 1, 1);
                layout.press();
            }
            let wanted = ('!'..='~').chain(letters.chars().filter(|letter| *letter != ' '));
            assert_eq!(
                wanted
                    .filter(|letter| !typed.contains(letter))
                    .collect::<String>(),
                ""
            );
        }
    }
}
