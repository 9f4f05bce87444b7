//! Brings a keyboard to a text field, for a user who has none.
//!
//! An on-screen keyboard comes up for any field that has the focus, and the search field has that
//! at rest. So where there is a touch screen, our fields keep quiet towards the input method until
//! they are tapped.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::api::link::FromScreen;
use doorsill::platform::event_loop::Job;
use gtk::gdk::{Key, ModifierType};
use gtk::prelude::*;

use super::Host;
use super::input::{Device, Press};
use crate::controls::key_grid::{Exit, KeyGrid};
use crate::{controls, link};

/// GTK's own input method, which handles dead keys and tells the compositor nothing.
const QUIET: &str = "gtk-im-context-simple";
/// A keyboard that has not made room for itself by now is not coming.
const KEYBOARD_LIMIT: Duration = Duration::from_millis(600);

#[derive(Default)]
pub struct Typing {
    fields: RefCell<Vec<glib::WeakRef<gtk::Text>>>,
    keeps_quiet: Cell<bool>,
    /// The field that was tapped, and the window's height before that.
    tapped: RefCell<Option<(gtk::Text, i32)>>,
    waiting: Cell<Option<Job>>,
    key_grid: RefCell<Option<Rc<KeyGrid>>>,
    is_refocusing: Cell<bool>,
}

/// Someone who has set one up types through it from the first key.
fn has_own_input_method() -> bool {
    let is_set = |name| {
        std::env::var(name)
            .is_ok_and(|value| !["", "@im=none", "wayland"].contains(&value.as_str()))
    };
    is_set("XMODIFIERS") || is_set("GTK_IM_MODULE")
}

/// The place between two letters that is nearest to `x`, which counts from the field's left edge.
fn position_at(field: &gtk::Text, x: f64) -> i32 {
    let distance = |&position: &u16| {
        let (cursor, _) = field.compute_cursor_extents(position.into());
        (f64::from(cursor.x()) - x).abs() as u32
    };
    let nearest = (0..=field.text_length()).rev().min_by_key(distance);
    nearest.map_or(-1, i32::from)
}

impl Host {
    /// A field for one line of a form, which shows its `name` while it is empty.
    pub fn new_field(self: &Rc<Self>, name: &str) -> gtk::Entry {
        let field = gtk::Entry::builder()
            .placeholder_text(name)
            .css_classes(["plain"])
            .truncate_multiline(true)
            .build();
        controls::set_name(&field, name);
        controls::keep_plain(&field);
        self.add_field(&field, &field.delegate().and_downcast().unwrap_or_default());
        field
    }

    /// A tap anywhere on `area` is one on the field.
    pub fn add_field(self: &Rc<Self>, area: &impl IsA<gtk::Widget>, field: &gtk::Text) {
        let mut fields = self.typing.fields.borrow_mut();
        fields.retain(|field| field.upgrade().is_some());
        fields.push(field.downgrade());
        field.set_im_module(self.typing.keeps_quiet.get().then_some(QUIET));

        let tap = gtk::GestureClick::builder()
            .touch_only(true)
            .propagation_phase(gtk::PropagationPhase::Capture)
            .build();
        let tapped = field.downgrade();
        let start_typing = self.weakly(|host| _ = host.start_typing());
        tap.connect_pressed(move |tap, _, x, y| {
            let target = tap
                .widget()
                .and_then(|area| area.pick(x, y, gtk::PickFlags::DEFAULT));
            // GTK would show a handle in a pop-up, and with one open a layer surface is not resized
            // for the keyboard.
            let button = target.and_then(|target| target.ancestor(gtk::Button::static_type()));
            if button.is_none() {
                tap.set_state(gtk::EventSequenceState::Claimed);
            }
            let Some((area, field)) = tap.widget().zip(tapped.upgrade()) else {
                return;
            };
            // Taking the focus may scroll the text.
            let place = area.translate_coordinates(&field, x, y);
            let place = place.filter(|_| button.is_none());
            let position = place.map_or(-1, |(x, _)| position_at(&field, x));
            if field.is_focus() || field.grab_focus() {
                field.set_position(position);
                start_typing();
            }
        });
        area.add_controller(tap);
        let focus = gtk::EventControllerFocus::new();
        let left = self.weakly(|host| {
            if !host.typing.is_refocusing.get() {
                // Not in the middle of GTK's change of focus, or of a tap that has yet to land.
                glib::idle_add_local_once(host.weakly(|host| {
                    if !host.focus().is_some_and(|widget| widget.is::<gtk::Text>()) {
                        host.stop_typing();
                    }
                }));
            }
        });
        focus.connect_leave(move |_| left());
        field.add_controller(focus);
    }

