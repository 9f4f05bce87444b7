//! Which entry a window belongs to: by what we know of our own launches, and otherwise by its name.
//! When in doubt it belongs to none, since starting an app again does less harm than raising the
//! wrong window.

mod claims;
mod command;
mod names;
#[cfg(test)]
mod tests;

pub use claims::{Claims, Descendants};
pub use names::WindowNames;
