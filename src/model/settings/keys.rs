//! The keys of `config.toml`.

use serde::{Deserialize, Serialize};

use super::{Kind, Need, Page, Unit};
use crate::tr;

pub struct Setting {
    pub table: &'static str,
    pub name: &'static str,
    pub kind: Kind,
    /// `None` for a key that is only for the file.
    pub control: Option<Control>,
}

pub struct Control {
    pub page: Page,
    pub need: Need,
    pub title: fn() -> String,
    pub note: fn() -> String,
}

/// Each line has a key's variant, its table and name, and its kind. Its control follows: the page,
/// the need, the title and any note.
macro_rules! keys {
    ($($key:ident = $table:ident.$name:ident, $kind:expr
        $(, [$page:ident, $need:ident, $title:expr $(, $note:expr)?])?;)*) => {
        #[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
        pub enum Key {
            $($key,)*
        }

        impl Key {
            pub const ALL: &[Self] = &[$(Self::$key,)*];

            pub fn setting(self) -> Setting {
                match self {
                    $(Self::$key => Setting {
                        table: stringify!($table),
                        name: stringify!($name),
                        kind: $kind,
                        control: None $(.or(Some(Control {
                            page: Page::$page,
                            need: Need::$need,
                            title: || $title,
                            note: || String::new() $(+ &$note)?,
                        })))?,
                    },)*
                }
            }
        }
    };
}

const ICON_SIZE: Kind = Kind::Number {
    range: (32, 256),
    default: None,
    offered: &[64, 96, 128],
    unit: Unit::IconPixels,
};
const CELLS: Kind = Kind::Number {
    range: (1, 12),
    default: None,
    offered: &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
    unit: Unit::Count,
};
const WARMTH: Kind = Kind::Number {
    range: (1500, 6500),
    default: Some(3500),
    offered: &[4500, 3500, 2500],
    unit: Unit::Kelvin,
};
const LOCK_SHOWS: Kind = Kind::Word {
    words: &[
        ("nothing", || tr!("Nothing")),
        ("apps", || tr!("Which apps")),
        ("text", || tr!("Their text")),
    ],
    default: Some("apps"),
};
const WEB_SEARCH: Kind = Kind::Word {
    words: &[
        ("duckduckgo", || "DuckDuckGo".into()),
        ("bing", || "Bing".into()),
        ("ecosia", || "Ecosia".into()),
        ("google", || "Google".into()),
        ("off", || tr!("Off")),
    ],
    default: Some("duckduckgo"),
};
const POWER_KEY: Kind = Kind::Word {
    words: &[
        ("menu", || tr!("Opens the power menu")),
        ("sleep", || tr!("Suspends")),
        ("blank", || tr!("Turns the screen off")),
    ],
    default: None,
};

const fn idle_time(default: i64, offered: &'static [i64]) -> Kind {
    Kind::Number {
        // A week. Wayland counts idleness in 32 bits of milliseconds.
        range: (0, 604_800),
        default: Some(default),
        offered,
        unit: Unit::Seconds,
    }
}

keys! {
    Allow = policy.allow, Kind::List;
    Deny = policy.deny, Kind::List;
    Log = policy.log, Kind::List;
    Locked = policy.locked, Kind::Flag(false);

    Terminal = launch.terminal, Kind::Command;
    Autostart = launch.autostart, Kind::Either;

    Wallpaper = grid.wallpaper, Kind::Text, [Home, Nothing, tr!("Wallpaper")];
    IconSize = grid.icon_size, ICON_SIZE, [Home, Nothing, tr!("Icon size")];
    Columns = grid.columns, CELLS, [Home, Nothing, tr!("Columns")];
    Rows = grid.rows, CELLS, [Home, Nothing, tr!("Rows")];
    Badges = grid.badges, Kind::Flag(true),
        [Notifications, Badges, tr!("Counts and dots on apps")];
    WebSearch = grid.web_search, WEB_SEARCH,
        [Home, Nothing, tr!("Web search"), tr!("Nothing is sent until you pick the last result.")];
    WebSearchAddress = grid.web_search_address, Kind::Text;

    Primary = display.primary, Kind::Text;
    Television = display.television, Kind::Flag(false),
        [Home, Nothing, tr!("Television"), tr!("Large enough to use from a sofa.")];
    StatusBar = display.status_bar, Kind::EitherOrAuto,
        [Home, Shade, tr!("Status bar"), tr!("The time and the battery, above the apps.")];
    BuiltIn = display.built_in, Kind::Text;
    RotationLock = display.rotation_lock, Kind::Flag(false),
        [Displays, Sensor, tr!("Rotation lock")];
    NightLight = display.night_light, Kind::Flag(false),
        [Displays, Gamma, tr!("Night light"), tr!("Warmer colours in the evening.")];
    NightFrom = display.night_from, Kind::Time("20:00"),
        [Displays, Gamma, tr!("Night light begins")];
    NightUntil = display.night_until, Kind::Time("07:00"),
        [Displays, Gamma, tr!("Night light ends")];
    NightWarmth = display.night_warmth, WARMTH, [Displays, Gamma, tr!("Warmth")];

    Gamepad = input.gamepad, Kind::Flag(true);
    GuideIsHome = input.guide_is_home, Kind::Flag(true),
        [Keyboard, Nothing, tr!("A gamepad's Guide button goes home")];
    HomeBar = input.home_bar, Kind::EitherOrAuto,
        [Keyboard, Layers, tr!("Home bar"), tr!("Swipe up on it to go home.")];
    Layouts = input.layouts, Kind::Layouts,
        [Keyboard, Input, tr!("Keyboard layouts"), tr!("Super+Space switches between them.")];
    TapToClick = input.tap_to_click, Kind::Flag(true), [Keyboard, Input, tr!("Tap to click")];
    NaturalScroll = input.natural_scroll, Kind::Flag(false),
        [Keyboard, Input, tr!("Natural scrolling"), tr!("The page follows your fingers.")];

    BlankAfter = session.blank_after, idle_time(600, &[60, 120, 300, 600, 1800, 0]),
        [Power, Nothing, tr!("Turn the screen off after")];
    AutoLock = session.auto_lock, Kind::Either,
        [Power, Nothing, tr!("Lock when idle, and before sleep"),
            tr!("Auto locks only if you have a password, and a way to enter it.")];
    LockAtStart = session.lock_at_start, Kind::Flag(false),
        [Power, Nothing, tr!("Begin locked"), tr!("For a computer that logs in by itself.")];
    LockShows = session.lock_shows, LOCK_SHOWS,
        [Notifications, Nothing, tr!("Notifications on the lock screen")];
    SleepAfter = session.sleep_after, idle_time(1200, &[300, 600, 1200, 1800, 3600, 0]),
        [Power, Battery, tr!("On battery, suspend after")];
    PowerKey = session.power_key, POWER_KEY, [Power, Nothing, tr!("Power key")];
}

impl Key {
    /// In their order.
    pub fn tables() -> Vec<&'static str> {
        let mut all: Vec<_> = Self::ALL.iter().map(|key| key.setting().table).collect();
        all.dedup();
        all
    }

    pub fn of_table(table: &str) -> impl Iterator<Item = Self> {
        let all = Self::ALL.iter().copied();
        all.filter(move |key| key.setting().table == table)
    }
}
