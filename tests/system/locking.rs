//! Real lockers, a real film and monitors that can be switched off, on a compositor with a session
//! lock.

use std::time::Duration;

use rustix::process::Signal;

use crate::desk;
use crate::desktop::launch_by_typing;
use crate::support::input::Input;
use crate::support::logind::Logind;
use crate::support::*;

const LOCK: [u8; 3] = [1, 2, 3];
const SWAYLOCK: &str = "exec swaylock --color 010203";

pub fn configure(desk: &Desk, settings: &str) {
    let text = format!(
        "[policy]\ndeny = ['*mako', '*polkit*']\n[launch]\nautostart = false\n[session]\n{settings}"
    );
    desk.write("config/doorsill/config.toml", text);
}

pub fn on_each_compositor(test: impl Fn(&mut Desk, &Input)) {
    for compositor in ["sway", "labwc"] {
        eprintln!("on {compositor}");
        let mut desk = desk();
        let input = match compositor {
            "sway" => desk.start_sway((1280, 720), |_| ()),
            _ => desk.start_compositor(desk.command(&[compositor]), (1280, 720)),
        };
        desk.app("alpha", "");
        test(&mut desk, &input);
    }
}

fn play_film(desk: &Desk) -> u32 {
    let mpv = "exec mpv --no-config --really-quiet --vo=wlshm av://lavfi:testsrc";
    let film = desk.spawn(&["sh", "-c", mpv]);
    eventually(|| desk.column(&["windows"], "title").len(), 1);
    film
}

pub fn use_stand_in_logind(desk: &mut Desk) -> Logind {
    let address = format!("unix:path={}", desk.path("run/system").display());
    desk.set("DBUS_SYSTEM_BUS_ADDRESS", &address);
    desk.start_bus("system");
    Logind::start(desk, false)
}

#[test]
fn sleep_waits_for_a_slow_locker_that_says_nothing_and_unlock_ends_one_that_does_not_listen() {
    on_each_compositor(|desk, input| {
        let logind = use_stand_in_logind(desk);
        configure(desk, "auto_lock = true");
        let body = format!("until [ -e go ]; do sleep 0.02; done; {SWAYLOCK}");
        desk.role("locker", "slow", "", &body);
        desk.boot_with(&["--session"]);
        wait_until("the inhibitor", || logind.is_sleep_delayed());
        logind.prepare_for_sleep(true);
        desk.fails(&["lock"], 1, "not locked yet");
        assert!(logind.is_sleep_delayed() && desk.count_pixels(LOCK) == 0);
        desk.write("go", "");
        wait_until("sleep to go ahead", || !logind.is_sleep_delayed());
        assert!(desk.count_pixels(LOCK) > 500_000);

        logind.prepare_for_sleep(false);
        for pid in desk.processes("swaylock") {
            process::signal(pid, Signal::STOP);
        }
        logind.signal("Unlock");
        eventually(|| desk.status()["screen_locked"].as_bool(), Some(false));
        launch_by_typing(desk, input, "alpha");
    });
}

#[test]
fn gtklock_takes_over_from_a_failing_swaylock_with_our_wallpaper_and_the_password() {
    on_each_compositor(|desk, input| {
        configure(desk, "");
        desk.use_private_session_bus();
        desk.ok(&["disable", "doorsill-lock"]);
        desk.script("bin/swaylock", "exit 1");
        desk.boot_with(&["--session"]);
        desk.ok(&["lock"]);
        assert_eq!(desk.filling("locker"), "doorsill-gtklock.desktop running");
        wait_until("the wallpaper", || desk.shows_a_picture(&[]));
        input.write("secret");
        input.press("Enter");
        wait_until("the unlock", || !crate::hint(desk));
        launch_by_typing(desk, input, "alpha");
    });
}

#[test]
fn a_film_keeps_the_monitor_on_and_no_end_of_the_daemon_leaves_it_off() {
    on_each_compositor(|desk, input| {
        let go_dark = || {
            configure(desk, "auto_lock = false\nblank_after = 1");
            eventually(|| desk.is_monitor_on(), false);
            configure(desk, "blank_after = 0");
            desk.ok(&["roles"]);
        };
        configure(desk, "");
        let daemon = desk.boot_with(&["--session"]);
        let film = play_film(desk);
        configure(desk, "auto_lock = false\nblank_after = 1");
        desk.ok(&["roles"]);
        // Each wait outlasts `blank_after`.
        for _ in 0..2 {
            desk.wait_until_at_rest();
            assert!(desk.is_monitor_on());
        }
        desk.stop(film);
        go_dark();
        input.move_to((5, 5));
        eventually(|| desk.is_monitor_on(), true);

        go_dark();
        process::signal(daemon, Signal::KILL);
        let daemon = desk.run(&["--session"]);
        eventually(|| desk.is_monitor_on(), true);
        go_dark();
        desk.stop(daemon);
        eventually(|| desk.is_monitor_on(), true);
    });
}

