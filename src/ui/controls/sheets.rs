//! Menus and dialogs, stacked inside the window. Pop-up surfaces behave differently on every
//! compositor, and a layer surface can have no dialog at all.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use doorsill::tr;
use gtk::prelude::*;
use gtk::{Align, Orientation, graphene};

use super::{button_row, card, centred, column, pill, set_class};

const MARGIN: i32 = 8;

#[derive(Clone, Copy)]
pub enum Place {
    Centre,
    /// Beside this part of the window.
    Near(graphene::Rect),
    /// At the top, on the side where lines end, with this much more room.
    Corner {
        end: i32,
        top: i32,
    },
}

struct Sheet {
    scrim: gtk::Box,
    card: gtk::Box,
    focus_before: Option<glib::WeakRef<gtk::Widget>>,
}

pub struct Sheets {
    overlay: gtk::Overlay,
    content: gtk::Widget,
    /// Stays above every sheet.
    topmost: gtk::Widget,
    stack: RefCell<Vec<Sheet>>,
    /// At the left, top, right and bottom.
    margins: Cell<[i32; 4]>,
    on_change: OnceCell<Box<dyn Fn()>>,
}

impl Sheets {
    /// The style class of a card that no later sheet takes the place of.
    pub const STAYS_IN_VIEW: &str = "stays-in-view";

    pub fn new(
        overlay: &gtk::Overlay,
        content: &impl IsA<gtk::Widget>,
        topmost: &impl IsA<gtk::Widget>,
    ) -> Self {
        Self {
            overlay: overlay.clone(),
            content: content.as_ref().clone(),
            topmost: topmost.as_ref().clone(),
            stack: RefCell::default(),
            margins: Cell::default(),
            on_change: OnceCell::new(),
        }
    }

    /// Calls `action` after a sheet has opened or closed.
    pub fn connect_changed(&self, action: impl Fn() + 'static) {
        self.on_change.get_or_init(|| Box::new(action));
    }

    fn tell_of_change(&self) {
        self.on_change.get().iter().for_each(|action| action());
    }

    /// Keeps the cards away from panels, and from the edges of a television.
    pub fn keep_clear(&self, margins: [i32; 4]) {
        if self.margins.replace(margins) != margins {
            for sheet in self
                .stack
                .borrow()
                .iter()
                .filter(|sheet| !sheet.scrim.has_css_class("clear"))
            {
                self.put_in_centre(&sheet.card);
            }
        }
    }

    fn put_in_centre(&self, card: &gtk::Box) {
        let [left, top, right, bottom] = self.margins.get().map(|margin| margin + MARGIN);
        card.set_margin_start(left.max(right));
        card.set_margin_end(left.max(right));
        card.set_margin_top(top);
        card.set_margin_bottom(bottom);
    }

    pub fn top(&self) -> Option<gtk::Box> {
        self.stack.borrow().last().map(|sheet| sheet.card.clone())
    }

    /// What has the keyboard when the sheets are as they are.
    fn front(&self) -> gtk::Widget {
        self.stack.borrow().last().map_or_else(
            || self.content.clone(),
            |sheet| sheet.scrim.clone().upcast(),
        )
    }

    pub fn open(self: &Rc<Self>, card: &gtk::Box, place: Place) {
        let focus_before = self
            .overlay
            .root()
            .and_then(|root| root.focus())
            .map(|widget| widget.downgrade());
        let scrim = column(0);
        scrim.add_css_class("scrim");
        scrim.append(card);
        card.set_vexpand(true);
        self.overlay.add_overlay(&scrim);
        self.topmost.insert_after(&self.overlay, Some(&scrim));
        set_class(&scrim, "clear", !matches!(place, Place::Centre));
        match place {
            Place::Centre => self.put_in_centre(card),
            Place::Near(area) => self.put_near(card, &area),
            Place::Corner { end, top } => {
                self.put_in_centre(card);
                card.set_halign(Align::End);
                card.set_valign(Align::Start);
                card.set_margin_end(card.margin_end().max(end));
                card.set_margin_top(card.margin_top() + top);
            }
        }
        // In the bubble phase it would see a touch on a button begin but never end, and then wait
        // for that finger.
        let click = gtk::GestureClick::builder()
            .button(0)
            .propagation_phase(gtk::PropagationPhase::Target)
            .build();
        let close = self.closer();
        click.connect_pressed(move |_, _, _, _| close());
        scrim.add_controller(click);
        let behind = self.front();
        self.stack.borrow_mut().push(Sheet {
            scrim,
            card: card.clone(),
            focus_before,
        });
        card.child_focus(gtk::DirectionType::TabForward);
        behind.set_can_focus(false);
        self.tell_of_change();
    }

