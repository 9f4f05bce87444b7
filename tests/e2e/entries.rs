//! Reading entries, and noticing when they change.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::support::*;

#[test]
fn every_case_from_public_bug_reports_lists_and_launches_right() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/entry-cases.json")).unwrap();
    assert!(cases.len() > 40);
    for case in cases {
        let mut desk = Desk::bare();
        let root = desk.root().to_str().unwrap().to_owned();
        let fill = |text: &Value| {
            text.as_str()
                .unwrap()
                .replace("@REC@", "@ROOT@/bin/rec")
                .replace("@ROOT@", &root)
        };
        let filled = |list: &Value| {
            list.as_array()
                .into_iter()
                .flatten()
                .map(fill)
                .collect::<Vec<_>>()
        };
        desk.script("bin/rec", r#"printf '%s\0' "$PWD" "$@" >"$HOME/record""#);
        for (name, file) in case["files"].as_object().unwrap() {
            match (file.get("link"), file.get("latin1")) {
                (Some(target), _) => desk.link(name, &fill(target)),
                (_, Some(text)) => drop(desk.write(
                    name,
                    fill(text).chars().map(|c| c as u8).collect::<Vec<_>>(),
                )),
                _ => drop(desk.write(name, fill(file))),
            }
        }
        case["env"]
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, value)| desk.set(name, value.as_str().unwrap()));
        let listed: Value = desk
            .column(&["apps"], "id")
            .into_iter()
            .zip(desk.column(&["apps"], "name"))
            .collect();
        assert_eq!(listed, case["listed"], "{}", case["name"]);

        let Some(launch) = case.get("launch") else {
            continue;
        };
        let action = launch
            .get("action")
            .map(|action| format!("--action={}", fill(action)));
        let words: Vec<_> = action
            .into_iter()
            .chain([fill(&launch["id"])])
            .chain(filled(&launch["args"]))
            .collect();
        desk.ok(&[
            vec!["launch", "--wait"],
            words.iter().map(String::as_str).collect(),
        ]
        .concat());
        let folder = launch.get("cwd").map_or(root.clone(), fill);
        assert_eq!(
            desk.read("record")
                .split_terminator('\0')
                .collect::<Vec<_>>(),
            [vec![folder], filled(&launch["argv"])].concat(),
            "{}",
            case["name"]
        );
    }
}

