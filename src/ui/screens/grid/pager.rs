//! Pages of tiles. However many items there are, tiles exist for two pages at most: the one that shows,
//! and the one that is sliding in or out.

use std::cell::{Cell, OnceCell, RefCell};

use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{Orientation, graphene, gsk};

use crate::metrics::PageShape;
use crate::widgets::{Face, Tile};

const SLIDE_MICROSECONDS: f64 = 220_000.0;

/// Where a pager gets its content, and whom it tells.
pub struct Feed {
    pub new_tile: Box<dyn Fn() -> Tile>,
    pub face: Box<dyn Fn(usize) -> Option<Face>>,
    pub turned: Box<dyn Fn(&Pager)>,
}

#[derive(Default)]
pub struct Bank {
    tiles: RefCell<Vec<Tile>>,
    page: Cell<Option<usize>>,
}

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Pager {
        pub feed: OnceCell<Feed>,
        pub shape: Cell<PageShape>,
        pub count: Cell<usize>,
        pub page: Cell<usize>,
        /// In pages; between two whole numbers while sliding.
        pub position: Cell<f64>,
        /// For even pages and for odd ones.
        pub banks: [Bank; 2],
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
            self.banks.iter().flat_map(|bank| bank.tiles.take()).for_each(|tile| tile.unparent());
        }
    }

    impl WidgetImpl for Pager {
        fn measure(&self, orientation: Orientation, _: i32) -> (i32, i32, i32, i32) {
            let PageShape { columns, rows, cell, .. } = self.shape.get();
            (
                0,
                if orientation == Orientation::Horizontal { columns as i32 * cell.0 } else { rows as i32 * cell.1 },
                -1,
                -1,
            )
        }

        fn size_allocate(&self, width: i32, height: i32, _: i32) {
            let shape = self.shape.get();
            for Bank { tiles, page } in &self.banks {
                for (slot, tile) in tiles.borrow().iter().enumerate().filter(|(_, tile)| tile.get_visible()) {
                    let (x, y) = self.obj().corner(page.get().unwrap_or(0), slot, width, height);
                    let corner = graphene::Point::new(
                        (x + (shape.cell.0 - shape.tile.0) / 2) as f32,
                        (y + (shape.cell.1 - shape.tile.1) / 2) as f32,
                    );
                    // GTK wants a widget measured before it is placed.
                    tile.measure(Orientation::Horizontal, -1);
                    tile.allocate(shape.tile.0, shape.tile.1, -1, Some(gsk::Transform::new().translate(&corner)));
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
        glib::Object::builder().property("overflow", gtk::Overflow::Hidden).build()
    }

    pub fn set_feed(&self, feed: Feed) {
        self.imp().feed.get_or_init(|| feed);
    }

    pub fn shape(&self) -> PageShape {
        self.imp().shape.get()
    }

    pub fn count(&self) -> usize {
        self.imp().count.get()
    }

    pub fn page(&self) -> usize {
        self.imp().page.get()
    }

    pub fn pages(&self) -> usize {
        self.count().div_ceil(self.shape().capacity()).max(1)
    }

    /// 1, or -1 where pages run from right to left.
    pub fn sense(&self) -> f64 {
        if self.direction() == gtk::TextDirection::Rtl { -1.0 } else { 1.0 }
    }

    /// Shows `count` items afresh, staying on the page if it still exists.
    pub fn reload(&self, count: usize, shape: PageShape) {
        let imp = self.imp();
        imp.count.set(count);
        if imp.shape.replace(shape) != shape {
            self.queue_resize();
        }
        imp.banks.iter().for_each(|bank| bank.page.set(None));
        self.jump_to(self.page());
    }

    pub fn jump_to(&self, page: usize) {
        self.aim_at(page);
        self.set_position(self.page() as f64);
    }

    pub fn turn_by(&self, pages: isize) {
        self.turn_to(self.page().saturating_add_signed(pages));
    }

    pub fn turn_to(&self, page: usize) {
        self.aim_at(page);
        let target = self.page() as f64;
        // However far the page is, it slides in from just beside the screen.
        let from = self.imp().position.get().clamp(target - 0.999, target + 0.999);
        if !self.settings().is_gtk_enable_animations() || !self.is_mapped() || from == target {
            return self.set_position(target);
        }
        self.set_position(from);
        let start = glib::monotonic_time();
        let slide = self.add_tick_callback(move |pager, clock| {
            let progress = ((clock.frame_time() - start) as f64 / SLIDE_MICROSECONDS).clamp(0.0, 1.0);
            pager.set_position(target + (from - target) * (1.0 - progress).powi(3));
            if progress < 1.0 {
                return glib::ControlFlow::Continue;
            }
            pager.imp().slide.take();
            glib::ControlFlow::Break
        });
        self.imp().slide.replace(Some(slide));
    }

    /// Follows a finger that is `offset` pixels to the right of where it came down.
    pub fn pull(&self, offset: f64) {
        self.aim_at(self.page());
        let wanted = self.page() as f64 - (self.sense() * offset / f64::from(self.width().max(1))).clamp(-0.999, 0.999);
        let possible = wanted.clamp(0.0, (self.pages() - 1) as f64);
        self.set_position(possible + (wanted - possible) / 4.0);
    }

    fn aim_at(&self, page: usize) {
        if let Some(slide) = self.imp().slide.take() {
            slide.remove();
        }
        self.imp().page.set(page.min(self.pages() - 1));
        self.imp().feed.get().inspect(|feed| (feed.turned)(self));
    }

    fn set_position(&self, position: f64) {
        let imp = self.imp();
        imp.position.set(position);
        let showing = [position.floor().max(0.0) as usize, position.ceil().max(0.0) as usize];
        for (parity, bank) in imp.banks.iter().enumerate() {
            let page = showing.into_iter().find(|page| page % 2 == parity);
            if bank.page.replace(page) != page || page.is_none() {
                self.fill(parity, page);
            }
        }
        self.queue_allocate();
    }

    fn fill(&self, bank: usize, page: Option<usize>) {
        let (Some(feed), shape) = (self.imp().feed.get(), self.shape()) else { return };
        let indices =
            page.into_iter().flat_map(|page| page * shape.capacity()..self.count().min((page + 1) * shape.capacity()));
        let faces: Vec<_> = indices.filter_map(&feed.face).collect();
        let tiles = {
            let mut tiles = self.imp().banks[bank].tiles.borrow_mut();
            while tiles.len() < faces.len() {
                let tile = (feed.new_tile)();
                tile.set_parent(self);
                tiles.push(tile);
            }
            tiles.clone()
        };
        tiles.iter().enumerate().for_each(|(slot, tile)| tile.set_visible(slot < faces.len()));
        tiles.iter().zip(faces).for_each(|(tile, face)| tile.show_face(face, shape.icon));
    }

    /// The top left corner of a cell. A single row is centred.
    fn corner(&self, page: usize, slot: usize, width: i32, height: i32) -> (i32, i32) {
        let PageShape { columns, rows, cell, .. } = self.shape();
        let (columns, slid) =
            (columns.min(self.count()).max(1), (page as f64 - self.imp().position.get()) * f64::from(width));
        let x = (width - columns as i32 * cell.0) / 2 + (slot % columns) as i32 * cell.0 + slid.round() as i32;
        let y = (height - rows as i32 * cell.1) / 2 + (slot / columns) as i32 * cell.1;
        (if self.sense() < 0.0 { width - x - cell.0 } else { x }, y)
    }

    /// The tiles of the current page.
    pub fn tiles(&self) -> Vec<Tile> {
        self.imp().banks[self.page() % 2].tiles.borrow().iter().filter(|tile| tile.get_visible()).cloned().collect()
    }

    pub fn first_index(&self) -> usize {
        self.page() * self.shape().capacity()
    }

    pub fn index_of(&self, tile: &Tile) -> Option<usize> {
        Some(self.first_index() + self.tiles().iter().position(|own| own == tile)?)
    }

    /// Turns to an item's page, and gives its tile the focus. False if there are no items.
    pub fn focus_item(&self, index: usize) -> bool {
        let index = index.min(self.count().saturating_sub(1));
        if index / self.shape().capacity() != self.page() {
            self.turn_to(index / self.shape().capacity());
        }
        self.tiles().get(index - self.first_index()).is_some_and(WidgetExt::grab_focus)
    }
}
