//! Arranging the grid with real pointer and key input, and the settings.

use crate::grid::{grid, numbered};
use crate::support::atspi::Reader;
use crate::support::input::{LEFT, Point, RIGHT};
use crate::support::*;

fn lettered(desk: &mut Desk) {
    for (id, category) in [
        ("a", "Game"),
        ("b", "Game"),
        ("c", "Office"),
        ("d", "Utility"),
        ("e", "Utility"),
    ] {
        desk.app(id, &format!("Categories={category};"));
    }
}

/// The page, then the dock.
fn layout(reader: &Reader) -> String {
    format!(
        "{} | {}",
        reader.page().join(" "),
        reader.buttons("Dock").join(" ")
    )
}

/// Expects a layout now, and again after the daemon has been restarted.
#[track_caller]
fn lasts(desk: &Desk, reader: &Reader, expected: &str) {
    eventually(|| layout(reader), expected);
    desk.stop(desk.daemon());
    desk.boot();
    desk.wait_until_alone(GRID);
    eventually(|| layout(reader), expected);
}

fn left_of((x, y): Point) -> Point {
    (x - 55, y)
}

#[test]
fn dragging_reorders_groups_and_pins_and_it_lasts() {
    let (desk, input, reader) = grid(lettered);
    input.drag(reader.centre("e"), left_of(reader.centre("a")));
    lasts(&desk, &reader, "e a b c d | ");
    input.drag(reader.centre("b"), reader.centre("a"));
    eventually(|| layout(&reader), "e Games c d | ");
    input.drag(reader.centre("c"), reader.centre("Games"));
    lasts(&desk, &reader, "e Games d | ");
    input.drag(reader.centre("d"), (640, 740));
    lasts(&desk, &reader, "e Games | d");
    input.drag(reader.centre("d"), left_of(reader.centre("e")));
    eventually(|| layout(&reader), "d e Games | ");

    input.click(LEFT, reader.centre("Games"));
    let inside = || {
        reader
            .nodes()
            .into_iter()
            .filter(|node| {
                node.within.last().is_some_and(|name| name == "Games") && node.role == "button"
            })
            .map(|node| node.name)
            .collect::<String>()
    };
    eventually(inside, "abc");
    input.drag(reader.centre("c"), left_of(reader.centre("a")));
    eventually(inside, "cab");
    input.click(LEFT, reader.centre("Sort by name"));
    eventually(inside, "abc");
    input.drag(reader.centre("a"), (60, 250));
    eventually(|| layout(&reader), "a d e Games | ");
    input.click(LEFT, reader.centre("Games"));
    input.drag(reader.centre("b"), (60, 250));
    lasts(&desk, &reader, "b a d e c | ");
}

#[test]
fn a_tile_held_at_the_edge_crosses_to_the_next_page() {
    let (desk, input, reader) = grid(|desk| numbered(desk, 26));
    input.carry(reader.centre("app00"), (1270, 300));
    eventually(|| reader.page(), ["app24", "app25"]);
    input.glide((1270, 300), (900, 500));
    input.set_button(LEFT, false);
    eventually(|| reader.page(), ["app25", "app00"]);
    assert_eq!(desk.records(), [""; 0]);
}

#[test]
fn keys_and_menus_do_all_that_dragging_does() {
    let (desk, input, reader) = grid(lettered);
    input.press("Down Ctrl+Right Menu Down Enter Right Right Enter");
    eventually(|| layout(&reader), "b c d a e | ");
    input.press("Menu Down Down Down Enter Down Enter");
    eventually(|| layout(&reader), "b c d Games | ");
    input.press("Menu Down Down Enter");
    reader.wait_for("Folder name");
    input.write("fun");
    input.press("Enter Escape");
    lasts(&desk, &reader, "b c d fun | ");
    input.press("Down End Enter Menu");
    reader.activate("Take out of folder");
    eventually(|| layout(&reader), "b c d a e | ");
    input.press("Escape Down Menu Down Down Enter");
    lasts(&desk, &reader, "c d a e | b");
}

#[test]
fn the_focus_stays_near_an_edit_and_a_rename_keeps_its_keys() {
    let (desk, input, reader) = grid(|desk| {
        numbered(desk, 30);
        desk.ok(&["pin", "app02"]);
    });
    input.press("Down Down Down Down Menu Down Enter");
    eventually(
        || (reader.buttons("Dock").len(), reader.focused()),
        (0, "app02".into()),
    );
    input.drag(reader.centre("app01"), reader.centre("app00"));
    input.click(RIGHT, reader.centre("Folder"));
    reader.activate("Rename");
    reader.wait_for("Folder name");
    input.write("xyz");
    eventually(|| reader.text("Folder name"), "xyz");
    input.press("Ctrl+z Escape");
    input.write("app29");
    eventually(|| reader.page(), ["app29"]);
    assert!(
        desk.read("config/doorsill/layout.json")
            .contains("\"Folder\"")
    );
}

