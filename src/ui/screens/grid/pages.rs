//! A pager with its dots, turned by wheel and touchpad.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::tr;
use gtk::prelude::*;

use super::pager::{Feed, Pager};
use crate::metrics::DOTS_HEIGHT;
use crate::widgets::{self, Face, Tile};

/// With more pages than this, the dots show those around the current one.
const MAX_DOTS: usize = 11;
/// How far fingers move on a touchpad to turn a page.
const TOUCHPAD_TRAVEL: f64 = 40.0;

#[derive(Clone)]
pub struct Pages {
    pub pager: Pager,
    pub dots: gtk::Box,
}

impl Pages {
    pub fn new(name: &str) -> Self {
        let dots = gtk::Box::builder().halign(gtk::Align::Center).height_request(DOTS_HEIGHT).build();
        let pager = Pager::new();
        widgets::set_name(&pager, name);
        Self { pager, dots }
    }

    pub fn feed(&self, new_tile: impl Fn() -> Tile + 'static, face: impl Fn(usize) -> Option<Face> + 'static) {
        let dots = self.dots.clone();
        let turned = Box::new(move |pager: &Pager| update_dots(&dots, pager));
        self.pager.set_feed(Feed { new_tile: Box::new(new_tile), face: Box::new(face), turned });
    }

    /// Lets scrolling anywhere over `area` turn the pages.
    pub fn scroll_from(&self, area: &impl IsA<gtk::Widget>) {
        let scroll = gtk::EventControllerScroll::new(gtk::EventControllerScrollFlags::BOTH_AXES);
        // `None` once a touchpad gesture has turned its one page.
        let travelled = Rc::new(Cell::new(Some(0.0)));
        let (ended, pager) = (travelled.clone(), self.pager.downgrade());
        scroll.connect_scroll_end(move |_| ended.set(Some(0.0)));
        scroll.connect_scroll(move |scroll, across, down| {
            let (Some(pager), Some(before)) = (pager.upgrade(), travelled.get()) else {
                return glib::Propagation::Stop;
            };
            let is_wheel = scroll.unit() == gtk::gdk::ScrollUnit::Wheel;
            let now = before + if across.abs() > down.abs() { across * pager.sense() } else { down };
            if now.abs() < if is_wheel { 0.99 } else { TOUCHPAD_TRAVEL } {
                travelled.set(Some(now));
            } else {
                travelled.set(is_wheel.then_some(0.0));
                pager.turn_by(now.signum() as isize);
            }
            glib::Propagation::Stop
        });
        area.add_controller(scroll);
    }
}

fn first_dot(pager: &Pager) -> usize {
    pager.page().saturating_sub(MAX_DOTS / 2).min(pager.pages().saturating_sub(MAX_DOTS))
}

fn update_dots(dots: &gtk::Box, pager: &Pager) {
    let wanted = if pager.pages() > 1 { pager.pages().min(MAX_DOTS) } else { 0 };
    for at in widgets::children(dots).len()..wanted {
        let dot = gtk::Button::builder()
            .child(&widgets::row(0))
            .css_classes(["dot"])
            .valign(gtk::Align::Center)
            .focus_on_click(false)
            .build();
        let pager = pager.downgrade();
        dot.connect_clicked(move |_| _ = pager.upgrade().inspect(|pager| pager.turn_to(first_dot(pager) + at)));
        dots.append(&dot);
    }
    for (at, dot) in widgets::children(dots).iter().enumerate() {
        let page = first_dot(pager) + at;
        dot.set_visible(at < wanted);
        widgets::set_class(dot, "current", page == pager.page());
        widgets::set_name(dot, &tr!("Page {number} of {total}", number = page + 1, total = pager.pages()));
    }
}
