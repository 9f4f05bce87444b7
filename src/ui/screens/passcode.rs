//! Sets and removes the lock screen's passcode, for the settings and the welcome.
//!
//! `doorsill-lock` does the work, so the secrets go to it directly and never to the daemon.

use std::rc::Rc;

use doorsill::api::link::Stores;
use doorsill::model::lock::{LockerKind, Passcode};
use doorsill::model::role::Role;
use doorsill::model::text::plain_lines;
use doorsill::platform::process::lock_program;
use doorsill::platform::typing;
use doorsill::tr;
use gio::{Subprocess, SubprocessFlags};
use gtk::prelude::*;
use zeroize::Zeroizing;

use crate::canvas::Canvas;
use crate::controls::{self, Place, SecretField};
use crate::pane::Pane;

/// Whether our lock screen could run here. No other locker knows of the passcode.
pub fn is_possible(stores: &Stores) -> bool {
    let lockers = stores
        .roles
        .iter()
        .filter(|choice| choice.role == Role::Locker);
    let mut offered = lockers.flat_map(|choice| &choice.offered);
    offered.any(|offer| LockerKind::of(&offer.app) == LockerKind::Ours)
}

/// Hides `offer` if the account turns out to have no password, without which a passcode is refused.
pub fn hide_without_password(offer: &impl IsA<gtk::Widget>) {
    let offer = offer.as_ref().downgrade();
    glib::spawn_future_local(async move {
        if !typing::has_password().await {
            offer.upgrade().inspect(|offer| offer.set_visible(false));
        }
    });
}

struct Dialog {
    pane: &'static Pane,
    card: gtk::Box,
    /// The account's password, and if a passcode is to be set, that twice.
    fields: Vec<SecretField>,
    fault: gtk::Label,
    spinner: Canvas,
    done: Box<dyn Fn()>,
}

/// Opens a sheet that sets a passcode, or else removes it.
pub fn ask(pane: &'static Pane, sets: bool, done: impl Fn() + 'static) {
    let (title, names) = match sets {
        true => (
            tr!("Set a passcode"),
            vec![
                tr!("Your account's password"),
                tr!("New passcode, of 4 to 12 digits"),
                tr!("The same again"),
            ],
        ),
        false => (
            tr!("Remove the passcode"),
            vec![tr!("Your account's password")],
        ),
    };
    let dialog = Rc::new(Dialog {
        pane,
        card: controls::card(&title, 10),
        fields: names.iter().map(|name| SecretField::new(name)).collect(),
        fault: controls::text("", &["fault"], 34),
        spinner: controls::spinner(18),
        done: Box::new(done),
    });
    let heading = controls::row(8);
    heading.append(&controls::line(&title, &["heading"], 24));
    heading.append(&dialog.spinner);
    let content = controls::column(10);
    dialog.card.append(&heading);
    dialog.card.append(&controls::scrolling(&content));
    for (place, field) in dialog.fields.iter().enumerate() {
        content.append(&field.widget);
        pane.add_field(&field.widget, &field.editor);
        let weak = Rc::downgrade(&dialog);
        field.widget.connect_activate(move |_| {
            weak.upgrade().map_or((), |dialog| dialog.go_on_from(place))
        });
    }
    let weak = Rc::downgrade(&dialog);
    let submit = move || weak.upgrade().map_or((), Dialog::submit);
    let confirm = controls::pill(
        &if sets { tr!("Set") } else { tr!("Remove") },
        &["primary"],
        submit,
    );
    let cancel = controls::pill(&tr!("Cancel"), &[], pane.sheets.closer());
    if pane.metrics().television {
        let warning = tr!("Anyone who sees the screen can follow what you enter here.");
        content.append(&controls::text(&warning, &["dim", "caption"], 40));
    }
    dialog.card.append(&dialog.fault);
    dialog
        .card
        .append(&controls::button_row(&[&cancel, &confirm]));
    dialog.show_fault(None, 0);
    pane.sheets.open(&dialog.card, Place::Centre);
    dialog.focus(0);
    // The card keeps the dialog until its sheet closes.
    let kept = std::cell::Cell::new(Some(dialog.clone()));
    dialog.card.connect_unrealize(move |_| {
        let fields = kept.take().map(|dialog| dialog.fields.clone());
        fields.iter().flatten().for_each(SecretField::clear);
    });
}

impl Dialog {
    fn focus(&self, place: usize) {
        self.fields[place].widget.grab_focus();
        self.pane.start_typing();
    }

    fn go_on_from(self: Rc<Self>, place: usize) {
        match self.fields.get(place + 1) {
            Some(next) if next.text().is_empty() => self.focus(place + 1),
            _ => self.submit(),
        }
    }

    fn submit(self: Rc<Self>) {
        if self.spinner.get_visible() {
            return;
        }
        let texts: Vec<_> = self.fields.iter().map(SecretField::text).collect();
        let (action, lines) = match &texts[..] {
            [_, new, _] if !Passcode::has_form(new) => {
                return self.refuse(tr!("A passcode has 4 to 12 digits."), 1..3);
            }
            [_, new, again] if new != again => {
                return self.refuse(tr!("The two passcodes differ."), 1..3);
            }
            [password, new, _] => ("set", [password, "\n", new, "\n"].concat()),
            _ => ("clear", [&texts[0], "\n"].concat()),
        };
        let lines = Zeroizing::new(lines.into_bytes());
        self.fault.set_visible(false);
        self.spinner.set_visible(true);
        glib::spawn_future_local(async move {
            match run(action, lines).await {
                Ok(()) => self.finish(),
                Err(cause) if self.card.root().is_some() => self.refuse(cause, 0..1),
                Err(_) => {}
            }
        });
    }

    fn finish(&self) {
        if self.pane.sheets.top().as_ref() == Some(&self.card) {
            self.pane.sheets.close();
        }
        self.pane.toast.show_news(&match self.fields.len() {
            1 => tr!("The passcode is removed"),
            _ => tr!("The passcode is set"),
        });
        (self.done)();
    }

    /// Empties the fields at these places, and goes to the first of them.
    fn refuse(&self, fault: String, places: std::ops::Range<usize>) {
        self.fields[places.clone()]
            .iter()
            .for_each(SecretField::clear);
        self.show_fault(Some(&fault), places.start);
        self.focus(places.start);
    }

    fn show_fault(&self, fault: Option<&str>, place: usize) {
        self.spinner.set_visible(false);
        self.fault.set_visible(fault.is_some());
        self.fault.set_text(fault.unwrap_or_default());
        for (own, field) in self.fields.iter().enumerate() {
            controls::set_description(
                &field.widget,
                fault.filter(|_| own == place).unwrap_or_default(),
            );
        }
    }
}

/// Fails with what the program said.
async fn run(action: &str, lines: Zeroizing<Vec<u8>>) -> Result<(), String> {
    let program = lock_program::path();
    let argv = [program.as_os_str(), "passcode".as_ref(), action.as_ref()];
    let flags = SubprocessFlags::STDIN_PIPE | SubprocessFlags::STDERR_PIPE;
    let child = Subprocess::newv(&argv, flags).map_err(|error| error.to_string())?;
    let talking = child.communicate_future(Some(&glib::Bytes::from_owned(lines)));
    let (_, said) = talking.await.map_err(|error| error.to_string())?;
    if child.is_successful() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(said.as_deref().unwrap_or_default());
    Err(plain_lines(
        &said.replace(&format!("{}: ", lock_program::NAME), ""),
    ))
}
