//! Pages of tiles. However many items there are, tiles exist for two pages at most: the one that
//! shows, and the one that is sliding in or out.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::time::Duration;

use doorsill::model::grid::{self, Board, HIT_SLICES};
use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{Orientation, graphene, gsk};

use super::tile_content::{Press, TileContent};
use crate::controls::{Face, Form, Tile, labels};
use crate::metrics::PageShape;

const SLIDE_MICROSECONDS: f64 = 220_000.0;
/// Of a result beneath the apps.
const ROW_WIDTH: i32 = 560;

/// Where a pager gets its content.
pub struct Feed {
    pub new_tile: Box<dyn Fn() -> Tile>,
    pub page: Box<dyn Fn(usize) -> Vec<(Face, grid::Cell)>>,
    pub press: Press,
}

#[derive(Default)]
pub struct TilePool {
    tiles: RefCell<Vec<Tile>>,
    /// One for each tile that is in use.
    seats: RefCell<Vec<Seat>>,
    page: Cell<Option<usize>>,
}

struct Seat {
    cell: grid::Cell,
    /// The tile's place, from the cell's corner.
    area: graphene::Rect,
    tile_content: Option<TileContent>,
}

/// A slide's first frame makes a page's tiles and perhaps a buffer, and may be slow. So the clock
/// runs from the second, or the page would jump half the way.
#[derive(Default)]
struct SlideTimer {
    frames: i64,
    start: i64,
}

impl SlideTimer {
    /// From 0 to 1, for the frame at `now`. Times are in microseconds.
    fn progress(&mut self, now: i64, refresh: i64) -> f64 {
        self.frames += 1;
        if self.frames <= 2 {
            self.start = now - self.frames * refresh;
        }
        ((now - self.start) as f64 / SLIDE_MICROSECONDS).clamp(0.0, 1.0)
    }
}

fn area_in(cell: &grid::Cell, form: &Form, shape: &PageShape) -> graphene::Rect {
    let room = (
        cell.span.columns as i32 * shape.cell.0,
        cell.span.rows as i32 * shape.cell.1,
    );
    let (width, height) = match form {
        Form::Icon => shape.tile,
        Form::Widget(_) => shape.widget(cell.span),
        Form::Row(..) => (
            (room.0 - 8).min(ROW_WIDTH),
            HIT_SLICES as i32 * shape.cell.1 - 4,
        ),
    };
    let x = (room.0 - width) / 2;
    // A row leaves its heading the room above it.
    let y = if matches!(form, Form::Row(..)) {
        room.1 - height - 2
    } else {
        (room.1 - height) / 2
    };
    graphene::Rect::new(x as f32, y as f32, width as f32, height as f32)
}

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Pager {
        pub feed: OnceCell<Feed>,
        pub shape: Cell<PageShape>,
        pub pages: Cell<usize>,
        pub columns_in_use: Cell<usize>,
        pub page: Cell<usize>,
        /// In pages; between two whole numbers while sliding.
        pub position: Cell<f64>,
        /// Counts the times that all tiles have moved or changed.
        pub upheavals: Cell<u8>,
        /// For even pages and for odd ones.
        pub pools: [TilePool; 2],
        pub slide: RefCell<Option<gtk::TickCallbackId>>,
    }

    #[glib::object_subclass]
    impl ObjectSubclass for Pager {
        const NAME: &str = "DoorsillPager";
        type Type = super::Pager;
        type ParentType = gtk::Widget;

        fn class_init(class: &mut Self::Class) {
            class.set_accessible_role(gtk::AccessibleRole::Group);
        }
    }

    impl ObjectImpl for Pager {
        fn dispose(&self) {
            self.pools.iter().for_each(|pool| drop(pool.seats.take()));
            self.pools
                .iter()
                .flat_map(|pool| pool.tiles.take())
                .for_each(|tile| tile.unparent());
        }
    }

    impl WidgetImpl for Pager {
        fn measure(&self, orientation: Orientation, _: i32) -> (i32, i32, i32, i32) {
            let PageShape {
                columns,
                rows,
                cell,
                ..
            } = self.shape.get();
            let natural = match orientation {
                Orientation::Horizontal => columns as i32 * cell.0,
                _ => rows as i32 * cell.1,
            };
            (0, natural, -1, -1)
        }

        /// Where many things have changed, GTK gives up comparing and repaints most of the window.
        /// But of a clip that has changed, it repaints just the content. So each row gets one that
        /// cuts nothing, and changes when all do.
        fn snapshot(&self, snapshot: &gtk::Snapshot) {
            let pager = self.obj();
            let mut rows = BTreeMap::<_, gtk::Snapshot>::new();
            for pool in &self.pools {
                for (tile, seat) in pool.tiles.borrow().iter().zip(&*pool.seats.borrow()) {
                    let row = rows.entry((seat.cell.page, seat.cell.row)).or_default();
                    pager.snapshot_child(tile, row);
                    for part in seat.tile_content.iter().flat_map(TileContent::parts) {
                        pager.snapshot_child(part, row);
                    }
                }
            }
            let whole = graphene::Rect::new(0.0, 0.0, pager.width() as f32, pager.height() as f32);
            let changing = whole.inset_r(-f32::from(self.upheavals.get()), 0.0);
            for row in rows.into_values().filter_map(SnapshotExt::to_node) {
                // Cut here, or the pager's own clip would come and go, which repaints it all.
                let row = gsk::ClipNode::new(row, &whole);
                snapshot.append_node(gsk::ClipNode::new(row, &changing));
            }
        }

        fn size_allocate(&self, width: i32, height: i32, _: i32) {
            for pool in &self.pools {
                for (tile, seat) in pool.tiles.borrow().iter().zip(&*pool.seats.borrow()) {
                    let (x, y) = self.obj().corner(&seat.cell, width, height);
                    let area = seat.area.offset_r(x as f32, y as f32);
                    // GTK wants a widget measured before it is placed.
                    tile.measure(Orientation::Horizontal, -1);
                    tile.allocate(
                        area.width() as i32,
                        area.height() as i32,
                        -1,
                        Some(gsk::Transform::new().translate(&area.top_left())),
                    );
                    seat.tile_content
                        .iter()
                        .for_each(|tile_content| tile_content.allocate(&area));
                }
            }
        }
    }
}

