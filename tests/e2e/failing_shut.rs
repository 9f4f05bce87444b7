//! Ways in which a lock could be opened, or kept from coming: strangers, mistakes, bad lockers and
//! a dying daemon.

use rustix::process::Signal;

use crate::api::ask;
use crate::locking::{Locker, SCREEN_SAVER, expect_locked, install_locker, is_blank, session};
use crate::roles::{configure, desk_with};
use crate::support::bus::{self, parse};
use crate::support::input::LEFT;
use crate::support::logind::{self, Logind};
use crate::support::*;

const ASKS_FOR_PASSWORD: &str = "sh -c 'until rm password 2>/dev/null; do sleep 0.02; done'";
const AT_START: &str = "[session]\nlock_at_start = true";

/// Sends a signal to each client of a bus, from a connection that owns no name. Returns once all
/// are on their way.
fn forge(desk: &Desk, bus_kind: &str, path: &str, signal: &str, body: &str) {
    let stranger = bus::connect(desk.address(bus_kind));
    let broker = "org.freedesktop.DBus";
    let names = || bus::call(&stranger, broker, "/", &format!("{broker}.ListNames"), None).unwrap();
    let (interface, member) = signal.rsplit_once('.').unwrap();
    let body = parse(&body.replace("STRANGER", &stranger.unique_name().unwrap()));
    for name in names().child_get::<Vec<String>>(0) {
        if name.starts_with(':') {
            stranger
                .emit_signal(Some(&name), path, interface, member, Some(&body))
                .unwrap();
        }
    }
    names();
}

fn forge_every_unlock(desk: &Desk) {
    let forge = |path, signal: &str, body: &str| forge(desk, "system", path, signal, body);
    let unlock = format!("{}.Unlock", logind::SESSION);
    let cleared = format!("('{}', {{'LockedHint': <false>}}, @as [])", logind::SESSION);
    forge(logind::SESSION_PATH, &unlock, "()");
    forge(
        logind::SESSION_PATH,
        "org.freedesktop.DBus.Properties.PropertiesChanged",
        &cleared,
    );
    // The stranger says that it has become logind.
    forge(
        "/org/freedesktop/DBus",
        "org.freedesktop.DBus.NameOwnerChanged",
        "('org.freedesktop.login1', '', 'STRANGER')",
    );
}

#[test]
fn only_logind_can_open_the_lock_or_announce_sleep() {
    let (desk, _input, logind, _) = session("[session]\nauto_lock = true");
    logind.signal("Lock");
    let locker = Locker::next(&desk).come_up();
    expect_locked(&desk, &logind, true);
    forge_every_unlock(&desk);
    let sleep = "org.freedesktop.login1.Manager.PrepareForSleep";
    forge(&desk, "system", "/org/freedesktop/login1", sleep, "(true,)");
    // This is the real one, and comes after them. We set the hint again, since the lock is still
    // there.
    logind.set_hint(false);
    expect_locked(&desk, &logind, true);
    assert!(process::is_alive(locker.pid) && logind.is_sleep_delayed());
    logind.signal("Unlock");
    expect_locked(&desk, &logind, false);
    assert_eq!(desk.records(), ["lock"]);
}

#[test]
fn only_logind_can_end_the_wait_for_the_first_unlock() {
    let (desk, _input) = desk_with("");
    let logind = Logind::start(&desk, true);
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    eventually(|| desk.status()["reason"].clone(), "LockedHint is true");
    let cleared = format!("('{}', {{'LockedHint': <false>}}, @as [])", logind::SESSION);
    let changed = "org.freedesktop.DBus.Properties.PropertiesChanged";
    forge(&desk, "system", logind::SESSION_PATH, changed, &cleared);
    logind.signal("Unlock");
    desk.wait_for_home(GRID);
    assert_eq!(desk.status()["reason"], "logind sent Unlock");
}

