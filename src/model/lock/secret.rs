//! A password or passcode while it is typed.

use zeroize::Zeroize;

/// Its bytes never move, so that they can be locked in memory, and they are wiped when they go. It
/// can be neither cloned nor printed.
pub struct Secret {
    bytes: Box<[u8]>,
    length: usize,
    /// The characters that did not fit.
    excess: usize,
}

impl Default for Secret {
    fn default() -> Self {
        Self {
            bytes: vec![0; Self::CAPACITY].into(),
            length: 0,
            excess: 0,
        }
    }
}

impl Secret {
    /// In bytes. PAM takes no longer answer.
    pub const CAPACITY: usize = 511;

    pub fn push(&mut self, character: char) {
        let end = self.length + character.len_utf8();
        match self.bytes.get_mut(self.length..end) {
            Some(room) if self.excess == 0 => {
                character.encode_utf8(room);
                self.length = end;
            }
            _ => self.excess = self.excess.saturating_add(1),
        }
    }

    pub fn pop(&mut self) {
        if self.excess > 0 {
            self.excess -= 1;
        } else if let Some((start, _)) = self.kept().char_indices().next_back() {
            self.bytes[start..self.length].zeroize();
            self.length = start;
        }
    }

    pub fn clear(&mut self) {
        self.bytes.zeroize();
        (self.length, self.excess) = (0, 0);
    }

    fn kept(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }

    /// `None` if it is too long. The part that fits must not pass for the whole.
    pub fn text(&self) -> Option<&str> {
        (self.excess == 0).then(|| self.kept())
    }

    /// The number of characters.
    pub fn count(&self) -> usize {
        self.kept().chars().count().saturating_add(self.excess)
    }

    /// All the memory that it will ever use for its text.
    pub fn storage(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Secret {
    fn drop(&mut self) {
        self.clear();
    }
}
