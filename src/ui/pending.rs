//! A thread's result, which the main loop can await, or wait a moment for.

use std::sync::mpsc;
use std::time::Duration;

pub struct Pending<T> {
    result: mpsc::Receiver<T>,
    /// Closes when the result is there.
    done: async_channel::Receiver<()>,
}

impl<T: Send + 'static> Pending<T> {
    /// Also returns the function that delivers the result.
    pub fn new() -> (Self, impl FnOnce(T) + Send) {
        let (sender, result) = mpsc::channel();
        let (working, done) = async_channel::bounded(1);
        let deliver = move |value| {
            let _ = sender.send(value);
            drop(working);
        };
        (Self { result, done }, deliver)
    }

    pub fn spawn(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (pending, deliver) = Self::new();
        std::thread::spawn(move || deliver(work()));
        pending
    }

    /// The result, if it comes within `limit` and has not been taken.
    pub fn take(&self, limit: Duration) -> Option<T> {
        self.result.recv_timeout(limit).ok()
    }

    pub fn done(&self) -> impl Future<Output = ()> + use<T> {
        let done = self.done.clone();
        async move {
            let _ = done.recv().await;
        }
    }
}
