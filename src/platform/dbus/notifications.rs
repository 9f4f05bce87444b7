//! Desktop notifications.

use std::collections::HashMap;

use futures_lite::{Stream, StreamExt};
use zbus::{Connection, Variant};

use super::loose::Loose;
use super::{broker, bus};
use crate::model::text::plain;

pub const NAME: &str = "org.freedesktop.Notifications";

#[zbus::proxy(interface = "org.freedesktop.Notifications", assume_defaults = true)]
trait Notifications {
    #[allow(clippy::too_many_arguments)]
    fn notify(
        &self,
        app_name: &str,
        replaces: u32,
        icon: &str,
        summary: &str,
        body: &str,
        actions: &[&str],
        hints: HashMap<&str, Variant<'_>>,
        timeout: i32,
    ) -> zbus::Result<u32>;
}

/// The names that may be those of a notification's app, the surest first.
pub fn names_of_sender(app_name: &str, hints: &Loose) -> [String; 2] {
    [hints.field("desktop-entry").text(), app_name].map(plain)
}

/// An icon's name as it is, and a file's path for a path or a URI. Empty for anything else.
pub fn picture_named(text: &str) -> String {
    const MAX_PATH: usize = 4096;
    let path = match glib::Uri::peek_scheme(text) {
        Some(_) => glib::filename_from_uri(text)
            .ok()
            .and_then(|(path, _)| path.into_os_string().into_string().ok()),
        None => Some(text.to_owned()),
    };
    path.filter(|path| path.len() < MAX_PATH)
        .unwrap_or_default()
}

/// Shows a notification. False if the session has no server for them.
pub async fn show(bus: Connection, summary: String, body: String) -> bool {
    show_with(bus, summary, body, None).await
}

/// The same, with the path of a picture.
pub async fn show_with(
    bus: Connection,
    summary: String,
    body: String,
    picture: Option<String>,
) -> bool {
    // Servers read the body as markup.
    let body = glib::markup_escape_text(&body);
    let mut hints = HashMap::from([("desktop-entry", Variant::from(crate::APP_ID))]);
    hints.extend(picture.map(|path| ("image-path", Variant::from(path))));
    let Ok(server) = NotificationsProxy::new(&bus).await else {
        return false;
    };
    let icon = crate::APP_ID;
    let showing = server.notify("Doorsill", 0, icon, &summary, &body, &[], hints, -1);
    bus::ignore_answer(showing.await).is_ok()
}

/// Whether the session has a server: now, and then after each change.
pub async fn presence(bus: &Connection) -> zbus::Result<impl Stream<Item = bool> + Unpin + use<>> {
    let changes = broker::owner_changes(bus, NAME).await?;
    let now = futures_lite::stream::once(broker::is_running(bus, NAME).await);
    Ok(now.chain(changes.map(|(_, owner)| !owner.is_empty())))
}
