//! The shipped manifest, built, installed and run.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::desktop::launch_by_typing;
use crate::machine::{RealNetworkManager, Speakers};
use crate::support::bus::NAME;
use crate::support::*;
use crate::{hint, on_sway, set_hint};

const SOURCE: &str = "/mnt/source";

/// Changes only the runtime, where gtk4-layer-shell's source comes from, and how hard the compiler
/// optimises, which would take most of the time.
fn build_and_install(home: &str) {
    let run = |command: &mut Command| {
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            output.status.success(),
            "{command:?}: {}",
            &said[said.floor_char_boundary(said.len().saturating_sub(5000))..]
        );
    };
    run(&mut Command::new(format!(
        "{SOURCE}/tests/system/stand-in-runtime"
    )));
    run(Command::new("cp").args(["-r", SOURCE, home]));
    let path = format!("{home}/source/flatpak/{NAME}.json");
    let mut manifest: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    let runtime = json!({"runtime": "org.example.Platform", "sdk": "org.example.Sdk", "runtime-version": "1", "sdk-extensions": []});
    manifest
        .as_object_mut()
        .unwrap()
        .extend(runtime.as_object().unwrap().clone());
    let tarball = fs::read_dir("/opt")
        .unwrap()
        .flatten()
        .map(|file| file.path())
        .find(|path| path.is_file())
        .unwrap();
    manifest["modules"][0]["sources"] = json!([{"type": "archive", "path": tarball}]);
    for (setting, value) in [("OPT_LEVEL", "0"), ("LTO", "off"), ("CODEGEN_UNITS", "16")] {
        let env = &mut manifest["modules"][1]["build-options"]["env"];
        env[format!("CARGO_PROFILE_RELEASE_{setting}")] = value.into();
    }
    fs::write(&path, manifest.to_string()).unwrap();
    let bundle = format!("{home}/doorsill.flatpak");
    run(Command::new(format!("{home}/source/flatpak/build"))
        .arg(&bundle)
        .env("DOORSILL_MANIFEST", path));
    assert!(fs::metadata(bundle).unwrap().len() > 1_000_000);
}

