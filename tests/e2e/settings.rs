//! The settings' pages, their search, and the keys that no other file tries.

use serde_json::Value;

use crate::api::ask;
use crate::grid::grid;
use crate::quick::part;
use crate::roles::{configure, desk_with};
use crate::support::logind::Logind;
use crate::support::*;

const CONFIG: &str = "config/doorsill/config.toml";
const WINDOW: &str = "io.github.doorsill.Doorsill.Settings";

#[test]
fn pages_come_with_their_services_and_stack_on_a_narrow_screen() {
    let (desk, input, reader) = grid(|_| ());
    input.press("Ctrl+,");
    let pages = [
        "Home",
        "Displays",
        "Keyboard and pointer",
        "Lock and power",
        "Notifications",
        "About",
    ];
    eventually(|| reader.buttons("Pages"), pages);
    reader.find("Icon size");
    assert!(!reader.has("Home screen"));
    desk.start_network_manager();
    eventually(|| reader.buttons("Pages")[2].clone(), "Network");
    input.press("Down Down Down Enter");
    reader.choose("Home bar", "Always");
    wait_until("the key", || desk.read(CONFIG).contains("home_bar = true"));
    reader.choose("Home bar", "Auto");
    wait_until("the key", || {
        desk.read(CONFIG).contains("home_bar = \"auto\"")
    });
    desk.write(CONFIG, "[input]\nhome_bar = false");
    eventually(
        || reader.description("Home bar"),
        "Never. Swipe up on it to go home.",
    );

    desk.tool(&["swaymsg", "output * mode 390x800"]);
    reader.find("Back");
    reader.find("Home bar");
    input.press("Escape");
    wait_until("the list", || !reader.has("Home bar"));
    reader.open_page("About");
    wait_until("the findings", || {
        reader.has("Bluetooth") && reader.description("Bluetooth").contains("package bluez")
    });
    input.press("Escape Escape");
    wait_until("the settings to close", || !reader.has("Pages"));
}

#[test]
fn the_search_finds_only_what_is_there_and_goes_to_its_control() {
    let (desk, input, reader) = grid(|_| ());
    input.write("natural scr");
    reader.find("Natural scrolling");
    input.press("Enter");
    reader.find("Tap to click");
    eventually(|| reader.focused(), "Natural scrolling");
    // Outside our session, the compositor decides until the user does.
    assert!(reader.description("Natural scrolling").starts_with("Auto"));
    reader.choose("Natural scrolling", "Always");
    wait_until("the key", || {
        desk.read(CONFIG).contains("natural_scroll = true")
    });

    assert_eq!(desk.column(&["search", "wifi"], "page"), [""; 0]);
    desk.start_network_manager();
    eventually(|| desk.column(&["search", "wifi"], "page"), ["network"]);
    configure(&desk, "locked = true");
    assert_eq!(desk.column(&["search", "wifi"], "page"), [""; 0]);
}

#[test]
fn the_command_opens_one_window_on_its_page_and_returns_when_that_closes() {
    let (desk, input, reader) = grid(|desk| _ = desk.start_network_manager());
    desk.fails(
        &["settings", "colours"],
        2,
        "expected one of home, displays",
    );
    let first = desk.spawn(&desk.doorsill_with(&["settings", "network"]));
    reader.find("Flight mode");
    ask(&desk, "Settings", "('bluetooth', false)").unwrap();
    reader.find("Nothing can be set here");
    assert_eq!(desk.windows_of(WINDOW).len(), 1);
    assert!(process::is_alive(first));
    eventually(|| desk.windows_of(WINDOW)[0]["focused"].clone(), true);
    // Beside the grid it is narrow, so the first press leads back to the list.
    input.press("Escape Escape");
    assert_eq!(desk.wait(first), Some(0));

    desk.stop(desk.daemon());
    desk.spawn(&desk.doorsill_with(&["settings", "power"]));
    reader.choose("Power key", "Suspends");
    wait_until("the key", || {
        desk.read(CONFIG).contains("power_key = \"sleep\"")
    });
}

