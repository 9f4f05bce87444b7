//! A remote's keys. Their keysyms are recent, and differ between versions of xkeyboard-config.

use doorsill::model::input::Control;
use glib::translate::IntoGlib;
use gtk::gdk::Key;

const OK: u32 = 0x1008_1160;
const SELECT: u32 = 0x1008_ffa0;
const EXIT: u32 = 0x1008_10ae;
const CONTEXT_MENU: u32 = 0x1008_11b6;
const ROOT_MENU: u32 = 0x1008_126a;
const CHANNEL_UP: u32 = 0x1008_1192;
const CHANNEL_DOWN: u32 = 0x1008_1193;
/// `KEY_OK` and `KEY_SELECT`, which a keymap may have made Enter keys of.
const OK_KEYCODES: [u32; 2] = [360, 361];

/// The keyboard's key that does the same.
pub fn plain(key: Key) -> Key {
    match (key, key.into_glib()) {
        (Key::KP_Enter | Key::ISO_Enter | Key::Select, _) | (_, OK | SELECT) => Key::Return,
        // Exit was XF86Close before it had a keysym of its own.
        (Key::Back | Key::Close | Key::Cancel, _) | (_, EXIT) => Key::Escape,
        (Key::MenuKB, _) | (_, CONTEXT_MENU) => Key::Menu,
        (_, ROOT_MENU) => Key::HomePage,
        (_, CHANNEL_UP) => Key::Page_Down,
        (_, CHANNEL_DOWN) => Key::Page_Up,
        _ => key,
    }
}

/// Whether this is an Enter key that no keyboard has.
pub fn is_ok(key: Key, keycode: u32) -> bool {
    key == Key::Select || [OK, SELECT].contains(&key.into_glib()) || OK_KEYCODES.contains(&keycode)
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
