//! The status bar, the shade and the tray, on X11. The system tests have them on layer-shell.

use rustix::process::Signal;
use serde_json::json;
use x11rb::protocol::xkb::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConnectionExt as _, GrabMode};

use crate::support::atspi::Reader;
use crate::support::senders::{Habit, Note, Sender, TrayApp, WATCHER};
use crate::support::*;

const GREEN: [u8; 3] = [0, 200, 0];
const EDITOR: &str = "Unsaved letter";

fn session(config: &str) -> (Desk, Reader) {
    let mut desk = Desk::with_buses();
    desk.start_x11();
    let reader = desk.start_reader();
    desk.app("Vault", "");
    desk.write("config/doorsill/config.toml", config);
    desk.write("etc/doorsill/config.toml", "[policy]\ndeny = ['*polkit*']");
    desk.boot_with(&["--session"]);
    desk.shade_process();
    (desk, reader)
}

fn xdotool(desk: &Desk, words: &str) -> String {
    let argv: Vec<_> = ["xdotool"].into_iter().chain(words.split(' ')).collect();
    desk.finish(&mut desk.command(&argv)).out.trim().to_owned()
}

fn focus(desk: &Desk) -> String {
    xdotool(desk, "getwindowfocus getwindowname")
}

fn click(desk: &Desk, button: u32, (x, y): (i32, i32)) {
    xdotool(desk, &format!("mousemove {x} {y} click {button}"));
}

fn open_shade(desk: &Desk) {
    desk.ok(&["shade"]);
    eventually(|| focus(desk), "Shade");
}

