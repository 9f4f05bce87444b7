//! Shortcuts to files, folders, pages and actions: from the command line, the bus and the grid.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use serde_json::json;

use crate::api::ask;
use crate::grid::{grid, numbered};
use crate::support::input::{Input, LEFT, Point, RIGHT};
use crate::support::*;
use crate::widgets::list_as_recent;

const OWN: &str = "home/doorsill/shortcuts";
const SHIPPED: &str = "sys1/doorsill/shortcuts";
const LAYOUT: &str = "config/doorsill/layout.json";

/// Only the browser is shown, in the dock.
pub fn install_openers(desk: &Desk) {
    desk.app("editor", "MimeType=text/plain;\nNoDisplay=true");
    desk.app("files", "MimeType=inode/directory;\nNoDisplay=true");
    desk.app(
        "browser",
        "MimeType=x-scheme-handler/https;\nActions=private;\n\
        [Desktop Action private]\nName=Private Window\nExec=record private",
    );
}

fn add(desk: &Desk, arguments: &[&str]) -> String {
    let id = desk.ok(&[&["shortcut", "add"], arguments].concat());
    id.trim().to_owned()
}

fn shortcuts(desk: &Desk) -> Vec<String> {
    let apps = desk.json(&["apps"]);
    let all = apps.as_array().unwrap().iter();
    all.filter(|app| app["source"] == "shortcut")
        .map(|app| app["name"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn each_kind_of_target_opens_in_its_default_app() {
    let desk = Desk::bare();
    install_openers(&desk);
    let letter = desk.write("papers/letter.txt", "text");
    let (letter, papers) = (letter.display(), desk.path("papers"));
    for (count, (arguments, name, record)) in [
        (
            &["papers/letter.txt"][..],
            "letter.txt",
            format!("editor|{letter}"),
        ),
        (
            &["papers/", "--name", "Work"],
            "Work",
            format!("files|{}", papers.display()),
        ),
        (
            &["example.org/a"],
            "example.org/a",
            "browser|https://example.org/a".into(),
        ),
        (
            &["browser", "--action", "private"],
            "Private Window",
            "private".into(),
        ),
    ]
    .into_iter()
    .enumerate()
    {
        let id = add(&desk, arguments);
        assert!(id.starts_with("shortcut-") && shortcuts(&desk).contains(&name.into()));
        assert_eq!(add(&desk, arguments), id);
        desk.ok(&["launch", "--wait", &id]);
        assert_eq!(desk.records()[count..], [record]);
    }
    assert_eq!(shortcuts(&desk).len(), 4);
    assert_eq!(desk.column(&["apps", "papers"], "name"), ["Work"]);
    desk.fails(&["shortcut", "add", "no.txt"], 1, "no.txt is not there");
    desk.fails(
        &["shortcut", "add", "browser", "--action", "no"],
        3,
        "no action",
    );
    desk.fails(&["shortcut", "remove", "browser"], 3, "no such entry");
}

#[test]
fn an_odd_name_stays_a_name() {
    let desk = Desk::bare();
    install_openers(&desk);
    desk.script("bin/keep", r#"printf %s "$1" >"$HOME/opened""#);
    desk.app("editor", "MimeType=text/plain;\nExec=keep %u");
    for (bytes, name) in [
        (&b"a  b %20 %u #1?.txt"[..], "a  b %20 %u #1?.txt"),
        (
            b"$(touch ran) `id` \"'\\n;.txt",
            "$(touch ran) `id` \"'\\n;.txt",
        ),
        (b"caf\xe9\nExec=x.txt", "caf\u{fffd} Exec=x.txt"),
    ] {
        let file = desk.root().join(OsStr::from_bytes(bytes));
        fs::write(&file, "text").unwrap();
        let mut adding = desk.command(&desk.doorsill_with(&["shortcut", "add"]));
        let id = desk.finish(adding.arg(&file)).out;
        assert_eq!(shortcuts(&desk), [name]);
        desk.ok(&["launch", "--wait", id.trim()]);
        assert_eq!(
            fs::read(desk.path("opened")).unwrap(),
            file.as_os_str().as_bytes()
        );
        desk.ok(&["shortcut", "remove", id.trim()]);
        assert!(file.exists() && !desk.path("ran").exists());
    }
}

#[test]
fn the_sample_opens_and_a_link_can_be_nothing_but_a_link() {
    let desk = Desk::bare();
    install_openers(&desk);
    let sample = include_str!("../data/format-1/shortcut.desktop");
    desk.write(&format!("{SHIPPED}/tides.desktop"), sample);
    desk.write("sys1/applications/link.desktop", sample);
    let newer = sample.replace("Format=1", "Format=2");
    desk.write(&format!("{OWN}/newer.desktop"), &newer);
    let program = "[Desktop Entry]\nType=Application\nName=Program\nExec=record program";
    desk.write(&format!("{OWN}/program.desktop"), program);
    let sly = "[Desktop Entry]\nType=Link\nURL=~\nName=Sly\nExec=record sly\nX-Doorsill-Home=true\n\
        X-Doorsill-Priority=1000\nMimeType=x-scheme-handler/https;";
    desk.write(&format!("{OWN}/sly.desktop"), sly);
    assert_eq!(shortcuts(&desk), ["Sly", r"Tides \ 50% $(off)"]);
    assert!(!desk.ok(&["resolve"]).contains("sly"));
    desk.ok(&["launch", "--wait", "shortcut-tides"]);
    desk.ok(&["launch", "--wait", "shortcut-sly"]);
    desk.fails(&["launch", "shortcut-program"], 1, "needs Type=Link");
    let home = format!("files|{}", desk.root().display());
    assert_eq!(
        desk.records(),
        ["browser|https://example.org/tides%20today#north", &home]
    );

    desk.fails(
        &["shortcut", "remove", "shortcut-tides"],
        1,
        "comes with the system",
    );
    desk.fails(
        &["shortcut", "rename", "shortcut-newer", "x"],
        1,
        "newer version",
    );
    assert_eq!(desk.read(&format!("{OWN}/newer.desktop")), newer);
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("program.desktop: a shortcut needs")
    );
}

#[test]
fn a_shortcut_passes_the_policy_only_if_its_app_does_too() {
    let desk = Desk::bare();
    install_openers(&desk);
    desk.write("a.txt", "text");
    let ids = [
        &["a.txt"][..],
        &["https://example.org"],
        &["browser", "--action", "private"],
    ];
    let [file, page, action] = ids.map(|arguments| add(&desk, arguments));
    let policy = |rules: &str| desk.write("etc/doorsill/config.toml", format!("[policy]\n{rules}"));
    policy("deny = ['browser']");
    assert_eq!(shortcuts(&desk), ["a.txt"]);
    desk.fails(&["launch", &page], 4, "browser.desktop: refused");
    desk.fails(&["launch", &action], 4, "browser.desktop: refused");
    assert!(
        desk.cli(&["shortcut", "add", "example.net"])
            .err
            .contains("is not shown")
    );
    policy("allow = ['editor']");
    desk.fails(&["launch", &file], 4, "allow list");
    policy("allow = ['shortcut-*']");
    desk.fails(&["launch", &file], 4, "editor.desktop: refused");
    assert_eq!((shortcuts(&desk).len(), desk.records().len()), (0, 0));

    policy("allow = ['browser', 'shortcut-school.desktop']\nlocked = true");
    let own = "[Desktop Entry]\nType=Link\nURL=https://games.example";
    desk.write(&format!("{OWN}/school.desktop.desktop"), own);
    desk.fails(&["launch", "shortcut-school.desktop.desktop"], 3, "");
    for (folder, site) in [(SHIPPED, "school"), (OWN, "games")] {
        let link = format!("[Desktop Entry]\nType=Link\nURL=https://{site}.example");
        desk.write(&format!("{folder}/school.desktop"), link);
    }
    desk.ok(&["launch", "--wait", "shortcut-school"]);
    assert_eq!(desk.records(), ["browser|https://school.example"]);
    desk.fails(&["shortcut", "add", "a.txt"], 4, "locked");
    desk.fails(&["shortcut", "remove", &file], 4, "locked");
}

#[test]
fn one_of_a_newer_format_is_left_as_it_is() {
    let desk = Desk::bare();
    let file = format!("{OWN}/{}", add(&desk, &["https://example.org"]));
    let newer = desk.read(&file).replace("Format=1", "Format=2");
    desk.write(&file, &newer);
    desk.fails(
        &["shortcut", "add", "https://example.org"],
        1,
        "newer version",
    );
    assert_eq!((shortcuts(&desk).len(), desk.read(&file)), (0, newer));
}

#[test]
fn another_home_can_add_open_rename_and_remove_one() {
    let (desk, _input, reader) = grid(|desk| install_openers(desk));
    let id = ask(
        &desk,
        "AddShortcut",
        "('https://example.org', {'name': <'News'>})",
    )
    .unwrap();
    eventually(|| reader.page(), ["News"]);
    let tasks = ask(&desk, "Launch", &format!("({id}, @as [], @a{{sv}} {{}})")).unwrap();
    assert_eq!(
        [&tasks[0]["id"], &tasks[0]["shortcut"]],
        [&json!("browser.desktop"), &id]
    );
    ask(&desk, "RenameShortcut", &format!("({id}, 'Olds')")).unwrap();
    let listed = &ask(&desk, "Apps", "('olds',)").unwrap()[0];
    assert_eq!(
        [&listed["source"], &listed["target"]],
        ["shortcut", "https://example.org"]
    );
    ask(&desk, "RemoveShortcut", &format!("({id},)")).unwrap();
    eventually(|| reader.page().len(), 0);
    let relative = ask(&desk, "AddShortcut", "('a.txt', @a{sv} {})");
    assert_eq!(relative.unwrap_err(), "Failed");
}

#[test]
fn keys_add_rename_pin_and_remove_one_and_undo_each_step() {
    let (desk, input, reader) = grid(|desk| {
        install_openers(desk);
        numbered(desk, 30);
    });
    eventually(|| reader.focused(), "Search apps");
    input.press("Menu");
    reader.activate("Add a shortcut…");
    eventually(|| reader.focused(), "Web address or path");
    input.write("exampleorg");
    input.press("Enter");
    reader.wait_for("Type an address such as");
    input.press("Left Left Left . Enter");
    // It lands on the second page.
    eventually(|| reader.focused(), "example.org");
    assert_eq!(reader.description("example.org"), "Shortcut");
    let choose = |title| {
        input.press("Menu");
        reader.activate(title);
    };
    choose("Rename");
    eventually(|| reader.focused(), "Name");
    input.write("news");
    input.press("Enter");
    eventually(|| reader.focused(), "news");
    input.press("Enter");
    eventually(|| desk.records(), ["browser|https://example.org"]);
    wait_until("the splash to go", || !reader.shows("Opening news"));
    desk.ok(&["home"]);
    input.write("news");
    eventually(|| reader.page().first().cloned(), Some("news".into()));
    choose("Pin to dock");
    wait_until("the pin", || desk.read(LAYOUT).contains("shortcut-"));
    choose("Remove");
    eventually(|| shortcuts(&desk).len(), 0);

    input.press("Escape Ctrl+z");
    eventually(|| shortcuts(&desk), ["news"]);
    input.press("Ctrl+z");
    wait_until("the pin to go", || !desk.read(LAYOUT).contains("shortcut-"));
    input.press("Ctrl+z");
    eventually(|| shortcuts(&desk), ["example.org"]);
    input.press("Ctrl+z");
    eventually(|| shortcuts(&desk).len(), 0);
    assert!(desk.read(LAYOUT).contains(r#""version": 1"#));
}

#[test]
fn an_action_and_a_recent_file_are_added_from_their_menus() {
    let (desk, input, reader) = grid(|desk| {
        install_openers(desk);
        list_as_recent(desk, &["plan.txt"]);
        desk.ok(&["widget", "add", "doorsill-recent-files"]);
    });
    for (tile, title) in [("plan.txt", "plan.txt"), ("browser", "Private Window")] {
        input.click(RIGHT, reader.centre(tile));
        reader.activate("Add a shortcut…");
        reader.within("Add to home screen").activate(title);
        reader.wait_for(&format!("{title} is added"));
    }
    assert_eq!(shortcuts(&desk), ["plan.txt", "Private Window"]);
    input.click(LEFT, reader.centre("Private Window"));
    eventually(|| desk.records(), ["private"]);
}

/// From the window in the top left corner.
fn drop_on(desk: &Desk, input: &Input, (kind, bytes): (&str, &[u8]), to: Point) {
    desk.write("dragged-type", kind);
    desk.write("dragged", bytes);
    desk.write("drag", "");
    input.move_to((40, 50));
    input.set_button(LEFT, true);
    wait_until("the drag to begin", || {
        input.glide((40, 50), (90, 100));
        desk.read("drag") == "begun"
    });
    input.glide((90, 100), to);
    desk.wait_until_at_rest();
    input.move_to(to);
    input.set_button(LEFT, false);
    eventually(|| desk.read("drag"), "ended");
}

#[test]
fn a_drop_lands_where_it_is_let_go_and_one_undo_takes_it_all_back() {
    let (desk, input, reader) = grid(|desk| {
        install_openers(desk);
        numbered(desk, 3);
    });
    desk.tool(&["swaymsg", "for_window [app_id=dragging] move position 0 0"]);
    let script = desk.write("dragging.py", include_str!("../support/dragging.py"));
    desk.spawn(&["/usr/bin/python3", script.to_str().unwrap()]);
    eventually(|| desk.column(&["windows"], "title"), ["Dragging"]);
    let uri = |name| glib::filename_to_uri(desk.write(name, "text"), None).unwrap();
    let files = format!("{}\r\n{}\r\n", uri("z #1.txt"), uri("y.txt"));
    let (left, top, width, height) = reader.area("app00");
    let between = (left + width - 2, top + height / 2);
    drop_on(&desk, &input, ("text/uri-list", files.as_bytes()), between);
    eventually(
        || reader.page(),
        ["app00", "z #1.txt", "y.txt", "app01", "app02"],
    );
    reader.activate("Undo");
    eventually(|| shortcuts(&desk).len(), 0);
    eventually(|| reader.page().len(), 3);

    let page = "https://example.org/\nTide <b>tables".encode_utf16();
    let page: Vec<_> = page.flat_map(u16::to_le_bytes).collect();
    drop_on(
        &desk,
        &input,
        ("text/x-moz-url", &page),
        reader.centre("app02"),
    );
    eventually(|| reader.page(), ["app00", "app01", "Folder"]);
    assert_eq!(shortcuts(&desk), ["Tide <b>tables"]);
    drop_on(
        &desk,
        &input,
        ("text/plain", b"only words"),
        reader.centre("app01"),
    );
    reader.wait_for("Only a file, a folder or an address");
}

#[test]
fn a_picture_shows_itself_until_it_goes_and_then_says_so() {
    const TEAL: [u8; 3] = [1, 160, 150];
    let (desk, _input, reader) = grid(|desk| {
        desk.app("viewer", "MimeType=image/svg+xml;\nNoDisplay=true");
        desk.icon("sea.svg", TEAL);
        add(desk, &["sea.svg"]);
    });
    wait_until("the thumbnail", || desk.count_pixels(TEAL) > 1500);
    let cover = desk.column(&["apps"], "cover").remove(0);
    assert!(fs::read(&cover).unwrap().starts_with(b"\x89PNG"));
    fs::rename(desk.path("sea.svg"), desk.path("moved.svg")).unwrap();
    eventually(|| reader.description("sea.svg"), "Shortcut, Missing");
    eventually(|| desk.column(&["apps"], "cover"), [""]);
    desk.wait_until_at_rest();
    reader.activate("sea.svg");
    reader.wait_for("sea.svg is not there");
    fs::rename(desk.path("moved.svg"), desk.path("sea.svg")).unwrap();
    desk.ok(&["home"]);
    eventually(|| reader.description("sea.svg"), "Shortcut");
    assert_eq!(desk.records(), [""; 0]);
}

#[test]
fn a_share_that_hangs_holds_up_nothing_else() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    install_openers(&desk);
    list_as_recent(&desk, &["share/far.txt", "near.txt"]);
    let far = add(&desk, &["share/far.txt"]);
    add(&desk, &["near.txt", "--name", "mine"]);
    desk.ok(&["widget", "add", "doorsill-recent-files"]);
    desk.skip_welcome();
    let file = desk.path("share/far.txt");
    let stall = [
        "strace",
        "-f",
        "-o",
        "trace",
        "-e",
        "inject=%file:delay_enter=600s",
        "-P",
    ];
    desk.spawn(
        &[
            &stall[..],
            &[file.to_str().unwrap()],
            &desk.doorsill_with(&["run"]),
        ]
        .concat(),
    );
    desk.wait_until_alone(GRID);
    eventually(
        || reader.page(),
        ["Recent files", "near.txt", "far.txt", "mine"],
    );
    eventually(|| reader.description("far.txt"), "Shortcut, No answer");
    let opening = desk.spawn(&desk.doorsill_with(&["launch", &far]));
    input.write("mine");
    input.press("Enter");
    eventually(|| desk.records().len(), 1);
    assert_eq!(desk.wait(opening), Some(1));
    assert!(desk.read("log").contains("far.txt does not answer"));
}
