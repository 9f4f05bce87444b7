//! The time and the date.

use doorsill::platform::clock::{next_minute, time_and_date};
use doorsill::platform::event_loop::Job;
use gtk::pango;
use gtk::prelude::*;

use crate::look::Look;

/// It stops when it is dropped.
pub struct Clock {
    pub widget: gtk::Box,
    time: gtk::Label,
    date: gtk::Label,
    _ticking: Job,
}

impl Clock {
    pub fn new(look: &'static Look) -> Self {
        let labels = ["clock", "date"].map(|class| {
            gtk::Label::builder()
                .css_classes([class])
                .ellipsize(pango::EllipsizeMode::End)
                .build()
        });
        let [time, date] = labels.clone();
        let widget = super::column(0);
        widget.append(&time);
        widget.append(&date);
        show_now(&labels, look);
        let ticking = Job::spawn(async move {
            while next_minute().await.is_ok() {
                show_now(&labels, look);
            }
        });
        Self {
            widget,
            time,
            date,
            _ticking: ticking,
        }
    }

    pub fn hide_date(&self) {
        self.date.set_visible(false);
    }

    /// Sizes are in pixels. Lines have a fixed height, so that tall letters move nothing else.
    pub fn set_size(&self, time: i32, date: i32) {
        for (label, size, height) in [
            (&self.time, time, time * 6 / 5),
            (&self.date, date, date * 7 / 5),
        ] {
            let attributes = pango::AttrList::new();
            attributes.insert(pango::AttrSize::new_size_absolute(size * pango::SCALE));
            attributes.insert(pango::AttrInt::new_line_height_absolute(
                height * pango::SCALE,
            ));
            label.set_attributes(Some(&attributes));
        }
    }
}

fn show_now([time_label, date_label]: &[gtk::Label; 2], look: &Look) {
    let (time, date) = time_and_date(look.wants_twelve_hours());
    time_label.set_text(&time);
    date_label.set_text(&date);
}
