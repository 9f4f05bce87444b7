//! The home as a layer beneath the windows: workspaces, monitors and handovers.

use std::time::Duration;

use crate::support::input::Input;
use crate::support::*;
use crate::{desk, on_sway};

pub const ICON: [u8; 3] = [250, 0, 250];

#[track_caller]
pub fn launch_by_typing(desk: &Desk, input: &Input, name: &str) {
    type_until(input, name, || desk.records().len());
}

/// Types a name and Enter until `count` rises. Nothing tells when a layer has got the keyboard, so
/// early keys may be lost.
#[track_caller]
pub fn type_until(input: &Input, name: &str, count: impl Fn() -> usize) {
    let before = count();
    wait_until("typing to start an app", || {
        input.press(&"BackSpace ".repeat(name.len()));
        input.write(name);
        input.press("Enter");
        (0..40).any(|_| {
            std::thread::sleep(Duration::from_millis(25));
            count() > before
        })
    });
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
        input.drag(
            reader.centre("alpha"),
            (reader.centre("alpha").0 + 150, reader.centre("alpha").1),
        );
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
fn on_labwc_an_empty_workspace_gives_the_grid_the_keyboard_and_a_window_takes_it_back() {
    let mut desk = desk();
    let bind = |key, to| {
        format!(r#"<keybind key="W-{key}"><action name="GoToDesktop" to="{to}"/></keybind>"#)
    };
    let config = format!(
        r#"<desktops number="2" popupTime="0"/><keyboard>{}{}</keyboard>"#,
        bind("a", 1),
        bind("b", 2)
    );
    desk.write(
        "config/labwc/rc.xml",
        format!("<labwc_config>{config}</labwc_config>"),
    );
    let input = desk.start_compositor(desk.command(&["labwc"]), (1280, 720));
    desk.app("alpha", "");
    desk.boot();
    let app = desk.spawn(&["foot", "sleep", "1000"]);
    wait_until("the window", || {
        !desk.tool(&["wlrctl", "toplevel", "list"]).is_empty()
    });
    input.press("Super+b");
    launch_by_typing(&desk, &input, "alpha");
    input.press("Super+a");
    wait_until("Ctrl+C to reach the app", || {
        input.press("Ctrl+c");
        !process::is_alive(app)
    });
}

#[test]
fn a_second_output_comes_and_goes_and_its_home_with_it() {
    let (desk, _input) = on_sway();
    desk.app(
        "alpha",
        &format!("Icon={}", desk.icon("icon.svg", ICON).display()),
    );
    desk.boot();
    let first = desk.wait_for_home(GRID);
    let screens = || desk.processes("doorsill-ui home");
    let has_grid = |output: &str| desk.pixels(&["-o", output]).contains(&ICON);
    desk.tool(&["swaymsg", "create_output"]);
    wait_until("a grid on each", || {
        has_grid("HEADLESS-1") && has_grid("HEADLESS-2") && screens().len() == 2
    });
    desk.tool(&["swaymsg", "output", "HEADLESS-2", "unplug"]);
    eventually(screens, [first]);

    // The only monitor is switched off and on again, as a television is.
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "disable"]);
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "enable"]);
    wait_until("the grid to return", || has_grid("HEADLESS-1"));
    desk.tool(&["swaymsg", "create_output"]);
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "unplug"]);
    wait_until("the grid to move", || {
        has_grid("HEADLESS-3") && screens().len() == 1
    });
    assert!(!desk.ok(&["log"]).contains("benched"));
}

#[test]
fn sway_outlives_the_unplugging_of_its_only_monitor() {
    let mut desk = desk();
    // glibc then spoils freed memory, so that sway crashes at once if it uses any.
    let _input = desk.start_sway(screen::SIZE, |sway| _ = sway.env("MALLOC_PERTURB_", "165"));
    desk.app(
        "alpha",
        &format!("Icon={}", desk.icon("icon.svg", ICON).display()),
    );
    desk.boot();
    for number in 1..=6 {
        wait_until("the grid", || {
            desk.count_pixels(ICON) > 0 && desk.shows_a_picture(&[])
        });
        desk.tool(&["swaymsg", &format!("output HEADLESS-{number} unplug")]);
        eventually(|| desk.status()["outputs"].to_string(), "[]");
        desk.tool(&["swaymsg", "create_output"]);
    }
    wait_until("the grid", || desk.count_pixels(ICON) > 0);
}

#[test]
fn a_session_that_starts_with_its_only_monitor_off_has_a_grid_once_it_is_on() {
    let (desk, _input) = on_sway();
    desk.app(
        "alpha",
        &format!("Icon={}", desk.icon("icon.svg", ICON).display()),
    );
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "disable"]);
    desk.run(&[]);
    wait_until("the grid to be ready or to fail", || {
        desk.status()["ready"] == true || desk.cli(&["log"]).out.contains("failed")
    });
    desk.tool(&["swaymsg", "output", "HEADLESS-1", "enable"]);
    wait_until("the grid", || desk.count_pixels(ICON) > 0);
}

#[test]
fn a_layer_repaints_all_that_has_changed() {
    desk().check_that_no_repaint_is_missed();
}
