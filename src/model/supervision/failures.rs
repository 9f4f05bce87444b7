//! The ways in which a program that is kept running can fail.

use std::time::{Duration, Instant};

use crate::model::supervision::Exit;
use crate::tr;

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
    /// `None` for a program that has run for a while and then exited with status 0.
    pub fn of(ending: Result<Exit, String>, started: Instant, now: Instant) -> Option<Self> {
        match ending {
            Ok(Exit::Code(0)) if now >= started + SETTLING => None,
            Ok(Exit::Code(0)) => Some(Self::ExitedAtOnce),
            Ok(exit) => Some(Self::Exited(exit)),
            Err(cause) => Some(Self::CannotStart(cause)),
        }
    }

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
