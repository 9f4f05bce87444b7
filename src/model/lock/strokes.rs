//! Digits from pairs of arrows, so that no cursor on the screen gives a passcode away.
//!
//! A pair leads from the middle of the number pad to its digit: up and left is 1, and up twice is
//! 2. The two pairs that lead nowhere are the rest: left and right is 5, and up and down is 0.

use crate::model::input::Control::{self, Down, Left, Right, Up};

const PAIRS: [[Control; 2]; 10] = [
    [Up, Down],
    [Up, Left],
    [Up, Up],
    [Up, Right],
    [Left, Left],
    [Left, Right],
    [Right, Right],
    [Down, Left],
    [Down, Down],
    [Down, Right],
];

/// The arrows that enter this digit.
pub fn strokes_for(digit: u8) -> Option<[Control; 2]> {
    PAIRS.get(usize::from(digit)).copied()
}

/// The order of the two arrows does not matter.
pub fn digit_for(first: Control, second: Control) -> Option<u8> {
    let is_it = |pair: &[Control; 2]| *pair == [first, second] || *pair == [second, first];
    PAIRS.iter().position(is_it).map(|digit| digit as u8)
}
