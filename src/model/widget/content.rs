//! One line of a widget's output, understood.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::model::encoding;
use crate::model::text::{plain, plain_lines};
use crate::tr;

const MAX_BUTTONS: usize = 6;
/// A longer icon is no path, and a longer ID would not fit a pipe in one piece.
const MAX_ICON: usize = 4096;
const MAX_ID: usize = 512;

/// All text is plain, and of bounded length. What is empty is not shown.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Content {
    pub title: String,
    pub text: String,
    pub icon: String,
    /// In thousandths.
    pub progress: Option<u16>,
    pub buttons: Vec<Button>,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Button {
    pub id: String,
    pub label: String,
    /// Only the bundled widgets give one.
    pub icon: String,
}

impl Button {
    pub fn new(id: &str, label: String) -> Self {
        Self {
            id: id.to_owned(),
            label,
            icon: String::new(),
        }
    }

    fn read(button: &Value) -> Option<Self> {
        let id = word(button.get("id")?)?;
        let label = word(&button["label"]).filter(|label| !label.trim().is_empty());
        (!id.is_empty() && id.len() <= MAX_ID && !id.contains(char::is_control))
            .then(|| Self::new(&id, plain(label.as_ref().unwrap_or(&id))))
    }
}

/// A script may well print a number where text is meant.
fn word(value: &Value) -> Option<String> {
    match value {
        Value::Null => Some(String::new()),
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

impl Content {
    /// Unknown fields are ignored. The error says what is wrong, for the card.
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        let line = encoding::decode(line);
        let Ok(fields @ Value::Object(_)) = serde_json::from_str(&line) else {
            let start: String = line.trim().chars().take(40).collect();
            return Err(tr!(
                "it printed a line that is no JSON object: {line}",
                line = plain(&start)
            ));
        };
        let wrong = |name: &str| tr!("it printed a wrong value for “{field}”", field = name);
        let text = |name| word(&fields[name]).ok_or_else(|| wrong(name));
        let progress = match &fields["progress"] {
            Value::Null => None,
            share => Some(share.as_f64().ok_or_else(|| wrong("progress"))?),
        };
        let buttons = match &fields["buttons"] {
            Value::Null => Some(Vec::new()),
            Value::Array(buttons) => buttons.iter().take(MAX_BUTTONS).map(Button::read).collect(),
            _ => None,
        };
        let icon = text("icon")?;
        if icon.len() > MAX_ICON || icon.contains('\0') {
            return Err(wrong("icon"));
        }
        Ok(Self {
            title: plain(&text("title")?),
            text: plain_lines(&text("text")?),
            icon,
            progress: progress.map(|share| (share.clamp(0.0, 1.0) * 1000.0).round() as u16),
            buttons: buttons.ok_or_else(|| wrong("buttons"))?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_is_optional_and_bounded() {
        assert_eq!(
            Content::parse(br#"{"title": null, "later": [1]}"#),
            Ok(Content::default())
        );
        let line = r#"{"title": "a\nb", "text": 7, "progress": 3, "buttons": [{"id": "go"}, {"id": 2, "label": "Two"}]}"#;
        let content = Content::parse(line.as_bytes()).unwrap();
        assert_eq!(
            (&*content.title, &*content.text, content.progress),
            ("a b", "7", Some(1000))
        );
        assert_eq!(
            content.buttons,
            [
                Button::new("go", "go".into()),
                Button::new("2", "Two".into())
            ]
        );
    }

    #[test]
    fn a_wrong_field_is_named() {
        for (line, words) in [
            ("[]", "no JSON object: []"),
            (r#"{"title": []}"#, "“title”"),
            (r#"{"progress": "half"}"#, "“progress”"),
            (r#"{"buttons": [{"label": "x"}]}"#, "“buttons”"),
            (r#"{"buttons": [{"id": "\u0001retry"}]}"#, "“buttons”"),
        ] {
            assert!(
                Content::parse(line.as_bytes()).unwrap_err().contains(words),
                "{line}"
            );
        }
    }
}
