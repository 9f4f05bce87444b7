//! Decides when the screen locks, blanks and lets the machine sleep. These rules always hold:
//!
//! - a lock ends only because a locker that was up has finished, or because logind asked for that;
//! - sleep that is to be locked waits until the lock is up;
//! - the monitors are off only while the user is idle, and never before a lock that is coming has
//!   had its chance.

use std::time::Duration;

/// A lock screen that was woken and left alone goes dark again this soon.
const LOCKED_IDLE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub enum GuardEvent {
    LockAsked,
    /// Only logind may ask this.
    UnlockAsked,
    /// The locker says that it is up, or has had its time where nothing can tell.
    LockerUp,
    /// Nothing is drawn any more but what a lock may draw.
    Covered,
    /// The locker has been given its time, and is not seen yet.
    LockerLate,
    LockerFailed,
    /// The locker has exited with status 0.
    LockerFinished,
    /// The compositor has given up a lock whose locker had gone.
    Released,
    /// The locker has gone, but the compositor keeps the lock.
    CannotOpen,
    Idle {
        locks: bool,
    },
    /// The user wants the screen off now, whatever is playing.
    BlankAsked {
        locks: bool,
    },
    /// The compositor has seen input, and counts afresh by itself.
    Input,
    /// Activity that the compositor knows nothing of.
    Activity,
    /// Whether any program asks, over D-Bus or through logind, that the screen stay on.
    Inhibited(bool),
    Sleep {
        locks: bool,
    },
    Woke,
}

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
enum Lock {
    #[default]
    Open,
    Closing,
    Late,
    /// The screen looked covered while the monitors were off, when anything does.
    Unconfirmed,
    Closed,
    Opening {
        closes_again: bool,
    },
}

#[derive(Debug, Default)]
pub struct Guard {
    lock: Lock,
    is_idle: bool,
    is_inhibited: bool,
    /// While the machine is going to sleep: whether it must be locked first.
    sleep: Option<bool>,
    activity_count: u64,
}

impl Guard {
    pub fn handle(&mut self, guard_event: GuardEvent) {
        match (guard_event, self.lock) {
            (GuardEvent::LockAsked, _) => self.close(),
            (GuardEvent::UnlockAsked, Lock::Open) => {}
            (GuardEvent::UnlockAsked, _) => {
                self.lock = Lock::Opening {
                    closes_again: false,
                };
                self.note_activity();
            }
            (GuardEvent::Covered, Lock::Late) if self.is_idle => self.lock = Lock::Unconfirmed,
            (GuardEvent::Covered, Lock::Closing | Lock::Late)
            | (GuardEvent::LockerUp, Lock::Closing | Lock::Late | Lock::Unconfirmed) => {
                self.lock = Lock::Closed
            }
            (GuardEvent::LockerLate, Lock::Closing) => self.lock = Lock::Late,
            (GuardEvent::LockerFinished, _) if self.believes_locker() => self.open(),
            (GuardEvent::LockerFailed | GuardEvent::LockerFinished, _) if self.wants_locker() => {
                self.lock = Lock::Late;
            }
            (GuardEvent::Released, Lock::Opening { .. }) => self.open(),
            (GuardEvent::CannotOpen, Lock::Opening { .. }) => self.lock = Lock::Closing,
            (GuardEvent::Idle { .. }, _) if self.is_kept_awake() => self.note_activity(),
            (GuardEvent::Idle { locks } | GuardEvent::BlankAsked { locks }, _) => {
                self.is_idle = true;
                if locks {
                    self.close();
                }
            }
            (GuardEvent::Activity, _) => self.note_activity(),
            (GuardEvent::Input, _) => self.is_idle = false,
            (GuardEvent::Inhibited(is_inhibited), _) => self.is_inhibited = is_inhibited,
            (GuardEvent::Sleep { locks }, _) => self.sleep = Some(locks),
            (GuardEvent::Woke, _) => {
                self.sleep = None;
                self.note_activity();
            }
            _ => {}
        }
        // Also if the password was accepted just as the lid closed.
        if self.sleep == Some(true) {
            self.close();
        }
    }

    fn close(&mut self) {
        match &mut self.lock {
            Lock::Open => self.lock = Lock::Closing,
            Lock::Opening { closes_again } => *closes_again = true,
            _ => {}
        }
    }

    fn open(&mut self) {
        self.lock = match self.lock {
            Lock::Opening { closes_again: true } => Lock::Closing,
            _ => Lock::Open,
        };
        self.note_activity();
    }

    fn note_activity(&mut self) {
        self.is_idle = false;
        self.activity_count += 1;
    }

    /// A film behind the lock is not being watched.
    fn is_kept_awake(&self) -> bool {
        self.is_inhibited && !self.is_locked()
    }

    /// Whether an exit with status 0 would mean that the user has unlocked. A locker that was never
    /// up has asked for no password, and nobody has typed one while they were away.
    pub fn believes_locker(&self) -> bool {
        match self.lock {
            Lock::Closed | Lock::Opening { .. } => true,
            Lock::Unconfirmed => !self.is_idle,
            Lock::Open | Lock::Closing | Lock::Late => false,
        }
    }

    pub fn is_locked(&self) -> bool {
        self.lock != Lock::Open
    }

    pub fn is_lock_up(&self) -> bool {
        self.lock == Lock::Closed
    }

    pub fn wants_locker(&self) -> bool {
        self.is_locked() && !self.is_opening()
    }

    pub fn is_opening(&self) -> bool {
        matches!(self.lock, Lock::Opening { .. })
    }

    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    pub fn is_sleeping(&self) -> bool {
        self.sleep.is_some()
    }

    pub fn is_blank(&self) -> bool {
        self.is_idle && self.lock != Lock::Closing
    }

    /// Whether logind must wait for us before it sleeps.
    pub fn delays_sleep(&self) -> bool {
        self.sleep.is_none_or(|locks| locks && !self.is_lock_up())
    }

    /// A number that changes with activity that the compositor cannot see. `None` while a program
    /// asks that the machine stay awake.
    pub fn activity(&self) -> Option<u64> {
        (!self.is_inhibited).then_some(self.activity_count)
    }

    /// The idle time to count, with a number that changes when the count must start again.
    /// `None` while the present count must stay: a new one would not tell of the user's return.
    pub fn idle_count(&self, blank_after: Option<Duration>) -> Option<(Option<Duration>, u64)> {
        let limit = if self.is_locked() {
            LOCKED_IDLE
        } else {
            Duration::MAX
        };
        let time = blank_after.filter(|_| !self.is_kept_awake());
        (!self.is_idle).then_some((time.map(|time| time.min(limit)), self.activity_count))
    }
}
