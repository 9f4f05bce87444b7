//! The installed login manager, and where it looks for sessions.

use std::fs;
use std::path::{Path, PathBuf};

use super::dirs;
use crate::platform::files;

const SESSION: &str = "doorsill.desktop";
const SYSTEM: &str = "/usr/share/wayland-sessions";
const LOCAL: &str = "/usr/local/share/wayland-sessions";

pub struct LoginManager {
    pub name: String,
    folders: Vec<PathBuf>,
}

/// The one that was installed with this program, if there is one.
pub fn our_session_file() -> Option<PathBuf> {
    let prefix = dirs::our_prefix()?;
    Some(prefix.join("share/wayland-sessions").join(SESSION)).filter(|file| file.exists())
}

/// The last value of `key` in these files, and in the files of these folders.
fn setting(root: &Path, places: &[&str], key: &str) -> Option<String> {
    let files_at = |place: &&str| {
        let path = root.join(place);
        let inside = fs::read_dir(&path).into_iter().flatten().flatten();
        let mut all: Vec<_> = inside.map(|file| file.path()).chain([path]).collect();
        all.sort();
        all
    };
    let texts = places
        .iter()
        .flat_map(files_at)
        .filter_map(|file| files::read_text(&file).ok());
    let value_in = |text: String| {
        let mut is_for_x11 = false;
        let values = text.lines().map(str::trim).filter_map(|line| {
            if line.starts_with('[') {
                is_for_x11 = line == "[X11]";
            }
            let (name, value) = line.split_once('=')?;
            (name.trim() == key && !is_for_x11).then(|| value.trim().to_owned())
        });
        values.last()
    };
    texts.filter_map(value_in).next_back()
}

impl LoginManager {
    pub fn installed() -> Option<Self> {
        Self::under(Path::new("/"))
    }

    fn under(root: &Path) -> Option<Self> {
        let unit = fs::read_link(root.join("etc/systemd/system/display-manager.service")).ok();
        let program = || {
            let named = files::read_text(&root.join("etc/X11/default-display-manager")).ok()?;
            Some(PathBuf::from(named.trim()))
        };
        let name = unit.or_else(program)?.file_stem()?.to_str()?.to_owned();
        let folders = match name.as_str() {
            "lightdm" => {
                let places = [
                    "usr/share/lightdm/lightdm.conf.d",
                    "etc/lightdm/lightdm.conf.d",
                    "etc/lightdm/lightdm.conf",
                ];
                setting(root, &places, "sessions-directory").unwrap_or(SYSTEM.into())
            }
            "sddm" => {
                let places = [
                    "usr/lib/sddm/sddm.conf.d",
                    "etc/sddm.conf.d",
                    "etc/sddm.conf",
                ];
                setting(root, &places, "SessionDir").unwrap_or(format!("{LOCAL}:{SYSTEM}"))
            }
            "ly" => {
                setting(root, &["etc/ly/config.ini"], "waylandsessions").unwrap_or(SYSTEM.into())
            }
            // GDM and greetd's greeters go by the default data folders.
            _ => format!("{LOCAL}:{SYSTEM}"),
        };
        let folders = folders
            .split([':', ','])
            .map(|folder| root.join(folder.trim().trim_start_matches('/')));
        Some(Self {
            name,
            folders: folders.collect(),
        })
    }

    pub fn finds_us(&self) -> bool {
        self.folders
            .iter()
            .any(|folder| folder.join(SESSION).exists())
    }

    /// Where a link to our session would be found.
    pub fn best_folder(&self) -> &Path {
        let for_wayland = self
            .folders
            .iter()
            .find(|folder| folder.ends_with("wayland-sessions"));
        for_wayland
            .or(self.folders.first())
            .map_or(Path::new(SYSTEM), PathBuf::as_path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_login_manager_looks_where_its_configuration_says() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        let finds = |manager: &str| {
            write(
                "etc/X11/default-display-manager",
                &format!("/usr/sbin/{manager}\n"),
            );
            LoginManager::under(root.path()).unwrap().finds_us()
        };
        assert!(LoginManager::under(root.path()).is_none());
        write("usr/local/share/wayland-sessions/doorsill.desktop", "");
        write(
            "etc/sddm.conf.d/x.conf",
            "[X11]\nSessionDir=/usr/share/xsessions",
        );
        write(
            "etc/lightdm/lightdm.conf",
            &format!("[LightDM]\n#sessions-directory={LOCAL}"),
        );
        assert_eq!(["gdm3", "sddm", "lightdm"].map(finds), [true, true, false]);
        write(
            "etc/sddm.conf",
            &format!("[Wayland]\nSessionDir = {SYSTEM}"),
        );
        write(
            "etc/lightdm/lightdm.conf.d/a.conf",
            &format!("[LightDM]\nsessions-directory={SYSTEM}:{LOCAL}"),
        );
        assert_eq!(["sddm", "lightdm"].map(finds), [false, true]);
    }
}
