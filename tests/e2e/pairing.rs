//! Finding, pairing and forgetting Bluetooth devices. `support/bluez.py` stands in for BlueZ.

use serde_json::{Value, json};

use crate::api::ask;
use crate::locking::install_locker;
use crate::quick::part;
use crate::roles::desk_with;
use crate::support::*;

#[track_caller]
fn wait_for_note(desk: &Desk, line: &str) {
    wait_until(line, || desk.read("bluez").lines().any(|own| own == line));
}

#[test]
fn each_kind_of_question_is_put_and_the_device_is_then_trusted_and_connected() {
    let (desk, input, reader) = crate::grid::grid(|desk| desk.start_pairing_bluez());
    reader.activate("Quick settings");
    reader.activate("Bluetooth devices");
    reader.activate("Pair a device…");
    let (nearby, paired) = (
        reader.within("Devices nearby"),
        reader.within("Your devices"),
    );
    // Both adapters have found each of the six.
    eventually(|| reader.buttons("Devices nearby").len(), 1 + 6);
    let begin = |name: &str, words: &str| {
        wait_until("the last question to go", || !reader.shows("Pair with"));
        nearby.activate(name);
        reader.wait_for(&format!("Pair with {name}?"));
        reader.wait_for(words);
    };

    begin("Phone", "004217");
    assert_eq!(reader.focused(), "Cancel");
    input.press("Escape");
    wait_for_note(&desk, "RequestConfirmation refused");
    reader.wait_for("Phone was not paired.");
    begin("Phone", "004217");
    reader.activate("Pair");
    eventually(|| paired.description("Phone"), "Connected. Battery at 64%");
    assert!(
        desk.read("bluez")
            .ends_with("RequestConfirmation\nTrusted True\nConnect\n")
    );

    begin("Keyboard", "000073");
    desk.call_system("org.bluez", "/", "org.bluez.Test.Typed", &[]);
    paired.find("Keyboard");
    begin("Old keyboard", "9135");
    reader.activate("Cancel");
    wait_for_note(&desk, "CancelPairing");

    begin("Speaker", "often 0000");
    input.write("0000");
    input.press("Enter");
    wait_for_note(&desk, "RequestPinCode 0000");
    begin("Watch", "the code that it shows");
    input.write("12x");
    input.press("Enter");
    reader.wait_for("That cannot be the code.");
    input.press("BackSpace 3 Enter");
    wait_for_note(&desk, "RequestPasskey 123");
    begin("Pad", "only if it is your device");
    reader.activate("Pair");
    paired.find("Pad");

    reader.choose("Phone", "Disconnect");
    wait_for_note(&desk, "Disconnect");
    reader.choose("Phone", "Forget");
    reader.wait_for("Forget Phone?");
    reader.activate("Forget");
    wait_until("both adapters to forget it", || !reader.has("Phone"));
    assert!(!desk.read("bluez").contains("agent gone"));
    reader.open_page("Home");
    wait_for_note(&desk, "agent gone");
}

#[test]
fn a_gamepad_pairs_another() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    desk.skip_welcome();
    desk.start_pairing_bluez();
    let pad = desk.run_with_pad(&[]);
    desk.wait_until_alone(GRID);
    desk.spawn(&desk.doorsill_with(&["settings", "bluetooth"]));
    reader.find("Pad");
    eventually(|| reader.focused(), "Bluetooth");
    pad.press("Down Down Down Down");
    eventually(|| reader.focused(), "Pad");
    pad.press("Open");
    eventually(|| reader.focused(), "Cancel");
    pad.press("Right Open");
    wait_for_note(&desk, "Trusted True");
}

#[test]
fn a_gamepad_that_asks_first_is_trusted_once_it_is_allowed() {
    let (desk, _input, reader) = crate::grid::grid(|desk| desk.start_pairing_bluez());
    reader.activate("Settings");
    reader.open_page("Bluetooth");
    reader.find("Pad");
    desk.call_system("org.bluez", "/", "org.bluez.Test.Plugged", &[]);
    reader.wait_for("Pair with Pad?");
    assert!(!desk.read("bluez").contains("Trusted"));
    reader.activate("Pair");
    wait_for_note(&desk, "Trusted True");
    reader.within("Your devices").find("Pad");
}

#[test]
fn only_bluez_can_ask_only_that_question_is_answered_and_a_lock_ends_it() {
    let (desk, _input) = desk_with("");
    install_locker(&desk, "bolt");
    desk.start_pairing_bluez();
    desk.boot();
    wait_until("Bluetooth", || part(&desk, "bluetooth").is_object());
    ask(&desk, "Adjust", "('discover', {'on': <true>})").unwrap();
    let log = desk.read("bluez");
    let agent: Vec<_> = log.split_whitespace().collect();
    assert_eq!(agent[3], "KeyboardDisplay");
    let device = Some(bus::parse("(objectpath '/org/bluez/hci0/dev_0',)"));
    let method = "org.bluez.Agent1.RequestAuthorization";
    let refusal = bus::call(
        &bus::connect(desk.address("system")),
        agent[1],
        agent[2],
        method,
        device,
    );
    assert!(refusal.unwrap_err().to_string().contains("Rejected"));
    assert_eq!(part(&desk, "pairing"), Value::Null);

    let address = desk.address("session").to_owned();
    let pairing = std::thread::spawn(move || {
        let request = bus::parse("('pair', {'id': <'02:00:00:00:01:00'>})");
        bus::call_daemon(&bus::connect(&address), "Adjust", Some(request)).is_ok()
    });
    eventually(
        || part(&desk, "pairing"),
        json!({"number": 1, "name": "Phone", "kind": "compare", "code": "004217"}),
    );
    assert!(
        ask(
            &desk,
            "Adjust",
            "('answer', {'number': <0>, 'accept': <true>})"
        )
        .is_err()
    );
    desk.spawn(&desk.doorsill_with(&["lock"]));
    assert!(!pairing.join().unwrap());
    assert!(
        ask(
            &desk,
            "Adjust",
            "('answer', {'number': <1>, 'accept': <true>})"
        )
        .is_err()
    );
    assert_eq!(
        ask(&desk, "Adjust", "('discover', {'on': <true>})"),
        Err("SessionLocked".into())
    );
    assert_eq!(part(&desk, "bluetooth")["devices"], json!([]));
}

#[test]
fn a_soft_block_is_lifted_and_an_adapter_that_stays_blocked_spoils_nothing() {
    let (desk, _input) = desk_with("");
    desk.write("blocked", "");
    let blocked = desk.path("blocked");
    desk.script(
        "bin/rfkill",
        &format!(
            "[ \"$*\" = 'unblock bluetooth' ] && rm {}",
            blocked.display()
        ),
    );
    desk.start_pairing_bluez();
    desk.boot();
    eventually(|| part(&desk, "bluetooth")["on"].clone(), false);
    ask(&desk, "Adjust", "('bluetooth', {'on': <true>})").unwrap();
    assert_eq!(part(&desk, "bluetooth")["on"], true);
}
