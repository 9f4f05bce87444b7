//! The widget that shows a wallpaper, full size or as a thumbnail.

use std::cell::{LazyCell, RefCell};
use std::fs::File;
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::storage::pictures::{PaintJob, Painting, Queue, Source, WALLPAPER_LIMIT};
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk};

use super::picture::Picture;
use super::{CACHE_PATIENCE, SCENES, painter, this_program};
use crate::canvas::Canvas;
use crate::pending::Pending;
use crate::wayland::{Crop, Underlay};

/// A window lower than the picture leaves out this share of the difference at the top.
const SKY_CUT: f32 = 0.8;
/// A gradient stands in for a bundled wallpaper, so the frames and the icons go first.
const ART_NICENESS: i32 = 12;

thread_local! {
    static QUEUE: LazyCell<Queue> = LazyCell::new(|| Queue::new(WALLPAPER_LIMIT, this_program));
}

enum Loaded {
    Pixels(Vec<u8>),
    File(File),
}

enum Shown {
    Drawn(Picture),
    /// For the underlay, with its job and its pixels to a logical one.
    Mapped(Rc<File>, PaintJob, i32),
}

#[derive(Default)]
struct State {
    wanted: Option<(PaintJob, i32)>,
    shown: Option<Shown>,
    /// What is cached, which the next frame waits a moment for.
    loading: Option<Pending<Option<Loaded>>>,
    /// Whether `shown` is what is wanted.
    is_current: bool,
    has_waited: bool,
    dark: bool,
    /// It shows the whole picture, whatever its size.
    is_thumbnail: bool,
    painting: Option<Job>,
    underlay: Option<Underlay>,
    /// What the last frame left to the underlay.
    crop: Option<Crop>,
}

#[derive(Clone)]
pub struct Wallpaper {
    pub widget: Canvas,
    state: Rc<RefCell<State>>,
}

impl State {
    fn take_cached(&mut self, patience: Duration) {
        if let Some(cached) = self
            .loading
            .as_ref()
            .and_then(|loading| loading.take(patience))
        {
            self.loading = None;
            self.adopt(cached);
        }
    }

    fn adopt(&mut self, loaded: Option<Loaded>) {
        let Some((loaded, (job, scale))) = loaded.zip(self.wanted.clone()) else {
            return;
        };
        self.shown = match loaded {
            Loaded::Pixels(pixels) => Picture::new(&job, pixels).map(Shown::Drawn),
            Loaded::File(file) => Some(Shown::Mapped(file.into(), job, scale)),
        };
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

    /// On Wayland, has the compositor show the picture beneath `window`, which this must fill.
    pub fn lay_beneath(&self, window: &gtk::Window) {
        let Some(underlay) = Underlay::new(&WidgetExt::display(window)) else {
            return;
        };
        self.state.borrow_mut().underlay = Some(underlay);
        make_clear(window);
        let state = self.state.clone();
        let follow_frames = move |window: &gtk::Window| {
            let Some(clock) = window.frame_clock() else {
                return;
            };
            let (state, window) = (state.clone(), window.clone());
            // After GTK's own handler, which hands the frame over.
            clock.connect_local("after-paint", true, move |_| {
                let State { underlay, crop, .. } = &mut *state.borrow_mut();
                underlay.as_mut()?.show(&window, crop.as_ref());
                None
            });
        };
        follow_frames(window);
        window.connect_realize(follow_frames);
        let state = self.state.clone();
        self.widget.connect_unmap(move |_| {
            state
                .borrow_mut()
                .underlay
                .iter_mut()
                .for_each(Underlay::lift)
        });
    }

    /// Shows `job`: in the next frame if it is cached. A photo that cannot be drawn gives way to
    /// the default. `done` gets the cause of that.
    pub fn show(
        &self,
        job: PaintJob,
        scale: i32,
        dark: bool,
        done: impl FnOnce(Option<String>) + 'static,
    ) {
        let mut state = self.state.borrow_mut();
        if state.wanted.replace((job.clone(), scale)) == state.wanted {
            return;
        }
        state.dark = dark;
        state.is_current = false;
        state.has_waited = false;
        let (cached, is_mapped) = (Painting::Stored(job.clone()), state.underlay.is_some());
        // Reading takes as long as building the widgets, so the two go side by side.
        let loading = Pending::spawn(move || read(cached, is_mapped));
        let loaded = state.loading.insert(loading).done();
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
            let (painted, failure) = if is_cached {
                (None, None)
            } else {
                paint(job, dark, is_mapped).await
            };
            if let Some(state) = later.upgrade() {
                state.borrow_mut().adopt(painted);
            }
            if let Some(widget) = widget.upgrade().filter(|_| !was_drawn) {
                widget.queue_draw();
            }
            done(failure);
        }));
    }
}

