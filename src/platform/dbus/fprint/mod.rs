//! fprintd, which serves the fingerprint readers.

mod device;
mod manager;

pub use device::DeviceProxy;
pub use manager::ManagerProxy;

pub const NAME: &str = "net.reactivated.Fprint";
