//! Roles: which program fills each, when it runs, and how it is dressed.

use rustix::process::Signal;

use crate::api::ask;
use crate::support::bus::Service;
use crate::support::input::Input;
use crate::support::logind::Logind;
use crate::support::*;

const STAYS: &str = "exec sleep 1000";

/// Keeps out the bundled manifests, whose programs this machine may have.
pub fn configure(desk: &Desk, more: &str) {
    let text = format!("[policy]\ndeny = [\"doorsill-*\"]\n{more}\n");
    desk.write("config/doorsill/config.toml", text);
}

/// Where sway lists each request that it receives.
pub const PROTOCOL_TRACE: &str = "protocol-trace";

pub fn desk_with(config: &str) -> (Desk, Input) {
    let mut desk = Desk::with_buses();
    let trace = std::fs::File::create(desk.path(PROTOCOL_TRACE)).unwrap();
    let input = desk.start_sway(screen::SIZE, |sway| {
        sway.env("WAYLAND_DEBUG", "server").stderr(trace);
    });
    configure(&desk, config);
    desk.skip_welcome();
    (desk, input)
}

#[test]
fn roles_start_only_in_a_session_each_at_its_time_and_end_with_the_daemon() {
    let (desk, _input) = desk_with("");
    for role in ["locker", "notifications", "polkit", "keyboard"] {
        desk.role(role, role, "", STAYS);
    }
    desk.fails(&["roles"], 5, "no daemon");
    let daemon = desk.boot();
    assert_eq!(desk.column(&["roles"], "state"), ["idle"; 4]);
    assert!(desk.column(&["apps"], "id").is_empty());
    desk.stop(daemon);
    assert!(desk.records().is_empty());

    let logind = Logind::start(&desk, true);
    let daemon = desk.run(&["--session"]);
    desk.wait_for_home(FALLBACK);
    eventually(|| desk.records(), ["notifications"]);
    logind.set_hint(false);
    eventually(|| desk.records(), ["notifications", "polkit"]);
    assert_eq!(
        desk.column(&["roles"], "state"),
        ["idle", "running", "running", "idle"]
    );
    eventually(|| desk.processes("sleep 1000").len(), 2);
    process::signal(daemon, Signal::KILL);
    eventually(|| desk.processes("sleep 1000").len(), 0);
}

#[test]
fn a_failing_entry_gives_way_and_the_users_choice_applies_at_once() {
    let (desk, _input) = desk_with("");
    desk.role("polkit", "best", "X-Doorsill-Priority=5", "exit 3");
    desk.role("polkit", "next", "", STAYS);
    desk.role("polkit", "other", "X-Doorsill-Priority=-1", STAYS);
    desk.role(
        "polkit",
        "boxed",
        "X-Doorsill-Priority=99\nX-Flatpak=org.a.B",
        STAYS,
    );
    desk.boot_with(&["--session"]);
    eventually(|| desk.records(), ["best", "best", "best", "next"]);
    assert_eq!(desk.status()["benched"][0], "best.desktop");

    for id in ["other", "boxed"] {
        desk.ok(&["set-role", "polkit", id]);
        eventually(|| desk.filling("polkit"), format!("{id}.desktop running"));
        eventually(|| desk.processes("sleep 1000").len(), 1);
    }
    ask(&desk, "SetRole", "('polkit', '')").unwrap();
    eventually(|| desk.filling("polkit"), "next.desktop running");
    desk.ok(&["disable", "next"]);
    eventually(|| desk.filling("polkit"), "other.desktop running");
    desk.write("etc/doorsill/config.toml", "[policy]\ndeny = ['other']");
    eventually(|| desk.filling("polkit"), "null unfilled");
    eventually(|| desk.processes("sleep 1000").len(), 0);

    desk.script("bin/best", STAYS);
    desk.ok(&["retry"]);
    eventually(|| desk.filling("polkit"), "best.desktop running");
    desk.fails(&["set-role", "polkit", "other"], 4, "deny rule");
    desk.fails(&["set-role", "polkit", "absent"], 3, "no such entry");
    desk.fails(&["set-role", "locker", "best"], 3, "X-Doorsill-Role=locker");
    desk.fails(&["set-role", "butler", "best"], 2, "notifications");
    desk.write("etc/doorsill/config.toml", "[policy]\nlocked = true");
    desk.fails(&["set-role", "polkit", "--clear"], 4, "locked = true");
}

