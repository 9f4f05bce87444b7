//! A virtual keyboard, pointer and input method on a Wayland compositor.

use std::cell::RefCell;
use std::io::Write;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::{Duration, Instant};

use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_pointer::{Axis, AxisSource, ButtonState};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_manager_v2::ZwpInputMethodManagerV2;
use wayland_protocols_misc::zwp_input_method_v2::client::zwp_input_method_v2::{
    self, ZwpInputMethodV2,
};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1;
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_v1::ZwpVirtualKeyboardV1;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1;

pub const LEFT: u32 = 0x110;
pub const RIGHT: u32 = 0x111;

pub type Point = (i32, i32);

#[derive(Default)]
struct InputMethod {
    active: bool,
    serial: u32,
}

pub struct Input {
    queue: RefCell<(EventQueue<InputMethod>, InputMethod)>,
    keyboard: ZwpVirtualKeyboardV1,
    pointer: ZwlrVirtualPointerV1,
    seat: WlSeat,
    methods: Option<ZwpInputMethodManagerV2>,
    size: Point,
    since: Instant,
}

/// The evdev code of a key, and its modifier mask.
fn key(name: &str) -> (u32, u32) {
    let named = [
        "Escape",
        "BackSpace",
        "Tab",
        "Enter",
        "Up",
        "Left",
        "Right",
        "Down",
        "PageUp",
        "PageDown",
        "End",
        "Menu",
        "Delete",
        " ",
    ];
    let codes = [
        1, 14, 15, 28, 103, 105, 106, 108, 104, 109, 107, 127, 111, 57,
    ];
    let rows = [
        ("1234567890-=", 2),
        ("qwertyuiop", 16),
        ("asdfghjkl", 30),
        ("zxcvbnm,./", 44),
    ];
    match (name, named.iter().position(|known| *known == name)) {
        ("Ctrl", _) => (29, 4),
        ("Super", _) => (125, 64),
        ("*", _) => (55, 0),
        ("Shift", _) => (42, 1),
        ("Print", _) => (99, 0),
        ("MicMute", _) => (248, 0),
        ("Mute", _) => (113, 0),
        ("VolumeDown", _) => (114, 0),
        ("VolumeUp", _) => (115, 0),
        ("PlayPause", _) => (164, 0),
        ("Power", _) => (116, 0),
        ("Dimmer", _) => (224, 0),
        (_, Some(at)) => (codes[at], 0),
        _ => (
            rows.iter()
                .find_map(|(row, first)| Some(first + row.find(name)? as u32))
                .unwrap(),
            0,
        ),
    }
}

impl Input {
    pub fn connect(socket: &Path, size: Point) -> Self {
        let connection = Connection::from_socket(UnixStream::connect(socket).unwrap()).unwrap();
        let (globals, queue) = registry_queue_init(&connection).unwrap();
        let handle = queue.handle();
        let seat: WlSeat = globals.bind(&handle, 1..=1, ()).unwrap();
        let keyboards: ZwpVirtualKeyboardManagerV1 = globals.bind(&handle, 1..=1, ()).unwrap();
        let pointers: ZwlrVirtualPointerManagerV1 = globals.bind(&handle, 1..=1, ()).unwrap();
        let keyboard = keyboards.create_virtual_keyboard(&seat, &handle, ());
        let pointer = pointers.create_virtual_pointer(Some(&seat), &handle, ());
        let methods = globals.bind(&handle, 1..=1, ()).ok();
        let input = Self {
            queue: (queue, InputMethod::default()).into(),
            keyboard,
            pointer,
            seat,
            methods,
            size,
            since: Instant::now(),
        };
        input.remap(&[]);
        input
    }

    /// Uses the US layout, with these keysyms on the keys 1, 2 and so on.
    pub fn remap(&self, keysyms: &[&str]) {
        let key = |(keysym, number)| format!("replace key <AE{number:02}> {{ [ {keysym} ] }};");
        let keys: String = keysyms.iter().zip(1..).map(key).collect();
        self.use_keymap("pc+us+inet(evdev)", &keys);
    }

    pub fn use_symbols(&self, symbols: &str) {
        self.use_keymap(symbols, "");
    }

    pub fn set_caps_lock(&self, is_on: bool) {
        self.keyboard.modifiers(0, 0, if is_on { 2 } else { 0 }, 0);
        self.sync();
    }

    /// Switches to the layout with this number, counting from 0.
    pub fn set_layout(&self, number: u32) {
        self.keyboard.modifiers(0, 0, 0, number);
        self.sync();
    }

