//! The categories of the Desktop Menu Specification, in the user's words.

use crate::model::App;
use crate::tr;

/// These tell how an app is made or listed, and not what it is for.
const TECHNICAL: [&str; 15] = [
    "Application",
    "COSMIC",
    "ConsoleOnly",
    "Core",
    "DDE",
    "GNOME",
    "GTK",
    "Java",
    "KDE",
    "LXDE",
    "LXQt",
    "MATE",
    "Motif",
    "Qt",
    "XFCE",
];

/// Each main category and its name, the most telling first.
pub fn main_ones() -> [(&'static str, String); 11] {
    [
        ("Game", tr!("Games")),
        ("Development", tr!("Development")),
        ("Office", tr!("Office")),
        ("Graphics", tr!("Graphics")),
        ("AudioVideo", tr!("Sound and Video")),
        ("Network", tr!("Internet")),
        ("Science", tr!("Science")),
        ("Education", tr!("Education")),
        ("Settings", tr!("Settings")),
        ("System", tr!("System")),
        ("Utility", tr!("Utilities")),
    ]
}

/// The words for each category that has any in the user's language. Translating takes time, so one
/// table serves for all apps.
pub struct Words(Vec<(&'static str, String)>);

impl Words {
    pub fn translated() -> Self {
        let everyday = [
            ("Audio", tr!("music; sound")),
            ("Chat", tr!("chat; messages")),
            ("Education", tr!("learning; school")),
            ("Email", tr!("mail; e-mail")),
            ("Game", tr!("game; play")),
            ("Graphics", tr!("pictures; drawing")),
            ("InstantMessaging", tr!("chat; messages")),
            ("Photography", tr!("photos")),
            ("Utility", tr!("tools; accessories")),
            ("Video", tr!("videos; films; movies")),
            ("WebBrowser", tr!("web browser")),
        ];
        Self(main_ones().into_iter().chain(everyday).collect())
    }

    /// For an app's categories, one to a line: their translations, and their own English words.
    pub fn of(&self, app: &App) -> String {
        let mut text = String::new();
        let telling = app.categories.iter().filter(|own| !own.starts_with("X-"));
        for category in telling.filter(|own| !TECHNICAL.contains(&own.as_str())) {
            let mut before = ' ';
            for letter in category.chars() {
                text.extend((letter.is_uppercase() && before.is_lowercase()).then_some(' '));
                text.push(letter);
                before = letter;
            }
            for (_, words) in self.0.iter().filter(|(known, _)| known == category) {
                text.extend(["\n", words]);
            }
            text.push('\n');
        }
        text
    }
}
