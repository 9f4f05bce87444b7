//! The lock screen's end of its link to the daemon. It works without one, but then shows no battery
//! or player, and hears no gamepad.

use std::cell::RefCell;
use std::io;
use std::os::unix::net::UnixListener;
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::api::lock_link::{self, FromLock, LockStatus, ToLock};
use doorsill::platform::event_loop::{Job, when_ready};
use doorsill::platform::json_lines::JsonLines;
use futures_lite::future::{or, pending};
use glib::IOCondition;

use crate::report::{Report, Reports, warn};

/// The daemon hears of input at most this often, so it cannot count or time the keys.
const INPUT_PACE: Duration = Duration::from_millis(500);

pub struct Link {
    daemon: Rc<RefCell<Option<Rc<JsonLines>>>>,
    last_input: Option<Instant>,
    _serving: Job,
}

impl Link {
    /// Call it only with the lock granted. A second lock screen would take the first one's socket.
    pub fn open(reports: Reports) -> Self {
        let daemon = Rc::<RefCell<_>>::default();
        let (listener, current) = (listen(), daemon.clone());
        let _serving = Job::spawn(async move {
            let served = async { serve(&listener?, &current, &reports).await };
            if let Err(error) = served.await {
                warn(&format!("the daemon cannot reach the lock screen: {error}"));
            }
        });
        Self {
            daemon,
            last_input: None,
            _serving,
        }
    }

    pub fn report_input(&mut self) {
        if self
            .last_input
            .is_none_or(|last| last.elapsed() >= INPUT_PACE)
        {
            self.last_input = Some(Instant::now());
            self.send(&FromLock::Input);
        }
    }

    pub fn send(&self, message: &FromLock) {
        if let Some(daemon) = &*self.daemon.borrow() {
            daemon.send(message);
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let _ = lock_link::path().and_then(std::fs::remove_file);
    }
}

fn listen() -> io::Result<UnixListener> {
    let path = lock_link::path()?;
    // One that was killed has left its socket.
    let _ = std::fs::remove_file(&path);
    let listener = UnixListener::bind(path)?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

async fn accept(listener: &UnixListener) -> io::Result<Rc<JsonLines>> {
    loop {
        let (socket, _) = when_ready(listener, IOCondition::IN, || listener.accept()).await?;
        let link = JsonLines::new(socket)?;
        if link.own_users_peer().is_some() {
            return Ok(link.into());
        }
        futures_lite::future::yield_now().await;
    }
}

/// The newest connection is the daemon's, since one that hangs may be replaced before it has gone.
async fn serve(
    listener: &UnixListener,
    current: &RefCell<Option<Rc<JsonLines>>>,
    reports: &Reports,
) -> io::Result<()> {
    let mut daemon = accept(listener).await?;
    loop {
        current.replace(Some(daemon.clone()));
        let listening = async {
            while let Some(message) = daemon.receive().await {
                reports.send(Report::Daemon(message)).await;
            }
            current.take();
            let unknown = ToLock::Status(LockStatus::default());
            reports.send(Report::Daemon(unknown)).await;
            pending().await
        };
        daemon = or(accept(listener), listening).await?;
        futures_lite::future::yield_now().await;
    }
}
