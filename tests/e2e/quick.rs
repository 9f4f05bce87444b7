//! The quick settings: each control through the screen, seen in its service, and the reverse.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::api::ask;
use crate::roles::{configure, desk_with};
use crate::support::atspi::Reader;
use crate::support::input::{Input, LEFT};
use crate::support::logind::Logind;
use crate::support::partners::{self, HEADPHONES, PROFILES};
use crate::support::*;

const CARD: &str = "Quick settings";
const PROFILES_PATH: &str = "/net/hadess/PowerProfiles";

pub fn part(desk: &Desk, name: &str) -> Value {
    desk.json(&["system"])[name].clone()
}

/// The grid, with the card open.
pub fn card(prepare: impl FnOnce(&mut Desk)) -> (Desk, Input, Reader) {
    let (desk, input, reader) = crate::grid::grid(prepare);
    reader.activate(CARD);
    reader.find("Dark style");
    (desk, input, reader)
}

#[test]
fn without_services_there_is_no_pill_and_commands_say_why() {
    let (desk, _input, reader) = crate::grid::grid(|desk| {
        let service = "[D-BUS Service]\nName=org.freedesktop.UPower\nExec=/usr/bin/touch ";
        let started = desk.path("started");
        desk.write(
            "system-services/org.freedesktop.UPower.service",
            format!("{service}{}", started.display()),
        );
    });
    for name in ["battery", "network", "volume", "brightness", "media"] {
        assert_eq!(desk.json(&["system"]).get(name), Some(&Value::Null));
    }
    desk.fails(&["volume", "-5"], 1, "no sound output");
    desk.fails(&["brightness", "50"], 1, "no backlight");
    desk.fails(&["media", "next"], 1, "no player");
    desk.fails(&["volume", "loud"], 2, "expected a percentage");
    assert!(desk.cli(&["doctor"]).out.contains("package upower"));
    assert!(!reader.has(CARD));
    wait_until("UPower to be started", || desk.path("started").exists());
}

#[test]
fn the_volume_and_the_output_follow_pipewire_and_it_follows_them() {
    let (desk, input, reader) = card(|desk| _ = desk.start_pipewire());
    eventually(|| reader.value("Volume"), Some(40));
    assert_eq!(
        part(&desk, "volume"),
        json!({"percent": 40, "muted": false})
    );
    eventually(|| reader.focused(), "Volume");
    input.press("Right Right");
    eventually(|| desk.volume(), 50);
    input.press("Enter");
    eventually(|| desk.pactl("get-sink-mute @DEFAULT_SINK@"), "Mute: yes\n");
    desk.pactl("set-sink-volume @DEFAULT_SINK@ 20%");
    eventually(|| reader.value("Volume"), Some(20));
    assert!(
        reader
            .nodes()
            .iter()
            .any(|node| reader.describe(node) == "Muted")
    );

    // Steps that overlap each count.
    let steps = [(); 6].map(|()| desk.spawn(&desk.doorsill_with(&["volume", "+5"])));
    assert_eq!(steps.map(|step| desk.wait(step)), [Some(0); 6]);
    assert_eq!(
        part(&desk, "volume"),
        json!({"percent": 50, "muted": false})
    );
    desk.ok(&["volume", "+70"]);
    assert_eq!(desk.volume(), 100);
    let (x, y) = reader.centre("Volume");
    input.click(LEFT, (x, y + 10));
    wait_until("the click", || (35..65).contains(&desk.volume()));

    reader.activate("Sound output");
    reader.activate("Television");
    eventually(|| desk.pactl("get-default-sink"), "Television\n");
    wait_until("the list to close", || !reader.has("Television"));
    desk.pactl("set-default-sink Speakers");
    eventually(|| reader.description("Sound output"), "Speakers");
}

