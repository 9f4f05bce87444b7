//! What the daemon makes known. Its decisions go to standard error, and the latest are kept for
//! `doorsill log`. Signals go to the bus, and notices wait for a home to show them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use doorsill::api::Decision;

use super::dbus::server::{Signal, Signals};

const MAX_DECISIONS: usize = 1000;
const MAX_REASON: usize = 2000;
/// A third-party home may take no notices, so only the latest few are kept.
const MAX_NOTICES: usize = 3;

/// Every part holds a handle to the same one.
#[derive(Clone)]
pub struct Journal(Rc<Shared>);

struct Shared {
    decisions: RefCell<VecDeque<Decision>>,
    notices: RefCell<Vec<String>>,
    signals: Signals,
}

impl Journal {
    pub fn new(signals: Signals) -> Self {
        Self(Rc::new(Shared {
            decisions: RefCell::default(),
            notices: RefCell::default(),
            signals,
        }))
    }

    pub fn log(&self, event: &str, id: Option<&str>, reason: impl Into<String>) {
        let mut reason = reason.into();
        if let Some(rest) = id.and_then(|id| reason.strip_prefix(id)?.strip_prefix(": ")) {
            reason = rest.to_owned();
        }
        reason.truncate(reason.floor_char_boundary(MAX_REASON));
        let time = glib::DateTime::now_local()
            .and_then(|now| now.format_iso8601())
            .map(Into::into)
            .unwrap_or_default();
        let decision = Decision {
            time,
            event: event.to_owned(),
            id: id.map(str::to_owned),
            reason,
        };
        tracing::info!("{decision}");
        let decisions = &mut *self.0.decisions.borrow_mut();
        if decisions.len() == MAX_DECISIONS {
            decisions.pop_front();
        }
        decisions.push_back(decision);
    }

    pub fn decisions(&self) -> VecDeque<Decision> {
        self.0.decisions.borrow().clone()
    }

    pub fn emit(&self, signal: Signal) {
        self.0.signals.emit(signal);
    }

    pub fn tell_user(&self, text: String) {
        self.log("notice", None, &text);
        self.add_notice(text);
    }

    /// For what has been logged in other words.
    pub fn add_notice(&self, text: String) {
        let notices = &mut *self.0.notices.borrow_mut();
        notices.push(text);
        notices.drain(..notices.len().saturating_sub(MAX_NOTICES));
        self.emit(Signal::NoticeAdded);
    }

    pub fn take_notices(&self) -> Vec<String> {
        self.0.notices.take()
    }
}
