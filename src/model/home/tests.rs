use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::*;
use crate::model::supervision::{Exit, Failure};
use crate::seeded;

fn home(id: &str, priority: i32) -> Manifest {
    Manifest {
        id: id.into(),
        priority,
        notifies: true,
        ..Manifest::default()
    }
}

fn homes(others: &[Manifest]) -> Homes {
    let bundled = [
        Manifest {
            secondary: true,
            ..home(GRID, 0)
        },
        Manifest {
            unlock_aware: true,
            ..home(FALLBACK, -1000)
        },
        home(CHOOSER, 0),
    ];
    Homes {
        manifests: [&bundled, others].concat(),
        ..Homes::default()
    }
}

fn winner(others: &[Manifest], saved: Option<&str>, locked: bool) -> String {
    let homes = Homes {
        choices: Choices {
            home: saved.map(Into::into),
            ..Choices::default()
        },
        ..homes(others)
    };
    homes
        .resolve(&ResolveContext {
            locked,
            ..ResolveContext::default()
        })
        .home
}

#[test]
fn a_saved_choice_wins_unless_a_positive_priority_is_higher() {
    assert_eq!(winner(&[home("low", -5)], Some("low"), false), "low");
    assert_eq!(winner(&[home("low", -5)], None, false), GRID);
    assert_eq!(
        winner(&[home("one", 1), home("two", 2)], Some("one"), false),
        "two"
    );
    assert_eq!(winner(&[home("a", 2), home("b", 2)], Some("b"), false), "b");
}

#[test]
fn a_tie_goes_to_the_chooser_or_while_locked_by_id() {
    let aware = |id| Manifest {
        unlock_aware: true,
        ..home(id, -1000)
    };
    assert_eq!(winner(&[home("a", 0)], None, false), CHOOSER);
    assert_eq!(winner(&[aware("z"), aware("y")], None, true), "y");
}

#[test]
fn a_sandboxed_home_never_wins_unpicked() {
    let greedy = [Manifest {
        sandboxed: true,
        unlock_aware: true,
        ..home("a", 1000)
    }];
    assert_eq!(winner(&greedy, None, false), CHOOSER);
    assert_eq!(winner(&greedy, None, true), FALLBACK);
    assert_eq!(winner(&greedy, Some(GRID), false), GRID);
    assert_eq!(winner(&greedy, Some("a"), false), "a");
    assert_eq!(
        Homes {
            fixed: true,
            ..homes(&greedy)
        }
        .resolve(&ResolveContext::default())
        .home,
        GRID
    );
}

/// A supervisor, and the processes that its effects would have made.
struct World {
    supervisor: Supervisor,
    now: Instant,
    wake_at: Option<Instant>,
    live: BTreeMap<RunId, Target>,
    stopping: BTreeSet<RunId>,
    notices: Vec<Notice>,
}

impl World {
    fn new(homes: Homes) -> Self {
        let supervisor = Supervisor::new(homes, vec!["A".into()]);
        let (live, stopping, notices) = Default::default();
        let mut world = Self {
            supervisor,
            now: Instant::now(),
            wake_at: None,
            live,
            stopping,
            notices,
        };
        world.send(Event::TimerFired);
        world
    }

    fn unlocked(homes: Homes) -> Self {
        let mut world = Self::new(homes);
        world.send(Event::Unlocked);
        world.ready();
        world
    }

    fn send(&mut self, event: Event) -> Vec<Effect> {
        if let Event::Exited(run, _) | Event::CannotStart(run, _) = &event {
            self.live.remove(run);
            self.stopping.remove(run);
        }
        let effects = self.supervisor.handle(event, self.now);
        for effect in effects.clone() {
            match effect {
                Effect::Start(run, target, _) => drop(self.live.insert(run, target)),
                Effect::Stop(run) | Effect::Kill(run) => {
                    self.stopping.extend(self.live.remove(&run).map(|_| run))
                }
                Effect::WakeAt(time) => self.wake_at = time,
                Effect::Announce(notice) => self.notices.push(notice),
            }
        }
        effects
    }

    fn wait(&mut self, millis: u64) -> Vec<Effect> {
        let until = self.now + Duration::from_millis(millis);
        let mut effects = Vec::new();
        while let Some(time) = self.wake_at.filter(|&time| time <= until) {
            self.now = time;
            effects.extend(self.send(Event::TimerFired));
        }
        self.now = until;
        effects
    }

    fn primary(&self) -> RunId {
        self.supervisor.primary().unwrap().0
    }

    fn ready(&mut self) {
        for run in self.live.keys().copied().collect::<Vec<_>>() {
            self.send(Event::Ready(run));
        }
    }

    fn exit(&mut self, code: i32) {
        self.send(Event::Exited(self.primary(), Exit::Code(code)));
    }

