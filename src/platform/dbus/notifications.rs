//! Desktop notifications.

use std::collections::HashMap;

use futures_lite::{Stream, StreamExt};
use zbus::{Connection, Variant};

use super::bus::Remote;

const SERVER: Remote<'static> = Remote {
    name: "org.freedesktop.Notifications",
    path: "/org/freedesktop/Notifications",
    interface: "org.freedesktop.Notifications",
};

/// Shows a notification. False if the session has no server for them.
pub async fn show(bus: Connection, summary: String, body: String) -> bool {
    // Servers read the body as markup.
    let body = glib::markup_escape_text(&body);
    let hints = HashMap::from([("desktop-entry", Variant::from(crate::APP_ID))]);
    let no_actions: &[&str] = &[];
    let request = (
        "Doorsill",
        0_u32,
        crate::APP_ID,
        summary,
        body.as_str(),
        no_actions,
        hints,
        -1_i32,
    );
    SERVER.send(&bus, "Notify", &request).await.is_ok()
}

/// Whether the session has a server: now, and then after each change.
pub async fn presence(bus: &Connection) -> zbus::Result<impl Stream<Item = bool> + Unpin + use<>> {
    let changes = SERVER.owner_changes(bus).await?.filter_map(|signal| {
        let (_, _, owner): (String, String, String) = signal.ok()?.body().deserialize().ok()?;
        Some(!owner.is_empty())
    });
    Ok(futures_lite::stream::once(SERVER.is_running(bus).await).chain(changes))
}

/// Has mako read its configuration again. Any other server ignores it.
pub async fn reload_mako(bus: Connection) {
    let mako = Remote {
        path: "/fr/emersion/Mako",
        interface: "fr.emersion.Mako",
        ..SERVER
    };
    // A call to a name with no owner would start a server.
    if SERVER.is_running(&bus).await {
        let _ = mako.send(&bus, "Reload", &()).await;
    }
}
