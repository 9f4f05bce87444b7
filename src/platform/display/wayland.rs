//! The daemon's view of a Wayland compositor: what it offers, its outputs and its windows.

use std::error::Error;
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_lite::future::{or, pending};
use wayland_client::{Connection, delegate_noop};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_token_v1::{
    self, XdgActivationTokenV1,
};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;

use super::client::layers::Listening;
use super::client::toplevels::{ExtList, Manager};
use super::client::{Client, State};
use super::compositor::SESSION_LOCK;
use super::screencopy::Screencopy;
use super::socket::peer_pid;
use super::sway::Sway;
use super::{
    Abilities, Backend, Compositor, Display, Family, Publisher, Snapshot, WindowList, WindowRequest,
};
use crate::platform::event_loop::within;

/// A launch waits this long for its token, and then does without.
const TOKEN_LIMIT: Duration = Duration::from_secs(1);

pub struct Wayland {
    pub client: &'static Client,
    activation: Option<XdgActivationV1>,
    pub screencopy: Option<Screencopy>,
    pub is_sway: bool,
}

pub fn connect() -> Result<Display, Box<dyn Error>> {
    let client = Client::shared()?;
    let windows = if client.bind::<Manager>(1..=3).is_ok() {
        WindowList::Full
    } else if client.bind::<ExtList>(1..=1).is_ok() {
        WindowList::NamesOnly
    } else {
        WindowList::Absent
    };
    let sway = Sway::connect(&client.connection);
    let interfaces: Vec<_> = client
        .state()
        .globals
        .iter()
        .map(|global| global.0.clone())
        .collect();
    let family = if sway.is_some() {
        Family::Sway
    } else {
        Family::of(&program_behind(&client.connection), &interfaces)
    };
    // labwc tells every client of the layout and the modifiers, and not only the one with the keyboard.
    if family == Family::Labwc {
        client.state().listen(Listening::Keyboard, &client.handle);
    }
    let has = |wanted: &str| interfaces.iter().any(|interface| interface == wanted);
    // KWin would be started again by its wrapper, and a stranger's socket may be systemd's.
    let exits_on_request = !matches!(family, Family::Kwin | Family::Cosmic | Family::Other);
    let abilities = Abilities {
        session_lock: has(SESSION_LOCK),
        idle: has("ext_idle_notifier_v1") || has("org_kde_kwin_idle"),
        monitor_power: has("zwlr_output_power_manager_v1"),
        screencopy: has("zwlr_screencopy_manager_v1"),
        pid: peer_pid(&client.connection)
            .filter(|_| exits_on_request)
            .map(i32::cast_unsigned),
    };
    let compositor = Compositor {
        family,
        layer_shell: client.offers("zwlr_layer_shell_v1").unwrap_or(0),
        windows,
    };
    let backend = Backend::Wayland(Wayland {
        client,
        activation: client.bind(1..=1).ok(),
        screencopy: Screencopy::bind(client),
        is_sway: family == Family::Sway,
    });
    let (display, publisher) =
        Display::new(backend, client.connection.as_fd(), compositor, abilities)?;
    glib::spawn_future_local(follow(client, sway, compositor, publisher));
    Ok(display)
}

fn program_behind(connection: &Connection) -> String {
    let pid = peer_pid(connection).unwrap_or_default();
    std::fs::read_to_string(format!("/proc/{pid}/comm")).unwrap_or_default()
}

/// Publishes a snapshot after each change, until the display has gone.
async fn follow(
    client: &Client,
    mut sway: Option<Sway>,
    compositor: Compositor,
    publisher: Publisher,
) -> Option<()> {
    client.sync().await?;
    loop {
        let (events, mut snapshot) = {
            let state = client.state();
            let snapshot = Snapshot {
                outputs: state
                    .outputs
                    .named()
                    .map(|(name, _)| name.to_owned())
                    .collect(),
                windows: (compositor.windows != WindowList::Absent)
                    .then(|| state.toplevels.windows()),
                workspace: None,
                seat: state.surfaces.devices.seat(),
                size: state.outputs.largest_size(),
                keyboard_layout: state
                    .surfaces
                    .devices
                    .keyboard_layout()
                    .filter(|_| compositor.family == Family::Labwc),
                is_super_down: state.surfaces.devices.is_super_down
                    && compositor.family == Family::Labwc,
            };
            (state.events, snapshot)
        };
        if let Some(connected) = &mut sway
            && complete(&mut snapshot, client, connected).await.is_err()
        {
            // sway hangs up on a client that falls far behind with its events.
            sway = Sway::connect(&client.connection);
        }
        publisher.publish(snapshot);
        let from_sway = async {
            match &mut sway {
                Some(sway) => sway.news().await,
                None => pending().await,
            }
            Some(())
        };
        or(
            client.until(|state| (state.events != events).then_some(())),
            from_sway,
        )
        .await?;
    }
}

/// Adds what only sway's own socket tells.
async fn complete(snapshot: &mut Snapshot, client: &Client, sway: &mut Sway) -> io::Result<()> {
    let has_new_windows = client.state().toplevels.has_new();
    let windows = snapshot.windows.as_deref_mut().unwrap_or_default();
    snapshot.workspace = sway.focused_workspace().await?;
    snapshot.keyboard_layout = sway.keyboard_layout().await?;
    if snapshot
        .workspace
        .as_ref()
        .is_some_and(|focused| focused.is_empty)
    {
        for window in &mut *windows {
            (window.showing, window.covers_all) = (false, false);
        }
    }
    if has_new_windows {
        let views = sway.views().await?;
        client.state().toplevels.look_up_pids(windows, views);
    }
    Ok(())
}

impl Wayland {
    pub fn send(&self, request: WindowRequest, now: &Snapshot) {
        let state = &mut *self.client.state();
        match request {
            WindowRequest::Raise(key) => {
                let windows = || now.windows.iter().flatten();
                let parent = windows()
                    .find(|own| own.key == key)
                    .and_then(|own| own.parent);
                let in_the_way = windows().find(|other| {
                    other.covers_all && other.key != key && Some(other.key) != parent
                });
                // sway gives no focus to a window behind a fullscreen one, unless it is its dialog.
                if let Some(window) = in_the_way.filter(|_| self.is_sway) {
                    state.toplevels.set_aside(window.key);
                }
                if let Some(seat) = &state.seat {
                    state.toplevels.raise(key, seat);
                }
            }
            WindowRequest::Close(key) => state.toplevels.close(key),
            WindowRequest::Maximise(key) => state.toplevels.maximise(key),
            WindowRequest::ShowDesktop(_) => return,
        }
        // At once, so that it comes before whatever a screen is told to do next.
        let _ = self.client.connection.flush();
        self.client.send_soon();
    }

    pub async fn activation_token(&self, app_id: &str) -> Option<String> {
        let token = Arc::new(OnceLock::<String>::new());
        let request = self
            .activation
            .as_ref()?
            .get_activation_token(&self.client.handle, token.clone());
        request.set_app_id(app_id.to_owned());
        request.commit();
        within(TOKEN_LIMIT, self.client.until(|_| token.get().cloned())).await?
    }
}

on_event!(
    XdgActivationTokenV1,
    Arc<OnceLock<String>>,
    |_, request, event, answer| {
        if let xdg_activation_token_v1::Event::Done { token } = event {
            let _ = answer.set(token);
            request.destroy();
        }
    }
);

delegate_noop!(State: XdgActivationV1);
