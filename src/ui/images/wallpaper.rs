//! The widget that shows a wallpaper, full size or as a thumbnail.

use std::cell::{LazyCell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::pictures::{PaintJob, Queue, Source, WALLPAPER_LIMIT, cache};
use doorsill::system::event_loop::Job;
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk};

use super::picture::Picture;
use super::{CACHE_PATIENCE, SCENES, this_program};
use crate::canvas::Canvas;
use crate::pending::Pending;

thread_local! {
    static QUEUE: LazyCell<Queue> = LazyCell::new(|| Queue::new(WALLPAPER_LIMIT, this_program));
}

#[derive(Default)]
struct State {
    wanted: Option<PaintJob>,
    shown: Option<Picture>,
    /// The cached pixels, which the next frame waits a moment for.
    loading: Option<Pending<Option<Vec<u8>>>>,
    /// Whether `shown` is what is wanted.
    is_current: bool,
    has_waited: bool,
    dark: bool,
    /// It shows the whole picture, whatever its size.
    is_thumbnail: bool,
    painting: Option<Job>,
}

#[derive(Clone)]
pub struct Wallpaper {
    pub widget: Canvas,
    state: Rc<RefCell<State>>,
}

impl State {
    fn take_cached(&mut self, patience: Duration) {
        let Some(cached) = self
            .loading
            .as_ref()
            .and_then(|loading| loading.take(patience))
        else {
            return;
        };
        self.loading = None;
        if let Some(pixels) = cached {
            self.adopt(pixels);
        }
    }

    fn adopt(&mut self, pixels: Vec<u8>) {
        self.shown = self
            .wanted
            .as_ref()
            .and_then(|job| Picture::new(job, pixels));
        self.is_current = true;
    }
}

impl Wallpaper {
    pub fn new() -> Self {
        let state = Rc::<RefCell<State>>::default();
        let drawn = state.clone();
        let widget =
            Canvas::new(move |widget, snapshot| draw(&mut drawn.borrow_mut(), widget, snapshot));
        widget.set_overflow(gtk::Overflow::Hidden);
        Self { widget, state }
    }

    pub fn thumbnail() -> Self {
        let thumbnail = Self::new();
        thumbnail.state.borrow_mut().is_thumbnail = true;
        thumbnail
    }

    /// Shows `job`: in the next frame if it is cached. A photo that cannot be drawn gives way to the default.
    /// `done` gets the cause of that.
    pub fn show(&self, job: PaintJob, dark: bool, done: impl FnOnce(Option<String>) + 'static) {
        let mut state = self.state.borrow_mut();
        if state.wanted.replace(job.clone()).as_ref() == Some(&job) {
            return;
        }
        state.dark = dark;
        state.is_current = false;
        state.has_waited = false;
        // Reading takes as long as building the widgets, so the two go side by side.
        let wanted = job.clone();
        let loaded = state
            .loading
            .insert(Pending::spawn(move || cache::load(&wanted)))
            .done();
        self.widget.queue_draw();
        let widget = self.widget.downgrade();
        let later = Rc::downgrade(&self.state);
        state.painting = Some(Job::spawn(async move {
            loaded.await;
            let Some(state) = later.upgrade() else { return };
            let was_drawn = state.borrow().is_current;
            state.borrow_mut().take_cached(Duration::ZERO);
            let is_cached = state.borrow().is_current;
            drop(state);
            let (pixels, failure) = if is_cached {
                (None, None)
            } else {
                QUEUE
                    .with(|queue| Queue::clone(queue))
                    .paint_wallpaper(job, dark)
                    .await
            };
            if let Some((pixels, state)) = pixels.zip(later.upgrade()) {
                state.borrow_mut().adopt(pixels);
            }
            if let Some(widget) = widget.upgrade().filter(|_| !was_drawn) {
                widget.queue_draw();
            }
            done(failure);
        }));
    }
}

fn draw(state: &mut State, widget: &Canvas, snapshot: &gtk::Snapshot) {
    if !std::mem::replace(&mut state.has_waited, true) {
        state.take_cached(CACHE_PATIENCE);
    }
    let (width, height) = (widget.width() as f32, widget.height() as f32);
    let Some(picture) = &state.shown else {
        let scene = match state.wanted {
            Some(PaintJob {
                source: Source::Art { scene, .. },
                ..
            }) => scene,
            _ => 0,
        };
        let colours = SCENES[scene]
            .colours(state.dark)
            .map(|[r, g, b]| gdk::RGBA::new(r as f32, g as f32, b as f32, 1.0));
        let stops = [
            gsk::ColorStop::new(0.0, colours[0]),
            gsk::ColorStop::new(1.0, colours[1]),
        ];
        let area = graphene::Rect::new(0.0, 0.0, width, height);
        let bottom = graphene::Point::new(0.0, height);
        return snapshot.append_linear_gradient(&area, &graphene::Point::zero(), &bottom, &stops);
    };
    // A window smaller than the monitor shows a part of the picture, so that resizing needs no new one.
    let picture_width = picture.size().0 as f32;
    let picture_height = picture.size().1 as f32;
    let density = if state.is_thumbnail {
        f32::MAX
    } else {
        widget.scale_factor() as f32
    };
    let scale = (1.0 / density)
        .max(width / picture_width)
        .max(height / picture_height);
    let x = ((width - picture_width * scale) / 2.0).round();
    let y = ((height - picture_height * scale) * 0.8).round();
    picture.draw(
        snapshot,
        &graphene::Rect::new(x, y, picture_width * scale, picture_height * scale),
    );
}