    pub(super) fn follow_touch_screen(&self, has_touch: bool) {
        let keeps_quiet = has_touch && !has_own_input_method();
        if self.typing.keeps_quiet.replace(keeps_quiet) != keeps_quiet {
            // GTK first speaks to the compositor on a focus, and sway tells only those it knows of
            // who has the keyboard.
            let early = gtk::IMMulticontext::new();
            early.set_client_widget(Some(self.window()));
            early.focus_out();
            early.set_client_widget(gtk::Widget::NONE);
            let fields = self.typing.fields.borrow().clone();
            for field in fields.iter().filter_map(glib::WeakRef::upgrade) {
                self.set_quiet(&field, keeps_quiet);
            }
        }
    }

    /// An input method hears of a field only as the focus comes and goes.
    fn set_quiet(&self, field: &gtk::Text, is_quiet: bool) {
        let had_focus = field.is_focus();
        self.typing.is_refocusing.set(true);
        if had_focus {
            GtkWindowExt::set_focus(self.window(), gtk::Widget::NONE);
        }
        field.set_im_module(is_quiet.then_some(QUIET));
        if had_focus {
            field.grab_focus_without_selecting();
        }
        self.typing.is_refocusing.set(false);
    }

    /// Brings the keyboard that suits the device in hand to the focused field. False if there is no
    /// such field.
    pub fn start_typing(self: &Rc<Self>) -> bool {
        let field = self.focus().and_downcast::<gtk::Text>();
        let Some(field) = field.filter(EditableExt::is_editable) else {
            return false;
        };
        match self.input.device.get() {
            Device::Remote | Device::Pad(_) => self.open_key_grid(&field),
            device => match self.key_grid() {
                // The keys go with the focus to another field.
                Some(keys) if !keys.types_into(&field) => self.open_key_grid(&field),
                None if device == Device::Finger => self.ask_for_keyboard(field),
                _ => {}
            },
        }
        true
    }

    fn ask_for_keyboard(self: &Rc<Self>, field: gtk::Text) {
        let height = self.window().height();
        if self.has_made_room() {
            return;
        }
        self.typing.tapped.replace(Some((field.clone(), height)));
        self.set_quiet(&field, false);
        link::send(&FromScreen::Typing(true));
        // In a window on a desktop, the desktop's keyboard comes without making room.
        if !self.setup.is_windowed {
            let give_up = self.weakly(move |host| {
                if !host.has_made_room() {
                    host.open_key_grid(&field);
                }
            });
            self.typing
                .waiting
                .set(Some(Job::after(KEYBOARD_LIMIT, give_up)));
        }
    }

    fn has_made_room(&self) -> bool {
        let height = self
            .window()
            .surface()
            .map_or(0, |surface| surface.height());
        self.typing
            .tapped
            .borrow()
            .as_ref()
            .is_some_and(|(_, before)| height < *before)
    }

    /// Ours gives way to a keyboard that comes late.
    pub(super) fn follow_height(self: &Rc<Self>) {
        if self.has_made_room() {
            self.close_key_grid();
        }
    }

    pub fn stop_typing(self: &Rc<Self>) {
        self.typing.waiting.take();
        self.close_key_grid();
        if let Some((field, _)) = self.typing.tapped.take() {
            self.set_quiet(&field, self.typing.keeps_quiet.get());
            link::send(&FromScreen::Typing(false));
        }
    }

    pub(super) fn key_grid(&self) -> Option<Rc<KeyGrid>> {
        self.typing.key_grid.borrow().clone()
    }

    fn open_key_grid(self: &Rc<Self>, field: &gtk::Text) {
        self.close_key_grid();
        // A finger has placed the cursor already.
        if field.selection_bounds().is_none() && self.input.device.get() != Device::Finger {
            field.set_position(-1);
        }
        let metrics = self.metrics();
        let is_in_form = field.input_purpose() == gtk::InputPurpose::Password
            || field
                .parent()
                .is_some_and(|entry| entry.has_css_class("plain"));
        let (own, weak) = (field.clone(), Rc::downgrade(self));
        let grid = KeyGrid::new(field, (metrics.width, metrics.height), move |exit| {
            let Some(host) = weak.upgrade() else { return };
            host.stop_typing();
            let onward = Press {
                key: Key::Down,
                modifiers: ModifierType::empty(),
                controller: None,
            };
            match exit {
                Exit::Done if is_in_form => own.emit_by_name::<()>("activate", &[]),
                Exit::Done | Exit::Up if host.input.device.get() != Device::Finger => {
                    _ = host.offer(&onward)
                }
                _ => {}
            }
        });
        self.stack.append(&grid.widget);
        self.typing.key_grid.replace(Some(grid));
        self.fit_soon();
    }

    pub(super) fn close_key_grid(self: &Rc<Self>) {
        if let Some(grid) = self.typing.key_grid.take() {
            self.stack.remove(&grid.widget);
            self.fit_soon();
        }
    }

    fn fit_soon(self: &Rc<Self>) {
        let fit = self.weakly(|host| host.fit(host.room.get()));
        glib::idle_add_local_full(glib::Priority::HIGH, move || {
            fit();
            glib::ControlFlow::Break
        });
    }
}
