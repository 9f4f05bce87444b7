//! The display managers' ways to show a greeter beside a running session.

mod local_display_factory;
mod seat;

pub use local_display_factory::LocalDisplayFactoryProxy;
pub use seat::SeatProxy;

/// LightDM and SDDM have this name.
pub const NAME: &str = "org.freedesktop.DisplayManager";
pub const GDM: &str = "org.gnome.DisplayManager";
pub const GDM_FACTORY: &str = "/org/gnome/DisplayManager/LocalDisplayFactory";
