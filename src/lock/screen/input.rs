//! Passes keys, touches and buttons to the panel, and carries out what it asks for.

use std::time::Duration;

use doorsill::api::lock_link::FromLock;
use doorsill::model::lock::{Event, Input, Offers, Request};
use doorsill::model::machine::Transport;
use doorsill::platform::event_loop::Job;
use doorsill::platform::typing::{self, Device};

use super::{FRAME_PATIENCE, Screen};
use crate::display::News;
use crate::link::Link;
use crate::report::Report;
use crate::switch_user;

/// A field that is left alone for this long is emptied and put away.
const FIELD_PATIENCE: Duration = Duration::from_secs(30);
const FIRST_REPEAT: Duration = Duration::from_millis(400);
const NEXT_REPEAT: Duration = Duration::from_millis(60);

impl Screen {
    pub(super) fn hear(&mut self, news: News) -> Result<(), &'static str> {
        match news {
            News::Refused => {
                return Err("the compositor refuses the lock; is another locker running?");
            }
            News::Locked => {
                self.link = Some(Link::open(self.reports.clone()));
                self.awaiting_frame = Some(self.reports.send_after(FRAME_PATIENCE, Report::Up));
                self.tell_gate(Event::Locked);
            }
            News::Shown if self.link.is_some() => self.take(Report::Up),
            News::Shown => {}
            News::Key {
                input,
                is_from_remote,
            } => {
                self.pad = None;
                let is_letter = matches!(input, Input::Text(one) if !one.is_ascii_digit());
                self.is_on_sofa = is_from_remote || (self.is_on_sofa && !is_letter);
                self.held_key = self.repeat(input);
                self.act_on(input);
            }
            News::KeyReleased => self.held_key = None,
            News::Press { target, is_touch } => {
                (self.pad, self.is_on_sofa) = (None, false);
                // The tap that wakes a dark screen must press nothing that the user cannot see.
                let target = target.filter(|_| !self.status.is_dark);
                self.act_on(Input::Press { target, is_touch });
            }
            News::Pointed(target) => {
                self.pointed = target;
                self.report_input();
            }
            News::DevicesChanged => self.look_for_keyboard(),
        }
        Ok(())
    }

    fn look_for_keyboard(&mut self) {
        self.has_keyboard = typing::devices(self.display.state.has_keys())
            .into_iter()
            .any(Device::is_keyboard);
    }

    /// Only erasing and the arrows repeat. A letter that did would spoil a password unseen.
    fn repeat(&self, input: Input) -> Option<Job> {
        let again = match input {
            Input::Erase => input,
            Input::Control { control, .. } if control.is_arrow() => Input::Control {
                control,
                is_repeat: true,
            },
            _ => return None,
        };
        let reports = self.reports.clone();
        Some(Job::spawn(async move {
            glib::timeout_future(FIRST_REPEAT).await;
            loop {
                reports.send(Report::Input(again)).await;
                glib::timeout_future(NEXT_REPEAT).await;
            }
        }))
    }

    fn report_input(&mut self) {
        self.link.iter_mut().for_each(Link::report_input);
    }

    pub(super) fn wait_for_input(&mut self) {
        self.putting_away = Some(self.reports.send_after(FIELD_PATIENCE, Report::LeftAlone));
    }

    pub(super) fn act_on(&mut self, input: Input) {
        self.report_input();
        self.wait_for_input();
        self.ask_panel(input);
    }

    pub(super) fn ask_panel(&mut self, input: Input) {
        if !self.panel.is_open() {
            // A keyboard that joins a power button changes nothing that the compositor tells of.
            self.look_for_keyboard();
        }
        self.update_offers();
        match self.panel.handle(input, self.gate.count() == 0) {
            Some(Request::Entry(entry)) => self.tell_gate(Event::Entry(entry)),
            Some(Request::Media(transport)) => self
                .link
                .iter()
                .for_each(|link| link.send(&FromLock::Media(transport))),
            Some(Request::SwitchUser) => _ = glib::spawn_future_local(switch_user::show_greeter()),
            Some(Request::NextLayout) => self.display.state.keyboard.next_layout(),
            None => {}
        }
    }

    pub(super) fn update_offers(&mut self) {
        let media = self.status.media.iter().flat_map(|media| {
            [
                media.has_previous.then_some(Transport::Previous),
                Some(Transport::PlayPause),
                media.has_next.then_some(Transport::Next),
            ]
        });
        let keyboard = self.has_keyboard && !self.is_on_sofa;
        self.panel.set_offers(Offers {
            passcode: self.gate.tries().allow_passcode(),
            keyboard,
            other_layouts: keyboard && self.display.state.keyboard.has_other_layouts(),
            // No greeter reads a gamepad, so there would be no way back.
            switch_user: self.can_switch_user && self.pad.is_none(),
            media: media.flatten().collect(),
            is_right_to_left: self.look.is_right_to_left,
        });
    }
}
