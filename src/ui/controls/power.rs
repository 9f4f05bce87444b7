//! The power menu.

use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::Power;
use doorsill::platform::display::WindowList;
use doorsill::tr;

use crate::controls::menu::Menu;
use crate::controls::{Glyph, Host, Place};
use crate::link;

pub fn glyph(action: Power) -> Glyph {
    match action {
        Power::Lock => Glyph::Lock,
        Power::LogOut => Glyph::LogOut,
        Power::Suspend => Glyph::Moon,
        Power::Restart => Glyph::Restart,
        Power::PowerOff => Glyph::Power,
    }
}

/// Carries out an action, after asking if it ends the session.
pub fn request(host: &Host, action: Power) {
    let send = move || link::send(&FromScreen::Power(action));
    let question = match action {
        Power::Lock | Power::Suspend => return send(),
        Power::LogOut => tr!("Log out now?"),
        Power::Restart => tr!("Restart now?"),
        Power::PowerOff => tr!("Power off now?"),
    };
    let consequence = match host.setup.windows {
        WindowList::Full => tr!("Open apps will be asked to close."),
        _ => tr!("Open apps will close, and unsaved work will be lost."),
    };
    host.sheets
        .confirm(&question, &consequence, &action.title(), send);
}

pub fn open_menu(host: &Rc<Host>, options: &[Power], place: Place) {
    if options.is_empty() {
        return host.toast.show_problem(&tr!(
            "There are no power options, because no login session was found."
        ));
    }
    let menu = Menu::new(&host.sheets, &tr!("Power"));
    for &action in options {
        let host = host.clone();
        let choose = move || request(&host, action);
        menu.add_with(Some(glyph(action)), &action.title(), choose);
    }
    menu.open(place);
}
