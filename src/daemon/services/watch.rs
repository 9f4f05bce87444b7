//! Follows one service on a bus. Any change that it signals has it read again, so nothing is polled
//! and nothing goes stale.

use std::cell::RefCell;
use std::future::pending;
use std::pin::pin;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use doorsill::model::RequestError;
use doorsill::platform::dbus::peer::{Peer, change_senders};
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::{Job, within};
use doorsill::tr;
use futures_lite::StreamExt;
use futures_lite::future::or;
use zbus::Connection;

use crate::daemon::post::Post;

/// A service that takes longer counts as absent, until it does answer.
pub const ANSWER_LIMIT: Duration = Duration::from_secs(3);
/// Signals come in bursts.
const GATHERING: Duration = Duration::from_millis(25);

/// Whoever waits for the next reading holds the other end, and hears it close.
type Waiter = Option<Sender<()>>;

/// Has a service read again.
#[derive(Clone)]
pub struct Refresher(Sender<Waiter>);

impl Refresher {
    pub fn ring(&self) {
        if self.0.is_empty() {
            let _ = self.0.try_send(None);
        }
    }

    /// Returns once a fresh reading has been posted, or is overdue.
    pub async fn ring_and_wait(&self) {
        let (waiter, done) = async_channel::bounded(1);
        let _ = self.0.try_send(Some(waiter));
        within(ANSWER_LIMIT, done.recv()).await;
    }
}

pub struct Watch {
    bus: Connection,
    name: String,
    pub refresher: Refresher,
    _job: Job,
}

impl Watch {
    /// Listens to the objects beneath `root`, if there is one, and else only to the service's
    /// coming and going.
    pub fn start<T: 'static>(
        bus: &Connection,
        (name, root): (&str, Option<&'static str>),
        read: impl AsyncFn(&Peer) -> zbus::Result<Option<T>> + 'static,
        post: Post<Option<T>>,
    ) -> Self {
        let (refresher, rung) = async_channel::unbounded();
        let refresher = Refresher(refresher);
        let (own_bus, own_name, own_bell) = (bus.clone(), name.to_owned(), refresher.clone());
        let job = Job::spawn(async move {
            let read = async || read(&Peer::find(&own_bus, &own_name).await?).await.ok()?;
            let listening = listen(&own_bus, &own_name, root, &own_bell);
            or(listening, keep_reading(&rung, read, &post)).await;
            post.send(None);
        });
        Self {
            bus: bus.clone(),
            name: name.to_owned(),
            refresher,
            _job: job,
        }
    }

    /// Makes a change, and returns once its effect has been read back.
    pub fn change<F: AsyncFnOnce(&Peer) -> Result<(), RequestError>>(
        &self,
        limit: Duration,
        change: F,
    ) -> impl Future<Output = Result<(), RequestError>> + use<F> {
        let (bus, name, refresher) = (self.bus.clone(), self.name.clone(), self.refresher.clone());
        async move {
            let peer = Peer::find(&bus, &name).await.ok_or_else(absent)?;
            let result = within(limit, change(&peer)).await;
            refresher.ring_and_wait().await;
            result.unwrap_or_else(|| Err(silent()))
        }
    }
}

/// Rings the bell for each change that the service itself signals.
async fn listen(bus: &Connection, name: &str, root: Option<&str>, refresher: &Refresher) {
    let Ok(owners) = broker::owner_changes(bus, name).await else {
        return;
    };
    let senders = match root {
        Some(root) => change_senders(bus, name, root).await,
        None => Ok(Subscription::default()),
    };
    let Ok(senders) = senders else { return };
    let owner = RefCell::new(broker::owner(bus, name).await.unwrap_or_default());
    refresher.ring();
    let restarts = owners.for_each(|(_, new)| {
        owner.replace(new);
        refresher.ring();
    });
    let changes = senders.filter(|sender| *sender == *owner.borrow());
    or(restarts, changes.for_each(|_| refresher.ring())).await;
}

async fn keep_reading<T: 'static>(
    rung: &Receiver<Waiter>,
    read: impl AsyncFn() -> Option<T>,
    post: &Post<Option<T>>,
) {
    while let Ok(first) = rung.recv().await {
        if first.is_none() {
            glib::timeout_future(GATHERING).await;
        }
        let _waiters: Vec<_> = std::iter::from_fn(|| rung.try_recv().ok()).collect();
        post.send(or_absent_meanwhile(read(), post).await);
    }
}

/// The result of `work`, however late. While it is late, the service is reported absent.
pub async fn or_absent_meanwhile<R, T: 'static>(
    work: impl Future<Output = R>,
    post: &Post<Option<T>>,
) -> R {
    let overdue = async {
        glib::timeout_future(ANSWER_LIMIT).await;
        post.send(None);
        pending().await
    };
    or(pin!(work), overdue).await
}

pub fn absent() -> RequestError {
    RequestError::Unsupported("the device or its service is not there")
}

pub fn silent() -> RequestError {
    RequestError::Failed(tr!("The system did not answer."))
}

pub fn refused(error: zbus::Error) -> RequestError {
    RequestError::Failed(tr!(
        "The system refused: {cause}",
        cause = doorsill::model::text::plain(&bus::cause(&error))
    ))
}
