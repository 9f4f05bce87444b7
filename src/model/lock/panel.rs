//! What the lock screen shows, and what each key, button and touch means there.
//!
//! A remote is a keyboard to the compositor, so the two are told apart by what they send: text
//! comes from a keyboard, and arrows on an empty field ask for keys on the screen.

use super::{Entry, strokes};
use crate::model::input::{Control, KeyCap, KeyLayout};
use crate::model::machine::Transport;

/// The keys on the screen.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Keys {
    #[default]
    Hidden,
    Numbers,
    Letters,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Button {
    Media(Transport),
    /// Shows these keys.
    Show(Keys),
    Cancel,
    SwitchUser,
    NextLayout,
}

/// What a finger or the pointer can press.
#[derive(Clone, Copy, Eq, PartialEq)]
#[cfg_attr(test, derive(Debug))]
pub enum Target {
    Button(Button),
    Digit(u8),
    /// A row of the letters, and a place in it.
    Key(usize, usize),
    Erase,
    Submit,
    Field,
}

#[derive(Clone, Copy)]
#[cfg_attr(test, derive(Debug))]
pub enum Input {
    Text(char),
    Erase,
    Clear,
    Tab {
        is_backward: bool,
    },
    /// An arrow, Enter or Escape, or what a remote or gamepad has in their place.
    Control {
        control: Control,
        is_repeat: bool,
    },
    /// A key with no meaning here, such as Shift.
    OtherKey,
    NextLayout,
    Press {
        target: Option<Target>,
        is_touch: bool,
    },
    /// The user has gone, or the screen has gone dark.
    Rest,
}

#[derive(Clone, Copy, Eq, PartialEq)]
#[cfg_attr(test, derive(Debug))]
pub enum Request {
    Entry(Entry),
    Media(Transport),
    SwitchUser,
    NextLayout,
}

/// What there is to offer at the moment.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Offers {
    pub passcode: bool,
    /// A keyboard with letters is plugged in.
    pub keyboard: bool,
    pub other_layouts: bool,
    pub switch_user: bool,
    pub media: Vec<Transport>,
    pub is_right_to_left: bool,
}

pub struct Panel {
    offers: Offers,
    is_open: bool,
    keys: Keys,
    pub letters: KeyLayout,
    /// The arrows were used last, so Enter presses the key under the cursor.
    is_steering: bool,
    /// The first of the two arrows that make a digit.
    stroke: Option<Control>,
    focus: Option<Button>,
}

impl Panel {
    pub fn new(letters: KeyLayout) -> Self {
        Self {
            offers: Offers::default(),
            is_open: false,
            keys: Keys::Hidden,
            letters,
            is_steering: false,
            stroke: None,
            focus: None,
        }
    }

    pub fn set_offers(&mut self, offers: Offers) {
        self.offers = offers;
        if self.keys == Keys::Numbers && !self.offers.passcode {
            (self.keys, self.stroke) = (Keys::Letters, None);
        }
        self.focus = self.focus.filter(|focus| self.buttons().contains(focus));
    }

    /// `is_empty` says whether the field is.
    pub fn handle(&mut self, input: Input, is_empty: bool) -> Option<Request> {
        match input {
            Input::Rest => self.close(),
            Input::NextLayout => self.activate(Button::NextLayout),
            Input::Tab { is_backward } if !self.buttons().is_empty() => {
                self.focus = self.neighbour(is_backward);
                None
            }
            Input::Control { is_repeat, control } if is_repeat && !self.has_cursor(control) => None,
            Input::Control { control, .. } if self.focus.is_some() => self.steer_buttons(control),
            Input::Press {
                target: Some(Target::Button(button)),
                ..
            } => {
                self.focus = None;
                self.activate(button)
            }
            _ if !self.is_open => self.open(input),
            Input::Text(character) => self.type_text(character),
            Input::Erase => Some(Request::Entry(Entry::Erase)),
            Input::Clear => Some(Request::Entry(Entry::Clear)),
            Input::Control { control, .. } => self.steer(control, is_empty),
            Input::Press { target, .. } => self.press(target?),
            Input::Tab { .. } | Input::OtherKey => None,
        }
    }

