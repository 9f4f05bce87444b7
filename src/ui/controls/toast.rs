//! A message that shows for a while above the dock.

use std::cell::Cell;
use std::time::Duration;

use doorsill::platform::event_loop::Job;
use gtk::prelude::*;

use super::{Glyph, clear, panel, pill, set_name, text};

const NEWS_TIME: Duration = Duration::from_secs(5);
const PROBLEM_TIME: Duration = Duration::from_secs(12);

pub struct Toast {
    pub widget: gtk::Box,
    timer: Cell<Option<Job>>,
}

impl Toast {
    pub fn new() -> Self {
        let widget = panel(gtk::AccessibleRole::Alert, "", 4);
        widget.set_orientation(gtk::Orientation::Horizontal);
        widget.set_valign(gtk::Align::End);
        widget.add_css_class("toast");
        widget.set_visible(false);
        Self {
            widget,
            timer: Cell::default(),
        }
    }

    pub fn show_problem(&self, words: &str) {
        self.show(words, PROBLEM_TIME);
        let sign = Glyph::Warning.widget(20);
        sign.set_margin_start(6);
        self.widget.prepend(&sign);
    }

    pub fn show_news(&self, words: &str) {
        self.show(words, NEWS_TIME);
    }

    /// Adds a button to the message that is showing.
    pub fn offer(&self, title: &str, action: impl Fn() + 'static) {
        self.widget.append(&pill(title, &["small"], action));
        self.widget.set_can_target(true);
    }

    pub fn hide(&self) {
        self.timer.set(None);
        self.widget.set_visible(false);
    }

    fn show(&self, words: &str, time: Duration) {
        clear(&self.widget);
        let label = text(words, &[], 70);
        label.set_lines(6);
        label.set_ellipsize(gtk::pango::EllipsizeMode::End);
        self.widget.append(&label);
        set_name(&self.widget, words);
        self.widget.set_can_target(false);
        self.widget.set_visible(true);
        let widget = self.widget.clone();
        self.timer
            .set(Some(Job::after(time, move || widget.set_visible(false))));
    }
}
