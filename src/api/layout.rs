//! The layout and its edits, as the D-Bus API has them.

use serde::Deserialize;
use serde_json::json;
use zbus::Variant;

use super::Listed;
use super::dict::{self, Dict};
use crate::model::id::with_suffix;
use crate::model::layout::edit::Edit;
use crate::model::layout::{Item, ItemId, Layout, MAX_FOLDER_NAME, Order};
use crate::storage::Stored;
use crate::storage::inventory::Inventory;
use crate::tr;

pub fn layout_record<'a>(
    inventory: &Inventory,
    listed: impl Fn(&str) -> Option<Listed<'a>>,
) -> Dict {
    let arranged = inventory.layout.arrange(&inventory.installed());
    let mut record = dict::from_record(&json!({
        "order": inventory.layout.order,
        "editable": inventory.config.policy.check_unlocked().is_ok(),
        "dock": arranged.dock,
        "snapshot": json!(inventory.layout).to_string(),
    }));
    // Widgets are listed apart, so that a home that knows none gets only items it can draw.
    let (mut items, mut widgets) = (Vec::new(), Vec::new());
    for item in &arranged.items {
        match item {
            Item::App(id) => items.push(json!({"id": id})),
            Item::Folder(folder) => {
                items.push(json!({"folder": folder.id, "name": folder.name, "apps": folder.apps}))
            }
            Item::Widget { widget } => widgets.push(json!({"id": widget, "position": items.len()})),
        }
    }
    let hidden = arranged
        .hidden
        .iter()
        .filter_map(|id| listed(id))
        .map(|app| dict::from_record(&app));
    for (name, records) in [
        (
            "items",
            items.iter().map(dict::from_record).collect::<Vec<_>>(),
        ),
        ("widgets", widgets.iter().map(dict::from_record).collect()),
        ("hidden", hidden.collect()),
    ] {
        record.extend(
            Variant::from(records)
                .try_into()
                .map(|records| (name.to_owned(), records)),
        );
    }
    record
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "an item must be an app's ID, a folder's number, or a record with a widget's ID"
)]
enum Named {
    App(String),
    Folder(u32),
    Widget { widget: String },
}

impl From<Named> for ItemId {
    fn from(named: Named) -> Self {
        match named {
            Named::App(id) => Self::App(id),
            Named::Folder(id) => Self::Folder(id),
            Named::Widget { widget } => Self::Widget(with_suffix(&widget)),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum Asked {
    Move {
        item: Named,
        before: Option<Named>,
    },
    Pin {
        app: String,
    },
    MoveInDock {
        app: String,
        before: Option<String>,
    },
    Unpin {
        app: String,
    },
    Hide {
        app: String,
    },
    Unhide {
        app: String,
    },
    Group {
        app: String,
        onto: Named,
        name: Option<String>,
    },
    MoveInFolder {
        folder: u32,
        app: String,
        before: Option<String>,
    },
    LeaveFolder {
        app: String,
    },
    Rename {
        folder: u32,
        name: String,
    },
    SortFolder {
        folder: u32,
    },
    Dissolve {
        folder: u32,
    },
    SetOrder {
        order: Order,
    },
    AddWidget {
        widget: String,
    },
    RemoveWidget {
        widget: String,
    },
    Restore {
        snapshot: String,
    },
}

pub fn read_edit(name: &str, arguments: &Dict) -> Result<Edit, String> {
    let malformed =
        |error: serde_json::Error| format!("the edit \"{name}\" cannot be read: {error}");
    let arguments: serde_json::Value = dict::to_record(arguments).map_err(malformed)?;
    let folder_name = |name: String| match name.trim().chars().count() {
        1..=MAX_FOLDER_NAME => Ok(name.trim().to_owned()),
        _ => Err(format!(
            "a folder's name must have 1 to {MAX_FOLDER_NAME} characters"
        )),
    };
    Ok(
        match serde_json::from_value(json!({name: arguments})).map_err(malformed)? {
            Asked::Move { item, before } => Edit::Move {
                item: item.into(),
                before: before.map(Into::into),
            },
            Asked::Pin { app } => Edit::Pin(app),
            Asked::MoveInDock { app, before } => Edit::MoveInDock { app, before },
            Asked::Unpin { app } => Edit::Unpin(app),
            Asked::Hide { app } => Edit::Hide(app),
            Asked::Unhide { app } => Edit::Unhide(app),
            Asked::Group { app, onto, name } => Edit::Group {
                app,
                onto: onto.into(),
                name: folder_name(name.unwrap_or_else(|| tr!("Folder")))?,
            },
            Asked::MoveInFolder {
                folder,
                app,
                before,
            } => Edit::MoveInFolder {
                folder,
                app,
                before,
            },
            Asked::LeaveFolder { app } => Edit::LeaveFolder(app),
            Asked::Rename { folder, name } => Edit::Rename {
                folder,
                name: folder_name(name)?,
            },
            Asked::SortFolder { folder } => Edit::SortFolder(folder),
            Asked::Dissolve { folder } => Edit::Dissolve(folder),
            Asked::SetOrder { order } => Edit::SetOrder(order),
            Asked::AddWidget { widget } => Edit::AddWidget(widget),
            Asked::RemoveWidget { widget } => Edit::RemoveWidget(widget),
            Asked::Restore { snapshot } => Edit::Restore(
                serde_json::from_str::<Layout>(&snapshot)
                    .map_err(malformed)?
                    .repaired()
                    .into(),
            ),
        },
    )
}
