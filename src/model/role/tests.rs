use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::*;
use crate::model::supervision::{Exit, Manifest};
use crate::seeded;

const CRASH: Result<Exit, String> = Ok(Exit::Signal(11));

fn roles(role: Role, entries: &[(&str, i32)]) -> Roles {
    let manifest = |&(id, priority): &(&str, i32)| Manifest {
        id: id.into(),
        priority,
        sandboxed: id.starts_with("flatpak"),
        ..Manifest::default()
    };
    Roles {
        manifests: entries.iter().map(|one| (role, manifest(one))).collect(),
        ..Roles::default()
    }
}

/// The supervisor with a clock, and the processes that its effects have left running.
struct World {
    supervisor: Supervisor,
    now: Instant,
    wake_at: Option<Instant>,
    running: BTreeMap<Role, String>,
    stopping: BTreeSet<Role>,
    started: Vec<String>,
}

impl World {
    fn with(roles: Roles, wanted: &[Role]) -> Self {
        let mut world = Self {
            supervisor: Supervisor::default(),
            now: Instant::now(),
            wake_at: None,
            running: BTreeMap::new(),
            stopping: BTreeSet::new(),
            started: Vec::new(),
        };
        world.play(Event::RolesChanged(roles));
        world.play(Event::Wanted(wanted.iter().copied().collect()));
        world
    }

    fn play(&mut self, event: Event) {
        if let Event::Ended(role, _) = &event {
            self.running.remove(role);
            self.stopping.remove(role);
        }
        for effect in self.supervisor.handle(event, self.now) {
            match effect {
                Effect::Start(role, id, _) => {
                    assert_eq!(self.running.insert(role, id.clone()), None);
                    self.started.push(id);
                }
                Effect::Stop(role) => {
                    let is_wanted = self.supervisor.wanted().contains(&role);
                    assert!(self.stopping.insert(role) && !(role == Role::Locker && is_wanted));
                }
                Effect::Kill(role) => assert!(self.stopping.contains(&role)),
                Effect::WakeAt(time) => self.wake_at = time,
                Effect::Announce(_) => {}
            }
        }
    }

    fn wake(&mut self) {
        if let Some(time) = self.wake_at {
            self.now = time;
            self.play(Event::TimerFired);
        }
    }

    fn crash(&mut self, role: Role, times: usize) {
        for _ in 0..times {
            self.play(Event::Ended(role, CRASH));
            self.wake();
        }
    }
}

#[test]
fn the_choice_goes_first_then_the_priority_then_the_id() {
    let mut all = roles(
        Role::Polkit,
        &[("c", 0), ("b", 0), ("a", -5), ("flatpak", 900)],
    );
    let winner = |all: &Roles| all.resolve(Role::Polkit, |_| false).id.unwrap();
    assert_eq!(winner(&all), "b");
    for (choice, expected) in [("a", "a"), ("flatpak", "flatpak"), ("gone", "b")] {
        all.choices.choose_role("polkit", Some(choice.into()));
        assert_eq!(winner(&all), expected);
    }
    all.choices.disabled.insert("b".into());
    assert_eq!(winner(&all), "c");
    assert_eq!(all.resolve(Role::Locker, |_| false).id, None);
}

#[test]
fn the_third_failure_benches_and_choosing_again_forgives() {
    let mut all = roles(Role::Polkit, &[("a", 1), ("b", 0)]);
    all.choices.choose_role("polkit", Some("a".into()));
    let mut world = World::with(all.clone(), &[Role::Polkit]);
    world.crash(Role::Polkit, 6);
    assert_eq!(world.started.concat(), "aaabbb");
    assert_eq!(world.supervisor.resolution(Role::Polkit).id, None);
    all.choices.choose_role("polkit", Some("a".into()));
    world.play(Event::RolesChanged(all));
    assert_eq!(world.running[&Role::Polkit], "a");
}

#[test]
fn failing_lockers_take_turns_for_ever_even_once_uninstalled() {
    let mut world = World::with(roles(Role::Locker, &[("a", 1), ("b", 0)]), &[Role::Locker]);
    world.crash(Role::Locker, 8);
    assert_eq!(world.started.concat(), "aaabbbaba");
    world.play(Event::RolesChanged(Roles::default()));
    world.crash(Role::Locker, 20);
    assert_eq!(world.running[&Role::Locker], "a");
    world.play(Event::Ended(Role::Locker, Ok(Exit::Code(0))));
    assert!(world.running.is_empty() && world.wake_at.is_none());
    assert_eq!(world.supervisor.resolution(Role::Locker).id, None);
}

