//! The keyboard. Arrows, Enter and Escape reach everything, so that a TV remote is enough:
//! holding Enter opens a tile's menu.

use std::cell::Cell;
use std::time::Duration;

use doorsill::system::event_loop::Job;
use doorsill::tr;
use gtk::gdk::{Key, ModifierType};
use gtk::prelude::*;

use super::{Area, Grid};
use crate::pane::is_enter;
use crate::widgets::Tile;

pub const HOLD: Duration = Duration::from_millis(550);

#[derive(Default)]
pub struct State {
    /// The tile on which Enter is down, and the countdown to its menu.
    held: Cell<Option<(Tile, Job)>>,
    /// The arrows move the focused tile, not the focus.
    moving: Cell<bool>,
}

/// An arrow, in the direction of reading.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Step {
    Back,
    Forward,
    Up,
    Down,
}

fn step_for(key: Key) -> Option<Step> {
    let is_mirrored = gtk::Widget::default_direction() == gtk::TextDirection::Rtl;
    match key {
        Key::Left | Key::KP_Left => Some(if is_mirrored { Step::Forward } else { Step::Back }),
        Key::Right | Key::KP_Right => Some(if is_mirrored { Step::Back } else { Step::Forward }),
        Key::Up | Key::KP_Up => Some(Step::Up),
        Key::Down | Key::KP_Down => Some(Step::Down),
        _ => None,
    }
}

/// Whether a key starts or continues text, also by way of a dead key or an input method.
fn is_for_text(key: Key, modifiers: ModifierType) -> bool {
    let composes = key == Key::Multi_key || key.name().is_some_and(|name| name.starts_with("dead_"));
    let is_shortcut =
        modifiers.intersects(ModifierType::CONTROL_MASK | ModifierType::ALT_MASK | ModifierType::SUPER_MASK);
    !is_shortcut
        && (composes || key == Key::BackSpace || key.to_unicode().is_some_and(|character| !character.is_control()))
}

impl Grid {
    pub(super) fn listen_to_keys(&'static self) {
        self.pane.connect_key(|controller, key, modifiers| {
            self.is_in_front() && !self.composing.get() && self.key(controller, key, modifiers)
        });
        self.pane.keys.connect_key_released(|_, key, _, _| {
            if let Some((tile, _)) = is_enter(key).then(|| self.keys.held.take()).flatten() {
                self.activate(&tile);
            }
        });
        self.pane.window().connect_focus_widget_notify(|_| self.mark_first_result());
        self.pane.window().connect_is_active_notify(|window| {
            self.keys.held.take();
            // Where the compositor tells us nothing of windows, losing the keyboard is the sign of a new one.
            if !window.is_active() && !self.launching.tracked.get() {
                self.end_splash(None);
            }
        });
    }

    fn key(&'static self, controller: &gtk::EventControllerKey, key: Key, modifiers: ModifierType) -> bool {
        let (tile, search, pager) = (self.focused_tile(), &self.header.search, self.front_pager());
        let in_folder = self.folder.borrow().is_some();
        let with_control = modifiers.contains(ModifierType::CONTROL_MASK);
        if let (Some(step), Some(tile), true) = (step_for(key), &tile, self.keys.moving.get() || with_control) {
            self.move_tile(tile, step);
            return true;
        }
        if self.end_move() && (is_enter(key) || key == Key::Escape) {
            return true;
        }
        // In the search field, the first result stands in for the focused tile.
        let first_result =
            pager.tiles().into_iter().next().filter(|_| search.is_focus() && self.model.borrow().is_searching());
        let editing =
            self.pane.focus().and_downcast::<gtk::Text>().filter(|text| text != search || !text.text().is_empty());
        match key {
            Key::Escape | Key::Back if in_folder && editing.is_some() => self.cancel_rename(),
            Key::Escape | Key::Back if !in_folder => self.escape(),
            Key::z if with_control && editing.is_none() => self.undo(),
            Key::comma if with_control && self.pane.is_editable() => self.open_settings(),
            Key::Page_Down | Key::Page_Up => {
                let slot = tile.and_then(|tile| pager.index_of(&tile)).map(|index| index - pager.first_index());
                pager.turn_by(if key == Key::Page_Down { 1 } else { -1 });
                slot.inspect(|slot| _ = pager.focus_item(pager.first_index() + slot));
                self.mark_first_result();
            }
            Key::Home | Key::End if tile.is_some() => {
                _ = pager.focus_item(if key == Key::Home { 0 } else { usize::MAX })
            }
            Key::Menu | Key::F10 if key == Key::Menu || modifiers.contains(ModifierType::SHIFT_MASK) => {
                return tile.or(first_result).inspect(|tile| self.open_menu(tile)).is_some();
            }
            _ if is_enter(key) => match (tile, first_result) {
                (Some(tile), _) => self.hold(tile),
                (None, Some(first)) => self.activate(&first),
                (None, None) => return search.is_focus() && pager.focus_item(pager.first_index()),
            },
            _ if !search.is_focus()
                && editing.is_none()
                && is_for_text(key, modifiers)
                && (key != Key::space || !search.text().is_empty()) =>
            {
                self.pane.sheets.close_all();
                search.grab_focus_without_selecting();
                search.set_position(-1);
                return controller.forward(search);
            }
            _ => return step_for(key).is_some_and(|step| self.navigate(step, tile, modifiers)),
        }
        true
    }

