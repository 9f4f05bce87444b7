//! What `doorsill-session` prepares for the compositor, which a script stands in for here.

use std::collections::BTreeMap;

use crate::support::*;

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data");

/// Laid out as an installation is. Each compositor leaves its arguments, environment and
/// configuration behind.
fn installed() -> Desk {
    let mut desk = Desk::with_buses();
    desk.set("SHELL", "/bin/bash");
    desk.link("bin/doorsill", &desk.doorsill[0]);
    desk.link("share/doorsill/session", &format!("{DATA}/session"));
    desk.tool(&["install", &format!("{DATA}/doorsill-session"), "bin"]);
    for compositor in ["sway", "labwc"] {
        let body = r#"echo "$@" >arguments; env >environment; rm -rf given; cp -RL "$2" given"#;
        desk.script(&format!("bin/{compositor}"), body);
    }
    desk
}

/// Returns the compositor's environment.
fn log_in(desk: &Desk, words: &[&str]) -> BTreeMap<String, String> {
    let _ = std::fs::remove_file(desk.path("environment"));
    desk.tool(words);
    let environment = desk.read("environment");
    let pairs = environment.lines().filter_map(|line| line.split_once('='));
    pairs
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

#[test]
fn the_profile_is_read_and_no_profile_keeps_the_user_out() {
    let desk = installed();
    let session = ["doorsill-session", "sway"];
    desk.write(
        ".profile",
        "export TRAY='the \"lower\" one' PATH=$HOME/tools:$PATH\necho Welcome",
    );
    let variables = log_in(&desk, &session);
    assert_eq!(variables["TRAY"], "the \"lower\" one");
    assert_eq!(variables["_JAVA_AWT_WM_NONREPARENTING"], "1");
    let root = desk.root().display();
    assert!(variables["PATH"].starts_with(&format!("{root}/bin:{root}/tools:")));
    assert_eq!(
        variables["XDG_DATA_DIRS"]
            .split(':')
            .filter(|folder| folder.ends_with("flatpak/exports/share"))
            .count(),
        2
    );

    desk.write(
        ".profile",
        format!("export TRAY=upper\nexec {root}/bin/doorsill-session"),
    );
    assert_eq!(log_in(&desk, &session)["TRAY"], "upper");
    for profile in ["exit 1", "if then fi (", "read answer; exec true"] {
        desk.write(".profile", profile);
        assert_eq!(log_in(&desk, &session)["XDG_SESSION_DESKTOP"], "doorsill");
    }
}

#[test]
fn the_layout_comes_from_the_consoles_keymap_where_nothing_else_names_one() {
    let desk = installed();
    for (settings, layout, variant) in [
        ("KEYMAP=fr-latin1", "fr", None),
        ("KEYMAP=\"uk\"", "gb", None),
        ("KEYMAP=de-latin1-nodeadkeys", "de", Some("nodeadkeys")),
        ("KEYMAP=fr\nXKBLAYOUT=es", "es", None),
    ] {
        desk.write("vconsole.conf", settings);
        let script = "bwrap --dev-bind / / --tmpfs /etc --ro-bind /etc/passwd /etc/passwd --ro-bind /etc/alternatives /etc/alternatives \
            --ro-bind vconsole.conf /etc/vconsole.conf doorsill-session sway";
        let variables = log_in(&desk, &["sh", "-c", script]);
        assert_eq!(variables["XKB_DEFAULT_LAYOUT"], layout);
        assert_eq!(
            variables.get("XKB_DEFAULT_VARIANT").map(String::as_str),
            variant
        );
    }
}

#[test]
fn sway_is_told_to_accept_nvidias_driver_only_where_that_is_loaded() {
    let desk = installed();
    for (module, is_told) in [("nvidia", true), ("nouveau", false)] {
        let script = format!(
            "bwrap --dev-bind / / --tmpfs /sys --dir /sys/module/{module} doorsill-session sway"
        );
        log_in(&desk, &["sh", "-c", &script]);
        assert_eq!(
            desk.read("arguments").contains("--unsupported-gpu"),
            is_told
        );
    }
}

#[test]
fn a_malformed_rc_xml_costs_only_itself_and_doctor_names_it() {
    let desk = installed();
    desk.write(
        "config/doorsill/labwc/rc.xml",
        "<labwc_config>\n<keyboard>\n</labwc_config>",
    );
    desk.write("config/doorsill/labwc/autostart", "mine");
    log_in(&desk, &["doorsill-session", "labwc"]);
    roxmltree::Document::parse(&desk.read("given/rc.xml")).unwrap();
    assert!(desk.read("given/rc.xml").contains("doorsill home"));
    assert_eq!(desk.read("given/autostart"), "mine");
    desk.fails(&["doctor"], 1, "labwc/rc.xml is left out of the session");
}

#[test]
fn a_kiosk_has_no_key_to_start_programs_and_a_session_that_cannot_lock_nothing_of_the_users() {
    let desk = installed();
    let key = r#"<keyboard><keybind key="W-t"><action name="Execute" command="foot"/></keybind></keyboard>"#;
    desk.write("config/doorsill/labwc/rc.xml", key);
    desk.write("config/doorsill/labwc/autostart", "mine");
    desk.write(
        "config/doorsill/sway.conf",
        "exec mine\nbindsym Mod4+t exec foot",
    );
    for (config, has_autostart) in [
        ("[policy]\nlocked = true", true),
        ("[policy]\nlocked = tru", true),
        (
            "[policy]\ndeny = ['doorsill-*']\n[session]\nlock_at_start = true",
            false,
        ),
    ] {
        desk.write("etc/doorsill/config.toml", config);
        log_in(&desk, &["doorsill-session", "labwc"]);
        let rc = desk.read("given/rc.xml");
        assert!(
            rc.contains("doorsill home") && !rc.contains("foot") && !rc.contains("<default"),
            "{rc}"
        );
        assert!(desk.read("given/menu.xml").contains("root-menu"));
        assert_eq!(desk.path("given/autostart").exists(), has_autostart);
        log_in(&desk, &["doorsill-session", "sway"]);
        let lines = desk.read("given");
        assert!(
            lines.contains("doorsill home")
                && !lines.contains("foot")
                && !lines.contains("include"),
            "{lines}"
        );
        assert_eq!(lines.contains("exec mine"), has_autostart);
    }
}
