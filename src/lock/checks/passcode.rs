//! Sets and checks the passcode, and keeps the count of wrong tries. All of it waits for the disk.

use argon2::password_hash::{self, PasswordHasher, PasswordVerifier};
use argon2::{Algorithm, Argon2, Params, Version};
use doorsill::model::lock::{Passcode, Secret, Tries, Verdict};
use doorsill::storage::Stored;
use doorsill::tr;

use crate::report::warn;

/// RFC 9106's choice for small machines, in one lane.
const MEMORY_KIB: u32 = 64 * 1024;
const PASSES: u32 = 3;

/// A file that cannot be read allows none.
pub fn tries() -> Tries {
    Passcode::load().map_or_else(
        |error| {
            warn(&error.to_string());
            Tries::default()
        },
        |stored| stored.tries(),
    )
}

/// Counts a try as wrong, and returns the file as it is then. `None` if no try was left.
fn spend_try() -> Result<Option<Passcode>, String> {
    // An update would set a damaged file aside, and start again with five tries.
    Passcode::load().map_err(|error| error.to_string())?;
    let mut spent = None;
    let spend = |stored: &mut Passcode| spent = stored.spend_try().then(|| stored.clone());
    Passcode::update(spend).map_err(|error| error.to_string())?;
    Ok(spent)
}

/// For a finger. Returns the tries that are left: none if this one could not be counted.
pub fn count_miss() -> Tries {
    let spent = spend_try().inspect_err(|cause| warn(cause));
    spent
        .ok()
        .flatten()
        .map_or_else(Tries::default, |stored| stored.tries())
}

/// The try is on disk before the hash is looked at, so that no crash or reboot can take it back.
pub fn check(passcode: &Secret) -> (Verdict, Tries) {
    let stored = match spend_try() {
        Ok(Some(stored)) => stored,
        Ok(None) => return (Verdict::Wrong, tries()),
        Err(cause) => return (Verdict::Failed(cause), Tries::default()),
    };
    let Some((hash, passcode)) = stored.hash.as_deref().zip(passcode.text()) else {
        return (Verdict::Wrong, stored.tries());
    };
    match Argon2::default().verify_password(passcode.as_bytes(), hash) {
        Ok(()) => (Verdict::Right, stored.tries()),
        Err(password_hash::Error::PasswordInvalid) => (Verdict::Wrong, stored.tries()),
        Err(error) => {
            let file = Passcode::path();
            let cause = tr!(
                "{file} is damaged: {cause}",
                file = file.display(),
                cause = error
            );
            (Verdict::Failed(cause), Tries::default())
        }
    }
}

pub fn forgive() {
    match Passcode::update(|stored| stored.wrong_tries = 0) {
        Ok(None) => {}
        Ok(Some(notice)) => warn(&notice),
        Err(error) => warn(&error.to_string()),
    }
}

/// `None` removes the passcode. Returns a sentence on where a damaged file was put.
pub fn store(passcode: Option<&str>) -> Result<Option<String>, String> {
    let hash_of = |passcode: &str| {
        let params = Params::new(MEMORY_KIB, PASSES, 1, None).map_err(|error| error.to_string())?;
        let hasher = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
        let hash = hasher.hash_password(passcode.as_bytes());
        hash.map(|hash| hash.to_string())
            .map_err(|error| error.to_string())
    };
    let hash = passcode.map(hash_of).transpose()?;
    let fresh = Passcode {
        hash,
        wrong_tries: 0,
    };
    Passcode::update(|stored| *stored = fresh).map_err(|error| error.to_string())
}
