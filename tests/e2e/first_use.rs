//! What a new user meets: the welcome's lessons, the first layout, and where each app came from.

use crate::grid::grid;
use crate::support::input::RIGHT;
use crate::support::*;

fn install_tools(desk: &mut Desk) {
    // These two go to the dock.
    desk.app("tty", "Categories=System;TerminalEmulator;");
    desk.app("browse", "Categories=System;FileManager;");
    desk.app("client", "Categories=System;TerminalEmulator;");
    desk.app("server", "Categories=System;TerminalEmulator;");
    desk.app("top", "Terminal=true");
    desk.app("write", "Categories=Office;");
}

#[test]
fn the_first_grid_has_the_systems_tools_in_a_folder_which_stays_as_it_was() {
    let (desk, _input, reader) = grid(install_tools);
    eventually(|| reader.page(), ["System", "write"]);
    desk.ok(&["launch", "write"]);
    wait_until("the record of use", || {
        desk.path("state/doorsill/usage.json").exists()
    });
    desk.stop(desk.daemon());
    desk.app("later", "Categories=System;");
    desk.boot();
    eventually(|| reader.page(), ["System", "later", "write"]);
    reader.activate("System");
    for tool in ["client", "server", "top"] {
        reader.within("System").find(tool);
    }
}

#[test]
fn a_grid_that_has_been_used_or_arranged_gets_no_folder() {
    for (file, text) in [
        ("state/doorsill/usage.json", r#"{"version": 1}"#),
        ("config/doorsill/layout.json", r#"{"version": 1}"#),
        ("config/doorsill/config.toml", "policy.locked = true"),
    ] {
        let (_desk, _input, reader) = grid(|desk| {
            install_tools(desk);
            desk.write(file, text);
        });
        eventually(|| reader.page(), ["client", "server", "top", "write"]);
    }
}

#[test]
fn the_welcome_teaches_the_devices_that_are_there() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let daemon = desk.run(&["--session"]);
    reader.wait_for("Press Super to come home.");
    assert!(reader.shows("Right-click") && !reader.shows("Guide"));
    desk.stop(daemon);
    let _pad = desk.run_with_pad(&[]);
    reader.wait_for("Press Guide");
    assert!(!reader.shows("Press Super"));
}

#[test]
fn an_apps_menu_says_where_it_came_from_and_leads_to_its_page() {
    let (desk, input, reader) = grid(|desk| {
        desk.app("packaged", "");
        desk.write(
            "sys1/metainfo/packaged.xml",
            "<component><id>org.example.Packaged</id>\
            <launchable type='desktop-id'>packaged.desktop</launchable></component>",
        );
        desk.app("boxed", "X-Flatpak=org.example.Boxed");
        desk.app("snapped", "X-SnapInstanceName=snapped");
        let own = "[Desktop Entry]\nType=Application\nName=own\nExec=true";
        desk.write("home/applications/own.desktop", own);
        desk.app("shop", "MimeType=x-scheme-handler/appstream;");
    });
    let page = "Show in the software centre";
    let mut opened = Vec::new();
    for (app, origin, address) in [
        ("packaged", " package", Some("org.example.Packaged")),
        ("boxed", "Flatpak", Some("org.example.Boxed")),
        ("snapped", "Snap", None),
        ("own", "Added by you", None),
    ] {
        desk.ok(&["home"]);
        input.click(RIGHT, reader.centre(app));
        reader.find("Details");
        assert!(reader.description(app).ends_with(origin), "{app}");
        assert_eq!(reader.has(page), address.is_some(), "{app}");
        if let Some(address) = address {
            reader.activate(page);
            opened.push(format!("shop|appstream://{address}"));
            eventually(|| desk.records(), &opened[..]);
        }
    }
    desk.write("config/doorsill/config.toml", "policy.deny = ['shop']");
    desk.ok(&["home"]);
    eventually(|| reader.has("shop"), false);
    input.click(RIGHT, reader.centre("boxed"));
    reader.find("Details");
    assert!(!reader.has(page));
}
