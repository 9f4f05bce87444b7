//! `fr.emersion.Mako`, which the notification server mako offers.

use super::{broker, notifications};

#[zbus::proxy(interface = "fr.emersion.Mako", default_path = "/fr/emersion/Mako")]
trait Mako {
    fn reload(&self) -> zbus::Result<()>;
}

/// Has mako read its configuration again. Any other server ignores it.
pub async fn reload(bus: zbus::Connection) {
    // A call to a name with no owner would start a server.
    if broker::is_running(&bus, notifications::NAME).await
        && let Ok(mako) = MakoProxy::new(&bus, notifications::NAME).await
    {
        let _ = mako.reload().await;
    }
}