    fn running(&self) -> Vec<&str> {
        self.live
            .values()
            .map(|target| {
                if target.backdrop {
                    "backdrop"
                } else {
                    &target.id
                }
            })
            .collect()
    }
}

#[test]
fn the_fallback_stays_until_its_successor_is_ready() {
    let mut world = World::new(homes(&[]));
    world.ready();
    let fallback = world.primary();
    world.send(Event::Unlocked);
    assert_eq!(world.running(), [FALLBACK, GRID]);
    world.ready();
    assert_eq!(world.running(), [GRID]);
    assert!(!world.wait(2999).contains(&Effect::Kill(fallback)));
    assert!(world.wait(1).contains(&Effect::Kill(fallback)));
    assert_eq!(
        (world.notices, world.wake_at),
        (vec![Notice::BootCompleted], None)
    );
}

#[test]
fn third_crash_benches_the_home_until_its_entry_changes() {
    let mut world = World::unlocked(homes(&[home("a", 5)]));
    for _ in 0..3 {
        assert_eq!(world.running(), ["a"]);
        world.exit(1);
        world.wait(300);
    }
    assert_eq!(world.running(), [GRID]);
    world.send(Event::HomesChanged(homes(&[home("a", 5), home("b", -1)])));
    assert_eq!(world.supervisor.home(), GRID);
    world.send(Event::HomesChanged(homes(&[Manifest {
        revision: 1,
        ..home("a", 5)
    }])));
    assert_eq!(world.supervisor.home(), "a");
}

#[test]
fn rare_crashes_and_late_clean_exits_bench_nothing() {
    for (lifetime, code, benched) in [(31_000, 1, false), (1000, 0, false), (600, 0, true)] {
        let mut world = World::unlocked(homes(&[home("a", 5)]));
        for _ in 0..3 {
            world.wait(300);
            world.ready();
            world.wait(lifetime - 300 * u64::from(benched));
            world.exit(code);
        }
        assert_eq!(world.supervisor.home(), if benched { GRID } else { "a" });
    }
}

#[test]
fn silence_is_a_failure() {
    let mut world = World::new(homes(&[]));
    world.wait(10_000);
    world.ready();
    world.send(Event::Asked(world.primary()));
    world.send(Event::Answered(world.primary()));
    world.wait(6000);
    world.send(Event::Asked(world.primary()));
    world.wait(5000);
    assert_eq!(
        world.notices,
        [Failure::NotReady, Failure::Frozen]
            .map(|failure| Notice::Failed(FALLBACK.into(), failure))
    );
}

#[test]
fn a_new_equal_waits_for_the_next_start_and_a_better_home_does_not() {
    let mut world = World::unlocked(homes(&[]));
    world.send(Event::HomesChanged(homes(&[home("a", 0)])));
    assert_eq!(world.running(), [GRID]);
    world.exit(1);
    assert_eq!(world.running(), [CHOOSER]);
    world.send(Event::ChoseOnce("a".into()));
    world.ready();
    world.send(Event::HomesChanged(homes(&[home("a", 0), home("b", 1)])));
    assert_eq!(world.running(), ["a", "b"]);
}

#[test]
fn further_monitors_get_a_backdrop_then_a_secondary_home() {
    let mut world = World::new(homes(&[home("a", 1)]));
    world.send(Event::OutputsChanged(vec!["A".into(), "B".into()]));
    assert_eq!(world.running(), [FALLBACK, "backdrop"]);
    world.send(Event::Unlocked);
    assert_eq!(world.running(), ["a", GRID]);
    world.send(Event::HomesChanged(homes(&[Manifest {
        secondary: true,
        ..home("a", 1)
    }])));
    assert_eq!(world.running(), ["a", "a"]);
    world.send(Event::OutputsChanged(vec!["B".into()]));
    assert_eq!(
        world
            .live
            .values()
            .map(|target| target.output.as_deref())
            .collect::<Vec<_>>(),
        [Some("B")]
    );
}

