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
            Some((rank.unwrap_or(KINDS.len()), light))
        };
        let all = fs::read_dir(FOLDER)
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
