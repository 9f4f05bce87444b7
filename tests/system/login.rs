//! A whole login as a user has it, from `apt install` to the next login, with the real programs. It
//! runs as root.

mod home;

use std::fs;
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::desktop::type_until;
use crate::support::atspi::Reader;
use crate::support::input::{Input, LEFT};
use crate::support::*;

const USER: u32 = 1000;
const HOME: &str = "/home/tester";
/// The light look's card, of which a notification is made.
const CARD: [u8; 3] = [0xfb, 0xfa, 0xff];

#[track_caller]
fn as_root(line: &str) -> String {
    let output = Command::new("sh").args(["-ec", line]).output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{line}: {said}");
    said
}

fn put(name: &str, text: &str) {
    let path = Path::new(HOME).join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
    as_root("chown -R tester: /home/tester");
}

fn processes(is_wanted: impl Fn(u32) -> bool) -> Vec<u32> {
    let is_theirs = |&pid: &u32| {
        process::number(pid, "status", "Uid:") == u64::from(USER) && process::is_alive(pid)
    };
    process::all()
        .filter(is_theirs)
        .filter(|&pid| is_wanted(pid))
        .collect()
}

fn named(name: &str) -> Vec<u32> {
    processes(|pid| process::read(pid, "comm").trim() == name)
}

/// greetd, with a greeter that leaves the talking to us.
fn start_greetd(more_config: &str) {
    let greeter =
        "echo $$ $GREETD_SOCK >/tmp/greeting; mv /tmp/greeting /tmp/greeter; exec sleep 1000";
    fs::write("/run/greeter", greeter).unwrap();
    let config = "[terminal]\nvt = \"none\"\n[default_session]\ncommand = \"sh /run/greeter\"\nuser = \"_greetd\"";
    fs::write("/run/greetd.toml", format!("{config}\n{more_config}")).unwrap();
    as_root(
        "systemd-run --unit=test-greetd -p TimeoutStopSec=2 /usr/sbin/greetd --config /run/greetd.toml",
    );
}

fn wait_for_greeter() -> String {
    wait_for("the greeter", || fs::read_to_string("/tmp/greeter").ok())
}

struct Login {
    desk: Desk,
    input: Input,
    reader: Reader,
}

impl Login {
    /// Picks the installed session, as a greeter would.
    fn begin(options: &str) -> Self {
        let greeter = wait_for_greeter();
        fs::remove_file("/tmp/greeter").unwrap();
        let (pid, socket) = greeter.trim().split_once(' ').unwrap();
        let mut socket = UnixStream::connect(socket).unwrap();
        let mut ask = |request: Value| {
            let request = request.to_string();
            socket
                .write_all(&(request.len() as u32).to_ne_bytes())
                .unwrap();
            socket.write_all(request.as_bytes()).unwrap();
            let mut length = [0; 4];
            socket.read_exact(&mut length).unwrap();
            let mut answer = vec![0; u32::from_ne_bytes(length) as usize];
            socket.read_exact(&mut answer).unwrap();
            serde_json::from_slice::<Value>(&answer).unwrap()["type"].clone()
        };
        let entry = fs::read_to_string("/usr/share/wayland-sessions/doorsill.desktop").unwrap();
        let exec = entry
            .lines()
            .find_map(|line| line.strip_prefix("Exec="))
            .unwrap();
        let command = format!("{exec} {options} >>/mnt/results/login.log 2>&1");
        let mut env = screen::HEADLESS
            .map(|(name, value)| format!("{name}={value}"))
            .to_vec();
        env.push("XDG_SESSION_TYPE=wayland".into());
        assert_eq!(
            ask(json!({"type": "create_session", "username": "tester"})),
            "auth_message"
        );
        assert_eq!(
            ask(json!({"type": "post_auth_message_response", "response": "secret"})),
            "success"
        );
        assert_eq!(
            ask(json!({"type": "start_session", "cmd": [command], "env": env})),
            "success"
        );
        process::signal(pid.parse().unwrap(), Signal::TERM);
        Self::join()
    }

