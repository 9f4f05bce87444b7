//! `org.bluez.AgentManager1`.

use zbus::ObjectPath;

#[zbus::proxy(interface = "org.bluez.AgentManager1")]
pub trait AgentManager {
    fn register_agent(&self, agent: ObjectPath<'_>, capability: &str) -> zbus::Result<()>;
    fn request_default_agent(&self, agent: ObjectPath<'_>) -> zbus::Result<()>;
}
