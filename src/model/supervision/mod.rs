//! What all supervised programs share: how one ends, and when it starts again.

mod choices;
mod exit;
mod failures;
mod restarts;

pub use choices::{Choices, Manifest};
pub use exit::{Exit, STOP_LIMIT};
pub use failures::{Failure, SETTLING};
pub use restarts::{Instance, Restarts, Verdict};
