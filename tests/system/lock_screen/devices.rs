//! Each kind of device opens the lock: with the passcode, and with the password.

use super::*;
use crate::support::devices::Device;
use crate::support::input::{LEFT, Point};

/// The first page of the letter keys.
const ROWS: [&str; 3] = ["qwertyuiop", "asdfghjkl", "zxcvbnm"];

fn row_and_place(letter: char) -> (usize, usize) {
    let find = |(row, keys): (usize, &&str)| Some((row, keys.find(letter)?));
    ROWS.iter().enumerate().find_map(find).unwrap()
}

/// A screen reader is told only where the letters are as a whole.
fn letter_key(reader: &Reader, letter: char) -> Point {
    let (left, top, width, height) = reader.area("On-screen keyboard");
    let (row, place) = row_and_place(letter);
    let across = width * (2 * place as i32 + 1) / (2 * ROWS[row].len() as i32);
    (left + across, top + height * (2 * row as i32 + 1) / 8)
}

/// Unlocks twice, with whatever can press a place on the screen.
fn unlock_by_pressing(desk: &Desk, reader: &Reader, press: impl Fn(Point)) {
    let bring_up_numbers = || {
        reader.wait_for("or press a key");
        press((20, 400));
        reader.find("Cancel");
        if reader.has("Number pad") {
            press(reader.centre("Number pad"));
        }
    };
    bring_up_numbers();
    for name in ["9", "Erase", "2", "5", "8", "0", "Unlock"] {
        press(reader.centre(name));
    }
    wait_for_unlock(desk);

    desk.ok(&["lock"]);
    bring_up_numbers();
    press(reader.centre("Letter keys"));
    "secret"
        .chars()
        .for_each(|letter| press(letter_key(reader, letter)));
    press(reader.centre("Unlock"));
    wait_for_unlock(desk);
}

/// A session with this one device, which has locked by itself and been woken again.
fn left_alone(compositor: &str, name: &str, wake: impl Fn(&Device)) -> (Desk, Reader, Device) {
    eprintln!("{name}, on {compositor}");
    let (mut desk, reader) = prepare();
    set_passcode(&desk);
    let device = desk.start_compositor_with(name, &["doorsill-session", compositor]);
    desk.wait_for_home(GRID);
    configure(&desk, "blank_after = 1");
    wait_until("the lock and the dark", || {
        desk.ok(&["log"]).contains("the monitors go off")
    });
    assert!(is_locked(&desk));
    configure(&desk, "blank_after = 0");
    desk.ok(&["roles"]);
    wait_until("the device to wake it", || {
        wake(&device);
        desk.ok(&["log"]).contains("the monitors go on")
    });
    (desk, reader, device)
}

#[test]
fn a_keyboard_opens_it_and_so_does_a_mouse_alone() {
    for compositor in COMPOSITORS {
        let (session, ()) = Session::prepared(compositor, |desk| set_passcode(desk));
        let Session {
            desk,
            reader,
            input,
        } = &session;
        for secret in ["secret", PASSCODE] {
            session.lock();
            session.unlock_with(secret);
        }
        session.lock();
        input.write("oops");
        input.press("Ctrl+u x Escape");
        input.write("secrex");
        input.press("BackSpace Left");
        session.unlock_with("t");

        session.lock();
        unlock_by_pressing(desk, reader, |place| input.click(LEFT, place));
    }
}

#[test]
fn a_tablet_locks_by_itself_and_a_finger_opens_it() {
    for compositor in COMPOSITORS {
        let (desk, reader, touch) = left_alone(compositor, "touch", |touch| touch.tap((20, 400)));
        touch.tap(reader.centre("Cancel"));
        unlock_by_pressing(&desk, &reader, |place| touch.tap(place));
    }
}

