//! The D-Bus interface, as another program sees it.

use crate::support::bus::{NAME, PATH, call, connect, parse};
use crate::support::logind::Logind;
use crate::support::*;

#[test]
fn each_refusal_has_its_own_error_and_tasks_come_as_signals() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    let bus = connect(desk.address("session"));
    let launch = |id: &str| {
        let answer = call(
            &bus,
            NAME,
            PATH,
            &format!("{NAME}.Launch"),
            Some(parse(&format!("('{id}', @as [], {{'reason': <'a test'>}})"))),
        );
        answer.map_or_else(
            |error| gio::DBusError::remote_error(&error).unwrap().replace(&format!("{NAME}.Error."), ""),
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
    desk.write("etc/doorsill/config.toml", "[policy]\nallow = ['[fmh]*']\ndeny = ['denied']");
    desk.watch_signals();
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    assert_eq!(launch("failing"), "SessionLocked");
    logind.set_hint(false);
    desk.wait_for_home(WELCOME);
    assert_eq!(
        ["nothing", "denied", "unlisted", "missing", "heavy1", "heavy2", "failing"].map(launch),
        ["NoSuchEntry", "Denied", "NotAllowed", "Failed", "ok", "HeavyAppRunning", "ok"]
    );
    eventually(|| desk.column(&["tasks"], "state"), ["failed", "running", "failed"]);
    let of_failing = || {
        desk.signals("TaskChanged").into_iter().filter(|signal| signal.contains("failing.desktop")).collect::<Vec<_>>()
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
        let body =
            xml.split(&format!("<interface name=\"{NAME}\">")).nth(1).unwrap().split("</interface>").next().unwrap();
        let attribute =
            |line: &str, name: &str| Some(line.split(&format!("{name}=\"")).nth(1)?.split('"').next()?.to_owned());
        let describe = |line: &str| {
            if line.contains("<arg") {
                Some([attribute(line, "type")?, attribute(line, "direction").unwrap_or_default()].concat())
            } else {
                attribute(line, "name")
            }
        };
        body.lines().filter_map(describe).collect::<Vec<_>>()
    };
    let live = members(&desk.tool(&["gdbus", "introspect", "--xml", "--session", "-d", NAME, "-o", PATH]));
    assert_eq!(live, members(include_str!("../../data/io.github.doorsill.Doorsill.xml")));
    for name in live.iter().filter(|word| word.starts_with(char::is_uppercase)) {
        assert!(include_str!("../../docs/dbus.md").contains(&format!("`{name}(")), "{name}");
    }
}
