//! The screens. What they share lies outside this folder, and knows none of them.

pub mod area;
mod chooser;
mod fallback;
mod grid;
mod passcode;
mod prompt;
mod settings;
pub mod shade;
mod welcome;

use std::rc::Rc;

use doorsill::api::link::{Assignment, Screen, ToScreen};
use doorsill::model::input::Control;

use crate::controls::Host;
use crate::pane::Pane;
use crate::surface::Surface;

/// One of the things that this process can be. It lives as long as the process does.
pub trait View {
    fn receive(&'static self, message: ToScreen);

    /// True if another window of the screen has taken this button of a gamepad.
    fn divert(&self, _: Control) -> bool {
        false
    }
}

/// A screen with the wallpaper beneath it.
struct OnPane(&'static Pane, &'static dyn View);

impl View for OnPane {
    fn receive(&'static self, message: ToScreen) {
        if self.0.receive(&message) {
            self.1.receive(message);
        }
    }

    fn divert(&self, control: Control) -> bool {
        self.0.steer_dialog(control)
    }
}

pub fn build(
    assignment: &Assignment,
    host: Rc<Host>,
    surface: &'static Surface,
) -> &'static dyn View {
    let on_pane: fn(&'static Pane) -> &'static dyn View = match assignment.screen {
        Screen::Prompt => return prompt::Prompt::new(host, surface),
        // The shade and the area have no wallpaper to show, and are not built here.
        Screen::Backdrop | Screen::Shade | Screen::Area => |pane| fallback::Backdrop::new(pane),
        Screen::Chooser => |pane| chooser::Chooser::new(pane),
        Screen::Fallback => |pane| fallback::Fallback::new(pane),
        Screen::Grid => |pane| grid::Grid::new(pane),
        Screen::Settings => |pane| settings::Window::new(pane),
        Screen::Welcome => |pane| welcome::Welcome::new(pane),
    };
    let pane = Pane::new(host, surface, assignment);
    Box::leak(Box::new(OnPane(pane, on_pane(pane))))
}
