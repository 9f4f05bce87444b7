//! The card around the pages. A wide screen has the list of pages beside the one that shows, and on
//! a narrow screen a page is a sheet above the list.

use std::cell::RefCell;

use doorsill::model::settings::Page;
use doorsill::tr;
use gtk::prelude::*;

use super::Settings;
use super::view::PageView;
use crate::controls::{self, Glyph, Place, Sheets};
use crate::pane::Pane;

/// These grow with the text.
const LARGEST: (i32, i32) = (900, 680);
const LEAST_WIDE: i32 = 700;
const LIST_WIDTH: i32 = 228;
/// What a card leaves free around itself, on both sides together.
const MARGINS: i32 = 16;

pub struct Frame {
    pub card: gtk::Box,
    pub is_wide: bool,
    buttons: Vec<(Page, gtk::Button)>,
    /// What holds the page: a part of the card, or a sheet.
    holder: RefCell<gtk::Box>,
}

fn glyph_of(page: Page) -> Glyph {
    match page {
        Page::Home => Glyph::Home,
        Page::Displays => Glyph::Monitor,
        Page::Sound => Glyph::Speaker(2),
        Page::Network => Glyph::Wifi(4),
        Page::Bluetooth => Glyph::Bluetooth,
        Page::Keyboard => Glyph::Keyboard,
        Page::Power => Glyph::Lock,
        Page::Notifications => Glyph::Bell,
        Page::About => Glyph::About,
    }
}

fn scaled(size: i32, pane: &Pane) -> i32 {
    (f64::from(size) * pane.look.appearance().text_scale) as i32
}

fn has_room_for_list(pane: &Pane) -> bool {
    pane.metrics().width >= scaled(LEAST_WIDE, pane)
}

fn new_card(name: &str) -> gtk::Box {
    let card = controls::card(name, 6);
    card.add_css_class("settings");
    card.add_css_class(Sheets::STAYS_IN_VIEW);
    card.set_hexpand(false);
    card
}

/// It takes the room that it is given, and asks for none.
fn scrolling(content: &impl IsA<gtk::Widget>) -> gtk::ScrolledWindow {
    let scroller = controls::scrolling(content);
    scroller.set_propagate_natural_width(false);
    scroller.set_propagate_natural_height(false);
    scroller.set_vexpand(true);
    scroller
}

fn close_button(settings: &'static Settings) -> gtk::Button {
    controls::round(Glyph::Close, &tr!("Close"), || {
        if settings.pane.surface.is_settings() {
            // Not at once, so that a screen reader still gets its answer.
            glib::idle_add_local_once(|| std::process::exit(0));
            return;
        }
        let card = settings
            .frame
            .borrow()
            .as_ref()
            .map(|frame| frame.card.clone());
        card.inspect(|card| settings.state.close(card));
    })
}

fn page_button(page: Page, is_wide: bool, settings: &'static Settings) -> gtk::Button {
    let face = controls::row(12);
    face.append(&glyph_of(page).widget(if is_wide { 18 } else { 22 }));
    if is_wide {
        let title = controls::text(&page.title(), &[], 1);
        title.set_hexpand(true);
        face.append(&title);
    } else {
        let summary = controls::line(&page.summary(), &["caption", "dim"], 1);
        face.append(&controls::two_lines(
            &controls::line(&page.title(), &["heading"], 1),
            &summary,
        ));
        face.append(&Glyph::Onward.widget(14));
    }
    let button = gtk::Button::builder()
        .child(&face)
        .css_classes(["row", "page"])
        .build();
    controls::set_name(&button, &page.title());
    button.connect_clicked(move |_| {
        settings.show(page);
        if !is_wide {
            settings.restore_focus(None);
        }
    });
    button
}

