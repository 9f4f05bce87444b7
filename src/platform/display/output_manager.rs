//! Sets the monitors up, through wlr-output-management.

use std::sync::{Arc, OnceLock};

use async_lock::Mutex;
use wayland_client::delegate_noop;
use wayland_client::protocol::wl_output::Transform;
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_configuration_head_v1::ZwlrOutputConfigurationHeadV1;
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_configuration_v1::{
    Event, ZwlrOutputConfigurationV1,
};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_manager_v1::ZwlrOutputManagerV1;

use super::client::heads::Head;
use super::client::{Client, State};
use crate::model::displays::{Monitor, Target};

/// A request is cancelled if a monitor changes while it is on its way. It is then made again.
const TRIES: u32 = 5;

pub struct OutputManager {
    client: &'static Client,
    proxy: ZwlrOutputManagerV1,
    /// Each request must start from the outcome of the one before.
    turn: Mutex<()>,
}

/// `None` stands for cancelled.
type Outcome = Arc<OnceLock<Option<bool>>>;

fn set_up(settings: &ZwlrOutputConfigurationHeadV1, head: &Head, target: &Target) {
    if let Some(mode) = target.mode {
        match head.modes.iter().find(|(_, own)| *own == mode) {
            Some((listed, _)) => settings.set_mode(listed),
            None => settings.set_custom_mode(mode.size.0, mode.size.1, mode.refresh),
        }
    }
    // A scale of 0 would be a protocol error.
    if let Some(percent @ 1..) = target.scale {
        settings.set_scale(f64::from(percent) / 100.0);
    }
    let flip = if head.monitor.is_flipped { 4 } else { 0 };
    if let Some(Ok(transform)) = target
        .rotation
        .map(|degrees| Transform::try_from(degrees / 90 % 4 + flip))
    {
        settings.set_transform(transform);
    }
    settings.set_position(target.position.0, target.position.1);
}

impl OutputManager {
    /// `None` where the compositor does not offer it. A process needs only one.
    pub fn connect() -> Option<Self> {
        let client = Client::shared().ok()?;
        let proxy = client.bind(1..=3).ok()?;
        if let Ok(locator) = client.bind(1..=2) {
            client.state().outputs.locate_with(locator, &client.handle);
        }
        Some(Self {
            proxy,
            client,
            turn: Mutex::new(()),
        })
    }

    /// `None` once the display has gone.
    pub async fn monitors(&self) -> Option<Vec<Monitor>> {
        self.client.sync().await?;
        self.client.until(|state| state.monitors()).await
    }

    /// Waits until they differ from those that are `known`.
    pub async fn changed(&self, known: &[Monitor]) -> Option<Vec<Monitor>> {
        let news = |state: &mut State| state.monitors().filter(|now| now != known);
        self.client.until(news).await?;
        // The compositor may have been in the middle of its description.
        self.monitors().await
    }

    /// Makes the monitors what `plan` makes of them, in their order. False if the compositor
    /// refuses, in which case nothing has changed.
    pub async fn apply<E>(
        &self,
        plan: impl Fn(&[Monitor]) -> Result<Vec<Monitor>, E>,
    ) -> Result<bool, E> {
        let _turn = self.turn.lock().await;
        for _ in 0..TRIES {
            self.monitors().await;
            let Some(before) = self.client.state().monitors() else {
                continue;
            };
            let after = plan(&before)?;
            if after == before {
                return Ok(true);
            }
            let outcome = self.request(&before, &after);
            if let Some(is_done) = self
                .client
                .until(|_| outcome.get().copied())
                .await
                .flatten()
            {
                return Ok(is_done);
            }
        }
        Ok(false)
    }

    fn request(&self, before: &[Monitor], after: &[Monitor]) -> Outcome {
        let (state, handle) = (self.client.state(), &self.client.handle);
        let outcome = Outcome::default();
        let serial = state.heads.serial.unwrap_or_default();
        let request = self
            .proxy
            .create_configuration(serial, handle, outcome.clone());
        for (head, (before, after)) in state.heads.list.iter().zip(before.iter().zip(after)) {
            let target = Target::between(before, after);
            match target.is_on {
                true => set_up(&request.enable_head(&head.proxy, handle, ()), head, &target),
                false => request.disable_head(&head.proxy),
            }
        }
        request.apply();
        outcome
    }
}

on_event!(
    ZwlrOutputConfigurationV1,
    Outcome,
    |_, request, event, outcome| {
        let _ = outcome.set(match event {
            Event::Cancelled => None,
            event => Some(matches!(event, Event::Succeeded)),
        });
        request.destroy();
    }
);

delegate_noop!(State: ZwlrOutputConfigurationHeadV1);
