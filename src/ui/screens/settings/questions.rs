//! The questions that the daemon waits on: whether to keep a change of the monitors, and whether to
//! pair a device. Closing one in any way refuses it.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use doorsill::api::link::FromScreen;
use doorsill::model::displays::TRIAL_SECONDS;
use doorsill::model::machine::{Adjustment, PairingKind, PairingQuestion, Password};
use doorsill::model::settings::Page;
use doorsill::{tr, trn};
use gtk::prelude::*;

use super::Settings;
use crate::controls::{self, Place};
use crate::link;

#[derive(Default)]
pub struct Questions {
    trial: Slot,
    pairing: Slot,
    /// When the trial with this number began.
    began: Cell<Option<(u32, Instant)>>,
}

/// The number of the question that was last put, and its dialog until that is answered.
#[derive(Default)]
struct Slot(RefCell<Option<(u32, Option<gtk::Box>)>>);

impl Slot {
    fn take_dialog(&self) -> Option<gtk::Box> {
        self.0.borrow_mut().as_mut()?.1.take()
    }

    /// Has it show the question with this number, and returns true if the user has dismissed that.
    fn follow(
        &self,
        wanted: Option<u32>,
        settings: &'static Settings,
        build: impl FnOnce(u32) -> gtk::Box,
    ) -> bool {
        let shown = self.0.borrow().clone();
        if shown.as_ref().map(|(number, _)| *number) == wanted {
            let is_closed = shown
                .and_then(|(_, card)| card)
                .is_some_and(|card| card.root().is_none());
            return is_closed && self.take_dialog().is_some();
        }
        self.take_dialog()
            .inspect(|card| settings.state.close(card));
        self.0.replace(wanted.map(|number| {
            let card = build(number);
            settings.pane.sheets.open(&card, Place::Centre);
            settings.follow_sheet(&card);
            controls::quick::machine_state::focus_first(&card);
            settings.pane.start_typing();
            (number, Some(card))
        }));
        false
    }

    fn finish(&self, settings: &Settings) {
        self.take_dialog()
            .inspect(|card| settings.state.close(card));
    }
}

fn dialog(title: &str, text: &gtk::Label) -> gtk::Box {
    let card = controls::card(title, 12);
    card.set_hexpand(false);
    card.append(&controls::centred(title, &["title"], 26));
    card.append(text);
    card
}

impl Questions {
    pub fn is_any_due(&self, settings: &Settings) -> bool {
        settings.hardware.borrow().trial.is_some() || self.trial.0.borrow().is_some()
    }

    /// Their dialogs are about to be closed by us, and are then to come back.
    pub fn forget(&self) {
        for slot in [&self.trial, &self.pairing] {
            slot.0.borrow_mut().take_if(|(_, card)| card.is_some());
        }
    }

    pub fn draw(&'static self, settings: &'static Settings) {
        let trial = settings.hardware.borrow().trial;
        if self
            .trial
            .follow(trial, settings, |number| self.ask_to_keep(number, settings))
        {
            link::send(&FromScreen::KeepDisplays(false));
        }
        let asked = settings.state.machine().pairing.clone();
        let asked = asked.filter(|_| settings.page() == Some(Page::Bluetooth));
        let build = |_| {
            asked
                .as_ref()
                .map(|asked| self.ask_to_pair(asked, settings))
                .unwrap_or_default()
        };
        if let (true, Some(asked)) = (
            self.pairing
                .follow(asked.as_ref().map(|asked| asked.number), settings, build),
            &asked,
        ) {
            settings.state.ask(answer(asked.number, false, None), drop);
        }
    }

    fn ask_to_keep(&'static self, number: u32, settings: &'static Settings) -> gtk::Box {
        let began = self.began.get().filter(|(own, _)| *own == number);
        let began = began.map_or_else(Instant::now, |(_, time)| time);
        self.began.set(Some((number, began)));
        let countdown = controls::centred("", &["dim"], 40);
        let card = dialog(&tr!("Keep this change?"), &countdown);
        let label = countdown.downgrade();
        let count = move || {
            let left = u64::from(TRIAL_SECONDS).saturating_sub(began.elapsed().as_secs()) as usize;
            let Some(label) = label.upgrade() else {
                return glib::ControlFlow::Break;
            };
            label.set_text(&trn!(
                "It is undone in {count} second.",
                "It is undone in {count} seconds.",
                left
            ));
            glib::ControlFlow::Continue
        };
        count();
        glib::timeout_add_local(Duration::from_secs(1), count);
        let keep = controls::pill(&tr!("Keep"), &["primary"], move || {
            link::send(&FromScreen::KeepDisplays(true));
            self.trial.finish(settings);
        });
        let undo = controls::pill(&tr!("Undo"), &[], settings.pane.sheets.closer());
        card.append(&controls::button_row(&[&undo, &keep]));
        card
    }

    fn ask_to_pair(
        &'static self,
        asked: &PairingQuestion,
        settings: &'static Settings,
    ) -> gtk::Box {
        let (name, number, kind) = (&asked.name, asked.number, asked.kind);
        let advice = match kind {
            PairingKind::Compare => tr!("Pair only if it shows the same code."),
            PairingKind::TypeThere => tr!("Type this code on it, and then press its Enter key."),
            PairingKind::EnterPin => tr!("Its manual gives the code, which is often 0000."),
            PairingKind::EnterPasskey => tr!("Enter the code that it shows."),
            PairingKind::Allow => tr!("Allow this only if it is your device."),
        };
        let card = dialog(
            &tr!("Pair with {name}?", name = name),
            &controls::centred(&advice, &["dim"], 40),
        );
        asked
            .code
            .iter()
            .for_each(|code| card.append(&controls::centred(code, &["pairing-code"], 16)));
        let wants_code = matches!(kind, PairingKind::EnterPin | PairingKind::EnterPasskey);
        let field = wants_code.then(|| settings.pane.new_field(&tr!("Code")));
        let typed = field.as_ref().map(ObjectExt::downgrade);
        let agree = move || {
            let code = typed
                .as_ref()
                .and_then(glib::WeakRef::upgrade)
                .map(|field| field.text().trim().to_owned());
            if code.as_ref().is_some_and(|code| !kind.accepts(code)) {
                return settings
                    .pane
                    .toast
                    .show_problem(&tr!("That cannot be the code."));
            }
            settings.state.adjust(answer(number, true, code));
            self.pairing.finish(settings);
        };
        if let Some(field) = field {
            let agree = agree.clone();
            field.connect_activate(move |_| agree());
            card.append(&field);
        }
        let cancel = controls::pill(&tr!("Cancel"), &[], settings.pane.sheets.closer());
        card.append(&match kind {
            PairingKind::TypeThere => controls::button_row(&[&cancel]),
            _ => {
                controls::button_row(&[&cancel, &controls::pill(&tr!("Pair"), &["primary"], agree)])
            }
        });
        card
    }
}

fn answer(number: u32, accept: bool, code: Option<String>) -> Adjustment {
    let code = code.map(Password);
    Adjustment::Answer {
        number,
        accept,
        code,
    }
}
