//! The input that reaches our plain surfaces.

use std::fs::File;
use std::os::unix::fs::FileExt;

use wayland_client::protocol::wl_keyboard::{self, WlKeyboard};
use wayland_client::protocol::wl_pointer::{self, ButtonState, WlPointer};
use wayland_client::protocol::wl_seat::{self, Capability, WlSeat};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::protocol::wl_touch::{self, WlTouch};
use wayland_client::{Proxy, QueueHandle, WEnum};

use super::{State, Surfaces};
use crate::model::input::Finger;
use crate::platform::display::Seat;
use crate::platform::keyboard_layouts;

const LEFT_BUTTON: u32 = 0x110;
/// Mod4, among the modifiers.
const SUPER: u32 = 1 << 6;
const MAX_KEYMAP: usize = 1 << 20;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Listening {
    Nothing,
    /// Whether a surface has it, its layout, and whether Super is down.
    Keyboard,
    /// Touches, and the pointer as one more finger.
    Fingers,
}

#[derive(Default)]
pub struct Devices {
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
    touch: Option<WlTouch>,
    present: Option<Capability>,
    /// What any user has asked for so far.
    wanted: Vec<Listening>,
    pointer_on: Option<WlSurface>,
    pointer_at: (f64, f64),
    first_touch: Option<(i32, WlSurface)>,
    layouts: Vec<String>,
    layout_in_use: usize,
    pub is_super_down: bool,
}

impl Devices {
    pub fn seat(&self) -> Seat {
        let has = |device| self.present.is_some_and(|all| all.contains(device));
        Seat {
            has_keys: has(Capability::Keyboard),
            has_pointer: has(Capability::Pointer),
            has_touch: has(Capability::Touch),
        }
    }

    /// `None` unless there are several.
    pub fn keyboard_layout(&self) -> Option<String> {
        let name = self.layouts.get(self.layout_in_use);
        name.filter(|_| self.layouts.len() > 1).cloned()
    }

    /// A touch ends with its surface, whether or not the compositor says so.
    fn touched(&self) -> Option<(i32, WlSurface)> {
        self.first_touch.clone().filter(|(_, on)| on.is_alive())
    }
}

impl Surfaces {
    fn feel(&mut self, surface: &WlSurface, finger: Finger) {
        if let Some((.., fingers)) = self.find(surface) {
            fingers.borrow_mut().push_back(finger);
            self.changes += 1;
        }
    }
}

/// Gets or releases one of the seat's devices.
fn follow<T>(device: &mut Option<T>, is_wanted: bool, get: impl FnOnce() -> T, release: fn(&T)) {
    if is_wanted {
        device.get_or_insert_with(get);
    } else if let Some(device) = device.take() {
        release(&device);
    }
}

impl State {
    /// Holds those of the seat's devices that are plugged in and wanted.
    pub fn listen(&mut self, listening: Listening, queue: &QueueHandle<Self>) {
        let devices = &mut self.surfaces.devices;
        if !devices.wanted.contains(&listening) {
            devices.wanted.push(listening);
        }
        // An older seat's devices cannot be released.
        let Some(seat) = self.seat.as_ref().filter(|seat| seat.version() >= 3) else {
            return;
        };
        let present = devices.present.unwrap_or(Capability::empty());
        let wants = |device, when| present.contains(device) && devices.wanted.contains(&when);
        follow(
            &mut devices.keyboard,
            wants(Capability::Keyboard, Listening::Keyboard),
            || seat.get_keyboard(queue, ()),
            WlKeyboard::release,
        );
        follow(
            &mut devices.pointer,
            wants(Capability::Pointer, Listening::Fingers),
            || seat.get_pointer(queue, ()),
            WlPointer::release,
        );
        follow(
            &mut devices.touch,
            wants(Capability::Touch, Listening::Fingers),
            || seat.get_touch(queue, ()),
            WlTouch::release,
        );
        if devices.touch.is_none()
            && let Some((_, surface)) = devices.first_touch.take()
        {
            self.surfaces.feel(&surface, Finger::Cancelled);
        }
    }
}

on_event!(WlSeat, (), |state, _, event, _, queue| {
    if let wl_seat::Event::Capabilities {
        capabilities: WEnum::Value(present),
    } = event
    {
        state.surfaces.devices.present = Some(present);
        state.listen(Listening::Nothing, queue);
    }
});

on_event!(WlKeyboard, (), |state, _, event, _| {
    match event {
        wl_keyboard::Event::Enter { surface, .. } => state
            .surfaces
            .change(&surface, |report| report.has_keyboard = true),
        wl_keyboard::Event::Leave { surface, .. } => state
            .surfaces
            .change(&surface, |report| report.has_keyboard = false),
        wl_keyboard::Event::Keymap { fd, size, .. } => {
            let mut text = vec![0; MAX_KEYMAP.min(size as usize)];
            // Every client shares the file, and so its position.
            let _ = File::from(fd).read_exact_at(&mut text, 0);
            state.surfaces.devices.layouts =
                keyboard_layouts::names_in(&String::from_utf8_lossy(&text));
        }
        wl_keyboard::Event::Modifiers {
            group,
            mods_depressed,
            ..
        } => {
            state.surfaces.devices.layout_in_use = group as usize;
            state.surfaces.devices.is_super_down = mods_depressed & SUPER != 0;
        }
        _ => {}
    }
});

on_event!(WlTouch, (), |state, _, event, _| {
    use wl_touch::Event::{Cancel, Down, Motion, Up};
    let devices = &mut state.surfaces.devices;
    let (surface, finger) = match (event, devices.touched()) {
        (
            Down {
                id, x, y, surface, ..
            },
            None,
        ) => {
            devices.first_touch = Some((id, surface.clone()));
            (surface, Finger::Down((x, y)))
        }
        (Motion { id, x, y, .. }, Some((first, on))) if id == first => (on, Finger::Moved((x, y))),
        (Up { id, .. }, Some((first, on))) if id == first => (on, Finger::Up),
        (Cancel, Some((_, on))) => (on, Finger::Cancelled),
        _ => return,
    };
    if matches!(finger, Finger::Up | Finger::Cancelled) {
        devices.first_touch = None;
    }
    state.surfaces.feel(&surface, finger);
});

on_event!(WlPointer, (), |state, _, event, _| {
    let devices = &mut state.surfaces.devices;
    if let wl_pointer::Event::Enter { surface, .. } = &event {
        devices.pointer_on = Some(surface.clone());
    }
    let finger = match event {
        wl_pointer::Event::Enter {
            surface_x,
            surface_y,
            ..
        }
        | wl_pointer::Event::Motion {
            surface_x,
            surface_y,
            ..
        } => {
            devices.pointer_at = (surface_x, surface_y);
            Finger::Moved(devices.pointer_at)
        }
        wl_pointer::Event::Button {
            button: LEFT_BUTTON,
            state: WEnum::Value(button),
            ..
        } => match button {
            ButtonState::Pressed => Finger::Down(devices.pointer_at),
            _ => Finger::Up,
        },
        _ => return,
    };
    if devices.touched().is_none()
        && let Some(surface) = devices.pointer_on.clone()
    {
        state.surfaces.feel(&surface, finger);
    }
});
