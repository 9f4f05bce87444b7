//! The number pad and the letters. Neither is mirrored for any language.

use doorsill::model::input::{Control, KeyCap};
use doorsill::model::lock::{Target, strokes_for};
use doorsill::tr;
use pango::Weight;

use super::scene::{Area, Kind};
use super::sketch::{ROUND, Sketch, line};
use crate::glyph::Glyph;

/// The number pad needs no more than this.
pub const NUMBERS_HEIGHT: f64 = 344.0;
const KEY_GAP: f64 = 5.0;

/// It stands in the middle of `room`.
pub fn numbers(sketch: &mut Sketch<'_>, room: Area) {
    let step = room.height / 4.0;
    let (side, step_across) = (step * 0.86, (step * 1.14).min(room.width / 3.0));
    let bottom_row = [Target::Erase, Target::Digit(0), Target::Submit];
    for (place, target) in (1..=9).map(Target::Digit).chain(bottom_row).enumerate() {
        let (column, row) = ((place % 3) as f64, (place / 3) as f64);
        let centre = (
            room.centre().0 + (column - 1.0) * step_across,
            room.y + (row + 0.5) * step,
        );
        let area = Area::around(centre, side, side);
        match target {
            Target::Digit(digit) => digit_key(sketch, area, digit),
            Target::Erase => {
                sketch.control(area, target, tr!("Erase"));
                sketch.glyph(centre, side * 0.36, Glyph::Erase, sketch.dim());
            }
            _ => {
                sketch.control(area, target, tr!("Unlock"));
                sketch.fill(area, ROUND, sketch.look.colour("accent"));
                sketch.glyph(
                    centre,
                    side * 0.34,
                    Glyph::Check,
                    sketch.look.colour("on_accent"),
                );
            }
        }
    }
}

fn digit_key(sketch: &mut Sketch<'_>, area: Area, digit: u8) {
    let name = digit.to_string();
    let colour = sketch.knob(area, Target::Digit(digit), name.clone());
    let side = area.height;
    let shows_strokes = sketch.panel.is_steering() || sketch.look.is_television;
    let Some(strokes) = strokes_for(digit).filter(|_| shows_strokes) else {
        return sketch.text(area, line(&name, side * 0.42, Weight::Normal), colour);
    };
    let upper = Area {
        height: side * 0.72,
        ..area
    };
    sketch.text(upper, line(&name, side * 0.38, Weight::Medium), colour);
    for (stroke, offset) in strokes.into_iter().zip([-0.125, 0.125]) {
        let turns = match stroke {
            Control::Right => 1,
            Control::Down => 2,
            Control::Left => 3,
            _ => 0,
        };
        let centre = (area.centre().0 + offset * side, area.y + side * 0.7);
        sketch.turned_glyph(centre, side * 0.22, Glyph::Arrow, turns, colour);
    }
}

/// A card at the bottom, like the home's key grid. Returns its top.
pub fn letters(sketch: &mut Sketch<'_>) -> f64 {
    let (room, look) = (sketch.room, sketch.look);
    let rows = sketch.panel.letters.rows();
    let step = (sketch.whole.height / 13.0).clamp(34.0, 58.0);
    // The hints for a gamepad's buttons need the corner of a television.
    let widest = if look.is_television { 620.0 } else { 780.0 };
    let width = (room.width + 16.0).min(widest);
    let height = step * rows.len() as f64 + 14.0;
    let card = Area::new(
        room.centre().0 - width / 2.0,
        room.bottom() - height,
        width,
        height,
    );
    sketch.fill(card, 20.0, look.colour("card"));
    sketch.outline(card, 20.0, 1.0, look.colour("card_edge"));
    let inner = card.inset(7.0, 7.0);
    sketch.describe(Kind::Letters, tr!("On-screen keyboard"), inner);
    for (row, caps) in rows.iter().enumerate() {
        let width = inner.width / caps.len() as f64;
        for (place, cap) in caps.iter().enumerate() {
            let cell = Area::new(
                inner.x + place as f64 * width,
                inner.y + row as f64 * step,
                width,
                step,
            );
            letter_key(sketch, cell, cap, (row, place));
        }
    }
    card.y
}

fn letter_key(sketch: &mut Sketch<'_>, cell: Area, cap: &KeyCap, (row, place): (usize, usize)) {
    let (look, target) = (sketch.look, Target::Key(row, place));
    sketch.target(cell, target);
    let is_marked = match sketch.panel.cursor() {
        Some(cursor) => cursor == (row, place),
        None => sketch.content.pointed == Some(target),
    };
    let (ground, ink) = match cap {
        _ if is_marked => ("accent", "on_accent"),
        KeyCap::Text(_) => ("control", "ink"),
        _ => ("control_hover", "ink"),
    };
    let (area, ink) = (cell.inset(KEY_GAP / 2.0, KEY_GAP / 2.0), look.colour(ink));
    sketch.fill(area, 10.0, look.colour(ground));
    let word = |text: &str| line(text, 14.0, Weight::Bold);
    match cap {
        KeyCap::Text(text) => {
            let size = (area.height * 0.45).clamp(17.0, 21.0);
            sketch.text(area, line(text, size, Weight::Medium), ink)
        }
        KeyCap::NextPage(sample) => sketch.text(area, word(sample), ink),
        KeyCap::Done => sketch.text(area, word(&tr!("Done")), ink),
        KeyCap::Shift => sketch.glyph(area.centre(), 18.0, Glyph::Shift, ink),
        KeyCap::Space => sketch.glyph(area.centre(), 18.0, Glyph::Space, ink),
        KeyCap::Erase => sketch.glyph(area.centre(), 18.0, Glyph::Erase, ink),
    }
}