#[test]
fn each_bad_file_costs_only_itself_and_is_named() {
    let mut desk = Desk::bare();
    desk.drop_privileges();
    // Reading the large file whole would break this limit.
    desk.wrap(&["prlimit", "--data=16000000"]);
    desk.app("good", "");
    desk.tool(&["mkfifo", "sys1/applications/fifo.desktop"]);
    desk.link("sys1/applications/loop.desktop", "loop.desktop");
    desk.link("sys1/applications/again", ".");
    desk.link("sys1/applications/up", "..");
    desk.app("huge", &"#".repeat(20 << 20));
    let mut random = crate::seeded();
    desk.write(
        "sys1/applications/junk.desktop",
        (0..500_000)
            .map(|_| random.below(256) as u8)
            .collect::<Vec<_>>(),
    );
    desk.write(
        &format!("sys1/applications/{}deep.desktop", "d/".repeat(20)),
        "",
    );
    let secret = desk
        .write("sys1/applications/secret/a.desktop", "")
        .parent()
        .unwrap()
        .to_owned();
    fs::set_permissions(&secret, fs::Permissions::from_mode(0o000)).unwrap();

    assert_eq!(desk.column(&["apps"], "id"), ["good.desktop"]);
    let all = desk.ok(&["apps", "--all"]);
    let doctor = desk.cli(&["doctor"]).out;
    for fault in [
        "fifo.desktop: not a regular file",
        "loop.desktop: a broken link",
        "huge.desktop: larger than the limit",
        "junk.desktop: no [Desktop Entry]",
    ] {
        assert!(
            all.contains(fault) && doctor.contains(fault),
            "{fault}\n{all}\n{doctor}"
        );
    }
    assert!(
        doctor.contains("secret: Permission denied") && doctor.contains("deeper than the limit"),
        "{doctor}"
    );
    fs::set_permissions(&secret, fs::Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn names_come_from_a_gettext_domain_where_the_entry_has_none() {
    let mut desk = Desk::bare();
    desk.write(
        "de.po",
        "msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=UTF-8\\n\"\n\nmsgid \"Fruit\"\nmsgstr \"Früchte\"\n",
    );
    desk.write("sys1/locale-langpack/de/LC_MESSAGES/fruit.mo", "");
    desk.tool(&[
        "msgfmt",
        "-o",
        "sys1/locale-langpack/de/LC_MESSAGES/fruit.mo",
        "de.po",
    ]);
    desk.app("fruit", "Name=Fruit\nX-Ubuntu-Gettext-Domain=fruit");
    desk.use_locale("de_DE");
    assert_eq!(desk.column(&["apps", "fruchte"], "name"), ["Früchte"]);
    assert_eq!(desk.column(&["apps", "fruit"], "name"), ["Früchte"]);
}

#[test]
fn the_grid_follows_installs_late_folders_and_swapped_links() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let entry = |name: &str, program: &str| {
        format!("[Desktop Entry]\nType=Application\nName={name}\nExec={program}\n")
    };
    desk.set(
        "XDG_DATA_DIRS",
        &format!(
            "{}:{}",
            desk.env["XDG_DATA_DIRS"],
            desk.path("profile/share").display()
        ),
    );
    desk.boot();
    reader.wait_for("No apps yet");

    // Neither the folder nor its parent existed when the daemon started.
    let file = desk.write("home/applications/sub/a.desktop", entry("Late", "true"));
    eventually(|| reader.page(), ["Late"]);
    fs::remove_file(file).unwrap();
    eventually(|| reader.page(), [""; 0]);
    fs::remove_dir_all(desk.path("home")).unwrap();
    desk.write("home/applications/a.desktop", entry("Again", "true"));
    eventually(|| reader.page(), ["Again"]);
    fs::remove_dir_all(desk.path("home")).unwrap();

    for generation in ["One", "Two"] {
        desk.write(
            &format!("store/{generation}/app"),
            entry(generation, "true"),
        );
        desk.link(
            &format!("store/{generation}/share/applications/a.desktop"),
            "../../app",
        );
        desk.link("profile", &format!("store/{generation}"));
        eventually(|| reader.page(), [generation]);
    }
    fs::write(desk.path("store/Two/app"), entry("Edited", "not-yet")).unwrap();
    eventually(|| reader.page(), [""; 0]);
    desk.script("bin/not-yet", "");
    eventually(|| reader.page(), ["Edited"]);
}

#[test]
fn the_cache_of_entries_is_never_stale_and_safe_to_damage() {
    let (mut desk, _input) = Desk::with_sway();
    let file = desk.app("a", "Name=One\nName[de]=Eins");
    desk.app("b", "Name[$e]=$WHO");
    desk.set("WHO", "Two");
    let daemon = desk.boot();
    wait_until("the cache", || {
        desk.read("cache/doorsill/entries").contains("One")
    });
    desk.stop(daemon);
    let opened = desk
        .finish(
            &mut desk.command(
                &[
                    &["strace", "-e", "openat"],
                    &desk.doorsill_with(&["apps"])[..],
                ]
                .concat(),
            ),
        )
        .err;
    assert!(
        opened.contains("b.desktop") && !opened.contains("a.desktop"),
        "{opened}"
    );

    desk.set("WHO", "Three");
    assert_eq!(desk.column(&["apps"], "name"), ["One", "Three"]);
    desk.set("LANGUAGE", "de");
    assert_eq!(desk.column(&["apps"], "name"), ["Eins", "Three"]);
    desk.env.remove("LANGUAGE");
    let cache = fs::read(desk.path("cache/doorsill/entries")).unwrap();
    desk.write(
        "cache/doorsill/entries",
        cache
            .iter()
            .map(|&byte| if byte == b'O' { b'X' } else { byte })
            .collect::<Vec<_>>(),
    );
    assert_eq!(desk.column(&["apps"], "name"), ["One", "Three"]);

    // The same inode, size and modification time.
    desk.write("cache/doorsill/entries", cache);
    let modified = file.metadata().unwrap().modified().unwrap();
    fs::write(
        &file,
        fs::read_to_string(&file).unwrap().replace("One", "Six"),
    )
    .unwrap();
    fs::File::open(&file)
        .unwrap()
        .set_modified(modified)
        .unwrap();
    assert_eq!(desk.column(&["apps"], "name"), ["Six", "Three"]);
}

#[test]
fn apps_searches_best_first_and_never_prints_control_characters() {
    let desk = Desk::bare();
    desk.app("a", "Name=Notes \x1b[31m");
    desk.app("b", "Name=Notebook");
    desk.app("c", "Name=Pad\nKeywords=note;");
    assert_eq!(
        desk.column(&["apps", "NOTE"], "id"),
        ["b.desktop", "a.desktop", "c.desktop"]
    );
    desk.ok(&["launch", "a"]);
    assert_eq!(
        desk.column(&["apps", "note"], "id"),
        ["a.desktop", "b.desktop", "c.desktop"]
    );
    assert!(!desk.ok(&["apps"]).contains('\x1b'));
}
