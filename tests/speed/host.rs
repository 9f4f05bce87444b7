//! The time that the host of a virtual machine takes from it, which says nothing about the program
//! under test.

use crate::figures::{Figures, STOLEN};

/// In percent of the processor time that was wanted.
const TOLERATED: f64 = 5.0;
const TRIES: usize = 4;

/// The ticks so far in which the processors had work, and those of them that were stolen.
fn ticks() -> (f64, f64) {
    let stat = std::fs::read_to_string("/proc/stat").unwrap();
    let fields: Vec<f64> = stat.split_whitespace().flat_map(str::parse).collect();
    let [user, nice, system, _, _, irq, softirq, stolen, ..] = fields[..] else {
        panic!("/proc/stat has too few fields");
    };
    (user + nice + system + irq + softirq + stolen, stolen)
}

/// Runs a lap again while the host disturbs it, and keeps the least disturbed. Its figures play no
/// part in that.
pub fn undisturbed(lap: impl Fn() -> Figures) -> Figures {
    let mut tries = Vec::new();
    for _ in 0..TRIES {
        let before = ticks();
        let mut figures = lap();
        let after = ticks();
        let stolen = 100.0 * (after.1 - before.1) / (after.0 - before.0).max(1.0);
        figures.insert(STOLEN, stolen);
        tries.push(figures);
        if stolen <= TOLERATED {
            break;
        }
    }
    let by_theft = |one: &Figures, other: &Figures| one[STOLEN].total_cmp(&other[STOLEN]);
    tries.into_iter().min_by(by_theft).unwrap()
}
