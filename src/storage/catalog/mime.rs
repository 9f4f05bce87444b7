//! Which app opens a file or URI, by the MIME applications specification.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use gio::prelude::FileExt;

use super::keyfile::KeyFile;
use super::{Catalog, Entry};
use crate::model::RequestError;
use crate::model::policy::Policy;
use crate::model::text::plain;
use crate::model::uri::{self, local_path};
use crate::platform::files::{self, dirs};
use crate::platform::patience;
use crate::platform::process::host;
use crate::tr;

pub const FOLDER: &str = "inode/directory";
pub const WEB_PAGE: &str = "x-scheme-handler/https";
const SCHEME: &str = "x-scheme-handler/";

/// Why a file's type cannot be told.
#[derive(Debug, thiserror::Error)]
pub enum Unreachable {
    #[error("{}", tr!("{file} is not there. It may have been moved or deleted, or its disk may be unplugged.", file = .0.display()))]
    Gone(PathBuf),
    #[error("{}", tr!("{file} does not answer. Its disk or network may be down.", file = .0.display()))]
    Silent(PathBuf),
    #[error("{0}")]
    Other(String),
}

impl From<Unreachable> for RequestError {
    fn from(error: Unreachable) -> Self {
        Self::Failed(error.to_string())
    }
}

fn type_of_scheme(uri: &str) -> String {
    let scheme = uri.split(':').next().unwrap_or_default();
    format!("{SCHEME}{}", scheme.to_ascii_lowercase())
}

/// The MIME type of a local file, or `x-scheme-handler/…` for any other URI. It waits for the disk,
/// but no longer than `limit`.
pub fn type_of(uri: &str, limit: Duration) -> Result<String, Unreachable> {
    let Some(path) = local_path(uri) else {
        return Ok(type_of_scheme(uri));
    };
    match patience::ask(&path, limit, type_of_file) {
        Some(Ok(kind)) => Ok(kind),
        Some(Err(error)) if error.matches(gio::IOErrorEnum::NotFound) => {
            Err(Unreachable::Gone(path))
        }
        Some(Err(error)) => Err(Unreachable::Other(error.message().to_owned())),
        None => Err(Unreachable::Silent(path)),
    }
}

fn type_of_file(path: &Path) -> Result<String, glib::Error> {
    let info = gio::File::for_path(path).query_info(
        "standard::content-type,standard::size",
        gio::FileQueryInfoFlags::NONE,
        gio::Cancellable::NONE,
    )?;
    // GLib gives an empty file a type of its own, which no app claims, or else calls it text.
    let is_telling = |kind: &glib::GString| match kind.as_str() {
        "application/x-zerosize" | "inode/x-empty" => false,
        "text/plain" => info.size() > 0,
        _ => true,
    };
    let kind = info.content_type().filter(is_telling).map(Into::into);
    Ok(kind
        .or_else(|| type_by_name(path))
        .unwrap_or_else(|| "text/plain".into()))
}

fn type_by_name(path: &Path) -> Option<String> {
    let kind = gio::content_type_guess(Some(path), None).0;
    (!gio::content_type_is_unknown(&kind)).then(|| kind.into())
}

/// The type as far as the URI alone tells. A name without an ending is taken for a folder's.
pub fn guess_type(uri: &str) -> String {
    let Some(path) = local_path(uri) else {
        return type_of_scheme(uri);
    };
    let is_folder = uri.ends_with('/') || path.extension().is_none();
    match is_folder {
        true => FOLDER.into(),
        false => type_by_name(&path).unwrap_or_default(),
    }
}

/// The name of an icon for this type that every theme has.
pub fn icon_for(mime_type: &str) -> String {
    match mime_type.strip_prefix(SCHEME) {
        Some(scheme) => uri::icon_for_scheme(scheme).into(),
        None if mime_type == FOLDER => "folder".into(),
        None => gio::content_type_get_generic_icon_name(&plain(mime_type))
            .filter(|_| !mime_type.is_empty())
            .map_or_else(|| "text-x-generic".into(), Into::into),
    }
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
        if mime_type.starts_with(SCHEME) || mime_type == FOLDER {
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

    /// The best handler that the policy allows, or else the best, so that a refusal can name it.
    pub fn opener(
        &self,
        catalog: &Catalog,
        mime_type: &str,
        policy: &Policy,
    ) -> Option<Arc<Entry>> {
        let handlers = self.handlers(catalog, mime_type);
        let allowed = handlers
            .iter()
            .find(|entry| policy.check(entry.id()).is_ok());
        allowed.or(handlers.first()).cloned()
    }

    /// The default app for a type that only refused apps open.
    pub fn refused_opener(
        &self,
        catalog: &Catalog,
        mime_type: &str,
        policy: &Policy,
    ) -> Option<Arc<Entry>> {
        let opener = self.opener(catalog, mime_type, policy);
        opener.filter(|entry| policy.check(entry.id()).is_err())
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
pub fn favourites(
    associations: &Associations,
    catalog: &Catalog,
    listed: &[Arc<Entry>],
    terminal: Option<&str>,
) -> Vec<String> {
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
        best(WEB_PAGE, "WebBrowser"),
        best(FOLDER, "FileManager"),
        terminal.cloned(),
    ];
    picks
        .iter()
        .flatten()
        .map(|entry| entry.id().to_owned())
        .collect()
}
