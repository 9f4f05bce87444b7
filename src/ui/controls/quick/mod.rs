//! The quick settings, the notifications and the tray, which any window with a host can show.

mod card;
pub mod describe;
mod list;
mod lists;
pub mod machine_state;
pub mod notifications;
pub mod password;
mod pill;
mod player;
mod tiles;
pub mod tray;

pub use card::{open_card, settings, spacing};
pub use lists::open_networks;
pub use machine_state::MachineState;
pub use pill::StatusPill;
