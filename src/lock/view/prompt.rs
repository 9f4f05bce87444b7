//! The lock screen with its field: who is asked, what for, how it went, and the buttons.

use doorsill::model::lock::{Button, Keys, Target};
use doorsill::tr;
use pango::Weight;

use super::scene::{Area, Kind, Text};
use super::sketch::{BAR_HEIGHT, FAULT, NIGHT, ROUND, Sketch, WHITE, faded, line};
use super::{keys, words};
use crate::glyph::Glyph;

const FORM_WIDTH: f64 = 340.0;
const FIELD_HEIGHT: f64 = 50.0;
const NAME_HEIGHT: f64 = 44.0;
const STATUS_HEIGHT: f64 = 48.0;
const BUTTON_HEIGHT: f64 = 38.0;
const GAP: f64 = 8.0;
const DOT_STEP: f64 = 16.0;

pub fn draw(sketch: &mut Sketch<'_>) {
    let room = sketch.room;
    top_bar(sketch);
    // On a wide screen the corners leave the middle free up to the top.
    let bar = if room.width < 680.0 {
        BAR_HEIGHT + GAP
    } else {
        0.0
    };
    let body = Area {
        y: room.y + bar,
        height: room.height - bar,
        ..room
    };
    match sketch.panel.keys() {
        Keys::Hidden => form(sketch, body, 0.0),
        Keys::Letters => {
            let top = keys::letters(sketch);
            form(
                sketch,
                Area {
                    height: top - GAP - body.y,
                    ..body
                },
                0.0,
            );
        }
        Keys::Numbers if body.height >= body.width || body.height >= 740.0 => {
            form(sketch, body, (body.height * 0.46).min(keys::NUMBERS_HEIGHT));
        }
        Keys::Numbers => {
            let half = (body.width / 2.0).min(390.0);
            let first = Area {
                x: body.centre().0 - half,
                width: half,
                ..body
            };
            let height = (body.height - 2.0 * BAR_HEIGHT).min(keys::NUMBERS_HEIGHT);
            let second = Area::around((first.right() + half / 2.0, body.centre().1), half, height);
            form(sketch, sketch.mirrored(first, body), 0.0);
            keys::numbers(sketch, sketch.mirrored(second, body));
        }
    }
    button_hints(sketch);
}

fn top_bar(sketch: &mut Sketch<'_>) {
    let (room, content) = (sketch.room, sketch.content);
    let time = sketch.leading(line(&content.time, 19.0, Weight::Medium));
    let time_width = sketch.width_of(&time) + 2.0;
    let area = Area::new(room.x + 10.0, room.y, time_width, BAR_HEIGHT);
    sketch.label("time", sketch.mirrored(area, room), time, WHITE);
    let end = room.right() - sketch.battery();
    let Some(layout) = &content.layout else {
        return;
    };
    let text = line(layout, 13.5, Weight::Bold);
    // On a low screen the field comes up between the corners.
    let is_low = room.height < 440.0;
    let start = if is_low {
        room.centre().0 + FORM_WIDTH / 2.0
    } else {
        area.right()
    };
    let width = (sketch.width_of(&text) + 53.0)
        .min(end - start - GAP)
        .clamp(52.0, 240.0);
    let area = sketch.mirrored(Area::new(end - width, room.y, width, BAR_HEIGHT), room);
    let colour = if sketch.panel.buttons().contains(&Button::NextLayout) {
        sketch.button(area, Button::NextLayout)
    } else {
        let name = words::name_of(Button::NextLayout, content);
        sketch.describe(Kind::Label("layout"), name, area);
        sketch.dim()
    };
    sketch.pill_face(area, Glyph::Keyboard, text, colour);
}

/// The picture, name, field, status and buttons, from the top down. The number pad goes above the
/// buttons if it is given a height. Where room is short the picture shrinks, and then the name
/// goes.
fn form(sketch: &mut Sketch<'_>, room: Area, numbers_height: f64) {
    let content = sketch.content;
    let status = sketch.status_text(if room.height < 300.0 { 2 } else { 4 });
    let status_width = room.width.min(460.0);
    let status_height = (sketch.painter.measure(&status, status_width).1 + 12.0).max(STATUS_HEIGHT);
    let buttons = button_rows(sketch, room.width);
    let numbers_gap = if numbers_height > 0.0 { 2.0 * GAP } else { 0.0 };
    let needed = FIELD_HEIGHT
        + status_height
        + numbers_height
        + numbers_gap
        + buttons.len() as f64 * (BUTTON_HEIGHT + GAP);
    let name_height = if room.height >= needed + NAME_HEIGHT {
        NAME_HEIGHT
    } else {
        0.0
    };
    let portrait = (room.height - needed - name_height - 2.0 * GAP).min(96.0);
    let portrait = if portrait < 44.0 { 0.0 } else { portrait };
    // A long message grows downwards, and leaves the field where the user is looking.
    let growth = status_height - STATUS_HEIGHT;
    let spare = room.height - needed - name_height - portrait;
    let mut top = room.y + ((spare + growth) * 0.46).min(spare).max(0.0);
    let mut row = |width: f64, height: f64| {
        top += height;
        Area::new(room.centre().0 - width / 2.0, top - height, width, height)
    };
    if portrait > 0.0 {
        sketch.portrait(row(portrait, portrait));
    }
    let width = FORM_WIDTH.min(room.width - 2.0 * GAP);
    if name_height > 0.0 {
        let name = line(&content.name, 22.0, Weight::Ultrabold);
        sketch.label("name", row(width, name_height), name, WHITE);
    }
    field(sketch, row(width, FIELD_HEIGHT));
    sketch.status(row(status_width, status_height), status);
    if numbers_height > 0.0 {
        keys::numbers(sketch, row(width, numbers_height));
        row(0.0, numbers_gap);
    }
    for buttons in buttons {
        let width = buttons.iter().map(|(.., width)| width + GAP).sum::<f64>() - GAP;
        let strip = row(width, BUTTON_HEIGHT + GAP);
        let mut left = strip.x;
        for (button, text, width) in buttons {
            let area = sketch.mirrored(Area::new(left, strip.y, width, BUTTON_HEIGHT), strip);
            let colour = sketch.button(area, button);
            sketch.text(area.inset(GAP, 0.0), text, colour);
            left += width + GAP;
        }
    }
}

