//! Desktop notifications.

use std::collections::HashMap;

use zbus::{Connection, Variant};

use super::bus::Remote;

const SERVER: Remote<'static> = Remote {
    name: "org.freedesktop.Notifications",
    path: "/org/freedesktop/Notifications",
    interface: "org.freedesktop.Notifications",
};

/// Shows a notification, if the session has a server for them.
pub async fn show(bus: Connection, summary: String, body: String) {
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
    let _ = SERVER.send(&bus, "Notify", &request).await;
}
