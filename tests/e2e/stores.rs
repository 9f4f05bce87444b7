//! Stored files when things go wrong.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::grid::{grid, numbered};
use crate::support::*;

const LAYOUT: &str = "config/doorsill/layout.json";
const CHOICES: &str = "state/doorsill/choices.json";
const USAGE: &str = "state/doorsill/usage.json";

fn hidden(desk: &Desk) -> usize {
    desk.column(&["apps", "--all"], "reason")
        .iter()
        .filter(|reason| *reason == "hidden by the user")
        .count()
}

#[test]
fn files_of_format_1_open_whole() {
    let (_desk, _input, reader) = grid(|desk| {
        numbered(desk, 7);
        desk.write(LAYOUT, include_str!("../data/format-1/layout.json"));
        desk.write(
            "state/doorsill/choices.json",
            include_str!("../data/format-1/choices.json"),
        );
        desk.write(
            "state/doorsill/usage.json",
            include_str!("../data/format-1/usage.json"),
        );
        desk.app("rival", "X-Doorsill-Home=true\nNoDisplay=true");
    });
    eventually(|| reader.page(), ["app06", "Tools", "app00", "app05"]);
    assert_eq!(
        [reader.buttons("Dock"), reader.buttons("Recent apps")],
        [["app03"], ["app05"]]
    );
}

#[test]
fn a_layout_is_of_format_2_only_while_it_has_a_widget() {
    let desk = Desk::bare();
    numbered(&desk, 7);
    let stored = || serde_json::from_str::<Value>(&desk.read(LAYOUT)).unwrap();
    desk.write(LAYOUT, include_str!("../data/format-1/layout.json"));
    let mut expected = stored();
    let before = expected.clone();
    desk.ok(&["widget", "add", "doorsill-calendar"]);
    expected["version"] = 2.into();
    let widget = json!({"widget": "doorsill-calendar.desktop"});
    expected["items"].as_array_mut().unwrap().insert(0, widget);
    assert_eq!(stored(), expected);
    desk.ok(&["widget", "remove", "doorsill-calendar"]);
    assert_eq!(stored(), before);
}

#[test]
fn a_layout_of_format_2_opens_whole() {
    let (desk, _input, reader) = grid(|desk| {
        numbered(desk, 7);
        desk.write(LAYOUT, include_str!("../data/format-2/layout.json"));
    });
    let mut page = vec![
        "app06",
        "Calendar",
        "Previous month",
        "Next month",
        "Tools",
        "app00",
        "app05",
    ];
    eventually(|| reader.page(), page.clone());
    desk.ok(&["unhide", "app04"]);
    desk.app("uninstalled", "X-Doorsill-Widget=1x1\nExec=echo {}");
    page.splice(5..6, ["uninstalled", "app00", "app04"]);
    eventually(|| reader.page(), page);
}

#[test]
fn twenty_commands_at_once_lose_nothing() {
    let desk = Desk::bare();
    numbered(&desk, 20);
    let writers: Vec<_> = (0..20)
        .map(|number| desk.spawn(&desk.doorsill_with(&["hide", &format!("app{number:02}")])))
        .collect();
    assert!(writers.into_iter().all(|pid| desk.wait(pid) == Some(0)));
    assert_eq!(hidden(&desk), 20);
}

#[test]
fn a_damaged_file_is_set_aside_and_a_newer_one_left_alone() {
    let desk = Desk::bare();
    numbered(&desk, 2);
    for round in 1..=2 {
        desk.write(LAYOUT, format!("{{ damaged {round}"));
        desk.fails(&["apps"], 0, "layout.json is damaged");
        desk.fails(
            &["hide", "app00"],
            0,
            &format!("kept as {}.damaged-{round}", desk.path(LAYOUT).display()),
        );
    }
    assert_eq!(
        (desk.read(&format!("{LAYOUT}.damaged-1")), hidden(&desk)),
        ("{ damaged 1".into(), 1)
    );

    let future = r#"{"version": 99, "home": {"shape": "unknown"}}"#;
    for (file, command) in [
        (LAYOUT, ["hide", "app01"]),
        ("state/doorsill/choices.json", ["disable", GRID]),
    ] {
        desk.write(file, future);
        desk.fails(&command, 1, "newer version");
        assert_eq!(desk.read(file), future);
    }
}