    /// Starts greetd anew, which logs in without a password.
    fn begin_automatically() -> Self {
        wait_for_greeter();
        as_root(
            "systemctl stop test-greetd; systemctl reset-failed; rm -f /tmp/greeter /run/greetd.run",
        );
        let env = screen::HEADLESS
            .map(|(name, value)| format!("{name}={value}"))
            .join(" ");
        let command = format!("env {env} doorsill-session >>/mnt/results/login.log 2>&1");
        start_greetd(&format!(
            "[initial_session]\nuser = 'tester'\ncommand = '{command}'"
        ));
        Self::join()
    }

    fn join() -> Self {
        let is_daemon = |pid| process::read(pid, "cmdline").starts_with("doorsill\0run");
        let daemon = wait_for("the daemon", || processes(is_daemon).pop());
        let mut desk = Desk::bare();
        desk.doorsill = vec!["/usr/bin/doorsill".into()];
        desk.join(USER, daemon);
        let display = Path::new(&desk.env["XDG_RUNTIME_DIR"]).join(&desk.env["WAYLAND_DISPLAY"]);
        let input = Input::connect(&display, (1280, 720));
        let address = desk.tool(&[
            "busctl",
            "--user",
            "call",
            "org.a11y.Bus",
            "/org/a11y/bus",
            "org.a11y.Bus",
            "GetAddress",
        ]);
        // A screen reader sets this as it starts.
        let enable = "busctl --user set-property org.a11y.Bus /org/a11y/bus org.a11y.Status IsEnabled b true";
        desk.tool(&["sh", "-c", enable]);
        let reader = Reader::on(address.split('"').nth(1).unwrap());
        Self {
            desk,
            input,
            reader,
        }
    }

    fn shot(&self, name: &str) {
        self.desk
            .tool(&["grim", &format!("/mnt/results/login-{name}.png")]);
    }

    fn power_menu(&self, action: &str) {
        self.input.click(LEFT, self.reader.centre("Power"));
        self.input.click(LEFT, self.reader.centre(action));
    }

    fn enter(&self, text: &str) {
        self.input.write(text);
        self.input.press("Enter");
    }

    fn is_locked(&self) -> bool {
        let session = &self.desk.env["XDG_SESSION_ID"];
        let hint = as_root(&format!("loginctl show-session -p LockedHint {session}"));
        hint.contains("yes") && self.desk.status()["screen_locked"] == true
    }

    /// Counts the locks that the present daemon has seen come up.
    fn wait_for_lock(&self, count: usize) {
        eventually(|| self.locks_so_far(), count);
        wait_until("the hint", || self.is_locked());
    }

    /// Keys that would start an app reach only the locker, which refuses them.
    fn type_a_wrong_password(&self) {
        let before = launches();
        self.reader.find("Lock screen");
        self.enter("probe");
        self.reader.wait_for("The password is wrong.");
        assert!(self.is_locked() && launches() == before);
        self.input.press("Escape");
        self.reader.wait_for("or press a key");
    }

    fn unlock(&self) {
        self.enter("secret");
        eventually(
            || self.desk.status()["screen_locked"].as_bool(),
            Some(false),
        );
        self.desk.wait_for_home(GRID);
        self.launch_by_typing();
    }

    fn launch_by_typing(&self) {
        type_until(&self.input, "probe", launches);
    }

    fn systemctl(&self, arguments: &str) -> String {
        let line = format!("systemctl --user {arguments}");
        self.desk
            .finish(&mut self.desk.command(&["sh", "-c", &line]))
            .out
    }

    /// From the question whether to log out.
    fn confirm_log_out(&self) {
        self.reader.wait_for("Log out now?");
        self.input.press("Right");
        // The compositor may be gone before the key comes up.
        self.input.press_and_leave("Enter");
    }

