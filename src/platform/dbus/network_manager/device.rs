//! `org.freedesktop.NetworkManager.Device`.

#[zbus::proxy(interface = "org.freedesktop.NetworkManager.Device")]
pub trait Device {
    #[zbus(signal)]
    fn state_changed(&self, state: u32, old_state: u32, reason: u32);
}
