//! The notifications, grouped by app, and the sheet with each app's switch.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::notification::{Notification, NotificationList, Origin};
use doorsill::{tr, trn};
use gtk::prelude::*;

use super::machine_state::{MachineState, Part};
use super::{describe, list};
use crate::controls::notification::{CardStyle, NotificationCard, app_line, arrange_cards};
use crate::controls::{Glyph, Sign};
use crate::{controls, link};

/// A group shows this many until it is opened.
const FOLDED: usize = 2;
/// Further apps come up as these are dismissed.
const MAX_GROUPS: usize = 20;

struct Group {
    name: String,
    widget: gtk::Box,
    header: gtk::Box,
    more: gtk::Button,
    more_label: gtk::Label,
    clear: gtk::Button,
    is_unfolded: Rc<Cell<bool>>,
    cards: Vec<NotificationCard>,
}

impl Group {
    fn new(origin: &Origin, state: &Rc<MachineState>) -> Self {
        let name = origin.group().to_owned();
        let is_unfolded = Rc::<Cell<bool>>::default();
        let unfolded = is_unfolded.clone();
        let toggle = state.callback(move |state| {
            unfolded.set(!unfolded.get());
            state.draw();
        });
        let more = controls::pill("", &["tiny"], toggle);
        let more_label = gtk::Label::new(None);
        more.set_child(Some(&more_label));
        let group = name.clone();
        let dismiss = move || link::send(&FromScreen::DismissAll(Some(group.clone())));
        let title = tr!("Dismiss all from {name}", name = origin.name);
        let clear = controls::round_with(&Sign::new(Glyph::Close, 12), &title, dismiss);
        clear.add_css_class("small");
        let header = controls::row(4);
        header.add_css_class("group-header");
        header.append(&app_line(origin));
        header.append(&more);
        header.append(&clear);
        let widget = gtk::Box::builder()
            .orientation(gtk::Orientation::Vertical)
            .spacing(4)
            .accessible_role(gtk::AccessibleRole::Group)
            .build();
        controls::set_name(&widget, &origin.name);
        widget.append(&header);
        Self {
            name,
            widget,
            header,
            more,
            more_label,
            clear,
            is_unfolded,
            cards: Vec::new(),
        }
    }

    fn draw(&mut self, all: &[&Notification], style: &CardStyle) {
        let shown = match self.is_unfolded.get() {
            true => all,
            false => &all[..all.len().min(FOLDED)],
        };
        let words = match all.len() - shown.len() {
            0 => tr!("Show fewer"),
            hidden => trn!("{count} more", "{count} more", hidden),
        };
        self.more_label.set_text(&words);
        controls::set_name(&self.more, &words);
        self.more.set_visible(all.len() > FOLDED);
        self.clear.set_visible(all.len() > 1);
        let place = (&self.widget, Some(self.header.upcast_ref()));
        arrange_cards(&mut self.cards, shown, place, style);
    }
}

/// The heading, and the list. With `shows_when_empty` they say so when there is nothing.
pub fn parts(state: &Rc<MachineState>, width: i32, shows_when_empty: bool) -> [Part; 2] {
    [
        heading(state, shows_when_empty),
        groups(state, width, shows_when_empty),
    ]
}

/// Draws a part with the list, if that part is to show.
fn following(
    state: &Rc<MachineState>,
    widget: &gtk::Box,
    shows_when_empty: bool,
    draw: impl Fn(&Rc<MachineState>, &NotificationList) + 'static,
) -> Part {
    let own = widget.clone();
    let draw = state.callback(move |state| {
        let list = state.notifications();
        let shown = list
            .as_ref()
            .is_some_and(|list| shows_when_empty || !list.all.is_empty());
        own.set_visible(shown);
        draw(state, &list.unwrap_or_default());
    });
    (widget.clone().upcast(), Box::new(move |_| draw()))
}

fn heading(state: &Rc<MachineState>, shows_when_empty: bool) -> Part {
    let title = controls::line(&tr!("Notifications"), &["heading"], 1);
    title.set_hexpand(true);
    let clear = controls::pill(&tr!("Clear all"), &["small"], || {
        link::send(&FromScreen::DismissAll(None))
    });
    let name = tr!("Notifications from each app");
    let switches = controls::round(Glyph::Bell, &name, state.callback(open_switches));
    let row = controls::row(8);
    row.add_css_class("list-heading");
    row.append(&title);
    row.append(&clear);
    row.append(&switches);
    following(state, &row, shows_when_empty, move |state, list| {
        clear.set_visible(!list.all.is_empty());
        switches.set_visible(state.host.is_editable() && !list.switches.is_empty());
    })
}

