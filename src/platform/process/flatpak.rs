//! The way out of our own Flatpak sandbox. Only `host` uses it.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use futures_lite::StreamExt;
use rustix::process::Signal;
use zbus::{Connection, Fd};

use super::{Lifetime, Process, Signaller, Spec};
use crate::model::supervision::Exit;
use crate::platform::dbus::bus;
use crate::platform::dbus::flatpak::DevelopmentProxy;
use crate::platform::dbus::subscription::Subscription;
use crate::platform::files::{dirs, links, sandbox};
use crate::platform::process;

/// The helper interrupts the program when our connection closes.
const WATCH_BUS: u32 = 2;
/// The host's folders that the runtime's own cover; Flatpak mounts them under `/run/host`.
const COVERED: [&str; 8] = [
    "usr",
    "etc",
    "bin",
    "sbin",
    "lib",
    "lib32",
    "lib64",
    "var/usrlocal",
];

thread_local! {
    /// Only the connection that started a program may signal it.
    static CONNECTION: RefCell<Option<Connection>> = const { RefCell::new(None) };
}

/// Follows a host path link by link, since an absolute link would otherwise lead into the runtime.
pub fn resolve(sandbox: &Path, path: &Path) -> PathBuf {
    let is_covered = |path: &Path| COVERED.iter().any(|folder| path.starts_with(folder));
    let mounted = |path: &Path| {
        let path = path.strip_prefix("/").unwrap_or(path);
        if is_covered(path) {
            sandbox.join("run/host").join(path)
        } else {
            sandbox.join(path)
        }
    };
    let already_mounted = path
        .strip_prefix("/run/host")
        .ok()
        .filter(|rest| is_covered(rest));
    mounted(&links::resolve(already_mounted.unwrap_or(path), mounted))
}

/// Flatpak shows us a display under the host's name for it, unless it gives it a stock name.
fn is_renamed(ours: &str, hosts: &str) -> bool {
    match ours {
        "wayland-0" => !hosts.starts_with("wayland-") || hosts.contains('/'),
        other => other.starts_with(":99"),
    }
}

pub async fn start(mut spec: Spec) -> io::Result<Process> {
    // The program gets the helper's environment, which may lack the display, or have that of an
    // earlier login.
    for name in ["WAYLAND_DISPLAY", "DISPLAY"] {
        let Ok(ours) = std::env::var(name) else {
            continue;
        };
        let hosts = sandbox::host_var(name);
        if !hosts.is_some_and(|hosts| is_renamed(&ours, &hosts.to_string_lossy())) {
            spec.env.push((name.into(), ours.into()));
        }
    }
    let output = process::output_for(spec.lifetime)?;
    let stdout = spec.stdout.as_ref().map_or(output.as_fd(), AsFd::as_fd);
    run(&spec, stdout, output.as_fd())
        .await
        .map_err(|error| io::Error::other(bus::cause(&error)))
}

/// What a host command prints, or `None` if it fails.
pub async fn output(argv: &[&str]) -> io::Result<Option<String>> {
    let mut printed = File::from(rustix::fs::memfd_create(
        "output",
        rustix::fs::MemfdFlags::CLOEXEC,
    )?);
    let null = File::options().write(true).open("/dev/null")?;
    let spec = Spec::new(argv, Lifetime::Tied);
    let process = run(&spec, printed.as_fd(), null.as_fd())
        .await
        .map_err(|error| io::Error::other(bus::cause(&error)))?;
    if process.exit.await != Exit::Code(0) {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    printed.rewind()?;
    printed.read_to_end(&mut bytes)?;
    Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
}

async fn connection() -> zbus::Result<Connection> {
    if let Some(connection) = CONNECTION.with_borrow(Clone::clone) {
        return Ok(connection);
    }
    let connection = bus::session().await?;
    Ok(CONNECTION.with_borrow_mut(|kept| kept.get_or_insert(connection).clone()))
}

async fn run(spec: &Spec, stdout: BorrowedFd<'_>, stderr: BorrowedFd<'_>) -> zbus::Result<Process> {
    let terminated = |text: &OsStr| [text.as_bytes(), &[0]].concat();
    let helper = DevelopmentProxy::new(&connection().await?).await?;
    let mut exits = Subscription::of(helper.receive_host_command_exited().await?);
    let null = File::open("/dev/null")?;
    let folder = terminated(spec.folder.clone().unwrap_or_else(dirs::home).as_os_str());
    let argv: Vec<_> = spec.argv.iter().map(|word| terminated(word)).collect();
    let stdin = spec.stdin.as_ref().map_or(null.as_fd(), AsFd::as_fd);
    let fds = (0..).zip([stdin, stdout, stderr].map(Fd::from)).collect();
    let env = spec.env.iter();
    let env = env.map(|(name, value)| (name.as_str(), value.to_string_lossy()));
    let is_tied = spec.lifetime == Lifetime::Tied;
    let flags = if is_tied { WATCH_BUS } else { 0 };
    let pid = helper
        .host_command(&folder, &argv, fds, env.collect(), flags)
        .await?;
    let exit = Box::pin(async move {
        while let Some(signal) = exits.next().await {
            if let Ok(exited) = signal.args()
                && exited.pid == pid
            {
                return Exit::from_wait_status(exited.wait_status.cast_signed());
            }
        }
        Exit::Signal(libc::SIGHUP)
    });
    let signaller = Signaller::new(pid, move |signal: Signal| {
        let (helper, signal) = (helper.clone(), signal.as_raw().cast_unsigned());
        glib::spawn_future_local(async move {
            // It fails only if the program has ended.
            let _ = helper.host_command_signal(pid, signal, false).await;
        });
    });
    Ok(Process { signaller, exit })
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn only_a_stock_name_can_stand_for_the_hosts_display() {
        assert!(is_renamed("wayland-0", "gamescope-0") && is_renamed(":99.0", ":1"));
        assert!(!is_renamed("wayland-0", "wayland-1") && !is_renamed(":0", ":1"));
        assert!(!is_renamed("wayland-2", "gamescope-0"));
    }

    #[test]
    fn absolute_links_stay_on_the_host_at_every_hop() {
        let sandbox = tempfile::tempdir().unwrap();
        let at = |path: &str| sandbox.path().join(path);
        for folder in ["run/host/usr/bin", "run/host/etc/alternatives", "opt/app"] {
            fs::create_dir_all(at(folder)).unwrap();
        }
        symlink("usr/bin", at("run/host/bin")).unwrap();
        symlink("/etc/alternatives/editor", at("run/host/usr/bin/editor")).unwrap();
        symlink("../../opt/app/run", at("run/host/etc/alternatives/editor")).unwrap();
        symlink("/usr/bin/real", at("opt/app/run")).unwrap();
        symlink("/usr/bin/loop", at("run/host/usr/bin/loop")).unwrap();

        for path in ["/bin/editor", "/run/host/usr/bin/editor"] {
            assert_eq!(
                resolve(sandbox.path(), Path::new(path)),
                at("run/host/usr/bin/real")
            );
        }
        assert_eq!(
            resolve(sandbox.path(), Path::new("/bin/loop")),
            at("run/host/usr/bin/loop")
        );
    }
}
