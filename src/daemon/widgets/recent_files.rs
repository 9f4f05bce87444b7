//! The content of the widget for recent files, from the list that GTK, Qt and LibreOffice keep.

use std::time::Duration;

use doorsill::model::text::plain;
use doorsill::model::widget::{Button, Card, Content};
use doorsill::platform::event_loop::on_thread;
use doorsill::platform::files::bookmarks::Bookmark;
use doorsill::platform::files::inotify::{Inotify, WatchFlags};
use doorsill::platform::files::{bookmarks, dirs};
use doorsill::platform::process::host;
use doorsill::storage::catalog::mime::local_path;

use crate::daemon::post::Post;

const SHOWN: usize = 5;
/// An app writes the list several times for one file.
const GATHERING: Duration = Duration::from_millis(200);

pub async fn follow(post: Post<Card>) {
    let changes = Inotify::default();
    let events = WatchFlags::CLOSE_WRITE | WatchFlags::MOVE | WatchFlags::DELETE;
    changes.add(&host::local(&dirs::data_home()), events);
    loop {
        post.send(on_thread(read).await);
        changes.event().await;
        glib::timeout_future(GATHERING).await;
    }
}

fn read() -> Card {
    let path = dirs::data_home().join("recently-used.xbel");
    match bookmarks::read(&host::local(&path)) {
        Ok(latest_first) => Card::from(Content {
            buttons: latest_first
                .into_iter()
                .filter_map(button)
                .take(SHOWN)
                .collect(),
            ..Content::default()
        }),
        Err(cause) => Card::failed(plain(&format!("{}: {cause}", path.display()))),
    }
}

/// Only for a local file that still exists.
fn button(Bookmark { uri, mime_type }: Bookmark) -> Option<Button> {
    let path = local_path(&uri).filter(|path| host::local(path).exists())?;
    let icon = match mime_type.as_str() {
        "inode/directory" => Some("folder".into()),
        other => gio::content_type_get_generic_icon_name(other),
    };
    Some(Button {
        id: uri,
        label: plain(&path.file_name()?.to_string_lossy()),
        icon: icon.map(Into::into).unwrap_or_default(),
    })
}
