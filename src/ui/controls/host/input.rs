//! What every screen does with keys, a remote and a gamepad, and which device the user has in hand.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::input::{Control, PadBrand};
use glib::Propagation;
use gtk::gdk::{EventType, Key, ModifierType};
use gtk::prelude::*;

use super::Host;
use super::hints::{self, Purpose};
use crate::controls::set_class;
use crate::{controls, link, remote};

/// A key, with a remote's and a gamepad's made plain.
pub struct Press<'a> {
    pub key: Key,
    pub modifiers: ModifierType,
    /// `None` for a gamepad, whose buttons have no release and cannot be passed on to a widget.
    pub controller: Option<&'a gtk::EventControllerKey>,
}

/// A screen's own handling of a press. True if it took it.
type Handler = Box<dyn Fn(&Press<'_>) -> bool>;

#[derive(Clone, Copy, Default, Eq, PartialEq)]
pub enum Device {
    /// Or none yet.
    #[default]
    Pointer,
    Keyboard,
    Remote,
    Pad(PadBrand),
    Finger,
}

#[derive(Default)]
pub struct Input {
    pub device: Cell<Device>,
    handler: RefCell<Option<Handler>>,
    enter_is_down: Cell<bool>,
    /// A key with a letter has been pressed, so there is a keyboard.
    has_typed: Cell<bool>,
    hinted: Cell<Option<(PadBrand, Purpose)>>,
    /// Whether apps are in front, rather than a menu or a dialog.
    shows_apps: RefCell<Option<Box<dyn Fn() -> bool>>>,
}

impl Host {
    pub fn connect_press(&self, handler: impl Fn(&Press<'_>) -> bool + 'static) {
        self.input.handler.replace(Some(Box::new(handler)));
    }

    pub fn connect_shows_apps(&self, question: impl Fn() -> bool + 'static) {
        self.input.shows_apps.replace(Some(Box::new(question)));
    }

    pub(super) fn listen_to_input(self: &Rc<Self>) {
        self.keys
            .set_propagation_phase(gtk::PropagationPhase::Capture);
        let weak = Rc::downgrade(self);
        self.keys
            .connect_key_pressed(move |keys, key, code, modifiers| {
                let host = weak.upgrade();
                host.is_some_and(|host| host.key_pressed(keys, key, code, modifiers))
                    .into()
            });
        let release_enter = self.weakly(|host| host.input.enter_is_down.set(false));
        let on_release = release_enter.clone();
        self.keys.connect_key_released(move |_, key, _, _| {
            if remote::plain(key) == Key::Return {
                on_release();
            }
            // It arrives only where the compositor has no binding for it.
            if key == Key::PowerOff {
                link::send(&FromScreen::PowerKey);
            }
        });
        self.window().add_controller(self.keys.clone());
        // The release may go to the app that Enter has just started.
        self.window()
            .connect_is_active_notify(move |_| release_enter());

        let presses = gtk::EventControllerLegacy::builder()
            .propagation_phase(gtk::PropagationPhase::Capture)
            .build();
        let weak = Rc::downgrade(self);
        presses.connect_event(move |_, event| {
            let Some(host) = weak.upgrade() else {
                return Propagation::Proceed;
            };
            match event.event_type() {
                // A release passes, so that nothing stays pressed. The daemon refuses whatever it
                // may ask for.
                EventType::KeyPress
                | EventType::ButtonPress
                | EventType::MotionNotify
                | EventType::Scroll
                | EventType::TouchBegin
                | EventType::TouchUpdate
                | EventType::TouchpadSwipe
                | EventType::TouchpadPinch
                    if host.is_locked.get() =>
                {
                    return Propagation::Stop;
                }
                EventType::ButtonPress => host.take_up(Device::Pointer),
                EventType::TouchBegin => host.take_up(Device::Finger),
                EventType::TouchEnd | EventType::TouchCancel => {
                    glib::idle_add_local_once(move || host.wipe_fingerprints());
                }
                _ => {}
            }
            Propagation::Proceed
        });
        self.window().add_controller(presses);
    }

    /// GTK leaves what a finger has touched looking hovered, or after a swipe pressed.
    fn wipe_fingerprints(&self) {
        let marks = gtk::StateFlags::PRELIGHT | gtk::StateFlags::ACTIVE;
        for widget in controls::descendants(self.window()) {
            if widget.state_flags().intersects(marks) {
                widget.unset_state_flags(marks);
            }
        }
    }

    /// GTK hides the focus a few seconds after the last key, which loses someone with a remote. So
    /// a class shows it.
    fn take_up(&self, device: Device) {
        self.input.device.set(device);
        let shows_focus = !matches!(device, Device::Pointer | Device::Finger);
        set_class(self.window(), "keyboard", shows_focus);
        self.draw_hints();
    }

    /// For a key that went to the compositor, and that the daemon has told us of.
    pub fn show_focus(&self) {
        if matches!(self.input.device.get(), Device::Pointer | Device::Finger) {
            self.take_up(Device::Keyboard);
        }
    }

    pub fn draw_hints(&self) {
        let purpose = if self.key_grid().is_some() {
            Purpose::Typing
        } else if self
            .input
            .shows_apps
            .borrow()
            .as_ref()
            .is_some_and(|question| question())
        {
            Purpose::Apps
        } else {
            Purpose::Choosing
        };
        let wanted = match self.input.device.get() {
            Device::Pad(make) if self.shows_hints.get() && !self.metrics().is_narrow() => {
                Some((make, purpose))
            }
            _ => None,
        };
        if self.input.hinted.replace(wanted) != wanted {
            self.hints.set_visible(wanted.is_some());
            if let Some((make, purpose)) = wanted {
                hints::fill(&self.hints, make, purpose);
            }
        }
    }

    fn key_pressed(
        self: &Rc<Self>,
        controller: &gtk::EventControllerKey,
        pressed: Key,
        keycode: u32,
        modifiers: ModifierType,
    ) -> bool {
        let input = &self.input;
        let key = remote::plain(pressed);
        // A held Enter must not go on to press whatever it has opened.
        if input.enter_is_down.replace(key == Key::Return) && key == Key::Return {
            return true;
        }
        if key.to_unicode().is_some_and(|letter| !letter.is_control()) {
            input.has_typed.set(true);
            input.device.set(Device::Keyboard);
            self.close_key_grid();
        } else {
            // Many remotes send a plain Enter.
            let is_on_sofa = self.metrics().television && !input.has_typed.get();
            let is_remote = remote::is_ok(pressed, keycode) || is_on_sofa;
            self.take_up(if is_remote {
                Device::Remote
            } else {
                Device::Keyboard
            });
        }
        if key == Key::HomePage {
            link::send(&FromScreen::HomeKey);
            return true;
        }
        self.press(&Press {
            key,
            modifiers,
            controller: Some(controller),
        })
    }

    /// For a gamepad's button, once the owner knows that this window is the one in use.
    pub fn follow_pad(self: &Rc<Self>, control: Control, make: PadBrand) {
        if self.is_locked.get() {
            return;
        }
        self.take_up(Device::Pad(make));
        let press = Press {
            key: remote::key_for(control),
            modifiers: ModifierType::empty(),
            controller: None,
        };
        if !self.press(&press)
            && let Some(direction) = remote::direction_of(control)
        {
            self.window()
                .emit_by_name::<()>("move-focus", &[&direction]);
        }
        self.draw_hints();
    }

    fn press(self: &Rc<Self>, press: &Press<'_>) -> bool {
        let control = remote::control_for(press.key);
        if let Some((grid, control)) = self.key_grid().zip(control) {
            grid.control(control);
            return true;
        }
        let has_no_letters = matches!(self.input.device.get(), Device::Remote | Device::Pad(_));
        if press.key == Key::Return && has_no_letters && self.start_typing() {
            return true;
        }
        if self.offer(press) || control.is_some_and(|control| self.steer_slider(control)) {
            return true;
        }
        match (press.key, self.focus().and_downcast::<gtk::Button>()) {
            (Key::Escape, _) => self.sheets.close(),
            (Key::q | Key::w, _)
                if press.modifiers.contains(ModifierType::CONTROL_MASK) && self.is_editable() =>
            {
                self.window().close();
                true
            }
            (Key::Return, Some(button)) => {
                button.emit_clicked();
                true
            }
            // The arrows do not get from a slider to the button beside it.
            (Key::Return, None) => {
                let beside = self
                    .focus()
                    .and_downcast::<gtk::Scale>()
                    .and_then(|slider| slider.prev_sibling());
                beside
                    .and_downcast::<gtk::Button>()
                    .map(|button| button.emit_clicked())
                    .is_some()
            }
            (Key::Page_Up, _) => self.scroll(-1.0),
            (Key::Page_Down, _) => self.scroll(1.0),
            _ => false,
        }
    }

    /// GTK's slider takes all four arrows, so that a remote could never leave it.
    fn steer_slider(&self, control: Control) -> bool {
        let Some((slider, direction)) = self
            .focus()
            .and_downcast::<gtk::Scale>()
            .zip(remote::direction_of(control))
        else {
            return false;
        };
        match control {
            Control::Left => {
                slider.emit_by_name::<()>("move-slider", &[&gtk::ScrollType::StepLeft])
            }
            Control::Right => {
                slider.emit_by_name::<()>("move-slider", &[&gtk::ScrollType::StepRight])
            }
            _ => self
                .window()
                .emit_by_name::<()>("move-focus", &[&direction]),
        }
        true
    }

    /// To the screen's own handler.
    pub(super) fn offer(&self, press: &Press<'_>) -> bool {
        self.input
            .handler
            .borrow()
            .as_ref()
            .is_some_and(|handler| handler(press))
    }

    /// For long text with nothing in it to take the focus.
    fn scroll(&self, pages: f64) -> bool {
        let front = self.sheets.top().unwrap_or_else(|| self.content.clone());
        let mut inside = controls::descendants(&front).into_iter();
        let Some(scroller) =
            inside.find_map(|widget| widget.downcast::<gtk::ScrolledWindow>().ok())
        else {
            return false;
        };
        let range = scroller.vadjustment();
        range.set_value(range.value() + pages * range.page_increment());
        true
    }
}
