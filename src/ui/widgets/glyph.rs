//! The small line drawings on controls. They are code, so they need no icon theme and no SVG decoder.

use std::cell::Cell;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::rc::Rc;
use std::time::Duration;

use doorsill::system::event_loop::Job;
use gtk::prelude::*;
use gtk::{cairo, graphene};

use crate::canvas::Canvas;

/// Glyphs are drawn on a square of this side.
const SIDE: f64 = 16.0;
const SPOKES: u32 = 8;
const MAX_STEPS: u32 = 270;

#[derive(Clone, Copy)]
pub enum Glyph {
    Apps,
    Close,
    Erase,
    Minus,
    Plus,
    Shift,
    Space,
    Windows,
    Lock,
    LogOut,
    Moon,
    Picture,
    Power,
    Restart,
    Search,
    Settings,
    Sort,
    Warning,
}

fn pen(canvas: &Canvas, snapshot: &gtk::Snapshot) -> cairo::Context {
    let size = canvas.width() as f32;
    let pen = snapshot.append_cairo(&graphene::Rect::new(0.0, 0.0, size, size));
    pen.scale(f64::from(size) / SIDE, f64::from(size) / SIDE);
    pen.set_source_color(&canvas.style_context().color());
    pen.set_line_width(if size > 32.0 { 1.0 } else { 1.5 });
    pen.set_line_cap(cairo::LineCap::Round);
    pen.set_line_join(cairo::LineJoin::Round);
    pen
}

impl Glyph {
    pub fn widget(self, size: i32) -> Canvas {
        let canvas = Canvas::new(move |canvas, snapshot| {
            let pen = pen(canvas, snapshot);
            self.trace(&pen);
            let _ = pen.stroke();
        });
        canvas.fix_size(size, size);
        canvas
    }

    fn trace(self, pen: &cairo::Context) {
        let lines = |lines: &[&[(f64, f64)]]| {
            for points in lines {
                pen.new_sub_path();
                points.iter().for_each(|&(x, y)| pen.line_to(x, y));
            }
        };
        let arc = |x, y, radius, from, to| {
            pen.new_sub_path();
            pen.arc(x, y, radius, from, to);
        };
        match self {
            Self::Apps => [(2.0, 2.0), (9.0, 2.0), (2.0, 9.0), (9.0, 9.0)]
                .iter()
                .for_each(|&(x, y)| pen.rectangle(x, y, 5.0, 5.0)),
            Self::Close => lines(&[&[(4.0, 4.0), (12.0, 12.0)], &[(12.0, 4.0), (4.0, 12.0)]]),
            Self::Erase => lines(&[
                &[
                    (5.5, 3.5),
                    (14.5, 3.5),
                    (14.5, 12.5),
                    (5.5, 12.5),
                    (1.2, 8.0),
                    (5.5, 3.5),
                ],
                &[(7.7, 6.2), (11.3, 9.8)],
                &[(11.3, 6.2), (7.7, 9.8)],
            ]),
            Self::Minus => lines(&[&[(3.5, 8.0), (12.5, 8.0)]]),
            Self::Plus => lines(&[&[(3.5, 8.0), (12.5, 8.0)], &[(8.0, 3.5), (8.0, 12.5)]]),
            Self::Shift => lines(&[&[
                (8.0, 2.0),
                (14.0, 8.5),
                (10.8, 8.5),
                (10.8, 13.5),
                (5.2, 13.5),
                (5.2, 8.5),
                (2.0, 8.5),
                (8.0, 2.0),
            ]]),
            Self::Space => lines(&[&[(2.0, 8.0), (2.0, 11.0), (14.0, 11.0), (14.0, 8.0)]]),
            Self::Windows => {
                pen.rectangle(2.0, 5.5, 9.0, 8.0);
                lines(&[&[(5.0, 2.5), (14.0, 2.5), (14.0, 10.5)]]);
            }
            Self::Lock => {
                pen.rectangle(3.0, 7.0, 10.0, 7.0);
                arc(8.0, 5.0, 3.0, PI, TAU);
                lines(&[&[(5.0, 5.0), (5.0, 7.0)], &[(11.0, 5.0), (11.0, 7.0)]]);
            }
            Self::LogOut => lines(&[
                &[(7.0, 2.5), (2.5, 2.5), (2.5, 13.5), (7.0, 13.5)],
                &[(6.5, 8.0), (14.0, 8.0)],
                &[(11.0, 5.0), (14.0, 8.0), (11.0, 11.0)],
            ]),
            Self::Moon => {
                arc(8.0, 8.0, 6.0, 0.15, 1.5 * PI - 0.15);
                pen.arc_negative(11.2, 4.8, 4.9, 1.19 * PI, 0.31 * PI);
            }
            Self::Picture => {
                pen.rectangle(1.5, 2.5, 13.0, 11.0);
                lines(&[&[(1.5, 11.5), (6.0, 7.0), (12.0, 13.0)]]);
                arc(11.0, 6.0, 0.8, 0.0, TAU);
            }
            Self::Power => {
                arc(8.0, 8.7, 5.6, 0.7 - FRAC_PI_2, TAU - 0.7 - FRAC_PI_2);
                lines(&[&[(8.0, 1.5), (8.0, 7.7)]]);
            }
            Self::Restart => {
                arc(8.0, 8.0, 5.6, 0.3, TAU - 0.55);
                lines(&[&[(13.3, 1.8), (13.3, 5.4), (9.7, 5.4)]]);
            }
            Self::Search => {
                arc(7.0, 7.0, 4.8, 0.0, TAU);
                lines(&[&[(10.6, 10.6), (14.2, 14.2)]]);
            }
            Self::Settings => {
                lines(&[
                    &[(2.0, 4.5), (8.5, 4.5)],
                    &[(12.5, 4.5), (14.0, 4.5)],
                    &[(2.0, 11.5), (3.5, 11.5)],
                    &[(7.5, 11.5), (14.0, 11.5)],
                ]);
                arc(10.5, 4.5, 2.0, 0.0, TAU);
                arc(5.5, 11.5, 2.0, 0.0, TAU);
            }
            Self::Sort => lines(&[
                &[(2.5, 4.0), (13.5, 4.0)],
                &[(2.5, 8.0), (10.0, 8.0)],
                &[(2.5, 12.0), (6.5, 12.0)],
            ]),
            Self::Warning => lines(&[
                &[(8.0, 2.0), (14.5, 13.5), (1.5, 13.5), (8.0, 2.0)],
                &[(8.0, 6.3), (8.0, 9.3)],
                &[(8.0, 11.4), (8.0, 11.41)],
            ]),
        }
    }
}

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
