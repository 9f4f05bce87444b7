//! The lock, idleness and sleep, with a scripted locker and the stand-in logind.

use std::os::unix::net::UnixDatagram;

use rustix::process::Signal;
use serde_json::json;

use crate::api::ask;
use crate::roles::{PROTOCOL_TRACE, configure, desk_with};
use crate::support::input::Input;
use crate::support::logind::Logind;
use crate::support::*;

pub const SCREEN_SAVER: &str = "org.freedesktop.ScreenSaver";

/// It is up when the test says so, and unlocks on SIGUSR1 as swaylock does.
pub fn install_locker(desk: &Desk, id: &str) {
    let body = r#"trap 'exit 0' USR1; echo "$$ $NOTIFY_SOCKET" >draft; mv draft locker; while :; do sleep 0.02; done"#;
    desk.role("locker", id, "X-Doorsill-Ready=notify", body);
}

pub fn session(config: &str) -> (Desk, Input, Logind, u32) {
    let (desk, input) = desk_with(config);
    install_locker(&desk, "lock");
    let logind = Logind::start(&desk, false);
    let daemon = desk.boot_with(&["--session"]);
    wait_until("the inhibitor", || logind.is_sleep_delayed());
    (desk, input, logind, daemon)
}

pub struct Locker {
    pub pid: u32,
    socket: String,
}

impl Locker {
    #[track_caller]
    pub fn next(desk: &Desk) -> Self {
        let line = wait_for("a locker", || {
            Some(desk.read("locker")).filter(|line| !line.is_empty())
        });
        std::fs::remove_file(desk.path("locker")).unwrap();
        let (pid, socket) = line.trim().split_once(' ').unwrap();
        Self {
            pid: pid.parse().unwrap(),
            socket: socket.into(),
        }
    }

    pub fn come_up(self) -> Self {
        UnixDatagram::unbound()
            .unwrap()
            .send_to(b"READY=1", &self.socket)
            .unwrap();
        self
    }

    /// Comes up, and then ends as it does after the password.
    #[track_caller]
    pub fn unlock(self, desk: &Desk) {
        // Nothing listens any more if it is up already.
        let _ = UnixDatagram::unbound()
            .unwrap()
            .send_to(b"READY=1", &self.socket);
        desk.ok(&["lock"]);
        self.end(Signal::USR1);
    }

    pub fn end(&self, signal: Signal) {
        process::signal(self.pid, signal);
        wait_until("the locker to end", || !process::is_alive(self.pid));
    }
}

/// The requests to switch a monitor that the compositor has received: true for off. The headless
/// monitors of sway 1.7 stay lit whatever is asked, so only the system tests can look at those.
fn power_requests(desk: &Desk) -> Vec<bool> {
    let trace = desk.read(PROTOCOL_TRACE);
    let requests = trace
        .lines()
        .filter(|line| line.contains("zwlr_output_power_v1"));
    requests
        .filter_map(|line| line.split_once(".set_mode("))
        .map(|(_, mode)| mode == "0)")
        .collect()
}

pub fn is_blank(desk: &Desk) -> bool {
    power_requests(desk).last() == Some(&true)
}

pub fn times_blanked(desk: &Desk) -> usize {
    power_requests(desk)
        .into_iter()
        .filter(|&is_off| is_off)
        .count()
}

/// Repeats `action` until the compositor has counted this many idle seconds, and the daemon has
/// then answered a call.
pub fn while_idle_for(desk: &Desk, seconds: u32, action: impl Fn()) {
    let clock = desk.spawn(&["swayidle", "timeout", &seconds.to_string(), "touch idle"]);
    wait_until("the compositor's idle count", || {
        action();
        std::fs::remove_file(desk.path("idle")).is_ok()
    });
    desk.stop(clock);
    desk.ok(&["roles"]);
}

#[track_caller]
pub fn expect_locked(desk: &Desk, logind: &Logind, locked: bool) {
    eventually(
        || (desk.status()["screen_locked"].as_bool(), logind.hint()),
        (Some(locked), locked),
    );
}

