//! `apps`, `pin`, `unpin`, `hide` and `unhide`.

use serde::Serialize;

use super::{Outcome, Output, load, save, stored, warn};
use crate::catalog::entry::with_suffix;
use crate::catalog::{Entry, mime, search};
use crate::launch::{Error, terminal};
use crate::store::edit::Edit;
use crate::store::layout::{Installed, Layout};
use crate::store::state::Usage;

#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    name: &'a str,
    shown: bool,
    /// Why it is not shown.
    reason: Option<String>,
    file: &'a str,
    warnings: &'a [String],
}

pub fn list(query: &str, all: bool, output: Output) -> Outcome {
    let (config, catalog) = load();
    let layout: Layout = stored();
    let reason = |entry: &Entry| {
        let hidden = || layout.hidden.contains(entry.id()).then(|| "hidden by the user".to_owned());
        catalog.why_unlisted(entry, &config.policy).or_else(hidden)
    };
    let entries = catalog.sorted(|entry| if all { !entry.is_compiled_in() } else { reason(entry).is_none() });
    let entries = search::filter(entries, query, &stored());
    let rows: Vec<_> = (entries.iter().map(|entry| (entry, reason(entry))))
        .map(|(entry, reason)| {
            let (app, warnings) = (&entry.app, &entry.warnings);
            Row { id: &app.id, name: &app.name, shown: reason.is_none(), reason, file: &app.file, warnings }
        })
        .collect();
    for row in rows.iter().filter(|_| !output.json) {
        row.warnings.iter().for_each(|warning| warn(&format!("{}: {warning}", row.file)));
    }
    let columns = |row: &Row<'_>| {
        let note = row.reason.as_ref().map(|reason| format!("not shown: {reason}"));
        vec![row.id.to_owned(), row.name.to_owned(), note.unwrap_or_default()]
    };
    output.print(&rows, rows.iter().map(columns))
}

pub async fn edit(id: &str, edit: fn(String) -> Edit) -> Outcome {
    let (config, catalog) = load();
    config.policy.check_unlocked().map_err(|denial| Error::Policy(id.to_owned(), denial))?;
    let id = match catalog.find(id).filter(|entry| !entry.is_compiled_in()) {
        Some(entry) if matches!(edit(String::new()), Edit::Pin { .. }) => {
            config.policy.check(entry.id()).map_err(|denial| Error::Policy(entry.id().to_owned(), denial))?;
            let unlisted = |reason| {
                Err(Error::Failed(format!("{}: it is not shown, so it cannot be pinned: {reason}", entry.id())))
            };
            catalog.why_unlisted(entry, &config.policy).map_or_else(|| Ok(entry.id().to_owned()), unlisted)?
        }
        Some(entry) => entry.id().to_owned(),
        // An app that is uninstalled can still be taken off either list.
        None => Some(with_suffix(id))
            .filter(|id| {
                let layout: Layout = stored();
                layout.hidden.iter().chain(layout.dock.iter().flatten()).any(|known| known == id)
            })
            .ok_or_else(|| Error::NoSuchEntry(id.to_owned()))?,
    };
    let listed = catalog.listed(&config.policy);
    let favourites = mime::favourites(&catalog, &listed, terminal::program(&config).as_deref());
    let apps = listed.iter().map(|entry| entry.id()).collect();
    let installed = Installed { apps, favourites: &favourites, usage: &Usage::default() };
    let is_pinned = |layout: &Layout| layout.arrange(&installed).dock.contains(&id);
    save(|layout: &mut Layout| match edit(id.clone()) {
        // Pinning again would move it to the end.
        Edit::Pin { .. } if is_pinned(layout) => {}
        edit => layout.apply(edit, &installed),
    })
    .await
}
