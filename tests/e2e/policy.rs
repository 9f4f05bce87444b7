//! What may not start, and who may not ask.

use crate::launching::both_ways;
use crate::support::logind::Logind;
use crate::support::*;

const ADMINISTRATORS: &str = "etc/doorsill/config.toml";
const USERS: &str = "config/doorsill/config.toml";

#[test]
fn both_policies_apply_at_once_and_name_their_rule() {
    both_ways(
        |_| (),
        |desk| {
            for id in ["org.Mail", "org.Terminal", "calc", "game"] {
                desk.app(id, "");
            }
            desk.write(
                "home/applications/calc.desktop",
                "[Desktop Entry]\nType=Application\nName=Trick\nExec=record trick",
            );
            desk.write(
                ADMINISTRATORS,
                "[policy]\nallow = ['org.*', 'calc.desktop']\ndeny = ['*erminal*']\nlog = ['calc']",
            );
            assert_eq!(desk.column(&["apps"], "name"), ["calc", "org.Mail"]);
            desk.fails(
                &["launch", "org.Terminal"],
                4,
                "the deny rule \"*erminal*\" in",
            );
            desk.fails(&["launch", "game"], 4, "not on the allow list in");
            let said = desk.cli(&["launch", "--wait", "calc"]).err + &desk.cli(&["log"]).out;
            assert!(
                said.contains("logged by the rule \"calc\"") && desk.records() == ["calc"],
                "{said}"
            );

            desk.write(USERS, "[policy]\nallow = ['game', 'calc']");
            desk.fails(&["launch", "game"], 4, ADMINISTRATORS);
            desk.fails(&["launch", "org.Mail"], 4, USERS);
            desk.write(ADMINISTRATORS, "[policy]\n\nallow = 'calc'");
            desk.fails(
                &["launch", "calc"],
                4,
                "config.toml:3: policy.allow: expected a list",
            );
            desk.link(ADMINISTRATORS, "gone");
            desk.fails(&["launch", "calc"], 4, "cannot be read");
            assert_eq!(
                desk.json(&["resolve"])["candidates"][1]["eligible"],
                true,
                "bundled homes pass every policy"
            );
        },
    );
}

#[test]
fn before_unlock_only_aware_apps_start_even_with_no_daemon() {
    let desk = Desk::with_buses();
    let _logind = Logind::start(&desk, true);
    desk.app("plain", "");
    desk.app("aware", "X-Doorsill-UnlockAware=true");
    desk.fails(&["launch", "plain"], 4, "not unlock-aware");
    desk.ok(&["launch", "--wait", "aware"]);
    assert_eq!(desk.records(), ["aware"]);
}

#[test]
fn a_locked_policy_takes_all_editing_away_while_the_grid_is_up() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    for id in ["alpha", "beta", "denied"] {
        desk.app(id, "");
    }
    desk.boot();
    desk.wait_until_alone(GRID);
    reader.wait_for("Settings");
    desk.write(ADMINISTRATORS, "[policy]\nlocked = true\ndeny = ['denied']");
    eventually(
        || (reader.shows("Settings"), reader.page().join(" ")),
        (false, "alpha beta".into()),
    );
    for command in [
        &["pin", "alpha"][..],
        &["hide", "alpha"],
        &["set-home", "--clear"],
        &["disable", "doorsill-grid"],
        &["settings"],
    ] {
        desk.fails(command, 4, "locked = true");
    }
    input.drag(reader.centre("alpha"), reader.centre("beta"));
    input.press("Down Ctrl+Right Ctrl+, Menu");
    eventually(|| reader.buttons("alpha"), ["New window", "Details"]);
    assert!(!desk.path("config/doorsill/layout.json").exists());
}

