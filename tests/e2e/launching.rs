//! Starting apps. Most tests run twice, because a command must behave the same with a daemon and
//! without.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::support::bus::{Service, interface, parse};
use crate::support::*;

/// Runs `test` on a desk without a daemon, and then on another with one.
pub fn both_ways(prepare: impl Fn(&mut Desk), test: impl Fn(&Desk)) {
    for with_daemon in [false, true] {
        let (mut desk, _input) = Desk::with_sway();
        prepare(&mut desk);
        if with_daemon {
            desk.boot();
        }
        test(&desk);
    }
}

#[test]
fn files_stay_single_arguments_whatever_they_contain() {
    both_ways(
        |_| (),
        |desk| {
            desk.script("bin/dump", r#"printf '%s\0' "$@" >>dumped"#);
            desk.app("many", "Exec=dump %F");
            desk.app("each", "Exec=sh -c 'dump one %f'");
            let name = OsStr::from_bytes(b"-a b\n'\"$(touch gotcha);%F#?\xff");
            let path = desk.root().join(name).into_os_string();
            for id in ["many", "each"] {
                assert_eq!(
                    desk.finish(
                        desk.command(&desk.doorsill_with(&["launch", "--wait", id, "--"]))
                            .args([name, name])
                    )
                    .code,
                    0
                );
            }
            let expected = [
                &path,
                &path,
                OsStr::new("one"),
                &path,
                OsStr::new("one"),
                &path,
                OsStr::new(""),
            ]
            .map(OsStrExt::as_bytes)
            .join(&0);
            assert_eq!(std::fs::read(desk.path("dumped")).unwrap(), expected);
        },
    );
}

#[test]
fn wait_exits_as_the_app_did_and_each_failure_has_its_code() {
    both_ways(
        |_| (),
        |desk| {
            desk.app("seven", "Exec=sh -c 'exit 7'");
            desk.app("killed", "Exec=sh -c 'kill -9 $$'");
            desk.app("kodi", "Exec=kodi-is-missing");
            desk.app("lost", "Path=/no/such/folder");
            desk.fails(&["launch", "--wait", "seven"], 7, "");
            desk.fails(&["launch", "--wait", "killed.desktop"], 137, "");
            desk.fails(
                &["launch", "kodi"],
                1,
                "kodi.desktop: cannot start \"kodi-is-missing\": not found in PATH",
            );
            desk.fails(&["launch", "lost"], 1, "/no/such/folder does not exist");
            desk.fails(&["launch", "nothing"], 3, "no such entry");
            desk.fails(&["launch", "--action", "x", "seven"], 3, "no action \"x\"");
        },
    );
}

#[test]
fn an_app_starts_clean_with_a_fresh_token() {
    let stale = [
        "NOTIFY_SOCKET",
        "LISTEN_FDS",
        "WATCHDOG_USEC",
        "INVOCATION_ID",
        "XDG_ACTIVATION_TOKEN",
        "DESKTOP_STARTUP_ID",
    ];
    both_ways(
        |desk| {
            stale.iter().for_each(|name| desk.set(name, "stale"));
            desk.env.remove("GSK_RENDERER");
            desk.wrap(&["sh", "-c", r#"trap '' USR1; exec "$@" 7</dev/null"#, "sh"]);
        },
        |desk| {
            desk.app("nap", "Exec=sleep 1000");
            desk.ok(&["launch", "nap"]);
            let app = wait_for("the app", || desk.processes("sleep 1000").pop());
            let env = process::read(app, "environ");
            let value = |name: &str| {
                env.split('\0')
                    .find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
            };
            assert!(
                !env.contains("stale") && value("GSK_RENDERER").or(value("GTK_THEME")).is_none(),
                "{env}"
            );
            assert!(
                value("XDG_ACTIVATION_TOKEN").is_some()
                    && value("XDG_ACTIVATION_TOKEN") == value("DESKTOP_STARTUP_ID")
            );
            eventually(|| process::descriptors(app), 3);
            assert_eq!(
                u64::from_str_radix(&process::field(app, "status", "SigIgn:").unwrap(), 16)
                    .unwrap()
                    & 0x7fff_ffff,
                0
            );
            assert_eq!(process::number(app, "status", "NSsid:"), u64::from(app));
        },
    );
}

#[test]
fn a_terminal_comes_from_the_setting_then_xdg_then_the_known_ones() {
    let mut desk = Desk::bare();
    desk.app("top", "Terminal=true\nExec=record 'a b'");
    desk.set("PATH", desk.path("bin").to_str().unwrap());
    let launch_with = |terminal: &str| {
        desk.write("script", format!("#!/bin/sh\nrecord {terminal} \"$@\"\n"));
        desk.tool(&["/usr/bin/install", "script", &format!("bin/{terminal}")]);
        desk.ok(&["launch", "--wait", "top"]);
        desk.records().pop().unwrap()
    };
    desk.fails(&["launch", "top"], 1, "no terminal is installed");
    assert_eq!(
        launch_with("alacritty"),
        "alacritty|--class=top|-e|record|a b"
    );
    assert_eq!(launch_with("kitty"), "kitty|--class=top|record|a b");
    assert_eq!(launch_with("foot"), "foot|--app-id=top|record|a b");
    assert_eq!(
        launch_with("xdg-terminal-exec"),
        "xdg-terminal-exec|record|a b"
    );
    desk.write(
        "config/doorsill/config.toml",
        "[launch]\nterminal = \"~/bin/mine --run\"",
    );
    assert_eq!(launch_with("mine"), "mine|--run|record|a b");
}

#[test]
fn the_terminal_variable_counts_unless_the_setting_names_one() {
    let mut desk = Desk::bare();
    desk.app("top", "Terminal=true\nExec=true");
    for terminal in ["foot", "wezterm", "odd", "xdg-terminal-exec"] {
        desk.script(
            &format!("bin/{terminal}"),
            &format!(r#"record {terminal} "$@""#),
        );
    }
    let mut launch_with = |variable: &str, setting: &str| {
        desk.set("TERMINAL", variable);
        desk.write(
            "config/doorsill/config.toml",
            format!("[launch]\n{setting}"),
        );
        desk.ok(&["launch", "--wait", "top"]);
        desk.records().pop().unwrap()
    };
    assert_eq!(launch_with("odd", ""), "odd|-e|true");
    assert_eq!(launch_with("odd --big -e", ""), "odd|--big|-e|true");
    assert_eq!(
        launch_with("wezterm", ""),
        "wezterm|start|--class=top|--|true"
    );
    assert_eq!(
        launch_with("foot --app-id=mine", ""),
        "foot|--app-id=mine|true"
    );
    assert_eq!(launch_with("gone", ""), "xdg-terminal-exec|true");
    assert_eq!(launch_with("'", ""), "xdg-terminal-exec|true");
    assert_eq!(
        launch_with("odd", "terminal = 'foot'"),
        "foot|--app-id=top|true"
    );
}

#[test]
fn from_the_grid_an_app_starts_in_the_home_folder() {
    let (desk, input) = Desk::with_sway();
    desk.app("editor", "Exec=sh -c 'record $(pwd -P)'");
    desk.skip_welcome();
    desk.start(desk.command(&desk.doorsill_with(&["run"])).current_dir("/"));
    desk.wait_until_alone(GRID);
    input.write("editor");
    input.press("Enter");
    eventually(|| desk.records(), [desk.root().to_str().unwrap()]);
}

#[test]
fn a_type_and_its_aliases_are_one() {
    let desk = Desk::bare();
    desk.write("a.pdf", "%PDF-1.4\n");
    let opener = |list: &str| {
        desk.write("config/mimeapps.list", list);
        desk.ok(&["open", "--wait", "a.pdf"]);
        desk.records()
            .pop()
            .unwrap()
            .split('|')
            .next()
            .unwrap()
            .to_owned()
    };
    desk.app("alpha", "MimeType=application/x-pdf;");
    desk.app("beta", "MimeType=application/pdf;");
    assert_eq!(opener(""), "alpha");
    assert_eq!(
        opener("[Default Applications]\nimage/pdf=beta.desktop"),
        "beta"
    );
    assert_eq!(
        opener("[Removed Associations]\napplication/pdf=alpha.desktop"),
        "beta"
    );
}

#[test]
fn autostart_entries_wait_for_their_delay_and_need_their_conditions() {
    let (desk, _input) = Desk::with_sway();
    desk.write("config/doorsill/config.toml", "[launch]\nautostart = true");
    desk.set_interface("clock-show-seconds=true");
    desk.write("config/a mark", "");
    desk.write("config/gaugerc", "Loose=true\n[General]\nStart=false");
    desk.write("etc/gaugerc", "[General]\nStart=true\nOther=true");
    let gnome = |condition: &str| format!("AutostartCondition={condition}");
    let kde = |condition: &str| format!("X-KDE-autostart-condition=gaugerc:{condition}");
    let cases = [
        (
            true,
            gnome("GSettings org.gnome.desktop.interface clock-show-seconds"),
        ),
        (
            false,
            gnome("GSettings org.gnome.desktop.interface clock-show-weekday"),
        ),
        (
            false,
            gnome("GSettings org.gnome.desktop.interface icon-theme"),
        ),
        (false, gnome("GSettings no.such.schema key")),
        (
            false,
            gnome("GSettings org.gnome.desktop.notifications.application enable"),
        ),
        (true, gnome("if-exists a mark")),
        (false, gnome("unless-exists a mark")),
        (false, gnome("GNOME3 if-session gnome")),
        (true, gnome("GNOME3 unless-session gnome")),
        (false, gnome("nonsense")),
        (false, kde("General:Start:true")),
        (true, kde("General:Other:false")),
        (true, kde(":Loose:false")),
        (true, kde("General:Unset:true")),
        (false, kde("General:Unset:false")),
        (true, "X-GNOME-Autostart-Delay=soon".into()),
    ];
    let install = |id: &str, keys: &str| {
        desk.write(
            &format!("etc/autostart/{id}.desktop"),
            std::fs::read(desk.app(id, keys)).unwrap(),
        )
    };
    install("a-late", "X-GNOME-Autostart-Delay=4");
    let mut wanted = Vec::new();
    for (number, (starts, keys)) in cases.iter().enumerate() {
        let id = format!("case{number:02}");
        install(&id, keys);
        wanted.extend(starts.then_some(id));
    }
    desk.boot();
    wait_until("the delay to pass", || {
        desk.records().contains(&"a-late".into())
    });
    let mut started = desk.column(&["tasks"], "id");
    assert_eq!(started.pop().unwrap(), "a-late.desktop");
    started.sort();
    assert_eq!(
        started.concat().replace(".desktop", " ").trim_end(),
        wanted.join(" ")
    );
}

#[test]
fn dbus_activation_is_tried_first_and_exec_when_it_fails() {
    both_ways(
        |_| (),
        |desk| {
            let xml = interface(
                "org.freedesktop.Application",
                &[
                    "Activate(a{sv})",
                    "Open(as a{sv})",
                    "ActivateAction(s av a{sv})",
                ],
            );
            let app = Service::start(
                desk.address("session"),
                "org.example.My-App",
                &[("/org/example/My_App", &xml)],
                |_, _, _, reply| reply.return_value(None),
            );
            desk.app(
                "org.example.My-App",
                "DBusActivatable=true\nActions=go;\n[Desktop Action go]\nName=Go",
            );
            desk.ok(&["launch", "org.example.My-App"]);
            desk.ok(&["launch", "org.example.My-App", "a b"]);
            desk.ok(&["launch", "--action=go", "org.example.My-App"]);
            let calls = app.calls();
            assert!(
                calls[0].starts_with("Activate(")
                    && calls[0].contains("activation-token")
                    && calls[0].contains("desktop-startup-id")
            );
            assert!(
                calls[1].starts_with(&format!("Open(['file://{}/a%20b']", desk.root().display()))
                    && calls[2].starts_with("ActivateAction('go'")
            );

            drop(app);
            desk.ok(&["launch", "org.example.My-App"]);
            eventually(|| desk.records(), ["org.example.My-App"]);
            desk.app("org.example.BusOnly", "DBusActivatable=true\nExec=");
            desk.fails(&["launch", "org.example.BusOnly"], 1, "was not provided");
        },
    );
}

#[test]
fn the_discrete_gpu_comes_from_switcheroo() {
    let desk = Desk::with_buses();
    desk.app(
        "game",
        "PrefersNonDefaultGPU=true\nExec=sh -c 'record \"$DRI_PRIME\"'",
    );
    desk.ok(&["launch", "--wait", "game"]);
    let name = "net.hadess.SwitcherooControl";
    let xml = interface(name, &["GPUs:aa{sv}"]);
    // The first card is the default. Before version 3.0, none says whether it is discrete.
    let machines = [
        [None, None, None],
        [Some(false), Some(false), Some(true)],
        [Some(true), Some(false), Some(true)],
    ];
    let machine = std::sync::atomic::AtomicUsize::new(0);
    let _switcheroo = Service::start(
        desk.address("system"),
        name,
        &[("/net/hadess/SwitcherooControl", &xml)],
        move |_, _, _, reply| {
            let card = |(number, discrete): (usize, Option<bool>)| {
                let discrete = discrete
                    .map(|discrete| format!(", 'Discrete': <{discrete}>"))
                    .unwrap_or_default();
                format!(
                    "{{'Default': <{}>, 'Environment': <['DRI_PRIME', 'pci-{number}']>{discrete}}}",
                    number == 0
                )
            };
            let cards = machines[machine.fetch_add(1, std::sync::atomic::Ordering::SeqCst)];
            let cards: Vec<_> = cards.into_iter().enumerate().map(card).collect();
            reply.return_value(Some(&parse(&format!("(<[{}]>,)", cards.join(", ")))));
        },
    );
    for _ in machines {
        desk.ok(&["launch", "--wait", "game"]);
    }
    assert_eq!(desk.records(), ["1", "pci-1", "pci-2", ""]);
}

#[test]
fn open_follows_mimeapps_list() {
    both_ways(
        |_| (),
        |desk| {
            let opener = |target: &str| {
                desk.ok(&["open", "--wait", target]);
                desk.records()
                    .pop()
                    .unwrap()
                    .replace(desk.root().to_str().unwrap(), "")
            };
            desk.write("a.txt", "words");
            desk.write("empty.txt", "");
            desk.write("a.c", "int main(void) {}");
            desk.app("alpha", "MimeType=text/plain;");
            desk.app("beta", "MimeType=text/plain;x-scheme-handler/https;");
            desk.app("gamma", "NoDisplay=true");
            assert_eq!(
                [opener("a.txt"), opener("empty.txt"), opener("a.c")],
                ["alpha|/a.txt", "alpha|/empty.txt", "alpha|/a.c"]
            );
            assert_eq!(
                opener("HTTPS://example.org/?a b"),
                "beta|HTTPS://example.org/?a b"
            );
            desk.write(
                "etc/mimeapps.list",
                "[Removed Associations]\ntext/plain=alpha.desktop;",
            );
            assert_eq!(opener("a.txt"), "beta|/a.txt");
            desk.write(
                "config/mimeapps.list",
                "[Default Applications]\ntext/plain=gone.desktop;gamma.desktop;",
            );
            assert_eq!(opener("a.txt"), "gamma|/a.txt");
            desk.write(
                "config/sway-mimeapps.list",
                "[Default Applications]\ntext/plain=alpha.desktop",
            );
            assert_eq!(opener("a.txt"), "alpha|/a.txt");
            desk.fails(&["open", "gopher://x"], 3, "x-scheme-handler/gopher");
            desk.fails(&["open", "missing.txt"], 1, "missing.txt");
        },
    );
}

#[test]
fn one_heavy_app_runs_at_a_time() {
    both_ways(
        |_| (),
        |desk| {
            // The first leaves a child behind, as a game's wrapper script does.
            desk.app("chess", "X-Doorsill-Heavy=true\nExec=sh -c 'sleep 1001 &'");
            desk.app("films", "X-Doorsill-Heavy=true\nExec=sleep 1002");
            desk.ok(&["launch", "chess"]);
            desk.fails(&["launch", "films"], 4, "chess.desktop is running");
            desk.ok(&["launch", "--replace", "films"]);
            desk.ok(&["launch", "films"]);
            assert_eq!(
                [
                    desk.processes("sleep 1001").len(),
                    desk.processes("sleep 1002").len()
                ],
                [0, 1]
            );
            process::signal(
                wait_for("films", || desk.processes("sleep 1002").pop()),
                rustix::process::Signal::KILL,
            );
            eventually(|| desk.cli(&["launch", "chess"]).code, 0);
        },
    );
}

#[test]
fn an_app_with_a_window_is_raised_unless_a_copy_is_asked_for() {
    both_ways(
        |_| (),
        |desk| {
            desk.app(
                "shell",
                "Exec=foot --app-id=Other sleep 1000\nStartupWMClass=other",
            );
            desk.ok(&["launch", "shell"]);
            eventually(|| desk.windows_of("Other").len(), 1);
            desk.tool(&["swaymsg", "workspace", "2"]);
            desk.ok(&["launch", "shell"]);
            wait_until("the window to be raised", || {
                desk.windows_of("Other")[0]["focused"] == true
            });
            assert_eq!(desk.processes("foot --app-id").len(), 1);
            desk.ok(&["launch", "--new", "shell"]);
            eventually(|| desk.windows_of("Other").len(), 2);
        },
    );
}

#[test]
fn doctor_names_each_fault_with_a_remedy() {
    let faults = |desk: &Desk| {
        let outcome = desk.cli(&["doctor", "--json"]);
        let findings: Vec<serde_json::Value> = serde_json::from_str(&outcome.out).unwrap();
        assert!(
            findings
                .iter()
                .all(|found| found["level"] == "ok" || found["remedy"].is_string())
        );
        (
            outcome.code,
            findings
                .iter()
                .filter(|found| found["level"] == "fault")
                .map(|found| found["check"].to_string())
                .collect::<String>(),
        )
    };
    let broken = Desk::bare();
    broken.write("config/doorsill/config.toml", "[grid\n");
    broken.write("config/doorsill/layout.json", "{");
    assert_eq!(
        faults(&broken),
        (
            1,
            r#""display""session bus""configuration""stored data""#.into()
        )
    );
    let (sound, _input) = Desk::with_sway();
    assert_eq!(faults(&sound), (0, String::new()));
}
