//! Each row plays events to a screen, and names the layer and keyboard mode that must result.

use doorsill::api::link::Desktop;
use doorsill::platform::display::{Compositor, Family, WindowList, Workspace};
use proptest::prelude::*;

use super::layer_state::Keyboard::{Exclusive, OnDemand};
use super::layer_state::Layer::{Bottom, Overlay, Top};
use super::layer_state::{FocusStrategy, Keyboard, LayerState};
use super::stacking::{CatcherMode, Effect, Event, Stacking};

const NO_KEYS: Keyboard = Keyboard::None;

const fn compositor(family: Family, layer_shell: u32, windows: WindowList) -> Compositor {
    Compositor {
        family,
        layer_shell,
        windows,
    }
}

const SWAY: Compositor = compositor(Family::Sway, 4, WindowList::Full);
const LABWC: Compositor = compositor(Family::Labwc, 4, WindowList::Full);
const PHOC: Compositor = compositor(Family::Other, 3, WindowList::Full);
const NIRI: Compositor = compositor(Family::Niri, 5, WindowList::Full);
const HYPRLAND: Compositor = compositor(Family::Hyprland, 5, WindowList::Full);
const KWIN: Compositor = compositor(Family::Kwin, 5, WindowList::Absent);
const COSMIC: Compositor = compositor(Family::Cosmic, 5, WindowList::NamesOnly);
const UNKNOWN: Compositor = compositor(Family::Other, 4, WindowList::Full);
const ALL: [Compositor; 8] = [SWAY, LABWC, PHOC, NIRI, HYPRLAND, KWIN, COSMIC, UNKNOWN];

const WORDS: [&str; 20] = [
    "empty",
    "app",
    "second-app",
    "film",
    "elsewhere",
    "locked-app",
    "home",
    "menu",
    "no-menu",
    "launch",
    "escape",
    "keys",
    "no-keys",
    "clicked-away",
    "pointer",
    "seen",
    "unseen",
    "free",
    "uncovered",
    "waited",
];

struct Screen {
    compositor: Compositor,
    stacking: Stacking,
    layer_state: LayerState,
    mode: CatcherMode,
    effects: Vec<Effect>,
}

impl Screen {
    /// Shown on a desktop that the first word describes.
    fn after(compositor: Compositor, story: &str) -> Self {
        let stacking = Stacking::new(compositor, FocusStrategy::of(compositor), Some("A".into()));
        let mut screen = Self {
            compositor,
            stacking,
            layer_state: LayerState(Bottom, NO_KEYS),
            mode: CatcherMode::Rest,
            effects: Vec::new(),
        };
        let mut words = story.split(' ');
        screen.hear(words.next().unwrap());
        screen.handle(Event::Show);
        screen.handle(Event::Drawn);
        words.for_each(|word| screen.hear(word));
        screen
    }

    fn desktop(&self, word: &str) -> Desktop {
        let (active, newest) = match word {
            "empty" => (None, None),
            "elsewhere" | "locked-app" => (None, Some(1)),
            "second-app" => (Some(2), Some(2)),
            _ => (Some(1), Some(1)),
        };
        let is_empty = matches!(word, "empty" | "elsewhere");
        let workspace = Workspace {
            id: u64::from(word == "elsewhere"),
            output: "A".into(),
            is_empty,
        };
        let is_listed = self.compositor.windows != WindowList::Absent;
        let is_full = self.compositor.windows == WindowList::Full;
        let is_sway = self.compositor.family == Family::Sway;
        Desktop {
            tracked: is_listed,
            // sway takes a hidden window off its output, and the others do not.
            any_showing: is_listed
                && if is_sway {
                    active.is_some()
                } else {
                    newest.is_some()
                },
            active: active.filter(|_| is_full),
            newest: newest.filter(|_| is_listed),
            fullscreen: is_full && word == "film",
            workspace: is_sway.then_some(workspace),
            primary: true,
            ..Desktop::default()
        }
    }

    fn hear(&mut self, word: &str) {
        assert!(WORDS.contains(&word), "{word}");
        self.handle(match word {
            "home" => Event::Home,
            "menu" => Event::Opened(true),
            "no-menu" => Event::Opened(false),
            "launch" => Event::StepBack,
            "escape" => Event::Back,
            "keys" => Event::KeyboardCame,
            "no-keys" => Event::KeyboardLeft {
                after_a_click: false,
            },
            "clicked-away" => Event::KeyboardLeft {
                after_a_click: true,
            },
            "pointer" => Event::PointerCame,
            "seen" => Event::Seen,
            "unseen" => Event::Unseen,
            "free" => Event::KeyboardFree,
            "uncovered" => Event::Uncovered,
            "waited" => Event::Waited,
            _ => Event::Desktop(self.desktop(word)),
        });
    }

