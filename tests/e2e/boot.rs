//! From a locked session to a grid that starts apps.

use rustix::process::Signal;

use crate::support::logind::Logind;
use crate::support::*;

#[test]
fn unlock_by_hint_leads_through_the_welcome_once() {
    let (desk, input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    desk.app("unaware", "X-Doorsill-Home=true\nX-Doorsill-Priority=-5");
    desk.watch_signals();
    let daemon = desk.run(&[]);
    desk.wait_until_alone(FALLBACK);
    wait_until("the fallback's wallpaper", || desk.shows_a_picture(&[]));
    assert_eq!(
        (&desk.status()["phase"], &desk.status()["boot_completed"]),
        (&"locked".into(), &false.into())
    );
    assert_eq!(desk.column(&["log"], "id").concat(), FALLBACK);
    desk.fails(&["launch", "unaware"], 4, "still locked");

    logind.set_hint(false);
    desk.wait_until_alone(WELCOME);
    input.press("Enter");
    let grid = desk.wait_until_alone(GRID);
    logind.set_hint(true);
    logind.signal("Lock");
    desk.ok(&["launch", "unaware"]);
    assert_eq!(
        (desk.wait_for_home(GRID), &desk.status()["phase"]),
        (grid, &"unlocked".into())
    );
    eventually(
        || desk.signals("HomeChanged"),
        [FALLBACK, WELCOME, GRID].map(|id| format!("('{id}',)")),
    );
    eventually(|| desk.signals("BootCompleted").len(), 1);

    assert_eq!(desk.stop(daemon), Some(0));
    assert!(!process::is_alive(grid));
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    logind.signal("Unlock");
    desk.wait_for_home(GRID);
    assert!(!desk.ok(&["log"]).contains(WELCOME));
}

#[test]
fn the_grid_made_ready_behind_the_fallback_shows_nothing_until_unlock() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, true);
    desk.app("alpha", "");
    desk.skip_welcome();
    desk.run(&[]);
    let fallback = desk.wait_until_alone(FALLBACK);
    reader.wait_for("Waiting for the session to be unlocked");
    let standby = wait_for("the standby", || {
        desk.processes("doorsill-ui home")
            .into_iter()
            .find(|&pid| pid != fallback)
    });
    input.write("alpha");
    input.press("Enter");
    assert!(desk.windows().len() == 1 && !reader.shows("alpha"));
    logind.signal("Unlock");
    assert_eq!(desk.wait_until_alone(GRID), standby);
    assert_eq!(desk.records(), [""; 0]);
}

#[test]
fn an_unlock_aware_app_shows_and_has_the_keyboard_while_locked() {
    let (desk, _input) = Desk::with_sway();
    let _logind = Logind::start(&desk, true);
    desk.app("foot", "Exec=foot sleep 1000\nX-Doorsill-UnlockAware=true");
    desk.run(&[]);
    desk.wait_until_alone(FALLBACK);
    desk.ok(&["launch", "foot"]);
    wait_until("the app to have the keyboard", || {
        desk.windows_of("foot")
            .first()
            .is_some_and(|window| window["focused"] == true)
    });
}

#[test]
fn typing_and_enter_start_a_real_app_that_outlives_ctrl_c() {
    let (desk, input) = Desk::with_sway();
    desk.link(
        "sys1/applications/galculator.desktop",
        "/usr/share/applications/galculator.desktop",
    );
    desk.app("other", "");
    let daemon = desk.boot();
    let grid = desk.wait_until_alone(GRID);
    input.write("galc");
    input.press("Enter");
    let app = wait_for("its window", || {
        desk.windows_of("galculator").first()?["pid"].as_u64()
    });
    let task = wait_for("its task", || {
        Some(desk.json(&["tasks"])[0].clone()).filter(|task| task["appeared_ms"].is_number())
    });
    assert_eq!(
        (&task["state"], &task["pid"], &task["caller"]),
        (&"running".into(), &app.into(), &"the home".into())
    );

    rustix::process::kill_process_group(
        rustix::process::Pid::from_raw(daemon as i32).unwrap(),
        Signal::INT,
    )
    .unwrap();
    assert_eq!(desk.wait(daemon), Some(0));
    assert!(!process::is_alive(grid) && process::is_alive(app as u32));
    assert_eq!(desk.windows_of("galculator").len(), 1);
}

