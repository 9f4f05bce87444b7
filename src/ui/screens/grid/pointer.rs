//! Pointer and touch: swiping pages, holding for a menu, and dragging tiles.
//!
//! A mouse drags a tile at once. A finger swipes, unless it has first held the tile.
//! One gesture does it all inside the window, because drag and drop between surfaces is unreliable on layers.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use doorsill::store::layout::ItemId;
use doorsill::system::event_loop::Job;
use doorsill::tr;
use gtk::graphene::{Point, Rect};
use gtk::prelude::*;
use gtk::{EventSequenceState, PropagationPhase, gdk};

use super::keys::HOLD;
use super::{Area, Grid};
use crate::canvas::Canvas;
use crate::widgets::{self, Face, Tile};

/// A press that moves less than this is a click.
const SLACK: f64 = 12.0;
/// A swipe this long turns the page.
const SWIPE: f64 = 60.0;
/// A tile held this near the side of the pages turns them, after each `DWELL`.
const TURNING_ZONE: f32 = 36.0;
const DWELL: Duration = Duration::from_millis(650);
const MARKS: [&str; 3] = ["drop-onto", "drop-left", "drop-right"];

#[derive(Default)]
pub struct State {
    phase: RefCell<Phase>,
    /// Counts down to a long press, or to the next turn of the page.
    timer: Cell<Option<Job>>,
    turning: Cell<isize>,
    marked: Cell<Option<gtk::Widget>>,
}

#[derive(Clone, Default)]
enum Phase {
    #[default]
    Idle,
    Pressed {
        tile: Option<Tile>,
        may_drag: bool,
    },
    Swiping,
    Dragging {
        face: Face,
        ghost: Canvas,
    },
}

#[derive(Clone)]
enum Target {
    /// Before the item with this index.
    At(Area, usize),
    Onto(ItemId),
}

impl Grid {
    pub(super) fn listen_to_pointer(&'static self) {
        let drag = gtk::GestureDrag::builder().propagation_phase(PropagationPhase::Capture).build();
        drag.connect_drag_begin(|drag, x, y| self.press(drag, x, y));
        drag.connect_drag_update(|drag, across, down| self.motion(drag, across, down));
        drag.connect_drag_end(|drag, across, down| self.release(Some((point(drag, across, down), across))));
        drag.connect_cancel(|_, _| self.release(None));
        self.pane.overlay.add_controller(drag);

        let secondary = gtk::GestureClick::builder().button(gdk::BUTTON_SECONDARY).build();
        secondary.connect_pressed(|_, _, x, y| {
            _ = self.tile_at(x, y).filter(|_| self.is_in_front()).inspect(|tile| self.open_menu(tile))
        });
        self.pane.overlay.add_controller(secondary);
    }

    fn tile_at(&self, x: f64, y: f64) -> Option<Tile> {
        self.pane.overlay.pick(x, y, gtk::PickFlags::DEFAULT).and_downcast()
    }

    fn bounds(&self, widget: &impl IsA<gtk::Widget>) -> Rect {
        widget.compute_bounds(&self.pane.overlay).unwrap_or_else(Rect::zero)
    }

    fn press(&'static self, drag: &gtk::GestureDrag, x: f64, y: f64) {
        let tile = self.tile_at(x, y);
        let is_on_pages = self.bounds(&self.front_pager()).contains_point(&Point::new(x as f32, y as f32));
        self.end_move();
        if !self.is_in_front() || (tile.is_none() && !is_on_pages) {
            return;
        }
        let is_touch = drag.device().is_some_and(|device| device.source() == gdk::InputSource::Touchscreen);
        self.pointer.phase.replace(Phase::Pressed { tile: tile.clone(), may_drag: !is_touch });
        let drag = drag.clone();
        self.pointer.timer.set(tile.map(|tile| {
            Job::after(HOLD, move || {
                drag.set_state(EventSequenceState::Claimed);
                self.open_menu(&tile);
                self.pointer.phase.replace(Phase::Pressed { tile: Some(tile), may_drag: true });
            })
        }));
    }

