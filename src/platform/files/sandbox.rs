//! Whether we run inside our own Flatpak, and what the host's environment is if so.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

/// Carries the host's variables from `doorsill` to `doorsill-ui`.
const PASSED_ON: &str = "DOORSILL_HOST_ENV";
const WANTED: [&str; 8] = [
    "PATH",
    "TERMINAL",
    "XDG_DATA_HOME",
    "XDG_DATA_DIRS",
    "XDG_CONFIG_HOME",
    "XDG_CONFIG_DIRS",
    "WAYLAND_DISPLAY",
    "DISPLAY",
];

static SANDBOXED: LazyLock<bool> = LazyLock::new(|| {
    // Inside some other app's sandbox we have no more reach than that app.
    env::var_os("FLATPAK_ID").is_some_and(|id| id == crate::APP_ID)
        && Path::new("/.flatpak-info").exists()
});
static HOST_ENV: OnceLock<BTreeMap<String, String>> = OnceLock::new();

pub fn is_sandboxed() -> bool {
    *SANDBOXED
}

/// `listing` is what `env -0` prints on the host.
pub fn adopt_host_env(listing: &str) {
    let pairs = listing.split('\0').filter_map(|pair| pair.split_once('='));
    let wanted = pairs.filter(|(name, _)| WANTED.contains(name));
    HOST_ENV.get_or_init(|| {
        wanted
            .map(|(name, value)| (name.into(), value.into()))
            .collect()
    });
}

fn host_env() -> &'static BTreeMap<String, String> {
    HOST_ENV.get_or_init(|| {
        env::var(PASSED_ON)
            .ok()
            .and_then(|json| serde_json::from_str(&json).ok())
            .unwrap_or_default()
    })
}

/// The variable that gives a `doorsill-ui` process our view of the host.
pub fn view_of_host() -> Option<(&'static str, OsString)> {
    is_sandboxed().then(|| (PASSED_ON, serde_json::json!(host_env()).to_string().into()))
}

pub fn host_var(name: &str) -> Option<OsString> {
    if is_sandboxed() {
        host_env().get(name).map(OsString::from)
    } else {
        env::var_os(name)
    }
}
