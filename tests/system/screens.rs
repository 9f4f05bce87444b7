//! The kinds of screen on which the tests take pictures.

use crate::support::Desk;

pub struct Screen {
    pub name: &'static str,
    /// For sway's `output` command.
    pub output: &'static str,
    pub config: &'static str,
    pub prepare: fn(&mut Desk),
}

pub const SCREENS: [Screen; 5] = [
    Screen {
        name: "laptop",
        output: "mode 1920x1200 scale 1.5",
        config: "",
        prepare: |_| (),
    },
    Screen {
        name: "phone",
        output: "mode 720x1440 scale 2",
        config: "[grid]\nwallpaper = 'lagoon'",
        prepare: |_| (),
    },
    Screen {
        name: "television",
        output: "mode 1920x1080",
        config: "[display]\ntelevision = true",
        prepare: |desk| desk.set_interface("color-scheme='prefer-dark'"),
    },
    Screen {
        name: "arabic",
        output: "mode 800x1280",
        config: "[grid]\nwallpaper = 'dunes'",
        prepare: |desk| desk.use_locale("ar_EG"),
    },
    Screen {
        name: "contrast",
        output: "mode 1280x720",
        config: "",
        prepare: |desk| {
            desk.set_interface("[org/gnome/desktop/a11y/interface]\nhigh-contrast=true")
        },
    },
];
