//! The content of the widget for recent files.

use std::path::PathBuf;

use async_channel::Receiver;
use doorsill::model::uri;
use doorsill::model::widget::{Button, Card, Content};
use doorsill::platform::event_loop::on_thread;
use doorsill::platform::files::bookmarks::Bookmark;
use doorsill::platform::files::dirs;
use doorsill::platform::patience;
use doorsill::platform::process::host;
use doorsill::storage::catalog::mime;
use doorsill::storage::recent_files;

use crate::daemon::file_watch::FileWatch;
use crate::daemon::post::Post;

const SHOWN: usize = 5;
/// Each file on a share that hangs costs a wait and a thread, so the list ends after this many.
const MAX_SILENT: usize = 3;

/// Any message on `asked` has it look again.
pub async fn follow(asked: Receiver<String>, post: Post<Card>) {
    loop {
        let watch = FileWatch::default();
        let for_reading = watch.clone();
        post.send(on_thread(move || read(&for_reading)).await);
        watch.until_stale(&asked).await;
    }
}

fn read(watch: &FileWatch) -> Card {
    watch.add_contents(&host::local(&dirs::data_home()));
    let is_there = |(_, path): &(Bookmark, PathBuf)| {
        let watch = watch.clone();
        patience::ask(path, patience::GLANCE, move |path| watch.add_file(path))
    };
    let latest_first = match recent_files::read() {
        Ok(all) => all,
        Err(cause) => return Card::failed(cause),
    };
    let (mut buttons, mut silent) = (Vec::new(), 0);
    for file in latest_first {
        match is_there(&file) {
            Some(true) => buttons.push(button(file.0)),
            Some(false) => {}
            None => silent += 1,
        }
        if buttons.len() == SHOWN || silent == MAX_SILENT {
            break;
        }
    }
    Card::from(Content {
        buttons,
        ..Content::default()
    })
}

fn button(Bookmark { uri, mime_type }: Bookmark) -> Button {
    Button {
        label: uri::name_of(&uri),
        id: uri,
        icon: mime::icon_for(&mime_type),
    }
}
