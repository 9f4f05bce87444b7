//! The power key, and ending the session without losing work.

use crate::api::ask;
use crate::locking::is_blank;
use crate::roles::{configure, desk_with};
use crate::support::atspi::Reader;
use crate::support::input::Input;
use crate::support::logind::Logind;
use crate::support::*;

const STAYING: &str = "A window is still open";

fn session() -> (Desk, Input, Reader, Logind, u32) {
    let (mut desk, input) = desk_with("[session]\nauto_lock = false");
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, false);
    let daemon = desk.boot_with(&["--session"]);
    (desk, input, reader, logind, daemon)
}

fn titles(desk: &Desk) -> Vec<String> {
    desk.column(&["windows"], "title")
}

#[track_caller]
fn wait_for_prompt(desk: &Desk, reader: &Reader, focus: &str) {
    wait_until("the prompt to have the keyboard", || {
        let prompts = desk.windows_of("io.github.doorsill.Doorsill.Prompt");
        prompts.iter().any(|prompt| prompt["focused"] == true) && reader.has(focus)
    });
}

#[test]
fn a_window_that_stays_is_shown_and_the_user_cancels_goes_on_or_deals_with_it() {
    let (desk, input, reader, logind, daemon) = session();
    desk.spawn(&["foot", "--title=Shell", "sleep", "1000"]);
    let editor = desk.open_editor();
    eventually(|| titles(&desk).len(), 2);

    ask(&desk, "Power", "('power-off',)").unwrap();
    wait_for_prompt(&desk, &reader, "Power off anyway");
    wait_until("the red button to be on the screen", || {
        desk.count_pixels([0xc9, 0x28, 0x3e]) > 3000
    });
    assert!(reader.shows(STAYING) && reader.shows("Unsaved letter"));
    assert_eq!(
        (titles(&desk), desk.read("asked")),
        (vec!["Unsaved letter".into()], "close\n".into())
    );
    input.press("Escape");
    wait_until("the end to be called off", || {
        desk.ok(&["log"]).contains("PowerOff is called off")
    });

    ask(&desk, "Power", "('restart',)").unwrap();
    wait_for_prompt(&desk, &reader, "Restart anyway");
    assert!(!logind.service.was_called("Reboot"));
    reader.activate("Restart anyway");
    wait_until("the restart", || logind.service.was_called("Reboot"));
    assert!(!logind.service.was_called("PowerOff") && process::is_alive(editor));

    ask(&desk, "Power", "('log-out',)").unwrap();
    wait_for_prompt(&desk, &reader, "Log out anyway");
    input.press("Enter");
    eventually(|| desk.windows_of("editor")[0]["focused"].clone(), true);
    desk.write("saved", "");
    desk.tool(&["swaymsg", "kill"]);
    assert_eq!(desk.wait(editor), Some(0));
    assert_eq!(desk.wait(daemon), Some(0));
}

#[test]
fn windows_that_close_raise_no_question_and_a_crashed_prompt_cancels() {
    let (desk, _input, reader, logind, _) = session();
    let editor = desk.open_editor();
    ask(&desk, "Power", "('restart',)").unwrap();
    wait_for_prompt(&desk, &reader, "Restart anyway");
    process::signal(
        desk.processes("doorsill-ui prompt")[0],
        rustix::process::Signal::KILL,
    );
    wait_until("the end to be called off", || {
        desk.ok(&["log"]).contains("Restart is called off")
    });

    desk.write("saved", "");
    ask(&desk, "Power", "('power-off',)").unwrap();
    wait_until("the power to go off", || {
        logind.service.was_called("PowerOff")
    });
    assert_eq!(desk.wait(editor), Some(0));
    assert!(!logind.service.was_called("Reboot"));
}

#[test]
fn the_power_key_wakes_a_dark_screen_and_else_opens_the_menu_over_any_home() {
    let (desk, input, reader, logind, _) = session();
    wait_until("the key to be ours", || {
        logind.is_inhibited("handle-power-key")
    });
    desk.app("other", "X-Doorsill-Home=true\nExec=sleep 1000");
    desk.ok(&["set-home", "other"]);
    desk.wait_for_home("other.desktop");
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 1");
    eventually(|| is_blank(&desk), true);
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 0");
    desk.ok(&["roles"]);
    desk.ok(&["power-key"]);
    eventually(|| is_blank(&desk), false);
    ask(&desk, "PowerOptions", "()").unwrap();
    assert!(desk.processes("doorsill-ui prompt").is_empty());

    // Presses in quick succession are one.
    std::thread::sleep(std::time::Duration::from_millis(400));
    desk.ok(&["power-key"]);
    wait_for_prompt(&desk, &reader, "Power off");
    assert_eq!(titles(&desk), [""; 0]);
    input.press("Down Down Down Enter");
    reader.wait_for("Power off now?");
    input.press("Right Enter");
    wait_until("the power to go off", || {
        logind.service.was_called("PowerOff")
    });
    eventually(|| desk.processes("doorsill-ui prompt").len(), 0);
}
