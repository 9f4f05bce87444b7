//! The card for a month's calendar.

use doorsill::model::widget::{PREVIOUS, TODAY};
use doorsill::platform::clock::next_minute;
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use glib::DateTime;
use gtk::prelude::*;
use gtk::{gdk, graphene, pango};

use super::Frame;
use crate::canvas::Canvas;
use crate::controls::{self, Glyph};
use crate::images::icons::fill_rounded;

/// The job turns to the next day.
pub(super) fn build(frame: &Frame<'_>) -> Job {
    let Frame {
        root, shown, room, ..
    } = *frame;
    let months_on = shown.months_on;
    let title = controls::line("", &["heading", "caption-row"], 1);
    title.set_hexpand(true);
    let header = controls::row(4);
    header.append(&title);
    for button in &shown.card.content.buttons {
        let glyph = match button.id.as_str() {
            TODAY if room.0 < 220 => continue,
            TODAY => Glyph::Restart,
            PREVIOUS => Glyph::Back,
            _ => Glyph::Onward,
        };
        let round = controls::round(glyph, &button.label, || ());
        round.add_css_class("small");
        header.append(&frame.connect(round, &button.id));
    }
    let days = Canvas::new(move |canvas, snapshot| _ = draw(canvas, snapshot, months_on));
    days.set_vexpand(true);
    days.set_size_request(140, 110);
    root.append(&header);
    root.append(&days);

    let is_narrow = room.0 < 220;
    let name_month = move || {
        // Translators: a strftime format for the month and year.
        let format = tr!("%OB %Y");
        let format = if is_narrow {
            format.replace("%OB", "%Ob")
        } else {
            format
        };
        let month = today().and_then(|today| first_of_month(&today, months_on));
        title.set_text(
            &month
                .and_then(|month| month.format(&format).ok())
                .unwrap_or_default(),
        );
    };
    name_month();
    Job::spawn(async move {
        let mut date = today().map(|today| today.ymd());
        while next_minute().await.is_ok() {
            if std::mem::replace(&mut date, today().map(|today| today.ymd())) != date {
                name_month();
                days.queue_draw();
            }
        }
    })
}

fn today() -> Option<DateTime> {
    DateTime::now_local().ok()
}

fn first_of_month(day: &DateTime, months_on: i32) -> Option<DateTime> {
    DateTime::from_utc(day.year(), day.month(), 1, 0, 0, 0.0)
        .ok()?
        .add_months(months_on)
        .ok()
}

/// 1 is Monday and 7 is Sunday.
fn first_weekday() -> i32 {
    const WEEK_1STDAY: libc::nl_item = 0x20066;
    const FIRST_WEEKDAY: libc::nl_item = 0x20068;
    const A_MONDAY: u32 = 19_971_201;
    if !cfg!(target_env = "gnu") {
        return 1;
    }
    // SAFETY: glibc gives a date in place of the first pointer, and the second points to one byte.
    let (origin, number) = unsafe {
        (
            libc::nl_langinfo(WEEK_1STDAY) as usize as u32,
            *libc::nl_langinfo(FIRST_WEEKDAY).cast::<u8>(),
        )
    };
    (i32::from(origin == A_MONDAY) + i32::from(number) + 5) % 7 + 1
}

/// The days of the weeks that a month touches.
fn weeks_of(first: &DateTime, first_weekday: i32) -> Vec<DateTime> {
    let lead = (first.day_of_week() - first_weekday).rem_euclid(7);
    let days: Vec<_> = (0..42)
        .filter_map(|day| first.add_days(day - lead).ok())
        .collect();
    let weeks = days
        .chunks(7)
        .filter(|week| week.iter().any(|day| day.month() == first.month()));
    weeks.flatten().cloned().collect()
}

fn draw(canvas: &Canvas, snapshot: &gtk::Snapshot, months_on: i32) -> Option<()> {
    let today = today()?;
    let first = first_of_month(&today, months_on)?;
    let days = weeks_of(&first, first_weekday());
    let style = canvas.style_context();
    let [muted, accent, on_accent] = ["muted", "accent", "on_accent"]
        .map(|name| style.lookup_color(name).unwrap_or(style.color()));
    let across = canvas.width() as f32 / 7.0;
    let down = canvas.height() as f32 / (days.len() / 7 + 1) as f32;
    let centre = |column: usize, row: usize| {
        let column = if canvas.direction() == gtk::TextDirection::Rtl {
            6 - column
        } else {
            column
        };
        (
            ((column as f32 + 0.5) * across).round(),
            ((row as f32 + 0.5) * down).round(),
        )
    };
    let write = |text: &str, (x, y): (f32, f32), share: f32, is_bold: bool, colour: &gdk::RGBA| {
        let mut font = pango::FontDescription::new();
        font.set_absolute_size(
            f64::from((across.min(down) * share).clamp(9.5, 17.0)) * f64::from(pango::SCALE),
        );
        font.set_weight(if is_bold {
            pango::Weight::Bold
        } else {
            pango::Weight::Medium
        });
        let layout = canvas.create_pango_layout(Some(text));
        layout.set_font_description(Some(&font));
        let (width, height) = layout.pixel_size();
        snapshot.save();
        snapshot.translate(&graphene::Point::new(
            x - width as f32 / 2.0,
            y - (height / 2) as f32,
        ));
        snapshot.append_layout(&layout, colour);
        snapshot.restore();
    };
    for (index, day) in days.iter().enumerate() {
        if index < 7 {
            let name: String = day.format("%a").ok()?.chars().take(2).collect();
            write(&name, centre(index, 0), 0.34, true, &muted);
        }
        let (x, y) = centre(index % 7, index / 7 + 1);
        let is_today = day.ymd() == today.ymd();
        let colour = match day.month() == first.month() {
            true if is_today => {
                let radius = (across.min(down) / 2.0).min(20.0);
                let disc = graphene::Rect::new(x - radius, y - radius, 2.0 * radius, 2.0 * radius);
                fill_rounded(snapshot, &disc, radius, accent);
                on_accent
            }
            true => style.color(),
            false => muted.with_alpha(0.45),
        };
        write(
            &day.day_of_month().to_string(),
            (x, y),
            0.42,
            is_today,
            &colour,
        );
    }
    Some(())
}

#[test]
fn a_month_has_whole_weeks_from_the_locales_first_day() {
    let day = DateTime::from_utc(2026, 12, 31, 23, 0, 0.0).unwrap();
    let ends = |months_on, first_weekday| {
        let days = weeks_of(&first_of_month(&day, months_on).unwrap(), first_weekday);
        (days[0].ymd(), days.len())
    };
    assert_eq!(ends(0, 1), ((2026, 11, 30), 35));
    assert_eq!(ends(1, 7), ((2026, 12, 27), 42));
    assert_eq!(ends(2, 1), ((2027, 2, 1), 28));
}
