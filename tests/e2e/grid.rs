//! Using the grid: searching, paging, launching and its menus.

use crate::support::atspi::Reader;
use crate::support::input::{Input, LEFT, RIGHT};
use crate::support::logind::Logind;
use crate::support::*;

/// A grid of 8 by 3 tiles, with the apps that `prepare` installs.
pub fn grid(prepare: impl FnOnce(&mut Desk)) -> (Desk, Input, Reader) {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    prepare(&mut desk);
    desk.boot();
    desk.wait_until_alone(GRID);
    (desk, input, reader)
}

pub fn numbered(desk: &Desk, count: usize) {
    (0..count).for_each(|number| drop(desk.app(&format!("app{number:02}"), "")));
}

#[test]
fn a_screen_reader_finds_and_activates_a_tile() {
    let (desk, _input, reader) = grid(|desk| drop(desk.app("alpha", "Name=A <b>&amp; co")));
    assert_eq!(reader.find("A <b>&amp; co").role, "button");
    assert_eq!(
        reader.buttons("Doorsill"),
        ["Settings", "Power", "A <b>&amp; co"]
    );
    reader.activate("A <b>&amp; co");
    eventually(|| desk.records(), ["alpha"]);
}

#[test]
fn pages_turn_with_animation_and_without() {
    [true, false]
        .into_iter()
        .for_each(turn_pages_by_keys_wheel_touchpad_swipe_and_dots);
}

fn turn_pages_by_keys_wheel_touchpad_swipe_and_dots(animated: bool) {
    let (_desk, input, reader) = grid(|desk| {
        numbered(desk, 60);
        desk.set_interface(&format!("enable-animations={animated}"));
    });
    let on_page = |first: &str, count: usize| {
        eventually(
            || {
                Some(reader.page())
                    .map(|page| (page.first().cloned().unwrap_or_default(), page.len()))
            },
            Some((first.to_owned(), count)),
        )
    };
    on_page("app00", 24);
    input.press("PageDown");
    on_page("app24", 24);
    input.move_to((20, 400));
    input.wheel(1);
    on_page("app48", 12);
    input.touchpad(-300.0);
    on_page("app24", 24);
    input.drag((10, 400), (300, 400));
    on_page("app00", 24);
    input.click(LEFT, reader.centre("Page 3 of 3"));
    on_page("app48", 12);
    input.press("Down Left");
    eventually(|| reader.focused(), "app31");
}

#[test]
fn a_remote_reaches_everything() {
    let (desk, input, reader) = grid(|desk| {
        numbered(desk, 10);
        desk.app("web", "Categories=WebBrowser;");
    });
    for (keys, focus) in [
        ("Down", "app00"),
        ("Right Right", "app02"),
        ("Down", "app09"),
        ("Down", "web"),
        ("Up Up Up", "Search apps"),
        ("Up", "Settings"),
        ("Right", "Power"),
    ] {
        input.press(keys);
        eventually(|| reader.focused(), focus);
    }
    input.press("Down Down");
    input.set_key("Enter", true);
    reader.wait_for("Pin to dock");
    input.set_key("Enter", false);
    input.press("Escape Right Enter");
    eventually(|| desk.records(), ["app01"]);
}

#[test]
fn search_takes_keys_from_anywhere_and_text_from_an_input_method() {
    let (desk, input, reader) = grid(|desk| {
        desk.app("editor", "Name=文本编辑器");
        desk.app("files", "Name=Files");
        desk.app("fire", "Name=Firefox");
    });
    input.compose("编辑");
    eventually(|| reader.page(), ["文本编辑器"]);
    input.press("Escape Down");
    input.write("fi");
    eventually(|| reader.page(), ["Files", "Firefox"]);
    input.write("zzz");
    reader.wait_for("No app matches");
    input.press("BackSpace BackSpace BackSpace Right Enter");
    eventually(|| desk.records(), ["fire"]);
    eventually(|| reader.text("Search apps"), "");
    eventually(|| reader.buttons("Recent apps"), ["Firefox"]);
}

#[test]
fn a_double_click_starts_one_copy_with_feedback_until_its_window_appears() {
    let (desk, input, reader) = grid(|desk| {
        desk.script(
            "bin/slow",
            "record started; until [ -e go ]; do sleep 0.02; done; exec foot --app-id=slow sleep 1000",
        );
        desk.app("slow", "Exec=slow");
    });
    let tile = reader.centre("slow");
    input.click(LEFT, tile);
    input.click(LEFT, tile);
    reader.wait_for("Opening slow");
    desk.write("go", "");
    eventually(|| reader.description("slow"), "Running");
    assert!(!reader.shows("Opening slow") && desk.records() == ["started"]);

    desk.ok(&["home"]);
    wait_until("the grid in front", || {
        desk.windows_of(bus::NAME)[0]["focused"] == true
    });
    input.press("Down Menu");
    reader.activate("Close");
    eventually(|| desk.windows_of("slow").len(), 0);
    eventually(|| reader.description("slow"), "");
}

#[test]
fn an_app_that_fails_is_reported_with_the_cause() {
    let (_desk, input, reader) = grid(|desk| {
        desk.app("dies", "Exec=sh -c 'sleep 0.2; exit 9'");
        desk.app("lost", "Path=/nowhere");
    });
    input.write("dies");
    input.press("Enter");
    reader.wait_for("dies could not be opened: it exited with status 9");
    input.write("lost");
    input.press("Enter");
    reader.wait_for("its working folder /nowhere does not exist");
    assert!(!reader.shows("Opening"));
}