    /// A held button repeats only where it moves the cursor. Elsewhere it would spoil a passcode.
    fn has_cursor(&self, control: Control) -> bool {
        control.is_arrow() && self.cursor().is_some()
    }

    fn best_keys(&self) -> Keys {
        match self.offers.passcode {
            true => Keys::Numbers,
            false => Keys::Letters,
        }
    }

    /// The first key or touch brings up the field. Only a letter is typed at the same time.
    fn open(&mut self, input: Input) -> Option<Request> {
        let (wants_keys, steers) = match input {
            Input::Control {
                control: Control::Left | Control::Right,
                ..
            } if !self.offers.media.is_empty() => {
                self.focus = Some(Button::Media(Transport::PlayPause));
                return None;
            }
            Input::Control { control, .. } => {
                let steers = control.is_arrow() || !self.offers.keyboard;
                (steers, steers)
            }
            Input::Press { is_touch, .. } => (is_touch || !self.offers.keyboard, false),
            _ => (!self.offers.keyboard, false),
        };
        (self.is_open, self.is_steering, self.focus) = (true, steers, None);
        if wants_keys {
            self.keys = self.best_keys();
        }
        match input {
            // People wake a screen with the space bar.
            Input::Text(character) if character != ' ' => self.type_text(character),
            _ => None,
        }
    }

    fn close(&mut self) -> Option<Request> {
        (self.is_open, self.is_steering, self.keys) = (false, false, Keys::Hidden);
        (self.stroke, self.focus) = (None, None);
        self.letters.reset();
        Some(Request::Entry(Entry::Leave))
    }

    fn type_text(&mut self, character: char) -> Option<Request> {
        (self.is_steering, self.stroke, self.focus) = (false, None, None);
        // A remote has digits too.
        Some(Request::Entry(match character.to_digit(10) {
            // As text, each wrong passcode would also count against the password in PAM.
            Some(digit) if self.keys == Keys::Numbers && !self.offers.keyboard => {
                Entry::Digit(digit as u8)
            }
            Some(_) => Entry::Text(character),
            None => {
                self.keys = Keys::Hidden;
                Entry::Text(character)
            }
        }))
    }

    fn press(&mut self, target: Target) -> Option<Request> {
        (self.is_steering, self.stroke, self.focus) = (false, None, None);
        match target {
            Target::Button(button) => self.activate(button),
            Target::Digit(digit) => Some(Request::Entry(Entry::Digit(digit))),
            Target::Key(row, place) => {
                self.letters.rows().get(row)?.get(place)?;
                self.letters.cursor = (row, place);
                self.press_letter()
            }
            Target::Erase => Some(Request::Entry(Entry::Erase)),
            Target::Submit => Some(Request::Entry(Entry::Submit)),
            Target::Field => {
                if self.keys == Keys::Hidden {
                    self.keys = self.best_keys();
                }
                None
            }
        }
    }

    fn press_letter(&mut self) -> Option<Request> {
        Some(Request::Entry(match self.letters.press() {
            KeyCap::Text(text) => Entry::Text(text.chars().next()?),
            KeyCap::Space => Entry::Text(' '),
            KeyCap::Erase => Entry::Erase,
            KeyCap::Done => Entry::Submit,
            KeyCap::Shift | KeyCap::NextPage(_) => return None,
        }))
    }

    fn activate(&mut self, button: Button) -> Option<Request> {
        if !self.buttons().contains(&button) && button != Button::NextLayout {
            return None;
        }
        match button {
            Button::Media(transport) => Some(Request::Media(transport)),
            Button::NextLayout => Some(Request::NextLayout),
            Button::Cancel => self.close(),
            Button::SwitchUser => {
                self.close();
                Some(Request::SwitchUser)
            }
            Button::Show(keys) => {
                self.is_steering = self.focus.take().is_some() && keys != Keys::Hidden;
                let was = std::mem::replace(&mut self.keys, keys);
                self.stroke = None;
                // A passcode is no start for a password, nor the other way round.
                (was == Keys::Numbers || keys == Keys::Numbers)
                    .then_some(Request::Entry(Entry::Clear))
            }
        }
    }

