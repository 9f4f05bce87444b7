//! The time and date, in the user's locale.

use std::ffi::CStr;

use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec,
};

use super::event_loop::when_ready;
use crate::tr;

/// As a clock shows them now. Unless the user has chosen `twelve_hours`, the locale does.
pub fn time_and_date(twelve_hours: Option<bool>) -> (String, String) {
    let now = glib::DateTime::now_local();
    now.map(|now| in_words(&now, twelve_hours))
        .unwrap_or_default()
}

/// A time in seconds since 1970. One from another day than today has its weekday too.
pub fn moment(time: i64, twelve_hours: Option<bool>) -> String {
    let (Ok(then), Ok(now)) = (
        glib::DateTime::from_unix_local(time),
        glib::DateTime::now_local(),
    ) else {
        return String::new();
    };
    let (time, _) = in_words(&then, twelve_hours);
    match then.ymd() == now.ymd() {
        true => time,
        false => format!("{} {time}", then.format("%a").unwrap_or_default()),
    }
}

fn in_words(now: &glib::DateTime, twelve_hours: Option<bool>) -> (String, String) {
    let twelve_hours = twelve_hours.unwrap_or_else(|| {
        let format = locale_format(libc::T_FMT);
        ["%r", "%I", "%l"].iter().any(|code| format.contains(code))
    });
    // Translators: strftime formats for the time on a 12-hour clock, and for the date.
    let time = tr!("%-I:%M %p");
    let date = tr!("%A, %B %-d");
    // Without a translation, at least the order of day and month can be the locale's.
    let is_day_first = locale_format(libc::D_FMT).starts_with("%d") && date == "%A, %B %-d";
    let fill = |format| now.format(format).unwrap_or_default().into();
    (
        fill(if twelve_hours { &time } else { "%H:%M" }),
        fill(if is_day_first { "%A %-d %B" } else { &date }),
    )
}

fn locale_format(item: libc::nl_item) -> String {
    // SAFETY: nl_langinfo returns a C string that stays valid, since the locale no longer changes.
    unsafe { CStr::from_ptr(libc::nl_langinfo(item)) }
        .to_string_lossy()
        .into_owned()
}

/// The minutes since midnight, by the local clock.
pub fn minute_of_day() -> u32 {
    let now = glib::DateTime::now_local();
    now.map_or(0, |now| (now.hour() * 60 + now.minute()).unsigned_abs())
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

/// A moment, from which to tell whether the machine has slept since.
#[derive(Clone, Copy)]
pub struct Awake(Timespec);

impl Awake {
    pub fn now() -> Self {
        // Only the first of these clocks runs during sleep.
        let [with_sleep, without] =
            [ClockId::Boottime, ClockId::Monotonic].map(rustix::time::clock_gettime);
        Self(with_sleep - without)
    }

    pub fn has_slept_since(self) -> bool {
        (Self::now().0 - self.0).tv_sec >= 1
    }
}
