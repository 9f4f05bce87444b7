//! `org.freedesktop.NetworkManager.Device.Wireless`.

use std::collections::HashMap;

#[zbus::proxy(interface = "org.freedesktop.NetworkManager.Device.Wireless")]
pub trait Wireless {
    fn request_scan(&self, options: HashMap<&str, zbus::Variant<'_>>) -> zbus::Result<()>;
}
