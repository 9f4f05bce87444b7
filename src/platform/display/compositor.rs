//! What the display offers, and whose habits it has.

use serde::{Deserialize, Serialize};

pub(super) const SESSION_LOCK: &str = "ext_session_lock_manager_v1";

/// Compositors differ in when a layer gets the keyboard, and no protocol tells how.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum Family {
    Cage,
    Cosmic,
    Hyprland,
    Kwin,
    Labwc,
    Niri,
    Sway,
    X11,
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum WindowList {
    #[default]
    Absent,
    /// ext-foreign-toplevel-list: the windows have no state, and cannot be raised or closed.
    NamesOnly,
    Full,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Compositor {
    pub family: Family,
    /// The version of layer-shell; 0 without it.
    pub layer_shell: u32,
    pub windows: WindowList,
}

/// What a session needs of the compositor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub session_lock: bool,
    pub idle: bool,
    pub monitor_power: bool,
    pub screencopy: bool,
    /// Its process, if that is known to exit in good order on SIGTERM.
    pub pid: Option<u32>,
}

impl Family {
    /// `program` is the name of the compositor's process, which a sandbox cannot see.
    pub(super) fn of(program: &str, globals: &[String]) -> Self {
        const PROGRAMS: [(&str, Family); 7] = [
            ("cage", Family::Cage),
            ("cosmic-comp", Family::Cosmic),
            ("hyprland", Family::Hyprland),
            ("kwin", Family::Kwin),
            ("labwc", Family::Labwc),
            ("niri", Family::Niri),
            ("sway", Family::Sway),
        ];
        const GLOBALS: [(&str, Family); 2] = [
            ("hyprland_", Family::Hyprland),
            ("org_kde_plasma_shell", Family::Kwin),
        ];
        // Nix renames a program to `.NAME-wrapped`.
        let program = program.trim_start_matches('.').to_lowercase();
        let by_program = PROGRAMS.iter().find(|(name, _)| program.starts_with(name));
        let by_global = || {
            GLOBALS
                .iter()
                .find(|(start, _)| globals.iter().any(|global| global.starts_with(start)))
        };
        by_program
            .or_else(by_global)
            .map_or(Self::Other, |(_, family)| *family)
    }
}

impl Compositor {
    pub fn has_on_demand_keyboard(self) -> bool {
        self.layer_shell >= 4
    }
}

#[cfg(test)]
mod tests {
    use super::Family;

    #[test]
    fn a_compositor_is_known_by_its_process_or_its_globals() {
        assert_eq!(Family::of(".Hyprland-wrapp\n", &[]), Family::Hyprland);
        assert_eq!(Family::of("kwin_wayland\n", &[]), Family::Kwin);
        assert_eq!(
            Family::of("", &["org_kde_plasma_shell".into()]),
            Family::Kwin
        );
        assert_eq!(Family::of("phoc\n", &["wl_seat".into()]), Family::Other);
    }
}
