//! What the display offers a home.

use std::process::Command;

use doorsill::platform::display::output_manager::OutputManager;
use doorsill::platform::display::{Compositor, Display, Family, WindowList};
use doorsill::platform::files::sandbox;
use doorsill::platform::process::ui_program;
use doorsill::storage::config::Config;

use super::{Findings, Level};

/// Why a protocol is missing, and what to do about that.
fn why_missing() -> (&'static str, &'static str) {
    if sandbox::is_sandboxed() {
        (
            "the compositor hides it from Flatpak sandboxes, or lacks it",
            "install Doorsill outside Flatpak",
        )
    } else {
        (
            "the compositor lacks it",
            "use a compositor that has it, such as sway, labwc or niri",
        )
    }
}

impl Findings {
    pub(super) async fn display(&mut self, config: &Config) {
        let program = ui_program::installed();
        let features = Command::new(&program)
            .arg("features")
            .output()
            .ok()
            .filter(|output| output.status.success());
        if features.is_none() {
            let remedy = "install doorsill-ui in the same folder as doorsill, and GTK 4.8 or later";
            self.add(
                Level::Fault,
                "screens",
                format!("{} does not run", program.display()),
                remedy,
            );
        }
        let is_built_in = features.is_some_and(|output| output.stdout.starts_with(b"layer-shell"));
        let display = match Display::connect().await {
            Ok(display) => display,
            Err(cause) => {
                return self.add(
                    Level::Fault,
                    "display",
                    cause,
                    "start Doorsill from inside a Wayland or X11 session",
                );
            }
        };
        let snapshot = display.snapshot().unwrap_or_default();
        let compositor = display.compositor();
        let protocol = if compositor.family == Family::X11 {
            "X11"
        } else {
            "Wayland"
        };
        self.ok(
            "display",
            format!(
                "{protocol}, with the monitors {}",
                snapshot.outputs.join(", ")
            ),
        );
        let manager = (compositor.family != Family::X11)
            .then(OutputManager::connect)
            .flatten();
        let monitors = match manager {
            Some(manager) => manager.monitors().await,
            None => None,
        };
        let is_connected = |name: &String| {
            snapshot.outputs.contains(name)
                || monitors.iter().flatten().any(|one| one.is_called(name))
        };
        if let Some(primary) = config
            .primary
            .as_ref()
            .filter(|primary| !is_connected(primary))
        {
            self.add(
                Level::Warning,
                "display",
                format!("display.primary names {primary}, which is not connected"),
                "use one of the names above",
            );
        }
        self.surface(compositor, is_built_in);
        self.hardware(config, &display, monitors.as_deref(), why_missing().0)
            .await;
        self.indicator(compositor);
        self.shade(config, compositor, why_missing());
        self.tray().await;
        self.home_bar(config.input, compositor, snapshot.seat, why_missing());
        self.idleness(compositor, display.abilities(), why_missing());
        match snapshot.windows {
            None if compositor.family == Family::X11 => self.add(
                Level::Warning,
                "windows",
                "no window manager lists the windows",
                "run one, such as Openbox",
            ),
            _ => self.windows(compositor),
        }
        if is_built_in && compositor.layer_shell > 0 {
            self.keyboard(compositor, snapshot.workspace.is_some());
        } else if compositor.windows != WindowList::Full {
            let finding = "the window cannot be raised, so Home opens it anew in front of the apps";
            self.add(Level::Warning, "home key", finding, why_missing().1);
        }
    }

    fn surface(&mut self, compositor: Compositor, is_built_in: bool) {
        let (why, remedy) = why_missing();
        if compositor.family == Family::X11 {
            self.ok("surface", "a desktop-type window, since this is X11");
        } else if compositor.layer_shell == 0 {
            self.add(
                Level::Warning,
                "surface",
                format!("an ordinary window, for want of layer-shell: {why}"),
                remedy,
            );
        } else if is_built_in {
            self.ok("surface", "layer-shell, since the compositor offers it");
        } else {
            self.add(
                Level::Warning,
                "surface",
                "an ordinary window, since Doorsill was built without gtk4-layer-shell",
                "for a home beneath all windows, install that library's development package, and build again after \"cargo clean\"",
            );
        }
        if compositor.layer_shell > 0 {
            self.ok("wallpaper", "it stays on screen while a home restarts");
        } else {
            let finding = "the screen is bare while a home restarts, since there is no layer-shell";
            self.add(
                Level::Warning,
                "wallpaper",
                finding,
                "have the compositor or another program draw a background",
            );
        }
    }

    fn windows(&mut self, compositor: Compositor) {
        let (why, remedy) = why_missing();
        let loss = match compositor.windows {
            WindowList::Full => return self.ok("windows", "running apps can be marked and raised"),
            WindowList::NamesOnly => {
                "running apps are marked, but cannot be raised or closed, not even before a log-out, for want of wlr-foreign-toplevel"
            }
            WindowList::Absent => {
                "running apps cannot be raised, nor asked to close before a log-out, for want of foreign-toplevel"
            }
        };
        self.add(Level::Warning, "windows", format!("{loss}: {why}"), remedy);
    }

    /// When typing reaches a layer surface without a click.
    fn keyboard(&mut self, compositor: Compositor, knows_workspaces: bool) {
        let by_hand = "otherwise click the grid, or press the Home key";
        match compositor.family {
            Family::Sway if !knows_workspaces => self.add(
                Level::Warning,
                "keyboard",
                "sway's own socket is out of reach, so an empty workspace may go unnoticed",
                "start Doorsill with SWAYSOCK set; for a user service, import that variable",
            ),
            Family::Sway | Family::Labwc | Family::Niri | Family::Hyprland | Family::Kwin => {
                self.ok("keyboard", "typing reaches the grid on an empty workspace");
            }
            _ if compositor.windows == WindowList::Absent => {
                let finding = "typing reaches the grid only after Home or a click, since windows are not listed";
                self.add(Level::Warning, "keyboard", finding, why_missing().1);
            }
            _ if !compositor.has_on_demand_keyboard() => self.add(
                Level::Warning,
                "keyboard",
                "typing reaches the grid only while no window is open, since this layer-shell has no on-demand mode",
                "otherwise press the Home key",
            ),
            _ => self.add(
                Level::Warning,
                "keyboard",
                "typing reaches the grid while no window is open on any workspace",
                by_hand,
            ),
        }
    }
}
