//! An input device, simulated down to the evdev node for one command and its children.

use std::cell::Cell;
use std::io::{PipeWriter, Write};
use std::process::Command;
use std::time::Duration;

use super::input::Point;
use super::{Desk, wait_until};

/// libinput skips a device that udevd has not seen, and libseat's seat for tests follows no links.
const SHIM: &str = "#include <fcntl.h>
int udev_device_get_is_initialized(void *device) { return 1; }
int libseat_open_device(void *seat, const char *path, int *fd) { return *fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC); }";
/// Between two frames of events, as with a quick hand.
const PACE: Duration = Duration::from_millis(25);

pub struct Device {
    events: PipeWriter,
    touches: Cell<u32>,
}

impl Desk {
    /// `name` is `pad`, `touch`, `remote`, `keyboard` or `touchpad`. The command is not started yet.
    pub fn with_device(&self, name: &str, argv: &[&str]) -> (Command, Device) {
        let script = self.write("devices.py", include_str!("devices.py"));
        let words = [
            "umockdev-wrapper",
            "/usr/bin/python3",
            script.to_str().unwrap(),
            name,
        ];
        let mut command = self.command(&[&words[..], argv].concat());
        let (theirs, events) = std::io::pipe().unwrap();
        command.stdin(theirs).env("TMPDIR", self.root());
        (
            command,
            Device {
                events,
                touches: Cell::new(0),
            },
        )
    }

    /// Starts the daemon with a gamepad plugged in.
    pub fn run_with_pad(&self, flags: &[&str]) -> Device {
        let (mut command, pad) =
            self.with_device("pad", &self.doorsill_with(&[&["run"], flags].concat()));
        self.start(&mut command);
        wait_until("the gamepad to be opened", || {
            self.status()["daemon_pid"].is_number() && self.pads_open() == 1
        });
        pad
    }

    /// A simulated node is a pseudo-terminal.
    pub fn pads_open(&self) -> usize {
        let files = std::fs::read_dir(format!("/proc/{}/fd", self.daemon())).unwrap();
        files
            .flatten()
            .filter(|file| {
                std::fs::read_link(file.path()).is_ok_and(|to| to.starts_with("/dev/pts"))
            })
            .count()
    }

    /// Starts a wlroots compositor whose only input device is this one.
    pub fn start_compositor_with(&mut self, name: &str, argv: &[&str]) -> Device {
        self.write("shim.c", SHIM);
        self.tool(&["cc", "-shared", "-fPIC", "-o", "shim.so", "shim.c"]);
        let preload = format!(
            "LD_PRELOAD=libumockdev-preload.so.0:{}",
            self.path("shim.so").display()
        );
        // libinput has no use for a gamepad, and the simulated node can have only one reader.
        let seat: &[&str] = match name {
            "pad" => &[],
            _ => &[
                "env",
                "-u",
                "WLR_LIBINPUT_NO_DEVICES",
                "WLR_BACKENDS=headless,libinput",
                "LIBSEAT_BACKEND=noop",
                &preload,
            ],
        };
        let (command, device) = self.with_device(name, &[seat, argv].concat());
        self.start_bare_compositor(command);
        device
    }
}

impl Device {
    /// `plug`, `unplug`, or events as `TYPE:CODE:VALUE`.
    pub fn send(&self, line: &str) {
        writeln!(&self.events, "{line}").unwrap();
        std::thread::sleep(PACE);
    }

    /// A button of the gamepad, or with `Remote` in front one of the remote.
    pub fn set(&self, name: &str, is_down: bool) {
        let (event, value) = match name {
            "Up" => ("3:17", -1),
            "Down" => ("3:17", 1),
            "Left" => ("3:16", -1),
            "Right" => ("3:16", 1),
            "StickRight" => ("3:0", 32767),
            "Open" => ("1:304", 1),
            "Back" => ("1:305", 1),
            "Menu" => ("1:308", 1),
            "PageOn" => ("1:311", 1),
            "Home" => ("1:316", 1),
            "RemoteUp" => ("1:103", 1),
            "RemoteDown" => ("1:108", 1),
            "RemoteLeft" => ("1:105", 1),
            "RemoteRight" => ("1:106", 1),
            "RemoteOpen" => ("1:352", 1),
            "RemoteBack" => ("1:174", 1),
            "RemoteMenu" => ("1:438", 1),
            "RemotePageOn" => ("1:402", 1),
            "RemoteHome" => ("1:618", 1),
            other => panic!("no button is called {other}"),
        };
        self.send(&format!("{event}:{}", if is_down { value } else { 0 }));
    }

    pub fn press(&self, names: &str) {
        for name in names.split_whitespace() {
            self.set(name, true);
            self.set(name, false);
        }
    }

    pub fn touch(&self, (x, y): Point) {
        self.touches.set(self.touches.get() + 1);
        self.send(&format!(
            "3:47:0 3:57:{} 3:53:{x} 3:54:{y}",
            self.touches.get()
        ));
    }

    /// Comes down at `from` and moves to `to`, without lifting.
    pub fn stroke(&self, from: Point, to: Point) {
        self.touch(from);
        self.slide(from, to);
    }

    pub fn slide(&self, from: Point, to: Point) {
        for step in 1..=6 {
            let (x, y) = (
                from.0 + (to.0 - from.0) * step / 6,
                from.1 + (to.1 - from.1) * step / 6,
            );
            self.send(&format!("3:53:{x} 3:54:{y}"));
        }
    }

    pub fn lift(&self) {
        self.send("3:57:-1");
    }

    pub fn tap(&self, at: Point) {
        self.touch(at);
        self.lift();
    }
}
