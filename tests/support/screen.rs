//! Headless compositors, and what they show.

use std::collections::HashSet;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};

use super::input::{Input, Point};
use super::{Desk, wait_for, wait_until};

pub const SIZE: Point = (1280, 800);
pub const HEADLESS: [(&str, &str); 3] = [
    ("WLR_BACKENDS", "headless"),
    ("WLR_RENDERER", "pixman"),
    ("WLR_LIBINPUT_NO_DEVICES", "1"),
];
const NOBODY: u32 = 65534;

fn x11_pixels(display: &str) -> Vec<[u8; 3]> {
    let (connection, screen) = x11rb::connect(Some(display)).unwrap();
    let screen = &connection.setup().roots[screen];
    let (width, height) = (screen.width_in_pixels, screen.height_in_pixels);
    let image = connection.get_image(ImageFormat::Z_PIXMAP, screen.root, 0, 0, width, height, !0);
    let bytes = image.unwrap().reply().unwrap().data;
    let pixels = bytes.as_chunks().0.iter();
    pixels
        .map(|&[blue, green, red, _]| [red, green, blue])
        .collect()
}

impl Desk {
    /// Buses and sway, with a keyboard: a seat without one focuses nothing.
    pub fn with_sway() -> (Self, Input) {
        let mut desk = Self::with_buses();
        let input = desk.start_sway(SIZE, |_| ());
        (desk, input)
    }

    pub fn start_sway(&mut self, size: Point, adjust: impl FnOnce(&mut Command)) -> Input {
        let config = format!(
            "output * mode {}x{}\nxwayland disable\ndefault_border none\nswaybg_command -\nfocus_follows_mouse no\n",
            size.0, size.1
        );
        let mut sway = self.command(&[
            "sway",
            "-c",
            self.write("sway.conf", config).to_str().unwrap(),
        ]);
        adjust(&mut sway);
        let input = self.start_compositor(sway, size);
        self.set(
            "SWAYSOCK",
            self.wait_for_socket("sway-ipc").to_str().unwrap(),
        );
        self.set("XDG_CURRENT_DESKTOP", "sway");
        input
    }

    /// Starts a wlroots compositor with a runtime folder of its own.
    pub fn start_compositor(&mut self, command: Command, size: Point) -> Input {
        Input::connect(&self.start_bare_compositor(command), size)
    }

