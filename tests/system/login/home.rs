//! The home in a real login, with Nautilus and Firefox.

use super::{HOME, Login, as_root, put};
use crate::support::input::{LEFT, Point, RIGHT};
use crate::support::*;

const FILE: &str = "Tax 100% #1.txt";
const PAGE: &str = "Leek soup";
/// The height of the status bar, beneath which a maximised window begins.
const BAR: i32 = 32;

pub fn it_begins_tidy(login: &Login) {
    let Login { input, reader, .. } = login;
    reader.find("System");
    assert!(!reader.has("Foot Client"));
    input.click(RIGHT, reader.centre("Mousepad"));
    reader.wait_for("Debian package");
    login.shot("first-grid");
    input.press("Escape");
}

fn active_title(desk: &Desk) -> String {
    let first = &desk.json(&["windows"])[0];
    let title = first["title"].as_str().filter(|_| first["active"] == true);
    title.unwrap_or_default().to_owned()
}

fn wait_for_window(desk: &Desk, words: &str) {
    wait_until(words, || active_title(desk).contains(words));
}

/// From a maximised window, by way of the bar's Home button.
fn drag_home(login: &Login, from: Point, name: &str) {
    let Login {
        desk,
        input,
        reader,
    } = login;
    let (button, page) = ((22, BAR / 2), (1100, 400));
    input.move_to(from);
    desk.wait_until_at_rest();
    input.set_button(LEFT, true);
    // The app may take a while to begin the drag.
    let beside = (from.0 + 60, from.1 + 20);
    input.glide(from, beside);
    desk.wait_until_at_rest();
    input.glide(beside, button);
    wait_until("the home", || {
        input.glide(button, (button.0 + 4, button.1));
        desk.shows_a_picture(&["-g", "900,300 300x300"])
    });
    input.glide(button, page);
    desk.wait_until_at_rest();
    input.move_to(page);
    input.set_button(LEFT, false);
    reader.wait_for(&format!("{name} is added"));
}

pub fn a_file_and_a_page_are_dropped_on_it(login: &Login) {
    let Login {
        desk,
        input,
        reader,
    } = login;
    put(
        &format!("Papers/{FILE}"),
        "Dear tax office,\n\nall is well.\n",
    );
    put("Walnut cake.txt", "Eggs");
    let link = "<a href=soup.html style='position: fixed; inset: 0; padding: 2em; font-size: 4em; background: #fc6'>";
    put(
        "Site/index.html",
        &format!("<title>Recipes</title>{link}{PAGE}</a>"),
    );
    put(
        "Site/soup.html",
        "<title>Boil the leeks</title><h1>Boil the leeks</h1>",
    );
    as_root(&format!(
        "systemd-run --unit=test-site python3 -m http.server -b 127.0.0.1 -d {HOME}/Site 8123"
    ));

    desk.ok(&["launch", "org.gnome.Nautilus", &format!("{HOME}/Papers")]);
    wait_for_window(desk, "Papers");
    input.press("Super+a");
    desk.wait_until_at_rest();
    let (x, y) = reader.centre(FILE);
    drag_home(login, (x, y + BAR), FILE);

    desk.ok(&["launch", "firefox-esr", "http://127.0.0.1:8123/"]);
    wait_for_window(desk, "Recipes");
    wait_until("the page", || {
        desk.count_pixels([0xff, 0xcc, 0x66]) > 100_000
    });
    drag_home(login, (640, 450), PAGE);
    login.shot("dropped");
}

/// It needs two windows, which it then closes.
pub fn super_tab_goes_through_the_windows(login: &Login, compositor: &str) {
    let Login {
        desk,
        input,
        reader,
    } = login;
    let titles = desk.column(&["windows"], "title");
    desk.ok(&["raise", &desk.json(&["windows"])[0]["key"].to_string()]);
    wait_for_window(desk, &titles[0]);
    desk.wait_until_at_rest();
    input.set_key("Super", true);
    for title in &titles[..2] {
        input.press("Tab");
        eventually(|| reader.within("Open windows").focused(), title.as_str());
    }
    desk.wait_until_at_rest();
    login.shot(&format!("{compositor}-windows"));
    input.set_key("Super", false);
    wait_for_window(desk, &titles[1]);
    for window in desk.json(&["windows"]).as_array().unwrap() {
        desk.ok(&["close", &window["key"].to_string()]);
    }
    eventually(|| desk.column(&["windows"], "title"), [""; 0]);
}

pub fn they_are_found_and_open(login: &Login) {
    let Login {
        desk,
        input,
        reader,
    } = login;
    // The login's first search for a file has to start Nautilus.
    // The login's first search for a file has to start Nautilus and its indexer.
    login.systemctl("stop localsearch-3");
    let found = desk.column(&["search", "walnut"], "title");
    assert_eq!(found[0], "Walnut cake.txt");
    for (query, name, title) in [("leek", PAGE, "Boil the leeks"), ("tax", FILE, FILE)] {
        desk.ok(&["home"]);
        wait_until("the home", || active_title(desk).is_empty());
        desk.wait_until_at_rest();
        input.write(query);
        wait_until(name, || {
            reader.page().first().is_some_and(|own| own == name)
        });
        desk.wait_until_at_rest();
        login.shot(&format!("found-{query}"));
        input.press("Enter");
        wait_for_window(desk, title);
        desk.wait_until_at_rest();
    }
}
