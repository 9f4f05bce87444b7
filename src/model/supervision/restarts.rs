//! The one rule for all that is kept running: wait longer after each failure, and bench the program
//! after three failures in a minute. A benched program is not started until it is forgiven.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::Failure;

const MEMORY: Duration = Duration::from_secs(60);
const TO_BENCH: usize = 3;
/// In milliseconds, after the first failure, the second, and so on. The last holds from then on.
const DELAYS: [u64; 6] = [0, 250, 1000, 2000, 4000, 8000];

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Verdict {
    /// Start it again once it is [due](Restarts::due).
    TryAgain,
    Benched,
    /// It would be benched, but must not be, or is already.
    KeepsFailing,
}

/// Which copy of a program has failed. A home has one on each monitor, and each counts for itself.
pub type Instance<'a> = (&'a str, Option<&'a str>);

#[derive(Debug, Default)]
pub struct Restarts {
    failures: Vec<(String, Option<String>, Instant)>,
    /// By ID, with the last failure.
    benched: BTreeMap<String, Failure>,
    skipped_delays: usize,
}

impl Restarts {
    /// For programs that nobody is waiting to see: even the first restart is delayed.
    pub fn unhurried() -> Self {
        Self {
            skipped_delays: 1,
            ..Self::default()
        }
    }

    pub fn record(
        &mut self,
        (id, place): Instance<'_>,
        failure: &Failure,
        may_bench: bool,
        now: Instant,
    ) -> Verdict {
        self.failures.retain(|(.., time)| now < *time + MEMORY);
        self.failures.push((id.into(), place.map(Into::into), now));
        if self.times((id, place), now).count() < TO_BENCH {
            Verdict::TryAgain
        } else if may_bench && self.benched.insert(id.into(), failure.clone()).is_none() {
            Verdict::Benched
        } else {
            Verdict::KeepsFailing
        }
    }

    /// When it may start again.
    pub fn due(&self, instance: Instance<'_>, now: Instant) -> Instant {
        let last = self.times(instance, now).enumerate().last();
        last.map_or(now, |(earlier, time)| {
            let step = (earlier + self.skipped_delays).min(DELAYS.len() - 1);
            time + Duration::from_millis(DELAYS[step])
        })
    }

    pub fn benched(&self) -> &BTreeMap<String, Failure> {
        &self.benched
    }

    pub fn is_benched(&self, id: &str) -> bool {
        self.benched.contains_key(id)
    }

    /// Lets it run again, but its failures still count.
    pub fn unbench(&mut self, id: &str) {
        self.benched.remove(id);
    }

    /// Gives these programs a clean slate.
    pub fn forgive(&mut self, is_forgiven: impl Fn(&str) -> bool) {
        self.failures.retain(|(id, ..)| !is_forgiven(id));
        self.benched.retain(|id, _| !is_forgiven(id));
    }

    fn times(&self, wanted: Instance<'_>, now: Instant) -> impl Iterator<Item = Instant> {
        self.failures.iter().filter_map(move |(id, place, time)| {
            ((id.as_str(), place.as_deref()) == wanted && now < *time + MEMORY).then_some(*time)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    /// Fails after each of these pauses, in seconds. Gives each verdict, and each delay in ms.
    fn fail(restarts: &mut Restarts, may_bench: bool, pauses: &[u64]) -> (Vec<Verdict>, Vec<u128>) {
        let mut now = Instant::now();
        let once = |&pause: &u64| {
            now += Duration::from_secs(pause);
            let verdict = restarts.record(("a", None), &Failure::Frozen, may_bench, now);
            (verdict, (restarts.due(("a", None), now) - now).as_millis())
        };
        pauses.iter().map(once).unzip()
    }

    #[test]
    fn the_delay_grows_to_eight_seconds_and_a_quiet_minute_resets_it() {
        let pauses = [0, 1, 1, 1, 1, 1, 1, 60];
        let delays = |mut restarts| fail(&mut restarts, false, &pauses).1;
        assert_eq!(
            delays(Restarts::default()),
            [0, 250, 1000, 2000, 4000, 8000, 8000, 0]
        );
        assert_eq!(
            delays(Restarts::unhurried()),
            [250, 1000, 2000, 4000, 8000, 8000, 8000, 250]
        );
    }

    #[test]
    fn only_three_failures_within_a_minute_bench() {
        let verdicts = |may_bench, pauses| fail(&mut Restarts::default(), may_bench, pauses).0;
        assert_eq!(
            verdicts(true, &[0, 29, 30, 0]),
            [TryAgain, TryAgain, Benched, KeepsFailing]
        );
        assert_eq!(verdicts(true, &[0, 30, 30, 30]), [TryAgain; 4]);
        assert_eq!(
            verdicts(false, &[0, 0, 0]),
            [TryAgain, TryAgain, KeepsFailing]
        );
    }

    #[test]
    fn monitors_count_apart_and_forgiving_clears_the_slate() {
        let (mut restarts, now) = (Restarts::default(), Instant::now());
        for monitor in ["1", "2", "3"] {
            restarts.record(("a", Some(monitor)), &Failure::Frozen, true, now);
        }
        assert!(!restarts.is_benched("a"));
        fail(&mut restarts, true, &[0, 0, 0]);
        restarts.forgive(|id| id == "b");
        assert!(restarts.is_benched("a"));
        restarts.forgive(|id| id == "a");
        assert_eq!(fail(&mut restarts, true, &[0]), (vec![TryAgain], vec![0]));
    }
}
