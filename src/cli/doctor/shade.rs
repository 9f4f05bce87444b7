//! The status bar, the shade and the tray.

use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::display::{Compositor, Family};
use doorsill::platform::files::sandbox;
use doorsill::storage::config::Config;

use super::{Findings, Level};
use crate::daemon::{shade, tray};

impl Findings {
    /// `why_missing` is the reason and the remedy for a protocol that is not offered.
    pub(super) fn shade(
        &mut self,
        config: &Config,
        compositor: Compositor,
        why_missing: (&str, &str),
    ) {
        let check = "shade";
        if !shade::is_possible(compositor) {
            let ((why, remedy), banners) = match compositor.layer_shell {
                0 => (why_missing, "show only on the home"),
                _ => (
                    (
                        "Doorsill was built without gtk4-layer-shell",
                        "build it with that library",
                    ),
                    "have no pictures or buttons",
                ),
            };
            let finding = format!(
                "there is no status bar and no shade, for want of layer-shell: {why}. \
                 The grid's card stands in, and banners {banners}"
            );
            return self.add(Level::Warning, check, finding, remedy);
        }
        let bar = match config.status_bar {
            Some(true) => "it opens from the status bar",
            Some(false) => "display.status_bar turns the status bar off",
            None if config.sizes.television => "a television has no status bar",
            None => "under --session it opens from the status bar",
        };
        self.ok(check, bar);
        if !matches!(
            compositor.family,
            Family::Sway | Family::Labwc | Family::X11
        ) {
            let finding =
                "the bar shows no keyboard layout, since this compositor does not tell it";
            self.ok(check, finding);
        }
    }

    pub(super) async fn tray(&mut self) {
        let check = "tray";
        if sandbox::is_sandboxed() {
            return self.ok(check, "a Flatpak has none, since it may not call the apps");
        }
        let Ok(bus) = bus::session().await else {
            return;
        };
        let watcher = broker::process_id(&bus, tray::WATCHER).await;
        if watcher.is_none() {
            self.ok(
                check,
                "there is one under --session, or with the status bar",
            );
        } else if watcher == broker::process_id(&bus, doorsill::APP_ID).await {
            self.ok(check, "Doorsill keeps it");
        } else {
            self.ok(
                check,
                format!("ours is empty while another program owns {}", tray::WATCHER),
            );
        }
    }
}