#[test]
fn a_mistake_in_either_file_keeps_the_lock_at_the_start() {
    let users = "config/doorsill/config.toml";
    let administrators = "etc/doorsill/config.toml";
    for (file, text) in [
        (
            users,
            "[session]\nlock_at_start = true\n[grid]\nwallpaper = \"lagoon",
        ),
        (users, "[session]\nlock_at_strat = yes"),
        (administrators, "[policy]\ndeny = [\"steam\""),
    ] {
        let (desk, _input) = desk_with(AT_START);
        desk.write(file, text);
        install_locker(&desk, "lock");
        let logind = Logind::start(&desk, false);
        desk.run(&["--session"]);
        Locker::next(&desk);
        expect_locked(&desk, &logind, true);
        assert_eq!(desk.status()["phase"], "locked", "{text}");
    }
}

#[test]
fn a_session_that_cannot_lock_at_the_start_reaches_nothing_says_why_and_offers_to_log_out() {
    for (locker, cause) in [
        (None, "no screen locker is installed"),
        (Some("exit 0"), "exited before it had locked"),
    ] {
        let (mut desk, input) = desk_with(AT_START);
        let reader = desk.start_reader();
        desk.app("early", "X-Doorsill-UnlockAware=true");
        desk.write(
            "etc/autostart/mail.desktop",
            "[Desktop Entry]\nType=Application\nName=mail\nExec=record mail",
        );
        if let Some(body) = locker {
            desk.role("locker", "broken", "", body);
        }
        let logind = Logind::start(&desk, false);
        let daemon = desk.run(&["--session"]);
        reader.wait_for(cause);
        desk.wait_until_alone(FALLBACK);
        logind.set_hint(false);
        wait_until("the hint to be set again", || logind.hint());
        desk.fails(&["launch", "early"], 4, "must be locked, and cannot be");
        assert!(!reader.has("Terminal") && desk.status()["phase"] == "locked");
        assert!(desk.records().iter().all(|started| started == "broken"));
        input.press("Enter");
        reader.wait_for("Log out now?");
        input.press("Right");
        input.press_and_leave("Enter");
        assert_eq!(desk.wait(daemon), Some(0));
    }
}

#[test]
fn a_locker_that_is_installed_late_lifts_the_barrier_and_no_other_home_ran_behind_it() {
    let (desk, _input) = desk_with(AT_START);
    desk.app(
        "eager",
        "X-Doorsill-Home=true\nX-Doorsill-UnlockAware=true\nX-Doorsill-Priority=9\nExec=sh -c 'record eager; exec sleep 1000'",
    );
    let logind = Logind::start(&desk, false);
    desk.run(&["--session"]);
    desk.wait_for_home(FALLBACK);
    assert!(desk.records().is_empty());
    install_locker(&desk, "lock");
    Locker::next(&desk).unlock(&desk);
    expect_locked(&desk, &logind, false);
    desk.wait_for_home("eager.desktop");
}

#[test]
fn an_exit_with_status_0_before_the_locker_was_up_is_a_failure() {
    let (desk, _input, logind, _) = session("");
    logind.signal("Lock");
    Locker::next(&desk).end(Signal::USR1);
    let second = Locker::next(&desk).come_up();
    desk.ok(&["lock"]);
    // That the lock was up once does not speak for the next locker.
    second.end(Signal::KILL);
    Locker::next(&desk).end(Signal::USR1);
    let fourth = Locker::next(&desk);
    assert!(!logind.service.was_called("SetLockedHint(false"));
    assert_eq!(
        desk.ok(&["log"])
            .matches("failed lock.desktop: it exited before")
            .count(),
        2
    );
    fourth.unlock(&desk);
    expect_locked(&desk, &logind, false);
}

#[test]
fn a_locker_that_goes_into_the_background_is_followed_to_its_end() {
    let (desk, _input, logind, _) = session("");
    let bodies = [
        format!("exec 3<&0; setsid {ASKS_FOR_PASSWORD} <&3 &"),
        // The shell takes this one's standard input away. It is known by being able to draw.
        format!("LD_PRELOAD=libwayland-client.so.0 {ASKS_FOR_PASSWORD} &"),
    ];
    for (runs, body) in bodies.iter().enumerate() {
        desk.role("locker", "forks", "X-Doorsill-Priority=1", body);
        desk.ok(&["roles"]);
        desk.ok(&["lock"]);
        expect_locked(&desk, &logind, true);
        desk.write("password", "");
        expect_locked(&desk, &logind, false);
        assert_eq!(desk.records().len(), runs + 1, "{body}");
    }
}