    fn handle(&mut self, event: Event) {
        self.effects = self.stacking.handle(event);
        for effect in &self.effects {
            match *effect {
                Effect::Place(layer_state) => self.layer_state = layer_state,
                Effect::FocusCatcher(mode) => self.mode = mode,
                _ => {}
            }
        }
    }
}

#[test]
fn layer_and_keyboard_follow_what_the_compositor_shows() {
    let table = [
        // An empty desktop.
        (SWAY, "empty", Bottom, OnDemand),
        (SWAY, "empty seen free seen", Top, Exclusive),
        (SWAY, "empty seen free seen keys", Bottom, Exclusive),
        (LABWC, "empty keys", Bottom, OnDemand),
        (HYPRLAND, "empty keys", Bottom, OnDemand),
        (COSMIC, "empty keys", Bottom, OnDemand),
        (KWIN, "empty keys", Bottom, OnDemand),
        (NIRI, "empty", Bottom, Exclusive),
        (PHOC, "empty seen keys", Top, Exclusive),
        (UNKNOWN, "empty seen keys", Top, Exclusive),
        // A window opens.
        (SWAY, "empty seen free seen keys app", Bottom, NO_KEYS),
        (
            SWAY,
            "empty seen free seen keys app no-keys waited",
            Bottom,
            OnDemand,
        ),
        (HYPRLAND, "empty keys app", Bottom, NO_KEYS),
        (PHOC, "empty seen keys app no-keys waited", Bottom, NO_KEYS),
        (COSMIC, "empty keys app", Bottom, NO_KEYS),
        // Home.
        (SWAY, "app home", Top, NO_KEYS),
        (SWAY, "app home seen", Top, Exclusive),
        (SWAY, "app keys home", Top, Exclusive),
        (SWAY, "app home seen keys escape", Bottom, NO_KEYS),
        (SWAY, "app home seen keys second-app", Bottom, NO_KEYS),
        (SWAY, "app home seen keys empty", Bottom, Exclusive),
        (LABWC, "app home seen keys launch", Bottom, NO_KEYS),
        (KWIN, "app home seen keys", Overlay, Exclusive),
        (KWIN, "app home seen keys no-keys", Bottom, OnDemand),
        (COSMIC, "app home seen keys second-app", Bottom, NO_KEYS),
        // Home over a fullscreen window, also one that we were not told of.
        (SWAY, "film home seen", Overlay, Exclusive),
        (LABWC, "film home seen", Overlay, Exclusive),
        (NIRI, "film home seen", Overlay, Exclusive),
        (HYPRLAND, "film home seen", Overlay, Exclusive),
        (LABWC, "app home unseen seen", Overlay, Exclusive),
        // A menu opens beside a floating window, and closes.
        (SWAY, "app keys menu", Top, Exclusive),
        (SWAY, "app keys menu no-menu", Bottom, NO_KEYS),
        (SWAY, "app keys menu home no-menu", Top, Exclusive),
        (SWAY, "app home seen keys menu no-menu", Top, Exclusive),
        (SWAY, "empty seen free seen keys menu", Bottom, Exclusive),
        (LABWC, "app keys menu", Top, Exclusive),
        (LABWC, "elsewhere keys menu", Top, Exclusive),
        (LABWC, "elsewhere keys menu no-menu", Bottom, OnDemand),
        (KWIN, "app keys menu", Overlay, Exclusive),
        // Behind a lock.
        (SWAY, "app locked-app", Bottom, OnDemand),
        (SWAY, "app locked-app empty unseen", Bottom, OnDemand),
        (SWAY, "locked-app home unseen unseen", Bottom, NO_KEYS),
        (SWAY, "app home seen keys no-keys", Bottom, NO_KEYS),
        (SWAY, "empty seen free unseen", Bottom, OnDemand),
        (SWAY, "empty seen free seen keys unseen", Bottom, OnDemand),
        (UNKNOWN, "empty seen keys no-keys unseen", Bottom, OnDemand),
        // After it.
        (
            SWAY,
            "empty seen free seen keys no-keys unseen seen free seen keys",
            Bottom,
            Exclusive,
        ),
        (
            UNKNOWN,
            "empty seen keys no-keys unseen seen",
            Top,
            Exclusive,
        ),
    ];
    for (compositor, story, layer, keyboard) in table {
        assert_eq!(
            Screen::after(compositor, story).layer_state,
            LayerState(layer, keyboard),
            "{:?}: {story}",
            compositor.family
        );
    }
}