#[test]
fn the_flatpak_works_on_the_hosts_behalf() {
    let home = std::env::var("HOME").unwrap();
    build_and_install(&home);
    let exported = fs::read_to_string(format!(
        "{home}/.local/share/flatpak/exports/share/applications/{NAME}.desktop"
    ))
    .unwrap();
    assert!(
        exported.contains("run --windowed") && exported.contains("Comment[de]="),
        "{exported}"
    );

    // The sandbox sees the real home folder, and the host's apps get the user manager's
    // environment.
    let (mut desk, input) = on_sway();
    desk.env.retain(|name, _| {
        !name.starts_with("XDG_") || ["XDG_RUNTIME_DIR", "XDG_SESSION_ID"].contains(&name.as_str())
    });
    // Flatpak's helper outlives a login, and keeps its display.
    desk.tool(&[
        "dbus-update-activation-environment",
        "--systemd",
        "WAYLAND_DISPLAY=wayland-9",
    ]);
    desk.tool(&[
        "systemctl",
        "--user",
        "stop",
        "flatpak-session-helper.service",
    ]);
    let _services = (Speakers::plug_in(&mut desk), RealNetworkManager::start());
    desk.set("HOME", &home);
    // The container has no FUSE. Once that portal has failed a few times, each run would wait 25
    // seconds for it.
    desk.doorsill = ["flatpak", "run", "--no-documents-portal", NAME]
        .map(String::from)
        .to_vec();
    desk.link("records", &format!("{home}/records"));
    let entry = |id: &str, keys: &str| {
        desk.write(
            &format!("{home}/.local/share/applications/{id}.desktop"),
            format!("[Desktop Entry]\nType=Application\nName={id}\n{keys}"),
        )
    };
    let themed = [250, 0, 250];
    let linked = [0, 250, 250];
    desk.icon(
        &format!("{home}/.local/share/icons/hicolor/scalable/apps/themed.svg"),
        themed,
    );
    desk.link(
        &format!("{home}/link.svg"),
        desk.icon(&format!("{home}/real.svg"), linked)
            .to_str()
            .unwrap(),
    );
    entry(
        "alpha",
        "Icon=themed\nPath=/usr/share\nExec=sh -c 'echo \"$PWD $(ls /.flatpak-info) ${#XDG_ACTIVATION_TOKEN}\" >>~/records'",
    );
    // awk is an absolute link through /etc/alternatives, and only the host has anything in
    // /usr/local.
    entry(
        "beta",
        &format!("Icon={home}/link.svg\nTryExec=doorsill-session\nExec=awk"),
    );
    entry("absent", "TryExec=/app/bin/doorsill-session\nExec=true");
    desk.ok(&["disable", WELCOME]);
    let listed = desk.column(&["apps"], "id").join(" ");
    assert!(
        listed.contains("alpha")
            && listed.contains("beta")
            && listed.contains("foot.desktop")
            && !listed.contains("absent"),
        "{listed}"
    );

    set_hint(&desk, true);
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    wait_until("the fallback's wallpaper", || desk.shows_a_picture(&[]));
    desk.fails(&["launch", "alpha"], 4, "still locked");
    set_hint(&desk, false);
    desk.wait_for_home(GRID);
    eventually(
        || [themed, linked].map(|colour| desk.count_pixels(colour)),
        [64 * 64; 2],
    );
    assert!(
        desk.ok(&["doctor"])
            .contains("hides it from Flatpak sandboxes")
    );
    desk.tool(&["grim", "/mnt/results/flatpak.png"]);
    launch_by_typing(&desk, &input, "alpha");
    desk.ok(&["launch", "--wait", "alpha"]);
    assert_eq!(desk.records(), ["/usr/share  32"; 2]);

    desk.start_mpv(&["Tone"]);
    wait_until("the host's services", || {
        let machine = desk.json(&["system"]);
        machine["media"]["title"] == "Tone" && machine["network"].is_object()
    });
    desk.ok(&["volume", "+5"]);
    desk.ok(&["media", "play-pause"]);
    assert_eq!((desk.volume(), desk.is_mpv_playing()), (45, false));

    desk.ok(&["lock"]);
    wait_until("the host's locker", || {
        hint(&desk) && desk.count_pixels(themed) == 0
    });
    assert!(
        desk.ok(&["doctor"])
            .contains("cannot switch the monitors off")
    );
    assert!(desk.ok(&["doctor"]).contains("the host's lockers serve"));
    assert_eq!(desk.filling("locker"), "doorsill-swaylock.desktop running");
    input.write("secret");
    input.press("Enter");
    wait_until("the unlock", || {
        !hint(&desk) && desk.count_pixels(themed) > 0
    });

    desk.script(&format!("{home}/tea"), &format!(r#"echo '{{"icon": "{home}/tea.svg", "buttons": [{{"id": "go"}}]}}'; read -r press; echo "$press" >~/pressed; sleep 1001"#));
    let tea = [250, 250, 0];
    desk.icon(&format!("{home}/tea.svg"), tea);
    entry("tea", &format!("X-Doorsill-Widget=2x1\nExec={home}/tea"));
    desk.ok(&["widget", "add", "tea"]);
    wait_until("the host's widget", || desk.count_pixels(tea) > 0);
    input.press("Down Enter");
    eventually(
        || desk.read(&format!("{home}/pressed")),
        "{\"pressed\": \"go\"}\n",
    );
    desk.ok(&["widget", "remove", "tea"]);
    wait_until("the widget's processes to end", || {
        process::all().all(|pid| process::read(pid, "cmdline") != "sleep\x001001\0")
    });

    let photo = [0, 120, 250];
    desk.icon(&format!("{home}/photo.svg"), photo);
    entry(
        "viewer",
        "NoDisplay=true\nMimeType=image/svg+xml;\nExec=cp %f viewed.svg",
    );
    let preferred = "[Default Applications]\nimage/svg+xml=viewer.desktop";
    desk.write(&format!("{home}/.config/mimeapps.list"), preferred);
    let shortcut = desk.ok(&["shortcut", "add", &format!("{home}/photo.svg")]);
    wait_until("the shortcut's thumbnail", || {
        desk.count_pixels(photo) > 1500
    });
    desk.ok(&["launch", "--wait", shortcut.trim()]);
    assert!(desk.read(&format!("{home}/viewed.svg")).starts_with("<svg"));
    desk.ok(&["shortcut", "remove", shortcut.trim()]);
    assert!(desk.ok(&["doctor"]).contains("the cards show icons"));

    desk.ok(&["hide", "beta"]);
    eventually(|| desk.count_pixels(linked), 0);
    assert!(
        desk.read(&format!("{home}/.config/doorsill/layout.json"))
            .contains("beta")
    );
    desk.write(
        &format!("{home}/.config/doorsill/config.toml"),
        "[policy]\ndeny = ['alpha']",
    );
    eventually(|| desk.count_pixels(themed), 0);
    desk.fails(&["launch", "alpha"], 4, "deny rule");

    entry(
        "crasher",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=9\nExec=sh -c 'kill -SEGV $$'",
    );
    eventually(
        || desk.status()["benched"].clone(),
        json!(["crasher.desktop"]),
    );
    desk.wait_for_home(GRID);
    let ready = "python3 -c 'import os, socket; socket.socket(1, 2).sendto(b\"READY=1\", os.environ[\"NOTIFY_SOCKET\"])'";
    desk.script(
        &format!("{home}/steady"),
        &format!("{ready}; exec sleep 1000"),
    );
    let steady = entry(
        "steady",
        &format!(
            "X-Doorsill-Home=true\nX-Doorsill-Priority=5\nX-Doorsill-Ready=notify\nExec={home}/steady"
        ),
    );
    let on_host = desk.wait_for_home("steady.desktop");
    assert!(process::is_alive(on_host));
    fs::remove_file(steady).unwrap();
    wait_until("the host's home to be stopped", || {
        !process::is_alive(on_host)
    });
    desk.tool(&["flatpak", "kill", NAME]);
}