#[test]
fn a_notification_server_that_is_there_is_left_alone_until_it_goes() {
    let (desk, _input) = desk_with("");
    desk.role("notifications", "ours", "", STAYS);
    let theirs = Service::start(
        desk.address("session"),
        "org.freedesktop.Notifications",
        &[],
        |_, _, _, _| (),
    );
    desk.boot_with(&["--session"]);
    eventually(|| desk.filling("notifications"), "ours.desktop external");
    assert!(desk.records().is_empty());
    drop(theirs);
    eventually(|| desk.records(), ["ours"]);
}

#[test]
fn the_bundled_programs_get_our_look_unless_the_user_has_configured_them() {
    let (desk, _input) = Desk::with_sway();
    desk.app("alpha", "");
    // An allow list of apps does not reach the bundled manifests.
    desk.write(
        "etc/doorsill/config.toml",
        "[policy]\nallow = ['alpha']\ndeny = ['*polkit*', '*notifications']",
    );
    desk.script(
        "bin/mako",
        r#"echo "$2" >mako-file; record mako $1; exec sleep 1000"#,
    );
    desk.script(
        "bin/swaylock",
        r#"[ -z "$2" ] || cp "$(sed -n 's/^image=//p' "$2")" lock.png; record swaylock $1
        until rm password 2>/dev/null; do sleep 0.02; done"#,
    );
    let daemon = desk.boot_with(&["--session"]);
    eventually(|| desk.records(), ["mako|--config"]);
    let look = || desk.read(desk.read("mako-file").trim());
    assert!(look().contains("background-color=#fbfaff"));
    desk.set_interface("color-scheme='prefer-dark'");
    wait_until("the dark look", || {
        look().contains("background-color=#211f38")
    });
    wait_until("the picture", || {
        desk.path("cache/doorsill/wallpaper.png").exists()
    });
    desk.ok(&["lock"]);
    let file = std::io::BufReader::new(std::fs::File::open(desk.path("lock.png")).unwrap());
    let mut picture = png::Decoder::new(file).read_info().unwrap();
    assert_eq!(picture.info().size(), (1280, 800));
    let sky = picture.next_row().unwrap().unwrap().data()[..3].to_vec();
    assert!(sky[2] > sky[0] + 20, "{sky:?}");
    desk.write("password", "");
    eventually(|| desk.status()["screen_locked"].as_bool(), Some(false));
    desk.stop(daemon);

    desk.write("config/mako/config", "");
    desk.write(".swaylock/config", "");
    desk.boot_with(&["--session"]);
    eventually(|| desk.records().len(), 3);
    desk.ok(&["lock"]);
    assert_eq!(
        desk.records()[1..],
        ["swaylock|--config", "mako", "swaylock"]
    );
}

#[test]
fn a_session_runs_autostart_entries_unless_told_not_to_but_no_second_agent() {
    for (config, expected) in [("", &["applet"][..]), ("[launch]\nautostart = false", &[])] {
        let (desk, _input) = desk_with(config);
        desk.app("alpha", "");
        desk.script("bin/lxpolkit", "record lxpolkit");
        for (name, command) in [("a", "lxpolkit"), ("b", "record applet")] {
            let entry = format!("[Desktop Entry]\nType=Application\nName={name}\nExec={command}");
            desk.write(&format!("etc/autostart/{name}.desktop"), entry);
        }
        desk.boot_with(&["--session"]);
        eventually(|| desk.records(), expected);
        desk.ok(&["launch", "--wait", "alpha"]);
        assert_eq!(desk.records(), [expected, &["alpha"]].concat());
    }
}

