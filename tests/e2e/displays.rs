//! Setting the monitors up: by command, in the settings, and as the machine moves.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::api::ask;
use crate::quick::part;
use crate::roles::{configure, desk_with};
use crate::support::atspi::Reader;
use crate::support::*;

const FIRST: &str = "HEADLESS-1";
const SECOND: &str = "HEADLESS-2";
const QUESTION: &str = "Keep this change?";
const STORED: &str = "state/doorsill/displays.json";

/// The left, top, width and height of each monitor that is on, by sway's own word.
fn areas(desk: &Desk) -> Vec<[i64; 4]> {
    let all: Vec<Value> =
        serde_json::from_str(&desk.tool(&["swaymsg", "-t", "get_outputs"])).unwrap();
    let mut on: Vec<_> = all
        .iter()
        .filter(|output| output["active"] == true)
        .collect();
    on.sort_by_key(|output| output["name"].to_string());
    let area = |output: &Value| {
        ["x", "y", "width", "height"].map(|side| output["rect"][side].as_i64().unwrap())
    };
    on.into_iter().map(area).collect()
}

fn plug_in(desk: &Desk) {
    desk.tool(&["swaymsg", "create_output"]);
    eventually(|| desk.column(&["displays"], "name").len(), 2);
}

#[test]
fn a_command_sets_a_monitor_up_for_good_and_a_bad_one_changes_nothing() {
    let (desk, _input) = desk_with("");
    desk.watch_signals();
    let daemon = desk.boot();
    desk.ok(&[
        "display", FIRST, "--mode", "1500x900", "--scale", "1.5", "--rotate", "90",
    ]);
    assert_eq!(areas(&desk), [[0, 0, 600, 1000]]);
    let mut listed = desk.json(&["displays"]);
    assert_eq!(ask(&desk, "Displays", "()").unwrap(), listed);
    listed[0]["description"].take();
    let expected = json!({"name": FIRST, "description": null, "width": 1500, "height": 900, "scale": 1.5,
        "rotation": 90, "enabled": true, "primary": true});
    assert_eq!(listed, json!([expected]));
    wait_until("the signal", || !desk.signals("DisplaysChanged").is_empty());

    let stored = desk.read(STORED);
    for (words, code, cause) in [
        ("--scale 0", 2, "from 0.5 to 4"),
        ("--scale nan", 2, "from 0.5 to 4"),
        ("--rotate 45", 2, "possible values"),
        ("--mode 99999x1", 2, "such as 1920x1080"),
        ("--scale 2 --off", 1, "last monitor"),
    ] {
        let words: Vec<_> = words.split(' ').collect();
        desk.fails(&[&["display", FIRST], &words[..]].concat(), code, cause);
    }
    desk.fails(&["display", "DP-9", "--on"], 3, "no monitor is called DP-9");
    assert_eq!(
        ask(&desk, "Display", "('HEADLESS-1', {'scale': <-1.0>})"),
        Err("Failed".into())
    );
    assert_eq!(
        (areas(&desk), desk.read(STORED)),
        (vec![[0, 0, 600, 1000]], stored)
    );

    desk.stop(daemon);
    desk.tool(&["swaymsg", "output * mode 1280x800 scale 1 transform 0"]);
    desk.boot();
    eventually(|| areas(&desk), [[0, 0, 600, 1000]]);
    // What another program changes afterwards stays.
    desk.tool(&["swaymsg", "output * scale 1"]);
    eventually(|| desk.json(&["displays"])[0]["scale"].clone(), 1.0);
    desk.ok(&["display", FIRST, "--rotate", "0"]);
    assert_eq!(areas(&desk), [[0, 0, 1500, 900]]);
    configure(&desk, "locked = true");
    desk.fails(&["display", FIRST, "--scale", "2"], 4, "locked");
}

#[test]
fn the_stored_sample_is_applied_and_so_is_a_monitor_that_is_plugged_in_later() {
    let (desk, _input) = desk_with("");
    let sample = include_str!("../data/format-1/displays.json");
    desk.write(
        STORED,
        sample
            .replace("Acme View 27 1234", SECOND)
            .replace("false", "true"),
    );
    desk.boot();
    eventually(|| areas(&desk), [[0, 0, 600, 800]]);
    plug_in(&desk);
    eventually(|| areas(&desk), [[2048, 0, 600, 800], [0, 0, 2048, 1152]]);
    assert!(!desk.cli(&["doctor"]).out.contains("displays.json"));
}

#[test]
fn what_the_users_own_files_set_is_left_alone() {
    let (desk, _input) = desk_with("");
    desk.write(STORED, include_str!("../data/format-1/displays.json"));
    desk.write("config/sway/config", "output HEADLESS-1 {\n  scale 1\n}");
    desk.write(
        "config/kanshi/config",
        "profile {\n  output * mode 1280x800\n}",
    );
    desk.script("bin/kanshi", "");
    desk.boot();
    eventually(|| areas(&desk), [[0, 0, 800, 1280]]);
    desk.fails(&["display", FIRST, "--scale", "2"], 1, "sway/config");
    desk.fails(&["display", FIRST, "--mode", "800x600"], 1, "kanshi/config");
    assert!(desk.cli(&["doctor"]).out.contains("scale is left to"));
}

fn open_displays(reader: &Reader) {
    reader.activate("Settings");
    reader.open_page("Displays");
}

