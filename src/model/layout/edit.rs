//! The changes that a user can make to the layout. None loses or doubles an app, and one that names
//! something that is no longer there changes nothing.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Folder, Installed, Item, ItemId, Layout, Order};

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Edit {
    /// Puts an item on the grid itself, out of any folder or the dock. `None` means last.
    Move {
        item: ItemId,
        before: Option<ItemId>,
    },
    /// Adds an app to the end of the dock, unless it is there.
    Pin(String),
    MoveInDock {
        app: String,
        before: Option<String>,
    },
    Unpin(String),
    Hide(String),
    Unhide(String),
    /// Adds an app to a folder, or makes one with the given name from two apps.
    Group {
        app: String,
        onto: ItemId,
        name: String,
    },
    MoveInFolder {
        folder: u32,
        app: String,
        before: Option<String>,
    },
    /// Puts an app just after its folder.
    LeaveFolder(String),
    Rename {
        folder: u32,
        name: String,
    },
    SortFolder(u32),
    Dissolve(u32),
    SetOrder(Order),
    /// Puts it first, unless it has a place.
    AddWidget(String),
    /// The same, but before this item.
    InsertWidget {
        widget: String,
        before: ItemId,
    },
    RemoveWidget(String),
    /// Goes back to an earlier layout.
    Restore(#[serde(with = "super::as_json")] Box<Layout>),
}

impl Edit {
    /// Passes each app's ID through `check`, along with whether that app is to go into the dock.
    pub fn with_apps<E>(self, check: impl Fn(&str, bool) -> Result<String, E>) -> Result<Self, E> {
        let app = |id: String| check(&id, false);
        let item = |item| match item {
            ItemId::App(id) => app(id).map(ItemId::App),
            other => Ok(other),
        };
        Ok(match self {
            Self::Move {
                item: moved,
                before,
            } => Self::Move {
                item: item(moved)?,
                before: before.map(item).transpose()?,
            },
            Self::Pin(id) => Self::Pin(check(&id, true)?),
            Self::MoveInDock { app: id, before } => Self::MoveInDock {
                app: check(&id, true)?,
                before: before.map(app).transpose()?,
            },
            Self::Unpin(id) => Self::Unpin(app(id)?),
            Self::Hide(id) => Self::Hide(app(id)?),
            Self::Unhide(id) => Self::Unhide(app(id)?),
            Self::Group {
                app: id,
                onto,
                name,
            } => Self::Group {
                app: app(id)?,
                onto: item(onto)?,
                name,
            },
            Self::MoveInFolder {
                folder,
                app: id,
                before,
            } => Self::MoveInFolder {
                folder,
                app: app(id)?,
                before: before.map(app).transpose()?,
            },
            Self::LeaveFolder(id) => Self::LeaveFolder(app(id)?),
            Self::Rename { .. }
            | Self::SortFolder(_)
            | Self::Dissolve(_)
            | Self::SetOrder(_)
            | Self::AddWidget(_)
            | Self::InsertWidget { .. }
            | Self::RemoveWidget(_)
            | Self::Restore(_) => self,
        })
    }
}

impl Layout {
    pub fn apply(&mut self, edit: Edit, installed: &Installed<'_>) {
        match edit {
            Edit::Move { item, before } => {
                self.place_all(installed);
                // What the user sees becomes the manual order.
                std::mem::take(&mut self.order).sort(&mut self.items, installed);
                self.move_item(item, before.as_ref(), installed);
            }
            Edit::Pin(app) => {
                if self.hidden.contains(&app) || !self.is_pinned(&app, installed) {
                    self.apply(Edit::MoveInDock { app, before: None }, installed);
                }
            }
            Edit::MoveInDock { app, before } => {
                self.hidden.remove(&app);
                let dock = self
                    .dock
                    .get_or_insert_with(|| installed.favourites.to_vec());
                move_within(dock, app, before.as_deref());
            }
            Edit::Unpin(app) => self.unpin(&app, installed),
            Edit::Hide(app) => self.hidden.extend([app]),
            Edit::Unhide(app) => self.hidden.retain(|id| *id != app),
            Edit::Group { app, onto, name } => {
                self.place_all(installed);
                self.group(app, &onto, name, installed);
            }
            Edit::MoveInFolder {
                folder,
                app,
                before,
            } => {
                if let Some(folder) = self
                    .folder(folder)
                    .filter(|folder| folder.apps.contains(&app))
                {
                    move_within(&mut folder.apps, app, before.as_deref());
                }
            }
            Edit::LeaveFolder(app) => {
                if let Some(at) = self
                    .place_of(&ItemId::App(app.clone()))
                    .filter(|&at| self.items[at].apps().len() > 1)
                {
                    self.remove(&app);
                    self.items.insert(at + 1, Item::App(app));
                }
            }
            Edit::Rename { folder, name } => {
                if let Some(folder) = self.folder(folder).filter(|_| !name.trim().is_empty()) {
                    name.trim().clone_into(&mut folder.name);
                }
            }
            Edit::SortFolder(folder) => {
                if let Some(folder) = self.folder(folder) {
                    folder
                        .apps
                        .sort_by_cached_key(|id| installed.apps.iter().position(|app| app == id));
                }
            }
            Edit::Dissolve(folder) => {
                if let Some(at) = self.place_of(&ItemId::Folder(folder)) {
                    let apps: Vec<_> = self.items[at]
                        .apps()
                        .iter()
                        .cloned()
                        .map(Item::App)
                        .collect();
                    self.items.splice(at..=at, apps);
                }
            }
            Edit::SetOrder(order) => self.order = order,
            Edit::AddWidget(widget) => {
                if self.widgets().all(|placed| placed != widget) {
                    self.items.insert(0, Item::Widget { widget });
                }
            }
            Edit::InsertWidget { widget, before } => {
                self.apply(Edit::AddWidget(widget.clone()), installed);
                let item = ItemId::Widget(widget);
                let before = Some(before);
                self.apply(Edit::Move { item, before }, installed);
            }
            Edit::RemoveWidget(widget) => self.items.retain(|item| item.widget() != Some(&widget)),
            Edit::Restore(earlier) => *self = *earlier,
        }
    }

    /// Gives each installed app a stored place. Until the first move, new apps go alphabetically.
    fn place_all(&mut self, installed: &Installed<'_>) {
        let placed: HashSet<&str> = self
            .items
            .iter()
            .flat_map(Item::apps)
            .map(String::as_str)
            .collect();
        let new: Vec<_> = installed
            .apps
            .iter()
            .filter(|id| !placed.contains(*id))
            .map(|&id| Item::App(id.into()))
            .collect();
        self.items.extend(new);
    }

    /// For an app, this may be the place of its folder.
    fn place_of(&self, item_id: &ItemId) -> Option<usize> {
        self.items.iter().position(|item| {
            item.is(item_id) || matches!(item_id, ItemId::App(id) if item.apps().contains(id))
        })
    }

    fn folder(&mut self, id: u32) -> Option<&mut Folder> {
        self.items.iter_mut().find_map(|item| match item {
            Item::Folder(folder) if folder.id == id => Some(folder),
            _ => None,
        })
    }

    fn remove(&mut self, app: &str) {
        self.items = std::mem::take(&mut self.items)
            .into_iter()
            .filter_map(|item| item.keeping(|id| id != app))
            .collect();
    }

    fn is_pinned(&self, app: &str, installed: &Installed<'_>) -> bool {
        self.dock
            .as_deref()
            .unwrap_or(installed.favourites)
            .iter()
            .any(|id| id == app)
    }

    fn unpin(&mut self, app: &str, installed: &Installed<'_>) {
        if self.is_pinned(app, installed) {
            self.dock
                .get_or_insert_with(|| installed.favourites.to_vec())
                .retain(|id| id != app);
        }
    }

    fn move_item(&mut self, item: ItemId, before: Option<&ItemId>, installed: &Installed<'_>) {
        let Some(from) = self.place_of(&item) else {
            return;
        };
        let to = before
            .and_then(|item_id| self.place_of(item_id))
            .unwrap_or(self.items.len());
        let count = self.items.len();
        let moved = match item {
            ItemId::App(app) => {
                self.unpin(&app, installed);
                self.remove(&app);
                Item::App(app)
            }
            _ => self.items.remove(from),
        };
        let closed_up = self.items.len() < count && from < to;
        self.items.insert(to - usize::from(closed_up), moved);
    }

    fn group(&mut self, app: String, onto: &ItemId, name: String, installed: &Installed<'_>) {
        let dragged = ItemId::App(app.clone());
        let (Some(from), Some(to)) = (self.place_of(&dragged), self.place_of(onto)) else {
            return;
        };
        if self.items[to].widget().is_some() {
            return;
        }
        self.unpin(&app, installed);
        if from == to {
            return;
        }
        let id = (1..)
            .find(|&id| self.place_of(&ItemId::Folder(id)).is_none())
            .unwrap_or_default();
        self.remove(&app);
        let Some(to) = self.place_of(onto) else {
            return;
        };
        match &mut self.items[to] {
            Item::Folder(folder) => folder.apps.push(app),
            Item::Widget { .. } => {}
            Item::App(other) => {
                self.items[to] = Item::Folder(Folder {
                    id,
                    name,
                    apps: vec![other.clone(), app],
                })
            }
        }
    }
}

fn move_within(list: &mut Vec<String>, app: String, before: Option<&str>) {
    if before == Some(&app) && list.contains(&app) {
        return;
    }
    list.retain(|id| *id != app);
    list.insert(
        list.iter()
            .position(|id| Some(id.as_str()) == before)
            .unwrap_or(list.len()),
        app,
    );
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use proptest::prelude::*;

    use super::*;
    use crate::model::Usage;
    use crate::seeded;
    use crate::storage::Stored;

    /// Applies `edits` with all of a to e installed, and draws the grid with only `apps`.
    fn drawn(edits: &[Edit], apps: &str) -> String {
        let usage = Usage::default();
        let mut layout = Layout::default();
        let installed = |apps| Installed {
            apps: str::split(apps, ' ').collect(),
            widgets: Vec::new(),
            favourites: &[],
            usage: &usage,
        };
        for edit in edits {
            layout.apply(edit.clone(), &installed("a b c d e"));
        }
        let items = layout.arrange(&installed(apps)).items;
        items
            .iter()
            .map(|item| item.apps().concat())
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn move_before(app: &str, before: &str) -> Edit {
        Edit::Move {
            item: ItemId::App(app.into()),
            before: Some(ItemId::App(before.into())),
        }
    }

    fn group(app: &str, onto: &str) -> Edit {
        Edit::Group {
            app: app.into(),
            onto: ItemId::App(onto.into()),
            name: "F".into(),
        }
    }

    #[test]
    fn a_move_lands_before_its_target_in_either_direction() {
        assert_eq!(drawn(&[move_before("a", "d")], "a b c d e"), "b c a d e");
        assert_eq!(drawn(&[move_before("d", "b")], "a b c d e"), "a d b c e");
        assert_eq!(drawn(&[move_before("c", "c")], "a b c d e"), "a b c d e");
    }

    #[test]
    fn an_uninstalled_app_keeps_its_place_and_a_new_one_goes_last() {
        let edits = [move_before("e", "a"), group("c", "b")];
        assert_eq!(drawn(&edits, "a aa b d"), "a b d aa");
        assert_eq!(drawn(&edits, "a b c d e"), "e a bc d");
    }

    #[test]
    fn a_folder_dissolves_at_one_app() {
        assert_eq!(
            drawn(
                &[group("d", "b"), Edit::LeaveFolder("b".into())],
                "a b c d e"
            ),
            "a d b c e"
        );
        assert_eq!(
            drawn(&[group("d", "b"), move_before("b", "a")], "a b c d e"),
            "b a d c e"
        );
    }

    #[test]
    fn a_move_adopts_the_order_on_screen() {
        let edits = [
            move_before("e", "a"),
            Edit::SetOrder(Order::Alphabetical),
            move_before("b", "a"),
        ];
        assert_eq!(drawn(&edits, "a b c d e"), "b a c d e");
    }

    #[derive(Clone, Debug)]
    enum Op {
        Edit(Edit),
        Install(String),
        Remove(String),
        Launch(String),
    }

    fn op() -> impl Strategy<Value = Op> {
        let app = || "[a-h]";
        let folder = || 1..4_u32;
        let item_id = move || {
            prop_oneof![
                app().prop_map(ItemId::App),
                folder().prop_map(ItemId::Folder),
                "[v-x]".prop_map(ItemId::Widget)
            ]
        };
        let edit = prop_oneof![
            2 => (item_id(), prop::option::of(item_id())).prop_map(|(item, before)| Edit::Move { item, before }),
            1 => (app(), prop::option::of(app())).prop_map(|(app, before)| Edit::MoveInDock { app, before }),
            1 => "[v-x]".prop_map(Edit::AddWidget),
            1 => ("[v-x]", item_id()).prop_map(|(widget, before)| Edit::InsertWidget { widget, before }),
            1 => "[v-x]".prop_map(Edit::RemoveWidget),
            1 => app().prop_map(Edit::Pin),
            1 => app().prop_map(Edit::Unpin),
            1 => app().prop_map(Edit::Hide),
            1 => app().prop_map(Edit::Unhide),
            4 => (app(), item_id()).prop_map(|(app, onto)| Edit::Group { app, onto, name: "F".into() }),
            1 => (folder(), app(), prop::option::of(app())).prop_map(|(folder, app, before)| Edit::MoveInFolder { folder, app, before }),
            1 => app().prop_map(Edit::LeaveFolder),
            1 => (folder(), ".{0,3}").prop_map(|(folder, name)| Edit::Rename { folder, name: name.replace('\0', "") }),
            1 => folder().prop_map(Edit::SortFolder),
            1 => folder().prop_map(Edit::Dissolve),
            1 => prop::sample::select(vec![Order::Manual, Order::Alphabetical, Order::Use]).prop_map(Edit::SetOrder),
        ];
        prop_oneof![6 => edit.prop_map(Op::Edit), 2 => app().prop_map(Op::Install), 1 => app().prop_map(Op::Remove), 1 => app().prop_map(Op::Launch)]
    }

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn no_sequence_loses_or_doubles_an_app(ops in prop::collection::vec(op(), 0..50)) {
            let mut apps: BTreeSet<String> = "a b c d e".split(' ').map(Into::into).collect();
            let favourites = ["a".to_owned(), "h".to_owned()];
            let mut usage = Usage::default();
            let mut layout = Layout::default();
            for (step, op) in ops.into_iter().enumerate() {
                match &op {
                    Op::Install(app) => drop(apps.insert(app.clone())),
                    Op::Remove(app) => drop(apps.remove(app)),
                    Op::Launch(app) => usage.record_at(app, step as u64),
                    Op::Edit(_) => {}
                }
                let installed = Installed { apps: apps.iter().map(String::as_str).collect(), widgets: vec!["v", "w"], favourites: &favourites, usage: &usage };
                let remembered = |layout: &Layout| layout.items.iter().flat_map(Item::apps).cloned().collect::<BTreeSet<_>>();
                let before = remembered(&layout);
                if let Op::Edit(edit) = op {
                    layout.apply(edit, &installed);
                }
                prop_assert!(remembered(&layout).is_superset(&before));

                let arranged = layout.arrange(&installed);
                let mut shown: Vec<_> = arranged.items.iter().flat_map(Item::apps).chain(&arranged.dock).chain(&arranged.hidden).collect();
                shown.sort();
                prop_assert_eq!(shown, apps.iter().collect::<Vec<_>>());

                let mut stored = serde_json::json!(layout);
                stored["version"] = layout.least_version().into();
                prop_assert_eq!(&Layout::parse(Path::new(""), stored.to_string().as_bytes()).unwrap().content, &layout);
            }
        }
    }
}
