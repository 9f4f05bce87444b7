//! Badges, from LauncherEntry and from notifications.

use serde_json::{Value, json};

use crate::api::ask;
use crate::grid::grid;
use crate::support::bus::{connect, parse};
use crate::support::*;

const RED: [u8; 3] = [218, 42, 65];

fn badge(desk: &Desk, app: &str) -> Value {
    desk.json(&["apps", app])[0]["badge"].clone()
}

fn wait_for_listeners(desk: &Desk) {
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        "com.canonical.Unity",
    ]);
}

#[test]
fn counts_progress_and_urgency_show_on_tiles_folders_and_the_dock_until_their_sender_leaves() {
    let (desk, _input, reader) = grid(|desk| {
        for id in ["mail", "chat", "news", "disc"] {
            desk.app(id, "");
        }
        let layout = r#"{"version": 1, "dock": ["disc.desktop"], "items": [{"id": 1, "name": "Talk", "apps": ["chat.desktop", "news.desktop"]}]}"#;
        desk.write("config/doorsill/layout.json", layout);
    });
    wait_for_listeners(&desk);
    assert_eq!(
        (badge(&desk, "mail"), desk.count_pixels(RED)),
        (Value::Null, 0)
    );
    let sender = connect(desk.address("session"));
    let update = |app: &str, fields: &str| {
        let body = parse(&format!("('application://{app}.desktop', {fields})"));
        sender
            .emit_signal(
                None,
                "/any",
                "com.canonical.Unity.LauncherEntry",
                "Update",
                Some(&body),
            )
            .unwrap();
    };
    update("mail", "'wrong'");
    for (app, count) in [("mail", 3), ("chat", 1), ("news", 200), ("unknown", 1)] {
        update(
            app,
            &format!("{{'count': <int64 {count}>, 'count-visible': <true>}}"),
        );
    }
    update(
        "disc",
        "{'progress': <0.4>, 'progress-visible': <true>, 'urgent': <true>}",
    );
    eventually(|| reader.description("disc"), "Needs attention, 40% done");
    assert_eq!(reader.description("Talk"), "Folder, 201 new items");
    assert_eq!(reader.description("mail"), "3 new items");
    assert_eq!(badge(&desk, "mail"), 3);
    wait_until("the badges to be drawn", || desk.count_pixels(RED) > 300);
    let listed = ask(&desk, "Badges", "()").unwrap();
    assert_eq!(
        listed[1],
        json!({"id": "disc.desktop", "percent": 40, "urgent": true, "notifications": 0})
    );

    reader.activate("Settings");
    reader.open_page("Notifications");
    reader.activate("Counts and dots on apps");
    eventually(|| reader.description("mail"), "");
    reader.activate("Counts and dots on apps");
    eventually(|| reader.description("mail"), "3 new items");
    desk.wait_until_at_rest();
    sender.close_sync(gio::Cancellable::NONE).unwrap();
    eventually(|| reader.description("Talk"), "Folder");
    assert_eq!(badge(&desk, "mail"), Value::Null);
}

#[test]
fn a_flatpak_is_known_by_the_name_that_its_entry_had_before() {
    let (desk, _input, reader) = grid(|desk| {
        let keys = "Name=Chat\nX-Flatpak=org.example.Talk\nX-Flatpak-RenamedFrom=old;talk-desktop.desktop;";
        desk.app("org.example.Talk", keys);
    });
    wait_for_listeners(&desk);
    let sender = connect(desk.address("session"));
    let fields = "{'count': <int64 4>, 'count-visible': <true>}";
    let body = parse(&format!("('application://talk-desktop.desktop', {fields})"));
    let interface = "com.canonical.Unity.LauncherEntry";
    sender
        .emit_signal(None, "/any", interface, "Update", Some(&body))
        .unwrap();
    eventually(|| reader.description("Chat"), "4 new items");
    desk.spawn(&["foot", "--app-id=old", "sleep", "1000"]);
    eventually(
        || desk.column(&["windows"], "id"),
        ["org.example.Talk.desktop"],
    );
}

#[test]
fn a_dot_stands_for_a_notification_while_mako_has_it_open() {
    let (desk, _input, reader) = grid(|desk| drop(desk.app("org.example.Mail", "Name=Post")));
    wait_for_listeners(&desk);
    let mako = desk.spawn(&["mako"]);
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        "org.freedesktop.Notifications",
    ]);
    let notify = |options: &[&str]| {
        desk.tool(&[&["notify-send", "-p", "Hello"], options].concat())
            .trim()
            .to_owned()
    };
    let first = notify(&["-h", "string:desktop-entry:org.example.Mail"]);
    eventually(|| reader.description("Post"), "1 notification");
    wait_until("the dot", || desk.count_pixels(RED) > 100);
    notify(&["-a", "Post", "--transient"]);
    notify(&["-a", "Post", "-r", &first]);
    notify(&["-a", "Stranger"]);
    notify(&["-a", "post"]);
    eventually(|| badge(&desk, "post"), 2);
    desk.tool(&["makoctl", "dismiss", "-n", &first]);
    eventually(|| reader.description("Post"), "1 notification");
    desk.stop(mako);
    eventually(|| desk.count_pixels(RED), 0);
}
