//! Where apps and widgets lie on the grid.
//!
//! The stored [`Layout`] may name some that are not installed, so that they keep their place, and
//! need not name those that are. Pinning and hiding only cover an app's place, and so undo cleanly.
//! In the [`Arrangement`] that it yields, every installed app stands exactly once.

pub mod edit;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

use super::usage::Usage;
use crate::model::text::alphabetical;
use crate::tr;

/// In characters.
pub const MAX_FOLDER_NAME: usize = 60;

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    #[default]
    Manual,
    Alphabetical,
    Use,
}

#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Item {
    App(String),
    Folder(Folder),
    Widget { widget: String },
}

/// Written out, because serde's reader for untagged enums cannot say what is wrong with an item.
impl<'de> Deserialize<'de> for Item {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match Value::deserialize(from)? {
            Value::String(id) => Ok(Self::App(id)),
            Value::Object(fields) => Self::from_fields(&fields).map_err(|cause| {
                let keys: Vec<_> = fields.keys().map(|key| format!("`{key}`")).collect();
                D::Error::custom(format!(
                    "{cause}, in the item with the keys [{}]",
                    keys.join(", ")
                ))
            }),
            other => Err(D::Error::custom(format!(
                "an item is an app's ID, a folder or a widget, not {other}"
            ))),
        }
    }
}

fn field<T: DeserializeOwned>(fields: &Map<String, Value>, key: &str) -> Result<T, String> {
    let value = fields
        .get(key)
        .ok_or_else(|| format!("`{key}` is missing"))?;
    T::deserialize(value).map_err(|error| format!("`{key}` is wrong: {error}"))
}

/// For a [`Layout`] in a binary message: telling its items apart needs a self-describing format.
pub mod as_json {
    use serde::de::{DeserializeOwned, Error as _};
    use serde::ser::Error as _;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(layout: &T, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&serde_json::to_string(layout).map_err(S::Error::custom)?)
    }

    pub fn deserialize<'a, T: DeserializeOwned, D: Deserializer<'a>>(
        from: D,
    ) -> Result<T, D::Error> {
        serde_json::from_str(&String::deserialize(from)?).map_err(D::Error::custom)
    }
}

#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
pub struct Folder {
    pub id: u32,
    pub name: String,
    pub apps: Vec<String>,
}

/// Names an [`Item`].
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum ItemId {
    App(String),
    Folder(u32),
    Widget(String),
    /// A result of a search that is no app. It has no place in a layout.
    Hit(u32),
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Layout {
    pub order: Order,
    /// `None` until the user changes it: the default favourites.
    pub dock: Option<Vec<String>>,
    pub hidden: BTreeSet<String>,
    pub items: Vec<Item>,
}

/// What there is to lay out.
pub struct Installed<'a> {
    /// IDs, in the alphabetical order of their names.
    pub apps: Vec<&'a str>,
    pub widgets: Vec<&'a str>,
    pub favourites: &'a [String],
    pub usage: &'a Usage,
}

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Arrangement {
    pub dock: Vec<String>,
    pub hidden: Vec<String>,
    pub items: Vec<Item>,
}

impl Item {
    fn from_fields(fields: &Map<String, Value>) -> Result<Self, String> {
        let folder = || {
            Ok(Self::Folder(Folder {
                id: field(fields, "id")?,
                name: field(fields, "name")?,
                apps: field(fields, "apps")?,
            }))
        };
        let has = |key| fields.contains_key(key);
        if has("widget") {
            folder().or_else(|_| field(fields, "widget").map(|widget| Self::Widget { widget }))
        } else if has("id") || has("name") || has("apps") {
            folder()
        } else {
            Err("a widget needs `widget`, and a folder `id`, `name` and `apps`".into())
        }
    }

    pub fn apps(&self) -> &[String] {
        match self {
            Self::App(id) => std::slice::from_ref(id),
            Self::Folder(folder) => &folder.apps,
            Self::Widget { .. } => &[],
        }
    }

    pub fn widget(&self) -> Option<&str> {
        match self {
            Self::Widget { widget } => Some(widget),
            _ => None,
        }
    }

    pub fn id(&self) -> ItemId {
        match self {
            Self::App(id) => ItemId::App(id.clone()),
            Self::Folder(folder) => ItemId::Folder(folder.id),
            Self::Widget { widget } => ItemId::Widget(widget.clone()),
        }
    }

