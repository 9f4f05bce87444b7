//! The notifications' history, for the daemon that follows a crash or an upgrade.
//!
//! It lies in the runtime folder, with a file for each notification, so that a change writes
//! little.

use std::path::PathBuf;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::pictures::ReceivedPictures;
use crate::model::notification::Notification;
use crate::platform::files::{self, login};

const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
struct Versioned<T> {
    version: u64,
    #[serde(flatten)]
    notification: T,
}

pub struct SavedNotifications {
    folder: PathBuf,
    pub pictures: ReceivedPictures,
}

impl SavedNotifications {
    pub fn open() -> io::Result<Self> {
        let folder = login::file("notifications", ())?;
        fs::create_dir_all(&folder)?;
        Ok(Self::in_folder(folder))
    }

    fn in_folder(folder: PathBuf) -> Self {
        Self {
            pictures: ReceivedPictures::in_folder(folder.clone()),
            folder,
        }
    }

    fn path(&self, key: u32) -> PathBuf {
        self.folder.join(format!("{key}.json"))
    }

    /// A file that is damaged or newer is passed over, with a warning.
    pub fn load(&self) -> Vec<Notification> {
        let listing = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let paths = listing.map(|file| file.path());
        let load = |path: PathBuf| {
            let text = files::read_text(&path).map_err(|error| files::cause(&error));
            text.and_then(|text| parse(&text))
                .inspect_err(|cause| tracing::warn!("{}: {cause}", path.display()))
                .ok()
                .filter(|one| self.path(one.key) == path)
        };
        paths
            .filter(|path| path.extension().is_some_and(|end| end == "json"))
            .filter_map(load)
            .collect()
    }

    /// `None` removes it.
    pub fn save(&self, key: u32, notification: Option<&Notification>) -> io::Result<()> {
        let path = self.path(key);
        let Some(notification) = notification else {
            return fs::remove_file(path).or_else(|error| match error.kind() {
                io::ErrorKind::NotFound => Ok(()),
                _ => Err(error),
            });
        };
        let (version, draft) = (VERSION, self.folder.join("draft"));
        let text = serde_json::to_vec(&Versioned {
            version,
            notification,
        })?;
        fs::write(&draft, text)?;
        fs::rename(draft, path)
    }
}

fn parse(text: &str) -> Result<Notification, String> {
    let read: Versioned<_> = serde_json::from_str(text).map_err(|error| error.to_string())?;
    match read.version {
        VERSION => Ok(read.notification),
        other => Err(format!("it has the unknown format {other}")),
    }
}

#[test]
fn the_sample_opens_whole_and_other_files_cost_only_themselves() {
    let sample = include_str!("../../tests/data/format-1/notification.json");
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("7.json", sample),
        ("8.json", &sample[..90]),
        ("9.json", r#"{"version": 2, "key": 9}"#),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let saved = SavedNotifications::in_folder(folder.path().into());
    let [loaded] = &saved.load()[..] else {
        panic!("not one notification");
    };
    saved.save(7, Some(loaded)).unwrap();
    let as_json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(
        as_json(&fs::read_to_string(saved.path(7)).unwrap()),
        as_json(sample)
    );
}
