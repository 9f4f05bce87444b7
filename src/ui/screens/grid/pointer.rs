//! Translates pointer and touch into actions: swiping pages, holding for a menu, dragging tiles.
//!
//! A mouse drags a tile at once. A finger swipes, unless it has first held the tile.
//! One gesture does it all inside the window, because drag and drop between surfaces is unreliable
//! on layers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::model::grid::{Action, Area, Button, Carrying, Spot, Target};
use doorsill::platform::event_loop::Job;
use gtk::graphene::{Point, Rect};
use gtk::prelude::*;
use gtk::{EventSequenceState, PropagationPhase, gdk};

use super::tile_content::TileContent;
use super::{Grid, HOLD, landing};
use crate::controls::Place;

/// A press that moves less than this is a click.
const SLACK: f64 = 12.0;
/// A swipe this long turns the page.
const SWIPE: f64 = 60.0;
/// A tile held this near the side of the pages turns them, after each `DWELL`.
const TURNING_ZONE: f32 = 36.0;
const DWELL: Duration = Duration::from_millis(650);

struct Pointer {
    grid: &'static Grid,
    gesture: RefCell<Gesture>,
    /// Counts down to a long press, or to the next turn of the page.
    timer: Cell<Option<Job>>,
    turning: Cell<isize>,
}

#[derive(Clone, Default)]
enum Gesture {
    #[default]
    None,
    Press {
        spot: Option<Spot>,
        may_drag: bool,
    },
    Swipe,
    Drag,
}

pub fn listen(grid: &'static Grid) {
    let pointer = Rc::new(Pointer {
        grid,
        gesture: RefCell::default(),
        timer: Cell::default(),
        turning: Cell::new(0),
    });
    let [on_begin, on_update, on_end, on_cancel] = std::array::from_fn(|_| pointer.clone());
    let drag = gtk::GestureDrag::builder()
        .propagation_phase(PropagationPhase::Capture)
        .build();
    drag.connect_drag_begin(move |drag, x, y| on_begin.press(drag, x, y));
    drag.connect_drag_update(move |drag, across, down| on_update.motion(drag, across, down));
    drag.connect_drag_end(move |drag, across, down| {
        on_end.release(Some((point(drag, across, down), across)))
    });
    drag.connect_cancel(move |_, _| on_cancel.release(None));
    grid.pane.overlay.add_controller(drag);

    let secondary = gtk::GestureClick::builder()
        .button(gdk::BUTTON_SECONDARY)
        .build();
    secondary.connect_pressed(move |_, _, x, y| {
        let spot = pointer.spot_at(x, y);
        if grid.drawing.is_in_front() && (spot.is_some() || pointer.is_on_pages(x, y)) {
            pointer.open_menu(spot, x, y);
        }
    });
    grid.pane.overlay.add_controller(secondary);
}

fn point(drag: &gtk::GestureDrag, across: f64, down: f64) -> Point {
    let (x, y) = drag.start_point().unwrap_or_default();
    Point::new((x + across) as f32, (y + down) as f32)
}

impl Pointer {
    fn spot_at(&self, x: f64, y: f64) -> Option<Spot> {
        let tile = self
            .grid
            .pane
            .overlay
            .pick(x, y, gtk::PickFlags::DEFAULT)
            .and_then(TileContent::tile_at)?;
        self.grid.drawing.spot_of(&tile, &self.grid.state())
    }

    fn is_on_pages(&self, x: f64, y: f64) -> bool {
        self.grid
            .bounds(&self.grid.drawing.front_pager())
            .contains_point(&Point::new(x as f32, y as f32))
    }

    fn open_menu(&self, spot: Option<Spot>, x: f64, y: f64) {
        self.grid
            .pointed
            .set(Place::Near(Rect::new(x as f32, y as f32, 1.0, 1.0)));
        self.grid
            .act(spot.map_or(Action::MenuOfPage, Action::MenuOf));
    }

