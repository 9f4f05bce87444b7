//! `shortcut add`, `rename` and `remove`.

use std::ffi::OsStr;
use std::path::Path;

use doorsill::launch;
use doorsill::model::RequestError;
use doorsill::model::id::with_suffix;
use doorsill::model::shortcut::{NewShortcut, ShortcutEdit};
use doorsill::model::uri;
use doorsill::platform::patience;
use doorsill::storage::inventory::Change;

use super::args::ShortcutCommand;
use super::{Outcome, Output, save};

pub async fn edit(command: ShortcutCommand, output: Output) -> Outcome {
    let (target, action, name) = match command {
        ShortcutCommand::Add {
            target,
            action,
            name,
        } => (target, action, name),
        ShortcutCommand::Rename { id, name } => {
            return save(Change::Shortcut(ShortcutEdit::Rename { id, name })).await;
        }
        ShortcutCommand::Remove { id } => {
            return save(Change::Shortcut(ShortcutEdit::Remove(id))).await;
        }
    };
    let name = name.map(|name| name.to_string_lossy().into_owned());
    let new = match action {
        Some(action) => {
            let app = with_suffix(&target.to_string_lossy());
            NewShortcut::of_action(&app, &action, name.as_deref())
        }
        None => NewShortcut::new(&uri_of(&target)?, name.as_deref())
            .ok_or_else(|| RequestError::no_target(&target.to_string_lossy()))?,
    };
    let id = new.id();
    save(Change::Shortcut(ShortcutEdit::Add(new))).await?;
    output.print(&serde_json::json!({"id": id}), [vec![id.clone()]])
}

/// An address needs no scheme, unless a file has that name.
fn uri_of(target: &OsStr) -> Result<String, RequestError> {
    let is_no_file = || {
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        let path = std::path::absolute(target).unwrap_or_default();
        patience::ask(&path, patience::SPIN_UP, exists) == Some(false)
    };
    let address = target.to_str().and_then(uri::of_typed_address);
    (address.filter(|_| is_no_file())).map_or_else(|| launch::to_uri(target), Ok)
}
