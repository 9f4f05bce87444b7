//! The colours of the look, for our stylesheet and for the programs that we dress.

use serde::{Deserialize, Serialize};

/// Each colour's name, then its value for light, dark, and high contrast in light and in dark.
const COLOURS: [(&str, [&str; 4]); 11] = [
    ("card", ["#fbfaff", "#211f38", "#ffffff", "#000000"]),
    (
        "card_edge",
        ["alpha(white, 0.6)", "#3b3859", "#000000", "#ffffff"],
    ),
    ("ink", ["#1f1b3a", "#f5f3ff", "#000000", "#ffffff"]),
    ("muted", ["#5c5878", "#bdb9d8", "#000000", "#ffffff"]),
    (
        "control",
        [
            "alpha(#2a2070, 0.07)",
            "alpha(white, 0.09)",
            "#e6e6e6",
            "#2b2b2b",
        ],
    ),
    (
        "control_hover",
        [
            "alpha(#2a2070, 0.14)",
            "alpha(white, 0.17)",
            "#c8c8c8",
            "#4a4a4a",
        ],
    ),
    ("accent", ["#5646d9", "#b1a7ff", "#1400b8", "#ffe14d"]),
    ("on_accent", ["#ffffff", "#17123f", "#ffffff", "#000000"]),
    (
        "field",
        [
            "alpha(white, 0.88)",
            "alpha(white, 0.11)",
            "#ffffff",
            "#000000",
        ],
    ),
    (
        "glass",
        [
            "alpha(white, 0.2)",
            "alpha(white, 0.1)",
            "#000000",
            "#000000",
        ],
    ),
    (
        "edge",
        [
            "alpha(white, 0.28)",
            "alpha(white, 0.16)",
            "#ffffff",
            "#ffffff",
        ],
    ),
];

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Style {
    pub dark: bool,
    pub contrast: bool,
}

/// Each colour's name, and its value in GTK's CSS.
pub fn colours(style: Style) -> impl Iterator<Item = (&'static str, &'static str)> {
    let column = usize::from(style.dark) + 2 * usize::from(style.contrast);
    COLOURS
        .into_iter()
        .map(move |(name, values)| (name, values[column]))
}

/// Replaces `@name` with six hexadecimal digits, for each colour that is opaque.
pub fn fill(template: &str, style: Style) -> String {
    let opaque = colours(style).filter_map(|(name, value)| Some((name, value.strip_prefix('#')?)));
    opaque.fold(template.to_owned(), |text, (name, digits)| {
        text.replace(&format!("@{name}"), digits)
    })
}

/// Red, green, blue and opacity, each from 0 to 1.
pub type Rgba = [f64; 4];

/// The colour of this name, for drawing without a stylesheet. An unknown one is clear.
pub fn rgba(name: &str, style: Style) -> Rgba {
    let value = colours(style).find(|(own, _)| *own == name);
    value
        .and_then(|(_, value)| parse(value))
        .unwrap_or_default()
}

fn parse(value: &str) -> Option<Rgba> {
    if let Some(inside) = value.strip_prefix("alpha(") {
        let (colour, opacity) = inside.strip_suffix(')')?.split_once(", ")?;
        let [red, green, blue, _] = parse(colour)?;
        return Some([red, green, blue, opacity.parse().ok()?]);
    }
    let digits = if value == "white" {
        "ffffff"
    } else {
        value.strip_prefix('#')?
    };
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some([red, green, blue, u8::MAX].map(|part| f64::from(part) / 255.0))
}

#[test]
fn every_colour_can_be_drawn_without_a_stylesheet() {
    assert!(
        COLOURS
            .iter()
            .flat_map(|(_, values)| values)
            .all(|value| parse(value).is_some())
    );
    assert_eq!(parse("alpha(#ff0033, 0.5)"), Some([1.0, 0.0, 0.2, 0.5]));
}