    fn press(self: &Rc<Self>, drag: &gtk::GestureDrag, x: f64, y: f64) {
        let grid = self.grid;
        let spot = self.spot_at(x, y);
        let is_on_pages = self.is_on_pages(x, y);
        // This ends a move by the arrows.
        grid.act(Action::Drop(None));
        if !grid.drawing.is_in_front() || (spot.is_none() && !is_on_pages) {
            return;
        }
        // X11 calls a touch screen a mouse, but only a touch has a sequence.
        let is_touch = drag.current_sequence().is_some();
        self.gesture.replace(Gesture::Press {
            spot: spot.clone(),
            may_drag: !is_touch,
        });
        let pointer = self.clone();
        let drag = drag.clone();
        self.timer.set((spot.is_some() || is_touch).then(|| {
            Job::after(HOLD, move || {
                drag.set_state(EventSequenceState::Claimed);
                pointer.open_menu(spot.clone(), x, y);
                pointer.gesture.replace(Gesture::Press {
                    spot,
                    may_drag: true,
                });
            })
        }));
    }

    fn motion(&self, drag: &gtk::GestureDrag, across: f64, down: f64) {
        let gesture = self.gesture.borrow().clone();
        match gesture {
            Gesture::Press { spot, may_drag } if across.hypot(down) > SLACK => {
                self.timer.take();
                let is_in_dock = spot
                    .as_ref()
                    .is_some_and(|spot| matches!(spot.area, Area::Dock | Area::Recent));
                if let Some(spot) = spot.filter(|_| may_drag) {
                    self.grid.act(Action::Lift(spot));
                }
                let is_lifted = self.grid.state().carrying().is_some();
                // The dock scrolls by itself.
                if !is_lifted && (is_in_dock || !self.grid.drawing.is_in_front()) {
                    self.gesture.take();
                    return;
                }
                self.gesture.replace(if is_lifted {
                    Gesture::Drag
                } else {
                    Gesture::Swipe
                });
                drag.set_state(EventSequenceState::Claimed);
                self.motion(drag, across, down);
            }
            Gesture::Swipe => self.grid.drawing.front_pager().pull(across),
            Gesture::Drag => self.carry(point(drag, across, down)),
            Gesture::None | Gesture::Press { .. } => {}
        }
    }

    fn carry(&self, at: Point) {
        let grid = self.grid;
        let Some(ghost) = grid.drawing.ghost() else {
            return self.timer.set(None);
        };
        let centre = |at: f32, orientation| {
            let side = ghost
                .first_child()
                .map_or(0, |child| child.measure(orientation, -1).0);
            (at as i32 - side / 2).clamp(0, i16::MAX.into())
        };
        ghost.set_margin_start(centre(at.x(), gtk::Orientation::Horizontal));
        ghost.set_margin_top(centre(at.y(), gtk::Orientation::Vertical));
        if grid
            .drawing
            .folder_card()
            .is_some_and(|card| !self.grid.bounds(&card).contains_point(&at))
        {
            grid.act(Action::Press(Button::CloseFolder));
        }
        grid.act(Action::Hover(self.target(at)));

        let pager = grid.drawing.front_pager();
        let area = self.grid.bounds(&pager);
        let side = f64::from(at.x() > area.x() + area.width() - TURNING_ZONE)
            - f64::from(at.x() < area.x() + TURNING_ZONE);
        let turning = (side * pager.sense()) as isize;
        if self.turning.replace(turning) != turning {
            let keep_turning = async move {
                loop {
                    glib::timeout_future(DWELL).await;
                    grid.act(Action::Hover(None));
                    grid.act(Action::Page(turning));
                }
            };
            self.timer
                .set((turning != 0).then(|| Job::spawn(keep_turning)));
        }
    }

    fn target(&self, at: Point) -> Option<Target> {
        match self.grid.state().carrying()? {
            Carrying::Dragged { item, .. } => landing::at(at, Some(item), self.grid),
            _ => None,
        }
    }

    /// `end` is the last point and the distance across, unless the gesture was cancelled.
    fn release(&self, end: Option<(Point, f64)>) {
        self.timer.take();
        self.turning.take();
        match self.gesture.take() {
            Gesture::Swipe => {
                let pager = self.grid.drawing.front_pager();
                if let Some((_, across)) = end.filter(|(_, across)| across.abs() > SWIPE) {
                    self.grid
                        .act(Action::Page((-across.signum() * pager.sense()) as isize));
                }
                // A page that was not turned slides back.
                pager.turn_to(pager.page());
            }
            Gesture::Drag => self
                .grid
                .act(Action::Drop(end.and_then(|(at, _)| self.target(at)))),
            Gesture::Press { spot: None, .. } if end.is_some() => self.grid.pane.stop_typing(),
            Gesture::None | Gesture::Press { .. } => {}
        }
    }
}
