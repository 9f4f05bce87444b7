//! Ends a lock whose locker has gone. The compositor keeps such a lock until another client takes
//! it over.

use std::error::Error;
use std::io;
use std::time::Duration;

use glib::IOCondition;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_manager_v1::ExtSessionLockManagerV1;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_v1::{
    self, ExtSessionLockV1,
};

use super::socket::exchange;
use crate::platform::event_loop::{when_ready, within};

const ANSWER_LIMIT: Duration = Duration::from_secs(3);

#[derive(Default)]
struct State {
    is_ours: Option<bool>,
}

/// Succeeds if the screen is open afterwards. Where there is no session lock, a lock ends with its
/// locker.
pub async fn release() -> Result<(), Box<dyn Error>> {
    if super::is_x11() {
        return Ok(());
    }
    let connection = Connection::connect_to_env()?;
    let (globals, mut queue) = registry_queue_init(&connection)?;
    let handle = queue.handle();
    let Ok(locks) = globals.bind::<ExtSessionLockManagerV1, _, _>(&handle, 1..=1, ()) else {
        return Ok(());
    };
    let lock = locks.lock(&handle, ());
    let mut state = State::default();
    let answer = when_ready(&connection, IOCondition::IN, || {
        exchange(&mut queue, &mut state)?;
        state.is_ours.ok_or(io::ErrorKind::WouldBlock.into())
    });
    let is_ours = within(ANSWER_LIMIT, answer).await;
    if !is_ours.ok_or("the compositor did not answer")?? {
        return Err("the compositor does not hand the lock over".into());
    }
    lock.unlock_and_destroy();
    queue.roundtrip(&mut state)?;
    Ok(())
}

impl Dispatch<ExtSessionLockV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &ExtSessionLockV1,
        event: ext_session_lock_v1::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.is_ours = Some(matches!(event, ext_session_lock_v1::Event::Locked));
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for State {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(State: ExtSessionLockManagerV1);
