//! One story, told with a finger, a remote and a gamepad. No keyboard or mouse is plugged in.

use std::time::Duration;

use crate::support::atspi::Reader;
use crate::support::devices::Device;
use crate::support::input::Point;
use crate::support::*;

const FILM: [u8; 3] = [0, 0xfa, 0xfa];
const ICON: [u8; 3] = crate::desktop::ICON;
/// Longer than a double click, whose second half is ignored.
const PAUSE: Duration = Duration::from_millis(450);

#[derive(Clone, Copy, PartialEq)]
enum Hand {
    Finger,
    Remote,
    Pad,
}

struct Story {
    desk: Desk,
    reader: Reader,
    device: Device,
    hand: Hand,
    name: &'static str,
}

fn prepare(terminal: impl Fn(&str, bool) -> String) -> (Desk, Reader) {
    let mut desk = crate::desk();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    desk.ok(&["enable", WELCOME]);
    let icon = format!("Icon={}", desk.icon("icon.svg", ICON).display());
    desk.app("calc", &icon);
    desk.app("film", &terminal("film", true));
    desk.app("notes", &terminal("notes", false));
    desk.app("quill", "");
    desk.write(
        "etc/doorsill/config.toml",
        "[policy]\ndeny = ['*polkit*', '*mako']",
    );
    (desk, reader)
}

impl Story {
    fn in_session(name: &'static str, compositor: &str, hand: Hand) -> Self {
        let (mut desk, reader) = prepare(|id, is_film| {
            let options = if is_film {
                "--fullscreen -o colors.background=00fafa"
            } else {
                "-w 300x200"
            };
            format!("Exec=foot --app-id={id} --title=The-{id} {options} sleep 1000")
        });
        // The keymap for the remote must leave this alone.
        desk.set("XKB_DEFAULT_LAYOUT", "de,ru");
        let device = ["touch", "remote", "pad"][hand as usize];
        let device = desk.start_compositor_with(device, &["doorsill-session", compositor]);
        Self {
            desk,
            reader,
            device,
            hand,
            name,
        }
    }

    fn shot(&self, step: &str) {
        std::thread::sleep(PAUSE);
        self.desk
            .tool(&["grim", &format!("/mnt/results/{}-{step}.png", self.name)]);
    }

    fn ask_sway(&self, words: &[&str]) -> String {
        let socket = self.desk.wait_for_socket("sway-ipc");
        self.desk
            .tool(&[&["swaymsg", "-s", socket.to_str().unwrap()], words].concat())
    }

    fn button(&self, name: &str) -> String {
        format!(
            "{}{name}",
            if self.hand == Hand::Remote {
                "Remote"
            } else {
                ""
            }
        )
    }

    fn press(&self, names: &str) {
        names
            .split_whitespace()
            .for_each(|name| self.device.press(&self.button(name)));
    }

    /// A finger goes by the control's name, and the others by the arrows of `way`.
    fn pick(&self, name: &str, way: &str) {
        self.reader.find(name);
        // The layout changes as a keyboard comes or goes.
        std::thread::sleep(2 * PAUSE);
        let place = self.reader.centre(name);
        match self.hand {
            // The places that GTK 4.18 reports leave out the padding of cards.
            Hand::Finger => self.device.tap((place.0 + 10, place.1 + 10)),
            _ => self.press(&format!("{way} Open")),
        }
    }

    fn menu_of(&self, name: &str, way: &str) {
        if self.hand == Hand::Finger {
            self.device.touch(self.reader.centre(name));
            self.reader.find("Move");
            self.device.lift();
        } else {
            self.press(&format!("{way} Menu"));
        }
    }

    /// It stands above an on-screen keyboard, so it is looked for.
    fn bar(&self) -> Point {
        wait_for("the home bar", || {
            let pixels = self.desk.pixels(&[]);
            let is_white = |pixel: &[u8; 3]| pixel.iter().all(|&channel| channel > 230);
            let is_bar = |row: &[[u8; 3]]| {
                // On a white app, only its rim shows.
                row[590..690].iter().all(is_white)
                    && ![570..590, 690..710]
                        .map(|side| row[side].iter().all(is_white))
                        .contains(&true)
            };
            pixels
                .chunks(1280)
                .rposition(is_bar)
                .map(|y| (640, y as i32))
        })
    }

