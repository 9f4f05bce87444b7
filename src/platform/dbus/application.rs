//! `org.freedesktop.Application`: an app that is started and raised over D-Bus.

use zbus::Variant;

pub type Platform<'a> = std::collections::HashMap<&'a str, Variant<'a>>;

#[zbus::proxy(interface = "org.freedesktop.Application")]
pub trait Application {
    fn activate(&self, platform: Platform<'_>) -> zbus::Result<()>;
    fn open(&self, uris: &[String], platform: Platform<'_>) -> zbus::Result<()>;
    fn activate_action(
        &self,
        name: &str,
        parameters: &[Variant<'_>],
        platform: Platform<'_>,
    ) -> zbus::Result<()>;
}
