//! GSettings, which aborts the program when it is asked for a schema, path or key that it lacks.

use gio::prelude::SettingsExt;
use glib::variant::FromVariant;

pub const INTERFACE: &str = "org.gnome.desktop.interface";
pub const ACCESSIBILITY: &str = "org.gnome.desktop.a11y.interface";

/// Check each key against the schema before reading it.
pub fn open(id: &str) -> Option<(gio::SettingsSchema, gio::Settings)> {
    let schema = gio::SettingsSchemaSource::default()?.lookup(id, true)?;
    schema.path()?;
    Some((schema, gio::Settings::new(id)))
}

pub fn get<T: FromVariant>(id: &str, key: &str) -> Option<T> {
    let (_, store) = open(id).filter(|(schema, _)| schema.has_key(key))?;
    store.value(key).get()
}

/// `None` unless the user has set it.
pub fn chosen<T: FromVariant>(id: &str, key: &str) -> Option<T> {
    let (_, store) = open(id).filter(|(schema, _)| schema.has_key(key))?;
    store.user_value(key)?.get()
}

pub fn prefers_dark() -> bool {
    get::<String>(INTERFACE, "color-scheme").is_some_and(|scheme| scheme == "prefer-dark")
}
