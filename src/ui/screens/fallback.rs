//! The screen of last resort: a clock while the session is locked, and a way out when no home or no
//! locker works.

use std::cell::RefCell;
use std::time::Duration;

use doorsill::api::link::{FromScreen, HomeStatus, ToScreen};
use doorsill::model::Power;
use doorsill::tr;
use gtk::Align;
use gtk::prelude::*;

use super::View;
use crate::controls::{Clock, Glyph, centred, pill, power};
use crate::pane::Pane;
use crate::{controls, link};

/// A wait shorter than this needs no explaining.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Backdrop;

impl Backdrop {
    pub fn new(pane: &'static Pane) -> &'static Self {
        pane.surface.set_wants_keys(false);
        &Self
    }
}

impl View for Backdrop {
    fn receive(&'static self, _: ToScreen) {}
}

pub struct Fallback {
    pane: &'static Pane,
    clock: Clock,
    waiting: gtk::Box,
    reason: gtk::Label,
    rescue: gtk::Box,
    home_status: RefCell<HomeStatus>,
}

impl Fallback {
    pub fn new(pane: &'static Pane) -> &'static Self {
        let fallback: &'static Self = Box::leak(Box::new(Self {
            pane,
            clock: Clock::new(pane.look),
            waiting: gtk::Box::builder()
                .spacing(12)
                .halign(Align::Center)
                .margin_start(16)
                .margin_end(16)
                .visible(false)
                .build(),
            reason: controls::text("", &["date"], 60),
            rescue: controls::card(&tr!("No home screen is working"), 12),
            home_status: RefCell::default(),
        }));
        fallback.waiting.append(&controls::spinner(22));
        fallback.waiting.append(&fallback.reason);
        fallback.rescue.set_visible(false);
        for part in [&fallback.clock.widget, &fallback.waiting, &fallback.rescue] {
            pane.content.append(part);
        }
        pane.surface.set_wants_keys(false);
        pane.connect_metrics(|| fallback.fit());
        fallback
    }

    fn fit(&self) {
        let metrics = self.pane.metrics();
        let is_rescue = has_card(&self.home_status.borrow());
        let size = if is_rescue {
            metrics.clock
        } else {
            (metrics.height / 7).min(metrics.width / 5)
        };
        self.clock.set_size(size, (size / 5).max(16));
        self.clock.widget.set_visible(size > 0);
        self.clock.widget.set_margin_top(if is_rescue {
            metrics.gap
        } else {
            metrics.height / 5
        });
        self.waiting.set_margin_top(metrics.height / 14);
    }

    fn begin_card(&self, glyph: Glyph, title: &str, text: &str) {
        let card = &self.rescue;
        controls::clear(card);
        controls::set_name(card, title);
        card.set_vexpand(true);
        card.append(&glyph.widget(48));
        card.append(&centred(title, &["title"], 30));
        card.append(&controls::scrolling(&centred(text, &["dim"], 52)));
    }

    fn show_barrier(&'static self, cause: &str) {
        let consequence = tr!("This session must begin locked, so nothing can be opened.");
        let text = format!("{cause}\n\n{consequence}");
        self.begin_card(Glyph::Lock, &tr!("The screen cannot be locked"), &text);
        let log_out = pill(&Power::LogOut.title(), &["primary"], || {
            power::request(self.pane, Power::LogOut)
        });
        self.rescue.append(&controls::button_row(&[&log_out]));
        log_out.grab_focus();
    }

    fn show_rescue(&'static self, home_status: &HomeStatus) {
        let causes = match home_status.failures.as_slice() {
            [] => tr!(
                "Every home is disabled or missing. The command “doorsill resolve” explains each one."
            ),
            failures => failures.join("\n\n"),
        };
        self.begin_card(Glyph::Warning, &tr!("No home screen is working"), &causes);
        let retry = pill(&tr!("Retry"), &["primary"], || {
            link::send(&FromScreen::Retry)
        });
        let terminal = pill(&tr!("Terminal"), &[], || link::send(&FromScreen::Terminal));
        terminal.set_visible(home_status.has_terminal);
        let log_out = pill(&Power::LogOut.title(), &[], || {
            power::request(self.pane, Power::LogOut)
        });
        let buttons = controls::button_row(&[&retry, &terminal, &log_out]);
        if self.pane.metrics().width < 480 {
            buttons.set_orientation(gtk::Orientation::Vertical);
        }
        self.rescue.append(&buttons);
        retry.grab_focus();
    }
}

fn has_card(status: &HomeStatus) -> bool {
    status.rescue || status.barrier.is_some()
}

impl View for Fallback {
    fn receive(&'static self, message: ToScreen) {
        match message {
            ToScreen::Show => {
                glib::timeout_add_local_once(PATIENCE, || {
                    self.waiting
                        .set_visible(!has_card(&self.home_status.borrow()))
                });
            }
            ToScreen::HomeStatus(home_status) => {
                self.reason.set_text(
                    &home_status
                        .waiting
                        .clone()
                        .unwrap_or_else(|| tr!("Starting your home screen…")),
                );
                let has_card = has_card(&home_status);
                self.rescue.set_visible(has_card);
                self.pane.surface.set_wants_keys(has_card);
                if has_card {
                    self.waiting.set_visible(false);
                }
                match &home_status.barrier {
                    Some(cause) if self.home_status.borrow().barrier.as_ref() == Some(cause) => {}
                    Some(cause) => self.show_barrier(cause),
                    None if has_card => self.show_rescue(&home_status),
                    None => self.pane.sheets.close_all(),
                }
                self.home_status.replace(home_status);
                self.fit();
            }
            _ => {}
        }
    }
}
