//! Joining Wi-Fi networks, from the card and from the welcome.

use serde_json::json;

use crate::quick::{card, part};
use crate::support::partners::{NETWORK, NETWORK_PATH, PASSWORD};
use crate::support::*;

const LIST: &str = "Wi-Fi networks";
const MORE: &str = "Network settings…";
const SECURITY: &str = "802-11-wireless-security";

fn saved_profiles(desk: &Desk) -> String {
    desk.property(
        NETWORK,
        &format!("{NETWORK_PATH}/Settings"),
        &format!("{NETWORK}.Settings"),
        "Connections",
    )
}

#[test]
fn a_wrong_password_says_so_the_right_one_joins_and_neither_is_written_anywhere() {
    let (desk, input, reader) = card(|desk| _ = desk.start_network_manager());
    assert_eq!(
        part(&desk, "network"),
        json!({"connected": false, "kind": null, "name": null})
    );
    reader.activate(LIST);
    eventually(
        || reader.buttons(LIST),
        ["Back", "Home", "Cafe", "Office", MORE],
    );
    desk.add_hotspot("odd", "<b>A\nB", "99", "0");
    eventually(|| reader.buttons(LIST)[4].clone(), "<b>A B");
    desk.add_hotspot("Old", "Old", "10", "1");
    reader.activate("Old");
    reader.wait_for("must be set up in an app");

    reader.activate("Home");
    reader.find("Password");
    input.write("wrong-sesame");
    input.press("Enter");
    reader.wait_for("The password is wrong.");
    assert!(!saved_profiles(&desk).contains("Home"));
    input.press("Ctrl+a");
    input.write(PASSWORD);
    input.press("Enter");
    wait_until("the dialog to close", || !reader.has("Password"));
    assert_eq!(
        part(&desk, "network"),
        json!({"connected": true, "kind": "wifi", "name": "Home"})
    );
    assert!(saved_profiles(&desk).contains("Home"));
    input.press("Escape");
    eventually(|| reader.description("Wi-Fi"), "Home");

    let search = desk.finish(&mut desk.command(&["grep", "-rlsD", "skip", "sesame", "."]));
    assert_eq!(search.out, "");
    assert!(!desk.ok(&["log"]).contains("sesame"));
}

#[test]
fn wifi_is_switched_both_ways_and_a_saved_network_needs_no_password() {
    let (desk, _input, reader) = card(|desk| {
        desk.start_network_manager();
        desk.mock_network(
            "AddWiFiConnection",
            &[partners::RADIO, "Home", "Home", "''"],
        );
    });
    reader.activate("Wi-Fi");
    eventually(
        || desk.property(NETWORK, NETWORK_PATH, NETWORK, "WirelessEnabled"),
        "false",
    );
    reader.activate(LIST);
    eventually(|| reader.buttons(LIST), ["Back", "Turn on", MORE]);
    desk.set_property(NETWORK, NETWORK_PATH, NETWORK, "WirelessEnabled", "true");
    reader.activate("Home");
    eventually(
        || part(&desk, "wifi")["networks"][0]["active"].clone(),
        true,
    );
    assert!(!reader.has("Password"));
}

#[test]
fn the_welcome_offers_wifi_and_a_gamepad_types_the_password() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    desk.start_network_manager();
    let pad = desk.run_with_pad(&[]);
    desk.wait_until_alone(WELCOME);
    reader.find("Connect to Wi-Fi");
    pad.press("Left Open");
    eventually(|| reader.focused(), "Home");
    pad.press("Open");
    reader.wait_for("On-screen keyboard");
    pad.press("Open Down Down Down Left Open");
    reader.wait_for("The password is wrong.");
    pad.press("Back");
    eventually(|| reader.focused(), "Home");
    pad.press("Down Open");
    reader.wait_for("Connected to Cafe");
    assert!(!reader.has("Connect to Wi-Fi"));
    pad.press("Open");
    desk.wait_for_home(GRID);
}

/// A daemon, and a saved profile for "Home" that is for WPA3 only. The access point offers WPA2 as
/// well.
fn with_saved_home() -> (Desk, input::Input) {
    let (desk, input) = Desk::with_sway();
    desk.start_network_manager();
    let point = format!("{NETWORK_PATH}/AccessPoint/Home");
    desk.set_property(
        NETWORK,
        &point,
        &format!("{NETWORK}.AccessPoint"),
        "RsnFlags",
        "uint32 1280",
    );
    desk.save_home_network();
    boot_with_networks(&desk);
    (desk, input)
}

fn boot_with_networks(desk: &Desk) {
    desk.boot();
    wait_until("the networks", || {
        part(desk, "wifi")["networks"][0].is_object()
    });
}

fn join_home(session_bus: &str, password: &str) -> Result<(), String> {
    let request = bus::parse(&format!(
        "('join', {{'id': <'486f6d65'>, 'password': <'{password}'>}})"
    ));
    bus::call_daemon(&bus::connect(session_bus), "Adjust", Some(request))
        .map(drop)
        .map_err(|error| error.to_string())
}

