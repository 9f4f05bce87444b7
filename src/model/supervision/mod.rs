//! What homes, roles, persistent entries and widgets share: how a program ends, and when it starts
//! again.

mod choices;
mod exit;
mod failures;

pub use choices::{Choices, Manifest};
pub use exit::{Exit, STOP_LIMIT};
pub use failures::{Failure, Failures, SETTLING, back_off};
