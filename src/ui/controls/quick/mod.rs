//! The quick settings, which any window with a host can show.

mod card;
mod describe;
mod list;
mod lists;
pub mod machine_state;
mod password;
mod pill;
mod player;
mod tiles;

pub use card::open_card;
pub use lists::open_networks;
pub use machine_state::MachineState;
pub use pill::StatusPill;
