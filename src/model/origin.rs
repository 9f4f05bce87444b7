//! Where an app came from, and whether a software centre has a page for it.

use serde::{Deserialize, Serialize};

use super::{App, Installer, Package};
use crate::tr;

/// How this system comes by its apps.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Software {
    /// Such as "Debian". Empty if the system does not say.
    pub distribution: String,
    /// Whether a software centre that may start opens `appstream:` addresses, and `snap:` ones.
    pub opens_appstream: bool,
    pub opens_snap: bool,
}

impl Software {
    /// In a few words. A shortcut is no app, and has none.
    pub fn origin_of(&self, app: &App) -> Option<String> {
        Some(match (app.package, app.installer) {
            _ if app.shortcut.is_some() => return None,
            (Some(package), _) => package.name().into(),
            (None, Installer::User) => tr!("Added by you"),
            (None, Installer::Administrator) => tr!("Added by the administrator"),
            (None, Installer::PackageManager) if self.distribution.is_empty() => {
                tr!("System package")
            }
            (None, Installer::PackageManager) => {
                tr!("{distribution} package", distribution = self.distribution)
            }
        })
    }

    pub fn has_page_for(&self, app: &App) -> bool {
        match app.package {
            _ if app.shortcut.is_some() => false,
            Some(Package::Snap) => self.opens_snap,
            Some(Package::Flatpak) => self.opens_appstream,
            None => self.opens_appstream && app.installer == Installer::PackageManager,
        }
    }
}
