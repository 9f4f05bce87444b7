//! Whether the user is idle, and the monitors' power.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::time::Duration;

use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Proxy, delegate_noop};
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notification_v1::{
    self, ExtIdleNotificationV1,
};
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notifier_v1::ExtIdleNotifierV1;
use wayland_protocols_plasma::idle::client::org_kde_kwin_idle::OrgKdeKwinIdle;
use wayland_protocols_plasma::idle::client::org_kde_kwin_idle_timeout::{
    self, OrgKdeKwinIdleTimeout,
};
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1;
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_v1::{
    Mode, ZwlrOutputPowerV1,
};

use super::client::{Client, State};
use super::compositor::SESSION_LOCK;

/// The first version of ext-idle-notify that can count regardless of inhibitors.
const INPUT_ONLY: u32 = 2;

/// Both stop counting while a visible window inhibits idleness. sway before 1.8 has only KDE's.
enum Notifier {
    Ext(ExtIdleNotifierV1),
    Kde(OrgKdeKwinIdle),
}

enum Count {
    Ext(ExtIdleNotificationV1),
    Kde(OrgKdeKwinIdleTimeout),
}

pub struct Idle {
    client: &'static Client,
    notifier: Notifier,
    seat: WlSeat,
    power: Option<ZwlrOutputPowerManagerV1>,
    count: Cell<Option<Count>>,
    /// While the monitors are to be off: those that have been told.
    switched_off: RefCell<Option<Vec<WlOutput>>>,
}

impl Idle {
    /// A process needs only one.
    pub fn connect() -> Result<Self, Box<dyn Error>> {
        let client = Client::shared()?;
        let notifier = client
            .bind(1..=INPUT_ONLY)
            .map(Notifier::Ext)
            .or_else(|_| client.bind(1..=1).map(Notifier::Kde))
            .map_err(|_| "the compositor does not offer ext-idle-notify")?;
        let seat = client.state().seat.clone();
        Ok(Self {
            client,
            notifier,
            seat: seat.ok_or("the compositor has no seat")?,
            power: client.bind(1..=1).ok(),
            count: Cell::default(),
            switched_off: RefCell::default(),
        })
    }

    pub fn can_ignore_inhibitors(&self) -> bool {
        matches!(&self.notifier, Notifier::Ext(ext) if ext.version() >= INPUT_ONLY)
    }

    pub fn has_session_lock(&self) -> bool {
        self.client.offers(SESSION_LOCK).is_some()
    }

    pub fn can_switch_monitors(&self) -> bool {
        self.power.is_some()
    }

    /// Counts from now. `None` is never. Inhibitors are ignored only where that is possible.
    /// It waits for the compositor, so that no requests pile up while that is stopped.
    pub async fn count(&self, time: Option<Duration>, ignores_inhibitors: bool) {
        let handle = &self.client.handle;
        let start = |time: Duration| {
            let time = u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
            match &self.notifier {
                Notifier::Ext(ext) if ignores_inhibitors && self.can_ignore_inhibitors() => {
                    Count::Ext(ext.get_input_idle_notification(time, &self.seat, handle, ()))
                }
                Notifier::Ext(ext) => {
                    Count::Ext(ext.get_idle_notification(time, &self.seat, handle, ()))
                }
                Notifier::Kde(kde) => {
                    Count::Kde(kde.get_idle_timeout(&self.seat, time, handle, ()))
                }
            }
        };
        self.client.state().idleness.clear();
        self.count.set(time.map(start));
        self.client.sync().await;
    }

    /// Returns once the compositor has done it. `None` if the display has gone.
    pub async fn set_monitors(&self, on: bool) -> Option<()> {
        self.switched_off.replace((!on).then(Vec::new));
        if on {
            for (_, output) in self.client.state().outputs.named() {
                self.switch(&output.proxy, Mode::On);
            }
        }
        self.switch_off_the_rest(&self.client.state());
        self.client.sync().await
    }

    /// Some monitors reconnect as they fall asleep, and the compositor switches a new one on.
    fn switch_off_the_rest(&self, state: &State) {
        let Some(told) = &mut *self.switched_off.borrow_mut() else {
            return;
        };
        told.retain(Proxy::is_alive);
        for (_, output) in state.outputs.named() {
            if !told.contains(&output.proxy) {
                self.switch(&output.proxy, Mode::Off);
                told.push(output.proxy.clone());
            }
        }
    }

    /// Only one client at a time may hold an output's switch, so ours is let go at once.
    fn switch(&self, output: &WlOutput, mode: Mode) {
        if let Some(power) = &self.power {
            let switch = power.get_output_power(output, &self.client.handle, ());
            switch.set_mode(mode);
            switch.destroy();
            self.client.send_soon();
        }
    }

    /// Sends the requests so far, and waits until the user has become idle (true) or is back
    /// (false). `None` once the display has gone.
    pub async fn news(&self) -> Option<bool> {
        let next = |state: &mut State| {
            self.switch_off_the_rest(state);
            (!state.idleness.is_empty()).then(|| state.idleness.remove(0))
        };
        self.client.until(next).await
    }
}

impl Drop for Count {
    fn drop(&mut self) {
        match self {
            Self::Ext(count) => count.destroy(),
            Self::Kde(count) => count.release(),
        }
    }
}

on_event!(ExtIdleNotificationV1, (), |state, _, event, _| {
    state
        .idleness
        .push(matches!(event, ext_idle_notification_v1::Event::Idled));
});

on_event!(OrgKdeKwinIdleTimeout, (), |state, _, event, _| {
    state
        .idleness
        .push(matches!(event, org_kde_kwin_idle_timeout::Event::Idle));
});

delegate_noop!(State: ExtIdleNotifierV1);
delegate_noop!(State: OrgKdeKwinIdle);
delegate_noop!(State: ZwlrOutputPowerManagerV1);
delegate_noop!(State: ignore ZwlrOutputPowerV1);