#[test]
fn the_settings_show_and_change_the_roles_and_the_idle_time() {
    let (mut desk, _input) = desk_with("[session]\nblank_after = 420");
    let reader = desk.start_reader();
    desk.role("polkit", "first", "", STAYS);
    desk.role("polkit", "second", "", STAYS);
    desk.role("locker", "bolt", "", STAYS);
    let settings = desk.spawn(&desk.doorsill_with(&["settings", "power"]));
    reader.wait_for("This is not a Doorsill session");
    desk.stop(settings);

    desk.boot_with(&["--session"]);
    reader.activate("Settings");
    reader.open_page("Keyboard and pointer");
    eventually(
        || reader.description("On-screen keyboard"),
        "None is installed. Try squeekboard.",
    );
    reader.open_page("Lock and power");
    eventually(|| reader.description("Turn the screen off after"), "7 min");
    assert!(!reader.has("Lock screen") && !reader.shows("not a Doorsill session"));
    reader.choose("Turn the screen off after", "30 min");
    wait_until("the lock's choices", || reader.is_enabled("Begin locked"));
    reader.choose("Lock when idle, and before sleep", "Always");
    reader.choose("Password prompts", "second");
    eventually(|| desk.filling("polkit"), "second.desktop running");
    assert!(
        desk.read("config/doorsill/config.toml")
            .contains("blank_after = 1800\nauto_lock = true")
    );
}

#[test]
fn the_doctor_names_unfilled_roles_and_a_session_that_the_login_manager_misses() {
    let (mut desk, _input) = desk_with("");
    desk.role("polkit", "agent", "", STAYS);
    desk.write("prefix/share/wayland-sessions/doorsill.desktop", "");
    desk.link(
        "units/display-manager.service",
        "/usr/lib/systemd/system/lightdm.service",
    );
    let program = desk.write("prefix/bin/doorsill", "");
    let [program, units] =
        [program, desk.path("units")].map(|path| path.to_str().unwrap().to_owned());
    let built = std::mem::replace(&mut desk.doorsill[0], program.clone());
    desk.wrap(&[
        "bwrap",
        "--dev-bind",
        "/",
        "/",
        "--bind",
        &built,
        &program,
        "--tmpfs",
        "/usr/share",
        "--tmpfs",
        "/etc",
        "--bind",
        &units,
        "/etc/systemd/system",
    ]);
    let said = desk.cli(&["doctor"]).out;
    let expected = [
        "nothing fills the role locker",
        "the package swaylock",
        "the package mako-notifier",
        "the package squeekboard",
        "polkit: agent.desktop",
        "lightdm will not find",
        "doorsill.desktop /usr/share/wayland-sessions/",
    ];
    for words in expected {
        assert!(said.contains(words), "{words}: {said}");
    }
}

#[test]
fn without_ext_session_lock_the_next_locker_serves_and_doctor_says_why() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.role("locker", "other", "X-Doorsill-Priority=-100", "sleep 1000");
    desk.role(
        "locker",
        "modern",
        "X-Doorsill-NeedsSessionLock=true",
        "sleep 1000",
    );
    desk.boot();
    assert_eq!(desk.filling("locker"), "other.desktop idle");
    let said = desk.cli(&["doctor"]).out;
    assert!(
        said.contains("Doorsill's own is not used: it needs Wayland"),
        "{said}"
    );
}

#[test]
fn a_build_without_the_lock_screen_has_no_passcode() {
    let mut desk = Desk::bare();
    let alone = desk.path("run/doorsill");
    desk.tool(&["cp", &desk.doorsill[0], alone.to_str().unwrap()]);
    desk.doorsill = vec![alone.to_str().unwrap().into()];
    desk.fails(
        &["passcode", "set"],
        1,
        "a passcode needs doorsill-lock, which is not installed",
    );
}

#[test]
fn calling_a_keyboard_that_does_not_run_fails_and_says_so() {
    let (desk, _input) = Desk::with_sway();
    desk.boot();
    desk.fails(&["keyboard", "show"], 1, "no on-screen keyboard is running");
    desk.fails(&["keyboard", "sideways"], 2, "show, hide, toggle");
}
