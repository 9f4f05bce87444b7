//! What is on screen, and which part of it has the focus. The focus is always on something visible.

use super::board::{Board, Direction};
use super::hits::Hits;
use super::model::Model;
use crate::model::layout::{Item, ItemId};
use crate::model::search;
use crate::model::settings::Abilities;
use crate::model::widget::Span;

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Area {
    Pages,
    /// They take the place of the pages while there is a query.
    Results,
    Dock,
    Recent,
    /// The one that is open.
    Folder(u32),
}

/// A tile. One app may have two: on the pages, and among the recent ones.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Spot {
    pub area: Area,
    pub item: ItemId,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Button {
    Settings,
    Recents,
    Status,
    Power,
    Quit,
    SortFolder,
    CloseFolder,
}

#[derive(Clone, Debug, Default, Eq, Hash, PartialEq)]
pub enum Focus {
    #[default]
    Search,
    Tile(Spot),
    Button(Button),
    FolderName,
    /// A control that only Tab leads to, and that looks after itself.
    Other,
}

/// What the screen has room for, and what the policy and the compositor allow.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Limits {
    pub page: Span,
    /// Among the results, each row is cut into this many slices, for results lower than an app.
    pub slices: usize,
    /// The largest page of a folder.
    pub folder: Span,
    pub dock_tiles: usize,
    pub is_editable: bool,
    pub can_close_windows: bool,
    /// A trial inside another desktop is closed, not powered off.
    pub is_windowed: bool,
    /// Some service of the machine has something to show.
    pub has_status: bool,
    pub is_narrow: bool,
    /// They decide which settings the search finds.
    pub abilities: Abilities,
}

#[derive(Clone, Debug, PartialEq)]
pub struct OpenFolder {
    pub id: u32,
    pub board: Board,
    /// What has been typed for its name, and not yet saved.
    pub draft: Option<String>,
    focus_before: Focus,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub limits: Limits,
    pub query: String,
    /// The pages, or the results.
    pub main: Board,
    pub hits: Hits,
    pub pinned: Vec<ItemId>,
    pub recent: Vec<ItemId>,
    pub has_windows: bool,
    pub folder: Option<OpenFolder>,
    pub focus: Focus,
}

/// A page just large enough for `count` apps.
fn folder_size(count: usize, largest: Span) -> Span {
    let most = largest.columns.max(1);
    // As few columns as give that few rows, so that the last row is as full as can be.
    let columns = count
        .div_ceil(count.div_ceil(most).max(1))
        .clamp(most.min(2), most);
    Span {
        columns,
        rows: count.div_ceil(columns).min(largest.rows),
    }
}

fn apps(ids: &[String]) -> Vec<ItemId> {
    ids.iter().cloned().map(ItemId::App).collect()
}

fn single_cells(items: impl IntoIterator<Item = ItemId>) -> impl Iterator<Item = (ItemId, Span)> {
    items.into_iter().map(|item| (item, Span::ONE))
}

/// The element beside `from`, in a row.
fn beside<T: Clone + PartialEq>(row: &[T], from: &T, direction: Direction) -> Option<T> {
    let at = row.iter().position(|own| own == from)?;
    let to = if direction == Direction::Backward {
        at.checked_sub(1)?
    } else {
        at + 1
    };
    row.get(to).cloned()
}

impl Places {
    pub fn is_searching(&self) -> bool {
        search::is_query(&self.query)
    }

    pub fn main_area(&self) -> Area {
        if self.is_searching() {
            Area::Results
        } else {
            Area::Pages
        }
    }

    /// The area that arrows and swipes act on.
    pub fn front_area(&self) -> Area {
        self.folder
            .as_ref()
            .map_or(self.main_area(), |open| Area::Folder(open.id))
    }

    pub fn front(&self) -> &Board {
        self.folder.as_ref().map_or(&self.main, |open| &open.board)
    }

    fn front_mut(&mut self) -> &mut Board {
        self.folder
            .as_mut()
            .map_or(&mut self.main, |open| &mut open.board)
    }

    /// Empty for an area that is not on screen.
    pub fn items(&self, area: Area) -> &[ItemId] {
        match area {
            Area::Dock => &self.pinned,
            Area::Recent => &self.recent,
            _ if area == self.front_area() => self.front().items(),
            _ if area == self.main_area() => self.main.items(),
            _ => &[],
        }
    }

    pub fn index_of(&self, spot: &Spot) -> Option<usize> {
        self.items(spot.area)
            .iter()
            .position(|item| *item == spot.item)
    }

    fn spot(&self, area: Area, index: usize) -> Option<Spot> {
        Some(Spot {
            area,
            item: self.items(area).get(index)?.clone(),
        })
    }

    fn front_tile(&self, index: Option<usize>) -> Option<Focus> {
        self.spot(self.front_area(), index?).map(Focus::Tile)
    }

    fn first_showing(&self) -> Option<Focus> {
        self.front_tile(self.front().showing().next())
    }

