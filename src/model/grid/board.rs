//! Items on pages of cells. An item may span several columns and rows.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::layout::ItemId;
use crate::model::widget::Span;

/// Where an item lies.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Cell {
    pub page: usize,
    pub column: usize,
    pub row: usize,
    pub span: Span,
}

/// An arrow, in the direction of reading.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Direction {
    Backward,
    Forward,
    Up,
    Down,
}

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Board {
    items: Vec<ItemId>,
    cells: Vec<Cell>,
    size: Span,
    page: usize,
}

impl Cell {
    fn columns(&self) -> Range<usize> {
        self.column..self.column + self.span.columns
    }

    fn rows(&self) -> Range<usize> {
        self.row..self.row + self.span.rows
    }
}

/// How far `at` is from lying within `range`.
fn distance(range: Range<usize>, at: usize) -> usize {
    range
        .start
        .saturating_sub(at)
        .max((at + 1).saturating_sub(range.end))
}

/// The page that is being filled.
struct OpenPage {
    size: Span,
    page: usize,
    taken: Vec<bool>,
}

impl OpenPage {
    fn new(size: Span) -> Self {
        Self {
            size,
            page: 0,
            taken: vec![false; size.columns * size.rows],
        }
    }

    fn slots(&self, cell: Cell) -> impl Iterator<Item = usize> + use<> {
        let width = self.size.columns;
        cell.rows()
            .flat_map(move |row| cell.columns().map(move |column| row * width + column))
    }

    fn first_gap(&self, span: Span) -> Option<Cell> {
        let free = (0..self.taken.len()).filter(|&slot| !self.taken[slot]);
        let mut cells = free.map(|slot| Cell {
            page: self.page,
            column: slot % self.size.columns,
            row: slot / self.size.columns,
            span,
        });
        cells.find(|&cell| {
            let is_inside =
                cell.columns().end <= self.size.columns && cell.rows().end <= self.size.rows;
            is_inside && self.slots(cell).all(|slot| !self.taken[slot])
        })
    }

    /// The first gap that is large enough, or else the start of a new page.
    fn next_cell(&self, span: Span) -> Cell {
        let span = span.within(self.size);
        self.first_gap(span).unwrap_or(Cell {
            page: self.page + 1,
            column: 0,
            row: 0,
            span,
        })
    }

    fn place(&mut self, span: Span) -> Cell {
        let cell = self.next_cell(span);
        if std::mem::replace(&mut self.page, cell.page) != cell.page {
            self.taken.fill(false);
        }
        for slot in self.slots(cell) {
            self.taken[slot] = true;
        }
        cell
    }
}

impl Board {
    /// Lays the items out in order, and stays on its page if that still exists.
    pub fn fill(&mut self, items: impl IntoIterator<Item = (ItemId, Span)>, size: Span) {
        let size = size.within(size);
        let mut page = OpenPage::new(size);
        (self.items, self.cells) = items
            .into_iter()
            .map(|(item, span)| (item, page.place(span)))
            .unzip();
        self.size = size;
        self.turn_to(self.page);
    }