#[test]
fn a_later_daemon_does_not_take_the_end_of_a_background_locker_for_the_password() {
    let (desk, _input, logind, daemon) = session("");
    let body = format!("exec 3<&0; setsid {ASKS_FOR_PASSWORD} <&3 &");
    desk.role("locker", "forks", "X-Doorsill-Priority=1", &body);
    desk.ok(&["lock"]);
    process::signal(daemon, Signal::KILL);
    desk.wait(daemon);
    desk.run(&["--session"]);
    desk.wait_for_home(FALLBACK);
    desk.write("password", "");
    eventually(|| desk.records(), ["forks", "forks"]);
    expect_locked(&desk, &logind, true);
}

#[test]
fn a_logind_that_restarts_before_it_says_awake_does_not_lock_the_user_out() {
    let (desk, _input, logind, _) = session("[session]\nauto_lock = true");
    logind.prepare_for_sleep(true);
    let locker = Locker::next(&desk).come_up();
    wait_until("sleep to be let go", || !logind.is_sleep_delayed());
    drop(logind);
    let logind = Logind::start(&desk, false);
    wait_until("the inhibitor", || logind.is_sleep_delayed());
    locker.unlock(&desk);
    expect_locked(&desk, &logind, false);
    assert_eq!(desk.records(), ["lock"]);
}

#[test]
fn a_lock_that_failed_during_work_does_not_bar_the_session_after_a_restart() {
    let (desk, _input, _logind, daemon) = session("");
    desk.app("alpha", "");
    desk.role("locker", "lock", "", "exit 1");
    desk.fails(&["lock"], 1, "failed");
    desk.stop(daemon);
    desk.boot_with(&["--session"]);
    desk.ok(&["launch", "--wait", "alpha"]);
}

#[test]
fn the_barrier_names_a_file_that_cannot_be_read() {
    let (mut desk, _input) = desk_with("");
    let reader = desk.start_reader();
    let file = desk.path("config/doorsill/config.toml");
    std::fs::remove_file(&file).unwrap();
    std::os::unix::fs::symlink("moved-away", file).unwrap();
    desk.run(&["--session"]);
    reader.wait_for("doorsill/config.toml");
}

fn call_screen_saver(desk: &Desk, method: &str) {
    let app = bus::connect(desk.address("session"));
    let method = format!("{SCREEN_SAVER}.{method}");
    bus::call(&app, SCREEN_SAVER, "/ScreenSaver", &method, None).unwrap();
}

#[test]
fn an_app_behind_the_lock_cannot_keep_the_screen_lit() {
    let (desk, _input, logind, _) = session("[session]\nblank_after = 0");
    logind.signal("Lock");
    Locker::next(&desk).come_up();
    configure(&desk, "[session]\nblank_after = 2");
    wait_until("the monitors to go off", || {
        call_screen_saver(&desk, "SimulateUserActivity");
        is_blank(&desk)
    });
}

#[test]
fn loginds_unlock_ends_a_locker_inside_any_script() {
    let (desk, _input, logind, _) = session("");
    for wrapper in [
        "lock",
        "setsid lock </dev/null & wait",
        "trap '' USR1; lock; true",
    ] {
        let keys = "X-Doorsill-Priority=1\nX-Doorsill-Ready=notify";
        desk.role("locker", "wrapper", keys, wrapper);
        desk.ok(&["roles"]);
        logind.signal("Lock");
        let inner = Locker::next(&desk);
        expect_locked(&desk, &logind, true);
        logind.signal("Unlock");
        expect_locked(&desk, &logind, false);
        assert!(!process::is_alive(inner.pid), "{wrapper}");
    }
}

