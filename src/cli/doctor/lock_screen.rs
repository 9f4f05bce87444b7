//! Checks our own lock screen: whether it can run here, its PAM service and the passcode.

use doorsill::model::lock::{LockerKind, Passcode};
use doorsill::model::role::{Role, Roles};
use doorsill::platform::files::sandbox;
use doorsill::platform::process::lock_program;
use doorsill::storage::Stored;
use doorsill::storage::catalog::Catalog;

use super::{Findings, Level};

const CHECK: &str = "lock screen";

impl Findings {
    pub(super) fn lock_screen(&mut self, roles: &Roles, catalog: &Catalog) {
        if sandbox::is_sandboxed() {
            return self.ok(
                CHECK,
                "a Flatpak cannot check passwords, so the host's lockers serve, with no passcode",
            );
        }
        let is_ours = |id: &str| {
            catalog
                .get(id)
                .is_some_and(|entry| LockerKind::of(&entry.app) == LockerKind::Ours)
        };
        let resolution = roles.resolve(Role::Locker, |_| false);
        if !resolution.id.as_deref().is_some_and(is_ours) {
            let ours = roles.manifests.iter().find(|(_, entry)| is_ours(&entry.id));
            let why = ours.and_then(|(_, ours)| ours.why_off(&roles.choices));
            let why = why.unwrap_or("another locker is chosen, or has a higher priority");
            return self.ok(CHECK, format!("Doorsill's own is not used: {why}"));
        }
        let finding = match lock_program::pam_service() {
            lock_program::OWN_PAM_SERVICE => "it uses the PAM service doorsill",
            _ => {
                "it uses the PAM service login, which does not unlock the keyring; /etc/pam.d/doorsill is not installed"
            }
        };
        self.ok(CHECK, finding);
        match Passcode::load().map(|stored| stored.tries()) {
            Ok(tries) if tries.left == 0 => {
                self.ok(CHECK, "after five wrong tries, only the password opens it")
            }
            Ok(tries) if tries.has_passcode => self.ok(CHECK, "a passcode is set"),
            Ok(_) => self.ok(CHECK, "no passcode is set"),
            Err(error) => {
                let finding = format!("only the password opens it: {error}");
                self.add(
                    Level::Warning,
                    CHECK,
                    finding,
                    "run `doorsill passcode set`",
                );
            }
        }
    }
}
