//! The tray's items in a row, and their menus.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use doorsill::api::link::FromScreen;
use doorsill::model::tray::{MenuEntry, ROOT, TrayItem, TrayMenu, TrayRequest};
use doorsill::tr;
use gtk::prelude::*;

use super::machine_state::{AwaitedMenu, MachineState, Part};
use crate::canvas::Canvas;
use crate::controls::{Glyph, Place, Sign, menu};
use crate::images::icons::Icon;
use crate::{controls, link, token};

const MAX_LEVELS: usize = 10;
const MENU_WIDTH: i32 = 260;
/// A menu opens under the pointer, so the second half of a double click must pick nothing.
const DOUBLE_CLICK: Duration = Duration::from_millis(400);

pub fn icon(item: &TrayItem, size: i32) -> Canvas {
    controls::icon(Icon::private(&item.icon, &item.title, 0), size)
}

pub fn ask(state: &MachineState, item: &TrayItem, request: TrayRequest) {
    ask_for_level(state, item, request, (1, &item.title));
}

fn ask_for_level(
    state: &MachineState,
    item: &TrayItem,
    request: TrayRequest,
    (level, title): (usize, &str),
) {
    state.awaited_menu.replace(Some(AwaitedMenu {
        item: item.clone(),
        title: title.to_owned(),
        level,
        offers_opening: request == TrayRequest::OpenMenu(ROOT) && !item.is_menu,
    }));
    let is_for_submenu = matches!(request, TrayRequest::OpenMenu(parent) if parent != ROOT);
    let token = (!is_for_submenu).then(token::for_click).flatten();
    link::send(&FromScreen::Tray(item.key, request, token));
}

/// Asks, and gets out of the way of whatever window the app shows.
fn hand_over(state: &MachineState, item: &TrayItem, request: TrayRequest) {
    ask(state, item, request);
    state.host.sheets.close_all();
    (state.host.setup.step_back)();
}

/// A press opens the item's menu, so that a remote and a gamepad reach all that it offers.
pub fn part(state: &Rc<MachineState>) -> Part {
    let grid = gtk::Grid::builder()
        .column_spacing(8)
        .row_spacing(8)
        .column_homogeneous(true)
        .accessible_role(gtk::AccessibleRole::Group)
        .build();
    controls::set_name(&grid, &tr!("Tray"));
    let (own, buttons) = (
        grid.clone(),
        RefCell::new(Vec::<(TrayItem, gtk::Button)>::new()),
    );
    let draw = state.callback(move |state| {
        let (items, buttons) = (state.tray(), &mut *buttons.borrow_mut());
        own.set_visible(!items.is_empty());
        // A new icon leaves the buttons as they are, and so the focus too.
        if !buttons
            .iter()
            .map(|(old, _)| old.key)
            .eq(items.iter().map(|new| new.key))
        {
            buttons
                .drain(..)
                .for_each(|(_, button)| own.remove(&button));
            for (item, at) in items.iter().zip(0..) {
                let button = button_for(item.key, state);
                own.attach(
                    &button,
                    at % 2,
                    at / 2,
                    if items.len() == 1 { 2 } else { 1 },
                    1,
                );
                buttons.push((TrayItem::default(), button));
            }
        }
        for ((old, button), new) in buttons
            .iter_mut()
            .zip(items.iter())
            .filter(|((old, _), new)| old != *new)
        {
            let face = controls::row(10);
            // Many of these icons are white, since they are drawn for a dark bar.
            let plate = gtk::Box::builder().css_classes(["plate"]).build();
            plate.append(&icon(new, 20));
            face.append(&plate);
            let title = controls::line(&new.title, &[], 1);
            title.set_hexpand(true);
            face.append(&title);
            button.set_child(Some(&face));
            controls::set_name(button, &new.title);
            controls::set_class(button, "attention", new.needs_attention);
            old.clone_from(new);
        }
    });
    (grid.upcast(), Box::new(move |_| draw()))
}

