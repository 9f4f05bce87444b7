//! Gives the bundled lockers our wallpaper and mako our colours, unless the user configured them.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use doorsill::model::palette::{self, Style};
use doorsill::platform::dbus::mako;
use doorsill::platform::event_loop::{on_thread, within};
use doorsill::platform::files::dirs;
use doorsill::platform::process::{host, lock_program};
use doorsill::storage::catalog::Entry;
use doorsill::storage::pictures::still;
use zbus::Connection;

use crate::daemon::screens::wallpaper::Shown;

/// A lock waits this long for its picture, and then makes do with the last one.
const PICTURE_LIMIT: Duration = Duration::from_millis(400);
const MAKO: &str = include_str!("../../../data/looks/mako");
const SWAYLOCK: &str = include_str!("../../../data/looks/swaylock");
const GTKLOCK: &str = include_str!("../../../data/looks/gtklock.css");
const HYPRLOCK: &str = include_str!("../../../data/looks/hyprlock.conf");

#[derive(Clone)]
pub struct RoleThemes {
    state: Rc<RefCell<State>>,
    bus: Option<Connection>,
    /// In a session the picture is made ahead of the first lock.
    prepares: bool,
}

#[derive(Default)]
struct State {
    style: Style,
    /// As one of our screens last told it.
    screens_style: Option<Style>,
    wallpaper: Option<Shown>,
    has_dressed_mako: bool,
}

impl RoleThemes {
    pub fn new(bus: Option<Connection>, prepares: bool) -> Self {
        Self {
            state: Rc::default(),
            bus,
            prepares,
        }
    }

    /// The others turn dark only with the wallpaper, once its picture is there.
    pub fn follow_screen(&self, told: Style) {
        self.state.borrow_mut().screens_style = Some(told);
        let (style, contrast) = (self.state.borrow().style, told.contrast);
        self.set_style(Style { contrast, ..style });
    }

    pub fn screens_style(&self) -> Option<Style> {
        self.state.borrow().screens_style
    }

    pub fn set_wallpaper(&self, shown: Shown) {
        let style = self.state.borrow().style;
        self.set_style(Style {
            dark: shown.dark,
            ..style
        });
        self.state.borrow_mut().wallpaper = Some(shown.clone());
        if self.prepares {
            glib::spawn_future_local(still::make(shown.picture, shown.dark));
        }
    }

    fn set_style(&self, style: Style) {
        let state = &mut *self.state.borrow_mut();
        if std::mem::replace(&mut state.style, style) != style
            && state.has_dressed_mako
            && let Some(bus) = self.bus.clone()
            && write("mako", MAKO, style, None).is_some()
        {
            glib::spawn_future_local(mako::reload(bus));
        }
    }

    /// What to add to the entry's command line.
    pub async fn arguments_for(&self, entry: &Entry) -> Vec<OsString> {
        let program = entry.app.program.as_str();
        let (option, template, own_files): (_, _, &[&str]) = match program {
            _ if !entry.is_compiled_in() => return Vec::new(),
            lock_program::NAME => {
                return self.screens_style().map(style_options).unwrap_or_default();
            }
            "mako" => ("--config", MAKO, &["mako/config", "~/.mako/config"]),
            "swaylock" => (
                "--config",
                SWAYLOCK,
                &[
                    "swaylock/config",
                    "~/.swaylock/config",
                    "/etc/swaylock/config",
                ],
            ),
            "gtklock" => (
                "--style",
                GTKLOCK,
                &["gtklock/config.ini", "gtklock/style.css"],
            ),
            "hyprlock" => ("--config", HYPRLOCK, &["hypr/hyprlock.conf"]),
            _ => return Vec::new(),
        };
        if on_thread(move || own_files.iter().any(|name| is_configured(name))).await {
            return Vec::new();
        }
        let picture = if program == "mako" {
            self.state.borrow_mut().has_dressed_mako = true;
            None
        } else {
            self.picture().await
        };
        let style = self.state.borrow().style;
        write(program, template, style, picture.as_deref())
            .map(|file| vec![option.into(), file.into()])
            .unwrap_or_default()
    }

    async fn picture(&self) -> Option<PathBuf> {
        let shown = self.state.borrow().wallpaper.clone();
        if let Some(shown) = shown {
            let making = glib::spawn_future_local(still::make(shown.picture, shown.dark));
            within(PICTURE_LIMIT, making).await;
        }
        still::latest()
    }
}

fn style_options(Style { dark, contrast }: Style) -> Vec<OsString> {
    vec![
        format!("--dark={dark}").into(),
        format!("--contrast={contrast}").into(),
    ]
}

/// squeekboard comes up only if GNOME's `screen-keyboard-enabled` is true. It gets a schema in
/// which that is the default.
pub fn variable_for(entry: &Entry) -> Option<(String, OsString)> {
    let folder = dirs::our_prefix()?.join("share/doorsill/schemas");
    (entry.is_compiled_in() && entry.app.program == "squeekboard")
        .then(|| ("GSETTINGS_SCHEMA_DIR".into(), folder.into()))
}

fn is_configured(name: &str) -> bool {
    let path = dirs::expand_tilde(name);
    dirs::config()
        .iter()
        .any(|folder| host::local(&folder.join(&path)).exists())
}

/// Puts `@colour` names and `@picture` in. With no picture, the lines that need one are left out.
fn fill(template: &str, style: Style, picture: Option<&Path>) -> String {
    // Each program has its own quoting, and swaylock expands a path as a shell would.
    let is_plain = |path: &&str| {
        path.chars()
            .all(|letter| letter.is_alphanumeric() || "/._-".contains(letter))
    };
    let picture = picture.and_then(Path::to_str).filter(is_plain);
    let lines = template
        .lines()
        .filter(|line| picture.is_some() || !line.contains("@picture"));
    let text: String = lines.flat_map(|line| [line, "\n"]).collect();
    palette::fill(&text, style).replace("@picture", picture.unwrap_or_default())
}

fn write(name: &str, template: &str, style: Style, picture: Option<&Path>) -> Option<PathBuf> {
    let path = dirs::our_runtime().ok()?.join(format!("{name}.look"));
    let draft = path.with_extension("draft");
    std::fs::write(&draft, fill(template, style, picture)).ok()?;
    std::fs::rename(draft, &path).ok()?;
    Some(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_filled_in_and_an_odd_path_is_left_out() {
        for template in [MAKO, SWAYLOCK, GTKLOCK, HYPRLOCK] {
            for (dark, contrast) in [(false, false), (true, false), (false, true), (true, true)] {
                let text = fill(
                    template,
                    Style { dark, contrast },
                    Some(Path::new("/$(a)/b.png")),
                );
                assert!(!text.contains('@') && !text.contains("b.png"), "{text}");
            }
        }
        assert!(
            fill(SWAYLOCK, Style::default(), Some(Path::new("/a/b.png")))
                .contains("image=/a/b.png\n")
        );
    }
}