    fn use_keymap(&self, symbols: &str, keys: &str) {
        let text = format!(
            r#"xkb_keymap {{ xkb_keycodes {{ include "evdev" }}; xkb_types {{ include "complete" }};
            xkb_compat {{ include "complete" }}; xkb_symbols {{ include "{symbols}" {keys} }}; }};"#
        );
        let mut file = tempfile::tempfile().unwrap();
        write!(file, "{text}\0").unwrap();
        self.keyboard.keymap(1, file.as_fd(), text.len() as u32 + 1);
        self.sync();
    }

    fn sync(&self) {
        let (queue, state) = &mut *self.queue.borrow_mut();
        queue.roundtrip(state).unwrap();
    }

    fn now(&self) -> u32 {
        self.since.elapsed().as_millis() as u32
    }

    pub fn set_key(&self, name: &str, down: bool) {
        let (code, mask) = key(name);
        self.keyboard.key(self.now(), code, down.into());
        if mask != 0 {
            self.keyboard
                .modifiers(if down { mask } else { 0 }, 0, 0, 0);
        }
        self.sync();
    }

    /// Presses keys in turn: `"Down Ctrl+z Enter"`.
    pub fn press(&self, keys: &str) {
        for chord in keys.split_whitespace() {
            chord.split('+').for_each(|name| self.set_key(name, true));
            chord.rsplit('+').for_each(|name| self.set_key(name, false));
        }
    }

    /// Presses a key, and does not wait for the compositor's answer.
    pub fn press_and_leave(&self, name: &str) {
        for state in [1, 0] {
            self.keyboard.key(self.now(), key(name).0, state);
        }
        self.queue.borrow().0.flush().unwrap();
    }

    pub fn write(&self, text: &str) {
        for character in text.chars().map(String::from) {
            self.set_key(&character, true);
            self.set_key(&character, false);
        }
    }

    /// Commits text as an input method does, once a text field has asked for one.
    pub fn compose(&self, text: &str) {
        let method = self.methods.as_ref().unwrap().get_input_method(
            &self.seat,
            &self.queue.borrow().0.handle(),
            (),
        );
        super::wait_until("a text field", || {
            self.sync();
            self.queue.borrow().1.active
        });
        method.commit_string(text.into());
        method.commit(self.queue.borrow().1.serial);
        self.sync();
    }

    pub fn move_to(&self, (x, y): Point) {
        self.pointer.motion_absolute(
            self.now(),
            x as u32,
            y as u32,
            self.size.0 as u32,
            self.size.1 as u32,
        );
        self.pointer.frame();
        self.sync();
    }

    pub fn set_button(&self, button: u32, down: bool) {
        self.pointer.button(
            self.now(),
            button,
            if down {
                ButtonState::Pressed
            } else {
                ButtonState::Released
            },
        );
        self.pointer.frame();
        self.sync();
    }

    pub fn click(&self, button: u32, at: Point) {
        self.move_to(at);
        self.set_button(button, true);
        self.set_button(button, false);
    }

    /// Moves at a hand's pace.
    pub fn glide(&self, from: Point, to: Point) {
        for step in 1..=8 {
            self.move_to((
                from.0 + (to.0 - from.0) * step / 8,
                from.1 + (to.1 - from.1) * step / 8,
            ));
            std::thread::sleep(Duration::from_millis(15));
        }
    }

    /// Presses at `from` and moves to `to`, without letting go.
    pub fn carry(&self, from: Point, to: Point) {
        self.move_to(from);
        self.set_button(LEFT, true);
        self.glide(from, to);
    }

    pub fn drag(&self, from: Point, to: Point) {
        self.carry(from, to);
        self.set_button(LEFT, false);
    }

    pub fn wheel(&self, notches: i32) {
        self.pointer.axis_discrete(
            self.now(),
            Axis::VerticalScroll,
            f64::from(notches) * 15.0,
            notches,
        );
        self.pointer.axis_source(AxisSource::Wheel);
        self.pointer.frame();
        self.sync();
    }

    /// One two-finger gesture.
    pub fn touchpad(&self, across: f64) {
        for step in 0..=10 {
            match step {
                10 => self.pointer.axis_stop(self.now(), Axis::HorizontalScroll),
                _ => self
                    .pointer
                    .axis(self.now(), Axis::HorizontalScroll, across / 10.0),
            }
            self.pointer.axis_source(AxisSource::Finger);
            self.pointer.frame();
        }
        self.sync();
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for InputMethod {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

impl Dispatch<ZwpInputMethodV2, ()> for InputMethod {
    fn event(
        state: &mut Self,
        _: &ZwpInputMethodV2,
        event: zwp_input_method_v2::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            zwp_input_method_v2::Event::Activate => state.active = true,
            zwp_input_method_v2::Event::Deactivate => state.active = false,
            zwp_input_method_v2::Event::Done => state.serial += 1,
            _ => {}
        }
    }
}

delegate_noop!(InputMethod: ignore WlSeat);
delegate_noop!(InputMethod: ZwpInputMethodManagerV2);
delegate_noop!(InputMethod: ZwpVirtualKeyboardManagerV1);
delegate_noop!(InputMethod: ZwpVirtualKeyboardV1);
delegate_noop!(InputMethod: ZwlrVirtualPointerManagerV1);
delegate_noop!(InputMethod: ZwlrVirtualPointerV1);
