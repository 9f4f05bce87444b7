//! Counts the D-Bus calls that wait for their answers, so that no caller can pile up more than a
//! bounded number.

use std::collections::HashMap;
use std::sync::Mutex;

use doorsill::platform::sync::lock;

const MAX_PER_CALLER: usize = 1024;
const MAX_IN_ALL: usize = 4096;
/// A caller may ask for this many locks at once, however many other calls are waiting.
const MAX_LOCKS_PER_CALLER: usize = 8;

/// A caller's bus name, and whether it asks for a lock.
type Kind = (String, bool);

#[derive(Default)]
pub struct Unanswered(Mutex<HashMap<Kind, usize>>);

/// One call, which counts until this is dropped.
pub struct Counted<'a>(&'a Unanswered, Kind);

impl Unanswered {
    /// `None` if the call is one too many.
    pub fn count(&self, caller: &str, is_lock: bool) -> Option<Counted<'_>> {
        let mut counts = lock(&self.0);
        let kind = (caller.to_owned(), is_lock);
        let own = counts.get(&kind).copied().unwrap_or(0);
        let has_room = match is_lock {
            true => own < MAX_LOCKS_PER_CALLER,
            false => own < MAX_PER_CALLER && counts.values().sum::<usize>() < MAX_IN_ALL,
        };
        has_room.then(|| {
            counts.insert(kind.clone(), own + 1);
            Counted(self, kind)
        })
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        let mut counts = lock(&self.0.0);
        if let Some(count @ 2..) = counts.remove(&self.1) {
            counts.insert(self.1.clone(), count - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_refused_and_leaves_room_for_others_and_for_a_lock() {
        let unanswered = Unanswered::default();
        let flood = |caller: &str| -> Vec<_> {
            (0..100_000)
                .map_while(|_| unanswered.count(caller, false))
                .collect()
        };
        let first = flood(":1");
        assert!(first.len() < 2000 && unanswered.count(":2", false).is_some());
        let rest: Vec<_> = (2..50).flat_map(|at| flood(&format!(":{at}"))).collect();
        assert!(rest.len() < 5000 && unanswered.count(":99", false).is_none());
        assert!(unanswered.count(":1", true).is_some());
        drop((first, rest));
        assert!(lock(&unanswered.0).is_empty());
    }
}
