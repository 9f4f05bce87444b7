//! What a tile's menu offers, which is all that dragging can do, and more.

use super::messages::{Choice, Command, Menu, Question};
use super::model::Model;
use super::places::{Area, Places, Spot};
use crate::model::layout::ItemId;
use crate::model::layout::edit::Edit;
use crate::model::shortcut::NewShortcut;
use crate::model::widget::{Button, Kind};
use crate::model::{App, LaunchOptions};
use crate::tr;

fn choice(title: String, command: Command) -> Choice {
    Choice { title, command }
}

fn edit(title: String, edit: Edit, news: String) -> Choice {
    choice(title, Command::Edit(edit, news))
}

/// `None` if there is no such tile.
pub fn of_tile(spot: &Spot, model: &Model, places: &Places) -> Option<Menu> {
    places.index_of(spot)?;
    let mut edits = Vec::new();
    let is_in_own_order = !matches!(spot.area, Area::Results | Area::Recent);
    if is_in_own_order && places.items(spot.area).len() > 1 {
        edits.push(choice(tr!("Move"), Command::BeginMove(spot.clone())));
    }
    if of_shortcuts(spot, model).is_some() {
        let command = Command::ChooseShortcut(spot.clone());
        edits.push(choice(tr!("Add a shortcut…"), command));
    }
    let mut title = model.name(&spot.item);
    let mut note = None;
    let mut details = Vec::new();
    let mut raisings = Vec::new();
    let openings = match &spot.item {
        ItemId::App(id) => {
            let app = model.app(id)?;
            edits.extend(app_edits(app, spot, model, places));
            if places.limits.can_close_windows {
                raisings = windows(id, model);
            }
            note = model.software.origin_of(app);
            if model.software.has_page_for(app) {
                let command = Command::ShowInSoftwareCentre(id.clone());
                details.push(choice(tr!("Show in the software centre"), command));
            }
            details.push(choice(tr!("Details"), Command::Details(id.clone())));
            let mut open = model.windows().iter();
            let has_window = open.any(|window| window.id.as_ref() == Some(id));
            launches(app, has_window && places.limits.can_close_windows)
        }
        &ItemId::Folder(id) => {
            edits.extend(folder_edits(id));
            vec![choice(tr!("Open"), Command::OpenFolder(id))]
        }
        &ItemId::Hit(number) => {
            let (hit, _) = places.hits.get(number)?;
            let add = Command::AddShortcut(hit.shortcut()?);
            title.clone_from(&hit.title);
            edits.push(choice(tr!("Add to home screen"), add));
            vec![choice(tr!("Open"), Command::Pick(spot.clone()))]
        }
        ItemId::Widget(id) => {
            let shown = model.widgets.shown(id)?;
            let news = tr!("{name} is removed", name = shown.widget.name);
            edits.push(edit(tr!("Remove"), Edit::RemoveWidget(id.clone()), news));
            let press =
                |button: Button| choice(button.label, Command::PressWidget(id.clone(), button.id));
            shown.card.content.buttons.into_iter().map(press).collect()
        }
    };
    if model.can_undo() {
        edits.push(choice(tr!("Undo"), Command::Undo));
    }
    if !places.limits.is_editable {
        edits.clear();
    }
    let groups = vec![raisings, openings, edits, details];
    groups.iter().any(|group| !group.is_empty()).then(|| Menu {
        title,
        note,
        near: Some(spot.clone()),
        groups,
    })
}

pub fn of_page(model: &Model, places: &Places) -> Option<Menu> {
    let mut choices = vec![
        choice(tr!("Add a widget…"), Command::ChooseWidget),
        choice(tr!("Add a shortcut…"), Command::AskForShortcut),
        choice(tr!("Settings"), Command::OpenSettings),
    ];
    choices.extend(model.can_undo().then(|| choice(tr!("Undo"), Command::Undo)));
    (places.limits.is_editable && places.front_area() == Area::Pages).then(|| Menu {
        title: tr!("Home screen"),
        note: None,
        near: None,
        groups: vec![choices],
    })
}

/// What a tile has that could stand on the grid by itself. `None` if there is nothing.
pub fn of_shortcuts(spot: &Spot, model: &Model) -> Option<Menu> {
    let add = |title: &String, new| choice(title.clone(), Command::AddShortcut(new));
    let choices: Vec<_> = match &spot.item {
        ItemId::App(id) => (model.app(id)?.actions.iter())
            .map(|action| add(&action.name, NewShortcut::of_action(id, &action.id, None)))
            .collect(),
        ItemId::Widget(id) if model.widgets.get(id)?.kind == Kind::RecentFiles => {
            (model.widgets.shown(id)?.card.content.buttons.iter())
                .filter_map(|file| Some(add(&file.label, NewShortcut::new(&file.id, None)?)))
                .collect()
        }
        _ => Vec::new(),
    };
    (!choices.is_empty()).then(|| Menu {
        title: tr!("Add to home screen"),
        note: None,
        near: Some(spot.clone()),
        groups: vec![choices],
    })
}

