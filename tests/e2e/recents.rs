//! The open windows as cards, and in an app's menu.

use crate::grid::grid;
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