#[test]
fn a_film_behind_the_lock_does_not_keep_the_monitor_on_and_a_key_still_wakes_it() {
    on_each_compositor(|desk, input| {
        configure(desk, "");
        desk.boot_with(&["--session"]);
        play_film(desk);
        for locker in ["doorsill-lock", "doorsill-swaylock"] {
            desk.ok(&["set-role", "locker", locker]);
            desk.ok(&["lock"]);
            configure(desk, "blank_after = 3");
            eventually(|| desk.is_monitor_on(), false);
            wait_until("a key to wake it", || {
                input.press("Escape");
                desk.is_monitor_on()
            });
            input.write("secret");
            input.press("Enter");
            wait_until("the unlock", || !crate::hint(desk));
            configure(desk, "");
        }
    });
}

#[test]
fn a_swaylock_in_the_background_asks_once_for_the_password_and_its_crash_opens_nothing() {
    on_each_compositor(|desk, input| {
        configure(desk, "");
        desk.boot_with(&["--session"]);
        for ending in ["--daemonize", "&", "--daemonize; sleep 2"] {
            eprintln!("swaylock {ending}");
            desk.role(
                "locker",
                "forks",
                // A changed entry has its failures forgiven.
                &format!("Comment={ending}"),
                &format!("swaylock --color 010203 {ending}"),
            );
            desk.ok(&["roles"]);
            let before = desk.records().len();
            desk.ok(&["lock"]);
            wait_until("the script to end", || {
                desk.processes("bin/forks").is_empty()
            });
            for pid in desk.processes("swaylock") {
                process::signal(pid, Signal::KILL);
            }
            eventually(|| desk.records().len(), before + 2);
            desk.ok(&["lock"]);
            assert!(desk.count_pixels(LOCK) > 500_000);
            assert_eq!(
                desk.ok(&["log"]).matches("screen is unlocked").count(),
                before / 2
            );
            input.write("secret");
            input.press("Enter");
            wait_until("the unlock", || !crate::hint(desk));
            assert_eq!(desk.records().len(), before + 2);
        }
        launch_by_typing(desk, input, "alpha");
    });
}

#[test]
fn a_monitor_that_is_replugged_neither_brings_a_lock_up_nor_opens_one() {
    let mut desk = desk();
    let _input = desk.start_sway((1280, 720), |_| ());
    configure(&desk, "");
    let waits = "until [ -e go ]; do sleep 0.05; done; swaylock --color 010203 --daemonize";
    desk.role("locker", "slow", "", waits);
    desk.skip_welcome();
    desk.boot_with(&["--session"]);
    let count = |words: &str| desk.ok(&["log"]).matches(words).count();
    let outputs = || desk.status()["outputs"].as_array().unwrap().clone();
    let replug = || {
        desk.tool(&[
            "swaymsg",
            "output",
            outputs()[0].as_str().unwrap(),
            "unplug",
        ]);
        eventually(|| outputs().len(), 0);
        desk.tool(&["swaymsg", "create_output"]);
        eventually(|| outputs().len(), 1);
    };
    let command = desk.spawn(&desk.doorsill_with(&["lock"]));
    eventually(|| desk.records(), ["slow"]);
    replug();
    assert_eq!((desk.wait(command), count("lock-up")), (Some(1), 0));

    desk.write("go", "");
    eventually(|| count("lock-up"), 1);
    wait_until("the script to end", || {
        desk.processes("bin/slow").is_empty()
    });
    replug();
    for pid in desk.processes("swaylock") {
        process::signal(pid, Signal::KILL);
    }
    eventually(|| count("lock-up"), 2);
    assert_eq!(count("screen is unlocked"), 0);
}

#[test]
fn outside_a_session_a_lock_by_another_program_draws_no_complaint() {
    on_each_compositor(|desk, _input| {
        let logind = use_stand_in_logind(desk);
        desk.boot();
        let lock = || {
            let call = format!("{}.Power", bus::NAME);
            desk.tool(&[
                "gdbus",
                "call",
                "-e",
                "-d",
                bus::NAME,
                "-o",
                "/io/github/doorsill/Doorsill",
                "-m",
                &call,
                "lock",
            ]);
        };
        let complaints = || desk.ok(&["log"]).matches("Nothing locked").count();
        lock();
        eventually(complaints, 1);
        lock();
        desk.spawn(&["sh", "-c", SWAYLOCK]);
        std::thread::sleep(Duration::from_secs(4));
        assert!(logind.service.was_called("Lock") && complaints() == 1);
    });
}
