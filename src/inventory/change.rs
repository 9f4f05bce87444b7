//! Every change to what is stored goes through [`Inventory::save`], which checks the policy.

use serde::{Deserialize, Serialize};

use super::Inventory;
use crate::home::Choices;
use crate::launch::Error;
use crate::store::config::{self, Config};
use crate::store::edit::Edit;
use crate::store::layout::Layout;
use crate::store::state::Usage;
use crate::store::{self, Stored};

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Change {
    Layout(Edit),
    Setting(Setting),
    /// `None` forgets the choice.
    Home(Option<String>),
    StageFinished(String),
    Launched(Vec<String>),
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Setting {
    Wallpaper(String),
    IconSize(Option<i32>),
}

impl Change {
    /// Whether this is the user's doing, which `locked = true` forbids, rather than a record of what happened.
    fn is_the_users(&self) -> bool {
        !matches!(self, Self::StageFinished(_) | Self::Launched(_))
    }
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl Inventory {
    /// Waits for the lock and the disk. Returns where a damaged file was put, if one was in the way.
    pub fn save(&self, change: Change) -> Result<Option<String>, Error> {
        // The policy may have changed while this waited its turn.
        let policy = Config::load().policy;
        if change.is_the_users() {
            policy.check_unlocked().map_err(Error::Frozen)?;
        }
        Ok(match change {
            Change::Layout(edit) => Layout::update(|layout| layout.apply(edit, &self.installed()))?.notice,
            Change::Setting(Setting::Wallpaper(name)) => {
                config::set("grid", "wallpaper", Some(name.into())).map(|()| None)?
            }
            Change::Setting(Setting::IconSize(size)) => {
                config::set("grid", "icon_size", size.map(|size| i64::from(size).into())).map(|()| None)?
            }
            Change::Home(id) => {
                let id = id.map(|id| self.catalog.choosable_home(&id, &policy)).transpose()?;
                Choices::update(|choices| choices.choose(id))?.notice
            }
            Change::StageFinished(id) => Choices::update(|choices| choices.disabled.extend([id]))?.notice,
            Change::Launched(ids) => Usage::update(|usage| ids.iter().for_each(|id| usage.record(id)))?.notice,
        })
    }
}
