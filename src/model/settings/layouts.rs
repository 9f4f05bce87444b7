//! A keyboard layout as the configuration names it: `us`, or with a variant `de(nodeadkeys)`.

use std::fmt;
use std::str::FromStr;

/// A keymap has no room for more.
pub const MAX_LAYOUTS: usize = 4;

/// Both parts are plain words, so they are safe in a compositor's file or command.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct KeyboardLayout {
    pub layout: String,
    /// Empty for the usual one.
    pub variant: String,
}

impl FromStr for KeyboardLayout {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_word = |word: &str| {
            let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
            (1..=64).contains(&word.len()) && word.bytes().all(is_plain)
        };
        let parts = text.strip_suffix(')').and_then(|rest| rest.split_once('('));
        let (layout, variant) = parts.unwrap_or((text, ""));
        if !is_word(layout) || (parts.is_some() && !is_word(variant)) {
            return Err(format!(
                "\"{text}\" is no layout such as \"us\" or \"de(nodeadkeys)\""
            ));
        }
        Ok(Self {
            layout: layout.to_owned(),
            variant: variant.to_owned(),
        })
    }
}

impl fmt::Display for KeyboardLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.variant {
            "" => f.write_str(&self.layout),
            variant => write!(f, "{}({variant})", self.layout),
        }
    }
}

#[test]
fn only_plain_words_make_a_layout() {
    for text in ["us", "de(nodeadkeys)", "us(alt-intl)"] {
        assert_eq!(text.parse::<KeyboardLayout>().unwrap().to_string(), text);
    }
    for text in [
        "",
        "de()",
        "(x)",
        "us,de",
        "us; exec foot",
        "../x",
        "de(a\nb)",
        "$HOME",
    ] {
        assert!(text.parse::<KeyboardLayout>().is_err(), "{text}");
    }
}
