use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::history::{MAX_IN_ALL, MAX_PER_APP};
use super::*;
use crate::seeded;

const QUIET: Conditions = Conditions {
    wants_quiet: true,
    is_locked: false,
    is_being_read: false,
};

fn from(app: &str, number: u32) -> Arrival {
    let notification = Notification {
        number,
        sender: format!(":{app}"),
        origin: Origin {
            name: app.into(),
            ..Origin::default()
        },
        ..Notification::default()
    };
    Arrival {
        notification,
        replaces: false,
        timeout: -1,
    }
}

fn changed(mut arrival: Arrival, change: impl FnOnce(&mut Arrival)) -> Arrival {
    change(&mut arrival);
    arrival
}

fn banners(history: &History) -> Vec<u32> {
    history.banners().iter().map(|one| one.number).collect()
}

fn listed(history: &History) -> Vec<u32> {
    history.listed().map(|one| one.number).collect()
}

fn closed(history: &mut History) -> Vec<(u32, Reason)> {
    let told = |effect| match effect {
        Effect::TellClosed(one, reason) => Some((one.number, reason)),
        Effect::Changed(_) => None,
    };
    history
        .take_effects()
        .into_iter()
        .filter_map(told)
        .collect()
}

#[test]
fn a_banners_end_closes_only_what_has_a_set_time_and_no_action() {
    let (mut history, start) = (History::default(), Instant::now());
    let timed = |number| changed(from("timer", number), |new| new.timeout = 1000);
    for arrival in [
        from("mail", 1),
        timed(2),
        changed(timed(3), |new| {
            new.notification.actions = vec![Action::default()]
        }),
        changed(from("player", 4), |new| {
            new.notification.is_transient = true
        }),
        changed(from("alarm", 5), |new| new.timeout = 0),
    ] {
        history.arrive(arrival, start);
    }
    assert_eq!(history.wake_at(), Some(start + Duration::from_secs(1)));
    history.tick(start + Duration::from_secs(60));
    assert_eq!(
        BTreeSet::from_iter(closed(&mut history).iter().map(|(number, _)| *number)),
        [2, 4].into()
    );
    assert_eq!(
        (banners(&history), listed(&history)),
        (vec![5], vec![5, 3, 2, 1])
    );
    assert_eq!(history.wake_at(), None);
    history.close_all(Reason::Dismissed, |one| one.origin.name == "timer");
    assert_eq!(closed(&mut history), [(3, Reason::Dismissed)]);
}

#[test]
fn a_number_that_another_app_made_up_replaces_and_withdraws_nothing() {
    let (mut history, now) = (History::default(), Instant::now());
    history.arrive(from("mail", 7), now);
    for _ in 0..2 {
        history.arrive(changed(from("chat", 7), |new| new.replaces = true), now);
    }
    assert_eq!(listed(&history), [7, 7]);
    history.withdraw(":chat", 7);
    assert_eq!(
        history.listed().map(|one| &one.sender).collect::<Vec<_>>(),
        [":mail"]
    );
    let by_script =
        |new: &mut Arrival| (new.replaces, new.notification.sender) = (true, ":2".into());
    history.arrive(changed(from("mail", 7), by_script), now);
    assert_eq!(listed(&history), [7]);
}

#[test]
fn progress_comes_back_as_a_banner_only_when_it_is_done() {
    let (mut history, start) = (History::default(), Instant::now());
    let later = start + Duration::from_secs(10);
    let at = |percent| {
        changed(from("copy", 1), |new| {
            (new.replaces, new.notification.percent) = (true, Some(percent))
        })
    };
    history.arrive(at(10), start);
    history.tick(later);
    history.arrive(at(50), later);
    assert_eq!(
        (banners(&history), history.get(1).unwrap().percent),
        (vec![], Some(50))
    );
    history.arrive(at(100), later);
    assert_eq!(banners(&history), [1]);
}

#[test]
fn only_a_critical_banner_breaks_the_quiet_and_it_waits_for_the_unlock() {
    let (mut history, now) = (History::default(), Instant::now());
    history.arrive(from("mail", 1), now);
    history.follow(QUIET);
    history.arrive(from("mail", 2), now);
    history.arrive(
        changed(from("ups", 3), |new| {
            new.notification.urgency = Urgency::Critical
        }),
        now,
    );
    assert_eq!(banners(&history), [3]);
    history.follow(Conditions {
        is_locked: true,
        ..QUIET
    });
    assert_eq!(banners(&history), [0; 0]);
    history.follow(Conditions::default());
    history.tick(now + Duration::from_secs(3600));
    assert_eq!(
        (banners(&history), listed(&history)),
        (vec![3], vec![3, 2, 1])
    );
    history.follow(Conditions {
        is_being_read: true,
        ..QUIET
    });
    assert!(history.banners().is_empty() && history.all().all(|one| one.is_read));
}

