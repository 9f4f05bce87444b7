//! BlueZ's objects and interfaces.

pub mod adapter;
pub mod agent_manager;
pub mod device;

pub const NAME: &str = "org.bluez";
pub const AGENT_MANAGER_PATH: &str = "/org/bluez";
pub const ADAPTER: &str = "org.bluez.Adapter1";
pub const BATTERY: &str = "org.bluez.Battery1";
pub const DEVICE: &str = "org.bluez.Device1";
