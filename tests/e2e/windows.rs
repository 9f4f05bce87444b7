//! Which app a real window is given to. The rules themselves are tested in `src/launch/windows/`.

use rustix::process::Signal;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

use crate::support::*;

/// The apps of the open windows, in the order of their opening.
fn owners(desk: &Desk) -> Vec<String> {
    let mut windows = desk.json(&["windows"]).as_array().unwrap().clone();
    windows.sort_by_key(|window| window["key"].as_u64());
    windows
        .iter()
        .map(|window| window["id"].as_str().unwrap_or("-").replace(".desktop", ""))
        .collect()
}

fn last_event(desk: &Desk) -> String {
    desk.column(&["log"], "event").pop().unwrap()
}

/// With sway's socket the daemon knows each window's process, and without it, as elsewhere, it does
/// not.
fn with_and_without_pids(test: impl Fn(&Desk)) {
    for knows_pids in [true, false] {
        let (mut desk, _input) = Desk::with_sway();
        let socket = desk.env.remove("SWAYSOCK").unwrap();
        desk.env
            .extend(knows_pids.then(|| ("SWAYSOCK".into(), socket.clone())));
        desk.boot();
        desk.set("SWAYSOCK", &socket);
        test(&desk);
    }
}

#[test]
fn a_terminal_app_and_a_second_profile_keep_their_own_windows() {
    with_and_without_pids(|desk| {
        // This terminal takes no app ID.
        desk.script("bin/plain", r#"exec foot "$@""#);
        desk.write(
            "config/doorsill/config.toml",
            "[launch]\nterminal = 'plain'",
        );
        desk.app("foot", "Exec=foot sleep 1000\nCategories=TerminalEmulator;");
        desk.app("meter", "Exec=sleep 1000\nTerminal=true");
        desk.script("bin/surfer", "exec foot --app-id=surfer sleep 1000");
        desk.app("surfer", "Exec=surfer");
        desk.app("work", "Exec=surfer -P work");
        let ids = ["meter", "foot", "work", "surfer"];
        for (opened, id) in ids.iter().enumerate() {
            desk.ok(&["launch", id]);
            eventually(|| owners(desk), &ids[..=opened]);
        }
        for id in ids {
            desk.ok(&["launch", id]);
            assert_eq!(last_event(desk), "raise");
            eventually(
                || desk.json(&["windows"])[0]["id"].clone(),
                format!("{id}.desktop"),
            );
        }
    });
}

#[test]
fn a_window_of_any_name_is_claimed_unless_it_came_by_chance() {
    with_and_without_pids(|desk| {
        desk.app("quiet", "Exec=sleep 1000");
        desk.ok(&["launch", "quiet"]);
        desk.spawn(&["foot", "--app-id=stranger", "sleep", "1000"]);
        eventually(|| desk.windows_of("stranger").len(), 1);

        desk.script("bin/wrapper", "foot --app-id=odd sleep 1000 &");
        desk.app("wrapped", "Exec=wrapper");
        desk.ok(&["launch", "wrapped"]);
        eventually(|| owners(desk), ["-", "wrapped"]);

        // A server opens the window, at the word of a client that exits.
        desk.tool(&["mkfifo", "word"]);
        desk.spawn(&[
            "sh",
            "-c",
            "read _ <word; exec foot --app-id=served sleep 1000",
        ]);
        desk.app("client", "Exec=sh -c 'echo >word'");
        desk.ok(&["launch", "client"]);
        eventually(|| owners(desk), ["-", "wrapped", "client"]);
        desk.ok(&["launch", "quiet"]);
        assert_eq!(last_event(desk), "launch");
    });
}

/// Holds sway still until the daemon has asked it something.
fn make_sway_late(desk: &Desk, daemon: u32, cause_a_question: impl FnOnce()) {
    let sway = desk.processes("sway -c")[0];
    process::signal(daemon, Signal::STOP);
    cause_a_question();
    process::signal(sway, Signal::STOP);
    process::signal(daemon, Signal::CONT);
    // sway's event was there before this call, which is answered only when the main loop is free
    // again.
    assert_eq!(desk.daemon(), daemon);
    process::signal(sway, Signal::CONT);
}

/// Two apps whose windows open once the file `go` exists. Only their processes tell whose they are.
fn install_twins(desk: &Desk) {
    for id in ["left", "right"] {
        let window = format!("exec foot --app-id=same --title={id} sleep 1000");
        desk.script(
            &format!("bin/{id}"),
            &format!("until [ -e go ]; do sleep 0.05; done; {window}"),
        );
        desk.app(id, &format!("Exec={id}"));
    }
}

#[test]
fn windows_are_traced_to_their_launches_after_sway_has_answered_late() {
    let (desk, _input) = Desk::with_sway();
    install_twins(&desk);
    let daemon = desk.boot();
    make_sway_late(&desk, daemon, || {
        drop(desk.tool(&["swaymsg", "workspace", "2"]))
    });
    desk.ok(&["launch", "left"]);
    desk.ok(&["launch", "right"]);
    desk.write("go", "");
    eventually(
        || titles_and_owners(&desk),
        ["left left.desktop", "right right.desktop"],
    );
}

#[test]
fn windows_that_open_while_sway_is_late_are_traced_once_it_answers() {
    let (desk, _input) = Desk::with_sway();
    install_twins(&desk);
    let daemon = desk.boot();
    desk.ok(&["launch", "left"]);
    desk.ok(&["launch", "right"]);
    make_sway_late(&desk, daemon, || {
        desk.write("go", "");
        eventually(|| desk.windows_of("same").len(), 2);
    });
    eventually(
        || titles_and_owners(&desk),
        ["left left.desktop", "right right.desktop"],
    );
}

fn titles_and_owners(desk: &Desk) -> Vec<String> {
    let describe = |window: &serde_json::Value| {
        ["title", "id"]
            .map(|key| window[key].as_str().unwrap_or("-"))
            .join(" ")
    };
    let mut all: Vec<_> = desk
        .json(&["windows"])
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect();
    all.sort();
    all
}

#[test]
fn on_x11_a_window_is_traced_to_its_launch() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.app("galculator", "Exec=galculator");
    desk.script("bin/sums", "galculator; true");
    desk.app("sums", "Exec=sums");
    desk.boot();
    desk.ok(&["launch", "sums"]);
    eventually(|| owners(&desk), ["sums"]);
}

