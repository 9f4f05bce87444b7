//! The input that reaches our plain surfaces.

use std::collections::VecDeque;

use wayland_client::protocol::wl_keyboard::{self, WlKeyboard};
use wayland_client::protocol::wl_pointer::{self, ButtonState, WlPointer};
use wayland_client::protocol::wl_seat::{self, Capability, WlSeat};
use wayland_client::protocol::wl_touch::{self, WlTouch};
use wayland_client::{Connection, Dispatch, QueueHandle, WEnum};

use super::State;
use crate::model::input::Finger;

const LEFT_BUTTON: u32 = 0x110;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Listening {
    Nothing,
    /// Only whether a surface has it.
    Keyboard,
    /// Touches, and the pointer as one more finger.
    Fingers,
}

#[derive(Default)]
pub struct Devices {
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
    touch: Option<WlTouch>,
    pointer_at: (f64, f64),
    first_touch: Option<i32>,
    pub fingers: VecDeque<Finger>,
}

impl State {
    fn feel(&mut self, finger: Finger) {
        self.devices.fingers.push_back(finger);
        self.has_news = true;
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

impl Dispatch<WlSeat, Listening> for State {
    fn event(
        state: &mut Self,
        seat: &WlSeat,
        event: wl_seat::Event,
        listening: &Listening,
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        let wl_seat::Event::Capabilities {
            capabilities: WEnum::Value(present),
        } = event
        else {
            return;
        };
        let wants = |device, when| present.contains(device) && *listening == when;
        let devices = &mut state.devices;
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
        if devices.touch.is_none() && devices.first_touch.take().is_some() {
            state.feel(Finger::Cancelled);
        }
    }
}

impl Dispatch<WlKeyboard, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlKeyboard,
        event: wl_keyboard::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            wl_keyboard::Event::Enter { surface, .. } => {
                state.change(&surface, |report| report.has_keyboard = true)
            }
            wl_keyboard::Event::Leave { surface, .. } => {
                state.change(&surface, |report| report.has_keyboard = false)
            }
            _ => {}
        }
    }
}

impl Dispatch<WlTouch, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlTouch,
        event: wl_touch::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let first = &mut state.devices.first_touch;
        let finger = match event {
            wl_touch::Event::Down { id, x, y, .. } if first.is_none() => {
                *first = Some(id);
                Finger::Down((x, y))
            }
            wl_touch::Event::Motion { id, x, y, .. } if *first == Some(id) => Finger::Moved((x, y)),
            wl_touch::Event::Up { id, .. } if first.take_if(|first| *first == id).is_some() => {
                Finger::Up
            }
            wl_touch::Event::Cancel if first.take().is_some() => Finger::Cancelled,
            _ => return,
        };
        state.feel(finger);
    }
}

impl Dispatch<WlPointer, ()> for State {
    fn event(
        state: &mut Self,
        _: &WlPointer,
        event: wl_pointer::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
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
                state.devices.pointer_at = (surface_x, surface_y);
                Finger::Moved(state.devices.pointer_at)
            }
            wl_pointer::Event::Button {
                button: LEFT_BUTTON,
                state: WEnum::Value(button),
                ..
            } => match button {
                ButtonState::Pressed => Finger::Down(state.devices.pointer_at),
                _ => Finger::Up,
            },
            _ => return,
        };
        if state.devices.first_touch.is_none() {
            state.feel(finger);
        }
    }
}
