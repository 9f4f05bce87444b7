//! `org.freedesktop.Flatpak.Development`: the helper that runs a sandbox's commands on the host.

use std::borrow::Cow;
use std::collections::HashMap;

#[zbus::proxy(
    interface = "org.freedesktop.Flatpak.Development",
    default_service = "org.freedesktop.Flatpak",
    default_path = "/org/freedesktop/Flatpak/Development"
)]
pub trait Development {
    /// The folder and each argument end with a NUL. Returns the process's ID.
    fn host_command(
        &self,
        folder: &[u8],
        argv: &[Vec<u8>],
        fds: HashMap<u32, zbus::Fd<'_>>,
        env: HashMap<&str, Cow<'_, str>>,
        flags: u32,
    ) -> zbus::Result<u32>;
    fn host_command_signal(&self, pid: u32, signal: u32, to_group: bool) -> zbus::Result<()>;

    #[zbus(signal)]
    fn host_command_exited(&self, pid: u32, wait_status: u32);
}
