//! Signals that are always being read.
//!
//! zbus stops reading a connection while any of its streams is full, and then no reply arrives
//! either. So a task of its own empties the streams into a bounded queue, which forgets the oldest
//! signal if its owner falls behind.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use async_channel::{Receiver, Sender};
use futures_lite::stream::BoxedLocal;
use futures_lite::{Stream, StreamExt};
use zbus::Message;
use zbus::message::Sequence;

use crate::platform::event_loop::Job;

const MAX_QUEUED: usize = 1024;

/// What each signal means, with its place among the connection's messages.
type Source<T> = BoxedLocal<(Sequence, T)>;

/// The signals of one or more streams on one connection, in the order in which they arrived. It
/// ends with the connection.
pub struct Subscription<T> {
    new_sources: Sender<Source<T>>,
    heard: Pin<Box<Receiver<T>>>,
    _reading: Job,
}

impl<T: 'static> Default for Subscription<T> {
    fn default() -> Self {
        let (new_sources, added) = async_channel::unbounded();
        let (queue, heard) = async_channel::bounded(MAX_QUEUED);
        Self {
            new_sources,
            heard: Box::pin(heard),
            _reading: Job::spawn(read(added, queue)),
        }
    }
}

impl<T: 'static> Subscription<T> {
    /// Reads one stream, whose own order is all that matters.
    pub fn of(signals: impl Stream<Item = T> + 'static) -> Self {
        let subscription = Self::default();
        let source = signals.map(|signal| (Sequence::default(), signal));
        let _ = subscription.new_sources.try_send(source.boxed_local());
        subscription
    }

    /// `meaning` returns `None` for a signal that is of no interest.
    pub fn add(
        &self,
        signals: impl Stream<Item = Message> + 'static,
        meaning: impl Fn(Message) -> Option<T> + 'static,
    ) {
        let source =
            signals.filter_map(move |signal| Some((signal.recv_position(), meaning(signal)?)));
        let _ = self.new_sources.try_send(source.boxed_local());
    }
}

impl<T> Stream for Subscription<T> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Option<T>> {
        self.heard.as_mut().poll_next(task)
    }
}

async fn read<T>(added: Receiver<Source<T>>, queue: Sender<T>) {
    let mut added = pin!(added);
    let mut sources = Vec::new();
    poll_fn(|task| {
        while let Poll::Ready(Some(source)) = added.as_mut().poll_next(task) {
            sources.push(source);
        }
        let mut arrived = Vec::new();
        let mut outcome = Poll::Pending;
        for source in &mut sources {
            while let Poll::Ready(next) = source.as_mut().poll_next(task) {
                let Some(signal) = next else {
                    outcome = Poll::Ready(());
                    break;
                };
                arrived.push(signal);
            }
        }
        arrived.sort_by_key(|(place, _)| *place);
        for (_, meaning) in arrived {
            let _ = queue.force_send(meaning);
        }
        outcome
    })
    .await;
}
