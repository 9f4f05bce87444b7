//! Finds icons in the theme and in the cache, on a thread, since both are on disk.

use std::sync::mpsc;

use doorsill::catalog::icons::IconThemes;
use doorsill::pictures::{PaintJob, Source, cache};

use crate::pending::Pending;

pub enum Found {
    Nothing,
    Cached(PaintJob, Vec<u8>),
    /// It has yet to be painted.
    File(PaintJob),
}

type Errand = Box<dyn FnOnce(&mut Option<IconThemes>) + Send>;

pub struct Finder(mpsc::Sender<Errand>);

impl Finder {
    pub fn start() -> Self {
        let (sender, errands) = mpsc::channel::<Errand>();
        std::thread::spawn(move || {
            let mut themes = None;
            for errand in errands {
                errand(&mut themes);
            }
        });
        Self(sender)
    }

    pub fn forget_themes(&self) {
        let _ = self.0.send(Box::new(|themes| *themes = None));
    }

    pub fn find(&self, theme: &str, name: &str, size: i32, scale: i32) -> Pending<Found> {
        let (pending, deliver) = Pending::new();
        let theme = theme.to_owned();
        let name = name.to_owned();
        let _ = self.0.send(Box::new(move |themes| {
            let source = if name == doorsill::APP_ID {
                Some(Source::OwnIcon)
            } else {
                let path = themes
                    .get_or_insert_with(|| IconThemes::load(&theme))
                    .find(&name, size, scale);
                // A job can carry only text.
                path.filter(|path| path.to_str().is_some())
                    .map(Source::Icon)
            };
            let Some(source) = source else {
                return deliver(Found::Nothing);
            };
            let job = PaintJob {
                source,
                width: size * scale,
                height: size * scale,
            };
            deliver(match cache::load(&job) {
                Some(pixels) => Found::Cached(job, pixels),
                None => Found::File(job),
            });
        }));
        pending
    }
}
