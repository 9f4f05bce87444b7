//! What the lock screen says.

use doorsill::model::lock::{Button, Check, Gate, Keys, Notice, Panel};
use doorsill::model::machine::Transport;
use doorsill::{tr, trn};

use super::Content;

/// The lines beneath the field.
#[derive(Default)]
pub struct Status {
    pub words: String,
    pub is_fault: bool,
}

impl Status {
    /// PAM's own words come first, since they may say why a right password is refused.
    pub fn of(gate: &Gate, panel: &Panel, has_caps_lock: bool, reads_fingers: bool) -> Self {
        let tries = gate.tries();
        let notice = gate.notice().filter(|_| !gate.is_checking());
        let fault = notice.map(|notice| explain(notice, tries.left));
        let advice = match (gate.question(), panel.is_open()) {
            _ if gate.is_checking() => Some(tr!("Checking…")),
            (Some(question), _) => Some(question.to_owned()),
            _ if fault.is_some() => None,
            (_, false) if reads_fingers => {
                Some(tr!("Touch the fingerprint reader, or press a key"))
            }
            (_, false) => Some(tr!("Tap or press a key to unlock")),
            _ if tries.has_passcode && tries.left == 0 => Some(only_the_password()),
            _ if panel.keys() == Keys::Numbers && panel.is_steering() => {
                Some(tr!("For each digit, press the two arrows beneath it."))
            }
            _ => reads_fingers.then(|| tr!("Or touch the fingerprint reader.")),
        };
        let is_fault = fault.is_some();
        let caps_lock = (has_caps_lock && panel.is_open()).then(|| tr!("Caps Lock is on."));
        let all = gate
            .messages()
            .iter()
            .cloned()
            .chain(fault)
            .chain(caps_lock)
            .chain(advice);
        Self {
            words: all.collect::<Vec<_>>().join(" "),
            is_fault,
        }
    }
}

fn only_the_password() -> String {
    tr!("Too many wrong tries. Enter your password.")
}

fn explain(notice: &Notice, tries_left: u32) -> String {
    let left = tries_left as usize;
    match notice {
        Notice::Wrong(Check::Password) => tr!("The password is wrong."),
        Notice::Failed(cause) => tr!("That could not be checked: {cause}", cause = cause),
        _ if left == 0 => only_the_password(),
        Notice::Wrong(Check::Passcode) => trn!(
            "The passcode is wrong. {count} try is left.",
            "The passcode is wrong. {count} tries are left.",
            left
        ),
        Notice::NeitherRight => trn!(
            "That is neither the password nor the passcode. {count} try is left.",
            "That is neither the password nor the passcode. {count} tries are left.",
            left
        ),
        Notice::FingerMissed => trn!(
            "That finger is not known. {count} try is left.",
            "That finger is not known. {count} tries are left.",
            left
        ),
        Notice::FingerUnclear => tr!("The finger could not be read. Try again."),
    }
}

/// What the empty field asks for.
pub fn question(gate: &Gate, panel: &Panel) -> String {
    match (gate.question(), panel.keys()) {
        (Some(question), _) => question.to_owned(),
        (None, Keys::Numbers) => tr!("Passcode"),
        (None, Keys::Hidden) if gate.tries().allow_passcode() => tr!("Password or passcode"),
        _ => tr!("Password"),
    }
}

pub(super) fn name_of(button: Button, content: &Content) -> String {
    let is_playing = content.media.as_ref().is_some_and(|media| media.playing);
    match button {
        Button::Media(Transport::Previous) => tr!("Previous track"),
        Button::Media(Transport::Next) => tr!("Next track"),
        Button::Media(Transport::PlayPause) if is_playing => tr!("Pause"),
        Button::Media(Transport::PlayPause) => tr!("Play"),
        Button::Show(Keys::Hidden) => tr!("Hide keys"),
        Button::Show(Keys::Numbers) => tr!("Number pad"),
        Button::Show(Keys::Letters) => tr!("Letter keys"),
        Button::Cancel => tr!("Cancel"),
        Button::SwitchUser => tr!("Switch user"),
        Button::NextLayout => {
            let name = content.layout.as_deref().unwrap_or_default();
            tr!("Keyboard layout: {name}", name = name)
        }
    }
}

/// The name of the button that confirms and of the one that goes back, each with what it does now.
pub(super) fn button_hints(panel: &Panel, content: &Content) -> [(String, String); 2] {
    let [open, back] = match content.pad {
        Some(brand) => [brand.names().south, brand.names().east].map(String::from),
        None => [tr!("OK"), "↩".into()],
    };
    let is_empty = content.dots == 0 && !panel.has_half_digit();
    let opens = match panel.keys() {
        _ if panel.focus().is_some() => tr!("Choose"),
        Keys::Numbers if is_empty => tr!("Menu"),
        Keys::Letters if panel.is_steering() => tr!("Type"),
        _ => tr!("Unlock"),
    };
    let goes_back = match is_empty || panel.focus().is_some() {
        true => tr!("Back"),
        false => tr!("Erase"),
    };
    [(open, opens), (back, goes_back)]
}
