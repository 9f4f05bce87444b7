//! A result beneath the apps, and the heading above the first of a section.

use doorsill::model::search::{Hit, Subject};
use doorsill::model::text::plain;
use gtk::prelude::*;

use crate::controls::{self, power};
use crate::images::icons::Icon;

const ICON: i32 = 32;

/// Clicks pass through it to its tile.
pub struct HitRow {
    pub root: gtk::Box,
    pub heading: Option<gtk::Label>,
    hit: Hit,
}

impl HitRow {
    pub fn new(hit: &Hit, leads: bool) -> Self {
        let root = gtk::Box::builder()
            .spacing(12)
            .css_classes(["hit-face"])
            .can_target(false)
            .build();
        if let Subject::Answer {
            copy: Some(symbol),
            is_symbol: true,
            ..
        } = &hit.subject
        {
            let label = controls::line(&plain(symbol), &["symbol"], 2);
            label.set_ellipsize(gtk::pango::EllipsizeMode::None);
            label.set_xalign(0.5);
            label.set_width_request(ICON);
            root.append(&label);
        } else if let Subject::Command(action) = hit.subject {
            let glyph = power::glyph(action).widget(ICON - 8);
            glyph.set_margin_start(4);
            glyph.set_margin_end(4);
            root.append(&glyph);
        } else {
            let owner = [&hit.text, &hit.title][usize::from(hit.text.is_empty())];
            let owner = if matches!(hit.subject, Subject::Answer { .. }) {
                &hit.section
            } else {
                owner
            };
            root.append(&controls::icon(Icon::named(&hit.icon, owner), ICON));
        }
        let text = controls::line(&hit.text, &["caption", "dim"], 1);
        text.set_visible(!hit.text.is_empty());
        root.append(&controls::two_lines(
            &controls::line(&hit.title, &["heading"], 1),
            &text,
        ));
        let heading = leads.then(|| controls::line(&hit.section, &["section", "caption"], 1));
        heading
            .iter()
            .for_each(|heading| heading.set_can_target(false));
        Self {
            root,
            heading,
            hit: hit.clone(),
        }
    }

    pub fn shows(&self, hit: &Hit, leads: bool) -> bool {
        self.hit == *hit && self.heading.is_some() == leads
    }
}
