//! Whether the user is idle, and the monitors' power, on a connection of their own.

use std::cell::RefCell;
use std::error::Error;
use std::io;
use std::time::Duration;

use glib::IOCondition;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_dispatch, delegate_noop,
};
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

use super::compositor;
use super::outputs::Outputs;
use super::socket::exchange;
use crate::platform::event_loop::when_ready;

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
    connection: Connection,
    queue: RefCell<(EventQueue<State>, State)>,
    handle: QueueHandle<State>,
    notifier: Notifier,
    seat: WlSeat,
    power: Option<ZwlrOutputPowerManagerV1>,
    has_session_lock: bool,
}

#[derive(Default)]
struct State {
    outputs: Outputs,
    count: Option<Count>,
    /// Each change not yet passed on: true for idle.
    news: Vec<bool>,
    /// While the monitors are to be off: those that have been told.
    switched_off: Option<Vec<WlOutput>>,
}

impl Idle {
    pub fn connect() -> Result<Self, Box<dyn Error>> {
        let connection = Connection::connect_to_env()?;
        let (globals, mut queue) = registry_queue_init(&connection)?;
        let handle = queue.handle();
        let notifier = match globals.bind(&handle, 1..=INPUT_ONLY, ()) {
            Ok(notifier) => Notifier::Ext(notifier),
            Err(_) => Notifier::Kde(
                globals
                    .bind(&handle, 1..=1, ())
                    .map_err(|_| "the compositor does not offer ext-idle-notify")?,
            ),
        };
        let mut state = State {
            outputs: Outputs::among(&globals, &handle),
            ..State::default()
        };
        queue.roundtrip(&mut state)?;
        Ok(Self {
            notifier,
            seat: globals.bind(&handle, 1..=1, ())?,
            power: globals.bind(&handle, 1..=1, ()).ok(),
            has_session_lock: compositor::has_session_lock(&globals),
            queue: (queue, state).into(),
            handle,
            connection,
        })
    }

    pub fn can_ignore_inhibitors(&self) -> bool {
        matches!(&self.notifier, Notifier::Ext(ext) if ext.version() >= INPUT_ONLY)
    }

    pub fn has_session_lock(&self) -> bool {
        self.has_session_lock
    }

    pub fn can_switch_monitors(&self) -> bool {
        self.power.is_some()
    }

    /// Counts from now. `None` is never. Inhibitors are ignored only where that is possible.
    pub fn count(&self, time: Option<Duration>, ignores_inhibitors: bool) {
        let start = |time: Duration| {
            let time = u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
            match &self.notifier {
                Notifier::Ext(ext) if ignores_inhibitors && self.can_ignore_inhibitors() => {
                    Count::Ext(ext.get_input_idle_notification(time, &self.seat, &self.handle, ()))
                }
                Notifier::Ext(ext) => {
                    Count::Ext(ext.get_idle_notification(time, &self.seat, &self.handle, ()))
                }
                Notifier::Kde(kde) => {
                    Count::Kde(kde.get_idle_timeout(&self.seat, time, &self.handle, ()))
                }
            }
        };
        let state = &mut self.queue.borrow_mut().1;
        state.news.clear();
        state.count = time.map(start);
    }

    /// Returns once the compositor has done it.
    pub fn set_monitors(&self, on: bool) {
        let (queue, state) = &mut *self.queue.borrow_mut();
        state.switched_off = (!on).then(Vec::new);
        if on {
            for (_, output) in state.outputs.named() {
                self.switch(&output.proxy, Mode::On);
            }
        }
        self.switch_off_the_rest(state);
        // A lost display is noticed by whoever waits for news.
        let _ = queue.roundtrip(state);
    }

    /// Some monitors reconnect as they fall asleep, and the compositor switches a new one on.
    fn switch_off_the_rest(&self, state: &mut State) {
        let Some(told) = &mut state.switched_off else {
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
            let switch = power.get_output_power(output, &self.handle, ());
            switch.set_mode(mode);
            switch.destroy();
        }
    }

    /// Sends the requests so far, and waits until the user has become idle (true) or is back
    /// (false).
    pub async fn news(&self) -> io::Result<bool> {
        when_ready(&self.connection, IOCondition::IN, || {
            let (queue, state) = &mut *self.queue.borrow_mut();
            exchange(queue, state)?;
            self.switch_off_the_rest(state);
            exchange(queue, state)?;
            if state.news.is_empty() {
                Err(io::ErrorKind::WouldBlock.into())
            } else {
                Ok(state.news.remove(0))
            }
        })
        .await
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

impl Dispatch<WlRegistry, GlobalListContents> for State {
    fn event(
        state: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        state.outputs.follow(registry, event, queue);
    }
}

impl Dispatch<ExtIdleNotificationV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &ExtIdleNotificationV1,
        event: ext_idle_notification_v1::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state
            .news
            .push(matches!(event, ext_idle_notification_v1::Event::Idled));
    }
}

impl Dispatch<OrgKdeKwinIdleTimeout, ()> for State {
    fn event(
        state: &mut Self,
        _: &OrgKdeKwinIdleTimeout,
        event: org_kde_kwin_idle_timeout::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state
            .news
            .push(matches!(event, org_kde_kwin_idle_timeout::Event::Idle));
    }
}

delegate_noop!(State: ExtIdleNotifierV1);
delegate_noop!(State: OrgKdeKwinIdle);
delegate_noop!(State: ZwlrOutputPowerManagerV1);
delegate_noop!(State: ignore ZwlrOutputPowerV1);
delegate_noop!(State: ignore WlSeat);
delegate_dispatch!(State: [WlOutput: ()] => Outputs);

impl AsMut<Outputs> for State {
    fn as_mut(&mut self) -> &mut Outputs {
        &mut self.outputs
    }
}
