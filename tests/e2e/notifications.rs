//! Our notification server, through the bus and the command line.

use gio::prelude::*;
use rustix::process::Signal;
use serde_json::json;

use crate::support::input::{Input, LEFT};
use crate::support::senders::{Note, Sender, image};
use crate::support::*;

const OURS: &str = "doorsill-notifications.desktop running";

fn session() -> (Desk, Input, Sender) {
    let (desk, input) = Desk::with_sway();
    desk.app("org.example.Mail", "Name=Post");
    desk.write("etc/doorsill/config.toml", "[policy]\ndeny = ['*polkit*']");
    desk.boot_with(&["--session"]);
    let sender = Sender::on(&desk);
    (desk, input, sender)
}

#[test]
fn ours_is_the_first_choice_and_a_saved_choice_goes_before_it() {
    let (desk, _input, sender) = session();
    let vendor = || {
        sender
            .call("GetServerInformation", None)
            .map(|all| all.child_get::<String>(0))
            .ok()
    };
    assert_eq!(
        (desk.filling("notifications"), vendor()),
        (OURS.into(), Some("Doorsill".into()))
    );
    sender.send(Note::new("Post", "Kept"));
    desk.ok(&["set-role", "notifications", "doorsill-mako"]);
    eventually(vendor, Some("mako".to_owned()));
    assert_eq!(
        (
            desk.summaries().len(),
            &desk.json(&["system"])["do_not_disturb"]
        ),
        (0, &json!(null))
    );
    desk.fails(
        &["do-not-disturb", "on"],
        1,
        "not this session's notification server",
    );
    desk.ok(&["set-role", "notifications", "--clear"]);
    eventually(|| desk.summaries(), ["Kept"]);
    assert_eq!(desk.filling("notifications"), OURS);
}