    /// The same with no keyboard or pointer. Returns its socket.
    pub fn start_bare_compositor(&mut self, mut command: Command) -> PathBuf {
        let folder = self.path("compositor");
        fs::create_dir_all(&folder).unwrap();
        // sway refuses to run as root.
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
            command.uid(NOBODY).gid(NOBODY);
        }
        self.start(command.envs(HEADLESS).env("XDG_RUNTIME_DIR", &folder));
        let socket = self.wait_for_socket("wayland-");
        fs::set_permissions(&socket, std::os::unix::fs::PermissionsExt::from_mode(0o777)).unwrap();
        // Flatpak accepts only a name in the runtime folder.
        let name = format!("wayland-{}", self.root().file_name().unwrap().display());
        std::os::unix::fs::symlink(
            &socket,
            PathBuf::from(&self.env["XDG_RUNTIME_DIR"]).join(&name),
        )
        .unwrap();
        self.set("WAYLAND_DISPLAY", &name);
        socket
    }

    pub fn wait_for_socket(&self, start: &str) -> PathBuf {
        let is_it = |path: &PathBuf| {
            path.file_name()
                .unwrap()
                .to_string_lossy()
                .starts_with(start)
                && std::os::unix::net::UnixStream::connect(path).is_ok()
        };
        wait_for("the compositor", || {
            fs::read_dir(self.path("compositor"))
                .unwrap()
                .flatten()
                .map(|file| file.path())
                .find(is_it)
        })
    }

    /// Xvfb and Openbox.
    pub fn start_x11(&mut self) {
        self.start_x11_server(&["Xvfb", "-screen", "0", "1280x800x24"]);
    }

    pub fn start_x11_server(&mut self, server: &[&str]) {
        let number = fs::File::create(self.path("display")).unwrap();
        self.start(
            self.command(&[server, &["-displayfd", "1", "-noreset"]].concat())
                .stdout(number),
        );
        let number = wait_for("the X server", || {
            self.read("display").strip_suffix('\n').map(str::to_owned)
        });
        self.set("DISPLAY", &format!(":{number}"));
        self.spawn(&["openbox", "--startup", "touch openbox-is-up"]);
        wait_until("Openbox", || self.path("openbox-is-up").exists());
    }

    /// sway's windows, each with the name of its output added as `output`.
    pub fn windows(&self) -> Vec<Value> {
        fn collect(node: &Value, output: &Value, found: &mut Vec<Value>) {
            let output = if node["type"] == "output" {
                &node["name"]
            } else {
                output
            };
            if node["pid"].is_number() {
                found.push(node.clone());
                found.last_mut().unwrap()["output"] = output.clone();
            }
            for child in ["nodes", "floating_nodes"]
                .iter()
                .filter_map(|kind| node[kind].as_array())
                .flatten()
            {
                collect(child, output, found);
            }
        }
        let mut found = Vec::new();
        collect(
            &serde_json::from_str(&self.tool(&["swaymsg", "-r", "-t", "get_tree"])).unwrap(),
            &Value::Null,
            &mut found,
        );
        found
    }

    /// A monitor that is off gives no screenshot. sway is asked instead, since its headless one is
    /// slow to draw again.
    pub fn is_monitor_on(&self) -> bool {
        if self.env.contains_key("SWAYSOCK") {
            let outputs = self.tool(&["swaymsg", "-r", "-t", "get_outputs"]);
            return outputs.contains(r#""power": true"#);
        }
        self.finish(
            &mut self.command(&["timeout", "2", "grim", "-s", "0.1", "-t", "ppm", "lit.ppm"]),
        )
        .code
            == 0
    }

    /// Opens a window with unsaved text, which stays when it is asked to close unless the file
    /// `saved` exists.
    pub fn open_editor(&self) -> u32 {
        self.write("editor.py", include_str!("editor.py"));
        let editor = self.spawn(&["/usr/bin/python3", "editor.py"]);
        wait_until("the editor", || {
            self.column(&["windows"], "title")
                .contains(&"Unsaved letter".into())
        });
        editor
    }

    /// Opens a window of one flat colour, and leaves it in view for a while.
    pub fn open_painted(&self, colour: [u8; 3]) {
        let script = self.write("painted.py", include_str!("painted.py"));
        let name = format!("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
        self.spawn(&["/usr/bin/python3", script.to_str().unwrap(), &name]);
        wait_until("its colour", || self.count_pixels(colour) > 200_000);
        self.wait_until_at_rest();
    }

    /// Whether as much of the screen has this colour as a window's picture covers on its card.
    pub fn has_card(&self, colour: [u8; 3]) -> bool {
        (10_000..150_000).contains(&self.count_pixels(colour))
    }

    pub fn windows_of(&self, app_id: &str) -> Vec<Value> {
        self.windows()
            .into_iter()
            .filter(|window| window["app_id"] == app_id)
            .collect()
    }

    /// Waits until the home `id` is the only window, and so has the keyboard. Returns its process.
    #[track_caller]
    pub fn wait_until_alone(&self, id: &str) -> u32 {
        let pid = self.wait_for_home(id);
        wait_until(
            "the home to be alone",
            || matches!(&self.windows()[..], [only] if only["pid"] == pid && only["focused"] == true),
        );
        pid
    }

    /// The colours of the pixels that `grim` captures with these options, or on X11 of all.
    pub fn pixels(&self, options: &[&str]) -> Vec<[u8; 3]> {
        if !self.env.contains_key("WAYLAND_DISPLAY") {
            return x11_pixels(&self.env["DISPLAY"]);
        }
        self.tool(&[&["grim", "-t", "ppm"], options, &["shot.ppm"]].concat());
        self.last_pixels()
    }

    /// Leaves `TEST.png` in `target/tmp`, or in the folder that `DOORSILL_RESULTS` names.
    pub(super) fn keep_screenshot(&self) {
        let test = std::thread::current()
            .name()
            .unwrap_or_default()
            .replace("::", "-");
        let folder =
            std::env::var("DOORSILL_RESULTS").unwrap_or(env!("CARGO_TARGET_TMPDIR").into());
        let file = format!("{folder}/{test}.png");
        let _ = self.command(&["timeout", "2", "grim", &file]).status();
    }

    pub fn last_pixels(&self) -> Vec<[u8; 3]> {
        let image = fs::read(self.path("shot.ppm")).unwrap();
        image
            .splitn(4, |&byte| byte == b'\n')
            .last()
            .unwrap()
            .as_chunks()
            .0
            .to_vec()
    }

    /// Whether the screen shows a picture, rather than a flat colour or two.
    pub fn shows_a_picture(&self, options: &[&str]) -> bool {
        self.pixels(options)
            .into_iter()
            .step_by(7)
            .collect::<HashSet<_>>()
            .len()
            > 300
    }

    pub fn count_pixels(&self, colour: [u8; 3]) -> usize {
        self.pixels(&[])
            .into_iter()
            .filter(|pixel| *pixel == colour)
            .count()
    }

    /// Installs an icon of one flat colour, to look for in screenshots.
    pub fn icon(&self, path: &str, [red, green, blue]: [u8; 3]) -> PathBuf {
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><rect width="8" height="8" fill="rgb({red},{green},{blue})"/></svg>"#
        );
        self.write(path, svg)
    }
}
