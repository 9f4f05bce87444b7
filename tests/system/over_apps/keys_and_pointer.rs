//! Where the keyboard goes, and what gives way to what, on both compositors.

use rustix::process::Signal;

use super::*;
use crate::support::input::{Input, LEFT};

const FILM: [u8; 3] = [0, 0xfa, 0xfa];
const ICON: [u8; 3] = crate::desktop::ICON;

struct Session {
    desk: Desk,
    reader: Reader,
    input: Input,
    sender: Sender,
}

impl Session {
    fn on(compositor: &str) -> Self {
        eprintln!("on {compositor}");
        let (mut desk, reader) = prepare("");
        desk.script("bin/notes", r#"stty -icanon; trap 'stty size >>"$HOME/sizes"' WINCH; cat </dev/tty >"$HOME/typed" & while :; do wait; done"#);
        let icon = desk.icon("icon.svg", ICON);
        desk.app(
            "notes",
            &format!(
                "Exec=foot --maximized --app-id=notes notes\nIcon={}",
                icon.display()
            ),
        );
        desk.app(
            "film",
            "Exec=foot --app-id=film --fullscreen -o colors.background=00fafa sleep 1000",
        );
        let input = desk.start_compositor(desk.command(&["doorsill-session", compositor]), SIZE);
        desk.wait_for_home(GRID);
        desk.shade_process();
        let sender = Sender::on(&desk);
        Self {
            desk,
            reader,
            input,
            sender,
        }
    }

    #[track_caller]
    fn wait_for_shade(&self, is_open: bool) {
        eventually(
            || (self.desk.is_shade_open(), self.reader.has("Do not disturb")),
            (is_open, is_open),
        );
        self.desk.wait_until_at_rest();
    }

    #[track_caller]
    fn grid_takes_keys(&self) {
        self.input.write("q");
        eventually(|| self.reader.text("Search apps"), "q");
        self.input.press("BackSpace");
        eventually(|| self.reader.text("Search apps"), "");
    }

    #[track_caller]
    fn app_takes_keys(&self) {
        let before = self.desk.read("typed");
        self.input.write("k");
        eventually(|| self.desk.read("typed"), before + "k");
    }

    fn shows_grid(&self) -> bool {
        self.desk.count_pixels(ICON) > 2000
    }
}

#[test]
fn super_tab_moves_on_and_letting_go_picks() {
    for compositor in ["sway", "labwc"] {
        let Session {
            desk,
            reader,
            input,
            ..
        } = &Session::on(compositor);
        for title in ["one", "two", "three"] {
            desk.spawn(&["foot", "--title", title, "sleep", "1000"]);
            eventually(|| desk.json(&["windows"])[0]["title"].clone(), title);
        }
        let is_in = |title| {
            let first = &desk.json(&["windows"])[0];
            first["title"] == title && first["active"] == true
        };
        input.set_key("Super", true);
        for next in ["three", "two", "one"] {
            input.press("Tab");
            eventually(|| reader.focused(), next);
        }
        desk.wait_until_at_rest();
        assert_eq!(reader.focused(), "one");
        input.set_key("Super", false);
        wait_until("the pick", || is_in("one"));

        // Super comes up before the second press has gone by way of its command.
        input.set_key("Super", true);
        input.press("Tab");
        eventually(|| reader.focused(), "one");
        desk.wait_until_at_rest();
        input.press("Tab");
        input.set_key("Super", false);
        wait_until("the quick pick", || is_in("three"));
    }
}

#[test]
fn the_bar_gives_way_no_window_jumps_and_the_keyboard_comes_back() {
    for compositor in ["sway", "labwc"] {
        let session = Session::on(compositor);
        let Session {
            desk,
            reader,
            input,
            sender,
        } = &session;
        input.click(LEFT, reader.within("Doorsill").centre("Quick settings"));
        session.wait_for_shade(true);
        input.press("Escape");
        session.wait_for_shade(false);
        session.grid_takes_keys();
        assert!(!shows_bar(desk));

        desk.ok(&["launch", "notes"]);
        wait_until("the bar", || shows_bar(desk) && !session.shows_grid());
        desk.wait_until_at_rest();
        let sizes = desk.read("sizes");
        sender.send(Note::new("notes", "Saved"));
        wait_until("the banner", || shows_banner(desk));
        session.app_takes_keys();
        input.press("Super+n");
        session.wait_for_shade(true);
        input.write("x");
        input.press("Super+n");
        session.wait_for_shade(false);
        session.app_takes_keys();
        assert_eq!(desk.read("typed"), "kk");

        input.use_symbols("pc+us+de:2+inet(evdev)");
        for (number, name) in [(1, "DE"), (0, "US")] {
            input.set_layout(number);
            reader.within("Status bar").wait_for(name);
        }
        shot(desk, &format!("{compositor}-bar"));
        input.remap(&[]);

        sender.send(Note {
            timeout: Some(0),
            ..Note::new("notes", "Look")
        });
        wait_until("the banner", || shows_banner(desk));
        input.click(LEFT, (20, 16));
        wait_until("the grid", || {
            session.shows_grid() && !shows_bar(desk) && shows_banner(desk)
        });
        shot(desk, &format!("{compositor}-banner-on-grid"));
        input.click(LEFT, reader.within("Doorsill").centre("Quick settings"));
        session.wait_for_shade(true);
        input.click(LEFT, (100, 600));
        session.wait_for_shade(false);
        assert!(session.shows_grid());
        session.grid_takes_keys();
        sender.send(Note {
            timeout: Some(0),
            ..Note::new("notes", "Come back")
        });
        wait_until("the banner", || shows_banner(desk));
        input.click(LEFT, (640, 85));
        wait_until("the app", || shows_bar(desk) && !session.shows_grid());

        let old = desk.shade_process();
        process::signal(old, Signal::KILL);
        wait_until("a new bar", || !process::is_alive(old) && shows_bar(desk));
        session.app_takes_keys();
        assert_eq!(desk.read("sizes"), sizes);

        if compositor == "sway" {
            let socket = desk.wait_for_socket("sway-ipc");
            let sway = |words| desk.tool(&["swaymsg", "-s", socket.to_str().unwrap(), words]);
            desk.ok(&["shade"]);
            session.wait_for_shade(true);
            sway("output HEADLESS-1 unplug");
            eventually(|| desk.is_shade_open(), false);
            sway("create_output; output * mode 1280x720");
            wait_until("the bar on the new monitor", || shows_bar(desk));
            wait_until("room for it", || {
                sway("--type=get_workspaces").contains("\"y\": 32")
            });
        }
    }
}

#[test]
fn over_a_film_only_what_is_critical_shows_and_the_shade_opens_but_not_under_a_lock() {
    for compositor in ["sway", "labwc"] {
        let session = Session::on(compositor);
        let Session {
            desk,
            reader,
            input,
            sender,
        } = &session;
        desk.ok(&["launch", "film"]);
        let is_whole = || desk.count_pixels(FILM) > 915_000;
        wait_until("the film", is_whole);
        desk.wait_until_at_rest();
        sender.send(Note::new("notes", "Later"));
        desk.wait_until_at_rest();
        assert!(is_whole());
        sender.send(Note::new("Power", "The battery is nearly empty").with("urgency", 2_u8));
        wait_until("the critical banner", || !is_whole());
        shot(desk, &format!("{compositor}-critical"));

        input.click(LEFT, (640, 0));
        session.wait_for_shade(true);
        assert!(desk.count_pixels(FILM) == 0 && reader.has("Later"));
        shot(desk, &format!("{compositor}-over-film"));
        input.press("Super");
        wait_until("the film again", is_whole);
        input.click(LEFT, (640, 0));
        session.wait_for_shade(true);
        input.click(LEFT, place_in(&reader.within("Shade"), "Home"));
        wait_until("the grid", || session.shows_grid());
        input.click(LEFT, reader.within("Doorsill").centre("Quick settings"));
        session.wait_for_shade(true);
        assert!(desk.count_pixels(CARD) > 100_000);

        desk.ok(&["lock"]);
        desk.fails(&["shade"], 4, "locked");
        assert!(!desk.is_shade_open());
        desk.tool(&["loginctl", "unlock-session"]);
        wait_until("the unlock", || desk.status()["screen_locked"] == false);

        // A lock that Doorsill knows nothing of.
        let locker = desk.spawn(&["swaylock", "--color", "010203"]);
        wait_until("the lock", || desk.count_pixels([1, 2, 3]) > 900_000);
        desk.ok(&["shade"]);
        wait_until("the shade to give up", || !desk.is_shade_open());
        process::signal(locker, Signal::USR1);
    }
}
