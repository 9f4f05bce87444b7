//! What the settings can set up on this display, and why not the rest.

use doorsill::model::displays::{Monitor, Property};
use doorsill::model::machine::Machine;
use doorsill::model::settings::Key;
use doorsill::platform::dbus::{broker, bus, sensors};
use doorsill::platform::display::{Display, Family};
use doorsill::storage::config::Config;
use doorsill::storage::session_config;

use super::{Findings, Level};
use crate::daemon::devices::setup;
use crate::daemon::shade;

/// The running daemon's, and whether that looks after the session.
async fn daemons_machine() -> Option<(Machine, bool)> {
    let client = doorsill::api::Client::find(&bus::session().await.ok()?).await?;
    let machine = doorsill::api::record(client.system().await.ok()?).ok()?;
    Some((machine, client.status().await.ok()?.session))
}

impl Findings {
    /// `monitors` is `None` without wlr-output-management. `why` says why a protocol is missing.
    pub(super) async fn hardware(
        &mut self,
        config: &Config,
        display: &Display,
        monitors: Option<&[Monitor]>,
        why: &str,
    ) {
        let compositor = display.compositor();
        let why = if compositor.family == Family::X11 {
            "this is X11"
        } else {
            why
        };
        match monitors {
            Some(monitors) => self.monitors(config, compositor.family, monitors).await,
            None => {
                let finding = format!(
                    "no controls for monitors, rotation or the night light, for want of wlr-output-management: {why}"
                );
                self.ok("monitors", finding);
            }
        }
        let finding = match (setup::is_possible(display), compositor.family) {
            (true, _) => "layouts and the touchpad are set up from the settings",
            (false, Family::Labwc) => {
                "no controls for layouts or the touchpad, since labwc has them only in a Doorsill session"
            }
            (false, _) => {
                "no controls for layouts or the touchpad, since those need sway or labwc, outside a Flatpak"
            }
        };
        self.ok("input", finding);
        let finding = match (
            display.abilities().screencopy && monitors.is_some(),
            shade::is_possible(compositor),
        ) {
            (true, true) => "they can be taken of the screen, or of an area".into(),
            (true, false) => {
                "they can be taken of the screen, but not of an area, for want of layer-shell"
                    .into()
            }
            (false, _) => format!("none, for want of wlr-screencopy: {why}"),
        };
        self.ok("screenshots", finding);
        let finding = match display.can_copy_windows() {
            true => "each open window's card shows how the user left it".into(),
            false => format!(
                "none, so the cards show icons; they need wlr-screencopy and a list of windows: {why}"
            ),
        };
        self.ok("window pictures", finding);
    }

    async fn monitors(&mut self, config: &Config, family: Family, monitors: &[Monitor]) {
        self.ok(
            "monitors",
            "they are set up from the settings, except under --windowed",
        );
        let claims = session_config::display_claims(family);
        for monitor in monitors {
            for property in Property::ALL {
                if let Some(file) = claims.file_for(monitors, monitor, property) {
                    let property = format!("{property:?}").to_lowercase();
                    self.ok(
                        "monitors",
                        format!("{}: {property} is left to {file}", monitor.name),
                    );
                }
            }
        }
        let named = config.values.text(Key::BuiltIn);
        let has_panel = monitors.iter().any(|one| one.is_built_in(named.as_deref()));
        if let Some(name) = named.filter(|_| !has_panel) {
            let finding = format!("display.built_in names {name}, which is not connected");
            self.add(
                Level::Warning,
                "monitors",
                finding,
                "use a name from `doorsill displays`",
            );
        }
        let (machine, is_session) = daemons_machine().await.unwrap_or_default();
        let has_service =
            async { Some(broker::is_running(&bus::system().await.ok()?, sensors::NAME).await) };
        let finding = match (
            machine.rotation_lock,
            is_session,
            has_panel,
            has_service.await,
        ) {
            (Some(true), ..) => "display.rotation_lock keeps the screen as it is",
            (Some(false), ..) => "the built-in screen turns with the machine",
            (_, false, ..) => "the screen turns by itself only under --session",
            (_, _, false, _) => {
                "the screen does not turn by itself, since none is built in; display.built_in can name one"
            }
            (.., Some(true)) => {
                "the screen does not turn by itself, since there is no accelerometer, or a file sets the rotation"
            }
            _ => {
                "the screen does not turn by itself, since its service is not running; that is in the package iio-sensor-proxy"
            }
        };
        self.ok("rotation", finding);
        let finding = match (machine.night_light, is_session) {
            (Some(_), _) => "a monitor has the colour ramps for it",
            (None, true) => {
                "no control, since no monitor has colour ramps, or another program holds them"
            }
            (None, false) => {
                "no control outside a Doorsill session, unless display.night_light is true"
            }
        };
        self.ok("night light", finding);
    }
}
