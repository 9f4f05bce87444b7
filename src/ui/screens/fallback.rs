//! The screen of last resort: a clock while the session is locked, and a way out when no home works.

use std::cell::RefCell;
use std::time::Duration;

use doorsill::api::link::{FromScreen, HomeStatus, ToScreen};
use doorsill::system::logind::Power;
use doorsill::tr;
use gtk::Align;
use gtk::prelude::*;

use super::View;
use crate::pane::Pane;
use crate::widgets::{self, Clock, Glyph, centred, pill};
use crate::{link, power};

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
            reason: widgets::text("", &["date"], 60),
            rescue: widgets::card(&tr!("No home screen is working"), 12),
            home_status: RefCell::default(),
        }));
        fallback.waiting.append(&widgets::spinner(22));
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
        let is_rescue = self.home_status.borrow().rescue;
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

    fn show_rescue(&'static self, home_status: &HomeStatus) {
        widgets::clear(&self.rescue);
        self.rescue.set_vexpand(true);
        self.rescue.append(&Glyph::Warning.widget(48));
        self.rescue
            .append(&centred(&tr!("No home screen is working"), &["title"], 30));
        let causes = match home_status.failures.as_slice() {
            [] => tr!(
                "Every home is disabled or missing. The command “doorsill resolve” explains each one."
            ),
            failures => failures.join("\n\n"),
        };
        self.rescue
            .append(&widgets::scrolling(&centred(&causes, &["dim"], 52)));
        let retry = pill(&tr!("Retry"), &["primary"], || {
            link::send(&FromScreen::Retry)
        });
        let terminal = pill(&tr!("Terminal"), &[], || link::send(&FromScreen::Terminal));
        terminal.set_visible(home_status.has_terminal);
        let log_out = pill(&power::title(Power::LogOut), &[], || {
            power::request(self.pane, Power::LogOut)
        });
        let buttons = widgets::button_row(&[&retry, &terminal, &log_out]);
        if self.pane.metrics().width < 480 {
            buttons.set_orientation(gtk::Orientation::Vertical);
        }
        self.rescue.append(&buttons);
        retry.grab_focus();
    }
}

impl View for Fallback {
    fn receive(&'static self, message: ToScreen) {
        match message {
            ToScreen::Show => {
                glib::timeout_add_local_once(PATIENCE, || {
                    self.waiting.set_visible(!self.home_status.borrow().rescue)
                });
            }
            ToScreen::HomeStatus(home_status) => {
                self.reason.set_text(
                    &home_status
                        .waiting
                        .clone()
                        .unwrap_or_else(|| tr!("Starting your home screen…")),
                );
                self.rescue.set_visible(home_status.rescue);
                self.pane.surface.set_wants_keys(home_status.rescue);
                if home_status.rescue {
                    self.waiting.set_visible(false);
                    self.show_rescue(&home_status);
                }
                self.home_status.replace(home_status);
                self.fit();
            }
            _ => {}
        }
    }
}
