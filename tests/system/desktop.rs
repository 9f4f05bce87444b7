//! The home as a layer beneath the windows, on sway and labwc, and as a window on cage.

use std::time::Duration;

use crate::support::input::Input;
use crate::support::*;
use crate::{desk, on_sway};

const ICON: [u8; 3] = [250, 0, 250];
const WINDOW: [u8; 3] = [1, 2, 3];

/// Types until the app has started. Nothing tells when a layer has got the keyboard, so early keys may be lost.
#[track_caller]
pub fn launch_by_typing(desk: &Desk, input: &Input, name: &str) {
    let before = desk.records().len();
    wait_until("typing to start an app", || {
        input.press(&"BackSpace ".repeat(name.len()));
        input.write(name);
        input.press("Enter");
        (0..100).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            desk.records().len() > before
        })
    });
}

/// Starts the installed login session, so that its own configuration is what is tested.
fn lies_beneath_takes_keys_comes_forward_and_raises(compositor: &str) {
    let mut desk = desk();
    desk.app("alpha", &format!("Icon={}", desk.icon("icon.svg", ICON).display()));
    desk.script("bin/notes", r#"exec foot --app-id=notes --maximized -o colors.background=010203 sh -c 'while read -r line; do echo "$line" >>"$HOME/typed"; done'"#);
    desk.app("notes", "Exec=notes");
    desk.set("XDG_RUNTIME_DIR", desk.path("compositor").to_str().unwrap());
    let input = desk.start_compositor(
        desk.command(&["doorsill-session", compositor, "--locker", "touch 'the locker'"]),
        screen::SIZE,
    );
    desk.wait_for_home(GRID);
    assert!(desk.status()["surface"] == "layer-shell" && desk.path("the locker").exists());
    assert!(desk.ok(&["doctor"]).contains("layer-shell, since the compositor offers it"));
    launch_by_typing(&desk, &input, "alpha");

    let shows_grid = || desk.count_pixels(ICON) > 1000 && desk.count_pixels(WINDOW) < 1000;
    let app_has_the_keys = |word: &str| {
        wait_until("the app over the grid", || desk.count_pixels(WINDOW) > 500_000 && desk.count_pixels(ICON) == 0);
        wait_until("keys to reach the app", || {
            input.write(word);
            input.press("Enter");
            std::thread::sleep(Duration::from_millis(100));
            desk.read("typed").contains(word)
        });
    };
    input.write("notes");
    input.press("Enter");
    app_has_the_keys("one");

    input.press("Super");
    wait_until("the grid in front", shows_grid);
    input.press("Escape");
    app_has_the_keys("two");

    desk.ok(&["home"]);
    wait_until("the grid in front", shows_grid);
    input.write("notes");
    input.press("Enter");
    app_has_the_keys("three");
    assert!(desk.ok(&["log"]).contains("raise notes.desktop") && desk.processes("foot").len() == 1);

    // A grid that restarts beneath an app leaves it the keyboard.
    let grid = desk.wait_for_home(GRID);
    process::signal(grid, rustix::process::Signal::KILL);
    desk.wait_for_new_home(GRID, grid);
    app_has_the_keys("four");

    input.press("Ctrl+d");
    wait_until("the grid again", shows_grid);
    launch_by_typing(&desk, &input, "alpha");
}

#[test]
fn on_sway_the_grid_is_the_desktop() {
    lies_beneath_takes_keys_comes_forward_and_raises("sway");
}

#[test]
fn on_labwc_the_grid_is_the_desktop() {
    lies_beneath_takes_keys_comes_forward_and_raises("labwc");
}

#[test]
fn the_keyboard_passes_from_the_welcome_to_the_grid_and_tiles_can_be_dragged() {
    for compositor in ["sway", "labwc"] {
        let mut desk = desk();
        let reader = desk.start_reader();
        let input = match compositor {
            "sway" => desk.start_sway((1280, 720), |_| ()),
            _ => desk.start_compositor(desk.command(&[compositor]), (1280, 720)),
        };
        for id in ["alpha", "beta"] {
            desk.app(id, "");
        }
        desk.ok(&["enable", WELCOME]);
        desk.run(&[]);
        let welcome = desk.wait_for_home(WELCOME);
        wait_until("Enter to end the welcome", || {
            input.press("Enter");
            desk.status()["home"] == GRID
        });
        wait_until("the welcome to go", || !process::is_alive(welcome));
        input.press("Escape");
        launch_by_typing(&desk, &input, "beta");
        eventually(|| reader.page(), ["alpha", "beta"]);
        input.drag(reader.centre("alpha"), (reader.centre("alpha").0 + 150, reader.centre("alpha").1));
        eventually(|| reader.page(), ["Folder"]);
    }
}

#[test]
fn an_empty_workspace_gives_the_grid_the_keyboard() {
    let (desk, input) = on_sway();
    desk.app("alpha", "");
    desk.spawn(&["foot", "sleep", "1000"]);
    eventually(|| desk.windows().len(), 1);
    desk.boot();
    for workspace in ["2", "3"] {
        desk.tool(&["swaymsg", "workspace", workspace]);
        launch_by_typing(&desk, &input, "alpha");
    }
    desk.tool(&["swaymsg", "workspace", "1"]);
    wait_until("Ctrl+C to reach the app", || {
        input.press("Ctrl+c");
        desk.windows().is_empty()
    });
}

#[test]
fn a_second_output_comes_and_goes_and_its_home_with_it() {
    let (desk, _input) = on_sway();
    desk.app("alpha", &format!("Icon={}", desk.icon("icon.svg", ICON).display()));
    desk.boot();
    let (first, screens) = (desk.wait_for_home(GRID), || desk.processes("doorsill-ui home"));
    let has_grid = |output: &str| desk.pixels(&["-o", output]).contains(&ICON);
    desk.tool(&["swaymsg", "create_output"]);
    wait_until("a grid on each", || has_grid("HEADLESS-1") && has_grid("HEADLESS-2") && screens().len() == 2);
    desk.tool(&["swaymsg", "output", "HEADLESS-2", "unplug"]);
    eventually(screens, [first]);

    // The only monitor is switched off and on again, as a television is.
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "disable"]);
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "enable"]);
    wait_until("the grid to return", || has_grid("HEADLESS-1"));
    desk.tool(&["swaymsg", "create_output"]);
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "unplug"]);
    wait_until("the grid to move", || has_grid("HEADLESS-3") && screens().len() == 1);
    assert!(!desk.ok(&["log"]).contains("benched"));
}

#[test]
fn a_session_that_starts_with_its_only_monitor_off_has_a_grid_once_it_is_on() {
    let (desk, _input) = on_sway();
    desk.app("alpha", &format!("Icon={}", desk.icon("icon.svg", ICON).display()));
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "disable"]);
    desk.run(&[]);
    wait_until("the grid to be ready or to fail", || {
        desk.status()["ready"] == true || desk.cli(&["log"]).out.contains("failed")
    });
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "enable"]);
    wait_until("the grid", || desk.count_pixels(ICON) > 0);
}

#[test]
fn on_cage_the_grid_is_an_ordinary_window() {
    let mut desk = desk();
    desk.app("alpha", "");
    let input = desk.start_compositor(desk.command(&["cage", "--", "doorsill", "run"]), screen::SIZE);
    desk.wait_for_home(GRID);
    assert_eq!(desk.status()["surface"], "window");
    assert!(desk.ok(&["doctor"]).contains("for want of layer-shell"));
    launch_by_typing(&desk, &input, "alpha");
}
