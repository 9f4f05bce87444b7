//! Decides when the lock screen opens. These rules always hold:
//!
//! - it opens only after a check has called the password or the passcode right, the fingerprint
//!   reader has reported a match, or the unlock signal has come;
//! - a check that the user has walked away from opens nothing;
//! - with no tries left, neither a passcode nor a finger opens it;
//! - one check runs at a time, and nothing that is typed cuts it short, so PAM's delay is served.

use serde::{Deserialize, Serialize};

use super::{Passcode, Secret, Tries};

/// Only the last few of PAM's messages are kept.
const MAX_MESSAGES: usize = 3;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Check {
    Passcode,
    Password,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Verdict {
    Right,
    Wrong,
    /// Nothing was typed, and the account has a password. PAM was not asked, as it may count tries.
    Empty,
    /// It could not be checked, for this cause.
    Failed(String),
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Finger {
    Matched,
    Missed,
    /// The reader could not read it, which costs no try.
    Unclear,
}

/// What the user does to the field. It cannot be printed outside tests.
#[derive(Clone, Copy, Eq, PartialEq)]
#[cfg_attr(test, derive(Debug))]
pub enum Entry {
    Text(char),
    /// From the number pad, which is for the passcode alone.
    Digit(u8),
    Erase,
    Clear,
    Submit,
    /// The field is put away.
    Leave,
}

#[derive(Clone)]
#[cfg_attr(test, derive(Debug))]
pub enum Event {
    /// The compositor has granted the lock.
    Locked,
    UnlockSignal,
    Entry(Entry),
    /// What is on disk now.
    Tries(Tries),
    /// PAM has a message for the user.
    Said(String),
    /// PAM wants a further answer, such as a one-time code.
    Asked(String),
    /// The running check has ended.
    Checked(Verdict),
    Finger(Finger),
    /// The machine sleeps, or another session has the seat. Whoever comes next may be someone else.
    UserLeft,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Effect {
    /// Check [`Gate::submitted`].
    Check(Check),
    /// Pass [`Gate::submitted`] to the running check.
    Answer,
    /// Tell the running check that no answer will come.
    GiveUp,
    /// Count a finger's wrong try on disk.
    CountMiss,
    Unlock {
        /// The user has proved who they are, so the wrong tries are forgotten.
        forgives: bool,
    },
}

/// Why the screen is still locked.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Notice {
    Wrong(Check),
    /// The same digits were tried as both.
    NeitherRight,
    FingerMissed,
    FingerUnclear,
    Failed(String),
}

struct Running {
    check: Check,
    /// A password may be all digits, so a wrong passcode that was typed as text goes on to PAM.
    may_be_password: bool,
    /// The user has left since it began, so it can open nothing.
    is_void: bool,
    /// What PAM is waiting to be told.
    question: Option<String>,
}

#[derive(Default)]
pub struct Gate {
    field: Secret,
    /// Some of the field did not come from the number pad.
    has_text: bool,
    /// Enter was pressed while a check ran. The field is checked next, and takes no more text.
    is_waiting: bool,
    submitted: Secret,
    running: Option<Running>,
    /// `None` until the disk has been read.
    tries: Option<Tries>,
    notice: Option<Notice>,
    messages: Vec<String>,
    is_locked: bool,
    /// The unlock that is due, which waits for the compositor to grant the lock first.
    due: Option<Effect>,
    has_opened: bool,
}

impl Gate {
    pub fn handle(&mut self, event: Event) -> Option<Effect> {
        if self.has_opened {
            return None;
        }
        let effect = self.take_in(event);
        if self.is_locked && self.due.is_some() {
            self.has_opened = true;
            self.clear();
            self.submitted.clear();
            return self.due;
        }
        effect
    }

    fn take_in(&mut self, event: Event) -> Option<Effect> {
        match event {
            Event::Locked => self.is_locked = true,
            Event::UnlockSignal => _ = self.due.get_or_insert(Effect::Unlock { forgives: false }),
            Event::Entry(entry) => return self.enter(entry),
            // Two reports may cross, and the older must give no try back.
            Event::Tries(told) => {
                let left = self
                    .tries
                    .map_or(told.left, |known| known.left.min(told.left));
                self.tries = Some(Tries { left, ..told });
            }
            // The same absence may be reported again, when the user is back and typing.
            Event::UserLeft if self.is_check_void() => {}
            Event::UserLeft => {
                self.running
                    .iter_mut()
                    .for_each(|running| running.is_void = true);
                return self.enter(Entry::Leave);
            }
            Event::Asked(_) if self.is_check_void() => return Some(Effect::GiveUp),
            Event::Said(message) => {
                self.messages.push(message);
                let excess = self.messages.len().saturating_sub(MAX_MESSAGES);
                self.messages.drain(..excess);
            }
            Event::Asked(question) => {
                self.running.as_mut()?.question = Some(question);
                // What was typed ahead was not meant for this question.
                self.clear();
                self.submitted.clear();
            }
            Event::Checked(verdict) => return self.conclude(verdict),
            Event::Finger(_) if !self.accepts_finger() => {}
            Event::Finger(Finger::Matched) => self.due = Some(Effect::Unlock { forgives: true }),
            Event::Finger(Finger::Unclear) => self.notice = Some(Notice::FingerUnclear),
            Event::Finger(Finger::Missed) => {
                self.tries.as_mut()?.left -= 1;
                self.notice = Some(Notice::FingerMissed);
                return Some(Effect::CountMiss);
            }
        }
        None
    }

    fn is_check_void(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.is_void)
    }

    fn enter(&mut self, entry: Entry) -> Option<Effect> {
        match entry {
            Entry::Text(_) | Entry::Digit(_) | Entry::Erase if self.is_waiting => {}
            Entry::Text(character) if character.is_control() => {}
            Entry::Text(character) => {
                self.has_text = true;
                self.field.push(character);
            }
            Entry::Digit(digit) => self.field.push(char::from_digit(digit.into(), 10)?),
            Entry::Erase if self.field.count() > 1 => self.field.pop(),
            Entry::Erase | Entry::Clear => self.clear(),
            Entry::Submit => return self.submit(),
            Entry::Leave => {
                self.clear();
                self.notice = None;
                self.messages.clear();
                self.running.as_mut()?.question.take()?;
                return Some(Effect::GiveUp);
            }
        }
        None
    }

    fn clear(&mut self) {
        self.field.clear();
        (self.has_text, self.is_waiting) = (false, false);
    }

    /// Moves the field to `submitted`. Neither buffer's memory changes its place.
    fn take_field(&mut self) {
        std::mem::swap(&mut self.field, &mut self.submitted);
        self.clear();
    }

    fn submit(&mut self) -> Option<Effect> {
        if let Some(running) = &mut self.running {
            if running.question.take().is_none() {
                self.is_waiting = self.field.count() > 0;
                return None;
            }
            self.take_field();
            return Some(match self.submitted.text() {
                Some(_) => Effect::Answer,
                None => Effect::GiveUp,
            });
        }
        let may_be_password = self.has_text || self.field.count() == 0;
        self.take_field();
        if self.submitted.count() > 0 {
            self.notice = None;
            self.messages.clear();
        }
        let check = match self.submitted.text() {
            Some(text) if Passcode::has_form(text) && self.tries().allow_passcode() => {
                Check::Passcode
            }
            Some(_) if may_be_password => Check::Password,
            _ => {
                let meant = match may_be_password {
                    true => Check::Password,
                    false => Check::Passcode,
                };
                self.notice = Some(Notice::Wrong(meant));
                self.submitted.clear();
                return None;
            }
        };
        self.start(check, may_be_password)
    }

    fn start(&mut self, check: Check, may_be_password: bool) -> Option<Effect> {
        self.running = Some(Running {
            check,
            may_be_password,
            is_void: false,
            question: None,
        });
        Some(Effect::Check(check))
    }

    fn conclude(&mut self, verdict: Verdict) -> Option<Effect> {
        let ended = self.running.take()?;
        if ended.question.is_some() {
            // Half an answer must not pass for the start of a password.
            self.clear();
        }
        match verdict {
            _ if ended.is_void => {}
            Verdict::Right => self.due = Some(Effect::Unlock { forgives: true }),
            Verdict::Empty => {}
            Verdict::Wrong if ended.check == Check::Password => {
                self.notice = Some(match self.notice.take() {
                    Some(Notice::Wrong(Check::Passcode)) if self.submitted.count() > 0 => {
                        Notice::NeitherRight
                    }
                    // The user must learn why the passcode was not checked.
                    Some(failure @ Notice::Failed(_)) => failure,
                    _ => Notice::Wrong(Check::Password),
                });
            }
            Verdict::Wrong => self.notice = Some(Notice::Wrong(ended.check)),
            Verdict::Failed(cause) => self.notice = Some(Notice::Failed(cause)),
        }
        let goes_on = ended.check == Check::Passcode && ended.may_be_password && !ended.is_void;
        if goes_on && self.due.is_none() {
            return self.start(Check::Password, true);
        }
        self.submitted.clear();
        match self.is_waiting && self.due.is_none() {
            true => self.submit(),
            false => None,
        }
    }

    /// The text of the running check.
    pub fn submitted(&self) -> &str {
        self.submitted.text().unwrap_or_default()
    }

    /// The only memory in which it keeps secrets.
    pub fn storage(&self) -> [&[u8]; 2] {
        [self.field.storage(), self.submitted.storage()]
    }

    /// The number of characters in the field.
    pub fn count(&self) -> usize {
        self.field.count()
    }

    pub fn is_checking(&self) -> bool {
        self.running.is_some() && self.question().is_none()
    }

    pub fn question(&self) -> Option<&str> {
        self.running.as_ref()?.question.as_deref()
    }

    pub fn tries(&self) -> Tries {
        self.tries.unwrap_or_default()
    }

    pub fn accepts_finger(&self) -> bool {
        self.tries().left > 0
    }

    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    /// What PAM has said during the last check.
    pub fn messages(&self) -> &[String] {
        &self.messages
    }
}