#[test]
fn a_lock_that_was_decided_but_has_no_locker_yet_outlives_the_daemon() {
    let (desk, _input, logind, daemon) = session("");
    // The daemon is then between two tries, with no locker running.
    desk.role("locker", "lock", "", "exit 1");
    desk.fails(&["lock"], 1, "failed");
    process::signal(daemon, Signal::KILL);
    desk.wait(daemon);
    install_locker(&desk, "lock");
    let daemon = desk.run(&["--session"]);
    Locker::next(&desk).unlock(&desk);
    desk.wait_for_home(GRID);

    // Here it dies as it writes the decision into its log, before it has picked a locker.
    desk.stop(daemon);
    let watcher =
        "doorsill run --session 2>&1 | { grep -q 'lock: logind sent Lock'; kill -KILL 0; }";
    desk.link("bin/doorsill", &desk.doorsill[0]);
    let group = desk.spawn(&["sh", "-c", watcher]);
    desk.wait_for_home(GRID);
    wait_until("the inhibitor", || logind.is_sleep_delayed());
    logind.signal("Lock");
    desk.wait(group);
    desk.run(&["--session"]);
    Locker::next(&desk);
    expect_locked(&desk, &logind, true);
}

#[test]
fn no_screen_acts_on_input_under_a_locker_that_hides_nothing() {
    let (mut desk, input) = desk_with("");
    let reader = desk.start_reader();
    install_locker(&desk, "lock");
    desk.app("alpha", "");
    desk.app("beta", "");
    let logind = Logind::start(&desk, false);
    let pad = desk.run_with_pad(&["--session"]);
    desk.wait_until_alone(GRID);
    wait_until("the inhibitor", || logind.is_sleep_delayed());
    logind.signal("Lock");
    let locker = Locker::next(&desk).come_up();
    desk.ok(&["lock"]);

    input.write("alpha");
    input.press("Enter");
    pad.press("Down Open");
    input.click(LEFT, reader.centre("Settings"));
    // A screen reader gets past the screen, and the daemon refuses it.
    reader.activate("alpha");
    reader.wait_for("the screen is locked");
    assert_eq!(reader.text("Search apps"), "");
    assert!(!reader.shows("Wallpaper"));

    locker.unlock(&desk);
    expect_locked(&desk, &logind, false);
    wait_until("keys to count again", || {
        input.press("Escape");
        input.write("beta");
        reader.text("Search apps") == "beta"
    });
    input.press("Enter");
    eventually(|| desk.records(), ["lock", "beta"]);
}

#[test]
fn a_keyboard_that_has_gone_to_sleep_still_counts_also_for_the_next_daemon() {
    let (desk, input, logind, daemon) = session("[session]\nblank_after = 0");
    drop(input);
    desk.stop(daemon);
    desk.boot_with(&["--session"]);
    assert_eq!(ask(&desk, "PowerOptions", "()").unwrap()[0], "lock");
    configure(&desk, "[session]\nblank_after = 1");
    Locker::next(&desk);
    expect_locked(&desk, &logind, true);
}

#[test]
fn another_users_gamepad_neither_acts_nor_keeps_the_lock_away() {
    let (desk, _input) = desk_with("[session]\nauto_lock = true\nblank_after = 0");
    install_locker(&desk, "lock");
    let logind = Logind::start(&desk, false);
    let pad = desk.run_with_pad(&["--session"]);
    let times_home = || desk.ok(&["log"]).matches("asked to come forward").count();
    pad.press("Home");
    eventually(times_home, 1);
    logind.set_active(false);
    configure(&desk, "[session]\nauto_lock = true\nblank_after = 2");
    desk.ok(&["roles"]);
    wait_until("the lock to come during play", || {
        pad.press("Home Open");
        desk.path("locker").exists()
    });
    assert_eq!(times_home(), 1);

    configure(&desk, "[session]\nblank_after = 0");
    Locker::next(&desk).unlock(&desk);
    logind.set_active(true);
    wait_until("the pad to work again", || {
        pad.press("Home");
        times_home() > 1
    });
}

#[test]
fn a_kiosk_offers_no_lock_unless_it_locks_by_itself() {
    let (desk, _input, _logind, _) = session("locked = true");
    let offers_lock = || ask(&desk, "PowerOptions", "()").unwrap()[0] == "lock";
    assert!(!offers_lock());
    call_screen_saver(&desk, "Lock");
    wait_until("the refusal", || {
        desk.ok(&["log"]).contains("but this is a kiosk")
    });
    assert!(desk.records().is_empty());
    configure(&desk, "locked = true\n[session]\nauto_lock = true");
    eventually(offers_lock, true);
}