    pub fn items(&self) -> &[ItemId] {
        &self.items
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn size(&self) -> Span {
        self.size
    }

    pub fn page(&self) -> usize {
        self.page
    }

    pub fn pages(&self) -> usize {
        self.cells.last().map_or(1, |last| last.page + 1)
    }

    /// Fewer than the page has, if all the items fit into part of it. Results beneath the apps do
    /// not count.
    pub fn columns_in_use(&self) -> usize {
        let tiles = &self.cells[..self
            .items
            .partition_point(|item| !matches!(item, ItemId::Hit(_)))];
        match tiles.last() {
            Some(last) if last.page > 0 => self.size.columns,
            _ => tiles
                .iter()
                .map(|cell| cell.columns().end)
                .max()
                .unwrap_or(1),
        }
    }

    pub fn turn_to(&mut self, page: usize) {
        self.page = page.min(self.pages() - 1);
    }

    pub fn index_of(&self, item: &ItemId) -> Option<usize> {
        self.items.iter().position(|own| own == item)
    }

    /// The indices of a page's items.
    pub fn on_page(&self, page: usize) -> Range<usize> {
        let start_of = |page| self.cells.partition_point(|cell| cell.page < page);
        start_of(page)..start_of(page + 1)
    }

    pub fn showing(&self) -> Range<usize> {
        self.on_page(self.page)
    }

    /// Of the items on `page` that `rank` takes, the one that it ranks lowest.
    fn best<R: Ord>(&self, page: usize, rank: impl Fn(&Cell) -> Option<R>) -> Option<usize> {
        let ranked = self
            .on_page(page)
            .filter_map(|index| Some((rank(&self.cells[index])?, index)));
        ranked.min().map(|(_, index)| index)
    }

    /// The item on the present page that lies where `index` does on its own, or else the last.
    pub fn counterpart(&self, index: usize) -> Option<usize> {
        let Cell { column, row, .. } = *self.cells.get(index)?;
        let covering = |cell: &Cell| {
            (cell.columns().contains(&column) && cell.rows().contains(&row)).then_some(())
        };
        self.best(self.page, covering).or(self.showing().last())
    }

    /// The first item of the present page's lowest row.
    pub fn bottom_item(&self) -> Option<usize> {
        self.best(self.page, |cell| {
            Some((Reverse(cell.rows().end), cell.column))
        })
    }

    /// The index before which an item must go to move by one cell in `direction`, or as near to
    /// that as it can.
    pub fn index_for_shift(&self, index: usize, direction: Direction) -> Option<usize> {
        let from = *self.cells.get(index)?;
        let slot =
            |cell: Cell| (cell.page * self.size.rows + cell.row) * self.size.columns + cell.column;
        // Where an item lands depends only on those before it.
        let mut page = OpenPage::new(self.size);
        let mut landings = Vec::new();
        for (_, other) in self.cells.iter().enumerate().filter(|(at, _)| *at != index) {
            landings.push(slot(page.next_cell(from.span)));
            page.place(other.span);
        }
        let step = match direction {
            Direction::Backward | Direction::Forward => 1,
            Direction::Up | Direction::Down => self.size.columns,
        };
        Some(match direction {
            Direction::Backward | Direction::Up => landings[..index]
                .iter()
                .rposition(|landing| landing + step <= slot(from))
                .unwrap_or(0),
            Direction::Forward | Direction::Down => {
                1 + index
                    + landings[index..].partition_point(|&landing| landing < slot(from) + step)
            }
        })
    }

    /// The item that an arrow leads to. Past a row's end lies the same row of the next page.
    pub fn neighbour(&self, index: usize, direction: Direction) -> Option<usize> {
        let from = *self.cells.get(index)?;
        let is_in_row = |cell: &Cell| cell.rows().contains(&from.row);
        let sideways = |cell: &Cell| distance(cell.columns(), from.column);
        match direction {
            Direction::Up => self.best(from.page, |cell| {
                (cell.rows().end <= from.row).then(|| (Reverse(cell.rows().end), sideways(cell)))
            }),
            Direction::Down => self.best(from.page, |cell| {
                (cell.row >= from.rows().end).then(|| (cell.row, sideways(cell)))
            }),
            Direction::Forward => {
                let page = from.page + 1;
                self.best(from.page, |cell| {
                    (is_in_row(cell) && cell.column > from.column).then_some(cell.column)
                })
                .or_else(|| self.best(page, |cell| is_in_row(cell).then_some(cell.column)))
                .or_else(|| self.on_page(page).last())
            }
            Direction::Backward => {
                let last_before = |page, limit| {
                    self.best(page, |cell| {
                        (is_in_row(cell) && cell.column < limit).then_some(Reverse(cell.column))
                    })
                };
                last_before(from.page, from.column).or_else(|| {
                    let page = from.page.checked_sub(1)?;
                    last_before(page, usize::MAX).or(self.on_page(page).last())
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::Direction::{Backward, Down, Forward, Up};
    use super::*;

    fn board(spans: &[(usize, usize)], (columns, rows): (usize, usize)) -> Board {
        let mut board = Board::default();
        let items = spans
            .iter()
            .zip(0..)
            .map(|(&(columns, rows), id)| (ItemId::Folder(id), Span { columns, rows }));
        board.fill(items, Span { columns, rows });
        board
    }

    #[test]
    fn a_small_item_fills_the_gap_that_a_large_one_left() {
        let board = board(&[(1, 1), (1, 1), (2, 2), (1, 1), (9, 1)], (3, 3));
        let corners: Vec<_> = board
            .cells
            .iter()
            .map(|cell| (cell.page, cell.column, cell.row))
            .collect();
        assert_eq!(
            corners,
            [(0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 2, 0), (1, 0, 0)]
        );
    }

    #[test]
    fn a_row_goes_on_over_the_pages() {
        let board = board(&[(1, 1); 14], (3, 2));
        assert_eq!(board.neighbour(5, Forward), Some(9));
        assert_eq!(board.neighbour(9, Backward), Some(5));
        assert_eq!(board.neighbour(11, Forward), Some(13));
        assert_eq!(board.neighbour(13, Forward), None);
        assert_eq!(board.neighbour(3, Backward), None);
    }

    #[test]
    fn a_shift_passes_the_places_that_would_change_nothing() {
        let board = board(&[(1, 1), (2, 2), (1, 1), (1, 1), (1, 1), (1, 1)], (4, 3));
        let shifts = |index| {
            [Backward, Forward, Up, Down].map(|to| board.index_for_shift(index, to).unwrap())
        };
        assert_eq!(shifts(0), [0, 2, 0, 4]);
        assert_eq!(shifts(1), [0, 3, 0, 6]);
        assert_eq!(shifts(3), [2, 5, 0, 6]);
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn items_never_overlap_and_arrows_reach_them_all(
            spans in prop::collection::vec(prop_oneof![3 => Just((1, 1)), 1 => (0..5_usize, 0..4_usize), 1 => (1..=12_usize, 1..=12_usize)], 1..40),
            size in (1..=12_usize, 1..=12_usize),
        ) {
            let board = board(&spans, size);
            let mut taken = BTreeSet::new();
            for cell in &board.cells {
                prop_assert!(cell.columns().end <= size.0 && cell.rows().end <= size.1);
                for place in cell.rows().flat_map(|row| cell.columns().map(move |column| (cell.page, column, row))) {
                    prop_assert!(taken.insert(place));
                }
            }
            for start in [0, spans.len() - 1] {
                let mut reached = BTreeSet::new();
                let mut next = vec![start];
                while let Some(index) = next.pop() {
                    if reached.insert(index) {
                        next.extend([Backward, Forward, Up, Down].iter().filter_map(|&to| board.neighbour(index, to)));
                    }
                }
                prop_assert_eq!(reached.len(), spans.len());
            }
        }
    }
}
