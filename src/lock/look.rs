//! How the user wants things to look: the style, the font, the wallpaper and the size.

use doorsill::model::palette::{self, Rgba, Style};
use doorsill::platform::gsettings::{self, ACCESSIBILITY, INTERFACE};
use doorsill::storage::config::{Config, Wallpaper};

#[derive(Default)]
pub struct Look {
    pub style: Style,
    pub font: String,
    pub text_scale: f64,
    /// `Some` if the user has chosen between a 12-hour and a 24-hour clock.
    pub twelve_hours: Option<bool>,
    pub wallpaper: Wallpaper,
    pub is_television: bool,
    pub is_kiosk: bool,
    pub is_right_to_left: bool,
}

impl Look {
    /// It waits for the disk. `style` is the home's, where the daemon knows it.
    pub fn read(style: Option<Style>) -> Self {
        let config = Config::load();
        let text = |key| gsettings::get::<String>(INTERFACE, key);
        let font = pango::FontDescription::from_string(&text("font-name").unwrap_or_default());
        let text_scale = gsettings::get::<f64>(INTERFACE, "text-scaling-factor");
        Self {
            style: style.unwrap_or_else(|| Style {
                dark: gsettings::prefers_dark(),
                contrast: gsettings::get(ACCESSIBILITY, "high-contrast") == Some(true),
            }),
            font: font.family().map_or("Sans".into(), String::from),
            text_scale: text_scale
                .filter(|scale| (0.5..=3.0).contains(scale))
                .unwrap_or(1.0),
            twelve_hours: gsettings::chosen::<String>(INTERFACE, "clock-format")
                .map(|format| format == "12h"),
            wallpaper: config.wallpaper,
            is_television: config.sizes.television,
            is_kiosk: config.policy.is_kiosk(),
            is_right_to_left: doorsill::i18n::is_right_to_left(),
        }
    }

    /// One of the colours that the home's stylesheet has.
    pub fn colour(&self, name: &str) -> Rgba {
        palette::rgba(name, self.style)
    }
}