    /// The button after or before the focused one. Past either end, the field has the focus.
    fn neighbour(&self, is_backward: bool) -> Option<Button> {
        let mut buttons = self.buttons();
        if is_backward {
            buttons.reverse();
        }
        let place = buttons.iter().position(|&one| Some(one) == self.focus);
        buttons.get(place.map_or(0, |place| place + 1)).copied()
    }

    fn steer_buttons(&mut self, control: Control) -> Option<Request> {
        match control {
            Control::Open => return self.activate(self.focus?),
            Control::Left | Control::Right => {
                // A player's buttons keep their order in every language.
                let is_mirrored = self.offers.is_right_to_left && self.is_open;
                let is_backward = (control == Control::Left) != is_mirrored;
                self.focus = self.neighbour(is_backward).or(self.focus);
            }
            _ if self.is_open => {
                self.focus = None;
                self.is_steering = self.keys != Keys::Hidden;
            }
            _ => {
                let is_repeat = false;
                return self.open(Input::Control { control, is_repeat });
            }
        }
        None
    }

    fn steer(&mut self, control: Control, is_empty: bool) -> Option<Request> {
        let entry = match (control, self.keys) {
            (Control::Back | Control::Menu | Control::Open, _) if self.stroke.take().is_some() => {
                return None;
            }
            (Control::Back, _) if is_empty => return self.close(),
            (Control::Back, _) if !self.is_steering => Entry::Clear,
            (Control::Back | Control::Menu, _) => Entry::Erase,
            (Control::Open, Keys::Letters) if self.is_steering => return self.press_letter(),
            // The arrows all stand for digits, so this is the way to the buttons.
            (Control::Open, Keys::Numbers) if is_empty => {
                self.focus = self.neighbour(false);
                return None;
            }
            (Control::Open, _) => Entry::Submit,
            (Control::PageBack | Control::PageOn, _) => return None,
            // Whoever has typed on a keyboard wants no keys, but may press an arrow from habit.
            (_, Keys::Hidden) if !is_empty => return None,
            (_, Keys::Hidden) => {
                (self.keys, self.is_steering) = (self.best_keys(), true);
                return None;
            }
            (arrow, Keys::Numbers) => {
                self.is_steering = true;
                let Some(first) = self.stroke.take() else {
                    self.stroke = Some(arrow);
                    return None;
                };
                Entry::Digit(strokes::digit_for(first, arrow)?)
            }
            (arrow, Keys::Letters) => {
                if std::mem::replace(&mut self.is_steering, true) && !self.letters.step(arrow) {
                    self.focus = self.neighbour(false);
                }
                return None;
            }
        };
        Some(Request::Entry(entry))
    }

    /// In the order in which they are read, and reached by Tab.
    pub fn buttons(&self) -> Vec<Button> {
        let Offers {
            passcode,
            keyboard,
            other_layouts,
            switch_user,
            ..
        } = self.offers;
        if !self.is_open {
            return self
                .offers
                .media
                .iter()
                .copied()
                .map(Button::Media)
                .collect();
        }
        let show = match self.keys {
            Keys::Hidden => Some(self.best_keys()),
            Keys::Numbers => Some(Keys::Letters),
            Keys::Letters if passcode => Some(Keys::Numbers),
            Keys::Letters => keyboard.then_some(Keys::Hidden),
        };
        let others = [
            switch_user.then_some(Button::SwitchUser),
            Some(Button::Cancel),
            other_layouts.then_some(Button::NextLayout),
        ];
        let all = [show.map(Button::Show)].into_iter().chain(others);
        all.flatten().collect()
    }

    /// Whether the field is shown.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn keys(&self) -> Keys {
        self.keys
    }

    /// `None` while the field has it.
    pub fn focus(&self) -> Option<Button> {
        self.focus
    }

    pub fn is_steering(&self) -> bool {
        self.is_steering
    }

    /// The row and place of the marked letter. No digit is ever marked.
    pub fn cursor(&self) -> Option<(usize, usize)> {
        let is_shown = self.keys == Keys::Letters && self.is_steering && self.focus.is_none();
        is_shown.then_some(self.letters.cursor)
    }

    /// Whether one arrow of a digit's two has come.
    pub fn has_half_digit(&self) -> bool {
        self.stroke.is_some()
    }
}
