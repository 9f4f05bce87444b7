//! The small line drawings on controls. They are code, so they need no icon theme and no SVG
//! decoder.

use std::cell::Cell;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};
use std::rc::Rc;

use doorsill::model::machine::Battery;
use gtk::prelude::*;
use gtk::{cairo, graphene};

use crate::canvas::Canvas;

/// Glyphs are drawn on a square of this side.
const SIDE: f64 = 16.0;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Glyph {
    Apps,
    Back,
    Battery(Battery),
    Bluetooth,
    Check,
    Eye,
    Gauge,
    Mobile,
    Muted,
    Next,
    Note,
    Offline,
    Onward,
    Pause,
    Play,
    Previous,
    /// With 0 to 2 waves.
    Speaker(u32),
    Sun,
    /// With 1 to 4 bars.
    Wifi(u32),
    Wired,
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

pub(super) fn pen(canvas: &Canvas, snapshot: &gtk::Snapshot) -> cairo::Context {
    let size = canvas.width() as f32;
    let pen = snapshot.append_cairo(&graphene::Rect::new(0.0, 0.0, size, size));
    pen.scale(f64::from(size) / SIDE, f64::from(size) / SIDE);
    pen.set_source_color(&canvas.style_context().color());
    pen.set_line_width(if size > 32.0 { 1.0 } else { 1.5 });
    pen.set_line_cap(cairo::LineCap::Round);
    pen.set_line_join(cairo::LineJoin::Round);
    pen
}

/// A glyph that can be changed.
#[derive(Clone)]
pub struct Sign {
    pub widget: Canvas,
    glyph: Rc<Cell<Glyph>>,
}

impl Sign {
    pub fn new(glyph: Glyph, size: i32) -> Self {
        let glyph = Rc::new(Cell::new(glyph));
        let drawn = glyph.clone();
        let widget = Canvas::new(move |canvas, snapshot| {
            let pen = pen(canvas, snapshot);
            if matches!(drawn.get(), Glyph::Back | Glyph::Onward)
                && canvas.direction() == gtk::TextDirection::Rtl
            {
                pen.translate(SIDE, 0.0);
                pen.scale(-1.0, 1.0);
            }
            drawn.get().trace(&pen, canvas.style_context().color());
            let _ = pen.stroke();
        });
        widget.fix_size(size, size);
        Self { widget, glyph }
    }

    /// `None` hides it.
    pub fn show(&self, glyph: Option<Glyph>) {
        self.widget.set_visible(glyph.is_some());
        if glyph.is_some_and(|glyph| self.glyph.replace(glyph) != glyph) {
            self.widget.queue_draw();
        }
    }
}

impl Glyph {
    pub fn widget(self, size: i32) -> Canvas {
        Sign::new(self, size).widget
    }

    fn trace(self, pen: &cairo::Context, colour: gtk::gdk::RGBA) {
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
        let solid = |points: &[(f64, f64)]| {
            lines(&[points]);
            pen.close_path();
            let _ = pen.fill_preserve();
        };
        // What is traced after this is faint.
        let fade = || {
            let _ = pen.stroke();
            pen.set_source_color(&colour.with_alpha(colour.alpha() * 0.35));
        };
        let wave = |bar: u32| {
            arc(
                8.0,
                13.2,
                f64::from(bar - 1) * 3.3 + 0.3,
                -3.0 * FRAC_PI_4,
                -FRAC_PI_4,
            )
        };
        let speaker = || {
            solid(&[
                (1.5, 6.2),
                (3.8, 6.2),
                (7.0, 3.2),
                (7.0, 12.8),
                (3.8, 9.8),
                (1.5, 9.8),
            ])
        };
        match self {
            Self::Back => lines(&[&[(10.0, 3.5), (5.5, 8.0), (10.0, 12.5)]]),
            Self::Battery(Battery { percent, charging }) => {
                pen.set_line_width(1.2);
                if charging {
                    solid(&[
                        (8.2, 5.7),
                        (5.4, 8.3),
                        (7.4, 8.3),
                        (6.8, 10.3),
                        (9.6, 7.7),
                        (7.6, 7.7),
                    ]);
                    pen.set_line_width(0.6);
                    let _ = pen.stroke();
                    pen.set_line_width(1.2);
                } else {
                    pen.rectangle(2.5, 5.7, (f64::from(percent) / 10.0).max(1.0), 4.6);
                    let _ = pen.fill();
                }
                pen.rectangle(0.9, 4.1, 13.2, 7.8);
                lines(&[&[(15.4, 7.0), (15.4, 9.0)]]);
            }
            Self::Bluetooth => lines(&[&[
                (4.2, 5.0),
                (11.5, 11.0),
                (8.0, 14.3),
                (8.0, 1.7),
                (11.5, 5.0),
                (4.2, 11.0),
            ]]),
            Self::Check => lines(&[&[(3.0, 8.5), (6.5, 12.0), (13.0, 4.5)]]),
            Self::Eye => {
                arc(8.0, 12.0, 7.8, -PI + 0.54, -0.54);
                arc(8.0, 4.0, 7.8, 0.54, PI - 0.54);
                arc(8.0, 8.0, 1.5, 0.0, TAU);
            }
            Self::Gauge => {
                arc(8.0, 9.5, 6.3, PI - 0.6, TAU + 0.6);
                lines(&[&[(8.0, 9.8), (10.6, 6.6)]]);
            }
            Self::Mobile => (0..4).map(f64::from).for_each(|bar| {
                lines(&[&[(2.7 + 3.5 * bar, 13.0), (2.7 + 3.5 * bar, 11.0 - 2.7 * bar)]]);
            }),
            Self::Muted => {
                speaker();
                lines(&[&[(10.5, 6.0), (14.5, 10.0)], &[(14.5, 6.0), (10.5, 10.0)]]);
            }
            Self::Next => {
                solid(&[(3.5, 4.0), (9.5, 8.0), (3.5, 12.0)]);
                lines(&[&[(12.5, 4.0), (12.5, 12.0)]]);
            }
            Self::Note => {
                lines(&[&[(6.0, 12.0), (6.0, 3.5), (13.0, 2.0), (13.0, 10.5)]]);
                arc(4.2, 12.0, 1.8, 0.0, TAU);
                arc(11.2, 10.5, 1.8, 0.0, TAU);
            }
            Self::Offline => {
                lines(&[&[(2.5, 2.0), (13.5, 13.5)]]);
                fade();
                (1..=4).for_each(wave);
            }
            Self::Onward => lines(&[&[(6.0, 3.5), (10.5, 8.0), (6.0, 12.5)]]),
            Self::Pause => [4.5, 10.0].into_iter().for_each(|x| {
                solid(&[(x, 3.5), (x + 1.5, 3.5), (x + 1.5, 12.5), (x, 12.5)]);
            }),
            Self::Play => solid(&[(5.0, 3.3), (12.5, 8.0), (5.0, 12.7)]),
            Self::Previous => {
                solid(&[(12.5, 4.0), (6.5, 8.0), (12.5, 12.0)]);
                lines(&[&[(3.5, 4.0), (3.5, 12.0)]]);
            }
            Self::Speaker(waves) => {
                let wave = |number| arc(7.5, 8.0, 3.4 * f64::from(number), -0.75, 0.75);
                speaker();
                (1..=waves).for_each(wave);
                fade();
                (waves + 1..=2).for_each(wave);
            }
            Self::Sun => {
                arc(8.0, 8.0, 2.8, 0.0, TAU);
                for (sine, cosine) in (0..8).map(|ray| (FRAC_PI_4 * f64::from(ray)).sin_cos()) {
                    lines(
                        &[&[5.5, 6.8].map(|radius| (8.0 + radius * cosine, 8.0 + radius * sine))],
                    );
                }
            }
            Self::Wifi(bars) => {
                (1..=bars).for_each(wave);
                fade();
                (bars + 1..=4).for_each(wave);
            }
            Self::Wired => {
                [(5.5, 2.0), (1.5, 10.5), (9.5, 10.5)]
                    .into_iter()
                    .for_each(|(x, y)| pen.rectangle(x, y, 5.0, 3.5));
                lines(&[
                    &[(8.0, 5.5), (8.0, 8.0)],
                    &[(4.0, 10.5), (4.0, 8.0), (12.0, 8.0), (12.0, 10.5)],
                ]);
            }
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
