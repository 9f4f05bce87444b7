//! The D-Bus interface, as another program sees it.

use std::fs;

use serde_json::{Value, json};

use crate::support::bus::{NAME, PATH, call_daemon, connect, parse};
use crate::support::logind::Logind;
use crate::support::*;

/// Calls a method with arguments in GVariant's text form. An error is the last part of its name.
pub fn ask(desk: &Desk, method: &str, arguments: &str) -> Result<Value, String> {
    fn to_json(variant: glib::Variant) -> Value {
        match variant.type_().as_str() {
            "v" => to_json(variant.as_variant().unwrap()),
            "s" => variant.str().into(),
            "x" => variant.get::<i64>().into(),
            "d" => variant.get::<f64>().into(),
            "b" => variant.get::<bool>().into(),
            "a{sv}" => variant
                .iter()
                .map(|pair| (pair.child_get::<String>(0), to_json(pair.child_value(1))))
                .collect(),
            _ => variant.iter().map(to_json).collect(),
        }
    }
    call_daemon(
        &connect(desk.address("session")),
        method,
        Some(parse(arguments)),
    )
    .map(|answer| to_json(answer)[0].clone())
    .map_err(|error| {
        gio::DBusError::remote_error(&error)
            .unwrap()
            .replace(&format!("{NAME}.Error."), "")
    })
}

#[test]
fn windows_are_listed_by_last_use_and_can_be_raised_and_closed() {
    let (desk, _input) = Desk::with_sway();
    desk.app(
        "alpha",
        "Exec=foot --app-id=alpha --title=<b>A</b> sleep 1000",
    );
    desk.fails(&["windows"], 5, "no daemon");
    desk.watch_signals();
    desk.boot();
    desk.wait_until_alone(GRID);
    assert_eq!(desk.json(&["windows"]), json!([]));
    desk.ok(&["launch", "alpha"]);
    eventually(|| desk.column(&["windows"], "title"), ["<b>A</b>"]);
    desk.spawn(&[
        "foot",
        "--app-id=unknown",
        &format!("--title={}", "é".repeat(900)),
        "sleep",
        "1000",
    ]);
    let summary = || {
        let windows = desk.json(&["windows"]);
        windows
            .as_array()
            .unwrap()
            .iter()
            .map(|window| json!([window["id"], window["active"]]))
            .collect::<Value>()
    };
    eventually(summary, json!([[null, true], ["alpha.desktop", false]]));
    assert_eq!(desk.column(&["windows"], "title")[0], "é".repeat(256));
    assert_eq!(ask(&desk, "Apps", "('',)").unwrap()[0]["running"], true);

    let key = desk.json(&["windows"])[1]["key"].to_string();
    desk.ok(&["raise", &key]);
    eventually(summary, json!([["alpha.desktop", true], [null, false]]));
    let signals = desk.signals("WindowsChanged").len();
    desk.ok(&["close", &key]);
    eventually(|| desk.windows_of("alpha").len(), 0);
    wait_until("a signal", || {
        desk.signals("WindowsChanged").len() > signals
    });
    eventually(
        || ask(&desk, "Apps", "('',)").unwrap()[0]["running"].clone(),
        false,
    );
    desk.fails(&["raise", &key], 3, "no window has the key");
    desk.fails(&["close", "99999999999"], 3, "no window has the key");
}

#[test]
fn without_a_list_of_windows_the_commands_say_so() {
    let (mut desk, _input) = Desk::with_sway();
    let display = desk.display_without("zwlr_foreign_toplevel_manager_v1");
    desk.set("WAYLAND_DISPLAY", &display);
    desk.boot();
    desk.spawn(&["foot", "sleep", "1000"]);
    eventually(|| desk.windows_of("foot").len(), 1);
    // A newer sway has the ext list besides, which takes no requests.
    let key = wait_for("an answer", || match ask(&desk, "Windows", "()") {
        Ok(windows) => windows[0]["key"].as_i64(),
        Err(name) => (name == "Unsupported").then_some(1),
    });
    desk.fails(&["close", &key.to_string()], 1, "doorsill doctor");
}

