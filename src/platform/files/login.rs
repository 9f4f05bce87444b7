//! What must outlast a daemon but not a login: files in the runtime folder, named after the login.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::{env, io};

use super::dirs;

/// `doorsill-session` gives it a new value each time.
const VARIABLE: &str = "DOORSILL_SESSION";

/// Whether `doorsill-session` started us.
pub fn is_scripted() -> bool {
    env::var_os(VARIABLE).is_some()
}

/// Where `doorsill-session` keeps the compositor's files for this login.
pub fn compositor_folder() -> Option<PathBuf> {
    let name = format!("session-{}", env::var(VARIABLE).ok()?);
    Some(dirs::our_runtime().ok()?.join(name)).filter(|folder| folder.is_dir())
}

/// The runtime folder is shared by a user's logins. `also` tells their files apart further.
pub fn file(name: &str, also: impl Hash) -> io::Result<PathBuf> {
    let mut login = DefaultHasher::new();
    (also, [VARIABLE, "XDG_SESSION_ID"].map(env::var_os)).hash(&mut login);
    Ok(dirs::our_runtime()?.join(format!("{:x}.{name}", login.finish())))
}

/// For what holds on one display.
pub fn file_of_display(name: &str) -> io::Result<PathBuf> {
    file(name, ["WAYLAND_DISPLAY", "DISPLAY"].map(env::var_os))
}

/// Makes the file, and says whether it is new. One that cannot be made counts as new.
pub fn is_first(file: io::Result<PathBuf>) -> bool {
    !file
        .and_then(File::create_new)
        .is_err_and(|error| error.kind() == io::ErrorKind::AlreadyExists)
}