    pub fn is(&self, item_id: &ItemId) -> bool {
        match (self, item_id) {
            (Self::App(id), ItemId::App(wanted))
            | (Self::Widget { widget: id }, ItemId::Widget(wanted)) => id == wanted,
            (Self::Folder(folder), ItemId::Folder(wanted)) => folder.id == *wanted,
            _ => false,
        }
    }

    /// The item with only the apps that `keep` wants. A folder of one app dissolves.
    pub fn keeping(self, mut keep: impl FnMut(&str) -> bool) -> Option<Self> {
        match self {
            Self::App(id) => keep(&id).then_some(Self::App(id)),
            Self::Widget { .. } => Some(self),
            Self::Folder(mut folder) => {
                folder.apps.retain(|id| keep(id));
                if folder.apps.len() > 1 {
                    Some(Self::Folder(folder))
                } else {
                    folder.apps.pop().map(Self::App)
                }
            }
        }
    }
}

impl Layout {
    /// For someone who has none yet: these apps share a folder, if there are several.
    pub fn first(system_tools: Vec<String>) -> Self {
        let folder = (system_tools.len() > 1).then(|| Folder {
            id: 1,
            name: tr!("System"),
            apps: system_tools,
        });
        Self {
            items: Vec::from_iter(folder.map(Item::Folder)),
            ..Self::default()
        }
    }

    /// Without the doubles that a hand-edited file may have.
    pub fn without_doubles(mut self) -> Self {
        let mut apps = HashSet::new();
        let mut folders = HashSet::new();
        self.items = self
            .items
            .into_iter()
            .filter_map(|item| item.keeping(|id| apps.insert(id.to_owned())))
            .collect();
        let mut widgets = HashSet::new();
        self.items
            .retain(|item| item.widget().is_none_or(|id| widgets.insert(id.to_owned())));
        for item in &mut self.items {
            if let Item::Folder(folder) = item {
                folder.name.retain(|character| character != '\0');
                while !folders.insert(folder.id) {
                    folder.id = folder.id.wrapping_add(folders.len() as u32 | 1);
                }
            }
        }
        self
    }

    /// Those that have a place, whether they are installed or not.
    pub fn widgets(&self) -> impl Iterator<Item = &str> {
        self.items.iter().filter_map(Item::widget)
    }

    /// Whether the app is stored anywhere in it.
    pub fn names(&self, app: &str) -> bool {
        let placed = self.items.iter().flat_map(Item::apps);
        placed
            .chain(&self.hidden)
            .chain(self.dock.iter().flatten())
            .any(|id| id == app)
    }

    pub fn arrange(&self, installed: &Installed<'_>) -> Arrangement {
        let mut unplaced: HashSet<&str> = installed.apps.iter().copied().collect();
        let hidden = installed
            .apps
            .iter()
            .filter(|id| self.hidden.contains(**id) && unplaced.remove(**id));
        let hidden = hidden.map(|&id| id.to_owned()).collect();
        let dock = self
            .dock
            .as_deref()
            .unwrap_or(installed.favourites)
            .iter()
            .filter(|id| unplaced.remove(id.as_str()));
        let dock = dock.cloned().collect();
        let mut items: Vec<_> = self
            .items
            .iter()
            .filter(|item| {
                item.widget()
                    .is_none_or(|id| installed.widgets.contains(&id))
            })
            .filter_map(|item| item.clone().keeping(|id| unplaced.remove(id)))
            .collect();
        items.extend(
            installed
                .apps
                .iter()
                .filter(|id| unplaced.contains(**id))
                .map(|&id| Item::App(id.to_owned())),
        );
        self.order.sort(&mut items, installed);
        Arrangement {
            dock,
            hidden,
            items,
        }
    }
}

impl Order {
    pub fn sort(self, items: &mut [Item], installed: &Installed<'_>) {
        if self == Self::Manual {
            return;
        }
        let places: HashMap<&str, usize> = installed.apps.iter().copied().zip(0..).collect();
        items.sort_by_cached_key(|item| {
            let uses = || {
                item.apps()
                    .iter()
                    .map(|id| installed.usage.of(id).count)
                    .fold(0, u64::saturating_add)
            };
            // Widgets lead, then folders, then apps, and those that are not installed come last.
            let by_name = match item {
                Item::Widget { .. } => (0, None),
                Item::Folder(folder) => (0, Some(alphabetical(&folder.name))),
                Item::App(id) => (
                    places
                        .get(id.as_str())
                        .map_or(usize::MAX, |place| place + 1),
                    None,
                ),
            };
            let by_use = Reverse(if self == Self::Use { uses() } else { 0 });
            (item.widget().is_none(), by_use, by_name)
        });
    }
}
