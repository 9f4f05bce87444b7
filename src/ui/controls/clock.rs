//! The time and date, in the user's locale.

use std::ffi::CStr;

use doorsill::platform::event_loop::{Job, when_ready};
use doorsill::tr;
use gtk::pango;
use gtk::prelude::*;
use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec,
};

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
    let Ok(now) = glib::DateTime::now_local() else {
        return;
    };
    let twelve_hours = look.wants_twelve_hours().unwrap_or_else(|| {
        let format = locale_format(libc::T_FMT);
        ["%r", "%I", "%l"].iter().any(|code| format.contains(code))
    });
    // Translators: strftime formats for the time on a 12-hour clock, and for the date.
    let time = tr!("%-I:%M %p");
    let date = tr!("%A, %B %-d");
    // Without a translation, at least the order of day and month can be the locale's.
    let is_day_first = locale_format(libc::D_FMT).starts_with("%d") && date == "%A, %B %-d";
    time_label.set_text(
        &now.format(if twelve_hours { &time } else { "%H:%M" })
            .unwrap_or_default(),
    );
    date_label.set_text(
        &now.format(if is_day_first { "%A %-d %B" } else { &date })
            .unwrap_or_default(),
    );
}

fn locale_format(item: libc::nl_item) -> String {
    // SAFETY: nl_langinfo returns a C string that stays valid, since the locale no longer changes.
    unsafe { CStr::from_ptr(libc::nl_langinfo(item)) }
        .to_string_lossy()
        .into_owned()
}

/// Waits for the wall clock's next minute. Unlike a timeout, this is not misled by suspend or a
/// change of the time.
pub async fn next_minute() -> std::io::Result<()> {
    let timer = rustix::time::timerfd_create(
        TimerfdClockId::Realtime,
        TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK,
    )?;
    let minute = Timespec {
        tv_sec: (rustix::time::clock_gettime(ClockId::Realtime).tv_sec / 60 + 1) * 60,
        tv_nsec: 0,
    };
    let flags = TimerfdTimerFlags::ABSTIME | TimerfdTimerFlags::CANCEL_ON_SET;
    rustix::time::timerfd_settime(
        &timer,
        flags,
        &Itimerspec {
            it_interval: Timespec::default(),
            it_value: minute,
        },
    )?;
    // An error here means that the time was set.
    let _ = when_ready(&timer, glib::IOCondition::IN, || {
        Ok(rustix::io::read(&timer, &mut [0; 8])?)
    })
    .await;
    Ok(())
}
