//! Where on the grid a drag would land.

use doorsill::model::grid::{Area, Spot, Target};
use doorsill::model::layout::ItemId;
use gtk::graphene::Point;

use super::Grid;
use crate::controls::Tile;

/// A tile dropped this far beneath all others goes last.
const BELOW: f32 = 40.0;

/// For a drop of `item` at this point. Without an item it is a new shortcut, which goes as an app.
pub fn at(at: Point, item: Option<&ItemId>, grid: &Grid) -> Option<Target> {
    let (drawing, state) = (&grid.drawing, grid.state());
    let is_app = matches!(item, None | Some(ItemId::App(_)));
    let pager = drawing.front_pager();
    let area = match state.places().front_area() {
        folder @ Area::Folder(_) => folder,
        _ if at.y() >= grid.bounds(&drawing.dock.widget).y() => is_app.then_some(Area::Dock)?,
        _ if at.y() >= grid.bounds(&pager).y() => Area::Pages,
        _ => return None,
    };
    let tiles = drawing.tiles(area);
    let Some(last) = tiles.last() else {
        return Some(if area == Area::Dock {
            Target::EmptyDock
        } else {
            Target::EmptyPage
        });
    };
    // Rows count for more than columns, so that a point beside a row belongs to it.
    let distance = |tile: &Tile| {
        let (from, to) = (
            grid.bounds(tile).top_left(),
            grid.bounds(tile).bottom_right(),
        );
        let outside = |at: f32, from: f32, to: f32| (from - at).max(at - to).max(0.0);
        outside(at.x(), from.x(), to.x()) + 100.0 * outside(at.y(), from.y(), to.y())
    };
    let nearest = tiles
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let bounds = grid.bounds(nearest);
    let is_below_all = area != Area::Dock
        && tiles
            .iter()
            .all(|tile| at.y() > grid.bounds(tile).bottom_left().y() + BELOW);
    // From the tile's middle, in widths of a tile and in the direction of reading.
    let (tile, offset) = if is_below_all {
        (last, 1.0)
    } else {
        (
            nearest,
            pager.sense() as f32 * (at.x() - bounds.center().x()) / bounds.width(),
        )
    };
    let other = tile.item().filter(|other| Some(other) != item)?;
    let can_group = area == Area::Pages && is_app && !matches!(other, ItemId::Widget(_));
    Some(if can_group && offset.abs() < 0.3 {
        Target::Onto(other)
    } else if offset > 0.0 {
        Target::After(Spot { area, item: other })
    } else {
        Target::Before(Spot { area, item: other })
    })
}