    fn press_home(&self) {
        // Any sooner, a remote's key could still be held from before.
        std::thread::sleep(2 * PAUSE);
        match self.hand {
            Hand::Finger => self.device.tap(self.bar()),
            _ => self.press("Home"),
        }
    }

    fn home(&self) {
        self.press_home();
        wait_until("the grid", || self.desk.count_pixels(ICON) > 2000);
    }

    fn recents<const N: usize>(&self, expected: [&str; N]) {
        std::thread::sleep(PAUSE);
        match self.hand {
            Hand::Finger => {
                let (x, y) = self.bar();
                self.device.stroke((x, y), (x, y - 120));
            }
            _ => self.device.set(&self.button("Home"), true),
        }
        let cards = expected
            .map(|title| [title.to_owned(), format!("Close {title}")])
            .concat();
        eventually(|| self.reader.buttons("Open windows"), cards);
        match self.hand {
            Hand::Finger => self.device.lift(),
            _ => self.device.set(&self.button("Home"), false),
        }
    }

    fn get_to_the_grid(&self, apps: usize) {
        self.desk.wait_for_home(WELCOME);
        self.pick("Get started", "");
        self.desk.wait_for_home(GRID);
        eventually(|| self.reader.page().len(), apps);
    }

    fn expect_windows(&self, titles: &[&str]) {
        eventually(|| self.desk.column(&["windows"], "title"), titles);
    }

    fn tell(&self, write_qu: impl Fn(&Self)) {
        let Self { desk, reader, .. } = self;
        desk.wait_for_home(WELCOME);
        self.shot("1-welcome");
        self.pick("Get started", "");
        desk.wait_for_home(GRID);
        eventually(|| reader.page(), ["calc", "film", "notes", "quill"]);
        self.shot("2-grid");

        self.pick("notes", "Down Right Right");
        self.expect_windows(&["The-notes"]);
        if self.hand == Hand::Finger {
            wait_until("the app to be maximised", || desk.count_pixels(ICON) == 0);
        }
        self.home();
        self.pick("film", "Down Right");
        wait_until("the film", || desk.count_pixels(FILM) > 900_000);
        self.shot("3-film");
        if self.hand == Hand::Finger {
            // Beside the bar, the app gets the touch.
            let (x, y) = self.bar();
            assert!(y > 700);
            self.device.tap((x - 200, y));
        } else {
            self.press("Down Open");
        }
        self.shot("3-film");
        assert!(desk.count_pixels(FILM) > 900_000 && desk.records().is_empty());
        self.home();
        self.press_home();
        wait_until("the film again", || desk.count_pixels(FILM) > 900_000);
        self.home();

        self.recents(["The-film", "The-notes"]);
        self.shot("4-recents");
        self.pick("The-notes", "Right");
        self.expect_windows(&["The-notes", "The-film"]);
        eventually(
            || desk.json(&["windows"])[0]["active"].as_bool(),
            Some(true),
        );
        self.recents(["The-notes", "The-film"]);
        self.pick("Close The-film", "Right Down");
        self.expect_windows(&["The-notes"]);
        eventually(|| reader.buttons("Open windows").len(), 2);
        self.pick("Close The-notes", "Down");
        reader.wait_for("No windows are open.");
        std::thread::sleep(PAUSE);
        match self.hand {
            Hand::Finger => self.device.tap((100, 600)),
            _ => self.press("Back"),
        }
        wait_until("the recents to close", || {
            !reader.shows("No windows are open.")
        });

        self.pick("Search apps", "");
        write_qu(self);
        eventually(|| reader.page(), ["quill"]);
        self.shot("6-found");
        self.pick("quill", "Up");
        eventually(|| desk.records(), ["quill"]);
        eventually(|| reader.page().len(), 4);
        if self.hand == Hand::Finger {
            wait_until("the keyboard to go", || {
                reader.centre("Recent apps").1 > 600
            });
        }

        self.menu_of("calc", "Down");
        self.shot("7-menu");
        self.pick("Add to folder…", "Down Down Down");
        self.pick("New folder with film", "");
        eventually(|| reader.page(), ["Folder", "notes", "quill"]);
        self.pick("Power", "Up Up Right Right");
        wait_until("the power menu", || {
            reader.buttons("Power").contains(&"Log out".into())
        });
        self.shot("8-power");
    }

