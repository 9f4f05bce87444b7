//! The real binaries on real parts: dbus-daemon, headless sway, Xvfb, and a stand-in logind.

mod api;
mod badges;
mod boot;
mod devices;
mod editing;
mod entries;
mod failing_shut;
mod faults;
mod floods;
mod fuzz;
mod grid;
mod homes;
mod icons;
mod launching;
mod locking;
mod login;
mod policy;
mod power;
mod quick;
mod recents;
mod roles;
mod search;
mod services;
mod stores;
#[path = "../support/mod.rs"]
mod support;
mod surfaces;
mod widgets;
mod wifi;
mod windows;

/// How often to repeat: a little every day, and in full with `DOORSILL_LONG=1`.
fn rounds(everyday: usize, long: usize) -> usize {
    if std::env::var_os("DOORSILL_LONG").is_some() {
        long
    } else {
        everyday
    }
}

fn seeded() -> support::Random {
    support::Random(
        std::env::var("DOORSILL_SEED")
            .map_or(1, |seed| seed.parse::<u64>().unwrap())
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            | 1,
    )
}