glib::wrapper! {
    pub struct Pager(ObjectSubclass<imp::Pager>)
        @extends gtk::Widget,
        @implements gtk::Buildable, gtk::ConstraintTarget;
}

impl Pager {
    pub fn new() -> Self {
        glib::Object::builder()
            .property("overflow", gtk::Overflow::Hidden)
            .build()
    }

    pub fn set_feed(&self, feed: Feed) {
        self.imp().feed.get_or_init(|| feed);
    }

    pub fn page(&self) -> usize {
        self.imp().page.get()
    }

    pub fn pages(&self) -> usize {
        self.imp().pages.get().max(1)
    }

    /// 1, or -1 where pages run from right to left.
    pub fn sense(&self) -> f64 {
        if self.direction() == gtk::TextDirection::Rtl {
            -1.0
        } else {
            1.0
        }
    }

    /// Shows a board afresh, at `page` or else the last.
    pub fn reload(&self, board: &Board, shape: PageShape, page: usize) {
        let imp = self.imp();
        imp.pages.set(board.pages());
        imp.columns_in_use.set(board.columns_in_use());
        if imp.shape.replace(shape) != shape {
            self.queue_resize();
        }
        imp.pools.iter().for_each(|pool| pool.page.set(None));
        self.aim_at(page);
        self.set_position(self.page() as f64);
    }

    /// Shows the same items as they now look, without disturbing a slide.
    pub fn retouch(&self) {
        for pool in &self.imp().pools {
            self.fill(pool, pool.page.get());
        }
        self.queue_allocate();
    }

    pub fn turn_to(&self, page: usize) {
        self.aim_at(page);
        let target = self.page() as f64;
        // However far the page is, it slides in from just beside the screen.
        let from = self
            .imp()
            .position
            .get()
            .clamp(target - 0.999, target + 0.999);
        if !self.settings().is_gtk_enable_animations() || !self.is_mapped() || from == target {
            return self.set_position(target);
        }
        self.set_position(from);
        let timer = RefCell::new(SlideTimer::default());
        let slide = self.add_tick_callback(move |pager, clock| {
            let (refresh, _) = clock.refresh_info(clock.frame_time());
            let progress = timer.borrow_mut().progress(clock.frame_time(), refresh);
            pager.set_position(target + (from - target) * (1.0 - progress).powi(3));
            if progress < 1.0 {
                return glib::ControlFlow::Continue;
            }
            pager.imp().slide.take();
            glib::ControlFlow::Break
        });
        self.imp().slide.replace(Some(slide));
    }

    /// Gets the icons of the pages on either side ready, so that a slide need not wait for them.
    pub fn look_ahead(&self) {
        let Some(feed) = self.imp().feed.get() else {
            return;
        };
        let beside = [self.page().checked_sub(1), Some(self.page() + 1)];
        for (face, _) in beside.into_iter().flatten().flat_map(&feed.page) {
            face.preload(self, self.imp().shape.get().icon);
        }
    }