#[test]
fn a_banner_stays_under_the_pointer() {
    let (mut history, start) = (History::default(), Instant::now());
    let at = |seconds| start + Duration::from_secs(seconds);
    history.arrive(from("mail", 1), start);
    history.hold(true, start);
    history.tick(at(100));
    history.hold(false, at(100));
    assert_eq!(
        (banners(&history), history.wake_at()),
        (vec![1], Some(at(102)))
    );
}

#[test]
fn a_flood_pushes_out_only_its_own() {
    for renames in [false, true] {
        let (mut history, now) = (History::default(), Instant::now());
        history.arrive(from("mail", 1), now);
        for number in 2..1000 {
            let mut arrival = from("flood", number);
            if renames {
                arrival.notification.origin.name = number.to_string();
            }
            history.arrive(arrival, now);
        }
        assert_eq!(listed(&history).last(), Some(&1));
        assert_eq!(banners(&history).contains(&1), !renames);
    }
}

#[derive(Clone, Debug)]
enum Step {
    Arrive(Box<Arrival>, u32),
    Withdraw(u32),
    Pick(u32),
    Follow(Conditions),
    Hold(bool),
    Wait(u64),
}

fn steps() -> impl Strategy<Value = Step> {
    let arrive = (0..6_u8, 1..9_u32, any::<[bool; 4]>(), -1..2_i32, 1..70_u32).prop_map(
        |(app, number, [replaces, is_critical, is_transient, is_resident], timeout, copies)| {
            let mut arrival = from(&app.to_string(), number);
            (arrival.replaces, arrival.timeout) = (replaces, timeout * 3000);
            let new = &mut arrival.notification;
            (new.is_transient, new.is_resident) = (is_transient, is_resident);
            new.urgency = if is_critical {
                Urgency::Critical
            } else {
                Urgency::Low
            };
            Step::Arrive(arrival.into(), copies)
        },
    );
    let follow = any::<[bool; 3]>().prop_map(|[wants_quiet, is_locked, is_being_read]| {
        Step::Follow(Conditions {
            wants_quiet,
            is_locked,
            is_being_read,
        })
    });
    prop_oneof![
        4 => arrive,
        1 => follow,
        1 => (1..9_u32).prop_map(Step::Withdraw),
        1 => (1..9_u32).prop_map(Step::Pick),
        1 => any::<bool>().prop_map(Step::Hold),
        1 => (0..8000_u64).prop_map(Step::Wait),
    ]
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_history_keeps_its_rules(steps in prop::collection::vec(steps(), 0..40)) {
        let (mut history, mut now) = (History::default(), Instant::now());
        let mut conditions = Conditions::default();
        for step in steps {
            let open_keys = |history: &History| -> BTreeSet<u32> {
                history.all().filter(|one| !one.is_closed).map(|one| one.key).collect()
            };
            let (before, is_arrival) = (open_keys(&history), matches!(step, Step::Arrive(..)));
            match step {
                Step::Arrive(arrival, copies) => (0..copies).for_each(|_| history.arrive((*arrival).clone(), now)),
                Step::Withdraw(number) => history.withdraw(":0", number),
                Step::Pick(key) => history.picked(key),
                Step::Follow(new) => { conditions = new; history.follow(new) }
                Step::Hold(is_held) => history.hold(is_held, now),
                Step::Wait(millis) => { now += Duration::from_millis(millis); history.tick(now) }
            }
            let told = closed(&mut history).len();
            prop_assert!(is_arrival || told == before.difference(&open_keys(&history)).count());
            let keys = BTreeSet::from_iter(history.all().map(|one| one.key));
            prop_assert!(keys.len() == history.all().count() && keys.len() <= MAX_IN_ALL);
            prop_assert!(history.all().filter(|one| one.origin.name == "0").count() <= MAX_PER_APP);
            let banners = history.banners();
            prop_assert!(banners.is_empty() || !conditions.is_locked);
            prop_assert!(!conditions.is_being_read || banners.iter().all(|one| one.is_transient));
            prop_assert!(!conditions.wants_quiet || banners.iter().all(|one| one.is_critical()));
            prop_assert!(history.wake_at().is_none() || !keys.is_empty());
        }
    }
}
