//! What a widget looks like, on the grid and in the picker.

mod calendar;
mod files;
pub mod picker;
mod playing;
mod program;

use std::rc::Rc;

use doorsill::model::grid::Shown;
use doorsill::model::widget::{Card, Kind};
use doorsill::platform::event_loop::Job;
use gtk::prelude::*;

/// As the stylesheet has it, on both sides together.
const PADDING: i32 = 24;

/// Gets the ID of a button.
pub type Press = Rc<dyn Fn(&str)>;
type Update = Box<dyn Fn(&Card)>;

/// What a kind of widget is built into.
struct Frame<'a> {
    root: &'a gtk::Box,
    shown: &'a Shown,
    /// Inside the padding.
    room: (i32, i32),
    press: Press,
}

/// It has no background: a tile lies beneath it, and takes the focus.
pub struct WidgetCard {
    pub root: gtk::Box,
    /// What it was built for, without the parts that it can change in place.
    shape: (Shown, (i32, i32)),
    update: Option<Update>,
    _ticking: Option<Job>,
}

fn shape_of(shown: &Shown) -> Shown {
    let mut shape = shown.clone();
    let content = &mut shape.card.content;
    // Only whether it is empty counts.
    for text in [&mut content.title, &mut content.text] {
        *text = " ".repeat(text.len().min(1));
    }
    content.progress = content.progress.map(|_| 0);
    shape
}

impl WidgetCard {
    pub fn new(shown: &Shown, size: (i32, i32), press: Press) -> Self {
        let root = gtk::Box::builder()
            .orientation(gtk::Orientation::Vertical)
            .spacing(if size.1 < 130 { 4 } else { 8 })
            .css_classes(["widget-face"])
            // Some glyphs reach far beyond their line.
            .overflow(gtk::Overflow::Hidden)
            .build();
        let frame = Frame {
            root: &root,
            shown,
            room: (size.0 - PADDING, size.1 - PADDING),
            press,
        };
        let (mut update, mut ticking) = (None, None);
        match shown.widget.kind {
            Kind::Playing => update = Some(playing::build(&frame)),
            Kind::Calendar => ticking = Some(calendar::build(&frame)),
            Kind::RecentFiles if shown.card.fault.is_none() => files::build(&frame),
            Kind::Program | Kind::RecentFiles => update = Some(program::build(&frame)),
        }
        let card = Self {
            root,
            shape: (shape_of(shown), size),
            update,
            _ticking: ticking,
        };
        card.show(shown, size);
        card
    }

    /// False if it takes a new card. Buttons stay while only the words change, or a ticking timer
    /// would lose clicks.
    pub fn show(&self, shown: &Shown, size: (i32, i32)) -> bool {
        let fits = self.shape == (shape_of(shown), size);
        if let Some(update) = self.update.as_ref().filter(|_| fits) {
            update(&shown.card);
        }
        fits
    }

    /// On a background of its own, to be looked at and not used.
    pub fn still(shown: &Shown, size: (i32, i32)) -> gtk::Box {
        let card = Self::new(shown, size, Rc::new(|_| ()));
        card.root.add_css_class("widget");
        card.root.set_size_request(size.0, size.1);
        card.root.set_can_target(false);
        card.root.set_hexpand(false);
        card.root.set_vexpand(false);
        card.root
    }
}

impl Frame<'_> {
    /// Keys reach a widget's buttons through its tile and its menu.
    fn connect(&self, button: gtk::Button, id: &str) -> gtk::Button {
        let (press, id) = (self.press.clone(), id.to_owned());
        button.set_focusable(false);
        button.connect_clicked(move |_| press(&id));
        button
    }
}
