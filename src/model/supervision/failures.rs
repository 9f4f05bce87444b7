//! The one rule for all that is kept running: wait longer after each failure, and bench after three
//! in a minute.

use std::time::{Duration, Instant};

use crate::model::supervision::Exit;
use crate::tr;

const MEMORY: Duration = Duration::from_secs(60);
const TO_BENCH: usize = 3;
/// A clean exit sooner than this is a failure. A home that does not say when it has drawn is given
/// this long.
pub const SETTLING: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Failure {
    CannotStart(String),
    Exited(Exit),
    ExitedAtOnce,
    NotReady,
    Frozen,
    Flooded,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&match self {
            Self::CannotStart(cause) => cause.clone(),
            Self::Exited(exit) => exit.to_string(),
            Self::ExitedAtOnce => tr!("it exited right after starting"),
            Self::NotReady => tr!("it was not ready after 10 seconds"),
            Self::Frozen => tr!("it stopped responding"),
            Self::Flooded => tr!("it printed too much"),
        })
    }
}

impl Failure {
    /// For the user, when this was the last straw.
    pub fn benched_sentence(&self, name: &str) -> String {
        tr!(
            "{name} failed three times and was set aside: {cause}.",
            name = name,
            cause = self
        )
    }

    /// The same for the log.
    pub fn benched_reason(&self) -> String {
        format!("three failures in a minute; the last time, {self}")
    }
}

/// The wait before starting something again that has failed this many times in a row.
pub fn back_off(failures: usize) -> Duration {
    Duration::from_millis(
        [0, 0, 250, 1000, 2000, 4000]
            .get(failures)
            .copied()
            .unwrap_or(8000),
    )
}

/// What has failed lately, and when.
#[derive(Debug)]
pub struct Failures<T>(Vec<(T, Instant)>);

impl<T> Default for Failures<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: PartialEq> Failures<T> {
    pub fn forget_old(&mut self, now: Instant) {
        self.0.retain(|(_, time)| now < *time + MEMORY);
    }

    pub fn forgive(&mut self, is_forgiven: impl Fn(&T) -> bool) {
        self.0.retain(|(failed, _)| !is_forgiven(failed));
    }

    /// True if that was once too often.
    pub fn record(&mut self, failed: T, now: Instant) -> bool {
        let earlier = self.times(&failed).count();
        self.0.push((failed, now));
        earlier + 1 >= TO_BENCH
    }

    /// When it may start again.
    pub fn due(&self, wanted: &T, now: Instant) -> Instant {
        let count = self.times(wanted).count();
        self.times(wanted)
            .last()
            .map_or(now, |last| last + back_off(count))
    }

    fn times(&self, wanted: &T) -> impl Iterator<Item = Instant> {
        self.0
            .iter()
            .filter(move |(failed, _)| failed == wanted)
            .map(|(_, time)| *time)
    }
}