fn groups(state: &Rc<MachineState>, width: i32, shows_when_empty: bool) -> Part {
    let style = CardStyle {
        look: state.host.look,
        width,
        is_banner: false,
        picked: Rc::new(state.callback(|state| state.host.sheets.close_all())),
    };
    let empty = controls::column(8);
    empty.set_css_classes(&["dim", "nothing"]);
    empty.set_valign(gtk::Align::Center);
    empty.append(&Glyph::Bell.widget(34));
    empty.append(&controls::centred(&tr!("No notifications"), &[], 30));
    let column = gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .spacing(8)
        .accessible_role(gtk::AccessibleRole::Group)
        .build();
    controls::set_name(&column, &tr!("Notifications"));
    column.append(&empty);
    let (own, groups) = (column.clone(), RefCell::new(Vec::<Group>::new()));
    following(state, &column, shows_when_empty, move |state, list| {
        let place_of_focus = place_of_focus(&own, state);
        let groups = &mut *groups.borrow_mut();
        let mut wanted = list.groups();
        wanted.truncate(MAX_GROUPS);
        empty.set_visible(wanted.is_empty());
        let is_gone =
            |group: &mut Group| wanted.iter().all(|all| all[0].origin.group() != group.name);
        groups
            .extract_if(.., is_gone)
            .for_each(|group| own.remove(&group.widget));
        let mut previous = empty.clone();
        for all in &wanted {
            let origin = &all[0].origin;
            let place = groups.iter().position(|group| group.name == origin.group());
            let place = place.unwrap_or_else(|| {
                groups.push(Group::new(origin, state));
                own.append(&groups[groups.len() - 1].widget);
                groups.len() - 1
            });
            groups[place].draw(all, &style);
            own.reorder_child_after(&groups[place].widget, Some(&previous));
            previous = groups[place].widget.clone();
        }
        // After a dismissal, the focus goes to the one that has taken its place.
        if let Some((_, place)) = place_of_focus.filter(|(focus, _)| !focus.is_ancestor(&own)) {
            let cards = cards_in(&own);
            let next = cards.get(place).or(cards.last());
            next.inspect(|card| _ = card.child_focus(gtk::DirectionType::TabForward));
        }
    })
}

fn cards_in(column: &gtk::Box) -> Vec<gtk::Widget> {
    let all = controls::descendants(column).into_iter();
    all.filter(|widget| widget.has_css_class("notification"))
        .collect()
}

/// The control that has the focus, and the number of its card.
fn place_of_focus(column: &gtk::Box, state: &MachineState) -> Option<(gtk::Widget, usize)> {
    let focus = state
        .host
        .focus()
        .filter(|focus| focus.is_ancestor(column))?;
    let place = cards_in(column)
        .iter()
        .position(|card| focus.is_ancestor(card));
    Some((focus, place.unwrap_or(0)))
}

fn open_switches(state: &Rc<MachineState>) {
    let title = tr!("Notifications from each app");
    let card = list::sheet(state, &title);
    card.append(&list::header(state, &title));
    let rows = controls::column(6);
    for (origin, is_on) in &state.notifications().unwrap_or_default().switches {
        let label = controls::centred(&describe::switch(*is_on), &[], 16);
        let switch = gtk::ToggleButton::builder()
            .child(&label)
            .css_classes(["pill", "small"])
            .active(*is_on)
            .width_request(72)
            .build();
        controls::set_name(
            &switch,
            &tr!("Notifications from {name}", name = origin.name),
        );
        let app = origin.group().to_owned();
        switch.connect_toggled(move |switch| {
            label.set_text(&describe::switch(switch.is_active()));
            link::send(&FromScreen::SwitchNotifications(
                app.clone(),
                switch.is_active(),
            ));
        });
        let row = app_line(origin);
        row.set_css_classes(&["app-switch"]);
        row.append(&switch);
        rows.append(&row);
    }
    card.append(&controls::scrolling(&rows));
    state.open(&card, state.place.get(), |_| ());
}
