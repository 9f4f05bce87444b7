//! Decides where a screen lies and when it takes the keyboard. No GTK, no Wayland and no clock.
//!
//! Keys go to what the user sees. So a screen asks for them only just after the compositor has
//! drawn it, which it learns from a frame callback: a *probe*. A lock stops those, whoever's it is
//! and also once it has crashed.

use doorsill::api::link::Desktop;
use doorsill::platform::display::{Compositor, Family, WindowList};

use super::layer_state::{FocusStrategy, Keyboard, Layer, LayerState, Phase, layer_state};

#[derive(Clone, Debug)]
pub enum Event {
    /// The window is about to be mapped.
    Show,
    /// Its first frame is on screen.
    Drawn,
    /// It was mapped anew, because its monitor went away and came back.
    Moved,
    Desktop(Desktop),
    WantsKeys(bool),
    /// A window of our own, which the daemon does not count among the apps'.
    Dialog(bool),
    Home,
    /// A menu, a dialog or a search has opened on the screen, or the last has closed.
    Opened(bool),
    /// The session must be locked and cannot be, so no window may be reached.
    Barring(bool),
    /// Something was launched.
    StepBack,
    /// The user wants the app back that was in front.
    Back,
    KeyboardCame,
    KeyboardLeft {
        after_a_click: bool,
    },
    PointerCame,
    /// The answers to the latest probe. `Unseen` only says that it is late, so `Seen` may follow.
    Seen,
    Unseen,
    /// The focus catcher was given the keyboard, so no other layer wants it.
    KeyboardFree,
    /// The focus catcher was hidden, and is in view again.
    Uncovered,
    /// The time that `Effect::Wait` asked for has passed.
    Waited,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Effect {
    Place(LayerState),
    Remap,
    Probe,
    FocusCatcher(CatcherMode),
    Wait,
    /// For a window: take the keyboard, without rising.
    Focus,
    Raise,
    /// Have the daemon give the keyboard to the last app.
    RaiseApp,
    /// Have the daemon move the windows aside, for a screen that cannot rise above them.
    ClearDesktop,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum CatcherMode {
    Rest,
    /// Stand in line for the keyboard.
    Queue,
    /// Stand in line, but leave the keyboard free if it is.
    QueueAside,
}

pub struct Stacking {
    compositor: Compositor,
    strategy: FocusStrategy,
    output: Option<String>,
    phase: Phase,
    desktop: Desktop,
    wants_keys: bool,
    has_dialog: bool,
    /// It came forward only to show what it has opened.
    has_risen_to_show: bool,
    /// The shade has had the keyboard, which will pass through a window on its way back.
    is_after_shade: bool,
    is_barring: bool,
    pub has_keyboard: bool,
    is_mapped: bool,
    placed: Option<LayerState>,
    is_queueing: bool,
    effects: Vec<Effect>,
}

impl Stacking {
    pub fn new(compositor: Compositor, strategy: FocusStrategy, output: Option<String>) -> Self {
        Self {
            compositor,
            strategy,
            output,
            phase: Phase::Yielding,
            desktop: Desktop::default(),
            wants_keys: true,
            has_dialog: false,
            has_risen_to_show: false,
            is_after_shade: false,
            is_barring: false,
            has_keyboard: false,
            is_mapped: false,
            placed: None,
            is_queueing: false,
            effects: Vec::new(),
        }
    }

    pub fn handle(&mut self, event: Event) -> Vec<Effect> {
        self.take_in(event);
        if self.is_mapped {
            self.follow_vacancy();
            self.place();
        }
        std::mem::take(&mut self.effects)
    }

    pub fn is_forward(&self) -> bool {
        matches!(self.phase, Phase::Rising(_) | Phase::Forward(_))
    }

    pub fn lacks_keys(&self) -> bool {
        self.desktop.lacks_keys
    }

    /// With no keyboard on the seat, nothing is ever focused. This is whether the screen would be.
    pub fn stands_in_for_keys(&self) -> bool {
        self.lacks_keys()
            && self.wants_keys
            && self.desktop.primary
            && (self.is_forward() || self.is_vacant() || self.is_barring)
    }

    /// Whether no app's window is in the way.
    pub fn is_vacant(&self) -> bool {
        let desktop = &self.desktop;
        let is_empty = match (&desktop.workspace, self.compositor.family) {
            // An ordinary window of ours is on the workspace itself.
            (Some(workspace), _) if self.strategy != FocusStrategy::Window => workspace.is_empty,
            // These list a window on a hidden workspace as showing.
            (None, Family::Labwc | Family::Hyprland)
                if self.strategy != FocusStrategy::Window
                    && self.compositor.windows == WindowList::Full =>
            {
                desktop.active.is_none()
            }
            _ => desktop.tracked && !desktop.any_showing,
        };
        is_empty && !self.has_dialog
    }

    /// Whether typing should come here without a click.
    fn is_due_keys(&self) -> bool {
        let has_turn = match (&self.desktop.workspace, &self.output) {
            (Some(workspace), Some(output)) => workspace.output == *output,
            _ => self.desktop.primary,
        };
        let has_turn = has_turn && !self.desktop.over_apps.is_shade_open;
        self.wants_keys && has_turn && self.is_vacant() && !self.strategy.is_automatic()
    }

    fn take_in(&mut self, event: Event) {
        match (event, self.phase) {
            (Event::Show, _) => {
                self.is_mapped = true;
                // These take the keyboard by being mapped, and a lock keeps it from them.
                if matches!(
                    self.strategy,
                    FocusStrategy::Remap | FocusStrategy::RemapWithSentry
                ) && self.is_due_keys()
                {
                    self.take(false);
                }
            }
            (Event::Drawn, _) if self.strategy == FocusStrategy::Climb && !self.is_queueing => {
                // Of two launchers on a layer sway prefers the newer, so the catcher is made early.
                self.effects.push(Effect::FocusCatcher(CatcherMode::Rest));
                self.take_in(Event::Waited);
            }
            (Event::Drawn | Event::Waited, Phase::Yielding) => self.phase = Phase::Behind,
            (Event::Moved, _) => self.give_way(),
            (Event::Desktop(desktop), _) => {
                self.follow(desktop);
                self.keep_barring();
            }
            (Event::WantsKeys(wanted), _) => {
                self.wants_keys = wanted;
                if !wanted && self.is_forward() {
                    self.give_way();
                }
            }
            (Event::Dialog(has_dialog), _) => {
                self.has_dialog = has_dialog;
                self.take_in(Event::StepBack);
            }
            (Event::Home, _) => {
                self.has_risen_to_show = false;
                self.come_forward();
            }
            (Event::Opened(true), _) => self.rise_to_show(),
            (Event::Opened(false), _) => self.let_windows_return(),
            (Event::Barring(is_barring), _) => {
                self.is_barring = is_barring;
                self.keep_barring();
            }
            (Event::StepBack, _) if self.is_forward() => self.give_way(),
            (Event::Back, _) if self.is_forward() => {
                self.give_way();
                if self.strategy == FocusStrategy::Window {
                    self.effects.push(Effect::RaiseApp);
                }
            }
            (Event::KeyboardCame, phase) if self.strategy != FocusStrategy::Window => {
                self.has_keyboard = true;
                self.effects.push(Effect::Probe);
                if matches!(phase, Phase::Taking | Phase::Queueing | Phase::Deferring) {
                    self.phase = Phase::Holding;
                }
            }
            (Event::KeyboardLeft { after_a_click }, _)
                if self.strategy != FocusStrategy::Window =>
            {
                self.lose_keyboard(after_a_click)
            }
            (Event::PointerCame, Phase::Deferring)
            | (Event::Uncovered, Phase::Queueing | Phase::Taking) => self.look(),
            (Event::Seen, Phase::Looking)
                if self.strategy == FocusStrategy::Climb && !self.has_keyboard =>
            {
                self.phase = Phase::Queueing
            }
            (Event::Seen, Phase::Looking | Phase::Confirming) => self.take(true),
            (Event::Seen, Phase::Rising(layer)) => self.phase = Phase::Forward(layer),
            (Event::KeyboardFree, Phase::Queueing | Phase::Taking | Phase::Holding) => {
                self.phase = Phase::Confirming;
                self.effects.push(Effect::Probe);
            }
            (Event::Unseen, Phase::Rising(Layer::Top)) => self.rise(Layer::Overlay),
            (Event::Unseen, Phase::Rising(_) | Phase::Forward(_)) => self.give_way(),
            // The probe stays open, and is answered when the lock goes.
            (
                Event::Unseen,
                Phase::Queueing | Phase::Confirming | Phase::Taking | Phase::Holding,
            ) => {
                self.phase = Phase::Looking;
            }
            _ => {}
        }
    }

    fn follow(&mut self, desktop: Desktop) {
        let before = std::mem::replace(&mut self.desktop, desktop.clone());
        let is_new_window = desktop.newest > before.newest;
        let is_other_window = desktop.active.is_some()
            && desktop.active != before.active
            && !std::mem::take(&mut self.is_after_shade);
        self.is_after_shade |= desktop.over_apps.is_shade_open;
        let is_other_workspace =
            desktop.workspace.map(|now| now.id) != before.workspace.map(|then| then.id);
        let has_keys = matches!(self.phase, Phase::Taking | Phase::Holding);
        if (is_new_window && has_keys)
            || (self.is_forward() && (is_new_window || is_other_window || is_other_workspace))
        {
            self.give_way();
            // Hyprland does not focus a window that opens while a layer has the keyboard.
            if is_new_window
                && self.compositor.family == Family::Hyprland
                && self.strategy != FocusStrategy::Window
            {
                self.effects.push(Effect::RaiseApp);
            }
        }
    }

    fn follow_vacancy(&mut self) {
        let is_bare = self.desktop.newest.is_none() || self.desktop.workspace.is_some();
        match (self.phase, self.is_due_keys()) {
            (Phase::Behind | Phase::Forward(_), true)
                if self.strategy == FocusStrategy::Window && (is_bare || !self.is_forward()) =>
            {
                self.phase = Phase::Holding;
                self.effects.push(Effect::Focus);
            }
            (Phase::Behind, true) => self.look(),
            // Nothing is left to be in front of. A window that we cover may count as not showing.
            (Phase::Forward(_), true) if self.has_keyboard && is_bare => self.take(true),
            (Phase::Taking | Phase::Holding, false) => self.give_way(),
            (Phase::Looking | Phase::Deferring | Phase::Queueing | Phase::Confirming, false) => {
                self.phase = Phase::Behind
            }
            _ => {}
        }
    }

    fn come_forward(&mut self) {
        if !self.is_mapped || !self.wants_keys || !self.desktop.primary {
            return;
        }
        match self.phase {
            Phase::Holding if self.strategy == FocusStrategy::Window => {
                self.effects.push(Effect::Focus)
            }
            _ if self.strategy == FocusStrategy::Window => {
                self.phase = Phase::Forward(Layer::Top);
                self.effects.push(Effect::Raise);
            }
            Phase::Holding | Phase::Rising(_) => {}
            Phase::Forward(_) if self.has_keyboard || self.lacks_keys() => {}
            _ => self.rise(self.front_layer()),
        }
    }

    /// The top layer leaves bars, notifications and an on-screen keyboard in view.
    fn front_layer(&self) -> Layer {
        if self.desktop.fullscreen || self.compositor.windows != WindowList::Full {
            Layer::Overlay
        } else {
            Layer::Top
        }
    }

    /// A window may cover part of the screen although it has lost the keyboard to a click there.
    fn rise_to_show(&mut self) {
        let desktop = &self.desktop;
        let may_be_covered = (desktop.any_showing || !desktop.tracked) && !self.has_dialog;
        if !may_be_covered || !self.is_mapped || !self.wants_keys || self.is_forward() {
            return;
        }
        match (self.strategy, self.compositor.family) {
            (FocusStrategy::Window, Family::X11) => {
                self.phase = Phase::Forward(Layer::Top);
                self.effects.extend([Effect::ClearDesktop, Effect::Raise]);
            }
            // The click has raised an ordinary window, as far as its compositor allows.
            (FocusStrategy::Window, _) => return,
            _ => self.rise(self.front_layer()),
        }
        self.has_risen_to_show = true;
    }

    fn let_windows_return(&mut self) {
        if !std::mem::take(&mut self.has_risen_to_show) || !self.is_forward() {
            return;
        }
        if self.strategy != FocusStrategy::Window && self.has_keyboard && self.is_due_keys() {
            // The windows may all be on other workspaces, so typing goes on here.
            self.phase = Phase::Holding;
        } else {
            self.take_in(Event::Back);
        }
    }

    /// A layer stays in front by its layer. A window must get there again after each new one.
    fn keep_barring(&mut self) {
        if self.is_barring
            && self.is_mapped
            && self.strategy == FocusStrategy::Window
            && self.desktop.active.is_some()
        {
            self.effects.extend([Effect::ClearDesktop, Effect::Raise]);
        }
    }

    fn rise(&mut self, layer: Layer) {
        // Letting go of the keyboard for a moment would activate a window, which is the sign to
        // step back.
        self.phase = if self.has_keyboard {
            Phase::Forward(layer)
        } else {
            Phase::Rising(layer)
        };
        self.effects.push(Effect::Probe);
    }

    fn look(&mut self) {
        self.phase = Phase::Looking;
        self.effects.push(Effect::Probe);
    }

    fn take(&mut self, needs_remap: bool) {
        let is_taken = self.has_keyboard && self.strategy != FocusStrategy::RemapWithSentry;
        self.phase = if is_taken {
            Phase::Holding
        } else {
            Phase::Taking
        };
        if self.strategy == FocusStrategy::RemapWithSentry {
            self.is_queueing = true;
            self.effects
                .push(Effect::FocusCatcher(CatcherMode::QueueAside));
        }
        if needs_remap
            && !is_taken
            && matches!(
                self.strategy,
                FocusStrategy::Remap | FocusStrategy::RemapWithSentry
            )
        {
            self.remap();
        }
    }

    fn lose_keyboard(&mut self, after_a_click: bool) {
        let had_keyboard = std::mem::take(&mut self.has_keyboard);
        match (self.phase, self.strategy) {
            // A change of focus voids the probe that is under way.
            (Phase::Looking | Phase::Confirming | Phase::Rising(_), _) => {
                self.effects.push(Effect::Probe)
            }
            _ if !had_keyboard => {}
            // The keyboard comes back when the shade closes.
            (Phase::Forward(_), _) if self.desktop.over_apps.is_shade_open => {}
            // A new window, a launcher or a lock has come. On KWin nothing else reports a window.
            (Phase::Forward(_), _) => self.give_way(),
            (Phase::Holding, FocusStrategy::Climb) if after_a_click => {
                self.phase = Phase::Deferring
            }
            (Phase::Holding, FocusStrategy::Climb) => self.look(),
            // Asking again would rob a launcher. Only a lock makes that necessary.
            (Phase::Holding, _) => {
                self.phase = if self.strategy == FocusStrategy::StayUp {
                    Phase::Taking
                } else {
                    Phase::Queueing
                };
                self.effects.push(Effect::Probe);
            }
            _ => {}
        }
    }

    fn give_way(&mut self) {
        self.has_risen_to_show = false;
        if self.strategy == FocusStrategy::Window {
            self.phase = Phase::Behind;
            return;
        }
        self.phase = Phase::Yielding;
        self.effects.push(Effect::Wait);
        if self.strategy == FocusStrategy::Desktop && self.has_keyboard {
            self.remap();
        }
    }

    fn remap(&mut self) {
        self.has_keyboard = false;
        self.place();
        self.effects.push(Effect::Remap);
    }

    fn place(&mut self) {
        let should_queue = match self.strategy {
            FocusStrategy::Climb => self.phase == Phase::Queueing,
            FocusStrategy::RemapWithSentry => {
                matches!(
                    self.phase,
                    Phase::Queueing | Phase::Confirming | Phase::Taking | Phase::Holding
                )
            }
            _ => false,
        };
        if std::mem::replace(&mut self.is_queueing, should_queue) != should_queue {
            self.effects.push(Effect::FocusCatcher(if should_queue {
                CatcherMode::Queue
            } else {
                CatcherMode::Rest
            }));
        }
        let wants_keys =
            self.wants_keys && (self.desktop.primary || self.strategy != FocusStrategy::Claim);
        let layer_state = match (self.is_barring, wants_keys) {
            (true, true) => LayerState(Layer::Overlay, Keyboard::Exclusive),
            (true, false) => LayerState(Layer::Overlay, Keyboard::None),
            (false, _) => layer_state(self.strategy, self.phase, self.compositor, wants_keys),
        };
        if self.strategy != FocusStrategy::Window
            && self.placed.replace(layer_state) != Some(layer_state)
        {
            self.effects.push(Effect::Place(layer_state));
        }
    }
}
