//! The real binaries on real parts: dbus-daemon, headless sway, Xvfb, and a stand-in logind.

mod api;
mod badges;
mod boot;
mod devices;
mod display;
mod displays;
mod editing;
mod entries;
mod failing_shut;
mod faults;
mod first_use;
mod floods;
mod fuzz;
mod grid;
mod homes;
mod icons;
mod launching;
mod locking;
mod login;
mod notifications;
mod pairing;
mod policy;
mod power;
mod quick;
mod recents;
mod roles;
mod screenshots;
mod search;
mod services;
mod settings;
mod shade;
mod shortcuts;
mod stores;
#[path = "../support/mod.rs"]
mod support;

use support::seeded;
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
