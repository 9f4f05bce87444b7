//! `org.freedesktop.NetworkManager.Settings.Connection`.

use super::Settings;

#[zbus::proxy(interface = "org.freedesktop.NetworkManager.Settings.Connection")]
pub trait Profile {
    fn get_settings(&self) -> zbus::Result<Settings<zbus::OwnedVariant>>;
    fn get_secrets(&self, group: &str) -> zbus::Result<Settings<zbus::OwnedVariant>>;
    fn update(&self, settings: Settings<zbus::Variant<'_>>) -> zbus::Result<()>;
    fn delete(&self) -> zbus::Result<()>;
}
