//! The file in the runtime folder by which a lock outlives the daemon.
//!
//! It exists from the moment that a lock is decided on until the screen is open. Each run of a
//! locker replaces it, and holds it under `flock`. Its first line is the locker's ID, and each of
//! the others is one of these:
//!
//! - `later`: the session was in use before this lock;
//! - `held`: an earlier run for this lock has covered the screen;
//! - `mark TEXT`: the value of [`MARK`] in the environment of the locker and of all that it starts;
//! - two numbers: the locker's process, and the shell that waits for it;
//! - `up`: the locker has covered the screen;
//! - `done`: it has exited with status 0.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use doorsill::platform::event_loop::on_thread;
use doorsill::platform::files::{self, login};

pub const MARK: &str = "DOORSILL_LOCK";
/// Stands for the ID until a locker has been picked.
const NO_LOCKER_YET: &str = "-";

#[derive(Debug, Default, Eq, PartialEq)]
pub struct Record {
    pub locker_id: Option<String>,
    pub is_later: bool,
    /// This run or an earlier one was up.
    pub has_held: bool,
    pub mark: Option<String>,
    pub locker: Option<u32>,
    pub keeper: Option<u32>,
    pub was_up: bool,
    pub is_done: bool,
    /// It exited with status 0 after it was up. One that exits before has failed, or gone into the
    /// background.
    pub has_unlocked: bool,
}

fn path() -> io::Result<PathBuf> {
    login::file_of_display("locked")
}

impl Record {
    /// `None` if there is no lock. An unreadable file means a lock whose locker is unknown.
    pub fn read() -> Option<Self> {
        match files::read_text(&path().ok()?) {
            Ok(text) => Some(Self::parse(&text)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(_) => Some(Self::default()),
        }
    }

    fn parse(text: &str) -> Self {
        let mut lines = text.lines();
        let mut record = Self {
            locker_id: lines
                .next()
                .filter(|id| *id != NO_LOCKER_YET)
                .map(str::to_owned),
            // A locker that an older Doorsill started empties the file as it unlocks.
            is_done: text.is_empty(),
            has_unlocked: text.is_empty(),
            ..Self::default()
        };
        for line in lines {
            match line.split_once(' ').unwrap_or((line, "")) {
                ("mark", mark) => record.mark = Some(mark.to_owned()),
                ("later", _) => record.is_later = true,
                ("held", _) => record.has_held = true,
                ("up", _) => (record.was_up, record.has_held) = (true, true),
                ("done", _) => (record.is_done, record.has_unlocked) = (true, record.was_up),
                (locker, keeper) => {
                    (record.locker, record.keeper) = (locker.parse().ok(), keeper.parse().ok())
                }
            }
        }
        record
    }
}

/// A new file each time, since the children of a dead locker may hold on to the old one.
fn replace(text: &str) -> io::Result<(PathBuf, File)> {
    let path = path()?;
    let draft = path.with_extension("draft");
    fs::write(&draft, text)?;
    let file = File::open(&draft)?;
    file.try_lock()?;
    fs::rename(draft, &path)?;
    Ok((path, file))
}

/// Notes that the screen is to be locked, before anything else is done about it.
pub fn note_decision(is_later: bool) {
    let later = if is_later { "later\n" } else { "" };
    if let Err(error) = replace(&format!("{NO_LOCKER_YET}\n{later}")) {
        let cause = files::cause(&error);
        tracing::warn!("a later daemon will not know of this lock: {cause}");
    }
}

/// The file stays under `flock` for as long as any process has the returned descriptor.
pub fn begin_run(locker_id: &str, mark: &str) -> io::Result<(PathBuf, File)> {
    let before = Record::read().unwrap_or_default();
    let later = if before.is_later { "later\n" } else { "" };
    let held = if before.has_held { "held\n" } else { "" };
    replace(&format!("{locker_id}\n{later}{held}mark {mark}\n"))
}

pub fn note_up() {
    let file = path().and_then(|path| File::options().append(true).open(path));
    let _ = file.and_then(|mut file| file.write_all(b"up\n"));
}

pub fn forget() {
    let _ = path().and_then(fs::remove_file);
}

/// Whether any process of the run still has the file.
pub fn is_held() -> bool {
    path()
        .and_then(File::open)
        .is_ok_and(|file| file.try_lock_shared().is_err())
}

pub async fn until_let_go() {
    if let Ok(file) = path().and_then(File::open) {
        let _ = on_thread(move || file.lock_shared()).await;
    }
}

#[cfg(test)]
mod tests {
    use super::Record;

    #[test]
    fn only_a_locker_that_was_up_and_is_done_has_unlocked() {
        let has_unlocked = |text| Record::parse(text).has_unlocked;
        assert!(has_unlocked("a.desktop\nmark 1\n20 19\nup\ndone\n"));
        for text in [
            "-\n",
            "a.desktop\nmark 1\n20 19\ndone\n",
            "a.desktop\nmark 1\nup\n20 19\n",
            "a.desktop\nmark 1\n20 19\ndone\nup\n",
        ] {
            assert!(!has_unlocked(text), "{text}");
        }
    }

    #[test]
    fn the_record_of_an_older_version_is_understood() {
        let running = Record::parse("a.desktop\n20\n");
        assert_eq!(running.locker_id.as_deref(), Some("a.desktop"));
        assert_eq!((running.locker, running.has_unlocked), (Some(20), false));
        assert!(Record::parse("").has_unlocked);
    }
}
