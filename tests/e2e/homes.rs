//! Choosing, supervising and replacing homes.

use rustix::process::Signal;

use crate::support::bus::{Service, interface, parse};
use crate::support::logind::Logind;
use crate::support::*;

const HOME: &str = "X-Doorsill-Home=true\nExec=sleep 1000";

#[test]
fn a_tie_brings_up_the_chooser_and_always_survives_a_restart() {
    let (desk, input) = Desk::with_sway();
    desk.app("rival", HOME);
    desk.skip_welcome();
    let daemon = desk.run(&[]);
    desk.wait_until_alone(CHOOSER);
    input.press("Down Enter Enter");
    desk.wait_for_home("rival.desktop");
    desk.stop(daemon);

    // That was "Just once".
    let daemon = desk.run(&[]);
    desk.wait_until_alone(CHOOSER);
    input.press("Down Enter Right Enter");
    desk.wait_for_home("rival.desktop");
    desk.stop(daemon);
    desk.run(&[]);
    let rival = desk.wait_for_home("rival.desktop");

    desk.ok(&["set-home", "doorsill-grid"]);
    assert_eq!(desk.status()["home"], GRID);
    wait_until("the old home to stop", || !process::is_alive(rival));
}

#[test]
fn three_crashes_give_way_to_the_grid_with_a_notification() {
    let (desk, _input) = Desk::with_sway();
    let xml = interface(
        "org.freedesktop.Notifications",
        &["Notify(s u s s s as a{sv} i)u"],
    );
    let objects = [("/org/freedesktop/Notifications", xml.as_str())];
    let server = Service::start(
        desk.address("session"),
        "org.freedesktop.Notifications",
        &objects,
        |_, _, _, reply| reply.return_value(Some(&parse("(uint32 1,)"))),
    );
    desk.app(
        "crasher",
        "X-Doorsill-Home=true\nName=<b>Crasher\nExec=sh -c 'record crashed; exit 7'",
    );
    desk.skip_welcome();
    desk.ok(&["set-home", "crasher"]);
    desk.boot();
    assert_eq!(desk.records().len(), 3);
    wait_until("the notification", || {
        server.calls().concat().contains(
            "&lt;b&gt;Crasher failed three times and was set aside: it exited with status 7",
        )
    });
    assert!(
        desk.ok(&["resolve"]).contains("benched")
            && desk.read("state/doorsill/choices.json").contains("crasher")
    );

    desk.ok(&["set-home", "crasher"]);
    eventually(|| desk.records().len(), 6);
    desk.wait_for_home(GRID);

    desk.app("crasher", HOME);
    desk.wait_for_home("crasher.desktop");
}

#[test]
fn a_killed_or_frozen_grid_comes_back_and_none_outlives_the_daemon() {
    let (desk, _input) = Desk::with_sway();
    let daemon = desk.boot();
    let first = desk.wait_for_home(GRID);
    process::signal(first, Signal::KILL);
    let second = desk.wait_for_new_home(GRID, first);
    process::signal(second, Signal::STOP);
    desk.ok(&["home"]);
    let third = desk.wait_for_new_home(GRID, second);
    process::signal(third, Signal::STOP);
    process::signal(daemon, Signal::KILL);
    wait_until("the grids to end", || {
        !process::is_alive(second) && !process::is_alive(third)
    });
}

#[test]
fn the_old_home_stays_until_the_new_one_is_ready_and_a_stubborn_one_is_killed() {
    let (desk, _input) = Desk::with_sway();
    desk.boot();
    let grid = desk.wait_for_home(GRID);
    desk.script(
        "bin/slow",
        r#"trap '' TERM; sleep 1001 & echo "$NOTIFY_SOCKET" >socket; while :; do sleep 0.1; done"#,
    );
    let entry = desk.app(
        "slow",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=5\nX-Doorsill-Ready=notify\nExec=slow",
    );
    let socket = wait_for("the new home", || {
        desk.read("socket").strip_suffix('\n').map(str::to_owned)
    });
    assert!(desk.status()["ready"] == false && process::is_alive(grid));
    std::os::unix::net::UnixDatagram::unbound()
        .unwrap()
        .send_to(b"STATUS=up\nREADY=1", socket)
        .unwrap();
    let slow = desk.wait_for_home("slow.desktop");
    wait_until("the grid to stop", || !process::is_alive(grid));

    std::fs::remove_file(entry).unwrap();
    desk.wait_for_home(GRID);
    wait_until("SIGKILL", || !process::is_alive(slow));
    assert_eq!(
        desk.processes("sleep 1001").len(),
        1,
        "what a home started lives on"
    );
}