/// Its top and its height.
fn extent_of(desk: &Desk, title: &str) -> Vec<i32> {
    let window = xdotool(desk, &format!("search --onlyvisible --name ^{title}$"));
    let facts = desk
        .finish(&mut desk.command(&["xwininfo", "-id", &window]))
        .out;
    let number = |name| {
        facts
            .split(name)
            .nth(1)?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    ["Absolute upper-left Y:", "Height:"]
        .into_iter()
        .filter_map(number)
        .collect()
}

fn is_bar_in_view(desk: &Desk) -> bool {
    extent_of(desk, "Status.bar") == [0, 32]
}

#[test]
fn the_bar_is_a_dock_that_gives_way_to_the_grid_and_keeps_its_room() {
    let (desk, reader) = session("");
    let work_area = || {
        desk.tool(&["xprop", "-root", "_NET_WORKAREA"])
            .contains("= 0, 32, 1280, 768")
    };
    wait_until("room for the bar", work_area);
    let grid = desk.wait_for_home(GRID);
    process::signal(grid, Signal::KILL);
    desk.wait_for_new_home(GRID, grid);
    eventually(|| extent_of(&desk, "Doorsill"), [0, 800]);
    assert_eq!(extent_of(&desk, "Status.bar"), [-64, 32]);
    desk.open_editor();
    wait_until("the bar", || is_bar_in_view(&desk));
    eventually(
        || reader.buttons("Status bar"),
        [
            "Home",
            "Open windows",
            EDITOR,
            "Notifications",
            "Quick settings",
        ],
    );

    eventually(|| focus(&desk), EDITOR);
    click(&desk, 1, (900, 16));
    eventually(|| focus(&desk), "Shade");
    assert!(desk.is_shade_open() && extent_of(&desk, "Shade") == [0, 800]);
    xdotool(&desk, "key Escape");
    eventually(
        || (desk.is_shade_open(), focus(&desk)),
        (false, EDITOR.to_owned()),
    );

    desk.tool(&["setxkbmap", "us,de"]);
    reader.wait_for("US");
    let (x11, _) = x11rb::connect(Some(&desk.env["DISPLAY"])).unwrap();
    x11.xkb_use_extension(1, 0).unwrap().reply().unwrap();
    let (keyboard, none) = (xkb::ID::USE_CORE_KBD.into(), Default::default());
    let switching =
        x11.xkb_latch_lock_state(keyboard, none, none, true, xkb::Group::M2, none, false, 0);
    switching.unwrap().check().unwrap();
    reader.wait_for("DE");

    click(&desk, 1, (20, 16));
    wait_until("the bar to give way", || !is_bar_in_view(&desk));
    assert!(work_area());
    desk.write(
        "config/doorsill/config.toml",
        "[display]\nstatus_bar = false",
    );
    wait_until("its room to be free", || !work_area());
    open_shade(&desk);
}

#[test]
fn the_shade_lists_by_app_passes_actions_on_and_has_a_switch_for_each_app() {
    let (desk, reader) = session("");
    let sender = Sender::on(&desk);
    let offer = Note {
        actions: &["default", "", "yes", "Accept"],
        timeout: Some(0),
        ..Note::new("Vault", "Offer")
    };
    let offer = sender.send(offer);
    eventually(
        || reader.buttons("New notifications"),
        ["Offer", "Dismiss Offer", "Accept"],
    );
    assert_eq!(focus(&desk), "Doorsill");
    for summary in ["One", "Two", "Three"] {
        sender.send(Note::new("Chat", summary));
    }
    reader.activate("Quick settings");
    eventually(|| focus(&desk), "Shade");
    let chat = [
        "1 more",
        "Dismiss all from Chat",
        "Three",
        "Dismiss Three",
        "Two",
        "Dismiss Two",
    ];
    eventually(|| reader.buttons("Chat"), chat);
    assert!(reader.buttons("New notifications").is_empty());
    assert_eq!(desk.json(&["notifications"])[0]["read"], true);

    eventually(|| reader.focused(), "Three");
    xdotool(&desk, "key Right Return");
    eventually(
        || (reader.focused(), desk.summaries().len()),
        ("Two".to_owned(), 3),
    );
    let (x, y) = reader.centre("Two");
    let path: String = (1..9)
        .map(|step| format!("mousemove {} {y} sleep 0.02 ", x + step * 25))
        .collect();
    xdotool(
        &desk,
        &format!("mousemove {x} {y} mousedown 1 {path}mouseup 1"),
    );
    eventually(|| desk.summaries(), ["One", "Offer"]);

    reader.activate("Notifications from each app");
    reader.activate("Notifications from Chat");
    eventually(|| desk.summaries(), ["Offer"]);
    sender.send(Note::new("Chat", "Unwanted").with("urgency", 2_u8));
    reader.activate("Back");
    reader.activate("Do not disturb");
    eventually(|| desk.json(&["system"])["do_not_disturb"].clone(), true);
    reader.activate("Accept");
    eventually(
        || (desk.is_shade_open(), desk.summaries().len()),
        (false, 0),
    );
    let last = [
        format!("ActionInvoked({offer}, 'yes')"),
        format!("NotificationClosed({offer}, 2)"),
    ];
    wait_until("the sender to hear of it", || {
        sender.heard().ends_with(&last)
    });

    sender.send(Note::new("Vault", "Quiet"));
    sender.send(Note::new("Vault", "Fire").with("urgency", 2_u8));
    eventually(
        || reader.buttons("New notifications"),
        ["Fire", "Dismiss Fire"],
    );
    desk.write("config/doorsill/config.toml", "[policy]\ndeny = ['Vault']");
    desk.ok(&["roles"]);
    reader.activate("Fire");
    reader.wait_for("refused by the deny rule");
    assert!(desk.records().is_empty());
}

#[test]
fn a_crash_or_a_freeze_of_the_shade_loses_nothing_and_a_lock_closes_it() {
    let (desk, reader) = session("");
    Sender::on(&desk).send(Note::new("Vault", "Still here"));
    let _app = TrayApp::start(&desk, "Cloud", Habit::Qt, GREEN);
    for signal in [Signal::KILL, Signal::STOP] {
        open_shade(&desk);
        let old = desk.shade_process();
        process::signal(old, signal);
        wait_until("a new process", || {
            !process::is_alive(old) && !desk.is_shade_open()
        });
    }
    open_shade(&desk);
    reader.find("Still here");
    assert_eq!(reader.buttons("Tray"), ["Cloud"]);

    desk.role(
        "locker",
        "locker",
        "",
        "until rm password 2>/dev/null; do sleep 0.02; done",
    );
    desk.ok(&["lock"]);
    assert!(!desk.is_shade_open());
    desk.fails(&["shade"], 4, "locked");
    Sender::on(&desk).send(Note::new("Vault", "Fire").with("urgency", 2_u8));
    desk.wait_until_at_rest();
    assert!(!reader.shows("Fire") && !reader.shows("Still here"));
    desk.write("password", "");
    eventually(
        || reader.buttons("New notifications"),
        ["Fire", "Dismiss Fire"],
    );
}

#[test]
fn a_kiosks_shade_has_no_switches_and_no_tray() {
    let (desk, reader) = session("[policy]\nlocked = true");
    let app = TrayApp::start(&desk, "Cloud", Habit::Qt, GREEN);
    wait_until("the item to be read", || app.service.was_called("GetAll"));
    Sender::on(&desk).send(Note::new("Vault", "News"));
    open_shade(&desk);
    eventually(
        || reader.buttons("Shade"),
        [
            "Home",
            "Close",
            "Clear all",
            "News",
            "Dismiss News",
            "Power",
        ],
    );
    assert_eq!(desk.json(&["tray"]), json!([]));
}

#[test]
fn tray_items_come_in_three_forms_and_their_menus_work_by_keys_and_by_pointer() {
    let (desk, reader) = session("");
    desk.wait_for_name(WATCHER);
    let _silent = TrayApp::start(&desk, "Silent", Habit::Silent, GREEN);
    let vault = TrayApp::start(&desk, "Vault", Habit::Qt, GREEN);
    let steam = TrayApp::start(&desk, "Games", Habit::Ayatana, GREEN);
    let stuck = TrayApp::start(&desk, "Stuck", Habit::Stuck, GREEN);
    eventually(
        || desk.column(&["tray"], "title"),
        ["Vault", "Games", "Stuck"],
    );
    assert_eq!(desk.column(&["tray"], "id"), ["Vault.desktop", "", ""]);
    eventually(|| reader.within("Doorsill").description("Vault"), "Running");
    (0..2000).for_each(|number| vault.set_title(&number.to_string()));
    vault.set_title("Safe");
    eventually(|| desk.column(&["tray"], "title")[0].clone(), "Safe");
    assert!(vault.service.calls().len() < 100);

    open_shade(&desk);
    reader.activate("Safe");
    let entries = ["Back", "Open", "Pause <b>all</b>", "Update", "More", "Quit"];
    eventually(|| reader.buttons("Safe"), entries);
    assert!(!reader.is_enabled("Update") && reader.description("Pause <b>all</b>") == "On");
    xdotool(&desk, "key Down Down Return");
    eventually(|| reader.buttons("More").len(), 5);
    xdotool(&desk, "key Down Down Return");
    wait_until("the pick", || {
        vault.service.was_called("Event(105, 'clicked'")
    });
    eventually(|| desk.is_shade_open(), false);

    desk.open_editor();
    wait_until("the bar", || is_bar_in_view(&desk));
    click(&desk, 1, reader.centre("Safe"));
    wait_until("the activation", || vault.service.was_called("Activate"));
    click(&desk, 1, reader.centre("Games"));
    eventually(|| reader.buttons("Games"), &entries[2..]);
    for depth in 1..10 {
        reader.activate("More");
        let sheets = || {
            reader
                .nodes()
                .iter()
                .filter(|node| node.role == "menu")
                .count()
        };
        eventually(sheets, depth + 1);
    }
    assert!(!reader.is_enabled("More"));
    desk.ok(&["shade"]);
    eventually(|| focus(&desk), EDITOR);
    click(&desk, 3, reader.centre("Stuck"));
    eventually(
        || desk.column(&["notifications"], "body"),
        ["Stuck does not answer."],
    );

    drop((vault, steam, stuck));
    eventually(|| desk.json(&["tray"]), json!([]));
    assert_eq!(desk.json(&["apps", "vault"])[0]["badge"], json!(null));
    eventually(|| reader.within("Doorsill").description("Vault"), "");
}

#[test]
fn with_no_shade_the_grids_card_has_the_notifications_and_the_tray() {
    let (mut desk, _input) = Desk::with_sway();
    let display = desk.display_without("zwlr_layer_shell_v1");
    desk.set("WAYLAND_DISPLAY", &display);
    let reader = desk.start_reader();
    desk.boot_with(&["--session"]);
    desk.fails(&["shade"], 1, "no shade can be shown here");
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("no status bar and no shade")
    );
    let app = TrayApp::start(&desk, "Cloud", Habit::Qt, GREEN);
    Sender::on(&desk).send(Note::new("Vault", "News"));
    reader.wait_for("Vault: News");
    reader.activate("Quick settings");
    reader.activate("Dismiss News");
    eventually(|| desk.summaries().len(), 0);
    reader.activate("Cloud");
    reader.activate("Open");
    wait_until("the activation", || app.service.was_called("Activate"));
}

