//! How a part of the daemon reports to the event loop, without knowing the other parts.

use std::rc::Rc;
use std::time::{Duration, Instant};

use async_channel::Receiver;

use crate::system::event_loop::Job;

pub struct Post<T>(Rc<dyn Fn(T)>);

impl<T> Clone for Post<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: 'static> Post<T> {
    pub fn open() -> (Self, Receiver<T>) {
        let (sender, receiver) = async_channel::unbounded();
        // Sending fails only once the loop has ended.
        (
            Self(Rc::new(move |message| drop(sender.try_send(message)))),
            receiver,
        )
    }

    /// A post for one part, whose reports arrive here inside `wrap`.
    pub fn of<R>(&self, wrap: impl Fn(R) -> T + 'static) -> Post<R> {
        let post = self.clone();
        Post(Rc::new(move |report| post.send(wrap(report))))
    }

    pub fn send(&self, message: T) {
        self.0(message);
    }

    pub fn send_after(&self, delay: Duration, message: T) -> Job {
        let post = self.clone();
        Job::after(delay, move || post.send(message))
    }

    pub fn send_at(&self, time: Instant, message: T) -> Job {
        // GLib counts whole milliseconds, and waking early would find nothing due.
        let delay = time.saturating_duration_since(Instant::now()) + Duration::from_millis(2);
        self.send_after(delay, message)
    }

    pub fn send_result(&self, work: impl Future<Output = T> + 'static) {
        let post = self.clone();
        glib::spawn_future_local(async move { post.send(work.await) });
    }

    pub fn forward(self, from: Receiver<T>) -> Job {
        Job::spawn(async move {
            while let Ok(message) = from.recv().await {
                self.send(message);
            }
        })
    }
}
