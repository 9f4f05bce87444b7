//! The systemd user manager: a scope for each app, and our own readiness.

use std::env;
use std::fmt::Write;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use futures_lite::StreamExt;
use tracing::warn;
use zbus::{Connection, OwnedObjectPath, Variant};

use super::bus::{self, Remote};

const MANAGER: Remote<'static> = Remote {
    name: "org.freedesktop.systemd1",
    path: "/org/freedesktop/systemd1",
    interface: "org.freedesktop.systemd1.Manager",
};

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
        let mut finished = MANAGER.signals(&self.bus, "JobRemoved").await?;
        let properties = vec![
            ("Description", Variant::from(self.description.as_str())),
            ("Slice", Variant::from("app.slice")),
            ("CollectMode", Variant::from("inactive-or-failed")),
            // By default, an app that ignores SIGTERM would hold up a logout for a minute and a
            // half.
            ("TimeoutStopUSec", Variant::from(5_000_000_u64)),
            ("PIDs", Variant::from(vec![pid])),
        ];
        let no_others: Vec<(&str, Vec<(&str, Variant<'_>)>)> = Vec::new();
        let request = (self.unit.as_str(), "fail", properties, no_others);
        let job: OwnedObjectPath = MANAGER
            .call(&self.bus, "StartTransientUnit", &request)
            .await?;
        while let Some(signal) = finished.next().await {
            if signal?
                .body()
                .deserialize::<(u32, OwnedObjectPath, String, String)>()?
                .1
                == job
            {
                break;
            }
        }
        Ok(())
    }
}

pub async fn is_running(bus: &Connection) -> bool {
    MANAGER.is_running(bus).await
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
