//! The shade's card: the quick settings, what is playing, the tray and the notifications.

use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::tr;
use gtk::prelude::*;

use crate::controls::quick::machine_state::Part;
use crate::controls::quick::{self, MachineState, notifications, tray};
use crate::controls::{Clock, Glyph, Place, Slide};
use crate::{controls, link};

/// That of a column's content.
const COLUMN: f64 = 364.0;
/// Around a scrolling column, and around all of them, with the card's edge.
const COLUMN_FRAME: i32 = 8;
const CARD_FRAME: i32 = 30;
const COLUMN_GAP: i32 = 12;
/// What the card leaves free at its sides.
const MARGINS: i32 = 16;

pub const PLACE: Place = Place::Corner { end: 0, top: 0 };

pub struct Card {
    sheet: gtk::Box,
    pub slide: Slide,
}

fn column_of(parts: &[Part], spacing: i32) -> gtk::Box {
    let column = controls::column(spacing);
    parts.iter().for_each(|(widget, _)| column.append(widget));
    column
}

fn header(state: &Rc<MachineState>, clock: &Clock) -> gtk::Box {
    let row = controls::row(8);
    row.add_css_class("shade-header");
    let is_narrow = state.host.metrics().is_narrow();
    if !is_narrow {
        clock.widget.set_orientation(gtk::Orientation::Horizontal);
    }
    clock.widget.set_hexpand(true);
    for label in controls::children(&clock.widget) {
        label.set_valign(gtk::Align::Baseline);
        label.set_halign(gtk::Align::Start);
    }
    row.append(&clock.widget);
    if state.host.is_editable() {
        let open = || link::send(&FromScreen::OpenSettings(None));
        row.append(&controls::round(Glyph::Settings, &tr!("Settings"), open));
    }
    row.append(&controls::round(Glyph::Home, &tr!("Home"), || {
        link::send(&FromScreen::GoHome)
    }));
    row.append(&controls::round(
        Glyph::Close,
        &tr!("Close"),
        state.host.sheets.closer(),
    ));
    row
}

/// A slider has its own use for a drag, and so has a list that is long enough to scroll.
fn leaves_drags_alone(touched: &gtk::Widget) -> bool {
    let scroller = touched.ancestor(gtk::ScrolledWindow::static_type());
    let range = scroller
        .and_downcast()
        .map(|own: gtk::ScrolledWindow| own.vadjustment());
    touched.ancestor(gtk::Scale::static_type()).is_none()
        && range.is_none_or(|range| range.upper() <= range.page_size())
}

impl Card {
    /// Opens it as the host's first sheet.
    pub fn open(state: &Rc<MachineState>) -> Self {
        let host = &state.host;
        let room = host.metrics().width - MARGINS - CARD_FRAME;
        let natural = (COLUMN * host.look.appearance().text_scale) as i32;
        let width = natural.min(room - COLUMN_FRAME);
        let outer = width + COLUMN_FRAME;
        let is_wide = state.notifications().is_some() && room >= 2 * outer + COLUMN_GAP;

        let mut parts = quick::settings(state, || link::send(&FromScreen::AskPowerOptions));
        parts.push(tray::part(state));
        let settings = column_of(&parts, quick::spacing(state));
        let [heading, list] = notifications::parts(state, width, true);
        let columns = gtk::Box::builder()
            .spacing(COLUMN_GAP)
            .homogeneous(true)
            .build();
        if is_wide {
            let side = controls::column(0);
            side.append(&heading.0);
            side.append(&controls::scrolling(&list.0));
            columns.append(&side);
        } else {
            settings.append(&heading.0);
            settings.append(&list.0);
        }
        columns.append(&controls::scrolling(&settings));
        parts.extend([heading, list]);

        let card = controls::card(&tr!("Shade"), 4);
        card.set_css_classes(&["card", "quick", "shade"]);
        card.set_halign(gtk::Align::Fill);
        card.set_valign(gtk::Align::Fill);
        for margin in ["margin-start", "margin-end", "margin-top", "margin-bottom"] {
            card.set_property(margin, 0);
        }
        let clock = Clock::new(host.look);
        card.append(&header(state, &clock));
        card.append(&columns);
        card.append(
            &gtk::Box::builder()
                .css_classes(["handle"])
                .halign(gtk::Align::Center)
                .build(),
        );
        let across = if is_wide {
            2 * outer + COLUMN_GAP
        } else {
            outer
        };
        let slide = Slide::new(&card, across + CARD_FRAME);
        slide.on_swipe(
            gtk::Orientation::Vertical,
            leaves_drags_alone,
            state.host.sheets.closer(),
        );
        let sheet = controls::column(0);
        sheet.set_hexpand(false);
        sheet.append(&slide);
        state.place.set(PLACE);
        state.open(&sheet, PLACE, move |machine| {
            // The clock runs for as long as this is kept.
            let _ = &clock;
            parts.iter().for_each(|(_, draw)| draw(machine))
        });
        Self { sheet, slide }
    }

    /// How far up it must go to be out of view.
    pub fn height(&self) -> f64 {
        let height = match self.slide.height() {
            0 => self.slide.measure(gtk::Orientation::Vertical, -1).1,
            allocated => allocated,
        };
        f64::from(height + self.sheet.margin_top())
    }

    /// Works its styles out, and draws its text once out of sight, so that the letters' shapes are
    /// in cairo's cache.
    pub fn warm_up(&self) {
        self.slide.measure(gtk::Orientation::Vertical, -1);
        let scale = self.sheet.scale_factor();
        let scratch =
            gtk::cairo::ImageSurface::create(gtk::cairo::Format::ARgb32, 512 * scale, 64 * scale);
        let Ok(pen) = scratch.and_then(|scratch| {
            scratch.set_device_scale(scale.into(), scale.into());
            gtk::cairo::Context::new(scratch)
        }) else {
            return;
        };
        for widget in controls::descendants(&self.sheet) {
            if let Some(label) = widget.downcast_ref::<gtk::Label>() {
                pangocairo::functions::show_layout(&pen, &label.layout());
            }
        }
    }

    /// The newest notification is what the user has most likely come for.
    pub fn focus_first(&self) {
        let all = controls::descendants(&self.sheet);
        let newest = all.iter().find(|widget| widget.has_css_class("main"));
        if !newest.is_some_and(WidgetExt::grab_focus) {
            quick::machine_state::focus_first(&self.sheet);
        }
    }
}
