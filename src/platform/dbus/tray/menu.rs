//! `com.canonical.dbusmenu`.

use std::collections::HashMap;

use zbus::{OwnedVariant, Variant};

use crate::platform::dbus::loose::Bounded;

/// An entry's number, its properties, and the entries beneath it.
type Entry = (i32, HashMap<String, OwnedVariant>, Vec<OwnedVariant>);

#[zbus::proxy(interface = "com.canonical.dbusmenu")]
pub trait Menu {
    fn about_to_show(&self, id: i32) -> zbus::Result<bool>;
    fn get_layout(
        &self,
        parent: i32,
        depth: i32,
        properties: &[&str],
    ) -> zbus::Result<(u32, Bounded<Entry>)>;
    fn event(&self, id: i32, event: &str, data: Variant<'_>, time: u32) -> zbus::Result<()>;
}
