//! A badge on an icon, to see and to hear.

use doorsill::model::badge::Badge;
use doorsill::{tr, trn};
use gtk::gdk::RGBA;
use gtk::prelude::*;
use gtk::{graphene, pango};

use super::draw_progress;
use crate::images::glyph::{self, Glyph};
use crate::images::icons::fill_rounded;

/// They lie on icons of any colour, so they are the same in every style.
const RED: RGBA = RGBA::new(0.855, 0.165, 0.255, 1.0);
const AMBER: RGBA = RGBA::new(1.0, 0.8, 0.2, 1.0);
const INK: RGBA = RGBA::new(0.09, 0.078, 0.2, 1.0);

pub fn words(badge: Badge) -> impl Iterator<Item = String> {
    let notifications = badge.notifications as usize;
    [
        badge.urgent.then(|| tr!("Needs attention")),
        badge
            .count
            .map(|count| trn!("{count} new item", "{count} new items", count as usize)),
        (notifications > 0).then(|| {
            trn!(
                "{count} notification",
                "{count} notifications",
                notifications
            )
        }),
        badge
            .percent
            .map(|percent| tr!("{percent}% done", percent = percent)),
    ]
    .into_iter()
    .flatten()
}

/// The arrow in a shortcut's lower corner, or a warning if its file is not there.
pub fn draw_shortcut_mark(is_absent: bool, snapshot: &gtk::Snapshot, icon: &graphene::Rect) {
    let side = (icon.width() * 0.31).round().max(16.0);
    let x = match gtk::Widget::default_direction() {
        gtk::TextDirection::Rtl => icon.x(),
        _ => icon.x() + icon.width() - side,
    };
    let disc = graphene::Rect::new(x, icon.y() + icon.height() - side, side, side);
    let (ground, sign, share) = match is_absent {
        true => (AMBER, Glyph::Warning, 0.17),
        false => (RGBA::WHITE, Glyph::Shortcut, 0.2),
    };
    fill_rounded(
        snapshot,
        &disc.inset_r(-1.0, -1.0),
        side,
        INK.with_alpha(0.3),
    );
    fill_rounded(snapshot, &disc, side / 2.0, ground);
    let inner = disc.inset_r(side * share, side * share);
    let pen = snapshot.append_cairo(&disc);
    pen.translate(inner.x().into(), inner.y().into());
    glyph::prepare(&pen, inner.width().into());
    sign.draw(
        &pen,
        [INK.red(), INK.green(), INK.blue(), 1.0].map(f64::from),
    );
}

pub fn draw(badge: Badge, widget: &gtk::Widget, snapshot: &gtk::Snapshot, icon: &graphene::Rect) {
    let side = icon.width();
    if let Some(percent) = badge.percent {
        let height = (side / 7.0).round().max(8.0);
        let rim = graphene::Rect::new(
            icon.x() + 4.0,
            icon.y() + side - height - 2.0,
            side - 8.0,
            height,
        );
        fill_rounded(snapshot, &rim, height / 2.0, INK);
        draw_progress(
            snapshot,
            &rim.inset_r(2.0, 2.0),
            f32::from(percent) / 100.0,
            RGBA::WHITE,
        );
    }
    let text = match badge.count {
        Some(100..) => "\u{200e}99+".to_owned(),
        Some(count) => count.to_string(),
        None if badge.urgent => "!".to_owned(),
        None if badge.notifications > 0 => String::new(),
        None => return,
    };
    let height = (side * if text.is_empty() { 0.24 } else { 0.34 })
        .round()
        .max(if text.is_empty() { 12.0 } else { 18.0 });
    let mut font = pango::FontDescription::new();
    font.set_absolute_size(f64::from(height) * 0.62 * f64::from(pango::SCALE));
    font.set_weight(pango::Weight::Ultrabold);
    let layout = widget.create_pango_layout(Some(&text));
    layout.set_font_description(Some(&font));
    let ink = layout.pixel_extents().0;
    let width = height.max((ink.width() as f32 + height / 2.0).round());
    let overhang = if text.is_empty() { 0.0 } else { 4.0 };
    let x = match widget.direction() {
        gtk::TextDirection::Rtl => icon.x() - overhang,
        _ => icon.x() + side + overhang - width,
    };
    let pill = graphene::Rect::new(x, icon.y() - overhang / 2.0, width, height);
    let (ground, colour) = if badge.urgent {
        (AMBER, INK)
    } else {
        (RED, RGBA::WHITE)
    };
    fill_rounded(
        snapshot,
        &pill.inset_r(-1.5, -1.5),
        height / 2.0 + 1.5,
        RGBA::WHITE,
    );
    fill_rounded(snapshot, &pill, height / 2.0, ground);
    snapshot.save();
    snapshot.translate(&graphene::Point::new(
        pill.center().x() - ink.x() as f32 - ink.width() as f32 / 2.0,
        (pill.center().y() - ink.y() as f32 - ink.height() as f32 / 2.0).round(),
    ));
    snapshot.append_layout(&layout, &colour);
    snapshot.restore();
}
