//! Paints a scene with cairo and Pango.

use std::f64::consts::FRAC_PI_2;

use cairo::{Context, Error, Format, ImageSurface, Operator, RectangleInt, Region};
use doorsill::model::palette::Rgba;
use pango::prelude::*;

use super::scene::{Align, Area, Item, OVERHANG, Scene, Shape, Text};
use crate::glyph::{self, SIDE};

const SHADOW: Rgba = [0.0, 0.0, 0.0, 0.22];

pub struct Painter {
    context: pango::Context,
    font: pango::FontDescription,
}

impl Painter {
    pub fn new(family: &str, is_right_to_left: bool) -> Self {
        let context = pangocairo::FontMap::default().create_context();
        // Without hinting, a text has the same shape at every scale, and so fits where it was measured.
        context.set_round_glyph_positions(false);
        if let Ok(mut options) = cairo::FontOptions::new() {
            options.set_hint_metrics(cairo::HintMetrics::Off);
            options.set_hint_style(cairo::HintStyle::None);
            options.set_antialias(cairo::Antialias::Gray);
            pangocairo::functions::context_set_font_options(&context, Some(&options));
        }
        if is_right_to_left {
            context.set_base_dir(pango::Direction::Rtl);
        }
        let mut font = pango::FontDescription::new();
        font.set_family(family);
        Self { context, font }
    }

    fn lay_out(&self, text: &Text, width: f64) -> pango::Layout {
        let layout = pango::Layout::new(&self.context);
        let mut font = self.font.clone();
        font.set_absolute_size(text.size * f64::from(pango::SCALE));
        font.set_weight(text.weight);
        layout.set_font_description(Some(&font));
        layout.set_text(&text.words.replace('\0', ""));
        if text.has_small_letters {
            layout.set_attributes(Some(&small_letters(&layout.text())));
        }
        layout.set_width((width.max(1.0) * f64::from(pango::SCALE)).ceil() as i32);
        layout.set_height(-text.lines);
        layout.set_wrap(pango::WrapMode::WordChar);
        layout.set_ellipsize(pango::EllipsizeMode::End);
        if text.align == Align::Centre {
            layout.set_alignment(pango::Alignment::Center);
        }
        layout
    }

    /// The size that a text takes, if it may be this wide.
    pub fn measure(&self, text: &Text, width: f64) -> (f64, f64) {
        let extent = extent_of(&self.lay_out(text, width));
        (extent.width, extent.height)
    }

    /// Makes `pixels`, which show `before`, show `scene`.
    pub fn repaint(
        &self,
        pixels: &mut [u8],
        (width, height): (i32, i32),
        density: f64,
        before: &Scene,
        scene: &Scene,
    ) -> Result<(), Error> {
        if pixels.len() < 4 * width as usize * height as usize {
            return Err(Error::InvalidSize);
        }
        // SAFETY: the slice is large enough, and the surface is dropped before this returns.
        let surface = unsafe {
            ImageSurface::create_for_data_unsafe(
                pixels.as_mut_ptr(),
                Format::ARgb32,
                width,
                height,
                4 * width,
            )
        }?;
        let pen = Context::new(&surface)?;
        let rectangle = |[x, y, width, height]: [i32; 4]| RectangleInt::new(x, y, width, height);
        let changes: Vec<_> = scene
            .changes_since(before, density)
            .into_iter()
            .map(rectangle)
            .collect();
        let changed = Region::create_rectangles(&changes);
        for one in (0..changed.num_rectangles()).map(|place| changed.rectangle(place)) {
            pen.rectangle(
                one.x().into(),
                one.y().into(),
                one.width().into(),
                one.height().into(),
            );
        }
        pen.clip();
        pen.set_operator(Operator::Clear);
        pen.paint()?;
        pen.set_operator(Operator::Over);
        pen.scale(density * scene.zoom, density * scene.zoom);
        for item in &scene.items {
            let reach = rectangle(scene.reach_of(item, density));
            if changed.contains_rectangle(&reach) != cairo::RegionOverlap::Out {
                pen.save()?;
                self.paint(&pen, item)?;
                pen.restore()?;
            }
        }
        surface.finish();
        Ok(())
    }

