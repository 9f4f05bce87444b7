//! The passcode in the welcome and the settings, and the choices that would lock a user out.

use super::*;

fn fill_in(session: &Session, lines: [&str; 3]) {
    session.reader.activate("Set a passcode…");
    eventually(|| session.reader.focused(), "Your account's password");
    lines.iter().for_each(|line| session.enter(line));
}

#[test]
fn the_welcome_sets_a_passcode_and_the_settings_remove_it() {
    let session = Session::on("sway");
    let Session {
        desk,
        reader,
        input,
    } = &session;
    desk.ok(&["enable", WELCOME]);
    desk.wait_for_home(WELCOME);
    wait_until("the welcome to have the keyboard", || {
        input.press("Tab");
        reader.focused() == "Set a passcode…"
    });
    fill_in(&session, ["wrong", "2580", "2581"]);
    reader.wait_for("The two passcodes differ.");
    for line in [PASSCODE, PASSCODE] {
        session.enter(line);
    }
    reader.wait_for("The password is wrong.");
    input.write("sxcrt");
    input.press("Left e Left Left Left BackSpace e");
    wait_until("six characters", || {
        reader.text("Your account's password").chars().count() == 6
    });
    assert_ne!(reader.text("Your account's password"), "secret");
    desk.tool(&["grim", "/mnt/results/lock-set-passcode.png"]);
    input.press("Enter");
    reader.wait_for("The passcode is set");
    reader.activate("Get started");
    desk.wait_for_home(GRID);
    session.lock();
    session.unlock_with(PASSCODE);

    desk.spawn(&desk.doorsill_with(&["settings", "power"]));
    reader.activate("Remove the passcode…");
    eventually(|| reader.focused(), "Your account's password");
    session.enter("secret");
    reader.find("Set a passcode…");
    assert!(desk.cli(&["doctor"]).out.contains("no passcode is set"));
}

#[test]
fn a_tablet_cannot_choose_a_lock_that_needs_a_keyboard() {
    let (mut desk, reader) = prepare();
    desk.ok(&["set-role", "locker", "doorsill-swaylock"]);
    let touch = desk.start_compositor_with("touch", &["doorsill-session", "sway"]);
    desk.wait_for_home(GRID);
    touch.tap(reader.centre("Settings"));
    reader.open_page("Lock and power");
    reader.wait_for("Other projects' lock screens need a keyboard");
    let is_offered = |row: &str, choice: &str| {
        reader.activate(row);
        let is_enabled = reader.within(row).is_enabled(choice);
        touch.tap((5, 400));
        wait_until("the menu to close", || !reader.within(row).has(choice));
        is_enabled
    };
    let offered = || {
        let [ours, sway, gtk] =
            ["Doorsill", "swaylock", "gtklock"].map(|name| is_offered("Lock screen", name));
        let always = is_offered("Lock when idle, and before sleep", "Always");
        assert_eq!(reader.is_enabled("Begin locked"), always);
        [always, ours, sway, gtk]
    };
    assert_eq!(offered(), [false, true, true, false]);
    reader.choose("Lock screen", "Doorsill");
    eventually(|| reader.description("Lock screen"), "Doorsill");
    assert_eq!(offered(), [true, true, false, false]);
    eventually(|| desk.filling("locker"), "doorsill-lock.desktop idle");
}
