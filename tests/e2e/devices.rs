//! A gamepad, a remote's keys and the home bar. The system tests tell whole stories with each.

use crate::grid::{grid, numbered};
use crate::locking::{is_blank, times_blanked, while_idle_for};
use crate::roles::{configure, desk_with};
use crate::support::atspi::Reader;
use crate::support::devices::Device;
use crate::support::input::{Input, LEFT};
use crate::support::*;

const BAR: (i32, i32) = (640, 790);

fn with_pad(prepare: impl FnOnce(&mut Desk)) -> (Desk, Input, Reader, Device) {
    let (mut desk, input) = desk_with("");
    let reader = desk.start_reader();
    prepare(&mut desk);
    let pad = desk.run_with_pad(&[]);
    (desk, input, reader, pad)
}

fn times_home(desk: &Desk) -> usize {
    desk.ok(&["log"]).matches("asked to come forward").count()
}

/// The daemon learns that a pad has gone after it has read the presses before that.
fn wait_until_presses_are_read(desk: &Desk, pad: &Device) {
    desk.wait_until_at_rest();
    for (action, open) in [("unplug", 0), ("plug", 1)] {
        pad.send(action);
        eventually(|| desk.pads_open(), open);
    }
}

#[test]
fn a_pad_that_is_unplugged_in_mid_press_stops_repeating_and_works_when_it_is_back() {
    let (desk, _input, reader, pad) = with_pad(|desk| numbered(desk, 400));
    desk.wait_until_alone(GRID);
    assert!(!reader.shows("LB RB"));
    pad.press("Down");
    eventually(|| reader.focused(), "app00");
    reader.wait_for("LB RB");
    pad.set("StickRight", true);
    wait_until("the stick to repeat", || {
        !reader.page().contains(&"app00".into())
    });
    pad.send("unplug");
    eventually(|| desk.pads_open(), 0);
    // A stick that went on repeating would keep the daemon busy for ever.
    desk.wait_until_at_rest();
    let place = reader.focused();

    pad.send("plug");
    eventually(|| desk.pads_open(), 1);
    pad.press("Open");
    eventually(|| desk.records(), [place]);
}

#[test]
fn a_pad_at_rest_wakes_nothing() {
    let (desk, _input, reader, pad) = with_pad(|desk| numbered(desk, 2));
    desk.wait_until_alone(GRID);
    pad.press("Down Right");
    eventually(|| reader.focused(), "app01");
    desk.wait_until_at_rest();
}

#[test]
fn a_game_has_the_pad_to_itself_and_guide_too_if_so_configured() {
    let (desk, _input, reader, pad) = with_pad(|desk| {
        desk.app("calc", "");
    });
    desk.wait_until_alone(GRID);
    configure(&desk, "[input]\nguide_is_home = false");
    desk.ok(&["roles"]);
    desk.spawn(&["foot", "--app-id=game", "--fullscreen", "sleep", "1000"]);
    wait_until("the game", || {
        desk.windows_of("game")
            .iter()
            .any(|game| game["focused"] == true)
    });
    pad.press("Home Down Open");
    wait_until_presses_are_read(&desk, &pad);
    assert_eq!((desk.records().len(), times_home(&desk)), (0, 0));

    configure(&desk, "");
    desk.ok(&["roles"]);
    pad.press("Home");
    eventually(|| reader.focused(), "Search apps");
    pad.press("Down Open");
    eventually(|| desk.records(), ["calc"]);

    configure(&desk, "[input]\ngamepad = false");
    desk.ok(&["roles"]);
    pad.press("Home Down Open");
    wait_until_presses_are_read(&desk, &pad);
    assert_eq!((desk.records().len(), times_home(&desk)), (1, 1));
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("input.gamepad turns them off")
    );
}

#[test]
fn a_pad_keeps_the_screen_on_and_its_first_press_only_wakes_it() {
    let (desk, _input) = desk_with("[session]\nauto_lock = false\nblank_after = 0");
    desk.app("calc", "");
    desk.app("dice", "");
    let pad = desk.run_with_pad(&["--session"]);
    desk.wait_until_alone(GRID);
    configure(&desk, "[session]\nauto_lock = false\nblank_after = 3");
    desk.ok(&["roles"]);
    while_idle_for(&desk, 5, || pad.press("Down"));
    assert_eq!(times_blanked(&desk), 0);
    eventually(|| is_blank(&desk), true);
    pad.press("Open");
    eventually(|| is_blank(&desk), false);
    pad.press("Right Open");
    eventually(|| desk.records(), ["dice"]);
    assert_eq!(desk.ok(&["log"]).matches("launch ").count(), 1);
}

