//! `org.freedesktop.NetworkManager.Settings`.

#[zbus::proxy(interface = "org.freedesktop.NetworkManager.Settings")]
pub trait Profiles {
    fn add_connection_unsaved(
        &self,
        settings: super::Settings<zbus::Variant<'_>>,
    ) -> zbus::Result<zbus::OwnedObjectPath>;
}