#[test]
fn lock_needs_a_locker_returns_once_it_is_up_and_keeps_the_hint() {
    let (desk, _input) = desk_with("");
    let logind = Logind::start(&desk, false);
    desk.app("alpha", "");
    desk.fails(&["lock"], 5, "no daemon");
    desk.boot();
    desk.fails(&["lock"], 1, "Install swaylock");
    assert!(!logind.service.was_called("SetLockedHint") && !logind.service.was_called("Inhibit"));

    install_locker(&desk, "lock");
    let command = desk.spawn(&desk.doorsill_with(&["lock"]));
    let locker = Locker::next(&desk).come_up();
    assert_eq!(desk.wait(command), Some(0));
    expect_locked(&desk, &logind, true);
    desk.ok(&["lock"]);
    desk.ok(&["launch", "--wait", "alpha"]);
    assert_eq!(desk.status()["phase"], "unlocked");
    locker.end(Signal::USR1);
    expect_locked(&desk, &logind, false);
    assert_eq!(desk.records(), ["lock", "alpha"]);
}

#[test]
fn a_locker_that_dies_is_replaced_and_the_last_is_never_given_up() {
    let (desk, _input, logind, _) = session("");
    desk.role("locker", "broken", "X-Doorsill-Priority=1", "exit 1");
    desk.ok(&["roles"]);
    logind.signal("Lock");
    for _ in 0..4 {
        let locker = Locker::next(&desk).come_up();
        expect_locked(&desk, &logind, true);
        locker.end(Signal::KILL);
    }
    assert_eq!(desk.records()[..4], ["broken", "broken", "broken", "lock"]);
    let locker = Locker::next(&desk);
    for id in ["lock", "broken"] {
        std::fs::remove_file(desk.path(&format!("sys1/applications/{id}.desktop"))).unwrap();
    }
    desk.ok(&["roles"]);
    locker.end(Signal::KILL);
    let locker = Locker::next(&desk);
    assert!(!logind.service.was_called("SetLockedHint(false"));
    locker.unlock(&desk);
    expect_locked(&desk, &logind, false);
}

#[test]
fn a_locker_that_never_works_makes_lock_fail() {
    let (desk, _input) = desk_with("");
    desk.role("locker", "broken", "", "exit 7");
    desk.boot();
    desk.fails(&["lock"], 1, "\"broken\" failed: it exited with status 7");
    assert_eq!(desk.status()["screen_locked"], false);
}

#[test]
fn a_daemon_that_dies_never_unlocks_and_its_successor_learns_what_happened() {
    let (desk, _input, logind, mut daemon) = session("");
    let mut restart = |meanwhile: &dyn Fn()| {
        process::signal(daemon, Signal::KILL);
        desk.wait(daemon);
        meanwhile();
        daemon = desk.run(&["--session"]);
    };
    logind.signal("Lock");
    let first = Locker::next(&desk);
    expect_locked(&desk, &logind, true);
    restart(&|| ());
    desk.wait_for_home(FALLBACK);
    assert!(process::is_alive(first.pid) && desk.records().len() == 1);
    first.end(Signal::KILL);

    let second = Locker::next(&desk);
    restart(&|| second.end(Signal::KILL));
    let third = Locker::next(&desk);
    expect_locked(&desk, &logind, true);
    // Without the shell that waits for it, nobody learns that the locker ended well.
    let keeper = process::number(third.pid, "status", "PPid:") as u32;
    process::signal(keeper, Signal::KILL);
    third.end(Signal::USR1);

    let fourth = Locker::next(&desk).come_up();
    desk.ok(&["lock"]);
    assert!(!logind.service.was_called("SetLockedHint(false"));
    restart(&|| fourth.end(Signal::USR1));
    desk.wait_for_home(GRID);
    expect_locked(&desk, &logind, false);
    assert_eq!(desk.records().len(), 4);
}

#[test]
fn loginds_lock_and_unlock_are_obeyed_also_after_it_restarts() {
    let (desk, _input, logind, _) = session("");
    logind.signal("Lock");
    let locker = Locker::next(&desk);
    drop(logind);
    let logind = Logind::start(&desk, false);
    expect_locked(&desk, &logind, true);
    wait_until("the inhibitor", || logind.is_sleep_delayed());
    logind.signal("Unlock");
    expect_locked(&desk, &logind, false);
    assert!(!process::is_alive(locker.pid));
}

