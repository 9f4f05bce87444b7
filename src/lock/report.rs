//! How the lock screen's tasks report to its event loop, and how it writes to the log.

use std::io::Write;
use std::time::Duration;

use doorsill::api::lock_link::ToLock;
use doorsill::model::lock::{Event, Input};
use doorsill::platform::event_loop::Job;

/// A task with more to report waits, so no other program can make the queue grow.
const MAX_QUEUED: usize = 16;

pub enum Report {
    Gate(Event),
    /// From a screen reader, or from a key that is held.
    Input(Input),
    Daemon(ToLock),
    /// Whether the fingerprint reader is waiting for a finger.
    Fingerprint(bool),
    /// The gate's count of tries is now that on disk.
    TriesSaved,
    /// The lock is on a monitor, or has had its time to get there.
    Up,
    UserName(String),
    CanSwitchUser,
    /// A screen reader has started, and wants to be told everything.
    ReaderCame,
    /// Nothing has been typed for a while.
    LeftAlone,
    /// Something that is drawn has changed, such as the time.
    Redraw,
}

#[derive(Clone)]
pub struct Reports(async_channel::Sender<Report>);

impl Reports {
    pub fn open() -> (Self, async_channel::Receiver<Report>) {
        let (sender, receiver) = async_channel::bounded(MAX_QUEUED);
        (Self(sender), receiver)
    }

    pub async fn send(&self, report: Report) {
        // It fails only once the loop has ended.
        let _ = self.0.send(report).await;
    }

    /// For another thread, which must not wait. The report is lost if the queue is full.
    pub fn offer(&self, report: Report) {
        let _ = self.0.try_send(report);
    }

    pub fn send_after(&self, delay: Duration, report: Report) -> Job {
        let reports = self.clone();
        Job::spawn(async move {
            glib::timeout_future(delay).await;
            reports.send(report).await;
        })
    }
}

/// Unlike `eprintln!`, it does not panic when the log has gone.
pub fn warn(sentence: &str) {
    let _ = writeln!(std::io::stderr(), "doorsill-lock: {sentence}");
}
