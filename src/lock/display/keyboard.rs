//! Turns key codes into text and controls, with the compositor's keymap and with dead keys.
//!
//! A client cannot change the compositor's layout. So the lock screen's own key for that moves an
//! offset, which lasts as long as the lock screen does.

use std::cell::LazyCell;
use std::fs::File;
use std::os::unix::fs::FileExt;

use doorsill::model::input::{self, Control};
use doorsill::model::lock::Input;
use doorsill::model::text::plain;
use wayland_client::protocol::wl_keyboard::{Event, KeyState, KeymapFormat, WlKeyboard};
use wayland_client::{Connection, Dispatch, QueueHandle, WEnum};
use xkbcommon::xkb::{self, Keysym, compose};

use super::{News, State};

const MAX_KEYMAP: u32 = 4 << 20;
/// XKB counts key codes from here, and the kernel from 0.
const XKB_OFFSET: u32 = 8;
/// The block of a keyboard from the digit 1 to the slash.
const LETTER_KEYS: std::ops::RangeInclusive<u32> = 10..=61;
/// What the keypad's digits are with Num Lock off, from 0 on. Nobody steers with them here.
const KEYPAD: [Keysym; 10] = [
    Keysym::KP_Insert,
    Keysym::KP_End,
    Keysym::KP_Down,
    Keysym::KP_Next,
    Keysym::KP_Left,
    Keysym::KP_Begin,
    Keysym::KP_Right,
    Keysym::KP_Home,
    Keysym::KP_Up,
    Keysym::KP_Prior,
];

pub struct Keyboard {
    state: Option<xkb::State>,
    /// The depressed, latched and locked modifiers, and the layout, as the compositor has them.
    modifiers: [u32; 4],
    layout_offset: u32,
    /// Its table takes a while to read, so that waits for the first key.
    compose: LazyCell<Option<compose::State>>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            state: None,
            modifiers: [0; 4],
            layout_offset: 0,
            compose: LazyCell::new(load_compose),
        }
    }
}

/// The keymap comes whole, so no folder is searched.
fn context() -> xkb::Context {
    xkb::Context::new(xkb::CONTEXT_NO_DEFAULT_INCLUDES)
}

fn load_compose() -> Option<compose::State> {
    let named = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(std::env::var_os);
    let own = named.into_iter().find(|name| !name.is_empty());
    // The C locale's table is not in UTF-8.
    let own = own.filter(|name| name != "C" && name != "POSIX");
    let table = own
        .into_iter()
        .chain(["en_US.UTF-8".into()])
        .find_map(|locale| {
            compose::Table::new_from_locale(&context(), &locale, compose::COMPILE_NO_FLAGS).ok()
        })?;
    Some(compose::State::new(&table, compose::STATE_NO_FLAGS))
}

fn load_keymap(file: &File, size: u32) -> Option<xkb::Keymap> {
    let mut bytes = vec![0; size.min(MAX_KEYMAP) as usize];
    file.read_exact_at(&mut bytes, 0).ok()?;
    let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?).into_owned();
    let (format, flags) = (xkb::KEYMAP_FORMAT_TEXT_V1, xkb::KEYMAP_COMPILE_NO_FLAGS);
    xkb::Keymap::new_from_string(&context(), text, format, flags)
}

fn character_of(keysym: Keysym) -> Option<char> {
    match KEYPAD.iter().position(|key| *key == keysym) {
        Some(digit) => char::from_digit(digit as u32, 10),
        None => char::from_u32(xkb::keysym_to_utf32(keysym)).filter(|one| !one.is_control()),
    }
}

impl Keyboard {
    fn layouts(&self) -> u32 {
        self.state
            .as_ref()
            .map_or(0, |state| state.get_keymap().num_layouts())
    }

    pub fn has_other_layouts(&self) -> bool {
        self.layouts() > 1
    }

    pub fn next_layout(&mut self) {
        self.layout_offset = (self.layout_offset + 1) % self.layouts().max(1);
        self.apply_modifiers();
    }

    pub fn layout_name(&self) -> Option<String> {
        let state = self.state.as_ref()?;
        let layout = state.serialize_layout(xkb::STATE_LAYOUT_EFFECTIVE);
        Some(plain(state.get_keymap().layout_get_name(layout))).filter(|name| !name.is_empty())
    }

    /// All that the user's layouts can type, with Shift too. A tablet's seat has no keymap, so the
    /// session's own is compiled as well.
    pub fn characters(&self) -> Vec<char> {
        let context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
        let sessions = xkb::Keymap::new_from_names(
            &context,
            "",
            "",
            "",
            "",
            None,
            xkb::KEYMAP_COMPILE_NO_FLAGS,
        );
        let mut all = Vec::new();
        for keymap in sessions
            .into_iter()
            .chain(self.state.as_ref().map(xkb::State::get_keymap))
        {
            for (layout, code) in (0..keymap.num_layouts())
                .flat_map(|layout| LETTER_KEYS.map(move |code| (layout, code)))
            {
                let keysyms = [0, 1]
                    .map(|level| keymap.key_get_syms_by_level(code.into(), layout, level))
                    .concat();
                all.extend(keysyms.into_iter().filter_map(character_of));
            }
        }
        all
    }