#[test]
fn the_sentry_queues_only_while_the_screen_is_in_view_and_due_the_keys() {
    let table = [
        (SWAY, "empty", CatcherMode::Rest),
        (SWAY, "empty seen", CatcherMode::Queue),
        (SWAY, "empty seen free", CatcherMode::Rest),
        (SWAY, "empty seen app", CatcherMode::Rest),
        (
            SWAY,
            "empty seen free seen keys no-keys seen",
            CatcherMode::Queue,
        ),
        (
            SWAY,
            "empty seen free seen keys no-keys unseen",
            CatcherMode::Rest,
        ),
        (
            SWAY,
            "empty seen free seen keys clicked-away seen",
            CatcherMode::Rest,
        ),
        (
            SWAY,
            "empty seen free seen keys clicked-away pointer seen",
            CatcherMode::Queue,
        ),
        (LABWC, "empty keys no-keys seen", CatcherMode::QueueAside),
        (LABWC, "empty keys no-keys unseen", CatcherMode::Rest),
        (LABWC, "empty keys app", CatcherMode::Rest),
    ];
    for (compositor, story, mode) in table {
        assert_eq!(
            Screen::after(compositor, story).mode,
            mode,
            "{:?}: {story}",
            compositor.family
        );
    }
}

#[test]
fn a_screen_is_mapped_anew_only_where_that_moves_the_keyboard() {
    let table = [
        (LABWC, "app elsewhere seen", true),
        (LABWC, "empty keys no-keys seen", false),
        (LABWC, "empty keys no-keys seen free seen", true),
        (LABWC, "empty keys no-keys unseen seen", true),
        (HYPRLAND, "app empty seen", true),
        (KWIN, "app home seen keys escape", true),
        (KWIN, "app home seen keys no-keys", false),
        (SWAY, "app empty seen free seen", false),
    ];
    for (compositor, story, is_remapped) in table {
        let effects = Screen::after(compositor, story).effects;
        assert_eq!(
            effects.contains(&Effect::Remap),
            is_remapped,
            "{:?}: {story}",
            compositor.family
        );
    }
}

#[test]
fn a_screen_that_bars_the_session_gives_way_to_nothing() {
    for compositor in ALL {
        let mut screen = Screen::after(compositor, "empty");
        screen.handle(Event::Barring(true));
        for word in WORDS {
            screen.hear(word);
            assert_eq!(screen.layer_state, LayerState(Overlay, Exclusive), "{word}");
        }
    }
}

#[test]
fn on_hyprland_a_new_window_is_handed_the_keyboard() {
    assert!(
        Screen::after(HYPRLAND, "empty keys app")
            .effects
            .contains(&Effect::RaiseApp)
    );
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn behind_a_lock_no_event_makes_a_screen_ask_for_the_keyboard(
        compositor in prop::sample::select(&ALL[..]),
        before in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..12),
        during in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..12),
    ) {
        let mut screen = Screen::after(compositor, &[&["empty"], &before[..]].concat().join(" "));
        "no-keys unseen unseen".split(' ').for_each(|word| screen.hear(word));
        for word in during.into_iter().filter(|word| !["seen", "keys"].contains(word)) {
            screen.hear(word);
            let LayerState(layer, keyboard) = screen.layer_state;
            prop_assert!(layer == Bottom || keyboard == NO_KEYS, "{word}: {:?}", screen.layer_state);
            prop_assert_eq!(screen.mode, CatcherMode::Rest);
        }
    }

    #[test]
    fn no_exclusive_surface_rests_where_it_would_block_launchers_or_bars(
        compositor in prop::sample::select(vec![LABWC, HYPRLAND]),
        words in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..20),
    ) {
        let screen = Screen::after(compositor, &[&["empty"], &words[..]].concat().join(" "));
        prop_assert!(screen.layer_state.1 != Exclusive || screen.stacking.is_forward());
    }
}

#[test]
fn an_ordinary_window_is_alone_although_it_fills_its_workspace() {
    let mut stacking = Stacking::new(SWAY, FocusStrategy::Window, Some("A".into()));
    let workspace = Workspace {
        id: 0,
        output: "A".into(),
        is_empty: false,
    };
    let alone = Desktop {
        tracked: true,
        workspace: Some(workspace),
        ..Desktop::default()
    };
    stacking.handle(Event::Desktop(alone.clone()));
    assert!(stacking.is_vacant());
    stacking.handle(Event::Desktop(Desktop {
        any_showing: true,
        ..alone
    }));
    assert!(!stacking.is_vacant());
}