    fn write_on_key_grid(&self) {
        self.reader.wait_for("On-screen keyboard");
        self.shot("5-keys");
        self.pick("q", "");
        self.pick("u", "Left Left Left Left");
    }

    /// squeekboard tells a screen reader nothing, so its keys are found by their places.
    fn write_on_squeekboard(&self) {
        wait_until("the keyboard to make room", || {
            self.reader.centre("Recent apps").1 < 520
        });
        self.shot("5-keys");
        assert!(!self.reader.shows("On-screen keyboard"));
        for place in SQUEEKBOARD_QU {
            self.device.tap(place);
        }
    }

    /// It begins and ends at rest.
    fn mend_a_typo(&self) {
        let Self {
            desk,
            reader,
            device,
            ..
        } = self;
        desk.ok(&["home"]);
        std::thread::sleep(PAUSE);
        device.tap(reader.centre("Search apps"));
        self.write_on_key_grid();
        eventually(|| reader.text("Search apps"), "qu");
        let (left, top, _, height) = reader.area("Search apps");
        device.tap((left + 1, top + height / 2));
        self.pick("a", "");
        eventually(|| reader.text("Search apps"), "aqu");
        device.tap(reader.centre("Search apps"));
        self.pick("a", "");
        eventually(|| reader.text("Search apps"), "aqua");
        desk.ok(&["home"]);
    }

    /// It begins and ends at rest.
    fn keep_a_widget(&self) {
        let Self {
            desk,
            reader,
            device,
            ..
        } = self;
        desk.script("bin/tea", r#"echo '{"buttons": [{"id": "Brew"}]}'; read -r _; echo '{"text": "Hot"}'; sleep 1000"#);
        desk.app("tea", "Name=A tea\nExec=tea\nX-Doorsill-Widget=2x1");
        desk.ok(&["home"]);
        std::thread::sleep(PAUSE);
        if self.hand == Hand::Finger {
            device.touch((60, 480));
            reader.find("Add a widget…");
            device.lift();
        } else {
            self.pick("Settings", "Up");
        }
        self.pick("Add a widget…", "Right Down");
        reader.find("A tea");
        self.shot("10-picker");
        self.pick("A tea", "");
        reader.wait_for("A tea is added");
        self.pick("Brew", "");
        reader.wait_for("Hot");
        self.shot("11-widget");
        if self.hand == Hand::Finger {
            let (from, to) = (reader.centre("A tea"), reader.centre("Folder"));
            device.touch(from);
            reader.find("Remove");
            device.slide(from, (to.0 + 200, to.1));
            device.lift();
        } else {
            self.press("Menu");
            self.pick("Move", "");
            self.press("Right Right Open");
        }
        eventually(|| reader.page(), ["Folder", "notes", "A tea", "quill"]);
        std::thread::sleep(PAUSE);
        self.menu_of("A tea", "");
        self.pick("Remove", "Down");
        eventually(|| reader.page(), ["Folder", "notes", "quill"]);
        desk.ok(&["home"]);
    }

    /// Pages follow the finger, and a swipe from a tile neither drags it nor leaves it lit.
    fn swipe(&self) {
        let Self {
            desk,
            reader,
            device,
            ..
        } = self;
        device.tap((100, 600));
        for number in 0..40 {
            desk.app(&format!("z{number:02}"), "");
        }
        reader.wait_for("Page 2 of");
        self.shot("9-pages");
        let (first, layout) = (reader.page(), desk.read("config/doorsill/layout.json"));
        let tile = reader.centre("z03");
        let area = format!("{},{} 120x100", tile.0 - 60, tile.1 - 50);
        let at_rest = desk.pixels(&["-g", &area]);
        device.stroke(tile, (tile.0 - 40, tile.1));
        wait_until("the page to follow", || {
            reader.centre("z03").0 < tile.0 - 20
        });
        device.lift();
        wait_until("the tile to be as it was", || {
            desk.pixels(&["-g", &area]) == at_rest
        });
        device.stroke(tile, (tile.0 - 300, tile.1));
        device.lift();
        wait_until("the next page", || reader.page().first() != first.first());
        assert!(desk.read("config/doorsill/layout.json") == layout && desk.records() == ["quill"]);
    }
}

const SQUEEKBOARD_QU: [Point; 2] = [(70, 410), (830, 410)];

impl Drop for Story {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.desk.finish(&mut self.desk.command(&[
                "timeout",
                "2",
                "grim",
                &format!("/mnt/results/{}-failure.png", self.name),
            ]));
        }
    }
}