#[derive(Clone, Debug)]
enum Op {
    Unlock,
    Install(Manifest),
    Remove(String),
    Save(Option<String>),
    Disable(String),
    Once(String),
    Retry,
    Outputs(Vec<&'static str>),
    Ready(prop::sample::Index),
    Exit(prop::sample::Index, i32),
    Ask,
    Wait(u64),
}

fn op() -> impl Strategy<Value = Op> {
    let id = || prop::sample::select(vec!["a", "b", "c", GRID, FALLBACK]).prop_map(String::from);
    let manifest = ("[a-c]", -1..3, any::<[bool; 5]>()).prop_map(
        |(id, priority, [unlock_aware, once, notifies, secondary, sandboxed])| Manifest {
            unlock_aware,
            once,
            notifies,
            secondary,
            sandboxed,
            ..home(&id, priority)
        },
    );
    prop_oneof![
        1 => Just(Op::Unlock),
        3 => manifest.prop_map(Op::Install),
        1 => "[a-c]".prop_map(Op::Remove),
        1 => prop::option::of(id()).prop_map(Op::Save),
        1 => id().prop_map(Op::Disable),
        1 => id().prop_map(Op::Once),
        1 => Just(Op::Retry),
        1 => prop::sample::subsequence(vec!["A", "B", "C"], 0..=3).prop_map(Op::Outputs),
        6 => any::<prop::sample::Index>().prop_map(Op::Ready),
        10 => (any::<prop::sample::Index>(), 0..2).prop_map(|(run, code)| Op::Exit(run, code)),
        1 => Just(Op::Ask),
        4 => prop_oneof![0..1500_u64, 0..70_000_u64].prop_map(Op::Wait),
    ]
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_sequence_of_events_breaks_the_rules(ops in prop::collection::vec(op(), 0..80)) {
        let mut disk = homes(&[]);
        let mut world = World::new(disk.clone());
        let mut unlocked = false;
        let mut finished = BTreeSet::new();
        let mut picked = BTreeSet::new();
        // What has started since the last input from outside, with the time.
        let mut starts: Vec<(Target, Instant)> = Vec::new();
        for op in ops {
            let runs: Vec<_> = world.live.keys().chain(&world.stopping).copied().collect();
            if !matches!(op, Op::Ready(_) | Op::Exit(..) | Op::Wait(_) | Op::Ask) {
                starts.clear();
            }
            match &op {
                Op::Install(Manifest { id, .. }) | Op::Remove(id) => disk.manifests.retain(|home| home.id != *id),
                Op::Save(id) => disk.choices.home.clone_from(id),
                Op::Disable(id) => drop(disk.choices.disabled.insert(id.clone())),
                _ => {}
            }
            match &op {
                Op::Install(home) => disk.manifests.push(home.clone()),
                Op::Save(Some(id)) | Op::Once(id) => drop(picked.insert(id.clone())),
                Op::Unlock => unlocked = true,
                _ => {}
            }
            let is_wait = matches!(op, Op::Wait(_));
            let effects = match op {
                Op::Unlock => world.send(Event::Unlocked),
                Op::Install(_) | Op::Remove(_) | Op::Save(_) | Op::Disable(_) => world.send(Event::HomesChanged(disk.clone())),
                Op::Once(id) => world.send(Event::ChoseOnce(id)),
                Op::Retry => world.send(Event::Retry),
                Op::Outputs(names) => world.send(Event::OutputsChanged(names.into_iter().map(Into::into).collect())),
                Op::Wait(millis) => world.wait(millis),
                _ if runs.is_empty() => continue,
                Op::Ready(run) => world.send(Event::Ready(*run.get(&runs))),
                Op::Exit(run, code) => world.send(Event::Exited(*run.get(&runs), Exit::Code(code))),
                Op::Ask => world.send(Event::Asked(runs[0])),
            };
            for effect in effects {
                match effect {
                    Effect::Announce(Notice::StageFinished(id)) => prop_assert!(finished.insert(id)),
                    Effect::Start(_, target, _) => {
                        let home = disk.manifest(&target.id).unwrap();
                        prop_assert!(unlocked || home.unlock_aware, "{} started before unlock", home.id);
                        prop_assert!(!finished.contains(&home.id), "{} ran again", home.id);
                        prop_assert!(!home.sandboxed || picked.contains(&home.id), "{} ran unpicked", home.id);
                        let at_once = starts.iter().filter(|start| **start == (target.clone(), world.now)).count();
                        prop_assert!(at_once < 3 || target.backdrop, "{} restarts without delay", home.id);
                        starts.extend((!is_wait).then_some((target, world.now)));
                    }
                    _ => {}
                }
            }
            let is_due = world.wake_at.is_some_and(|time| time <= world.now + Duration::from_secs(8));
            prop_assert!(world.supervisor.primary().is_some() || is_due, "no home is running or due");
        }
        // Left in peace, it settles on one ready run for each monitor, and sleeps.
        for _ in 0..20 {
            world.ready();
            world.wait(1000);
        }
        let outputs: BTreeSet<_> = world.live.values().map(|target| &target.output).collect();
        prop_assert_eq!((outputs.len(), world.wake_at), (world.live.len(), None));
        prop_assert_eq!(world.supervisor.primary().map(|(_, ready)| ready), Some(true));
        prop_assert!(world.notices.iter().filter(|notice| **notice == Notice::BootCompleted).count() <= 1);
    }
}
