//! The status bar, the shade, the banners and the tray, on layer-shell.

mod day;
mod keys_and_pointer;
mod pictures;

use crate::support::atspi::Reader;
use crate::support::senders::{Note, Sender};
use crate::support::*;

const SIZE: (i32, i32) = (1280, 720);
const BAR: [u8; 3] = [0x17, 0x14, 0x33];
const CARD: [u8; 3] = [0xfb, 0xfa, 0xff];

/// With a session bus of its own, and a screen reader.
fn prepare(config: &str) -> (Desk, Reader) {
    let mut desk = crate::desk();
    desk.use_private_session_bus();
    let reader = desk.start_reader();
    desk.write(
        "etc/doorsill/config.toml",
        "[policy]\ndeny = ['*polkit*']\n[launch]\nautostart = false",
    );
    desk.write("config/doorsill/config.toml", config);
    (desk, reader)
}

fn shows_bar(desk: &Desk) -> bool {
    desk.pixels(&["-g", "0,1 1280x1"])
        .iter()
        .filter(|pixel| **pixel == BAR)
        .count()
        > 1200
}

fn shows_banner(desk: &Desk) -> bool {
    desk.pixels(&["-g", "640,45 150x20"])
        .iter()
        .all(|pixel| *pixel == CARD)
}

/// The places that GTK 4.18 reports leave out the padding of cards.
fn place_in(reader: &Reader, name: &str) -> (i32, i32) {
    let (x, y) = reader.centre(name);
    match reader
        .find(name)
        .within
        .iter()
        .any(|parent| parent == "Shade")
    {
        true => (x + 12, y + 12),
        false => (x, y),
    }
}

fn shot(desk: &Desk, name: &str) {
    desk.tool(&["grim", &format!("/mnt/results/shade-{name}.png")]);
}