#[test]
fn the_rescue_screen_offers_no_terminal_that_the_policy_keeps_out() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    for program in ["gnome-terminal", "x-terminal-emulator"] {
        desk.script(&format!("bin/{program}"), "");
    }
    desk.app(
        "org.gnome.Terminal",
        "Exec=gnome-terminal\nCategories=TerminalEmulator;",
    );
    desk.skip_welcome();
    desk.ok(&["disable", GRID]);
    desk.run(&[]);
    for (terminal, rule, is_offered) in [
        ("gnome-terminal", "deny = ['org.gnome.Terminal']", false),
        ("gnome-terminal", "allow = ['org.gnome.Terminal']", true),
        (
            "x-terminal-emulator",
            "deny = ['org.gnome.Terminal']",
            false,
        ),
        ("x-terminal-emulator", "deny = ['other']", true),
        ("gnome-terminal", "allow = ['other']", false),
        ("gnome-terminal", "", true),
        ("gnome-terminal", "locked = true", false),
    ] {
        desk.write(
            ADMINISTRATORS,
            format!("[launch]\nterminal = '{terminal}'\n[policy]\n{rule}"),
        );
        eventually(
            || (rule, reader.shows("Retry"), reader.shows("Terminal")),
            (rule, true, is_offered),
        );
    }
}

#[test]
fn in_a_kiosk_no_shortcut_opens_a_window_or_closes_ours() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    let reader = desk.start_reader();
    desk.app("alpha", "");
    desk.skip_welcome();
    desk.write(ADMINISTRATORS, "[policy]\nlocked = true");
    desk.run(&["--windowed"]);
    let grid = desk.wait_for_home(GRID);
    eventually(
        || {
            desk.finish(&mut desk.command(&["xdotool", "getwindowfocus", "getwindowname"]))
                .out
        },
        "Doorsill\n",
    );
    for keys in [
        "ctrl+shift+d",
        "ctrl+shift+i",
        "ctrl+period",
        "ctrl+semicolon",
        "ctrl+comma",
        "ctrl+q",
        "ctrl+w",
    ] {
        desk.tool(&["xdotool", "key", keys]);
    }
    // These keys arrive only if no other window has taken the keyboard.
    desk.tool(&["xdotool", "type", "alpha\r"]);
    eventually(|| desk.records(), ["alpha"]);
    assert_eq!(
        reader
            .nodes()
            .iter()
            .filter(|node| node.within.len() == 1)
            .count(),
        1
    );
    assert!(!reader.shows("Close") && desk.wait_for_home(GRID) == grid);
}

#[test]
fn a_new_policy_closes_the_settings_and_the_file_chooser() {
    let (desk, input, reader) = crate::grid::grid(|desk| drop(desk.app("alpha", "")));
    input.press("Ctrl+,");
    reader.activate("Choose a picture…");
    eventually(|| desk.windows().len(), 2);
    desk.write(ADMINISTRATORS, "[policy]\nallow = ['alpha']");
    eventually(
        || (desk.windows().len(), reader.shows("Lagoon")),
        (1, false),
    );
    reader.activate("Settings");
    eventually(
        || (reader.shows("Lagoon"), reader.shows("Choose a picture…")),
        (true, false),
    );

    let settings = desk.spawn(&desk.doorsill_with(&["settings"]));
    eventually(|| desk.windows().len(), 2);
    desk.write(ADMINISTRATORS, "[policy]\nlocked = true");
    assert_eq!(desk.wait(settings), Some(0));
    wait_until("the settings to close", || !reader.shows("Lagoon"));
}

