//! Lets keys through only while the screen is known to be in view.
//!
//! sway can hand a layer the keyboard behind a lock. So keys that follow a change of focus wait for
//! a probe's answer.

use std::cell::RefCell;
use std::rc::Rc;

use gtk::gdk::{self, EventType};
use gtk::prelude::*;

enum State {
    Open,
    Holding(Vec<gdk::Event>),
    Shut,
}

#[derive(Clone)]
pub struct KeyFilter(Rc<RefCell<State>>);

impl KeyFilter {
    pub fn new() -> Self {
        Self(Rc::new(State::Open.into()))
    }

    /// GTK asks the controller first that was added last.
    pub fn guard(&self, window: &gtk::Window) {
        let controller = gtk::EventControllerLegacy::builder()
            .propagation_phase(gtk::PropagationPhase::Capture)
            .build();
        let state = self.0.clone();
        controller.connect_event(move |_, event| {
            if !matches!(
                event.event_type(),
                EventType::KeyPress | EventType::KeyRelease
            ) {
                return glib::Propagation::Proceed;
            }
            match &mut *state.borrow_mut() {
                State::Open => return glib::Propagation::Proceed,
                State::Holding(events) => events.push(event.clone()),
                State::Shut => {}
            }
            glib::Propagation::Stop
        });
        window.add_controller(controller);
    }

    pub fn hold(&self) {
        self.0.replace(State::Holding(Vec::new()));
    }

    pub fn shut(&self) {
        self.0.replace(State::Shut);
    }

    pub fn open(&self) {
        if let State::Holding(events) = self.0.replace(State::Open) {
            for event in events {
                if let Some(display) = event.display() {
                    display.put_event(&event);
                }
            }
        }
    }
}
