//! A card for each app that has notified since the screen was locked.

use doorsill::model::lock::AppArrivals;
use doorsill::{tr, trn};
use pango::Weight;

use super::scene::{Area, Kind};
use super::sketch::{ROUND, SCRIM, Sketch, WHITE, faded, line};
use crate::glyph::Glyph;

const GAP: f64 = 6.0;
/// Above the first card, and beneath the last.
const MARGIN: f64 = 14.0;

fn card_height(arrivals: &AppArrivals) -> f64 {
    if arrivals.text.is_empty() { 46.0 } else { 60.0 }
}

/// The room that all the cards would need.
pub fn height(sketch: &Sketch<'_>) -> f64 {
    let each = sketch
        .content
        .notifications
        .iter()
        .map(|one| card_height(one) + GAP);
    each.reduce(|sum, one| sum + one)
        .map_or(0.0, |sum| sum + 2.0 * MARGIN)
}

/// As many as fit, from the top down.
pub fn draw(sketch: &mut Sketch<'_>, room: Area) {
    let mut top = room.y + MARGIN;
    for (place, arrivals) in sketch.content.notifications.iter().enumerate() {
        let area = Area {
            y: top,
            height: card_height(arrivals),
            ..room
        };
        if area.bottom() > room.bottom() - GAP {
            return;
        }
        card(sketch, area, place, arrivals);
        top = area.bottom() + GAP;
    }
}

fn card(sketch: &mut Sketch<'_>, area: Area, place: usize, arrivals: &AppArrivals) {
    let app = match arrivals.app.trim() {
        "" => tr!("Notifications"),
        name => name.to_owned(),
    };
    sketch.fill(area, 23.0, SCRIM);
    sketch.outline(area, 23.0, 1.0, sketch.look.colour("edge"));
    let bell = sketch.mirrored(
        Area {
            width: 50.0,
            ..area
        },
        area,
    );
    sketch.glyph(bell.centre(), 18.0, Glyph::Bell, WHITE);
    let chip = Area::around((area.right() - 27.0, area.centre().1), 30.0, 24.0);
    let chip = sketch.mirrored(chip, area);
    sketch.fill(chip, ROUND, faded(WHITE, 0.18));
    sketch.text(
        chip,
        line(&arrivals.count.to_string(), 12.5, Weight::Bold),
        WHITE,
    );

    let (words, name) = (
        area.inset(50.0, 9.0),
        sketch.leading(line(&app, 14.5, Weight::Bold)),
    );
    if arrivals.text.is_empty() {
        sketch.text(words, name, WHITE);
    } else {
        let upper = Area {
            height: words.height / 2.0,
            ..words
        };
        sketch.text(upper, name, WHITE);
        let text = sketch.leading(line(&arrivals.text, 13.5, Weight::Normal));
        sketch.text(
            Area {
                y: upper.bottom(),
                ..upper
            },
            text,
            sketch.dim(),
        );
    }
    let count = trn!(
        "{app}: {count} notification",
        "{app}: {count} notifications",
        arrivals.count,
        app = app
    );
    let spoken = format!("{count} {}", arrivals.text);
    sketch.describe(
        Kind::Notifications(place),
        spoken.trim_end().to_owned(),
        area,
    );
}
