//! The kinds of value that a key can take: how each is checked, offered and put into words.

use serde::{Deserialize, Serialize};

use super::{KeyboardLayout, MAX_LAYOUTS};
use crate::{tr, trn};

#[derive(Clone, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub enum Value {
    Flag(bool),
    Number(i64),
    Text(String),
    List(Vec<String>),
}

impl Value {
    pub fn as_flag(&self) -> Option<bool> {
        match self {
            Self::Flag(flag) => Some(*flag),
            _ => None,
        }
    }
}

/// As the file has it, and as the user reads it.
pub type Word = (&'static str, fn() -> String);

#[derive(Clone, Copy)]
pub enum Kind {
    /// With its default.
    Flag(bool),
    /// True or false. Left out, Doorsill decides.
    Either,
    /// The same, and `"auto"` says so too.
    EitherOrAuto,
    Number {
        range: (i64, i64),
        /// `None` leaves it to Doorsill.
        default: Option<i64>,
        offered: &'static [i64],
        unit: Unit,
    },
    Word {
        words: &'static [Word],
        /// `None` leaves it to Doorsill.
        default: Option<&'static str>,
    },
    /// A time of day, with its default.
    Time(&'static str),
    Text,
    List,
    /// A command line, or its words as a list.
    Command,
    Layouts,
}

#[derive(Clone, Copy)]
pub enum Unit {
    Count,
    IconPixels,
    Kelvin,
    /// 0 is never.
    Seconds,
}

const AUTO: &str = "auto";
const EXPECTED_LIST: &str = "expected a list of texts in quotes, such as [\"a\", \"b\"]";

/// The minutes since midnight of a time such as `20:30`.
pub fn minutes_of(time: &str) -> Option<u32> {
    let (hours, minutes) = time
        .split_once(':')
        .filter(|(_, minutes)| minutes.len() == 2)?;
    let (hours, minutes): (u32, u32) = (hours.parse().ok()?, minutes.parse().ok()?);
    (hours < 24 && minutes < 60).then(|| hours * 60 + minutes)
}

fn check_layouts(all: &[String]) -> Result<(), String> {
    if !(1..=MAX_LAYOUTS).contains(&all.len()) {
        return Err(format!("expected from 1 to {MAX_LAYOUTS} layouts"));
    }
    all.iter()
        .try_for_each(|one| one.parse::<KeyboardLayout>().map(drop))
}

impl Kind {
    /// `None` stands for a type that no key takes, such as a table.
    pub fn check(self, value: Option<&Value>) -> Result<(), String> {
        let text = match value {
            Some(Value::Text(text)) if !text.contains('\0') => Some(text.as_str()),
            _ => None,
        };
        let expected = match (self, value) {
            (Self::Flag(_) | Self::Either | Self::EitherOrAuto, Some(Value::Flag(_)))
            | (Self::List | Self::Command, Some(Value::List(_))) => return Ok(()),
            (Self::Flag(_) | Self::Either, _) => "true or false, without quotes".into(),
            (Self::EitherOrAuto, _) if text == Some(AUTO) => return Ok(()),
            (Self::EitherOrAuto, _) => "\"auto\", true or false".into(),
            (
                Self::Number {
                    range: (least, most),
                    ..
                },
                _,
            ) => match value {
                Some(Value::Number(number)) if (least..=most).contains(number) => return Ok(()),
                _ => format!("a number from {least} to {most}"),
            },
            (Self::Word { words, .. }, _) if words.iter().any(|word| Some(word.0) == text) => {
                return Ok(());
            }
            (Self::Word { words, .. }, _) => {
                let mut quoted: Vec<_> =
                    words.iter().map(|word| format!("\"{}\"", word.0)).collect();
                let last = quoted.pop().unwrap_or_default();
                format!("{} or {last}", quoted.join(", "))
            }
            (Self::Time(_), _) if text.and_then(minutes_of).is_some() => return Ok(()),
            (Self::Time(_), _) => "a time in quotes, such as \"20:30\"".into(),
            (Self::Text | Self::Command, _) if text.is_some() => return Ok(()),
            (Self::Text, _) => "text in quotes".into(),
            (Self::Layouts, Some(Value::List(all))) => return check_layouts(all),
            (Self::List | Self::Command | Self::Layouts, _) => return Err(EXPECTED_LIST.into()),
        };
        Err(format!("expected {expected}"))
    }

    pub fn default_value(self) -> Option<Value> {
        match self {
            Self::Flag(default) => Some(Value::Flag(default)),
            Self::Number { default, .. } => default.map(Value::Number),
            Self::Word { default, .. } => default.map(|word| Value::Text(word.into())),
            Self::Time(default) => Some(Value::Text(default.into())),
            _ => None,
        }
    }

    /// What a file can write to leave the key to Doorsill, and so overrule an earlier file.
    pub fn automatic_value(self) -> Option<Value> {
        matches!(self, Self::EitherOrAuto).then(|| Value::Text(AUTO.into()))
    }

    /// What a control offers, with the `current` value among them. `None` leaves it to Doorsill.
    pub fn offered(self, current: Option<&Value>) -> Vec<Option<Value>> {
        let mut all: Vec<_> = match self {
            Self::Either | Self::EitherOrAuto => [true, false].map(Value::Flag).into(),
            Self::Number { offered, .. } => offered.iter().copied().map(Value::Number).collect(),
            Self::Word { words, .. } => words
                .iter()
                .map(|word| Value::Text(word.0.into()))
                .collect(),
            Self::Time(_) => (0..24)
                .map(|hour| Value::Text(format!("{hour:02}:00")))
                .collect(),
            _ => return Vec::new(),
        };
        if let Some(current) = current.filter(|current| !all.contains(current)) {
            all.push(current.clone());
            all.sort_by_key(|value| (*value == Value::Number(0), value.clone()));
        }
        let automatic = self.default_value().is_none().then_some(None);
        automatic
            .into_iter()
            .chain(all.into_iter().map(Some))
            .collect()
    }

    pub fn title_of(self, value: Option<&Value>) -> String {
        match (self, value) {
            (_, None) => tr!("Auto"),
            (_, Some(Value::Flag(true))) => tr!("Always"),
            (_, Some(Value::Flag(false))) => tr!("Never"),
            (Self::Number { unit, .. }, Some(Value::Number(number))) => unit.title_of(*number),
            (Self::Word { words, .. }, Some(Value::Text(text))) => {
                let word = words.iter().find(|word| word.0 == text);
                word.map(|word| word.1()).unwrap_or_default()
            }
            (_, Some(Value::Text(text))) => text.clone(),
            _ => String::new(),
        }
    }
}

impl Unit {
    fn title_of(self, number: i64) -> String {
        let count = number.unsigned_abs() as usize;
        match (self, count) {
            (Self::Seconds, 0) => tr!("Never"),
            (Self::Seconds, _) if count.is_multiple_of(60) => {
                trn!("{count} min", "{count} min", count / 60)
            }
            (Self::Seconds, _) => trn!("{count} s", "{count} s", count),
            (Self::IconPixels, 64) => tr!("Small"),
            (Self::IconPixels, 96) => tr!("Large"),
            (Self::IconPixels, 128) => tr!("Huge"),
            (Self::Kelvin, 4500) => tr!("Mild"),
            (Self::Kelvin, 3500) => tr!("Warm"),
            (Self::Kelvin, 2500) => tr!("Very warm"),
            _ => count.to_string(),
        }
    }
}
