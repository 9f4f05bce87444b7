//! Real apps, from their own entries: each gets one window, and the dot on its own tile.

use crate::desk;
use crate::support::*;

#[test]
fn real_apps_are_raised_the_second_time_and_marked_on_the_right_tile() {
    // sway tells each window's process and foot takes an app ID. labwc and xterm do neither.
    for (compositor, terminal, terminal_entry) in
        [("sway", "foot", "foot"), ("labwc", "xterm", "debian-xterm")]
    {
        let mut desk = desk();
        let reader = desk.start_reader();
        desk.script(
            "bin/tell",
            r#"echo "$DISPLAY $SWAYSOCK" >"$HOME/told.new"; mv "$HOME/told.new" "$HOME/told""#,
        );
        desk.write("sway.conf", "exec tell\nswaybg_command -\n");
        let argv = if compositor == "sway" {
            ["sway", "-c", "sway.conf"]
        } else {
            ["labwc", "-s", "tell"]
        };
        let _input = desk.start_compositor(desk.command(&argv), (1280, 720));
        let told = wait_for("the X11 display", || {
            Some(desk.read("told")).filter(|told| !told.is_empty())
        });
        for (name, value) in ["DISPLAY", "SWAYSOCK"]
            .into_iter()
            .zip(told.split_whitespace())
        {
            desk.set(name, value);
        }
        // The bus starts Nautilus.
        desk.tool(&[
            "dbus-update-activation-environment",
            "--systemd",
            "WAYLAND_DISPLAY",
            "GSK_RENDERER",
        ]);
        desk.link("sys2/applications", "/usr/share/applications");
        desk.script("bin/sums", "xcalc; true");
        desk.app("sums", "Name=Sums\nExec=sums");
        desk.set("TERMINAL", terminal);
        // A new user's Htop would lie in a folder.
        desk.write("config/doorsill/layout.json", r#"{"version": 1}"#);
        desk.boot();

        let apps = [
            ("htop", "Htop"),
            ("firefox-esr", "Firefox ESR"),
            ("org.gnome.Nautilus", "Files"),
            ("sums", "Sums"),
        ];
        let windows = || {
            let windows = desk.json(&["windows"]);
            let mut ids: Vec<_> = windows
                .as_array()
                .unwrap()
                .iter()
                .map(|window| window["id"].to_string())
                .collect();
            ids.sort();
            ids
        };
        let mut expected = Vec::new();
        let mut open = |id: &str| {
            desk.ok(&["launch", id]);
            expected.push(format!("\"{id}.desktop\""));
            expected.sort();
            eventually(windows, expected.clone());
            expected.clone()
        };
        for (id, _) in apps {
            open(id);
        }
        for (id, name) in apps {
            desk.ok(&["launch", id]);
            assert_eq!(
                desk.column(&["log"], "event").pop().unwrap(),
                "raise",
                "{id} on {compositor}"
            );
            eventually(
                || desk.json(&["windows"])[0]["id"].clone(),
                format!("{id}.desktop"),
            );
            eventually(|| reader.description(name), "Running");
        }
        let marked = |node: &&atspi::Node| reader.describe(node) == "Running";
        let mut tiles: Vec<_> = reader
            .nodes()
            .iter()
            .filter(marked)
            .map(|node| node.name.clone())
            .collect();
        tiles.sort();
        tiles.dedup();
        assert_eq!(
            tiles,
            ["Files", "Firefox ESR", "Htop", "Sums"],
            "{compositor}"
        );
        assert_eq!(open(terminal_entry).len(), 5);
        // The bus would hand the next round to this Nautilus.
        let nautilus = desk.json(&["tasks"])[2]["pid"].as_u64().unwrap() as u32;
        process::signal(nautilus, rustix::process::Signal::KILL);
    }
}

#[test]
fn real_providers_answer_on_layer_shell_and_a_notification_leaves_a_dot() {
    let mut desk = desk();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    let input = desk.start_sway(screen::SIZE, |_| ());
    desk.install_providers();
    desk.ok(&["widget", "add", "doorsill-calendar"]);
    desk.boot_with(&["--session"]);
    eventually(
        || desk.filling("notifications"),
        "doorsill-notifications.desktop running",
    );
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "org.freedesktop.Notifications",
    ]);
    desk.tool(&["notify-send", "--app-name=Characters", "Hello"]);
    eventually(|| reader.description("Characters"), "1 notification");
    desk.tool(&["grim", "/mnt/results/badge.png"]);

    for (query, title) in [("6*7", "6*7 = 42"), ("black snowman", "Black Snowman")] {
        eventually(|| desk.json(&["search", query])[0]["title"].clone(), title);
    }
    input.write("6*7");
    reader.find("6*7 = 42");
    input.press("Enter");
    eventually(
        || desk.column(&["windows"], "id"),
        ["org.gnome.Calculator.desktop"],
    );
    desk.ok(&["home"]);
    wait_until("the grid to have the keyboard", || {
        reader.focused() == "Search apps"
    });
    input.write("black snowman");
    reader.find("Black Snowman");
    desk.tool(&["grim", "/mnt/results/providers.png"]);
    input.press("Enter");
    eventually(
        || {
            desk.finish(&mut desk.command(&["wl-paste", "--no-newline"]))
                .out
        },
        "⛇",
    );
}