#[test]
fn set_up_stages_run_in_order_and_once() {
    let (desk, _input) = Desk::with_sway();
    for (id, priority) in [("second", 1), ("first", 2)] {
        desk.app(
            id,
            &format!("X-Doorsill-Home=true\nX-Doorsill-Once=true\nX-Doorsill-Priority={priority}"),
        );
    }
    desk.stop(desk.boot());
    desk.boot();
    assert_eq!(desk.records(), ["first", "second"]);
    desk.ok(&["enable", "first"]);
    eventually(|| desk.records(), ["first", "second", "first"]);
}

#[test]
fn the_rescue_screen_says_what_failed_and_offers_ways_out() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, false);
    desk.app(
        "flaky",
        "X-Doorsill-Home=true\nExec=sh -c 'test -e mended && exec sleep 1000'",
    );
    desk.script("bin/my-terminal", "record terminal");
    desk.write(
        "config/doorsill/config.toml",
        "[launch]\nterminal = 'my-terminal'",
    );
    desk.skip_welcome();
    desk.ok(&["disable", "doorsill-grid"]);
    desk.run(&[]);
    reader.wait_for("flaky failed three times and was set aside: it exited with status 1");
    desk.wait_until_alone(FALLBACK);
    input.press("Right Enter");
    eventually(|| desk.records(), ["terminal"]);
    input.press("Right Enter Right Enter");
    wait_until("the logout", || logind.service.was_called("Terminate"));
    desk.write("mended", "");
    reader.activate("Retry");
    desk.wait_for_home("flaky.desktop");
}

#[test]
fn resolve_explains_every_candidate() {
    let desk = Desk::bare();
    desk.skip_welcome();
    desk.app(
        "aware",
        &format!("{HOME}\nX-Doorsill-UnlockAware=true\nX-Doorsill-Priority=-1\nNoDisplay=true"),
    );
    desk.app(
        "gone",
        "X-Doorsill-Home=true\nExec=no-such-program\nX-Doorsill-Priority=9",
    );
    desk.app(
        "greedy",
        &format!("{HOME}\nX-Flatpak=a.b.C\nX-Doorsill-Priority=1000"),
    );
    desk.app("odd", &format!("{HOME}\nX-Doorsill-Priority=high"));
    desk.write(
        &format!("home/applications/{FALLBACK}"),
        "[Desktop Entry]\nHidden=true",
    );
    let resolved = desk.json(&["resolve"]);
    let candidate = |id: &str| {
        resolved["candidates"]
            .as_array()
            .unwrap()
            .iter()
            .find(|home| home["id"] == id)
            .unwrap()
    };
    assert_eq!(resolved["home"], CHOOSER);
    for (id, priority, eligible, reason) in [
        ("aware.desktop", -1, true, "priority -1 is below 0"),
        (
            "gone.desktop",
            9,
            false,
            "\"no-such-program\" is not installed",
        ),
        ("greedy.desktop", 0, true, "capped at 0"),
        ("odd.desktop", 0, true, "tied"),
        (WELCOME, 3, false, "finished"),
        (FALLBACK, -1000, true, "only when no other home can"),
    ] {
        let home = candidate(id);
        assert!(
            home["priority"] == priority
                && home["eligible"] == eligible
                && home["reason"].as_str().unwrap().contains(reason),
            "{home}"
        );
    }
    assert_eq!(desk.json(&["resolve", "--locked"])["home"], "aware.desktop");
    desk.fails(&["resolve"], 0, "X-Doorsill-Priority=high");
    desk.fails(&["disable", "doorsill-fallback"], 1, "cannot be disabled");
    desk.fails(&["set-home", "nothing"], 3, "no such entry");
    desk.fails(&["set-home", WELCOME], 1, "a set-up stage");
    desk.fails(&["set-home"], 2, "Usage");
}

