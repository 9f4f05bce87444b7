//! Where `doorsill-lock` is, and which PAM service it asks.

use std::path::{Path, PathBuf};

use super::ui_program;

pub const NAME: &str = crate::model::lock::PROGRAM;
pub const OWN_PAM_SERVICE: &str = "doorsill";

/// Beside the running program. A build may leave it out, as the Flatpak's does.
pub fn path() -> PathBuf {
    ui_program::installed().with_file_name(NAME)
}

/// PAM would take a missing service for `other`, which usually refuses everyone.
pub fn pam_service() -> &'static str {
    let is_there = |folder: &&str| Path::new(folder).join(OWN_PAM_SERVICE).is_file();
    match ["/etc/pam.d", "/usr/lib/pam.d"].iter().any(is_there) {
        true => OWN_PAM_SERVICE,
        false => "login",
    }
}
