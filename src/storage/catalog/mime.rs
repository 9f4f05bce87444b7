//! Which app opens a file or URI, by the MIME applications specification.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gio::prelude::FileExt;

use super::keyfile::KeyFile;
use super::{Catalog, Entry};
use crate::platform::files::{self, dirs};
use crate::platform::process::host;

/// The MIME type of a local file, or `x-scheme-handler/…` for any other URI.
pub fn type_of(uri: &str) -> Result<String, String> {
    let Some(path) = local_path(uri) else {
        return Ok(format!(
            "x-scheme-handler/{}",
            uri.split(':')
                .next()
                .unwrap_or_default()
                .to_ascii_lowercase()
        ));
    };
    let file = gio::File::for_path(host::local(&path));
    match file.query_info(
        "standard::content-type",
        gio::FileQueryInfoFlags::NONE,
        gio::Cancellable::NONE,
    ) {
        // GLib gives an empty file a type of its own, which no app claims.
        Ok(info) => Ok(
            match info
                .content_type()
                .filter(|kind| kind != "application/x-zerosize" && kind != "inode/x-empty")
            {
                Some(kind)
                    if kind != "text/plain" || path.metadata().is_ok_and(|file| file.len() > 0) =>
                {
                    kind.into()
                }
                _ => Some(gio::content_type_guess(Some(&path), None).0)
                    .filter(|kind| !gio::content_type_is_unknown(kind))
                    .map_or_else(|| "text/plain".into(), Into::into),
            },
        ),
        Err(error) => Err(error.message().to_owned()),
    }
}

/// The path in a `file:` URI.
pub fn local_path(uri: &str) -> Option<PathBuf> {
    let without_fragment = uri.split('#').next().filter(|_| !uri.contains('\0'))?;
    let (path, host) = glib::filename_from_uri(without_fragment).ok()?;
    host.is_none_or(|host| host == "localhost").then_some(path)
}

/// The `mimeapps.list` files, the most specific first.
pub struct Associations(Vec<String>);

impl Associations {
    pub fn load() -> Self {
        let data = dirs::data()
            .into_iter()
            .map(|folder| folder.join("applications"));
        let mut names: Vec<_> = dirs::desktops()
            .iter()
            .map(|name| format!("{}-mimeapps.list", name.to_lowercase()))
            .collect();
        names.extend(["mimeapps.list".into(), "defaults.list".into()]);
        let read = |folder: &Path, name| files::read_text(&host::local(&folder.join(name))).ok();
        let folders = dirs::config().into_iter().chain(data);
        let read_all = |folder: PathBuf| names.iter().filter_map(move |name| read(&folder, name));
        Self(folders.flat_map(read_all).collect())
    }

    /// The apps that can open this type: the default first, and those for a parent type last.
    pub fn handlers(&self, catalog: &Catalog, mime_type: &str) -> Vec<Arc<Entry>> {
        // Asking about aliases loads the MIME database, which a start should not wait for.
        if mime_type.starts_with("x-scheme-handler/") || mime_type == "inode/directory" {
            return self.for_exactly(catalog, &[mime_type]);
        }
        let declared = catalog
            .entries()
            .flat_map(|entry| &entry.mime_types)
            .map(String::as_str);
        let listed = self
            .0
            .iter()
            .flat_map(|text| text.lines())
            .filter_map(|line| Some(line.split_once('=')?.0.trim()));
        let known: BTreeSet<&str> = declared.chain(listed).collect();
        let with_aliases = |name: &str| {
            let aliases = known
                .iter()
                .filter(|known| **known != name && gio::content_type_equals(name, known));
            self.for_exactly(
                catalog,
                &[name]
                    .into_iter()
                    .chain(aliases.copied())
                    .collect::<Vec<_>>(),
            )
        };
        let mut handlers = with_aliases(mime_type);
        if mime_type.starts_with("inode/") {
            return handlers;
        }
        let mut parents: Vec<_> = known
            .iter()
            .copied()
            .filter(|known| {
                gio::content_type_is_a(mime_type, known)
                    && !gio::content_type_equals(mime_type, known)
            })
            .collect();
        // The nearest parent is the one that descends from the most others.
        let all = parents.clone();
        parents.sort_by_cached_key(|&parent| {
            (
                all.iter()
                    .filter(|other| !gio::content_type_is_a(parent, other))
                    .count(),
                parent,
            )
        });
        handlers.extend(parents.into_iter().flat_map(with_aliases));
        handlers
    }

    /// `names` all stand for one type.
    fn for_exactly(&self, catalog: &Catalog, names: &[&str]) -> Vec<Arc<Entry>> {
        let mut defaults = Vec::new();
        let mut added = Vec::new();
        let mut removed = Vec::new();
        for text in &self.0 {
            let file = KeyFile::parse(text, &[]);
            let ids = |group| -> Vec<String> {
                names
                    .iter()
                    .filter_map(|name| file.group(group)?.list(name))
                    .flatten()
                    .collect()
            };
            // A removal holds for the files below this one.
            defaults.extend(
                ids("Default Applications")
                    .into_iter()
                    .filter(|id| !removed.contains(id)),
            );
            added.extend(
                ids("Added Associations")
                    .into_iter()
                    .filter(|id| !removed.contains(id)),
            );
            removed.extend(ids("Removed Associations"));
        }
        let declares = |entry: &Entry| {
            entry
                .mime_types
                .iter()
                .any(|declared| names.iter().any(|name| declared.eq_ignore_ascii_case(name)))
        };
        let mut declaring =
            catalog.sorted(|entry| declares(entry) && !removed.contains(&entry.app.id));
        declaring.sort_by_key(|entry| {
            catalog
                .roots
                .iter()
                .position(|root| entry.path.starts_with(root))
        });
        let named = defaults
            .iter()
            .chain(&added)
            .filter_map(|id| catalog.find(id).cloned());
        named
            .chain(declaring)
            .filter(|entry| catalog.why_unusable(entry).is_none())
            .collect()
    }
}

/// The default browser, file manager and terminal among `listed`, to fill a new dock.
pub fn favourites(catalog: &Catalog, listed: &[Arc<Entry>], terminal: Option<&str>) -> Vec<String> {
    let associations = Associations::load();
    let is_listed = |entry: &Arc<Entry>| listed.iter().any(|known| known.id() == entry.id());
    let best = |mime_type: &str, category: &str| {
        let handlers: Vec<_> = associations
            .handlers(catalog, mime_type)
            .into_iter()
            .filter(is_listed)
            .collect();
        // Editors and disk tools claim folders too, so the category counts for more than the claim.
        handlers
            .iter()
            .chain(listed)
            .find(|entry| entry.app.is_in(category))
            .or(handlers.first())
            .cloned()
    };
    let terminals = listed
        .iter()
        .filter(|entry| entry.app.is_in("TerminalEmulator"));
    let terminal = terminals.min_by_key(|entry| {
        (
            Some(entry.app.program.as_str()) != terminal,
            entry.app.command.len(),
        )
    });
    let picks = [
        best("x-scheme-handler/https", "WebBrowser"),
        best("inode/directory", "FileManager"),
        terminal.cloned(),
    ];
    picks
        .iter()
        .flatten()
        .map(|entry| entry.id().to_owned())
        .collect()
}
