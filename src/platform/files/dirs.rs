//! XDG base directories. Data and configuration are the host's, also inside a Flatpak.

use std::ffi::OsString;
use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use super::sandbox;

const OURS: &str = "doorsill";

pub fn home() -> PathBuf {
    glib::home_dir()
}

/// Expands a leading `~`.
pub fn expand_tilde(path: &str) -> PathBuf {
    Path::new(path)
        .strip_prefix("~")
        .map_or_else(|_| path.into(), |rest| home().join(rest))
}

fn one(value: Option<OsString>, default: &str) -> PathBuf {
    value
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
        .unwrap_or_else(|| home().join(default))
}

fn many(name: &str, default: &str) -> Vec<PathBuf> {
    let value = sandbox::host_var(name)
        .filter(|value| !value.is_empty())
        .unwrap_or_else(|| default.into());
    env::split_paths(&value)
        .filter(|path| path.is_absolute())
        .collect()
}

pub fn data_home() -> PathBuf {
    one(sandbox::host_var("XDG_DATA_HOME"), ".local/share")
}

/// Where Flatpak and Snap publish their apps' entries and icons.
pub fn exports() -> [PathBuf; 3] {
    [
        data_home().join("flatpak/exports/share"),
        "/var/lib/flatpak/exports/share".into(),
        "/var/lib/snapd/desktop".into(),
    ]
}

/// Every data folder once, the user's first.
pub fn data() -> Vec<PathBuf> {
    // Flatpak's helper on the host may have started without the profile scripts that add these.
    let exports = exports().into_iter().filter(|_| sandbox::is_sandboxed());
    let mut folders = vec![data_home()];
    for folder in many("XDG_DATA_DIRS", "/usr/local/share:/usr/share")
        .into_iter()
        .chain(exports)
    {
        if !folders.contains(&folder) {
            folders.push(folder);
        }
    }
    folders
}

pub fn config_home() -> PathBuf {
    one(sandbox::host_var("XDG_CONFIG_HOME"), ".config")
}

pub fn system_config() -> Vec<PathBuf> {
    many("XDG_CONFIG_DIRS", "/etc/xdg")
}

/// Every configuration folder, the user's first.
pub fn config() -> Vec<PathBuf> {
    [vec![config_home()], system_config()].concat()
}

pub fn programs() -> Vec<PathBuf> {
    many("PATH", "/usr/local/bin:/usr/bin:/bin")
}

/// The folder that holds the `bin` that this program is in.
pub fn our_prefix() -> Option<PathBuf> {
    Some(env::current_exe().ok()?.parent()?.parent()?.to_owned())
}

pub fn our_config() -> PathBuf {
    config_home().join(OURS)
}

pub fn our_state() -> PathBuf {
    one(env::var_os("XDG_STATE_HOME"), ".local/state").join(OURS)
}

pub fn our_cache() -> PathBuf {
    one(env::var_os("XDG_CACHE_HOME"), ".cache").join(OURS)
}

/// Our folder for what lasts one login, created if need be. The host sees it at the same path.
pub fn our_runtime() -> io::Result<PathBuf> {
    let base = one(env::var_os("XDG_RUNTIME_DIR"), ".cache");
    let folder = if sandbox::is_sandboxed() {
        base.join("app").join(crate::APP_ID)
    } else {
        base
    }
    .join(OURS);
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)?;
    Ok(folder)
}

/// The names in `XDG_CURRENT_DESKTOP`.
pub fn desktops() -> Vec<String> {
    let names = env::var("XDG_CURRENT_DESKTOP").unwrap_or_default();
    names
        .split(':')
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect()
}
