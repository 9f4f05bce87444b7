//! One run of a locker, which outlives the daemon.
//!
//! Only a parent learns an exit status. So a shell, the keeper, stands between us and the locker,
//! and writes the outcome into a record that any daemon can read.

use std::cell::Cell;
use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use async_channel::Receiver;
use doorsill::model::RequestError;
use doorsill::model::role::GuardEvent;
use doorsill::model::supervision::{Exit, STOP_LIMIT};
use doorsill::platform::display::lock_probe::LockProbe;
use doorsill::platform::event_loop::within;
use doorsill::platform::files;
use doorsill::platform::process::readiness::ReadySocket;
use doorsill::platform::process::{Lifetime, Spec, host};
use doorsill::tr;
use futures_lite::future::{or, pending, zip};
use rustix::process::Signal;

use super::locker_processes;
use super::record::{self, Record};
use crate::daemon::post::Post;

/// A locker that has lived this long is taken to be up, where the compositor cannot show it.
const PATIENCE: Duration = Duration::from_secs(3);
/// A screen that has been unlocked is drawn again within this time.
const REDRAWING: Duration = Duration::from_secs(1);
/// A program that a script has put into the background is loaded within this time.
const LOADING: Duration = Duration::from_millis(300);

/// The command is passed in variables, so no shell parses it and `pkill -f` finds only the locker.
fn put_under_keeper(spec: &mut Spec, path: PathBuf, record: File) {
    let mut words = String::new();
    for (place, word) in spec.argv.drain(..).enumerate() {
        words += &format!(r#""$DOORSILL_WORD_{place}" "#);
        spec.env.push((format!("DOORSILL_WORD_{place}"), word));
    }
    let script = format!(
        r#"exec 3<&0; {words}<&3 3<&- & trap '' USR1; echo $! $$ >>"$0"; wait $! || exit; echo done >>"$0"; exit 0"#
    );
    spec.argv = vec!["/bin/sh".into(), "-c".into(), script.into(), path.into()];
    spec.stdin = Some(record.into());
}

/// Waits until the keeper and the locker have both ended. True if the locker's status was 0.
async fn has_ended_well() -> bool {
    record::until_let_go().await;
    Record::read().is_some_and(|record| record.is_done)
}

fn ended_without_unlocking() -> Result<Exit, String> {
    Err(tr!("it ended without unlocking"))
}

/// Passes signals on to a locker until its `ending`. One that was told to go has not ended while
/// any part of it lives.
async fn attend(
    ending: impl Future<Output = Result<Exit, String>>,
    signals: Receiver<Signal>,
    send: impl AsyncFn(Signal),
    evidence: impl Future<Output = ()>,
) -> Result<Exit, String> {
    let last_signal = Cell::new(None);
    let passing_on = async {
        while let Ok(signal) = signals.recv().await {
            last_signal.set(Some(signal));
            send(signal).await;
        }
    };
    let meanwhile = async {
        zip(passing_on, evidence).await;
        pending().await
    };
    let whole_ending = async {
        let exit = ending.await;
        if last_signal.get().is_some() {
            // The supervisor kills what is left after `STOP_LIMIT`.
            within(2 * STOP_LIMIT, locker_processes::until_all_have_ended()).await;
        }
        match last_signal.get() {
            Some(Signal::KILL) => Ok(Exit::Signal(libc::SIGKILL)),
            _ => exit,
        }
    };
    // In this order, a sign that the locker was up is not lost to its end.
    or(meanwhile, whole_ending).await
}

/// Returns how it is known that the lock is up: by the locker's own word, by the probe's, or
/// failing both by the clock.
async fn until_up(
    probe: Option<&LockProbe>,
    socket: Option<ReadySocket>,
    guard_events: &Post<GuardEvent>,
) -> GuardEvent {
    let told = async {
        match &socket {
            Some(socket) if socket.ready().await.is_ok() => GuardEvent::LockerUp,
            _ => pending().await,
        }
    };
    let seen = async {
        let Some(probe) = probe else {
            glib::timeout_future(PATIENCE).await;
            return GuardEvent::LockerUp;
        };
        if !probe.was_drawn() && probe.is_drawn_within(PATIENCE).await == Some(false) {
            return GuardEvent::LockerUp;
        }
        let late = async {
            glib::timeout_future(PATIENCE).await;
            guard_events.send(GuardEvent::LockerLate);
            pending().await
        };
        match or(probe.hidden(), late).await {
            Some(()) => GuardEvent::Covered,
            None => pending().await,
        }
    };
    or(told, seen).await
}

/// Looks after the locker that an earlier daemon started.
pub async fn adopt(
    signals: Receiver<Signal>,
    guard_events: Post<GuardEvent>,
) -> Result<Exit, String> {
    let ending = async {
        record::until_let_go().await;
        match Record::read().unwrap_or_default() {
            record if record.has_unlocked => Ok(Exit::Code(0)),
            // It went into the background.
            record if record.is_done => {
                locker_processes::until_none_can_draw().await;
                match LockProbe::post().await {
                    Some(probe) => until_background_ends(Some(&probe)).await,
                    None => ended_without_unlocking(),
                }
            }
            _ => ended_without_unlocking(),
        }
    };
    let evidence = async {
        let was_up = Record::read().is_some_and(|record| record.was_up);
        guard_events.send(match was_up && is_in_background().await {
            true => GuardEvent::LockerUp,
            false => until_up(None, None, &guard_events).await,
        });
    };
    attend(ending, signals, locker_processes::signal, evidence).await
}

/// Whether anything is left of the run that may be the locker.
async fn is_in_background() -> bool {
    record::is_held() || locker_processes::can_draw().await
}

/// A locker that has gone into the background tells nobody its status. Only the compositor can show
/// that it crashed.
async fn until_background_ends(probe: Option<&LockProbe>) -> Result<Exit, String> {
    record::until_let_go().await;
    locker_processes::until_none_can_draw().await;
    match probe {
        Some(probe) if probe.is_drawn_within(REDRAWING).await != Some(true) => {
            ended_without_unlocking()
        }
        _ => Ok(Exit::Code(0)),
    }
}

/// A locker that was up has exited with status 0. It may have been a script that leaves the real
/// one running.
async fn until_uncovered(probe: &LockProbe) -> Result<Exit, String> {
    let drawn = async {
        while probe.is_drawn_within(REDRAWING).await != Some(true) {
            glib::timeout_future(REDRAWING).await;
        }
        Ok(Exit::Code(0))
    };
    let all_gone = async {
        match is_in_background().await {
            true => until_background_ends(Some(probe)).await,
            false => Ok(Exit::Code(0)),
        }
    };
    or(drawn, all_gone).await
}

pub async fn run(
    id: &str,
    mut spec: Spec,
    notifies: bool,
    signals: Receiver<Signal>,
    guard_events: Post<GuardEvent>,
) -> Result<Exit, String> {
    let mark = format!("{:08x}{:08x}", glib::random_int(), glib::random_int());
    let record = record::begin_run(id, &mark);
    let program = spec.argv[0].to_string_lossy().into_owned();
    if host::find_program(&program, spec.folder.as_deref()).is_none() {
        return Err(RequestError::not_found(id, &program).to_string());
    }
    spec.lifetime = Lifetime::Own;
    spec.env.push((record::MARK.into(), mark.into()));
    let socket = notifies.then(ReadySocket::bind).and_then(Result::ok);
    let socket = socket.filter(ReadySocket::is_private);
    if let Some(socket) = &socket {
        spec.env
            .push(("NOTIFY_SOCKET".into(), socket.address.clone()));
    }
    let is_kept = record.is_ok();
    if let Ok((path, file)) = record {
        put_under_keeper(&mut spec, path, file);
    }
    let probe = LockProbe::post().await;
    let process = host::start(spec)
        .await
        .map_err(|error| files::cause(&error))?;
    let send = async |signal| match is_kept {
        true => locker_processes::signal(signal).await,
        false => process.signaller.send(signal),
    };
    let was_up = Cell::new(false);
    // Meanwhile no clock may make a lock of a locker that has gone.
    let is_searching = Cell::new(false);
    let evidence = async {
        let sign = until_up(probe.as_ref(), socket, &guard_events).await;
        while is_searching.get() {
            glib::timeout_future(LOADING).await;
        }
        guard_events.send(sign);
        was_up.set(true);
    };
    let has_left_a_locker = async || {
        is_searching.set(true);
        if !record::is_held() {
            glib::timeout_future(LOADING).await;
        }
        let has_left_one = is_in_background().await;
        is_searching.set(!has_left_one);
        has_left_one
    };
    let ending = async {
        Ok(match process.exit.await {
            Exit::Code(0) if is_kept => match (was_up.get(), &probe) {
                (true, Some(probe)) => until_uncovered(probe).await?,
                (false, _) if has_left_a_locker().await => {
                    until_background_ends(probe.as_ref()).await?
                }
                _ => Exit::Code(0),
            },
            // That was the keeper, and the locker may live on.
            Exit::Signal(_) if is_kept && has_ended_well().await => Exit::Code(0),
            Exit::Code(status @ 129..=192) if is_kept => Exit::Signal(status - 128),
            exit => exit,
        })
    };
    attend(ending, signals, send, evidence).await
}