#[test]
fn outside_a_session_lock_only_asks_logind_and_says_so_if_nothing_locked() {
    let (mut desk, _input) = desk_with("");
    let reader = desk.start_reader();
    install_locker(&desk, "lock");
    let logind = Logind::start(&desk, false);
    desk.boot();
    reader.activate("Power");
    reader.activate("Lock");
    reader.wait_for("Nothing locked the screen");
    assert!(logind.service.was_called("Lock") && desk.records().is_empty());
}

#[test]
fn sleep_waits_until_the_lock_is_up_unless_there_is_to_be_none() {
    let (desk, _input, logind, _) = session("[session]\nauto_lock = true");
    assert!(
        logind
            .service
            .was_called("Inhibit('sleep', 'Doorsill', 'To lock the screen first', 'delay')")
    );
    logind.prepare_for_sleep(true);
    let locker = Locker::next(&desk);
    expect_locked(&desk, &logind, true);
    assert!(logind.is_sleep_delayed());
    let locker = locker.come_up();
    wait_until("sleep to go ahead", || !logind.is_sleep_delayed());
    logind.prepare_for_sleep(false);
    wait_until("a new inhibitor", || logind.is_sleep_delayed());
    locker.end(Signal::USR1);
    expect_locked(&desk, &logind, false);

    for (config, why) in [
        ("[session]\nauto_lock = false", "auto_lock is false"),
        ("locked = true", "a kiosk"),
    ] {
        configure(&desk, config);
        desk.ok(&["roles"]);
        logind.prepare_for_sleep(true);
        wait_until("sleep to go ahead", || !logind.is_sleep_delayed());
        assert!(desk.ok(&["log"]).contains(why) && desk.records().len() == 1);
        logind.prepare_for_sleep(false);
        wait_until("a new inhibitor", || logind.is_sleep_delayed());
    }
}

#[test]
fn idleness_locks_and_blanks_and_a_key_ends_only_the_blank() {
    let (desk, input, logind, _) = session("[session]\nauto_lock = true\nblank_after = 1");
    let locker = Locker::next(&desk).come_up();
    eventually(|| is_blank(&desk), true);
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 0");
    desk.ok(&["roles"]);
    input.press("a");
    eventually(|| is_blank(&desk), false);
    expect_locked(&desk, &logind, true);
    locker.end(Signal::USR1);

    expect_locked(&desk, &logind, false);
}

#[test]
fn an_app_keeps_the_screen_on_over_the_bus_for_as_long_as_it_is_there() {
    let (desk, _input, _logind, _) = session("[session]\nblank_after = 0");
    let name = SCREEN_SAVER;
    let player = bus::connect(desk.address("session"));
    wait_until("the screen saver's name", || {
        let arguments = Some(bus::parse("('film', 'playing')"));
        bus::call(
            &player,
            name,
            "/ScreenSaver",
            &format!("{name}.Inhibit"),
            arguments,
        )
        .is_ok()
    });
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 1");
    desk.ok(&["roles"]);
    while_idle_for(&desk, 3, || ());
    assert_eq!(times_blanked(&desk), 0);
    player.close_sync(gio::Cancellable::NONE).unwrap();
    eventually(|| is_blank(&desk), true);
}