#[test]
fn without_an_answer_from_logind_the_grid_still_comes_up() {
    let (mut desk, _input) = Desk::with_sway();
    let reason = |desk: &Desk| {
        let daemon = desk.boot();
        let reason = desk.status()["reason"].to_string();
        desk.stop(daemon);
        reason
    };
    assert!(reason(&desk).contains("no login session"));
    let _silent = Logind::silent(&desk);
    assert!(reason(&desk).contains("did not answer in 2 s"));
    desk.set("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent");
    assert!(reason(&desk).contains("no system bus"));
}

#[test]
fn a_stale_session_id_falls_back_to_auto() {
    let (mut desk, _input) = Desk::with_sway();
    let _logind = Logind::start(&desk, true);
    desk.set("XDG_SESSION_ID", "gone");
    desk.run(&[]);
    eventually(|| desk.status()["reason"].clone(), "LockedHint is true");
}

#[test]
fn a_locker_is_run_until_it_succeeds_and_the_hint_follows_it() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, false);
    desk.script(
        "bin/locker",
        r#"echo "$1" >>tries; [ "$(wc -l <tries)" -ge 3 ] || exit 1; until [ -e password ]; do sleep 0.02; done"#,
    );
    desk.skip_welcome();
    desk.run(&["--locker", "locker 'a b'"]);
    eventually(|| desk.read("tries"), "a b\n".repeat(3));
    wait_until("the hint", || logind.hint());
    desk.wait_for_home(FALLBACK);

    // A new logind has forgotten the hint.
    drop(logind);
    let logind = Logind::start(&desk, false);
    wait_until("the hint to be set again", || logind.hint());
    assert_eq!(desk.status()["phase"], "locked");
    desk.write("password", "");
    desk.wait_for_home(GRID);
    wait_until("the hint to be cleared", || !logind.hint());
}

#[test]
fn a_daemon_that_stops_leaves_the_locker_running_but_not_the_hint_set() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, false);
    let daemon = desk.run(&["--locker", "sleep 1000"]);
    wait_until("the locker", || {
        logind.hint() && desk.processes("sleep 1000").len() == 2
    });
    desk.stop(daemon);
    assert!(!logind.hint() && desk.processes("sleep 1000").len() == 1);
}

#[test]
fn a_session_has_one_daemon_and_systemd_is_told_before_unlock() {
    let (mut desk, _input) = Desk::with_sway();
    let _logind = Logind::start(&desk, true);
    let socket = std::os::unix::net::UnixDatagram::bind(desk.path("notify")).unwrap();
    socket.set_nonblocking(true).unwrap();
    desk.set("NOTIFY_SOCKET", desk.path("notify").to_str().unwrap());
    let next = || {
        let mut message = [0; 64];
        wait_for("a message", || {
            socket
                .recv(&mut message)
                .ok()
                .map(|length| message[..length].to_vec())
        })
    };
    for command in ["status", "home", "tasks", "log"] {
        desk.fails(&[command], 5, "no daemon");
    }
    let daemon = desk.run(&[]);
    assert_eq!(next(), b"READY=1");
    let fallback = desk.wait_for_home(FALLBACK);
    desk.fails(&["run"], 1, "already");
    assert_eq!(desk.wait_for_home(FALLBACK), fallback);
    desk.stop(daemon);
    assert_eq!(next(), b"STOPPING=1");
}

#[test]
fn closing_the_window_ends_only_a_windowed_daemon() {
    let (desk, _input) = Desk::with_sway();
    let daemon = desk.boot();
    let grid = desk.wait_until_alone(GRID);
    desk.tool(&["swaymsg", "kill"]);
    desk.ok(&["home"]);
    assert_eq!(desk.wait_until_alone(GRID), grid);
    desk.stop(daemon);

    let daemon = desk.run(&["--windowed"]);
    desk.wait_until_alone(GRID);
    desk.tool(&["swaymsg", "kill"]);
    assert_eq!(desk.wait(daemon), Some(0));
}

#[test]
fn without_a_display_run_says_so_and_without_a_session_bus_it_runs() {
    Desk::with_buses().fails(&["run"], 1, "no display");
    let mut desk = Desk::bare();
    let _input = desk.start_sway(screen::SIZE, |_| ());
    desk.run(&[]);
    wait_until("a home", || !desk.windows().is_empty());
    desk.fails(&["run"], 1, "already");
}

#[test]
fn the_daemon_does_not_link_gtk() {
    let desk = Desk::bare();
    let libraries = desk.tool(&["ldd", &desk.doorsill[0]]);
    assert!(libraries.contains("libglib") && !libraries.contains("libgtk"));
}
