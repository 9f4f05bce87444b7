//! The dialogs that ask for a new shortcut's target, and for a shortcut's name.

use doorsill::model::grid::{Action, Command};
use doorsill::model::shortcut::{MAX_NAME, NewShortcut};
use doorsill::model::{App, uri};
use doorsill::platform::files::dirs;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use crate::controls::{self, Glyph, Place, menu};
use crate::file_dialog::Wanted;

fn name_field(grid: &'static Grid, hint: &str) -> gtk::Entry {
    let field = grid.pane.new_field(hint);
    field.set_max_length(MAX_NAME as i32);
    field
}

/// Enter in a field confirms.
fn open(
    grid: &'static Grid,
    (title, verb): (&str, &str),
    content: &gtk::Box,
    submit: impl Fn() + 'static,
) {
    let sheets = &grid.pane.sheets;
    let confirm = controls::pill(verb, &["primary"], submit);
    for field in controls::children(content) {
        if let Ok(field) = field.downcast::<gtk::Entry>() {
            let confirm = confirm.downgrade();
            field.connect_activate(move |_| _ = confirm.upgrade().map(|own| own.emit_clicked()));
        }
    }
    let cancel = controls::pill(&tr!("Cancel"), &[], sheets.closer());
    let card = controls::card(title, 10);
    card.set_size_request((grid.pane.metrics().width - 16).min(400), -1);
    card.set_hexpand(false);
    let heading = controls::line(title, &["title"], 24);
    heading.set_margin_start(4);
    card.append(&heading);
    card.append(&controls::scrolling(content));
    card.append(&controls::button_row(&[&cancel, &confirm]));
    sheets.open(&card, Place::Centre);
}

pub fn ask_for_target(grid: &'static Grid) {
    let target = grid.pane.new_field(&tr!("Web address or path"));
    target.set_input_purpose(gtk::InputPurpose::Url);
    let name = name_field(grid, &tr!("Name (optional)"));
    let fault = controls::text("", &["fault"], 34);
    fault.set_visible(false);
    let content = controls::column(10);
    content.append(&target);
    content.append(&fault);
    content.append(&name);
    // The card's controls must not keep each other alive.
    let name = name.downgrade();
    let add = move |target: &str| {
        let name = name.upgrade().map(|name| name.text());
        let new = NewShortcut::new(target, name.as_deref());
        new.map(|new| grid.act(Action::Run(Command::AddShortcut(new))))
            .is_some()
    };
    if grid.pane.preferences.borrow().may_browse {
        let choices = controls::column(0);
        for (glyph, title, wanted) in [
            (Glyph::File, tr!("Choose a file…"), Wanted::File),
            (Glyph::Folder, tr!("Choose a folder…"), Wanted::Folder),
        ] {
            let add = add.clone();
            choices.append(&menu::item(Some(glyph), &title, move || {
                let add = add.clone();
                grid.pane.choose_file(wanted, move |file| {
                    if file.is_some_and(|file| add(&file.uri())) {
                        grid.pane.surface.come_forward();
                    }
                })
            }));
        }
        content.append(&choices);
    }
    let field = target.downgrade();
    let submit = move || {
        let Some(field) = field.upgrade() else { return };
        let typed = field.text();
        let found = uri::of_typed_path(&typed, &dirs::home());
        if !(found.or_else(|| uri::of_typed_address(&typed))).is_some_and(|found| add(&found)) {
            let advice = tr!("Type an address such as example.org, or a path such as ~/Documents.");
            fault.set_text(&advice);
            fault.set_visible(true);
            controls::set_description(&field, &advice);
            field.grab_focus_without_selecting();
        }
    };
    open(
        grid,
        (&tr!("Add a shortcut"), &tr!("Add")),
        &content,
        submit,
    );
}

pub fn ask_for_name(shortcut: &App, grid: &'static Grid) {
    let name = name_field(grid, &tr!("Name"));
    name.set_text(&shortcut.name);
    let content = controls::column(10);
    content.append(&name);
    let (id, field) = (shortcut.id.clone(), name.downgrade());
    let submit = move || {
        let name = field.upgrade().map(|field| field.text().into());
        let (id, name) = (id.clone(), name.unwrap_or_default());
        grid.pane.sheets.close();
        grid.act(Action::Run(Command::RenameShortcut { id, name }));
    };
    open(
        grid,
        (&tr!("Rename the shortcut"), &tr!("Rename")),
        &content,
        submit,
    );
    name.select_region(0, -1);
    grid.pane.start_typing();
}