#[test]
fn a_finger_on_sway() {
    let story = Story::in_session("finger-sway", "sway", Hand::Finger);
    story.tell(Story::write_on_squeekboard);
    story.keep_a_widget();
    story.swipe();
}

#[test]
fn a_finger_on_labwc() {
    let story = Story::in_session("finger-labwc", "labwc", Hand::Finger);
    story.tell(Story::write_on_squeekboard);
    story.keep_a_widget();
    story.swipe();
}

#[test]
fn a_finger_on_xwayland() {
    let (mut desk, reader) = prepare(|id, is_film| {
        let options = if is_film {
            "-fullscreen -bg rgb:00/fa/fa"
        } else {
            "-geometry 30x8+900+400"
        };
        format!("Exec=xterm -class {id} -T The-{id} {options} -e sleep 1000")
    });
    let config = desk.write(
        "sway.conf",
        "xwayland disable\ndefault_border none\nswaybg_command -\n",
    );
    let device = desk.start_compositor_with("touch", &["sway", "-c", config.to_str().unwrap()]);
    desk.start_x11_server(&["Xwayland", "-geometry", "1280x720"]);
    desk.start(
        desk.command(&["doorsill", "run", "--session"])
            .env_remove("WAYLAND_DISPLAY"),
    );
    let story = Story {
        desk,
        reader,
        device,
        hand: Hand::Finger,
        name: "finger-x11",
    };
    story.tell(Story::write_on_key_grid);
    story.mend_a_typo();
    story.keep_a_widget();
    story.swipe();
}

#[test]
fn a_remote_on_both_compositors() {
    for (name, compositor) in [("remote-sway", "sway"), ("remote-labwc", "labwc")] {
        let story = Story::in_session(name, compositor, Hand::Remote);
        story.desk.write(
            "config/doorsill/config.toml",
            "[display]\ntelevision = true",
        );
        story.tell(Story::write_on_key_grid);
        story.keep_a_widget();
        if compositor == "sway" {
            let inputs = story.ask_sway(&["-r", "-t", "get_inputs"]);
            assert!(
                inputs.contains("\"German\"") && inputs.contains("\"Russian\""),
                "{inputs}"
            );
        }
    }
}

#[test]
fn a_gamepad_on_both_compositors() {
    for (name, compositor) in [("pad-sway", "sway"), ("pad-labwc", "labwc")] {
        let story = Story::in_session(name, compositor, Hand::Pad);
        story.tell(Story::write_on_key_grid);

        // A lock that Doorsill knows nothing of.
        story.press("Back");
        let locker = story.desk.spawn(&["swaylock", "--color", "010203"]);
        wait_until("the lock", || story.desk.count_pixels([1, 2, 3]) > 900_000);
        story.press("Back Down Right Right Open Home Down Right Right Open");
        story.desk.wait_until_at_rest();
        process::signal(locker, rustix::process::Signal::USR1);
        story.shot("9-unlocked");
        assert_eq!(story.desk.records(), ["quill"]);
        story.press("Back");
        story.pick("quill", "Down Right Right");
        eventually(|| story.desk.records(), ["quill"; 2]);
    }
}