#[test]
fn a_damaged_item_is_refused_in_words_that_name_its_key_and_line() {
    let desk = Desk::bare();
    let long = format!(r#"{{"id": "{}"}}"#, "x".repeat(100_000));
    for (item, words) in [
        (r#"{"id": 1, "apps": ["a", "b"]}"#, "`name` is missing"),
        (r#"{"id": 1, "nmae": "A", "apps": []}"#, "`nmae`"),
        (r#"{"id": 1, "name": "A"}"#, "`apps` is missing"),
        (r#"{"id": -1, "name": "A", "apps": []}"#, "`id` is wrong"),
        (r#"{"id": 1, "name": "A", "apps": [3]}"#, "`apps` is wrong"),
        (r#"{"widget": null}"#, "`widget` is wrong"),
        (r#"{"Widget": "a"}"#, "`Widget`"),
        ("7", "a folder or a widget, not 7"),
        (&long, "`id` is wrong"),
    ] {
        desk.write(LAYOUT, format!("{{\"version\": 2,\n\"items\": [{item}]}}"));
        let said = desk.cli(&["apps"]).err;
        for words in ["layout.json is damaged", words, "at line 2"] {
            assert!(said.contains(words) && said.len() < 1000, "{words}: {said}");
        }
    }
}

#[test]
fn a_file_beyond_a_limit_is_set_aside_unread() {
    let many: Vec<_> = (0..150_000).map(|number| format!("a{number}")).collect();
    let long = ["a".repeat(5 << 20)];
    for (ids, words) in [
        (&many[..], "limit of 100000"),
        (&long[..], "limit of 4 MiB"),
    ] {
        let desk = Desk::bare();
        numbered(&desk, 1);
        let uses: Value = ids
            .iter()
            .map(|id| (id, json!({"count": 1, "last": 1})))
            .collect();
        for (file, content, command) in [
            (
                LAYOUT,
                json!({"version": 1, "items": ids}),
                ["hide", "app00"],
            ),
            (
                CHOICES,
                json!({"version": 1, "disabled": ids}),
                ["disable", GRID],
            ),
            (
                USAGE,
                json!({"version": 1, "apps": uses}),
                ["launch", "app00"],
            ),
        ] {
            let content = content.to_string();
            desk.write(file, &content);
            desk.fails(&["apps"], 0, &format!("{file} is damaged"));
            desk.fails(&command, 0, "the limit of");
            assert!(desk.read(&format!("{file}.damaged-1")) == content, "{file}");
        }
        desk.write(LAYOUT, json!({"version": 1, "items": ids}).to_string());
        desk.fails(&["apps"], 0, words);
    }
}

#[test]
fn a_change_that_would_take_a_file_beyond_a_limit_is_refused() {
    let desk = Desk::bare();
    numbered(&desk, 1);
    let content = json!({"version": 1, "items": ["a".repeat((4 << 20) - 40)]}).to_string();
    desk.write(LAYOUT, &content);
    desk.fails(
        &["hide", "app00"],
        1,
        "stays as it was: larger than the limit",
    );
    assert!(desk.read(LAYOUT) == content);
}

#[test]
fn an_unknown_key_is_reported_and_costs_nothing() {
    let folder = json!({"id": 1, "name": "Known", "apps": ["a", "b"], "colour": "red"});
    let widget = json!({"widget": "Known", "size": 2});
    for (file, mut content, key) in [
        (
            LAYOUT,
            json!({"Items": ["a"], "hidden": ["Known"]}),
            "Items",
        ),
        (
            LAYOUT,
            json!({"items": ["c", "c", folder]}),
            "items[2].colour",
        ),
        (LAYOUT, json!({"items": [widget]}), "items[0].size"),
        (CHOICES, json!({"home": "Known", "disable": []}), "disable"),
        (
            CHOICES,
            json!({"roles": {"locker": "Known", "polkt": "a"}}),
            "roles.polkt",
        ),
        (USAGE, json!({"apps": {"Known": {}}, "aps": {}}), "aps"),
        (
            USAGE,
            json!({"apps": {"Known": {"cuont": 2, "last": 1}}}),
            "apps.Known.cuont",
        ),
    ] {
        let desk = Desk::bare();
        numbered(&desk, 1);
        content["version"] = 1.into();
        desk.write(file, content.to_string());
        let finding = format!("{file} has unknown keys, which are ignored: {key}");
        desk.fails(&["apps"], 0, &finding);
        assert!(desk.cli(&["doctor", "--json"]).out.contains(&finding));

        let command = match file {
            LAYOUT => ["hide", "app00"],
            CHOICES => ["disable", GRID],
            _ => ["launch", "app00"],
        };
        let copy = format!("{file}.damaged-1");
        desk.fails(
            &command,
            0,
            &format!("kept as {}", desk.path(&copy).display()),
        );
        assert_eq!(desk.read(&copy), content.to_string());
        assert!(desk.read(file).contains("Known"), "{key}");
        assert_eq!(desk.cli(&["apps"]).err, "");
    }
}

#[test]
fn files_of_released_formats_have_no_unknown_keys() {
    let desk = Desk::bare();
    desk.write(CHOICES, include_str!("../data/format-1/choices.json"));
    desk.write(USAGE, include_str!("../data/format-1/usage.json"));
    for layout in [
        include_str!("../data/format-1/layout.json"),
        include_str!("../data/format-2/layout.json"),
    ] {
        desk.write(LAYOUT, layout);
        assert_eq!(desk.cli(&["apps"]).err, "");
    }
}

#[test]
fn a_linked_file_stays_a_link() {
    let desk = Desk::bare();
    numbered(&desk, 1);
    desk.link(LAYOUT, "../../not-yet");
    for (command, is_listed) in [("hide", true), ("unhide", false)] {
        desk.ok(&[command, "app00"]);
        assert!(
            desk.path(LAYOUT).is_symlink() && desk.read("not-yet").contains("app00") == is_listed
        );
    }
}

#[test]
fn a_read_only_home_still_gets_to_the_grid_and_launches() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    numbered(&desk, 1);
    desk.drop_privileges();
    for folder in ["config/doorsill", "state", "cache"] {
        fs::create_dir_all(desk.path(folder)).unwrap();
        fs::set_permissions(desk.path(folder), fs::Permissions::from_mode(0o555)).unwrap();
    }
    desk.fails(
        &["hide", "app00"],
        1,
        "layout.json cannot be saved, and stays as it was: Permission denied",
    );
    desk.run(&[]);
    desk.wait_until_alone(WELCOME);
    input.press("Enter");
    desk.wait_until_alone(GRID);
    reader.wait_for("choices.json cannot be saved");
    wait_until("the wallpaper", || desk.shows_a_picture(&[]));
    desk.ok(&["launch", "--wait", "app00"]);
    assert_eq!(desk.status()["home"], GRID);
}

#[test]
fn a_full_disk_is_reported_and_keeps_the_old_layout() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    numbered(&desk, 3);
    desk.ok(&["hide", "app02"]);
    desk.skip_welcome();
    let before = desk.read(LAYOUT);
    desk.write("before", &before);
    let fill = format!("cp before {LAYOUT}; cat /dev/zero >config/doorsill/filler; exec \"$@\"");
    let folder = desk.path("config/doorsill");
    let small_disk = [
        "bwrap",
        "--dev-bind",
        "/",
        "/",
        "--size",
        "65536",
        "--tmpfs",
        folder.to_str().unwrap(),
        "sh",
        "-c",
        &fill,
        "sh",
    ];
    desk.spawn(&[&small_disk[..], &desk.doorsill_with(&["run"])].concat());
    let grid = desk.wait_until_alone(GRID);
    input.press("Down Ctrl+Right");
    reader.wait_for("layout.json cannot be saved, and stays as it was: No space left on device");
    assert_eq!(reader.page(), ["app00", "app01"]);
    assert_eq!(
        process::read(grid, &format!("root{}", desk.path(LAYOUT).display())),
        before
    );
}

#[test]
fn a_stalled_save_holds_nothing_up_and_opening_a_folder_saves_nothing() {
    const STORED: &str = r#"{"version":1,"items":[{"id":1,"name":"Tools","apps":["app00.desktop","app01.desktop"]}]}"#;
    let (desk, input, reader) = grid(|desk| {
        numbered(desk, 4);
        desk.write(LAYOUT, STORED);
    });
    let grid = desk.wait_for_home(GRID);
    let folder = fs::File::open(desk.path("config/doorsill")).unwrap();
    folder.lock().unwrap();
    input.press("Down Enter");
    reader.wait_for("Folder name");
    input.press("Escape Ctrl+Right");
    eventually(|| reader.page(), ["app02", "Tools", "app03"]);
    input.write("app03");
    input.press("Enter");
    eventually(|| desk.records(), ["app03"]);
    assert!(
        !reader.shows("cannot be saved") && desk.read(LAYOUT) == STORED,
        "the save is still waiting"
    );

    folder.unlock().unwrap();
    wait_until("the save", || desk.read(LAYOUT).contains("app02"));
    let saved = desk.read(LAYOUT).replace('\n', "");
    desk.write(LAYOUT, &saved);
    folder.lock().unwrap();
    input.press("Down Right Enter");
    reader.wait_for("Folder name");
    input.press("Escape");
    // Saves are made in order, so one for the folder would hold this one up.
    desk.ok(&["launch", "app02"]);
    wait_until("the record of use", || {
        desk.read("state/doorsill/usage.json").contains("app02")
    });
    assert!(
        !reader.shows("cannot be saved")
            && desk.read(LAYOUT) == saved
            && desk.wait_for_home(GRID) == grid
    );
}

#[test]
fn a_disk_that_does_not_answer_holds_up_neither_the_daemon_nor_the_grid() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    let icon = desk.icon("slow.svg", [1, 2, 3]);
    desk.app("alpha", &format!("Icon={}", icon.display()));
    desk.app("beta", "");
    desk.skip_welcome();
    let entry = desk.path("sys1/applications/slow.desktop");
    let icon = icon.to_str().unwrap();
    let entry = entry.to_str().unwrap();
    let stall = [
        "strace",
        "-f",
        "-o",
        "trace",
        "-P",
        icon,
        "-P",
        entry,
        "-e",
        "inject=%file:delay_enter=600s",
    ];
    desk.spawn(&[&stall[..], &desk.doorsill_with(&["run"])].concat());
    desk.wait_until_alone(GRID);
    desk.write("sys1/applications/slow.desktop", "[Desktop Entry]");
    wait_until("both files to be asked for", || {
        [icon, entry]
            .iter()
            .all(|file| desk.read("trace").contains(file))
    });
    desk.ok(&["home"]);
    input.write("beta");
    input.press("Enter");
    eventually(|| desk.records(), ["beta"]);
    assert!(reader.shows("alpha"));
}

#[test]
fn a_kill_in_mid_save_loses_at_most_that_edit() {
    let mut random = crate::seeded();
    let (desk, input, reader) = grid(|desk| {
        numbered(desk, 3);
        // A long list of uninstalled apps makes each save take a while.
        let absent: Vec<_> = (0..20_000)
            .map(|number| format!("absent{number}.desktop"))
            .collect();
        desk.write(LAYOUT, json!({"version": 1, "items": absent}).to_string());
    });
    let draft = desk.path(&format!("{LAYOUT}.new"));
    let mut interrupted = 0;
    let mut kills = 0;
    let mut daemon = desk.daemon();
    while interrupted < crate::rounds(2, 50) {
        kills += 1;
        assert!(
            kills < 200 * (interrupted + 1),
            "no kill falls within a save"
        );
        let grid = desk.wait_until_alone(GRID);
        let before = desk.read(LAYOUT);
        let mut swapped = reader.page();
        swapped.swap(0, 1);
        let _ = fs::remove_file(&draft);
        input.press("Down Ctrl+Right");
        let modified = || desk.path(LAYOUT).metadata().unwrap().modified().unwrap();
        let old = modified();
        let deadline = std::time::Instant::now() + std::time::Duration::from_secs(5);
        while !draft.exists() && modified() == old && std::time::Instant::now() < deadline {}
        std::thread::sleep(std::time::Duration::from_micros(random.below(300) as u64));
        process::signal(daemon, Signal::KILL);
        desk.wait(daemon);
        daemon = desk.run(&[]);
        desk.wait_for_new_home(GRID, grid);
        if draft.exists() {
            interrupted += 1;
            assert_eq!(desk.read(LAYOUT), before);
        } else {
            eventually(|| reader.page(), swapped);
        }
    }
}
