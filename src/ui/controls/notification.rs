//! One notification, as a banner or in the list.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::api::link::FromScreen;
use doorsill::model::notification::{DEFAULT_ACTION, Notification, Origin};
use doorsill::platform::clock;
use doorsill::tr;
use gtk::prelude::*;
use gtk::{Align, graphene, pango};

use super::{Glyph, Slide, draw_progress};
use crate::canvas::Canvas;
use crate::images::icons::Icon;
use crate::look::Look;
use crate::{controls, link, token};

const PICTURE_SIZE: i32 = 48;
const APP_ICON_SIZE: i32 = 18;
const BUTTONS_IN_A_ROW: usize = 3;

#[derive(Clone)]
pub struct CardStyle {
    pub look: &'static Look,
    pub width: i32,
    /// A banner names its app itself, and shows less of a long body.
    pub is_banner: bool,
    /// Called after the notification or one of its actions was picked.
    pub picked: Rc<dyn Fn()>,
}

/// It changes in place, so that a finger on a button keeps its hold while the progress moves.
pub struct NotificationCard {
    pub widget: Slide,
    pub main: gtk::Button,
    style: CardStyle,
    shown: RefCell<Notification>,
    frame: gtk::Box,
    picture: gtk::Box,
    summary: gtk::Label,
    time: gtk::Label,
    body: gtk::Label,
    percent: Rc<Cell<u8>>,
    progress: Canvas,
    close: gtk::Button,
    buttons: gtk::Box,
}

/// The app's icon and its name.
pub fn app_line(origin: &Origin) -> gtk::Box {
    let row = controls::row(7);
    row.append(&match icon_of(origin) {
        Some(icon) => controls::icon(icon, APP_ICON_SIZE),
        None => Glyph::Bell.widget(APP_ICON_SIZE - 4),
    });
    let name = controls::line(&origin.name, &["caption", "app"], 1);
    name.set_hexpand(true);
    row.append(&name);
    row.add_css_class("dim");
    row
}

pub fn icon_of(origin: &Origin) -> Option<Icon> {
    match origin.icon.as_str() {
        "" => None,
        icon if origin.id.is_some() => Some(Icon::named(icon, &origin.name)),
        icon => Some(Icon::private(icon, &origin.name, 0)),
    }
}

fn paragraph(classes: &[&str], lines: i32) -> gtk::Label {
    let label = controls::text("", classes, 1);
    label.set_ellipsize(pango::EllipsizeMode::End);
    label.set_lines(lines);
    label.set_hexpand(true);
    label
}

fn progress_bar(percent: Rc<Cell<u8>>) -> Canvas {
    let bar = Canvas::new(move |canvas, snapshot| {
        let track = graphene::Rect::new(0.0, 0.0, canvas.width() as f32, canvas.height() as f32);
        let colour = canvas.style_context().color();
        draw_progress(snapshot, &track, f32::from(percent.get()) / 100.0, colour);
    });
    bar.add_css_class("progress");
    bar
}

impl CardStyle {
    fn picking(&self, key: u32, action: &str) -> impl Fn() + use<> {
        let (action, picked) = (action.to_owned(), self.picked.clone());
        move || {
            let (action, token) = (action.clone(), token::for_click());
            link::send(&FromScreen::PickNotification { key, action, token });
            picked();
        }
    }
}

impl NotificationCard {
    pub fn new(notification: &Notification, style: &CardStyle) -> Self {
        let key = notification.key;
        let (summary, body) = (paragraph(&["heading"], 2), paragraph(&[], 1));
        let time = gtk::Label::builder()
            .css_classes(["caption", "dim"])
            .valign(Align::Start)
            .build();
        let percent = Rc::<Cell<u8>>::default();
        let progress = progress_bar(percent.clone());
        let top = controls::row(8);
        top.append(&summary);
        let words = controls::column(2);
        words.set_valign(Align::Center);
        words.append(&top);
        words.append(&body);
        words.append(&progress);
        let picture = gtk::Box::builder()
            .valign(Align::Start)
            .overflow(gtk::Overflow::Hidden)
            .build();
        let content = controls::row(12);
        content.append(&picture);
        content.append(&words);
        let face = controls::column(6);
        if style.is_banner {
            face.append(&app_line(&notification.origin));
        } else {
            top.append(&time);
        }
        face.append(&content);

        let main = gtk::Button::builder()
            .child(&face)
            .css_classes(["main"])
            .hexpand(true)
            .build();
        let open = style.picking(key, DEFAULT_ACTION);
        main.connect_clicked(move |_| open());
        let dismiss = move || link::send(&FromScreen::Dismiss(key));
        let close = controls::round_with(
            &controls::Sign::new(Glyph::Close, 12),
            &tr!("Dismiss"),
            dismiss,
        );
        close.add_css_class("small");
        close.set_valign(Align::Start);
        let upper = controls::row(0);
        upper.append(&main);
        upper.append(&close);
        let buttons = controls::column(6);
        buttons.add_css_class("actions");
        let role = match style.is_banner {
            true => gtk::AccessibleRole::Alert,
            false => gtk::AccessibleRole::Group,
        };
        let frame = gtk::Box::builder()
            .orientation(gtk::Orientation::Vertical)
            .accessible_role(role)
            .css_classes(["notification"])
            .build();
        controls::set_class(&frame, "card", style.is_banner);
        frame.append(&upper);
        frame.append(&buttons);
        // The arrows reach this button only from within its own card, so that going down the list
        // and pressing OK dismisses nothing.
        close.set_focusable(false);
        let focus = gtk::EventControllerFocus::new();
        focus
            .bind_property("contains-focus", &close, "focusable")
            .build();
        frame.add_controller(focus);
        let widget = Slide::new(&frame, style.width);
        widget.on_swipe(gtk::Orientation::Horizontal, |_| true, dismiss);
        let card = Self {
            widget,
            main,
            style: style.clone(),
            shown: RefCell::default(),
            frame,
            picture,
            summary,
            time,
            body,
            percent,
            progress,
            close,
            buttons,
        };
        card.draw(notification);
        card
    }

