//! The user's picture and the player's cover, as plain pixels from `doorsill-ui paint`.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::platform::files::dirs;
use doorsill::platform::process::ui_program;
use doorsill::storage::pictures::{PaintJob, Painting, Queue, Source};

use crate::report::{Report, Reports};

/// In pixels. That is enough for the largest of them on a 4K television.
const SIDE: i32 = 320;
const PAINT_LIMIT: Duration = Duration::from_secs(5);

thread_local! {
    /// One for all, so that a player which keeps changing its cover starts one process at a time.
    static PAINTER: Queue = Queue::new(PAINT_LIMIT, ui_program::path);
}

/// Two are equal if they are the very same.
#[derive(Clone)]
pub struct Picture(pub cairo::ImageSurface);

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_raw_none() == other.0.to_raw_none()
    }
}

/// A square picture that arrives some time after it is asked for, or never.
pub struct Loading {
    picture: Rc<RefCell<Option<Picture>>>,
    _loading: Job,
}

impl Loading {
    /// `find` runs on a thread, and names the file.
    pub fn start(
        find: impl FnOnce() -> Option<PathBuf> + Send + 'static,
        reports: Reports,
    ) -> Self {
        let picture = Rc::<RefCell<_>>::default();
        let slot = picture.clone();
        let _loading = Job::spawn(async move {
            if let Some(file) = on_thread(find).await {
                slot.replace(load(file).await);
                reports.send(Report::Redraw).await;
            }
        });
        Self { picture, _loading }
    }

    pub fn get(&self) -> Option<Picture> {
        self.picture.borrow().clone()
    }
}

async fn load(file: PathBuf) -> Option<Picture> {
    let job = PaintJob {
        source: Source::Cropped(file),
        width: SIDE,
        height: SIDE,
    };
    let cached = Painting::Stored(job.clone());
    let pixels = match on_thread(move || cached.pixels()).await {
        Some(pixels) => pixels,
        None => PAINTER
            .with(|painter| painter.paint(job))
            .await
            .ok()?
            .pixels()?,
    };
    let surface =
        cairo::ImageSurface::create_for_data(pixels, cairo::Format::ARgb32, SIDE, SIDE, 4 * SIDE);
    surface.ok().map(Picture)
}

/// Where AccountsService keeps it, or else where display managers look.
pub fn users_picture() -> Option<PathBuf> {
    let accounts = PathBuf::from("/var/lib/AccountsService/icons").join(glib::user_name());
    let places = [
        accounts,
        dirs::home().join(".face"),
        dirs::home().join(".face.icon"),
    ];
    places.into_iter().find(|file| file.is_file())
}