fn guard_after(guard_events: &[GuardEvent]) -> Guard {
    let mut guard = Guard::default();
    for &guard_event in guard_events {
        guard.handle(guard_event);
    }
    guard
}

#[test]
fn the_monitors_go_off_once_the_lock_is_up_or_late() {
    let idle = GuardEvent::Idle { locks: true };
    assert!(!guard_after(&[idle]).is_blank());
    assert!(guard_after(&[idle, GuardEvent::LockerUp]).is_blank());
    assert!(guard_after(&[idle, GuardEvent::LockerLate]).is_blank());
    assert!(guard_after(&[GuardEvent::Idle { locks: false }]).is_blank());
    let inhibited = guard_after(&[GuardEvent::Inhibited(true), idle]);
    assert!(!inhibited.is_blank() && !inhibited.is_locked());
}

#[test]
fn a_lock_that_is_asked_for_while_opening_or_before_sleep_is_not_lost() {
    use GuardEvent::*;
    assert!(guard_after(&[LockAsked, UnlockAsked, LockAsked, Released]).wants_locker());
    let guard = guard_after(&[LockAsked, LockerUp, Sleep { locks: true }, LockerFinished]);
    assert!(guard.wants_locker() && guard.delays_sleep());
}

#[test]
fn sleep_goes_ahead_once_the_lock_is_up_or_if_there_is_to_be_none() {
    use GuardEvent::*;
    let sleep = Sleep { locks: true };
    assert!(!guard_after(&[Sleep { locks: false }]).delays_sleep());
    assert!(!guard_after(&[sleep, Covered]).delays_sleep());
    assert!(!guard_after(&[LockAsked, LockerUp, sleep]).delays_sleep());
    assert!(guard_after(&[sleep, LockerLate]).delays_sleep());
    assert!(guard_after(&[sleep, Covered, Woke]).delays_sleep());
}

#[test]
fn a_cover_seen_in_the_dark_counts_only_once_the_user_is_back() {
    use GuardEvent::*;
    let in_the_dark = [Idle { locks: true }, LockerLate, Covered];
    assert!(guard_after(&[&in_the_dark[..], &[LockerFinished]].concat()).is_locked());
    assert!(!guard_after(&[&in_the_dark[..], &[Input, LockerFinished]].concat()).is_locked());
}

#[test]
fn a_request_to_blank_overrules_an_inhibitor() {
    let guard = guard_after(&[
        GuardEvent::Inhibited(true),
        GuardEvent::BlankAsked { locks: false },
    ]);
    assert!(guard.is_blank());
}

#[derive(Clone, Debug)]
enum Step {
    Install(Vec<(Role, i32)>),
    Want(BTreeSet<Role>),
    End(Role, i32),
    Wait(u64),
    Retry,
}

fn step() -> impl Strategy<Value = Step> {
    let role = || prop::sample::select(&Role::ALL[..]);
    prop_oneof![
        1 => prop::collection::vec((role(), -1..2), 0..7).prop_map(Step::Install),
        2 => prop::collection::btree_set(role(), 0..4).prop_map(Step::Want),
        8 => (role(), 0..4).prop_map(|(role, status)| Step::End(role, status)),
        3 => (0..5000_u64).prop_map(Step::Wait),
        1 => Just(Step::Retry),
    ]
}

