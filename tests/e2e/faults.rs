//! Trying to leave the screen blank. `build-aux/test-long` runs these at full size.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;

use crate::grid::{grid, numbered};
use crate::support::bus::{call_daemon, connect, parse};
use crate::support::logind::Logind;
use crate::support::*;
use crate::{rounds, seeded};

#[test]
fn after_any_kill_a_home_returns_and_nothing_is_lost() {
    let (desk, _input) = Desk::with_sway();
    let mut random = seeded();
    numbered(&desk, 3);
    desk.app("nap", "Exec=sleep 100000");
    let damage = || {
        let findings: Vec<serde_json::Value> =
            serde_json::from_str(&desk.cli(&["doctor", "--json"]).out).unwrap();
        let faults = findings
            .iter()
            .filter(|found| found["check"] == "stored data");
        let files =
            ["config/doorsill", "state/doorsill"].map(|folder| fs::read_dir(desk.path(folder)));
        let names = files
            .into_iter()
            .flatten()
            .flatten()
            .map(|file| file.unwrap().file_name().into_string().unwrap());
        let set_aside = names.filter(|name| name.contains(".damaged"));
        faults
            .map(|fault| fault["finding"].to_string())
            .chain(set_aside)
            .collect::<Vec<_>>()
    };
    let mut daemon = desk.boot();
    let mut apps = Vec::new();
    for round in 0..rounds(12, 1000) {
        if apps.len() < 20 && desk.cli(&["launch", "nap"]).code == 0 {
            apps = wait_for("the app", || {
                Some(desk.processes("sleep 100000")).filter(|now| now.len() > apps.len())
            });
        }
        let writer = desk
            .spawn(&desk.doorsill_with(&[["pin", "unpin", "launch"][random.below(3)], "app00"]));
        // Several kills in a row, so that some fall while things are starting.
        for _ in 0..=random.below(2) {
            std::thread::sleep(Duration::from_millis(random.below(150) as u64));
            let victims = random.below(3);
            if victims != 0 {
                desk.processes("doorsill-ui home")
                    .into_iter()
                    .for_each(|pid| process::signal(pid, Signal::KILL));
            }
            if victims != 1 {
                process::signal(daemon, Signal::KILL);
                desk.wait(daemon);
                wait_until("the name to be free", || desk.cli(&["status"]).code == 5);
                let rivals = [desk.run(&[]), desk.run(&[])];
                let loser = wait_for("one daemon to give way", || {
                    rivals.into_iter().find(|&pid| !process::is_alive(pid))
                });
                assert_eq!(desk.wait(loser), Some(1), "round {round}");
                daemon = rivals[usize::from(rivals[0] == loser)];
            }
        }
        desk.wait(writer);
        // The grid may have been benched, and then the fallback is the home.
        wait_until("one home, and no orphan", || {
            let status = desk.status();
            let screens = desk.processes("doorsill-ui home");
            status["ready"] == true
                && status["daemon_pid"] == daemon
                && screens.len() == 1
                && status["pid"] == screens[0]
                && desk.windows().len() == 1
        });
        assert!(
            apps.iter().all(|&app| process::is_alive(app)),
            "round {round}"
        );
        assert_eq!(damage(), [""; 0], "round {round}");
    }
    // The check sees a file that is cut short, also once a later save has set it aside.
    desk.write("config/doorsill/layout.json", r#"{"version": 1, "dock": ["#);
    assert!(damage().concat().contains("layout.json is damaged"));
    desk.ok(&["pin", "app00"]);
    assert_eq!(damage(), ["layout.json.damaged-1"]);
}

#[test]
fn with_a_pad_every_service_and_the_bundled_widgets_nothing_wakes() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let _logind = Logind::start(&desk, false);
    desk.start_upower(50);
    desk.start_profiles();
    desk.start_bluez();
    desk.start_network_manager();
    desk.start_pipewire();
    desk.start_mpv(&["Tone"]);
    desk.install_providers();
    for id in ["calendar", "playing", "recent-files"] {
        desk.ok(&["widget", "add", &format!("doorsill-{id}")]);
    }
    desk.skip_welcome();
    let _pad = desk.run_with_pad(&[]);
    let grid = desk.wait_until_alone(GRID);
    reader.activate("Pause");
    wait_until("every service", || {
        let machine = desk.json(&["system"]);
        ["battery", "network", "volume", "bluetooth", "profiles"]
            .iter()
            .all(|part| machine[part].is_object())
    });
    let daemon = desk.daemon();
    process::wait_until_at_rest(|| vec![daemon, grid]);
}

