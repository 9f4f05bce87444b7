//! The compositor's configuration for one login of our session, with the user's additions.

mod input;
mod labwc;
mod sway;
mod users_files;

use std::path::Path;
use std::{fs, io};

pub use input::InputSetup;
pub use labwc::mistake_in_users_file;
pub use users_files::display_claims;

/// How much of the compositor's and the user's configuration a login gets.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Trust {
    Full,
    /// No key or menu starts a program but through Doorsill, where the policy applies.
    Kiosk {
        may_lock: bool,
    },
    /// The same, and nothing of the user's is read: the session must begin locked, and cannot.
    Barred,
}

impl Trust {
    /// Whether a key may run this command.
    fn allows(self, command: &str) -> bool {
        let mut words = command.split_whitespace();
        let is_plain = !command.contains([';', '&', '|', '`', '$', '\n']);
        match (self, words.next(), words.next()) {
            (Self::Full, ..) => true,
            (Self::Kiosk { may_lock: false }, _, Some("lock")) => false,
            (_, program, _) => program == Some("doorsill") && is_plain,
        }
    }
}

/// Writes `labwc/` and `sway.conf` into `folder`, from the session's own files in `ours`.
pub fn write(ours: &Path, folder: &Path, trust: Trust, input: &InputSetup) -> io::Result<()> {
    fs::create_dir_all(folder.join("labwc"))?;
    labwc::write(&ours.join("labwc"), &folder.join("labwc"), trust)?;
    sway::write(&ours.join("sway.conf"), &folder.join("sway.conf"), trust)?;
    // A session that begins locked needs the user's layout for their password.
    input.write_for_labwc(folder)?;
    input.write_for_sway(folder).map(drop)
}
