//! Gives windows to the launches that opened them. It does no I/O, and times come in as values.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::names::{self, NameMatches};
use crate::storage::catalog::Entry;
use crate::storage::terminal::is_terminal;

/// A launch is forgotten after this long.
const MEMORY: Duration = Duration::from_secs(120);
const MAX_LAUNCHES: usize = 32;
/// How long an app may take to open its window, where we cannot tell that the window is its own.
const LOADING: Duration = Duration::from_secs(30);
/// The same for a window that has only its timing to speak for it.
const JUST_AFTER: Duration = Duration::from_secs(5);
/// Of two such windows that open this close together, neither is the only new one.
const RIVALRY: Duration = Duration::from_secs(2);

/// The living processes that descend from a launch.
#[derive(Clone, Debug, Default)]
pub struct Descendants {
    pub pids: HashSet<u32>,
    /// Whether any of them could open a window.
    pub can_draw: bool,
}

struct Launch {
    number: u64,
    entry: Arc<Entry>,
    /// The process that it started.
    leader: Option<u32>,
    asked: Instant,
    descendants: Descendants,
    /// It has asked some other process to open the app: it ended well, or went by D-Bus.
    has_handed_over: bool,
}

#[derive(Clone, Debug)]
enum Claim {
    /// By the launch with this number, which the window descends from.
    Descent(u64, Arc<Entry>),
    /// By timing. It is reconsidered while the launch is remembered.
    Timing(u64, Arc<Entry>),
    /// It is like a window that was claimed before it came.
    Likeness(Arc<Entry>),
    /// It is like windows that were claimed, and may or may not belong with them.
    Doubt,
}

struct Window {
    key: u32,
    pid: Option<u32>,
    names: Vec<String>,
    naming: NameMatches,
    opened: Instant,
    is_open: bool,
    /// Until then it has no owner.
    is_reviewed: bool,
    claim: Option<Claim>,
    /// Its name was its claimant's, so a new name may make it another's: an office suite opens a
    /// document.
    follows_name: bool,
}

#[derive(Default)]
pub struct Claims {
    launches: Vec<Launch>,
    /// The oldest first. Closed ones stay for as long as a launch might be misled without them.
    windows: Vec<Window>,
}

impl Window {
    fn fits(&self, entry: &Entry) -> bool {
        self.naming.fitting.iter().any(|own| own.id() == entry.id())
    }

    fn is_nameless(&self) -> bool {
        self.naming.fitting.is_empty()
    }

    /// Whether its name suits the entry, or the program or terminal that the entry runs.
    fn suits(&self, entry: &Arc<Entry>) -> bool {
        let is_related = |other: &Arc<Entry>| {
            if entry.terminal {
                is_terminal(other)
            } else {
                names::is_variant_of(entry, other)
            }
        };
        self.fits(entry)
            || (!names::foretells_its_window(entry) && self.naming.fitting.iter().any(is_related))
    }

    fn claimant(&self) -> Option<&Arc<Entry>> {
        match self.claim.as_ref()? {
            Claim::Descent(_, entry) | Claim::Timing(_, entry) | Claim::Likeness(entry) => {
                Some(entry)
            }
            Claim::Doubt => None,
        }
    }

    fn is_held_by(&self, launch: &Launch) -> bool {
        matches!(self.claim, Some(Claim::Descent(number, _) | Claim::Timing(number, _)) if number == launch.number)
    }

    fn is_free(&self) -> bool {
        !matches!(self.claim, Some(Claim::Descent(..) | Claim::Timing(..)))
    }

    fn owner(&self) -> Option<&Arc<Entry>> {
        match (&self.claim, self.claimant()) {
            (_, Some(entry)) if self.follows_name && !self.fits(entry) => {
                self.naming.best.as_ref().or(Some(entry))
            }
            (Some(_), claimant) => claimant,
            (None, _) => self.naming.best.as_ref(),
        }
    }

    fn give(&mut self, claim: Claim) {
        self.claim = Some(claim);
        let is_a_guess = self.is_nameless() && !matches!(self.claim, Some(Claim::Descent(..)));
        self.follows_name = is_a_guess || self.claimant().is_some_and(|entry| self.fits(entry));
    }
}

