//! Translates keys into actions. Arrows, Enter and Escape reach everything, so that a TV remote is
//! enough: holding Enter opens a tile's menu.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::model::grid::{Action, Button, Command, Direction, Focus, Spot};
use doorsill::platform::event_loop::Job;
use gtk::gdk::{Key, ModifierType};
use gtk::prelude::*;

use super::{Grid, HOLD};
use crate::controls::Press;
use crate::remote;

struct Keys {
    grid: &'static Grid,
    /// The tile on which Enter is down, and the countdown to its menu.
    held: Cell<Option<(Spot, Job)>>,
    /// An input method is in the middle of a character.
    is_composing: Cell<bool>,
}

pub fn listen(grid: &'static Grid) {
    let keys = Rc::new(Keys {
        grid,
        held: Cell::default(),
        is_composing: Cell::new(false),
    });
    let [on_press, on_release, on_leave, on_preedit] = std::array::from_fn(|_| keys.clone());
    grid.pane.connect_press(move |press| on_press.press(press));
    grid.pane.connect_shows_apps(|| grid.drawing.is_in_front());
    grid.pane.keys.connect_key_released(move |_, key, _, _| {
        if remote::plain(key) == Key::Return
            && let Some((spot, _)) = on_release.held.take()
        {
            grid.act(Action::Pick(spot));
        }
        follow_super(key, false, grid);
    });
    grid.pane
        .window()
        .connect_is_active_notify(move |_| on_leave.held.set(None));
    grid.drawing
        .header
        .search
        .connect_preedit_changed(move |_, text| on_preedit.is_composing.set(!text.is_empty()));
}

fn follow_super(key: Key, is_down: bool, grid: &'static Grid) {
    if matches!(key, Key::Super_L | Key::Super_R)
        && let Some(recents) = grid.recents()
    {
        recents.follow_super(is_down, grid);
    }
}

fn direction_of(key: Key) -> Option<Direction> {
    let is_mirrored = gtk::Widget::default_direction() == gtk::TextDirection::Rtl;
    match key {
        Key::Left | Key::KP_Left => Some(if is_mirrored {
            Direction::Forward
        } else {
            Direction::Backward
        }),
        Key::Right | Key::KP_Right => Some(if is_mirrored {
            Direction::Backward
        } else {
            Direction::Forward
        }),
        Key::Up | Key::KP_Up => Some(Direction::Up),
        Key::Down | Key::KP_Down => Some(Direction::Down),
        _ => None,
    }
}

/// Whether a key starts or continues text, also by way of a dead key or an input method.
fn is_for_text(key: Key, modifiers: ModifierType) -> bool {
    let composes =
        key == Key::Multi_key || key.name().is_some_and(|name| name.starts_with("dead_"));
    let is_shortcut = modifiers
        .intersects(ModifierType::CONTROL_MASK | ModifierType::ALT_MASK | ModifierType::SUPER_MASK);
    !is_shortcut
        && (composes
            || key == Key::BackSpace
            || key
                .to_unicode()
                .is_some_and(|character| !character.is_control()))
}

impl Keys {
    /// False for a key that is the focused widget's.
    fn press(self: &Rc<Self>, press: &Press<'_>) -> bool {
        let grid = self.grid;
        follow_super(press.key, true, grid);
        // These arrive only where the compositor has no binding for them.
        if matches!(press.key, Key::Tab | Key::ISO_Left_Tab)
            && press.modifiers.contains(ModifierType::SUPER_MASK)
            && grid.state().places().limits.can_close_windows
        {
            grid.step_through_windows(!press.modifiers.contains(ModifierType::SHIFT_MASK));
            return true;
        }
        if !grid.drawing.is_in_front() || self.is_composing.get() {
            return false;
        }
        if grid.catching_up.take().is_some() {
            grid.catch_up();
        }
        let focus = grid.state().places().focus.clone();
        let action = self.action_for(press);
        match (action, focus, press.controller) {
            (Some(Action::Open), Focus::Tile(spot), Some(_))
                if grid.state().carrying().is_none() =>
            {
                self.hold(spot)
            }
            (Some(Action::StartTyping), _, Some(controller)) => {
                grid.act(Action::StartTyping);
                let search = &grid.drawing.header.search;
                search.set_position(-1);
                return controller.forward(search);
            }
            (Some(action), ..) => grid.act(action),
            (None, ..) => return false,
        }
        true
    }

    fn action_for(&self, press: &Press<'_>) -> Option<Action> {
        let &Press { key, modifiers, .. } = press;
        let state = self.grid.state();
        let places = state.places();
        let is_on_tile = matches!(places.focus, Focus::Tile(_));
        let is_editing = places.focus == Focus::FolderName
            || (places.focus == Focus::Search && !places.query.is_empty());
        let with_control = modifiers.contains(ModifierType::CONTROL_MASK);
        if let Some(direction) = direction_of(key) {
            return match direction {
                _ if is_on_tile && with_control => Some(Action::Shift(direction)),
                _ if press.controller.is_none() => Some(Action::Move(direction)),
                // Within a text, the arrows are the text's.
                Direction::Backward if is_editing => None,
                Direction::Forward
                    if is_editing && !(modifiers.is_empty() && self.is_at_end_of_text()) =>
                {
                    None
                }
                _ => Some(Action::Move(direction)),
            };
        }
        let could_start_typing = places.focus != Focus::Search && !is_editing;
        Some(match key {
            Key::Escape => Action::Back,
            Key::z if with_control && !is_editing => Action::Run(Command::Undo),
            Key::comma if with_control => Action::Press(Button::Settings),
            Key::Page_Down => Action::Page(1),
            Key::Page_Up => Action::Page(-1),
            Key::Home if is_on_tile => Action::First,
            Key::End if is_on_tile => Action::Last,
            Key::Menu if places.current().is_some() => Action::Menu,
            Key::Menu if places.focus == Focus::Search && !is_editing => Action::MenuOfPage,
            Key::F10
                if places.current().is_some() && modifiers.contains(ModifierType::SHIFT_MASK) =>
            {
                Action::Menu
            }
            Key::space if places.query.is_empty() => return None,
            Key::Return if places.focus != Focus::Other => Action::Open,
            _ if could_start_typing && is_for_text(key, modifiers) => Action::StartTyping,
            _ => return None,
        })
    }

    fn is_at_end_of_text(&self) -> bool {
        let text = self.grid.pane.focus().and_downcast::<gtk::Text>();
        text.is_some_and(|text| text.position() == i32::from(text.text_length()))
    }

    fn hold(self: &Rc<Self>, spot: Spot) {
        let keys = self.clone();
        let countdown = Job::after(HOLD, move || {
            if let Some((spot, _)) = keys.held.take() {
                keys.grid.act(Action::MenuOf(spot));
            }
        });
        self.held.set(Some((spot, countdown)));
    }
}
