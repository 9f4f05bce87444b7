//! What the home opens beside a floating window, and what a dark screen or a missing keyboard must
//! not break.

use rustix::process::Signal;

use crate::desk;
use crate::desktop::launch_by_typing;
use crate::locking::{configure, on_each_compositor};
use crate::support::input::LEFT;
use crate::support::*;

const WINDOW: [u8; 3] = [0, 0xfa, 0xfa];

#[test]
fn what_the_home_opens_comes_before_a_floating_window_which_returns_afterwards() {
    on_each_compositor(|desk, input| {
        desk.use_private_session_bus();
        let reader = desk.start_reader();
        desk.boot();
        let floating = "exec foot -w 900x420 -o colors.background=00fafa sleep 1000";
        desk.spawn(&["sh", "-c", floating]);
        let is_window_seen = || desk.count_pixels(WINDOW) > 200_000;
        wait_until("the window", is_window_seen);
        if desk.env.contains_key("SWAYSOCK") {
            desk.tool(&[
                "swaymsg",
                "floating enable, resize set 900 420, move position center",
            ]);
            wait_until("it to float", || desk.count_pixels(WINDOW) < 500_000);
        }
        for (button, words) in [
            ("Settings", "Wallpaper"),
            ("Open windows", "foot"),
            ("Power", "Log out"),
        ] {
            eprintln!("{button}");
            input.click(LEFT, reader.centre(button));
            reader.wait_for(words);
            eventually(|| desk.count_pixels(WINDOW), 0);
            if button == "Power" {
                reader.activate("Log out");
                reader.wait_for("Log out now?");
                desk.tool(&["grim", "/mnt/results/in-front.png"]);
                assert_eq!(desk.count_pixels(WINDOW), 0);
            }
            input.press("Escape");
            wait_until("the window to return", is_window_seen);
        }
    });
}

#[test]
fn a_card_has_its_windows_picture_and_dialog_but_nothing_of_another_programs_lock() {
    on_each_compositor(|desk, _| {
        desk.use_private_session_bus();
        let reader = desk.start_reader();
        desk.boot();
        desk.open_painted(WINDOW);
        desk.ok(&["home"]);
        eventually(|| desk.count_pixels(WINDOW), 0);
        desk.ok(&["home", "--toggle"]);
        wait_until("the window", || desk.count_pixels(WINDOW) > 200_000);

        let locker = desk.spawn(&["swaylock", "-c", "fa00fa"]);
        wait_until("the lock", || desk.count_pixels([0xfa, 0, 0xfa]) > 800_000);
        desk.wait_until_at_rest();
        desk.ok(&["home"]);
        desk.wait_until_at_rest();
        process::signal(locker, Signal::USR1);
        desk.wait(locker);

        let script = desk.write("asking.py", include_str!("../support/asking.py"));
        desk.spawn(&["/usr/bin/python3", script.to_str().unwrap()]);
        reader.wait_for("Keep the changes?");
        desk.wait_until_at_rest();
        assert_eq!(desk.column(&["windows"], "title"), ["Letter", "#00fafa"]);
        desk.ok(&["recents"]);
        wait_until("the picture", || desk.has_card(WINDOW));
        assert_eq!(desk.count_pixels([0xfa, 0, 0xfa]), 0);
    });
}

#[test]
fn a_fullscreen_window_has_its_picture_too() {
    on_each_compositor(|desk, _| {
        desk.boot();
        let film = "exec foot --fullscreen -o colors.background=00fafa sleep 1000";
        desk.spawn(&["sh", "-c", film]);
        wait_until("the window", || desk.count_pixels(WINDOW) > 800_000);
        desk.wait_until_at_rest();
        desk.ok(&["recents"]);
        wait_until("the picture", || desk.has_card(WINDOW));
    });
}

#[test]
fn the_click_that_wakes_a_dark_screen_does_nothing_else() {
    on_each_compositor(|desk, input| {
        desk.use_private_session_bus();
        let reader = desk.start_reader();
        desk.app("beta", "");
        configure(desk, "");
        desk.boot_with(&["--session"]);
        input.move_to(reader.centre("alpha"));
        configure(desk, "auto_lock = false\nblank_after = 1");
        eventually(|| desk.is_monitor_on(), false);
        configure(desk, "blank_after = 0");
        desk.ok(&["roles"]);
        input.set_button(LEFT, true);
        input.set_button(LEFT, false);
        eventually(|| desk.is_monitor_on(), true);
        wait_until("a later click to count", || {
            input.click(LEFT, reader.centre("beta"));
            !desk.records().is_empty()
        });
        assert!(desk.records().iter().all(|started| started == "beta"));
        launch_by_typing(desk, input, "alpha");
    });
}

#[test]
fn on_a_tablet_the_power_key_blanks_and_a_tap_only_wakes() {
    for compositor in ["sway", "labwc"] {
        let mut desk = desk();
        desk.use_private_session_bus();
        let reader = desk.start_reader();
        desk.app("alpha", "");
        desk.app("beta", "");
        configure(&desk, "auto_lock = false");
        let finger = desk.start_compositor_with("touch", &["doorsill-session", compositor]);
        if compositor == "sway" {
            let socket = desk.wait_for_socket("sway-ipc");
            desk.set("SWAYSOCK", socket.to_str().unwrap());
        }
        desk.wait_for_home(GRID);
        let alpha = reader.centre("alpha");
        desk.ok(&["power-key"]);
        eventually(|| desk.is_monitor_on(), false);
        finger.tap(alpha);
        eventually(|| desk.is_monitor_on(), true);
        wait_until("a later tap to count", || {
            finger.tap(reader.centre("beta"));
            !desk.records().is_empty()
        });
        assert!(desk.records().iter().all(|started| started == "beta"));
    }
}

#[test]
fn with_no_keyboard_a_pad_leaves_the_file_chooser_and_goes_on_working() {
    for compositor in ["sway", "labwc"] {
        let mut desk = desk();
        desk.use_private_session_bus();
        let reader = desk.start_reader();
        desk.app("alpha", "");
        configure(&desk, "");
        let pad = desk.start_compositor_with("pad", &["doorsill-session", compositor]);
        desk.wait_for_home(GRID);
        wait_until("the gamepad to be opened", || desk.pads_open() == 1);
        reader.activate("Settings");
        reader.activate("Choose a picture…");
        reader.wait_for("Cancel");
        wait_until("Back to close the file chooser", || {
            pad.press("Back");
            !reader.shows("Cancel")
        });
        wait_until("the pad to start an app", || {
            pad.press("Back Back Down Open");
            !desk.records().is_empty()
        });
    }
}
