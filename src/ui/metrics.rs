//! The sizes of things, worked out from the size of the screen. All are logical pixels.

use doorsill::model::widget::Span;
use doorsill::storage::config::Sizes;

/// Around a tile's icon, and between the icon and its label.
pub const TILE_PADDING: i32 = 8;
pub const DOTS_HEIGHT: i32 = 26;
/// The dock's padding and border, as the stylesheet has them, on both sides together.
pub const DOCK_FRAME: i32 = 14;
/// The least room to leave at the screen's edges.
pub const EDGE: i32 = 8;

/// Where a fixed number of columns or rows would leave less than this for an icon, there are fewer.
const LEAST_ICON: i32 = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Metrics {
    pub width: i32,
    pub height: i32,
    pub compact: bool,
    pub television: bool,
    /// The space above the clock, below the search field and below the dock.
    pub gap: i32,
    /// The height of the clock's digits; 0 where there is no room for a clock.
    pub clock: i32,
    pub search: (i32, i32),
    pub page: PageShape,
    pub dock_icon: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PageShape {
    pub columns: usize,
    pub rows: usize,
    pub icon: i32,
    pub tile: (i32, i32),
    /// A tile with its share of the gutters.
    pub cell: (i32, i32),
}

impl PageShape {
    /// How many slices a row has among the results. Two hold a result's two lines.
    pub fn slices(&self, text_scale: f64) -> usize {
        ((f64::from(self.cell.1) / (26.0 * text_scale)) as usize).max(3)
    }

    pub fn sliced(self, slices: usize) -> Self {
        Self {
            rows: self.rows * slices,
            cell: (self.cell.0, self.cell.1 / slices.max(1) as i32),
            ..self
        }
    }

    /// The size of a widget's card. The gaps between cards are narrower than those between icons.
    pub fn widget(&self, span: Span) -> (i32, i32) {
        let gap = (self.cell.1 - self.tile.1).clamp(8, 16);
        (
            (span.columns as i32 * self.cell.0 - gap).max(1),
            (span.rows as i32 * self.cell.1 - gap).max(1),
        )
    }
}

/// What a television of this size may cut off at the left, top, right and bottom.
pub fn overscan((width, height): (i32, i32)) -> [i32; 4] {
    [width, height, width, height].map(|side| side / 20)
}

impl Metrics {
    pub fn new(width: i32, height: i32, text_scale: f64, sizes: Sizes) -> Self {
        let scaled = |size: i32| (f64::from(size) * text_scale).ceil() as i32;
        let television = sizes.television;
        let compact = width < 600 || (height < 560 && !television);
        let (gap, clock, natural_icon) = match height {
            440.. if television => (12, 34, 64),
            ..560 => (8, 0, 64),
            _ if compact => (12, 46, 64),
            560..900 => (16, 54, 64),
            900..1300 => (26, 76, 80),
            1300..2000 => (36, 100, 112),
            _ => (56, 140, 160),
        };
        let natural_icon = natural_icon.min((width / 9).max(64));
        let search = (
            (width - 4 * EDGE).min(scaled(440).max(width / 5)),
            scaled(match height {
                _ if television => 36,
                ..900 => 42,
                _ => 46,
            }),
        );
        let dock_icon = if television {
            40
        } else if compact {
            48
        } else {
            natural_icon * 3 / 4 / 8 * 8 + 8
        };
        let mut metrics = Self {
            width,
            height,
            compact,
            television,
            gap,
            clock,
            search,
            dock_icon,
            page: PageShape::default(),
        };

        let room = (
            width - 2 * EDGE,
            height - metrics.header_height(text_scale) - metrics.footer_height(),
        );
        let label = 2 * scaled(if compact { 15 } else { 18 });
        let frame = (2 * TILE_PADDING, label + 2 * TILE_PADDING + 4);
        let at_most =
            |count: i32, room: i32, frame: i32| count.min(room / (LEAST_ICON + frame)).max(1);
        let fixed_columns = sizes.columns.map(|count| at_most(count, room.0, frame.0));
        let fixed_rows = sizes.rows.map(|count| at_most(count, room.1, frame.1));
        let icon = sizes
            .icon
            .unwrap_or(natural_icon)
            .min(room.1 - label - 3 * TILE_PADDING)
            .min(room.1 / fixed_rows.unwrap_or(1) - frame.1)
            .min(room.0 / fixed_columns.unwrap_or(1) - frame.0)
            .max(16);
        let tile_height = icon + frame.1;
        let tile_width = if compact {
            (icon + frame.0).max(scaled(84))
        } else {
            (icon + 56).max(scaled(128))
        };
        let tile_width = fixed_columns.map_or(tile_width, |count| tile_width.min(room.0 / count));
        let gutter = if compact || television || fixed_columns.is_some() {
            0
        } else {
            icon / 4
        };
        let columns = fixed_columns.unwrap_or(
            ((room.0 - 6 * gutter) / (tile_width + gutter))
                .clamp(1, if width > 2 * height + 200 { 12 } else { 8 }),
        );
        let row_gap = if compact || television { 0 } else { icon / 8 };
        let rows = fixed_rows.unwrap_or(
            (room.1 / (tile_height + row_gap)).clamp(1, if width < height { 8 } else { 5 }),
        );
        let cell = (
            ((room.0 - 6 * gutter) / columns).min(tile_width * 4 / 3),
            (room.1 / rows).min(tile_height * 4 / 3),
        );
        let tile = (if compact { cell.0 } else { tile_width }, tile_height);
        metrics.page = PageShape {
            columns: columns as usize,
            rows: rows as usize,
            icon,
            tile,
            cell,
        };
        metrics
    }

    /// A phone.
    pub fn is_narrow(&self) -> bool {
        self.width < 600
    }

    pub fn date_size(&self) -> i32 {
        (self.clock / 4).max(15)
    }

    /// The clock and the date together.
    pub fn clock_height(&self, text_scale: f64) -> i32 {
        if self.clock == 0 {
            0
        } else {
            self.clock * 6 / 5
                + (f64::from(self.date_size()) * 1.4 * text_scale) as i32
                + if self.television {
                    self.gap
                } else {
                    self.gap / 2
                }
        }
    }

    fn header_height(&self, text_scale: f64) -> i32 {
        2 * self.gap + self.clock_height(text_scale) + self.search.1
    }

    pub fn dock_tile(&self) -> i32 {
        self.dock_icon + 2 * TILE_PADDING
    }

    /// The page dots and the dock.
    pub fn footer_height(&self) -> i32 {
        DOTS_HEIGHT + self.gap / 4 + self.dock_tile() + DOCK_FRAME + self.gap * 3 / 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_follow_the_screen() {
        let page = |width, height| Metrics::new(width, height, 1.0, Sizes::default()).page;
        let pages = [page(360, 720), page(1280, 800), page(1920, 1080)];
        assert_eq!(
            pages.map(|page| (page.columns, page.rows, page.icon)),
            [(4, 4, 64), (8, 3, 64), (8, 4, 80)]
        );
    }

    #[test]
    fn a_television_has_two_rows_and_the_user_has_the_last_word() {
        let shape = |columns, rows| {
            let sizes = Sizes {
                columns,
                rows,
                television: true,
                icon: None,
            };
            let page = Metrics::new(864, 486, 1.0, sizes).page;
            (page.columns, page.rows)
        };
        assert_eq!(
            [
                shape(None, None),
                shape(Some(9), Some(3)),
                shape(Some(3), Some(1))
            ],
            [(6, 2), (9, 3), (3, 1)]
        );
    }

    #[test]
    fn a_page_always_fits() {
        for (width, height) in (320..4000)
            .step_by(97)
            .flat_map(|width| (360..2200).step_by(89).map(move |height| (width, height)))
        {
            let with = |icon, columns, rows, television| Sizes {
                icon,
                columns,
                rows,
                television,
            };
            for (text_scale, sizes) in [
                (1.0, Sizes::default()),
                (1.5, Sizes::default()),
                (1.0, with(Some(256), None, None, false)),
                (1.25, with(Some(32), None, None, false)),
                (1.0, with(None, Some(12), Some(12), false)),
                (1.5, with(Some(256), Some(1), Some(3), false)),
                (1.0, with(None, None, None, true)),
            ] {
                let metrics = Metrics::new(width, height, text_scale, sizes);
                let PageShape {
                    columns,
                    rows,
                    tile,
                    cell,
                    ..
                } = metrics.page;
                let used = metrics.header_height(text_scale)
                    + rows as i32 * cell.1
                    + metrics.footer_height();
                assert!(
                    columns as i32 * cell.0 <= width && used <= height && tile.1 <= cell.1,
                    "{metrics:?}"
                );
            }
        }
    }
}
