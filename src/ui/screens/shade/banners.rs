//! The banners of new notifications. They take no keys.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::notification::Notification;
use gtk::prelude::*;

use crate::controls::notification::{CardStyle, NotificationCard, arrange_cards};
use crate::look::Look;
use crate::surface::floating::Floating;
use crate::zoom::{self, Zoom};
use crate::{controls, link};

/// With the room for their shadows.
const WIDTH: f64 = 440.0;

pub struct Banners {
    pub floating: Rc<Floating>,
    look: &'static Look,
    column: gtk::Box,
    cards: RefCell<Vec<NotificationCard>>,
    /// That of the cards.
    width: Cell<i32>,
    /// The daemon has been told that the pointer is on them.
    is_held: Rc<Cell<bool>>,
}

impl Banners {
    pub fn new(floating: Rc<Floating>, look: &'static Look) -> Self {
        let column = controls::column(0);
        column.add_css_class("banners");
        column.set_can_focus(false);
        floating.window.set_child(Some(&Zoom::new(&column)));
        let is_held = Rc::<Cell<bool>>::default();
        let hold = {
            let is_held = is_held.clone();
            move |is_on| {
                if is_held.replace(is_on) != is_on {
                    link::send(&FromScreen::HoldBanners(is_on));
                }
            }
        };
        let pointer = gtk::EventControllerMotion::new();
        let let_go = hold.clone();
        pointer.connect_motion(move |pointer, _, _| {
            // A finger never leaves.
            let device = pointer.current_event_device();
            hold(device.is_some_and(|own| own.source() != gtk::gdk::InputSource::Touchscreen));
        });
        pointer.connect_leave(move |_| let_go(false));
        floating.window.add_controller(pointer);
        Self {
            floating,
            look,
            column,
            cards: RefCell::default(),
            width: Cell::new(0),
            is_held,
        }
    }

    /// Returns the size that their window needs, or `None` if there are none. `room` is the
    /// monitor's, and `top` is a margin to keep.
    pub fn draw(&self, banners: &[Notification], room: (i32, i32), top: i32) -> Option<(i32, i32)> {
        let wanted = (WIDTH * self.look.appearance().text_scale) as i32;
        let style = CardStyle {
            look: self.look,
            width: wanted.min(zoom::unzoomed(room.0)),
            is_banner: true,
            picked: Rc::new(|| ()),
        };
        let cards = &mut *self.cards.borrow_mut();
        if self.width.replace(style.width) != style.width {
            arrange_cards(cards, &[], (&self.column, None), &style);
        }
        let banners: Vec<_> = banners.iter().collect();
        arrange_cards(cards, &banners, (&self.column, None), &style);
        if cards.is_empty() {
            self.is_held.set(false);
            return None;
        }
        controls::set_class(&self.column, "solid", !self.floating.can_be_clear());
        self.column.set_margin_top(if self.floating.can_be_clear() {
            zoom::unzoomed(top)
        } else {
            0
        });
        let height = self.column.measure(gtk::Orientation::Vertical, -1).1;
        Some((zoom::zoomed(style.width), zoom::zoomed(height).min(room.1)))
    }
}