    /// The first login made this keyring.
    fn is_keyring_locked(&self) -> bool {
        let question = "busctl --user get-property org.freedesktop.secrets /org/freedesktop/secrets/collection/login org.freedesktop.Secret.Collection Locked";
        self.desk.tool(&["sh", "-c", question]) == "b true\n"
    }

    fn locks_so_far(&self) -> usize {
        self.desk.cli(&["log"]).out.matches("lock-up").count()
    }

    fn log_out_by_bus(self) {
        let request = "call io.github.doorsill.Doorsill /io/github/doorsill/Doorsill io.github.doorsill.Doorsill Power s log-out";
        let line = format!("busctl --user {request}");
        self.desk
            .finish(&mut self.desk.command(&["sh", "-c", &line]));
        self.has_ended();
    }

    fn has_ended(self) {
        wait_for_greeter();
        // PAM started it, so it is not the session's to end.
        as_root("pkill -u tester -x gnome-keyring-d || true");
        assert_eq!(
            self.systemctl("is-active graphical-session.target"),
            "inactive\n"
        );
        let environment = self.systemctl("show-environment");
        for name in [
            "WAYLAND_DISPLAY",
            "DOORSILL_SESSION",
            "XDG_CURRENT_DESKTOP",
            "SWAYSOCK",
        ] {
            assert!(
                environment.contains("HOME=") && !environment.contains(name),
                "{environment}"
            );
        }
        // The user lingers, so what is left is the user manager and the services that belong to no
        // login.
        let is_of_login = |pid| {
            let group = process::read(pid, "cgroup");
            let is_the_users = [
                "/init.scope",
                "/dconf.service",
                "/gcr-ssh-agent.service",
                "/xdg-permission-store.service",
                "/localsearch",
                "/pipewire",
                "/wireplumber.service",
                "/filter-chain.service",
            ]
            .iter()
            .any(|unit| group.contains(unit));
            !is_the_users && !process::read(pid, "cmdline").contains("--address=systemd:")
        };
        let left = || {
            let describe = |pid| process::read(pid, "cmdline") + &process::read(pid, "cgroup");
            processes(is_of_login)
                .into_iter()
                .map(describe)
                .collect::<Vec<_>>()
        };
        eventually(left, [""; 0]);
    }
}

impl Drop for Login {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.desk.finish(&mut self.desk.command(&[
                "timeout",
                "2",
                "grim",
                "/mnt/results/login-failure.png",
            ]));
        }
    }
}

fn launches() -> usize {
    fs::read_to_string(format!("{HOME}/launches")).map_or(0, |text| text.lines().count())
}

fn install(options: &str) {
    as_root(&format!(
        "apt-get install -y --no-install-recommends {options} \"$(cat /mnt/package)\""
    ));
}

