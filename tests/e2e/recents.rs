//! The open windows as cards, and in an app's menu.

use crate::grid::grid;
use crate::locking::{self, Locker};
use crate::support::input::{LEFT, Point, RIGHT};
use crate::support::*;

fn open(desk: &Desk, app: &str, title: &str) {
    let before = desk.column(&["windows"], "title").len();
    desk.spawn(&["foot", "--app-id", app, "--title", title, "sleep", "1000"]);
    eventually(|| desk.column(&["windows"], "title").len(), before + 1);
}

fn beneath_tabs((x, y): Point) -> Point {
    (x, y + 25)
}

fn active(desk: &Desk) -> Option<String> {
    let first = &desk.json(&["windows"])[0];
    first["title"]
        .as_str()
        .filter(|_| first["active"] == true)
        .map(str::to_owned)
}

#[test]
fn keys_and_the_pointer_raise_and_close_cards_whose_titles_stay_text() {
    let (desk, input, reader) = grid(|desk| drop(desk.app("pad", "")));
    desk.tool(&["swaymsg", "layout", "tabbed"]);
    for title in ["one", "<b>two", "three"] {
        open(&desk, "pad", title);
    }
    let cards = || {
        let mut names = reader.buttons("Open windows");
        names.retain(|name| !name.starts_with("Close"));
        names
    };
    desk.ok(&["recents"]);
    eventually(cards, ["three", "<b>two", "one"]);
    eventually(|| reader.focused(), "three");
    input.press("Right Enter");
    eventually(|| active(&desk), Some("<b>two".into()));

    desk.ok(&["recents"]);
    eventually(cards, ["<b>two", "three", "one"]);
    eventually(|| reader.focused(), "<b>two");
    input.press("Delete");
    eventually(cards, ["three", "one"]);
    input.click(LEFT, beneath_tabs(reader.centre("Close three")));
    eventually(cards, ["one"]);
    desk.ok(&["recents"]);
    input.click(LEFT, reader.centre("one"));
    eventually(|| active(&desk), Some("one".into()));
}

#[test]
fn super_tab_moves_on_letting_go_picks_and_a_flick_closes() {
    let (desk, input, reader) = grid(|desk| drop(desk.app("pad", "")));
    desk.tool(&["swaymsg", "layout", "tabbed"]);
    for title in ["four", "five", "one", "two", "three"] {
        open(&desk, "pad", title);
    }
    input.set_key("Super", true);
    for next in ["three", "two", "one", "five", "four", "three", "two"] {
        desk.ok(&["recents"]);
        eventually(|| reader.focused(), next);
        wait_until("it to be in view", || {
            (150..1130).contains(&reader.centre(next).0)
        });
    }
    input.set_key("Super", false);
    eventually(|| active(&desk), Some("two".into()));

    // After one press, the cards stay.
    input.set_key("Super", true);
    desk.ok(&["recents"]);
    eventually(|| reader.focused(), "two");
    input.set_key("Super", false);
    desk.wait_until_at_rest();
    let (x, y) = beneath_tabs(reader.centre("three"));
    input.drag((x, y), (x, y - 30));
    desk.wait_until_at_rest();
    assert_eq!(desk.column(&["windows"], "title").len(), 5);
    input.drag((x, y), (x, y - 150));
    eventually(
        || desk.column(&["windows"], "title"),
        ["two", "one", "five", "four"],
    );

    // The cards do not wait, in their old order, behind a window that the compositor has focused.
    desk.tool(&["swaymsg", "[title=five] focus"]);
    eventually(|| reader.has("Close two"), false);
    desk.ok(&["recents"]);
    eventually(|| reader.focused(), "five");
}

const RED: [u8; 3] = [200, 0, 0];
const GREEN: [u8; 3] = [0, 200, 0];
const BLUE: [u8; 3] = [0, 0, 200];

#[test]
fn a_card_shows_its_window_as_it_was_left_but_not_under_a_lock() {
    let (desk, input, logind, _) = locking::session("");
    desk.tool(&["swaymsg", "layout", "tabbed"]);
    desk.open_painted(BLUE);
    // This locker covers nothing, so a picture would show the window.
    let command = desk.spawn(&desk.doorsill_with(&["lock"]));
    let locker = Locker::next(&desk).come_up();
    desk.wait(command);
    desk.wait_until_at_rest();
    desk.ok(&["home"]);
    locker.unlock(&desk);
    locking::expect_locked(&desk, &logind, false);

    desk.open_painted(RED);
    desk.ok(&["home"]);
    desk.open_painted(GREEN);
    desk.ok(&["recents"]);
    wait_until("both", || desk.has_card(RED) && desk.has_card(GREEN));
    assert_eq!(desk.count_pixels(BLUE), 0);
    input.press("Right Delete");
    eventually(|| desk.count_pixels(RED), 0);
    assert!(desk.has_card(GREEN));
}

#[test]
fn on_x11_a_card_shows_its_window() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.boot();
    desk.open_painted(RED);
    desk.ok(&["recents"]);
    wait_until("its picture", || desk.has_card(RED));
}

/// `in_use` gives the title of the window that has the keyboard.
fn a_dialog_is_part_of_its_window(desk: &Desk, in_use: impl Fn() -> String) {
    let script = desk.write("asking.py", include_str!("../support/asking.py"));
    desk.spawn(&["/usr/bin/python3", script.to_str().unwrap()]);
    eventually(&in_use, "Keep the changes?");
    eventually(|| desk.column(&["windows"], "title"), ["Letter"]);
    eventually(|| active(desk), Some("Letter".into()));
    desk.open_editor();
    eventually(&in_use, "Unsaved letter");
    eventually(
        || desk.column(&["windows"], "title"),
        ["Unsaved letter", "Letter"],
    );
    desk.ok(&["raise", &desk.json(&["windows"])[1]["key"].to_string()]);
    eventually(&in_use, "Keep the changes?");
    eventually(|| active(desk), Some("Letter".into()));
}

#[test]
fn on_sway_a_dialog_is_part_of_its_window() {
    let (desk, _input, _reader) = grid(|_| ());
    a_dialog_is_part_of_its_window(&desk, || {
        let focused = desk
            .windows()
            .into_iter()
            .find(|own| own["focused"] == true);
        focused.map_or_else(String::new, |own| own["name"].as_str().unwrap_or("").into())
    });
}

#[test]
fn on_x11_a_dialog_is_part_of_its_window() {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    desk.boot();
    a_dialog_is_part_of_its_window(&desk, || {
        let question = ["xdotool", "getactivewindow", "getwindowname"];
        desk.finish(&mut desk.command(&question)).out.trim().into()
    });
}

#[test]
fn an_app_with_several_windows_lists_them_in_its_menu() {
    let (desk, input, reader) = grid(|desk| drop(desk.app("pad", "")));
    desk.tool(&["swaymsg", "layout", "tabbed"]);
    open(&desk, "pad", "one");
    open(&desk, "pad", "two");
    desk.ok(&["home"]);
    eventually(|| reader.focused(), "Search apps");
    input.click(RIGHT, reader.centre("pad"));
    eventually(
        || {
            reader
                .buttons("pad")
                .into_iter()
                .take(2)
                .collect::<Vec<_>>()
        },
        ["two", "one"],
    );
    input.press("Down Enter");
    eventually(|| active(&desk), Some("one".into()));
}
