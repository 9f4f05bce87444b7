//! A table of a screen's layer and keyboard mode, by what it is doing and by the compositor.

use doorsill::platform::display::{Compositor, Family};

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Layer {
    Bottom,
    Top,
    /// The only one above a fullscreen window.
    Overlay,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Keyboard {
    None,
    OnDemand,
    Exclusive,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct LayerState(pub Layer, pub Keyboard);

/// How a screen comes by the keyboard when no window has it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum FocusStrategy {
    /// sway gives it only to the upper layers, but lets a surface take it down from there.
    Climb,
    /// An on-demand surface gets it when it is mapped. An exclusive one would keep it from
    /// launchers and bars.
    Remap,
    /// The same, on labwc, where only the focus catcher hears that a launcher has closed.
    RemapWithSentry,
    /// niri gives it to an exclusive bottom layer exactly when the workspace is empty.
    Claim,
    /// KWin gives it to a surface called "desktop" when there is no window, and takes it only from
    /// one that is unmapped.
    Desktop,
    /// All that the protocol promises: it stays with an exclusive top layer.
    StayUp,
    /// No layer at all: an X11 desktop or an ordinary window.
    Window,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Phase {
    /// Just mapped, or giving the keyboard up. On-demand alone would not do that.
    Yielding,
    /// Apps have the keyboard.
    Behind,
    /// It wants the keyboard, and waits for a sign that the user can see it.
    Looking,
    /// It lost the keyboard to a click on a panel, and leaves it there until the pointer is back.
    Deferring,
    /// It can be seen, and the focus catcher waits for other layers to be done with the keyboard.
    Queueing,
    /// The keyboard is free, unless a lock has come meanwhile.
    Confirming,
    Taking,
    Holding,
    /// On its way in front of the windows. It takes no keys until it is seen there.
    Rising(Layer),
    Forward(Layer),
}

impl FocusStrategy {
    pub fn of(compositor: Compositor) -> Self {
        match compositor.family {
            _ if !compositor.has_on_demand_keyboard() => Self::StayUp,
            Family::Sway => Self::Climb,
            Family::Labwc => Self::RemapWithSentry,
            Family::Hyprland | Family::Cosmic => Self::Remap,
            Family::Niri => Self::Claim,
            Family::Kwin => Self::Desktop,
            Family::Cage | Family::X11 | Family::Other => Self::StayUp,
        }
    }

    /// Whether the compositor hands the keyboard over by itself, at the right times.
    pub fn is_automatic(self) -> bool {
        matches!(self, Self::Claim | Self::Desktop)
    }
}

pub fn layer_state(
    strategy: FocusStrategy,
    phase: Phase,
    compositor: Compositor,
    wants_keys: bool,
) -> LayerState {
    let by_click = if wants_keys && compositor.has_on_demand_keyboard() {
        Keyboard::OnDemand
    } else {
        Keyboard::None
    };
    match (phase, strategy) {
        (Phase::Rising(layer), _) => LayerState(layer, Keyboard::None),
        (Phase::Forward(layer), _) => LayerState(layer, Keyboard::Exclusive),
        (_, FocusStrategy::Claim) if wants_keys => LayerState(Layer::Bottom, Keyboard::Exclusive),
        (_, FocusStrategy::Desktop) => LayerState(Layer::Bottom, by_click),
        (Phase::Yielding, _) => LayerState(Layer::Bottom, Keyboard::None),
        (Phase::Taking, FocusStrategy::Climb)
        | (Phase::Taking | Phase::Holding, FocusStrategy::StayUp) => {
            LayerState(Layer::Top, Keyboard::Exclusive)
        }
        (Phase::Holding, FocusStrategy::Climb) => LayerState(Layer::Bottom, Keyboard::Exclusive),
        _ => LayerState(Layer::Bottom, by_click),
    }
}
