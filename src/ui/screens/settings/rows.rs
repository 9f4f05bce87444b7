//! What a page consists of, as data.

use std::rc::Rc;

use doorsill::model::machine::{Adjustment, Amount};
use doorsill::model::settings::{Key, Kind, Need, Value};

use super::Settings;
use crate::controls::Glyph;
use crate::images::icons::Icon;

pub type Action = Rc<dyn Fn()>;

/// It does not show while it has no rows.
#[derive(Default)]
pub struct Group {
    /// No two groups of a page have the same. One may have none.
    pub title: String,
    pub note: String,
    pub rows: Vec<Row>,
    /// New rows go to the end and none moves, so that none slips from under a finger.
    pub keeps_places: bool,
}

#[derive(Clone)]
pub struct Row {
    /// A row keeps its control, and so the focus, for as long as it keeps its ID and its form.
    pub id: String,
    pub title: String,
    pub note: String,
    /// What it is set to, or what a press does.
    pub value: String,
    /// For screen readers, where the title is not enough.
    pub name: Option<String>,
    pub glyph: Option<Glyph>,
    pub icon: Option<Icon>,
    pub is_enabled: bool,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Text,
    Button(Action),
    /// Whether it is on, and what switches it.
    Switch(bool, Action),
    Menu(Vec<Choice>),
    Slider {
        percent: u32,
        least: u32,
        adjustment: fn(Amount) -> Adjustment,
    },
    /// It builds its own control, once.
    Own(Rc<dyn Fn() -> gtk::Widget>),
}

#[derive(Clone)]
pub struct Choice {
    pub title: String,
    pub is_current: bool,
    pub is_enabled: bool,
    pub action: Action,
}

impl Group {
    pub fn new(title: String, rows: impl IntoIterator<Item = Row>) -> Self {
        Self {
            title,
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Leaves out the rows that are absent.
    pub fn of(title: String, rows: impl IntoIterator<Item = Option<Row>>) -> Self {
        Self::new(title, rows.into_iter().flatten())
    }

    pub fn with_note(self, note: String) -> Self {
        Self { note, ..self }
    }
}

impl Choice {
    pub fn new(title: String, is_current: bool, action: impl Fn() + 'static) -> Self {
        Self {
            title,
            is_current,
            is_enabled: true,
            action: Rc::new(action),
        }
    }
}

impl Row {
    pub fn new(title: String, form: Form) -> Self {
        Self {
            id: title.clone(),
            title,
            note: String::new(),
            value: String::new(),
            name: None,
            glyph: None,
            icon: None,
            is_enabled: true,
            form,
        }
    }

    pub fn button(title: String, action: impl Fn() + 'static) -> Self {
        Self::new(title, Form::Button(Rc::new(action)))
    }

    pub fn switch(title: String, is_on: bool, switch: impl Fn(bool) + 'static) -> Self {
        Self::new(title, Form::Switch(is_on, Rc::new(move || switch(!is_on))))
    }

    /// `None` where there is nothing else to choose.
    pub fn choice(title: String, choices: impl IntoIterator<Item = Choice>) -> Option<Self> {
        let choices: Vec<_> = choices.into_iter().collect();
        let current = choices.iter().find(|choice| choice.is_current);
        let value = current
            .map(|choice| choice.title.clone())
            .unwrap_or_default();
        let has_another = choices.iter().any(|choice| !choice.is_current);
        has_another.then(|| Self::new(title, Form::Menu(choices)).with_value(value))
    }

    pub fn slider(
        title: String,
        percent: u32,
        least: u32,
        adjustment: fn(Amount) -> Adjustment,
    ) -> Self {
        Self::new(
            title,
            Form::Slider {
                percent,
                least,
                adjustment,
            },
        )
    }

    pub fn with_id(self, id: String) -> Self {
        Self { id, ..self }
    }

    pub fn with_note(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub fn with_value(self, value: String) -> Self {
        Self { value, ..self }
    }

    pub fn with_name(self, name: String) -> Self {
        Self {
            name: Some(name),
            ..self
        }
    }

    pub fn with_glyph(self, glyph: Glyph) -> Self {
        Self {
            glyph: Some(glyph),
            ..self
        }
    }

    pub fn with_icon(self, icon: Icon) -> Self {
        Self {
            icon: Some(icon),
            ..self
        }
    }
}

impl Settings {
    /// The title and the note of a key's control. `None` where the machine has no use for it.
    pub(super) fn words_for(&self, key: Key) -> Option<(String, String)> {
        let control = key
            .setting()
            .control
            .filter(|control| self.abilities().has(control.need))?;
        Some(((control.title)(), (control.note)()))
    }

    /// A key's control, as its description has it.
    pub(super) fn row_for(&'static self, key: Key) -> Option<Row> {
        let ((title, note), kind) = (self.words_for(key)?, key.setting().kind);
        let values = &self.pane.stores.borrow().values;
        // In the user's own session, their compositor decides until the key is written.
        let is_left_open = matches!(key, Key::TapToClick | Key::NaturalScroll)
            && !self.abilities().has(Need::OurSession);
        let (kind, current) = match is_left_open {
            true => (Kind::Either, values.written(key).cloned()),
            false => (kind, values.get(key)),
        };
        let row = match kind {
            Kind::Flag(_) => Row::switch(title, current == Some(Value::Flag(true)), move |is_on| {
                self.pane.set(key, Some(Value::Flag(is_on)))
            }),
            _ => {
                let choice = |value: Option<Value>| {
                    let title = kind.title_of(value.as_ref());
                    Choice::new(title, value == current, move || {
                        self.pane.set(key, value.clone())
                    })
                };
                Row::choice(
                    title,
                    kind.offered(current.as_ref()).into_iter().map(choice),
                )?
            }
        };
        Some(row.with_id(key.setting().name.into()).with_note(note))
    }

    /// A switch for something that the machine holds.
    pub(super) fn switch_for(
        &'static self,
        title: String,
        is_on: bool,
        adjustment: fn(bool) -> Adjustment,
    ) -> Row {
        let id = title.clone();
        Row::switch(title, is_on, move |on| self.adjust(&id, adjustment(on)))
    }
}
