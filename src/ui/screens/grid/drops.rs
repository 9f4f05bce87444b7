//! Takes files and addresses that another program drags onto the grid.

use std::time::Duration;

use doorsill::model::grid::Action;
use doorsill::model::shortcut::{self, DROP_TYPES, NewShortcut};
use doorsill::platform::event_loop::within;
use gtk::gdk::{self, DragAction};
use gtk::graphene::Point;
use gtk::prelude::*;

use super::{Grid, landing};

/// The other program decides how much it sends, and when.
const MAX_BYTES: usize = 256 * 1024;
const READ_LIMIT: Duration = Duration::from_secs(5);

/// Never a move, after which a file manager would delete the file.
fn action_for(drop: &gdk::Drop) -> DragAction {
    match drop.actions().contains(DragAction::COPY) {
        true => DragAction::COPY,
        false => drop.actions() & DragAction::LINK,
    }
}

pub fn listen(grid: &'static Grid) {
    let formats = gdk::ContentFormats::new(&DROP_TYPES);
    let target = gtk::DropTargetAsync::new(Some(formats), DragAction::COPY | DragAction::LINK);
    let point = |x: f64, y: f64| Point::new(x as f32, y as f32);
    target.connect_accept(|_, drop| {
        let offers = |kind: &&str| drop.formats().contain_mime_type(kind);
        let is_from_outside = drop.drag().is_none();
        is_from_outside && grid.pane.is_editable() && DROP_TYPES.iter().any(offers)
    });
    target.connect_drag_enter(|_, drop, _, _| {
        grid.act(Action::ExpectDrop);
        action_for(drop)
    });
    target.connect_drag_motion(move |_, drop, x, y| {
        grid.act(Action::Hover(landing::at(point(x, y), None, grid)));
        action_for(drop)
    });
    target.connect_drag_leave(|_, _| grid.act(Action::Drop(None)));
    target.connect_drop(move |_, drop, x, y| {
        let (drop, place) = (drop.clone(), landing::at(point(x, y), None, grid));
        grid.act(Action::Drop(None));
        glib::spawn_future_local(async move {
            let found = within(READ_LIMIT, read(&drop)).await.unwrap_or_default();
            drop.finish(action_for(&drop));
            grid.act(Action::AddShortcuts(found, place));
        });
        true
    });
    grid.pane.overlay.add_controller(target);
}

/// From the first type that holds any.
async fn read(drop: &gdk::Drop) -> Vec<NewShortcut> {
    let offered = DROP_TYPES
        .iter()
        .filter(|kind| drop.formats().contain_mime_type(kind));
    for kind in offered {
        let found = shortcut::from_drop(kind, &bytes_of(drop, kind).await.unwrap_or_default());
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

/// `None` if there are too many, since an address that is cut off would lead elsewhere.
async fn bytes_of(drop: &gdk::Drop, kind: &str) -> Option<Vec<u8>> {
    let priority = glib::Priority::DEFAULT;
    let (stream, _) = drop.read_future(&[kind], priority).await.ok()?;
    let reading = stream.read_all_future(vec![0; MAX_BYTES], priority);
    let (mut bytes, length, error) = reading.await.ok()?;
    bytes.truncate(length);
    (error.is_none() && length < MAX_BYTES).then_some(bytes)
}