    pub fn key(&self) -> u32 {
        self.shown.borrow().key
    }

    pub fn draw(&self, new: &Notification) {
        let old = self.shown.replace(new.clone());
        if old == *new {
            return;
        }
        let title = match new.summary.trim() {
            "" => &new.origin.name,
            _ => &new.summary,
        };
        self.summary.set_text(title);
        self.draw_body(&new.body);
        let time = clock::moment(new.time, self.style.look.wants_twelve_hours());
        self.time.set_text(&time);
        self.percent.set(new.percent.unwrap_or(0));
        self.progress.set_visible(new.percent.is_some());
        self.progress.queue_draw();
        self.picture.set_visible(!new.picture.is_empty());
        if (&old.picture, old.time) != (&new.picture, new.time) && !new.picture.is_empty() {
            controls::clear(&self.picture);
            controls::set_class(&self.picture, "thumbnail", new.picture.starts_with('/'));
            let icon = Icon::private(&new.picture, &new.origin.name, new.time);
            self.picture.append(&controls::icon(icon, PICTURE_SIZE));
        }
        self.buttons.set_visible(new.buttons().next().is_some());
        if old.actions != new.actions {
            self.draw_buttons(new);
        }
        controls::set_class(&self.frame, "critical", new.is_critical());
        controls::set_name(&self.frame, &format!("{}: {title}", new.origin.name));
        controls::set_name(&self.main, title);
        controls::set_name(&self.close, &tr!("Dismiss {title}", title = title));
        let done = new
            .percent
            .map(|percent| tr!("{percent}% done", percent = percent));
        let description: Vec<_> = [new.body.clone()].into_iter().chain(done).collect();
        controls::set_description(&self.main, description.join("\n").trim());
    }

    /// Pango's limit holds for each paragraph, so the lines are shared out among those.
    fn draw_body(&self, body: &str) {
        let most = if self.style.is_banner { 3 } else { 6 };
        let paragraphs: Vec<_> = body.lines().take(most).collect();
        let more = if body.lines().count() > most {
            "…"
        } else {
            ""
        };
        self.body.set_visible(!paragraphs.is_empty());
        self.body.set_text(&(paragraphs.join("\n") + more));
        self.body
            .set_lines(most.div_ceil(paragraphs.len().max(1)) as i32);
    }

    fn draw_buttons(&self, notification: &Notification) {
        controls::clear(&self.buttons);
        let actions: Vec<_> = notification.buttons().collect();
        for in_row in actions.chunks(BUTTONS_IN_A_ROW) {
            let row = gtk::Box::builder().spacing(6).homogeneous(true).build();
            for action in in_row {
                let pick = self.style.picking(notification.key, &action.id);
                let button = controls::pill(&action.name, &["small"], pick);
                let label = controls::line(&action.name, &[], 1);
                label.set_xalign(0.5);
                button.set_child(Some(&label));
                row.append(&button);
            }
            self.buttons.append(&row);
        }
    }
}

/// Makes `column` hold a card for each of `wanted`, in that order, after any `first`.
pub fn arrange_cards(
    cards: &mut Vec<NotificationCard>,
    wanted: &[&Notification],
    (column, first): (&gtk::Box, Option<&gtk::Widget>),
    style: &CardStyle,
) {
    let is_gone = |card: &mut NotificationCard| wanted.iter().all(|one| one.key != card.key());
    cards
        .extract_if(.., is_gone)
        .for_each(|card| column.remove(&card.widget));
    let mut previous = first.cloned();
    for one in wanted {
        let place = cards.iter().position(|card| card.key() == one.key);
        let place = place.unwrap_or_else(|| {
            cards.push(NotificationCard::new(one, style));
            column.append(&cards[cards.len() - 1].widget);
            cards.len() - 1
        });
        cards[place].draw(one);
        column.reorder_child_after(&cards[place].widget, previous.as_ref());
        previous = Some(cards[place].widget.clone().upcast());
    }
}
