//! One run of a locker, which outlives the daemon.
//!
//! Only a parent learns an exit status. So a shell stands between us and the locker, and keeps a record that any
//! daemon can read: the file is emptied when the locker exits with status 0, and is under `flock` while either lives.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::pin::pin;
use std::time::{Duration, Instant};

use async_channel::Receiver;
use futures_lite::future::{or, pending};
use rustix::process::Signal;

use crate::daemon::post::Post;
use crate::launch::Error;
use crate::role::Happening;
use crate::system::display::lookout::Lookout;
use crate::system::event_loop::{on_thread, within};
use crate::system::process::{Exit, Lifetime, Spec};
use crate::system::readiness::ReadySocket;
use crate::system::{files, host, login};
use crate::tr;

/// A locker that has lived this long is taken to be up, where the compositor cannot show it.
const PATIENCE: Duration = Duration::from_secs(3);

/// What an earlier daemon of this login has left.
#[derive(Eq, PartialEq)]
pub enum Left {
    Nothing,
    /// The screen has been unlocked since, and logind does not know.
    Hint,
    /// With the locker's ID. It may have died since.
    Lock(String),
}

/// Its first line is the locker's ID, and its second the locker's process.
fn record() -> io::Result<PathBuf> {
    login::file_of_display("locked")
}

fn read_record() -> Option<String> {
    files::read_text(&record().ok()?).ok()
}

pub fn left_behind() -> Left {
    let Some(text) = read_record() else {
        return Left::Nothing;
    };
    match text.lines().next() {
        Some(id) => Left::Lock(id.to_owned()),
        None => {
            forget();
            Left::Hint
        }
    }
}

pub fn forget() {
    let _ = record().and_then(fs::remove_file);
}

/// A new file each time, since the children of a dead locker may hold on to the old one.
fn open_record(id: &str) -> io::Result<(PathBuf, File)> {
    let path = record()?;
    let draft = path.with_extension("draft");
    writeln!(File::create(&draft)?, "{id}")?;
    let file = File::open(&draft)?;
    file.try_lock()?;
    fs::rename(draft, &path)?;
    Ok((path, file))
}

/// The locker's words go by variables. So none is read as shell text, and `pkill -f` finds only the locker.
fn put_under_keeper(spec: &mut Spec, path: PathBuf, record: File) {
    let mut words = String::new();
    for (place, word) in spec.argv.drain(..).enumerate() {
        words += &format!(r#""$DOORSILL_WORD_{place}" "#);
        spec.env.push((format!("DOORSILL_WORD_{place}"), word));
    }
    let script = format!(r#"exec 3<&0; {words}<&3 3<&- & echo $! >>"$0"; wait $! && : >"$0""#);
    spec.argv = vec!["/bin/sh".into(), "-c".into(), script.into(), path.into()];
    spec.stdin = Some(record.into());
}

/// Waits until the keeper and the locker have both ended. True if the locker's status was 0.
async fn has_unlocked() -> bool {
    if let Ok(file) = record().and_then(File::open) {
        let _ = on_thread(move || file.lock_shared()).await;
    }
    read_record().is_some_and(|text| text.is_empty())
}

async fn signal_by_record(signal: Signal) {
    let pid = read_record().and_then(|text| text.lines().nth(1)?.parse().ok());
    if let Some(pid) = pid {
        host::signal(pid, signal).await;
    }
}

/// Runs beside a locker, and never ends.
async fn attend<T>(
    signals: Receiver<Signal>,
    send: impl AsyncFn(Signal),
    evidence: impl Future<Output = ()>,
) -> T {
    let passing_on = async {
        while let Ok(signal) = signals.recv().await {
            send(signal).await;
        }
    };
    futures_lite::future::zip(passing_on, evidence).await;
    pending().await
}

/// Reports when the lock is up: by the locker's own word, by the lookout's, or failing both by the clock.
async fn watch(lookout: Option<Lookout>, socket: Option<ReadySocket>, sightings: &Post<Happening>) {
    let started = Instant::now();
    let told = async {
        match &socket {
            Some(socket) if socket.ready().await.is_ok() => Happening::LockerUp,
            _ => pending().await,
        }
    };
    let seen = async {
        if let Some(lookout) = &lookout
            && within(PATIENCE, lookout.seen()).await == Some(Some(()))
        {
            let mut hidden = pin!(lookout.hidden());
            let is_hidden = match within(PATIENCE, &mut hidden).await {
                Some(in_time) => in_time,
                None => {
                    sightings.send(Happening::LockerLate);
                    hidden.await
                }
            };
            if is_hidden.is_some() {
                return Happening::Covered;
            }
        }
        glib::timeout_future(PATIENCE.saturating_sub(started.elapsed())).await;
        Happening::LockerUp
    };
    sightings.send(or(told, seen).await);
}

pub async fn adopt(signals: Receiver<Signal>, sightings: Post<Happening>) -> Result<Exit, String> {
    let ending = async {
        match has_unlocked().await {
            true => Ok(Exit::Code(0)),
            false => Err(tr!("it ended without unlocking")),
        }
    };
    or(
        ending,
        attend(signals, signal_by_record, watch(None, None, &sightings)),
    )
    .await
}

pub async fn run(
    id: &str,
    mut spec: Spec,
    notifies: bool,
    signals: Receiver<Signal>,
    sightings: Post<Happening>,
) -> Result<Exit, String> {
    // The record comes first: a daemon that dies from here on is followed by one that locks.
    let record = open_record(id);
    let program = spec.argv[0].to_string_lossy().into_owned();
    if host::find_program(&program, spec.folder.as_deref()).is_none() {
        return Err(Error::not_found(id, &program).to_string());
    }
    spec.lifetime = Lifetime::Own;
    let socket = notifies.then(ReadySocket::bind).and_then(Result::ok);
    if let Some(socket) = &socket {
        spec.env
            .push(("NOTIFY_SOCKET".into(), socket.address.clone()));
    }
    let is_kept = record.is_ok();
    match record {
        Ok((path, file)) => put_under_keeper(&mut spec, path, file),
        Err(error) => tracing::warn!(
            "a later daemon will not know of this lock: {}",
            files::cause(&error)
        ),
    }
    let lookout = Lookout::post().await;
    let process = host::start(spec)
        .await
        .map_err(|error| files::cause(&error))?;
    let send = async |signal| match is_kept {
        true => signal_by_record(signal).await,
        false => process.signaller.send(signal),
    };
    let ending = async {
        match process.exit.await {
            // That was the keeper, and the locker may live on.
            Exit::Signal(_) if is_kept && has_unlocked().await => Exit::Code(0),
            Exit::Code(status @ 129..=192) if is_kept => Exit::Signal(status - 128),
            exit => exit,
        }
    };
    Ok(or(
        ending,
        attend(signals, send, watch(lookout, socket, &sightings)),
    )
    .await)
}
