//! The monitors: how they are set up, how the user wants them, and the way from one to the other.

mod arrangement;
mod claims;
mod monitor;
mod night;
mod plan;
#[cfg(test)]
mod tests;
mod wishes;

pub use claims::{Claims, Property};
pub use monitor::{Mode, Monitor, give_identities, is_for_a_panel};
pub use night::{NightSchedule, gamma_ramps};
pub use plan::{Target, plan, plan_plainly};
pub use wishes::{Beside, Remembered, Side, Situation, Wish, Wishes, Wishing};

/// A change in the settings goes back after so many seconds, unless it is kept.
pub const TRIAL_SECONDS: u32 = 15;