    /// Each press takes one thing away: the feedback, the search, the place in front, and last the page.
    fn escape(&self) {
        let search = &self.header.search;
        self.pane.toast.hide();
        if self.end_splash(None) {
            return;
        }
        if !search.text().is_empty() {
            search.set_text("");
        } else if !self.pane.surface.go_back() {
            self.pages.pager.turn_to(0);
        }
        search.grab_focus();
    }

    fn hold(&'static self, tile: Tile) {
        let countdown = Job::after(HOLD, || _ = self.keys.held.take().inspect(|(tile, _)| self.open_menu(tile)));
        self.keys.held.set(Some((tile, countdown)));
    }

    fn navigate(&self, step: Step, tile: Option<Tile>, modifiers: ModifierType) -> bool {
        let (search, pager, focus) = (&self.header.search, self.front_pager(), self.pane.focus());
        let (buttons, dock) = (self.header.buttons(), self.dock.tiles());
        let along = |row: Vec<gtk::Widget>| {
            let at = row.iter().position(|widget| Some(widget) == focus.as_ref())?;
            row.get(if step == Step::Back { at.checked_sub(1)? } else { at + 1 }).map(WidgetExt::grab_focus)
        };
        let to_pages = || pager.focus_item(pager.first_index()) || dock.first().is_some_and(WidgetExt::grab_focus);
        match (tile.as_ref().and_then(|tile| pager.index_of(tile)), step) {
            (Some(index), _) => return self.navigate_pages(index, step),
            (None, Step::Down) if self.folder.borrow().is_some() => _ = pager.focus_item(pager.first_index()),
            (None, _) if self.folder.borrow().is_some() => return false,
            (None, Step::Up) if tile.is_some() => {
                let last_row = pager.tiles().len().saturating_sub(1) / pager.shape().columns * pager.shape().columns;
                _ = pager.focus_item(pager.first_index() + last_row) || search.grab_focus();
            }
            (None, Step::Down) if tile.is_some() => {}
            (None, _) if tile.is_some() => _ = along(dock.iter().cloned().map(Cast::upcast).collect()),
            (None, Step::Up) if search.is_focus() => _ = buttons.first().map(WidgetExt::grab_focus),
            (None, Step::Down) if search.is_focus() => _ = to_pages(),
            (None, _) if search.is_focus() && search.text().is_empty() => _ = to_pages(),
            // Within the text, the arrows are the text's.
            (None, _) if search.is_focus() => {
                let at_end = search.position() == i32::from(search.text_length()) && modifiers.is_empty();
                return step == Step::Forward && at_end && pager.focus_item(pager.first_index() + 1);
            }
            (None, Step::Back | Step::Forward)
                if focus.as_ref().is_some_and(|focus| focus.is_ancestor(&self.header.widget)) =>
            {
                along(buttons.into_iter().map(Cast::upcast).collect());
            }
            (None, _) => _ = search.grab_focus_without_selecting(),
        }
        true
    }

    /// Moves the focus from the item at `index`. Past a row's end lies the same row of the next page.
    fn navigate_pages(&self, index: usize, step: Step) -> bool {
        let pager = self.front_pager();
        let (columns, capacity) = (pager.shape().columns, pager.shape().capacity());
        let (slot, in_folder) = (index % capacity, self.folder.borrow().is_some());
        let is_last_row = slot / columns == pager.tiles().len().saturating_sub(1) / columns;
        let target = match step {
            Step::Back if slot % columns > 0 => Some(index - 1),
            Step::Back => (index + columns).checked_sub(capacity + 1).filter(|_| pager.page() > 0),
            Step::Forward if slot % columns + 1 < columns => Some(index + 1),
            Step::Forward => Some(index + capacity + 1 - columns).filter(|_| pager.page() + 1 < pager.pages()),
            Step::Up if slot >= columns => Some(index - columns),
            Step::Down if !is_last_row => Some(index + columns),
            Step::Up if in_folder => return false,
            Step::Up => return self.header.search.grab_focus_without_selecting(),
            Step::Down => {
                self.dock.tiles().first().filter(|_| !in_folder).map(WidgetExt::grab_focus);
                None
            }
        };
        target.inspect(|&target| _ = pager.focus_item(target));
        true
    }

    pub(super) fn begin_move(&self, tile: &Tile) {
        tile.grab_focus();
        self.keys.moving.set(true);
        self.pane.window().add_css_class("moving");
        self.pane.window().add_css_class("keyboard");
        self.pane.toast.show_news(&tr!("Move it with the arrow keys, then press Enter"));
    }

    /// Returns whether a move was under way.
    pub(super) fn end_move(&self) -> bool {
        let was_moving = self.keys.moving.take();
        if was_moving {
            self.pane.window().remove_css_class("moving");
            self.pane.toast.hide();
        }
        was_moving
    }

    fn move_tile(&'static self, tile: &Tile, step: Step) {
        let (area, Some(key)) = (self.area_of(tile), tile.key()) else { return };
        let Some(index) = self.keys_in(area).iter().position(|own| *own == key) else { return };
        let row = if area == Area::Dock { 0 } else { self.front_pager().shape().columns };
        let before = match step {
            Step::Back => index.saturating_sub(1),
            Step::Forward => index + 2,
            Step::Up => index.saturating_sub(row),
            Step::Down => index + row + 1,
        };
        self.place(key, area, before, None);
    }
}
