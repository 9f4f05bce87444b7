//! Tests that need real systemd, logind, layer-shell and Flatpak. `build-aux/test-system` runs them
//! in a container, one at a time, with Doorsill installed under `/usr/local`. `login` has a boot of
//! its own.

mod apps;
mod desktop;
mod devices;
mod faults;
mod flatpak;
mod in_front;
mod lock_screen;
mod locking;
mod login;
mod machine;
mod over_apps;
mod screens;
mod session;
mod settings;
mod story;
#[path = "../support/mod.rs"]
mod support;

use support::input::Input;
use support::{Desk, screen};

/// Private folders, on the login session's own buses.
fn desk() -> Desk {
    let mut desk = Desk::bare();
    desk.doorsill = vec!["/usr/local/bin/doorsill".into()];
    desk.set("PATH", &format!("{}:/usr/local/bin", desk.env["PATH"]));
    desk.env.remove("DBUS_SYSTEM_BUS_ADDRESS");
    for name in [
        "XDG_RUNTIME_DIR",
        "XDG_SESSION_ID",
        "DBUS_SESSION_BUS_ADDRESS",
    ] {
        desk.set(name, &std::env::var(name).expect("a real login session"));
    }
    assert!(!rustix::process::geteuid().is_root());
    support::wait_until("the last test's daemon to go", || {
        desk.cli(&["status"]).code == 5
    });
    set_hint(&desk, false);
    // All the tests run in one login, whose notifications would outlast each daemon.
    desk.tool(&[
        "sh",
        "-c",
        "rm -rf \"$XDG_RUNTIME_DIR\"/doorsill/*.notifications",
    ]);
    desk.skip_welcome();
    desk
}

fn on_sway() -> (Desk, Input) {
    let mut desk = desk();
    let input = desk.start_sway(screen::SIZE, |_| ());
    (desk, input)
}

const SESSION: [&str; 3] = [
    "org.freedesktop.login1",
    "/org/freedesktop/login1/session/auto",
    "org.freedesktop.login1.Session",
];

fn set_hint(desk: &Desk, locked: bool) {
    desk.tool(
        &[
            &["busctl", "call"],
            &SESSION[..],
            &["SetLockedHint", "b", &locked.to_string()],
        ]
        .concat(),
    );
}

fn hint(desk: &Desk) -> bool {
    desk.tool(&[&["busctl", "get-property"], &SESSION[..], &["LockedHint"]].concat())
        .contains("true")
}
