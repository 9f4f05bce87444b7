//! A remote's keys, as GTK's.

use doorsill::model::input::{Control, OK_KEYCODES, OK_KEYSYMS};
use glib::translate::IntoGlib;
use gtk::gdk::Key;

const ROOT_MENU: u32 = 0x1008_126a;

/// The keyboard's key that does the same.
pub fn plain(key: Key) -> Key {
    match key.into_glib() {
        ROOT_MENU => Key::HomePage,
        keysym => Control::of_keysym(keysym).map_or(key, key_for),
    }
}

/// Whether this is an Enter key that no keyboard has.
pub fn is_ok(key: Key, keycode: u32) -> bool {
    OK_KEYSYMS.contains(&key.into_glib()) || OK_KEYCODES.contains(&keycode)
}

const CONTROLS: [(Control, Key); 9] = [
    (Control::Up, Key::Up),
    (Control::Down, Key::Down),
    (Control::Left, Key::Left),
    (Control::Right, Key::Right),
    (Control::Open, Key::Return),
    (Control::Back, Key::Escape),
    (Control::Menu, Key::Menu),
    (Control::PageBack, Key::Page_Up),
    (Control::PageOn, Key::Page_Down),
];

pub fn key_for(control: Control) -> Key {
    CONTROLS
        .iter()
        .find(|pair| pair.0 == control)
        .map_or(Key::VoidSymbol, |pair| pair.1)
}

/// For a [plain] key.
pub fn control_for(key: Key) -> Option<Control> {
    CONTROLS
        .iter()
        .find(|pair| pair.1 == key)
        .map(|pair| pair.0)
}

pub fn direction_of(control: Control) -> Option<gtk::DirectionType> {
    match control {
        Control::Up => Some(gtk::DirectionType::Up),
        Control::Down => Some(gtk::DirectionType::Down),
        Control::Left => Some(gtk::DirectionType::Left),
        Control::Right => Some(gtk::DirectionType::Right),
        _ => None,
    }
}