#[test]
fn after_an_upgrade_or_a_removal_a_killed_grid_still_returns() {
    let (mut desk, _input) = Desk::with_sway();
    let built = desk.doorsill[0].clone();
    desk.tool(&[
        "install",
        "-D",
        "-t",
        "package",
        &built,
        &format!("{built}-ui"),
    ]);
    desk.doorsill = vec![desk.path("package/doorsill").display().to_string()];
    desk.boot();
    desk.script("stranger", "exit 1");
    for change in [
        &["mv", "stranger", "package/doorsill-ui"],
        &["rm", "-r", "package"],
    ] {
        desk.doorsill = vec![built.clone()];
        let old = desk.wait_for_home(GRID);
        desk.tool(change);
        process::signal(old, Signal::KILL);
        assert_eq!(
            process::read(desk.wait_for_new_home(GRID, old), "comm"),
            "doorsill-ui\n"
        );
    }
}

#[test]
fn a_daemon_started_as_the_last_one_dies_takes_its_place() {
    let (desk, _input) = Desk::with_sway();
    // This home makes the daemon take three seconds to stop.
    desk.app(
        "stubborn",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=5\nExec=sh -c 'trap \"\" TERM; exec sleep 1000'",
    );
    let mut daemon = desk.run(&[]);
    for signal in [Signal::TERM, Signal::KILL].repeat(rounds(1, 30)) {
        wait_until("the home", || {
            desk.processes("sleep 1000")
                .iter()
                .any(|&pid| process::read(pid, "comm") == "sleep\n")
        });
        process::signal(daemon, signal);
        daemon = desk.run(&[]);
        wait_until("the new daemon's answer", || {
            !process::is_alive(daemon) || desk.status()["daemon_pid"] == daemon
        });
        assert!(process::is_alive(daemon), "after {signal:?}");
    }
}

#[test]
fn losing_the_session_bus_or_the_compositor_ends_the_daemon_cleanly() {
    for victim in ["session.conf", "sway -c"].repeat(rounds(1, 20)) {
        let (desk, _input) = Desk::with_sway();
        desk.app("nap", "Exec=sleep 1000");
        let daemon = desk.boot();
        desk.ok(&["launch", "nap"]);
        desk.processes(victim)
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::KILL));
        assert_eq!(desk.wait(daemon), Some(0));
        eventually(
            || {
                (
                    desk.processes("doorsill-ui").len(),
                    desk.processes("sleep 1000").len(),
                )
            },
            (0, 1),
        );
    }
}

#[test]
fn losing_logind_or_the_system_bus_strands_nobody_and_leaves_all_at_rest() {
    for loss in ["bus", "logind", "hint", "nothing"].repeat(rounds(1, 10)) {
        let (desk, _input) = Desk::with_sway();
        let logind = Logind::start(&desk, true);
        desk.skip_welcome();
        let daemon = desk.run(&[]);
        desk.wait_for_home(FALLBACK);
        if loss == "bus" {
            process::signal(desk.processes("system.conf")[0], Signal::KILL);
        }
        drop(logind);
        let restarted = ["hint", "nothing"]
            .contains(&loss)
            .then(|| Logind::start(&desk, loss == "nothing"));
        if let (Some(logind), "nothing") = (&restarted, loss) {
            wait_until("the hint to be read again", || {
                logind.service.was_called("Get(")
            });
            assert_eq!(desk.status()["phase"], "locked");
            logind.signal("Unlock");
        }
        let grid = desk.wait_for_home(GRID);
        process::wait_until_at_rest(|| vec![daemon, grid]);
    }
}

