//! Widgets: placing them, their programs, and the three that are bundled.

use std::fs::File;
use std::io::Write;

use rustix::process::Signal;
use serde_json::json;

use crate::api::ask;
use crate::grid::{grid, numbered};
use crate::support::input::{LEFT, RIGHT};
use crate::support::logind::Logind;
use crate::support::*;

const CUPS: &str = "Cups of tea";

/// Installs the manual's example, as it is printed there.
fn install_cups(desk: &Desk) {
    let manual = include_str!("../../docs/writing-a-widget.md");
    let block = |language: &str| {
        let (_, rest) = manual.split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    desk.write("home/applications/cups.desktop", block("ini"));
    desk.script("bin/cups-widget", block("sh"));
}

fn configure(desk: &Desk, text: &str) {
    desk.write("config/doorsill/config.toml", text);
}

fn place(desk: &Desk, id: &str, body: &str) {
    desk.script(&format!("bin/{id}-widget"), body);
    desk.app(id, &format!("Exec={id}-widget\nX-Doorsill-Widget=2x1"));
    desk.ok(&["widget", "add", id]);
}

/// The tiles of the page, without the buttons on the cups.
fn tiles(reader: &atspi::Reader) -> Vec<String> {
    let mut page = reader.page();
    page.retain(|name| name != "One more" && name != "Reset");
    page
}

#[test]
fn a_pointer_places_presses_moves_and_removes_the_manuals_widget_which_outlives_a_restart() {
    let (desk, input, reader) = grid(|desk| {
        numbered(desk, 3);
        install_cups(desk);
    });
    assert_eq!(reader.page(), ["app00", "app01", "app02"]);
    input.click(RIGHT, (100, 500));
    input.click(LEFT, reader.centre("Add a widget…"));
    assert!(desk.processes("cups-widget").is_empty());
    input.click(LEFT, reader.centre(CUPS));
    eventually(|| reader.description(CUPS), "0 of 8, 0% done");
    input.click(LEFT, reader.centre("One more"));
    eventually(|| reader.description(CUPS), "1 of 8, 12% done");

    let (x, y) = reader.centre(CUPS);
    let target = reader.centre("app01");
    input.drag((x, y - 40), (target.0 + 50, target.1));
    eventually(|| tiles(&reader), ["app00", "app01", CUPS, "app02"]);
    assert_eq!(reader.description(CUPS), "1 of 8, 12% done");
    // An app that is dropped on it makes no folder.
    let (x, y) = reader.centre(CUPS);
    input.drag(reader.centre("app02"), (x - 10, y));
    eventually(|| tiles(&reader), ["app00", "app01", "app02", CUPS]);

    desk.stop(desk.daemon());
    eventually(|| desk.processes("cups-widget"), [0; 0]);
    desk.boot();
    desk.wait_until_alone(GRID);
    eventually(|| tiles(&reader), ["app00", "app01", "app02", CUPS]);
    let (x, y) = reader.centre(CUPS);
    input.click(RIGHT, (x, y - 40));
    reader.activate("Remove");
    eventually(|| desk.processes("cups-widget"), [0; 0]);
    reader.activate("Undo");
    eventually(|| reader.description(CUPS), "0 of 8, 0% done");
    desk.wait_until_at_rest();
}

#[test]
fn a_pad_places_presses_moves_and_removes_a_widget() {
    let (mut desk, _input) = Desk::with_sway();
    desk.skip_welcome();
    let reader = desk.start_reader();
    numbered(&desk, 3);
    install_cups(&desk);
    let pad = desk.run_with_pad(&[]);
    desk.wait_until_alone(GRID);
    let choose = |name: &str, way: &str| {
        reader.find(name);
        wait_until(name, || {
            std::thread::sleep(std::time::Duration::from_millis(150));
            let is_there = reader.focused() == name;
            pad.press(if is_there { "Open" } else { way });
            is_there
        });
    };
    choose("Settings", "Up");
    reader.find("Wallpaper");
    pad.press("Right");
    choose("Add a widget…", "Down");
    choose(CUPS, "Right");
    eventually(|| reader.description(CUPS), "0 of 8, 0% done");
    eventually(|| reader.focused(), CUPS);
    pad.press("Open");
    eventually(
        || reader.buttons(CUPS),
        ["One more", "Reset", "Move", "Remove", "Undo"],
    );
    pad.press("Open");
    eventually(|| reader.description(CUPS), "1 of 8, 12% done");
    pad.press("Menu");
    choose("Move", "Down");
    pad.press("Right Right Open");
    eventually(|| tiles(&reader), ["app00", "app01", CUPS, "app02"]);
    pad.press("Menu");
    choose("Remove", "Down");
    eventually(|| tiles(&reader), ["app00", "app01", "app02"]);
}

#[test]
fn a_widget_that_fails_costs_only_its_card_which_says_why() {
    let (desk, _input, reader) = grid(|desk| {
        numbered(desk, 1);
        place(
            desk,
            "crash",
            "[ -e mended ] || kill -SEGV $$; echo '{\"text\": \"<b>well\"}'; sleep 1000",
        );
        place(desk, "junk", "echo Hello; sleep 1000");
        place(desk, "long", "head -c 70000 /dev/zero; sleep 1000");
        place(desk, "flood", "record flood; yes '{}'");
        place(
            desk,
            "deaf",
            r#"record deaf; echo '{"buttons": [{"id": "Knock"}]}'; sleep 1001"#,
        );
        place(desk, "mute", "sleep 1002");
        place(
            desk,
            "once",
            r#"record once; echo "{\"text\": $(grep -c once records), \"buttons\": [{\"id\": \"Again\"}]}""#,
        );
    });
    let grid = desk.wait_for_home(GRID);
    reader.activate("Knock");
    eventually(|| reader.description("crash"), "it crashed with signal 11");
    eventually(
        || reader.description("junk"),
        "it printed a line that is no JSON object: Hello",
    );
    eventually(
        || reader.description("long"),
        "it printed a line of more than 64 KiB",
    );
    reader.wait_for("Not working: it crashed");
    eventually(|| reader.description("once"), "1");
    reader.activate("Again");
    eventually(|| reader.description("once"), "2");
    desk.write("mended", "");
    reader.activate("Try again");
    reader.wait_for("<b>well");
    eventually(|| reader.description("flood"), "it printed too much");
    for line in [
        "deaf.desktop: it stopped responding",
        "mute.desktop: it was not ready",
    ] {
        wait_until(line, || desk.ok(&["log"]).contains(line));
    }
    eventually(|| desk.processes("sleep 1001").len(), 1);
    assert_eq!(
        reader.description("mute"),
        "it was not ready after 10 seconds"
    );
    reader.activate("app00");
    wait_until("the app", || desk.records().contains(&"app00".into()));
    assert_eq!(desk.wait_for_home(GRID), grid);
}

#[test]
fn icons_that_a_widget_has_replaced_are_not_painted() {
    const GREEN: [u8; 3] = [0, 250, 0];
    let (desk, _input, reader) = grid(|desk| {
        desk.write("lines", "{}\n");
        place(desk, "camera", "exec tail -f -s 0.05 lines");
    });
    // This keeps the painter busy until it is given up on, after four seconds.
    let slow = r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">
        <filter id="f"><feTurbulence baseFrequency="0.9" numOctaves="9"/>BLURS</filter>RECTS</svg>"#
        .replace("BLURS", &r#"<feMorphology radius="3"/>"#.repeat(200))
        .replace(
            "RECTS",
            &r#"<rect width="8" height="8" filter="url(#f)"/>"#.repeat(2000),
        );
    let show = |icon: std::path::PathBuf| {
        let name = icon.file_name().unwrap().to_str().unwrap();
        let mut lines = File::options()
            .append(true)
            .open(desk.path("lines"))
            .unwrap();
        writeln!(lines, "{}", json!({"icon": icon, "text": name})).unwrap();
        eventually(|| reader.description("camera"), name);
    };
    // Painting all of these would take a minute.
    for number in 0..15 {
        show(desk.write(&format!("slow{number}.svg"), &slow));
    }
    show(desk.icon("last.svg", GREEN));
    wait_until("the last icon", || desk.count_pixels(GREEN) > 500);
}

#[test]
fn a_widgets_children_end_however_the_daemon_does() {
    let (desk, _input) = Desk::with_sway();
    place(
        &desk,
        "tea",
        "sleep 1001 & (trap '' TERM; exec sleep 1002) & echo {}; wait",
    );
    for signal in [Signal::TERM, Signal::KILL] {
        let daemon = desk.boot();
        eventually(|| desk.processes("sleep 100").len(), 2);
        process::signal(daemon, signal);
        desk.wait(daemon);
        eventually(|| desk.processes("sleep 100"), [0; 0]);
        eventually(|| desk.processes("doorsill-watchdog"), [0; 0]);
    }
}

#[test]
fn stacked_accents_do_not_reach_the_widget_above() {
    const RED: [u8; 3] = [250, 0, 0];
    let tower = format!("H{}", "\u{301}\u{302}\u{303}".repeat(20)).repeat(4);
    let (desk, _input, reader) = grid(|desk| {
        configure(desk, "[grid]\ncolumns = 2");
        desk.write(
            "config/doorsill/style.css",
            ".doorsill .widget-face .heading { color: rgb(250, 0, 0); font-size: 24pt; }",
        );
        place(
            desk,
            "lower",
            &format!("echo '{}'", json!({"title": tower})),
        );
        place(desk, "upper", r#"echo '{"title": " "}'"#);
    });
    wait_until("the title", || reader.description("lower").starts_with('H'));
    let between = (reader.centre("upper").1 + reader.centre("lower").1) / 2;
    let red_from = |top: i32, height: i32| {
        let pixels = desk.pixels(&["-g", &format!("0,{top} 1280x{height}")]);
        pixels.into_iter().filter(|pixel| *pixel == RED).count()
    };
    let is_drawn = || red_from(between, 150) > 100 && reader.description("upper").trim().is_empty();
    wait_until("the title to be drawn", is_drawn);
    assert_eq!(red_from(0, between), 0);
}

#[test]
fn a_widget_runs_only_after_unlock_and_under_the_policy() {
    let (desk, _input) = Desk::with_sway();
    let logind = Logind::start(&desk, true);
    place(&desk, "tea", "echo {}; sleep 1000");
    desk.skip_welcome();
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    assert!(!desk.ok(&["log"]).contains("tea"));
    logind.set_hint(false);
    eventually(|| desk.processes("sleep 1000").len(), 1);
    configure(&desk, "[policy]\ndeny = ['tea']");
    eventually(|| desk.processes("sleep 1000").len(), 0);
    desk.fails(&["widget", "add", "tea"], 4, "tea.desktop");
    configure(&desk, "[policy]\nlocked = true");
    eventually(|| desk.processes("sleep 1000").len(), 1);
    desk.fails(&["widget", "remove", "tea"], 4, "locked");
}

#[test]
fn commands_list_add_and_remove_without_a_daemon() {
    let desk = Desk::bare();
    desk.app("calc", "");
    place(&desk, "tea", "");
    let listed =
        |placed| json!({"id": "tea.desktop", "name": "tea", "size": "2x1", "placed": placed});
    assert_eq!(
        desk.column(&["widgets"], "size"),
        ["2x2", "2x1", "2x2", "2x1"]
    );
    assert_eq!(desk.json(&["widgets"])[3], listed(true));
    assert_eq!(desk.column(&["apps"], "id"), ["calc.desktop"]);
    desk.ok(&["widget", "remove", "tea.desktop"]);
    assert_eq!(desk.json(&["widgets"])[3], listed(false));
    desk.fails(&["widget", "add", "calc"], 3, "lacks X-Doorsill-Widget");
    desk.fails(&["widget", "remove", "nothing"], 3, "no such entry");
    desk.app("odd", "X-Doorsill-Widget=big\nX-Doorsill-Preview=[");
    for words in [
        "X-Doorsill-Widget=big is no size",
        "X-Doorsill-Preview is ignored",
    ] {
        desk.fails(&["apps", "--all"], 0, words);
    }
}

#[test]
fn widgets_reflow_when_the_screen_turns_and_shrinks() {
    let (desk, _input, reader) = grid(|desk| {
        numbered(desk, 2);
        desk.app("wide", "X-Doorsill-Widget=8x1\nExec=echo {}");
        desk.ok(&["widget", "add", "wide"]);
        desk.ok(&["widget", "add", "doorsill-calendar"]);
    });
    for (mode, middle) in [("1280x800", 640), ("800x1280", 400), ("360x720", 180)] {
        desk.tool(&["swaymsg", "output", "*", "mode", mode]);
        wait_until(mode, || reader.centre("wide").0.abs_diff(middle) < 3);
        assert!(reader.centre("wide").1 > reader.centre("Calendar").1);
    }
    configure(&desk, "[grid]\ncolumns = 1\nrows = 1");
    eventually(
        || reader.page(),
        ["Calendar", "Previous month", "Next month"],
    );
}

#[test]
fn the_playing_widget_controls_mpv() {
    let (desk, input, reader) = grid(|desk| drop(desk.ok(&["widget", "add", "doorsill-playing"])));
    reader.wait_for("Nothing is playing");
    let mpv = desk.start_mpv(&["First", "<i>Second"]);
    reader.wait_for("First");
    input.click(LEFT, reader.centre("Next track"));
    reader.wait_for("<i>Second");
    input.press("Down Enter");
    eventually(|| desk.is_mpv_playing(), false);
    reader.activate("Play");
    eventually(|| desk.is_mpv_playing(), true);
    desk.stop(mpv);
    reader.wait_for("Nothing is playing");
}

#[test]
fn the_calendar_turns_its_months_and_comes_back_with_home() {
    let (desk, input, reader) = grid(|desk| drop(desk.ok(&["widget", "add", "doorsill-calendar"])));
    let month = |offset: &str| {
        let first = desk.tool(&["date", "+%Y-%m-01"]);
        desk.tool(&[
            "date",
            "-d",
            &format!("{} {offset} month", first.trim()),
            "+%B %Y",
        ])
        .trim()
        .to_owned()
    };
    reader.wait_for(&month("0"));
    input.click(LEFT, reader.centre("Next month"));
    reader.wait_for(&month("+1"));
    desk.ok(&["home"]);
    reader.wait_for(&month("0"));
}

#[test]
fn recent_files_follow_gtks_list_and_open_on_the_launch_path() {
    let (desk, _input, reader) = grid(|desk| {
        desk.app("editor", "MimeType=text/plain;");
        desk.write("home/applications/.keep", "");
        desk.ok(&["widget", "add", "doorsill-recent-files"]);
    });
    reader.wait_for("Files that you open appear here.");
    let note = "import gi, sys; gi.require_version('Gtk', '4.0'); from gi.repository import Gtk, GLib, Gio\n\
        GLib.set_prgname('test'); Gtk.init(); list = Gtk.RecentManager.get_default(); loop = GLib.MainLoop()\n\
        list.connect('changed', lambda _: loop.quit()); list.add_item(Gio.File.new_for_path(sys.argv[1]).get_uri()); loop.run()";
    for name in ["old.txt", "gone.txt", "a <b>.txt"] {
        desk.write(name, "text");
        desk.tool(&["/usr/bin/python3", "-c", note, name]);
        let _ = std::fs::remove_file(desk.path("gone.txt"));
    }
    eventually(
        || reader.page(),
        ["Recent files", "a <b>.txt", "old.txt", "editor"],
    );
    reader.activate("a <b>.txt");
    eventually(
        || desk.records(),
        [format!("editor|{}", desk.path("a <b>.txt").display())],
    );
    configure(&desk, "[policy]\ndeny = ['editor']");
    eventually(|| reader.page().len(), 3);
    reader.activate("old.txt");
    reader.wait_for("editor.desktop");
    desk.write("home/recently-used.xbel", "<xbel><oops");
    reader.wait_for("recently-used.xbel: ");
    assert_eq!(desk.records().len(), 1);
}

/// Writes these files, and lists them as the recent ones, the first as the latest.
pub fn list_as_recent(desk: &Desk, names: &[&str]) {
    let bookmark = |(name, minute): (&&str, usize)| {
        let uri = glib::filename_to_uri(desk.write(name, "text"), None).unwrap();
        format!(r#"<bookmark href="{uri}" modified="2026-01-01T10:{minute}:00Z"/>"#)
    };
    let all: String = names.iter().rev().zip(10..).map(bookmark).collect();
    desk.write(
        "home/recently-used.xbel",
        format!(r#"<?xml version="1.0"?><xbel version="1.0">{all}</xbel>"#),
    );
}

#[test]
fn a_recent_file_leaves_the_widget_when_it_is_deleted_or_its_folder_is() {
    let (desk, _input, reader) = grid(|desk| {
        list_as_recent(desk, &["papers/a.txt", "papers/b.txt", "trip/c.txt"]);
        desk.ok(&["widget", "add", "doorsill-recent-files"]);
    });
    let shown = || reader.page().join(" ");
    eventually(shown, "Recent files a.txt b.txt c.txt");
    std::fs::remove_file(desk.path("papers/a.txt")).unwrap();
    eventually(shown, "Recent files b.txt c.txt");
    std::fs::rename(desk.path("trip"), desk.path("binned")).unwrap();
    desk.ok(&["home"]);
    eventually(shown, "Recent files b.txt");
}

#[test]
fn another_home_can_show_press_and_move_widgets() {
    let (desk, _input, _reader) = grid(|desk| {
        numbered(desk, 2);
        install_cups(desk);
    });
    desk.watch_signals();
    let answer = |method: &str, arguments: &str| ask(&desk, method, arguments);
    answer("Edit", "('add-widget', {'widget': <'cups'>})").unwrap();
    let card = || answer("Widgets", "()").unwrap()[1]["card"].clone();
    eventually(|| card()["text"].clone(), "0 of 8");
    answer("PressWidget", "('cups', 'more')").unwrap();
    eventually(|| card()["percent"].clone(), 12);
    assert_eq!(card()["buttons"][1]["label"], "Reset");
    assert_eq!(
        answer("PressWidget", "('cups', 'other')").unwrap_err(),
        "NoSuchAction"
    );
    answer(
        "Edit",
        "('move', {'item': <{'widget': <'cups'>}>, 'before': <'app01'>})",
    )
    .unwrap();
    let layout = answer("Layout", "()").unwrap();
    assert_eq!(
        layout["widgets"],
        json!([{"id": "cups.desktop", "position": 1}])
    );
    assert_eq!(layout["items"].as_array().unwrap().len(), 2);
    wait_until("the signal", || !desk.signals("WidgetsChanged").is_empty());
}

/// Debian's mpv-mpris is too old to send covers that are inside a track, so this stands in for it.
#[test]
fn a_cover_that_comes_as_data_is_shown_and_goes_with_its_player() {
    const TEAL: [u8; 3] = [0, 170, 160];
    let (desk, _input, _reader) = grid(|desk| _ = desk.ok(&["widget", "add", "doorsill-playing"]));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 64, 64);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&TEAL.repeat(64 * 64)).unwrap();
    writer.finish().unwrap();
    let art = format!("data:image/png;base64,{}", glib::base64_encode(&file));
    let interface = r#"<interface name="org.mpris.MediaPlayer2.Player">
        <property name="Metadata" type="a{sv}" access="read"/></interface>"#;
    let player = bus::Service::start(
        desk.address("session"),
        "org.mpris.MediaPlayer2.mpv",
        &[("/org/mpris/MediaPlayer2", interface)],
        move |_, _, _, reply| {
            let track = format!("{{'xesam:title': <'One'>, 'mpris:artUrl': <'{art}'>}}");
            reply.return_value(Some(&bus::parse(&format!("({{'Metadata': <{track}>}},)"))));
        },
    );
    wait_until("the cover", || desk.count_pixels(TEAL) > 1000);
    let cover = desk.json(&["system"])["media"]["art"].clone();
    let cover = std::path::Path::new(cover.as_str().unwrap());
    assert_eq!(std::fs::read(cover).unwrap(), file);
    drop(player);
    wait_until("its file to go", || !cover.exists());
}
