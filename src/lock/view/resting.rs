//! The lock screen until someone comes: the clock, notifications, the player, and whose screen it
//! is.

use doorsill::model::lock::Button;
use doorsill::model::machine::{Media, Transport};
use pango::Weight;

use super::notifications;
use super::scene::{Area, Kind, Shape, Text};
use super::sketch::{BAR_HEIGHT, SCRIM, Sketch, WHITE, faded, line};
use crate::glyph::Glyph;

const PLAYER_HEIGHT: f64 = 76.0;
const PLAYER_WIDTH: f64 = 420.0;
const PORTRAIT: f64 = 56.0;

pub fn draw(sketch: &mut Sketch<'_>) {
    let (room, content) = (sketch.room, sketch.content);
    let middle = room.centre().0;
    sketch.battery();
    sketch.glyph(
        (middle, room.y + BAR_HEIGHT / 2.0),
        20.0,
        Glyph::Lock,
        sketch.dim(),
    );

    let is_low = room.height < 440.0;
    let status = sketch.status_text(2);
    let status_height = sketch.painter.measure(&status, room.width).1;
    let mut bottom = room.bottom() - if is_low { 0.0 } else { room.height * 0.025 };
    let mut row = |height: f64, gap_beneath: f64| {
        bottom -= height + gap_beneath;
        Area::new(room.x, bottom, room.width, height)
    };
    let hint = row(status_height.max(22.0), 0.0);
    sketch.status(hint, status);
    let name = line(&content.name, 18.0, Weight::Bold);
    sketch.label("name", row(26.0, 2.0), name, WHITE);
    if !is_low {
        let centre = row(PORTRAIT, 10.0).centre();
        sketch.portrait(Area::around(centre, PORTRAIT, PORTRAIT));
    }
    if let Some(media) = &content.media {
        let strip = row(
            PLAYER_HEIGHT,
            if is_low { 8.0 } else { room.height * 0.045 },
        );
        player(
            sketch,
            Area::around(strip.centre(), PLAYER_WIDTH.min(room.width), PLAYER_HEIGHT),
            media,
        );
    }
    let top = room.y + BAR_HEIGHT;
    let free = Area::new(room.x, top, room.width, bottom - top);
    // The clock gives up to half of its room to the notifications.
    let wanted = notifications::height(sketch).min(free.height / 2.0);
    let top = clock(
        sketch,
        Area {
            height: free.height - wanted,
            ..free
        },
    );
    let width = PLAYER_WIDTH.min(room.width);
    notifications::draw(
        sketch,
        Area::new(middle - width / 2.0, top, width, bottom - top),
    );
}

/// It stands in the upper part of `room`, as large as fits. Returns where it ends.
fn clock(sketch: &mut Sketch<'_>, room: Area) -> f64 {
    let mut time = line(&sketch.content.time, 100.0, Weight::Light);
    time.has_small_letters = true;
    let widest = 100.0 * room.width * 0.84 / sketch.width_of(&time).max(1.0);
    time.size = (sketch.whole.height * 0.2)
        .min(widest)
        .min(room.height * 0.55)
        .floor();
    let date = line(
        &sketch.content.date,
        (time.size / 6.0).max(18.0),
        Weight::Medium,
    );
    let (time_height, date_height) = (time.size * 1.15, date.size * 1.6);
    let spare = (room.height - time_height - date_height).max(0.0);
    let top = room.y + (spare * 0.4).min(sketch.whole.height * 0.09);
    let strip = |text: &Text, top: f64, height: f64| {
        let width = (sketch.width_of(text) + 2.0).min(room.width);
        Area::new(room.centre().0 - width / 2.0, top, width, height)
    };
    let areas = (
        strip(&time, top, time_height),
        strip(&date, top + time_height, date_height),
    );
    sketch.label("time", areas.0, time, WHITE);
    sketch.label("date", areas.1, date, faded(WHITE, 0.94));
    areas.1.bottom()
}

fn player(sketch: &mut Sketch<'_>, card: Area, media: &Media) {
    // Any wallpaper may lie beneath, so the glass is smoked.
    sketch.fill(card, 26.0, SCRIM);
    sketch.outline(card, 26.0, 1.0, sketch.look.colour("edge"));
    let inner = card.inset(12.0, 12.0);
    let cover = sketch.mirrored(
        Area {
            width: inner.height,
            ..inner
        },
        card,
    );
    match sketch.content.cover.clone() {
        Some(picture) => sketch.add(
            cover,
            Shape::Picture {
                picture,
                radius: 15.0,
            },
        ),
        None => {
            sketch.fill(cover, 15.0, faded(WHITE, 0.14));
            sketch.glyph(cover.centre(), 22.0, Glyph::Note, WHITE);
        }
    }
    let buttons = sketch.panel.buttons();
    let step = if card.width < 380.0 { 42.0 } else { 48.0 };
    let width = step * buttons.len() as f64;
    let row = sketch.mirrored(
        Area {
            x: inner.right() - width,
            width,
            ..inner
        },
        card,
    );
    let start = inner.x + inner.height + 12.0;
    let words = Area {
        x: start,
        width: inner.right() - width - 4.0 - start,
        ..inner
    };
    let words = sketch.mirrored(words, card);
    let title = sketch.leading(line(&media.title, 15.0, Weight::Bold));
    if media.artist.is_empty() {
        sketch.text(words, title, WHITE);
    } else {
        let half = words.height / 2.0;
        sketch.text(
            Area {
                y: words.y + 5.0,
                height: half - 5.0,
                ..words
            },
            title,
            WHITE,
        );
        let artist = sketch.leading(line(&media.artist, 13.5, Weight::Normal));
        sketch.text(
            Area {
                y: words.y + half,
                height: half - 5.0,
                ..words
            },
            artist,
            sketch.dim(),
        );
    }
    sketch.describe(Kind::Label("playing"), media.title.clone(), words);
    for (place, button) in buttons.into_iter().enumerate() {
        let glyph = match button {
            Button::Media(Transport::Previous) => Glyph::Previous,
            Button::Media(Transport::Next) => Glyph::Next,
            _ if media.playing => Glyph::Pause,
            _ => Glyph::Play,
        };
        let centre = (row.x + step * (place as f64 + 0.5), row.centre().1);
        let colour = sketch.button(Area::around(centre, step - 6.0, step - 6.0), button);
        sketch.glyph(centre, 16.0, glyph, colour);
    }
}
