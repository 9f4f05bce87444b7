//! `org.gnome.DisplayManager.LocalDisplayFactory`.

#[zbus::proxy(interface = "org.gnome.DisplayManager.LocalDisplayFactory")]
pub trait LocalDisplayFactory {
    fn create_transient_display(&self) -> zbus::Result<zbus::OwnedObjectPath>;
}