#[test]
fn on_x11_a_window_is_not_listed_while_it_skips_the_taskbar() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.app("galculator", "Exec=galculator");
    desk.boot();
    desk.ok(&["launch", "galculator"]);
    eventually(|| owners(&desk), ["galculator"]);

    let window = desk.json(&["windows"])[0]["key"].as_u64().unwrap() as u32;
    let (x11, screen) = x11rb::connect(Some(&desk.env["DISPLAY"])).unwrap();
    let atom = |name: &str| {
        x11.intern_atom(false, name.as_bytes())
            .unwrap()
            .reply()
            .unwrap()
            .atom
    };
    for (skips, listed) in [(true, &[][..]), (false, &["galculator"])] {
        let change = [skips.into(), atom("_NET_WM_STATE_SKIP_TASKBAR"), 0, 1, 0];
        let request = ClientMessageEvent::new(32, window, atom("_NET_WM_STATE"), change);
        let root = x11.setup().roots[screen].root;
        x11.send_event(false, root, EventMask::SUBSTRUCTURE_REDIRECT, request)
            .unwrap()
            .check()
            .unwrap();
        eventually(|| owners(&desk), listed);
    }
}

#[test]
fn a_heavy_app_that_has_ended_is_not_kept_alive_by_its_helper() {
    let (desk, _input) = Desk::with_sway();
    desk.app(
        "game",
        "X-Doorsill-Heavy=true\nExec=sh -c 'record game; sleep 1000 & sleep 2.2'",
    );
    desk.app("film", "X-Doorsill-Heavy=true");
    desk.boot();
    for rounds in 1..=2 {
        desk.ok(&["launch", "game"]);
        eventually(|| desk.column(&["tasks"], "state"), vec!["exited"; rounds]);
    }
    desk.ok(&["launch", "film"]);
    eventually(|| desk.records(), ["game", "game", "film"]);
}

#[test]
fn the_home_key_is_a_round_trip_and_plain_home_is_not() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    desk.boot();
    desk.ok(&["home", "--toggle"]);
    assert_eq!(last_event(&desk), "home");
    for id in ["first", "second"] {
        desk.spawn(&["foot", "--app-id", id, "--title", id, "sleep", "1000"]);
        eventually(|| desk.json(&["windows"])[0]["title"].clone(), id);
    }
    let active = || {
        let windows = desk.json(&["windows"]).as_array().unwrap().clone();
        let active = windows.iter().find(|window| window["active"] == true);
        active
            .map_or("home", |window| window["title"].as_str().unwrap())
            .to_owned()
    };
    let press = |arguments: &[&str], expected: &str| {
        desk.ok(arguments);
        desk.wait_until_at_rest();
        assert_eq!(active(), expected, "{arguments:?}");
    };
    press(&["home", "--toggle"], "home");
    press(&["home"], "home");
    input.write("abc");
    eventually(|| reader.text("Search apps"), "abc");
    press(&["home", "--toggle"], "home");
    assert_eq!(reader.text("Search apps"), "");
    press(&["home", "--toggle"], "second");
}

#[test]
fn the_home_key_also_leads_back_from_another_projects_home() {
    let (desk, _input) = Desk::with_sway();
    desk.app(
        "other",
        "Exec=foot --app-id=other sleep 1000\nX-Doorsill-Home=true\nX-Doorsill-Priority=10",
    );
    desk.skip_welcome();
    desk.run(&[]);
    desk.wait_until_alone("other.desktop");
    desk.spawn(&["foot", "--app-id=notes", "sleep", "1000"]);
    let is_in_app = || desk.json(&["windows"])[0]["active"].as_bool();
    for is_expected_there in [true, false, true] {
        eventually(is_in_app, Some(is_expected_there));
        desk.ok(&["home", "--toggle"]);
    }
}
