//! Follows one tray item, from its registration until its app has gone.

use std::path::Path;
use std::time::Duration;

use doorsill::model::pixels::Pixels;
use doorsill::model::text::plain;
use doorsill::platform::dbus::loose::Loose;
use doorsill::platform::dbus::notifications::picture_named;
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::dbus::subscription::Subscription;
use doorsill::platform::dbus::tray::{INTERFACE, ItemProxy, PropertiesProxy};
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::on_thread;
use doorsill::platform::process::{caller, host};
use futures_lite::StreamExt;
use futures_lite::future::{or, poll_once};
use zbus::Connection;

use super::Report;
use super::watcher::Address;
use crate::daemon::post::Post;

/// An item is read at most this often, however fast its icon blinks.
const PACE: Duration = Duration::from_millis(250);

/// What an item says of itself.
pub struct Reading {
    pub peer: Peer,
    /// Those that may be its app's, the surest first.
    pub names: Vec<String>,
    /// The name of its process, as far as the kernel keeps that.
    pub program: String,
    pub title: String,
    pub icon: String,
    pub pixels: Option<Pixels>,
    pub status: String,
    pub is_menu: bool,
    pub menu_path: Option<String>,
}

pub async fn follow(bus: Connection, address: Address, key: u32, post: Post<Report>) {
    let reading = async {
        // Whatever went wrong, the item is no more.
        let _ = keep_reading(&bus, &address, key, &post).await;
    };
    or(broker::departure(&bus, &address.name), reading).await;
    post.send(Report::Gone(key));
}

async fn keep_reading(
    bus: &Connection,
    address: &Address,
    key: u32,
    post: &Post<Report>,
) -> Option<()> {
    let peer = Peer::find(bus, &address.name).await?;
    let item: ItemProxy<'_> = peer.proxy(&address.path).await.ok()?;
    let properties: PropertiesProxy<'_> = peer.proxy(&address.path).await.ok()?;
    let signals = item.inner().receive_all_signals().await.ok()?;
    let mut changes = Subscription::of(signals.map(drop));
    let process = caller::identify(bus, &address.name).await;
    let program = host::read_proc(process.pid, "comm").await.ok().flatten();
    loop {
        match properties.get_all(INTERFACE).await {
            Ok(fields) => {
                let mut reading = read(&fields.0, peer.clone()).await;
                reading.names.splice(..0, process.sandbox.clone());
                reading.program = program.as_deref().unwrap_or_default().trim().to_owned();
                post.hand_over(Report::Read(key, reading.into())).await;
            }
            Err(error) if has_gone(&error) => return None,
            // It keeps what it last said, and is asked again after its next signal.
            Err(_) => {}
        }
        glib::timeout_future(PACE).await;
        changes.next().await?;
        while let Some(Some(())) = poll_once(changes.next()).await {}
    }
}

/// Whether the error says that there is no such object. Electron may remove one and keep its name.
pub fn has_gone(error: &zbus::Error) -> bool {
    let name = bus::error_name(error).unwrap_or_default();
    ["UnknownObject", "UnknownMethod", "UnknownInterface"]
        .iter()
        .any(|cause| name.ends_with(cause))
}

async fn read(fields: &Loose, peer: Peer) -> Reading {
    let text = |name| fields.field(name).text();
    let status = text("Status");
    let icon_of = |[name, pixmaps]: [&str; 2]| {
        let pictures = fields
            .field(pixmaps)
            .list()
            .iter()
            .filter_map(Loose::picture);
        let largest = pictures.max_by_key(|pixels| pixels.width).cloned();
        let name = fields.field(name).text();
        (largest.is_some() || !name.is_empty()).then(|| (picture_named(name), largest))
    };
    let urgent = icon_of(["AttentionIconName", "AttentionIconPixmap"]);
    let icon = urgent
        .filter(|_| status == "NeedsAttention")
        .or_else(|| icon_of(["IconName", "IconPixmap"]));
    let (mut icon, pixels) = icon.unwrap_or_default();
    let folder = text("IconThemePath").to_owned();
    if pixels.is_none() && folder.starts_with('/') {
        icon = on_thread(move || file_in(folder.as_ref(), &icon).unwrap_or(icon)).await;
    }
    let tip = fields
        .field("ToolTip")
        .list()
        .get(2)
        .map_or("", Loose::text);
    let title = [text("Title"), tip]
        .into_iter()
        .find(|one| !one.trim().is_empty());
    Reading {
        peer,
        names: ["Id", "Title"].map(|name| plain(text(name))).into(),
        program: String::new(),
        title: plain(title.unwrap_or_default()),
        icon,
        pixels,
        status: status.to_owned(),
        is_menu: fields.field("ItemIsMenu").flag() == Some(true),
        menu_path: Some(text("Menu").to_owned())
            .filter(|path| !["", "/", "/NO_DBUSMENU"].contains(&path.as_str())),
    }
}

/// An icon in an app's own folder, which holds either loose files or a small theme.
fn file_in(folder: &Path, name: &str) -> Option<String> {
    let sizes = [
        "scalable", "64x64", "48x48", "32x32", "24x24", "22x22", "16x16",
    ];
    let in_theme = sizes
        .into_iter()
        .flat_map(|size| ["apps", "status"].map(|kind| format!("hicolor/{size}/{kind}")));
    [String::new()]
        .into_iter()
        .chain(in_theme)
        .flat_map(|place| {
            ["png", "svg"].map(|end| folder.join(&place).join(format!("{name}.{end}")))
        })
        .find(|path| path.is_file())?
        .into_os_string()
        .into_string()
        .ok()
}