#[test]
fn apps_hear_of_the_lock_and_can_ask_for_it_but_not_end_it() {
    let (desk, _input, logind, _) = session("");
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        SCREEN_SAVER,
    ]);
    let output = std::fs::File::create(desk.path("heard")).unwrap();
    desk.start(
        desk.command(&["gdbus", "monitor", "--session", "--dest", SCREEN_SAVER])
            .stdout(output),
    );
    wait_until("the monitor", || desk.read("heard").contains("The name"));
    let vault = bus::connect(desk.address("session"));
    let path = "/org/freedesktop/ScreenSaver";
    let call = |method: &str, arguments: &str| {
        let method = format!("{SCREEN_SAVER}.{method}");
        let answer = bus::call(
            &vault,
            SCREEN_SAVER,
            path,
            &method,
            Some(bus::parse(arguments)),
        );
        answer.unwrap().print(false).to_string()
    };
    let has_heard = |state: bool| {
        desk.read("heard")
            .contains(&format!("{path}: {SCREEN_SAVER}.ActiveChanged ({state},)"))
    };
    assert_eq!(call("GetActive", "()"), "(false,)");
    call("Lock", "()");
    let locker = Locker::next(&desk);
    eventually(|| has_heard(true), true);
    assert_eq!(call("SetActive", "(false,)"), "(false,)");
    expect_locked(&desk, &logind, true);
    assert_eq!(call("GetActive", "()"), "(true,)");
    locker.unlock(&desk);
    eventually(|| has_heard(false), true);
    assert_eq!(call("GetActive", "()"), "(false,)");
}

#[test]
fn logind_hears_of_idleness_and_only_this_users_inhibitor_holds_it_off() {
    let (desk, input, logind, _) = session("[session]\nblank_after = 0");
    logind.set_inhibitor("sleep:idle", Some(rustix::process::getuid().as_raw()));
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 1");
    desk.ok(&["roles"]);
    while_idle_for(&desk, 3, || ());
    assert!(times_blanked(&desk) == 0 && !logind.idle_hint());
    logind.set_inhibitor("sleep:idle", Some(54321));
    eventually(|| logind.idle_hint(), true);
    configure(&desk, "[session]\nblank_after = 0");
    desk.ok(&["roles"]);
    input.press("a");
    eventually(|| logind.idle_hint(), false);
}

#[test]
fn with_no_keyboard_the_screen_blanks_but_nothing_locks_or_offers_to() {
    let (desk, input) = desk_with("[session]\nblank_after = 0");
    drop(input);
    install_locker(&desk, "lock");
    let _logind = Logind::start(&desk, false);
    desk.boot_with(&["--session"]);
    eventually(
        || ask(&desk, "PowerOptions", "()"),
        Ok(json!(["log-out", "restart", "power-off"])),
    );
    configure(&desk, "[session]\nblank_after = 1");
    eventually(|| is_blank(&desk), true);
    assert!(desk.ok(&["log"]).contains("no keyboard to type on") && desk.records().is_empty());
}

#[test]
fn lock_at_start_holds_the_home_back_but_not_when_the_session_restarts_its_daemon() {
    let (mut desk, _input) = desk_with("[session]\nlock_at_start = true");
    desk.set("DOORSILL_SESSION", "1.1");
    install_locker(&desk, "lock");
    let logind = Logind::start(&desk, false);
    let daemon = desk.run(&["--session"]);
    let locker = Locker::next(&desk);
    desk.wait_for_home(FALLBACK);
    expect_locked(&desk, &logind, true);
    locker.unlock(&desk);
    desk.wait_for_home(GRID);
    desk.stop(daemon);
    desk.boot_with(&["--session"]);
    assert_eq!(desk.records(), ["lock"]);
}

#[test]
fn logging_out_ends_the_compositor_and_leaves_logind_alone() {
    let (desk, _input, logind, daemon) = session("");
    ask(&desk, "Power", "('log-out',)").unwrap();
    assert_eq!(desk.wait(daemon), Some(0));
    eventually(|| desk.processes("sway -c").len(), 0);
    assert!(!logind.service.was_called("Terminate"));
}

#[test]
fn on_x11_only_a_locker_that_can_run_there_fills_the_role() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.write(
        "config/doorsill/config.toml",
        "[policy]\ndeny = ['*polkit*', '*dunst']",
    );
    desk.script("bin/swaylock", "exit 1");
    let logind = Logind::start(&desk, false);
    desk.boot_with(&["--session"]);
    assert_eq!(desk.filling("locker"), "null unfilled");
    let said = desk.cli(&["doctor"]).out;
    assert!(
        said.contains("it needs Wayland") && said.contains("xss-lock"),
        "{said}"
    );
    install_locker(&desk, "lock");
    desk.ok(&["lock"]);
    Locker::next(&desk);
    logind.signal("Unlock");
    expect_locked(&desk, &logind, false);
}
