//! `org.freedesktop.login1.Session`.

#[zbus::proxy(
    interface = "org.freedesktop.login1.Session",
    default_service = "org.freedesktop.login1"
)]
pub trait Session {
    /// It only has logind send the signal of the same name.
    #[zbus(name = "Lock")]
    fn request_lock(&self) -> zbus::Result<()>;
    fn terminate(&self) -> zbus::Result<()>;
    fn set_locked_hint(&self, is_locked: bool) -> zbus::Result<()>;
    fn set_idle_hint(&self, is_idle: bool) -> zbus::Result<()>;
    fn set_brightness(&self, subsystem: &str, name: &str, level: u32) -> zbus::Result<()>;

    // Neither is cached, since a cached value would go stale when logind restarts.
    #[zbus(property(emits_changed_signal = "false"))]
    fn locked_hint(&self) -> zbus::Result<bool>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn active(&self) -> zbus::Result<bool>;

    #[zbus(signal)]
    fn lock(&self);
    #[zbus(signal)]
    fn unlock(&self);
}
