//! Asks for a Wi-Fi network's password, until it is right or the user gives up.

use std::rc::Rc;

use doorsill::model::machine::{Adjustment, Password};
use doorsill::tr;
use gtk::prelude::*;

use super::list;
use super::machine_state::MachineState;
use crate::canvas::Canvas;
use crate::controls::{self, Glyph, Place};

struct Dialog {
    state: Rc<MachineState>,
    network: String,
    card: gtk::Box,
    field: gtk::PasswordEntry,
    fault: gtk::Label,
    spinner: Canvas,
}

pub fn ask(state: &Rc<MachineState>, network: String, name: &str, fault: Option<String>) {
    let title = tr!("Password for {name}", name = name);
    let field = gtk::PasswordEntry::builder().hexpand(true).build();
    controls::set_name(&field, &tr!("Password"));
    let text: gtk::Text = field.delegate().and_downcast().unwrap_or_default();
    text.set_truncate_multiline(true);
    state.host.add_field(&field, &text);
    let dialog = Rc::new(Dialog {
        state: state.clone(),
        network,
        card: list::sheet(state, &title),
        field,
        fault: controls::text("", &["fault"], 30),
        spinner: controls::spinner(18),
    });
    let Dialog {
        card,
        field,
        spinner,
        ..
    } = &*dialog;
    let reveal = controls::round(Glyph::Eye, &tr!("Show the password"), move || {
        text.set_visibility(!text.property::<bool>("visibility"));
    });
    reveal.set_focus_on_click(false);
    let row = controls::row(8);
    row.append(field);
    row.append(spinner);
    row.append(&reveal);
    let weak = Rc::downgrade(&dialog);
    let submit = move || weak.upgrade().map_or((), Dialog::submit);
    let join = controls::pill(&tr!("Join"), &["primary"], submit.clone());
    let cancel = controls::pill(&tr!("Cancel"), &[], state.host.sheets.closer());
    field.connect_activate(move |_| submit());
    card.append(&controls::line(&title, &["heading"], 1));
    card.append(&row);
    card.append(&dialog.fault);
    card.append(&controls::button_row(&[&cancel, &join]));
    dialog.show_fault(fault);

    // The machine state keeps the dialog for as long as it is open.
    let kept = dialog.clone();
    state.open(card, Place::Centre, move |machine| {
        if machine.wifi.as_ref().is_none_or(|wifi| !wifi.on) {
            kept.state.close(&kept.card);
        }
    });
    state.host.start_typing();
}

impl Dialog {
    fn submit(self: Rc<Self>) {
        if self.spinner.get_visible() {
            return;
        }
        self.fault.set_visible(false);
        self.spinner.set_visible(true);
        let password = Some(Password(self.field.text().into()));
        self.state.clone().ask(
            Adjustment::Join {
                id: self.network.clone(),
                password,
            },
            move |refusal| match refusal {
                None => self.state.close(&self.card),
                Some(refusal) if self.card.root().is_some() => {
                    self.show_fault(refusal.cause);
                    self.field.grab_focus();
                    // Selected text would go to the primary selection, where any app could read it.
                    self.field.set_position(-1);
                }
                refusal => self.state.explain(refusal),
            },
        );
    }

    fn show_fault(&self, fault: Option<String>) {
        self.spinner.set_visible(false);
        self.fault.set_visible(fault.is_some());
        let fault = fault.unwrap_or_default();
        self.fault.set_text(&fault);
        controls::set_description(&self.field, &fault);
    }
}