#[test]
fn hiding_and_undoing_last() {
    let (desk, input, reader) = grid(lettered);
    let hide = |name: &str| {
        input.click(RIGHT, reader.centre(name));
        input.click(LEFT, reader.centre("Hide"));
        reader.wait_for(&format!("{name} is now hidden"));
    };
    hide("b");
    lasts(&desk, &reader, "a c d e | ");
    hide("c");
    hide("d");
    hide("e");
    input.click(LEFT, reader.centre("Undo"));
    eventually(|| layout(&reader), "a e | ");
    input.press("Ctrl+z");
    lasts(&desk, &reader, "a d e | ");
    input.click(LEFT, reader.centre("Settings"));
    eventually(|| reader.buttons("Hidden apps"), ["Show b", "Show c"]);
    reader.activate("Show b");
    eventually(|| layout(&reader), "a b d e | ");
}

#[test]
fn the_command_line_edits_live_and_the_dock_starts_with_the_defaults() {
    let (desk, _input, reader) = grid(|desk| {
        for (id, keys) in [
            ("a-web", "Categories=WebBrowser;"),
            ("b-web", "Categories=WebBrowser;"),
            ("files", "Categories=FileManager;"),
            ("term", "Categories=TerminalEmulator;"),
        ] {
            desk.app(id, keys);
        }
        desk.write(
            "config/mimeapps.list",
            "[Default Applications]\nx-scheme-handler/https=b-web.desktop",
        );
    });
    eventually(|| layout(&reader), "a-web | b-web files term");
    for (command, expected) in [
        (["unpin", "files"], "a-web files | b-web term"),
        (["pin", "a-web.desktop"], "files | b-web term a-web"),
        (["hide", "term"], "files | b-web a-web"),
        (["unhide", "term"], "files | b-web term a-web"),
    ] {
        desk.ok(&command);
        eventually(|| layout(&reader), expected);
    }
    desk.app("quiet", "NoDisplay=true");
    desk.fails(&["pin", "quiet"], 1, "NoDisplay is set");
    desk.fails(&["pin", "nothing"], 3, "no such entry");
}

#[test]
fn the_settings_window_changes_the_running_grid() {
    let (desk, _input, reader) = grid(lettered);
    desk.write("config/doorsill/config.toml", "# mine\n");
    desk.app(
        "rival",
        "X-Doorsill-Home=true\nNoDisplay=true\nExec=sleep 1000",
    );
    desk.ok(&["launch", "--wait", "d"]);
    let settings = desk.spawn(&desk.doorsill_with(&["settings"]));
    reader.choose("Order of apps", "Most used");
    eventually(|| reader.page().concat()[..1].to_owned(), "d");
    reader.activate("Lagoon");
    reader.choose("Icon size", "Large");
    wait_until("the file", || {
        ["# mine", "wallpaper = \"lagoon\"", "icon_size = 96"]
            .iter()
            .all(|line| desk.read("config/doorsill/config.toml").contains(line))
    });
    reader.choose("Home screen", "rival");
    desk.wait_for_home("rival.desktop");
    reader.activate("Close");
    assert_eq!(desk.wait(settings), Some(0));
}

#[test]
fn the_welcome_sets_the_wallpaper_and_favourites() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    lettered(&mut desk);
    desk.run(&[]);
    desk.wait_until_alone(WELCOME);
    for control in ["Forest", "c", "Get started"] {
        input.click(LEFT, reader.centre(control));
    }
    desk.wait_until_alone(GRID);
    eventually(|| layout(&reader), "a b d e | c");
    wait_until(
        "a green sky",
        || matches!(desk.pixels(&["-g", "2,300 1x1"])[0], [red, green, _] if green > red + 40),
    );
}

#[test]
fn a_photo_is_dimmed_and_a_bad_one_is_reported() {
    let (desk, _input, reader) = grid(|desk| {
        desk.icon("white.svg", [255; 3]);
        desk.write(
            "config/doorsill/config.toml",
            "[grid]\nwallpaper = '~/white.svg'",
        );
    });
    wait_until("a grey", || {
        desk.pixels(&["-g", "2,300 1x1"])[0]
            .iter()
            .all(|part| (100..135).contains(part))
    });
    desk.write(
        "config/doorsill/config.toml",
        "[grid]\nwallpaper = '/etc/passwd'",
    );
    reader.wait_for("The wallpaper /etc/passwd cannot be shown");
    wait_until(
        "the default wallpaper",
        || matches!(desk.pixels(&["-g", "2,300 1x1"])[0], [_, green, blue] if blue > green.saturating_add(60)),
    );
}

#[test]
fn a_wallpaper_that_is_refused_names_its_cause() {
    let (desk, _input, reader) = grid(|desk| {
        let long = std::fs::File::create(desk.path("long.png")).unwrap();
        long.set_len(300 << 20).unwrap();
        desk.write(
            "wide.svg",
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="20000" height="20000"/>"#,
        );
        desk.write("junk.png", "junk");
    });
    for (file, cause) in [
        ("long.png", "it is larger than 256 MiB"),
        ("wide.svg", "it has more than 200 million pixels"),
        ("junk.png", "not a picture"),
    ] {
        desk.write(
            "config/doorsill/config.toml",
            format!("[grid]\nwallpaper = '~/{file}'"),
        );
        reader.wait_for(cause);
    }
}
