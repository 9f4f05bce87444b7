//! Makes the widgets show the state. It decides nothing, and touches only what has changed.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use doorsill::launch::tasks;
use doorsill::model::grid::{
    Action, Area, Button, Carrying, EmptyReason, Focus, GridState, News, Spot, Starting, Target,
};
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use super::dock::Dock;
use super::folder::FolderCard;
use super::header::Header;
use super::overlays::{self, Overlaid};
use super::pager::Pager;
use super::pages::{Pages, Redraw};
use crate::controls::{Face, Tile};
use crate::pane::Pane;

const SPLASH_LIMIT: Duration = Duration::from_secs(10);

type Mark = (gtk::Widget, &'static str);

pub struct Drawing {
    pane: &'static Pane,
    pub header: Header,
    pub dock: Dock,
    pages: Pages,
    middle: gtk::Overlay,
    folder: RefCell<Option<FolderCard>>,
    empty: RefCell<Option<(EmptyReason, Overlaid)>>,
    splash: RefCell<Option<(Starting, Overlaid, Job)>>,
    ghost: RefCell<Option<Overlaid>>,
    /// The style classes that stand for passing states.
    marks: RefCell<Vec<Mark>>,
    revision: Cell<u64>,
    retouches: Cell<u64>,
    query: RefCell<String>,
    /// A menu or dialog had the focus when the state was last drawn.
    was_covered: Cell<bool>,
}

impl Drawing {
    pub fn new(pane: &'static Pane) -> Self {
        let header = Header::new(pane);
        let pages = Pages::new(&tr!("Apps"));
        let middle = gtk::Overlay::builder()
            .child(&pages.pager)
            .vexpand(true)
            .build();
        let dock = Dock::new();
        pane.content.append(&header.widget);
        pane.content.append(&middle);
        pane.content.append(&pages.dots);
        pane.content.append(&dock.widget);
        Self {
            pane,
            header,
            dock,
            pages,
            middle,
            folder: RefCell::default(),
            empty: RefCell::default(),
            splash: RefCell::default(),
            ghost: RefCell::default(),
            marks: RefCell::default(),
            revision: Cell::new(0),
            retouches: Cell::new(0),
            query: RefCell::default(),
            was_covered: Cell::new(true),
        }
    }

    pub fn connect(&self, grid: &'static Grid) {
        self.header.connect(grid);
        self.pages
            .connect(grid, &self.pane.content, |places| Some(&places.main));
    }

    pub fn fit(&self) {
        let gap = self.pane.metrics().gap;
        self.header.fit(self.pane);
        self.dock.widget.set_margin_top(gap / 4);
        self.dock.widget.set_margin_bottom(gap * 3 / 4);
    }

    pub fn draw(&self, grid: &'static Grid) {
        let state = &*grid.state();
        let places = state.places();
        let is_revised = self.revision.replace(state.revision()) != state.revision();
        let is_retouched = self.retouches.replace(state.retouches()) != state.retouches();
        let revised = if is_revised {
            Redraw::Tiles
        } else if is_retouched {
            Redraw::Faces
        } else {
            Redraw::Page
        };
        let is_new_query = self.query.replace(places.query.clone()) != places.query;
        self.header.draw(places);
        let slices = places.is_searching().then_some(places.limits.slices);
        let shape = self.pane.metrics().page.sliced(slices.unwrap_or(1));
        let redraw = if is_new_query { Redraw::All } else { revised };
        self.pages.draw(&places.main, shape, redraw, grid);
        if revised != Redraw::Page {
            self.dock
                .draw(state, &self.pane.metrics(), || grid.new_tile(false));
        }
        if is_revised {
            // The policy's fault may be another now.
            self.empty.take();
        }
        self.draw_folder(state, revised, grid);
        self.draw_emptiness(state);
        self.draw_splash(state, grid);
        self.draw_carrying(state);
        self.draw_marks(state);
        self.draw_focus(&places.focus);
    }

    fn draw_folder(&self, state: &GridState, redraw: Redraw, grid: &'static Grid) {
        let open = state.places().folder.as_ref();
        let closed = self
            .folder
            .borrow_mut()
            .take_if(|card| open.is_none_or(|open| open.id != card.id));
        drop(closed);
        let Some(open) = open else { return };
        if self.folder.borrow().is_none() {
            self.folder.replace(Some(FolderCard::open(open, grid)));
        } else if let Some(card) = &*self.folder.borrow() {
            card.draw(open, redraw, grid);
        }
    }

    fn draw_emptiness(&self, state: &GridState) {
        let empty = &mut *self.empty.borrow_mut();
        if empty.as_ref().map(|(shown, _)| *shown) != state.empty_reason() {
            let fault = self.pane.preferences.borrow().policy_fault.clone();
            *empty = state
                .empty_reason()
                .map(|why| (why, overlays::empty_page(why, fault, &self.middle)));
        }
    }

    fn draw_splash(&self, state: &GridState, grid: &'static Grid) {
        let splash = &mut *self.splash.borrow_mut();
        if splash.as_ref().map(|(shown, ..)| shown) != state.starting() {
            *splash = state.starting().and_then(|starting| {
                let card = overlays::splash(state.model().app(&starting.id)?, self.pane);
                let limit = if grid.sees_windows.get() {
                    SPLASH_LIMIT
                } else {
                    tasks::STARTING
                };
                let id = starting.id.clone();
                Some((
                    starting.clone(),
                    card,
                    Job::after(limit, || grid.learn(News::Settled(id))),
                ))
            });
        }
    }

    fn draw_carrying(&self, state: &GridState) {
        let ghost = &mut *self.ghost.borrow_mut();
        match state.carrying() {
            Some(Carrying::Dragged { item, .. }) if ghost.is_none() => {
                *ghost = Face::of_item(item, state).map(|face| overlays::ghost(face, self.pane));
            }
            Some(Carrying::Dragged { .. } | Carrying::FromOutside { .. }) => {}
            Some(Carrying::ByArrows) => self.pane.window().add_css_class("keyboard"),
            None => *ghost = None,
        }
        let is_from_outside = matches!(state.carrying(), Some(Carrying::FromOutside { .. }));
        self.dock.reveal(ghost.is_some() || is_from_outside);
    }

    fn draw_marks(&self, state: &GridState) {
        let places = state.places();
        let mut marks: Vec<Mark> = Vec::new();
        if let (Focus::Search, Some(first)) = (&places.focus, places.current()) {
            marks.extend(self.tile(&first).map(|tile| (tile.upcast(), "first")));
        }
        match state.carrying() {
            Some(Carrying::ByArrows) => marks.push((self.pane.window().clone().upcast(), "moving")),
            Some(Carrying::Dragged { item, target }) => {
                for area in [Area::Pages, places.front_area(), Area::Dock] {
                    marks.extend(
                        self.tile(&Spot {
                            area,
                            item: item.clone(),
                        })
                        .map(|tile| (tile.upcast(), "lifted")),
                    );
                }
                marks.extend(target.as_ref().and_then(|target| self.mark_for(target)));
            }
            Some(Carrying::FromOutside { target }) => {
                marks.extend(target.as_ref().and_then(|target| self.mark_for(target)))
            }
            None => {}
        }
        for (widget, class) in self
            .marks
            .take()
            .iter()
            .filter(|mark| !marks.contains(mark))
        {
            widget.remove_css_class(class);
        }
        for (widget, class) in &marks {
            widget.add_css_class(class);
        }
        self.marks.replace(marks);
    }

    fn mark_for(&self, target: &Target) -> Option<Mark> {
        let side = |is_before| {
            if is_before == (self.pages.pager.sense() > 0.0) {
                "drop-left"
            } else {
                "drop-right"
            }
        };
        Some(match target {
            Target::Before(spot) => (self.tile(spot)?.upcast(), side(true)),
            Target::After(spot) => (self.tile(spot)?.upcast(), side(false)),
            Target::Onto(item) => (
                self.tile(&Spot {
                    area: Area::Pages,
                    item: item.clone(),
                })?
                .upcast(),
                "drop-onto",
            ),
            Target::EmptyDock => (self.dock.widget.clone().upcast(), "drop-onto"),
            Target::EmptyPage => return None,
        })
    }

    fn draw_focus(&self, focus: &Focus) {
        self.was_covered.set(!self.is_in_front());
        if let Some(widget) = self
            .widget_for(focus)
            .filter(|widget| self.is_in_front() && !widget.is_focus())
        {
            widget.grab_focus();
        }
    }

    /// What the user has done through GTK alone: closed the folder, or moved the focus by Tab or a
    /// click.
    pub fn unreported_action(&self, state: &GridState) -> Option<Action> {
        if self
            .folder
            .borrow()
            .as_ref()
            .is_some_and(|card| !card.is_open())
        {
            return Some(Action::Press(Button::CloseFolder));
        }
        let widget = self
            .pane
            .focus()
            .filter(|_| self.is_in_front() && !self.was_covered.get())?;
        let focus = match widget.downcast_ref::<Tile>() {
            Some(tile) => Focus::Tile(self.spot_of(tile, state)?),
            None => {
                let mut named = state.places().top_row().into_iter().chain([Focus::Search]);
                named
                    .find(|focus| self.widget_for(focus).as_ref() == Some(&widget))
                    .unwrap_or(Focus::Other)
            }
        };
        (focus != state.places().focus).then_some(Action::Focus(focus))
    }

    /// Whether the grid, or its folder, is in front, rather than a menu or dialog.
    pub fn is_in_front(&self) -> bool {
        let top = self.pane.sheets.top();
        top.is_none() || top == self.folder_card()
    }

    pub fn folder_card(&self) -> Option<gtk::Box> {
        self.folder
            .borrow()
            .as_ref()
            .map(|folder| folder.card.clone())
    }

    pub fn front_pager(&self) -> Pager {
        self.folder
            .borrow()
            .as_ref()
            .map_or(&self.pages, |folder| &folder.pages)
            .pager
            .clone()
    }

    pub fn ghost(&self) -> Option<gtk::Widget> {
        self.ghost
            .borrow()
            .as_ref()
            .map(|ghost| ghost.widget.clone())
    }

    /// Those that show.
    pub fn tiles(&self, area: Area) -> Vec<Tile> {
        match area {
            Area::Pages | Area::Results => self.pages.pager.tiles(),
            Area::Dock => self.dock.pinned_tiles(),
            Area::Recent => self.dock.recent_tiles(),
            Area::Folder(_) => self.front_pager().tiles(),
        }
    }

    pub fn tile(&self, spot: &Spot) -> Option<Tile> {
        self.tiles(spot.area)
            .into_iter()
            .find(|tile| tile.shows(&spot.item))
    }

    pub fn spot_of(&self, tile: &Tile, state: &GridState) -> Option<Spot> {
        let area = match tile.parent()? {
            parent if parent == self.pages.pager => state.places().main_area(),
            parent if parent == self.front_pager() => state.places().front_area(),
            _ if self.dock.pinned_tiles().contains(tile) => Area::Dock,
            _ => Area::Recent,
        };
        Some(Spot {
            area,
            item: tile.item()?,
        })
    }

    pub fn button(&self, button: Button) -> Option<gtk::Button> {
        let folder = self.folder.borrow();
        let mut all = self
            .header
            .buttons
            .iter()
            .chain(folder.iter().flat_map(|folder| &folder.buttons));
        all.find(|(own, _)| *own == button)
            .map(|(_, widget)| widget.clone())
    }

    fn widget_for(&self, focus: &Focus) -> Option<gtk::Widget> {
        match focus {
            Focus::Search => Some(self.header.search.clone().upcast()),
            Focus::Tile(spot) => self.tile(spot).map(Cast::upcast),
            Focus::Button(button) => self.button(*button).map(Cast::upcast),
            Focus::FolderName => self
                .folder
                .borrow()
                .as_ref()?
                .name
                .delegate()
                .and_downcast::<gtk::Text>()
                .map(Cast::upcast),
            Focus::Other => None,
        }
    }

    pub fn select_folder_name(&self) {
        if let Some(folder) = &*self.folder.borrow() {
            folder.name.select_region(0, -1);
        }
    }
}
