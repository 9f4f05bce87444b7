//! The sign that something is under way.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::event_loop::Job;
use gtk::prelude::*;

use super::glyph::pen;
use crate::canvas::Canvas;

const SPOKES: u32 = 8;
const MAX_STEPS: u32 = 270;

/// Turns in steps, which costs far less than turning smoothly, and rests after half a minute:
/// a locked session may wait all night.
pub fn spinner(size: i32) -> Canvas {
    let step = Rc::new(Cell::new(0));
    let drawn = step.clone();
    let canvas = Canvas::new(move |canvas, snapshot| {
        let pen = pen(canvas, snapshot);
        let colour = canvas.style_context().color();
        for spoke in 0..SPOKES {
            let (sine, cosine) =
                (TAU * f64::from(spoke + drawn.get()) / f64::from(SPOKES)).sin_cos();
            pen.set_source_color(&colour.with_alpha((spoke + 2) as f32 / (SPOKES + 1) as f32));
            pen.move_to(8.0 + 4.0 * cosine, 8.0 + 4.0 * sine);
            pen.line_to(8.0 + 7.0 * cosine, 8.0 + 7.0 * sine);
            let _ = pen.stroke();
        }
    });
    canvas.fix_size(size, size);
    let turning = Rc::new(Cell::new(None));
    let stopped = turning.clone();
    canvas.connect_unmap(move |_| stopped.set(None));
    canvas.connect_map(move |canvas| {
        let canvas = canvas.clone();
        let step = step.clone();
        turning.set(Some(Job::spawn(async move {
            for _ in (0..MAX_STEPS).take_while(|_| canvas.settings().is_gtk_enable_animations()) {
                glib::timeout_future(Duration::from_millis(110)).await;
                step.set((step.get() + 1) % SPOKES);
                canvas.queue_draw();
            }
        })));
    });
    canvas
}
