//! Ends a lock whose locker has gone. The compositor keeps it until another client takes it over.
//!
//! This needs a short connection of its own. A request to lock cannot be withdrawn safely: the
//! compositor may grant it at that moment, and destroying a granted lock is a protocol error. Only
//! hanging up leaves the lock to the next locker.

use std::error::Error;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_lite::future::or;
use wayland_client::delegate_noop;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_manager_v1::ExtSessionLockManagerV1;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_v1::{
    self, ExtSessionLockV1,
};

use super::client::{Client, State};
use crate::platform::event_loop::within;

const ANSWER_LIMIT: Duration = Duration::from_secs(3);

/// Succeeds if the screen is open afterwards. Without ext-session-lock, it is open already.
pub async fn release() -> Result<(), Box<dyn Error>> {
    if super::is_x11() {
        return Ok(());
    }
    let client = Client::separate()?;
    let serving = async {
        client.serve().await;
        Err("the display has gone".into())
    };
    or(take_over_and_unlock(&client), serving).await
}

async fn take_over_and_unlock(client: &Client) -> Result<(), Box<dyn Error>> {
    const SILENT: &str = "the compositor did not answer";
    within(ANSWER_LIMIT, client.sync())
        .await
        .flatten()
        .ok_or(SILENT)?;
    let Ok(locks) = client.bind::<ExtSessionLockManagerV1>(1..=1) else {
        return Ok(());
    };
    let is_ours = Arc::new(OnceLock::<bool>::new());
    let lock = locks.lock(&client.handle, is_ours.clone());
    let answer = within(ANSWER_LIMIT, client.until(|_| is_ours.get().copied())).await;
    if !answer.flatten().ok_or(SILENT)? {
        return Err("the compositor does not hand the lock over".into());
    }
    lock.unlock_and_destroy();
    Ok(client.sync().await.ok_or(SILENT)?)
}

on_event!(
    ExtSessionLockV1,
    Arc<OnceLock<bool>>,
    |_, _, event, is_ours| {
        let _ = is_ours.set(matches!(event, ext_session_lock_v1::Event::Locked));
    }
);

delegate_noop!(State: ExtSessionLockManagerV1);