#[test]
fn a_layout_is_picked_by_name_and_one_that_does_not_exist_changes_nothing() {
    let (desk, input, reader) = grid(|_| ());
    reader.activate("Settings");
    reader.open_page("Keyboard and pointer");
    reader.activate("Add a layout…");
    eventually(|| reader.focused(), "Language or country");
    input.write("german no dead");
    input.press("Enter");
    eventually(|| reader.focused(), "German (no dead keys)");
    input.press("Enter");
    let layouts = || {
        let inputs: Vec<Value> =
            serde_json::from_str(&desk.tool(&["swaymsg", "-t", "get_inputs"])).unwrap();
        let keyboard = inputs.iter().find(|input| input["type"] == "keyboard");
        keyboard.unwrap()["xkb_layout_names"].to_string()
    };
    eventually(layouts, r#"["English (US)","German (no dead keys)"]"#);
    reader.choose("English (US)", "Remove");
    eventually(layouts, r#"["German (no dead keys)"]"#);
    assert!(
        desk.read(CONFIG)
            .contains(r#"layouts = ["de(nodeadkeys)"]"#)
    );

    desk.write(CONFIG, "[input]\nlayouts = ['us', 'de(nonsense)']");
    reader.wait_for("config.toml:2: input.layouts: this system has no layout");
    assert_eq!(layouts(), r#"["German (no dead keys)"]"#);
}

#[test]
fn the_microphone_follows_pipewire_and_only_mute_opens_it() {
    let (desk, _input, reader) = grid(|desk| _ = desk.start_pipewire());
    wait_until("the volume", || part(&desk, "volume").is_object());
    desk.fails(&["microphone", "mute"], 1, "no microphone");
    for name in ["Desk", "Headset"] {
        desk.pactl(&format!("load-module module-null-sink media.class=Audio/Source/Virtual sink_name={name} device.description={name}"));
    }
    eventually(|| part(&desk, "inputs").as_array().unwrap().len(), 2);
    desk.pactl("set-default-source Desk");
    reader.activate("Settings");
    reader.open_page("Sound");
    eventually(|| part(&desk, "inputs")[0]["active"].clone(), true);
    reader.choose(
        "Sound input",
        part(&desk, "inputs")[1]["name"].as_str().unwrap(),
    );
    eventually(|| desk.pactl("get-default-source"), "Headset\n");
    eventually(|| part(&desk, "inputs")[1]["active"].clone(), true);
    desk.ok(&["microphone", "mute"]);
    desk.ok(&["microphone", "30"]);
    assert_eq!(desk.pactl("get-source-mute Headset"), "Mute: yes\n");
    eventually(|| reader.value("Microphone level"), Some(30));
    reader.activate("Mute the microphone");
    eventually(|| desk.pactl("get-source-mute Headset"), "Mute: no\n");
}

#[test]
fn the_screen_dims_before_it_blanks_and_only_a_machine_on_its_battery_sleeps() {
    let (mut desk, input) =
        desk_with("[session]\nblank_after = 12\nsleep_after = 1\nauto_lock = false");
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, false);
    desk.start_upower(50);
    desk.boot_with(&["--session"]);
    let is_bright = || {
        desk.pixels(&[])
            .iter()
            .filter(|pixel| pixel[1] > 200)
            .count()
            > 5000
    };
    wait_until("the home", is_bright);
    wait_until("the screen to dim", || !is_bright());
    assert!(desk.shows_a_picture(&[]) && !logind.service.was_called("Suspend"));
    input.press("Escape");
    wait_until("the screen to brighten", is_bright);

    // A battery that is not charging has not been enough so far.
    logind.set_inhibitor("sleep", Some(rustix::process::getuid().as_raw()));
    let upower = "org.freedesktop.UPower";
    desk.set_property(
        upower,
        "/org/freedesktop/UPower",
        upower,
        "OnBattery",
        "true",
    );
    wait_until("the refusal", || {
        desk.ok(&["log"]).contains("holds sleep off")
    });
    assert!(!logind.service.was_called("Suspend"));
    logind.set_inhibitor("sleep", None);
    wait_until("sleep", || logind.service.was_called("Suspend"));
    let (name, device) = (
        "org.freedesktop.UPower",
        "/org/freedesktop/UPower/devices/DisplayDevice",
    );
    desk.set_property(
        name,
        device,
        &format!("{name}.Device"),
        "TimeToEmpty",
        "int64 11400",
    );
    reader.activate("Quick settings");
    reader.wait_for("3 h 10 min left");
}

#[test]
fn the_power_key_does_what_was_chosen() {
    let (desk, _input) = desk_with("[session]\npower_key = 'sleep'\nauto_lock = false");
    let logind = Logind::start(&desk, false);
    desk.boot_with(&["--session"]);
    desk.ok(&["power-key"]);
    wait_until("sleep", || logind.service.was_called("Suspend"));
    configure(&desk, "[session]\npower_key = 'blank'\nauto_lock = false");
    desk.ok(&["roles"]);
    wait_until("the blank", || {
        // Any sooner, it would count as the same press.
        std::thread::sleep(std::time::Duration::from_millis(400));
        desk.ok(&["log"]).contains("the monitors go off") || !desk.ok(&["power-key"]).is_empty()
    });
}
