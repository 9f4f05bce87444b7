//! A small keyboard on the screen, for a gamepad, a remote, or a finger where no other keyboard
//! comes. It has a cursor of its own, so that the field keeps the focus.

use std::cell::RefCell;
use std::rc::Rc;

use doorsill::model::input::{Control, KeyCap, KeyLayout};
use doorsill::tr;
use gtk::prelude::*;

use super::secret_field::SECRET_CLASS;
use crate::controls::{self, Glyph, set_class};

const KEY_HEIGHT: i32 = 40;
const LOW_KEY_HEIGHT: i32 = 28;
const SPACING: i32 = 5;
const WIDEST: i32 = 620;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Exit {
    /// On to what the text has found, or is for.
    Done,
    /// Off the top row.
    Up,
    Back,
}

pub struct KeyGrid {
    pub widget: gtk::Box,
    layout: RefCell<KeyLayout>,
    field: gtk::Text,
    key_height: i32,
    leave: Box<dyn Fn(Exit)>,
}

impl KeyGrid {
    pub fn new(
        field: &gtk::Text,
        (width, height): (i32, i32),
        leave: impl Fn(Exit) + 'static,
    ) -> Rc<Self> {
        let widget = controls::panel(
            gtk::AccessibleRole::Group,
            &tr!("On-screen keyboard"),
            SPACING,
        );
        widget.add_css_class("keys");
        widget.set_margin_top(0);
        widget.set_width_request(WIDEST.min(width - 16));
        widget.set_can_focus(false);
        // Translators give the rows of their own keyboard, with a space between them.
        let letters = tr!("qwertyuiop asdfghjkl zxcvbnm");
        let grid = Rc::new(Self {
            widget,
            layout: KeyLayout::new(&letters).into(),
            field: field.clone(),
            key_height: if height < 600 {
                LOW_KEY_HEIGHT
            } else {
                KEY_HEIGHT
            },
            leave: Box::new(leave),
        });
        grid.draw();
        grid
    }

    pub fn types_into(&self, field: &gtk::Text) -> bool {
        self.field == *field
    }

    pub fn control(self: &Rc<Self>, control: Control) {
        match control {
            Control::Open => self.press(),
            Control::Back => (self.leave)(Exit::Back),
            Control::Menu => self.erase(),
            Control::PageBack => self.field.set_position((self.field.position() - 1).max(0)),
            Control::PageOn => self.field.set_position(self.field.position() + 1),
            _ if self.layout.borrow_mut().step(control) => self.draw_cursor(),
            _ => (self.leave)(Exit::Up),
        }
    }

    fn press(self: &Rc<Self>) {
        let before = self.layout.borrow().rows();
        let cap = self.layout.borrow_mut().press();
        match cap {
            KeyCap::Text(text) => self.insert(&text),
            KeyCap::Space => self.insert(" "),
            KeyCap::Erase => self.erase(),
            KeyCap::Done => (self.leave)(Exit::Done),
            KeyCap::Shift | KeyCap::NextPage(_) => {}
        }
        if before == self.layout.borrow().rows() {
            self.draw_cursor();
        } else {
            self.draw();
        }
    }

    fn insert(&self, text: &str) {
        self.field.delete_selection();
        let mut position = self.field.position();
        self.field.insert_text(text, &mut position);
        self.field.set_position(position);
    }

    fn erase(&self) {
        self.field.emit_by_name::<()>("backspace", &[]);
    }

    fn draw(self: &Rc<Self>) {
        controls::clear(&self.widget);
        let rows = self.layout.borrow().rows();
        for (row, caps) in rows.iter().enumerate() {
            let line = gtk::Box::builder()
                .spacing(SPACING)
                .homogeneous(true)
                .build();
            // A keyboard looks the same whichever way its script runs.
            line.set_direction(gtk::TextDirection::Ltr);
            for (place, cap) in caps.iter().enumerate() {
                let key = button_for(cap);
                key.set_height_request(self.key_height);
                let grid = Rc::downgrade(self);
                key.connect_clicked(move |_| {
                    if let Some(grid) = grid.upgrade() {
                        grid.layout.borrow_mut().cursor = (row, place);
                        grid.press();
                    }
                });
                line.append(&key);
            }
            self.widget.append(&line);
        }
        self.draw_cursor();
    }

    fn draw_cursor(&self) {
        let cursor = self.layout.borrow().cursor;
        let is_secret = self.field.has_css_class(SECRET_CLASS);
        for (row, line) in controls::children(&self.widget).iter().enumerate() {
            for (place, key) in controls::children(line).iter().enumerate() {
                set_class(key, "cursor", (row, place) == cursor);
                controls::set_pressed(key, (row, place) == cursor && !is_secret);
            }
        }
    }
}

fn button_for(cap: &KeyCap) -> gtk::Button {
    let word = |text: &str| controls::centred(text, &[], 10).upcast::<gtk::Widget>();
    let (name, face) = match cap {
        KeyCap::Text(text) => (text.clone(), word(text)),
        KeyCap::NextPage(sample) => (tr!("Other characters"), word(sample)),
        KeyCap::Shift => (tr!("Capitals"), Glyph::Shift.widget(18).upcast()),
        KeyCap::Space => (tr!("Space"), Glyph::Space.widget(18).upcast()),
        KeyCap::Erase => (tr!("Erase"), Glyph::Erase.widget(18).upcast()),
        KeyCap::Done => (tr!("Done"), word(&tr!("Done"))),
    };
    let key = gtk::Button::builder()
        .child(&face)
        .css_classes(["key"])
        .focus_on_click(false)
        .build();
    set_class(&key, "command", !matches!(cap, KeyCap::Text(_)));
    controls::set_name(&key, &name);
    key
}