    /// Prepares for the tiles of all pages, since a key may bring up any: a page at a time, while
    /// nothing else is due.
    pub async fn prepare_all(&self) {
        let Some(feed) = self.imp().feed.get() else {
            return;
        };
        let Some(model) = self.tiles().into_iter().find(Tile::is_labelled) else {
            return;
        };
        let mut count = 0;
        for page in 0..self.pages() {
            glib::timeout_future_with_priority(glib::Priority::LOW, Duration::ZERO).await;
            let faces = (feed.page)(page).into_iter().map(|(face, _)| face);
            for face in faces.filter(|face| face.form == Form::Icon) {
                model.prepare_for(&face);
                count += 1;
            }
            if count >= labels::AHEAD {
                break;
            }
        }
    }

    /// Follows a finger that is `offset` pixels to the right of where it came down.
    pub fn pull(&self, offset: f64) {
        self.aim_at(self.page());
        let wanted = self.page() as f64
            - (self.sense() * offset / f64::from(self.width().max(1))).clamp(-0.999, 0.999);
        let possible = wanted.clamp(0.0, (self.pages() - 1) as f64);
        self.set_position(possible + (wanted - possible) / 4.0);
    }

    fn aim_at(&self, page: usize) {
        if let Some(slide) = self.imp().slide.take() {
            slide.remove();
        }
        self.imp().page.set(page.min(self.pages() - 1));
    }

    fn set_position(&self, position: f64) {
        let imp = self.imp();
        imp.position.set(position);
        imp.upheavals.set(imp.upheavals.get().wrapping_add(1));
        let showing = [
            position.floor().max(0.0) as usize,
            position.ceil().max(0.0) as usize,
        ];
        for (parity, pool) in imp.pools.iter().enumerate() {
            let page = showing.into_iter().find(|page| page % 2 == parity);
            if pool.page.replace(page) != page || page.is_none() {
                self.fill(pool, page);
            }
        }
        self.queue_allocate();
    }

    fn fill(&self, pool: &TilePool, page: Option<usize>) {
        let Some(feed) = self.imp().feed.get() else {
            return;
        };
        let shape = self.imp().shape.get();
        let content: Vec<_> = page.into_iter().flat_map(&feed.page).collect();
        while pool.tiles.borrow().len() < content.len() {
            let tile = (feed.new_tile)();
            tile.set_parent(self);
            pool.tiles.borrow_mut().push(tile);
        }
        let mut tile_contents = pool.seats.take().into_iter().map(|seat| seat.tile_content);
        let mut content = content.into_iter();
        let mut seats = Vec::new();
        let tiles = pool.tiles.borrow().clone();
        for tile in tiles {
            tile.set_visible(content.len() > 0);
            if let Some((face, cell)) = content.next() {
                let area = area_in(&cell, &face.form, &shape);
                let size = (area.width() as i32, area.height() as i32);
                let tile_content = TileContent::renew(
                    tile_contents.next().flatten(),
                    &face.form,
                    &tile,
                    size,
                    &feed.press,
                );
                seats.push(Seat {
                    cell,
                    area,
                    tile_content,
                });
                tile.show_face(face, shape.icon);
            }
        }
        pool.seats.replace(seats);
    }

    /// The top left corner of a cell. A single row is centred.
    fn corner(&self, cell: &grid::Cell, width: i32, height: i32) -> (i32, i32) {
        let imp = self.imp();
        let PageShape {
            rows,
            cell: (across, down),
            ..
        } = imp.shape.get();
        let slid = (cell.page as f64 - imp.position.get()) * f64::from(width);
        let x = (width - imp.columns_in_use.get().max(cell.span.columns) as i32 * across) / 2
            + cell.column as i32 * across
            + slid.round() as i32;
        let y = (height - rows as i32 * down) / 2 + cell.row as i32 * down;
        (
            if self.sense() < 0.0 {
                width - x - cell.span.columns as i32 * across
            } else {
                x
            },
            y,
        )
    }

    /// The tiles of the current page.
    pub fn tiles(&self) -> Vec<Tile> {
        let pool = &self.imp().pools[self.page() % 2];
        pool.tiles.borrow()[..pool.seats.borrow().len()].to_vec()
    }
}

#[test]
fn a_slide_skips_nothing_for_a_slow_first_frame_and_keeps_time_after_it() {
    let mut timer = SlideTimer::default();
    let progress = [500, 590, 601, 645, 900].map(|now| timer.progress(now * 1000, 11_000));
    assert_eq!(progress, [0.05, 0.1, 0.15, 0.35, 1.0]);
}