#[test]
fn a_notification_is_listed_as_plain_text_and_can_be_replaced_withdrawn_and_dismissed() {
    let (desk, _input, sender) = session();
    let letter = Note {
        body: "<b>Tea</b> &amp; cake, if 1 < 2\n\n<span size='99999'>at four",
        actions: &["default", "Open", "later", "Later", "odd"],
        ..Note::new("", "A <i>letter</i>")
    };
    let first = sender.send(
        letter
            .with("desktop-entry", "org.example.Mail")
            .with("urgency", 2_u32),
    );
    let listed = &desk.json(&["notifications"])[0];
    let expected = json!({
        "key": first, "id": "org.example.Mail.desktop", "summary": "A <i>letter</i>", "urgency": "critical",
        "body": "Tea & cake, if 1 < 2\n<span size='99999'>at four", "actions": ["default", "later"],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(listed[field], *value);
    }
    assert!(glib::DateTime::from_iso8601(listed["time"].as_str().unwrap(), None).is_ok());
    eventually(|| desk.json(&["apps", "post"])[0]["badge"].clone(), 1);

    let second: u32 = desk
        .tool(&["notify-send", "-p", "Old"])
        .trim()
        .parse()
        .unwrap();
    desk.tool(&["notify-send", "-r", &second.to_string(), "New"]);
    let made_up = Note {
        replaces: first,
        ..Note::new("Chat", "Same number")
    };
    assert_eq!(Sender::on(&desk).send(made_up), first);
    let passing = sender.send(
        Note {
            timeout: Some(1),
            ..Note::new("Post", "Passing")
        }
        .with("transient", 1),
    );
    assert_eq!(desk.summaries(), ["Same number", "New", "A <i>letter</i>"]);
    eventually(
        || sender.heard(),
        [format!("NotificationClosed({passing}, 1)")],
    );

    sender
        .call("CloseNotification", Some((first,).to_variant()))
        .unwrap();
    desk.ok(&["dismiss", &second.to_string()]);
    desk.fails(
        &["dismiss", &second.to_string()],
        3,
        "no notification has the key",
    );
    assert_eq!(desk.summaries(), ["Same number"]);
    let closed = [(passing, 1), (first, 3), (second, 2)]
        .map(|(number, why)| format!("NotificationClosed({number}, {why})"));
    eventually(|| sender.heard(), closed);
    eventually(
        || desk.json(&["apps", "post"])[0]["badge"].clone(),
        json!(null),
    );
    desk.ok(&["dismiss", "--all"]);
    desk.tool(&["notify-send", "--wait", "--expire-time=1", "Timed"]);
    assert_eq!(desk.summaries(), ["Timed"]);
}

#[test]
fn the_history_survives_a_crash_and_is_only_in_the_runtime_folder() {
    let (desk, _input, sender) = session();
    desk.ok(&["do-not-disturb", "on"]);
    let first = sender.send(Note::new("Post", "xyzzy").with("image-data", image(8, 32, [1, 2, 3])));
    let gone = sender.send(Note::new("Post", "Gone"));
    desk.ok(&["dismiss", &gone.to_string()]);
    let (before, daemon) = (desk.json(&["notifications"]), desk.daemon());
    process::signal(daemon, Signal::KILL);
    desk.wait(daemon);
    desk.boot_with(&["--session"]);
    eventually(|| desk.json(&["notifications"]), before);
    assert_eq!(desk.json(&["system"])["do_not_disturb"], true);
    assert!(sender.send(Note::new("Post", "Next")) > first);
    let holders = || {
        desk.finish(&mut desk.command(&[
            "grep",
            "-rlD",
            "skip",
            "xyzzy",
            desk.root().to_str().unwrap(),
        ]))
        .out
    };
    let runtime = &desk.env["XDG_RUNTIME_DIR"];
    assert!(
        holders().lines().count() == 1 && holders().starts_with(runtime),
        "{}",
        holders()
    );
    desk.ok(&["dismiss", "--all"]);
    assert_eq!(
        desk.tool(&["find", runtime, "-path", "*.notifications/*"]),
        ""
    );

    desk.write("etc/doorsill/config.toml", "[policy]\nlocked = true");
    desk.fails(&["do-not-disturb", "off"], 4, "locked = true");
}

#[test]
fn a_banner_shows_and_a_click_on_it_starts_its_app() {
    let (desk, input, sender) = session();
    let area = ["-g", "560,60 160x8"];
    desk.wait_until_at_rest();
    let before = desk.pixels(&area);
    sender.send(Note {
        timeout: Some(0),
        ..Note::new("Post", "A letter")
    });
    wait_until("the banner", || desk.pixels(&area) != before);
    desk.wait_until_at_rest();
    input.click(LEFT, (640, 64));
    eventually(|| desk.records(), ["org.example.Mail"]);
    assert_eq!(desk.summaries(), [""; 0]);
}

#[test]
fn bad_input_and_floods_cost_only_their_sender() {
    let (desk, _input, sender) = session();
    // D-Bus allows no array of more than 64 MiB.
    let side = 4090;
    sender.send(Note::new("Post", "Mine"));
    let (flooder, daemon) = (Sender::on(&desk), desk.daemon());
    let peak = || process::number(daemon, "status", "VmHWM:") / 1024;
    let (before, long) = (
        peak(),
        "<b>x\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\n".repeat(70_000),
    );
    for picture in [
        image(8, 31, [0; 3]),
        image(8, i32::MAX, [0; 3]),
        image(side, side * 4, [0; 3]),
        "text".to_variant(),
    ] {
        flooder.send(Note::new("Flood", "Picture").with("image-data", picture));
    }
    flooder.send(Note {
        body: &long,
        icon: &long,
        ..Note::new("Flood", &long)
    });
    let listed = &desk.json(&["notifications"])[0];
    assert!(listed.to_string().len() < 4000 && desk.summaries().len() == 6);
    assert!(
        flooder
            .try_send(&Note::new("Flood", "Odd").with("odd", vec![0; 100_000]))
            .is_err()
    );
    assert!(peak() < before + 200, "{before} MB grew to {}", peak());

    for number in 0..3000 {
        flooder.fling(&Note::new("Flood", &number.to_string()));
        if number == 1500 {
            sender.send(Note::new("Post", "Mine too"));
        }
    }
    eventually(
        || desk.summaries().first().cloned(),
        Some("2999".to_owned()),
    );
    let all = desk.summaries();
    assert_eq!(
        (all.len(), &all[50..]),
        (52, &["Mine too".to_owned(), "Mine".into()][..])
    );
    desk.wait_for_home(GRID);
}