#[test]
fn nothing_opens_above_a_locker_that_doorsill_knows_nothing_of() {
    let (desk, reader) = session("");
    let (locker, screen) = x11rb::connect(Some(&desk.env["DISPLAY"])).unwrap();
    let root = x11rb::connection::Connection::setup(&locker).roots[screen].root;
    let grab = locker.grab_keyboard(false, root, 0_u32, GrabMode::ASYNC, GrabMode::ASYNC);
    grab.unwrap().reply().unwrap();
    desk.ok(&["shade"]);
    wait_until("the shade to give up", || !desk.is_shade_open());
    Sender::on(&desk).send(Note::new("Vault", "Fire").with("urgency", 2_u8));
    desk.ok(&["shade"]);
    wait_until("the shade to give up", || {
        assert!(!reader.shows("Do not disturb"));
        !desk.is_shade_open()
    });
    Sender::on(&desk).send(Note::new("Vault", "Flood").with("urgency", 2_u8));
    assert!(!reader.shows("Flood"));
    drop(locker);
    reader.wait_for("Flood");
}

#[test]
fn a_denied_app_is_not_in_the_tray_and_a_stranger_passes_no_allow_list() {
    let (desk, reader) = session("");
    desk.app("org.example.Games", "Name=Games");
    let _apps = ["Games", "Vault"].map(|name| TrayApp::start(&desk, name, Habit::Qt, GREEN));
    eventually(|| desk.column(&["tray"], "title"), ["Games", "Vault"]);
    desk.write("config/doorsill/config.toml", "[policy]\nallow = ['Vault']");
    eventually(|| desk.column(&["tray"], "title"), ["Vault"]);
    let late = TrayApp::start(&desk, "games", Habit::Qt, GREEN);
    wait_until("the item to be read", || late.service.was_called("GetAll"));
    let sender = Sender::on(&desk);
    sender.send(Note {
        actions: &["go", "Install"],
        timeout: Some(0),
        ..Note::new("Updater", "Updates")
    });
    reader.activate("Install");
    reader.wait_for("Updater: refused");
    assert!(sender.heard().is_empty());
    assert_eq!(desk.column(&["tray"], "title"), ["Vault"]);
}
