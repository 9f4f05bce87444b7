//! Finds icons in the theme and in the cache, on a thread, since both are on disk.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc;

use doorsill::storage::catalog::icons::IconThemes;
use doorsill::storage::pictures::{PaintJob, Source, cache};

use crate::pending::Pending;

const MAX_KNOWN: usize = 1000;

pub enum Found {
    Nothing,
    Cached(PaintJob, Vec<u8>),
    /// It has yet to be painted.
    File(PaintJob),
}

/// An icon at a size in logical pixels, and the pixels to one of those.
#[derive(Clone, Eq, Hash, PartialEq)]
pub struct Wanted {
    pub name: String,
    pub size: i32,
    pub scale: i32,
    /// For a file that must not be cached: a number that changes when the file may have.
    pub private: Option<i64>,
}

/// What the thread has learnt so far.
#[derive(Default)]
struct IconIndex {
    theme: String,
    themes: Option<IconThemes>,
    files: HashMap<Wanted, PathBuf>,
}

impl IconIndex {
    fn themes(&mut self) -> &IconThemes {
        self.themes
            .get_or_insert_with(|| IconThemes::load(&self.theme))
    }

    fn source(&mut self, wanted: &Wanted) -> Option<Source> {
        if wanted.name == doorsill::APP_ID {
            return Some(Source::OwnIcon);
        }
        if wanted.private.is_some() {
            return Some(Source::Private(wanted.name.clone().into()));
        }
        if let Some(path) = self.files.get(wanted).filter(|path| path.is_file()) {
            return Some(Source::Icon(path.clone()));
        }
        let path = self.themes().find(&wanted.name, wanted.size, wanted.scale);
        // A job can carry only text.
        let path = path.filter(|path| path.to_str().is_some())?;
        if self.files.len() >= MAX_KNOWN {
            self.files.clear();
        }
        self.files.insert(wanted.clone(), path.clone());
        Some(Source::Icon(path))
    }

    fn find(&mut self, wanted: &Wanted) -> Found {
        let Some(source) = self.source(wanted) else {
            return Found::Nothing;
        };
        let job = PaintJob {
            source,
            width: wanted.size * wanted.scale,
            height: wanted.size * wanted.scale,
        };
        match cache::load(&job) {
            Some(pixels) => Found::Cached(job, pixels),
            None => Found::File(job),
        }
    }
}

type Lookup = Box<dyn FnOnce(&mut IconIndex) + Send>;

pub struct Finder(mpsc::Sender<Lookup>);

impl Finder {
    pub fn start() -> Self {
        let (sender, lookups) = mpsc::channel::<Lookup>();
        std::thread::spawn(move || {
            let mut index = IconIndex::default();
            for lookup in lookups {
                lookup(&mut index);
            }
        });
        Self(sender)
    }

    fn send(&self, lookup: impl FnOnce(&mut IconIndex) + Send + 'static) {
        let _ = self.0.send(Box::new(lookup));
    }

    /// Forgets all that it has found, and looks in this theme from now on.
    pub fn start_over(&self, theme: String) {
        self.send(|index| {
            *index = IconIndex {
                theme,
                ..IconIndex::default()
            }
        });
    }

    /// Reads the themes' indexes, which the first search would have to.
    pub fn open_themes(&self) {
        self.send(|index| index.themes().open());
    }

    /// Finds the icon's file, so that a later search has only to read the pixels.
    pub fn locate(&self, wanted: Wanted) {
        self.send(move |index| drop(index.source(&wanted)));
    }

    pub fn find(&self, wanted: Wanted) -> Pending<Found> {
        let (pending, deliver) = Pending::new();
        self.send(move |index| deliver(index.find(&wanted)));
        pending
    }
}