    /// The tile that Enter would open. From the search field, that is the first result.
    pub fn current(&self) -> Option<Spot> {
        match &self.focus {
            Focus::Tile(spot) => Some(spot.clone()),
            Focus::Search => (self.spot(Area::Results, self.main.showing().next()?))
                .filter(|first| !self.hits.is_premature(&first.item)),
            _ => None,
        }
    }

    pub fn corner_buttons(&self) -> Vec<Button> {
        let Limits {
            is_editable,
            is_windowed,
            can_close_windows,
            has_status,
            is_narrow,
            ..
        } = self.limits;
        let all = [
            (Button::Settings, is_editable),
            (Button::Recents, self.has_windows && can_close_windows),
            (Button::Status, has_status),
            // The quick settings have the power menu too.
            (Button::Power, !(is_windowed || (has_status && is_narrow))),
            (Button::Quit, is_windowed && is_editable),
        ];
        all.into_iter()
            .filter_map(|(button, is_there)| is_there.then_some(button))
            .collect()
    }

    /// The row of controls above the tiles.
    pub fn top_row(&self) -> Vec<Focus> {
        let close = Focus::Button(Button::CloseFolder);
        match (&self.folder, self.limits.is_editable) {
            (Some(_), true) => vec![Focus::FolderName, Focus::Button(Button::SortFolder), close],
            (Some(_), false) => vec![close],
            (None, _) => self
                .corner_buttons()
                .into_iter()
                .map(Focus::Button)
                .collect(),
        }
    }

    fn dock_row(&self) -> Vec<Focus> {
        let tiles = |area| {
            self.items(area).iter().map(move |item| {
                Focus::Tile(Spot {
                    area,
                    item: item.clone(),
                })
            })
        };
        tiles(Area::Dock).chain(tiles(Area::Recent)).collect()
    }

    /// Whether it exists, with no folder in front of it.
    pub(super) fn can_focus(&self, focus: &Focus) -> bool {
        match focus {
            Focus::Search => self.folder.is_none(),
            Focus::Tile(spot) => {
                let is_in_front = self.folder.is_none() || spot.area == self.front_area();
                is_in_front && self.index_of(spot).is_some()
            }
            Focus::Button(_) | Focus::FolderName => self.top_row().contains(focus),
            Focus::Other => true,
        }
    }

    /// The focused tile's index on the front board.
    fn focused_index(&self) -> Option<usize> {
        match &self.focus {
            Focus::Tile(spot) if spot.area == self.front_area() => self.index_of(spot),
            _ => None,
        }
    }

    /// Moves the focus, if it can go there, and turns to its page.
    pub(super) fn focus_on(&mut self, focus: Option<Focus>) {
        if let Some(focus) = focus.filter(|focus| self.can_focus(focus)) {
            self.focus = focus;
        }
        if let Some(index) = self.focused_index() {
            let page = self.front().cells()[index].page;
            self.front_mut().turn_to(page);
        }
    }

    /// Focuses the front board's item with this index, or its last.
    pub(super) fn focus_item(&mut self, index: usize) {
        let last = self.front().items().len().saturating_sub(1);
        self.focus_on(self.front_tile(Some(index.min(last))));
    }

    pub(super) fn focus_first_showing(&mut self) {
        self.focus_on(self.first_showing());
    }

    /// A focused tile's place on the page keeps the focus.
    pub(super) fn turn_to(&mut self, page: usize) {
        let focused = self.focused_index();
        self.front_mut().turn_to(page);
        self.focus_on(self.front_tile(focused.and_then(|index| self.front().counterpart(index))));
    }

    pub(super) fn step(&mut self, direction: Direction) {
        let next = match (self.focused_index(), &self.folder) {
            (Some(index), _) => self.step_from_board(index, direction),
            (None, Some(_)) => self.step_in_folder_header(direction),
            (None, None) => self.step_around_board(direction),
        };
        self.focus_on(next);
    }

    fn step_from_board(&self, index: usize, direction: Direction) -> Option<Focus> {
        let neighbour = self.front_tile(self.front().neighbour(index, direction));
        neighbour.or_else(|| match (direction, &self.folder) {
            (Direction::Up, None) => Some(Focus::Search),
            (Direction::Down, None) => self.dock_row().into_iter().next(),
            (Direction::Up, Some(_)) => self.top_row().into_iter().next(),
            _ => None,
        })
    }

    fn step_in_folder_header(&self, direction: Direction) -> Option<Focus> {
        match direction {
            Direction::Down => self.first_showing(),
            Direction::Up if self.focus == Focus::Other => self.first_showing(),
            Direction::Up => None,
            Direction::Backward | Direction::Forward => {
                beside(&self.top_row(), &self.focus, direction)
            }
        }
    }

