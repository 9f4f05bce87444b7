//! The parts that the `doorsill` and `doorsill-ui` programs share.
//!
//! Other programs should use the command line or the D-Bus API.
//! `docs/architecture.md` is the map of these modules.

pub mod api;
pub mod catalog;
pub mod cli;
pub mod daemon;
pub mod home;
pub mod i18n;
pub mod inventory;
pub mod launch;
pub mod pictures;
pub mod store;
pub mod system;

/// The application ID, which is also the daemon's bus name.
pub const APP_ID: &str = "io.github.doorsill.Doorsill";

/// Settings for property tests: the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
