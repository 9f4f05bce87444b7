//! How the shade opens, follows a finger and closes.

use std::time::Duration;

use doorsill::api::link::FromScreen;
use doorsill::model::input::ShadePosition;
use doorsill::model::tray::TrayMenu;
use doorsill::platform::event_loop::{Job, within};

use super::card::{self, Card};
use super::{Shade, finger_unit};
use crate::controls::quick::tray;
use crate::surface::floating::{self, Placing};
use crate::{controls, link, zoom};

/// When a key opens it, the card comes down from this far up.
const ENTRANCE: f64 = 48.0;

impl Shade {
    /// While the shade is closed, the menu shows by itself. The daemon opens the shade for it.
    pub(super) fn open_tray_menu(&'static self, menu: &TrayMenu) {
        if !self.floating.is_shown() {
            self.close_sheets();
        } else if self.card.borrow().is_some() {
            self.menu_place.set(card::PLACE);
        }
        if !tray::open_menu(&self.state, menu, self.menu_place.get()) && !self.floating.is_shown() {
            self.prepare();
        }
    }

    fn close_sheets(&self) {
        self.is_rebuilding.set(true);
        self.host.sheets.close_all();
        self.host.toast.hide();
        self.card.take();
        self.is_rebuilding.set(false);
    }

    /// Builds the card, and has its styles, fonts and text ready.
    pub(super) fn prepare(&'static self) {
        self.close_sheets();
        // A change of this class restyles every control, and a key is the way in that must be quick.
        controls::set_class(&self.floating.window, "keyboard", true);
        let card = Card::open(&self.state);
        card.warm_up();
        self.card.replace(Some(card));
    }

    pub(super) fn move_to(&'static self, position: ShadePosition) {
        let before = self.position.replace(position);
        if before == ShadePosition::Closed && self.host.sheets.top().is_none() {
            self.prepare();
        }
        let card = self
            .card
            .borrow()
            .as_ref()
            .map(|card| (card.slide.clone(), card.height()));
        match (position, before, card) {
            (ShadePosition::Closed, ShadePosition::Pulled(_), Some((slide, height))) => {
                return slide.glide_to((0.0, -height), || {
                    if self.position.get() == ShadePosition::Closed {
                        self.hide();
                    }
                });
            }
            (ShadePosition::Closed, ..) => return self.hide(),
            (ShadePosition::Pulled(down), _, Some((slide, height))) => {
                let down = zoom::unzoomed((f64::from(down) / finger_unit(&slide)) as i32);
                slide.put_at((0.0, (f64::from(down) - height).min(0.0)));
            }
            (ShadePosition::Open, _, Some((slide, _))) => {
                if before == ShadePosition::Closed {
                    slide.put_at((0.0, -ENTRANCE));
                }
                slide.glide_to((0.0, 0.0), || ());
            }
            (.., None) => {}
        }
        self.show(position == ShadePosition::Open);
    }

    fn show(&'static self, takes_keys: bool) {
        let Some(placing) = self.placing() else {
            return self.give_up();
        };
        if self.floating.is_blocked() {
            return self.show_once_free();
        }
        if !self.floating.is_shown() && !self.floating.can_be_clear() {
            self.backdrop
                .replace(floating::picture_of(&placing.monitor));
        }
        // Showing it anew would take the finger's hold or the keyboard away.
        let is_home_in_front = false;
        self.floating.show(Placing {
            takes_keys,
            is_home_in_front,
            ..placing
        });
        if takes_keys {
            let shows_focus = self.status.borrow().is_opened_by_key;
            controls::set_class(&self.floating.window, "keyboard", shows_focus);
            self.card.borrow().iter().for_each(Card::focus_first);
            self.check_in_view();
        }
    }

    /// The keys that open it block it too, until they are let go.
    fn show_once_free(&'static self) {
        self.checking.set(Some(Job::spawn(async move {
            let freed = async {
                while self.floating.is_blocked() {
                    glib::timeout_future(Duration::from_millis(20)).await;
                }
            };
            let is_free = within(Duration::from_secs(1), freed).await.is_some();
            glib::idle_add_local_once(move || match self.position.get() {
                ShadePosition::Closed => {}
                position if is_free => self.show(position == ShadePosition::Open),
                _ => self.give_up(),
            });
        })));
    }

    /// Closes the shade unless the user can see it and use it, which any program's lock prevents.
    pub(super) fn check_in_view(&'static self) {
        self.checking.set(Some(Job::spawn(async move {
            if !self.floating.is_seen().await {
                glib::idle_add_local_once(|| self.give_up());
            }
        })));
    }

    /// Closes it without waiting for the daemon.
    pub(super) fn give_up(&'static self) {
        if self.position.get() != ShadePosition::Closed {
            link::send(&FromScreen::Shade(false));
        }
        self.hide();
    }

    pub(super) fn hide(&'static self) {
        self.position.set(ShadePosition::Closed);
        self.floating.hide();
        self.checking.take();
        self.backdrop.take();
        self.host.stop_typing();
        // The control that was pressed may still be handling that, so the card is built later.
        self.close_sheets();
        glib::idle_add_local_once(|| {
            if self.host.sheets.top().is_none() {
                self.prepare();
                doorsill::platform::process::trim_memory();
            }
        });
    }
}
