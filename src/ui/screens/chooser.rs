//! Asks which of several homes to use.

use std::cell::RefCell;

use doorsill::api::link::{FromScreen, Offer, ToScreen};
use doorsill::tr;
use gtk::prelude::*;

use super::View;
use crate::controls::{centred, pill};
use crate::images::icons::Icon;
use crate::pane::Pane;
use crate::{controls, link};

pub struct Chooser {
    list: gtk::Box,
    offered: RefCell<Vec<Offer>>,
    picked: RefCell<Option<String>>,
}

/// A home's icon, name and description, as one of a group of toggles in `list`.
pub fn add_home_row(list: &gtk::Box, home: &Offer, icon_size: i32) -> gtk::ToggleButton {
    let content = controls::row(14);
    let words = controls::column(1);
    words.set_valign(gtk::Align::Center);
    words.set_hexpand(true);
    words.append(&controls::line(&home.app.name, &["heading"], 34));
    let about = if home.sandboxed {
        tr!("From a sandboxed app. As your home, it can start any other app.")
    } else {
        home.app.comment.clone()
    };
    if !about.is_empty() {
        words.append(&controls::text(&about, &["caption", "dim"], 42));
    }
    content.append(&controls::icon(Icon::of(&home.app), icon_size));
    content.append(&words);
    let row = gtk::ToggleButton::builder()
        .child(&content)
        .css_classes(["row"])
        .build();
    row.set_group(list.first_child().and_downcast_ref::<gtk::ToggleButton>());
    controls::set_name(&row, &home.app.name);
    list.append(&row);
    row
}

impl Chooser {
    pub fn new(pane: &'static Pane) -> &'static Self {
        let chooser: &'static Self = Box::leak(Box::new(Self {
            list: controls::column(4),
            offered: RefCell::default(),
            picked: RefCell::default(),
        }));
        let title = tr!("Choose your home screen");
        let card = controls::card(&title, 10);
        card.set_vexpand(true);
        card.set_hexpand(false);
        card.append(&centred(&title, &["title"], 30));
        card.append(&centred(
            &tr!("You can change this later in Doorsill’s settings."),
            &["dim"],
            48,
        ));
        card.append(&controls::scrolling(&chooser.list));
        let once = pill(&tr!("Just once"), &[], || chooser.choose(false));
        let always = pill(&tr!("Always"), &["primary"], || chooser.choose(true));
        card.append(&controls::button_row(&[&once, &always]));
        pane.content.append(&card);
        pane.window().add_css_class("keyboard");
        // The arrows pick as they move, so Enter must jump past the homes below.
        pane.connect_press(move |press| {
            press.key == gtk::gdk::Key::Return
                && pane
                    .focus()
                    .is_some_and(|focus| focus.is::<gtk::ToggleButton>())
                && once.grab_focus()
        });
        chooser
    }

    fn choose(&self, always: bool) {
        if let Some(id) = self.picked.borrow().clone() {
            link::send(&FromScreen::Choose { id, always });
        }
    }
}

impl View for Chooser {
    fn receive(&'static self, message: ToScreen) {
        let ToScreen::HomeStatus(home_status) = message else {
            return;
        };
        let mut offered = home_status.offered;
        // Someone who just presses Enter must not hand the session to a sandboxed app.
        offered.sort_by_key(|home| home.sandboxed);
        if self.offered.replace(offered.clone()) == offered {
            return;
        }
        let before = self
            .picked
            .take()
            .filter(|id| offered.iter().any(|home| home.app.id == *id));
        controls::clear(&self.list);
        for (index, home) in offered.into_iter().enumerate() {
            let row = add_home_row(&self.list, &home, 52);
            let is_picked = before.as_ref().map_or(index == 0, |id| *id == home.app.id);
            row.connect_toggled(move |row| {
                if row.is_active() {
                    self.picked.replace(Some(home.app.id.clone()));
                }
            });
            row.connect_has_focus_notify(|row| row.set_active(row.is_active() || row.has_focus()));
            if is_picked {
                row.set_active(true);
                row.grab_focus();
            }
        }
    }
}
