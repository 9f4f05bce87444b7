//! The home as an X11 desktop, and as an ordinary window on several monitors.

use rustix::process::Signal;

use crate::support::logind::Logind;
use crate::support::*;

#[test]
fn on_x11_the_grid_is_a_desktop_that_takes_keys_and_raises_apps() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    let reader = desk.start_reader();
    desk.app(
        "alpha",
        "StartupNotify=true\nExec=sh -c 'record \"$DESKTOP_STARTUP_ID\"'",
    );
    desk.app("galculator", "Exec=galculator");
    desk.boot();
    assert_eq!(desk.status()["surface"], "x11-desktop");
    assert!(
        desk.ok(&["doctor"])
            .contains("a desktop-type window, since this is X11")
    );
    let property = |window: &[&str], name: &str| desk.tool(&[&["xprop"], window, &[name]].concat());
    assert!(
        property(&["-name", "Doorsill"], "_NET_WM_WINDOW_TYPE")
            .contains("_NET_WM_WINDOW_TYPE_DESKTOP")
    );
    let focus = || {
        desk.finish(&mut desk.command(&["xdotool", "getwindowfocus", "getwindowname"]))
            .out
            .trim()
            .to_owned()
    };
    let type_in = |text: &str| {
        eventually(focus, "Doorsill");
        desk.tool(&["xdotool", "type", text]);
    };

    type_in("galc\r");
    eventually(focus, "galculator");
    eventually(|| reader.description("galculator"), "Running");
    desk.ok(&["home"]);
    wait_until("the desktop to show", || {
        property(&["-root"], "_NET_SHOWING_DESKTOP").ends_with("= 1\n")
    });
    eventually(focus, "Doorsill");
    desk.tool(&["xdotool", "key", "Escape"]);
    eventually(focus, "galculator");
    desk.ok(&["home"]);
    type_in("galc\r");
    eventually(focus, "galculator");
    assert_eq!(desk.processes("galculator").len(), 1);
    desk.tool(&[
        "xdotool",
        "getactivewindow",
        "set_window",
        "--name",
        "6 × 7",
    ]);
    eventually(|| desk.column(&["windows"], "title"), ["6 × 7"]);
    desk.ok(&["home"]);
    eventually(focus, "Doorsill");
    desk.ok(&["raise", &desk.json(&["windows"])[0]["key"].to_string()]);
    eventually(|| desk.json(&["windows"])[0]["active"].clone(), true);

    desk.tool(&["xdotool", "key", "alt+F4"]);
    type_in("alpha\r");
    wait_until("a startup ID", || desk.records().concat().contains("_TIME"));

    let from = reader.centre("Apps");
    let to = reader.centre("Apps");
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
        let mut outputs: Vec<_> = desk
            .windows()
            .iter()
            .map(|window| window["output"].to_string())
            .collect();
        outputs.sort();
        outputs.concat()
    };
    eventually(outputs, r#""HEADLESS-1""HEADLESS-2""#);
    wait_until("a backdrop", || desk.shows_a_picture(&["-o", "HEADLESS-2"]));
    logind.set_hint(false);
    let primary = desk.wait_for_home(GRID);
    eventually(
        || {
            desk.column(&["log"], "id")
                .iter()
                .filter(|id| *id == GRID)
                .count()
        },
        3,
    );
    eventually(outputs, r#""HEADLESS-1""HEADLESS-2""#);

    wait_until("room for apps", || {
        desk.windows()
            .iter()
            .all(|window| window["fullscreen_mode"] == 0)
    });
    desk.write(
        "config/doorsill/config.toml",
        "[display]\nprimary = 'HEADLESS-2'",
    );
    let moved = desk.wait_for_new_home(GRID, primary);
    assert_eq!(
        desk.windows()
            .iter()
            .find(|window| window["pid"] == moved)
            .unwrap()["output"],
        "HEADLESS-2"
    );

    desk.app("wide", "X-Doorsill-Home=true\nX-Doorsill-Priority=1\nX-Doorsill-Secondary=true\nExec=sh -c 'exec sleep 100${DOORSILL_OUTPUT#*-}'");
    let running = || ["sleep 1001", "sleep 1002"].map(|words| desk.processes(words).len());
    eventually(running, [1, 1]);
}

#[test]
fn home_returns_to_the_first_page_with_the_search_cleared() {
    let (desk, input, reader) = crate::grid::grid(|desk| crate::grid::numbered(desk, 60));
    input.write("app");
    input.press("PageDown");
    eventually(
        || reader.page().first().cloned().unwrap_or_default(),
        "app24",
    );
    desk.spawn(&["foot", "sleep", "1000"]);
    let has_focus = |app: &str| {
        desk.windows_of(app)
            .first()
            .is_some_and(|window| window["focused"] == true)
    };
    wait_until("the app in front", || has_focus("foot"));
    desk.ok(&["home"]);
    wait_until("the grid in front", || has_focus(bus::NAME));
    eventually(
        || (reader.text("Search apps"), reader.page().first().cloned()),
        (String::new(), Some("app00".into())),
    );
    input.press("Escape");
    wait_until("the app in front again", || has_focus("foot"));
}

#[test]
fn the_wallpaper_outlives_the_grid_on_every_monitor() {
    let (desk, _input) = Desk::with_sway();
    desk.tool(&["swaymsg", "create_output"]);
    desk.tool(&["swaymsg", "output", "HEADLESS-2", "scale", "2"]);
    let daemon = desk.boot();
    desk.icon("wall.svg", [0, 100, 0]);
    desk.write(
        "config/doorsill/config.toml",
        "[grid]\nwallpaper = '~/wall.svg'",
    );
    // All but the pointer.
    let is_green = |output| {
        desk.pixels(&["-o", output])
            .iter()
            .filter(|&&[red, green, _]| green < red.saturating_add(40))
            .count()
            < 1000
    };
    // On an empty workspace only the daemon's own surface shows.
    for (output, workspace) in [("HEADLESS-1", "7"), ("HEADLESS-2", "8")] {
        eventually(|| desk.windows().len(), 2);
        desk.tool(&[
            "swaymsg",
            &format!("focus output {output}; workspace {workspace}"),
        ]);
        wait_until("the wallpaper alone", || is_green(output));
    }
    desk.tool(&["swaymsg", "workspace 1; workspace 2"]);
    process::signal(daemon, Signal::STOP);
    desk.processes("doorsill-ui home")
        .into_iter()
        .for_each(|grid| process::signal(grid, Signal::KILL));
    eventually(|| desk.windows().len(), 0);
    wait_until("the wallpaper alone", || {
        is_green("HEADLESS-1") && is_green("HEADLESS-2")
    });
}

#[test]
fn the_wallpaper_fits_the_window_at_any_scale_and_width_with_either_renderer() {
    let (mut desk, input) = Desk::with_sway();
    input.move_to((640, 400));
    desk.write(
        "wall.svg",
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="160" height="100"><path d="M0 0h80v100H0z" fill="#500"/>
        <path d="M80 0h80v50H80z" fill="#050"/><path d="M80 50h80v50H80z" fill="#005"/></svg>"##,
    );
    desk.write(
        "config/doorsill/config.toml",
        "[grid]\nwallpaper = '~/wall.svg'",
    );
    desk.skip_welcome();
    for (renderer, scale) in [("cairo", 1), ("cairo", 2), ("gl", 1), ("gl", 2)] {
        desk.set("GSK_RENDERER", renderer);
        desk.tool(&["swaymsg", &format!("output * scale {scale}")]);
        // In a window, no other surface shows the wallpaper.
        let daemon = desk.run(&["--windowed"]);
        let grid = desk.wait_until_alone(GRID);
        // The strongest channel in each corner of a window this wide.
        let corners = |width: usize| {
            let pixels = desk.pixels(&[]);
            [(4, 4), (width - 5, 4), (4, 795), (width - 5, 795)].map(|(x, y)| {
                let pixel = pixels[y * 1280 + x];
                (0..3).find(|&channel| pixel[channel] > 40 && pixel[(channel + 1) % 3] < 20)
            })
        };
        let wanted = (renderer, scale, [0, 1, 0, 2].map(Some));
        eventually(|| (renderer, scale, corners(1280)), wanted);
        // GTK falls back to cairo without a word.
        assert!(renderer != "gl" || process::read(grid, "maps").contains("libLLVM"));
        let app = desk.spawn(&["foot", "sleep", "1000"]);
        eventually(|| (renderer, scale, corners(640)), wanted);
        desk.stop(app);
        desk.stop(daemon);
    }
}

#[test]
fn the_wallpaper_gives_way_to_a_third_party_home_that_is_ready_and_is_absent_in_a_window() {
    let (desk, _input) = Desk::with_sway();
    desk.script(
        "bin/other",
        r#"echo "$NOTIFY_SOCKET" >socket; exec sleep 1000"#,
    );
    let entry = desk.app(
        "other",
        "X-Doorsill-Home=true\nX-Doorsill-Priority=5\nX-Doorsill-Ready=notify\nExec=other",
    );
    let daemon = desk.run(&[]);
    wait_until("the wallpaper", || desk.shows_a_picture(&[]));
    let socket = wait_for("the home", || {
        desk.read("socket").strip_suffix('\n').map(str::to_owned)
    });
    std::os::unix::net::UnixDatagram::unbound()
        .unwrap()
        .send_to(b"READY=1", socket)
        .unwrap();
    wait_until("the wallpaper to go", || !desk.shows_a_picture(&[]));
    process::signal(desk.wait_for_home("other.desktop"), Signal::KILL);
    wait_until("the wallpaper to return", || desk.shows_a_picture(&[]));
    assert_eq!(desk.windows().len(), 0);
    desk.stop(daemon);

    std::fs::remove_file(entry).unwrap();
    desk.skip_welcome();
    desk.run(&["--windowed"]);
    desk.wait_until_alone(GRID);
    wait_until("the grid's own wallpaper", || desk.shows_a_picture(&[]));
    desk.tool(&["swaymsg", "workspace", "2"]);
    wait_until("a bare workspace", || !desk.shows_a_picture(&[]));
}

#[test]
fn as_a_window_the_home_gets_past_a_fullscreen_app_which_gets_its_screen_back() {
    let (desk, input, _reader) = crate::grid::grid(|_| ());
    desk.spawn(&["foot", "--fullscreen", "sleep", "1000"]);
    let film = || {
        desk.windows_of("foot")
            .first()
            .map(|window| (window["focused"] == true, window["fullscreen_mode"] == 1))
    };
    eventually(film, Some((true, true)));
    desk.ok(&["home"]);
    eventually(film, Some((false, false)));
    input.press("Escape");
    eventually(film, Some((true, true)));
}

#[test]
fn a_window_repaints_all_that_has_changed() {
    Desk::with_buses().check_that_no_repaint_is_missed();
}