impl Frame {
    pub fn open(settings: &'static Settings) -> Self {
        let (pane, title) = (settings.pane, tr!("Settings"));
        let (card, is_wide) = (new_card(&title), has_room_for_list(pane));
        let list = gtk::Box::builder()
            .orientation(gtk::Orientation::Vertical)
            .spacing(2)
            .accessible_role(gtk::AccessibleRole::Group)
            .build();
        controls::set_name(&list, &tr!("Pages"));
        let buttons = Page::ALL.map(|page| (page, page_button(page, is_wide, settings)));
        buttons.iter().for_each(|(_, button)| list.append(button));
        let holder = controls::column(6);
        if is_wide {
            let side = controls::column(6);
            side.add_css_class("sidebar");
            side.set_hexpand(false);
            side.set_width_request(scaled(LIST_WIDTH, pane));
            side.append(&controls::line(&title, &["title"], 1));
            side.append(&scrolling(&list));
            holder.set_hexpand(true);
            holder.add_css_class("holder");
            card.set_orientation(gtk::Orientation::Horizontal);
            card.add_css_class("wide");
            card.append(&side);
            card.append(&holder);
        } else {
            card.append(&controls::title_row(&title, &close_button(settings)));
            card.append(&scrolling(&list));
        }
        if pane.surface.is_settings() {
            pane.content.append(
                &gtk::WindowHandle::builder()
                    .child(&card)
                    .vexpand(true)
                    .build(),
            );
        } else {
            pane.sheets.open(&card, Place::Centre);
        }
        settings.follow_sheet(&card);
        Self {
            card,
            is_wide,
            buttons: buttons.into(),
            holder: holder.into(),
        }
    }

    pub fn suits(&self, pane: &Pane) -> bool {
        self.is_wide == has_room_for_list(pane)
    }

    pub fn close(self, settings: &Settings) {
        settings.state.close(&self.card);
        if settings.pane.surface.is_settings() {
            controls::clear(&settings.pane.content);
        }
    }

    /// Shows this page in place of any other.
    pub fn hold(&self, view: &PageView, settings: &'static Settings) {
        let (title, sheets) = (view.page.title(), &settings.pane.sheets);
        let header = controls::title_row(&title, &close_button(settings));
        if self.is_wide {
            controls::clear(&self.holder.borrow());
        } else {
            settings.state.close(&self.holder.replace(new_card(&title)));
            header.prepend(&controls::round(Glyph::Back, &tr!("Back"), sheets.closer()));
        }
        let holder = self.holder.borrow().clone();
        holder.append(&header);
        holder.append(&scrolling(&view.widget));
        if !self.is_wide {
            sheets.open(&holder, Place::Centre);
            settings.follow_sheet(&holder);
        }
    }

    pub fn draw(&self, settings: &Settings) {
        let (pane, current) = (settings.pane, settings.page());
        for (page, button) in &self.buttons {
            let is_current = self.is_wide && current == Some(*page);
            button.set_visible(is_current || settings.abilities().has(page.need()));
            controls::set_class(button, "current", is_current);
            controls::set_pressed(button, is_current);
        }
        let room = (
            pane.metrics().width - MARGINS,
            pane.metrics().height - MARGINS,
        );
        let width = room.0.min(scaled(LARGEST.0, pane));
        let sheet = Some(self.holder.borrow().clone()).filter(|_| !self.is_wide);
        for card in sheet.iter().chain([&self.card]) {
            let fills = pane.surface.is_settings() || !self.is_wide;
            let align = if fills {
                gtk::Align::Fill
            } else {
                gtk::Align::Center
            };
            card.set_halign(align);
            card.set_valign(align);
            if !fills {
                card.set_size_request(width, room.1.min(scaled(LARGEST.1, pane)));
            }
        }
    }

    /// On the button for `page`, or else on the first.
    pub fn focus(&self, page: Option<Page>) {
        let mut buttons = self.buttons.iter();
        let found = buttons.find(|(own, _)| page.is_none_or(|page| *own == page));
        found.inspect(|(_, button)| _ = button.grab_focus());
    }
}
