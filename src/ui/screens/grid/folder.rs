//! An open folder: a card with its name and its apps.

use doorsill::store::edit::Edit;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use super::pages::Pages;
use crate::metrics::{Metrics, PageShape};
use crate::widgets::{self, Glyph, Place};

#[derive(Clone)]
pub struct Open {
    pub id: u32,
    pub card: gtk::Box,
    pub pages: Pages,
    pub name: gtk::Entry,
}

/// A page just large enough for `count` apps, within what the screen has room for.
fn shape(metrics: &Metrics, count: usize) -> PageShape {
    let page = metrics.page;
    let cell = if metrics.compact { page.tile } else { (page.tile.0 + 8, page.tile.1 + 8) };
    let most = ((metrics.width - 56) / cell.0.max(1)).clamp(1, 4) as usize;
    // As few columns as give that few rows, so that the last row is as full as can be.
    let columns = count.div_ceil(count.div_ceil(most).max(1)).clamp(most.min(2), most);
    PageShape { columns, rows: count.div_ceil(columns).clamp(1, page.rows.min(3)), cell, ..page }
}

impl Grid {
    pub(super) fn open_folder(&'static self, id: u32) {
        let Some(title) = self.model.borrow().folder(id).map(|folder| folder.name.clone()) else { return };
        let is_editable = self.pane.is_editable();
        let name = gtk::Entry::builder()
            .text(&title)
            .hexpand(true)
            .width_chars(6)
            .max_length(60)
            .editable(is_editable)
            .can_focus(is_editable)
            .build();
        widgets::set_name(&name, &tr!("Folder name"));
        widgets::keep_plain(&name);
        name.connect_activate(|_| _ = self.front_pager().focus_item(0));
        let leaving = gtk::EventControllerFocus::new();
        leaving.connect_leave(move |leaving| {
            let name =
                leaving.widget().and_downcast::<gtk::Entry>().map(|entry| entry.text().into()).unwrap_or_default();
            // The focus is on its way elsewhere, and must get there before the tiles change.
            glib::idle_add_local_once(move || self.edit(Edit::Rename { folder: id, name }, None));
        });
        name.add_controller(leaving);

        let (card, header, pages) = (widgets::card(&title, 8), widgets::row(8), Pages::new(&title));
        header.append(&name);
        if is_editable {
            header.append(&widgets::round(Glyph::Sort, &tr!("Sort by name"), move || {
                self.edit(Edit::SortFolder(id), None)
            }));
        }
        header.append(&widgets::round(Glyph::Close, &tr!("Close"), || _ = self.pane.sheets.close()));
        card.set_hexpand(false);
        card.append(&header);
        card.append(&pages.pager);
        card.append(&pages.dots);
        pages.scroll_from(&card);
        pages.feed(
            || self.new_tile(true),
            move |index| {
                let model = self.model.borrow();
                model.face_of(model.folder(id)?.apps.get(index)?)
            },
        );
        card.connect_unrealize(|_| drop(self.folder.take()));
        self.folder.replace(Some(Open { id, card: card.clone(), pages: pages.clone(), name }));
        self.refresh_folder();
        self.pane.sheets.open(&card, Place::Centre);
        pages.pager.focus_item(0);
    }

    pub(super) fn cancel_rename(&self) {
        let Some(open) = self.folder.borrow().clone() else { return };
        open.name.set_text(&self.model.borrow().folder(open.id).map(|folder| folder.name.clone()).unwrap_or_default());
        open.pages.pager.focus_item(0);
    }

    pub(super) fn refresh_folder(&self) {
        let Some(open) = self.folder.borrow().clone() else { return };
        let Some((title, count)) =
            self.model.borrow().folder(open.id).map(|folder| (folder.name.clone(), folder.apps.len()))
        else {
            return self.pane.sheets.close_all();
        };
        if open.name.focus_child().is_none() {
            open.name.set_text(&title);
        }
        open.pages.pager.reload(count, shape(&self.pane.metrics(), count));
        open.pages.dots.set_visible(open.pages.pager.pages() > 1);
    }
}
