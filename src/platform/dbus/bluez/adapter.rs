//! `org.bluez.Adapter1`.

#[zbus::proxy(interface = "org.bluez.Adapter1")]
pub trait Adapter {
    /// It goes on until the caller's connection closes.
    fn start_discovery(&self) -> zbus::Result<()>;
    fn remove_device(&self, device: zbus::ObjectPath<'_>) -> zbus::Result<()>;
}
