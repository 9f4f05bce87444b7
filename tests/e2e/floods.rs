//! No program can keep the lock away, or grow the daemon, by sending a great deal.

use gio::{DBusCallFlags, DBusConnection};
use glib::prelude::*;

use crate::locking::{Locker, SCREEN_SAVER, expect_locked, session};
use crate::roles::configure;
use crate::support::bus::{self, connect, parse};
use crate::support::{logind, *};

/// In kilobytes. An unbounded queue of any of these floods takes several times as much.
const MAX_GROWTH: u64 = 25_000;

fn peak_memory(pid: u32) -> u64 {
    process::number(pid, "status", "VmHWM:")
}

/// Calls without waiting for the answers.
fn call_often(
    bus: &DBusConnection,
    times: usize,
    name: &str,
    path: &str,
    method: &str,
    arguments: &str,
) {
    let arguments = parse(arguments);
    for _ in 0..times {
        let call = gio::DBusMessage::new_method_call(Some(name), path, Some(name), method);
        call.set_body(&arguments);
        call.set_flags(gio::DBusMessageFlags::NO_REPLY_EXPECTED);
        bus.send_message(&call, gio::DBusSendMessageFlags::NONE)
            .unwrap();
    }
    bus.flush_sync(gio::Cancellable::NONE).unwrap();
}

#[test]
fn the_idle_lock_comes_after_a_burst_of_inhibitors_while_others_come_and_go() {
    let (desk, _input, logind, _) = session("[session]\nauto_lock = true\nblank_after = 0");
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        SCREEN_SAVER,
    ]);
    let others: Vec<_> = (0..100).map(|_| connect(desk.address("session"))).collect();
    let player = connect(desk.address("session"));
    call_often(
        &player,
        3000,
        SCREEN_SAVER,
        "/ScreenSaver",
        "Inhibit",
        "('film', 'playing')",
    );
    for bus in others.iter().chain([&player]) {
        bus.close_sync(gio::Cancellable::NONE).unwrap();
    }
    configure(&desk, "[session]\nauto_lock = true\nblank_after = 1");
    Locker::next(&desk);
    expect_locked(&desk, &logind, true);
}

#[test]
fn a_flood_of_badges_merges_and_its_last_word_counts() {
    let (desk, _input, logind, daemon) = session("");
    for at in 0..100 {
        desk.app(&format!("app{at}"), "");
    }
    desk.tool(&[
        "gdbus",
        "wait",
        "--session",
        "--timeout",
        "30",
        "com.canonical.Unity",
    ]);
    desk.ok(&["roles"]);
    desk.watch_signals();
    let before = peak_memory(daemon);
    let sender = connect(desk.address("session"));
    for count in 1..=40_000 {
        let uri = format!("application://app{}.desktop", count % 100);
        let fields = glib::VariantDict::new(None);
        fields.insert("count", i64::from(count));
        fields.insert("count-visible", true);
        let body = glib::Variant::tuple_from_iter([uri.to_variant(), fields.end()]);
        let interface = "com.canonical.Unity.LauncherEntry";
        sender
            .emit_signal(None, "/a", interface, "Update", Some(&body))
            .unwrap();
    }
    logind.signal("Lock");
    Locker::next(&desk);
    eventually(|| desk.json(&["apps", "app0"])[0]["badge"].clone(), 40_000);
    assert!(desk.signals("BadgesChanged").len() < 4000);
    assert!(peak_memory(daemon) < before + MAX_GROWTH);
}

#[test]
fn a_flood_of_calls_is_bounded_and_the_lock_gets_through() {
    let (desk, _input, _logind, daemon) = session("");
    let before = peak_memory(daemon);
    let caller = connect(desk.address("session"));
    call_often(&caller, 30_000, bus::NAME, bus::PATH, "Apps", "('a',)");
    let command = desk.spawn(&desk.doorsill_with(&["lock"]));
    Locker::next(&desk).come_up();
    assert_eq!(desk.wait(command), Some(0));
    assert!(peak_memory(daemon) < before + MAX_GROWTH);
}

#[test]
fn a_strangers_flood_on_the_system_bus_does_not_deafen_the_daemon() {
    let (desk, _input, logind, _) = session("");
    let stranger = connect(desk.address("system"));
    let broker = "org.freedesktop.DBus";
    let names = stranger.call_sync(
        Some(broker),
        "/",
        broker,
        "ListNames",
        None,
        None,
        DBusCallFlags::NONE,
        -1,
        gio::Cancellable::NONE,
    );
    let names: Vec<String> = names.unwrap().child_get(0);
    for name in names.iter().filter(|name| name.starts_with(':')) {
        for _ in 0..3000 {
            stranger
                .emit_signal(
                    Some(name),
                    logind::SESSION_PATH,
                    logind::SESSION,
                    "Unlock",
                    None,
                )
                .unwrap();
        }
    }
    logind.signal("Lock");
    let locker = Locker::next(&desk);
    expect_locked(&desk, &logind, true);
    assert!(process::is_alive(locker.pid));
}
