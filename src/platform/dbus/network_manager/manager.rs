//! `org.freedesktop.NetworkManager`.

use std::collections::HashMap;

use zbus::{ObjectPath, OwnedObjectPath, Variant};

#[zbus::proxy(interface = "org.freedesktop.NetworkManager")]
pub trait Manager {
    fn get_permissions(&self) -> zbus::Result<HashMap<String, String>>;
    /// Returns the active connection.
    fn activate_connection(
        &self,
        profile: ObjectPath<'_>,
        device: ObjectPath<'_>,
        access_point: ObjectPath<'_>,
    ) -> zbus::Result<OwnedObjectPath>;
    /// Returns the new profile and the active connection.
    fn add_and_activate_connection(
        &self,
        settings: super::Settings<Variant<'_>>,
        device: ObjectPath<'_>,
        access_point: ObjectPath<'_>,
    ) -> zbus::Result<(OwnedObjectPath, OwnedObjectPath)>;
}