#[test]
fn another_home_can_read_and_edit_the_layout_that_the_grid_shows() {
    let (desk, _input, reader) = crate::grid::grid(|desk| {
        for id in ["a", "b", "c", "d"] {
            desk.app(id, "Categories=Game;Utility;\nActions=x;\n[Desktop Action x]\nName=Extra\nExec=record x");
        }
    });
    desk.watch_signals();
    let app = &ask(&desk, "Apps", "('',)").unwrap()[0];
    assert_eq!(
        json!([app["categories"], app["actions"], app["action_names"]]),
        json!([["Game", "Utility"], ["x"], ["Extra"]])
    );
    let layout = || ask(&desk, "Layout", "()").unwrap();
    let edit = |name: &str, arguments: &str| {
        ask(
            &desk,
            "Edit",
            &format!("('{name}', @a{{sv}} {{{arguments}}})"),
        )
    };
    let snapshot = layout()["snapshot"].to_string();

    let steps = [
        ("move", "'item': <'d'>, 'before': <'a'>", "d a b c"),
        (
            "group",
            "'app': <'b'>, 'onto': <'c.desktop'>, 'name': <'Both'>",
            "d a Both",
        ),
        ("rename", "'folder': <1>, 'name': <'All'>", "d a All"),
        ("move", "'item': <int64 1>, 'before': <'d'>", "All d a"),
        ("group", "'app': <'a'>, 'onto': <1>", "All d"),
        ("leave-folder", "'app': <'a'>", "All a d"),
        ("pin", "'app': <'a'>", "All d"),
        ("hide", "'app': <'d'>", "All"),
    ];
    for (name, arguments, page) in steps {
        assert_eq!(edit(name, arguments), Ok(Value::Null), "{name}");
        eventually(|| reader.page().join(" "), page);
    }
    eventually(|| desk.signals("LayoutChanged").len(), steps.len());
    assert_eq!(
        layout()["items"],
        json!([{"folder": 1, "name": "All", "apps": ["c.desktop", "b.desktop"]}])
    );
    assert_eq!(
        (&layout()["dock"], &layout()["hidden"][0]["name"]),
        (&json!(["a.desktop"]), &json!("d"))
    );
    edit(
        "move-in-folder",
        "'folder': <1>, 'app': <'b'>, 'before': <'c'>",
    )
    .unwrap();
    assert_eq!(
        layout()["items"][0]["apps"],
        json!(["b.desktop", "c.desktop"])
    );

    let before = desk.read("config/doorsill/layout.json");
    for (name, arguments, error) in [
        ("explode", "", "Failed"),
        ("pin", "", "Failed"),
        ("move", "'item': <'a'>, 'befor': <'b'>", "Failed"),
        ("rename", "'folder': <1>, 'name': <' '>", "Failed"),
        ("restore", "'snapshot': <'['>", "Failed"),
        ("pin", "'app': <'nothing'>", "NoSuchEntry"),
    ] {
        assert_eq!(edit(name, arguments), Err(error.into()), "{name}");
    }
    assert_eq!(desk.read("config/doorsill/layout.json"), before);
    edit("restore", &format!("'snapshot': <{snapshot}>")).unwrap();
    eventually(|| reader.page().join(" "), "a b c d");

    desk.write("etc/doorsill/config.toml", "[policy]\nlocked = true");
    assert_eq!(layout()["editable"], false);
    assert_eq!(edit("hide", "'app': <'a'>"), Err("PolicyLocked".into()));
}

#[test]
fn another_home_gets_the_notices_and_the_power_menu() {
    let (desk, _input) = Desk::with_sway();
    desk.app(
        "mine",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=9\nExec=sleep 1000",
    );
    desk.skip_welcome();
    desk.watch_signals();
    desk.run(&[]);
    desk.wait_for_home("mine.desktop");
    desk.write("config/doorsill/config.toml", "[grid");
    eventually(|| desk.signals("NoticeAdded").len(), 1);
    assert!(
        ask(&desk, "TakeNotices", "()").unwrap()[0]
            .as_str()
            .unwrap()
            .contains("config.toml")
    );
    assert_eq!(ask(&desk, "TakeNotices", "()"), Ok(json!([])));

    assert_eq!(ask(&desk, "PowerOptions", "()"), Ok(json!([])));
    assert_eq!(ask(&desk, "Power", "('restart',)"), Err("Failed".into()));
    let logind = Logind::start(&desk, false);
    assert_eq!(
        ask(&desk, "PowerOptions", "()"),
        Ok(json!(["lock", "log-out", "restart", "power-off"]))
    );
    assert_eq!(ask(&desk, "Power", "('explode',)"), Err("Failed".into()));
    ask(&desk, "Power", "('restart',)").unwrap();
    assert!(logind.service.was_called("Reboot"));
}

