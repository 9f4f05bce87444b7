//! The grid's menus and dialogs.

use doorsill::model::grid::{self, Action, Choice, Command, Question, Shown};
use doorsill::model::widget::Widget;
use doorsill::model::{App, uri};
use doorsill::platform::files::dirs;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use crate::controls::menu::Menu;
use crate::controls::{self, Place};
use crate::images::icons::Icon;
use crate::pane::Pane;
use crate::widgets::picker;

fn running(choice: &Choice, grid: &'static Grid) -> impl Fn() + use<> {
    let command = choice.command.clone();
    move || grid.act(Action::Run(command.clone()))
}

pub fn open_menu(offered: &grid::Menu, place: Place, grid: &'static Grid) {
    let menu = Menu::new(&grid.pane.sheets, &offered.title);
    offered.note.as_ref().inspect(|note| menu.set_note(note));
    for group in &offered.groups {
        for choice in group {
            menu.add(&choice.title, running(choice, grid));
        }
        menu.divide();
    }
    menu.open(place);
}

pub fn ask(
    Question {
        title,
        consequence,
        safe,
        drastic,
    }: &Question,
    grid: &'static Grid,
) {
    grid.pane.sheets.ask(
        title,
        consequence,
        (&safe.title, running(safe, grid)),
        (&drastic.title, running(drastic, grid)),
    );
}

pub fn pick_widget(grid: &'static Grid) {
    let state = grid.state();
    let model = state.model();
    let offer = |widget: &Widget| {
        let is_placed = model
            .arranged()
            .items
            .iter()
            .any(|item| item.widget() == Some(&widget.id));
        let live = model.widgets.shown(&widget.id).filter(|_| is_placed);
        (live.unwrap_or_else(|| Shown::preview(widget)), is_placed)
    };
    let offered = model.widgets.installed().iter().map(offer).collect();
    picker::open(grid.pane, offered, |id| {
        grid.act(Action::Run(Command::AddWidget(id)))
    });
}

pub fn open_details(app: &App, pane: &'static Pane) {
    let card = controls::card(&app.name, 8);
    let content = controls::column(4);
    content.append(&controls::icon(Icon::of(app), 80));
    content.append(&controls::centred(&app.name, &["title"], 30));
    if !app.comment.is_empty() {
        content.append(&controls::centred(&app.comment, &["dim"], 48));
    }
    let what = match &app.shortcut {
        Some(shortcut) => (tr!("Opens"), &uri::for_people(&shortcut.uri, &dirs::home())),
        None => (tr!("Command"), &app.command),
    };
    for (title, value) in [(tr!("File"), &app.file), what] {
        let text = controls::text(value, &["code"], 52);
        // A hyphen added at a line's end would read as part of the path.
        let attributes = gtk::pango::AttrList::new();
        attributes.insert(gtk::pango::AttrInt::new_insert_hyphens(false));
        text.set_attributes(Some(&attributes));
        // Selected text can be dragged into an app, and a browser opens a path.
        text.set_selectable(pane.is_editable());
        text.set_focusable(false);
        content.append(&controls::heading(&title));
        content.append(&text);
    }
    let close = controls::pill(&tr!("Close"), &[], || _ = pane.sheets.close());
    card.append(&controls::scrolling(&content));
    card.append(&controls::button_row(&[&close]));
    pane.sheets.open(&card, Place::Centre);
    close.grab_focus();
}
