//! The screen of last resort: a clock while the session is locked, and a way out when no home works.

use std::cell::RefCell;
use std::time::Duration;

use doorsill::api::link::{FromScreen, Situation, ToScreen};
use doorsill::system::logind::Power;
use doorsill::tr;
use gtk::Align;
use gtk::prelude::*;

use crate::stage::Stage;
use crate::widgets::{self, Clock, Glyph, centred, pill};
use crate::{View, link, power};

/// A wait shorter than this needs no explaining.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Backdrop;

impl Backdrop {
    pub fn new(stage: &'static Stage) -> &'static Self {
        stage.surface.set_wants_keys(false);
        &Self
    }
}

impl View for Backdrop {
    fn receive(&'static self, _: ToScreen) {}
}

pub struct Fallback {
    stage: &'static Stage,
    clock: Clock,
    waiting: gtk::Box,
    reason: gtk::Label,
    rescue: gtk::Box,
    situation: RefCell<Situation>,
}

impl Fallback {
    pub fn new(stage: &'static Stage) -> &'static Self {
        let fallback: &'static Self = Box::leak(Box::new(Self {
            stage,
            clock: Clock::new(stage.look),
            waiting: gtk::Box::builder()
                .spacing(12)
                .halign(Align::Center)
                .margin_start(16)
                .margin_end(16)
                .visible(false)
                .build(),
            reason: widgets::text("", &["date"], 60),
            rescue: widgets::card(&tr!("No home screen is working"), 12),
            situation: RefCell::default(),
        }));
        fallback.waiting.append(&widgets::spinner(22));
        fallback.waiting.append(&fallback.reason);
        fallback.rescue.set_visible(false);
        for part in [&fallback.clock.widget, &fallback.waiting, &fallback.rescue] {
            stage.content.append(part);
        }
        stage.surface.set_wants_keys(false);
        stage.connect_metrics(|| fallback.fit());
        fallback
    }

    fn fit(&self) {
        let (metrics, is_rescue) = (self.stage.metrics(), self.situation.borrow().rescue);
        let size = if is_rescue { metrics.clock } else { (metrics.height / 7).min(metrics.width / 5) };
        self.clock.set_size(size, (size / 5).max(16));
        self.clock.widget.set_visible(size > 0);
        self.clock.widget.set_margin_top(if is_rescue { metrics.gap } else { metrics.height / 5 });
        self.waiting.set_margin_top(metrics.height / 14);
    }

    fn show_rescue(&'static self, situation: &Situation) {
        widgets::clear(&self.rescue);
        self.rescue.set_vexpand(true);
        self.rescue.append(&Glyph::Warning.widget(48));
        self.rescue.append(&centred(&tr!("No home screen is working"), &["title"], 30));
        let causes = match situation.failures.as_slice() {
            [] => tr!("Every home is disabled or missing. The command “doorsill resolve” explains each one."),
            failures => failures.join("\n\n"),
        };
        self.rescue.append(&widgets::scrolling(&centred(&causes, &["dim"], 52)));
        let retry = pill(&tr!("Retry"), &["primary"], || link::send(&FromScreen::Retry));
        let terminal = pill(&tr!("Terminal"), &[], || link::send(&FromScreen::Terminal));
        terminal.set_visible(situation.has_terminal);
        let log_out = pill(&power::title(Power::LogOut), &[], || power::request(self.stage, Power::LogOut));
        let buttons = widgets::button_row(&[&retry, &terminal, &log_out]);
        if self.stage.metrics().width < 480 {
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
                _ = glib::timeout_add_local_once(PATIENCE, || self.waiting.set_visible(!self.situation.borrow().rescue))
            }
            ToScreen::Situation(situation) => {
                self.reason.set_text(&situation.waiting.clone().unwrap_or_else(|| tr!("Starting your home screen…")));
                self.rescue.set_visible(situation.rescue);
                self.stage.surface.set_wants_keys(situation.rescue);
                if situation.rescue {
                    self.waiting.set_visible(false);
                    self.show_rescue(&situation);
                }
                self.situation.replace(situation);
                self.fit();
            }
            _ => {}
        }
    }
}
