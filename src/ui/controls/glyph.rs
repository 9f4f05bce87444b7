//! Shows a symbolic icon in the colour of the text.

use std::cell::Cell;
use std::rc::Rc;

use gtk::prelude::*;
use gtk::{cairo, graphene};

use crate::canvas::Canvas;
use crate::images::glyph::{self, Glyph, SIDE};

pub(super) fn pen(canvas: &Canvas, snapshot: &gtk::Snapshot) -> cairo::Context {
    let size = canvas.width() as f32;
    let pen = snapshot.append_cairo(&graphene::Rect::new(0.0, 0.0, size, size));
    glyph::prepare(&pen, size.into());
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
            let colour = canvas.style_context().color();
            let colour = [colour.red(), colour.green(), colour.blue(), colour.alpha()];
            drawn.get().draw(&pen, colour.map(f64::from));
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
}