#[test]
fn a_burst_of_installs_and_removals_ends_up_right() {
    let (desk, input, reader) = grid(|desk| drop(desk.app("keeper", "")));
    let grid = desk.wait_for_home(GRID);
    let files: Vec<_> = (0..rounds(1000, 5000))
        .map(|number| desk.app(&format!("burst{number}"), ""))
        .collect();
    let last = format!("burst{}", files.len() - 1);
    input.write(&last);
    eventually(|| reader.page(), [last.as_str()]);
    input.press("Escape");
    files
        .iter()
        .skip(1)
        .for_each(|file| fs::remove_file(file).unwrap());
    eventually(|| reader.page(), ["burst0", "keeper"]);
    assert_eq!(desk.wait_for_home(GRID), grid);
}

#[test]
fn a_change_lost_in_an_inotify_overflow_is_found() {
    let (desk, _input, reader) = grid(|desk| drop(desk.app("first", "")));
    let daemon = desk.daemon();
    process::wait_until_at_rest(|| vec![daemon]);
    process::signal(daemon, Signal::STOP);
    // The queue fills with changes that do not matter, so only the overflow itself tells of the one
    // that does.
    let limit: usize = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events")
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    for _ in 0..limit / 2 + 10 {
        fs::create_dir(desk.path("noise"))
            .and_then(|()| fs::remove_dir(desk.path("noise")))
            .unwrap();
    }
    desk.app("second", "");
    process::signal(daemon, Signal::CONT);
    eventually(|| reader.page(), ["first", "second"]);
}

#[test]
fn with_no_inotify_watches_left_changes_are_polled() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    desk.app("first", "");
    desk.skip_welcome();
    let mut daemon = desk.command(&desk.doorsill_with(&["run"]));
    desk.start(process::failing(
        &mut daemon,
        libc::SYS_inotify_add_watch,
        libc::ENOSPC,
    ));
    wait_until("the warning", || {
        desk.read("log").contains("folders are polled")
    });
    for round in 0..rounds(2, 20) {
        desk.app("first", &format!("Name=round {round}"));
        eventually(|| reader.page(), [format!("round {round}")]);
    }
}

#[test]
fn launches_and_rescans_leave_no_growth() {
    let (desk, _input) = Desk::with_sway();
    numbered(&desk, 30);
    desk.app("quick", "Exec=true");
    let daemon = desk.boot();
    let bus = connect(desk.address("session"));
    let grid = desk.wait_for_home(GRID);
    let work = |launches: usize| {
        for round in 0..launches {
            if round % 10 == 0 {
                desk.app("changing", &format!("Name=a{round}"));
            }
            call_daemon(&bus, "Launch", Some(parse("('quick', @as [], @a{sv} {})"))).unwrap();
        }
        process::wait_until_at_rest(|| vec![daemon, grid]);
        assert_eq!(process::children(daemon), [grid], "no zombies");
        [daemon, grid].map(|pid| {
            (
                process::descriptors(pid),
                process::number(pid, "status", "RssAnon:"),
            )
        })
    };
    // The first part fills the task list and the log.
    let before = work(1000);
    let after = work(rounds(500, 10_000));
    for ((descriptors, kilobytes), (descriptors_after, kilobytes_after)) in
        before.into_iter().zip(after)
    {
        assert!(
            descriptors_after <= descriptors && kilobytes_after < kilobytes + 1024,
            "{before:?} grew to {after:?}"
        );
    }
    assert_eq!(
        (
            desk.column(&["tasks"], "id").len(),
            desk.column(&["log"], "id").len()
        ),
        (200, 1000)
    );
}