fn guard_event() -> impl Strategy<Value = GuardEvent> {
    use GuardEvent::*;
    any::<bool>().prop_flat_map(|locks| {
        prop::sample::select(vec![
            LockAsked,
            UnlockAsked,
            LockerUp,
            Covered,
            LockerLate,
            LockerFailed,
            LockerFinished,
            Released,
            CannotOpen,
            Idle { locks },
            BlankAsked { locks },
            Input,
            Activity,
            Inhibited(locks),
            Sleep { locks },
            Woke,
        ])
    })
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_wanted_role_is_running_or_due(steps in prop::collection::vec(step(), 0..120)) {
        let mut world = World::with(Roles::default(), &[]);
        for step in steps {
            let was_locking = world.running.contains_key(&Role::Locker) && !world.stopping.contains(&Role::Locker);
            match step {
                Step::Install(entries) => {
                    let one = |(at, &(role, priority)): (usize, &(Role, i32))| {
                        roles(role, &[(&format!("{role}{at}"), priority)]).manifests
                    };
                    let manifests = entries.iter().enumerate().flat_map(one).collect();
                    world.play(Event::RolesChanged(Roles { manifests, ..Roles::default() }));
                }
                Step::Want(wanted) => world.play(Event::Wanted(wanted)),
                Step::End(role, status) => world.play(Event::Ended(role, Ok(Exit::Code(status)))),
                Step::Wait(time) => {
                    world.now += Duration::from_millis(time);
                    world.play(Event::TimerFired);
                }
                Step::Retry => world.play(Event::Retry),
            }
            for role in Role::ALL {
                let is_wanted = world.supervisor.wanted().contains(&role);
                let can_be_filled = world.supervisor.resolution(role).id.is_some();
                let is_due = world.wake_at.is_some_and(|time| time > world.now);
                let is_running = world.running.contains_key(&role);
                prop_assert!(!(is_wanted && can_be_filled) || is_running || is_due);
                prop_assert!(is_wanted || !is_running || world.stopping.contains(&role));
                if role == Role::Locker && is_wanted && was_locking {
                    prop_assert!(can_be_filled);
                }
            }
        }
    }

    /// A lock fails shut. Only the user's secret, or logind itself, opens it.
    #[test]
    fn only_a_locker_that_was_up_or_logind_opens_a_lock(all in prop::collection::vec(guard_event(), 0..60)) {
        let mut guard = Guard::default();
        // Since the lock was decided on, and for the locker that runs now.
        let (mut logind_has_asked, mut locker_was_up) = (false, false);
        for guard_event in all {
            let was_locked = guard.is_locked();
            guard.handle(guard_event);
            let may_open = match guard_event {
                GuardEvent::LockerFinished => locker_was_up || logind_has_asked,
                GuardEvent::Released => logind_has_asked,
                _ => false,
            };
            prop_assert!(!was_locked || guard.is_locked() || may_open, "{guard_event:?} opened it");
            match guard_event {
                _ if !was_locked || may_open => (logind_has_asked, locker_was_up) = (false, false),
                GuardEvent::UnlockAsked => logind_has_asked = true,
                GuardEvent::CannotOpen if logind_has_asked => (logind_has_asked, locker_was_up) = (false, false),
                GuardEvent::LockerUp | GuardEvent::Covered => locker_was_up = true,
                GuardEvent::LockerFailed | GuardEvent::LockerFinished => locker_was_up = false,
                _ => {}
            }
            prop_assert!(!guard.is_lock_up() || locker_was_up);
        }
    }

    #[test]
    fn a_lock_never_ends_by_itself_and_sleep_waits_for_it(all in prop::collection::vec(guard_event(), 0..60)) {
        let mut guard = Guard::default();
        let (mut sleep, mut is_idle, mut is_covered) = (None, false, false);
        for guard_event in all {
            let (was_locked, wanted_locker) = (guard.is_locked(), guard.wants_locker());
            guard.handle(guard_event);
            match guard_event {
                GuardEvent::Sleep { locks } => sleep = Some(locks),
                GuardEvent::Woke => (sleep, is_idle) = (None, false),
                GuardEvent::Idle { .. } | GuardEvent::BlankAsked { .. } => is_idle = true,
                GuardEvent::Input | GuardEvent::Activity => is_idle = false,
                GuardEvent::LockAsked => prop_assert!(guard.is_locked()),
                _ => {}
            }
            if !matches!(guard_event, GuardEvent::LockerFinished | GuardEvent::Released) {
                prop_assert!(!was_locked || guard.is_locked());
                prop_assert!(!wanted_locker || guard.wants_locker() || matches!(guard_event, GuardEvent::UnlockAsked));
            }
            match guard_event {
                GuardEvent::LockerUp | GuardEvent::Covered => is_covered = true,
                GuardEvent::LockerFailed | GuardEvent::LockerFinished | GuardEvent::UnlockAsked => is_covered = false,
                _ => {}
            }
            if !guard.delays_sleep() {
                prop_assert!(sleep.is_some(), "logind would not wait for the next sleep");
                prop_assert!(is_covered || sleep == Some(false), "it would sleep uncovered");
            }
            prop_assert!(sleep != Some(true) || guard.is_locked());
            prop_assert!(is_idle || !guard.is_blank());
            prop_assert!(!guard.is_blank() || guard.idle_count(None).is_none());
        }
    }
}