    fn motion(&'static self, drag: &gtk::GestureDrag, across: f64, down: f64) {
        let phase = self.pointer.phase.borrow().clone();
        match phase {
            Phase::Pressed { tile, may_drag } if across.hypot(down) > SLACK => {
                self.pointer.timer.take();
                let is_in_dock =
                    tile.as_ref().is_some_and(|tile| matches!(self.area_of(tile), Area::Dock | Area::Recent));
                let next = match tile.and_then(|tile| tile.face()).filter(|_| may_drag && self.pane.is_editable()) {
                    Some(face) => self.lift(face),
                    // The dock scrolls by itself.
                    None if is_in_dock || !self.is_in_front() => return drop(self.pointer.phase.take()),
                    None => Phase::Swiping,
                };
                self.pointer.phase.replace(next);
                drag.set_state(EventSequenceState::Claimed);
                self.motion(drag, across, down);
            }
            Phase::Swiping => self.front_pager().pull(across),
            Phase::Dragging { face, ghost } => self.carry(&face, &ghost, point(drag, across, down)),
            Phase::Idle | Phase::Pressed { .. } => {}
        }
    }

    fn lift(&'static self, face: Face) -> Phase {
        // A long press has opened the menu, and an app found by searching is dropped on the pages.
        if !self.is_in_front() {
            self.pane.sheets.close();
        }
        self.header.search.set_text("");
        self.pane.toast.hide();
        self.dock.reveal(true);
        let (size, drawn) = (self.pane.metrics().page.icon, face.clone());
        let ghost = Canvas::new(move |ghost, snapshot| drawn.draw(ghost, snapshot, 0, 0, size));
        ghost.set_size_request(size, size);
        ghost.set_direction(gtk::TextDirection::Ltr);
        ghost.set_halign(gtk::Align::Start);
        ghost.set_valign(gtk::Align::Start);
        ghost.set_can_target(false);
        self.pane.overlay.add_overlay(&ghost);
        Phase::Dragging { face, ghost }
    }

    fn carry(&'static self, face: &Face, ghost: &Canvas, at: Point) {
        let half = ghost.width_request() / 2;
        ghost.set_margin_start((at.x() as i32 - half).clamp(0, i16::MAX.into()));
        ghost.set_margin_top((at.y() as i32 - half).clamp(0, i16::MAX.into()));
        let card = self.folder.borrow().as_ref().map(|open| self.bounds(&open.card));
        if card.is_some_and(|card| !card.contains_point(&at)) {
            self.pane.sheets.close_all();
        }
        self.dim(Some(&face.key));
        self.mark(self.target(&face.key, at).and_then(|(_, mark)| mark));

        let pager = self.front_pager();
        let area = self.bounds(&pager);
        let side =
            f64::from(at.x() > area.x() + area.width() - TURNING_ZONE) - f64::from(at.x() < area.x() + TURNING_ZONE);
        let turning = (side * pager.sense()) as isize;
        if self.pointer.turning.replace(turning) != turning {
            let key = face.key.clone();
            self.pointer.timer.set((turning != 0).then(|| {
                Job::spawn(async move {
                    loop {
                        glib::timeout_future(DWELL).await;
                        self.mark(None);
                        pager.turn_by(turning);
                        self.dim(Some(&key));
                    }
                })
            }));
        }
    }

    /// Fades the tile that is being carried.
    fn dim(&self, key: Option<&ItemId>) {
        let all = [
            widgets::children(&self.pages.pager),
            widgets::children(&self.front_pager()),
            widgets::children(&self.dock.pinned),
        ];
        for tile in all.iter().flatten().filter_map(|tile| tile.downcast_ref::<Tile>()) {
            widgets::set_class(tile, "lifted", key.is_some() && tile.key().as_ref() == key);
        }
    }