/// The arrows that lead from one letter to the next, and press it.
fn way_through(word: &str) -> String {
    let (mut row, mut place, mut way) = (0, 0, String::new());
    for (to_row, to_place) in word.chars().map(row_and_place) {
        // The first key of a row lies beneath the first key of the row above.
        if row != to_row {
            way += &"Left ".repeat(std::mem::take(&mut place));
        }
        way += &if to_row > row { "Down " } else { "Up " }.repeat(to_row.abs_diff(row));
        way += &if to_place > place { "Right " } else { "Left " }.repeat(to_place.abs_diff(place));
        way += "Open ";
        (row, place) = (to_row, to_place);
    }
    // From the first key of any row, down to Shift, and round to Done.
    way + &"Left ".repeat(place) + &"Down ".repeat(3 - row) + "Left Open"
}

#[test]
fn a_television_locks_by_itself_and_a_remote_or_a_gamepad_opens_it() {
    for (compositor, (name, prefix)) in COMPOSITORS.into_iter().flat_map(|compositor| {
        [("remote", "Remote"), ("pad", "")].map(|device| (compositor, device))
    }) {
        let press = |device: &Device, way: &str| {
            way.split_whitespace()
                .for_each(|button| device.press(&format!("{prefix}{button}")));
        };
        let (desk, reader, device) = left_alone(compositor, name, |device| press(device, "PageOn"));
        let bring_up_numbers = || {
            // A gamepad is heard only once the daemon has reached the lock screen.
            wait_until("the number pad", || {
                press(&device, "PageOn");
                reader.shows("press the two arrows")
            })
        };
        bring_up_numbers();
        // 9, which is erased again, and then 2, 5, 8 and 0.
        press(
            &device,
            "Down Right Back Up Up Left Right Down Down Up Down Open",
        );
        wait_for_unlock(&desk);

        desk.ok(&["lock"]);
        bring_up_numbers();
        press(&device, "Open");
        eventually(|| reader.focused(), "Letter keys");
        press(&device, &format!("Open {}", way_through("secret")));
        wait_for_unlock(&desk);
        assert_eq!(desk.json(&["tasks"]).as_array().unwrap().len(), 0);
    }
}

#[test]
fn caps_lock_and_the_layout_are_shown_and_dead_keys_work() {
    let session = Session::on("sway");
    let Session {
        desk,
        reader,
        input,
    } = &session;
    secrets::use_pam(desk, "auth required @ask Password: zé");
    input.use_symbols("pc+us+de:2+inet(evdev)");
    session.lock();
    input.set_caps_lock(true);
    input.press("a");
    reader.wait_for("Caps Lock is on.");
    input.set_caps_lock(false);
    wait_until("the warning to go", || !reader.shows("Caps Lock"));
    input.click(LEFT, reader.centre("Keyboard layout: English (US)"));
    reader.find("Keyboard layout: German");
    for name in ["English (US)", "German"] {
        input.set_key("Super", true);
        input.write(" ");
        input.set_key("Super", false);
        reader.find(&format!("Keyboard layout: {name}"));
    }
    input.press("BackSpace");
    // On a German keyboard these keys are z, the acute accent and e. Backspace takes back only the accent.
    input.write("y=");
    input.press("BackSpace");
    session.unlock_with("=e");
}

#[test]
fn a_finger_can_type_whatever_the_systems_layouts_can() {
    let (mut desk, reader) = prepare();
    desk.set("XKB_DEFAULT_LAYOUT", "us,ru");
    secrets::use_pam(&desk, "auth required @ask Password: №Й");
    let touch = desk.start_compositor_with("touch", &["doorsill-session", "sway"]);
    desk.wait_for_home(GRID);
    desk.ok(&["lock"]);
    reader.wait_for("or press a key");
    // The second tap of the two lands where a key then is, and must not type.
    (0..2).for_each(|_| touch.tap((640, 560)));
    let (left, top, width, height) = reader.area("On-screen keyboard");
    let key = |row: i32, (place, count): (i32, i32)| {
        touch.tap((
            left + width * (2 * place + 1) / (2 * count),
            top + height * (2 * row + 1) / 8,
        ));
    };
    // The layouts' own characters follow five other pages.
    (0..5).for_each(|_| key(3, (1, 5)));
    key(0, (0, 12));
    key(3, (0, 5));
    key(0, (1, 12));
    key(3, (4, 5));
    wait_for_unlock(&desk);
}
