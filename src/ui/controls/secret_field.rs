//! A field for the account's password or the passcode.
//!
//! GTK offers the text of its own password field to the accessibility bus. So here GTK is given
//! only dots, and the characters are kept aside.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::model::lock::Secret;
use gtk::prelude::*;
use zeroize::{Zeroize, Zeroizing};

use super::accessible::set_name;

/// It marks the field's text, whose keys on the screen must not be announced either.
pub const SECRET_CLASS: &str = "secret";

#[derive(Clone)]
pub struct SecretField {
    pub widget: gtk::PasswordEntry,
    /// The part of it that takes the keys.
    pub editor: gtk::Text,
    /// It never grows beyond its first capacity, so it leaves no copy behind.
    characters: Rc<RefCell<Zeroizing<Vec<char>>>>,
}

impl SecretField {
    pub fn new(name: &str) -> Self {
        let widget = gtk::PasswordEntry::builder()
            .placeholder_text(name)
            .width_chars(24)
            .build();
        set_name(&widget, name);
        let text: gtk::Text = widget.delegate().and_downcast().unwrap_or_default();
        text.set_truncate_multiline(true);
        text.add_css_class(SECRET_CLASS);
        let characters = Rc::new(RefCell::new(Zeroizing::new(Vec::with_capacity(
            Secret::CAPACITY,
        ))));

        let (kept, is_masking) = (characters.clone(), Cell::new(false));
        text.connect_insert_text(move |text, new, position| {
            if is_masking.replace(true) {
                return;
            }
            text.stop_signal_emission_by_name("insert-text");
            let count = insert(&mut kept.borrow_mut(), *position, new);
            text.insert_text(&"•".repeat(count), position);
            is_masking.set(false);
        });
        let kept = characters.clone();
        let forget = move |_: gtk::EntryBuffer, start: u32, count: u32| {
            let kept = &mut **kept.borrow_mut();
            let end = (start as usize + count as usize).min(kept.len());
            kept.drain((start as usize).min(end)..end);
            kept.spare_capacity_mut().zeroize();
        };
        let forget = glib::closure_local!(move |buffer, start, count| forget(buffer, start, count));
        text.buffer().connect_closure("deleted-text", false, forget);
        Self {
            widget,
            editor: text,
            characters,
        }
    }

    pub fn text(&self) -> Zeroizing<String> {
        let mut text = Zeroizing::new(String::with_capacity(4 * Secret::CAPACITY));
        text.extend(self.characters.borrow().iter());
        text
    }

    pub fn clear(&self) {
        self.widget.set_text("");
    }
}

/// Returns how many characters there was room for.
fn insert(characters: &mut Vec<char>, position: i32, new: &str) -> usize {
    let length = characters.len();
    let place = usize::try_from(position).map_or(length, |place| place.min(length));
    characters.extend(
        new.chars()
            .filter(|one| !one.is_control())
            .take(Secret::CAPACITY - length),
    );
    let count = characters.len() - length;
    characters[place..].rotate_right(count);
    count
}
