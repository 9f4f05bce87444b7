//! The systemd user manager: a scope for each app, and our own readiness.

use std::env;
use std::fmt::Write;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use futures_lite::StreamExt;
use tracing::warn;
use zbus::{Connection, OwnedObjectPath, Variant};

use super::subscription::Subscription;
use super::{broker, bus};

#[zbus::proxy(
    interface = "org.freedesktop.systemd1.Manager",
    default_service = "org.freedesktop.systemd1",
    default_path = "/org/freedesktop/systemd1"
)]
trait Manager {
    fn start_transient_unit(
        &self,
        name: &str,
        mode: &str,
        properties: &[(&str, Variant<'_>)],
        other_units: &[(&str, &[(&str, Variant<'_>)])],
    ) -> zbus::Result<OwnedObjectPath>;

    #[zbus(signal)]
    fn job_removed(&self, id: u32, job: OwnedObjectPath, unit: String, result: String);
}

/// A unit for one app. Outside ours, the app survives when our service stops.
pub struct Scope {
    bus: Connection,
    unit: String,
    description: String,
}

impl Scope {
    /// `None` where there is no user manager.
    pub async fn for_app(bus: &Connection, app_id: &str, name: &str) -> Option<Self> {
        let unit = unit_name(app_id, glib::random_int());
        is_running(bus).await.then(|| Self {
            bus: bus.clone(),
            unit,
            description: name.to_owned(),
        })
    }

    /// Moves a process into the scope. An app without one still runs.
    pub async fn adopt(&self, pid: u32) {
        if let Err(error) = self.start(pid).await {
            warn!(
                "cannot make the scope {}: {}",
                self.unit,
                bus::cause(&error)
            );
        }
    }

    async fn start(&self, pid: u32) -> zbus::Result<()> {
        let manager = ManagerProxy::new(&self.bus).await?;
        let mut finished = Subscription::of(manager.receive_job_removed().await?);
        let properties = vec![
            ("Description", Variant::from(self.description.as_str())),
            ("Slice", Variant::from("app.slice")),
            ("CollectMode", Variant::from("inactive-or-failed")),
            // By default, an app that ignores SIGTERM would hold up a logout for 90 seconds.
            ("TimeoutStopUSec", Variant::from(5_000_000_u64)),
            ("PIDs", Variant::from(vec![pid])),
        ];
        let job = manager
            .start_transient_unit(&self.unit, "fail", &properties, &[])
            .await?;
        while let Some(signal) = finished.next().await {
            if signal.args()?.job == job {
                break;
            }
        }
        Ok(())
    }
}

pub async fn is_running(bus: &Connection) -> bool {
    broker::is_running(bus, "org.freedesktop.systemd1").await
}

fn unit_name(app_id: &str, random: u32) -> String {
    const ROOM: usize = 200;
    let mut escaped = String::new();
    for byte in app_id.bytes() {
        if escaped.len() >= ROOM {
            break;
        } else if byte.is_ascii_alphanumeric() || b"._".contains(&byte) {
            escaped.push(char::from(byte));
        } else {
            let _ = write!(escaped, "\\x{byte:02x}");
        }
    }
    format!("app-doorsill-{escaped}-{random:08x}.scope")
}

/// `sd_notify`: tells whoever started us, if they asked to be told.
pub fn notify(state: &str) {
    let Ok(name) = env::var("NOTIFY_SOCKET") else {
        return;
    };
    let address = name.strip_prefix('@').map_or_else(
        || SocketAddr::from_pathname(&name),
        SocketAddr::from_abstract_name,
    );
    let sent = UnixDatagram::unbound().and_then(|socket| {
        socket.set_nonblocking(true)?;
        socket.send_to_addr(state.as_bytes(), &address?)
    });
    if let Err(error) = sent {
        warn!("cannot write to NOTIFY_SOCKET {name}: {error}");
    }
}

#[cfg(test)]
mod tests {
    use super::unit_name;

    #[test]
    fn unit_names_escape_and_fit() {
        assert_eq!(
            unit_name("org.a-b c", 255),
            "app-doorsill-org.a\\x2db\\x20c-000000ff.scope"
        );
        assert!(unit_name(&"é".repeat(300), 0).len() <= 255);
    }
}