#[test]
fn the_example_in_the_docs_is_a_working_home() {
    let page = include_str!("../../docs/writing-a-home.md");
    let block = |language: &str| {
        page.split(&format!("```{language}\n"))
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap()
    };
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    desk.app("alpha", "");
    desk.app("foot", "");
    desk.script(
        "bin/list-home",
        r#"exec /usr/bin/python3 "$HOME/example.py""#,
    );
    desk.write("example.py", block("python"));
    desk.link("sys2/gir-1.0", "/usr/share/gir-1.0");
    desk.write(
        "home/applications/org.example.ListHome.desktop",
        block("ini"),
    );
    desk.skip_welcome();
    desk.ok(&["set-home", "org.example.ListHome"]);
    desk.run(&[]);
    desk.wait_until_alone("org.example.ListHome.desktop");
    reader.wait_for("alpha");
    input.press("Enter");
    eventually(|| desk.records(), ["alpha"]);

    assert!(!reader.shows("•"));
    let app = desk.spawn(&["foot", "sleep", "1000"]);
    wait_until("an app in front", || {
        desk.windows_of("foot")
            .first()
            .is_some_and(|window| window["focused"] == true)
    });
    desk.ok(&["home"]);
    wait_until("the home in front", || {
        desk.windows_of("org.example.ListHome")[0]["focused"] == true
    });
    reader.wait_for("foot •");
    assert_eq!(desk.column(&["windows"], "id"), ["foot.desktop"]);
    desk.stop(app);
    wait_until("the mark to go", || !reader.shows("•"));
}

#[test]
fn home_activates_a_third_party_home_over_dbus() {
    let (desk, _input) = Desk::with_sway();
    let xml = interface("org.freedesktop.Application", &["Activate(a{sv})"]);
    let home = Service::start(
        desk.address("session"),
        "org.example.Home",
        &[("/org/example/Home", &xml)],
        |_, _, _, reply| reply.return_value(None),
    );
    desk.app(
        "org.example.Home",
        &format!("{HOME}\nX-Doorsill-Priority=9\nDBusActivatable=true"),
    );
    desk.watch_signals();
    desk.run(&[]);
    desk.wait_for_home("org.example.Home.desktop");
    assert!(
        !home.was_called("Activate"),
        "a home is started from Exec, so that it can be supervised"
    );
    desk.ok(&["home"]);
    eventually(
        || {
            (
                home.was_called("Activate"),
                desk.signals("HomeRequested").len(),
            )
        },
        (true, 1),
    );
}

#[test]
fn persistent_entries_wait_for_unlock_and_are_kept_running() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    for (id, keys) in [
        ("early", "X-Doorsill-UnlockAware=true"),
        ("late", ""),
        ("boxed", "X-Flatpak=a.b.C"),
    ] {
        desk.app(
            id,
            &format!(
                "X-Doorsill-Persistent=true\nExec=sh -c 'record {id}; exec sleep 100{}'\n{keys}",
                id.len()
            ),
        );
    }
    let daemon = desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    eventually(|| desk.records(), ["early"]);
    logind.set_hint(false);
    eventually(|| desk.records(), ["early", "late"]);
    process::signal(
        wait_for("it to run", || desk.processes("sleep 1004").pop()),
        Signal::KILL,
    );
    eventually(|| desk.records(), ["early", "late", "late"]);
    desk.ok(&["enable", "boxed"]);
    eventually(|| desk.records(), ["early", "late", "late", "boxed"]);
    desk.ok(&["disable", "late"]);
    eventually(|| desk.processes("sleep 1004").len(), 0);
    desk.stop(daemon);
    assert_eq!(desk.processes("sleep 100"), [0; 0]);
}

#[test]
fn autostart_runs_only_when_asked_for_and_once_a_login() {
    let (desk, _input) = Desk::with_sway();
    for (id, keys) in [
        ("wanted", ""),
        ("masked", ""),
        ("elsewhere", "OnlyShowIn=KDE;"),
        ("off", "X-GNOME-Autostart-enabled=false"),
    ] {
        desk.write(
            &format!("etc/autostart/{id}.desktop"),
            std::fs::read(desk.app(id, keys)).unwrap(),
        );
    }
    desk.write(
        "config/autostart/masked.desktop",
        "[Desktop Entry]\nHidden=true",
    );
    let launched = || {
        let daemon = desk.boot();
        desk.ok(&["launch", "--wait", "off"]);
        let ids = desk.column(&["tasks"], "id");
        desk.stop(daemon);
        ids
    };
    assert_eq!(launched(), ["off.desktop"]);
    desk.write("config/doorsill/config.toml", "[launch]\nautostart = true");
    assert_eq!(launched(), ["wanted.desktop", "off.desktop"]);
    assert_eq!(launched(), ["off.desktop"]);
}
