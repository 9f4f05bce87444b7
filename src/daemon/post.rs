//! How a part of the daemon reports to the event loop, without knowing the other parts.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use async_channel::{Receiver, Sender};
use doorsill::platform::event_loop::Job;
use futures_lite::future::or;

/// It is dropped when the loop takes the message that it came with.
type Receipt = Option<Sender<()>>;

pub struct Post<T>(Rc<dyn Fn(T, Receipt)>);

/// The loop's end. It has two queues, so that the lock never waits behind other messages.
pub struct Inbox<T> {
    ordinary: Receiver<(T, Receipt)>,
    urgent: Receiver<(T, Receipt)>,
    urgent_post: Post<T>,
    is_ordinary_next: Cell<bool>,
}

impl<T: 'static> Inbox<T> {
    /// Its messages overtake those of the ordinary post.
    pub fn urgent_post(&self) -> &Post<T> {
        &self.urgent_post
    }

    /// The two queues take turns, so that neither can starve the other. `None` once all ordinary
    /// posts have gone.
    pub async fn next(&self) -> Option<T> {
        let urgent = async { (self.urgent.recv().await, true) };
        let ordinary = async { (self.ordinary.recv().await, false) };
        let (message, was_urgent) = match self.is_ordinary_next.get() {
            true => or(ordinary, urgent).await,
            false => or(urgent, ordinary).await,
        };
        self.is_ordinary_next.set(was_urgent);
        message.ok().map(|(message, _receipt)| message)
    }
}

impl<T> Clone for Post<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: 'static> Post<T> {
    pub fn open() -> (Self, Inbox<T>) {
        let [(post, ordinary), (urgent_post, urgent)] = [(); 2].map(|()| {
            let (sender, receiver) = async_channel::unbounded();
            // Sending fails only once the loop has ended.
            let send = move |message, receipt| drop(sender.try_send((message, receipt)));
            (Self(Rc::new(send)), receiver)
        });
        let inbox = Inbox {
            ordinary,
            urgent,
            urgent_post,
            is_ordinary_next: Cell::new(false),
        };
        (post, inbox)
    }

    /// A post for one part, whose reports arrive here inside `wrap`.
    pub fn of<R>(&self, wrap: impl Fn(R) -> T + 'static) -> Post<R> {
        let post = self.clone();
        Post(Rc::new(move |report, receipt| {
            post.0(wrap(report), receipt)
        }))
    }

    /// For what happens at our own pace. Where another program sets the pace, use
    /// [`Self::hand_over`].
    pub fn send(&self, message: T) {
        self.0(message, None);
    }

    /// Sends, and waits until the loop has taken the message. So the sender has only one in the
    /// queue at a time.
    pub async fn hand_over(&self, message: T) {
        let (receipt, taken) = async_channel::bounded(1);
        self.0(message, Some(receipt));
        let _ = taken.recv().await;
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
                self.hand_over(message).await;
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use futures_lite::future::{block_on, poll_once};

    use super::*;

    #[test]
    fn an_urgent_message_overtakes_a_crowd_and_starves_none() {
        let (post, inbox) = Post::open();
        (1..=1000).for_each(|number| post.send(number));
        for number in [-1, -2] {
            inbox.urgent_post().send(number);
        }
        let first = [(); 4].map(|()| block_on(inbox.next()).unwrap());
        assert_eq!(first, [-1, 1, -2, 2]);
    }

    #[test]
    fn a_sender_that_hands_over_waits_until_its_message_is_taken() {
        let (post, inbox) = Post::open();
        let mut handing = Box::pin(post.hand_over("news"));
        assert_eq!(block_on(poll_once(&mut handing)), None);
        assert_eq!(block_on(inbox.next()), Some("news"));
        assert_eq!(block_on(poll_once(&mut handing)), Some(()));
    }
}
