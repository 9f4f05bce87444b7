//! The services behind the quick settings. None is needed, so a missing one is only explained.

use doorsill::platform::backlight::Backlight;
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::display::Compositor;
use doorsill::platform::files::sandbox;
use doorsill::platform::process::host;
use doorsill::platform::pulse;
use doorsill::storage::config::Config;

use super::Findings;

/// Each check, the package that provides it, and its bus names.
const ON_SYSTEM_BUS: [(&str, &str, &[&str]); 4] = [
    ("battery", "upower", &["org.freedesktop.UPower"]),
    (
        "network",
        "network-manager",
        &["org.freedesktop.NetworkManager"],
    ),
    ("bluetooth", "bluez", &["org.bluez"]),
    (
        "power profile",
        "power-profiles-daemon",
        &[
            "org.freedesktop.UPower.PowerProfiles",
            "net.hadess.PowerProfiles",
        ],
    ),
];

impl Findings {
    pub(super) async fn services(&mut self) {
        let system = bus::system().await.ok();
        let tell = |is_running: bool, package: &str| match is_running {
            true => "its service is running".to_owned(),
            false => format!(
                "no control, since its service is not running; that is in the package {package}"
            ),
        };
        for (check, package, names) in ON_SYSTEM_BUS {
            let mut is_running = false;
            for (bus, name) in system
                .iter()
                .flat_map(|bus| names.iter().map(move |name| (bus, name)))
            {
                is_running |= broker::is_running(bus, name).await;
            }
            self.ok(check, tell(is_running, package));
        }
        self.ok("sound", tell(pulse::knock().is_ok(), "pipewire-pulse"));
        let light = Backlight::find().map(|light| format!("{}, through logind", light.name));
        self.ok(
            "brightness",
            light.unwrap_or("no control, since the kernel knows no backlight".into()),
        );
        if host::find_program("gsettings", None).is_none() {
            self.ok(
                "dark style",
                "no control, since gsettings is missing; that is in the package libglib2.0-bin",
            );
        }
    }

    pub(super) fn badges(&mut self, config: &Config) {
        let finding = match config.shows_badges() {
            _ if sandbox::is_sandboxed() => {
                "none, since a Flatpak cannot hear what other apps send"
            }
            true => "they show counts, progress and open notifications",
            false => "none, since grid.badges is false",
        };
        self.ok("badges", finding);
    }

    pub(super) fn indicator(&mut self, compositor: Compositor) {
        self.ok(
            "indicator",
            match compositor.layer_shell {
                0 => "none shows for volume, brightness and media, since that needs layer-shell",
                _ => "it shows for volume, brightness and media, except under --windowed",
            },
        );
    }
}
