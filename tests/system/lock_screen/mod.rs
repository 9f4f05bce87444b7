//! Our own lock screen, with real PAM. The account's password is "secret".

mod devices;
mod faults;
mod partners;
mod pictures;
mod secrets;
mod settings;

use std::fs;

use rustix::process::Signal;

use crate::locking::configure;
use crate::support::atspi::Reader;
use crate::support::input::Input;
use crate::support::*;

const PASSCODE: &str = "2580";
const STORE: &str = "state/doorsill/passcode.json";
/// The unit installs it, and lets the tests change it.
const PAM_FILE: &str = "/etc/pam.d/doorsill";
const COMPOSITORS: [&str; 2] = ["sway", "labwc"];
const SIZE: (i32, i32) = (1280, 720);

/// With buses of its own, a screen reader, and the PAM file as it is shipped.
fn prepare() -> (Desk, Reader) {
    let mut desk = crate::desk();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    desk.spawn(&["/usr/libexec/at-spi-bus-launcher", "--a11y=1"]);
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        "org.a11y.Bus",
    ]);
    fs::write(PAM_FILE, fs::read(format!("/mnt{PAM_FILE}")).unwrap()).unwrap();
    configure(&desk, "");
    (desk, reader)
}

fn set_passcode(desk: &Desk) {
    let set = desk.cli_reading(&["passcode", "set"], &format!("secret\n{PASSCODE}\n"));
    assert_eq!((set.code, &*set.err), (0, ""));
}

fn is_locked(desk: &Desk) -> bool {
    desk.status()["screen_locked"] == true
}

#[track_caller]
fn wait_for_unlock(desk: &Desk) {
    eventually(|| desk.status()["screen_locked"].as_bool(), Some(false));
}

/// The lock screen's own process, without its child.
#[track_caller]
fn locker(desk: &Desk) -> u32 {
    wait_for("the lock screen", || {
        let is_parent = |pid: &u32| !process::read(*pid, "cmdline").contains("check");
        desk.processes("bin/doorsill-lock")
            .into_iter()
            .find(is_parent)
    })
}

/// A session with a keyboard and a mouse.
struct Session {
    desk: Desk,
    reader: Reader,
    input: Input,
}

impl Session {
    fn on(compositor: &str) -> Self {
        Self::prepared(compositor, |_| ()).0
    }

    /// `more` runs before the daemon starts, and what it returns is passed on.
    fn prepared<T>(compositor: &str, more: impl FnOnce(&mut Desk) -> T) -> (Self, T) {
        eprintln!("on {compositor}");
        let (mut desk, reader) = prepare();
        let made = more(&mut desk);
        // glibc then spoils freed memory, so that a compositor crashes at once if it uses any.
        let spoil = |command: &mut std::process::Command| _ = command.env("MALLOC_PERTURB_", "165");
        let input = match compositor {
            "sway" => desk.start_sway(SIZE, spoil),
            _ => desk.start_compositor(desk.command(&[compositor]), SIZE),
        };
        desk.boot_with(&["--session"]);
        (
            Self {
                desk,
                reader,
                input,
            },
            made,
        )
    }

    #[track_caller]
    fn lock(&self) {
        self.desk.ok(&["lock"]);
        assert_eq!(self.desk.filling("locker"), "doorsill-lock.desktop running");
        self.reader.wait_for("or press a key");
    }

    fn enter(&self, text: &str) {
        self.input.write(text);
        self.input.press("Enter");
    }

    #[track_caller]
    fn unlock_with(&self, text: &str) {
        self.enter(text);
        wait_for_unlock(&self.desk);
    }

    /// The field is put away afterwards, so that the next message is a new one.
    #[track_caller]
    fn is_refused(&self, text: &str, message: &str) {
        self.enter(text);
        self.reader.wait_for(message);
        wait_until("the check's end", || !self.reader.shows("Checking…"));
        assert!(is_locked(&self.desk));
        self.input.press("Escape");
        self.reader.wait_for("or press a key");
    }

    /// Returns once the next one is up.
    fn kill_locker(&self) {
        let old = locker(&self.desk);
        process::signal(old, Signal::KILL);
        wait_until("its end", || !process::is_alive(old));
        self.desk.ok(&["retry"]);
        locker(&self.desk);
        self.reader.wait_for("or press a key");
    }
}
