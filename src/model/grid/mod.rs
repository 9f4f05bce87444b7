//! The bundled home as a state machine, with no GTK and no clock. Devices translate to an
//! [`Action`], and the screen draws the state. These rules hold after every action and every piece
//! of news:
//!
//! - the focus is on something that can be seen, and the arrows lead from there to everything else;
//! - every app that is not hidden stands exactly once on the pages, in a folder or in the dock;
//! - every widget that is placed and installed stands once on the pages;
//! - a provider's late answer moves nothing that is there;
//! - Back, repeated, leads to rest: the first page, with the focus in an empty search field;
//! - an edit shows at once, and undoing it brings back the layout before it.

mod board;
mod cards;
mod hits;
mod menus;
mod messages;
mod model;
mod moves;
mod places;
mod state;
#[cfg(test)]
mod tests;

pub use board::{Board, Cell, Direction};
pub use cards::{Shown, WidgetCards};
pub use hits::HIT_SLICES;
pub use messages::{Action, Choice, Command, Effect, Menu, News, Question, Target};
pub use model::Model;
pub use places::{Area, Button, Focus, Limits, OpenFolder, Places, Spot};
pub use state::{Carrying, EmptyReason, GridState, Starting};

pub use crate::model::widget::Span;