fn button_for(key: u32, state: &Rc<MachineState>) -> gtk::Button {
    let button = gtk::Button::builder().css_classes(["tray-item"]).build();
    let open =
        state.callback(
            move |state| match state.tray().iter().find(|item| item.key == key) {
                Some(item) if item.has_menu => ask(state, item, TrayRequest::OpenMenu(ROOT)),
                Some(item) => hand_over(state, item, TrayRequest::Activate),
                None => {}
            },
        );
    button.connect_clicked(move |_| open());
    button
}

/// False for a menu that nobody is waiting for.
pub fn open_menu(state: &Rc<MachineState>, menu: &TrayMenu, place: Place) -> bool {
    let awaited = state
        .awaited_menu
        .borrow_mut()
        .take_if(|own| own.item.key == menu.item);
    let Some(AwaitedMenu {
        item,
        title,
        level,
        offers_opening,
    }) = awaited
    else {
        return false;
    };
    let card = controls::panel(gtk::AccessibleRole::Menu, &title, 0);
    card.add_css_class("menu");
    card.set_hexpand(false);
    card.set_size_request(MENU_WIDTH, -1);
    let header = controls::row(0);
    if state.host.sheets.top().is_some() {
        let back = controls::round_with(
            &Sign::new(Glyph::Back, 14),
            &tr!("Back"),
            state.host.sheets.closer(),
        );
        back.add_css_class("small");
        header.append(&back);
    }
    header.append(&controls::line(&title, &["heading", "dim"], 28));
    card.append(&header);
    let rows = controls::column(0);
    if offers_opening {
        let own = item.clone();
        let open = state.callback(move |state| hand_over(state, &own, TrayRequest::Activate));
        rows.append(&menu::item(None, &tr!("Open"), open));
    }
    let groups = menu.entries.split(|entry| entry.label.is_empty());
    for group in groups.filter(|group| !group.is_empty()) {
        if rows.first_child().is_some() {
            rows.append(&gtk::Separator::new(gtk::Orientation::Horizontal));
        }
        group
            .iter()
            .for_each(|entry| rows.append(&row(entry, &item, level, state)));
    }
    if rows.first_child().is_none() {
        rows.append(&controls::centred(
            &tr!("This menu is empty."),
            &["dim", "nothing"],
            30,
        ));
    }
    card.append(&controls::scrolling(&rows));
    rows.set_can_target(false);
    glib::timeout_add_local_once(DOUBLE_CLICK, move || rows.set_can_target(true));
    let (own, weak) = (card.clone(), Rc::downgrade(state));
    state.open(&card, place, move |_| {
        let has_left =
            |state: &Rc<MachineState>| state.tray().iter().all(|one| one.key != item.key);
        weak.upgrade()
            .filter(has_left)
            .inspect(|state| state.close(&own));
    });
    true
}

fn row(entry: &MenuEntry, item: &TrayItem, level: usize, state: &Rc<MachineState>) -> gtk::Button {
    let (own, item) = (entry.clone(), item.clone());
    let pick = state.callback(move |state| match own.has_submenu {
        true => ask_for_level(
            state,
            &item,
            TrayRequest::OpenMenu(own.id),
            (level + 1, &own.label),
        ),
        false => hand_over(state, &item, TrayRequest::Pick(own.id)),
    });
    let button = menu::item(None, &entry.label, pick);
    let is_too_deep = entry.has_submenu && level >= MAX_LEVELS;
    button.set_sensitive(entry.is_enabled && !is_too_deep);
    if let Some(is_checked) = entry.is_checked {
        controls::set_description(&button, &super::describe::switch(is_checked));
    }
    let mark = match entry.has_submenu {
        true => Some(Glyph::Onward),
        false => (entry.is_checked == Some(true)).then_some(Glyph::Check),
    };
    if let Some((mark, content)) = mark.zip(button.child().and_downcast::<gtk::Box>()) {
        content
            .first_child()
            .inspect(|label| label.set_hexpand(true));
        content.append(&mark.widget(14));
    }
    button
}
