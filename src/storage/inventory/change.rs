//! Every change to what is stored goes through [`Inventory::save`], which checks the policy.

use serde::{Deserialize, Serialize};

use super::Inventory;
use crate::model::displays::{Remembered, Wishes};
use crate::model::home::{self, CHOOSER, FALLBACK};
use crate::model::id::with_suffix;
use crate::model::layout::Layout;
use crate::model::layout::edit::Edit;
use crate::model::policy::Policy;
use crate::model::role::Role;
use crate::model::settings::{Key, Value};
use crate::model::shortcut::ShortcutEdit;
use crate::model::supervision::Choices;
use crate::model::{RequestError, Usage};
use crate::storage::catalog::Entry;
use crate::storage::config::Config;
use crate::storage::{Stored, config, shortcuts};
use crate::{storage, tr};

/// An ID may lack its `.desktop`.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Change {
    Layout(Edit),
    Shortcut(ShortcutEdit),
    /// `None` takes the key out of the user's file.
    Setting(Key, Option<Value>),
    /// `None` forgets the choice.
    Home(Option<String>),
    Role(Role, Option<String>),
    /// Turns an app's search provider on or off.
    Provider(String, bool),
    /// Turns an app's notifications on or off.
    Notifications(String, bool),
    DoNotDisturb(bool),
    Displays(Wishes),
    /// Lets a supervised entry run.
    Enable(String),
    Disable(String),
    StageFinished(String),
    Launched(Vec<String>),
}

/// With a remark for the user, such as where a damaged file was put.
pub type Saved = Result<Option<String>, RequestError>;

/// The failure of a save, or its remark.
pub fn remark_on(saved: Saved) -> Option<String> {
    saved.unwrap_or_else(|error| Some(error.to_string()))
}

impl Change {
    /// Whether this is the user's doing, which `locked = true` forbids, rather than a record of
    /// what happened.
    fn is_the_users(&self) -> bool {
        !matches!(self, Self::StageFinished(_) | Self::Launched(_))
    }
}

