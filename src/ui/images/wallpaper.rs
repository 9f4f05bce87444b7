//! The widget that shows a wallpaper, full size or as a thumbnail.

use std::cell::{LazyCell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::system::event_loop::Job;
use doorsill::system::{dirs, host};
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk};

use super::queue::Queue;
use super::{Order, SCENES, Source, cache, texture};
use crate::widgets::Canvas;

const PAINT_LIMIT: Duration = Duration::from_secs(30);
/// Without a GPU, GTK copies each texture on every frame. Strips of this size stay in the processor's cache.
const STRIP_BYTES: usize = 120 * 1024;

thread_local! {
    static QUEUE: LazyCell<Queue> = LazyCell::new(|| Queue::new(PAINT_LIMIT));
}

#[derive(Default)]
struct State {
    wanted: Option<Order>,
    /// The picture's size, and its strips from the top.
    shown: Option<((i32, i32), Vec<gdk::Texture>)>,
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
        (Some(path), None) => Source::Photo(host::local(&dirs::home().join(dirs::expand_tilde(path))).into_owned()),
        (_, scene) => Source::Art { scene: scene.unwrap_or(0), dark },
    }
}

impl Wallpaper {
    pub fn new() -> Self {
        let state = Rc::<RefCell<State>>::default();
        let drawn = state.clone();
        let widget = Canvas::new(move |widget, snapshot| draw(&drawn.borrow(), widget, snapshot));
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
        if let Some(pixels) = cache::load(&order) {
            state.adopt(&order, pixels);
            return self.widget.queue_draw();
        }
        let (widget, state_later) = (self.widget.downgrade(), Rc::downgrade(&self.state));
        let painting = QUEUE.with(|queue| queue.paint(order.clone()));
        state.painting = Some(Job::spawn(async move {
            let painted = match painting.await {
                Err(cause) if matches!(order.source, Source::Photo(_)) => {
                    failed(cause);
                    QUEUE.with(|queue| queue.paint(Order { source: source(None, dark), ..order })).await
                }
                painted => painted,
            };
            if let (Ok(pixels), Some(widget), Some(state)) = (painted, widget.upgrade(), state_later.upgrade()) {
                state.borrow_mut().adopt(&order, pixels);
                widget.queue_draw();
            }
        }));
    }
}

impl State {
    fn adopt(&mut self, order: &Order, pixels: Vec<u8>) {
        let (pixels, row) = (glib::Bytes::from_owned(pixels), order.width as usize * 4);
        let is_software = std::env::var_os("GSK_RENDERER").is_some_and(|renderer| renderer == "cairo");
        // A multiple of 12 rows is a whole number of logical pixels at scales 1 to 4.
        let step = if is_software { (STRIP_BYTES / row).max(12) / 12 * 12 * row } else { pixels.len() };
        let strip = |start: usize| {
            let part = glib::Bytes::from_bytes(&pixels, start..pixels.len().min(start + step));
            texture(order.width, (part.len() / row) as i32, &part)
        };
        self.shown = Some(((order.width, order.height), (0..pixels.len()).step_by(step).map(strip).collect()));
    }
}

fn draw(state: &State, widget: &Canvas, snapshot: &gtk::Snapshot) {
    let (width, height) = (widget.width() as f32, widget.height() as f32);
    let Some(((picture_width, picture_height), strips)) = &state.shown else {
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
    let (picture_width, picture_height) = (*picture_width as f32, *picture_height as f32);
    let scale = (1.0 / widget.scale_factor() as f32).max(width / picture_width).max(height / picture_height);
    let x = ((width - picture_width * scale) / 2.0).round();
    let mut y = ((height - picture_height * scale) * 0.8).round();
    for strip in strips {
        let bottom = y + strip.height() as f32 * scale;
        if bottom > 0.0 && y < height {
            snapshot.append_texture(
                strip,
                &graphene::Rect::new(x, y.floor(), picture_width * scale, bottom.floor() - y.floor()),
            );
        }
        y = bottom;
    }
}
