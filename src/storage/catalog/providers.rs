//! GNOME's search providers, as their `.ini` files declare them.

use std::fs;
use std::path::{Path, PathBuf};

use super::Catalog;
use super::keyfile::KeyFile;
use crate::model::id::with_suffix;
use crate::model::policy::Policy;
use crate::model::supervision::Choices;
use crate::platform::files::{self, sandbox};
use crate::platform::process::host;

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Provider {
    /// Its app's.
    pub id: String,
    pub bus_name: String,
    pub path: String,
    /// False if it is to be asked only while it runs.
    pub may_start: bool,
    is_on_by_default: bool,
}

impl Provider {
    pub fn is_on(&self, choices: &Choices) -> bool {
        choices
            .providers
            .get(&self.id)
            .copied()
            .unwrap_or(self.is_on_by_default)
    }

    fn read(file: &Path) -> Result<Self, String> {
        let text = files::read_text(&host::local(file)).map_err(|error| files::cause(&error))?;
        let keys = KeyFile::parse(&text, &[]);
        let group = keys
            .group("Shell Search Provider")
            .ok_or("no [Shell Search Provider] group")?;
        let word = |key: &str, is_valid: fn(&str) -> bool| match group.word(key) {
            Some(word) if is_valid(word) => Ok(word.to_owned()),
            Some(word) => Err(format!("{key}={word} cannot be used")),
            None => Err(format!("no {key} key")),
        };
        word("Version", |word| {
            word.parse::<u32>().is_ok_and(|version| version >= 2)
        })?;
        Ok(Self {
            id: with_suffix(&word("DesktopId", |_| true)?),
            bus_name: word("BusName", gio::dbus_is_name)?,
            path: word("ObjectPath", glib::Variant::is_object_path)?,
            may_start: group.boolean("AutoStart") != Ok(Some(false)),
            // What cannot be read counts as off.
            is_on_by_default: matches!(group.boolean("DefaultDisabled"), Ok(None | Some(false))),
        })
    }
}

impl Catalog {
    pub(super) fn provider_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.roots
            .iter()
            .map(|root| root.with_file_name("gnome-shell/search-providers"))
    }

    /// One for each listed app that has any, and what is wrong with the files. A Flatpak could
    /// reach none.
    pub fn providers(&self, policy: &Policy) -> (Vec<Provider>, Vec<String>) {
        let (mut providers, mut problems) = (Vec::<Provider>::new(), Vec::new());
        for folder in self.provider_folders().filter(|_| !sandbox::is_sandboxed()) {
            let all = fs::read_dir(&folder).into_iter().flatten().flatten();
            let mut all: Vec<_> = all
                .map(|file| file.path())
                .filter(|file| file.extension() == Some("ini".as_ref()))
                .collect();
            all.sort();
            let is_exported = folder.ends_with("exports/share/gnome-shell/search-providers");
            for file in all {
                let mut provider = match Provider::read(&file) {
                    Ok(provider) => provider,
                    Err(cause) => {
                        problems.push(format!("{}: {cause}", file.display()));
                        continue;
                    }
                };
                // A sandboxed app must not listen in under another's name.
                let app = self
                    .get(&provider.id)
                    .filter(|app| !is_exported || app.sandbox.is_some());
                if let Some(app) = app.filter(|app| self.why_unlisted(app, policy).is_none())
                    && providers.iter().all(|known| known.id != provider.id)
                {
                    provider.is_on_by_default &= app.sandbox.is_none();
                    providers.push(provider);
                }
            }
        }
        (providers, problems)
    }
}
