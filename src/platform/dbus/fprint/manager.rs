//! `net.reactivated.Fprint.Manager`.

#[zbus::proxy(
    interface = "net.reactivated.Fprint.Manager",
    default_service = "net.reactivated.Fprint",
    default_path = "/net/reactivated/Fprint/Manager"
)]
pub trait Manager {
    fn get_default_device(&self) -> zbus::Result<zbus::OwnedObjectPath>;
}