fn prepare() {
    let fields = as_root("dpkg-deb --field \"$(cat /mnt/package)\" Depends Recommends");
    assert!(
        fields.contains("libgtk4-layer-shell0") && fields.contains("libgtk-4-1 (>="),
        "{fields}"
    );
    // With its recommendations, so that apt finds each of them.
    as_root("apt-get install --simulate \"$(cat /mnt/package)\"");
    let recommended = fields.split("Recommends: ").nth(1).unwrap().split(", ");
    for choice in recommended.filter_map(|choices| choices.split_whitespace().next()) {
        as_root(&format!("apt-cache show {choice} | grep -q ^Version"));
    }
    install("");
    as_root(
        r"cd /usr/share/doc/doorsill/docs && test -e ../LICENSE &&
        links=$(grep -ohP '\]\(\K[^)#]+' *.md) && ls -d $links",
    );
    // As on a system without these units, PAM then starts the keyring itself.
    as_root(
        "systemctl --global --runtime mask gnome-keyring-daemon.socket gnome-keyring-daemon.service",
    );
    as_root("loginctl enable-linger tester; systemctl --user -M tester@ enable doorsill.service");
    let entry = |name: &str, command: &str| {
        format!("[Desktop Entry]\nType=Application\nName={name}\nExec={command}\n")
    };
    put(
        ".local/share/applications/probe.desktop",
        &entry("probe", "sh -c 'echo >>launches'"),
    );
    put(
        ".config/autostart/stubborn.desktop",
        &entry("stubborn", "sh -c 'trap \"\" TERM HUP; exec sleep 1001'"),
    );
    put(".config/doorsill/labwc/autostart", "sleep 1002 &");
    put(
        ".config/doorsill/labwc/rc.xml",
        r#"<?xml version="1.0"?>
<labwc_config><keyboard><keybind key="W-p"><action name="Execute" command="doorsill launch probe"/></keybind>
<keybind key="W-u"><action name="VirtualOutputRemove"/></keybind>
<keybind key="W-i"><action name="VirtualOutputAdd"/></keybind></keyboard></labwc_config>"#,
    );
    put(
        ".config/doorsill/sway.conf",
        "exec sleep 1002\nbindsym Mod4+p exec doorsill launch probe",
    );
    put(
        ".profile",
        "export LANGUAGE=en_GB:en PATH=$HOME/.local/bin:$PATH",
    );
    // logind then sleeps in earnest, but for the last step. That notes how the session stands
    // instead.
    as_root(
        r#"mount -o remount,rw /sys; mkdir -p /sys/power; mount -t tmpfs none /sys/power; echo freeze >/sys/power/state
        mkdir -p /run/systemd/system/systemd-suspend.service.d; cd /run/systemd/system/systemd-suspend.service.d
        printf '[Service]\nExecStart=\nExecStart=sh -c "pgrep -cx doorsill-lock >/run/slept; sleep 1"\n' >test.conf
        install -m 644 /usr/local/lib/systemd/system/seat.rules /etc/polkit-1/rules.d/
        systemctl daemon-reload; systemctl restart systemd-logind"#,
    );
    fs::write("/etc/default/keyboard", "XKBLAYOUT=\"de\"\n").unwrap();
    start_greetd("");
}

/// What holds on either compositor, once the grid is up.
fn the_session_is_complete(login: &Login) {
    let Login { desk, input, .. } = login;
    login.launch_by_typing();
    let before = launches();
    input.press("Super+p");
    eventually(launches, before + 1);
    eventually(|| named("sleep").len(), 2);
    assert_eq!(desk.env["XKB_DEFAULT_LAYOUT"], "de");
    assert_eq!(
        login.systemctl("is-active graphical-session.target doorsill.service"),
        "active\ninactive\n"
    );
    assert!(
        login
            .systemctl("show-environment")
            .contains("XDG_CURRENT_DESKTOP=Doorsill:wlroots\n")
    );
    let imported = login.systemctl("show-environment");
    assert!(
        imported.contains("LANGUAGE=en_GB:en\n") && imported.contains("flatpak/exports"),
        "{imported}"
    );
    // This asks without starting it.
    wait_until("the keyring", || {
        desk.tool(&["busctl", "--user", "--acquired"])
            .contains("org.freedesktop.secrets")
    });
    assert_eq!(
        desk.filling("notifications"),
        "doorsill-notifications.desktop running"
    );
    assert_eq!((named("doorsill").len(), named("mako").len()), (1, 0));

    let before = desk.count_pixels(CARD);
    desk.tool(&[
        "notify-send",
        "-i",
        "mail-unread",
        "A letter",
        "The post has come.",
    ]);
    wait_until("the notification", || {
        desk.count_pixels(CARD) > before + 15_000
    });
    login.shot("notification");
    desk.ok(&["dismiss", "--all"]);

    desk.tool(&[
        "gsettings",
        "set",
        "org.gnome.desktop.interface",
        "font-name",
        "Cantarell 10",
    ]);
    let portal = "org.freedesktop.portal";
    let read = format!(
        "busctl --user call {portal}.Desktop /org/freedesktop/portal/desktop {portal}.Settings ReadOne ss org.gnome.desktop.interface font-name"
    );
    eventually(|| desk.tool(&["sh", "-c", &read]), "v s \"Cantarell 10\"\n");
}

