//! Follows the files that shortcuts open: whether they are there, and their thumbnails.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use async_channel::{Receiver, Sender};
use doorsill::model::shortcut::{Absence, FileStates};
use doorsill::model::uri;
use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::platform::patience;
use doorsill::platform::process::ui_program;
use doorsill::storage::inventory::ListedEntries;
use doorsill::storage::pictures::{PaintJob, Painting, Queue, Source, thumbnails};
use gio::prelude::FileExt;

use crate::daemon::file_watch::FileWatch;
use crate::daemon::post::Post;

const PAINT_LIMIT: Duration = Duration::from_secs(10);

pub enum Report {
    /// A shortcut's ID, and why its file cannot be opened.
    Looked(String, Option<Absence>),
    ThumbnailChanged,
}

pub struct ShortcutFiles {
    apps: Arc<ListedEntries>,
    /// Each shortcut's ID and URI.
    followed: Vec<(String, String)>,
    states: FileStates,
    /// `None` until there is such a shortcut.
    following: Option<(Sender<()>, Job)>,
    post: Post<Report>,
}

/// A file that is there.
struct Found {
    modified: SystemTime,
    /// The URI of a picture to make its thumbnail from.
    picture: Option<String>,
}

impl ShortcutFiles {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            apps: Arc::default(),
            followed: Vec::new(),
            states: FileStates::default(),
            following: None,
            post,
        }
    }

    pub fn states(&self) -> &FileStates {
        &self.states
    }

    pub fn settle(&mut self, apps: &Arc<ListedEntries>) {
        if Arc::ptr_eq(&std::mem::replace(&mut self.apps, apps.clone()), apps) {
            return;
        }
        let shortcuts = apps.entries.iter().filter_map(|entry| {
            let uri = &entry.app.shortcut.as_ref()?.uri;
            uri::local_path(uri).map(|_| (entry.id().to_owned(), uri.clone()))
        });
        let shortcuts: Vec<_> = shortcuts.collect();
        if shortcuts != self.followed {
            let is_kept = |id: &String| shortcuts.iter().any(|(own, _)| own == id);
            self.states.absent.retain(|id, _| is_kept(id));
            self.followed.clone_from(&shortcuts);
            let (ask, asked) = async_channel::bounded(1);
            let job = Job::spawn(follow(shortcuts, asked, self.post.clone()));
            self.following = Some((ask, job));
        }
    }

    pub fn refresh(&self) {
        if let Some((ask, _)) = &self.following {
            let _ = ask.try_send(());
        }
    }

    pub fn handle(&mut self, report: Report) {
        match report {
            Report::Looked(id, Some(absence)) => drop(self.states.absent.insert(id, absence)),
            Report::Looked(id, None) => drop(self.states.absent.remove(&id)),
            Report::ThumbnailChanged => self.states.thumbnails += 1,
        }
    }
}

async fn follow(shortcuts: Vec<(String, String)>, asked: Receiver<()>, post: Post<Report>) {
    let uris: Vec<_> = shortcuts.iter().map(|(_, uri)| uri.clone()).collect();
    on_thread(move || thumbnails::keep_only(&uris)).await;
    let painter = LazyCell::new(|| Queue::new(PAINT_LIMIT, ui_program::path));
    // A picture that cannot be drawn is not tried again until it changes.
    let mut tried = HashSet::new();
    while !shortcuts.is_empty() {
        let watch = FileWatch::default();
        for (id, uri) in &shortcuts {
            let (own_uri, watch) = (uri.clone(), watch.clone());
            let look = move || (examine(&own_uri, watch), thumbnails::time_of(&own_uri));
            let (found, drawn) = on_thread(look).await;
            post.hand_over(Report::Looked(id.clone(), found.as_ref().err().copied()))
                .await;
            let has_changed = match found {
                Ok(Found { modified, .. }) if drawn == Some(modified) => false,
                Ok(Found {
                    modified,
                    picture: Some(picture),
                }) if tried.insert((uri, modified)) => {
                    let is_drawn = draw(&painter, uri.clone(), picture, modified).await;
                    tried.retain(|(other, time)| *other != uri || (!is_drawn && *time == modified));
                    is_drawn || forget(uri.clone()).await
                }
                Err(Absence::Silent) => false,
                Ok(_) | Err(Absence::Gone) => drawn.is_some() && forget(uri.clone()).await,
            };
            if has_changed {
                post.send(Report::ThumbnailChanged);
            }
        }
        watch.until_stale(&asked).await;
    }
}

fn examine(uri: &str, watch: FileWatch) -> Result<Found, Absence> {
    let path = uri::local_path(uri).ok_or(Absence::Gone)?;
    let look = move |path: &Path| {
        watch.add_file(path);
        Some(Found {
            modified: path.metadata().ok()?.modified().ok()?,
            picture: picture_of(path),
        })
    };
    let answer = patience::ask(&path, patience::GLANCE, look);
    answer.ok_or(Absence::Silent)?.ok_or(Absence::Gone)
}

/// The thumbnail that a file manager has made, or else the file itself if it is a picture.
fn picture_of(path: &Path) -> Option<String> {
    let wanted = "standard::type,standard::fast-content-type,thumbnail::path,thumbnail::is-valid";
    let file = gio::File::for_path(path);
    let info = file.query_info(
        wanted,
        gio::FileQueryInfoFlags::NONE,
        gio::Cancellable::NONE,
    );
    let info = info
        .ok()
        .filter(|info| info.file_type() == gio::FileType::Regular)?;
    let made = info.attribute_byte_string("thumbnail::path");
    if let Some(made) = made.filter(|_| info.boolean("thumbnail::is-valid")) {
        return uri::of_path(Path::new(made.as_str()));
    }
    let kind = info.attribute_string("standard::fast-content-type")?;
    kind.starts_with("image/").then(|| file.uri().into())
}

/// False if the picture cannot be drawn or stored.
async fn draw(painter: &Queue, uri: String, picture: String, modified: SystemTime) -> bool {
    let job = PaintJob {
        source: Source::Thumbnail(picture),
        width: thumbnails::SIDE.cast_signed(),
        height: thumbnails::SIDE.cast_signed(),
    };
    let Some(pixels) = painter.paint(job).await.ok().and_then(Painting::pixels) else {
        return false;
    };
    on_thread(move || thumbnails::store(&uri, &pixels, modified).is_ok()).await
}

async fn forget(uri: String) -> bool {
    on_thread(move || thumbnails::remove(&uri)).await
}