/// No stylesheet of the user's may cover a wallpaper that lies beneath the window.
fn make_clear(window: &gtk::Window) {
    window.add_css_class("underlaid");
    let provider = gtk::CssProvider::new();
    provider.load_from_data("window.underlaid { background: none; }");
    let priority = gtk::STYLE_PROVIDER_PRIORITY_USER + 1;
    gtk::style_context_add_provider_for_display(&WidgetExt::display(window), &provider, priority);
}

fn read(painting: Painting, is_mapped: bool) -> Option<Loaded> {
    match is_mapped {
        true => painting.file().map(Loaded::File),
        false => painting.pixels().map(Loaded::Pixels),
    }
}

async fn paint(job: PaintJob, dark: bool, is_mapped: bool) -> (Option<Loaded>, Option<String>) {
    if matches!(job.source, Source::Art { .. }) {
        let drawing = Pending::spawn(move || {
            // It holds for this thread alone. Where it is refused, the frames only take longer.
            let _ = rustix::process::nice(ART_NICENESS);
            read(painter::paint_art(job)?, is_mapped)
        });
        drawing.done().await;
        return (drawing.take(Duration::ZERO).flatten(), None);
    }
    let queue = QUEUE.with(|queue| Queue::clone(queue));
    let (painting, failure) = queue.paint_wallpaper(job, dark).await;
    (on_thread(move || read(painting?, is_mapped)).await, failure)
}

/// A window smaller than the monitor shows part of the picture, so resizing needs no new one.
fn corner(spare_width: f32, spare_height: f32) -> (f32, f32) {
    (
        (spare_width / 2.0).round(),
        (spare_height * SKY_CUT).round(),
    )
}

fn draw(state: &mut State, widget: &Canvas, snapshot: &gtk::Snapshot) {
    if !std::mem::replace(&mut state.has_waited, true) {
        state.take_cached(CACHE_PATIENCE);
    }
    let (width, height) = (widget.width() as f32, widget.height() as f32);
    state.crop = None;
    match &state.shown {
        Some(Shown::Drawn(picture)) => {
            let (across, down) = (picture.size().0 as f32, picture.size().1 as f32);
            let density = if state.is_thumbnail {
                f32::MAX
            } else {
                widget.scale_factor() as f32
            };
            let scale = (1.0 / density).max(width / across).max(height / down);
            let (x, y) = corner(across * scale - width, down * scale - height);
            return picture.draw(
                snapshot,
                &graphene::Rect::new(-x, -y, across * scale, down * scale),
            );
        }
        Some(Shown::Mapped(file, job, scale)) => {
            let size = (widget.width() * scale, widget.height() * scale);
            if (1..=job.width).contains(&size.0) && (1..=job.height).contains(&size.1) {
                let (x, y) = corner((job.width - size.0) as f32, (job.height - size.1) as f32);
                let stride = job.stride() as i32;
                state.crop = Some(Crop {
                    file: file.clone(),
                    stride,
                    corner: (x as i32, y as i32),
                    size,
                    scale: *scale,
                });
                // GTK hands over no frame for a window with nothing in it.
                let speck = gdk::RGBA::new(0.0, 0.0, 0.0, 0.001);
                return snapshot.append_color(&speck, &graphene::Rect::new(0.0, 0.0, 1.0, 1.0));
            }
        }
        None => {}
    }
    let scene = match state.wanted {
        Some((
            PaintJob {
                source: Source::Art { scene, .. },
                ..
            },
            _,
        )) => scene,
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
    snapshot.append_linear_gradient(&area, &graphene::Point::zero(), &area.bottom_left(), &stops);
}