#[test]
fn a_call_sees_what_was_just_written_but_scans_only_then() {
    let (desk, _input) = Desk::with_sway();
    let file = desk.app("alpha", "");
    desk.boot();
    for round in 0..30 {
        desk.app("alpha", &format!("Name=n{round}\nExec=record {round}"));
        if round % 2 == 0 {
            assert_eq!(
                ask(&desk, "Apps", &format!("('n{round}',)")).unwrap()[0]["name"],
                format!("n{round}")
            );
        } else {
            ask(&desk, "Launch", "('alpha', @as [], @a{sv} {})").unwrap();
            eventually(|| desk.records().pop(), Some(round.to_string()));
        }
    }

    // A write through a hard link in another folder raises no event, so only a scan can notice it.
    fs::hard_link(&file, desk.path("other-name")).unwrap();
    let name = || ask(&desk, "Apps", "('',)").unwrap()[0]["name"].clone();
    let mut round = 0;
    let unseen = wait_for("a call that does not scan", || {
        round += 1;
        let new = format!("unseen{round}");
        fs::write(
            desk.path("other-name"),
            format!("[Desktop Entry]\nType=Application\nName={new}\nExec=record"),
        )
        .unwrap();
        (name() != new).then_some(new)
    });
    desk.fails(&["launch", "missing"], 3, "no such entry");
    assert_eq!(
        name(),
        unseen,
        "an entry is looked for before it is called missing"
    );
}

#[test]
fn each_refusal_has_its_own_error_and_tasks_come_as_signals() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    let bus = connect(desk.address("session"));
    let launch = |id: &str| {
        let answer = call_daemon(
            &bus,
            "Launch",
            Some(parse(&format!(
                "('{id}', @as [], {{'reason': <'a test'>}})"
            ))),
        );
        answer.map_or_else(
            |error| {
                gio::DBusError::remote_error(&error)
                    .unwrap()
                    .replace(&format!("{NAME}.Error."), "")
            },
            |_| "ok".into(),
        )
    };
    desk.app("failing", "Exec=sh -c 'exit 3'");
    desk.app("missing", "Exec=no-such-program");
    for id in ["denied", "unlisted"] {
        desk.app(id, "");
    }
    for id in ["heavy1", "heavy2"] {
        desk.app(id, "X-Doorsill-Heavy=true\nExec=sleep 1000");
    }
    desk.write(
        "etc/doorsill/config.toml",
        "[policy]\nallow = ['[fmh]*']\ndeny = ['denied']",
    );
    desk.watch_signals();
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    assert_eq!(launch("failing"), "SessionLocked");
    logind.set_hint(false);
    desk.wait_for_home(WELCOME);
    assert_eq!(
        [
            "nothing", "denied", "unlisted", "missing", "heavy1", "heavy2", "failing"
        ]
        .map(launch),
        [
            "NoSuchEntry",
            "Denied",
            "NotAllowed",
            "Failed",
            "ok",
            "HeavyAppRunning",
            "ok"
        ]
    );
    eventually(
        || desk.column(&["tasks"], "state"),
        ["failed", "running", "failed"],
    );
    let of_failing = || {
        desk.signals("TaskChanged")
            .into_iter()
            .filter(|signal| signal.contains("failing.desktop"))
            .collect::<Vec<_>>()
    };
    eventually(|| of_failing().len(), 2);
    assert!(
        of_failing()[0].contains("'starting'")
            && of_failing()[1].contains("status 3")
            && of_failing()[1].contains("a test")
    );
    desk.write("etc/doorsill/config.toml", "[policy");
    assert_eq!(launch("failing"), "PolicyUnreadable");
}

#[test]
fn the_installed_xml_and_the_docs_describe_the_whole_interface() {
    let (desk, _input) = Desk::with_sway();
    desk.boot();
    let members = |xml: &str| {
        let body = xml
            .split(&format!("<interface name=\"{NAME}\">"))
            .nth(1)
            .unwrap()
            .split("</interface>")
            .next()
            .unwrap();
        let attribute = |line: &str, name: &str| {
            Some(
                line.split(&format!("{name}=\""))
                    .nth(1)?
                    .split('"')
                    .next()?
                    .to_owned(),
            )
        };
        let describe = |line: &str| {
            if line.contains("<arg") {
                Some(
                    [
                        attribute(line, "type")?,
                        attribute(line, "direction").unwrap_or_default(),
                    ]
                    .concat(),
                )
            } else {
                attribute(line, "name")
            }
        };
        body.lines().filter_map(describe).collect::<Vec<_>>()
    };
    let live = members(&desk.tool(&[
        "gdbus",
        "introspect",
        "--xml",
        "--session",
        "-d",
        NAME,
        "-o",
        PATH,
    ]));
    assert_eq!(
        live,
        members(include_str!("../../data/io.github.doorsill.Doorsill.xml"))
    );
    for name in live
        .iter()
        .filter(|word| word.starts_with(char::is_uppercase))
    {
        assert!(
            include_str!("../../docs/dbus.md").contains(&format!("`{name}(")),
            "{name}"
        );
    }
}
