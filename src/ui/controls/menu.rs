//! A list of commands on a sheet.

use std::rc::Rc;

use gtk::prelude::*;

use crate::controls::{self, Glyph, Place, Sheets};

pub struct Menu {
    sheets: Rc<Sheets>,
    card: gtk::Box,
    items: gtk::Box,
}

impl Menu {
    pub fn new(sheets: &Rc<Sheets>, title: &str) -> Self {
        let card = controls::panel(gtk::AccessibleRole::Menu, title, 0);
        let items = controls::column(0);
        card.add_css_class("menu");
        card.set_size_request(210, -1);
        card.append(&controls::line(title, &["heading", "dim"], 28));
        card.append(&controls::scrolling(&items));
        Self {
            sheets: sheets.clone(),
            card,
            items,
        }
    }

    /// A few words beneath the title.
    pub fn set_note(&self, note: &str) {
        let label = controls::line(note, &["note", "dim"], 28);
        let title = self.card.first_child();
        self.card.insert_child_after(&label, title.as_ref());
        controls::set_description(&self.card, note);
    }

    pub fn add(&self, title: &str, action: impl Fn() + 'static) {
        self.add_with(None, title, action);
    }

    pub fn add_with(&self, glyph: Option<Glyph>, title: &str, action: impl Fn() + 'static) {
        let close = self.sheets.closer();
        self.items.append(&item(glyph, title, move || {
            close();
            action();
        }));
    }

    /// One of several values. The current one is marked, and has the focus at first.
    pub fn add_choice(
        &self,
        title: &str,
        (is_current, is_enabled): (bool, bool),
        action: impl Fn() + 'static,
    ) {
        self.add(title, action);
        if let Some(item) = self.items.last_child() {
            item.set_sensitive(is_enabled);
            controls::set_class(&item, "current", is_current);
        }
    }

    /// Starts a new group, unless the present one is empty.
    pub fn divide(&self) {
        if self
            .items
            .last_child()
            .is_some_and(|last| last.is::<gtk::Button>())
        {
            self.items
                .append(&gtk::Separator::new(gtk::Orientation::Horizontal));
        }
    }

    pub fn open(self, place: Place) {
        if let Some(trailing) = self.items.last_child().and_downcast::<gtk::Separator>() {
            self.items.remove(&trailing);
        }
        self.sheets.open(&self.card, place);
        let mut items = controls::children(&self.items).into_iter();
        items.any(|item| item.has_css_class("current") && item.grab_focus());
    }
}

pub fn item(glyph: Option<Glyph>, title: &str, action: impl Fn() + 'static) -> gtk::Button {
    let content = controls::row(12);
    if let Some(glyph) = glyph {
        content.append(&glyph.widget(18));
    }
    content.append(&controls::line(title, &[], 32));
    let item = gtk::Button::builder()
        .child(&content)
        .css_classes(["row"])
        .accessible_role(gtk::AccessibleRole::MenuItem)
        .build();
    controls::set_name(&item, title);
    item.connect_clicked(move |_| action());
    item
}
