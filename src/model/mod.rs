//! Decisions and plain data. Nothing here draws, calls D-Bus, opens a file or reads a clock.

mod app;
pub mod badge;
mod category;
pub mod displays;
pub mod encoding;
pub mod grid;
pub mod home;
pub mod id;
pub mod input;
pub mod layout;
pub mod lock;
pub mod machine;
pub mod notification;
mod origin;
pub mod palette;
pub mod pixels;
pub mod policy;
mod power;
mod request_error;
pub mod role;
pub mod screenshot;
pub mod search;
pub mod settings;
pub mod shortcut;
pub mod supervision;
pub mod text;
pub mod tray;
pub mod uri;
mod usage;
pub mod widget;

pub use app::{Action, App, AppList, Installer, LaunchOptions, OpenWindow, Package};
pub use origin::Software;
pub use power::Power;
pub use request_error::RequestError;
pub use usage::{Usage, Use};
