//! Finds out whether GTK can use the accessibility bus, before GTK would wait for it.
//!
//! Only the environment can turn GTK's accessibility off, and that may change only while there is
//! one thread. GIO's calls need threads, so a child process makes them.

use std::env;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use doorsill::platform::files::sandbox;
use rustix::process::{Pid, Signal, WaitOptions};

use crate::pending::Pending;

const VARIABLE: &str = "GTK_A11Y";
/// How long a blank screen waits for the bus. One that has a picture in its place can wait longer.
const PATIENCE: Duration = Duration::from_millis(250);
const LONG_PATIENCE: Duration = Duration::from_secs(5);

/// Settles for good whether a screen reader can see this screen. If the bus is late for a screen
/// that is no renewal, the result tells whether it came after all.
///
/// # Safety
/// No other thread may be running. Some may be afterwards.
pub unsafe fn settle(is_renewal: impl FnOnce() -> bool) -> Option<Pending<bool>> {
    if env::var(VARIABLE).is_ok_and(|name| !name.is_empty() && name != "atspi") {
        return None;
    }
    let (answer, mut childs_end) = UnixStream::pair().ok()?;
    // SAFETY: the caller is the only thread, so the child inherits no lock that is held. The child
    // never uses its standard input, which is the link to the daemon.
    let child = unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::close(libc::STDIN_FILENO);
            let _ = rustix::process::set_parent_process_death_signal(Some(Signal::KILL));
            let _ = childs_end.write_all(&[reach_bus().into()]);
            libc::_exit(0);
        }
        Pid::from_raw(child.max(0))
    };
    drop(childs_end);
    let mut is_reachable = read(&answer, Some(PATIENCE));
    let is_renewal = is_reachable.is_none() && is_renewal();
    if is_renewal {
        is_reachable = read(&answer, Some(LONG_PATIENCE));
    }
    if is_reachable == Some(false) {
        // GTK would try again for each control that it builds, and warn each time.
        eprintln!(
            "doorsill-ui: there is no accessibility bus, so no screen reader can read this screen"
        );
    }
    if is_reachable != Some(true) {
        // SAFETY: the caller is the only thread.
        unsafe { env::set_var(VARIABLE, "none") };
    }
    let child = child?;
    let has_come = Pending::spawn(move || {
        let _ = rustix::process::waitpid(Some(child), WaitOptions::empty());
        read(&answer, None) == Some(true)
    });
    (is_reachable.is_none() && !is_renewal).then_some(has_come)
}

/// `None` if the child has not answered within the limit.
fn read(mut answer: &UnixStream, limit: Option<Duration>) -> Option<bool> {
    let mut byte = [0];
    let _ = answer.set_read_timeout(limit);
    match answer.read_exact(&mut byte) {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => None,
        _ => Some(byte == [1]),
    }
}

pub fn session_bus() -> Option<gio::DBusConnection> {
    gio::bus_get_sync(gio::BusType::Session, gio::Cancellable::NONE).ok()
}

/// Makes the calls that GTK will, for however long they take.
fn reach_bus() -> bool {
    let call = |name, path, interface, method| {
        let flags = gio::DBusCallFlags::NONE;
        session_bus()?
            .call_sync(
                Some(name),
                path,
                interface,
                method,
                None,
                None,
                flags,
                i32::MAX,
                gio::Cancellable::NONE,
            )
            .ok()
    };
    if sandbox::is_sandboxed() {
        call(
            "org.freedesktop.portal.Flatpak",
            "/",
            "org.freedesktop.DBus.Peer",
            "Ping",
        );
    }
    let asked = || {
        call(
            "org.a11y.Bus",
            "/org/a11y/bus",
            "org.a11y.Bus",
            "GetAddress",
        )?
        .try_child_value(0)?
        .get()
    };
    let Some(address) = env::var("AT_SPI_BUS_ADDRESS")
        .ok()
        .filter(|address| !address.is_empty())
        .or_else(asked)
    else {
        return false;
    };
    let flags = gio::DBusConnectionFlags::AUTHENTICATION_CLIENT;
    let bus = gio::DBusConnection::for_address_sync(&address, flags, None, gio::Cancellable::NONE);
    bus.is_ok_and(|bus| bus.close_sync(gio::Cancellable::NONE).is_ok())
}