/// The buttons beneath the field, each with its title and width, in as many rows as they need.
fn button_rows(sketch: &Sketch<'_>, room: f64) -> Vec<Vec<(Button, Text, f64)>> {
    let (mut rows, mut left) = (Vec::<Vec<_>>::new(), 0.0);
    for button in sketch
        .panel
        .buttons()
        .into_iter()
        .filter(|&one| one != Button::NextLayout)
    {
        let text = line(&words::name_of(button, sketch.content), 13.5, Weight::Bold);
        let width = (sketch.width_of(&text) + 30.0).min(room);
        match rows.last_mut().filter(|_| width <= left) {
            Some(row) => row.push((button, text, width)),
            None => {
                rows.push(vec![(button, text, width)]);
                left = room;
            }
        }
        left -= width + GAP;
    }
    rows
}

/// Like the home's search field.
fn field(sketch: &mut Sketch<'_>, area: Area) {
    let (content, look, panel) = (sketch.content, sketch.look, sketch.panel);
    sketch.control(area, Target::Field, content.question.clone());
    // The light style's field would turn grey over the scrim.
    sketch.fill(
        area,
        ROUND,
        look.colour(if look.style.dark { "field" } else { "card" }),
    );
    match panel.focus() {
        Some(_) => sketch.outline(area, ROUND, 1.0, look.colour("edge")),
        None if content.status.is_fault => sketch.outline(area, ROUND, 2.0, FAULT),
        None => sketch.outline(area, ROUND, 2.0, faded(WHITE, 0.85)),
    }
    let end = |area: Area| Area::new(area.right() - area.height, area.y, area.height, area.height);
    let start = sketch.mirrored(
        Area {
            width: area.height,
            ..area
        },
        area,
    );
    let sign = match (content.has_caps_lock, content.reads_fingers) {
        (true, _) => Glyph::Shift,
        (false, true) => Glyph::Fingerprint,
        (false, false) => Glyph::Lock,
    };
    sketch.glyph(start.centre(), 18.0, sign, look.colour("muted"));
    if panel.keys() != Keys::Numbers {
        let button = sketch.mirrored(end(area), area).inset(6.0, 6.0);
        sketch.control(button, Target::Submit, tr!("Unlock"));
        let share = if content.is_checking { 0.4 } else { 1.0 };
        sketch.fill(button, ROUND, faded(look.colour("accent"), share));
        let turns = if look.is_right_to_left { 3 } else { 1 };
        sketch.turned_glyph(
            button.centre(),
            16.0,
            Glyph::Arrow,
            turns,
            look.colour("on_accent"),
        );
    }
    let inside = area.inset(area.height, 0.0);
    let all = content.dots.saturating_add(panel.has_half_digit().into());
    if all == 0 {
        let question = line(&content.question, 15.5, Weight::Normal);
        return sketch.text(inside, question, look.colour("muted"));
    }
    // A full field still answers each key: its last dot comes and goes.
    let most = ((inside.width / DOT_STEP) as usize).max(2);
    let shown = if all > most {
        most - (all - most) % 2
    } else {
        all
    };
    let left = inside.centre().0 - (all.min(most) - 1) as f64 * DOT_STEP / 2.0;
    for place in 0..shown {
        let dot = Area::around(
            (left + place as f64 * DOT_STEP, inside.centre().1),
            10.0,
            10.0,
        );
        let dot = sketch.mirrored(dot, area);
        match panel.has_half_digit() && place + 1 == shown {
            true => sketch.outline(dot, ROUND, 1.5, look.colour("ink")),
            false => sketch.fill(dot, ROUND, look.colour("ink")),
        }
    }
}

/// Says what a gamepad's or a remote's buttons do, in the corner where the home does.
fn button_hints(sketch: &mut Sketch<'_>) {
    let (room, panel) = (sketch.room, sketch.panel);
    if !(panel.is_steering() || sketch.content.pad.is_some()) || room.width < 820.0 {
        return;
    }
    let hints = words::button_hints(panel, sketch.content);
    for (place, (button, meaning)) in hints.into_iter().rev().enumerate() {
        let button = line(&button, 11.0, Weight::Ultrabold);
        let width = (sketch.width_of(&button) + 12.0).max(20.0);
        let top = room.bottom() - 20.0 - place as f64 * 24.0;
        let chip = Area::new(room.right() - width, top, width, 20.0);
        let words = Area::new(chip.x - 146.0, top, 140.0, 20.0);
        let (chip, words) = (sketch.mirrored(chip, room), sketch.mirrored(words, room));
        sketch.fill(chip, ROUND, WHITE);
        sketch.text(chip, button, NIGHT);
        let meaning = sketch.trailing(line(&meaning, 12.5, Weight::Medium));
        sketch.text(words, meaning, WHITE);
    }
}
