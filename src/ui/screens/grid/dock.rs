//! The dock: favourites, then a row of running and recent apps.

use doorsill::model::grid::{GridState, Places};
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::{self, Face, Tile};
use crate::metrics::{DOCK_FRAME, EDGE, Metrics};

/// The separator's width with its margins.
const SEPARATOR: i32 = 15;

pub struct Dock {
    pub widget: gtk::Box,
    pinned: gtk::Box,
    recent: gtk::Box,
    separator: gtk::Separator,
    scroller: gtk::ScrolledWindow,
}

fn tiles_in(row: &gtk::Box) -> Vec<Tile> {
    controls::children(row)
        .into_iter()
        .filter_map(|child| child.downcast().ok())
        .collect()
}

/// How many tiles fit.
pub fn room(metrics: &Metrics) -> usize {
    // A gamepad's hints stand beside it.
    let margin = if metrics.television { 110 } else { EDGE };
    ((metrics.width - 2 * margin - DOCK_FRAME - SEPARATOR) / metrics.dock_tile()).max(0) as usize
}

impl Dock {
    pub fn new() -> Self {
        let group = |name: String| {
            let group = gtk::Box::builder()
                .accessible_role(gtk::AccessibleRole::Toolbar)
                .build();
            controls::set_name(&group, &name);
            group
        };
        let pinned = group(tr!("Dock"));
        let recent = group(tr!("Recent apps"));
        let separator = gtk::Separator::new(gtk::Orientation::Vertical);
        let all = controls::row(0);
        all.append(&pinned);
        all.append(&separator);
        all.append(&recent);
        // More favourites than fit can be scrolled to.
        let scroller = controls::scrolling(&all);
        scroller.set_policy(gtk::PolicyType::External, gtk::PolicyType::Never);
        let widget = gtk::Box::builder()
            .css_classes(["dock"])
            .halign(gtk::Align::Center)
            .margin_start(EDGE)
            .margin_end(EDGE)
            .build();
        widget.append(&scroller);
        Self {
            widget,
            pinned,
            recent,
            separator,
            scroller,
        }
    }

    pub fn pinned_tiles(&self) -> Vec<Tile> {
        tiles_in(&self.pinned)
    }

    pub fn recent_tiles(&self) -> Vec<Tile> {
        tiles_in(&self.recent)
    }

    /// An empty dock shows only while something could be dropped on it.
    pub fn reveal(&self, for_drop: bool) {
        let shown =
            for_drop || self.pinned.first_child().is_some() || self.recent.first_child().is_some();
        self.widget.set_opacity(if shown { 1.0 } else { 0.0 });
    }

    pub fn draw(&self, state: &GridState, metrics: &Metrics, new_tile: impl Fn() -> Tile) {
        let Places { pinned, recent, .. } = state.places();
        let side = metrics.dock_tile();
        for (row, items) in [(&self.pinned, pinned), (&self.recent, recent)] {
            let mut tiles = tiles_in(row).into_iter();
            for face in items.iter().filter_map(|item| Face::of_item(item, state)) {
                let tile = tiles.next().unwrap_or_else(|| {
                    let tile = new_tile();
                    row.append(&tile);
                    tile
                });
                tile.set_size_request(side, side);
                tile.show_face(face, metrics.dock_icon);
            }
            tiles.for_each(|spare| row.remove(&spare));
        }
        self.separator
            .set_visible(!pinned.is_empty() && !recent.is_empty());
        self.scroller.set_size_request(side, side);
    }
}