fn an_app_asks_for_an_administrator(login: &Login) {
    let entry = "[Desktop Entry]\nType=Application\nName=admin\nExec=sh -c 'pkexec id -u >who'\nNoDisplay=true";
    put(".local/share/applications/admin.desktop", entry);
    login.desk.ok(&["launch", "admin"]);
    wait_until("the agent's prompt", || {
        login.desk.json(&["windows"])[0]["title"] == "Authenticate"
            && login.desk.json(&["windows"])[0]["active"] == true
    });
    wait_until("its field", || login.reader.shows("Password"));
    login.shot("prompt");
    login.enter("secret");
    eventually(
        || fs::read_to_string(format!("{HOME}/who")).unwrap_or_default(),
        "0\n",
    );
    eventually(|| login.desk.column(&["windows"], "title").len(), 0);
}

fn it_locks_and_stays_locked(login: &Login) {
    let Login { desk, input, .. } = login;
    put(
        ".config/doorsill/config.toml",
        "[session]\nauto_lock = true\nblank_after = 0",
    );
    login.power_menu("Lock");
    login.wait_for_lock(1);
    wait_until("our wallpaper", || desk.shows_a_picture(&[]));
    login.type_a_wrong_password();
    login.shot("lock");
    // systemd makes this file shortly before a shutdown, when there may be work to save.
    as_root("touch /run/nologin");
    login.unlock();
    as_root("rm /run/nologin");

    put(
        ".config/doorsill/config.toml",
        "[session]\nauto_lock = true\nblank_after = 2",
    );
    login.wait_for_lock(2);
    eventually(|| desk.is_monitor_on(), false);
    put(
        ".config/doorsill/config.toml",
        "[session]\nauto_lock = true\nblank_after = 0",
    );
    desk.ok(&["roles"]);
    input.press("Escape");
    eventually(|| desk.is_monitor_on(), true);
    login.type_a_wrong_password();

    let kill = |name: &str| {
        named(name)
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::KILL))
    };
    kill("doorsill-lock");
    login.wait_for_lock(3);
    login.type_a_wrong_password();
    for victims in [&["doorsill"][..], &["doorsill", "doorsill-lock"]] {
        let daemon = desk.daemon();
        victims.iter().for_each(|name| kill(name));
        wait_until("a new daemon", || {
            desk.status()["daemon_pid"]
                .as_u64()
                .is_some_and(|pid| pid != u64::from(daemon))
        });
        login.wait_for_lock(1);
        login.type_a_wrong_password();
    }
    login.unlock();
}

fn it_sleeps_locked_and_no_other_user_can_open_it(login: &Login) {
    put(
        ".config/doorsill/config.toml",
        "[session]\nauto_lock = true",
    );
    login.desk.ok(&["roles"]);
    let locks = login.locks_so_far();
    as_root("rm -f /run/slept; systemctl suspend");
    eventually(
        || fs::read_to_string("/run/slept").is_ok_and(|lockers| lockers.trim() > "0"),
        true,
    );
    assert_eq!(login.locks_so_far(), locks + 1);
    let session = &login.desk.env["XDG_SESSION_ID"];
    as_root(&format!(
        r#"path=$(busctl call org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager GetSession s {session} | cut -d'"' -f2)
        for name in $(busctl --unique --no-legend | awk '$3 == "doorsill" {{ print $1 }}'); do
            echo "$name"; setpriv --reuid=nobody busctl emit --destination="$name" "$path" org.freedesktop.login1.Session Unlock
        done | grep ."#
    ));
    login.type_a_wrong_password();
    wait_until("the machine to wake", || {
        as_root("systemd-inhibit --list").contains("To lock the screen first")
    });
    login.unlock();
}

