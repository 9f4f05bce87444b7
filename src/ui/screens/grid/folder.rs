//! An open folder: a card with its name and its apps. It closes when it is dropped.

use std::rc::Rc;

use doorsill::model::grid::{Action, Button, OpenFolder, Span};
use doorsill::model::layout::{ItemId, MAX_FOLDER_NAME};
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use super::pages::{Pages, Redraw};
use crate::controls::{self, Glyph, Place, Sheets};
use crate::metrics::{Metrics, PageShape};

pub struct FolderCard {
    pub id: u32,
    pub card: gtk::Box,
    pub pages: Pages,
    pub name: gtk::Entry,
    pub buttons: Vec<(Button, gtk::Button)>,
    sheets: Rc<Sheets>,
}

fn cell(metrics: &Metrics) -> (i32, i32) {
    let (width, height) = metrics.page.tile;
    if metrics.compact {
        (width, height)
    } else {
        (width + 8, height + 8)
    }
}

pub fn largest_page(metrics: &Metrics) -> Span {
    let columns = (metrics.width - 56) / cell(metrics).0.max(1);
    Span {
        columns: columns.clamp(1, 4) as usize,
        rows: metrics.page.rows.min(3),
    }
}

impl FolderCard {
    pub fn open(open: &OpenFolder, grid: &'static Grid) -> Self {
        let title = grid.state().model().name(&ItemId::Folder(open.id));
        let is_editable = grid.state().places().limits.is_editable;
        let name = gtk::Entry::builder()
            .hexpand(true)
            .width_chars(6)
            .max_length(MAX_FOLDER_NAME as i32)
            .editable(is_editable)
            .can_focus(is_editable)
            .build();
        controls::set_name(&name, &tr!("Folder name"));
        controls::keep_plain(&name);
        if let Some(text) = name.delegate().and_downcast() {
            grid.pane.add_field(&name, &text);
        }
        name.connect_changed(|name| grid.act(Action::Name(name.text().into())));

        let header = controls::row(8);
        header.append(&name);
        let mut buttons = Vec::new();
        let mut add_button = |button, glyph, title: String| {
            let widget = controls::round(glyph, &title, move || grid.act(Action::Press(button)));
            header.append(&widget);
            buttons.push((button, widget));
        };
        if is_editable {
            add_button(Button::SortFolder, Glyph::Sort, tr!("Sort by name"));
        }
        add_button(Button::CloseFolder, Glyph::Close, tr!("Close"));

        let pages = Pages::new(&title);
        let card = controls::card(&title, 8);
        card.set_hexpand(false);
        card.append(&header);
        card.append(&pages.pager);
        card.append(&pages.dots);
        pages.connect(grid, &card, |places| {
            places.folder.as_ref().map(|open| &open.board)
        });
        let folder = Self {
            id: open.id,
            card,
            pages,
            name,
            buttons,
            sheets: grid.pane.sheets.clone(),
        };
        folder.draw(open, Redraw::All, grid);
        folder.sheets.open(&folder.card, Place::Centre);
        folder
    }

    /// False once the user has closed it with a click beside it.
    pub fn is_open(&self) -> bool {
        self.card.root().is_some()
    }

    pub fn draw(&self, open: &OpenFolder, redraw: Redraw, grid: &'static Grid) {
        let name = open
            .draft
            .clone()
            .unwrap_or_else(|| grid.state().model().name(&ItemId::Folder(open.id)));
        if self.name.text() != name {
            self.name.set_text(&name);
        }
        let metrics = grid.pane.metrics();
        let Span { columns, rows } = open.board.size();
        let shape = PageShape {
            columns,
            rows,
            cell: cell(&metrics),
            ..metrics.page
        };
        self.pages.draw(&open.board, shape, redraw, grid);
        self.pages.dots.set_visible(open.board.pages() > 1);
    }
}

impl Drop for FolderCard {
    fn drop(&mut self) {
        while self.is_open() && self.sheets.close() {}
    }
}