    fn paint(&self, pen: &Context, &Item { area, ref shape }: &Item) -> Result<(), Error> {
        let dip = |[red, green, blue, alpha]: Rgba| pen.set_source_rgba(red, green, blue, alpha);
        match *shape {
            Shape::Fill { radius, colour } => {
                dip(colour);
                outline(pen, area, radius);
                pen.fill()
            }
            Shape::Outline {
                radius,
                thickness,
                colour,
            } => {
                dip(colour);
                pen.set_line_width(thickness);
                let half = thickness / 2.0;
                outline(pen, area.inset(half, half), radius - half);
                pen.stroke()
            }
            Shape::Text {
                ref text,
                colour,
                has_shadow,
            } => {
                // An odd font must not leave marks where no later frame would clear them.
                outline(pen, area.inset(1.0 - OVERHANG, 1.0 - OVERHANG), 0.0);
                pen.clip();
                let layout = self.lay_out(text, area.width);
                let extent = extent_of(&layout);
                let left = match text.align {
                    Align::Left => area.x,
                    Align::Centre => area.centre().0 - extent.width / 2.0,
                    Align::Right => area.right() - extent.width,
                };
                let top = area.centre().1 - extent.height / 2.0;
                for (drop, colour) in has_shadow
                    .then_some((1.0, SHADOW))
                    .into_iter()
                    .chain([(0.0, colour)])
                {
                    dip(colour);
                    pen.move_to(left - extent.x, top + drop);
                    pangocairo::functions::show_layout(pen, &layout);
                }
                Ok(())
            }
            Shape::Glyph {
                glyph,
                quarter_turns,
                colour,
            } => {
                pen.translate(area.centre().0, area.centre().1);
                pen.rotate(f64::from(quarter_turns) * FRAC_PI_2);
                glyph::prepare(pen, area.width);
                pen.translate(-SIDE / 2.0, -SIDE / 2.0);
                glyph.draw(pen, colour);
                Ok(())
            }
            Shape::Picture {
                ref picture,
                radius,
            } => {
                outline(pen, area, radius);
                pen.clip();
                pen.translate(area.x, area.y);
                let scale = area.width / f64::from(picture.0.width());
                pen.scale(scale, scale);
                pen.set_source_surface(&picture.0, 0.0, 0.0)?;
                pen.source().set_extend(cairo::Extend::Pad);
                pen.paint()
            }
        }
    }
}

fn small_letters(words: &str) -> pango::AttrList {
    let attributes = pango::AttrList::new();
    let is_letter = |character: char| character.is_alphabetic() || character.is_whitespace();
    for (start, letter) in words.match_indices(is_letter) {
        let mut smaller = pango::AttrFloat::new_scale(0.3);
        smaller.set_start_index(start as u32);
        smaller.set_end_index((start + letter.len()) as u32);
        attributes.change(smaller);
    }
    attributes
}

fn extent_of(layout: &pango::Layout) -> Area {
    let (_, logical) = layout.extents();
    let [x, y, width, height] =
        [logical.x(), logical.y(), logical.width(), logical.height()].map(f64::from);
    Area::new(x, y, width, height).scaled(1.0 / f64::from(pango::SCALE))
}

/// Makes the area's edge the pen's path.
fn outline(pen: &Context, area: Area, radius: f64) {
    let radius = radius.min(area.width / 2.0).min(area.height / 2.0);
    pen.new_path();
    if radius <= 0.0 {
        return pen.rectangle(area.x, area.y, area.width, area.height);
    }
    let inner = area.inset(radius, radius);
    let corners = [
        (inner.right(), inner.bottom()),
        (inner.x, inner.bottom()),
        (inner.x, inner.y),
        (inner.right(), inner.y),
    ];
    for (quarter, (x, y)) in corners.into_iter().enumerate() {
        let start = quarter as f64 * FRAC_PI_2;
        pen.arc(x, y, radius, start, start + FRAC_PI_2);
    }
    pen.close_path();
}