#[test]
fn brightness_goes_through_logind_never_to_black_and_shows_an_indicator_that_takes_no_keys() {
    let (mut desk, input) = desk_with("");
    let reader = desk.start_reader();
    let _logind = Logind::start(&desk, false);
    desk.start(&mut desk.with_backlight(&desk.doorsill_with(&["run"])));
    desk.wait_until_alone(GRID);
    reader.activate(CARD);
    eventually(|| reader.value("Brightness"), Some(50));
    input.press("Left");
    eventually(|| desk.backlight(), 90);
    partners::set_backlight(&desk.path("backlight/panel"), 160);
    eventually(|| reader.value("Brightness"), Some(80));

    desk.spawn(&["foot", "--fullscreen", "sh", "-c", "cat >typed"]);
    wait_until("the app", || {
        desk.windows().iter().any(|app| app["fullscreen_mode"] == 1)
    });
    let filling = || desk.count_pixels([176, 166, 255]);
    wait_until("the indicator", || {
        desk.ok(&["brightness", "100"]);
        filling() > 1000
    });
    input.press("a Enter");
    eventually(|| desk.read("typed"), "a\n");
    eventually(filling, 0);
    for amount in ["0", "-50"] {
        desk.ok(&["brightness", amount]);
        assert_eq!(
            (desk.backlight(), part(&desk, "brightness")),
            (10, json!({"percent": 5}))
        );
    }
}

#[test]
fn mpv_is_shown_and_controlled_and_the_player_that_played_last_goes_first() {
    let long = format!("<b>Two {}", "o".repeat(400));
    let (desk, _input, reader) = card(|desk| _ = desk.start_mpv(&["One", &long]));
    reader.activate("Pause");
    eventually(|| desk.is_mpv_playing(), false);
    desk.ask_mpv("org.mpris.MediaPlayer2.Player.Play", &[]);
    reader.find("Pause");
    reader.activate("Next track");
    reader.wait_for("<b>Two");
    let media = part(&desk, "media");
    assert_eq!(
        (&media["id"], media["title"].as_str()),
        (&json!("mpv.desktop"), Some(&long[..256]))
    );
    desk.ok(&["media", "previous"]);
    reader.wait_for("One");

    let other = desk.start_mpv(&["Other"]);
    reader.wait_for("Other");
    desk.ok(&["media", "play-pause"]);
    reader.wait_for("One");
    desk.ok(&["media", "play-pause"]);
    eventually(|| part(&desk, "media")["playing"].clone(), false);
    assert_eq!(part(&desk, "media")["title"], "One");
    process::signal(other, Signal::STOP);
    desk.ok(&["media", "play-pause"]);
    assert!(desk.is_mpv_playing());
}

#[test]
fn bluetooth_the_power_profile_and_the_style_work_both_ways() {
    let (desk, input, reader) = card(|desk| {
        desk.start_bluez();
        desk.start_profiles();
        desk.app("blueman-manager", "Name=Blueman");
    });
    let adapter = |key| desk.property("org.bluez", "/org/bluez/hci0", "org.bluez.Adapter1", key);
    reader.activate("Bluetooth");
    eventually(|| adapter("Powered"), "false");
    eventually(|| reader.description("Bluetooth"), "Off");
    desk.set_property(
        "org.bluez",
        "/org/bluez/hci0",
        "org.bluez.Adapter1",
        "Powered",
        "true",
    );
    eventually(|| reader.description("Bluetooth"), "On");
    reader.activate("Bluetooth devices");
    eventually(
        || reader.buttons("Bluetooth devices"),
        ["Back", "Headphones", "Pair a device…", "Open Blueman"],
    );
    input.press("Enter");
    eventually(
        || desk.property("org.bluez", HEADPHONES, "org.bluez.Device1", "Connected"),
        "true",
    );
    eventually(|| reader.description("Bluetooth"), "Headphones");
    input.press("Escape");

    reader.activate("Power mode");
    reader.activate("Power saver");
    eventually(
        || desk.property(PROFILES, PROFILES_PATH, PROFILES, "ActiveProfile"),
        "power-saver",
    );
    desk.set_property(
        PROFILES,
        PROFILES_PATH,
        PROFILES,
        "ActiveProfile",
        "'performance'",
    );
    eventually(|| reader.description("Power mode"), "Performance");

    let dark_card = || desk.count_pixels([0x21, 0x1f, 0x38]) > 10_000;
    reader.activate("Dark style");
    wait_until("the dark style", dark_card);
    assert!(
        desk.read("config/glib-2.0/settings/keyfile")
            .contains("prefer-dark")
    );
    desk.set_interface("color-scheme='default'");
    eventually(|| reader.description("Dark style"), "Off");

    reader.activate("Bluetooth devices");
    reader.activate("Open Blueman");
    eventually(|| desk.records(), ["blueman-manager"]);
}