#[test]
fn a_saved_profile_changes_only_once_a_new_password_has_worked() {
    for right in [PASSWORD, "corrected-by-agent"] {
        let (desk, _input) = with_saved_home();
        let mut profiles = desk.network_profiles();
        let refusal = join_home(desk.address("session"), "mistyped").unwrap_err();
        assert!(refusal.contains("password is wrong"), "{refusal}");
        assert_eq!(desk.network_profiles(), profiles);

        join_home(desk.address("session"), right).unwrap();
        profiles[0][SECURITY]["psk"] = PASSWORD.into();
        assert_eq!(desk.network_profiles(), profiles);
        let link = desk.property(
            NETWORK,
            partners::RADIO,
            &format!("{NETWORK}.Device"),
            "ActiveConnection",
        );
        let link = link.rsplit('\'').next().unwrap();
        let in_use = desk.property(
            NETWORK,
            link,
            &format!("{NETWORK}.Connection.Active"),
            "Uuid",
        );
        assert_eq!(in_use, profiles[0]["connection"]["uuid"]);
    }
}

#[test]
fn a_daemon_that_dies_while_it_tries_a_password_leaves_the_saved_profile_whole() {
    let (desk, _input) = with_saved_home();
    let saved = desk.network_profiles().remove(0);
    let (daemon, address) = (desk.daemon(), desk.address("session").to_owned());
    let joining = std::thread::spawn(move || join_home(&address, "never-answered"));
    let tried = wait_for("the password to arrive", || {
        desk.network_profiles()
            .into_iter()
            .find(|profile| profile[SECURITY]["psk"] == "never-answered")
    });
    process::signal(daemon, rustix::process::Signal::KILL);
    desk.wait(daemon);
    joining.join().unwrap().unwrap_err();
    assert_eq!(desk.network_profiles()[0], saved);
    assert_eq!(tried[SECURITY]["key-mgmt"], "sae");
    assert_eq!(tried["ipv4"], saved["ipv4"]);
    assert_eq!(tried["connection"]["autoconnect"], 0);

    boot_with_networks(&desk);
    join_home(desk.address("session"), "mistyped").unwrap_err();
    assert_eq!(desk.network_profiles(), [saved]);
}

#[test]
fn a_network_with_an_account_and_a_hidden_one_are_joined_and_forgotten() {
    let (desk, input, reader) = crate::grid::grid(|desk| _ = desk.start_network_manager());
    reader.activate("Settings");
    reader.open_page("Network");
    reader.activate("Office");
    eventually(|| reader.focused(), "User name");
    input.write("me");
    input.press("Enter");
    input.write("example.org");
    input.press("Enter");
    input.write("wrong");
    input.press("Enter");
    reader.wait_for("The password is wrong.");
    input.press("Ctrl+a");
    input.write(PASSWORD);
    input.press("Enter");
    eventually(|| reader.description("Office"), "Connected");
    let sent = desk.last_sent_profile().print(false);
    for setting in [
        "'identity': <'me'>",
        "'password-flags': <uint32 0>",
        "'domain-suffix-match': <'example.org'>",
        "'system-ca-certs': <true>",
    ] {
        assert!(sent.contains(setting), "{sent}");
    }

    reader.activate("Join a hidden network…");
    eventually(|| reader.focused(), "Network name");
    input.write("attic");
    input.press("Enter");
    input.write(PASSWORD);
    input.press("Enter");
    wait_until("the dialog to close", || !reader.has("Network name"));
    let sent = desk.last_sent_profile().print(false);
    assert!(
        sent.contains("'hidden': <true>") && sent.contains("0x61, 0x74, 0x74"),
        "{sent}"
    );

    reader.activate("Forget Office");
    reader.activate("Forget");
    wait_until("the profile to go", || {
        !saved_profiles(&desk).contains("Office")
    });
}

#[test]
fn flight_mode_ends_with_the_radios_as_they_were_and_a_portal_opens_in_the_browser() {
    let (desk, _input, reader) = card(|desk| {
        desk.start_network_manager();
        desk.start_pairing_bluez();
        desk.app("browser", "MimeType=x-scheme-handler/http;");
    });
    let adjust = |request: &str| crate::api::ask(&desk, "Adjust", request).unwrap();
    let radios = || ["wifi", "bluetooth"].map(|name| part(&desk, name)["on"] == true);
    eventually(radios, [true, true]);
    adjust("('bluetooth', {'on': <false>})");
    adjust("('flight-mode', {'on': <true>})");
    assert_eq!(
        (radios(), part(&desk, "flight_mode")),
        ([false, false], json!(true))
    );
    adjust("('flight-mode', {'on': <false>})");
    assert_eq!(radios(), [true, false]);

    let page = [
        NETWORK,
        "ConnectivityCheckUri",
        "<'http://portal.test/check'>",
    ];
    desk.call_system(
        NETWORK,
        NETWORK_PATH,
        "org.freedesktop.DBus.Mock.AddProperty",
        &page,
    );
    desk.mock_network("SetGlobalConnectionState", &["60"]);
    desk.mock_network("SetConnectivity", &["2"]);
    reader.wait_for("Sign-in needed");
    reader.activate(LIST);
    reader.activate("Sign in to the network");
    wait_until("the browser", || {
        desk.read("records").contains("http://portal.test/check")
    });
}
