//! The edit that a drop, or a move by the arrows, stands for.

use super::board::Direction;
use super::messages::Target;
use super::places::{Area, Places, Spot};
use crate::model::layout::ItemId;
use crate::model::layout::edit::Edit;

/// Puts `item` into an area, before the one that is now at `index`. `None` if it cannot go there.
fn insertion(item: ItemId, area: Area, index: usize, places: &Places) -> Option<Edit> {
    let before = places.items(area).get(index).cloned();
    let app_before = match &before {
        Some(ItemId::App(id)) => Some(id.clone()),
        _ => None,
    };
    match (area, item) {
        (Area::Pages, item) => Some(Edit::Move { item, before }),
        (Area::Dock, ItemId::App(app)) => Some(Edit::MoveInDock {
            app,
            before: app_before,
        }),
        (Area::Folder(folder), ItemId::App(app)) => Some(Edit::MoveInFolder {
            folder,
            app,
            before: app_before,
        }),
        _ => None,
    }
}

pub fn by_arrow(spot: &Spot, direction: Direction, places: &Places) -> Option<Edit> {
    let index = places.index_of(spot)?;
    let before = match (spot.area, direction) {
        (Area::Dock, Direction::Backward) => index.saturating_sub(1),
        (Area::Dock, Direction::Forward) => index + 2,
        (Area::Dock, _) => return None,
        _ => places.front().index_for_shift(index, direction)?,
    };
    insertion(spot.item.clone(), spot.area, before, places)
}

/// `None` also for a drop onto another item, which is no move.
pub fn by_drop(item: ItemId, target: &Target, places: &Places) -> Option<Edit> {
    let (area, index) = match target {
        Target::Before(spot) => (spot.area, places.index_of(spot)?),
        Target::After(spot) => (spot.area, places.index_of(spot)? + 1),
        Target::EmptyDock => (Area::Dock, 0),
        Target::EmptyPage => (Area::Pages, 0),
        Target::Onto(_) => return None,
    };
    insertion(item, area, index, places)
}