impl From<storage::Error> for RequestError {
    fn from(error: storage::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl Inventory {
    /// Waits for the lock and the disk.
    pub fn save(&self, change: Change) -> Saved {
        // The policy may have changed while this waited its turn.
        let policy = Config::load().policy;
        if change.is_the_users() {
            policy.check_unlocked().map_err(RequestError::Frozen)?;
        }
        let notice = match change {
            Change::Layout(edit) => {
                let edit = self.checked(edit, &policy)?;
                self.keep_first_layout()?;
                Layout::update(|layout| layout.apply(edit, &self.installed()))?
            }
            Change::Shortcut(edit) => self.save_shortcut(&edit, &policy)?,
            Change::Setting(key, value) => {
                if value.is_some() {
                    let named =
                        |cause| RequestError::Failed(format!("{}: {cause}", key.setting().name));
                    config::check(key, value.as_ref()).map_err(named)?;
                }
                config::set(key, value)?;
                None
            }
            Change::Home(id) => {
                let id = id.map(|id| self.lasting_home(&id, &policy)).transpose()?;
                Choices::update(|choices| choices.choose(id))?
            }
            Change::Role(role, id) => {
                let id = id
                    .map(|id| self.choosable_for(role, &id, &policy))
                    .transpose()?;
                Choices::update(|choices| choices.choose_role(role.name(), id))?
            }
            Change::Provider(id, is_on) => {
                Choices::update(|choices| choices.providers.extend([(id, is_on)]))?
            }
            Change::Notifications(app, is_on) => {
                Choices::update(|choices| choices.notifications.extend([(app, is_on)]))?
            }
            Change::DoNotDisturb(is_on) => {
                Choices::update(|choices| choices.do_not_disturb = is_on)?
            }
            Change::Displays(wishes) => Remembered::update(|remembered| {
                for (identity, wish) in wishes {
                    remembered.add(&identity, wish);
                }
            })?,
            Change::Enable(id) => self.enable(&id)?,
            Change::Disable(id) => self.disable(&id)?,
            Change::StageFinished(id) => Choices::update(|choices| choices.disabled.extend([id]))?,
            Change::Launched(ids) => {
                self.keep_first_layout()?;
                let now = (glib::real_time() / 1000).unsigned_abs();
                Usage::update(|usage| ids.iter().for_each(|id| usage.record_at(id, now)))?
            }
        };
        Ok(notice)
    }

    /// The first layout is only worked out, and is stored before it would stop counting as the first.
    fn keep_first_layout(&self) -> Result<(), storage::Error> {
        if let Some(first) = self.first_layout().filter(|own| !own.items.is_empty()) {
            // Another process may have stored one just now.
            Layout::update(|layout| {
                if *layout == Layout::default() {
                    *layout = first;
                }
            })?;
        }
        Ok(())
    }

    fn save_shortcut(&self, edit: &ShortcutEdit, policy: &Policy) -> Saved {
        // An earlier change may have added or removed it since this inventory was read.
        let catalog = self.catalog.reload(policy);
        match edit {
            ShortcutEdit::Add(new) => shortcuts::add(new, &catalog)?,
            ShortcutEdit::Rename { id, name } => shortcuts::rename(id, name, &catalog)?,
            ShortcutEdit::Remove(id) => shortcuts::remove(id, &catalog)?,
            ShortcutEdit::Restore(id) => shortcuts::restore(id)?,
        }
        let ShortcutEdit::Add(new) = edit else {
            return Ok(None);
        };
        let (id, catalog) = (new.id(), catalog.reload(policy));
        let added = catalog.get(&id);
        if let Some((entry, reason)) =
            added.zip(added.and_then(|own| catalog.why_unlisted(own, policy)))
        {
            let name = &entry.app.name;
            return Ok(Some(tr!(
                "{name} is not shown: {reason}",
                name = name,
                reason = reason
            )));
        }
        match self.layout.hidden.contains(&id) {
            true => self.save(Change::Layout(Edit::Unhide(id))),
            false => Ok(None),
        }
    }

    /// The edit with full IDs.
    fn checked(&self, edit: Edit, policy: &Policy) -> Result<Edit, RequestError> {
        Ok(match edit {
            Edit::AddWidget(id) => Edit::AddWidget(self.placeable(&id, policy)?),
            Edit::InsertWidget { widget, before } => Edit::InsertWidget {
                widget: self.placeable(&widget, policy)?,
                before,
            },
            // One that is uninstalled or denied can still give up its place.
            Edit::RemoveWidget(id) if self.layout.widgets().any(|own| own == with_suffix(&id)) => {
                Edit::RemoveWidget(with_suffix(&id))
            }
            Edit::RemoveWidget(id) => Edit::RemoveWidget(self.widget_entry(&id)?.id().to_owned()),
            edit => edit.with_apps(|id, is_for_dock| self.editable_app(id, is_for_dock, policy))?,
        })
    }

    fn widget_entry(&self, id: &str) -> Result<&Entry, RequestError> {
        match self.catalog.find(id) {
            Some(entry) if entry.declared.widget.is_some() => Ok(entry),
            Some(entry) => Err(RequestError::NotAWidget(entry.id().to_owned())),
            None => Err(RequestError::NoSuchEntry(id.to_owned())),
        }
    }

    fn placeable(&self, id: &str, policy: &Policy) -> Result<String, RequestError> {
        let entry = self.widget_entry(id)?;
        let id = entry.id().to_owned();
        entry
            .check_as_part(policy)
            .map_err(|denial| RequestError::Policy(id.clone(), denial))?;
        if self.widgets.iter().any(|widget| widget.id == id) {
            return Ok(id);
        }
        let reason = self.catalog.why_unusable(entry);
        let reason = reason
            .as_deref()
            .unwrap_or("it is not meant for this desktop");
        Err(RequestError::Failed(format!(
            "{id}: it cannot be placed: {reason}"
        )))
    }

    /// The full ID of an app that an edit names.
    fn editable_app(
        &self,
        id: &str,
        is_for_dock: bool,
        policy: &Policy,
    ) -> Result<String, RequestError> {
        let Some(entry) = self
            .catalog
            .find(id)
            .filter(|entry| !entry.is_compiled_in())
        else {
            // An app that is uninstalled can still be taken off a list.
            let full = with_suffix(id);
            return if self.layout.names(&full) {
                Ok(full)
            } else {
                Err(RequestError::NoSuchEntry(id.to_owned()))
            };
        };
        let id = entry.id().to_owned();
        if is_for_dock {
            policy
                .check(&id)
                .map_err(|denial| RequestError::Policy(id.clone(), denial))?;
            if let Some(reason) = self.catalog.why_unlisted(entry, policy) {
                return Err(RequestError::Failed(format!(
                    "{id}: it is not shown, so it cannot be pinned: {reason}"
                )));
            }
        }
        Ok(id)
    }

    /// The full ID of a home that the user may choose.
    pub fn choosable_home(&self, id: &str, policy: &Policy) -> Result<String, RequestError> {
        policy
            .check_unlocked()
            .map_err(|denial| RequestError::Policy(id.to_owned(), denial))?;
        let entry = self
            .catalog
            .find(id)
            .ok_or_else(|| RequestError::NoSuchEntry(id.to_owned()))?;
        let id = entry.id().to_owned();
        if !entry.declared.home {
            return Err(RequestError::NotAHome(id));
        }
        if id == FALLBACK || id == CHOOSER {
            return Err(RequestError::Failed(format!(
                "{id}: this screen cannot be chosen as the home"
            )));
        }
        match policy.check(&id) {
            Err(denial) if !home::is_bundled(&id) => Err(RequestError::Policy(id, denial)),
            _ => Ok(id),
        }
    }

    fn lasting_home(&self, id: &str, policy: &Policy) -> Result<String, RequestError> {
        let id = self.choosable_home(id, policy)?;
        if self.catalog.get(&id).is_some_and(|home| home.declared.once) {
            let advice = "a set-up stage cannot be the home; `doorsill enable` runs it again";
            return Err(RequestError::Failed(format!("{id}: {advice}")));
        }
        Ok(id)
    }

    fn choosable_for(&self, role: Role, id: &str, policy: &Policy) -> Result<String, RequestError> {
        let entry = self
            .catalog
            .find(id)
            .ok_or_else(|| RequestError::NoSuchEntry(id.to_owned()))?;
        let id = entry.id().to_owned();
        if entry.declared.role != Some(role) {
            return Err(RequestError::NotForRole(id, role));
        }
        match entry.check_as_part(policy) {
            Ok(()) => Ok(id),
            Err(denial) => Err(RequestError::Policy(id, denial)),
        }
    }

    fn enable(&self, id: &str) -> Saved {
        let entry = self
            .catalog
            .find(id)
            .filter(|entry| entry.declared.is_supervised());
        let id = match entry {
            Some(entry) => entry.id().to_owned(),
            // What was disabled can be enabled again after it is uninstalled.
            None if self.choices.disabled.contains(&with_suffix(id)) => with_suffix(id),
            None => return Err(RequestError::NotSupervised(id.to_owned())),
        };
        let needs_approval =
            entry.is_some_and(|entry| entry.declared.persistent && entry.sandbox.is_some());
        Ok(Choices::update(|choices| {
            choices.disabled.remove(&id);
            choices.approved.extend(needs_approval.then_some(id));
        })?)
    }

    fn disable(&self, id: &str) -> Saved {
        let entry = self
            .catalog
            .find(id)
            .filter(|entry| entry.declared.is_supervised());
        let id = entry
            .ok_or_else(|| RequestError::NotSupervised(id.to_owned()))?
            .id()
            .to_owned();
        if id == FALLBACK || id == CHOOSER {
            return Err(RequestError::Failed(format!(
                "{id}: this screen cannot be disabled"
            )));
        }
        Ok(Choices::update(|choices| {
            choices.approved.remove(&id);
            choices.disabled.insert(id);
        })?)
    }
}