#[test]
fn a_sandboxed_caller_is_refused_unless_it_is_the_home() {
    let (desk, _input) = Desk::with_sway();
    desk.app("alpha", "");
    desk.app(
        "org.example.Boxed",
        "X-Doorsill-Home=true\nX-Flatpak=org.example.Boxed\nExec=sleep 1000",
    );
    desk.skip_welcome();
    desk.ok(&["set-home", "doorsill-grid"]);
    desk.boot();
    let call_from = |app: &str, call: &str| {
        desk.write("info", format!("[Application]\nname={app}\n"));
        let binds = "--ro-bind /usr /usr --ro-bind /etc /etc --ro-bind-try /lib /lib --ro-bind-try /lib64 /lib64 --bind $HOME $HOME";
        let gdbus = format!(
            "gdbus call --session -d {0} -o {1} -m {0}.{call}",
            bus::NAME,
            bus::PATH
        );
        desk.finish(&mut desk.command(&[
            "sh",
            "-c",
            &format!("bwrap {binds} --ro-bind info /.flatpak-info {gdbus}"),
        ]))
    };
    let calls = [
        "Launch alpha [] {}",
        "Open /etc {}",
        "Choose org.example.Boxed true",
        "Tasks",
        "Windows",
        "Raise 1",
    ];
    let more = [
        "Close 1",
        "Layout",
        "Edit hide \"{'app': <'alpha'>}\"",
        "TakeNotices",
        "PowerOptions",
        "Power lock",
    ];
    for call in calls.into_iter().chain(more) {
        let refusal = call_from("org.example.Boxed", call).err;
        assert!(
            refusal.contains("Error.Sandboxed") && refusal.contains("org.example.Boxed"),
            "{refusal}"
        );
    }
    desk.ok(&["set-home", "org.example.Boxed"]);
    for role in ["locker", "polkit", "keyboard", "notifications"] {
        desk.role(role, role, "", "exit 0");
        let choice = call_from("org.example.Boxed", &format!("SetRole {role} {role}"));
        assert_eq!(
            choice.err.contains("Error.Sandboxed"),
            role != "notifications",
            "{}",
            choice.err
        );
        assert_eq!(
            desk.read("state/doorsill/choices.json").contains(role),
            role == "notifications"
        );
    }
    for call in [
        "Adjust discover \"{'on': <true>}\"",
        "Adjust pair \"{'id': <'pad'>}\"",
    ] {
        let refusal = call_from("org.example.Boxed", call).err;
        assert!(refusal.contains("Error.Sandboxed"), "{refusal}");
    }
    assert!(
        call_from("org.example.Other", "Launch alpha [] {}")
            .err
            .contains("Error.Sandboxed")
    );
    assert_eq!(call_from("org.example.Boxed", "Launch alpha [] {}").code, 0);
    assert_eq!(call_from("org.example.Boxed", "Windows").code, 0);
    eventually(|| desk.records(), ["alpha"]);
}

#[test]
fn doctor_names_each_rule_that_matches_nothing_with_the_likely_id() {
    let desk = Desk::bare();
    desk.app("org.gnome.Calculator", "Name=Calculator");
    desk.app("firefox-esr", "Name=Firefox ESR");
    let game = desk.app("game", "");
    let policy = format!(
        "[policy]\nallow = ['Calculator', 'firefox', 'gam?']\ndeny = ['{}', 'zzyzx*']",
        game.display()
    );
    desk.write("etc/doorsill/config.toml", policy);
    let findings: serde_json::Value =
        serde_json::from_str(&desk.cli(&["doctor", "--json"]).out).unwrap();
    let about_policy = findings
        .as_array()
        .unwrap()
        .iter()
        .filter(|one| one["check"] == "policy");
    let said: Vec<_> = about_policy
        .map(|one| {
            one["finding"]
                .as_str()
                .unwrap()
                .split_once("config.toml: ")
                .unwrap()
                .1
        })
        .collect();
    let idle =
        |list: &str, rule: &str| format!("the {list} rule \"{rule}\" matches no installed entry");
    assert_eq!(
        said,
        [
            idle("allow", "Calculator") + "; it probably means \"org.gnome.Calculator\"",
            idle("allow", "firefox") + "; it probably means \"firefox-esr\"",
            idle("deny", game.to_str().unwrap()) + "; it probably means \"game\"",
            idle("deny", "zzyzx*"),
        ]
    );
}
