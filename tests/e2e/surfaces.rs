//! The home as an X11 desktop, and as an ordinary window on several monitors.

use crate::support::logind::Logind;
use crate::support::*;

#[test]
fn on_x11_the_grid_is_a_desktop_that_takes_keys_and_raises_apps() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    let reader = desk.start_reader();
    desk.app("alpha", "StartupNotify=true\nExec=sh -c 'record \"$DESKTOP_STARTUP_ID\"'");
    desk.app("galculator", "Exec=galculator");
    desk.boot();
    assert_eq!(desk.status()["surface"], "x11-desktop");
    assert!(desk.ok(&["doctor"]).contains("a desktop-type window, since this is X11"));
    let property = |window: &[&str], name: &str| desk.tool(&[&["xprop"], window, &[name]].concat());
    assert!(property(&["-name", "Doorsill"], "_NET_WM_WINDOW_TYPE").contains("_NET_WM_WINDOW_TYPE_DESKTOP"));
    let focus =
        || desk.finish(&mut desk.command(&["xdotool", "getwindowfocus", "getwindowname"])).out.trim().to_owned();
    let type_in = |text: &str| {
        eventually(focus, "Doorsill");
        desk.tool(&["xdotool", "type", text]);
    };

    type_in("galc\r");
    eventually(focus, "galculator");
    eventually(|| reader.description("galculator"), "Running");
    desk.ok(&["home"]);
    wait_until("the desktop to show", || property(&["-root"], "_NET_SHOWING_DESKTOP").ends_with("= 1\n"));
    eventually(focus, "Doorsill");
    desk.tool(&["xdotool", "key", "Escape"]);
    eventually(focus, "galculator");
    desk.ok(&["home"]);
    type_in("galc\r");
    eventually(focus, "galculator");
    assert_eq!(desk.processes("galculator").len(), 1);

    desk.tool(&["xdotool", "key", "alt+F4"]);
    type_in("alpha\r");
    wait_until("a startup ID", || desk.records().concat().contains("_TIME"));

    let (from, to) = (reader.centre("Apps"), reader.centre("Apps"));
    let tile = |offset: i32| [(from.0 + offset).to_string(), (to.1 - 150).to_string()];
    let ([x1, y1], [x2, y2]) = (tile(-70), tile(70));
    desk.tool(&[
        "xdotool",
        "mousemove",
        &x1,
        &y1,
        "mousedown",
        "1",
        "sleep",
        "0.1",
        "mousemove",
        &from.0.to_string(),
        &y1,
        "sleep",
        "0.1",
        "mousemove",
        &x2,
        &y2,
        "sleep",
        "0.1",
        "mouseup",
        "1",
    ]);
    eventually(|| reader.page(), ["Folder"]);
}

#[test]
fn each_monitor_gets_a_home_and_the_primary_can_be_set() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    desk.tool(&["swaymsg", "create_output"]);
    desk.skip_welcome();
    desk.run(&[]);
    let outputs = || {
        let mut outputs: Vec<_> = desk.windows().iter().map(|window| window["output"].to_string()).collect();
        outputs.sort();
        outputs.concat()
    };
    eventually(outputs, r#""HEADLESS-1""HEADLESS-2""#);
    wait_until("a backdrop", || desk.shows_a_picture(&["-o", "HEADLESS-2"]));
    logind.set_hint(false);
    let primary = desk.wait_for_home(GRID);
    eventually(|| desk.column(&["log"], "id").iter().filter(|id| *id == GRID).count(), 3);
    eventually(outputs, r#""HEADLESS-1""HEADLESS-2""#);

    wait_until("room for apps", || desk.windows().iter().all(|window| window["fullscreen_mode"] == 0));
    desk.write("config/doorsill/config.toml", "[display]\nprimary = 'HEADLESS-2'");
    let moved = desk.wait_for_new_home(GRID, primary);
    assert_eq!(desk.windows().iter().find(|window| window["pid"] == moved).unwrap()["output"], "HEADLESS-2");

    desk.app("wide", "X-Doorsill-Home=true\nX-Doorsill-Priority=1\nX-Doorsill-Secondary=true\nExec=sh -c 'exec sleep 100${DOORSILL_OUTPUT#*-}'");
    let running = || ["sleep 1001", "sleep 1002"].map(|words| desk.processes(words).len());
    eventually(running, [1, 1]);
}

#[test]
fn home_returns_to_the_first_page_with_the_search_cleared() {
    let (desk, input, reader) = crate::grid::grid(|desk| crate::grid::numbered(desk, 60));
    input.write("app");
    input.press("PageDown");
    eventually(|| reader.page().first().cloned().unwrap_or_default(), "app24");
    desk.spawn(&["foot", "sleep", "1000"]);
    let has_focus = |app: &str| desk.windows_of(app).first().is_some_and(|window| window["focused"] == true);
    wait_until("the app in front", || has_focus("foot"));
    desk.ok(&["home"]);
    wait_until("the grid in front", || has_focus(bus::NAME));
    eventually(|| (reader.text("Search apps"), reader.page().first().cloned()), (String::new(), Some("app00".into())));
    input.press("Escape");
    wait_until("the app in front again", || has_focus("foot"));
}