#[test]
fn a_second_heavy_app_asks_first() {
    let (desk, input, reader) = grid(|desk| {
        desk.app(
            "chess",
            "X-Doorsill-Heavy=true\nExec=foot --app-id=chess sleep 1001",
        );
        desk.app("films", "X-Doorsill-Heavy=true\nExec=sleep 1002");
    });
    let has_focus = |app_id| {
        desk.windows_of(app_id)
            .first()
            .is_some_and(|window| window["focused"] == true)
    };
    desk.ok(&["launch", "chess"]);
    for (answer, running) in [("Enter", (1, 0)), ("Right Enter", (0, 1))] {
        wait_until("the game in front", || has_focus("chess"));
        desk.ok(&["home"]);
        wait_until("the grid in front", || {
            has_focus("io.github.doorsill.Doorsill")
        });
        input.write("films");
        input.press("Enter");
        reader.wait_for("chess is still running");
        input.press(answer);
        wait_until("the question to go", || !reader.shows("still running"));
        eventually(|| has_focus("chess"), answer == "Enter");
        eventually(
            || {
                (
                    desk.processes("foot --app-id=chess").len(),
                    desk.processes("sleep 1002").len(),
                )
            },
            running,
        );
    }
}

#[test]
fn the_menu_has_the_apps_actions_and_its_details() {
    let (desk, input, reader) = grid(|desk| {
        drop(desk.app(
            "web",
            "Actions=private;\n[Desktop Action private]\nName=Private\nExec=record private",
        ))
    });
    input.click(RIGHT, reader.centre("web"));
    eventually(
        || reader.buttons("web"),
        [
            "Private",
            "New window",
            "Add a shortcut…",
            "Pin to dock",
            "Hide",
            "Details",
        ],
    );
    input.click(LEFT, reader.centre("Details"));
    reader.wait_for("sys1/applications/web.desktop");
    reader.wait_for("record web %U");
    input.press("Escape");
    input.move_to(reader.centre("web"));
    input.set_button(LEFT, true);
    reader.wait_for("Private");
    input.set_button(LEFT, false);
    input.click(LEFT, reader.centre("Private"));
    eventually(|| desk.records(), ["private"]);
}

#[test]
fn the_power_menu_offers_what_logind_allows_and_asks_first() {
    let (desk, input, reader) = grid(|_| ());
    let logind = Logind::start(&desk, false);
    for (answer, is_done) in [("Enter", false), ("Right Enter", true)] {
        input.click(LEFT, reader.centre("Power"));
        eventually(
            || reader.buttons("Power"),
            ["Lock", "Log out", "Restart", "Power off"],
        );
        input.press("Down Down Down Enter");
        reader.wait_for("Power off now?");
        assert!(!logind.service.was_called("PowerOff"));
        input.press(answer);
        eventually(
            || {
                (
                    reader.shows("Power off now?"),
                    logind.service.was_called("PowerOff"),
                )
            },
            (false, is_done),
        );
    }
}

#[test]
fn an_inhibitor_takes_nothing_out_of_the_power_menu() {
    let (desk, input, reader) = grid(|_| ());
    let logind = Logind::start(&desk, false);
    logind.set_abilities([
        "inhibited",
        "inhibitor-blocked",
        "challenge-inhibitor-blocked",
    ]);
    input.click(LEFT, reader.centre("Power"));
    eventually(
        || reader.buttons("Power"),
        ["Lock", "Log out", "Suspend", "Restart", "Power off"],
    );
}

#[test]
fn the_look_follows_the_system_and_the_users_stylesheet() {
    let (desk, _input, reader) = grid(|desk| {
        numbered(desk, 60);
        desk.write(
            "config/doorsill/style.css",
            ".search { background-color: rgb(1, 200, 3); }",
        );
    });
    wait_until("the light wallpaper", || {
        desk.shows_a_picture(&[]) && lightness(&desk) > 300
    });
    assert!(desk.count_pixels([1, 200, 3]) > 10_000);
    desk.set_interface("color-scheme='prefer-dark'");
    wait_until("the dark wallpaper", || {
        (100..200).contains(&lightness(&desk))
    });
    desk.set_interface("[org/gnome/desktop/a11y/interface]\nhigh-contrast=true");
    wait_until("high contrast", || lightness(&desk) < 100);
    desk.set_interface("text-scaling-factor=1.6");
    wait_until("fewer, larger tiles", || reader.page().len() < 24);
}

#[test]
fn a_right_to_left_locale_mirrors_the_grid() {
    let (_desk, input, reader) = grid(|desk| {
        numbered(desk, 3);
        desk.set("LANGUAGE", "ar");
    });
    assert!(
        reader.centre("app00").0 > reader.centre("app01").0
            && reader.centre("Settings").0 > reader.centre("Power").0
    );
    input.press("Down Left");
    eventually(|| reader.focused(), "app01");
    input.drag(
        reader.centre("app00"),
        (reader.centre("app02").0 - 55, reader.centre("app02").1),
    );
    eventually(|| reader.page(), ["app01", "app02", "app00"]);
}

/// Of the sky, from 0 to 765.
pub fn lightness(desk: &Desk) -> u32 {
    desk.pixels(&["-g", "2,300 1x1"])[0]
        .iter()
        .map(|&part| u32::from(part))
        .sum()
}