impl Launch {
    /// Whether a window that is not known to descend from it could be its own.
    fn could_have_opened(&self, window: &Window) -> bool {
        let Some(delay) = window.opened.checked_duration_since(self.asked) else {
            return false;
        };
        let is_drawing_itself = window.pid.is_none() && self.descendants.can_draw;
        if window.suits(&self.entry) {
            delay < LOADING
                && (is_drawing_itself || self.has_handed_over || window.fits(&self.entry))
        } else if !window.is_nameless() {
            false
        } else if self.descendants.can_draw {
            is_drawing_itself && delay < LOADING
        } else {
            self.has_handed_over && delay < JUST_AFTER
        }
    }
}

impl Claims {
    pub fn launched(
        &mut self,
        number: u64,
        entry: Arc<Entry>,
        leader: Option<u32>,
        asked: Instant,
        by_bus: bool,
    ) {
        if self.launches.len() == MAX_LAUNCHES {
            self.launches.remove(0);
        }
        self.launches.push(Launch {
            number,
            entry,
            leader,
            asked,
            descendants: Descendants::default(),
            has_handed_over: by_bus,
        });
    }

    pub fn ended(&mut self, number: u64, is_success: bool) {
        let Some(at) = self
            .launches
            .iter()
            .position(|launch| launch.number == number)
        else {
            return;
        };
        let launch = &mut self.launches[at];
        launch.has_handed_over = true;
        // After its windows have gone, the next to open is no longer its.
        let mut held = self
            .windows
            .iter()
            .filter(|window| window.is_held_by(launch))
            .peekable();
        if !is_success || (held.peek().is_some() && held.all(|window| !window.is_open)) {
            self.launches.remove(at);
        }
    }

    /// Adds a window, or takes note of its new names, or of a process that was learnt late.
    pub fn see(
        &mut self,
        key: u32,
        pid: Option<u32>,
        names: &[String],
        naming: NameMatches,
        now: Instant,
    ) {
        let names = names.to_vec();
        match self
            .windows
            .iter_mut()
            .find(|window| window.is_open && window.key == key)
        {
            Some(known) => {
                known.pid = pid;
                known.names = names;
                known.naming = naming;
            }
            None => self.windows.push(Window {
                key,
                pid,
                names,
                naming,
                opened: now,
                is_open: true,
                is_reviewed: false,
                claim: None,
                follows_name: false,
            }),
        }
    }

    pub fn closed(&mut self, key: u32) {
        for window in self.windows.iter_mut().filter(|window| window.key == key) {
            window.is_open = false;
        }
    }

    /// Returns the launches whose offspring the next review needs to know, each with its process.
    pub fn forget_old(&mut self, now: Instant) -> Vec<(u64, u32)> {
        self.launches.retain(|launch| now < launch.asked + MEMORY);
        let is_after = |window: &Window, launch: &Launch| window.opened >= launch.asked;
        self.windows.retain(|window| {
            window.is_open || self.launches.iter().any(|launch| is_after(window, launch))
        });
        let is_undecided =
            |window: &Window| window.is_open && !matches!(window.claim, Some(Claim::Descent(..)));
        let has_candidates = |launch: &&Launch| {
            self.windows
                .iter()
                .any(|window| is_undecided(window) && is_after(window, launch))
        };
        self.launches
            .iter()
            .filter(has_candidates)
            .filter_map(|launch| Some((launch.number, launch.leader?)))
            .collect()
    }

    /// Decides on the windows that had opened by `as_of`, when `descendants` was looked up.
    pub fn review(&mut self, descendants: Vec<(u64, Descendants)>, as_of: Instant) {
        for (number, found) in descendants {
            if let Some(launch) = self
                .launches
                .iter_mut()
                .find(|launch| launch.number == number)
            {
                launch.descendants = found;
            }
        }
        let count = self
            .windows
            .partition_point(|window| window.opened <= as_of);
        let windows = &mut self.windows[..count];
        for launch in &self.launches {
            claim_by_descent(launch, windows);
        }
        for launch in &self.launches {
            claim_by_timing(launch, &self.launches, windows);
        }
        for at in 0..count {
            if !windows[at].is_reviewed && windows[at].claim.is_none() {
                claim_by_likeness(at, windows);
            }
            windows[at].is_reviewed = true;
        }
    }

    /// The keys of the open windows that have been reviewed, each with its entry's ID.
    pub fn owners(&self) -> impl Iterator<Item = (u32, Option<&str>)> {
        let known = self
            .windows
            .iter()
            .filter(|window| window.is_open && window.is_reviewed);
        known.map(|window| (window.key, window.owner().map(|entry| entry.id())))
    }
}