/// On labwc the grid goes back behind the windows, and is then mapped anew.
#[test]
fn no_press_of_a_gamepad_is_lost_just_after_a_launch() {
    let story = Story::in_session("pad-launch", "labwc", Hand::Pad);
    let Story { desk, reader, .. } = &story;
    desk.app("radio", "");
    story.get_to_the_grid(5);
    story.pick("notes", "Down Right Right");
    story.expect_windows(&["The-notes"]);
    story.recents(["The-notes"]);
    story.pick("Close The-notes", "Down");
    reader.wait_for("No windows are open.");
    std::thread::sleep(PAUSE);
    story.press("Back");

    story.pick("calc", "Down");
    story.press("Down Right");
    // Right and left, over and over. Each waits for a frame, so one is under way whenever the grid
    // is unmapped.
    let there_and_back = "3:16:1 0:0:0 3:16:0 0:0:0 3:16:-1 0:0:0 3:16:0 0:0:0 ";
    story.device.send(&there_and_back.repeat(15));
    story.press("Right Right Open");
    eventually(|| desk.records(), ["calc", "quill"]);
}

#[test]
fn a_gamepad_works_after_the_television_was_switched_off_under_a_lock() {
    let story = Story::in_session("pad-off", "sway", Hand::Pad);
    let desk = &story.desk;
    story.get_to_the_grid(4);
    let locker = desk.spawn(&["swaylock", "--color", "010203"]);
    wait_until("the lock", || desk.count_pixels([1, 2, 3]) > 900_000);
    // The grid asks for a frame, and gets none.
    story.press("Down");
    for switch in ["disable", "enable"] {
        std::thread::sleep(2 * PAUSE);
        story.ask_sway(&["output", "HEADLESS-1", switch]);
    }
    process::signal(locker, rustix::process::Signal::USR1);
    wait_until("the grid", || desk.count_pixels(ICON) > 2000);
    story.pick("calc", "Down");
    eventually(|| desk.records(), ["calc"]);
}

#[test]
fn the_home_bar_calls_the_keyboard_in_an_app_that_does_not_and_sends_it_away() {
    for compositor in ["sway", "labwc"] {
        let story = Story::in_session("keyboard", compositor, Hand::Finger);
        let Story { desk, device, .. } = &story;
        story.get_to_the_grid(4);
        // An X11 app tells the compositor of no field.
        let options = "-bg rgb:00/fa/fa -e sh -c 'stty raw; cat >typed'";
        desk.app("old", &format!("Exec=xterm {options}"));
        desk.ok(&["launch", "old"]);
        let is_covered = || desk.count_pixels(FILM) < 600_000;
        eventually(is_covered, false);
        let tap_mark = || {
            let (x, y) = story.bar();
            device.tap((x + 135, y));
        };
        wait_until("the keyboard's name", || {
            desk.cli(&["keyboard", "hide"]).code == 0
        });
        tap_mark();
        eventually(is_covered, true);
        story.shot(compositor);
        SQUEEKBOARD_QU
            .into_iter()
            .for_each(|place| device.tap(place));
        eventually(|| desk.read("typed"), "qu");
        tap_mark();
        eventually(is_covered, false);
        for (request, covers) in [("show", true), ("hide", false), ("toggle", true)] {
            desk.ok(&["keyboard", request]);
            eventually(is_covered, covers);
        }
    }
}

#[test]
fn a_finger_scrolls_the_cards_and_flicks_one_away() {
    let story = Story::in_session("flick", "labwc", Hand::Finger);
    let Story {
        desk,
        reader,
        device,
        ..
    } = &story;
    story.get_to_the_grid(4);
    let titles = || desk.column(&["windows"], "title");
    for (count, title) in (1..).zip(["one", "two", "three", "four", "five"]) {
        desk.spawn(&["foot", "--title", title, "sleep", "1000"]);
        eventually(|| titles().len(), count);
    }
    desk.ok(&["recents"]);
    desk.wait_until_at_rest();
    let (x, y) = reader.centre("four");
    device.stroke((x, y), (x + 10, y - 200));
    device.lift();
    eventually(titles, ["five", "three", "two", "one"]);
    let (x, y) = reader.centre("three");
    device.stroke((x, y), (x - 300, y - 10));
    device.lift();
    wait_until("the row to move", || reader.centre("three").0 < x - 100);
    desk.wait_until_at_rest();
    assert!(titles().len() == 4 && reader.has("Close one"));
}
