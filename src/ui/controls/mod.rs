//! The parts that the screens are built from. Labels made here never read markup.

mod accessible;
mod badge;
mod clock;
mod face;
mod glyph;
mod host;
mod key_grid;
pub mod labels;
pub mod menu;
pub mod notification;
pub mod power;
pub mod quick;
mod secret_field;
mod sheets;
mod slide;
mod slider;
mod spinner;
mod tile;
mod toast;

pub use accessible::{set_description, set_name, set_pressed};
pub use clock::Clock;
use doorsill::model::text::without_stacked_marks;
pub use face::{Face, Form, draw_progress};
pub use glyph::Sign;
use gtk::prelude::*;
use gtk::{Align, Orientation, pango};
pub use host::{Host, Press, Room, Setup};
pub use secret_field::SecretField;
pub use sheets::{Place, Sheets};
pub use slide::Slide;
pub use slider::Slider;
pub use spinner::spinner;
pub use tile::Tile;
pub use toast::Toast;

use crate::canvas::Canvas;
pub use crate::images::glyph::Glyph;
use crate::images::icons::Icon;

pub fn column(spacing: i32) -> gtk::Box {
    gtk::Box::new(Orientation::Vertical, spacing)
}

pub fn row(spacing: i32) -> gtk::Box {
    gtk::Box::new(Orientation::Horizontal, spacing)
}

pub fn set_class(widget: &impl IsA<gtk::Widget>, class: &str, wanted: bool) {
    if wanted {
        widget.add_css_class(class)
    } else {
        widget.remove_css_class(class)
    }
}

pub fn children(widget: &impl IsA<gtk::Widget>) -> Vec<gtk::Widget> {
    std::iter::successors(widget.first_child(), WidgetExt::next_sibling).collect()
}

/// Each parent comes before its children.
pub fn descendants(widget: &impl IsA<gtk::Widget>) -> Vec<gtk::Widget> {
    let with_own = |child: gtk::Widget| [vec![child.clone()], descendants(&child)].concat();
    children(widget).into_iter().flat_map(with_own).collect()
}

pub fn clear(container: &gtk::Box) {
    children(container)
        .iter()
        .for_each(|child| container.remove(child));
}

/// Text that wraps anywhere rather than grow wider than `characters`.
pub fn text(text: &str, classes: &[&str], characters: i32) -> gtk::Label {
    let label = gtk::Label::builder()
        .label(without_stacked_marks(text))
        .wrap(true)
        .wrap_mode(pango::WrapMode::WordChar);
    let label = label.max_width_chars(characters).xalign(0.0).build();
    classes.iter().for_each(|class| label.add_css_class(class));
    label
}

pub fn centred(words: &str, classes: &[&str], characters: i32) -> gtk::Label {
    let label = text(words, classes, characters);
    label.set_xalign(0.5);
    label.set_justify(gtk::Justification::Center);
    label
}

/// One line that is cut short where it does not fit.
pub fn line(text: &str, classes: &[&str], characters: i32) -> gtk::Label {
    let label = gtk::Label::builder()
        .label(without_stacked_marks(text))
        .ellipsize(pango::EllipsizeMode::End)
        .single_line_mode(true);
    let label = label.max_width_chars(characters).xalign(0.0).build();
    classes.iter().for_each(|class| label.add_css_class(class));
    label
}

pub fn heading(title: &str) -> gtk::Label {
    let label = line(title, &["heading"], 40);
    label.set_margin_top(10);
    label
}

/// Takes the emoji chooser off a field. It is a surface of its own, which takes the keyboard and
/// stores what was picked.
pub fn keep_plain(field: &gtk::Entry) {
    field.set_input_hints(gtk::InputHints::NO_EMOJI);
    if let Some(text) = field.delegate() {
        text.connect_local("insert-emoji", false, |arguments| {
            arguments[0]
                .get::<glib::Object>()
                .ok()?
                .stop_signal_emission_by_name("insert-emoji");
            None
        });
    }
}

pub fn pill(title: &str, classes: &[&str], action: impl Fn() + 'static) -> gtk::Button {
    let button = gtk::Button::builder()
        .child(&centred(title, &[], 30))
        .valign(Align::Center)
        .build();
    classes
        .iter()
        .chain(&["pill"])
        .for_each(|class| button.add_css_class(class));
    set_name(&button, title);
    button.connect_clicked(move |_| action());
    button
}

pub fn round(glyph: Glyph, name: &str, action: impl Fn() + 'static) -> gtk::Button {
    round_with(&Sign::new(glyph, 18), name, action)
}

pub fn round_with(sign: &Sign, name: &str, action: impl Fn() + 'static) -> gtk::Button {
    let button = gtk::Button::builder()
        .child(&sign.widget)
        .css_classes(["round"])
        .tooltip_text(name);
    let button = button.valign(Align::Center).halign(Align::Center).build();
    set_name(&button, name);
    button.connect_clicked(move |_| action());
    button
}

/// The top of a card.
pub fn title_row(title: &str, close: &gtk::Button) -> gtk::Box {
    let label = line(title, &["title"], 30);
    label.set_hexpand(true);
    label.set_margin_start(4);
    let header = row(8);
    header.append(&label);
    header.append(close);
    header
}

/// Buttons side by side, all of one width.
pub fn button_row(buttons: &[&gtk::Button]) -> gtk::Box {
    let all = gtk::Box::builder()
        .spacing(10)
        .homogeneous(true)
        .margin_top(8)
        .build();
    for &button in buttons {
        button.set_valign(Align::Fill);
        all.append(button);
    }
    all
}

pub fn icon(icon: Icon, size: i32) -> Canvas {
    let canvas = Canvas::new(move |canvas, snapshot| icon.draw(canvas, snapshot, 0, 0, size));
    canvas.fix_size(size, size);
    canvas
}

/// A raised panel in the middle of the screen, which screen readers call `name`.
pub fn card(name: &str, spacing: i32) -> gtk::Box {
    panel(gtk::AccessibleRole::Dialog, name, spacing)
}

pub fn panel(role: gtk::AccessibleRole, name: &str, spacing: i32) -> gtk::Box {
    let card = gtk::Box::builder()
        .orientation(Orientation::Vertical)
        .spacing(spacing)
        .accessible_role(role);
    let card = card
        .margin_start(8)
        .margin_end(8)
        .margin_top(8)
        .margin_bottom(8)
        .halign(Align::Center)
        .valign(Align::Center)
        .build();
    card.add_css_class("card");
    set_name(&card, name);
    card
}

/// Lets `content` scroll where the screen is too low for it.
pub fn scrolling(content: &impl IsA<gtk::Widget>) -> gtk::ScrolledWindow {
    let viewport = gtk::Viewport::builder()
        .child(content)
        .scroll_to_focus(true)
        .vscroll_policy(gtk::ScrollablePolicy::Natural)
        .build();
    let window = gtk::ScrolledWindow::builder()
        .child(&viewport)
        .hscrollbar_policy(gtk::PolicyType::Never)
        .focusable(false);
    window
        .propagate_natural_width(true)
        .propagate_natural_height(true)
        .build()
}

/// Two lines of text that take the room that is left.
pub fn two_lines(title: &gtk::Label, text: &gtk::Label) -> gtk::Box {
    let both = column(1);
    both.set_hexpand(true);
    both.set_valign(gtk::Align::Center);
    both.append(title);
    both.append(text);
    both
}