    fn step_around_board(&self, direction: Direction) -> Option<Focus> {
        let is_sideways = matches!(direction, Direction::Backward | Direction::Forward);
        match (&self.focus, direction) {
            (Focus::Tile(_), Direction::Up) => self
                .front_tile(self.main.bottom_item())
                .or(Some(Focus::Search)),
            (Focus::Tile(_), Direction::Down) => None,
            (Focus::Tile(_), _) => beside(&self.dock_row(), &self.focus, direction),
            (Focus::Search, Direction::Up) => self.top_row().into_iter().next(),
            // The first result counts as focused already.
            (Focus::Search, Direction::Forward) if !self.query.is_empty() => {
                self.front_tile(self.main.showing().take(2).next_back())
            }
            (Focus::Search, Direction::Backward) if !self.query.is_empty() => None,
            (Focus::Search, _) => self
                .first_showing()
                .or_else(|| self.dock_row().into_iter().next()),
            (Focus::Button(_), _) if is_sideways => beside(&self.top_row(), &self.focus, direction),
            _ => Some(Focus::Search),
        }
    }

    pub(super) fn set_query(&mut self, query: String, model: &Model) {
        if self.query != query {
            self.query = query;
            self.main.turn_to(0);
            self.hits.clear();
            self.keeping_focus(|places| places.fill_main(model, true));
        }
    }

    pub(super) fn open_folder(&mut self, id: u32, model: &Model) {
        if self.folder.is_none() && model.folder(id).is_some() {
            let focus_before = self.focus.clone();
            self.folder = Some(OpenFolder {
                id,
                board: Board::default(),
                draft: None,
                focus_before,
            });
            self.fill_folder(model);
            self.focus_item(0);
        }
    }

    pub(super) fn close_folder(&mut self) {
        if let Some(open) = self.folder.take() {
            self.focus = Focus::Search;
            self.focus_on(Some(open.focus_before));
        }
    }

    /// Shows the model as it now is.
    pub(super) fn refill(&mut self, model: &Model) {
        self.keeping_focus(|places| {
            places.has_windows = !model.windows().is_empty();
            places.pinned = apps(&model.arranged().dock);
            places.recent =
                apps(&model.recent(places.limits.dock_tiles.saturating_sub(places.pinned.len())));
            places.hits.drop_stale(model);
            places.fill_main(model, false);
            places.fill_folder(model);
        });
    }

    fn fill_main(&mut self, model: &Model, is_new_query: bool) {
        if self.is_searching() {
            let found = model.search(&self.query);
            if is_new_query {
                self.add_first_hits(model, &found);
            }
            let (Span { columns, rows }, slices) = (self.limits.page, self.limits.slices.max(1));
            let apps = found.into_iter().map(|id| {
                (
                    ItemId::App(id),
                    Span {
                        columns: 1,
                        rows: slices,
                    },
                )
            });
            self.main.fill(
                apps.chain(self.hits.spans(columns)),
                Span {
                    columns,
                    rows: rows.max(1) * slices,
                },
            );
        } else {
            let span = |item: &Item| item.widget().map_or(Span::ONE, |id| model.widgets.span(id));
            let items = model
                .arranged()
                .items
                .iter()
                .map(|item| (item.id(), span(item)));
            self.main.fill(items, self.limits.page);
        }
    }

    /// Those that need no waiting. A kiosk offers nothing that its administrator has not put there.
    fn add_first_hits(&mut self, model: &Model, found: &[String]) {
        let Self {
            query,
            hits,
            limits,
            ..
        } = self;
        let mut all = Vec::from_iter(search::address(query).filter(|_| limits.is_editable));
        all.extend(model.nearby(query, found, limits.can_close_windows));
        all.extend(search::commands(query, &model.power_options));
        if limits.is_editable {
            all.extend(search::settings(query, limits.abilities));
            all.extend(model.web_search.as_ref().and_then(|web| web.hit(query)));
        }
        hits.add(all);
    }

    fn fill_folder(&mut self, model: &Model) {
        let Some(open) = &mut self.folder else { return };
        match model.folder(open.id) {
            Some(folder) => {
                let size = folder_size(folder.apps.len(), self.limits.folder);
                open.board.fill(single_cells(apps(&folder.apps)), size);
            }
            None => self.close_folder(),
        }
    }

    /// The focus follows its app. If the app has gone, the focus stays in its place.
    fn keeping_focus(&mut self, change: impl FnOnce(&mut Self)) {
        let index_before = match &self.focus {
            Focus::Tile(spot) => self.index_of(spot),
            _ => None,
        };
        change(self);
        let mut candidates = vec![Some(self.focus.clone())];
        if let Focus::Tile(Spot { area, item }) = &self.focus {
            let tile_in = |area| {
                Some(Focus::Tile(Spot {
                    area,
                    item: item.clone(),
                }))
            };
            if matches!(area, Area::Dock | Area::Recent) {
                candidates.extend([tile_in(Area::Dock), tile_in(Area::Recent)]);
            }
            candidates.push(
                index_before
                    .and_then(|index| self.spot(*area, index))
                    .map(Focus::Tile),
            );
            let showing = self.front().showing();
            let on_this_page = self
                .front()
                .index_of(item)
                .filter(|index| showing.contains(index));
            candidates.push(self.front_tile(on_this_page.or(showing.last())));
        }
        candidates.extend([Some(Focus::Search), self.first_showing()]);
        let best = candidates
            .into_iter()
            .flatten()
            .find(|focus| self.can_focus(focus));
        self.focus_on(best);
    }
}