    pub fn has_caps_lock(&self) -> bool {
        self.is_active(xkb::MOD_NAME_CAPS)
    }

    fn is_active(&self, modifier: &str) -> bool {
        let is_active =
            |state: &xkb::State| state.mod_name_is_active(modifier, xkb::STATE_MODS_EFFECTIVE);
        self.state.as_ref().is_some_and(is_active)
    }

    fn apply_modifiers(&mut self) {
        let [depressed, latched, locked, layout] = self.modifiers;
        let layout = layout.wrapping_add(self.layout_offset) % self.layouts().max(1);
        if let Some(state) = &mut self.state {
            state.update_mask(depressed, latched, locked, 0, 0, layout);
        }
    }

    fn press(&mut self, code: u32) -> Vec<Input> {
        let Some(state) = &self.state else {
            return Vec::new();
        };
        let keysym = state.key_get_one_sym(code.into());
        let control = match input::OK_KEYCODES.contains(&code) {
            true => Some(Control::Open),
            false => Control::of_keysym(keysym.raw()),
        };
        let is_composing = self
            .compose
            .as_ref()
            .is_some_and(|compose| compose.status() == compose::Status::Composing);
        let has_ctrl = self.is_active(xkb::MOD_NAME_CTRL);
        let has_super = self.is_active(xkb::MOD_NAME_LOGO);
        let input = match (keysym, control) {
            // These are the daemon's, and are no sign that someone wants to unlock.
            (Keysym::XF86_PowerOff | Keysym::XF86_Sleep, _) => return Vec::new(),
            // These take back only the dead key.
            (Keysym::BackSpace | Keysym::Escape, _) if is_composing => Input::OtherKey,
            (_, Some(control)) => Input::Control {
                control,
                is_repeat: false,
            },
            (Keysym::space, _) if has_super => Input::NextLayout,
            (Keysym::u | Keysym::U | Keysym::BackSpace, _) if has_ctrl => Input::Clear,
            (Keysym::BackSpace, _) => Input::Erase,
            (Keysym::Tab | Keysym::ISO_Left_Tab, _) => Input::Tab {
                is_backward: self.is_active(xkb::MOD_NAME_SHIFT),
            },
            // Super+L, pressed once too often, is no part of a password.
            _ if has_ctrl || has_super => Input::OtherKey,
            _ => return self.compose(keysym),
        };
        self.compose.iter_mut().for_each(compose::State::reset);
        vec![input]
    }

    fn compose(&mut self, keysym: Keysym) -> Vec<Input> {
        let plain = || character_of(keysym).map(String::from);
        let text = match &mut *self.compose {
            Some(compose) => match (compose.feed(keysym), compose.status()) {
                (compose::FeedResult::Ignored, _) => None,
                (_, compose::Status::Nothing) => plain(),
                (_, compose::Status::Composed) => compose.utf8(),
                (_, compose::Status::Composing | compose::Status::Cancelled) => None,
            },
            None => plain(),
        };
        match text {
            Some(text) => text.chars().map(Input::Text).collect(),
            None => vec![Input::OtherKey],
        }
    }
}

impl Dispatch<WlKeyboard, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlKeyboard,
        event: Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let keyboard = &mut state.keyboard;
        match event {
            Event::Keymap { format, fd, size } => {
                let is_xkb = format == WEnum::Value(KeymapFormat::XkbV1);
                let keymap = is_xkb.then(|| load_keymap(&fd.into(), size)).flatten();
                keyboard.state = keymap.as_ref().map(xkb::State::new);
                keyboard.apply_modifiers();
            }
            Event::Modifiers {
                mods_depressed,
                mods_latched,
                mods_locked,
                group,
                ..
            } => {
                keyboard.modifiers = [mods_depressed, mods_latched, mods_locked, group];
                keyboard.apply_modifiers();
            }
            Event::Key {
                key,
                state: WEnum::Value(KeyState::Pressed),
                ..
            } => {
                let code = key.saturating_add(XKB_OFFSET);
                let is_from_remote = input::OK_KEYCODES.contains(&code);
                let keys = keyboard.press(code).into_iter();
                state.news.extend(keys.map(|input| News::Key {
                    input,
                    is_from_remote,
                }));
            }
            Event::Key { .. } | Event::Leave { .. } => state.news.push(News::KeyReleased),
            _ => {}
        }
    }
}
