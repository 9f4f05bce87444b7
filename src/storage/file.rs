//! Versioned JSON files, replaced atomically under a lock.
//!
//! A damaged file is set aside, never overwritten, and one from a newer version is left alone.
//! One with unknown keys is used as far as it is understood, and is copied before a save drops
//! those keys.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::unknown;
use crate::model::encoding;
use crate::model::text::plain;
use crate::platform::files::{self, MIB, links};
use crate::tr;

const MAX_SIZE: u64 = 4 * MIB;
/// A value of a few bytes in the file takes up to a hundred times that in memory, so their number
/// has a limit too.
const MAX_VALUES: usize = 100_000;
const LOCK_LIMIT: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", tr!("{file} cannot be read: {cause}", file = .0.display(), cause = files::cause(.1)))]
    Unreadable(PathBuf, io::Error),
    #[error("{}", tr!("{file} cannot be saved, and stays as it was: {cause}", file = .0.display(), cause = files::cause(.1)))]
    Unwritable(PathBuf, io::Error),
    #[error("{}", tr!("{file} is damaged: {cause}", file = .0.display(), cause = .1))]
    Damaged(PathBuf, String),
    #[error("{}", tr!("{file} comes from a newer version of Doorsill, and is left alone", file = .0.display()))]
    Newer(PathBuf),
    #[error("{}", tr!("{file} has unknown keys, which are ignored: {keys}", file = .0.display(), keys = .1))]
    UnknownKeys(PathBuf, String),
}

#[derive(Deserialize, Serialize)]
struct Versioned<T> {
    version: u64,
    #[serde(flatten)]
    content: T,
}

#[derive(Deserialize)]
struct Version {
    version: u64,
}

/// What a file holds.
#[derive(Default)]
pub struct Loaded<T> {
    pub content: T,
    /// An [`Error::UnknownKeys`], which does not keep the rest from being used.
    mistake: Option<Error>,
}

/// Every field must be written, even an empty one: a key counts as known if it is written back.
pub trait Stored: Clone + Default + DeserializeOwned + PartialEq + Serialize {
    const VERSION: u64;
    /// Only the user may read it, and a save has reached the disk when it returns.
    const IS_SECRET: bool = false;

    fn path() -> PathBuf;

    /// The oldest format that can hold this. It is the one written, so that an older Doorsill can
    /// go on reading it.
    fn least_version(&self) -> u64 {
        Self::VERSION
    }

    /// Mends what an edit by hand may have broken.
    fn repaired(self) -> Self {
        self
    }

