//! `sm.puri.OSK0`, which squeekboard and its kin serve.

pub const NAME: &str = "sm.puri.OSK0";
pub const PATH: &str = "/sm/puri/OSK0";

#[zbus::proxy(interface = "sm.puri.OSK0")]
pub trait OnScreenKeyboard {
    fn set_visible(&self, is_visible: bool) -> zbus::Result<()>;

    #[zbus(property)]
    fn visible(&self) -> zbus::Result<bool>;
}