    fn put_near(&self, card: &gtk::Box, area: &graphene::Rect) {
        let [left, least_y, right, lowest] = self.margins.get();
        let room_across = self.overlay.width();
        let room_down = self.overlay.height() - lowest;
        let width = card.measure(Orientation::Horizontal, -1).1.min(room_across);
        let height = card.measure(Orientation::Vertical, width).1;
        let top = area.y() as i32;
        let bottom = (area.y() + area.height()) as i32;
        let x = area.center().x() as i32 - width / 2;
        let (x, y) = if bottom + height <= room_down {
            (x, bottom - MARGIN / 2)
        } else if top >= height + least_y {
            (x, top - height + MARGIN / 2)
        } else if area.x() as i32 >= width {
            (area.x() as i32 - width, top - MARGIN)
        } else {
            ((area.x() + area.width()) as i32, top - MARGIN)
        };
        let (x, y) = (
            x.min(room_across - right - width)
                .max(left.min(room_across - width)),
            y.min(room_down - height).max(least_y),
        );
        card.set_halign(Align::Start);
        card.set_valign(Align::Start);
        let is_mirrored = card.direction() == gtk::TextDirection::Rtl;
        let before = if is_mirrored {
            room_across - width - x
        } else {
            x
        };
        card.set_margin_start(MARGIN + before);
        card.set_margin_top(MARGIN + y);
        card.set_margin_bottom(MARGIN + lowest);
    }

    /// Has the top sheet take the place of the one beneath it, until it closes.
    pub fn hide_the_one_beneath(&self) {
        if let [.., beneath, _] = &self.stack.borrow()[..]
            && !beneath.card.has_css_class(Self::STAYS_IN_VIEW)
        {
            beneath.scrim.set_opacity(0.0);
        }
    }

    /// Closes the top sheet. False if there is none.
    pub fn close(&self) -> bool {
        let Some(sheet) = self.stack.borrow_mut().pop() else {
            return false;
        };
        let front = self.front();
        front.set_can_focus(true);
        front.set_opacity(1.0);
        let before = sheet
            .focus_before
            .and_then(|widget| widget.upgrade())
            .filter(WidgetExt::is_mapped);
        if !before.is_some_and(|widget| widget.grab_focus()) {
            front.child_focus(gtk::DirectionType::TabForward);
        }
        self.overlay.remove_overlay(&sheet.scrim);
        self.tell_of_change();
        true
    }

    /// A callback that closes the top sheet.
    pub fn closer(self: &Rc<Self>) -> impl Fn() + Clone + use<> {
        let weak = Rc::downgrade(self);
        move || _ = weak.upgrade().map(|sheets| sheets.close())
    }

    pub fn close_all(&self) {
        while self.close() {}
    }

    /// Asks before something that cannot be undone. The harmless answer has the focus.
    pub fn confirm(
        self: &Rc<Self>,
        question: &str,
        consequence: &str,
        verb: &str,
        action: impl Fn() + 'static,
    ) {
        self.ask(
            question,
            consequence,
            (&tr!("Cancel"), || ()),
            (verb, action),
        );
    }

    pub fn ask(
        self: &Rc<Self>,
        question: &str,
        consequence: &str,
        safe: (&str, impl Fn() + 'static),
        drastic: (&str, impl Fn() + 'static),
    ) {
        let dialog = card(question, 12);
        dialog.append(&centred(question, &["title"], 26));
        dialog.append(&centred(consequence, &["dim"], 40));
        let answer = |title, classes, action: Box<dyn Fn()>| {
            let close = self.closer();
            pill(title, classes, move || {
                close();
                action();
            })
        };
        dialog.append(&button_row(&[
            &answer(safe.0, &[], Box::new(safe.1)),
            &answer(drastic.0, &["danger"], Box::new(drastic.1)),
        ]));
        self.open(&dialog, Place::Centre);
    }
}