/// Opening the app raises one window, so only several need listing.
fn windows(id: &str, model: &Model) -> Vec<Choice> {
    let own = model
        .windows()
        .iter()
        .filter(|window| window.id.as_deref() == Some(id));
    let choices: Vec<_> = own
        .map(|window| choice(model.title_of(window), Command::RaiseWindow(window.key)))
        .collect();
    if choices.len() > 1 {
        choices
    } else {
        Vec::new()
    }
}

fn launches(app: &App, can_close: bool) -> Vec<Choice> {
    let launch = |title, options| {
        let id = app.id.clone();
        choice(title, Command::Launch { id, options })
    };
    let mut choices = Vec::new();
    if app.shortcut.is_some() {
        choices.push(launch(tr!("Open"), LaunchOptions::default()));
    }
    for action in &app.actions {
        choices.push(launch(
            action.name.clone(),
            LaunchOptions {
                action: Some(action.id.clone()),
                ..LaunchOptions::default()
            },
        ));
    }
    let has_its_own = app.actions.iter().any(|action| {
        action
            .id
            .replace(['-', '_'], "")
            .eq_ignore_ascii_case("newwindow")
    });
    if !app.single_window && !has_its_own {
        choices.push(launch(
            tr!("New window"),
            LaunchOptions {
                new: true,
                ..LaunchOptions::default()
            },
        ));
    }
    if can_close {
        choices.push(choice(tr!("Close"), Command::CloseWindows(app.id.clone())));
    }
    choices
}

fn app_edits(app: &App, spot: &Spot, model: &Model, places: &Places) -> Vec<Choice> {
    let id = || app.id.clone();
    let name = &app.name;
    let mut choices = vec![if model.arranged().dock.contains(&app.id) {
        edit(
            tr!("Unpin"),
            Edit::Unpin(id()),
            tr!("{name} has left the dock", name = name),
        )
    } else {
        edit(
            tr!("Pin to dock"),
            Edit::Pin(id()),
            tr!("{name} is now in the dock", name = name),
        )
    }];
    if let Area::Folder(_) = spot.area {
        let news = tr!("{name} has left the folder", name = name);
        choices.push(edit(
            tr!("Take out of folder"),
            Edit::LeaveFolder(id()),
            news,
        ));
    }
    if of_folders(spot, model, places).is_some() {
        choices.push(choice(
            tr!("Add to folder…"),
            Command::ChooseFolder(spot.clone()),
        ));
    }
    if app
        .shortcut
        .as_ref()
        .is_some_and(|shortcut| shortcut.is_own)
    {
        choices.push(choice(tr!("Rename"), Command::AskForName(id())));
        choices.push(choice(tr!("Remove"), Command::RemoveShortcut(id())));
    } else {
        let news = tr!("{name} is now hidden", name = name);
        choices.push(edit(tr!("Hide"), Edit::Hide(id()), news));
    }
    choices
}

fn folder_edits(id: u32) -> [Choice; 3] {
    [
        choice(tr!("Rename"), Command::RenameFolder(id)),
        edit(
            tr!("Sort by name"),
            Edit::SortFolder(id),
            tr!("The folder is sorted"),
        ),
        edit(
            tr!("Ungroup"),
            Edit::Dissolve(id),
            tr!("The folder’s apps are back on the grid"),
        ),
    ]
}

/// The folders that an app could join, and its neighbours, with which it could start one. `None`
/// without any.
pub fn of_folders(spot: &Spot, model: &Model, places: &Places) -> Option<Menu> {
    let ItemId::App(app) = &spot.item else {
        return None;
    };
    let join = |title, onto| {
        let app = app.clone();
        choice(title, Command::Group { app, onto })
    };
    let others = model.folders().filter(|folder| !folder.apps.contains(app));
    let mut choices: Vec<_> = others
        .map(|folder| join(folder.name.clone(), ItemId::Folder(folder.id)))
        .collect();
    if let (Area::Pages, Some(index)) = (spot.area, places.index_of(spot)) {
        for beside in [index.wrapping_sub(1), index + 1] {
            if let Some(other @ ItemId::App(_)) = places.items(Area::Pages).get(beside) {
                choices.push(join(
                    tr!("New folder with {name}", name = model.name(other)),
                    other.clone(),
                ));
            }
        }
    }
    (!choices.is_empty()).then(|| Menu {
        title: tr!("Add to folder…"),
        note: None,
        near: Some(spot.clone()),
        groups: vec![choices],
    })
}

/// Asks whether to stop the heavy app that is `running`, so that the one with `id` can start.
pub fn about_heavy_app(
    id: String,
    options: LaunchOptions,
    running: String,
    model: &Model,
) -> Question {
    Question {
        title: tr!("{name} is still running", name = model.app_name(&running)),
        consequence: tr!(
            "It cannot run together with {name}. Stopping it may lose unsaved progress.",
            name = model.app_name(&id)
        ),
        safe: choice(tr!("Go back to it"), Command::ReturnTo(running)),
        drastic: choice(
            tr!("Stop it"),
            Command::Launch {
                id,
                options: LaunchOptions {
                    replace: true,
                    ..options
                },
            },
        ),
    }
}
