//! Whether the user is idle, and the monitors' power.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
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

/// Whether a count has run out. `None` for the one whose news go to [`State::idleness`].
type RunOut = Option<Arc<AtomicBool>>;

/// A count of idle time, beside the one that blanks the screen.
pub struct Timer {
    client: &'static Client,
    has_run_out: Arc<AtomicBool>,
    _count: Count,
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
    /// Only one of a process may use [`Self::count`], and any may use [`Self::timer`].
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
        self.client.state().idleness.clear();
        self.count
            .set(time.map(|time| self.start(time, ignores_inhibitors, None)));
        self.client.sync().await;
    }

    /// Counts from now.
    pub fn timer(&self, time: Duration) -> Timer {
        let has_run_out = Arc::<AtomicBool>::default();
        Timer {
            client: self.client,
            _count: self.start(time, false, Some(has_run_out.clone())),
            has_run_out,
        }
    }

    fn start(&self, time: Duration, ignores_inhibitors: bool, run_out: RunOut) -> Count {
        let (seat, handle) = (&self.seat, &self.client.handle);
        let time = u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
        match &self.notifier {
            Notifier::Ext(ext) if ignores_inhibitors && self.can_ignore_inhibitors() => {
                Count::Ext(ext.get_input_idle_notification(time, seat, handle, run_out))
            }
            Notifier::Ext(ext) => {
                Count::Ext(ext.get_idle_notification(time, seat, handle, run_out))
            }
            Notifier::Kde(kde) => Count::Kde(kde.get_idle_timeout(seat, time, handle, run_out)),
        }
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

impl Timer {
    /// Waits until the user is idle, or is back. `None` once the display has gone.
    pub async fn until(&self, is_idle: bool) -> Option<()> {
        let is_so =
            |_: &mut State| (self.has_run_out.load(Ordering::Relaxed) == is_idle).then_some(());
        self.client.until(is_so).await
    }
}

fn note(state: &mut State, run_out: &RunOut, is_idle: bool) {
    match run_out {
        Some(has_run_out) => has_run_out.store(is_idle, Ordering::Relaxed),
        None => state.idleness.push(is_idle),
    }
}

on_event!(ExtIdleNotificationV1, RunOut, |state, _, event, run_out| {
    note(
        state,
        run_out,
        matches!(event, ext_idle_notification_v1::Event::Idled),
    );
});

on_event!(OrgKdeKwinIdleTimeout, RunOut, |state, _, event, run_out| {
    note(
        state,
        run_out,
        matches!(event, org_kde_kwin_idle_timeout::Event::Idle),
    );
});

delegate_noop!(State: ExtIdleNotifierV1);
delegate_noop!(State: OrgKdeKwinIdle);
delegate_noop!(State: ZwlrOutputPowerManagerV1);
delegate_noop!(State: ignore ZwlrOutputPowerV1);
