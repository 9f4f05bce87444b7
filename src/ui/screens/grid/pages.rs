//! A pager with its dots, turned by wheel and touchpad.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use doorsill::model::grid::{Action, Board, Command, Places};
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use super::pager::{Feed, Pager};
use crate::controls::{self, Face};
use crate::metrics::{DOTS_HEIGHT, PageShape};

/// With more pages than this, the dots show those around the current one.
const MAX_DOTS: usize = 11;
/// How far fingers move on a touchpad to turn a page.
const TOUCHPAD_TRAVEL: f64 = 40.0;
/// Longer than a slide, and than the gap between two letters.
const LULL: Duration = Duration::from_millis(300);

/// What may have changed.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Redraw {
    Page,
    /// Also how the tiles look.
    Faces,
    /// Also where they lie.
    Tiles,
    /// It is another list altogether, so no page slides.
    All,
}

pub struct Pages {
    pub pager: Pager,
    pub dots: gtk::Box,
    /// The page that the first dot stands for.
    first_dot: Rc<Cell<usize>>,
    looking_ahead: Rc<Cell<Option<Job>>>,
}

impl Pages {
    pub fn new(name: &str) -> Self {
        let dots = gtk::Box::builder()
            .halign(gtk::Align::Center)
            .height_request(DOTS_HEIGHT)
            .build();
        let pager = Pager::new();
        controls::set_name(&pager, name);
        let looking_ahead = Rc::<Cell<_>>::default();
        let later = Rc::downgrade(&looking_ahead);
        // A screen that has waited behind another gets its sizes only now.
        pager.connect_map(move |pager| {
            if let Some(looking_ahead) = later.upgrade() {
                looking_ahead.set(look_ahead(pager));
            }
        });
        Self {
            pager,
            dots,
            first_dot: Rc::default(),
            looking_ahead,
        }
    }

    /// Shows the board that `board_in` picks. Scrolling anywhere over `area` turns its pages.
    pub fn connect(
        &self,
        grid: &'static Grid,
        area: &gtk::Box,
        board_in: fn(&Places) -> Option<&Board>,
    ) {
        let page = move |page| {
            let state = grid.state();
            let Some(board) = board_in(state.places()) else {
                return Vec::new();
            };
            let content = |index: usize| {
                Some((
                    Face::of_item(&board.items()[index], &state)?,
                    board.cells()[index],
                ))
            };
            board.on_page(page).filter_map(content).collect()
        };
        self.pager.set_feed(Feed {
            new_tile: Box::new(|| grid.new_tile(true)),
            page: Box::new(page),
            press: Rc::new(|id, button| {
                grid.act(Action::Run(Command::PressWidget(id.into(), button.into())))
            }),
        });
        area.add_controller(scroller(grid, self.pager.sense()));
    }

    pub fn draw(&self, board: &Board, shape: PageShape, redraw: Redraw, grid: &'static Grid) {
        match redraw {
            Redraw::Page if self.pager.page() == board.page() => return,
            Redraw::Page => {}
            Redraw::Faces => self.pager.retouch(),
            Redraw::Tiles => self.pager.reload(board, shape, self.pager.page()),
            Redraw::All => self.pager.reload(board, shape, board.page()),
        }
        if self.pager.page() != board.page() {
            self.pager.turn_to(board.page());
        }
        self.draw_dots(board, grid);
        self.looking_ahead.set(look_ahead(&self.pager));
    }

    fn draw_dots(&self, board: &Board, grid: &'static Grid) {
        let wanted = if board.pages() > 1 {
            board.pages().min(MAX_DOTS)
        } else {
            0
        };
        for at in controls::children(&self.dots).len()..wanted {
            let dot = gtk::Button::builder()
                .child(&controls::row(0))
                .css_classes(["dot"])
                .valign(gtk::Align::Center)
                .focus_on_click(false)
                .build();
            let first = self.first_dot.clone();
            dot.connect_clicked(move |_| grid.act(Action::TurnTo(first.get() + at)));
            self.dots.append(&dot);
        }
        self.first_dot.set(
            board
                .page()
                .saturating_sub(MAX_DOTS / 2)
                .min(board.pages().saturating_sub(MAX_DOTS)),
        );
        for (at, dot) in controls::children(&self.dots).iter().enumerate() {
            let page = self.first_dot.get() + at;
            dot.set_visible(at < wanted);
            controls::set_class(dot, "current", page == board.page());
            controls::set_name(
                dot,
                &tr!(
                    "Page {number} of {total}",
                    number = page + 1,
                    total = board.pages()
                ),
            );
        }
    }
}

fn look_ahead(pager: &Pager) -> Option<Job> {
    let pager = pager.clone();
    (pager.pages() > 1).then(|| {
        Job::spawn(async move {
            glib::timeout_future(LULL).await;
            pager.look_ahead();
            pager.prepare_all().await;
        })
    })
}

fn scroller(grid: &'static Grid, sense: f64) -> gtk::EventControllerScroll {
    let scroll = gtk::EventControllerScroll::new(gtk::EventControllerScrollFlags::BOTH_AXES);
    // `None` once a touchpad gesture has turned its one page.
    let travelled = Rc::new(Cell::new(Some(0.0)));
    let ended = travelled.clone();
    scroll.connect_scroll_end(move |_| ended.set(Some(0.0)));
    scroll.connect_scroll(move |scroll, across, down| {
        let Some(before) = travelled.get() else {
            return glib::Propagation::Stop;
        };
        let is_wheel = scroll.unit() == gtk::gdk::ScrollUnit::Wheel;
        let now = before
            + if across.abs() > down.abs() {
                across * sense
            } else {
                down
            };
        if now.abs() < if is_wheel { 0.99 } else { TOUCHPAD_TRAVEL } {
            travelled.set(Some(now));
        } else {
            travelled.set(is_wheel.then_some(0.0));
            grid.act(Action::Page(now.signum() as isize));
        }
        glib::Propagation::Stop
    });
    scroll
}
