//! The pointer and the touch screen, and the coming and going of input devices.

use smithay_client_toolkit::seat::pointer::{
    BTN_LEFT, CursorIcon, PointerEvent, PointerEventKind, PointerHandler, ThemeSpec, ThemedPointer,
};
use smithay_client_toolkit::seat::touch::TouchHandler;
use smithay_client_toolkit::seat::{Capability, SeatHandler, SeatState};
use wayland_client::protocol::wl_keyboard::WlKeyboard;
use wayland_client::protocol::wl_pointer::WlPointer;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::protocol::wl_touch::WlTouch;
use wayland_client::{Connection, Proxy, QueueHandle};

use super::{News, State, Target};

/// `release` came with this version of the seat.
const RELEASE_SINCE: u32 = 3;

const DOUBLE_TAP_MS: u32 = 400;
const DOUBLE_TAP_REACH: f64 = 32.0;

/// Each with the seat that it belongs to.
#[derive(Default)]
pub struct Devices {
    keyboards: Vec<(WlSeat, WlKeyboard)>,
    pointers: Vec<(WlSeat, ThemedPointer)>,
    touch_screens: Vec<(WlSeat, WlTouch)>,
    /// The time and place of the last press, if it brought up the field.
    idle_press: Option<(u32, (f64, f64))>,
}

impl State {
    /// To the compositor, a remote and a power button have keys too.
    pub fn has_keys(&self) -> bool {
        !self.devices.keyboards.is_empty()
    }

    fn target_at(&mut self, surface: &WlSurface, place: (f64, f64)) -> Option<Target> {
        self.monitor_with(surface)?.scene().target_at(place)
    }

    /// People wake a screen with a double tap, whose second half would land on the new keys.
    fn press(&mut self, target: Option<Target>, (time, place): (u32, (f64, f64)), is_touch: bool) {
        let is_second_half = self
            .devices
            .idle_press
            .take()
            .is_some_and(|(then, (x, y))| {
                time.wrapping_sub(then) < DOUBLE_TAP_MS
                    && (place.0 - x).hypot(place.1 - y) < DOUBLE_TAP_REACH
            });
        let has_field = self
            .monitors
            .iter()
            .any(|monitor| monitor.scene().has_field());
        self.devices.idle_press = (target.is_none() && !has_field).then_some((time, place));
        let target = target.filter(|_| !is_second_half);
        self.news.push(News::Press { target, is_touch });
    }
}

impl SeatHandler for State {
    fn seat_state(&mut self) -> &mut SeatState {
        &mut self.seats
    }

    fn new_seat(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlSeat) {}

    fn new_capability(
        &mut self,
        _: &Connection,
        handle: &QueueHandle<Self>,
        seat: WlSeat,
        capability: Capability,
    ) {
        let devices = &mut self.devices;
        match capability {
            Capability::Keyboard => devices
                .keyboards
                .push((seat.clone(), seat.get_keyboard(handle, ()))),
            Capability::Pointer => {
                let arrow = self.globals.compositor.create_surface(handle);
                let (shm, theme) = (self.globals.shm.wl_shm(), ThemeSpec::System);
                let pointer = self
                    .seats
                    .get_pointer_with_theme::<Self, ()>(handle, &seat, shm, arrow, theme);
                devices
                    .pointers
                    .extend(pointer.map(|pointer| (seat, pointer)));
            }
            Capability::Touch => {
                let touch = self.seats.get_touch(handle, &seat);
                devices
                    .touch_screens
                    .extend(touch.map(|touch| (seat, touch)));
            }
            _ => {}
        }
        self.news.push(News::DevicesChanged);
    }

    fn remove_capability(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        seat: WlSeat,
        capability: Capability,
    ) {
        let (devices, can_release) = (&mut self.devices, seat.version() >= RELEASE_SINCE);
        match capability {
            Capability::Keyboard => {
                let gone = devices.keyboards.extract_if(.., |(own, _)| *own == seat);
                gone.filter(|_| can_release)
                    .for_each(|(_, keyboard)| keyboard.release());
                self.news.push(News::KeyReleased);
            }
            Capability::Pointer => devices.pointers.retain(|(own, _)| *own != seat),
            Capability::Touch => {
                let gone = devices
                    .touch_screens
                    .extract_if(.., |(own, _)| *own == seat);
                gone.filter(|_| can_release)
                    .for_each(|(_, touch)| touch.release());
            }
            _ => {}
        }
        self.news.push(News::DevicesChanged);
    }

    fn remove_seat(&mut self, connection: &Connection, handle: &QueueHandle<Self>, seat: WlSeat) {
        for capability in [Capability::Keyboard, Capability::Pointer, Capability::Touch] {
            self.remove_capability(connection, handle, seat.clone(), capability);
        }
    }
}

impl PointerHandler for State {
    fn pointer_frame(
        &mut self,
        connection: &Connection,
        _: &QueueHandle<Self>,
        pointer: &WlPointer,
        events: &[PointerEvent],
    ) {
        for event in events {
            let target = self.target_at(&event.surface, event.position);
            match event.kind {
                PointerEventKind::Enter { .. } => {
                    let mut pointers = self.devices.pointers.iter();
                    if let Some((_, ours)) = pointers.find(|(_, ours)| ours.pointer() == pointer) {
                        // Without a cursor theme, the compositor's last cursor stays.
                        let _ = ours.set_cursor(connection, CursorIcon::Default);
                    }
                }
                PointerEventKind::Motion { .. } => self.news.push(News::Pointed(target)),
                PointerEventKind::Press { button, time, .. } => self.press(
                    target.filter(|_| button == BTN_LEFT),
                    (time, event.position),
                    false,
                ),
                _ => {}
            }
        }
    }
}

/// A key acts as the finger comes down, so two thumbs can overlap.
impl TouchHandler for State {
    fn down(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlTouch,
        _: u32,
        time: u32,
        surface: WlSurface,
        _: i32,
        place: (f64, f64),
    ) {
        let target = self.target_at(&surface, place);
        self.press(target, (time, place), true);
        self.news.push(News::Pointed(target));
    }

    fn up(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, _: u32, _: u32, _: i32) {
        self.news.push(News::Pointed(None));
    }

    fn cancel(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch) {
        self.news.push(News::Pointed(None));
    }

    fn motion(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlTouch,
        _: u32,
        _: i32,
        _: (f64, f64),
    ) {
    }

    fn shape(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlTouch,
        _: i32,
        _: f64,
        _: f64,
    ) {
    }

    fn orientation(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, _: i32, _: f64) {}
}
