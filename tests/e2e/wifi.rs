//! Joining Wi-Fi networks, from the card and from the welcome.

use serde_json::json;

use crate::quick::{card, part};
use crate::support::partners::{NETWORK, NETWORK_PATH, PASSWORD};
use crate::support::*;

const LIST: &str = "Wi-Fi networks";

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
    eventually(|| reader.buttons(LIST), ["Back", "Home", "Cafe", "Office"]);
    desk.add_hotspot("odd", "<b>A\nB", "99", "0");
    eventually(|| reader.buttons(LIST).pop(), Some("<b>A B".into()));
    reader.activate("Office");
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
    eventually(|| reader.buttons(LIST), ["Back", "Turn on"]);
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
