//! Listens to fprintd's reader, beside the password.
//!
//! PAM's own module for it would hold up the password until the reader had timed out. While we have
//! claimed the reader, that module finds it busy and passes at once.

use std::time::{Duration, Instant};

use async_channel::{Receiver, Sender};
use doorsill::model::lock::{Event, Finger};
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::fprint::{self, DeviceProxy, ManagerProxy};
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::platform::event_loop::within;
use futures_lite::StreamExt;
use futures_lite::future::{or, pending};

use crate::report::{Report, Reports, warn};

/// A reader that is busy or has failed is tried again after each of these delays.
const RETRIES: [u64; 4] = [1, 2, 5, 15];
/// A reader that has worked for this long has its failures forgiven.
const RECOVERY: Duration = Duration::from_secs(60);
/// An unlock waits no longer than this for the reader to be given back.
const RELEASE_LIMIT: Duration = Duration::from_millis(300);
/// To fprintd, this stands for the user who calls.
const CALLER: &str = "";

/// It gives the reader back when it is dropped.
pub struct Fingerprint {
    permits: Sender<()>,
    stop: Sender<()>,
    task: glib::JoinHandle<()>,
}

impl Fingerprint {
    pub fn start(reports: Reports) -> Self {
        let (permits, permitted) = async_channel::bounded(1);
        let (stop, stopped) = async_channel::bounded(1);
        let task = glib::spawn_future_local(async move {
            let mut delays = RETRIES.into_iter();
            let (mut is_permitted, mut failed_at) = (false, Instant::now());
            while let Err(error) = serve(&mut is_permitted, &permitted, &stopped, &reports).await {
                warn(&format!("the fingerprint reader: {}", bus::cause(&error)));
                if std::mem::replace(&mut failed_at, Instant::now()).elapsed() > RECOVERY {
                    delays = RETRIES.into_iter();
                }
                let Some(delay) = delays.next().map(Duration::from_secs) else {
                    return;
                };
                if within(delay, stopped.recv()).await.is_some() {
                    return;
                }
            }
        });
        Self {
            permits,
            stop,
            task,
        }
    }

    /// Lets it read fingers until one is wrong. Call it again once that try has been counted.
    pub fn permit(&self) {
        let _ = self.permits.try_send(());
    }

    pub async fn finish(self) {
        self.stop.close();
        within(RELEASE_LIMIT, self.task).await;
    }
}

/// `None` without fprintd, a reader or an enrolled finger.
///
/// The reader is addressed by fprintd's unique name. Our claim does not hold for a restarted
/// fprintd, whose matches may be another user's.
async fn find_reader() -> Option<DeviceProxy<'static>> {
    let bus = bus::system().await.ok()?;
    let manager = ManagerProxy::new(&bus).await.ok()?;
    let path = manager.get_default_device().await.ok()?;
    let fprintd = Peer::find(&bus, fprint::NAME).await?;
    let reader: DeviceProxy<'_> = fprintd.proxy(&path).await.ok()?;
    let fingers = reader.list_enrolled_fingers(CALLER).await.ok()?;
    (!fingers.is_empty()).then_some(reader)
}

/// Ends well when it is stopped, or if there is nothing to listen to.
async fn serve(
    is_permitted: &mut bool,
    permitted: &Receiver<()>,
    stopped: &Receiver<()>,
    reports: &Reports,
) -> zbus::Result<()> {
    let Some(reader) = find_reader().await.filter(|_| !stopped.is_closed()) else {
        return Ok(());
    };
    let mut owners = reader.inner().receive_owner_changed().await?;
    reader.claim(CALLER).await?;
    let listening = async {
        loop {
            if !*is_permitted && permitted.recv().await.is_err() {
                return Ok(());
            }
            *is_permitted = true;
            *is_permitted = read_finger(&reader, reports).await? == Finger::Unclear;
        }
    };
    let interrupted = async {
        let gone = async {
            owners.next().await;
            Err(zbus::Error::Failure("fprintd has gone".into()))
        };
        or(async { stopped.recv().await.or(Ok(())) }, gone).await
    };
    let outcome = or(interrupted, listening).await;
    // Each fails harmlessly if there is nothing to end.
    let _ = reader.verify_stop().await;
    let _ = reader.release().await;
    reports.send(Report::Fingerprint(false)).await;
    outcome
}

/// One verification, from its start to its end.
async fn read_finger(reader: &DeviceProxy<'static>, reports: &Reports) -> zbus::Result<Finger> {
    // A new subscription each time, so that no result from before can count.
    let mut results = Subscription::of(reader.receive_verify_status().await?);
    reader.verify_start("any").await?;
    reports.send(Report::Fingerprint(true)).await;
    loop {
        let Some(signal) = results.next().await else {
            return pending().await;
        };
        let status = signal.args()?;
        let finger = match status.result {
            "verify-match" => Finger::Matched,
            "verify-no-match" => Finger::Missed,
            failure @ ("verify-disconnected" | "verify-unknown-error") => {
                return Err(zbus::Error::Failure(failure.into()));
            }
            _ => Finger::Unclear,
        };
        reports.send(Report::Gate(Event::Finger(finger))).await;
        if status.is_done || finger != Finger::Unclear {
            reader.verify_stop().await?;
            return Ok(finger);
        }
    }
}