#[test]
fn a_pad_drives_the_chooser_and_the_rescue_screen() {
    let (desk, _input, reader, pad) = with_pad(|desk| {
        desk.write("config/doorsill/config.toml", "");
        desk.app(
            "rival",
            "X-Doorsill-Home=true\nExec=sh -c 'test -e mended && exec sleep 1000'",
        );
    });
    desk.wait_until_alone(CHOOSER);
    pad.press("Down Open Open");
    wait_until("the choice", || {
        desk.ok(&["log"])
            .contains("chosen rival.desktop: just once")
    });
    desk.ok(&["disable", "doorsill-grid"]);
    reader.wait_for("rival failed three times");
    desk.wait_until_alone(FALLBACK);
    desk.write("mended", "");
    pad.press("Open");
    desk.wait_for_home("rival.desktop");
}

#[test]
fn a_pad_renames_a_folder_and_sets_the_columns() {
    let (desk, _input, reader, pad) = with_pad(|desk| numbered(desk, 12));
    desk.wait_until_alone(GRID);
    let arguments = "('group', {'app': <'app01'>, 'onto': <'app00'>, 'name': <'X'>})";
    crate::api::ask(&desk, "Edit", arguments).unwrap();
    reader.find("X");
    pad.press("Down Open Up Open");
    reader.wait_for("On-screen keyboard");
    pad.press("Menu Right Open Right Open Back Up");
    eventually(|| reader.text("Folder name"), "we");
    pad.press("Down Back");
    wait_until("the name to be saved", || {
        desk.read("config/doorsill/layout.json").contains("\"we\"")
    });

    pad.press("Back Up Open");
    reader.wait_for("Television");
    pad.press("Right Down Down Down Down");
    eventually(|| reader.focused(), "Columns");
    pad.press("Open Down Down Open");
    wait_until("the setting", || {
        desk.read("config/doorsill/config.toml")
            .contains("columns = 2")
    });
    eventually(|| reader.focused(), "Columns");
}

#[test]
fn a_remote_works_by_its_old_keysyms_and_its_new_ones() {
    let (desk, input, reader) = grid(|desk| numbered(desk, 30));
    // OK, Back, Menu, the channel keys and Home.
    let old = [
        "Select",
        "XF86Close",
        "XF86MenuKB",
        "0x10081192",
        "0x10081193",
        "XF86HomePage",
    ];
    let new = [
        "0x10081160",
        "0x100810ae",
        "0x100811b6",
        "0x10081192",
        "0x10081193",
        "0x1008126a",
    ];
    for (round, keysyms) in [old, new].iter().enumerate() {
        input.remap(keysyms);
        input.press("4");
        eventually(|| reader.page().len(), 6);
        input.press("5 Down 3");
        reader.wait_for("Details");
        input.press("2");
        wait_until("the menu to close", || !reader.shows("Details"));
        input.press("1");
        eventually(|| desk.records().len(), round + 1);
        input.press("6");
        eventually(|| times_home(&desk), round + 1);
        eventually(|| reader.focused(), "Search apps");
        input.press("1");
        reader.wait_for("On-screen keyboard");
        input.press("2");
        wait_until("the keys to go", || !reader.shows("On-screen keyboard"));
    }
    assert_eq!(desk.records(), ["app00"; 2]);
}

#[test]
fn the_home_bar_serves_any_home_and_leaves_the_keys_and_other_clicks_to_the_app() {
    let (desk, input) = desk_with("[input]\nhome_bar = true");
    desk.app(
        "other",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=9\nExec=sleep 1000",
    );
    desk.watch_signals();
    desk.run(&[]);
    desk.wait_for_home("other.desktop");
    desk.spawn(&["foot", "--fullscreen", "sh", "-c", "cat >typed"]);
    let fills_screen = || desk.windows().iter().any(|app| app["fullscreen_mode"] == 1);
    let bar_shows = || desk.pixels(&["-g", "640,788 1x1"])[0][0] > 200;
    wait_until("the bar above the app", || fills_screen() && bar_shows());

    input.click(LEFT, (BAR.0 - 200, BAR.1));
    input.click(LEFT, BAR);
    eventually(|| desk.signals("HomeRequested").len(), 1);
    input.press("a Enter");
    eventually(|| desk.read("typed"), "a\n");
    input.carry(BAR, (BAR.0, 600));
    eventually(|| desk.signals("RecentsRequested").len(), 1);
    input.set_button(LEFT, false);

    configure(&desk, "[input]\nhome_bar = 'auto'");
    wait_until("the bar to go", || !bar_shows());
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("there is no touch screen")
    );
}

#[test]
fn the_user_sets_rows_and_columns_and_a_television_keeps_its_edges_clear() {
    let (desk, input, reader) = grid(|desk| numbered(desk, 40));
    configure(&desk, "[grid]\ncolumns = 3\nrows = 4");
    eventually(|| reader.page().len(), 3 * 4);
    let corner = reader.centre("Settings");
    configure(&desk, "[display]\ntelevision = true");
    eventually(|| reader.page().len(), 5 * 2);
    input.click(LEFT, corner);
    input.press("Down Enter");
    eventually(|| desk.records(), ["app00"]);
    assert!(!reader.shows("Wallpaper"));
}