fn its_only_monitor_is_replugged(login: &Login) {
    let Login { desk, input, .. } = login;
    let outputs = || desk.status()["outputs"].as_array().unwrap().clone();
    for _ in 0..3 {
        let is_sway = desk.env.contains_key("SWAYSOCK");
        match is_sway {
            true => drop(desk.tool(&[
                "swaymsg",
                "output",
                outputs()[0].as_str().unwrap(),
                "unplug",
            ])),
            false => input.press("Super+u"),
        }
        eventually(|| outputs().len(), 0);
        match is_sway {
            true => drop(desk.tool(&["swaymsg", "create_output"])),
            false => input.press("Super+i"),
        }
        eventually(|| outputs().len(), 1);
        wait_until("the wallpaper", || desk.shows_a_picture(&[]));
        login.launch_by_typing();
    }
}

/// By the power key, with the keyboard alone.
fn it_logs_out_with_an_unsaved_document(login: Login, compositor: &str) {
    let Login {
        desk,
        input,
        reader,
    } = &login;
    assert!(as_root("systemd-inhibit --list").contains("handle-power-key"));
    let titles = || desk.column(&["windows"], "title").concat();
    let ask_to_log_out = || {
        input.press("Power");
        wait_until("the menu", || {
            reader.has("Suspend") && desk.json(&["windows"])[0]["active"] == false
        });
        login.shot(&format!("{compositor}-power"));
        input.press("Down Enter");
        login.confirm_log_out();
        input.set_key("Enter", false);
        reader.wait_for("A window is still open");
    };
    desk.ok(&["launch", "org.xfce.mousepad"]);
    wait_until("unsaved text", || {
        if desk.json(&["windows"])[0]["active"] == true {
            input.write("dear all ");
        }
        titles().starts_with('*')
    });
    ask_to_log_out();
    wait_until("the red button", || {
        desk.count_pixels([0xc9, 0x28, 0x3e]) > 3000
    });
    login.shot(&format!("{compositor}-staying"));
    wait_until("Escape to cancel", || {
        input.press("Escape");
        desk.ok(&["log"]).contains("LogOut is called off")
    });
    assert!(titles().contains('*'));
    desk.ok(&["home"]);
    // A letter that reached the editor's question would answer it.
    wait_until("the home to have the keyboard", || {
        input.write("7");
        !reader.text("Search apps").is_empty()
    });
    input.press("Escape");
    login.launch_by_typing();
    ask_to_log_out();
    reader.activate("Log out anyway");
    login.has_ended();
}

fn no_key_starts_a_terminal(login: &Login) {
    // Debian starts foot's server with every graphical session. It has no window.
    let is_terminal = |pid: &u32| !process::read(*pid, "cmdline").contains("--server");
    let terminals = || named("foot").into_iter().filter(is_terminal).count();
    login.input.press("Super+Enter Super+l");
    login.input.press("Super+Tab");
    wait_until("a later key", || {
        login.desk.ok(&["log"]).contains("asked to come forward")
    });
    login.input.press("Escape");
    assert_eq!((terminals(), login.locks_so_far()), (0, 0));
}

/// With the settings alone, and it is the same at the next login.
fn it_is_set_up_for_good(compositor: &str) {
    as_root(
        "rm -f /home/tester/.config/doorsill/config.toml /home/tester/.local/state/doorsill/displays.json",
    );
    let open = |page| {
        let login = Login::begin(compositor);
        login.desk.wait_for_home(GRID);
        login.reader.activate("Settings");
        login.reader.open_page(page);
        login
    };
    let login = open("Displays");
    let reader = &login.reader;
    reader.choose("Scale", "150%");
    reader.activate("Keep");
    reader.open_page("Keyboard and pointer");
    reader.choose("Add a layout…", "French");
    reader.choose("French", "Put first");
    reader.activate("Natural scrolling");
    reader.open_page("Lock and power");
    reader.choose("Power key", "Turns the screen off");
    eventually(|| reader.description("Power key"), "Turns the screen off");
    login.log_out_by_bus();

    let login = open("Keyboard and pointer");
    eventually(|| login.desk.json(&["displays"])[0]["scale"].clone(), 1.5);
    eventually(
        || login.reader.buttons("Keyboard layouts"),
        ["French", "German", "Add a layout…"],
    );
    login.shot(&format!("{compositor}-set-up"));
    // The compositor has had them from its start.
    let files = as_root(
        "cd /run/user/1000/doorsill/session-*/ && cat sway.conf labwc/rc.xml labwc/environment.d/*",
    );
    for line in [
        "xkb_layout \"fr,de\"",
        "natural_scroll enabled",
        "<naturalScroll>yes",
        "XKB_DEFAULT_LAYOUT=fr,de",
    ] {
        assert!(files.contains(line), "{line}");
    }
    login.log_out_by_bus();
}