    /// For a map whose keys come from a fixed list: leaves out the others.
    fn without_unknown_keys(self) -> Self {
        self
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Loaded<Self>, Error> {
        let text = encoding::decode(bytes);
        check_size(&text).map_err(|error| Error::Damaged(path.to_owned(), error.to_string()))?;
        let damaged = |error: serde_json::Error| Error::Damaged(path.to_owned(), describe(&error));
        let Version { version } = serde_json::from_str(&text).map_err(damaged)?;
        if version > Self::VERSION {
            return Err(Error::Newer(path.to_owned()));
        }
        let content = serde_json::from_str::<Self>(&text)
            .map_err(damaged)?
            .without_unknown_keys();
        let written = serde_json::from_str(&text).map_err(damaged)?;
        let understood = serde_json::to_value(Versioned {
            version,
            content: &content,
        })
        .map_err(damaged)?;
        Ok(Loaded {
            content: content.repaired(),
            mistake: unknown::keys(&written, &understood)
                .map(|keys| Error::UnknownKeys(path.to_owned(), keys)),
        })
    }

    /// A missing file gives the default.
    fn load() -> Result<Self, Error> {
        read().map(|loaded| loaded.content)
    }

    /// What is wrong with the file, whether or not it can be used.
    fn problem() -> Option<Error> {
        read::<Self>().map_or_else(Some, |loaded| loaded.mistake)
    }

    /// Loads the file, or the default if it cannot be used. What is wrong is added to `problems`.
    fn load_or_default(problems: &mut Vec<String>) -> Self {
        let loaded = read().unwrap_or_else(|error| Loaded {
            content: Self::default(),
            mistake: Some(error),
        });
        problems.extend(loaded.mistake.as_ref().map(Error::to_string));
        loaded.content
    }

    /// Applies `change` to what is on disk now, so that writers at the same moment lose nothing.
    /// Returns a sentence on where a file with a mistake was put. Only `Inventory::save` calls
    /// this, and for the passcode `doorsill-lock`.
    fn update(change: impl FnOnce(&mut Self)) -> Result<Option<String>, Error> {
        let path = Self::path();
        let unwritable = |error| Error::Unwritable(path.clone(), error);
        let _lock = lock(&path).map_err(unwritable)?;
        let (before, mut kept) = match read::<Self>() {
            Err(damage @ Error::Damaged(..)) => {
                let place = set_aside(&path).map_err(unwritable)?;
                (Loaded::default(), Some((damage, place)))
            }
            loaded => (loaded?, None),
        };
        let mut after = before.content.clone();
        change(&mut after);
        if after != before.content {
            let json = serde_json::to_string_pretty(&Versioned {
                version: after.least_version(),
                content: &after,
            });
            let json = json.map_err(|error| unwritable(error.into()))? + "\n";
            // What is saved must load again.
            check_size(&json).map_err(unwritable)?;
            let save = if Self::IS_SECRET {
                replace_secret
            } else {
                replace
            };
            let save = || save(&path, &json);
            match before.mistake {
                Some(mistake) => kept = Some((mistake, copy_and(&path, save).map_err(unwritable)?)),
                None => save().map_err(unwritable)?,
            }
        }
        Ok(kept.map(|(problem, place)| {
            tr!(
                "{problem}. It is kept as {file}",
                problem = problem,
                file = place.display()
            )
        }))
    }
}

fn read<T: Stored>() -> Result<Loaded<T>, Error> {
    let path = T::path();
    match files::read(&path, MAX_SIZE) {
        Ok(bytes) => T::parse(&path, &bytes),
        Err(error) => match error.kind() {
            io::ErrorKind::NotFound => Ok(Loaded::default()),
            io::ErrorKind::FileTooLarge => Err(Error::Damaged(path, error.to_string())),
            _ => Err(Error::Unreadable(path, error)),
        },
    }
}

fn check_size(json: &str) -> io::Result<()> {
    // One of these comes before each value. Those inside strings count too, which errs on the safe
    // side.
    let values = json.bytes().filter(|byte| b",[{".contains(byte)).count();
    if json.len() as u64 > MAX_SIZE {
        Err(files::too_large(MAX_SIZE))
    } else if values > MAX_VALUES {
        Err(io::Error::other(format!(
            "more values than the limit of {MAX_VALUES}"
        )))
    } else {
        Ok(())
    }
}

/// serde quotes a wrong value in full, however long it is, and names its place last.
fn describe(error: &serde_json::Error) -> String {
    let whole = error.to_string();
    let place = whole.rfind(" at line ").unwrap_or(whole.len());
    plain(&whole[..place]) + &plain(&whole[place..])
}

/// Locks the folder that holds `path`, until the result is dropped.
pub(super) fn lock(path: &Path) -> io::Result<File> {
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let lock = File::open(folder)?;
    let deadline = Instant::now() + LOCK_LIMIT;
    loop {
        match lock.try_lock() {
            Ok(()) => return Ok(lock),
            Err(TryLockError::WouldBlock) if Instant::now() < deadline => {
                std::thread::sleep(Duration::from_millis(2))
            }
            Err(TryLockError::WouldBlock) => {
                return Err(io::Error::other("another program keeps its folder locked"));
            }
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
}

/// Writes beside the file and renames. A link stays a link, for settings that are kept elsewhere.
pub(super) fn replace(path: &Path, text: &str) -> io::Result<()> {
    replace_with_mode(&links::resolve(path, Path::to_owned), text, None)
}

fn replace_secret(path: &Path, text: &str) -> io::Result<()> {
    let path = links::resolve(path, Path::to_owned);
    replace_with_mode(&path, text, Some(0o600))?;
    // Until the folder is on disk too, a power cut could bring the old file back.
    File::open(path.parent().ok_or(io::ErrorKind::InvalidInput)?)?.sync_all()
}

/// Without a `mode`, the file keeps the one that it has.
fn replace_with_mode(path: &Path, text: &str, mode: Option<u32>) -> io::Result<()> {
    // One name serves, thanks to the lock, and so a kill in mid-save leaves no litter to pile up.
    let draft = path.with_added_extension("new");
    let _ = fs::remove_file(&draft);
    let mut options = File::options();
    options
        .write(true)
        .create_new(true)
        .mode(mode.unwrap_or(0o666));
    let written = options.open(&draft).and_then(|mut file| {
        if let (Ok(old), None) = (path.metadata(), mode) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written
}

fn free_name_beside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1_u32..).map(|number| path.with_added_extension(format!("damaged-{number}")));
    names
        .find(|name| name.symlink_metadata().is_err())
        .ok_or(io::ErrorKind::AlreadyExists.into())
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let free = free_name_beside(path)?;
    fs::rename(path, &free)?;
    Ok(free)
}

/// Returns where the copy is. Moving the old file instead would leave none if the save failed.
fn copy_and(path: &Path, save: impl FnOnce() -> io::Result<()>) -> io::Result<PathBuf> {
    let copy = free_name_beside(path)?;
    let saved = fs::copy(path, &copy)
        .and_then(|_| File::open(&copy)?.sync_all())
        .and_then(|()| save());
    if saved.is_err() {
        let _ = fs::remove_file(&copy);
    }
    saved.map(|()| copy)
}
