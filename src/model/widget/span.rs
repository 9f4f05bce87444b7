//! Sizes on the grid.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A size in cells, of an item or of a page.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Span {
    pub columns: usize,
    pub rows: usize,
}

impl Span {
    pub const ONE: Self = Self {
        columns: 1,
        rows: 1,
    };
    /// The longest side that a manifest may ask for.
    pub const MAX_SIDE: usize = 12;

    /// Reads `2x1`.
    pub fn parse(text: &str) -> Option<Self> {
        let side = |side: &str| {
            side.trim()
                .parse()
                .ok()
                .filter(|side| (1..=Self::MAX_SIDE).contains(side))
        };
        let (columns, rows) = text.split_once(['x', 'X', '×'])?;
        Some(Self {
            columns: side(columns)?,
            rows: side(rows)?,
        })
    }

    /// At least one cell, and at most `limit`.
    pub fn within(self, limit: Self) -> Self {
        Self {
            columns: self.columns.min(limit.columns).max(1),
            rows: self.rows.min(limit.rows).max(1),
        }
    }
}

impl Default for Span {
    fn default() -> Self {
        Self::ONE
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)
    }
}

#[test]
fn a_size_is_columns_by_rows() {
    for text in ["3x1", "3X1", "3 × 1"] {
        assert_eq!(
            Span::parse(text),
            Some(Span {
                columns: 3,
                rows: 1
            })
        );
    }
    for text in ["", "2", "0x1", "13x1", "-1x1", "2x1x1", "true"] {
        assert_eq!(Span::parse(text), None, "{text}");
    }
}