#[test]
fn from_apt_install_to_the_next_login() {
    prepare();
    let login = Login::begin("");
    login.desk.wait_for_home(WELCOME);
    login.reader.wait_for("Super+N opens the shade.");
    login.shot("welcome");
    login.reader.activate("Get started");
    login.desk.wait_for_home(GRID);
    home::it_begins_tidy(&login);
    home::a_file_and_a_page_are_dropped_on_it(&login);
    home::super_tab_goes_through_the_windows(&login, "labwc");
    login.log_out_by_bus();
    let login = Login::begin("sway");
    login.desk.wait_for_home(GRID);
    home::they_are_found_and_open(&login);
    home::super_tab_goes_through_the_windows(&login, "sway");
    login.log_out_by_bus();
    let login = Login::begin("");
    login.desk.wait_for_home(GRID);
    assert!(!named("labwc").is_empty());
    assert!(as_root("systemd-inhibit --list").contains("To lock the screen first"));
    the_session_is_complete(&login);
    an_app_asks_for_an_administrator(&login);
    it_locks_and_stays_locked(&login);

    install("--reinstall");
    let grid = login.desk.wait_for_home(GRID);
    process::signal(grid, Signal::KILL);
    login.desk.wait_for_new_home(GRID, grid);
    login.launch_by_typing();
    login.input.press("Super+l");
    login.wait_for_lock(2);
    login.unlock();
    it_sleeps_locked_and_no_other_user_can_open_it(&login);
    its_only_monitor_is_replugged(&login);
    it_logs_out_with_an_unsaved_document(login, "labwc");

    let login = Login::begin("sway");
    login.desk.wait_for_home(GRID);
    the_session_is_complete(&login);
    assert!(!login.is_keyring_locked());
    an_app_asks_for_an_administrator(&login);
    it_sleeps_locked_and_no_other_user_can_open_it(&login);
    its_only_monitor_is_replugged(&login);
    it_logs_out_with_an_unsaved_document(login, "sway");

    // labwc's own key for a terminal runs one of these.
    as_root(
        "mkdir /home/tester/.local/bin; for name in alacritty x-terminal-emulator; do ln -sf /usr/bin/foot /home/tester/.local/bin/$name; done",
    );
    put(".config/doorsill/config.toml", "[policy]\nlocked = true");
    let login = Login::begin("");
    login.desk.wait_for_home(GRID);
    no_key_starts_a_terminal(&login);
    login.power_menu("Log out");
    login.confirm_log_out();
    login.has_ended();

    put(
        ".config/doorsill/config.toml",
        "[session]\nlock_at_start = true",
    );
    let login = Login::begin_automatically();
    login.wait_for_lock(1);
    assert!(login.is_keyring_locked());
    login.type_a_wrong_password();
    login.unlock();
    assert!(!login.is_keyring_locked());
    login.power_menu("Log out");
    login.confirm_log_out();
    login.has_ended();

    let config = "[session]\nlock_at_start = true\n[policy]\ndeny = ['doorsill-*lock']";
    put(".config/doorsill/config.toml", config);
    let login = Login::begin("");
    login.reader.wait_for("no screen locker is installed");
    no_key_starts_a_terminal(&login);
    assert!(named("sleep").is_empty());
    login.shot("barred");
    login.input.press("Enter");
    login.confirm_log_out();
    login.has_ended();

    it_is_set_up_for_good("labwc");
    it_is_set_up_for_good("sway");
}
