//! `org.freedesktop.login1.Manager`.

use zbus::{OwnedFd, OwnedObjectPath};

/// What is inhibited (names joined with colons), by whom, why, the mode, the user and the process.
pub type Inhibitor = (String, String, String, String, u32, u32);

#[zbus::proxy(
    interface = "org.freedesktop.login1.Manager",
    default_service = "org.freedesktop.login1",
    default_path = "/org/freedesktop/login1"
)]
pub trait Manager {
    fn get_session(&self, id: &str) -> zbus::Result<OwnedObjectPath>;
    fn inhibit(&self, what: &str, who: &str, why: &str, mode: &str) -> zbus::Result<OwnedFd>;
    fn list_inhibitors(&self) -> zbus::Result<Vec<Inhibitor>>;
    fn can_suspend(&self) -> zbus::Result<String>;
    fn can_reboot(&self) -> zbus::Result<String>;
    fn can_power_off(&self) -> zbus::Result<String>;
    fn suspend(&self, may_ask_for_password: bool) -> zbus::Result<()>;
    fn reboot(&self, may_ask_for_password: bool) -> zbus::Result<()>;
    fn power_off(&self, may_ask_for_password: bool) -> zbus::Result<()>;

    #[zbus(signal)]
    fn prepare_for_sleep(&self, is_sleeping: bool);
}
