//! The daemon has one connection to the display, and never waits for it.

use std::collections::BTreeSet;
use std::os::unix::net::UnixStream;

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, Signal, pidfd_getfd, pidfd_open};

use crate::locking::{Locker, expect_locked, install_locker, session};
use crate::roles::configure;
use crate::support::logind::Logind;
use crate::support::*;

const WITH_BAR: &str = "[input]\nhome_bar = true";

/// How many different sockets of a process lead to an address with this in its name.
fn connections(pid: u32, server: &str) -> usize {
    let process = Pid::from_raw(pid.cast_signed()).unwrap();
    let process = pidfd_open(process, PidfdFlags::empty()).unwrap();
    let to_server = |file: std::fs::DirEntry| {
        let number = file.file_name().to_str()?.parse().ok()?;
        let copy = pidfd_getfd(&process, number, PidfdGetfdFlags::empty()).ok()?;
        let inode = rustix::fs::fstat(&copy).ok()?.st_ino;
        let peer = UnixStream::from(copy).peer_addr().ok()?;
        format!("{peer:?}").contains(server).then_some(inode)
    };
    let files = std::fs::read_dir(format!("/proc/{pid}/fd")).unwrap();
    let sockets: BTreeSet<_> = files.flatten().filter_map(to_server).collect();
    sockets.len()
}

/// A launch, a window request and a lock all have something to say to the display.
fn serves_while_stopped(desk: &Desk, logind: &Logind, server: &str) {
    let server = desk.processes(server)[0];
    process::signal(server, Signal::STOP);
    desk.app("alpha", "");
    desk.ok(&["launch", "--wait", "alpha"]);
    desk.ok(&["home"]);
    let command = desk.spawn(&desk.doorsill_with(&["lock"]));
    let locker = Locker::next(desk).come_up();
    assert_eq!(desk.wait(command), Some(0));
    expect_locked(desk, logind, true);
    process::signal(server, Signal::CONT);
    locker.end(Signal::USR1);
    expect_locked(desk, logind, false);
}

#[test]
fn a_session_with_a_home_bar_has_one_connection_to_the_compositor() {
    let (desk, _input, _logind, daemon) = session(WITH_BAR);
    wait_until("the bar", || {
        desk.pixels(&["-g", "640,788 1x1"])[0][0] > 200
    });
    assert_eq!(connections(daemon, "/wayland-"), 1);
}

#[test]
fn the_daemon_launches_and_locks_while_the_compositor_is_stopped() {
    let (desk, _input, logind, _) = session(WITH_BAR);
    serves_while_stopped(&desk, &logind, "sway -c");
}

#[test]
fn on_x11_there_is_one_connection_and_a_stopped_server_holds_nothing_up() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    configure(&desk, WITH_BAR);
    install_locker(&desk, "lock");
    let logind = Logind::start(&desk, false);
    let daemon = desk.boot();
    serves_while_stopped(&desk, &logind, "Xvfb");
    assert_eq!(connections(daemon, ".X11-unix"), 1);
}
