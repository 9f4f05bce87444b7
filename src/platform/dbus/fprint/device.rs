//! `net.reactivated.Fprint.Device`.

#[zbus::proxy(interface = "net.reactivated.Fprint.Device")]
pub trait Device {
    fn list_enrolled_fingers(&self, user: &str) -> zbus::Result<Vec<String>>;
    fn claim(&self, user: &str) -> zbus::Result<()>;
    fn release(&self) -> zbus::Result<()>;
    fn verify_start(&self, finger: &str) -> zbus::Result<()>;
    fn verify_stop(&self) -> zbus::Result<()>;

    #[zbus(signal)]
    fn verify_status(&self, result: &str, is_done: bool);
}
