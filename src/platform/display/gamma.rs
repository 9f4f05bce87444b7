//! The monitors' colour ramps, through wlr-gamma-control.

use std::io::{self, Seek};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex};

use wayland_client::delegate_noop;
use wayland_protocols_wlr::gamma_control::v1::client::zwlr_gamma_control_manager_v1::ZwlrGammaControlManagerV1;
use wayland_protocols_wlr::gamma_control::v1::client::zwlr_gamma_control_v1::{
    Event, ZwlrGammaControlV1,
};

use super::client::{Client, State, layers};
use crate::platform::sync::lock;

const MAX_STEPS: u32 = 1 << 20;

/// The number of steps in a ramp. 0 once the control has failed, and `None` until it is known.
type Steps = Arc<Mutex<Option<u32>>>;

pub struct Gamma {
    client: &'static Client,
    manager: ZwlrGammaControlManagerV1,
}

/// One monitor's. Dropping it brings the usual colours back.
pub struct GammaControl {
    client: &'static Client,
    proxy: ZwlrGammaControlV1,
    steps: Steps,
}

impl Gamma {
    /// A process needs only one.
    pub fn connect() -> Option<Self> {
        let client = Client::shared().ok()?;
        let manager = client.bind(1..=1).ok()?;
        Some(Self { client, manager })
    }

    /// `None` if the monitor has no ramps, or another program has them.
    pub async fn take(&self, output: &str) -> Option<GammaControl> {
        let steps = Steps::default();
        let proxy = {
            let state = self.client.state();
            let (_, output) = state.outputs.named().find(|(name, _)| *name == output)?;
            self.manager
                .get_gamma_control(&output.proxy, &self.client.handle, steps.clone())
        };
        let control = GammaControl {
            client: self.client,
            proxy,
            steps,
        };
        self.client.until(|_| *lock(&control.steps)).await?;
        control.steps().map(|_| control)
    }
}

impl GammaControl {
    /// `None` once it has failed.
    pub fn steps(&self) -> Option<u32> {
        lock(&self.steps).filter(|steps| (1..=MAX_STEPS).contains(steps))
    }

    /// There must be three ramps of [`Self::steps`], or the compositor hangs up.
    pub fn set(&self, ramps: &[u16]) -> io::Result<()> {
        let bytes: Vec<_> = ramps.iter().flat_map(|step| step.to_ne_bytes()).collect();
        let mut file = layers::share(&bytes)?;
        file.rewind()?;
        self.proxy.set_gamma(file.as_fd());
        self.client.send_soon();
        Ok(())
    }
}

impl Drop for GammaControl {
    fn drop(&mut self) {
        self.proxy.destroy();
        self.client.send_soon();
    }
}

on_event!(ZwlrGammaControlV1, Steps, |_, _, event, steps| {
    *lock(steps) = Some(match event {
        Event::GammaSize { size } => size,
        _ => 0,
    });
});

delegate_noop!(State: ZwlrGammaControlManagerV1);
