//! Reads shortcuts, and decides which of them are shown. Nothing here touches a shortcut's file,
//! which may lie on a share that hangs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mime::{self, Associations};
use super::{Catalog, Entry};
use crate::model::App;
use crate::model::policy::Policy;
use crate::model::shortcut::{self, NewShortcut, PREFIX, Shortcut};
use crate::model::text::plain;
use crate::model::{encoding, uri};
use crate::platform::files::dirs;
use crate::storage::catalog::keyfile::{KeyFile, unquoted};

/// Under each data folder.
const FOLDER: &str = "doorsill/shortcuts";
/// The keys that we add to a link, and the newest format that we read.
pub const FORMAT_KEY: &str = "X-Doorsill-Format";
pub const TYPE_KEY: &str = "X-Doorsill-MimeType";
pub const FORMAT: u32 = 1;
pub const TOO_NEW: &str = "it comes from a newer version of Doorsill";

pub fn own_folder() -> PathBuf {
    dirs::data_home().join(FOLDER)
}

/// The one that wins an ID comes first. Under an allow list that is never the user's, who could
/// otherwise give an allowed ID to another target.
pub(super) fn folders(policy: &Policy) -> Vec<PathBuf> {
    let mut all: Vec<_> = dirs::data().iter().map(|data| data.join(FOLDER)).collect();
    if !policy.trusts_user_entries() {
        all.sort_by_key(|folder| folder.starts_with(dirs::data_home()));
    }
    all
}

/// Whether this is a shortcut of the user's whose ID does not follow from its target. It could have
/// been named to fit a rule of an allow list.
pub(super) fn has_chosen_id(entry: &Entry) -> bool {
    let own = entry.app.shortcut.as_ref().filter(|own| own.is_own);
    own.is_some_and(|own| NewShortcut::new(&own.uri, None).is_none_or(|new| new.id() != entry.id()))
}

/// A file's name need not have the prefix.
pub(super) fn id_of(name: String) -> String {
    match name.starts_with(PREFIX) {
        true => name,
        false => format!("{PREFIX}{name}"),
    }
}

impl Entry {
    /// Of all that an entry can declare, only its words, its icon and where it shows count. So a
    /// shortcut can name no program, and be no home, widget or handler.
    pub(super) fn read_shortcut(id: &str, path: &Path, bytes: &[u8], locales: &[String]) -> Self {
        let text = encoding::decode(bytes);
        let file = KeyFile::parse(&text, locales);
        let Some(main) = file.group("Desktop Entry") else {
            return Self::broken(id, path, "no [Desktop Entry] group".into());
        };
        let written = main.string("URL").unwrap_or_default();
        let written = unquoted(&written);
        let target = match uri::scheme(written) {
            Some(_) => Some(written.to_owned()),
            None => uri::of_typed_path(written, &dirs::home()),
        };
        let format = main.word(FORMAT_KEY).and_then(|word| word.parse().ok());
        let is_link = main
            .word("Type")
            .is_some_and(|kind| kind.eq_ignore_ascii_case("Link"));
        let fault = match &target {
            _ if format > Some(FORMAT) => Some(TOO_NEW),
            _ if !is_link => Some("a shortcut needs Type=Link"),
            None => Some("URL is neither an address nor an absolute path"),
            Some(_) => None,
        };
        let target = target.unwrap_or_default();
        let read = Self::read(id, path, bytes, locales);
        let mime_type = (main.string(TYPE_KEY)).unwrap_or_else(|| mime::guess_type(&target));
        let has_type_icon = read.app.icon.is_empty();
        let has_name = main.string("Name").or(main.translation("Name")).is_some();
        let app = App {
            id: id.to_owned(),
            name: if has_name {
                read.app.name
            } else {
                uri::name_of(&target)
            },
            original_name: read.app.original_name,
            // After it has been renamed, the name of its file or site still finds it.
            keywords: match shortcut::action_in(&target) {
                Some(_) => read.app.keywords,
                None => format!("{}\n{}", read.app.keywords, uri::name_of(&target)),
            },
            comment: read.app.comment,
            icon: if has_type_icon {
                mime::icon_for(&mime_type)
            } else {
                read.app.icon
            },
            file: read.app.file,
            single_window: true,
            shortcut: Some(Box::new(Shortcut {
                uri: target,
                mime_type: plain(&mime_type),
                is_own: path.starts_with(own_folder()),
                has_type_icon,
            })),
            ..App::default()
        };
        Self {
            app,
            path: path.to_owned(),
            fault: fault.map(Into::into),
            warnings: read.warnings,
            hidden: read.hidden,
            no_display: read.no_display,
            only_show_in: read.only_show_in,
            not_show_in: read.not_show_in,
            volatile: read.volatile,
            ..Self::default()
        }
    }
}

impl Catalog {
    /// The app with this action, if that can be started.
    pub fn with_action(&self, app: &str, action: &str) -> Option<&Arc<Entry>> {
        let has_it = |entry: &&Arc<Entry>| entry.app.actions.iter().any(|own| own.id == action);
        let entry = self.find(app).filter(has_it)?;
        self.why_unusable(entry).is_none().then_some(entry)
    }

    /// For each type of the shortcuts that only refused apps open, the default one among those.
    pub(super) fn find_refused_openers(&self, policy: &Policy) -> BTreeMap<String, String> {
        let type_of = |entry: &Arc<Entry>| Some(entry.app.shortcut.as_ref()?.mime_type.clone());
        let types: BTreeSet<_> = self.entries().filter_map(type_of).collect();
        // Finding the handlers loads the MIME database, which a start should not wait for.
        if types.is_empty() || !policy.refuses_any() {
            return BTreeMap::new();
        }
        let associations = Associations::load();
        let refused = |mime_type: String| {
            let opener = associations.refused_opener(self, &mime_type, policy)?;
            Some((mime_type, opener.id().to_owned()))
        };
        types.into_iter().filter_map(refused).collect()
    }

    /// Why a shortcut is not shown, although it passes the policy itself.
    pub(super) fn why_no_opener(&self, shortcut: &Shortcut, policy: &Policy) -> Option<String> {
        let opener = match shortcut::action_in(&shortcut.uri) {
            Some((app, action)) => match self.with_action(&app, &action) {
                Some(entry) => entry.id(),
                None => return Some(format!("no installed {app} has the action \"{action}\"")),
            },
            None => self.refused_openers.get(&shortcut.mime_type)?,
        };
        let denial = policy.check(opener).err()?;
        Some(format!("it opens in {opener}, which is {denial}"))
    }
}
