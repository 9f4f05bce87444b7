//! A new shortcut, as the D-Bus API has it.

use serde::Deserialize;

use crate::model::id::with_suffix;
use crate::model::shortcut::NewShortcut;
use crate::model::{RequestError, uri};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ShortcutOptions {
    name: Option<String>,
    action: Option<String>,
}

impl ShortcutOptions {
    /// `target` is a URI or an absolute path, or with an action an app's ID.
    pub fn for_target(self, target: &str) -> Result<NewShortcut, RequestError> {
        let name = self.name.as_deref();
        if let Some(action) = &self.action {
            return Ok(NewShortcut::of_action(&with_suffix(target), action, name));
        }
        let as_path = uri::of_path(target.as_ref());
        NewShortcut::new(as_path.as_deref().unwrap_or(target), name)
            .ok_or_else(|| RequestError::no_target(target))
    }
}
