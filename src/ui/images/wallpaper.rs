//! The widget that shows a wallpaper, full size or as a thumbnail.

use std::cell::{LazyCell, RefCell};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use doorsill::store::config;
use doorsill::system::event_loop::Job;
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk};

use super::picture::Picture;
use super::queue::Queue;
use super::{Order, SCENES, Source, cache};
use crate::widgets::Canvas;

const PAINT_LIMIT: Duration = Duration::from_secs(30);

thread_local! {
    static QUEUE: LazyCell<Queue> = LazyCell::new(|| Queue::new(PAINT_LIMIT));
}

#[derive(Default)]
struct State {
    wanted: Option<Order>,
    shown: Option<Picture>,
    /// The cached pixels, which the next frame waits for.
    loading: Option<mpsc::Receiver<Vec<u8>>>,
    dark: bool,
    painting: Option<Job>,
}

#[derive(Clone)]
pub struct Wallpaper {
    pub widget: Canvas,
    state: Rc<RefCell<State>>,
}

/// What the `wallpaper` setting names.
pub fn source(setting: Option<&str>, dark: bool) -> Source {
    match (setting, SCENES.iter().position(|scene| Some(scene.name) == setting)) {
        (Some(path), None) => Source::Photo(config::picture(path)),
        (_, scene) => Source::Art { scene: scene.unwrap_or(0), dark },
    }
}

impl Wallpaper {
    pub fn new() -> Self {
        let state = Rc::<RefCell<State>>::default();
        let drawn = state.clone();
        let widget = Canvas::new(move |widget, snapshot| draw(&mut drawn.borrow_mut(), widget, snapshot));
        widget.set_overflow(gtk::Overflow::Hidden);
        Self { widget, state }
    }

    /// Shows `order`: in the next frame if it is cached. A photo that cannot be drawn gives way to the default.
    pub fn show(&self, order: Order, dark: bool, failed: impl FnOnce(String) + 'static) {
        let mut state = self.state.borrow_mut();
        if state.wanted.replace(order.clone()).as_ref() == Some(&order) {
            return;
        }
        (state.dark, state.painting) = (dark, None);
        // Reading takes as long as building the widgets, so the two go side by side.
        let (pixels, for_frame) = mpsc::channel();
        let (verdict, was_cached) = async_channel::bounded(1);
        let wanted = order.clone();
        std::thread::spawn(move || {
            let cached = cache::load(&wanted);
            let _ = verdict.try_send(cached.is_some());
            if let Some(cached) = cached {
                let _ = pixels.send(cached);
            }
        });
        state.loading = Some(for_frame);
        self.widget.queue_draw();
        let (widget, state_later) = (self.widget.downgrade(), Rc::downgrade(&self.state));
        state.painting = Some(Job::spawn(async move {
            if was_cached.recv().await == Ok(true) {
                return;
            }
            let painted = match QUEUE.with(|queue| queue.paint(order.clone())).await {
                Err(cause) if matches!(order.source, Source::Photo(_)) => {
                    failed(cause);
                    QUEUE.with(|queue| queue.paint(Order { source: source(None, dark), ..order })).await
                }
                painted => painted,
            };
            if let (Ok(pixels), Some(widget), Some(state)) = (painted, widget.upgrade(), state_later.upgrade()) {
                state.borrow_mut().shown = Picture::new(&order, pixels);
                widget.queue_draw();
            }
        }));
    }
}

fn draw(state: &mut State, widget: &Canvas, snapshot: &gtk::Snapshot) {
    if let (Some(pixels), Some(order)) = (state.loading.take().and_then(|loading| loading.recv().ok()), &state.wanted) {
        state.shown = Picture::new(order, pixels);
    }
    let (width, height) = (widget.width() as f32, widget.height() as f32);
    let Some(picture) = &state.shown else {
        let scene = match state.wanted {
            Some(Order { source: Source::Art { scene, .. }, .. }) => scene,
            _ => 0,
        };
        let colours =
            SCENES[scene].colours(state.dark).map(|[r, g, b]| gdk::RGBA::new(r as f32, g as f32, b as f32, 1.0));
        let stops = [gsk::ColorStop::new(0.0, colours[0]), gsk::ColorStop::new(1.0, colours[1])];
        let (area, bottom) = (graphene::Rect::new(0.0, 0.0, width, height), graphene::Point::new(0.0, height));
        return snapshot.append_linear_gradient(&area, &graphene::Point::zero(), &bottom, &stops);
    };
    // A window smaller than the monitor shows a part of the picture, so that resizing needs no new one.
    let (picture_width, picture_height) = (picture.size().0 as f32, picture.size().1 as f32);
    let scale = (1.0 / widget.scale_factor() as f32).max(width / picture_width).max(height / picture_height);
    let x = ((width - picture_width * scale) / 2.0).round();
    let y = ((height - picture_height * scale) * 0.8).round();
    picture.draw(snapshot, &graphene::Rect::new(x, y, picture_width * scale, picture_height * scale));
}
