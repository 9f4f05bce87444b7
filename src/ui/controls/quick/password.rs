//! Asks for what a Wi-Fi network needs, until it is right or the user gives up.

use std::rc::Rc;

use doorsill::api::link::Refusal;
use doorsill::model::machine::{Adjustment, Password};
use doorsill::tr;
use gtk::prelude::*;

use super::list;
use super::machine_state::MachineState;
use crate::canvas::Canvas;
use crate::controls::{self, Glyph, Place};

/// Makes the request from the password and the texts of the other fields.
type Request = Box<dyn Fn(Password, &[String]) -> Adjustment>;

struct Form {
    title: String,
    /// The names of the fields before the password, which is last since Enter there joins.
    above: Vec<String>,
    note: Option<String>,
    request: Request,
}

struct Dialog {
    state: Rc<MachineState>,
    card: gtk::Box,
    field: gtk::PasswordEntry,
    others: Vec<gtk::Entry>,
    request: Request,
    fault: gtk::Label,
    spinner: Canvas,
}

/// Follows a refusal to join the network with this ID: it asks for what is missing, or says why.
pub fn follow_refusal(state: &Rc<MachineState>, id: &str, name: &str, refusal: Refusal) {
    let id = id.to_owned();
    let form = if refusal.wants_account {
        Form {
            title: tr!("Account for {name}", name = name),
            above: vec![tr!("User name"), tr!("Domain, if you were given one")],
            note: Some(tr!(
                "Without a domain, a network that only has the same name could take your password."
            )),
            request: Box::new(move |password, texts| Adjustment::JoinWithAccount {
                id: id.clone(),
                user: texts[0].clone(),
                password,
                domain: Some(texts[1].clone()),
            }),
        }
    } else if refusal.wants_password {
        Form {
            title: tr!("Password for {name}", name = name),
            above: Vec::new(),
            note: None,
            request: Box::new(move |password, _| Adjustment::Join {
                id: id.clone(),
                password: Some(password),
            }),
        }
    } else {
        return state.explain(Some(refusal));
    };
    open(state, form, refusal.cause);
}

pub fn ask_for_hidden(state: &Rc<MachineState>) {
    let form = Form {
        title: tr!("Join a hidden network"),
        above: vec![tr!("Network name")],
        note: Some(tr!("Leave the password empty if the network has none.")),
        request: Box::new(|password, texts| Adjustment::JoinHidden {
            name: texts[0].clone(),
            password: Some(password),
        }),
    };
    open(state, form, None);
}

fn open(state: &Rc<MachineState>, form: Form, fault: Option<String>) {
    let names = form.above.iter();
    let others: Vec<_> = names.map(|name| state.host.new_field(name)).collect();
    let field = gtk::PasswordEntry::builder().hexpand(true).build();
    controls::set_name(&field, &tr!("Password"));
    field.set_placeholder_text((!others.is_empty()).then(|| tr!("Password")).as_deref());
    let text: gtk::Text = field.delegate().and_downcast().unwrap_or_default();
    text.set_truncate_multiline(true);
    state.host.add_field(&field, &text);
    let dialog = Rc::new(Dialog {
        state: state.clone(),
        card: list::sheet(state, &form.title),
        field,
        others,
        request: form.request,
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
    card.append(&controls::line(&form.title, &["heading"], 1));
    let following = dialog
        .others
        .iter()
        .skip(1)
        .map(Cast::upcast_ref::<gtk::Widget>);
    for (other, next) in dialog
        .others
        .iter()
        .zip(following.chain([field.upcast_ref()]))
    {
        card.append(other);
        let next = next.downgrade();
        let go_on = state.callback(move |state| {
            next.upgrade().inspect(|field| _ = field.grab_focus());
            state.host.start_typing();
        });
        other.connect_activate(move |_| go_on());
    }
    card.append(&row);
    field.connect_activate(move |_| submit());
    if let Some(note) = &form.note {
        card.append(&controls::text(note, &["dim", "caption"], 30));
    }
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
        let texts: Vec<String> = self
            .others
            .iter()
            .map(|field| field.text().into())
            .collect();
        self.state.clone().ask(
            (self.request)(Password(self.field.text().into()), &texts),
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
