//! Finds files for the search: those that a typed path leads to, and the recent ones by name.

use std::fs;
use std::path::{Path, PathBuf};

use doorsill::model::search::{Hit, Subject, Words};
use doorsill::model::text::{alphabetical, fold};
use doorsill::model::uri;
use doorsill::platform::files::dirs;
use doorsill::platform::patience;
use doorsill::storage::catalog::mime::{self, Associations, Unreachable};
use doorsill::storage::inventory::Inventory;
use doorsill::storage::recent_files;

/// No more of a folder's names are read, to complete a path.
const MAX_NAMES: usize = 10_000;
/// Each costs a look at the disk.
const MAX_CANDIDATES: usize = 40;

/// It waits for the disk, but not for long.
pub fn find(query: &str, inventory: &Inventory) -> Vec<Hit> {
    let typed = uri::of_typed_path(query, &dirs::home()).and_then(|own| uri::local_path(&own));
    match (typed, Words::of(query)) {
        (Some(path), _) => {
            let is_inside = query.trim_end().ends_with('/');
            usable(Subject::Path, completions(path, is_inside), inventory)
        }
        (None, Some(words)) => usable(Subject::RecentFile, recent(&words, inventory), inventory),
        (None, None) => Vec::new(),
    }
}

/// The path itself, and then the names that start as its last part does, or all that are inside it.
fn completions(path: PathBuf, is_inside: bool) -> Vec<PathBuf> {
    let split = path.parent().zip(path.file_name()).filter(|_| !is_inside);
    let (folder, start) = match split.filter(|_| path != dirs::home()) {
        Some((folder, start)) => (folder, fold(&start.to_string_lossy())),
        None => (path.as_path(), String::new()),
    };
    let list = move |folder: &Path| {
        let all = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut names: Vec<_> = all.take(MAX_NAMES).map(|file| file.file_name()).collect();
        names.retain(|name| {
            let name = fold(&name.to_string_lossy());
            name.starts_with(&start) && name.starts_with('.') == start.starts_with('.')
        });
        names.sort_by_cached_key(|name| alphabetical(&name.to_string_lossy()));
        names
    };
    let Some(names) = patience::ask(folder, patience::GLANCE, list) else {
        return Vec::new();
    };
    let others = names.iter().map(|name| folder.join(name));
    let others = others.filter(|other| *other != path);
    [path.clone()].into_iter().chain(others).collect()
}

/// One that has a shortcut is among the apps already.
fn recent(words: &Words, inventory: &Inventory) -> Vec<PathBuf> {
    let entries = inventory.apps.entries.iter();
    let shortcuts: Vec<_> = entries
        .filter(|entry| !inventory.layout.hidden.contains(entry.id()))
        .filter_map(|entry| uri::local_path(&entry.app.shortcut.as_ref()?.uri))
        .collect();
    let all = recent_files::read().into_iter().flatten();
    all.filter(|(file, path)| words.are_in(&uri::name_of(&file.uri)) && !shortcuts.contains(path))
        .map(|(_, path)| path)
        .collect()
}

/// The first few that exist, and whose app the policy does not refuse.
fn usable(
    as_subject: fn(String) -> Subject,
    paths: Vec<PathBuf>,
    inventory: &Inventory,
) -> Vec<Hit> {
    let policy = &inventory.config.policy;
    let associations = policy.refuses_any().then(Associations::load);
    let is_refused = |mime_type: &str| {
        let refused =
            |all: &Associations| all.refused_opener(&inventory.catalog, mime_type, policy);
        associations.as_ref().and_then(refused).is_some()
    };
    let mut hits = Vec::new();
    let mut has_waited = false;
    for path in paths.iter().take(MAX_CANDIDATES) {
        let file = uri::of_path(path).unwrap_or_default();
        match mime::type_of(&file, patience::GLANCE) {
            Ok(kind) if !is_refused(&kind) => hits.extend(Hit::of_file(
                as_subject,
                path,
                mime::icon_for(&kind),
                &dirs::home(),
            )),
            Err(Unreachable::Silent(_)) if std::mem::replace(&mut has_waited, true) => break,
            _ => {}
        }
        if hits.len() == Hit::PER_SECTION {
            break;
        }
    }
    hits
}
