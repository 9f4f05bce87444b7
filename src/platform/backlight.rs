//! The screen's backlight, as sysfs shows it. Only logind may change it.

use std::fs;
use std::path::{Path, PathBuf};

use super::files::inotify::{Inotify, WatchFlags};

const FOLDER: &str = "/sys/class/backlight";
/// Where one panel has several, the kernel's documentation prefers them in this order.
const KINDS: [&str; 3] = ["firmware", "platform", "raw"];

pub struct Backlight {
    pub name: String,
    pub level: u32,
    pub full: u32,
}

impl Backlight {
    pub fn find() -> Option<Self> {
        Self::find_in(Path::new(FOLDER))
    }

    fn find_in(class: &Path) -> Option<Self> {
        let describe = |folder: PathBuf| {
            let read = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
            let kind = read("type");
            let rank = KINDS.iter().position(|known| *known == kind.trim());
            let light = Self {
                name: folder.file_name()?.to_str()?.to_owned(),
                level: read("brightness").trim().parse().ok()?,
                full: read("max_brightness")
                    .trim()
                    .parse()
                    .ok()
                    .filter(|full| *full > 0)?,
            };
            // With two graphics chips, each may have one. Only that of the connector in use works.
            let use_of_connector = match read("device/enabled").trim() {
                "enabled" => 0,
                "disabled" => 2,
                _ => 1,
            };
            Some(((rank.unwrap_or(KINDS.len()), use_of_connector), light))
        };
        let all = fs::read_dir(class)
            .ok()?
            .flatten()
            .filter_map(|entry| describe(entry.path()));
        all.min_by_key(|(rank, light)| (*rank, light.name.clone()))
            .map(|(_, light)| light)
    }

    /// Calls `changed` whenever a program or the firmware has set a level. It never returns.
    pub async fn follow(&self, changed: impl Fn()) {
        let inotify = Inotify::default();
        for file in ["brightness", "actual_brightness"] {
            inotify.add(
                &Path::new(FOLDER).join(&self.name).join(file),
                WatchFlags::MODIFY,
            );
        }
        loop {
            inotify.event().await;
            changed();
        }
    }
}

#[test]
fn of_two_graphics_chips_the_one_that_drives_the_panel_is_used() {
    let class = tempfile::tempdir().unwrap();
    let add = |name: &str, kind, connector: Option<&str>| {
        let folder = class.path().join(name);
        fs::create_dir_all(folder.join("device")).unwrap();
        let files = [("type", kind), ("brightness", "5"), ("max_brightness", "9")];
        for (file, text) in files
            .into_iter()
            .chain(connector.map(|text| ("device/enabled", text)))
        {
            fs::write(folder.join(file), text).unwrap();
        }
        Backlight::find_in(class.path()).unwrap().name
    };
    assert_eq!(add("amdgpu_bl0", "raw", Some("disabled\n")), "amdgpu_bl0");
    assert_eq!(add("nvidia_0", "raw", None), "nvidia_0");
    assert_eq!(add("z_intel", "raw", Some("enabled\n")), "z_intel");
    assert_eq!(add("acpi_video0", "firmware", None), "acpi_video0");
}
