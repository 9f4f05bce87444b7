//! `org.freedesktop.DisplayManager.Seat`.

#[zbus::proxy(interface = "org.freedesktop.DisplayManager.Seat")]
pub trait Seat {
    fn switch_to_greeter(&self) -> zbus::Result<()>;

    #[zbus(property)]
    fn can_switch(&self) -> zbus::Result<bool>;
}
