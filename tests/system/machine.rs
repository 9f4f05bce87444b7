//! The real NetworkManager, as far as it goes without a radio, and the session's keys for sound and
//! light.

use serde_json::json;

use crate::locking::use_stand_in_logind;
use crate::support::partners::{NETWORK, NETWORK_PATH, PASSWORD};
use crate::support::*;
use crate::{desk, on_sway};

const SYSTEM_BUS: &str = "unix:path=/run/dbus/system_bus_socket";

/// It runs until this is dropped, so that no other test has a status pill.
pub struct RealNetworkManager;

fn systemctl(verb: &str) {
    let status = std::process::Command::new("systemctl")
        .args([verb, "NetworkManager"])
        .status();
    assert!(status.unwrap().success());
}

impl RealNetworkManager {
    pub fn start() -> Self {
        systemctl("start");
        Self
    }
}

impl Drop for RealNetworkManager {
    fn drop(&mut self) {
        systemctl("stop");
    }
}

/// An output on the user's own sound server, which goes when this is dropped.
pub struct Speakers;

fn pactl(words: &str) {
    let status = std::process::Command::new("pactl")
        .args(words.split(' '))
        .output();
    assert!(status.unwrap().status.success());
}

impl Speakers {
    pub fn plug_in(desk: &mut Desk) -> Self {
        desk.set(
            "PULSE_SERVER",
            &format!("unix:{}/pulse/native", desk.env["XDG_RUNTIME_DIR"]),
        );
        pactl("load-module module-null-sink sink_name=Speakers");
        wait_until("the speakers", || {
            desk.play_silence();
            desk.pactl("set-sink-mute Speakers 0");
            desk.pactl("set-sink-volume Speakers 40%");
            desk.volume() == 40
        });
        Self
    }
}

impl Drop for Speakers {
    fn drop(&mut self) {
        pactl("unload-module module-null-sink");
    }
}

fn nmcli(desk: &Desk, words: &str) -> String {
    desk.tool(&[&["nmcli"][..], &words.split(' ').collect::<Vec<_>>()].concat())
}

#[test]
fn the_real_network_manager_comes_late_connects_a_cable_and_restarts() {
    let (mut desk, _input) = on_sway();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    desk.boot();
    let network = || desk.json(&["system"])["network"].clone();
    assert!(network().is_null());
    let _service = RealNetworkManager::start();
    let offline = json!({"connected": false, "kind": null, "name": null});
    eventually(network, offline.clone());
    reader.activate("Quick settings");
    reader.wait_for("No network");
    assert!(!reader.has("Wi-Fi"));

    let address = "ipv4.method manual ipv4.addresses 192.0.2.2/24 ipv4.gateway 192.0.2.1 ipv6.method disabled";
    nmcli(
        &desk,
        &format!("connection add save no type ethernet ifname cable con-name Study {address}"),
    );
    nmcli(&desk, "connection up Study");
    let wired = json!({"connected": true, "kind": "wired", "name": "Study"});
    eventually(network, wired.clone());
    reader.wait_for("Study");
    systemctl("stop");
    wait_until("the network to leave the card", || !reader.shows("Study"));
    systemctl("start");
    eventually(network, wired);
    nmcli(&desk, "connection delete Study");
    eventually(network, offline);
}

#[test]
fn the_real_network_manager_accepts_the_profiles_that_the_mock_is_sent() {
    let _service = RealNetworkManager::start();
    let (mut desk, _input) = on_sway();
    let _logind = use_stand_in_logind(&mut desk);
    desk.start_network_manager();
    desk.boot();
    wait_until("the networks", || {
        desk.json(&["system"])["wifi"]["networks"][2].is_object()
    });
    let mock_bus = desk.address("system").to_owned();
    let key = "802-11-wireless.ssid,802-11-wireless.hidden,802-11-wireless-security.psk,connection.permissions";
    let account = "802-1x.eap,802-1x.identity,802-1x.password,802-1x.domain-suffix-match";
    for (name, arguments, fields, expected) in [
        (
            "join",
            "'id': <'486f6d65'>",
            key,
            "Home no PASSWORD user:tester",
        ),
        (
            "join-hidden",
            "'name': <'Attic'>",
            key,
            "Attic yes PASSWORD user:tester",
        ),
        (
            "join-with-account",
            "'id': <'4f6666696365'>, 'user': <'me'>, 'domain': <'example.org'>",
            account,
            "peap,ttls me PASSWORD example.org",
        ),
    ] {
        desk.set("DBUS_SYSTEM_BUS_ADDRESS", &mock_bus);
        let join = bus::parse(&format!(
            "('{name}', {{{arguments}, 'password': <'{PASSWORD}'>}})"
        ));
        bus::call_daemon(&bus::connect(desk.address("session")), "Adjust", Some(join)).unwrap();
        // With a radio, NetworkManager would fill these two in.
        let names =
            "'connection': {'id': <'Sent'>, 'uuid': <'3f0c6e0a-5a67-4a43-9d5e-6f1f0d6b7a11'>, ";
        let sent = desk
            .last_sent_profile()
            .print(true)
            .replace("'connection': {", names);
        let method = format!("{NETWORK}.Settings.AddConnectionUnsaved");
        let (path, profile) = (
            format!("{NETWORK_PATH}/Settings"),
            bus::parse(&format!("({sent},)")),
        );
        bus::call(
            &bus::connect(SYSTEM_BUS),
            NETWORK,
            &path,
            &method,
            Some(profile),
        )
        .unwrap();
        desk.set("DBUS_SYSTEM_BUS_ADDRESS", SYSTEM_BUS);
        let stored = nmcli(
            &desk,
            &format!("--escape no --show-secrets --get-values {fields} connection show Sent"),
        );
        nmcli(&desk, "connection delete Sent");
        assert_eq!(
            stored.trim().replace('\n', " "),
            expected.replace("PASSWORD", PASSWORD)
        );
    }
}

#[test]
fn the_keys_for_volume_brightness_and_media_work_also_while_locked() {
    for compositor in ["sway", "labwc"] {
        let mut desk = desk();
        let _speakers = Speakers::plug_in(&mut desk);
        desk.use_private_session_bus();
        let _logind = use_stand_in_logind(&mut desk);
        desk.write(
            "config/doorsill/config.toml",
            "[policy]\ndeny = ['*mako', '*polkit*']\n[launch]\nautostart = false",
        );
        desk.start_mpv(&["Tone"]);
        let session = desk.with_backlight(&["doorsill-session", compositor]);
        let input = desk.start_compositor(session, (1280, 720));
        desk.wait_for_home(GRID);
        wait_until("the services", || {
            let machine = desk.json(&["system"]);
            ["volume", "brightness", "media"]
                .iter()
                .all(|part| machine[part].is_object())
        });
        input.press("VolumeUp VolumeUp");
        eventually(|| desk.volume(), 50);
        wait_until("the indicator", || {
            input.press("Mute");
            desk.count_pixels([26, 23, 51]) > 8000
        });
        desk.tool(&["grim", &format!("/mnt/results/indicator-{compositor}.png")]);

        desk.ok(&["lock"]);
        input.press("VolumeDown Dimmer PlayPause");
        eventually(
            || (desk.volume(), desk.backlight(), desk.is_mpv_playing()),
            (45, 90, false),
        );
        assert_eq!(desk.status()["screen_locked"], true);
    }
}
