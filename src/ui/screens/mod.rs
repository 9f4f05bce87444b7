//! The screens. What they share lies outside this folder, and knows none of them.

mod chooser;
mod fallback;
mod grid;
mod prompt;
mod settings;
mod welcome;

use doorsill::api::link::{Assignment, Screen, ToScreen};

use crate::pane::Pane;

/// One of the things that this process can be. It lives as long as the process does.
pub trait View {
    fn receive(&'static self, message: ToScreen);
}

pub fn build(assignment: &Assignment, pane: &'static Pane) -> &'static dyn View {
    match assignment.screen {
        Screen::Backdrop => fallback::Backdrop::new(pane),
        Screen::Chooser => chooser::Chooser::new(pane),
        Screen::Fallback => fallback::Fallback::new(pane),
        Screen::Grid => grid::Grid::new(pane),
        Screen::Prompt => prompt::Prompt::new(pane),
        Screen::Settings => settings::Window::new(pane),
        Screen::Welcome => welcome::Welcome::new(pane),
    }
}
