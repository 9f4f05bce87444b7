//! Other programs on the session bus: the screens follow them, and never wait for them.

use std::sync::mpsc;

use crate::grid::{lightness, numbered};
use crate::support::bus::{Service, interface, parse};
use crate::support::*;

const PORTAL_PATH: &str = "/org/freedesktop/portal/desktop";
const SETTINGS: &str = "org.freedesktop.portal.Settings";

/// A service that holds every answer back until the sender is dropped.
fn slow(
    desk: &Desk,
    name: &str,
    object: (&str, &str),
    answer: String,
) -> (Service, mpsc::Sender<()>) {
    let (hold, held) = mpsc::channel();
    let held = std::sync::Mutex::new(held);
    let service = Service::start(
        desk.address("session"),
        name,
        &[object],
        move |_, _, _, reply| {
            let _ = held.lock().unwrap().recv();
            reply.return_value(Some(&parse(&answer)));
        },
    );
    (service, hold)
}

#[test]
fn a_slow_settings_portal_delays_nothing_and_is_followed_once_it_answers() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let themed = [250, 0, 250];
    numbered(&desk, 60);
    desk.app("app00", "Icon=special");
    desk.write(
        "sys1/icons/Mine/index.theme",
        "[Icon Theme]\nDirectories=apps\n[apps]\nSize=64",
    );
    desk.icon("sys1/icons/Mine/apps/special.svg", themed);
    let values = "({'org.freedesktop.appearance': {'color-scheme': <uint32 1>},
        'org.gnome.desktop.interface': {'icon-theme': <'Mine'>, 'text-scaling-factor': <1.6>, 'cursor-size': <-5>,
        'font-name': <true>}},)";
    let xml = interface(SETTINGS, &["ReadAll(as)a{sa{sv}}"]);
    let (portal, hold) = slow(
        &desk,
        "org.freedesktop.portal.Desktop",
        (PORTAL_PATH, &xml),
        values.into(),
    );
    // This makes any GTK wait for the portal, as the newer ones do unasked.
    desk.set("GDK_DEBUG", "portals");
    desk.boot();
    wait_until("the light wallpaper", || {
        desk.shows_a_picture(&[]) && lightness(&desk) > 300
    });
    assert!(!desk.ok(&["log"]).contains("failed") && reader.page().len() == 24);

    drop(hold);
    wait_until("the dark wallpaper", || {
        (100..200).contains(&lightness(&desk))
    });
    wait_until("larger text, and the icon theme", || {
        reader.page().len() < 24 && desk.count_pixels(themed) > 1000
    });
    let light = parse("('org.freedesktop.appearance', 'color-scheme', <uint32 2>)");
    portal
        .bus
        .emit_signal(None, PORTAL_PATH, SETTINGS, "SettingChanged", Some(&light))
        .unwrap();
    wait_until("the light wallpaper", || lightness(&desk) > 300);
}

#[test]
fn a_slow_accessibility_bus_delays_nothing_and_can_read_the_grid_once_it_answers() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let address = desk.env.remove("AT_SPI_BUS_ADDRESS").unwrap();
    let xml = interface("org.a11y.Bus", &["GetAddress()s"]);
    let (_launcher, hold) = slow(
        &desk,
        "org.a11y.Bus",
        ("/org/a11y/bus", &xml),
        format!("('{address}',)"),
    );
    desk.app("alpha", "");
    desk.boot();
    let first = desk.wait_for_home(GRID);
    drop(hold);
    reader.wait_for("alpha");
    wait_until("the first grid to go", || !process::is_alive(first));
    assert!(!desk.ok(&["log"]).contains("failed"));
}

#[test]
fn a_missing_accessibility_bus_is_mentioned_once() {
    let (mut desk, _input) = Desk::with_sway();
    desk.env.remove("GTK_A11Y");
    numbered(&desk, 20);
    desk.boot();
    desk.wait_until_alone(GRID);
    let log = desk.read("log");
    // A bus that is slow to be found missing is not mentioned at all.
    assert!(log.matches("accessibility").count() <= 1, "{log}");
}
