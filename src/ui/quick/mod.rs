//! The quick settings, which the grid and the welcome share.

mod card;
mod describe;
mod hub;
mod list;
mod lists;
mod password;
mod pill;
mod player;
mod tiles;

pub use card::open_card;
pub use hub::Hub;
pub use lists::open_networks;
pub use pill::StatusPill;
