//! What the settings and their keys do to the real compositors, with simulated devices.

use serde_json::json;

use crate::support::atspi::Reader;
use crate::support::devices::Device;
use crate::support::input::{Input, LEFT};
use crate::support::*;

const COMPOSITORS: [&str; 2] = ["labwc", "sway"];
const CONFIG: &str = "config/doorsill/config.toml";
const SIZE: input::Point = (1280, 720);

fn prepare() -> (Desk, Reader) {
    let mut desk = crate::desk();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    desk.app("alpha", "");
    let config =
        "[policy]\ndeny = ['*polkit*', '*squeek*', '*wvkbd*']\n[launch]\nautostart = false";
    desk.write("etc/doorsill/config.toml", config);
    (desk, reader)
}

fn session_with(device: &str, compositor: &str, desk: &mut Desk) -> Device {
    eprintln!("{compositor}");
    let device = desk.start_compositor_with(device, &["doorsill-session", compositor]);
    desk.wait_for_home(GRID);
    device
}

fn shot(desk: &Desk, name: &str) {
    desk.tool(&["grim", &format!("/mnt/results/settings-{name}.png")]);
}

#[test]
fn a_layout_applies_at_once_and_super_space_switches() {
    for compositor in COMPOSITORS {
        let (mut desk, reader) = prepare();
        // A variant of the system's must not cling to the layouts that are picked.
        desk.set("XKB_DEFAULT_LAYOUT", "us");
        desk.set("XKB_DEFAULT_VARIANT", "dvorak");
        let keyboard = session_with("keyboard", compositor, &mut desk);
        let press = |codes: &[u32]| {
            codes
                .iter()
                .for_each(|code| keyboard.send(&format!("1:{code}:1")));
            codes
                .iter()
                .rev()
                .for_each(|code| keyboard.send(&format!("1:{code}:0")));
        };
        // The key that has a Y on an American keyboard.
        let typed = || {
            // A press is lost until the compositor has opened the keyboard and focused the grid.
            let letter = wait_for("a letter", || {
                press(&[21]);
                std::thread::sleep(std::time::Duration::from_millis(300));
                reader.text("Search apps").get(..1).map(str::to_owned)
            });
            press(&[1]);
            eventually(|| reader.text("Search apps"), "");
            letter
        };
        let set_up = |change: &dyn Fn(), layouts: &str| {
            reader.activate("Settings");
            reader.open_page("Keyboard and pointer");
            change();
            wait_until(layouts, || desk.read(CONFIG).contains(layouts));
            reader.activate("Close");
            wait_until("the settings to close", || !reader.has("Pages"));
        };
        assert_eq!(typed(), "f");
        set_up(
            &|| reader.choose("Add a layout…", "German"),
            r#"["us(dvorak)", "de"]"#,
        );
        wait_until("German", || {
            press(&[125, 57]);
            typed() == "z"
        });
        press(&[125, 57]);
        assert_eq!(typed(), "f");
        set_up(&|| reader.choose("English (Dvorak)", "Remove"), r#"["de"]"#);
        eventually(typed, "z");
    }
}

#[test]
fn the_touchpad_taps_and_scrolls_as_it_is_set() {
    for compositor in COMPOSITORS {
        let (mut desk, reader) = prepare();
        let pad = session_with("touchpad", compositor, &mut desk);
        let socket =
            std::path::Path::new(&desk.env["XDG_RUNTIME_DIR"]).join(&desk.env["WAYLAND_DISPLAY"]);
        let mouse = Input::connect(&socket, SIZE);
        let pause = || std::thread::sleep(std::time::Duration::from_millis(400));
        let tap = || {
            pad.send("3:47:0 3:57:1 3:53:600 3:54:300 3:0:600 3:1:300 1:330:1 1:325:1");
            pad.send("3:57:-1 1:330:0 1:325:0");
            pause();
        };
        // Two fingers move away from the user.
        let push = || {
            pad.send("3:47:0 3:57:2 3:53:500 3:54:600 3:47:1 3:57:3 3:53:700 3:54:600 3:0:500 3:1:600 1:330:1 1:333:1");
            for y in (200..600).rev().step_by(30) {
                pad.send(&format!("3:47:0 3:54:{y} 3:47:1 3:54:{y} 3:1:{y}"));
            }
            pad.send("3:47:0 3:57:-1 3:47:1 3:57:-1 1:330:0 1:333:0");
            pause();
        };
        // GTK 4.18 leaves a card's padding out of the places that it reports.
        let centre = |name: &str| {
            let (x, y) = reader.centre(name);
            (x, y + 20)
        };
        let has = |line: &str| desk.read(CONFIG).contains(line);
        reader.activate("Settings");
        reader.open_page("Keyboard and pointer");
        mouse.move_to(centre("Tap to click"));
        tap();
        wait_until("a tap to turn tapping off", || has("tap_to_click = false"));
        pause();
        tap();
        mouse.click(LEFT, centre("Natural scrolling"));
        wait_until("natural scrolling", || has("natural_scroll = true"));
        assert!(has("tap_to_click = false"));

        reader.open_page("About");
        reader.find("Findings");
        let top = reader.area("Doorsill").1;
        wait_until("the page to follow the fingers", || {
            push();
            reader.area("Doorsill").1 < top
        });
    }
}

#[test]
fn a_touch_lands_under_the_finger_on_a_turned_screen() {
    for compositor in COMPOSITORS {
        let (mut desk, reader) = prepare();
        let touch = session_with("touch", compositor, &mut desk);
        desk.ok(&["display", "HEADLESS-1", "--rotate", "90"]);
        wait_until("the grid to turn", || reader.centre("Power").0 < SIZE.1);
        let (x, y) = reader.centre("Settings");
        touch.tap((y, SIZE.1 - x));
        reader.find("Pages");
        shot(&desk, &format!("{compositor}-turned"));
    }
}

#[test]
fn monitors_are_turned_off_and_on_and_the_lid_moves_the_home() {
    for compositor in COMPOSITORS {
        let (mut desk, reader) = prepare();
        let _logind = crate::locking::use_stand_in_logind(&mut desk);
        desk.start_upower(80);
        desk.write(
            CONFIG,
            "[display]\nbuilt_in = 'HEADLESS-1'\nprimary = 'HEADLESS-1'",
        );
        let mut session = desk.command(&["doorsill-session", compositor]);
        session.env("WLR_HEADLESS_OUTPUTS", "2");
        let _input = desk.start_compositor(session, SIZE);
        desk.wait_for_home(GRID);
        let outputs = || desk.status()["outputs"].clone();
        let both = json!(["HEADLESS-1", "HEADLESS-2"]);
        eventually(outputs, both.clone());
        desk.ok(&["display", "HEADLESS-1", "--scale", "1.25"]);

        desk.set_lid(true);
        eventually(outputs, json!(["HEADLESS-2"]));
        wait_until("the home", || desk.shows_a_picture(&["-o", "HEADLESS-2"]));
        desk.fails(&["display", "HEADLESS-2", "--off"], 1, "last monitor");
        desk.set_lid(false);
        eventually(outputs, both.clone());
        eventually(|| desk.pixels(&["-s", "1"]).len(), (1024 + 1280) * 720);

        // The screen that asks goes with its monitor, and the other asks in its place.
        desk.wait_for_home(GRID);
        desk.ok(&["shade"]);
        reader.within("Shade").activate("Settings");
        reader.open_page("Displays");
        reader.find("Position");
        shot(&desk, &format!("{compositor}-displays"));
        reader
            .within("Built-in screen")
            .activate("Use this monitor");
        eventually(outputs, json!(["HEADLESS-2"]));
        wait_until("the question on the other monitor", || {
            reader.shows("Keep this change?") && !reader.has("Pages")
        });
        shot(&desk, &format!("{compositor}-question"));
        reader.activate("Undo");
        eventually(outputs, both.clone());
        eventually(|| desk.pixels(&["-s", "1"]).len(), (1024 + 1280) * 720);
    }
}

#[test]
fn print_saves_and_copies_the_screen_or_an_area() {
    for compositor in COMPOSITORS {
        let (mut desk, reader) = prepare();
        let input = desk.start_compositor(desk.command(&["doorsill-session", compositor]), SIZE);
        desk.wait_for_home(GRID);
        wait_until("our server", || {
            desk.filling("notifications").ends_with("running")
        });
        let size_of_next = |count: usize| {
            eventually(|| desk.column(&["notifications"], "body").len(), count);
            let file = std::fs::read(&desk.column(&["notifications"], "body")[0]).unwrap();
            desk.tool(&["sh", "-c", "wl-paste --type image/png >pasted"]);
            assert!(std::fs::read(desk.path("pasted")).unwrap() == file);
            [16, 20].map(|at| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()))
        };
        let open_picker = || {
            input.press("Shift+Print");
            reader.wait_for("Drag over an area");
            wait_until("the shadow", || {
                desk.pixels(&["-g", "0,200 1280x500"])
                    .iter()
                    .filter(|pixel| pixel[0] > 140)
                    .count()
                    < 500
            });
        };
        input.press("Print");
        assert_eq!(size_of_next(1), [1280, 720]);
        reader.wait_for("Screenshot saved and copied");
        shot(&desk, &format!("{compositor}-printed"));

        open_picker();
        input.carry((500, 400), (200, 300));
        shot(&desk, &format!("{compositor}-area"));
        input.set_button(LEFT, false);
        assert_eq!(size_of_next(2), [300, 100]);
        open_picker();
        input.press("Right Shift+Down Enter");
        assert_eq!(size_of_next(3), [640, 376]);

        let asking = desk.spawn(&desk.doorsill_with(&["screenshot", "--area"]));
        reader.wait_for("Drag over an area");
        desk.ok(&["lock"]);
        assert_eq!(desk.wait(asking), Some(1));
    }
}
