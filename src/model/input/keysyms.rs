//! The keys that steer, on a keyboard and on a remote. A remote's keysyms are recent, and differ
//! between versions of xkeyboard-config.

use xkeysym::key;

use super::Control;

/// `KEY_OK` and `KEY_SELECT`, which a keymap may have made Enter keys of.
pub const OK_KEYCODES: [u32; 2] = [360, 361];
/// The keysyms of Enter keys that no keyboard has.
pub const OK_KEYSYMS: [u32; 3] = [key::Select, key::XF86_Select, 0x1008_1160];
const EXIT: u32 = 0x1008_10ae;
const CONTEXT_MENU: u32 = 0x1008_11b6;
const CHANNEL_UP: u32 = 0x1008_1192;
const CHANNEL_DOWN: u32 = 0x1008_1193;

impl Control {
    pub fn of_keysym(keysym: u32) -> Option<Self> {
        Some(match keysym {
            key::Up => Self::Up,
            key::Down => Self::Down,
            key::Left => Self::Left,
            key::Right => Self::Right,
            key::Return | key::KP_Enter | key::ISO_Enter => Self::Open,
            _ if OK_KEYSYMS.contains(&keysym) => Self::Open,
            // Exit was XF86Close before it had a keysym of its own.
            key::Escape | key::Cancel | key::XF86_Back | key::XF86_Close | EXIT => Self::Back,
            key::Menu | key::XF86_MenuKB | CONTEXT_MENU => Self::Menu,
            key::Page_Up | CHANNEL_DOWN => Self::PageBack,
            key::Page_Down | CHANNEL_UP => Self::PageOn,
            _ => return None,
        })
    }
}
