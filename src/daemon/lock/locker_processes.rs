//! The processes of the running locker. There are several if a script wraps it, or if it forks.

use std::collections::BTreeSet;
use std::time::Duration;

use doorsill::platform::process::{host, process_table};
use rustix::process::Signal;

use super::record::{MARK, Record};

/// A locker has this long to pass a request to unlock on to its own helpers.
const HEAD_START: Duration = Duration::from_millis(300);
const CHECK_FOR_END: Duration = Duration::from_millis(50);
const CHECK_FOR_INPUT: Duration = Duration::from_millis(250);
/// Switching the monitors off wakes a locker too.
const SETTLING: Duration = Duration::from_secs(1);

/// Those in the keeper's session, and those that have left it but carry the run's mark.
async fn find() -> BTreeSet<u32> {
    let record = Record::read().unwrap_or_default();
    let mut all = BTreeSet::new();
    if let Some(leader) = record.keeper.or(record.locker) {
        all.extend(process_table::family_of(
            leader,
            &process_table::read().await,
        ));
    }
    if let Some(mark) = record.mark {
        all.extend(process_table::with_variable(MARK, &mark).await);
    }
    all
}

/// `USR1` goes to the locker first, and then to whatever is left. A script would not pass it on.
pub async fn signal(signal: Signal) {
    let locker = Record::read().and_then(|record| record.locker);
    let mut others = find().await;
    if let Some(locker) = locker.filter(|locker| signal == Signal::USR1 && others.remove(locker)) {
        host::signal(locker, signal).await;
        glib::timeout_future(HEAD_START).await;
        others = find().await;
        others.remove(&locker);
    }
    for pid in others {
        host::signal(pid, signal).await;
    }
}

pub async fn until_all_have_ended() {
    while !find().await.is_empty() {
        glib::timeout_future(CHECK_FOR_END).await;
    }
}

/// Whether any of them could be drawing a lock screen.
pub async fn can_draw() -> bool {
    process_table::can_draw(&find().await.into_iter().collect()).await
}

pub async fn until_none_can_draw() {
    while can_draw().await {
        // Finding them costs far more than looking at those that were found.
        let known = find().await;
        while are_all_alive(&known).await {
            glib::timeout_future(CHECK_FOR_INPUT).await;
        }
        glib::timeout_future(CHECK_FOR_END).await;
    }
}

async fn are_all_alive(processes: &BTreeSet<u32>) -> bool {
    for &pid in processes {
        let status = host::read_proc(pid, "status").await.ok().flatten();
        if status.is_none_or(|status| status.contains("State:\tZ")) {
            return false;
        }
    }
    !processes.is_empty()
}

/// How often the kernel has woken these processes. `None` if that cannot be learnt.
async fn wake_ups(processes: &BTreeSet<u32>) -> Option<u64> {
    let mut sum = None;
    for &pid in processes {
        let status = host::read_proc(pid, "status").await.ok()??;
        let count = status
            .lines()
            .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"))?;
        *sum.get_or_insert(0) += count.trim().parse::<u64>().ok()?;
    }
    sum
}

/// Returns once nothing has woken the locker for `time`, which means there was no input.
pub async fn until_left_alone(time: Duration) {
    const STEPS: u32 = 4;
    let processes = find().await;
    let (mut last, mut quiet_steps) = (wake_ups(&processes).await, 0);
    while quiet_steps < STEPS {
        glib::timeout_future(time / STEPS).await;
        let now = wake_ups(&processes).await;
        quiet_steps = if now.is_some() && now == last {
            quiet_steps + 1
        } else {
            0
        };
        last = now;
    }
}

/// Returns once anything has woken the locker.
pub async fn until_woken() {
    let processes = find().await;
    glib::timeout_future(SETTLING).await;
    let first = wake_ups(&processes).await;
    while wake_ups(&processes).await == first {
        glib::timeout_future(CHECK_FOR_INPUT).await;
    }
}