#[test]
fn each_service_may_come_late_hang_die_and_return_under_an_open_card() {
    let (desk, input, reader) = card(|desk| _ = desk.start_upower(42));
    let screen = desk.wait_for_home(GRID);
    let has_sound = std::cell::Cell::new(false);
    let start_sound = || match has_sound.replace(true) {
        false => desk.start_pipewire(),
        true => desk.spawn(&["pipewire-pulse"]),
    };
    let services: [(&str, &dyn Fn() -> u32); 5] = [
        ("Mute", &start_sound),
        ("Pause", &|| desk.start_mpv(&["Tone"])),
        ("Wi-Fi", &|| desk.start_network_manager()),
        ("Bluetooth", &|| desk.start_bluez()),
        ("Power mode", &|| desk.start_profiles()),
    ];
    let expect = |is_there| {
        for (control, _) in &services {
            eventually(|| (*control, reader.has(control)), (*control, is_there));
        }
    };
    let signal_all = |pids: [u32; 5], signal| {
        pids.into_iter()
            .for_each(|pid| process::signal(pid, signal))
    };
    let pids = services.map(|(_, start)| start());
    expect(true);
    input.press("Tab Tab Tab");
    signal_all(pids, Signal::KILL);
    expect(false);
    assert!(["Power", "Dark style"].contains(&reader.focused().as_str()));
    let pids = services.map(|(_, start)| start());
    expect(true);

    signal_all(pids, Signal::STOP);
    input.press("Escape");
    wait_until("the card to close", || !reader.has("Dark style"));
    reader.activate(CARD);
    expect(false);
    desk.set_battery(41, true);
    reader.wait_for("Charging, at 41%");
    signal_all(pids, Signal::CONT);
    expect(true);

    desk.processes("dbusmock --system -t upower")
        .into_iter()
        .for_each(|pid| _ = desk.stop(pid));
    wait_until("the battery to go", || !reader.shows("41%"));
    desk.start_upower(77);
    reader.wait_for("Battery at 77%");
    assert_eq!(
        part(&desk, "battery"),
        json!({"percent": 77, "charging": false})
    );
    assert_eq!(desk.wait_for_home(GRID), screen);
    // While it plays, mpv keeps announcing the length of its endless tone.
    desk.ok(&["media", "play-pause"]);
    desk.wait_until_at_rest();
}

#[test]
fn a_low_battery_warns_once_at_each_level() {
    let (mut desk, _input) = desk_with("");
    let reader = desk.start_reader();
    desk.start_upower(30);
    desk.boot_with(&["--session"]);
    for percent in [20, 21, 19, 10, 9] {
        desk.set_battery(percent, false);
        eventually(|| part(&desk, "battery")["percent"].clone(), percent);
    }
    reader.wait_for("The battery is down to 10%");
    assert_eq!(desk.ok(&["log"]).matches("% is left").count(), 2);
}

#[test]
fn a_locked_policy_leaves_only_volume_brightness_and_media() {
    let (desk, _input, reader) = card(|desk| {
        desk.start_pipewire();
        desk.start_profiles();
    });
    ask(&desk, "Adjust", "('profile', {'id': <'performance'>})").unwrap();
    configure(&desk, "locked = true");
    wait_until("the card to close", || !reader.has("Dark style"));
    reader.activate(CARD);
    eventually(|| reader.buttons(CARD), ["Power", "Mute"]);
    desk.ok(&["volume", "10"]);
    for refused in [
        "('profile', {'id': <'balanced'>})",
        "('dark', {'on': <true>})",
        "('output', {'id': <'Television'>})",
    ] {
        assert!(
            ask(&desk, "Adjust", refused)
                .unwrap_err()
                .contains("PolicyLocked")
        );
    }
    assert_eq!(
        (desk.volume(), &part(&desk, "profiles")["active"]),
        (10, &json!("performance"))
    );
}