/// Only the first window is sure to be the app's: later ones may be of programs that the user
/// started from it.
fn claim_by_descent(launch: &Launch, windows: &mut [Window]) {
    let is_its = |window: &&Window| {
        window.is_held_by(launch) && matches!(window.claim, Some(Claim::Descent(..)))
    };
    if windows.iter().filter(is_its).any(|window| window.is_open) {
        return;
    }
    let takes_any_name = !windows.iter().any(|window| is_its(&window))
        && !names::foretells_its_window(&launch.entry);
    let first = windows.iter_mut().find(|window| {
        window.is_open
            && window.opened >= launch.asked
            && !matches!(window.claim, Some(Claim::Descent(..)))
            && window
                .pid
                .is_some_and(|pid| launch.descendants.pids.contains(&pid))
            && (takes_any_name || window.is_nameless() || window.fits(&launch.entry))
    });
    if let Some(window) = first {
        window.give(Claim::Descent(launch.number, launch.entry.clone()));
    }
}

fn claim_by_timing(launch: &Launch, all: &[Launch], windows: &mut [Window]) {
    let is_timed = |window: &Window| {
        window.is_held_by(launch) && matches!(window.claim, Some(Claim::Timing(..)))
    };
    let has_descendant = windows
        .iter()
        .any(|window| window.is_held_by(launch) && !is_timed(window));
    let is_candidate = |window: &Window| {
        is_timed(window) || (window.is_free() && launch.could_have_opened(window))
    };
    let candidates: Vec<_> = (0..windows.len())
        .filter(|&at| !has_descendant && is_candidate(&windows[at]))
        .collect();
    let suiting = candidates
        .iter()
        .copied()
        .find(|&at| windows[at].suits(&launch.entry));
    // A splash screen that has gone does not count.
    let open: Vec<_> = candidates
        .iter()
        .copied()
        .filter(|&at| windows[at].is_open)
        .collect();
    let is_contested = |window: &Window| {
        let is_waiting = |other: &&Launch| !windows.iter().any(|window| window.is_held_by(other));
        let mut others = all
            .iter()
            .filter(|other| other.entry.id() != launch.entry.id())
            .filter(is_waiting);
        others.any(|other| other.could_have_opened(window))
    };
    let is_rival = |first: &Window, other: &Window| {
        let is_after_next_launch = all
            .iter()
            .any(|next| (first.opened..other.opened).contains(&next.asked));
        other.names != first.names && other.opened < first.opened + RIVALRY && !is_after_next_launch
    };
    let only = open.first().copied().filter(|&at| {
        let first = &windows[at];
        let has_rival = open.iter().any(|&other| is_rival(first, &windows[other]));
        !has_rival && (is_timed(first) || !is_contested(first))
    });
    let chosen = suiting.or(only);
    for (at, window) in windows.iter_mut().enumerate() {
        if chosen == Some(at) && !is_timed(window) {
            window.give(Claim::Timing(launch.number, launch.entry.clone()));
        } else if chosen != Some(at) && is_timed(window) && window.is_open {
            window.claim = None;
        }
    }
}

/// A further window of an app that we know by a claim, and not by its name.
fn claim_by_likeness(at: usize, windows: &mut [Window]) {
    let window = &windows[at];
    let is_alike = |other: &&Window| match window.pid {
        Some(_) => other.pid == window.pid && (other.names == window.names || window.is_nameless()),
        None => other.names == window.names,
    };
    // A terminal's next window has a shell in it, whatever the last one has.
    let owners = windows[..at]
        .iter()
        .filter(|other| other.is_open)
        .filter(is_alike)
        .filter_map(Window::owner);
    let owners: Vec<_> = owners.filter(|entry| !entry.terminal).collect();
    let Some(&first) = owners.first() else { return };
    let is_named = |entry: &&Arc<Entry>| {
        window
            .naming
            .best
            .as_ref()
            .is_some_and(|best| best.id() == entry.id())
    };
    let claim = if owners.iter().all(is_named) {
        return;
    } else if owners.iter().all(|entry| entry.id() == first.id())
        && (window.pid.is_some() || window.is_nameless())
    {
        Claim::Likeness(first.clone())
    } else {
        Claim::Doubt
    };
    windows[at].give(claim);
}
