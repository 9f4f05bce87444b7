//! `org.kde.StatusNotifierItem`.

use crate::platform::dbus::loose::Fields;

pub const INTERFACE: &str = "org.kde.StatusNotifierItem";

#[zbus::proxy(interface = "org.kde.StatusNotifierItem")]
pub trait Item {
    fn activate(&self, x: i32, y: i32) -> zbus::Result<()>;
    /// Has the app show a menu itself.
    fn context_menu(&self, x: i32, y: i32) -> zbus::Result<()>;
    #[zbus(no_reply)]
    fn provide_xdg_activation_token(&self, token: &str) -> zbus::Result<()>;
}

/// zbus's own proxy would read an icon byte by byte.
#[zbus::proxy(interface = "org.freedesktop.DBus.Properties")]
pub trait Properties {
    fn get_all(&self, interface: &str) -> zbus::Result<Fields>;
}