#[test]
fn a_change_in_the_settings_goes_back_unless_it_is_kept() {
    let (desk, input, reader) = crate::grid::grid(|_| ());
    let as_it_was = [[0, 0, 1280, 800]];
    open_displays(&reader);
    reader.find("Scale");
    assert!(!reader.has("Use this monitor") && !reader.has("Position"));
    let try_out = |row, choice, area: [i64; 4]| {
        reader.choose(row, choice);
        reader.wait_for(QUESTION);
        assert_eq!(areas(&desk), [area]);
    };
    // This one is too narrow for the list beside the page.
    try_out("Scale", "200%", [0, 0, 640, 400]);
    eventually(|| reader.focused(), "Undo");
    input.press("Escape");
    eventually(|| areas(&desk), as_it_was);

    try_out("Rotation", "Left side up", [0, 0, 800, 1280]);
    reader.wait_for("It is undone in 8 seconds.");
    eventually(|| areas(&desk), as_it_was);
    wait_until("the question to go", || !reader.shows(QUESTION));

    try_out("Scale", "125%", [0, 0, 1024, 640]);
    let daemon = desk.daemon();
    process::signal(daemon, Signal::KILL);
    desk.wait(daemon);
    desk.boot();
    eventually(|| areas(&desk), as_it_was);
    assert_eq!(desk.read(STORED), "");

    desk.wait_until_alone(GRID);
    open_displays(&reader);
    try_out("Scale", "125%", [0, 0, 1024, 640]);
    reader.activate("Keep");
    wait_until("it to be saved", || desk.read(STORED).contains("125"));
    assert_eq!(reader.description("Scale"), "125%");
}

#[test]
fn two_monitors_are_arranged_and_either_is_made_the_primary_one() {
    let (desk, _input, reader) = crate::grid::grid(|_| ());
    plug_in(&desk);
    desk.ok(&["display", SECOND, "--mode", "1000x600"]);
    desk.spawn(&desk.doorsill_with(&["settings", "displays"]));
    reader.within(SECOND).activate("Position");
    reader.activate("Above HEADLESS-1");
    reader.activate("Keep");
    assert_eq!(areas(&desk), [[0, 600, 1280, 800], [0, 0, 1000, 600]]);
    reader.choose("Primary monitor", SECOND);
    eventually(|| desk.status()["outputs"].clone(), json!([SECOND, FIRST]));
    assert_eq!(
        desk.json(&["displays"])
            .as_array()
            .unwrap()
            .iter()
            .filter(|one| one["primary"] == true)
            .count(),
        1
    );
}

#[test]
fn a_sharp_panel_gets_a_scale_and_a_night_light() {
    let config = "[display]\nnight_from = '00:00'\nnight_until = '00:00'";
    let (mut desk, _input) = desk_with(config);
    let reader = desk.start_reader();
    let white = desk.simulate_panel((160, 101));
    let white = || white.lock().unwrap().map(|ramps| ramps.map(|top| top >> 8));
    desk.boot_with(&["--session"]);
    eventually(|| desk.json(&["displays"])[0]["scale"].clone(), 1.5);

    reader.activate("Quick settings");
    reader.activate("Night light");
    eventually(white, Some([255, 201, 129]));
    ask(&desk, "Adjust", "('night-light', {'on': <false>})").unwrap();
    eventually(white, None);
}

#[test]
fn a_tablet_turns_until_its_rotation_is_locked() {
    let (mut desk, _input) = desk_with("[display]\nbuilt_in = 'HEADLESS-1'");
    let reader = desk.start_reader();
    desk.start_accelerometer();
    let daemon = desk.boot_with(&["--session"]);
    let rotation = || desk.json(&["displays"])[0]["rotation"].clone();
    let hold = |way: &str| desk.set_sensor("AccelerometerOrientation", &format!("'{way}'"));
    for (way, degrees) in [
        ("right-up", 270),
        ("normal", 0),
        ("left-up", 90),
        ("undefined", 90),
    ] {
        hold(way);
        eventually(rotation, degrees);
    }
    assert_eq!(part(&desk, "night_light"), Value::Null);
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("no monitor has colour ramps")
    );
    reader.activate("Quick settings");
    reader.activate("Rotation lock");
    wait_until("it to be saved", || desk.read(STORED).contains("90"));
    hold("bottom-up");
    desk.stop(daemon);
    assert_eq!(areas(&desk), [[0, 0, 800, 1280]]);

    desk.tool(&["swaymsg", "output * transform 0"]);
    desk.boot_with(&["--session"]);
    eventually(rotation, 90);
    eventually(|| part(&desk, "rotation_lock"), true);
    ask(&desk, "Adjust", "('rotation-lock', {'on': <false>})").unwrap();
    eventually(rotation, 180);
}

#[test]
fn on_x11_the_commands_and_the_doctor_say_what_is_missing() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.boot();
    desk.fails(&["displays"], 1, "cannot be set up here");
    desk.fails(&["screenshot"], 1, "no screenshot can be taken here");
    let findings = desk.cli(&["doctor"]).out;
    for words in [
        "wlr-output-management: this is X11",
        "wlr-screencopy: this is X11",
        "no controls for layouts",
    ] {
        assert!(findings.contains(words), "{findings}");
    }
}
