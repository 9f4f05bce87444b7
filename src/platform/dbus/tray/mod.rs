//! What an app with a tray icon offers.

mod item;
mod menu;

pub use item::{INTERFACE, ItemProxy, PropertiesProxy};
pub use menu::MenuProxy;
