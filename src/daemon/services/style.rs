//! The dark style. It is the desktop's setting, so that apps follow it too.

use doorsill::model::RequestError;
use doorsill::platform::gsettings::INTERFACE;
use doorsill::platform::process::host;
use doorsill::tr;

/// Unlike the library, it reaches the host's settings from inside a Flatpak.
pub const PROGRAM: &str = "gsettings";
const KEY: &str = "color-scheme";

pub async fn set_dark(on: bool) -> Result<(), RequestError> {
    let scheme = if on { "prefer-dark" } else { "prefer-light" };
    host::output(&[PROGRAM, "set", INTERFACE, KEY, scheme]).await;
    // Without dconf, it succeeds and stores nothing.
    match host::output(&[PROGRAM, "get", INTERFACE, KEY]).await {
        Some(stored) if stored.contains(scheme) => Ok(()),
        _ => Err(RequestError::Failed(tr!(
            "The style cannot be stored. That needs dconf and the desktop’s schemas."
        ))),
    }
}
