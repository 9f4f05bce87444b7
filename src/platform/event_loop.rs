//! Waiting on GLib's main loop, the only event loop in either program.

use std::future::{Future, poll_fn};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::sync::Mutex;
use std::task::{Context, Poll};
use std::time::Duration;

use glib::{ControlFlow, IOCondition, MainContext, Priority, Source};

use super::sync::lock;

/// Wakes a task when a descriptor is ready. Drop it before the descriptor closes.
#[derive(Default)]
pub struct Readiness(Mutex<Option<Source>>);

impl Readiness {
    /// Runs a non-blocking `operation`, and asks to be woken if it would block.
    pub fn poll<T>(
        &self,
        task: &Context<'_>,
        fd: BorrowedFd<'_>,
        condition: IOCondition,
        mut operation: impl FnMut() -> io::Result<T>,
    ) -> Poll<io::Result<T>> {
        loop {
            match operation() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => break,
                done => return Poll::Ready(done),
            }
        }
        let waker = task.waker().clone();
        let condition = condition | IOCondition::HUP | IOCondition::ERR;
        let wake = move |_, _| {
            waker.wake_by_ref();
            ControlFlow::Break
        };
        let source =
            glib_unix::fd_source_new(fd.as_raw_fd(), condition, None, Priority::DEFAULT, wake);
        source.attach(Some(&MainContext::ref_thread_default()));
        self.replace(Some(source));
        Poll::Pending
    }

    fn replace(&self, source: Option<Source>) {
        let old = std::mem::replace(&mut *lock(&self.0), source);
        if let Some(old) = old {
            old.destroy();
        }
    }
}

impl Drop for Readiness {
    fn drop(&mut self) {
        self.replace(None);
    }
}

/// Repeats a non-blocking `operation` on `fd` until it no longer would block.
pub async fn when_ready<T>(
    fd: impl AsFd,
    condition: IOCondition,
    mut operation: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    let readiness = Readiness::default();
    poll_fn(|task| readiness.poll(task, fd.as_fd(), condition, &mut operation)).await
}

/// The result of `work`, or `None` if `limit` passes first.
pub async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Option<T> {
    glib::future_with_timeout(limit, work).await.ok()
}

/// A task on the main loop that ends when this is dropped.
pub struct Job(glib::JoinHandle<()>);

impl Job {
    pub fn spawn(work: impl Future<Output = ()> + 'static) -> Self {
        Self(glib::spawn_future_local(work))
    }

    pub fn after(delay: Duration, action: impl FnOnce() + 'static) -> Self {
        Self::spawn(async move {
            glib::timeout_future(delay).await;
            action();
        })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// Does work that may wait for a disk, without holding up the loop.
pub async fn on_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    gio::spawn_blocking(work)
        .await
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
