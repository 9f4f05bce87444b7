//! The session's parts, killed at random under a real lock and a real background layer.

use rustix::process::Signal;

use crate::desk;
use crate::desktop::ICON;
use crate::locking::use_stand_in_logind;
use crate::support::logind::Logind;
use crate::support::*;

const LOCK: [u8; 3] = [1, 2, 3];
/// Words from the command line of each. The last two are killed only under the lock.
const VICTIMS: [&str; 9] = [
    "doorsill-ui home",
    "doorsill-ui shade",
    "mako",
    "tea-widget",
    "agent",
    "dbusmock",
    "mpv",
    "swaylock",
    "doorsill run",
];

fn kill_at_random(rounds: usize) {
    let mut random = seeded();
    let mut desk = desk();
    desk.use_private_session_bus();
    let logind = use_stand_in_logind(&mut desk);
    let _input = desk.start_sway((1280, 720), |_| ());
    desk.app(
        "alpha",
        &format!("Icon={}", desk.icon("icon.svg", ICON).display()),
    );
    // With a configuration of its own it gets no wallpaper, so any picture means an open screen.
    desk.write("config/swaylock/config", "color=010203\n");
    for other in [
        "doorsill-lock",
        "doorsill-gtklock",
        "doorsill-notifications",
    ] {
        desk.ok(&["disable", other]);
    }
    desk.role("polkit", "agent", "", "sleep 1000");
    desk.script(
        "bin/tea-widget",
        "while echo '{\"text\": \"Hot\"}'; do sleep 0.3; done",
    );
    desk.app("tea", "Exec=tea-widget\nX-Doorsill-Widget=2x1");
    for id in ["tea", "doorsill-playing"] {
        desk.ok(&["widget", "add", id]);
    }
    let mut daemon = desk.boot_with(&["--session"]);
    wait_until("the grid", || desk.count_pixels(ICON) > 0);
    let mut is_locked = false;
    for round in 0..rounds {
        if desk.processes("dbusmock").is_empty() {
            desk.start_upower(50);
        }
        if desk.processes("mpv").is_empty() {
            desk.start_mpv(&["Tone"]);
        }
        if random.below(4) == 0 {
            is_locked = !is_locked;
            set_locked(&desk, &logind, is_locked);
        }
        let victim = VICTIMS[random.below(VICTIMS.len() - if is_locked { 0 } else { 2 })];
        desk.processes(victim)
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::KILL));
        if victim == "doorsill run" {
            desk.wait(daemon);
            daemon = desk.run(&["--session"]);
        }
        for _ in 0..=random.below(6) {
            assert_eq!(
                desk.shows_a_picture(&[]),
                !is_locked,
                "round {round}, after {victim}"
            );
        }
        wait_until("the daemon", || desk.status()["screen_locked"] == is_locked);
    }
    if is_locked {
        set_locked(&desk, &logind, false);
    }
    wait_until("every part to be back, once", || {
        desk.ok(&["retry"]);
        let copies = ["doorsill-ui shade", "mako", "tea-widget", "bin/agent"]
            .map(|words| desk.processes(words).len());
        copies == [1; 4] && desk.count_pixels(ICON) > 0
    });
}

fn set_locked(desk: &Desk, logind: &Logind, is_locked: bool) {
    if is_locked {
        desk.ok(&["lock"]);
    }
    wait_until("the locker", || desk.count_pixels(LOCK) > 500_000);
    if !is_locked {
        wait_until("the unlock", || {
            // A daemon that has only just started may not be listening yet.
            let is_open = desk.status()["screen_locked"] == false;
            if !is_open {
                logind.signal("Unlock");
            }
            is_open && desk.shows_a_picture(&[])
        });
    }
}

#[test]
fn no_kill_leaves_the_screen_bare_or_unlocked() {
    kill_at_random(40);
}

#[test]
#[ignore = "build-aux/test-long runs it"]
fn nor_do_hundreds() {
    kill_at_random(400);
}