    fn mark(&self, mark: Option<(gtk::Widget, &str)>) {
        if let Some(before) = self.pointer.marked.replace(mark.as_ref().map(|mark| mark.0.clone())) {
            MARKS.iter().for_each(|class| before.remove_css_class(class));
        }
        mark.inspect(|(widget, class)| widget.add_css_class(class));
    }

    /// What dropping `key` at a point would do, and how to show that.
    fn target(&self, key: &ItemId, at: Point) -> Option<(Target, Option<(gtk::Widget, &'static str)>)> {
        let (pager, is_app) = (self.front_pager(), matches!(key, ItemId::App(_)));
        let (area, tiles, first) = match self.folder.borrow().as_ref() {
            Some(open) => (Area::Folder(open.id), pager.tiles(), pager.first_index()),
            None if at.y() >= self.bounds(&self.dock.widget).y() => {
                (Some(Area::Dock).filter(|_| is_app)?, self.dock.pinned_tiles(), 0)
            }
            None if at.y() >= self.bounds(&pager).y() => (Area::Pages, pager.tiles(), pager.first_index()),
            None => return None,
        };
        // Rows count for more than columns, so that a point beside a row belongs to it.
        let distance = |tile: &Tile| {
            let centre = self.bounds(tile).center();
            (centre.x() - at.x()).abs() + 100.0 * (centre.y() - at.y()).abs()
        };
        let Some((slot, tile)) = tiles.iter().enumerate().min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))) else {
            return Some((
                Target::At(area, first),
                (area == Area::Dock).then(|| (self.dock.widget.clone().upcast(), MARKS[0])),
            ));
        };
        let bounds = self.bounds(tile);
        let is_below_all = area != Area::Dock
            && tiles.last().is_some_and(|last| at.y() > self.bounds(last).bottom_left().y() + bounds.height() / 3.0);
        let (slot, tile, offset) = match tiles.last().filter(|_| is_below_all) {
            Some(last) => (tiles.len() - 1, last, pager.sense() as f32),
            None => (slot, tile, (at.x() - bounds.center().x()) / bounds.width()),
        };
        let other = tile.key().filter(|other| other != key)?;
        if area == Area::Pages && is_app && offset.abs() < 0.3 {
            return Some((Target::Onto(other), Some((tile.clone().upcast(), MARKS[0]))));
        }
        let index = first + slot + usize::from(f64::from(offset) * pager.sense() > 0.0);
        Some((Target::At(area, index), Some((tile.clone().upcast(), MARKS[if offset < 0.0 { 1 } else { 2 }]))))
    }

    /// `end` is the last point and the distance across, unless the gesture was cancelled.
    fn release(&'static self, end: Option<(Point, f64)>) {
        self.pointer.timer.take();
        self.pointer.turning.take();
        match self.pointer.phase.take() {
            Phase::Swiping => {
                let (pager, across) = (self.front_pager(), end.map_or(0.0, |end| end.1));
                pager.turn_by(if across.abs() > SWIPE { (-across.signum() * pager.sense()) as isize } else { 0 });
            }
            Phase::Dragging { face, ghost } => {
                self.pane.overlay.remove_overlay(&ghost);
                self.dock.reveal(false);
                self.dim(None);
                self.mark(None);
                match (end.and_then(|end| self.target(&face.key, end.0)).map(|target| target.0), face.key) {
                    (Some(Target::At(area, index)), key) => {
                        self.place(key, area, index, Some(tr!("{name} has moved", name = face.name)))
                    }
                    (Some(Target::Onto(other)), ItemId::App(id)) => self.group(&id, other),
                    _ => {}
                }
            }
            Phase::Idle | Phase::Pressed { .. } => {}
        }
    }
}

fn point(drag: &gtk::GestureDrag, across: f64, down: f64) -> Point {
    let (x, y) = drag.start_point().unwrap_or_default();
    Point::new((x + across) as f32, (y + down) as f32)
}
